"""The model's known weaknesses, raised only when a scenario runs into one."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rdm.demand.calibration.baseline import Baseline
from rdm.demand.result import Caution, YearResult
from rdm.demand.thin_days import ThinDays, with_thin_evidence, without_data
from rdm.demand.trips.availability import NowAndBaseline
from rdm.demand.trips.plan import legal_part
from rdm.fishery.fishery import Fishery
from rdm.regulations import schedule
from rdm.regulations.rows import Place
from rdm.regulations.rules import Rules, schedules, with_schedule
from rdm.regulations.schedule import Schedule, Season
from rdm.scenarios.assumptions import Assumptions
from rdm.scenarios.in_words import LABELS
from rdm.scenarios.scenario import Focus
from rdm.utils.formatting import counted, listed, quantity
from rdm.utils.units import SIZE_STEP

_LARGE_MISS = 0.03
_LARGE_STEP = 0.1
_FAR_BAG = 2  # times the largest in use, or that part of the smallest
_FAR_SIZE_STEPS = 2  # under the smallest minimum in use: an inch, or 2 cm
LONG_CLOSURE = 1 / 3  # of the occasions on a place's open days
_MOST_SEASONS_LISTED = 3
_FEW_LEGAL = 1e-3  # of the catch; a season with fewer legal fish is closed in all but name
_ON_CLOSED_DAYS = {
    "catch_and_release": "catch and release it",
    "no_catch": "fish only for what is open",
    "empty_trip": "go and catch nothing when everything is closed",
    "no_trip": "stay home when everything is closed",
}
# First what makes a figure meaningless, then what an assumption decides, then what is only unsure.
_BY_IMPORTANCE = (
    *("too_few_fish", "no_data", "not_valued", "not_targeted", "off_the_survey"),
    *("long_closure", "opened_days", "borrowed_value"),
    *("lower_minimum", "far_bag", "thin_evidence"),
)

Run = Callable[[Rules, Assumptions], YearResult]


class _Change(NamedTuple):
    """One place whose rules differ from the status quo."""

    place: Place
    stratum: int
    before: Schedule
    now: Schedule


def find_cautions(
    baseline: Baseline,
    rules: Rules,
    assumptions: Assumptions,
    numbers: NowAndBaseline,
    run: Run,
) -> list[Caution]:
    """List every known weakness of the model that a scenario runs into, the most important first.

    `numbers` are as in `catch_from`. `run` gives this stock's year under other rules or
    assumptions.
    """
    fishery, found = baseline.fishery, []
    changes = _changes(fishery, rules)
    for index, species in enumerate(fishery.about.species):
        if species.targeted and changes[index]:
            found += _opened_days(baseline, index, changes[index], rules, assumptions, run)
    found += from_rules(baseline, rules)
    found += _long_closures(baseline, changes, rules, assumptions, run)
    for index, own in enumerate(changes):
        found += _far_bags(fishery, index, own)
        if text := not_valued(fishery, (change.place for change in own)):
            found.append(Caution("not_valued", text))
        found += _borrowed_value(fishery, index, own, assumptions)
    found += [Caution("no_data", text) for text in no_data_cautions(fishery, fishery.rules, rules)]
    found += _thin_evidence(fishery, rules)
    found += _off_the_survey(baseline, [bool(own) or not any(changes) for own in changes])
    for name, (now, then) in numbers.items():
        if (now < then).any():
            found += _too_few_fish(run(rules, assumptions), name, now.sum())
    return sorted(found, key=lambda caution: _BY_IMPORTANCE.index(caution.kind))


def _changes(fishery: Fishery, rules: Rules) -> list[list[_Change]]:
    """List the places whose rules differ from the status quo, by species."""
    before, now = schedules(fishery.rules), schedules(rules)
    return [
        [
            _Change(place, stratum, before[place], now[place])
            for stratum, place in enumerate(places)
            if now.get(place) != before.get(place)
        ]
        for places in zip(*fishery.places, strict=True)
    ]


def _name(fishery: Fishery, species: int) -> str:
    return fishery.about.species[species].label.lower()


def _where(fishery: Fishery, changes: list[_Change]) -> str:
    areas = fishery.names.areas_in_words(change.place.area for change in changes)
    return f" in {areas}" if len(fishery.areas) > 1 else ""


def no_data_cautions(fishery: Fishery, before: Rules, now: Rules) -> list[str]:
    """Warn, once for each species, of changes between two sets of rules on days with no data."""
    gaps = without_data(fishery, before, now)
    return [
        f"There is no data for {_when_and_where(fishery, own)}: the survey has no trips then. "
        f"What the new {_name(fishery, index)} rules do on those days is unknown, not zero."
        for index, species in enumerate(fishery.species)
        if (own := [each for each in gaps if each.species == species])
    ]


def _thin_evidence(fishery: Fishery, rules: Rules) -> list[Caution]:
    """Warn, once for each species, of changes on days with thin evidence."""
    thin, cautions = with_thin_evidence(fishery, fishery.rules, rules), []
    for index, species in enumerate(fishery.species):
        name = _name(fishery, index)
        if own := [each for each in thin if each.species == species]:
            text = (
                f"The change to {name} rules rests on thin evidence for "
                f"{_when_and_where(fishery, own)}: {_how_thin(own)}."
            )
            cautions.append(Caution("thin_evidence", text))
    return cautions


def _when_and_where(fishery: Fishery, found: list[ThinDays]) -> str:
    """Word some days, such as "February in Virginia and Maryland, and March in Delaware"."""
    areas: dict[tuple[str, str], list[str]] = {}
    for each in found:
        areas.setdefault((each.when, each.who), []).append(each.area)
    if len(areas) > _MOST_SEASONS_LISTED:
        return f"the changed days in {fishery.names.areas_in_words(each.area for each in found)}"
    return ", and ".join(
        f"{when} in {fishery.names.areas_in_words(own)}{f' ({who})' if who else ''}"
        for (when, who), own in areas.items()
    )


def _how_thin(found: list[ThinDays]) -> str:
    worst = max(found, key=lambda each: np.nan_to_num(each.relative_error))
    facts = []
    if worst.relative_error > 0:
        facts.append(f"a standard error of {worst.relative_error:.0%} on the trips")
    if worst.interviews >= 0:
        facts.append(counted(worst.interviews, "interview"))
    return f"{'at worst, ' if len(found) > 1 else ''}the survey has {' and '.join(facts)}"


def _opened_days(
    baseline: Baseline,
    species: int,
    changes: list[_Change],
    rules: Rules,
    assumptions: Assumptions,
    run: Run,
) -> list[Caution]:
    fishery, opened, borrowing = baseline.fishery, [], []
    for change in changes:
        days = schedule.is_open(change.now) & ~schedule.is_open(change.before)
        if baseline.occasions[change.stratum, days].any():
            opened.append(change)
        if baseline.borrowable[change.stratum, days, species].any():
            borrowing.append(change)
    name, year = _name(fishery, species), fishery.about.calibration_year
    if borrowing:
        borrows = assumptions.opened_days == "borrowed"
        other = replace(assumptions, opened_days="as_surveyed" if borrows else "borrowed")
        shown, otherwise = (
            quantity(run(rules, each).figure("harvest_lb", Focus(fishery.species[species])), "lb")
            for each in (assumptions, other)
        )
        if borrows and shown == otherwise:
            return []
        where = _where(fishery, borrowing)
        text = f"Days closed in {year} had few trips, so opening them{where} " + (
            "is given those of the open days near them. Without that"
            if borrows
            else "looks nearly free. If they filled up like the open days near them"
        )
        figure = f"still about {shown}" if shown == otherwise else f"{otherwise}, not {shown}"
        text += f", total {name} harvest would be {figure}."
    elif opened and not fishery.catch_is_by_wave:
        text = (
            f"The days opened for {name}{_where(fishery, opened)} are given the whole year’s "
            "average catch, which is often too much out of season."
        )
    else:
        return []
    return [Caution("opened_days", text)]


def _long_closures(
    baseline: Baseline,
    changes: list[list[_Change]],
    rules: Rules,
    assumptions: Assumptions,
    run: Run,
) -> list[Caution]:
    fishery, in_effect, closed = baseline.fishery, rules, []
    for species, own in enumerate(changes):
        for change in own if fishery.about.species[species].targeted else ():
            now = tuple(each for each in change.now if _has_legal_fish(baseline, change, each))
            if now != change.now:
                in_effect = with_schedule(in_effect, change.place, now)
            occasions = baseline.occasions[change.stratum]
            was, still = (occasions @ schedule.is_open(each) for each in (change.before, now))
            if still < (1 - LONG_CLOSURE) * was:
                closed.append(change)
    if not closed:
        return []

    def benefit(these: Rules, choice: str) -> str:
        result = run(these, replace(assumptions, closed_day=choice))
        return quantity(result.angler_benefit_usd, "$", signed=True)

    chosen, shown = assumptions.closed_day, benefit(rules, assumptions.closed_day)
    others = [
        f"{benefit(in_effect, choice)} if they {words}"
        for choice, words in _ON_CLOSED_DAYS.items()
        if choice != chosen
    ]
    names = listed([*dict.fromkeys(fishery.label("species", c.place.species) for c in closed)])
    text = (
        f"A long closure of {names.lower()}{_where(fishery, closed)} costs whatever anglers are "
        f"assumed to do then. Here they {_ON_CLOSED_DAYS[chosen]}, and benefit against the status "
        f"quo is {shown}. It is {', '.join(others[:-1])}, and {others[-1]}."
    )
    if (if_closed := benefit(in_effect, chosen)) != shown:
        text += f" A size that no fish reaches counts as open; closed, it would be {if_closed}."
    return [Caution("long_closure", text)]


def _has_legal_fish(baseline: Baseline, change: _Change, season: Season) -> bool:
    fishery = baseline.fishery
    domain = fishery.domain_of_stratum[change.stratum]
    species = fishery.species.index(change.place.species)
    measured = fishery.lengths[fishery.area_of_domain[domain], species]
    sizes = schedule.as_one_tier(season.tiers)
    legal = legal_part(fishery.length_edges, sizes.min_size, sizes.max_size)
    return not measured.any() or bool(measured @ legal >= _FEW_LEGAL)


def is_far_bag(fishery: Fishery, place: Place, now: Schedule) -> bool:
    """Return whether a bag is under half or over twice all of a place's, now or when surveyed."""

    def bags(*every: Schedule) -> list[float]:
        return [schedule.as_one_tier(season.tiers).bag for each in every for season in each]

    used = bags(schedules(fishery.rules)[place], schedules(fishery.survey_rules)[place])
    return bool(used) and any(
        not min(used) / _FAR_BAG <= bag <= max(used) * _FAR_BAG for bag in bags(now)
    )


