"""A higher minimum size beside a lower bag, as more and more of the released fish die."""

from collections.abc import Callable
from typing import NamedTuple

from rdm.demand.result import YearResult
from rdm.fishery.fishery import Fishery
from rdm.regulations import schedule
from rdm.regulations.rules import Rules, edited
from rdm.regulations.schedule import Tiers
from rdm.scenarios.scenario import Focus


class Saving(NamedTuple):
    """How much less is kept, and how much less released, under a change of rules."""

    kept: float
    released: float

    def at(self, discard_mortality: float) -> float:
        return self.kept + discard_mortality * self.released

    def falls_behind(self, other: "Saving") -> float | None:
        """The discard mortality above which the other saves more, if this starts out ahead."""
        lead, slope = self.kept - other.kept, self.released - other.released
        return lead / -slope if lead > 0 > lead + slope else None


class SizeVersusBag(NamedTuple):
    """The savings of each lever, in fish or in pounds, over the whole fishery."""

    fishery: Fishery
    run: Callable[[Rules], YearResult]
    rules: Rules
    species: str
    in_pounds: bool

    def higher_minimum(self, length: float) -> Saving:
        return self._saving(self.rules.shift(self.species, min_size=length))

    def lower_bag(self, fish: int) -> Saving:
        def capped(tiers: Tiers) -> Tiers:
            whole = schedule.as_one_tier(tiers)
            return (whole._replace(bag=float(fish)),) if whole.bag > fish else tiers

        places = Focus(self.species).places(self.fishery)
        return self._saving(edited(self.rules, places, lambda s: schedule.each_season(s, capped)))

    def matching_minimum(self, fish: int, lengths: list[float]) -> float:
        """The least of these rises that beats that bag when a quarter of released fish die."""
        goal = self.lower_bag(fish).at(0.25)
        return next(
            (each for each in lengths if self.higher_minimum(each).at(0.25) > goal), lengths[-1]
        )

    def _saving(self, rules: Rules) -> Saving:
        before, now = (self.run(r).figures(Focus(self.species)) for r in (self.rules, rules))
        names = ("harvest_lb", "released_lb") if self.in_pounds else ("harvest", "released")
        return Saving(*(before[name] - now[name] for name in names))
