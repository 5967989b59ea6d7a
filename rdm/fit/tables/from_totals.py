"""Stand-ins for catch per trip and catch at length, where only yearly totals are known."""

import numpy as np
import pandas as pd
from scipy import stats
from scipy.optimize import brentq, least_squares

from rdm.demand.trips.plan import legal_part
from rdm.files.tables import cells, columns
from rdm.files.tables.reader import Column
from rdm.fishery.fishery import length_edges, pounds_at_length
from rdm.fit.spec import Inputs
from rdm.fit.tables.catch import significant
from rdm.fit.tables.distributions import Margin
from rdm.regulations.calendar import span
from rdm.regulations.rows import ALL
from rdm.utils.arrays import Floats, shares


def dispersion_from_tail(mean: float, cap: int, share_over: float) -> float:
    """Solve for the negative binomial size at which `share_over` of trips with fish pass `cap`."""

    def gap(log_size: float) -> float:
        size = np.exp(log_size)
        over_cap, over_none = stats.nbinom.sf([cap, 0], size, size / (size + mean))
        return float(over_cap / over_none - share_over)

    return float(np.exp(brentq(gap, -5, 8)))


def lengths_from_weights(
    edges: Floats, weight_lb: Floats, kept: Floats, observed: Floats
) -> Floats:
    """Return the catch's shares by length bin, from the gamma that best fits `observed` in logs.

    Args:
        edges: Of the length bins. The distribution is cut off at the last.
        weight_lb, kept: By bin, a fish's weight and its chance of being kept.
        observed: The share of fish kept, and the mean pounds of a kept and of a released fish.
    """

    def lengths(x: Floats) -> Floats:
        mean, sd = np.exp(x)
        return shares(np.diff(stats.gamma.cdf(edges, (mean / sd) ** 2, scale=sd**2 / mean)))

    def residuals(x: Floats) -> Floats:
        fish = lengths(x)
        sides = shares(np.stack([fish * kept, fish * (1 - kept)]))
        return np.asarray(np.log(np.array([fish @ kept, *sides @ weight_lb]) / observed))

    middle = edges[np.searchsorted(weight_lb, observed[1:].mean())]
    return lengths(least_squares(residuals, np.log([middle, middle / 5])).x)


def margins(
    inputs: Inputs, totals: pd.DataFrame, trips: pd.DataFrame
) -> dict[tuple[str, str], Margin]:
    """Infer catch per trip, by area and species, from the totals and the `catch_tails` table."""
    form = {"species": columns.species(inputs.about), "share_over": Column(cells.within(0, 1))}
    caps = {species.name: species.max_catch for species in inputs.about.species}
    found = {}
    tails = inputs.table("catch_tails", form, optional=True).astype({"species": str})
    for row in totals.merge(tails).itertuples():
        mean = (row.harvest + row.released) / max(trips.trips[trips.area == row.area].sum(), 1)
        try:
            size = dispersion_from_tail(mean, caps[row.species], row.share_over) if mean else np.inf
        except ValueError:
            cause = f"no negative binomial has that tail for {row.species} in {row.area}"
            raise inputs.error("catch_tails", cause) from None
        found[row.area, row.species] = Margin(mean, size)
    return found


def lengths(
    inputs: Inputs, totals: pd.DataFrame, weights: pd.DataFrame, rules: pd.DataFrame
) -> list[pd.DataFrame]:
    """Infer catch at length for each row of `catch_weights`, under its longest season's sizes."""
    about, pounds = inputs.about, Column(cells.positive)
    form = {"area": columns.area(about), "species": columns.species(about)}
    form.update(harvest_lb=pounds, released_lb=pounds, longest=Column(cells.positive, np.inf))
    given = inputs.table("catch_weights", form, True).astype({"area": str, "species": str})
    frames = []
    for row in totals.merge(given).itertuples():
        seasons, weight = (
            table[table.area.isin([row.area, ALL]) & (table.species == row.species)]
            for table in (rules[rules.bag > 0], weights)
        )
        if seasons.empty or not (row.harvest and row.released):
            cause = f"{row.species} in {row.area} needs an open season, harvest and releases"
            raise inputs.error("catch_weights", cause)
        season = max(seasons.itertuples(), key=lambda each: len(span(each.open, each.close)))
        edges = length_edges(about)[length_edges(about) <= row.longest]
        legal = legal_part(edges, season.min_size, season.max_size)
        species = next(each for each in about.species if each.name == row.species)
        kept = (legal + species.noncompliance * (1 - legal)) * (1 - species.voluntary_release)
        weight_lb = pounds_at_length(about, weight.a.iloc[0], weight.b.iloc[0])[: legal.size]
        share_kept = row.harvest / (row.harvest + row.released)
        kept_lb, released_lb = row.harvest_lb / row.harvest, row.released_lb / row.released
        observed = np.array([share_kept, kept_lb, released_lb])
        fitted = lengths_from_weights(edges, weight_lb, kept, observed).round(7)
        found = {"length": edges[:-1], "share": list(map(significant, fitted))}
        frames.append(pd.DataFrame({"area": row.area, "species": row.species, **found})[fitted > 0])
    return frames
