"""Performance measures of each management strategy, over its replicates."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from rdm.demand.uncertainty.intervals import QUANTILES
from rdm.mse.experiment import Experiment, ReplicateId
from rdm.mse.loop import Replicate
from rdm.mse.market import market_values, usual_market
from rdm.mse.strategy import Strategy
from rdm.utils.arrays import Floats, ratio
from rdm.utils.formatting import between, counted, quantity

DISCOUNT_RATE = 0.03
ASSESSMENT_COST_USD = 1_700_000  # Methot and Merrick's average, as Hutniczak et al. (2019) cite it


class Metric(NamedTuple):
    """The name and unit of one performance metric of a management strategy."""

    name: str
    unit: str


MEASURES = {
    "overfishing": Metric("Years with overfishing", "%"),
    "overfished": Metric("Years overfished", "%"),
    "yield_mt": Metric("Catch of both fleets, a year", "mt"),
    "swing": Metric("Change in catch from year to year", "%"),
    "rules_changed": Metric("Years with new rules for anglers", "%"),
    "trips_scale": Metric("Trips made, as a share of those wanted", "%"),
    "weak": Metric("Years with rules where the model is weak", "%"),
    "anglers_usd": Metric("Benefit to anglers", "$"),
    "consumers_usd": Metric("Benefit to consumers", "$"),
    "fleet_usd": Metric("Benefit to the commercial fleet", "$"),
    "assessments_usd": Metric("Cost of assessments", "$"),
    "net_usd": Metric("Net benefit", "$"),
    "net_and_revenue_usd": Metric("Net benefit as the paper counts it, with fish sales", "$"),
}
"""The performance measures. Dollars are totals over the years, discounted to the baseline year."""


def strategy_name(strategy: Strategy) -> str:
    """Name a strategy by its interval and its lag."""
    every = "Every year" if strategy.interval == 1 else f"Every {strategy.interval} years"
    return f"{every}, data {counted(strategy.lag, 'year')} old"


def series(runs: Mapping[ReplicateId, Replicate], strategy: int) -> dict[str, Floats]:
    """Return each yearly measure by replicate and year, for the strategy at this position."""
    own = [run for (position, _), run in sorted(runs.items()) if position == strategy]
    return {name: np.array([run[name] for run in own]) for name in own[0]}


def scores(
    experiment: Experiment, found: Mapping[str, Floats], cost_usd: float
) -> dict[str, Floats]:
    """Return `MEASURES` by replicate, from a strategy's `series` and one assessment's cost."""
    years_on, catch = np.arange(1, experiment.years + 1), found["yield_mt"]
    yearly = {"anglers_usd": found["angler_benefit_usd"]}
    if market := experiment.market or usual_market(experiment.fishery, experiment.species):
        years = (experiment.fishery.about.first_projected_year + years_on).astype(np.float64)
        values = market_values(market, years, found["commercial_mt"], found["ssb_mt"])
        yearly |= {"consumers_usd": values.consumers, "fleet_usd": values.fleet}
    costs = cost_usd * found["assessed"]
    yearly |= {"assessments_usd": costs, "net_usd": sum(yearly.values(), -costs)}
    if market:
        yearly["net_and_revenue_usd"] = yearly["net_usd"] + values.revenue
    means = {name: found[name].mean(axis=1) for name in MEASURES if name in found}
    means["swing"] = ratio(np.abs(np.diff(catch)).sum(axis=1), catch[:, 1:].sum(axis=1))
    means |= {name: values @ (1 + DISCOUNT_RATE) ** -years_on for name, values in yearly.items()}
    return {name: means[name] for name in MEASURES if name in means}


def table(
    experiment: Experiment, runs: Mapping[ReplicateId, Replicate], cost_usd: float
) -> pd.DataFrame:
    """Tabulate each strategy's measures: mean, quantiles, and paired change from the first."""
    rows, first = [], scores(experiment, series(runs, 0), cost_usd)
    for position, strategy in enumerate(experiment.strategies):
        found = series(runs, position)
        counts = {"assessments": int(found["assessed"].sum()), "failed": int(found["failed"].sum())}
        for name, values in scores(experiment, found, cost_usd).items():
            quantiles = {
                prefix + end: float(np.quantile(each, quantile))
                for prefix, each in (("", values), ("change_", values - first[name]))
                for end, quantile in QUANTILES.items()
            }
            keys = {"interval": strategy.interval, "lag": strategy.lag, "measure": name}
            rows.append({**keys, "mean": float(values.mean()), **quantiles, **counts})
    return pd.DataFrame(rows)


def cautions(rows: pd.DataFrame) -> list[str]:
    """Return the cautions for rows of a performance `table`, of any number of strategies."""
    weak, warnings = rows[rows.measure == "weak"], []
    if not (rows.measure == "fleet_usd").any():
        warnings.append(
            "This stock has no market data, so net benefit leaves out the commercial side."
        )
    if failed := int(weak.failed.sum()):
        warnings.append(
            f"{counted(failed, 'assessment')} failed to fit, and left the catch as it was."
        )
    if rows["mean"][rows.measure == "overfished"].any():
        warnings.append(
            "The stock is overfished in some years. No rebuilding plan is applied then: the same "
            "rule goes on setting the catch."
        )
    if weak["mean"].any():
        warnings.append(
            "Some years’ rules run into a known weakness, such as a minimum size under the "
            "baseline’s. The benefit to anglers may then be much overstated."
        )
    if (rows["mean"][rows.measure == "trips_scale"] != 1).any():
        warnings.append(
            "To take exactly their share, anglers are given more or fewer trips than they would "
            "choose, each worth the same. Do not judge a share, or another way of managing "
            "anglers, by that benefit."
        )
    return warnings


def change_in_words(rows: pd.DataFrame) -> list[str]:
    """Word each median paired change and its 80% range, for one strategy's rows of `table`."""
    words = []
    for row in rows.itertuples():
        unit = MEASURES[row.measure].unit
        unit, scale = ("points", 100) if unit == "%" else (unit, 1)
        middle, low, high = (
            scale * x for x in (row.change_median, row.change_low, row.change_high)
        )
        words.append(f"{quantity(middle, unit, True)} ({between(low, high, unit, True)})")
    return words


def in_words(rows: pd.DataFrame) -> dict[str, tuple[str, str]]:
    """Word each mean and 80% range, by measure's label, for one strategy's rows of `table`."""
    words = {}
    for row in rows.itertuples():
        name, unit = MEASURES[row.measure]
        if unit == "$":
            name += ", all years"
        if unit == "%":
            words[name] = f"{row.mean:.0%}", f"{row.low:.0%} to {row.high:.0%}"
        else:
            words[name] = quantity(row.mean, unit), between(row.low, row.high, unit)
        if np.isclose(row.low, row.high):  # a rare event leaves both at nothing
            words[name] = words[name][0], ""
    failed, of = rows.failed.iloc[0], rows.assessments.iloc[0]
    return words | {"Assessments that failed": (f"{failed:,} of {of:,}", "")}
