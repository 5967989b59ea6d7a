"""A recreational demand model. The names below are the whole public interface.

They are imported on first use, so that the dashboard can open its port before the model has loaded.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from rdm.utils.startup import garbage_collection_paused

if TYPE_CHECKING:
    from rdm.api import (
        AdvanceResult,
        Analysis,
        BuildResult,
        CatchLimits,
        InputError,
        LoopResult,
        Model,
        Option,
        Preferences,
        Projection,
        Result,
        Rule,
        Rules,
        SearchResult,
        SurveyResult,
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

if not TYPE_CHECKING:  # or a type checker would pass any misspelt name

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'rdm' has no attribute '{name}'")
        with garbage_collection_paused():
            return getattr(import_module("rdm.api"), name)


def __dir__() -> list[str]:
    return [*globals(), *__all__]