def _far_bags(fishery: Fishery, species: int, changes: list[_Change]) -> list[Caution]:
    far = [change for change in changes if is_far_bag(fishery, change.place, change.now)]
    text = (
        f"The {_name(fishery, species)} bag{_where(fishery, far)} is under half or over twice any "
        "in use there. Its effect rests on how many trips catch that many, and on anglers obeying."
    )
    return [Caution("far_bag", text)] if far else []


def not_valued(fishery: Fishery, places: Iterable[Place]) -> str:
    """Return a caution if anglers' utility leaves out keeping these places' species, or else ""."""
    for area, species, _ in places:
        index = fishery.species.index(species)
        if not fishery.values_keeping(fishery.areas.index(area), index):
            setting = f" To borrow a value, see the assumption “{LABELS['borrowed_values']}”."
            return (
                f"Rules for {_name(fishery, index)} seem to cost or give anglers nothing, which "
                "cannot be so: the survey of their choices did not measure what keeping one is "
                f"worth.{setting if _has_a_borrowed_value(fishery, area, index) else ''}"
            )
    return ""


def _has_a_borrowed_value(fishery: Fishery, area: str, species: int) -> bool:
    model = fishery.about.areas[fishery.areas.index(area)].preferences
    return any(
        term.of == fishery.species[species] for term in fishery.borrowed_terms.get(model, ())
    )


