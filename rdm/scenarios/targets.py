"""A target as a panel sets it, before `rdm.search` turns it into pounds."""

from collections.abc import Iterable
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from rdm.fishery.description import Section
from rdm.regulations.rules import Rules, own_discard_mortality


class TargetSetting(Section):
    """A species' target: a `percent` change by weight, or a limit in `pounds`.

    A limit may have a `chance`: the probability, from 0 to 1, of staying under it.
    """

    species: str
    measure: Literal["harvest", "removals"] = "harvest"
    percent: Annotated[float, Field(ge=-100, le=1e6)] | None = None
    pounds: Annotated[float, Field(ge=0, le=1e15)] | None = None
    chance: Annotated[float, Field(gt=0, lt=1)] | None = None
    reasons: tuple[str, ...] = ()  # how the Percent Change Approach set it, if it did

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        if (self.percent is None) == (self.pounds is None):
            raise ValueError("a target has either a percent or pounds")
        if self.chance is not None and self.pounds is None:
            raise ValueError("only a target in pounds can have a chance")
        return self


def catch_at_issue(species: str, targets: Iterable[TargetSetting], every: Iterable[Rules]) -> str:
    """Return "harvest_lb" or "removals_lb": the measure by which to compare some sets of rules.

    It is what the species' target counts. With no target, it is removals if the rules differ in
    how many released fish die, as with circle hooks, since harvest would not show that.
    """
    if target := next((each for each in targets if each.species == species), None):
        return f"{target.measure}_lb"
    first, *others = (
        {place: share for place, share in own.items() if place.species == species}
        for own in map(own_discard_mortality, every)
    )
    return "removals_lb" if any(each != first for each in others) else "harvest_lb"
