"""The answers to a choice experiment, and the one place where they are parsed.

The format is in docs/own-fishery.md.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rdm.errors import InputError
from rdm.files.sources import TableSource, naming
from rdm.files.tables import cells
from rdm.files.tables.reader import Column, OpenTable, refuse_repeats
from rdm.utils.formatting import counted
from rdm.utils.spelling import spelling_key

_CATCH_HEADING = re.compile(r"(?P<species>.+)_(?P<fate>kept|released|caught)")
_OWN_TRIP = r"trip(?:_.*)?|\d+|[a-z]"
_YES_OR_NO = {"1": 1, "yes": 1, "true": 1, "0": 0, "no": 0, "false": 0}


def _chosen(cell: str, mark: cells.Mark) -> int:
    word = re.sub(r"[.,]0+$", "", cell.casefold())
    if word not in _YES_OR_NO:
        raise InputError(f"'{cell}' is neither 1 nor 0")
    return _YES_OR_NO[word]


_KEYS = {
    "angler": Column(cells.text, aliases=("person", "respondent", "id")),
    "question": Column(cells.text, aliases=("task", "chid")),
    "alternative": Column(lambda cell, _: spelling_key(cell), aliases=("alt",)),
    "chosen": Column(_chosen, aliases=("choice",)),
}


@dataclass(frozen=True, eq=False)
class ChoiceAnswers:
    """Every table and series has a row for each alternative offered, by angler and question."""

    name: str  # of the file
    rows: pd.DataFrame  # angler, question, alternative and chosen
    cost_usd: pd.Series
    fish: dict[tuple[str, str], pd.Series]  # by fate (kept, released or caught) and species
    attributes: dict[str, pd.Series]
    other_alternatives: list[str]  # those that are not a trip in this fishery
    notes: list[str]  # on anything that may have been misread


def read_answers(
    source: TableSource, cost: str = "cost", attributes: Sequence[str] = ()
) -> ChoiceAnswers:
    """`cost` and `attributes` are headings. Columns of fish are found by their endings."""
    opened = OpenTable(source)
    headings = [spelling_key(each) for each in opened.headings(["chosen"], ["choice"]) or ()]
    catch = {each: match for each in headings if (match := _CATCH_HEADING.fullmatch(each))}
    numbers = {"cost": Column(cells.number, np.nan, heading=cost)}
    numbers |= {name: Column(cells.amount, 0.0) for name in catch}
    numbers |= {f"attribute {name}": Column(cells.number, 0.0, heading=name) for name in attributes}
    table = opened.read(_KEYS | numbers).sort_values(["angler", "question"], kind="stable")
    with naming(opened.name):
        _check_questions(table)

    used = {*catch, *map(spelling_key, (cost, *attributes, *_KEYS))}
    used |= {alias for column in _KEYS.values() for alias in column.aliases}
    unused = [each for each in headings if each and each not in used]
    is_trip = table.alternative.str.fullmatch(_OWN_TRIP)
    return ChoiceAnswers(
        name=opened.name,
        rows=table[list(_KEYS)],
        cost_usd=table.cost.fillna(0.0),
        fish={(match["fate"], match["species"]): table[name] for name, match in catch.items()},
        attributes={name: table[f"attribute {name}"] for name in attributes},
        other_alternatives=list(table.alternative[~is_trip].unique()),
        notes=list(_notes(table, is_trip, unused)),
    )


def _check_questions(table: pd.DataFrame) -> None:
    if table.empty:
        raise InputError("there are no rows under the headings")
    refuse_repeats(table, ["angler", "question", "alternative"])
    chosen = table.groupby(["angler", "question"], sort=False).chosen
    faulty = table.index[(chosen.transform("sum") != 1) | (chosen.transform("size") < 2)]
    if faulty.size:
        raise InputError(
            f"row {faulty[0]}: a question needs two or more alternatives, and just one chosen"
        )


def _notes(table: pd.DataFrame, is_trip: pd.Series, unused: list[str]) -> Iterator[str]:
    if unused:
        yield (
            f"These columns are not used: {', '.join(unused)}. A column of fish must end in _kept, "
            "_released or _caught."
        )
    if is_trip.all():
        yield "Every alternative is taken as a trip. If one is to stay home, name it no_trip."
    free = table.index[is_trip & table.cost.isna()]
    if free.size:
        trips = counted(free.size, "trip")
        yield f"The cost is blank, and taken as zero, on {trips}; the first is row {free.min()}."
