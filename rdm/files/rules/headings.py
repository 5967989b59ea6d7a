"""What the headings of a table of rules stand for, in the words that agencies use."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from rdm.errors import InputError
from rdm.files.rules.printed_cells import NamesInPrint, unmarked
from rdm.files.tables import headers
from rdm.files.tables.headers import Header
from rdm.files.tables.reader import Column
from rdm.utils.spelling import spelling_key

_UNITS = {
    "in": "in",
    "inch": "in",
    "inches": "in",
    "cm": "cm",
    "centimeters": "cm",
    "centimetres": "cm",
}
_FILLER = {
    *("limit", "limits", "total", "tl", "daily", "recreational", "legal", "fish", "fishing"),
    *("per", "person", "angler", "day", "of", "number", "no", "date", "s", "and", "harvest"),
}
_WORDS = {
    "area": "states?|areas?|jurisdiction",
    "species": "species(_name)?|common_name",
    "mode": "modes?|sectors?|fleet|who",
    "season": "(open_)?(seasons?|periods?)(_dates)?|(open_)?dates",
    "closed_season": "closed(_seasons?|_dates|_periods?)?|closures?",
    "open": "(season_)?(open|opens|opening|start|starts|begin|begins|from|first)",
    "close": "(season_)?(close|closes|closing|end|ends|to|until|through|last)",
    "bag": "(bag|possession|creel)(_(bag|possession))?",
    "min_size": "(min|minimum|slot)(_size)?(_length)?|(size|length)(_min(imum)?|_range|_length)?",
    "max_size": "(max|maximum|upper)(_size|_length)?|(size|length)_(max|maximum)",
    "set": "(option|alternative|scenario|proposal|preset|run|year)(_name)?",
}
_IN_WORDS = {
    "min_size": "the minimum size",
    "max_size": "the maximum size",
    "set": "the option",
    "closed_season": "the closed season",
}
_ONE_RULE_A_ROW = "only species may stand side by side, so give each mode or season its own row"
_LABELLED = re.compile(r"([^\d:=]+?) ?(?:[:=] ?(?=\S)| (?=\d))(.+)")
_OF_THE_ROW = ("area", "species", "mode", "set")


class Meaning(NamedTuple):
    """What one heading stands for."""

    field: str  # of a rule, or "season", "closed_season" or "set"
    species: str = ""  # where species stand side by side
    unit: str = ""
    is_our_own: bool = False  # our own heading beats an agency's word for the same thing


class Layout(NamedTuple):
    """The position of each field in a table of rules, and the length unit of each column."""

    headings: list[str]
    by_species: dict[str, dict[str, int]]  # each field's position; one species "" if by row
    units: dict[int, str]

    @property
    def used(self) -> set[int]:
        return {at for fields in self.by_species.values() for at in fields.values()}

    @property
    def field_at(self) -> dict[int, str]:
        return {at: name for fields in self.by_species.values() for name, at in fields.items()}


class Headings:
    def __init__(self, columns: Mapping[str, Column], names: NamesInPrint) -> None:
        self._columns, self._names = columns, names
        self._own = {
            spelling_key(spelling): name
            for name, column in columns.items()
            for spelling in (name, *column.aliases)
        }
        self._known: dict[str, Meaning | None] = {}

    def meaning(self, heading: str) -> Meaning | None:
        if heading not in self._known:
            self._known[heading] = self._meaning(spelling_key(unmarked(heading[:100])))
        return self._known[heading]

    def _meaning(self, key: str) -> Meaning | None:
        if key in self._own:
            return Meaning(self._own[key], is_our_own=True)
        species, rest = self._names.of_species.within(key)
        words = rest.split("_")
        unit = next((_UNITS[word] for word in reversed(words) if word in _UNITS), "")
        core = "_".join(word for word in words if word not in _FILLER and word not in _UNITS)
        if not core and {"limit", "limits"} & set(words) and not unit:  # such as "Daily limit"
            return Meaning("bag", species)
        field = next((name for name, words in _WORDS.items() if re.fullmatch(words, core)), "")
        if not field or (species and field in _OF_THE_ROW):
            return None
        return Meaning(field, species, unit)

    def unlabelled(self, field: str, cell: str) -> str:
        """Remove from a cell a label that only repeats its column's meaning, as in "Bag: 4"."""
        if field == "set" or not (found := _LABELLED.fullmatch(cell[:500])):
            return cell
        meaning = self.meaning(found[1])
        if not meaning or meaning.species or (field in _OF_THE_ROW and ":" not in cell):
            return cell
        if meaning.field != field and (meaning.field, field) != ("open", "season"):
            return cell
        return f"{found[2]}{cell[500:]} {meaning.unit}".rstrip()

    def score(self, row: list[str]) -> int:
        return len({meaning[:2] for cell in row if cell and (meaning := self.meaning(cell))})

    def under(self, above: list[str], header: Header) -> list[str]:
        """Join two rows of headings, where the upper row names each species over its columns.

        A name may stand over any of its columns, so a species' columns end where a heading repeats.
        """
        headings, above = header.headings, above + [""] * len(header.headings)
        if sum(bool(self._names.of_species.within(spelling_key(cell))[0]) for cell in above) < 2:
            return headings
        blocks: list[dict[str, int]] = [{}]
        for at, heading in enumerate(headings):
            if (meaning := self.meaning(heading)) and meaning.field not in _OF_THE_ROW:
                if meaning.field in blocks[-1]:
                    blocks.append({})
                blocks[-1][meaning.field] = at
        joined = [heading or upper for heading, upper in zip(headings, above, strict=False)]
        for block in filter(None, blocks):
            first, last = min(block.values()), max(block.values())
            if len(names := set(filter(None, above[first : last + 1]))) != 1:
                raise InputError(
                    f"{header.place}it is unclear which species columns {first + 1} to {last + 1} "
                    "are for; give each species its own size, bag and season, under its name"
                )
            for at in block.values():
                joined[at] = f"{min(names)} {headings[at]}"
        return joined

    def layout(self, header: Header) -> Layout:
        """Locate each field, or raise `InputError` if a column is missing or given twice."""
        if any(re.fullmatch(r"(season|bag) ?2", cell.casefold()) for cell in header.headings):
            raise InputError(f"{header.place}{_ONE_RULE_A_ROW}")
        if self.score(header.headings) < 2:
            raise InputError(
                "no row of headings such as State, Species, Size, Bag and Season was found, with "
                "tabs, commas or runs of spaces between them; the headings are: "
                + ", ".join(header.headings)[:300]
            )
        meanings = {at: m for at, cell in enumerate(header.headings) if (m := self.meaning(cell))}
        found: dict[str, dict[str, int]] = {}
        for at, meaning in sorted(meanings.items(), key=lambda each: not each[1].is_our_own):
            first = found.setdefault(meaning.species, {}).setdefault(meaning.field, at)
            is_rival = meanings[first].is_our_own == meaning.is_our_own and meaning.field != "set"
            if first != at and is_rival:
                what = _IN_WORDS.get(meaning.field, meaning.field)
                raise InputError(
                    f"{headers.given_twice(header, first, at, what)}; {_ONE_RULE_A_ROW}"
                )
        shared = found.pop("", {})
        if "species" in shared or not found:
            found = {"": {}}
        by_species = {name: _with_dates(shared | own) for name, own in found.items()}
        layout = Layout(header.headings, by_species, {at: m.unit for at, m in meanings.items()})
        for fields in by_species.values():
            self._check(header, layout, fields)
        return layout

    def _check(self, header: Header, layout: Layout, fields: Mapping[str, int]) -> None:
        given = set(fields)
        if given & {"season", "closed_season"}:
            given |= {"open", "close"}
        if "" not in layout.by_species:
            given.add("species")
        for name, column in self._columns.items():
            if name not in given:
                # Rows of their own may name areas and species, so that is checked row by row.
                is_needed = column.required and name not in ("area", "species")
                headers.check_missing(header, layout.used, name, is_needed)


def _with_dates(fields: dict[str, int]) -> dict[str, int]:
    """Choose the columns that give the dates: a first and a last day, or else a season."""
    if "open" in fields and "close" in fields:
        fields.pop("season", None)
    elif "open" in fields and "season" not in fields:
        fields["season"] = fields.pop("open")
    else:
        fields.pop("open", None)
        fields.pop("close", None)
    return fields
