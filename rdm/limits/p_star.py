"""P*: the Mid-Atlantic risk policy (50 CFR 648.21), which buffers an OFL for its uncertainty."""

import math

import numpy as np
from scipy import special

from rdm.errors import InputError

RISK_POLICIES = {  # P* at each B/BMSY, with straight lines between
    "pstar-2020": ((0.1, 1.0, 1.5), (0.0, 0.45, 0.49)),
    "pstar-2012": ((0.1, 1.0), (0.0, 0.40)),
    "pstar-2012-atypical": ((0.1, 1.0), (0.0, 0.35)),
}


def risk(rule: str, biomass_ratio: float) -> float:
    """P*: the chance of overfishing that a policy accepts, at this biomass over its target."""
    if rule not in RISK_POLICIES:
        raise InputError(
            f"an OFL and a biomass ratio are enough only for {', '.join(RISK_POLICIES)}"
        )
    return float(np.interp(biomass_ratio, *RISK_POLICIES[rule]))


def buffered(ofl: float, p_star: float, cv: float) -> float:
    """The ABC: the P* quantile of a lognormal OFL with this median and CV, in the OFL's unit."""
    return (
        ofl * math.exp(special.ndtri(p_star) * math.sqrt(math.log1p(cv**2))) if p_star > 0 else 0.0
    )
