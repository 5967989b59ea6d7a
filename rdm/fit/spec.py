"""A build spec: a fishery's description, and where its survey tables are."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

import pandas as pd
from pydantic import field_validator

from rdm.errors import InputError, unknown
from rdm.files.fisheries.layout import RULE_TABLES
from rdm.files.rules.sets import rules_table
from rdm.files.sources import Folder, file_in, name_of, naming
from rdm.files.tables import cells, columns
from rdm.files.tables.names import areas
from rdm.files.tables.reader import Column, OpenTable, in_format, parse_cell, parse_records
from rdm.files.tables.rows import RECORDS, SUMMARIES
from rdm.files.toml import read_toml
from rdm.fishery.description import Amount, Description, Positive, Section
from rdm.utils.formatting import some_of
from rdm.utils.spelling import spelling_key

FORMAT = 3
Value = str | int | float
TableName = Literal[
    "trips",
    "effort",
    "costs",
    "cost_spread",
    "catch_totals",
    "joint_catch",
    "catch_per_trip",
    "lengths",
    "weights",
    "preferences",
    "borrowed_preferences",
    "attributes",
    "impacts",
    "rules",
    "half_month_rules",
    "presets",
    "stock",
    "age_length",
    "catch_tails",
    "catch_weights",
    "biology",
    "biomass",
    "commercial_catch",
    "recruitment",
    "past_biology",
    "survival",
    "stock_draws",
    "stock_by_region",
    "half_month_presets",
    "hindcast",
    "hindcast_noaa",
    "hindcast_stock",
    "hindcast_biomass",
    "effort_by_month",
    "trips_by_year",
    "catch_by_year",
    "evidence",
    "catch_errors",
    "catch_rates",
    "harvest_pounds",
    "later_catch",
    "survey_rules",
    "discard_mortality",
    "other_runs",
    "other_run_rules",
]


# Samples, where more years only make a better fit. In any other table, years would be added up.
_POOLED_OVER_YEARS = ("joint_catch", "catch_per_trip", "lengths", "age_length", "effort_by_month")
_MAY_BE_RECORDS = (*_POOLED_OVER_YEARS, "effort", "weights", "stock_draws")


class Part(Section):
    """Rows of one table, from a file or written in the spec."""

    file: str = ""
    sheet: str = ""
    rows: tuple[dict[str, Value], ...] = ()
    columns: dict[str, str] = {}  # our name: the file's heading
    where: dict[str, Value | tuple[Value, ...]] = {}  # the file's heading: the values to keep
    fixed: dict[str, Value] = {}  # our name: its value on every row
    blank: dict[str, Value] = {}  # our name: what a blank cell stands for
    scale: dict[str, Positive] = {}  # our name: what to multiply it by
    scale_to: dict[str, Positive] = {}  # our name: what its column must add up to
    add_rows: bool = False  # whether rows that differ only in their amounts become one
    length_unit: Literal["in", "cm"] | None = None
    length_bin: Positive = 1.0


class Smoothing(Section):
    """The standard deviations of smoothing kernels. Lengths are in the fishery's unit."""

    lengths: Positive | Literal["gamma"] = 0.5
    age_length: Positive = 1.0
    effort_days: Amount = 10.0  # with 0, a period's trips are even over its days
    yearly_drift: Positive = 0.15  # of a wave's true trips, over them; for pooling years
    pool_ages_from: dict[str, int] = {}  # by species: older fish share one distribution of length


class Spec(Section):
    fishery: Description
    pool_by_region: bool = True
    anchor_levels: bool = False  # set each area's catch to the level of all the years in `hindcast`
    other_runs_base: str = "status_quo"  # the run that the others are measured from
    infer_survival: tuple[str, ...] = ()  # species whose survival deviates from year to year
    smoothing: Smoothing = Smoothing()
    tables: dict[TableName, tuple[Part, ...]]

    @field_validator("tables", mode="before")
    @classmethod
    def _in_full(cls, tables: Any) -> Any:
        """Expand the short forms of a table: a bare file name, or one part outside a list."""
        if not isinstance(tables, dict):
            return tables
        listed = {name: each if isinstance(each, list) else [each] for name, each in tables.items()}
        return {k: [{"file": p} if isinstance(p, str) else p for p in v] for k, v in listed.items()}


