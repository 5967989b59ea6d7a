"""The model's known weaknesses, raised only when a scenario runs into one."""

from typing import NamedTuple

import numpy as np

from rdm.demand.calibration import Baseline
from rdm.demand.plan import RulePlan
from rdm.fishery.fishery import Fishery
from rdm.regulations.calendar import DAYS
from rdm.regulations.rules import Rules, ignored, schedules
from rdm.utils.arrays import Floats
from rdm.utils.formatting import listed, quantity

_OPEN_DAYS_AVERAGED = 7
_LARGE_MISS = 0.03
LARGE_STEP = 0.1


class Caution(NamedTuple):
    kind: str
    text: str


def occasions_if_effort_moves(baseline: Baseline, plan: RulePlan) -> Floats | None:
    """Occasions by cell and day if newly opened days drew the effort of the nearest open ones.

    None when the plan opens no day on which the baseline has a targeted species closed.
    """
    was_open = baseline.plan.open_days()
    targeted = np.array([species.targeted for species in baseline.fishery.about.species])
    opened = plan.open_days() & ~was_open & targeted
    if not opened.any():
        return None
    occasions = baseline.occasions.copy()
    for cell, species in np.argwhere(opened.any(axis=1) & was_open.any(axis=1)):
        new, old = (np.flatnonzero(days[cell, :, species]) for days in (opened, was_open))
        apart = np.abs(new[:, None] - old)
        order = np.argsort(np.minimum(apart, DAYS - apart), axis=1, kind="stable")
        nearby = baseline.occasions[cell, old[order[:, :_OPEN_DAYS_AVERAGED]]].mean(axis=1)
        occasions[cell, new] = np.maximum(occasions[cell, new], nearby)
    return occasions


def opened_days(
    baseline: Baseline, plan: RulePlan, harvest_lb: Floats, if_effort_moves_lb: Floats
) -> list[Caution]:
    """`harvest_lb` and `if_effort_moves_lb` are by species."""
    fishery = baseline.fishery
    opened = plan.open_days() & ~baseline.plan.open_days()
    cautions = []
    for index, species in enumerate(fishery.about.species):
        cells = np.flatnonzero(opened[..., index].any(axis=1))
        areas = [fishery.areas[cell // len(fishery.modes)] for cell in cells]
        if not (species.targeted and areas):
            continue
        text = (
            f"Days closed in {fishery.about.year} had few trips, so opening them in "
            f"{fishery.names.areas_in_words(areas)} looks nearly free. If they drew as many "
            f"anglers as the nearest open days, total {species.label.lower()} harvest would be "
        )
        moved, shown = (quantity(lb[index], "lb") for lb in (if_effort_moves_lb, harvest_lb))
        text += f"still about {shown}." if moved == shown else f"{moved}, not {shown}."
        cautions.append(Caution("opened_days", text))
    return cautions


def from_rules(baseline: Baseline, rules: Rules) -> list[Caution]:
    fishery = baseline.fishery
    about, before = fishery.about, schedules(fishery.rules)
    changed = {place: now for place, now in schedules(rules).items() if now != before[place]}
    cautions = []
    in_part: dict[str, list[str]] = {}  # the species that share a note
    for index, species in enumerate(about.species):
        places = [place for place in changed if place.species == species.name]
        lowered = [
            place.area
            for place in places
            if changed[place]
            and before[place]
            and min(season.tiers[0].min_size for season in changed[place])
            < min(season.tiers[0].min_size for season in before[place])
        ]
        cautions += _lower_minimum(baseline, index, lowered)
        if places and not species.targeted:
            in_part.setdefault(species.note, []).append(species.label.lower())
    for note, names in in_part.items():
        text = (
            f"{listed(names).capitalize()} are counted only on {about.trips_counted}, so this "
            f"shows just part of what their rules do. {note}"
        )
        cautions.append(Caution("not_targeted", text.strip()))
    return cautions + left_out(fishery, rules)


def left_out(fishery: Fishery, rules: Rules) -> list[Caution]:
    cautions = []
    for species in fishery.about.species:
        if absent := sorted(area for area, each in ignored(rules) if each == species.name):
            name = species.label.lower()
            text = f"The model has no {name} in {listed(absent)}, so rules there change nothing."
            cautions.append(Caution("not_modelled", text))
    return cautions


def _lower_minimum(baseline: Baseline, species: int, areas: list[str]) -> list[Caution]:
    fishery = baseline.fishery
    steps = {area: baseline.step[fishery.areas.index(area), species] for area in areas}
    stepped = {area: step for area, step in steps.items() if abs(step - 1) > LARGE_STEP}
    if not stepped:
        return []
    name = fishery.about.species[species].label.lower()
    where = f" in {fishery.names.areas_in_words(stepped)}" if len(fishery.areas) > 1 else ""
    up, down = max(stepped.values()) > 1, min(stepped.values()) < 1
    how = "overstated" if up else "understated"
    if up and down:
        how = "too large or too small"
    text = (
        f"The effect of a lower {name} minimum{where} may be {how}: the model knows little "
        f"about how many fish are just under the {fishery.about.year} minimum."
    )
    return [Caution("lower_minimum", text)]


def off_the_survey(baseline: Baseline) -> list[Caution]:
    """For a targeted species whose totals the assumptions put out of calibration's reach."""
    fishery, cautions = baseline.fishery, []
    surveyed = np.stack([fishery.survey.harvest, fishery.survey.released]).sum(axis=1)
    modelled = baseline.fish.sum(axis=1)
    for measure, index in np.argwhere(np.abs(modelled - surveyed) > _LARGE_MISS * surveyed + 1):
        if (species := fishery.about.species[index]).targeted:
            text = (
                f"With these assumptions the model cannot match the {fishery.about.year} survey: "
                f"it has {quantity(modelled[measure, index], species.label.lower())} "
                f"{'released' if measure else 'kept'}, not {quantity(surveyed[measure, index])}."
            )
            cautions.append(Caution("off_the_survey", text))
    return cautions


def too_few_fish(fishery: Fishery, species: str, removed: Floats, fish: float) -> list[Caution]:
    """`removed` is by species. A catch that barely follows the stock can outrun a small one."""
    if (taken := removed[fishery.species.index(species)]) <= fish / 2:
        return []
    text = (
        f"Anglers would remove {quantity(taken, fishery.label('species', species).lower())} from a "
        f"stock of {quantity(fish)}, because their catch is assumed not to fall in step with it."
    )
    return [Caution("too_few_fish", text)]
