"""A target: the most that one species' harvest or removals may be."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from rdm.demand.engine import Engine
from rdm.demand.result import YearResult
from rdm.demand.uncertainty import intervals
from rdm.errors import InputError
from rdm.fishery.description import Limit
from rdm.regulations.rules import Rules
from rdm.scenarios.assumptions import Assumptions
from rdm.scenarios.scenario import Focus
from rdm.utils.arrays import Floats, ratio
from rdm.utils.cache import cached

ROUNDING = 1 + 1e-11  # so that rules exactly on a limit count as under it


@dataclass(frozen=True)
class Target:
    """At most these pounds or, with a `chance`, at least that chance of staying under them."""

    species: str
    measure: str  # harvest or removals
    pounds: float
    chance: float | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.pounds < math.inf:
            raise InputError("a target must come to some number of pounds, zero or more")
        if self.chance is not None and not 0 < self.chance < 1:
            raise InputError("a chance must be over 0% and under 100%")

    def as_limit(self) -> Limit:
        fields: dict[str, Any] = {
            "species": self.species,
            "measure": self.measure,
            "pounds": self.pounds,
        }
        return Limit.model_construct(label="limit", source="", **fields)

    def by_stratum(self, result: YearResult) -> Floats:
        """The pounds that count toward it, by area and mode."""
        return result.by_stratum(f"{self.measure}_lb", self.species)


@cached
def ceiling_lb(engine: Engine, assumptions: Assumptions, rules: Rules, target: Target) -> float:
    """The central pounds at which rules like these would just have the target's chance, if any."""
    if target.chance is None:
        return target.pounds
    measure, focus = f"{target.measure}_lb", Focus(target.species)
    drawn = intervals.draw(engine, rules, assumptions, rules).of(measure, focus)
    central = engine.run(rules, assumptions).figure(measure, focus)
    high = np.quantile(drawn, target.chance, method="inverted_cdf")
    return target.pounds * float(ratio(central, high, otherwise=1.0))
