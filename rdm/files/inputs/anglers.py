"""Read anglers' answers to a choice experiment, and their trips with their catch.

The formats are in docs/own-fishery.md and docs/estimators.md.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

from rdm.errors import InputError, Note
from rdm.files.sources import TableSource, naming
from rdm.files.tables import cells
from rdm.files.tables.reader import Column, OpenTable, read_table
from rdm.files.tables.rows import RECORDS
from rdm.utils.formatting import in_rows
from rdm.utils.spelling import spelling_key

FATES = ("kept", "released", "caught")
CATCH_HEADING = re.compile(rf"(?P<species>.+)_(?P<fate>{'|'.join(FATES)})")
_OFFERED = ("available", "avail", "availability", "av", "offered", "is_available")
_STAYING_HOME = "no_trip"
_OWN_TRIP = r"trip(?:_.*)?|\d+|[a-z]"
_YES_OR_NO = {"1": 1, "yes": 1, "true": 1, "0": 0, "no": 0, "false": 0}
TRIP_COLUMNS = {
    "caught": Column(cells.total),
    "hours": Column(cells.not_a_percent(cells.positive)),
    "experience": Column(cells.not_a_percent(cells.positive)),
    "biomass": Column(cells.positive),
    "mode": Column(lambda cell, _: spelling_key(cell), may_be_left_out=True, if_left_out="all"),
}


def _yes_or_no(cell: str, mark: cells.Mark) -> int:
    word = re.sub(r"[.,]0+$", "", cell.casefold())
    if word not in _YES_OR_NO:
        raise InputError(f"'{cell}' is neither 1 nor 0")
    return _YES_OR_NO[word]


ANSWER_KEYS = {
    "angler": Column(cells.text, aliases=("person", "respondent", "id")),
    "question": Column(cells.text, aliases=("task", "chid")),
    "alternative": Column(lambda cell, _: spelling_key(cell), aliases=("alt",)),
    "chosen": Column(_yes_or_no, aliases=("choice",)),
}
ANSWER_COLUMNS = ANSWER_KEYS | {"cost": Column(cells.number)}
"""The columns that a choice experiment needs, besides those of fish."""


@dataclass(frozen=True, eq=False)
class ChoiceAnswers:
    """A choice experiment's answers. Its tables have a row for each alternative offered."""

    name: str  # of the file
    rows: pd.DataFrame  # angler, question, alternative, chosen and any nest
    cost_usd: pd.Series
    fish: dict[tuple[str, str], pd.Series]  # by fate (kept, released or caught) and species
    attributes: dict[str, pd.Series]
    headings: dict[tuple[str, str], str]  # the user's, for the cost, the fish and the attributes
    other_alternatives: list[str]  # those that are not a trip in this fishery
    notes: list[str]  # on anything that may have been misread


