"""Checks for likely mistakes, such as wrong units, in a fishery whose tables can be read."""

from collections.abc import Collection

import numpy as np

from rdm.fishery.fishery import CATCH_TERMS, Fishery, pounds_at_length
from rdm.regulations.rules import schedules
from rdm.utils.arrays import Floats, ratio
from rdm.utils.formatting import listed, quantity

_USUAL_SHAPE = (1e-5, 3.0)  # kg = a x cm^b, for a fish as dense as water and of middling build
_IMPLAUSIBLE_RATIO = 30
_FEWEST_FISH_A_TRIP = 0.03  # of all species together


def plausibility_warnings(fishery: Fishery) -> list[str]:
    """Return the notes on how a fishery's files were read, then a warning for each likely slip."""
    checks = (
        _not_valued,
        _never_legal,
        _implausible_weight,
        _implausible_recruits,
        _implausible_catch_rate,
        _implausible_pounds,
        _implausible_stock,
    )
    found = (check(fishery, index) for index in range(len(fishery.species)) for check in checks)
    return [*fishery.notes, *filter(None, found)]


def _name(fishery: Fishery, species: int) -> str:
    return fishery.about.species[species].label.lower()


def _mean_weight_lb(fishery: Fishery, species: int) -> Floats:
    """Return the mean weight of a fish caught, by area, taking each length's heaviest month."""
    heaviest = fishery.weight_lb[:, :, species].max(axis=1)
    return np.asarray((fishery.lengths[:, species] * heaviest).sum(axis=1))


def _not_valued(fishery: Fishery, species: int) -> str:
    areas = [
        area.name
        for area, modelled in zip(fishery.about.areas, fishery.modelled[:, species], strict=True)
        if modelled
        and not any(
            term.kind in CATCH_TERMS and term.of == fishery.species[species]
            for term in fishery.preferences[area.preferences]
        )
    ]
    if not areas or not fishery.about.species[species].targeted:
        return ""
    return (
        f"The preferences put no value on {_name(fishery, species)} in "
        f"{fishery.names.areas_in_words(areas)}, so its rules change neither trips nor angler "
        "benefit."
    )


def _never_legal(fishery: Fishery, species: int) -> str:
    """Warn of areas that have a harvest although the survey year's rules allow almost no fish."""
    areas = []
    for index in np.flatnonzero(fishery.survey.by_area(fishery.survey.harvest)[:, species]):
        minimums = [
            season.tiers[0].min_size
            for place, seasons in schedules(fishery.survey_rules).items()
            if (place.area, place.species) == (fishery.areas[index], fishery.species[species])
            for season in seasons
        ]
        legal = fishery.length_edges[1:] > min(minimums, default=np.inf)
        if fishery.lengths[index, species] @ legal < 1e-4:
            areas.append(fishery.areas[index])
    if not areas:
        return ""
    return (
        f"The survey has a {_name(fishery, species)} harvest in "
        f"{fishery.names.areas_in_words(areas)}, but the rules there allow none of the fish "
        "measured. Check that it has a rule, and that sizes and lengths are both in "
        f"{fishery.about.length_unit}."
    )


def _implausible_weight(fishery: Fishery, species: int) -> str:
    lengths = fishery.lengths[:, species]
    given = float(_mean_weight_lb(fishery, species).sum())
    usual = float((lengths @ pounds_at_length(fishery.about, *_USUAL_SHAPE)).sum())
    if not usual or 1 / _IMPLAUSIBLE_RATIO < given / usual < _IMPLAUSIBLE_RATIO:
        return ""
    return (
        f"By the table of weights, the average {_name(fishery, species)} weighs "
        f"{given / lengths.sum():,.4g} lb. Check that its a and b give kg from cm."
    )


def _implausible_recruits(fishery: Fishery, species: int) -> str:
    stock = fishery.stocks.get(fishery.species[species])
    if not stock or not stock.biology or not stock.numbers[0]:
        return ""
    usual = float(np.median(stock.biology.recruits))
    if 1 / _IMPLAUSIBLE_RATIO < usual / stock.numbers[0] < _IMPLAUSIBLE_RATIO:
        return ""
    return (
        f"Past year classes of {_name(fishery, species)} are about {quantity(usual, 'fish')}, but "
        f"the stock's youngest age has {quantity(stock.numbers[0])}. Check that both are in fish."
    )


def _implausible_catch_rate(fishery: Fishery, species: int) -> str:
    caught, trips = fishery.survey.harvest + fishery.survey.released, fishery.survey.trips.sum()
    per_trip = float(ratio(caught[:, species].sum(), trips))
    in_all = float(ratio(caught.sum(), trips))
    if per_trip > fishery.about.species[species].max_catch:
        what = f"{per_trip:,.0f} {_name(fishery, species)}"
    elif species == 0 and 0 < in_all < _FEWEST_FISH_A_TRIP:
        what = f"{in_all:.2g} fish"
    else:
        return ""
    return (
        f"By the totals, the average trip catches {what}. Check that neither trips nor fish are in "
        "thousands."
    )


def _implausible_pounds(fishery: Fishery, species: int) -> str:
    given = fishery.survey.kept_weight_lb[:, species]
    ratios = ratio(given, _mean_weight_lb(fishery, species))
    far = (ratios > _IMPLAUSIBLE_RATIO) | ((ratios > 0) & (ratios < 1 / _IMPLAUSIBLE_RATIO))
    if not far.any():
        return ""
    return (
        f"By the harvest in pounds, a kept {_name(fishery, species)} weighs {given[far][0]:,.3g} "
        f"lb in {fishery.areas[far.argmax()]}. Check that neither pounds nor fish are in thousands."
    )


def _implausible_stock(fishery: Fishery, species: int) -> str:
    stock = fishery.stocks.get(fishery.species[species])
    harvest = fishery.survey.harvest[:, species].sum()
    if not stock or harvest <= stock.numbers.sum():
        return ""
    return (
        f"The stock has {quantity(stock.numbers.sum(), _name(fishery, species))}, but anglers kept "
        f"{quantity(harvest)}. Its numbers look to be in thousands; give them in single fish."
    )


def unmodelled_cautions(fishery: Fishery, places: Collection[tuple[str, str]]) -> list[str]:
    """Say, by species, that rules change nothing in these pairs of an area and a species."""
    return [
        f"The model has no {species.label.lower()} in {listed(areas)}, so rules there change "
        "nothing."
        for species in fishery.about.species
        if (areas := sorted(area for area, name in places if name == species.name))
    ]
