"""The Python interface: load a fishery, then ask it questions.

Each flag of a command is a keyword here, with underscores for its hyphens. The work, and what comes
back, is in results/.
"""

from rdm.api.commercial import crab, fleets, market, rebuild, trawl
from rdm.api.limits import catch_limits
from rdm.api.model import Model, load
from rdm.api.own_data import build, catch_rates, estimate, survey
from rdm.errors import InputError
from rdm.regulations.rows import Rule
from rdm.regulations.rules import Rules
from rdm.results.analysis import Analysis
from rdm.results.limits import CatchLimits
from rdm.results.loop import LoopResult
from rdm.results.own_data.advance import AdvanceResult
from rdm.results.own_data.build import BuildResult
from rdm.results.own_data.estimate import Preferences
from rdm.results.own_data.survey import SurveyResult
from rdm.results.projection import Projection
from rdm.results.run import Result
from rdm.results.search import Option, SearchResult

__all__ = [
    "AdvanceResult",
    "Analysis",
    "BuildResult",
    "CatchLimits",
    "InputError",
    "LoopResult",
    "Model",
    "Option",
    "Preferences",
    "Projection",
    "Result",
    "Rule",
    "Rules",
    "SearchResult",
    "SurveyResult",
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
