"""The tab of Your data that makes a new year's fishery from the open one."""

from contextlib import suppress
from typing import NamedTuple

import streamlit as st

from rdm.demand.engine import Engine
from rdm.errors import InputError
from rdm.files.new_year import templates
from rdm.files.rules.rows import rules_csv
from rdm.files.rules_file import RulesFile
from rdm.files.sources import Upload
from rdm.fishery.fishery import Fishery
from rdm.fishery.plausibility import unmodelled_cautions
from rdm.fit.advance.steps import LAST_YEAR, News, advance
from rdm.regulations.rules import Rules
from rdm.reports import charts
from rdm.reports.html import caution_boxes
from rdm.results.own_data.advance import AdvanceResult, bridge_bars, bridge_table
from rdm.ui.markdown import plain
from rdm.ui.session import meeting_role, own_fisheries
from rdm.ui.session.computed import Computed, changed, fingerprints, warn_if_outdated
from rdm.ui.session.own_fisheries import OwnFishery
from rdm.ui.session.workspace import Workspace
from rdm.ui.views.drawing import draw, show_blocks
from rdm.ui.widgets.binding import remembered
from rdm.ui.widgets.model_inputs import ModelInputs
from rdm.ui.your_data import building

_BUTTON, _OUTCOME = "Work out the new year", "new_year_outcome"
_FROM_A_FILE, _MIX = "Those in a file", "Allow totals on another of the survey’s scales"
_FILES = {
    "totals": "The survey’s latest totals, in fish",
    "limits": "Limits, in pounds",
    "assessment": "An assessment’s biomass and reference points",
    "stock": "Numbers at age on 1 January",
}


class _Form(NamedTuple):
    """The values of the tab's controls. Any rules are a file, whatever they were chosen from."""

    year: int
    rules: Upload | None
    totals_rules: Upload | None
    files: dict[str, Upload | None]  # by the keys of `_FILES`
    mix_scales: bool


class _Made(NamedTuple):
    engine: Engine
    result: AdvanceResult


def show(workspace: Workspace) -> None:
    """Draw the tab: what is new, and then the bridge from the old status quo to the new."""
    fishery = workspace.fishery
    st.write(
        plain(
            f"Start a new year from “{fishery.about.title}”. Give whatever is new, and leave the "
            "rest empty. The old fishery, and your work on it, stay as they are."
        )
    )
    form = _form(workspace)
    inputs = {
        "the fishery": (fishery.about.name, fishery.checksum),
        "the year": form.year,
        "the rules": [form.rules, form.totals_rules],
        "the files": [*form.files.values(), form.mix_scales],
    }
    if st.button(_BUTTON, type="primary"):
        with st.spinner("Working out what each input moves…"):
            st.session_state[_OUTCOME] = Computed(fingerprints(inputs), _make(workspace, form))
    if _OUTCOME not in st.session_state:
        return
    made_from, outcome = st.session_state[_OUTCOME]
    if isinstance(outcome, str):
        if not changed(made_from, inputs):
            st.error(plain(f"{outcome}. Nothing has changed."))
        return
    if own_fisheries.namesake() or fishery.checksum == outcome.engine.fishery.checksum:
        building.opened(workspace)
    else:
        warn_if_outdated(made_from, inputs, _BUTTON)
        _open_or_save(outcome.engine)
    _bridge(outcome)


def _form(workspace: Workspace) -> _Form:
    about, files = workspace.fishery.about, dict[str, Upload | None]()
    first, (left, right) = about.status_quo_year + 1, st.columns(2, gap="large")
    year = left.number_input(
        "The new year", first, max(first, LAST_YEAR), **remembered(workspace, "new_year", first)
    )
    with right:
        rules = _rules(workspace, "The rules adopted for it", "adopted")
    blanks, totals_rules, mix_scales = templates(workspace.fishery, year), None, False
    places = [*st.columns(2, gap="large"), *st.columns(2, gap="large")]
    for place, (name, label) in zip(places, _FILES.items(), strict=True):
        with place:
            files[name] = _file(workspace, name, label, blanks[name])
            if name == "totals" and files[name]:
                totals_rules = _rules(workspace, "The rules that they were caught under", "caught")
                mix_scales = st.checkbox(_MIX, **remembered(workspace, "new_year_mix", False))
    return _Form(year, rules, totals_rules, files, mix_scales)


