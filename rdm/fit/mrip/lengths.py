"""Catch at length and weight at length, from the fish that the survey measured."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from rdm.errors import OptionError
from rdm.fit.mrip.lender import Lender
from rdm.fit.mrip.selection import Selection
from rdm.utils.units import CM_PER_UNIT

FEWEST_MEASURED = 30
RELEASED_OVER_KEPT = 0.75  # in length: an assumption, where nothing is known of released fish


def measured(chosen: Selection, species: str, kept: bool = True) -> pd.DataFrame:
    """The fish that have a length, which the survey may have imputed."""
    sizes = chosen.data.sizes
    is_wanted = (sizes.species == species) & (sizes.kept == kept)
    return sizes[is_wanted & (sizes.length_cm > 0) & (sizes.weight > 0)]


def at_length(fish: pd.DataFrame, unit: str, step: float) -> pd.Series:
    """Fish, by the lower end of each length bin."""
    bins = np.floor(fish.length_cm / CM_PER_UNIT[unit] / step + 1e-9) * step
    return fish.weight.groupby(bins.round(6).rename("length")).sum()


class Lengths(NamedTuple):
    shares: pd.Series  # by length, adding up to 1
    source: str  # in words
    is_the_surveys: bool


def kept_lengths(chosen: Selection, lender: Lender, species: str, state: str) -> Lengths:
    fish = measured(chosen, species)
    own, twin = fish[fish.state == state], lender.same_species(species)
    if own.measured.sum() >= FEWEST_MEASURED:
        return Lengths(_shares(own, lender), "those measured in the state", True)
    if fish.measured.sum() >= FEWEST_MEASURED or (len(fish) and not twin):
        return Lengths(_shares(fish, lender), "those measured in all states, pooled", True)
    if not twin:
        raise OptionError(
            f"no {species.replace('_', ' ')} was measured in these files, and {lender.about.name} "
            "has none; add the size files, or name a fishery that has it as `like`"
        )
    return _lent(lender, twin.name, state, "harvest")


def released_lengths(chosen: Selection, lender: Lender, species: str, state: str) -> Lengths:
    if twin := lender.same_species(species):
        return _lent(lender, twin.name, state, "released")
    if (on_headboats := measured(chosen, species, kept=False)).measured.sum() >= FEWEST_MEASURED:
        return Lengths(_shares(on_headboats, lender), "those released from headboats", False)
    kept = measured(chosen, species)
    shorter = kept.assign(length_cm=kept.length_cm * RELEASED_OVER_KEPT)
    return Lengths(
        _shares(shorter, lender), f"{RELEASED_OVER_KEPT:.0%} of those of kept fish", False
    )


def _shares(fish: pd.DataFrame, lender: Lender) -> pd.Series:
    counts = at_length(fish, lender.about.length_unit, lender.about.length_step)
    return counts / counts.sum()


def _lent(lender: Lender, species: str, state: str, fate: str) -> Lengths:
    shares = pd.Series(
        lender.lengths(species, state, fate), lender.fishery.length_edges[:-1].round(6)
    )
    return Lengths(shares[shares > 1e-7], f"borrowed from the fishery {lender.about.name}", False)


def weight_at_length(chosen: Selection, species: str) -> tuple[float, float]:
    """a and b of kg = a x cm^b, by least squares on logs. With few fish, b is taken as 3."""
    fish = measured(chosen, species)
    weighed = fish[fish.weight_kg > 0]
    x, y = np.log(weighed.length_cm.to_numpy()), np.log(weighed.weight_kg.to_numpy())
    if not x.size:
        return 1e-5, 3.0  # the survey's pounds then set the level
    b = np.polyfit(x, y, 1)[0] if x.size >= FEWEST_MEASURED and x.std() > 0.05 else 3.0
    b = float(np.clip(b, 2.0, 4.0))
    return float(np.exp(np.mean(y - b * x))), b


def unlike_their_harvest(chosen: Selection) -> Iterator[str]:
    """The size files' fish add up to the harvest of their waves, unless some rows are missing."""
    sizes, catch = chosen.data.sizes[chosen.data.sizes.kept], chosen.data.catch
    for name, own in sizes.groupby("species"):
        has_sizes = pd.MultiIndex.from_frame(catch[["year", "wave"]]).isin(
            pd.MultiIndex.from_frame(own[["year", "wave"]])
        )
        harvest = (catch.harvest * catch.weight)[has_sizes & (catch.species == name)].sum()
        if harvest and abs(own.weight.sum() / harvest - 1) > 0.02:
            yield (
                f"The size files hold {own.weight.sum() / harvest:.0%} of the harvest of "
                f"{str(name).replace('_', ' ')}, where they should hold all of it."
            )
