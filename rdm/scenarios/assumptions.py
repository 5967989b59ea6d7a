"""The settings that a user may change without changing the rules."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from rdm.errors import InputError, unknown
from rdm.fishery.fishery import Fishery
from rdm.utils.arrays import Floats

Settings = Mapping[str, float | str]
"""Settings by name, as `--set` takes them. `NAME.SPECIES` is for one species only."""

MAX_YEARS = 25


class Range(NamedTuple):
    """The inclusive bounds of a numeric setting, and whether the setting needs stock data."""

    low: float
    high: float
    needs_stock: bool = False


BY_SPECIES = {
    "discard_mortality": Range(0, 1),
    "noncompliance": Range(0, 1),
    "bag_noncompliance": Range(0, 1),
    "voluntary_release": Range(0, 0.95),
    "stops_at_full_bag": Range(0, 1),
    "catch_elasticity": Range(0, 2),
    "stock_size": Range(0, 10),
    "year_class": Range(0, 100, needs_stock=True),
    "year_class_age": Range(0, 200, needs_stock=True),
    "commercial_quota_mt": Range(0, 1e12, needs_stock=True),
    "hinge_mt": Range(0, 1e12, needs_stock=True),
}
SETTINGS = (
    *BY_SPECIES,
    *("catch_response", "lengths", "closed_day", "opened_days", "carry_forward", "model_error"),
    *("effort", "assessment", "recruitment", "survival", "northward_shift", "years_shifted"),
    *("borrowed_values", "published"),
)
_YES_OR_NO = {"1": "yes", "1.0": "yes", "true": "yes", "0": "no", "0.0": "no", "false": "no"}


@dataclass(frozen=True)
class Assumptions:
    """The value of every setting. Each tuple is by species. See docs/scripting.md."""

    discard_mortality: tuple[float, ...]
    noncompliance: tuple[float, ...]
    bag_noncompliance: tuple[float, ...]
    voluntary_release: tuple[float, ...]
    stops_at_full_bag: tuple[float, ...]  # 1 or 0
    catch_elasticity: tuple[float, ...]
    stock_size: tuple[float, ...]
    year_class: tuple[float, ...]
    year_class_age: tuple[float, ...]
    commercial_quota_mt: tuple[float, ...]
    hinge_mt: tuple[float, ...]
    catch_response: str
    lengths: str
    closed_day: str
    opened_days: str
    carry_forward: str
    borrowed_values: str
    model_error: str
    effort: str
    assessment: str
    recruitment: str
    survival: str
    northward_shift: str
    years_shifted: float

    def array(self, name: str) -> Floats:
        """Return the named per-species setting as an array by species."""
        return np.array(getattr(self, name), dtype=np.float64)


def choices(fishery: Fishery) -> dict[str, tuple[str, ...]]:
    """Return the words that each non-numeric setting allows in a fishery, the default first."""
    about = fishery.about

    carried = ("yes", "latest") if fishery.anchors else ("yes",) if fishery.later else ()

    def first(default: str, *words: str) -> tuple[str, ...]:
        return tuple(dict.fromkeys((default, *words)))

    stocks = (stock for each in fishery.assessments.values() for stock in each.values())
    survival_varies = any(stock.biology and stock.biology.survival for stock in stocks)
    return {
        "catch_response": ("power", "two_part"),
        "lengths": first(about.lengths, "step", "smooth"),
        "closed_day": first(
            about.closed_day, "catch_and_release", "no_catch", "empty_trip", "no_trip"
        ),
        "opened_days": first(about.opened_days, "as_surveyed", "borrowed"),
        "carry_forward": (*carried, "no"),
        "borrowed_values": ("no", "yes") if fishery.borrowed_terms else ("no",),
        "model_error": ("yes", "no"),
        "effort": ("survey", "lower_bound"),
        "assessment": tuple(fishery.assessments),
        "recruitment": first(about.recruitment, "history", "recent", "beverton_holt"),
        "survival": ("normal", "recent") if survival_varies else ("normal",),
        "northward_shift": ("no", "yes") if fishery.shift.any() else ("no",),
    }


def assume(fishery: Fishery, settings: Settings | None = None) -> Assumptions:
    """Return a fishery's default assumptions with `settings` applied, or raise `InputError`.

    A setting for `NAME.SPECIES` overrides one for `NAME`, whatever their order.
    """
    given, words = dict(settings or {}), choices(fishery)
    published = _word("published", given.pop("published", "no"), ("no", "yes")) == "yes"
    by_species = _defaults(fishery)
    values: dict[str, Any] = {name: allowed[0] for name, allowed in words.items()}
    values["years_shifted"] = 0.0
    for layer in (fishery.about.published if published else {}, given):
        for key, value in sorted(layer.items(), key=lambda item: "." in item[0]):
            if key in words:
                values[key] = _word(key, value, words[key])
            elif key == "years_shifted":
                values[key] = _number(key, value, Range(0, MAX_YEARS if fishery.shift.any() else 0))
            else:
                _set_by_species(fishery, by_species, key, value)
    if values["recruitment"] == "beverton_holt" and any("hinge_mt" in key for key in given):
        raise InputError("hinge_mt has no effect on beverton_holt recruitment; leave one out")
    values.update({name: tuple(each) for name, each in by_species.items()})
    return Assumptions(**values)


def _defaults(fishery: Fishery) -> dict[str, list[float]]:
    values: dict[str, list[float]] = {name: [] for name in BY_SPECIES}
    managed = {each.species: each.model_dump() for each in fishery.about.stocks}
    for species in fishery.about.species:
        ages = fishery.stocks[species.name].ages if species.name in fishery.stocks else (0,)
        neutral = {"stock_size": 1.0, "year_class": 1.0, "year_class_age": ages[:3][-1]}
        known = {**neutral, **species.model_dump(), **managed.get(species.name, {})}
        for name, each in values.items():
            each.append(float(known.get(name, 0.0)))
    return values


def _set_by_species(
    fishery: Fishery, values: dict[str, list[float]], key: str, given: float | str
) -> None:
    name, _, species = key.partition(".")
    if name not in BY_SPECIES:
        raise unknown("setting", key if name in SETTINGS else name, SETTINGS)
    known = list(fishery.stocks) if BY_SPECIES[name].needs_stock else fishery.species
    species = fishery.names.resolve("species", species) if species else ""
    if species and species not in known:
        raise InputError(f"{name} needs stock data, and there is none for {species}")
    if name == "stops_at_full_bag":
        given = 1.0 if _word(key, given, ("no", "yes")) == "yes" else 0.0
    value = _number(key, given, BY_SPECIES[name])
    for each in [species] if species else known:
        if name == "year_class_age" and value not in (ages := fishery.stocks[each].ages):
            raise InputError(f"{key} must be an age from {ages[0]} to {ages[-1]}, not '{given}'")
        values[name][fishery.species.index(each)] = value


def _word(key: str, given: float | str, allowed: tuple[str, ...]) -> str:
    word = str(given).strip()
    word = _YES_OR_NO.get(word.lower(), word) if "no" in allowed else word
    if word not in allowed:
        raise InputError(f"{key} must be {' or '.join(allowed)} in this fishery, not '{given}'")
    return word


def _number(key: str, given: float | str, allowed: Range) -> float:
    try:
        value = float(given)
    except (TypeError, ValueError):
        value = math.nan
    if not allowed.low <= value <= allowed.high:
        raise InputError(
            f"{key} must be a number from {allowed.low:g} to {allowed.high:g}, not '{given}'"
        )
    return value
