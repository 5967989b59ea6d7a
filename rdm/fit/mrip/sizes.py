"""Catch at length and weight at length, from the fish that the survey measured."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from rdm.errors import OptionError
from rdm.fishery.description import Source
from rdm.fit.mrip.donor_fishery import DonorFishery, borrowed_weights
from rdm.fit.mrip.selection import Selection
from rdm.utils.formatting import some_of
from rdm.utils.units import CM_PER_UNIT

_FEWEST_MEASURED = 30
_RELEASED_OVER_KEPT = 0.75  # in length: an assumption, where nothing is known of released fish
_Basis = Literal["fitted", "assumption"]
_FORK_LENGTH = (
    " They are to the fork of the tail, which for some fish is short of the total length that "
    "rules use."
)


def measured(chosen: Selection, species: str, kept: bool = True) -> pd.DataFrame:
    """Return a species' kept (or released) fish that have a length, measured or imputed."""
    sizes = chosen.data.sizes
    is_wanted = (sizes.species == species) & (sizes.kept == kept)
    return sizes[is_wanted & (sizes.length_cm > 0) & (sizes.weight > 0)]


def at_length(fish: pd.DataFrame, unit: str, step: float) -> pd.Series:
    """Return weighted numbers of fish by the lower end of bins `step` wide, in "in" or "cm"."""
    bins = np.floor(fish.length_cm / CM_PER_UNIT[unit] / step + 1e-9) * step
    return fish.weight.groupby(bins.round(6).rename("length")).sum()


class Lengths(NamedTuple):
    """The length distribution of kept or released fish, and where it came from."""

    shares: pd.Series  # by length, adding up to 1
    source: str  # in words
    basis: _Basis


class Sizes(NamedTuple):
    """A spec's tables of lengths and weights, and their sources."""

    lengths: pd.DataFrame  # state, species, length, fish
    weights: pd.DataFrame  # state, species, month, a, b
    kept: dict[tuple[str, str], pd.Series]  # by state and survey name: kept fish's shares by length
    sources: list[Source]


def size_tables(
    chosen: Selection, donor: DonorFishery, catch: pd.DataFrame, names: Mapping[str, str]
) -> Sizes:
    """Build a spec's catch at length and weight at length, for each state and species in `catch`.

    `names` maps the survey's names to the new fishery's. Lengths are in the donor's unit.
    """
    lengths, weights, kept_shares = [], [], {}
    used: dict[tuple[str, str, _Basis], list[str]] = {}  # the places, by fate, source and basis
    sums = catch.groupby(["state", "species"], observed=True)[["harvest", "released"]].sum()
    for (state, name), harvest, releases in sums.itertuples():
        kept = _kept_lengths(chosen, donor, name, state)
        released = _released_lengths(chosen, donor, name, state)
        fish = (kept.shares * harvest).add(released.shares * releases, fill_value=0)
        lengths += [(state, names[name], *each) for each in fish[fish > 0].items()]
        kept_shares[state, name] = kept.shares
        for fate, (_, source, basis) in (("kept", kept), ("released", released)):
            used.setdefault((fate, source, basis), []).append(
                f"{name.replace('_', ' ')} in {state}"
            )
        if match := donor.matching_species(name):
            by_month = borrowed_weights(donor, match.name, state)
        else:
            by_month = [(month, *_weight_at_length(chosen, name)) for month in range(1, 13)]
        weights += [(state, names[name], *each) for each in by_month]
    sources = []
    for (fate, source, basis), places in used.items():
        is_only = sum(key[0] == fate for key in used) == 1
        detail = f"They are {source}" + ("." if is_only else f", for {some_of(places, 12)}.")
        detail += _FORK_LENGTH if basis == "fitted" else ""
        sources.append(Source(what=f"Lengths of {fate} fish", basis=basis, detail=detail))
    return Sizes(
        pd.DataFrame(lengths, columns=["state", "species", "length", "fish"]),
        pd.DataFrame(weights, columns=["state", "species", "month", "a", "b"]),
        kept_shares,
        sources,
    )


def _kept_lengths(chosen: Selection, donor: DonorFishery, species: str, state: str) -> Lengths:
    fish = measured(chosen, species)
    own, match = fish[fish.state == state], donor.matching_species(species)
    if own.measured.sum() >= _FEWEST_MEASURED:
        return Lengths(_shares(own, donor), "those measured in the state", "fitted")
    if fish.measured.sum() >= _FEWEST_MEASURED or (len(fish) and not match):
        return Lengths(_shares(fish, donor), "those measured in all states, pooled", "fitted")
    if not match:
        raise OptionError(
            f"no {species.replace('_', ' ')} was measured in these files, and {donor.about.name} "
            "has none; add the size files, or name a fishery that has it as `like`"
        )
    return _borrowed_lengths(donor, match.name, state, "harvest")


def _released_lengths(chosen: Selection, donor: DonorFishery, species: str, state: str) -> Lengths:
    if match := donor.matching_species(species):
        return _borrowed_lengths(donor, match.name, state, "released")
    if (on_headboats := measured(chosen, species, kept=False)).measured.sum() >= _FEWEST_MEASURED:
        return Lengths(_shares(on_headboats, donor), "those released from headboats", "assumption")
    kept = measured(chosen, species)
    shorter = kept.assign(length_cm=kept.length_cm * _RELEASED_OVER_KEPT)
    return Lengths(
        _shares(shorter, donor), f"{_RELEASED_OVER_KEPT:.0%} of those of kept fish", "assumption"
    )


def _shares(fish: pd.DataFrame, donor: DonorFishery) -> pd.Series:
    counts = at_length(fish, donor.about.length_unit, donor.about.length_step)
    return counts / counts.sum()


def _borrowed_lengths(donor: DonorFishery, species: str, state: str, fate: str) -> Lengths:
    shares = pd.Series(
        donor.lengths(species, state, fate), donor.fishery.length_edges[:-1].round(6)
    )
    return Lengths(
        shares[shares > 1e-7], f"borrowed from the fishery {donor.about.name}", "assumption"
    )


def _weight_at_length(chosen: Selection, species: str) -> tuple[float, float]:
    """Fit a and b of kg = a x cm^b by least squares on logs. With few fish, b is taken as 3."""
    fish = measured(chosen, species)
    weighed = fish[fish.weight_kg > 0]
    x, y = np.log(weighed.length_cm.to_numpy()), np.log(weighed.weight_kg.to_numpy())
    if not x.size:
        return 1e-5, 3.0  # the survey's pounds then set the level
    b = np.polyfit(x, y, 1)[0] if x.size >= _FEWEST_MEASURED and x.std() > 0.05 else 3.0
    b = float(np.clip(b, 2.0, 4.0))
    return float(np.exp(np.mean(y - b * x))), b