def _borrowed_value(
    fishery: Fishery, species: int, changes: list[_Change], assumptions: Assumptions
) -> list[Caution]:
    text = (
        f"What keeping {_name(fishery, species)} is worth is borrowed from another survey of "
        "anglers, so what its rules do to angler benefit and trips is an assumption."
    )
    is_borrowed = any(_has_a_borrowed_value(fishery, each.place.area, species) for each in changes)
    is_used = is_borrowed and assumptions.borrowed_values == "yes"
    return [Caution("borrowed_value", text)] if is_used else []


def from_rules(baseline: Baseline, rules: Rules) -> list[Caution]:
    """List the cautions that need no run: lower minimums, and species counted only in part."""
    fishery, cautions = baseline.fishery, []
    in_part: dict[str, list[str]] = {}  # the species that share a note
    for index, changes in enumerate(_changes(fishery, rules)):
        cautions += _lower_minimum(baseline, index, changes)
        if changes and not (species := fishery.about.species[index]).targeted:
            in_part.setdefault(species.note, []).append(species.label.lower())
    for note, names in in_part.items():
        text = (
            f"{listed(names).capitalize()} are counted only on {fishery.about.trips_counted}, so "
            f"this shows just part of what their rules do. {note}"
        )
        cautions.append(Caution("not_targeted", text.strip()))
    return cautions


