"""Read a table of rules line by line, in our own layout or as an agency prints it."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import product
from typing import Any, TypeVar

import pandas as pd

from rdm.errors import InputError
from rdm.files.rules import printed_cells, seasons
from rdm.files.rules.headings import Headings, Layout
from rdm.files.rules.printed_cells import (
    FOOTNOTE_MARK,
    NUMBERED_MARK,
    NamesInPrint,
    Places,
    Section,
    unmarked,
)
from rdm.files.rules.rows import FIELDS
from rdm.files.rules.uneven_rows import LIMITS, NAMES, UnevenRows
from rdm.files.sources import naming
from rdm.files.tables import cells
from rdm.files.tables.reader import Column, OpenTable, is_a_total, left_out, parse_cell
from rdm.fishery.description import Description
from rdm.regulations.rows import ALL
from rdm.utils.formatting import in_rows, listed, quoted
from rdm.utils.spelling import spelling_key

_Value = TypeVar("_Value")
_DITTO = ('"', "”", "''", "same", "ditto")
_HEADINGS_IN_A_HEADER = 3


class UnnamedError(InputError):
    """A table does not say which "area" or "species" its rules are for. `kind` is which."""

    def __init__(self, message: str, kind: str) -> None:
        super().__init__(message)
        self.kind = kind


class PrintedRules:
    """The rules in one table, whether in our own layout or as an agency prints them.

    Attributes:
        table: A row for each rule, with its `set` if the table holds several options. It is
            indexed by the number of the line that gave it, which may give several.
        is_plain: Whether every line was one rule, complete in itself.
        set_heading: The heading of the column of options.
    """

    def __init__(
        self,
        opened: OpenTable,
        about: Description,
        columns: Mapping[str, Column],
        sheet: str = "",
        unnamed: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        """Read the table. `unnamed` gives each "area", and the "species", if the table has none."""
        self._unnamed = unnamed or {}
        self._opened, self._about, self._columns = opened, about, columns
        self._names = NamesInPrint(about)
        self._headings = Headings(columns, self._names)
        self._uneven = UnevenRows(self._names, self._headings, columns, about.length_unit)
        header = opened.header(self._headings.score, sheet)
        first = self._headings.meaning(header.headings[0])
        self.body = opened.body(header, first_is_free_text=not first or first.field == "set")
        self.name = opened.name_of_sheet(header)
        self.is_plain, self.set_heading = True, ""
        self._section = Section(self._names)
        self._last_places: Places | None = None
        self._above: dict[str, dict[str, str]] = defaultdict(dict)  # by species: the last line
        self._decided: dict[str, list[int]] = defaultdict(list)  # what was, and in which rows
        self._unknown_species: list[_Line] = []  # rows left out, of a table with columns of dates
        self._rules: list[tuple[int, dict[str, Any]]] = []
        written = {cell for row in self.body.rows.values() for cell in row}
        self._mark = cells.decimal_mark(written, header.sheet.delimiter)
        self._lacks = ""  # "area" or "species", once a row is refused for want of one
        try:
            with naming(self.name):
                self._read()
        except InputError as error:
            raise (UnnamedError(str(error), self._lacks) if self._lacks else error) from None
        self._note_marks_without_footnotes()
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
        above: list[str] = []  # the last row of rules, if nothing has come between
        for number, row in body.rows.items():
            if self._is_header(row):  # another table starts
                layout, above = self._layout(number, row), []
                continue
            if above:
                body.rows[number] = row = self._filled_out(number, row, above, layout)
            filled = list(dict.fromkeys(filter(None, row)))
            if self._is_footnote(filled[0], row, layout) or self._is_total(filled[0]):
                body.passed_over[number] = row
            elif len(filled) == 1 and (not _has_limits(row, layout) or self._is_species(filled[0])):
                self._start_section(number, filled[0])
                body.passed_over[number], above = row, []
            else:
                body.refuse_malformed(number)
                self._read_row(number, row, layout)
                above = row + [""] * len(layout.headings)
        if self._unknown_species and not self._rules:  # the table is another fishery's
            self._species(self._unknown_species[0])

    def _is_total(self, cell: str) -> bool:
        return is_a_total(cell) and bool(self._names.places(cell).other_words)  # not an area's name

    def _is_species(self, cell: str) -> bool:
        species, places = self._names.title(cell)
        is_ours = bool(species) and not places.other_words
        return is_ours or self._names.is_title_of_another_fish(cell)

    def _start_section(self, number: int, text: str) -> None:
        starts_a_table = self._is_header(self.body.rows.get(number + 1, []))
        if starts_a_table and (self._section.species or self._section.other_species):
            self._section = Section(self._names, unclear=f"row {number} ({quoted(text)})")
        self._section.read(number, text, is_title=starts_a_table)
        self._above.clear()
        self._last_places = None

    def _filled_out(
        self, number: int, row: list[str], above: list[str], layout: Layout
    ) -> list[str]:
        """Return a row, with the cells that it lacks because they were merged with those above."""
        is_pasted = self.body.header.sheet.delimiter.isspace()
        with _in_row(number):
            found = self._uneven.filled_out(row, above, layout, may_skip_any=is_pasted)
        if not found:
            return row
        self.is_plain = False
        own = listed([quoted(layout.headings[at]) for at in found[1]])
        text = f"a short row is read as {own}, and its other cells are taken from the row above"
        self._decided[text].append(number)
        return found[0]

    def _read_row(self, number: int, row: list[str], layout: Layout) -> None:
        """Read each species' cells in a row, a line at a time if their lines are stacked."""
        for species, fields in layout.by_species.items():
            written = {name: row[at] if at < len(row) else "" for name, at in fields.items()}
            headings = {name: layout.headings[at] for name, at in fields.items()}
            is_ours = not self._names.of_species.is_a_known_other(written.get("species", ""))
            with _in_row(number):
                stack = self._uneven.unstacked(written, headings) if is_ours else [written]
            for each in stack:
                text = {f: self._headings.unlabelled(f, unmarked(cell)) for f, cell in each.items()}
                line = _Line(number, text, layout, fields)
                if any(each.get(name) != written.get(name) for name in NAMES):
                    self._decide(line, "the lines in its cells are paired off in order")
                self._read_line(line, species)
            self.is_plain &= len(stack) == 1

    def _note_marks_without_footnotes(self) -> None:
        """Caution about a mark such as (2) that no footnote explains, since it may be a limit."""
        notes = " ".join(" ".join(row) for row in self.body.passed_over.values())
        explained = set(re.findall(r"\d+", notes))
        for number in dict.fromkeys(number for number, _ in self._rules):
            row = self.body.rows[number]
            read = " ".join(cell for at, cell in enumerate(row) if at in self.body.used)
            for mark in NUMBERED_MARK.findall(read):
                if not explained.issuperset(re.findall(r"\d+", mark)):
                    text = f"{quoted(mark)} is skipped as the mark of a footnote that is not there"
                    self._decided[text].append(number)

    def _is_header(self, row: list[str]) -> bool:
        return self._headings.score(row) >= _HEADINGS_IN_A_HEADER

    def _layout(self, number: int, headings: list[str]) -> Layout:
        header = self.body.header._replace(number=number, headings=headings)
        layout = self._headings.layout(header)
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
        if species and all(cells.is_blank(line.text.get(field, "")) for field in LIMITS):
            return
        if not species and (other := self._other_species(line)):
            self._decide(line, left_out(other))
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

    def _other_species(self, line: "_Line") -> str:
        """Return the name of a line's species, if it is not one of the fishery's."""
        if not (cell := line.text.get("species", "")):
            return self._section.other_species
        known = self._names.of_species
        if not (known.is_a_known_other if line.is_in_our_layout else known.is_another)(cell):
            return ""
        if "open" in line.text:
            self._unknown_species.append(line)
        return cell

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
        if any(text.get(field) for field in LIMITS):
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
        if "species" in line.text:
            return line.read("species", self._names.species)
        return self._given_for_the_table(line, "species", "species")[0], []

    def _given_for_the_table(self, line: "_Line", kind: str, noun: str) -> list[str]:
        """Return the areas or species that the user chose for a table that names none."""
        if not self._unnamed.get(kind):
            self._lacks = kind
            raise InputError(
                f"row {line.number}: there is no column '{noun}' that names one, and no row above "
                f"it does; the headings are: {', '.join(filter(None, line.headings))[:300]}"
            )
        self.is_plain = False
        return list(self._unnamed[kind])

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
        if found.other_words or (found.elsewhere and line.is_in_our_layout):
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
        return found._replace(areas=self._given_for_the_table(line, "area", about.area_noun))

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


@contextmanager
def _in_row(number: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"row {number}: {error}") from None


def _has_limits(row: list[str], layout: Layout) -> bool:
    every = layout.by_species.values()
    at = {fields[name] for fields in every for name in LIMITS if name in fields}
    return any(row[each] for each in at if 0 < each < len(row))


class _Line:
    """One species' cells in one row of the table, less their labels and footnote marks."""

    def __init__(
        self, number: int, text: dict[str, str], layout: Layout, fields: Mapping[str, int]
    ) -> None:
        self.number, self.headings = number, layout.headings
        self._units, self._fields = layout.units, fields
        self.text = text

    @property
    def is_in_our_layout(self) -> bool:
        """Whether the table was written for this fishery, so that a strange name is a mistake."""
        return "open" in self.text and "area" in self.headings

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
