"""The result of `Model.project` and `rdm project`."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from rdm.demand.measures import MEASURES
from rdm.demand.uncertainty.intervals import QUANTILES
from rdm.fishery.description import Limit
from rdm.reports.tables import Block, Table
from rdm.results.base import Answer, Question
from rdm.stock.projection import project
from rdm.utils.arrays import Floats
from rdm.utils.formatting import chance, in_full
from rdm.utils.progress import Progress

_FIGURES = ("ssb_mt", "harvest_lb", "removals_lb", "commercial_mt", "fishing_mortality")


class Projection(Answer):
    """Years to come under one set of rules. Get one from `Model.project`."""

    def __init__(
        self, question: Question, years: int, replicates: int, progress: Progress | None
    ) -> None:
        engine, rules, assumptions = question.engine, question.rules, question.assumptions
        self._future = project(
            engine, rules, assumptions, question.compared_rules, years, replicates, progress
        )
        first_year = engine.run(rules, assumptions)
        self._cautions = question.notes + question.unmodelled + first_year.warnings
        self._compared_label = question.compared_label

    def __repr__(self) -> str:
        return f"<Projection: {self._future.years[0]} to {self._future.years[-1]}>"

    @property
    def warnings(self) -> list[str]:
        """Notes on the input, the model's weaknesses, and any trouble that the stock runs into."""
        fishery, limits = self._future.fishery, filter(None, map(self._limit, self._future.stocks))
        return self._cautions + self._future.warnings() + fishery.expiry_cautions(limits)

    def _limit(self, species: str) -> Limit | None:
        return next((x for x in self._future.fishery.about.limits if x.species == species), None)

    def table(self) -> pd.DataFrame:
        """Tabulate by year the median and 80% interval of each figure and its paired change."""
        future, frames = self._future, []
        for (species, measure), now in future.now.items():
            if not species or measure in _FIGURES:
                sides = {"": now, "change_": now - future.before[species, measure]}
                columns = {
                    prefix + name: np.quantile(values, quantile, axis=0)
                    for prefix, values in sides.items()
                    for name, quantile in QUANTILES.items()
                }
                keys = {"year": future.years, "species": species, "measure": measure}
                frames.append(pd.DataFrame({**keys, **columns}))
        return pd.concat(frames, ignore_index=True)

    def to_dict(self) -> dict[str, Any]:
        """Return each year's medians and chances, as `rdm project --format json` prints them."""
        future = self._future
        medians = {key: np.median(values, axis=0) for key, values in future.now.items()}
        series = {}
        for name in future.stocks:
            limit = self._limit(name)
            series[name] = {key: medians[name, key] for key in (*_FIGURES, "numbers_at_age")}
            series[name].update({f"chance_{k}": v for k, v in future.chances(name, limit).items()})
        years = [
            {
                "year": year,
                **{key: float(values[n]) for (name, key), values in medians.items() if not name},
                "species": {
                    name: {key: values[n].tolist() for key, values in figures.items()}
                    for name, figures in series.items()
                },
            }
            for n, year in enumerate(future.years)
        ]
        points = {name: future.reference(name)._asdict() for name in future.stocks}
        said = {"warnings": self.warnings, "notice": self._future.fishery.notice}
        return {"years": years, "reference_points": points, **said}

    def _blocks(self) -> list[Block]:
        future = self._future
        trips, benefit = MEASURES["trips"], MEASURES["angler_benefit_usd"]
        anglers = {
            trips.label: _medians(future.now["", trips.name], trips.in_full),
            benefit.heading: _medians(future.now["", benefit.name], benefit.in_full),
        }
        blocks: list[Block] = [f"{future.fishery.about.title}: medians", self._by_year(anglers)]
        for name in future.stocks:
            blocks += [future.fishery.label("species", name), self._by_year(self._columns(name))]
        return blocks

    def _columns(self, species: str) -> dict[str, list[str]]:
        future = self._future
        ssb_mt = future.now[species, "ssb_mt"]
        has_replicates = len(ssb_mt) > 1
        columns = {"Spawning biomass (mt)": _medians(ssb_mt)}
        if has_replicates:
            ends = np.quantile(ssb_mt, [QUANTILES["low"], QUANTILES["high"]], axis=0)
            columns["80% interval"] = [f"{low:,.0f} to {high:,.0f}" for low, high in ends.T]
        columns[f"{self._compared_label} (mt)"] = _medians(future.before[species, "ssb_mt"])
        removals = MEASURES["removals_lb"]
        columns[f"Anglers' {removals.heading.lower()}"] = _medians(
            future.now[species, removals.name], removals.in_full
        )
        if has_replicates:
            for event, shares in future.chances(species, None).items():
                columns[event.capitalize()] = list(map(chance, shares))
        return columns

    def _by_year(self, columns: dict[str, list[str]]) -> Table:
        years = map(str, self._future.years)
        return Table(["Year", *columns], list(zip(years, *columns.values(), strict=True)))


def _medians(by_replicate: Floats, write: Callable[[float], str] = in_full) -> list[str]:
    return [write(value) for value in np.median(by_replicate, axis=0)]
