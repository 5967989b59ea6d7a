"""A stock's OFL and ABC in the baseline year, and the anglers' part of them."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from rdm.demand.engine import Engine
from rdm.errors import InputError
from rdm.fishery.description import Limit
from rdm.fishery.fishery import Fishery
from rdm.fishery.stock import Biology
from rdm.limits.control_rules import (
    ALPHA,
    Catches,
    Status,
    control_rule,
    least_loss_rate,
    rebuilding_cautions,
)
from rdm.scenarios.assumptions import Assumptions
from rdm.scenarios.scenario import Focus
from rdm.stock import coupled, projection, reference
from rdm.stock.recruitment import history
from rdm.stock.reference import ReferencePoints
from rdm.utils.arrays import Floats, ratio
from rdm.utils.formatting import quantity
from rdm.utils.units import LB_PER_MT

_TIER_6_YEARS = range(1978, 1996)
_WELL_OVER = 1.25


@dataclass(frozen=True)
class Policy:
    """A control rule by name, its settings, and the anglers' share of the ABC."""

    rule: str = "pstar-2020"
    recreational_share: float | None = None  # by default the fishery's
    cv: float = 1.0  # of the OFL, for the risk policy
    f_cv: float = 0.3  # of FMSY, for tier 1
    risk_aversion: float = 1.0  # for tier 1
    alpha: float = ALPHA  # for tiers 1 to 3

    def __post_init__(self) -> None:
        control_rule(self.rule)
        if not (
            0 <= (self.recreational_share or 0) <= 1 and 0 <= self.cv <= 10 and 0 <= self.f_cv <= 10
        ):
            raise InputError("a share must be from 0 to 1, and a CV from 0 to 10")

    def share(self, biology: Biology) -> float:
        """Return the anglers' share of the ABC, from 0 to 1: the policy's, or else the stock's."""
        own = self.recreational_share
        return biology.settings.recreational_share if own is None else own


def managed_species(fishery: Fishery, species: str | None) -> str:
    """Resolve the name of a species whose stock can be projected, by default the first such."""
    known = list(coupled.projected(fishery.stocks))
    species = None if species is None else fishery.names.resolve("species", species)
    if not known or species not in (None, *known):
        which = f"use one of: {', '.join(known)}" if known else f"{fishery.about.name} has none"
        raise InputError(f"this needs a stock that can be projected; {which}")
    return species or known[0]


def usual_rule(fishery: Fishery, species: str) -> str:
    """Return the name of the control rule that the fishery gives a species' stock."""
    return next(stock.control_rule for stock in fishery.about.stocks if stock.species == species)


def highest_tier(biology: Biology) -> tuple[int, str]:
    """Return the highest tier of Amendment 44 that the stock's data support, and the reason."""
    if biology.settings.f_msy and biology.settings.ssb_msy_mt:
        return 2, "Tier 1 needs the spread of the best fishing rate, which we can only assume"
    return 3, "Tier 2 needs an assessment’s target and best fishing rate"


def average_catch_mt(biology: Biology) -> float:
    """Return the mean catch of 1978 to 1995, or else of all known years, or else NaN."""
    known = ~np.isnan(biology.catch_mt)
    early = known & np.isin(biology.recruit_years, _TIER_6_YEARS)
    catches = biology.catch_mt[early if early.any() else known]
    return float(catches.mean()) if catches.size else np.nan


def status(
    biology: Biology,
    numbers: Floats,
    ssb_mt: float,
    recruits: float,
    points: ReferencePoints,
    policy: Policy,
) -> Status:
    """Gather what the control rules need, with all fishing at the commercial selectivity.

    `numbers` are fish by age on 1 January, and `recruits` the fish in an average year class.
    """
    return Status(
        biomass=ssb_mt,
        target=points.target_mt,
        unfished=reference.spawners_per_recruit_kg(biology, 0.0) * recruits / 1000,
        catch_at=lambda f: reference.catch_mt(biology, numbers, f),
        f_msy=(f_msy := points.overfishing_f),
        f_abc=least_loss_rate(f_msy, f_msy / (1 + policy.f_cv**2), policy.risk_aversion),
        f_30=reference.f_at_share_of_spawning(biology, 0.3),
        f_40=reference.f_at_share_of_spawning(biology, 0.4),
        natural_mortality=float(
            np.average(biology.natural_mortality, weights=biology.commercial_selectivity)
        ),
        average_catch=average_catch_mt(biology),
        cv=policy.cv,
        alpha=policy.alpha,
    )


class AllocatedLimits(NamedTuple):
    """The baseline year's OFL and ABC, and each sector's part of the ABC, in metric tons."""

    species: str
    biology: Biology
    status: Status
    ofl: float
    abc: float
    commercial: float
    recreational: float
    dead_discards: float  # the anglers', at the status quo's share of their removals
    warnings: list[str]

    @property
    def harvest(self) -> float:
        """The recreational harvest limit, in metric tons."""
        return self.recreational - self.dead_discards

    def as_limit(self, fishery: Fishery, policy: Policy) -> Limit | None:
        """Return the anglers' limit, on the measure of the fishery's own, or None if it is zero."""
        own = [limit.measure for limit in fishery.about.limits if limit.species == self.species]
        on_removals = own[:1] == ["removals"]
        pounds = round(LB_PER_MT * (self.recreational if on_removals else self.harvest))
        if pounds <= 0:
            return None
        source = (
            f"{control_rule(policy.rule).label}, with {policy.share(self.biology):.0%} for anglers"
        )
        return Limit(
            species=self.species,
            label="unofficial limit",
            measure="removals" if on_removals else "harvest",
            pounds=pounds,
            source=source,
        )


