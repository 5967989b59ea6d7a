"""A recreational demand model. The names below are the whole public interface."""

from rdm.utils.startup import no_collections

with no_collections():
    from rdm.api import Model, load
    from rdm.demand.result import Result
    from rdm.errors import InputError
    from rdm.regulations.rules import Rule, Rules
    from rdm.stock.projection import Projection

__all__ = ["InputError", "Model", "Projection", "Result", "Rule", "Rules", "load"]
