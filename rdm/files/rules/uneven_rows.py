"""Fill out the rows that merged cells leave short, and split those with lines stacked in a cell."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache

from rdm.errors import InputError
from rdm.files.rules import seasons
from rdm.files.rules.headings import Headings, Layout
from rdm.files.rules.printed_cells import NamesInPrint, sizes, unmarked
from rdm.files.tables import cells
from rdm.files.tables.reader import Column, can_parse
from rdm.files.tables.rows import lines_of
from rdm.utils.formatting import counted, listed, quoted

LIMITS = ("season", "closed_season", "open", "close", "bag", "min_size", "max_size")
NAMES = ("area", "species", "mode")
_MOST_COLUMNS = 14  # in which a short row's cells are tried
_NEAR = 1.6  # the most by which one season's minimum size is likely to differ from another's
_Positions = tuple[int, ...]


class UnevenRows:
    """Tells by its contents which column a cell belongs in, and where one line of a cell ends."""

    def __init__(
        self, names: NamesInPrint, headings: Headings, columns: Mapping[str, Column], unit: str
    ) -> None:
        self._names, self._headings, self._unit = names, headings, unit
        self._columns = {
            **columns,
            "species": Column(lambda cell, _: names.species(cell)),
            "season": Column(lambda cell, _: seasons.season(cell)),
            "closed_season": Column(lambda cell, _: seasons.date_ranges(cell)),
            "min_size": Column(lambda cell, mark: sizes(cell, unit, "", mark), default=None),
        }
        self._fits = cache(self._can_hold)
        self._last_positions: _Positions = ()

    def _can_hold(self, field: str, cell: str) -> bool:
        bare = self._headings.unlabelled(field, unmarked(cell))
        if field in ("area", "mode"):
            found = self._names.places(bare)
            is_a_name = found.modes or (field == "area" and found.names_a_state)
            if is_a_name and not found.other_words:
                return True
        if field == "species" and self._names.of_species.is_a_known_other(bare):
            return True
        return bool(bare) and field in self._columns and can_parse(bare, self._columns[field])

    def unstacked(
        self, row: Mapping[str, str], headings: Mapping[str, str]
    ) -> list[dict[str, str]]:
        """Split a row, given by field, into one for each line of its bags, sizes or dates.

        The lines pair off in order, and a cell of one line holds for them all. Several seasons
        with one bag and size are not split.
        """
        entries = {field: self._entries(field, cell) for field, cell in row.items()}
        stacked = {field: each for field, each in entries.items() if len(each) > 1}
        if stacked.keys() <= {*NAMES, "season", "closed_season"}:
            return [dict(row)]
        counts = {field: len(each) for field, each in stacked.items()}
        if stacked.keys() == {"bag"}:  # nothing would tell the bags apart
            counts |= {field: 1 for field in ("season", "open") if field in row}
        if len(set(counts.values())) > 1:
            said = [f"{quoted(headings[f])} has {counted(n, 'line')}" for f, n in counts.items()]
            raise InputError(
                f"{listed(said)}, so they cannot be paired; give each rule its own row"
            )
        return [
            {**row, **dict(zip(stacked, lines, strict=True))}
            for lines in zip(*stacked.values(), strict=True)
        ]

    def _entries(self, field: str, cell: str) -> list[str]:
        """List a cell's lines. One that makes no sense alone is joined to its neighbour."""
        entries = lines_of(cell)[:1]
        for line in lines_of(cell)[1:]:
            is_complete = self._fits(field, entries[-1]) and self._fits(field, line)
            if is_complete and not re.search(r"(?:[-–—/]|\bto)$", entries[-1][1:]):
                entries.append(line)
            else:
                entries[-1] += f" {line}"
        return entries

    def filled_out(
        self, row: list[str], above: list[str], layout: Layout, may_skip_any: bool
    ) -> tuple[list[str], _Positions] | None:
        """Put a short row's cells under their headings, and copy the merged ones from `above`.

        Args:
            row, above: Cells, with blanks added at the end.
            layout: The table's columns.
            may_skip_any: Whether cells may be missing from the middle, as in pasted text.

        Returns:
            The whole row and the positions of its own cells, or None if it needs no filling out
            or its cells fit nowhere.
        """
        width, fields = len(layout.headings), layout.field_at
        given = [cell for cell in row if cell]
        if any(row[width - 1 :]) or width > _MOST_COLUMNS:
            return None
        if not may_skip_any and (not row[0] or self._fits(fields.get(0, ""), row[0])):
            return None
        in_place = [(fields[at], cell) for at, cell in enumerate(row) if cell and at in fields]
        if any(field in LIMITS for field, _ in in_place) and all(
            self._fits(field, cell) or field not in LIMITS for field, cell in in_place
        ):
            return None
        if len(given) == 1 and not (re.search(r"\d", given[0]) and self._fits("season", given[0])):
            return None  # a title, or a page's number
        ways = [
            way
            for way in self._ways(given, fields, width, 0)
            if any(fields.get(at) in LIMITS for at in way)
        ]
        if not ways:
            return None
        self._last_positions = way = self._likeliest(ways, given, above, layout)
        own = dict(zip(way, given, strict=True))
        return [own.get(at, above[at]) for at in range(width)], way

    def _ways(
        self, given: Sequence[str], fields: Mapping[int, str], width: int, first: int
    ) -> Iterator[_Positions]:
        """Yield each way to put some cells, in order, in the columns from `first` on."""
        if not given:
            yield ()
            return
        for at in range(first, width - len(given) + 1):
            field, is_next = fields.get(at, ""), at == first
            is_free_text = field in ("", "set") and is_next
            is_another = field == "species" and self._names.of_species.is_another(given[0])
            if is_free_text or is_another or self._fits(field, given[0]):
                yield from ((at, *rest) for rest in self._ways(given[1:], fields, width, at + 1))

    def _likeliest(
        self, ways: list[_Positions], given: list[str], above: list[str], layout: Layout
    ) -> _Positions:
        """Choose the way whose cells are most like those above, or raise `InputError` on a tie."""
        fields = layout.field_at

        def is_sure(at: int, cell: str) -> bool:
            is_only_a_mode = fields.get(at) == "area" and not self._names.places(cell).names_a_state
            return self._fits(fields.get(at, ""), cell) and not (
                is_only_a_mode and "mode" in fields.values()
            )

        def is_written_alike(at: int, cell: str) -> bool:
            return _is_a_bare_number(cell) <= _is_a_bare_number(above[at])

        def is_near(at: int, cell: str) -> bool:
            if fields.get(at) in ("min_size", "max_size"):
                with suppress(InputError):
                    new, old = (
                        sizes(unmarked(c), self._unit, "", ".").low for c in (cell, above[at])
                    )
                    return old / _NEAR <= new <= old * _NEAR
            return fields.get(at) != "bag" or not re.search(r"\.\d*[1-9]", cell)  # part of a fish

        tests: list[Callable[[int, str], bool]] = [is_sure, is_written_alike, is_near]
        scores = {
            way: ([sum(map(test, way, given)) for test in tests], way == self._last_positions)
            for way in ways
        }
        best, *rivals = (way for way in ways if scores[way] == max(scores.values()))
        for cell, one, other in zip(given, best, rivals[0] if rivals else best, strict=True):
            if one != other:
                raise InputError(
                    f"it has fewer cells than there are headings, and {quoted(cell)} could be "
                    f"under {quoted(layout.headings[one])} or {quoted(layout.headings[other])}; "
                    "write the row in full"
                )
        return best


def _is_a_bare_number(cell: str) -> bool:
    return can_parse(unmarked(cell), Column(cells.number))