def _step_in_lengths(baseline: Baseline, place: Place) -> float:
    """Return `LengthAdjustment.step` for a place, in the mode of its area with the most harvest."""
    fishery = baseline.fishery
    in_area = fishery.area_of_domain == fishery.areas.index(place.area)
    own = in_area, fishery.species.index(place.species)
    return float(baseline.survey_year.step[own][fishery.survey.harvest[own].argmax()])


def is_doubtful_minimum(baseline: Baseline, place: Place, now: Schedule) -> bool:
    """Return whether a minimum size falls where the lengths have a step, or falls far anywhere."""
    fishery, before = baseline.fishery, schedules(baseline.fishery.rules)[place]
    if not (now and before):
        return False
    old, new = (min(season.tiers[0].min_size for season in each) for each in (before, now))
    if old - new > _FAR_SIZE_STEPS * SIZE_STEP[fishery.about.length_unit]:
        return True
    return new < old and abs(_step_in_lengths(baseline, place) - 1) > _LARGE_STEP


def _lower_minimum(baseline: Baseline, species: int, changes: list[_Change]) -> list[Caution]:
    fishery = baseline.fishery
    doubtful = [each for each in changes if is_doubtful_minimum(baseline, each.place, each.now)]
    if not doubtful:
        return []
    steps = [_step_in_lengths(baseline, change.place) for change in doubtful]
    how = "too large or too small"
    if min(steps) > 1 + _LARGE_STEP or max(steps) < 1 - _LARGE_STEP:
        how = "overstated" if steps[0] > 1 else "understated"
    text = (
        f"The effect of a lower {_name(fishery, species)} minimum{_where(fishery, doubtful)} may "
        f"be {how}: the model knows little about how many fish are under the "
        f"{fishery.about.calibration_year} minimum."
    )
    return [Caution("lower_minimum", text)]


def _off_the_survey(baseline: Baseline, at_issue: list[bool]) -> list[Caution]:
    """Warn of each targeted species `at_issue` whose totals calibration could not reach."""
    fishery, cautions = baseline.fishery, []
    surveyed = np.stack([fishery.survey.harvest, fishery.survey.released]).sum(axis=1)
    checked = [(fishery.about.calibration_year, surveyed, baseline.survey_year.fish.sum(axis=1))]
    if (later := fishery.later) and baseline.carried:
        totals = np.arange(later.harvest.size)[:, None, None]
        of_species = (later.total_of == totals).any(axis=1)
        targets = np.stack([later.harvest, later.released])
        found = baseline.carried.at_solution.fish
        checked.append((fishery.about.year, targets @ of_species, found @ of_species))
    for year, surveyed, modelled in checked:
        for measure, index in np.argwhere(abs(modelled - surveyed) > _LARGE_MISS * surveyed + 1):
            if at_issue[index] and fishery.about.species[index].targeted:
                has, wanted = modelled[measure, index], surveyed[measure, index]
                text = (
                    f"With these assumptions the model cannot match the {year} survey: it has "
                    f"{quantity(has, _name(fishery, index))} {'released' if measure else 'kept'}, "
                    f"not {quantity(wanted)}."
                )
                cautions.append(Caution("off_the_survey", text))
    return cautions


def _too_few_fish(result: YearResult, species: str, fish: float) -> list[Caution]:
    """Warn if anglers would remove over half of a stock of so many fish."""
    index = result.fishery.species.index(species)
    if (taken := result.figure("removals", Focus(species))) <= fish / 2:
        return []
    text = (
        f"Anglers would remove {quantity(taken, _name(result.fishery, index))} from a "
        f"stock of {quantity(fish)}, because their catch is assumed not to fall in step with it."
    )
    return [Caution("too_few_fish", text)]
