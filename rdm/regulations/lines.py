"""Rules as a regulations table lays them out: a line for each area, or for modes with their own."""

from typing import NamedTuple

from rdm.regulations.rows import Place
from rdm.regulations.rules import Rules, names_in, own_discard_mortality, schedules
from rdm.utils.formatting import listed


class Line(NamedTuple):
    area: str
    modes: tuple[str, ...]  # none where all of them share a rule
    place: Place  # one of those that it stands for
    who: str  # its modes in words, or nothing
    label: str  # its area and its modes in words


def rule_lines(species: str, *every: Rules) -> list[Line]:
    """Modes share a line if they share a rule in each of these sets of rules."""
    names, by_area = names_in(every[0]), dict[str, dict[object, list[Place]]]()
    for place in schedules(every[0]):
        if place.species == species:
            rule = tuple((schedules(r)[place], own_discard_mortality(r).get(place)) for r in every)
            by_area.setdefault(place.area, {}).setdefault(rule, []).append(place)
    lines = []
    for area, groups in by_area.items():
        for places in groups.values():
            modes = tuple(place.mode for place in places) if len(groups) > 1 else ()
            who = listed([names.label("mode", mode) for mode in modes]).capitalize()
            parts = [names.label("area", area)] if len(names.of("area")) > 1 or not who else []
            lines.append(Line(area, modes, places[0], who, ", ".join(filter(None, [*parts, who]))))
    return lines
