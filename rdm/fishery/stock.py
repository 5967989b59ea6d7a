"""A stock's numbers at age and its biology."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from rdm.fishery.description import StockSettings
from rdm.utils.arrays import Floats, Ints, nearest

AT_AGE = (
    "natural_mortality",
    "maturity",
    "spawning_weight_kg",
    "commercial_weight_kg",
    "commercial_selectivity",
)


@dataclass(frozen=True, eq=False)
class Biology:
    """A stock's life history and past estimates. The first five arrays are by age."""

    natural_mortality: Floats  # instantaneous, a year
    maturity: Floats  # the share that spawn
    spawning_weight_kg: Floats
    commercial_weight_kg: Floats
    commercial_selectivity: Floats
    recruit_years: Ints
    recruits: Floats  # fish of the youngest age on 1 January
    ssb_mt: Floats  # by `recruit_years`; NaN where unknown
    catch_mt: Floats  # recreational and commercial, by `recruit_years`; NaN where unknown
    settings: StockSettings
    scale: float = 1.0  # of these estimates against the assessment's own
    survival: Mapping[int, float] = field(default_factory=dict)  # log deviations, by year
    past: Mapping[int, "Biology"] = field(default_factory=dict)  # in some years; both fleets as one


@dataclass(frozen=True, eq=False)
class Stock:
    """Numbers at age on 1 January of the baseline year. The oldest age is a plus group."""

    ages: tuple[int, ...]
    numbers: Floats  # age: single fish
    cv: Floats  # age
    shared_error: Floats  # age: the correlation of its error with one that all ages share
    length_at_age: Floats  # age, length; each row sums to one
    biology: Biology | None = None

    @cached_property
    def filled_key(self) -> Floats:
        """The age-length key (age, length), with unreached lengths copied from the nearest."""
        return self.length_at_age[:, nearest(self.numbers @ self.length_at_age > 0)]

    def scaled(self, factor: float) -> "Stock":
        """Return the stock with its numbers, past estimates and SSB at MSY times `factor`."""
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
