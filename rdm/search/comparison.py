"""Options side by side, all under the same assumptions."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from rdm.demand.engine import Engine
from rdm.demand.measures import IN_COMPARISONS, MEASURES
from rdm.demand.result import YearResult
from rdm.demand.uncertainty import intervals
from rdm.demand.uncertainty.intervals import Draws
from rdm.errors import InputError
from rdm.fishery.description import Limit
from rdm.fishery.fishery import Fishery
from rdm.regulations import schedule
from rdm.regulations.in_words import place_in_words, rule_lines
from rdm.regulations.rules import schedules
from rdm.scenarios.assumptions import Assumptions
from rdm.scenarios.scenario import Focus
from rdm.scenarios.workshop import Option, Options
from rdm.search.targets import ResolvedTarget
from rdm.stock import projection
from rdm.utils.progress import Progress

CHANCE_UNDER = "chance_under"  # the key of a row that gives the chance of staying under a limit


class ComparedMeasure(NamedTuple):
    """One row of a comparison: a figure for each option."""

    name: str  # as people read it
    unit: str  # "$", "%" or a word
    values: list[float]  # by option; NaN where the figure does not exist
    decimals: int = 0
    key: str = ""  # its name in `MEASURES`, or `CHANCE_UNDER`, or else empty


@dataclass(frozen=True, eq=False)
class Comparison:
    """Several options' results and draws, in order. Changes are measured from the first option."""

    engine: Engine
    assumptions: Assumptions
    options: Options
    limits: tuple[Limit, ...]
    results: list[YearResult]
    draws: list[Draws]
    futures: list[projection.Trajectories]  # by option; none if the fishery has no stock
    targets: tuple[ResolvedTarget, ...]
    targets_from: str  # the name of the rules that their percents are measured from

    @property
    def fishery(self) -> Fishery:
        """The fishery that the options are for."""
        return self.engine.fishery

    @property
    def names(self) -> list[str]:
        """The options' names, in order."""
        return [option.name for option in self.options]

    @cached_property
    def ssb_mt(self) -> dict[str, list[float]]:
        """The spawning stock at the end of the projection, by species and option."""
        found: dict[str, list[float]] = {}
        for future in self.futures:
            for species in future.stocks:
                found.setdefault(species, []).append(float(future.now[species, "ssb_mt"][0, -1]))
        return found

    def stock_warnings(self, option: int, species: str) -> list[str]:
        """List the cautions on one species' projection under the option at that position."""
        return self.futures[option].warnings(species) if species in self.ssb_mt else []

    @cached_property
    def species_at_issue(self) -> list[str]:
        """The species that have a target, or whose rules differ between the options."""
        with_target = {each.target.species for each in self.targets}
        return [
            name for name in self.fishery.species if name in with_target or self.differences(name)
        ]

    @cached_property
    def species(self) -> list[str]:
        """The species to show: those at issue, and then the others that anglers fish for."""
        fished_for = (each.name for each in self.fishery.about.species if each.targeted)
        return list(dict.fromkeys([*self.species_at_issue, *fished_for]))

    @cached_property
    def measures(self) -> list[ComparedMeasure]:
        """Every row of the comparison: those of trips, and then each species' own."""
        fishery, shown = self.fishery, [MEASURES[name] for name in IN_COMPARISONS]
        found = [self.measure(each.name) for each in shown if not each.by_species]
        for species in self.species:
            label = f"{fishery.label('species', species)}: "
            found += [self.measure(each.name, species) for each in shown if each.by_species]
            days = [self._open_days(option, species) for option in self.options]
            found.append(ComparedMeasure(f"{label}average season", "days", days))
            for limit in self.limits:
                if limit.species == species:
                    chances = [100 * draws.chance_under(limit) for draws in self.draws]
                    name = f"{label}chance of staying under the {limit.label}"
                    found.append(ComparedMeasure(name, "%", chances, key=CHANCE_UNDER))
            if species in self.ssb_mt:
                year = fishery.about.first_projected_year + projection.YEARS
                found.append(
                    ComparedMeasure(f"{label}spawning stock in {year}", "mt", self.ssb_mt[species])
                )
        return found

    def measure(self, name: str, species: str = "") -> ComparedMeasure:
        """Return the row of one of `MEASURES`. Give a species if the measure counts fish."""
        measure, focus = MEASURES[name], Focus(species or self.species[0])
        label, scale = measure.label, 100 if measure.unit == "%" else 1
        if species:
            label = f"{self.fishery.label('species', species)}: {label.lower()}"
        values = [scale * result.figure(name, focus) for result in self.results]
        return ComparedMeasure(label, measure.short_unit, values, measure.decimals, name)

    def by_stratum(self, measure: str, species: str) -> pd.DataFrame:
        """Tabulate a measure, with a row for each area and mode and a column for each option."""
        fishery = self.fishery
        columns = [result.by_stratum(measure, species).ravel() for result in self.results]
        strata = [
            fishery.names.area_and_mode(area, mode)
            for area in fishery.areas
            for mode in fishery.modes
        ]
        return pd.DataFrame(np.transpose(columns), strata, self.names)

    def differences(self, species: str) -> dict[str, list[str]]:
        """Word each option's rule, for the areas and modes where the options differ."""
        sets = [option.rules for option in self.options]
        every = {
            line.label: [place_in_words(rules, line.place) for rules in sets]
            for line in rule_lines(species, *sets)
        }
        return {where: rules for where, rules in every.items() if len(set(rules)) > 1}

    def _open_days(self, option: Option, species: str) -> float:
        places = Focus(species).places(self.fishery)
        return float(np.mean([schedule.open_days(schedules(option.rules)[p]) for p in places]))


def compare(
    engine: Engine,
    assumptions: Assumptions,
    options: Options,
    limits: tuple[Limit, ...],
    progress: Progress | None = None,
    targets: tuple[ResolvedTarget, ...] = (),
    targets_from: str = "the status quo",
) -> Comparison:
    """Run, draw and project each option, and measure each from the first."""
    against, results, draws, futures = options[0].rules, [], [], []
    before = engine.run(against, assumptions)
    for option in options:
        results.append(engine.run(option.rules, assumptions).measured_against(before))
        draws.append(intervals.draw(engine, option.rules, assumptions, against))
        with suppress(InputError):  # a fishery may have no stock to project
            future = projection.project(engine, option.rules, assumptions, against, replicates=0)
            futures.append(future)
        if progress:
            progress(len(results) / len(options))
    return Comparison(
        engine, assumptions, options, limits, results, draws, futures, targets, targets_from
    )
