"""A recreational demand model. The names below are the whole public interface."""

from rdm.utils.startup import garbage_collection_paused

with garbage_collection_paused():
    from rdm.api import (
        Model,
        build,
        catch_limits,
        catch_rates,
        crab,
        estimate,
        fleets,
        load,
        market,
        rebuild,
        survey,
        trawl,
    )
    from rdm.errors import InputError
    from rdm.regulations.rows import Rule
    from rdm.regulations.rules import Rules
    from rdm.results.analysis import Analysis
    from rdm.results.build import BuildResult
    from rdm.results.estimate import Preferences
    from rdm.results.limits import CatchLimits
    from rdm.results.loop import LoopResult
    from rdm.results.projection import Projection
    from rdm.results.run import Result
    from rdm.results.search import Option, SearchResult
    from rdm.results.survey import SurveyResult

__all__ = [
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
