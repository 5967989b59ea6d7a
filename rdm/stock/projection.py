"""A scenario's future beside another's, and what can be read from the pair."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rdm.demand.availability import stocks_under
from rdm.demand.engine import Engine
from rdm.demand.parameter_draws import BATCH
from rdm.demand.uncertainty import QUANTILES, Progress
from rdm.errors import InputError, whole_number
from rdm.fishery.description import Limit
from rdm.fishery.fishery import Fishery
from rdm.fishery.stock import Stock
from rdm.regulations.rules import Rules
from rdm.scenarios.assumptions import MAX_YEARS, Assumptions
from rdm.stock import coupled
from rdm.stock.coupled import Paths
from rdm.stock.reference import ReferencePoints, reference_points
from rdm.utils.arrays import Bools, Floats

YEARS = 5
REPLICATES = 100
MAX_REPLICATES = 5000
_COLLAPSE = 0.05  # of the target
_SHORT = 0.01  # of a catch; less than this is passed over
_FIGURES = ("ssb_mt", "harvest_lb", "removals_lb", "commercial_mt", "fishing_mortality")


@dataclass(frozen=True, eq=False)
class Futures:
    """Replicate for replicate, `now` and `before` share a world and their luck."""

    fishery: Fishery
    assumptions: Assumptions
    now: Paths
    before: Paths

    @property
    def years(self) -> list[int]:
        return [self.fishery.about.year + n for n in range(self.now["", "trips"].shape[1])]

    @property
    def stocks(self) -> Mapping[str, Stock]:
        stocks = stocks_under(self.fishery, self.assumptions.assessment, self.assumptions.effort)
        return {name: stocks[name] for name in coupled.projected(stocks)}

    def reference(self, species: str) -> ReferencePoints:
        return reference_points(coupled.projected(self.stocks)[species], self.fishery.about.year)

    def chances(self, species: str, limit: Limit | None, before: bool = False) -> dict[str, Floats]:
        """By year, the share of replicates that are overfished, overfishing and over the limit."""
        paths, points = self.before if before else self.now, self.reference(species)
        events = {
            "overfished": paths[species, "ssb_mt"] < points.overfished_mt,
            "overfishing": paths[species, "fishing_mortality"] > points.overfishing_f,
        }
        if limit is not None:
            events["over_limit"] = paths[species, f"{limit.measure}_lb"] > limit.pounds
        return {name: happens.mean(axis=0) for name, happens in events.items()}

    def warnings(self) -> list[str]:
        found = []
        for name in self.stocks:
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
        share = f"In {count} of {replicates} futures, starting" if replicates > 1 else "Starting"
        return f"{share} in {first}{' at the earliest' * (replicates > 1)}, {text}."


class Projection:
    """Years to come under one set of rules. Get one from `Model.project`."""

    def __init__(self, futures: Futures, cautions: list[str]) -> None:
        self._futures, self._cautions = futures, cautions

    def __repr__(self) -> str:
        return f"<Projection: {self._futures.years[0]} to {self._futures.years[-1]}>"

    @property
    def warnings(self) -> list[str]:
        return self._cautions + self._futures.warnings()

    def table(self) -> pd.DataFrame:
        """By year, the 80% interval and median of each figure, and of its paired change."""
        futures, frames = self._futures, []
        for (species, measure), now in futures.now.items():
            if not species or measure in _FIGURES:
                sides = {"": now, "change_": now - futures.before[species, measure]}
                columns = {
                    prefix + name: np.quantile(values, quantile, axis=0)
                    for prefix, values in sides.items()
                    for name, quantile in QUANTILES.items()
                }
                keys = {"year": futures.years, "species": species, "measure": measure}
                frames.append(pd.DataFrame({**keys, **columns}))
        return pd.concat(frames, ignore_index=True)

    def to_dict(self) -> dict[str, Any]:
        """Each year's medians and chances, as `rdm project --format json` prints them."""
        futures = self._futures
        medians = {key: np.median(values, axis=0) for key, values in futures.now.items()}
        series = {}
        for name in futures.stocks:
            limit = next((x for x in futures.fishery.about.limits if x.species == name), None)
            series[name] = {key: medians[name, key] for key in (*_FIGURES, "numbers_at_age")}
            series[name].update({f"chance_{k}": v for k, v in futures.chances(name, limit).items()})
        years = [
            {
                "year": year,
                **{key: float(values[n]) for (name, key), values in medians.items() if not name},
                "species": {
                    name: {key: values[n].tolist() for key, values in figures.items()}
                    for name, figures in series.items()
                },
            }
            for n, year in enumerate(futures.years)
        ]
        points = {name: futures.reference(name)._asdict() for name in futures.stocks}
        return {"years": years, "reference_points": points, "warnings": self.warnings}


def project(
    engine: Engine,
    rules: Rules,
    assumptions: Assumptions,
    against: Rules,
    years: int = YEARS,
    replicates: int = REPLICATES,
    progress: Progress | None = None,
) -> Futures:
    """The rules hold from the baseline year on. No replicates gives the central estimate."""
    whole_number("years", years, 0, MAX_YEARS)
    whole_number("replicates", replicates, 0, MAX_REPLICATES)
    if not coupled.projected(engine.fishery.stocks):
        raise InputError(
            f"{engine.fishery.about.name} has no stock that can be projected: its `stocks` key "
            "lists none"
        )
    batches: list[int | None] = [*range(-(-replicates // BATCH))] if replicates else [None]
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
    return Futures(engine.fishery, assumptions, now, before)
