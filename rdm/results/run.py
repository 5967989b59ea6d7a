"""Results as text: a table to read, or CSV and JSON for programs."""

import json
from typing import Any

import numpy as np
import pandas as pd

from rdm.demand.result import Result
from rdm.demand.uncertainty import QUANTILES, Draws
from rdm.fishery.fishery import Fishery
from rdm.regulations.rules import ALL
from rdm.scenarios.scenario import Focus
from rdm.stock.projection import Futures
from rdm.utils.formatting import MEASURES, chance, counted, percent_change

_TRIP_ROWS = ("trips", "angler_benefit_usd", "spending_usd")
_CATCH_ROWS = ("harvest", "released", "dead_discards", "harvest_lb", "removals_lb")


def as_json(content: dict[str, Any]) -> str:
    return json.dumps(content, indent=2, allow_nan=False)


def as_csv(table: pd.DataFrame) -> str:
    return str(table.to_csv(index=False, float_format="%.10g", lineterminator="\n")).rstrip("\n")


def as_columns(rows: list[list[str]], to_the_left: int = 1) -> str:
    """Aligned text: the first columns to the left, the others to the right."""
    widths = [max(len(row[i]) for row in rows if i < len(row)) for i in range(max(map(len, rows)))]
    return "\n".join(
        "  ".join(
            cell.rjust(width) if i >= to_the_left else cell.ljust(width)
            for i, (cell, width) in enumerate(zip(row, widths, strict=False))
        ).rstrip()
        for row in rows
    )


def long_table(result: Result, draws: Draws | None = None) -> pd.DataFrame:
    """One row a figure: area, species, measure, value. Trips and dollars have no species."""
    tables = [
        result.trips_table().assign(area=ALL, species=""),
        result.catch_table().assign(area=ALL),
        result.trips_table("area").assign(species=""),
        result.catch_table("area"),
    ]
    long = pd.concat(table.melt(["area", "species"], var_name="measure") for table in tables)
    return long.merge(draws.table(), how="left") if draws else long


def run_summary(fishery: Fishery, result: Result, before: Result, before_label: str) -> str:
    """The scenario beside the one it is compared with, then the scenario by area."""

    def compared(label: str, measure: str, now: pd.Series, then: pd.Series) -> list[str]:
        name, unit = MEASURES[measure]
        change = percent_change(now[measure], then[measure])
        figures = [f"{then[measure]:,.0f}", f"{now[measure]:,.0f}"]
        return [f"{label}{name} ({unit})", *figures, "" if "benefit" in measure else change]

    rows = [["", before_label, "Scenario", "Change"]]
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


def draws_as_dict(draws: Draws) -> dict[str, Any]:
    """The shape of a result's JSON, with each figure's quantiles in place of its value."""
    content: dict[str, Any] = {"draws": len(draws.now["trips"])}
    for row in draws.table().to_dict("records"):
        section = content
        for group, name in (("areas", row.pop("area")), ("species", row.pop("species"))):
            if name not in (ALL, ""):
                section = section.setdefault(group, {}).setdefault(name, {})
        section[row.pop("measure")] = row
    content["limits"] = [
        {**limit.model_dump(), "chance_under": draws.chance_under(limit)}
        for limit in draws.fishery.about.limits
    ]
    return content


def draws_summary(draws: Draws) -> str:
    fishery = draws.fishery

    def row(label: str, measure: str, species: str = "") -> list[str]:
        name, unit = MEASURES[measure]
        ends = (draws.interval(measure, Focus(species), change) for change in (False, True))
        return [f"{label}{name} ({unit})", *(f"{low:,.0f} to {high:,.0f}" for low, high in ends)]

    rows = [
        [f"80% intervals, from {counted(len(draws.now['trips']), 'draw')}", "Scenario", "Change"]
    ]
    rows += [row("", measure) for measure in _TRIP_ROWS]
    for species in fishery.about.species:
        if species.targeted:
            rows += [[species.label], *(row("  ", each, species.name) for each in _CATCH_ROWS)]
    chances = [
        f"Chance that {fishery.label('species', limit.species).lower()} {limit.measure} will be "
        f"under the {limit.label} ({limit.pounds:,.0f} lb): {chance(draws.chance_under(limit))}"
        for limit in fishery.about.limits
    ]
    return "\n".join([as_columns(rows), "", *chances]).rstrip()


def projection_summary(futures: Futures, before_label: str) -> str:
    """Medians by year: the anglers, then each stock."""

    def medians(species: str, measure: str, before: bool = False) -> list[str]:
        values = (futures.before if before else futures.now)[species, measure]
        return [f"{value:,.0f}" for value in np.median(values, axis=0)]

    def by_year(title: str, columns: dict[str, list[str]]) -> str:
        rows = zip(map(str, futures.years), *columns.values(), strict=True)
        return f"{title}\n" + as_columns([["Year", *columns], *map(list, rows)])

    anglers = {
        "Trips": medians("", "trips"),
        "Angler benefit ($)": medians("", "angler_benefit_usd"),
    }
    parts = [by_year(f"{futures.fishery.about.title}: medians", anglers)]
    for name in futures.stocks:
        ends = np.quantile(
            futures.now[name, "ssb_mt"], [QUANTILES["low"], QUANTILES["high"]], axis=0
        )
        columns = {
            "Spawning biomass (mt)": medians(name, "ssb_mt"),
            "80% interval": [f"{low:,.0f} to {high:,.0f}" for low, high in ends.T],
            f"{before_label} (mt)": medians(name, "ssb_mt", before=True),
            "Anglers' removals (lb)": medians(name, "removals_lb"),
        }
        if len(futures.now[name, "ssb_mt"]) > 1:
            for event, shares in futures.chances(name, None).items():
                columns[event.capitalize()] = list(map(chance, shares))
        else:
            del columns["80% interval"]
        parts.append(by_year(futures.fishery.label("species", name), columns))
    return "\n\n".join(parts)
