"""A fleet's trips under catch limits: a linear programme (the dissertation, 2.17 to 2.19)."""

from collections.abc import Mapping
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator
from scipy import optimize, sparse

from rdm.errors import InputError, unknown
from rdm.fishery.description import Section
from rdm.utils.spelling import spelling_key

_Amount = Annotated[float, Field(ge=0, le=1e12)]


class Strategy(Section):
    """A way of fishing, with the days, dollars and catch by species of one trip."""

    label: str = ""
    days: Annotated[float, Field(ge=0.001, le=366)]
    revenue_usd: _Amount
    fuel_usd: _Amount = 0.0
    catch_kg: dict[str, _Amount] = Field(default_factory=dict)


class TrawlFleet(Section):
    days: _Amount  # in the year
    strategies: Annotated[tuple[str, ...], Field(min_length=1)]


class Trawl(Section):
    """Fleets, the strategies open to them, and a year's catch limits by species."""

    notice: str = ""
    limits_kg: dict[str, _Amount] = Field(default_factory=dict)
    strategies: Annotated[dict[str, Strategy], Field(min_length=1, max_length=200)]
    fleets: Annotated[dict[str, TrawlFleet], Field(min_length=1, max_length=2000)]

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        for name, fleet in self.fleets.items():
            for strategy in (each for each in fleet.strategies if each not in self.strategies):
                raise ValueError(f"fleet {name}: {unknown('strategy', strategy, self.strategies)}")
        if len(self.species) > 200:
            raise ValueError("it is over the limit of 200 species")
        spellings: dict[str, str] = {}
        for name in self.species:
            if (other := spellings.setdefault(spelling_key(name), name)) != name:
                raise ValueError(f"'{other}' and '{name}' look like one species; spell it one way")
        return self

    @property
    def species(self) -> list[str]:
        """Every species that is limited or caught, with the limited ones first."""
        caught = (name for each in self.strategies.values() for name in each.catch_kg)
        return list(dict.fromkeys([*self.limits_kg, *caught]))


class Plan(NamedTuple):
    profit_usd: float
    trips: dict[str, float]  # by strategy; how they split among fleets is seldom unique
    catch_kg: dict[str, float]
    shadow_usd_per_kg: dict[str, float]


def best_plan(trawl: Trawl) -> Plan:
    """Return the most profitable plan, with the gain from one more kilogram of each species.

    At a corner, such as a limit of zero, the solver's price may be that of one kilogram less. So a
    limit that binds is priced again, just above where it is.
    """
    plan = plan_under(trawl, trawl.limits_kg)
    shadows = dict.fromkeys(trawl.species, 0.0)
    for name, limit in trawl.limits_kg.items():
        if plan.shadow_usd_per_kg[name] > 0:
            eased = plan_under(trawl, {**trawl.limits_kg, name: limit * (1 + 1e-8) + 0.01})
            shadows[name] = eased.shadow_usd_per_kg[name]
    return plan._replace(shadow_usd_per_kg=shadows)


def plan_under(trawl: Trawl, limits_kg: Mapping[str, float]) -> Plan:
    """Solve the programme under these limits by species, with the solver's own shadow prices."""
    names, strategies, species = list(trawl.strategies), trawl.strategies.values(), trawl.species
    fleet, strategy = np.array(
        [
            (at, names.index(name))
            for at, each in enumerate(trawl.fleets.values())
            for name in each.strategies
        ]
    ).T
    profit, days = np.array(
        [(each.revenue_usd - each.fuel_usd, each.days) for each in strategies]
    ).T
    catch = np.array([[each.catch_kg.get(name, 0.0) for each in strategies] for name in species])
    catch = catch.reshape(len(species), len(names))
    limited = sparse.coo_array(catch[[species.index(name) for name in limits_kg]][:, strategy])
    at_sea = sparse.coo_array((days[strategy], (fleet, np.arange(fleet.size))))
    found = optimize.linprog(
        -profit[strategy],
        sparse.vstack([limited, at_sea]),
        [*limits_kg.values(), *(each.days for each in trawl.fleets.values())],
        method="highs",
    )
    if not found.success:
        raise InputError(
            "the fleet's programme did not converge; check that its figures are in like units"
        )
    trips = np.bincount(strategy, np.maximum(found.x, 0.0), len(names))
    return Plan(
        float(profit @ trips),
        dict(zip(names, trips.tolist(), strict=True)),
        dict(zip(species, (catch @ trips).tolist(), strict=True)),
        dict(zip(limits_kg, np.abs(found.ineqlin.marginals).tolist(), strict=False)),
    )
