"""Let a visitor say which column of their own file is which."""

from collections.abc import Mapping

import streamlit as st

from rdm.errors import InputError
from rdm.files.inputs.anglers import CATCH_HEADING, FATES
from rdm.files.sources import Upload
from rdm.files.tables.picked_columns import headings_in, recognised, with_columns
from rdm.files.tables.reader import Column
from rdm.ui.markdown import plain
from rdm.ui.widgets.model_inputs import ModelInputs
from rdm.utils.formatting import capital, listed
from rdm.utils.spelling import spelling_key

_WORDS = {  # what each column holds, by the name that its reader gives it
    "angler": "the angler",
    "question": "the question or trip",
    "alternative": "the alternative or site",
    "chosen": "whether it was chosen (1 or 0)",
    "cost": "the cost ($)",
    "caught": "the fish caught",
    "hours": "the hours fished",
    "experience": "the angler’s experience",
    "biomass": "the stock’s biomass",
    "mode": "the mode of fishing",
    "year": "the year",
    "good": "the species or good",
    "pounds": "the landings (lb)",
    "value_usd": "their value ($)",
    "catch_mt": "the catch (mt)",
    "recruits_thousands": "the young fish (thousands)",
    "survey_mt": "the survey’s biomass (mt)",
    "survey_cv": "the survey’s CV",
}


def pick_columns(
    inputs: ModelInputs, columns: Mapping[str, Column], with_fish: bool = False
) -> Upload | None:
    """Ask which of the open file's headings is each of a reader's `columns`.

    Returns the file as the reader should take it, or None if no file is open. Raises `InputError`
    until each required column has a heading. `with_fish` also asks for columns that count fish.
    """
    if (file := inputs.file) is None:
        return None
    headings = inputs.kept("headings", tuple(columns), lambda: headings_in(file, columns))
    usual, picked = recognised(headings, columns), dict[str, str]()
    needs_help = any(each.required and name not in usual for name, each in columns.items())
    needs_help |= with_fish and not any(map(_counts_fish, headings))
    with st.expander("Which column is which", expanded=needs_help):
        for name in columns:
            if heading := st.selectbox(
                plain(capital(_WORDS[name])),
                ["", *headings],
                format_func=lambda each: each or "None",
                **inputs.shown(f"column_{name}", usual.get(name, "")),
            ):
                picked[name] = heading
        if with_fish:
            picked |= _fish(inputs, [each for each in headings if not _counts_fish(each)])
    if missing := [
        _WORDS[name] for name, c in columns.items() if c.required and name not in picked
    ]:
        raise InputError(f"Pick the column of {file.name} that has {listed(missing)}")
    return with_columns(file, headings, columns, picked)


def _counts_fish(heading: str) -> bool:
    return bool(CATCH_HEADING.fullmatch(spelling_key(heading)))


def _fish(inputs: ModelInputs, others: list[str]) -> dict[str, str]:
    """Ask which other headings count fish. Return them by names such as `cod_kept`."""
    names: dict[str, str] = {}
    for heading in st.multiselect(
        "Columns that count fish",
        others,
        help="Any headed like “cod kept”, “cod released” or “cod caught” is read already.",
        select_all=False,
        **inputs.shown("fish_columns", []),
    ):
        left, right = st.columns(2, vertical_alignment="bottom")
        at = others.index(heading)
        species = left.text_input(plain(f"{heading}: species"), **inputs.shown(f"species_{at}", ""))
        fate = right.selectbox("Fish that were", FATES, **inputs.shown(f"fate_{at}", FATES[0]))
        names[heading] = f"{spelling_key(species)}_{fate}"
    if len(set(filter(_counts_fish, names.values()))) < len(names):
        raise InputError("Name the species in each column of fish. No two may count the same fish")
    return {name: heading for heading, name in names.items()}
