"""A target: the most that one species' harvest or removals may be."""

import math
from dataclasses import dataclass
from typing import Any

from rdm.errors import InputError
from rdm.fishery.description import Limit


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
