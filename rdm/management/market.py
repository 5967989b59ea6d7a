"""What commercial landings are worth (Hutniczak et al. 2019, equations 4 and 5)."""

import numpy as np

from rdm.arrays import Floats
from rdm.description import Market
from rdm.units import LB_PER_MT


def benefits_usd(
    market: Market, years: Floats, catch_mt: Floats, ssb_mt: Floats
) -> tuple[Floats, Floats]:
    """Each year's value to consumers, and the fleet's revenue less its cost of fishing.

    The first is equation 4 from the landings down to none, as in the paper.
    """
    pounds = catch_mt * market.landed_share * LB_PER_MT
    usual = (
        market.usual_landings_mt * LB_PER_MT * (1 + market.growth) ** (years - market.usual_year)
    )
    price = market.price_usd_lb * np.maximum(pounds / usual, 1e-9) ** market.flexibility
    days_per_lb = market.days_per_lb + market.days_per_lb_by_biomass * ssb_mt / market.usual_ssb_mt
    cost = np.maximum(days_per_lb, 0.0) * market.cost_usd_day
    return pounds * price * (1 - market.flexibility / 2), pounds * (price - cost)