def _file(workspace: Workspace, name: str, label: str, template: str) -> Upload | None:
    inputs = ModelInputs(workspace, f"new_year_{name}")
    inputs.file_controls(label, lambda: template, f"{name}.csv", is_template=True)
    return inputs.file


def _rules(workspace: Workspace, label: str, key: str) -> Upload | None:
    """Draw a choice of rules, and return them as a file, or None for the status quo."""
    fishery, sets = workspace.fishery, _meetings_choice(workspace)
    others = {
        **({"Those now on Explore": workspace.rules} if workspace.rules != fishery.rules else {}),
        **{f"Saved option: {each.name}": each.rules for each in workspace.options},
        **{f"Preset: {each.label}": fishery.presets[each.name] for each in fishery.about.presets},
    }
    options = [f"The {fishery.about.status_quo_year} status quo", _FROM_A_FILE, *sets, *others]
    usual = next(iter(sets), options[0]) if key == "adopted" else options[0]
    chosen = st.selectbox(
        label, options, **remembered(workspace, f"new_year_{key}", usual, options)
    )
    if chosen == _FROM_A_FILE:
        return _file(workspace, key, "A rules file", rules_csv(fishery.rules))
    text = rules_csv(others[chosen]) if chosen in others else sets.get(chosen)
    return Upload(chosen, text.encode()) if text else None


def _meetings_choice(workspace: Workspace) -> dict[str, str]:
    """Return, under a label, the rules file chosen by any meeting that this visitor chaired."""
    with suppress(InputError):  # the Meeting page says what is wrong with the store
        meeting = (chair := meeting_role.chair()) and chair.meeting
        if (
            meeting
            and meeting.record
            and meeting.record.rules_csv
            and meeting_role.is_on_its_fishery(workspace, meeting)
        ):
            return {f"The meeting’s choice: {meeting.record.choice}": meeting.record.rules_csv}
    return {}


def _make(workspace: Workspace, form: _Form) -> _Made | str:
    """Return the new year's fishery and its bridge, or else the reason that there is none."""
    notes: list[str] = []
    try:
        rules, sources = _read(workspace.fishery, form.rules, notes)
        totals_rules, _ = _read(workspace.fishery, form.totals_rules, notes)
        news = News(
            year=form.year,
            rules=rules,
            totals_rules=totals_rules,
            mix_scales=form.mix_scales,
            rules_sources=sources,
            **form.files,
        )
        advanced = advance(workspace.engine, news, notes.append)
    except InputError as error:
        return str(error).replace("ask for `mix_scales`", f"tick “{_MIX}”")
    if workspace.scenario.settings:
        notes.append("Your changed assumptions are not carried into the new year, or used here.")
    return _Made(advanced.engine, AdvanceResult(advanced, notes))


def _read(
    fishery: Fishery, source: Upload | None, notes: list[str]
) -> tuple[Rules | None, list[str]]:
    if source is None:
        return None, []
    file = RulesFile(source, fishery)
    sources, (rules, cautions, unmodelled) = file.sources(), file.read()
    notes += cautions + unmodelled_cautions(fishery, unmodelled)
    if not file.is_plain:
        notes.append(f"{source.name} had to be interpreted. Check the new status quo on Explore.")
    return rules, sources


def _open_or_save(engine: Engine) -> None:
    own = OwnFishery(engine.fishery.about.name, dict(engine.fishery.files))
    with st.container(horizontal=True):
        st.button("Open it on every page", on_click=own_fisheries.add, args=(engine, own))
        building.save_button(own)


def _bridge(made: _Made) -> None:
    about, result = made.engine.fishery.about, made.result
    st.subheader(plain(f"The bridge to “{about.title}”"), anchor=False)
    if result.warnings:
        st.html(caution_boxes(result.warnings))
    for species in about.species:
        table, chart = st.columns(2, gap="large", vertical_alignment="center")
        table.html(bridge_table(result, species.name))
        with chart:
            alt = f"{species.label} harvest, from the old status quo to the new, as in the table"
            draw(charts.year.bridge, bridge_bars(result, species.name), alt=alt)
    show_blocks(result.done)
