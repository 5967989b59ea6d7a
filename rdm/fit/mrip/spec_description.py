"""The `[fishery]` section of a spec that is written from the survey, with its sources."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from rdm.fishery.description import Area, Description, Named, Source, Species
from rdm.fit.mrip import scales
from rdm.fit.mrip.lender import Lender
from rdm.fit.mrip.microdata import Microdata, waves_in_words
from rdm.fit.mrip.totals import FEWEST_INTERVIEWS
from rdm.regulations.calendar import WAVES
from rdm.utils.formatting import listed, some_of
from rdm.utils.states import STATES

_MODES = (
    Named(name="private", label="Private boats", aliases=("private boat", "pr")),
    Named(name="for_hire", label="For-hire boats", aliases=("fh",)),
    Named(name="shore", label="Shore", aliases=("sh",)),
)
_AS_THE_LENDERS = (
    *("length_unit", "length_step", "catch_draws", "realised_catch", "closed_day", "recruitment"),
    *("alternatives", "assessments"),
)
_ONLY_A_PART = (
    "These files hold only some of the stock's anglers or months, so its projection is too "
    "hopeful, and no limit should be set from it."
)
_DAMAGED = "The survey's files looked damaged, so its totals may be too low. "
_WINTER = 1  # the survey does not run in this wave north of North Carolina


def species_of(lender: Lender, name: str) -> Species:
    """The lender's own, or one with its stand-in's share of released fish that die."""
    if same := lender.same_species(name):
        return same.model_copy(
            update={
                "targeted": True,
                "aliases": (*same.aliases, name) if name != same.name else same.aliases,
            }
        )
    return Species.model_validate(
        {
            "name": name,
            "discard_mortality": lender.species(name).discard_mortality,
            "not_projected": "The survey says nothing of its stock.",
        }
    )


def describe(
    data: Microdata,
    lender: Lender,
    species: Mapping[str, Species],
    states: Sequence[str],
    modes: Sequence[str],
    longest: float,
) -> Description:
    """`species` are by the survey's names. `longest` is in the lender's unit."""
    theirs, year = lender.about, data.years[-1]
    same = [each.name for name, each in species.items() if lender.same_species(name)]
    labels = listed([each.label.lower() for each in species.values()])
    is_whole_year = {*data.waves, _WINTER} == set(range(1, WAVES + 1))
    is_whole_fishery = is_whole_year and set(states) == set(lender.states)
    names = {state.code: state.name for state in STATES}
    kept: dict[str, Any] = {name: getattr(theirs, name) for name in _AS_THE_LENDERS}
    kept |= {"survey_scale": data.scale, "year": year}
    is_all_of_it = is_whole_year and set(lender.states) <= set(states)
    stocks = tuple(
        each
        if is_all_of_it
        else each.model_copy(update={"caution": f"{_ONLY_A_PART} {each.caution}".strip()})
        for each in theirs.stocks
        if each.species in same
    )
    if stocks and theirs.year > year:  # the stock keeps its own year
        kept |= {"year": theirs.year, "survey_year": year, "rules_year": year}
    return Description(
        **kept,
        name=f"survey-{year}",
        title=f"{year} survey: {labels}"[:80],
        area_noun="state",
        whole_label="All states",
        trips_counted=f"trips that caught or first targeted {labels.replace(' and ', ' or ')}",
        max_length=max(theirs.max_length, math.ceil(longest + 4 * theirs.length_step)),
        lengths="smooth",
        opened_days="borrowed",
        areas=tuple(
            Area(name=s, label=names[s], preferences=lender.area(s).preferences) for s in states
        ),
        modes=tuple(mode for mode in _MODES if mode.name in modes),
        species=tuple(species.values()),
        stocks=stocks,
        statuses=tuple(each for each in theirs.statuses if each.species in same),
        limits=tuple(each for each in theirs.limits if each.species in same and is_whole_fishery),
        notice=(
            (_DAMAGED if data.looks_damaged else "")
            + f"Built from the survey's files, with the rest borrowed from {theirs.name}."
            + (
                ""
                if is_whole_year
                else f" It covers only {waves_in_words(data.waves)}, not a year."
            )
        ),
    )


def sources(
    data: Microdata, lender: Lender, about: Description, species: Sequence[str]
) -> Iterator[Source]:
    """`species` are the survey's names."""
    theirs = lender.about
    scale = f", on {scales.IN_WORDS[data.scale]}" if data.scale else ""
    mean = "the mean of " if len(data.years) > 1 else ""
    yield Source(
        what="Trips, harvest, releases and pounds",
        basis="cited",
        detail=(
            f"NOAA’s recreational survey (MRIP): {mean}{some_of(data.years, 12)}, "
            f"{waves_in_words(data.waves)}{scale}."
        ),
    )
    yield Source(
        what="Catch per trip",
        basis="fitted",
        detail=(
            "The survey’s interviews, with each group’s fish shared out. A state, mode and wave "
            f"with under {FEWEST_INTERVIEWS} is pooled with those near it."
        ),
    )
    elsewhere = [area.name for area in about.areas if not lender.covers(area.name)]
    nearest = (
        f" It has no {some_of(elsewhere, 21)}, so its nearest area stands in." if elsewhere else ""
    )
    yield Source(
        what="What anglers value, trip costs, released fish that die, and weight at length",
        basis="assumption",
        detail=f"Borrowed from {theirs.name}, whose own sources say what they rest on.{nearest}",
    )
    for name in (name for name in species if not lender.same_species(name)):
        label = name.replace("_", " ")
        yield Source(
            what=f"A stand-in for {label}",
            basis="assumption",
            detail=(
                f"There is no {label} in {theirs.name}. It is valued as "
                f"{lender.species(name).label.lower()} is there, and as many of those released "
                "die, so its angler benefit and removals are placeholders. Its weights are fitted "
                "to the survey’s fish."
            ),
        )
    if about.stocks:
        yield Source(
            what="The stock, its biology and the commercial catch",
            basis="assumption",
            detail=(
                f"The stock is that of {theirs.year} in {theirs.name}, and is taken to give "
                f"the catch rates of {about.calibration_year}."
            ),
        )
