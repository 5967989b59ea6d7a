"""A scenario's future beside another's, and what can be read from the pair."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from rdm.demand.engine import Engine
from rdm.demand.measures import MEASURES
from rdm.demand.result import in_focus
from rdm.demand.trips.availability import stocks_under
from rdm.demand.uncertainty.intervals import DRAWS, Draws, draw
from rdm.demand.uncertainty.parameter_draws import BATCH
from rdm.errors import InputError, whole_number
from rdm.fishery.description import Limit
from rdm.fishery.fishery import Fishery
from rdm.fishery.stock import Stock
from rdm.regulations.rules import Rules
from rdm.scenarios.assumptions import MAX_YEARS, Assumptions
from rdm.scenarios.scenario import Focus
from rdm.stock import coupled
from rdm.stock.coupled import Paths
from rdm.stock.reference import ReferencePoints, reference_points
from rdm.utils.arrays import Bools, Floats, ratio
from rdm.utils.progress import Progress

YEARS = 5
REPLICATES = 100
MAX_REPLICATES = 5000
_COLLAPSE = 0.05  # of the target
_SHORT = 0.01  # of a catch; less than this is passed over


@dataclass(frozen=True, eq=False)
class Trajectories:
    """Two sets of rules projected with the same parameter draws, recruits and survival."""

    fishery: Fishery
    assumptions: Assumptions
    now: Paths
    before: Paths

    @property
    def years(self) -> list[int]:
        """The calendar years, from the baseline year on."""
        return [
            self.fishery.about.first_projected_year + n
            for n in range(self.now["", "trips"].shape[1])
        ]

    @property
    def stocks(self) -> Mapping[str, Stock]:
        """The projected stocks by species, under the assumed assessment and effort."""
        stocks = stocks_under(self.fishery, self.assumptions.assessment, self.assumptions.effort)
        return {name: stocks[name] for name in coupled.projected(stocks)}

    def reference(self, species: str) -> ReferencePoints:
        """Return the reference points of one projected stock."""
        return reference_points(coupled.projected(self.stocks)[species], self.fishery.about.year)

    def chances(self, species: str, limit: Limit | None, before: bool = False) -> dict[str, Floats]:
        """Return the share of replicates overfished, overfishing and over the limit, by year."""
        paths, points = self.before if before else self.now, self.reference(species)
        events = {
            "overfished": paths[species, "ssb_mt"] < points.overfished_mt,
            "overfishing": paths[species, "fishing_mortality"] > points.overfishing_f,
        }
        if limit is not None:
            events["over_limit"] = paths[species, f"{limit.measure}_lb"] > limit.pounds
        return {name: happens.mean(axis=0) for name, happens in events.items()}

    def warnings(self, species: str | None = None) -> list[str]:
        """List the `troubles` and the `stock_cautions`, for one stock or all."""
        return self.troubles(species) + stock_cautions(self.fishery, species)

    def troubles(self, species: str | None = None) -> list[str]:
        """List what goes wrong in any replicate, such as a collapse, for one stock or all."""
        found = []
        for name in [species] if species else self.stocks:
            label = self.fishery.label("species", name).lower()
            quota = self.assumptions.commercial_quota_mt[self.fishery.species.index(name)]
            short = self.now[name, "removals_short_lb"] > _SHORT * self.now[name, "removals_lb"]
            events = {
                f"the {label} stock has collapsed, to under {_COLLAPSE:.0%} of its target": (
                    self.now[name, "ssb_mt"] < _COLLAPSE * self.reference(name).target_mt
                ),
                f"there are too few {label} to fill the commercial quota": (
                    self.now[name, "commercial_mt"] < (1 - _SHORT) * quota
                ),
                f"anglers would take more {label} of some ages than there are, so their removals "
                "are cut short and their trips and benefit are overstated": short,
            }
            found += [
                self._when(happens, text) for text, happens in events.items() if happens.any()
            ]
        return found

    def _when(self, happens: Bools, text: str) -> str:
        count, replicates = int(happens.any(axis=1).sum()), len(happens)
        first = self.years[int(happens.any(axis=0).argmax())]
        if replicates == 1:
            return f"Starting in {first}, {text}."
        return f"In {count} of {replicates} futures, starting in {first} at the earliest, {text}."


def stock_cautions(fishery: Fishery, species: str | None = None) -> list[str]:
    """List the cautions that a fishery attaches to any projection of one stock, or of all."""
    stocks = (each for each in fishery.about.stocks if species in (None, each.species))
    cautions = [*(each.caution for each in stocks), fishery.stock_notice]
    return list(dict.fromkeys(filter(None, cautions)))


def project(
    engine: Engine,
    rules: Rules,
    assumptions: Assumptions,
    against: Rules,
    years: int = YEARS,
    replicates: int = REPLICATES,
    progress: Progress | None = None,
) -> Trajectories:
    """Hold two sets of rules from the baseline year on, in the same replicates.

    Args:
        engine, rules, assumptions: The scenario.
        against: The rules that angler benefit is measured from.
        years: How many after the baseline year.
        replicates: How many. 0 gives the central estimate, with average recruitment.
        progress: Told the share that is done.
    """
    whole_number("years", years, 0, MAX_YEARS)
    whole_number("replicates", replicates, 0, MAX_REPLICATES)
    if not coupled.projected(engine.fishery.stocks):
        raise InputError(
            f"{engine.fishery.about.name} has no stock that can be projected: its `stocks` key "
            "lists none"
        )
    batches: list[int | None] = [*range(math.ceil(replicates / BATCH))] if replicates else [None]
    pairs = []
    for batch in batches:
        pairs.append(
            [coupled.paths(engine, r, assumptions, years, batch) for r in (rules, against)]
        )
        if progress:
            progress(len(pairs) / len(batches))
    now, before = (
        {key: np.concatenate([each[key] for each in side])[: replicates or 1] for key in side[0]}
        for side in zip(*pairs, strict=True)
    )
    now["", "angler_benefit_usd"] -= before["", "angler_benefit_usd"]
    before["", "angler_benefit_usd"][:] = 0
    if replicates and assumptions.model_error == "yes":
        _add_model_error(
            draw(engine, rules, assumptions, against, draws=min(replicates, DRAWS)), now, before
        )
    return Trajectories(engine.fishery, assumptions, now, before)


def _add_model_error(
    year: Draws, now: dict[tuple[str, str], Floats], before: dict[tuple[str, str], Floats]
) -> None:
    """Give each replicate the model's error that the same draw of a single year has.

    The error goes into anglers' reported figures in every year, but not into what the stock loses.
    """
    fishery, plain = year.fishery, year.without_model_error or year
    for side, with_error, without in (
        (now, year.now, plain.now),
        (before, year.before, plain.before),
    ):
        for (species, name), values in side.items():
            if measure := MEASURES.get(name.replace("_short", "")):
                focus = Focus(species or fishery.species[0])
                new, old = (
                    measure.formula(in_focus(fishery, each, focus))
                    for each in (with_error, without)
                )
                values *= np.resize(ratio(new, old, otherwise=1.0), len(values))[:, None]