def read_answers(
    source: TableSource, cost: str = "cost", attributes: Sequence[str] = (), nests: str = ""
) -> ChoiceAnswers:
    """Read a choice experiment's answers. `cost`, `attributes` and `nests` are headings.

    The columns of fish are those whose headings end in _kept, _released or _caught.
    """
    opened = OpenTable(source)
    written = {spelling_key(each): each for each in opened.headings(["chosen"], ["choice"]) or ()}
    catch = {each: match for each in written if (match := CATCH_HEADING.fullmatch(each))}
    trips = partial(_is_offered_trip, may_be_sites=bool(nests))
    number = Column(cells.in_dollars(cells.number), 0.0, blank_is="zero", blank_matters=trips)
    columns = ANSWER_KEYS | {
        "cost": replace(
            number, parse=cells.in_dollars(cells.not_a_percent(cells.number)), heading=cost
        )
    }
    columns |= {name: replace(number, parse=cells.total, blank_is="no fish") for name in catch}
    columns |= {f"attribute {name}": replace(number, heading=name) for name in attributes}
    if nests:
        columns["nest"] = Column(cells.text, heading=nests)
    named = set(map(spelling_key, (cost, *attributes, nests)))
    if heading := next((each for each in _OFFERED if each in written.keys() - named), ""):
        columns["offered"] = Column(_yes_or_no, heading=heading)
    table = opened.read(columns, keys=["angler", "question", "alternative"])
    with naming(opened.name):
        table = _offered(table, opened).sort_values(["angler", "question"], kind="stable")
        _check_questions(table)

    is_trip, notes = trips(table), opened.notes()
    hint = " A column of fish must end in _kept, _released or _caught."
    notes = [text + hint if re.search("the columns? .* not used", text) else text for text in notes]
    if is_trip.all() and not nests:
        notes.append(
            "Every alternative is taken as a trip. If one is to stay home, name it no_trip."
        )
    return ChoiceAnswers(
        name=opened.name,
        rows=table.filter([*ANSWER_KEYS, "nest"]),
        cost_usd=table.cost,
        fish={(match["fate"], match["species"]): table[name] for name, match in catch.items()},
        attributes={name: table[f"attribute {name}"] for name in attributes},
        headings={
            ("cost", ""): cost,
            **{(match["fate"], match["species"]): written[name] for name, match in catch.items()},
            **{("attribute", name): name for name in attributes},
        },
        other_alternatives=list(table.alternative[~is_trip].unique()),
        notes=notes,
    )


def other_headings(source: TableSource) -> dict[str, bool]:
    """Map each heading that is read only on request to whether its column holds only numbers."""
    opened = OpenTable(source)
    written = opened.headings(["chosen"], ["choice"]) or []
    known = {
        *_OFFERED,
        *ANSWER_KEYS,
        *(alias for column in ANSWER_KEYS.values() for alias in column.aliases),
    }
    others = [
        each
        for each in written
        if each
        and spelling_key(each) not in known
        and not CATCH_HEADING.fullmatch(spelling_key(each))
    ]
    table = opened.read(
        {each: Column(cells.text, "") for each in others} | {"chosen": ANSWER_KEYS["chosen"]}
    )
    return {
        each: bool(table[each].astype(str).str.fullmatch(r"[-+\d.,eE $]*").all()) for each in others
    }


def _is_offered_trip(table: pd.DataFrame, may_be_sites: bool) -> pd.Series:
    is_trip = table.alternative.astype(str).str.fullmatch(_OWN_TRIP)
    if may_be_sites and not is_trip.any():  # sites go by their names, and get no constants
        is_trip = table.alternative != _STAYING_HOME
    return is_trip & (table.offered == 1) if "offered" in table else is_trip


def _offered(table: pd.DataFrame, opened: OpenTable) -> pd.DataFrame:
    """Drop the alternatives that were not offered, and any question then left with no choice."""
    if "offered" not in table or table.offered.all():
        return table
    for number in table.index[(table.offered == 0) & (table.chosen == 1)]:
        raise InputError(f"row {number}: it was chosen, but is marked as not offered")
    offered = table[table.offered == 1]
    others = offered.groupby(["angler", "question"]).chosen.transform("size") - 1
    kept = offered[(others > 0) | (offered.chosen == 0)]
    left_out = in_rows(table.index.difference(kept.index))
    opened.note(
        f"{opened.name}, {left_out}: alternatives that were not offered are left out, with any "
        "question that then had only one."
    )
    return kept


def _check_questions(table: pd.DataFrame) -> None:
    if table.empty:
        raise InputError("there are no rows under the headings")

    chosen = table.groupby(["angler", "question"], sort=False).chosen
    faulty = table.index[(chosen.transform("sum") != 1) | (chosen.transform("size") < 2)]
    if faulty.size:
        raise InputError(
            f"row {faulty[0]}: a question needs two or more alternatives, and just one chosen"
        )


def read_trips(source: TableSource, note: Note) -> pd.DataFrame:
    """Read a row for each trip: the fish caught, hours, experience, biomass and mode."""
    return read_table(source, RECORDS, TRIP_COLUMNS, note)
