"""A target as a panel sets it, before `rdm.search` turns it into pounds."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from rdm.fishery.description import Section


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