@dataclass(frozen=True, eq=False)
class Inputs:
    """A spec with its folder, which reads the spec's tables and collects notes on them."""

    name: str
    folder: Folder
    spec: Spec
    format: int
    _opened: dict[str, OpenTable] = field(default_factory=dict)  # by the spec's name for the file
    _notes: list[str] = field(default_factory=list)

    @property
    def about(self) -> Description:
        """The description of the fishery to be built."""
        return self.spec.fishery

    def parts(
        self, name: TableName, columns: Mapping[str, Column]
    ) -> list[tuple[Part, pd.DataFrame]]:
        """Read each part of a table, scaled as the spec says, and pair it with its `Part`."""
        found = [(part, self._read(name, part, columns)) for part in self.spec.tables.get(name, ())]
        for part, table in found:
            for ours in (*part.scale, *part.scale_to):
                if ours not in table.select_dtypes("number"):
                    raise self.error(name, f"there is no column of numbers '{ours}' to scale")
            for ours, factor in part.scale.items():
                table[ours] = table[ours] * factor
            for ours, total in part.scale_to.items():
                if not table[ours].sum():
                    raise self.error(name, f"'{ours}' is all zeros, so it cannot be scaled")
                table[ours] = table[ours] * total / table[ours].sum()
        return found

    def table(
        self, name: TableName, columns: Mapping[str, Column], optional: bool = False
    ) -> pd.DataFrame:
        """Read a table's parts into one frame, indexed by each row's number in its own file."""
        frames = [frame for _, frame in self.parts(name, columns)]
        if not frames and not optional:
            raise self.error(name, "the spec needs this table")
        return pd.concat(frames) if frames else parse_records({}, columns)

    def refuse_repeats(self, name: TableName, table: pd.DataFrame, keys: list[str]) -> None:
        """Raise `InputError` for the first row that repeats another's `keys`."""
        for number, *values in table[table.duplicated(keys)][keys].itertuples():
            raise self.error(
                name, f"row {number} gives {', '.join(map(str, values))} a second time"
            )

    def paths(self) -> set[Path]:
        """Return the paths of the spec and of the files that it names, if they are on disk."""
        if not isinstance(self.folder, Path):
            return set()
        parts = (part for each in self.spec.tables.values() for part in each)
        return {Path(self.name).resolve(), *((self.folder / part.file).resolve() for part in parts)}

    def error(self, name: TableName, cause: str) -> InputError:
        """Return an `InputError` that names the spec and one of its tables."""
        return InputError(f"{self.name}, tables.{name}: {cause}")

    def notes(self) -> list[str]:
        """Return the notes on the files read so far: what was decided, and what no table used."""
        on_files = [text for opened in self._opened.values() for text in opened.notes()]
        return list(dict.fromkeys([*self._notes, *on_files]))

    def note(self, name: TableName, text: str) -> None:
        """Record a note on one of the spec's tables."""
        self._notes.append(f"{self.name}, tables.{name}: {text}.")

    def _read_file(
        self, name: TableName, part: Part, columns: Mapping[str, Column]
    ) -> pd.DataFrame:
        if part.file not in self._opened:
            is_long = name in _MAY_BE_RECORDS or part.where or part.add_rows
            limit = RECORDS if is_long else SUMMARIES
            self._opened[part.file] = OpenTable(file_in(self.folder, part.file), limit)
        opened = self._opened[part.file]
        if name in RULE_TABLES and not (part.columns or part.where or part.fixed or part.blank):
            return rules_table(opened, self.about, self.format, part.sheet)
        where = {
            heading: [str(value) for value in (kept if isinstance(kept, tuple) else (kept,))]
            for heading, kept in part.where.items()
        }
        table = opened.read(columns, where, part.sheet)
        if "year" in columns or "year" in map(spelling_key, (*part.columns.values(), *where)):
            return table
        return self._of_one_year(name, table, opened, part)

    def _of_one_year(
        self, name: TableName, table: pd.DataFrame, opened: OpenTable, part: Part
    ) -> pd.DataFrame:
        """Keep one year's rows, or pool a sample's years, where a file has a `year` column."""
        years = opened.text_under("year").reindex(table.index).dropna()
        found, own = sorted(set(years)), str(self._year_of(name))
        holds = f"the column 'year' holds {some_of(found)}"
        if len(found) > 1 and name in _POOLED_OVER_YEARS:
            opened.note(f"{opened.name}: {holds}, and {name} pools them all.")
        elif len(found) > 1 and own in found:
            opened.note(f"{opened.name}: {holds}. Only the rows of {own} are used.")
            return table[years == own]
        elif len(found) > 1:
            raise self.error(
                name, f"in {part.file} {holds}; choose one, as in where = {{ year = {found[-1]} }}"
            )
        elif found and found != [own]:
            opened.note(f"{opened.name}: {holds}, which is taken to stand for {own}.")
        return table

    def _year_of(self, name: TableName) -> int:
        if name in ("rules", "half_month_rules"):
            return self.about.rules_year or self.about.year
        of_the_stock = ("later_catch", "stock", "biology", "commercial_catch", "biomass")
        return self.about.year if name in of_the_stock else self.about.calibration_year

    def _read(self, name: TableName, part: Part, columns: Mapping[str, Column]) -> pd.DataFrame:
        with naming(f"{self.name}, tables.{name}"):
            in_rows = [key for row in part.rows for key in row]
            for ours in (*part.columns, *part.fixed, *part.blank, *in_rows):
                if ours not in columns:
                    raise unknown("column", ours, columns)
            if bool(part.file) == bool(part.rows):
                raise InputError("give either a file or rows")
            fixed = {
                ours: parse_cell(str(value), columns[ours], ".", f"fixed {ours}")
                for ours, value in part.fixed.items()
            }
            _, newer = in_format(columns, self.format)
            named = {*part.columns, *in_rows}
            fixed = {ours: value for ours, value in newer.items() if ours not in named} | fixed
            rest = {
                ours: replace(column, heading=part.columns.get(ours, ""))
                for ours, column in columns.items()
                if ours not in fixed
            }
            for ours in part.blank.keys() & rest.keys():
                value = parse_cell(str(part.blank[ours]), columns[ours], ".", f"blank {ours}")
                rest[ours] = replace(rest[ours], default=value, blank_is="")
            if part.rows:
                text = [{ours: str(value) for ours, value in row.items()} for row in part.rows]
                table = parse_records(dict(enumerate(text, start=1)), rest)
        if part.file:
            table = self._read_file(name, part, rest)
            if table.empty:
                raise self.error(name, f"no row of {part.file} is left to read")
        return (_added(table) if part.add_rows else table).assign(**fixed)


