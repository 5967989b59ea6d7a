"""Read a table of rules line by line, in our own layout or as an agency prints it."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from itertools import product
from typing import Any, TypeVar

import pandas as pd

from rdm.errors import InputError
from rdm.files.rules import printed_cells, seasons
from rdm.files.rules.headings import Headings, Layout
from rdm.files.rules.printed_cells import FOOTNOTE_MARK, NamesInPrint, Places, unmarked
from rdm.files.rules.rows import FIELDS
from rdm.files.sources import naming
from rdm.files.tables import cells
from rdm.files.tables.reader import Column, OpenTable, in_rows, parse_cell
from rdm.fishery.description import Description
from rdm.regulations.rows import ALL
from rdm.utils.formatting import quoted
from rdm.utils.spelling import spelling_key

_Value = TypeVar("_Value")
_LIMITS = ("season", "closed_season", "open", "close", "bag", "min_size", "max_size")
_DITTO = ('"', "”", "''", "same", "ditto")
_HEADINGS_IN_A_HEADER = 3


class PrintedRules:
    """One table of rules, read.

    Attributes:
        table: A row for each rule, with its `set` if the table holds several options. It is
            indexed by the number of the line that gave it, which may give several.
        is_plain: Whether every line was one rule, complete in itself.
        set_heading: The heading of the column of options.
    """

    def __init__(
        self, opened: OpenTable, about: Description, columns: Mapping[str, Column], sheet: str = ""
    ) -> None:
        self._opened, self._about, self._columns = opened, about, columns
        self._names = NamesInPrint(about)
        self._headings = Headings(columns, self._names)
        header = opened.header(self._headings.score, sheet)
        first = self._headings.meaning(header.headings[0])
        self.body = opened.body(header, first_is_free_text=not first or first.field == "set")
        self.name = opened.name_of_sheet(header)
        self.is_plain, self.set_heading = True, ""
        self._section: dict[str, Any] = {}  # the species and places that a line of its own named
        self._last_places: Places | None = None
        self._above: dict[str, dict[str, str]] = defaultdict(dict)  # by species: the last line
        self._decided: dict[str, list[int]] = defaultdict(list)  # what was, and in which rows
        self._rules: list[tuple[int, dict[str, Any]]] = []
        written = {cell for row in self.body.rows.values() for cell in row}
        self._mark = cells.decimal_mark(written, header.sheet.delimiter)
        with naming(self.name):
            self._read()
        for text, rows in self._decided.items():
            opened.note(f"{self.name}, {in_rows(rows)}: {text}.")
        self.table = pd.DataFrame(
            [rule for _, rule in self._rules],
            pd.Index([number for number, _ in self._rules], name="row"),
            [*(name for name in FIELDS if name in columns), "set"],
        )

    def _read(self) -> None:
        body, header = self.body, self.body.header
        if header.sheet.title:
            self._name_section(0, header.sheet.title)
        for number, row in body.above.items():
            self._name_section(number, " ".join(row))
        headings = self._headings.under(body.above.get(header.number - 1, []), header.headings)
        if headings != header.headings:
            body.passed_over.pop(header.number - 1, None)
            body.header = header._replace(headings=headings)
        layout = self._layout(header.number, headings)
        for number, row in body.rows.items():
            filled = list(dict.fromkeys(filter(None, row)))
            if self._headings.score(row) >= _HEADINGS_IN_A_HEADER:  # another table starts
                layout = self._layout(number, row)
            elif self._is_footnote(filled[0], row, layout):
                body.passed_over[number] = row
            elif len(filled) == 1 and not _has_limits(row, layout):
                body.passed_over[number] = row
                self._name_section(number, filled[0])
            else:
                body.refuse_malformed(number)
                for species, fields in layout.by_species.items():
                    line = _Line(number, row, layout, fields)
                    self._read_line(line, species)

    def _layout(self, number: int, headings: list[str]) -> Layout:
        if len(self._about.species) == 1:
            self._section.setdefault("species", self._about.species[0].name)
        header = self.body.header._replace(number=number, headings=headings)
        layout = self._headings.layout(header, species_is_known="species" in self._section)
        self.body.used |= layout.used
        self._above.clear()
        fields = next(iter(layout.by_species.values()))
        self.is_plain &= {"species", "open", "close"} <= fields.keys()
        self.set_heading = headings[fields["set"]] if "set" in fields else self.set_heading
        return layout

    def _is_footnote(self, first: str, row: list[str], layout: Layout) -> bool:
        if not (FOOTNOTE_MARK.match(first) or first.casefold().startswith(("note", "source"))):
            return False
        is_a_name = self._names.places(unmarked(first)) or self._names.species_within(
            spelling_key(first)
        ) in ((each.name, "") for each in self._about.species)
        is_a_line = sum(map(bool, row)) > 3 and 0 not in layout.used
        return not (is_a_name or is_a_line or unmarked(first)[:1].isdigit())

    def _name_section(self, number: int, text: str) -> None:
        """A line of its own may name the species, area or mode of the lines under it."""
        species, rest = self._names.species_within(spelling_key(unmarked(text[:300])))
        places = self._names.places(rest if species else unmarked(text))
        if species:
            self._section["species"], self._section["species_row"] = species, number
        if places and (places.areas or places.elsewhere):
            self._section["places"], self._section["places_row"] = places, number
        elif places and "places" in self._section:
            self._section["places"] = self._section["places"]._replace(modes=places.modes)
            self._section["places_row"] = number
        if species or places:
            self._above.clear()
        elif number > self.body.header.number:  # such as a state's special sites, or a misspelling
            self._section.pop("places", None)
            self._above.clear()

    def _from_section(self, what: str) -> Any:
        self.is_plain = False
        self.body.passed_over.pop(self._section.get(f"{what}_row", 0), None)
        return self._section[what]

    def _read_line(self, line: "_Line", species: str) -> None:
        above = self._above[species]
        self._continue_from(above, line)
        self._above[species] = line.text
        if species and all(cells.is_blank(line.text.get(field, "")) for field in _LIMITS):
            return
        places = self._places(line)
        species = species or self._species(line)
        if places.elsewhere:
            self._decide(line, f"this fishery does not cover {', '.join(places.elsewhere)}")
        dates = self._dates(line)
        limits = (
            self._limits(line) if dates else {"bag": 0.0, "min_size": 0.0, "max_size": math.inf}
        )
        if "discard_mortality" in self._columns:
            limits["discard_mortality"] = self._parsed(line, "discard_mortality")
        rules = list(product(places.areas, places.modes, dates or [seasons.ALL_YEAR]))
        self.is_plain &= len(rules) == 1
        for area, mode, (opens, closes) in rules:
            place = {"area": area, "species": species, "mode": mode}
            rule = (
                place | limits | {"open": opens, "close": closes, "set": line.text.get("set", "")}
            )
            self._rules.append((line.number, rule))

    def _continue_from(self, above: Mapping[str, str], line: "_Line") -> None:
        """A name that is printed once holds for the lines under it."""
        text = line.text
        for field, cell in text.items():
            if cell.casefold() in _DITTO and field in above:
                text[field], self.is_plain = above[field], False
        names = [field for field in ("area", "species") if field in text]
        runs_on = bool(above) and not any(text[field] for field in names) and bool(names)
        for field in (*names, "set"):
            if text.get(field) == "" and above.get(field):
                text[field] = above[field]
                self.is_plain &= field == "set"
        if not runs_on or text.get("mode"):
            return
        if "mode" in text:
            text["mode"] = above["mode"]
        if any(text.get(field) for field in _LIMITS):
            for field in ("min_size", "bag", "season"):
                if text.get(field) == "" and not cells.is_blank(above[field]):
                    text[field] = above[field]
                    self._decide(
                        line, f"{line.heading(field)} is blank, so it is taken from the row above"
                    )

    def _decide(self, line: "_Line", text: str) -> None:
        self._decided[text].append(line.number)

    def _parsed(self, line: "_Line", field: str) -> Any:
        column = self._columns[field]
        cell = line.text.get(field, column.if_left_out)
        return parse_cell(cell, column, self._mark, line.place(field))

    def _species(self, line: "_Line") -> str:
        if not line.text.get("species") and "species" in self._section:
            is_the_only = len(self._about.species) == 1
            return str(self._section["species"] if is_the_only else self._from_section("species"))
        return line.read("species", self._names.species)

    def _places(self, line: "_Line") -> Places:
        about, cell = self._about, line.text.get("area", "")
        found = self._names.places(cell) if cell else None
        names_only_modes = found and found.modes and not (found.areas or found.elsewhere)
        if "places" in self._section and (not cell or names_only_modes):
            section: Places = self._from_section("places")
            found = section._replace(modes=found.modes) if found else section
        elif found and names_only_modes and self._last_places:
            found, self.is_plain = self._last_places._replace(modes=found.modes), False
        if found is None or (found.elsewhere and "season" not in line.text):
            if "area" not in line.text and len(about.areas) > 1:
                raise InputError(
                    f"row {line.number}: there is no column '{about.area_noun}', and no row above "
                    "it names one; the headings are: "
                    + ", ".join(filter(None, line.headings))[:300]
                )
            found = Places([self._parsed(line, "area")], [], [])
        if not (found.areas or found.elsewhere):
            if found.modes and len(about.areas) > 1:
                raise InputError(f"row {line.number}: no {about.area_noun} is named for it")
            found = found._replace(areas=[ALL])
        self._last_places, modes = found, found.modes
        if not cells.is_blank(line.text.get("mode", "")):
            modes = line.read("mode", self._modes)
            if found.modes and set(found.modes) != set(modes):
                raise InputError(
                    f"row {line.number}: it names who it is for twice, and differently"
                )
        return found._replace(modes=modes or [ALL])

    def _modes(self, cell: str) -> list[str]:
        found = self._names.places(cell)
        if found is None or found.areas or found.elsewhere:
            return [self._columns["mode"].parse(cell, self._mark)]
        return found.modes or [ALL]

    def _dates(self, line: "_Line") -> list[seasons.DateRange]:
        if "season" in line.text:
            is_closed = spelling_key(line.text["bag"]) in ("0", "closed")
            if is_closed and cells.is_blank(line.text["season"]):
                return []
            dates = line.read("season", seasons.season)
            for first, last in dates:
                if first == last:
                    self._decide(line, "a date that stands alone is taken as a season of one day")
        elif "open" in line.text:
            dates = [(self._parsed(line, "open"), self._parsed(line, "close"))]
        else:
            dates = [seasons.ALL_YEAR]
        closed = line.text.get("closed_season", "")
        if cells.is_blank(closed) or spelling_key(closed) in ("none", "no", "no_closed_season"):
            return dates
        return seasons.without(dates, line.read("closed_season", seasons.date_ranges))

    def _limits(self, line: "_Line") -> dict[str, float]:
        bag, unit = self._parsed(line, "bag"), self._about.length_unit
        sizes = printed_cells.Sizes(0.0)
        if not cells.is_blank(line.text["min_size"]):
            written_in = line.unit("min_size")
            sizes = line.read(
                "min_size", lambda cell: printed_cells.sizes(cell, unit, written_in, self._mark)
            )
        elif bag > 0:
            meaning = self._columns["min_size"].blank_is
            self._decide(line, f"{line.heading('min_size')} is blank, so it is taken as {meaning}")
        if sizes.top_is_unclear:
            self._decide(line, "a fish of exactly the slot's upper size is taken to be released")
        high = sizes.high
        self.is_plain &= math.isinf(high)
        if not cells.is_blank(line.text.get("max_size", "")):
            parse = cells.length(unit, math.inf, line.unit("max_size"))
            high = line.read("max_size", lambda cell: parse(cell.lstrip("< "), self._mark))
            if math.isfinite(sizes.high) and high != sizes.high:
                raise InputError(f"row {line.number}: it gives two different maximum sizes")
        return {"bag": bag, "min_size": sizes.low, "max_size": high}


def _has_limits(row: list[str], layout: Layout) -> bool:
    every = layout.by_species.values()
    at = {fields[name] for fields in every for name in _LIMITS if name in fields}
    return any(row[each] for each in at if 0 < each < len(row))


class _Line:
    """One species' cells in one row of the table, less their footnote marks."""

    def __init__(
        self, number: int, row: list[str], layout: Layout, fields: Mapping[str, int]
    ) -> None:
        self.number, self.headings = number, layout.headings
        self._units, self._fields = layout.units, fields
        self.text = {
            name: unmarked(row[at]) if at < len(row) else "" for name, at in fields.items()
        }

    def heading(self, field: str) -> str:
        return quoted(self.headings[self._fields[field]])

    def place(self, field: str) -> str:
        """For an error."""
        heading = self.headings[self._fields[field]] if field in self._fields else field
        return f"row {self.number}, {heading}"

    def unit(self, field: str) -> str:
        return self._units[self._fields[field]]

    def read(self, field: str, parse: Callable[[str], _Value]) -> _Value:
        column = Column(lambda cell, _: parse(cell))
        value: _Value = parse_cell(self.text.get(field, ""), column, ".", self.place(field))
        return value
