"""A finished run of one management strategy, as a visitor's browser keeps it.

The format is in docs/files.md.
"""

import json
from typing import Annotated, Literal, Self

from pydantic import AwareDatetime, BaseModel, Field, model_validator

from rdm.errors import InputError
from rdm.files.toml import validated
from rdm.mse.performance import MEASURES

FORMAT = 1
SeriesName = Literal["ssb_mt", "yield_mt"]


class Score(BaseModel):
    """One performance measure over a run's replicates: a row of `performance.table`."""

    measure: str
    mean: float
    low: float
    median: float
    high: float
    assessments: int
    failed: int


class YearRange(BaseModel):
    """One year's median over a run's replicates, and the ends of its 80% range."""

    year: int
    low: float
    median: float
    high: float


class StrategyRun(BaseModel):
    """A run's inputs in words and its results. It needs no fishery to be shown again."""

    finished: AwareDatetime
    number: int  # among the visitor's runs for this species
    species: str
    made_from: dict[str, str]  # a checksum of each input
    settings: dict[str, str]  # in words, by their labels
    rules: dict[str, str]  # the species' first rules in words, by area
    scores: Annotated[list[Score], Field(min_length=1)]
    ssb_mt: list[YearRange]
    yield_mt: list[YearRange]
    cautions: list[str]

    @model_validator(mode="after")
    def _knows_its_measures(self) -> Self:
        for name in {score.measure for score in self.scores} - MEASURES.keys():
            raise ValueError(f"there is no measure '{name}'")
        return self

    @property
    def name(self) -> str:
        """The run's heading in tables and charts."""
        return f"Run {self.number}"


def write_run(run: StrategyRun) -> str:
    """Write a run as JSON, with its format number."""
    return json.dumps({"format": FORMAT, **run.model_dump(mode="json")})


def read_run(text: str) -> StrategyRun:
    """Read a run that `write_run` wrote, or raise `InputError`."""
    try:
        content = json.loads(text)
        is_newer = content["format"] > FORMAT
    except (ValueError, KeyError, TypeError):
        raise InputError("it is damaged") from None
    if is_newer:
        raise InputError("it comes from a newer release")
    return validated(StrategyRun, content)
