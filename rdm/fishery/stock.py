"""A stock of fish as a value."""

from dataclasses import dataclass, replace
from functools import cached_property

from rdm.fishery.description import StockSettings
from rdm.utils.arrays import Floats, Ints, nearest


@dataclass(frozen=True, eq=False)
class Biology:
    """What a projection needs besides the numbers. The first five are by age."""

    natural_mortality: Floats
    maturity: Floats
    spawning_weight_kg: Floats
    commercial_weight_kg: Floats
    commercial_selectivity: Floats
    recruit_years: Ints
    recruits: Floats  # fish of the youngest age on 1 January
    ssb_mt: Floats  # in the same years; NaN where it is not known
    catch_mt: Floats  # of both fleets, likewise
    settings: StockSettings
    scale: float = 1.0  # of these estimates against the assessment's own


@dataclass(frozen=True, eq=False)
class Stock:
    """Numbers at age on 1 January of the baseline year. The oldest age is a plus group."""

    ages: tuple[int, ...]
    numbers: Floats  # age
    cv: Floats  # age
    shared_error: Floats  # age: the correlation of its error with one that all ages share
    length_at_age: Floats  # age, length; each row sums to one
    biology: Biology | None = None

    @cached_property
    def filled_key(self) -> Floats:
        """`length_at_age`, where a length that no age reaches takes the nearest one's ages."""
        return self.length_at_age[:, nearest(self.numbers @ self.length_at_age > 0)]

    def scaled(self, factor: float) -> "Stock":
        """The same stock had every estimate of its size, past and present, been off by a factor."""
        if (biology := self.biology) is not None:
            target = biology.settings.ssb_msy_mt
            biology = replace(
                biology,
                recruits=biology.recruits * factor,
                scale=biology.scale * factor,
                ssb_mt=biology.ssb_mt * factor,
                settings=biology.settings.model_copy(
                    update={"ssb_msy_mt": target and target * factor}
                ),
            )
        return replace(self, numbers=self.numbers * factor, biology=biology)
