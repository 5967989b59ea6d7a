"""Cautions about the chosen records: gaps, imputed and weightless interviews, unweighed fish."""

from collections.abc import Iterator

import pandas as pd

from rdm.fit.mrip.microdata import Microdata, waves_in_words
from rdm.fit.mrip.selection import Selection
from rdm.utils.formatting import capital, percent_of, quantity, some_of


def cautions_about(chosen: Selection) -> Iterator[str]:
    """Yield a sentence for each way in which the chosen records are less than they seem."""
    yield from _gaps(chosen.data)
    trips = chosen.data.trips
    if imputed := int(trips.imputed.sum()):
        yield (
            f"{imputed:,} of the {len(trips):,} interviews ({percent_of(imputed, len(trips))}) are "
            "imputed: NOAA copied them from other years, to fill gaps in its sampling. They are in "
            "the totals, whose standard errors do not allow for that."
        )
    directed = chosen.directed_trips
    if weightless := int((directed.weight == 0).sum()):
        yield (
            f"{weightless:,} of the {len(directed):,} directed interviews have a weight of zero, "
            "so they add nothing to the totals and are not counted as part of the sample."
        )
    for name, catch in chosen.data.catch.groupby("species"):
        label, sizes = str(name).replace("_", " "), chosen.data.sizes
        yield from _unweighed(label, catch)
        yield from _unmeasured(
            label, catch.merge(chosen.data.sized), sizes[sizes.kept & (sizes.species == name)]
        )


def _gaps(data: Microdata) -> Iterator[str]:
    """Name the states that lack a wave which the files have, year by year."""
    for year, surveyed in data.surveyed.groupby("year"):
        gaps: dict[tuple[int, ...], list[str]] = {}
        for state in data.states:
            if missing := set(surveyed.wave) - set(surveyed.wave[surveyed.state == state]):
                gaps.setdefault(tuple(sorted(missing)), []).append(state)
        mean = " A spec has the mean of any other years." if len(data.years) > 1 else ""
        for waves, states in gaps.items():
            yield (
                f"Nobody was interviewed in {some_of(states, 21)} in {waves_in_words(waves)} of "
                f"{year}, so no trips are counted there then.{mean}"
            )


def _unweighed(label: str, catch: pd.DataFrame) -> Iterator[str]:
    fish, is_weighed = catch.harvest * catch.weight, catch.harvest_lb > 0
    if not (unweighed := fish[~is_weighed].sum()):
        return
    text = (
        f"{percent_of(unweighed, fish.sum())} of the harvest of {label} has no weight (WGT_AB1), "
        "so its pounds are too low."
    )
    if weighed := fish[is_weighed].sum():
        pounds = (catch.harvest_lb * catch.weight).sum() * fish.sum() / weighed
        text += (
            f" At the mean of the fish weighed they would be {quantity(pounds, 'lb')}. A spec uses "
            "each state's mean."
        )
    yield capital(text)


def _unmeasured(label: str, catch: pd.DataFrame, sizes: pd.DataFrame) -> Iterator[str]:
    """Say so if the size files' fish are over 2% off the harvest in the `catch` of their waves."""
    harvest = (catch.harvest * catch.weight).sum()
    if harvest and abs(sizes.weight.sum() / harvest - 1) > 0.02:
        yield (
            f"The size files hold {sizes.weight.sum() / harvest:.0%} of the harvest of {label}, "
            "where they should hold all of it."
        )
