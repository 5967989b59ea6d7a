"""What a search is asked, and what it answers."""

from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from rdm.demand.result import YearResult
from rdm.regulations.rules import Rules
from rdm.search.constraints import Constraints
from rdm.search.targets import Target

SHARES = ("equal", "fair", "free")
FAIR_BAND = 0.10  # of its own catch: how far a state may end from the coast's percent change


class Cap(NamedTuple):
    area: str
    percent: float  # the deepest cut that it may take


@dataclass(frozen=True)
class SearchRequest:
    """The constraints' ranges follow the order of the targets.

    Attributes:
        start: Whatever is not searched stays as it is here.
        against: What percents and angler benefit are measured from.
        share: One of `SHARES`.
        trades: In a fair search, whether a cut may loosen a rule, and a rise tighten one.
        band: In a fair search, as `FAIR_BAND`.
    """

    targets: tuple[Target, ...]
    constraints: Constraints
    start: Rules
    against: Rules
    share: str = "free"
    caps: tuple[Cap, ...] = ()
    trades: bool = False
    band: float = FAIR_BAND


@dataclass(frozen=True, eq=False)
class FoundOption:
    """An option, with the figures that the engine itself gives for its rules."""

    objectives: tuple[str, ...]
    rules: Rules
    result: YearResult  # its angler benefit is against the request's `against`

    @property
    def is_weak(self) -> bool:
        """Whether it leans on a weakness of the model that another option could avoid."""
        return any(each.kind not in ("not_valued", "not_targeted") for each in self.result.cautions)


@dataclass(frozen=True, eq=False)
class SearchOutcome:
    options: list[FoundOption]  # none if the target cannot be met
    nearest: FoundOption | None  # only if it cannot
    frontier: pd.DataFrame  # the first species' removals_lb, and angler_benefit_usd
    searched: int
    grid: str
    notes: tuple[str, ...] = ()  # on what a fair search had to give up


def with_option(options: list[FoundOption], new: FoundOption) -> list[FoundOption]:
    """An option that is already there takes the new one's objectives as well."""
    if all(each.rules != new.rules for each in options):
        return [*options, new]
    return [
        FoundOption((*each.objectives, *new.objectives), each.rules, each.result)
        if each.rules == new.rules
        else each
        for each in options
    ]
