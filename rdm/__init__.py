"""A recreational demand model. The names below are the whole public interface."""

from rdm.utils.startup import garbage_collection_paused

with garbage_collection_paused():
    from rdm.api import Model, build, catch_limits, estimate, load
    from rdm.errors import InputError
    from rdm.regulations.rules import Rule, Rules
    from rdm.results.build import BuildResult
    from rdm.results.estimate import Preferences
    from rdm.results.limits import CatchLimits
    from rdm.results.loop import LoopResult
    from rdm.results.projection import Projection
    from rdm.results.run import Result
    from rdm.results.search import Option, SearchResult

__all__ = [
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
    "build",
    "catch_limits",
    "estimate",
    "load",
]
