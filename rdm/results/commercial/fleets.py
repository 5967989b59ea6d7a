"""The results of `rdm fleets`, `rdm crab`, `rdm rebuild` and `rdm trawl`."""

from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any

import numpy as np
import pandas as pd

from rdm.commercial import crab, fleets, rebuilding, trawl
from rdm.files.inputs.commercial import read_catch_history, read_replay
from rdm.reports.tables import Block, Table
from rdm.results.analysis import Analysis
from rdm.utils.formatting import label_of, listed, percent_change, quantity, some_of
from rdm.utils.paths import EXAMPLES


def fleet_names(grounds: fleets.Grounds) -> list[str]:
    """Label each fleet with its number, and its name if it has one."""
    return [
        f"{n}. {each.name}" if each.name else f"Fleet {n}"
        for n, each in enumerate(grounds.fleets, 1)
    ]


def where_fleets_fish(grounds: fleets.Grounds) -> Analysis:
    """Simulate a season by each method, with a table of days by method, week, fleet and area."""
    seasons = {name: fleets.season(grounds, method) for name, method in fleets.METHODS.items()}
    figures = {
        name: {"effort": each.effort.sum(axis=0).tolist(), "profit_usd": each.profit_usd.tolist()}
        for name, each in seasons.items()
    }
    sizes = grounds.weeks, len(grounds.fleets), len(grounds.stock)
    index = pd.MultiIndex.from_product(
        [list(seasons), *(range(1, size + 1) for size in sizes)],
        names=["method", "week", "fleet", "area"],
    )
    table = pd.DataFrame({"days": np.ravel([each.effort for each in seasons.values()])}, index)
    rows = [
        [
            f"{fleets.METHODS[name].label}: {fleet}",
            *(f"{days:,.0f}" for days in effort),
            quantity(profit, "$"),
        ]
        for name, each in figures.items()
        for fleet, effort, profit in zip(
            fleet_names(grounds), each["effort"], each["profit_usd"], strict=True
        )
    ]
    areas = [f"Area {number} (days)" for number in range(1, sizes[2] + 1)]
    warnings = []
    if not table.days.any():
        warnings.append("No day at sea pays its cost, so every fleet stays in port.")
    shown = Table(["In the season", *areas, "Profit"], rows)
    return Analysis("where fleets fish", figures, table.reset_index(), [shown], warnings)


def closing_day(week: int) -> str:
    """Word the first day of a week of the crab season, as in "Apr 20"."""
    day = crab.first_day_of(week)
    return f"{day:%b} {day.day}"


def early_closures(fishery: crab.CrabFishery) -> Analysis:
    """Compare each closing week of the crab season with the status quo, and find the break-even."""
    found, break_even = crab.closures(fishery)
    groups = [(name, group) for name, fleet in fishery.fleets.items() for group in fleet.groups]
    by_group = pd.DataFrame(found.profit_usd, pd.MultiIndex.from_tuples(groups))
    by_fleet = by_group.groupby(level=0, sort=False).sum()
    table = pd.DataFrame(
        {"week": crab.CLOSING_WEEKS, **found._replace(profit_usd=by_group.sum())._asdict()}
    )
    figures: dict[str, Any] = {
        "break_even_mortality": break_even and break_even.soft_mortality,
        "break_even_week": break_even and break_even.week,
        "closures": [
            row
            | {
                "profit_by_fleet_usd": by_fleet[at].to_dict(),
                "profit_by_group_usd": by_group[at].groupby(level=1, sort=False).sum().to_dict(),
            }
            for at, row in enumerate(table.to_dict("records"))
        ],
    }
    if break_even is None:
        verdict = "No early closure pays, even if every soft crab that is caught dies."
    elif break_even.soft_mortality == 0:
        verdict = f"Closing on {closing_day(break_even.week)} pays even if no soft crab dies."
    else:
        verdict = (
            f"An early closure pays once {break_even.soft_mortality:.0%} of the soft crab that are "
            f"caught die. The first to pay is that of {closing_day(break_even.week)}."
        )
    change = table - table.iloc[-1]
    rows = [
        [
            f"{closing_day(week)} (week {week})",
            *(
                quantity(each, "lb", signed=True)
                for each in (row.opening_lb, row.landings_lb, row.soft_killed_lb)
            ),
            quantity(row.trips, signed=True),
            quantity(row.profit_usd, "$", signed=True),
        ]
        for week, row in zip(table.week[:-1], change.itertuples(), strict=False)
    ]
    headings = [
        "Closing on",
        "Legal crab on Dec 1",
        "Landings",
        "Soft crab killed",
        "Trips",
        "Profit",
    ]
    usual = table.iloc[-1]
    blocks: list[Block] = [
        verdict,
        f"A season to {closing_day(int(usual.week))} has {quantity(usual.trips, 'trips')}, and "
        f"lands {quantity(usual.landings_lb, 'lb')} for a profit of "
        f"{quantity(usual.profit_usd, '$')}. Changes are from that.",
        Table(headings, rows),
    ]
    rests_on = (
        "The break-even rests on the cost of a trip, which was not published: here it is "
        f"{quantity(fishery.trip_cost_usd, '$')}, and a higher one makes a closure pay sooner. "
        "Unless you gave your own, vessels, pots and prices are stand-ins too."
    )
    whole = table.join(by_fleet.T.add_prefix("profit_usd."))
    return Analysis("closing the crab season early", figures, whole, blocks, [rests_on])


