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
    """The fall in what is kept and in what is released under new rules, in fish or in pounds."""

    kept: float
    released: float

    def at(self, discard_mortality: float) -> float:
        """Return the fall in removals if this share of released fish die."""
        return self.kept + discard_mortality * self.released

    def falls_behind(self, other: "Saving") -> float | None:
        """Return the discard mortality above which `other` overtakes this saving, if it does."""
        lead, slope = self.kept - other.kept, self.released - other.released
        return lead / -slope if lead > 0 > lead + slope else None


class SizeVersusBag(NamedTuple):
    """The whole fishery's savings from a higher minimum size or a lower bag, for one species."""

    fishery: Fishery
    run: Callable[[Rules], YearResult]
    rules: Rules
    species: str
    in_pounds: bool

    def higher_minimum(self, length: float) -> Saving:
        """Return the saving from raising every minimum size by `length`, in the fishery's unit."""
        return self._saving(self.rules.shift(self.species, min_size=length))

    def lower_bag(self, fish: int) -> Saving:
        """Return the saving from cutting every larger bag to this many fish."""

        def capped(tiers: Tiers) -> Tiers:
            whole = schedule.as_one_tier(tiers)
            return (whole._replace(bag=float(fish)),) if whole.bag > fish else tiers

        places = Focus(self.species).places(self.fishery)
        return self._saving(edited(self.rules, places, lambda s: schedule.each_season(s, capped)))

    def matching_minimum(self, fish: int, lengths: list[float]) -> float:
        """Return the first rise in `lengths` that beats a bag of `fish`, or else the last.

        The two are compared as if a quarter of released fish die.
        """
        goal = self.lower_bag(fish).at(0.25)
        return next(
            (each for each in lengths if self.higher_minimum(each).at(0.25) > goal), lengths[-1]
        )

    def _saving(self, rules: Rules) -> Saving:
        before, now = (self.run(r).figures(Focus(self.species)) for r in (self.rules, rules))
        names = ("harvest_lb", "released_lb") if self.in_pounds else ("harvest", "released")
        return Saving(*(before[name] - now[name] for name in names))
