"""The Python interface: load a fishery, then ask it questions.

Each flag of a command is a keyword here, with underscores for its hyphens. The work, and what comes
back, is in results/.
"""

from rdm.api.commercial import crab, fleets, market, rebuild, trawl
from rdm.api.limits import catch_limits
from rdm.api.model import Model, load
from rdm.api.own_data import build, catch_rates, estimate, survey

__all__ = [
    "Model",
    "build",
    "catch_limits",
    "catch_rates",
    "crab",
    "estimate",
    "fleets",
    "load",
    "market",
    "rebuild",
    "survey",
    "trawl",
]