PATH_LABELS = {
    "history": "Under the real catches",
    "40-10": "The 40-10 rule",
    "db-sra": "From the catch alone (DB-SRA)",
}
_BIOLOGY = {  # the keys of a replay's file that set each thing
    "unfished size": ("unfished_recruits_thousands",),
    "natural mortality": ("natural_mortality", "old_female_mortality"),
    "maturity": ("age_mature", "maturity_slope"),
    "growth": ("longest_cm", "growth_rate", "age_at_no_length", "weight_a", "weight_b"),
    "oldest age": ("oldest_age",),
    "steepness": ("steepness",),
    "selectivity": ("age_selected",),
}


def replayed(
    stock: rebuilding.Stock,
    series: rebuilding.Series,
    paths: Mapping[str, rebuilding.Trajectory],
    notes: list[str],
) -> Analysis:
    """Summarise a replay's trajectories by rule, of which the first must be `history`."""
    tables = {
        name: pd.DataFrame({"year": series.years, **path._asdict()}) for name, path in paths.items()
    }
    start, past = series.years.index(stock.replay.start), paths["history"]
    rows = [
        [
            PATH_LABELS[name],
            quantity(first := path.catch_mt[start], "mt")
            + ("" if path is past else f" ({percent_change(first, past.catch_mt[start])})"),
            quantity(path.catch_mt[start:].sum(), "mt"),
            f"{path.ssb_mt[start:].min() / stock.unfished_mt:.0%}",
            f"{path.ssb_mt[-1] / stock.unfished_mt:.0%}",
        ]
        for name, path in paths.items()
    ]
    headings = [
        f"From {stock.replay.start}",
        "First year’s catch",
        "All years’ catch",
        "Lowest spawners",
        f"Spawners in {series.years[-1]}",
    ]
    warnings = [
        *notes,
        *_borrowed_from_the_example(stock.replay, series),
        "This is a replay, not advice. It rests on one stand-in for the ages that the fleet takes, "
        "and each rule is told the stock’s true state.",
    ]
    if (short := np.flatnonzero(past.catch_mt < 0.99 * np.array(series.catch_mt))).size:
        warnings.append(
            "With these settings the stock could not have given the real catch of "
            f"{some_of([series.years[at] for at in short])}, "
            "so its history is not credible."
        )
    unfished = stock.replay.biology.unfished_recruits_thousands
    if not 1 / 30 < np.median(series.recruits_thousands) / unfished < 30:
        warnings.append(
            "The year classes are far from the unfished one. Check that both are in thousands."
        )
    figures = {"unfished_mt": stock.unfished_mt, "f_msy": stock.f_msy}
    blocks: list[Block] = [
        Table(headings, rows),
        f"Spawners are a share of the unfished {quantity(stock.unfished_mt, 'mt')}.",
    ]
    whole = pd.concat(tables, names=["rule"]).reset_index("rule").reset_index(drop=True)
    by_rule = {name: table.to_dict("records") for name, table in tables.items()}
    return Analysis("a stock's history, replayed", figures | by_rule, whole, blocks, warnings)


def _borrowed_from_the_example(replay: rebuilding.Replay, series: rebuilding.Series) -> list[str]:
    """Return a caution if a series of the user's own is replayed with canary rockfish's biology."""
    canary = read_replay(None)
    if series == read_catch_history(EXAMPLES / canary.series, lambda _: None):
        return []
    own, theirs = (
        {"steepness": each.steepness, "age_selected": each.age_selected, **dict(each.biology)}
        for each in (replay, canary)
    )
    parts = [words for words, keys in _BIOLOGY.items() if any(own[k] == theirs[k] for k in keys)]
    if not parts:
        return []
    return [
        f"Your catches are replayed with canary rockfish’s {listed(parts)}. Unless your "
        "stock is like it, the results mean little: give its own biology."
    ]


def fleet_under_limits(fleet: trawl.Trawl) -> Analysis:
    """Report a trawl fleet's best trips, its catch, and each limit's shadow price."""
    plan = trawl.best_plan(fleet)
    by_strategy = [
        [fleet.strategies[name].label or name, f"{trips:,.0f}"]
        for name, trips in plan.trips.items()
    ]
    by_species = [
        [
            label_of(name),
            quantity(kg, "kg"),
            quantity(fleet.limits_kg[name], "kg") if name in fleet.limits_kg else "None",
            f"${plan.shadow_usd_per_kg[name]:,.2f}",
        ]
        for name, kg in plan.catch_kg.items()
    ]
    blocks: list[Block] = [
        f"The most that the fleet can make, after fuel, is {quantity(plan.profit_usd, '$')} a "
        "year.",
        Table(["Species", "Catch", "Limit", "One more kg is worth"], by_species),
        Table(["Strategy", "Trips"], by_strategy),
    ]
    caught = {name for each in fleet.strategies.values() for name in each.catch_kg}
    used = {name for each in fleet.fleets.values() for name in each.strategies}
    warnings = [fleet.notice] if fleet.notice else []
    if idle := [name for name in fleet.limits_kg if name not in caught]:
        warnings.append(
            f"No strategy catches {some_of(idle)}, so that limit does nothing. Check its spelling."
        )
    for name in (name for name in fleet.species if name not in fleet.limits_kg):
        for alike in get_close_matches(name, fleet.limits_kg, n=1, cutoff=0.8):
            warnings.append(f"'{name}' has no limit. If it is '{alike}', spell it so.")
    if idle := [name for name in fleet.strategies if name not in used]:
        warnings.append(f"No fleet may use {some_of(idle)}.")
    figures = plan._asdict()
    rows: list[tuple[object, ...]] = [("profit_usd", "", plan.profit_usd)]
    rows += [(measure, *each) for measure in plan._fields[1:] for each in figures[measure].items()]
    table = pd.DataFrame(rows, columns=["measure", "of", "value"])
    return Analysis("a fleet under catch limits", figures, table, blocks, warnings)
