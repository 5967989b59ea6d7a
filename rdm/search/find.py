"""Find the options that meet a target and hurt least."""

from rdm.demand.engine import Engine
from rdm.errors import InputError
from rdm.scenarios.assumptions import Assumptions
from rdm.search.fair.coast import FairSearch
from rdm.search.free import FreeSearch
from rdm.search.request import FoundOption, SearchOutcome, SearchRequest
from rdm.utils.cache import cached


@cached
def find(engine: Engine, assumptions: Assumptions, request: SearchRequest) -> SearchOutcome:
    """The options that meet the targets, one for each objective.

    Args:
        engine, assumptions: The fishery, and what is assumed of it.
        request: The targets, and what may change.
    """
    return _search(engine, assumptions, request).outcome()


@cached
def most_benefit(
    engine: Engine, assumptions: Assumptions, request: SearchRequest
) -> FoundOption | None:
    """That option alone, or None if the targets cannot be met."""
    return _search(engine, assumptions, request).most_benefit()


def _search(
    engine: Engine, assumptions: Assumptions, request: SearchRequest
) -> FairSearch | FreeSearch:
    species = [target.species for target in request.targets]
    if not species or len(set(species)) < len(species):
        raise InputError("a search takes one species or two, or more if it is fair, each only once")
    if request.share == "fair":
        return FairSearch(engine, assumptions, request)
    if len(species) > 2:
        raise InputError("only a fair search takes more than two species")
    if request.caps and (request.share == "equal" or request.constraints.by in ("coast", "region")):
        noun = engine.fishery.about.area_noun
        raise InputError(f"a cap needs fair shares, or free ones with a rule for each {noun}")
    return FreeSearch(engine, assumptions, request)
