"""The model as the papers run it: draw every angler, every trip and every fish.

It shares no arithmetic with the engine. From a calibration it takes only what calibration solves
for: mean catch, the length distributions and the number of occasions.
"""

from collections import defaultdict

import numpy as np
from scipy import optimize, stats

from rdm.regulations.calendar import HALF_MONTH_OF_DAY, WAVE_OF_DAY
from rdm.regulations.rows import Place
from rdm.regulations.rules import schedules
from rdm.regulations.schedule import by_day


def fish_trips(
    rng,
    met,
    draw_lengths,
    tiers,
    stops,
    noncompliance=0.0,
    voluntary_release=0.0,
    no_bag=(0.0, 0.0),
    kept_shares=(1.0, 0.0),
):
    """Each trip's fish kept, fish released and total length kept.

    `no_bag` is the share of trips that ignore the bag and the season, and the least that they keep.
    `kept_shares` are of legal fish, and of those under 3 inches short.
    """
    kept, released, inches = np.zeros((3, met.size))
    in_tier = np.zeros((len(tiers), met.size))
    whole_bag = sum(tier.bag for tier in tiers)
    ignores_sizes, ignores_bag = rng.random((2, met.size)) < [[noncompliance], [no_bag[0]]]
    smallest = min([no_bag[1], *(tier.min_size for tier in tiers)])
    for fish in range(met.max(initial=0)):
        fishing = fish < met
        if stops and tiers:
            fishing &= (kept < whole_bag) | ignores_bag
        trips = np.flatnonzero(fishing)
        length = draw_lengths(trips.size)
        wanted = rng.random(trips.size) >= voluntary_release
        keep = wanted & ignores_sizes[trips] & (kept[trips] < whole_bag)
        if_legal, if_short = rng.random(trips.size) < np.reshape(kept_shares, (2, 1))

        def is_sized(least, most, reach, length=length, if_legal=if_legal, if_short=if_short):
            is_short = (least - reach <= length) & (length < least)
            return (least <= length) & (length < most) & if_legal | is_short & if_short

        for count, tier in zip(in_tier, tiers, strict=True):
            fits = is_sized(tier.min_size, tier.max_size, 3 if tier is tiers[0] else 0)
            fits &= count[trips] < tier.bag
            fits &= wanted & ~ignores_sizes[trips]
            count[trips] += fits
            keep |= fits
        keep = np.where(ignores_bag[trips], wanted & is_sized(smallest, np.inf, 3), keep)
        kept[trips] += keep
        inches[trips] += keep * length
        released[trips] += ~keep
    return kept, released, inches


def length_drawer(rng, edges, shares):
    cumulative = np.append(0, np.cumsum(shares))
    return lambda n: np.interp(rng.random(n) * cumulative[-1], cumulative, edges)


def draw_catch(rng, baseline, area, domain, wave, n):
    fishery, catch = baseline.fishery, baseline.catch
    quantiles = rng.random((len(fishery.species), n))
    if (copula := fishery.copulas.get(area)) is not None:
        df = copula.degrees_of_freedom
        joint = stats.multivariate_t(shape=copula.correlation, df=df).rvs(n, random_state=rng)
        quantiles[list(copula.species)] = stats.t.cdf(joint.T, df)
    met = {}
    for s in np.flatnonzero(fishery.modelled[area]):
        mean, size = catch.mean[domain, wave, s], min(catch.dispersion[domain, wave, s], 1e9)
        fish = np.arange(fishery.about.species[s].max_catch)
        below = stats.nbinom.cdf(fish, size, size / (size + mean))
        if (area, s) in fishery.given_catch:
            below = np.cumsum(tilted(fishery.given_catch[area, s], mean))[:-1]
        met[s] = np.searchsorted(below, quantiles[s])
    return met


def tilted(given, mean):
    fish = np.arange(given.size)
    slope = optimize.brentq(lambda x: (given * x**fish) @ (fish - mean), 1e-6, 1e3)
    return given * slope**fish / (given @ slope**fish)


