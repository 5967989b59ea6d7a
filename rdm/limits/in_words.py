"""The steps to a limit as rows of a name, a value and a reason, and as figures for programs."""

from typing import Any

import numpy as np

from rdm.limits.catch_limits import AllocatedLimits, Policy, highest_tier, reference_points
from rdm.limits.control_rules import control_rule, p_star_at, settings_used_by
from rdm.limits.db_sra import Reduction
from rdm.limits.kalman import Posterior
from rdm.utils.formatting import between, quantity
from rdm.utils.units import LB_PER_MT

Rows = list[list[str]]


def _weight(mt: float) -> str:
    return f"{quantity(mt, 'mt')} ({quantity(mt * LB_PER_MT, 'lb')})"


def steps(found: AllocatedLimits, policy: Policy) -> Rows:
    """Word each step from the spawning stock to the anglers' harvest limit."""
    stock, share = found.status, policy.share(found.biology)
    ratio = stock.biomass / stock.target
    status = (
        f"{ratio:.0%} of its target, and {stock.biomass / stock.unfished:.0%} of its unfished size"
    )
    gap = 1 - found.abc / found.ofl if found.ofl else 0
    buffer = f"{gap:.0%} less" if gap else "The same"
    if "cv" in settings_used_by(policy.rule):
        buffer += f", which puts the chance of overfishing at {p_star_at(policy.rule, ratio):.0%}"
        buffer += ". No rebuilding plan is applied." if ratio < 1 else ""
    return [
        ["Spawning stock", _weight(stock.biomass), status],
        ["Overfishing limit", _weight(found.ofl), "Any more, from both fleets, is overfishing"],
        ["Acceptable catch", _weight(found.abc), buffer],
        ["Commercial share", _weight(found.commercial), f"{1 - share:.0%} of that"],
        [
            "Anglers’ share",
            _weight(found.recreational),
            f"{share:.0%}, for fish kept and released fish that die",
        ],
        ["Dead discards", _weight(found.dead_discards), "The same part of their removals as now"],
        ["Anglers’ harvest limit", _weight(found.harvest), "What is left to keep"],
    ]


def reference_rows(found: AllocatedLimits, year: int) -> Rows:
    """Word the stock's reference points, as rows of a name and a value."""
    points = reference_points(found, year)
    rows = [
        ["The fishing rate taken to give maximum yield", f"{found.status.f_msy:.3f} a year"],
        [
            "At that rate, one young fish’s lifetime catch",
            f"{points['yield_per_recruit_kg']:.2f} kg",
        ],
        ["Its lifetime spawning weight", f"{points['spawners_per_recruit_kg']:.2f} kg"],
        ["The same with no fishing", f"{points['unfished_spawners_per_recruit_kg']:.2f} kg"],
    ]
    if (given := found.biology.settings).f_msy_is_proxy and given.f_msy:
        label = (
            "The assessment’s rate, on its own selectivity. Like ours, it is set to leave "
            f"{given.proxy_spawning_share:.0%} of unfished spawning."
        )
        rows.insert(1, [label, f"{given.f_msy:.3f} a year"])
    rows += [
        [f"The rate that leaves {x}% of unfished spawning", f"{points[f'f_{x}']:.3f} a year"]
        for x in (30, 35, 40, 50)
    ]
    tier, why_no_higher = highest_tier(found.biology)
    rows.append(
        [f"The highest North Pacific tier that its data support. {why_no_higher}.", f"Tier {tier}"]
    )
    if "fitted_f_msy" in points:
        rows += [
            [
                "The rate of maximum yield, by our own fit of young fish to spawners",
                f"{points['fitted_f_msy']:.3f} a year",
            ],
            ["That yield", _weight(points["fitted_msy_mt"])],
            ["The spawning stock that gives it", _weight(points["fitted_ssb_msy_mt"])],
        ]
    return rows


def kalman_summary(posterior: Posterior, policy: Policy) -> tuple[dict[str, Any], Rows]:
    """Apply tier 1 to the Kalman filter's estimates, and return figures for JSON and rows."""
    stock = posterior.status(policy.alpha, policy.risk_aversion)
    catches = control_rule("tier-1").apply(stock)
    figures = {"f_harmonic_mean": posterior.harmonic_mean, "f_mean": posterior.mean}
    figures |= {"f_abc": stock.f_abc, "highest_tier": 1}
    figures |= {"biomass_mt": stock.biomass, "unfished_mt": stock.unfished, **catches._asdict()}
    return figures, [
        [
            "Biomass at the last survey",
            _weight(stock.biomass),
            f"{stock.biomass / stock.target:.0%} of its target",
        ],
        ["Rate of maximum yield: mean", f"{stock.f_msy:.3f} a year", "For the overfishing limit"],
        [
            "Its harmonic mean"
            if policy.risk_aversion == 1
            else f"At a risk aversion of {policy.risk_aversion:g}",
            f"{stock.f_abc:.3f} a year",
            "The cautious choice",
        ],
        ["Overfishing limit", _weight(catches.ofl), "By North Pacific tier 1, the highest"],
        ["Acceptable catch", _weight(catches.abc), "By North Pacific tier 1"],
    ]


def db_sra_summary(reduction: Reduction) -> tuple[dict[str, Any], Rows]:
    """Return DB-SRA's medians for JSON, and rows that add their 80% ranges."""
    named = {
        "unfished_mt": ("Unfished biomass", reduction.biomass[0]),
        "biomass_mt": ("Biomass now", reduction.biomass[-1]),
        "msy_mt": ("Maximum lasting yield", reduction.msy),
        "ofl": ("Overfishing limit, and acceptable catch", reduction.ofl),
    }
    figures = {key: float(np.median(values)) for key, (_, values) in named.items()}
    rows = [
        [
            name,
            _weight(figures[key]),
            f"80% range: {between(np.quantile(values, 0.1), np.quantile(values, 0.9), 'mt')}",
        ]
        for key, (name, values) in named.items()
    ]
    tried = reduction.ofl.size + reduction.rejected
    tier = "The highest North Pacific tier that these data support"
    rows += [
        ["Draws that could not fit the catches", f"{reduction.rejected:,} of {tried:,}", ""],
        [tier, "Tier 6", "The others need a biomass"],
    ]
    more = {"abc": figures["ofl"], "rejected_draws": reduction.rejected, "highest_tier": 6}
    return figures | more, rows
