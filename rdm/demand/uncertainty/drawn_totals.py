"""One year's totals in each parameter draw, from as little new work as the rules allow.

A season is a sum over days, and areas are independent within a year. So what one occasion gives is
kept by regime, and totals are kept by area. Moving a date then needs no new choices, and moving a
bag needs only those of the regimes that it is in.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from rdm.demand.calibration.opened_days import occasions_under
from rdm.demand.engine import Engine, cached_per_engine
from rdm.demand.outcomes import fish_at_length
from rdm.demand.trips.availability import catch_from, one_years_numbers, stocks_under
from rdm.demand.trips.catch import Catch
from rdm.demand.trips.choice import choose
from rdm.demand.trips.discards import discard_mortality
from rdm.demand.trips.plan import Regimes, RulePlan, make_plan, one_after_another
from rdm.demand.uncertainty.parameter_draws import ParameterDraws
from rdm.regulations.calendar import MONTH_OF_DAY
from rdm.regulations.rules import Rules
from rdm.scenarios.assumptions import Assumptions
from rdm.utils.arrays import Floats, Ints, quick_kernel, ratio, summing_kernel
from rdm.utils.recent import Recent

Stock = tuple[tuple[str, tuple[float, ...]], ...]
"""By species, fish at age on 1 January."""

# In the order of the axis of measures. Each of the second kind comes once for each species.
_OF_TRIPS = ("trips", "angler_benefit_usd", "spending_usd")
_OF_FISH = ("harvest", "released", "dead_discards", "harvest_lb", "dead_discards_lb")

MEASURES = _OF_TRIPS + _OF_FISH

# In bytes, for all fisheries together.
_by_regime = Recent[Floats](96_000_000, attrgetter("nbytes"))
_by_area = Recent[Floats](24_000_000, attrgetter("nbytes"))


@dataclass(frozen=True, eq=False)
class _Case:
    """All that totals depend on but the rules. It stands for them in the caches' keys."""

    assumptions: Assumptions
    stock: Stock | None
    batches: range


@cached_per_engine(64)
def _case(engine: Engine, assumptions: Assumptions, stock: Stock | None, batches: range) -> _Case:
    return _Case(assumptions, stock, batches)


def totals(
    engine: Engine, rules: Rules, assumptions: Assumptions, stock: Stock | None, batches: range
) -> list[Floats]:
    """For each area: by measure, draw and mode. See `measure_of`.

    A `stock` of None is the baseline's, whatever the assumptions say of its size.
    """
    case, found = _case(engine, assumptions, stock, batches), []
    for area, key in enumerate(engine.area_keys(rules)):
        if (known := _by_area.get((case, key))) is None:
            known = _by_area.keep((case, key), _of_area(engine, case, rules, area))
        found.append(known)
    return found


def measure_of(areas: Sequence[Floats], name: str) -> Floats:
    """From `totals`: by draw and stratum, and then by species if it counts fish.

    Angler benefit has meaning only as a difference between two sets of rules.
    """
    if name in _OF_TRIPS:
        return np.concatenate([each[_OF_TRIPS.index(name)] for each in areas], axis=1)
    species = (len(areas[0]) - len(_OF_TRIPS)) // len(_OF_FISH)
    first = len(_OF_TRIPS) + _OF_FISH.index(name) * species
    return np.concatenate([each[first : first + species] for each in areas], axis=2).transpose(
        1, 2, 0
    )


def _of_area(engine: Engine, case: _Case, rules: Rules, area: int) -> Floats:
    batches = [engine.parameter_draws(case.assumptions, batch) for batch in case.batches]
    fishery = batches[0].anglers.fishery  # which has the assumed behaviour written into it
    modes = len(fishery.modes)
    strata = slice(area * modes, (area + 1) * modes)
    plan = make_plan(fishery, rules, range(strata.start, strata.stop))
    own = np.concatenate([each.status_quo.occasions[:, strata] for each in batches])
    occasions = occasions_under(case.assumptions, own, batches[0].lendable[strata], plan)
    mortality = discard_mortality(fishery, case.assumptions, rules)

    # A stretch is some days in a row of one stratum, regime and month.
    regime_and_month = (plan.regime_of_day * 12 + MONTH_OF_DAY).ravel()
    starts = np.flatnonzero(np.diff(regime_and_month, prepend=-1))
    counts = np.add.reduceat(occasions.reshape(len(own), -1), starts, axis=1).T
    has_occasions = counts.any(axis=1)
    regimes, months = np.divmod(regime_and_month[starts[has_occasions]], 12)

    by_regime = _per_occasion(engine, case, batches, plan, mortality, set(regimes.tolist()))
    found = np.zeros((len(_OF_TRIPS) + len(_OF_FISH) * len(fishery.species), len(own), modes))
    mode_of_regime = (plan.regime_stratum % modes).tolist()
    for regime, month, count in zip(
        regimes.tolist(), months.tolist(), counts[has_occasions], strict=True
    ):
        by_month = by_regime[regime]
        _add_stretch(found, mode_of_regime[regime], by_month[month % len(by_month)], count)
    if occasions is not own:  # those borrowed count only for what they gain over the status quo
        before = np.concatenate([each.status_quo.surplus_usd[:, strata] for each in batches])
        found[_OF_TRIPS.index("angler_benefit_usd")] -= np.vecdot(occasions - own, before)
    return found