def simulate_occasions(rng, baseline, area, mode, wave, limit_sets, occasions, new_lengths):
    """Means per occasion under each set of limits, for the same anglers meeting the same fish."""
    fishery, about = baseline.fishery, baseline.fishery.about
    terms = fishery.preferences[about.areas[area].preferences]
    beta = {(term.kind, term.of): rng.normal(term.mean, term.sd, occasions) for term in terms}
    mean, sd = fishery.cost_usd[area, mode], fishery.cost_sd_usd[area, mode]
    cost = rng.gamma((mean / sd) ** 2, sd**2 / mean, occasions)
    price = beta["cost", ""] * cost
    others = sum(
        np.exp(beta.get(("constant", each.name), 0) + each.has_cost * price)
        for each in about.alternatives
    )
    plain = price + beta.get(("constant", "trip"), 0)
    for (of_mode, name), attribute in fishery.attributes.items():
        if of_mode == mode:
            value = rng.choice(attribute.values, occasions, p=attribute.shares)
            plain += beta.get(("attribute", name), 0) * value
            plain += beta.get(("attribute_squared", name), 0) * value**2
    n, stratum = occasions * about.catch_draws, area * len(fishery.modes) + mode
    domain = stratum if fishery.catch_is_by_mode else area
    expected_met = draw_catch(rng, baseline, area, domain, wave, n)
    independent = about.realised_catch == "independent"
    realised_met = draw_catch(rng, baseline, area, domain, wave, n) if independent else expected_met
    seed = rng.integers(2**32)

    def fish(s, met, tiers, stream):
        own = np.random.default_rng([seed, s, stream])
        lengths = length_drawer(own, fishery.length_edges, baseline.catch.lengths[domain, s])
        species = about.species[s]
        no_bag = species.bag_noncompliance, fishery.customary_minimum[stratum, s]
        kept_shares = baseline.catch.legal_kept[domain, s], baseline.catch.short_kept[domain, s]
        behaviour = species.noncompliance, species.voluntary_release, no_bag, kept_shares
        trips = fish_trips(own, met, lengths, tiers, species.stops_at_full_bag, *behaviour)
        return np.reshape(trips, (3, occasions, -1))

    results = []
    for limits in limit_sets:
        utility, realised, roots = plain.copy(), {}, {}
        for s, met in expected_met.items():
            kept, released, _ = expected = fish(s, met, limits[s], 0)
            for kind, count in (
                ("kept", kept),
                ("released", released),
                ("caught", kept + released),
            ):
                utility += beta.get((kind, fishery.species[s]), 0) * count.mean(axis=1)
                utility += beta.get((f"sqrt_{kind}", fishery.species[s]), 0) * np.sqrt(count).mean(
                    axis=1
                )
            roots[fishery.species[s]] = np.sqrt(kept)
            again = independent or new_lengths
            realised[s] = fish(s, realised_met[s], limits[s], 1) if again else expected
        for (kind, of), coefficient in beta.items():
            if kind == "sqrt_kept_product":
                one, other = of.split("*")
                utility += coefficient * (roots[one] * roots[other]).mean(axis=1)
        target_open = any(limits[s] for s in limits if about.species[s].targeted)
        odds = np.exp(utility) * (target_open or about.closed_day == "catch_and_release")
        chance = odds / (odds + others)
        means = {
            "trips": chance.mean(),
            "spending": (chance * cost).mean(),
            "surplus": (np.log(odds + others) / -beta["cost", ""]).mean(),
        }
        for s, (kept, released, inches) in realised.items():
            counts = {"harvest": kept, "released": released, "keeping": kept > 0, "inches": inches}
            for measure, count in counts.items():
                means[measure, fishery.species[s]] = (chance * count.mean(axis=1)).mean()
        results.append(means)
    return results


def simulate(
    baseline, rules, occasions=1000, seed=0, with_benefit=True, in_all=False, new_lengths=False
):
    """A year's totals, from this many occasions in each area, mode and half-month, or `in_all`.

    A half-month in which the rules change is run once for each set of them. With
    `new_lengths`, the fish that a trip lands get other lengths than those that drew the angler
    out, which is what the engine's exact sums amount to.
    """
    fishery, rng = baseline.fishery, np.random.default_rng(seed)
    totals = defaultdict(float)
    for stratum, daily in enumerate(baseline.occasions):
        area, mode = divmod(stratum, len(fishery.modes))
        places = {
            s: Place(fishery.areas[area], fishery.species[s], fishery.modes[mode])
            for s in np.flatnonzero(fishery.modelled[area])
        }
        calendars = [
            [by_day(schedules(each)[place]) for place in places.values()]
            for each in ([rules, fishery.rules] if with_benefit else [rules])
        ]
        periods = defaultdict(float)
        for day in np.flatnonzero(daily):
            limits = tuple(tuple(days[day] for days in calendar) for calendar in calendars)
            wave = WAVE_OF_DAY[day] if fishery.catch_is_by_wave else 0
            periods[in_all or HALF_MONTH_OF_DAY[day], wave, limits] += daily[day]
        for (_, wave, limits), weight in periods.items():
            limit_sets = [dict(zip(places, each, strict=True)) for each in limits]
            n = 20 + int(occasions * weight / baseline.occasions.sum()) if in_all else occasions
            now, *before = simulate_occasions(
                rng, baseline, area, mode, wave, limit_sets, n, new_lengths
            )
            now["spending"] *= baseline.scales.spending[stratum]
            for measure, mean in now.items():
                totals[measure] += weight * mean
            for each in before:
                totals["benefit"] += weight * (now["surplus"] - each["surplus"])
    return totals