def _added(table: pd.DataFrame) -> pd.DataFrame:
    """Sum rows that differ only in their amounts. Each sum keeps its first row's number."""
    keys = list(table.select_dtypes(exclude="float")) or [lambda _: 0]
    groups = table.groupby(keys, dropna=False)
    amounts = groups[list(table.select_dtypes("float"))].transform("sum", min_count=1)
    return table.assign(**amounts)[groups.cumcount() == 0]


def read_spec(folder: Folder, name: str) -> Inputs:
    """Read the spec called `name` in a folder. Its tables are read later, as they are needed."""
    source = file_in(folder, name)
    return Inputs(name_of(source), folder, *read_toml(source, Spec, FORMAT))


def place_column(about: Description) -> Column:
    """Return the definition of an `area` column that also accepts a region or "all"."""
    regions = [area.region for area in about.areas if area.region]
    names = cells.one_of("area or region", [*regions, *areas(about), "all"])
    return replace(columns.area(about), parse=names)


def rows_for(
    table: pd.DataFrame, about: Description, area: str, pooled: bool = False
) -> pd.DataFrame:
    """Return a table's rows for an area, or else for its region, or else for "all".

    With `pooled`, the rows of every area in its region count as its own.
    """
    region = next(each.region for each in about.areas if each.name == area)
    neighbours = [each.name for each in about.areas if pooled and region and each.region == region]
    for names in ([area, *neighbours], [region], ["all"]):
        if (found := table.area.isin(names)).any():
            return table[found]
    return table[:0]