@quick_kernel
def _add_stretch(found: Floats, mode: int, per_occasion: Floats, occasions: Floats) -> None:
    for draw, measure in np.ndindex(per_occasion.shape):
        found[measure, draw, mode] += occasions[draw] * per_occasion[draw, measure]


def _per_occasion(
    engine: Engine,
    case: _Case,
    batches: Sequence[ParameterDraws],
    plan: RulePlan,
    mortality: Floats,
    regimes: set[int],
) -> dict[int, Floats]:
    """For each of these regimes: by month of its period, draw and measure."""
    limits = [
        bags.tobytes() + legal.tobytes() for bags, legal in zip(plan.bags, plan.legal, strict=True)
    ]

    def key(regime: int) -> Hashable:
        stratum, own = int(plan.regime_stratum[regime]), plan.regime_limits[regime].tolist()
        held = tuple(None if limit < 0 else limits[limit] for limit in own)
        period, has_trips = int(plan.regime_period[regime]), bool(plan.has_trips[regime])
        return case, stratum, period, has_trips, held, mortality[stratum].tobytes()

    found = {r: known for r in regimes if (known := _by_regime.get(key(r))) is not None}
    if missing := sorted(regimes - found.keys()):
        every_species = np.ones(len(engine.fishery.species), np.bool_)
        part = plan.part(np.isin(np.arange(plan.regime_stratum.size), missing), every_species)
        new = [_evaluate(each, _catch(engine, case, each), part, mortality) for each in batches]
        for row, regime in enumerate(missing):
            values = np.concatenate([each[row] for each in new], axis=1)
            found[regime] = _by_regime.keep(key(regime), values)
    return found


def _catch(engine: Engine, case: _Case, draws: ParameterDraws) -> Catch:
    if case.stock is None:
        return draws.catch
    fishery, assumptions = engine.fishery, case.assumptions
    stocks = stocks_under(fishery, assumptions.assessment, assumptions.effort)
    baselines = {name: stock.numbers for name, stock in stocks.items()}
    central = one_years_numbers(fishery, assumptions, baselines, dict(case.stock))
    drawn = draws.numbers(stocks)  # a given stock shares the baseline's error
    numbers = {
        name: (now * ratio(drawn[name], then, otherwise=1.0), drawn[name])
        for name, (now, then) in central.items()
    }
    return catch_from(fishery, draws.catch, assumptions, numbers)


def _evaluate(draws: ParameterDraws, catch: Catch, regimes: Regimes, mortality: Floats) -> Floats:
    """By regime, month of its period, draw and measure."""
    fishery, before = draws.anglers.fishery, draws.status_quo
    copies = one_after_another(fishery, [regimes] * len(draws))
    choices = choose(draws.anglers, copies, catch)
    spending = choices.cost_usd * before.spending_scale.ravel()[copies.regime_stratum]
    return _measures(
        regimes.regime_stratum,
        regimes.regime_period,
        12 // catch.mean.shape[1],
        np.stack([choices.trips, choices.surplus_usd, spending], axis=1),
        *fish_at_length(copies, catch, choices),
        mortality,
        fishery.weight_lb,
        before.weight_scale,
    )


@summing_kernel
def _measures(
    stratum: Ints,
    period: Ints,
    months: int,
    of_trips: Floats,
    kept: Floats,
    released: Floats,
    mortality: Floats,
    weight_lb: Floats,
    weight_scale: Floats,
) -> Floats:
    """`of_trips`, `kept` and `released` have one draw's regimes after another's."""
    (draws, areas, species), first = weight_scale.shape, of_trips.shape[1]
    out = np.empty((stratum.size, months, draws, first + len(_OF_FISH) * species))
    for regime, nth, draw in np.ndindex(out.shape[:3]):
        row, month = draw * stratum.size + regime, period[regime] * months + nth
        area, own = stratum[regime] * areas // len(mortality), out[regime, nth, draw]
        for measure in range(first):
            own[measure] = of_trips[row, measure]
        for s in range(species):
            dying = mortality[stratum[regime], min(month, mortality.shape[1] - 1), s]
            harvest = let_go = dead = harvest_lb = dead_lb = 0.0
            for at in range(kept.shape[2]):
                died = released[row, s, at] * dying[min(at, dying.size - 1)]
                harvest += kept[row, s, at]
                let_go += released[row, s, at]
                dead += died
                harvest_lb += kept[row, s, at] * weight_lb[area, month, s, at]
                dead_lb += died * weight_lb[area, month, s, at]
            scale = weight_scale[draw, area, s]
            for n, value in enumerate((harvest, let_go, dead, harvest_lb * scale, dead_lb * scale)):
                own[first + n * species + s] = value
    return out