def calculate_limits(
    engine: Engine, assumptions: Assumptions, species: str, policy: Policy
) -> AllocatedLimits:
    """Apply a policy to the baseline year of a species whose stock can be projected."""
    fishery, rules = engine.fishery, engine.fishery.rules
    year = projection.project(engine, rules, assumptions, rules, years=0, replicates=0)
    biology = coupled.projected(year.stocks)[species]
    numbers, ssb_mt = (year.now[species, key][0, 0] for key in ("numbers_at_age", "ssb_mt"))
    recruits = float(history(biology, fishery.about.year).mean())
    stock = status(biology, numbers, float(ssb_mt), recruits, year.reference(species), policy)
    fished = _as_fished(coupled.first_year(engine, assumptions), species)

    def catch_at(f: float) -> float:
        if biology.settings.f_msy_is_proxy:  # the two fleets' rate that leaves the same spawning
            f = reference.f_at_share_of_spawning(fished, reference.spawning_share(biology, f))
        return reference.catch_mt(fished, numbers, f)

    stock = replace(stock, catch_at=catch_at)
    ofl, abc = control_rule(policy.rule).apply(stock)
    taken = engine.run(rules, assumptions).figures(Focus(species))
    recreational = abc * policy.share(biology)
    dead = recreational * float(ratio(taken["dead_discards_lb"], taken["removals_lb"]))
    warnings = year.warnings(species) + rebuilding_cautions(policy.rule, ssb_mt / stock.target)
    warnings += _cautions_on_f_msy(biology, stock.f_msy)
    if abc > _WELL_OVER * (most := stock.catch_at(stock.f_msy)):
        warnings.append(
            f"This rule allows far more than the {quantity(most, 'mt')} above which the "
            "projection counts the catch as overfishing."
        )
    if abc > recreational and not assumptions.commercial_quota_mt[fishery.species.index(species)]:
        warnings.append(
            "Part of the catch goes to a commercial fleet, but this stock has none now."
        )
    closed = engine.run(rules.change(species, bag=0), assumptions)
    least_lb = closed.figure("removals_lb", Focus(species))
    if 0 < recreational * LB_PER_MT < least_lb:
        warnings.append(
            "No rules could hold anglers to this share. Released fish die, so even a closed "
            f"season removes {quantity(least_lb, 'lb')}."
        )
    return AllocatedLimits(
        species, biology, stock, ofl, abc, abc - recreational, recreational, dead, warnings
    )


def _cautions_on_f_msy(biology: Biology, f_msy: float) -> list[str]:
    """Caution against a published rate that leaves far less spawning than its proxy would."""
    left, usual = reference.spawning_share(biology, f_msy), biology.settings.proxy_spawning_share
    if left > usual / _WELL_OVER:
        return []
    return [
        f"On this model's selectivity the fishing rate of {f_msy:.3g} leaves {left:.0%} of "
        f"unfished spawning. If it is meant to leave {usual:.0%}, these limits are too high: give "
        "the stock f_msy_is_proxy = true."
    ]


def _as_fished(year: coupled.Year, species: str) -> Biology:
    """Return the biology with both sectors' joint selectivity, so the year's F gives its catch."""
    biology = coupled.weighed(year, species)
    if not year.yield_mt(species):
        return biology
    rate = year.sums[species, "fishing_mortality"][0]
    by_age = coupled.state_in(year, species).fishing
    return replace(biology, commercial_selectivity=ratio(by_age, rate))


def reference_points(found: AllocatedLimits, year: int) -> dict[str, float]:
    """Return reference points by name, with `fitted_` ones only if a recruitment curve fits."""
    biology = found.biology
    points = {
        f"f_{x}": reference.f_at_share_of_spawning(biology, x / 100) for x in (30, 35, 40, 50)
    }
    f = found.status.f_msy
    points |= {
        "f_msy": f,
        "ssb_msy_mt": found.status.target,
        "unfished_spawners_per_recruit_kg": reference.spawners_per_recruit_kg(biology, 0.0),
        "spawners_per_recruit_kg": reference.spawners_per_recruit_kg(biology, f),
        "yield_per_recruit_kg": reference.yield_per_recruit_kg(biology, f),
    }
    if best := reference.maximum_yield(biology, year):
        points |= {f"fitted_{name}": value for name, value in best._asdict().items()}
    return points


def curve(stock: Status, rule: str) -> pd.DataFrame:
    """Tabulate a rule's `ofl` and `abc` against `biomass`, in metric tons, at one mix of ages."""

    def at(biomass: float) -> Catches:
        scale = float(ratio(biomass, stock.biomass))
        resized = replace(stock, biomass=biomass, catch_at=lambda f: scale * stock.catch_at(f))
        return control_rule(rule).apply(resized)

    sizes = np.linspace(0, max(2 * stock.target, 1.2 * stock.biomass), 161)
    return pd.DataFrame([(size, *at(size)) for size in sizes], columns=["biomass", "ofl", "abc"])
