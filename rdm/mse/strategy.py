"""A management strategy: how often the stock is assessed, and how the catch is then set."""

from dataclasses import dataclass, field

from rdm.errors import unknown, whole_number
from rdm.limits.catch_limits import Policy

ANGLERS = {
    "limit": "Take exactly their share, as in the paper",
    "fixed": "Keep the same rules",
    "percent-change": "Follow the Percent Change Approach",
    "search": "Get the best rules that meet their share",
}


@dataclass(frozen=True)
class Strategy:
    interval: int = 1
    lag: int = 2
    anglers: str = "limit"
    fitted: bool = True  # or else the assessment's error is emulated
    policy: Policy = field(default_factory=Policy)

    def __post_init__(self) -> None:
        whole_number("the interval", self.interval, 1, 10)
        whole_number("the lag", self.lag, 1, 2)
        if self.anglers not in ANGLERS:
            raise unknown("way to manage anglers", self.anglers, ANGLERS)
