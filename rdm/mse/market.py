"""What commercial landings are worth (Hutniczak et al. 2019, equations 4 and 5)."""

from typing import NamedTuple

import numpy as np

from rdm.fishery.description import Market
from rdm.fishery.fishery import Fishery
from rdm.utils.arrays import Floats
from rdm.utils.units import LB_PER_MT


class MarketValues(NamedTuple):
    """Consumer surplus, the fleet's profit and its revenue, in dollars, shaped like the catch."""

    consumers: Floats  # the area under their demand, less what they pay
    fleet: Floats  # its revenue, less the cost of fishing
    revenue: Floats


def usual_market(fishery: Fishery, species: str) -> Market | None:
    """Return the prices and costs that the fishery gives a species' stock, if any."""
    return next(stock.market for stock in fishery.about.stocks if stock.species == species)


def market_values(market: Market, years: Floats, catch_mt: Floats, ssb_mt: Floats) -> MarketValues:
    """Value the commercial catch in these calendar years. The three arrays broadcast together.

    Equation 4, from the landings down to none, is consumer surplus plus revenue. It takes the
    compensated flexibility, while the price follows the uncompensated one.
    """
    pounds = catch_mt * market.landed_share * LB_PER_MT
    usual = (
        market.usual_landings_mt * LB_PER_MT * (1 + market.growth) ** (years - market.usual_year)
    )
    price = market.price_usd_lb * np.maximum(pounds / usual, 1e-9) ** market.price_flexibility
    days_per_lb = market.days_per_lb + market.days_per_lb_by_biomass * ssb_mt / market.usual_ssb_mt
    cost = np.maximum(days_per_lb, 0.0) * market.cost_usd_day
    revenue = pounds * price
    return MarketValues(-market.flexibility / 2 * revenue, revenue - pounds * cost, revenue)
