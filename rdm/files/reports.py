"""Results as text: a table to read, or CSV and JSON for programs."""

import json
from typing import Any

import pandas as pd

from rdm.demand.result import Result
from rdm.fishery import Fishery
from rdm.rules import ALL
from rdm.words import MEASURES, percent_change

_TRIP_ROWS = ("trips", "angler_benefit_usd", "spending_usd")
_CATCH_ROWS = ("harvest", "released", "dead_discards", "harvest_lb", "removals_lb")


def as_json(content: dict[str, Any]) -> str:
    return json.dumps(content, indent=2, allow_nan=False)


def as_csv(table: pd.DataFrame) -> str:
    return str(table.to_csv(index=False, float_format="%.10g", lineterminator="\n")).rstrip("\n")


def as_columns(rows: list[list[str]]) -> str:
    """Aligned text: the first column to the left, the others to the right."""
    widths = [max(len(row[i]) for row in rows if i < len(row)) for i in range(max(map(len, rows)))]
    return "\n".join(
        "  ".join(
            cell.rjust(width) if i else cell.ljust(width)
            for i, (cell, width) in enumerate(zip(row, widths, strict=False))
        ).rstrip()
        for row in rows
    )


def long_table(result: Result) -> pd.DataFrame:
    """One row a figure: area, species, measure, value. Trips and dollars have no species."""
    tables = [
        result.trips_table().assign(area=ALL, species=""),
        result.catch_table().assign(area=ALL),
        result.trips_table("area").assign(species=""),
        result.catch_table("area"),
    ]
    return pd.concat(table.melt(["area", "species"], var_name="measure") for table in tables)


def run_summary(fishery: Fishery, result: Result, before: Result) -> str:
    """The scenario beside the status quo, then the scenario by area."""

    def compared(label: str, measure: str, now: pd.Series, then: pd.Series) -> list[str]:
        name, unit = MEASURES[measure]
        change = percent_change(now[measure], then[measure])
        figures = [f"{then[measure]:,.0f}", f"{now[measure]:,.0f}"]
        return [f"{label}{name} ({unit})", *figures, "" if "benefit" in measure else change]

    rows = [["", "Status quo", "Scenario", "Change"]]
    now, then = result.trips_table().iloc[0], before.trips_table().iloc[0]
    rows += [compared("", measure, now, then) for measure in _TRIP_ROWS]
    catch, catch_before = result.catch_table(), before.catch_table()
    for index, species in enumerate(fishery.about.species):
        now, then = catch.iloc[index], catch_before.iloc[index]
        rows += [[species.label], *(compared("  ", each, now, then) for each in _CATCH_ROWS)]
    parts = [fishery.about.title, as_columns(rows)]
    if len(fishery.areas) > 1:
        parts.append(_by_area(fishery, result))
    return "\n\n".join(parts)


def _by_area(fishery: Fishery, result: Result) -> str:
    trips, catch = result.trips_table("area"), result.catch_table("area")
    columns = {"Trips": trips.trips, "Angler benefit ($)": trips.angler_benefit_usd}
    for species in fishery.about.species:
        if species.targeted:
            rows = catch[catch.species == species.name]
            columns[f"{species.label} harvest (lb)"] = rows.harvest_lb
    body = [
        [area.label, *(f"{value:,.0f}" for value in values)]
        for area, *values in zip(fishery.about.areas, *columns.values(), strict=True)
    ]
    return as_columns([["", *columns], *body])
