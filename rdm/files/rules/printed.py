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
from rdm.files.rules.printed_cells import FOOTNOTE_MARK, NamesInPrint, Places, Section, unmarked
from rdm.files.rules.rows import FIELDS
from rdm.files.sources import naming
from rdm.files.tables import cells
from rdm.files.tables.reader import Column, OpenTable, parse_cell
from rdm.fishery.description import Description
from rdm.regulations.rows import ALL
from rdm.utils.formatting import in_rows, quoted
from rdm.utils.spelling import spelling_key

_Value = TypeVar("_Value")
_LIMITS = ("season", "closed_season", "open", "close", "bag", "min_size", "max_size")
_DITTO = ('"', "”", "''", "same", "ditto")
_HEADINGS_IN_A_HEADER = 3


class PrintedRules:
    """The rules in one table, whether in our own layout or as an agency prints them.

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
        self._section = Section(self._names)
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
            self._section.read(0, header.sheet.title, is_title=True)
        for number, row in body.above.items():
            self._section.read(number, " ".join(row), is_title=True)
        headings = self._headings.under(body.above.get(header.number - 1, []), header)
        if headings != header.headings:
            body.passed_over.pop(header.number - 1, None)
            body.header = header._replace(headings=headings)
        layout = self._layout(header.number, headings)
        for number, row in body.rows.items():
            filled = list(dict.fromkeys(filter(None, row)))
            if self._is_header(row):  # another table starts
                layout = self._layout(number, row)
            elif self._is_footnote(filled[0], row, layout):
                body.passed_over[number] = row
            elif len(filled) == 1 and not _has_limits(row, layout):
                body.passed_over[number] = row
                starts_a_table = self._is_header(body.rows.get(number + 1, []))
                if starts_a_table and self._section.species:
                    self._section = Section(
                        self._names, unclear=f"row {number} ({quoted(filled[0])})"
                    )
                self._section.read(number, filled[0], is_title=starts_a_table)
                self._above.clear()
                self._last_places = None
            else:
                body.refuse_malformed(number)
                for species, fields in layout.by_species.items():
                    line = _Line(number, row, layout, fields)
                    self._read_line(line, species)

    def _is_header(self, row: list[str]) -> bool:
        return self._headings.score(row) >= _HEADINGS_IN_A_HEADER

    def _layout(self, number: int, headings: list[str]) -> Layout:
        is_known = len(self._about.species) == 1 or self._section.species or self._section.unclear
        header = self.body.header._replace(number=number, headings=headings)
        layout = self._headings.layout(header, species_is_known=bool(is_known))
        self.body.used |= layout.used
        self._above.clear()
        fields = next(iter(layout.by_species.values()))
        self.is_plain &= {"species", "open", "close"} <= fields.keys()
        self.set_heading = headings[fields["set"]] if "set" in fields else self.set_heading
        return layout

    def _is_footnote(self, first: str, row: list[str], layout: Layout) -> bool:
        if not (FOOTNOTE_MARK.match(first) or first.casefold().startswith(("note", "source"))):
            return False
        species, places = self._names.title(first)
        is_a_name = (species or places.names_a_state) and not places.other_words
        has_figures = sum(cell[:1].isdigit() for cell in row) > 1
        is_a_line = has_figures or (sum(map(bool, row)) > 3 and 0 not in layout.used)
        return not (is_a_name or is_a_line or unmarked(first)[:1].isdigit())

    def _took_from_section(self, what: str) -> None:
        self.is_plain = False
        self.body.passed_over.pop(self._section.row_of(what), None)

    def _read_line(self, line: "_Line", species: str) -> None:
        above = self._above[species]
        self._continue_from(above, line)
        self._above[species] = line.text
        if species and all(cells.is_blank(line.text.get(field, "")) for field in _LIMITS):
            return
        cell = line.text.get("species", "")
        if "season" in line.text and self._names.is_another_species(cell):
            self._decide(line, f"this fishery has no {quoted(cell)}, so it is left out")
            return
        species, modes = (species, []) if species else self._species(line)
        places = self._places(line, modes)
        if places.elsewhere:
            self._decide(
                line,
                f"this fishery does not cover {', '.join(places.elsewhere)}, so it is left out",
            )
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
        """Fill a line's dittos and blanks from the line above, where a table prints a name once."""
        text = line.text
        for field, cell in text.items():
            if cell.casefold() in _DITTO and field in above:
                text[field], self.is_plain = above[field], False
        names = [field for field in ("area", "species") if field in text]
        runs_on = bool(above) and not any(text[field] for field in names) and bool(names)
        is_exception = self._is_exception_to(above, text)
        for field in (*names, "set"):
            if text.get(field) == "" and above.get(field):
                text[field] = above[field]
                self.is_plain &= field == "set"
        if not is_exception and (not runs_on or text.get("mode")):
            return
        if "mode" in text and not is_exception:
            text["mode"] = above["mode"]
        if any(text.get(field) for field in _LIMITS):
            for field in ("min_size", "bag", "season"):
                if text.get(field) == "" and not cells.is_blank(above[field]):
                    text[field] = above[field]
                    self._decide(
                        line, f"{line.heading(field)} is blank, so it is taken from the row above"
                    )

    def _is_exception_to(self, above: Mapping[str, str], text: Mapping[str, str]) -> bool:
        """Say whether a line gives only what differs for one mode of the state above it."""
        if (
            "season" not in text
            or not above
            or text.get("species", "") not in ("", above.get("species"))
        ):
            return False
        own, earlier = (self._names.places(each.get("area", "")) for each in (text, above))
        return bool(own.modes or text.get("mode")) and own.areas in ([], earlier.areas)

    def _decide(self, line: "_Line", text: str) -> None:
        self._decided[text].append(line.number)

    def _parsed(self, line: "_Line", field: str) -> Any:
        column = self._columns[field]
        cell = line.text.get(field, column.if_left_out)
        return parse_cell(cell, column, self._mark, line.place(field))

    def _species(self, line: "_Line") -> tuple[str, list[str]]:
        if line.text.get("species"):
            return line.read("species", self._names.species)
        if self._section.species:
            self._took_from_section("species")
            return self._section.species, []
        if len(self._about.species) == 1:
            return self._about.species[0].name, []
        self._section.refuse_if_unclear(line.number, "species")
        return line.read("species", self._names.species)

    def _places(self, line: "_Line", modes_of_species: list[str]) -> Places:
        found = self._areas(line)
        self._last_places, given = found, [found.modes, modes_of_species]
        if not cells.is_blank(line.text.get("mode", "")):
            given.append(line.read("mode", self._modes))
        if len(distinct := {frozenset(modes) for modes in given if modes}) > 1:
            raise InputError(f"row {line.number}: it names who it is for twice, and differently")
        if not distinct and self._section.modes:
            self._took_from_section("modes")
            given = [self._section.modes]
        return found._replace(modes=next(filter(None, given), [ALL]))

    def _areas(self, line: "_Line") -> Places:
        """Read a line's areas, with any modes that their cell names."""
        about, cell = self._about, line.text.get("area", "")
        found = self._names.places(cell)
        if found.other_words or (found.elsewhere and "season" not in line.text):
            if found.other_words and (found.names_a_state or found.modes or " " in cell):
                raise InputError(
                    f"{line.place('area')}: unknown {about.area_noun} {quoted(cell)}, because of "
                    f"{quoted(' '.join(found.other_words))}. List each {about.area_noun} by name, "
                    "and leave out special sites and other waters"
                )
            return Places([self._parsed(line, "area")], [], [], [])
        if found.names_a_state:
            return found
        if cell and not found.modes:
            return found._replace(areas=[ALL if spelling_key(cell) else self._parsed(line, "area")])
        if above := self._section.places or (self._last_places if cell else None):
            self._took_from_section("places")
            return above._replace(modes=found.modes)
        if len(about.areas) == 1 and (cell or "area" not in line.text):
            return found._replace(areas=[about.areas[0].name])
        self._section.refuse_if_unclear(line.number, about.area_noun)
        if "area" in line.text and not cell:
            raise InputError(f"{line.place('area')}: the cell is blank")
        raise InputError(
            f"row {line.number}: there is no column '{about.area_noun}' that names one, and no row "
            f"above it does; the headings are: {', '.join(filter(None, line.headings))[:300]}"
        )

    def _modes(self, cell: str) -> list[str]:
        found = self._names.places(cell)
        if found.other_words or found.names_a_state:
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
        """Describe a field's row and heading, for an error message."""
        heading = self.headings[self._fields[field]] if field in self._fields else field
        return f"row {self.number}, {heading}"

    def unit(self, field: str) -> str:
        return self._units[self._fields[field]]

    def read(self, field: str, parse: Callable[[str], _Value]) -> _Value:
        column = Column(lambda cell, _: parse(cell))
        value: _Value = parse_cell(self.text.get(field, ""), column, ".", self.place(field))
        return value
