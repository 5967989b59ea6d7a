"""A question put to a fishery, and the part of the answer that someone is looking at."""

from dataclasses import dataclass, replace

from rdm.fishery.description import Limit
from rdm.fishery.fishery import Fishery
from rdm.regulations.rows import Place
from rdm.regulations.rules import Rules, select
from rdm.scenarios.targets import TargetSetting
from rdm.scenarios.workshop import Option


@dataclass(frozen=True)
class Scenario:
    rules: Rules
    settings: tuple[tuple[str, float | str], ...] = ()  # those that differ from the defaults
    against: str = ""  # the preset to compare with; by default the status quo
    limits: tuple[tuple[str, str], ...] = ()  # a species, and the label of the limit chosen for it
    own_limits: tuple[Limit, ...] = ()  # worked out by a control rule; at most one for a species
    targets: tuple[TargetSetting, ...] = ()  # the same; a percent is measured from `against`
    # A saved option that changes are shown from, in place of `against`. It moves no target.
    compared_option: Option | None = None
    locked: tuple[str, ...] = ()  # areas whose rules are agreed: no slider or search moves them

    def with_limit(self, limit: Limit, own: bool = False) -> "Scenario":
        """Choose a limit. An `own` one takes the place of any earlier one for its species."""
        chosen = {**dict(self.limits), limit.species: limit.label}
        own_limits = self.own_limits
        if own:
            own_limits = (*(each for each in own_limits if each.species != limit.species), limit)
        return replace(self, limits=tuple(sorted(chosen.items())), own_limits=own_limits)

    def with_target(self, species: str, target: TargetSetting | None) -> "Scenario":
        """Set a species' target or, with None, take it away."""
        by_species = {**{each.species: each for each in self.targets}, species: target}
        return replace(self, targets=tuple(filter(None, by_species.values())))

    def target_for(self, species: str) -> TargetSetting | None:
        return next((each for each in self.targets if each.species == species), None)

    def with_settings(self, changes: dict[str, float | str | None]) -> "Scenario":
        """Change these settings. None puts one back to its default."""
        merged = {**dict(self.settings), **changes}
        return replace(
            self, settings=tuple(sorted((k, v) for k, v in merged.items() if v is not None))
        )


@dataclass(frozen=True)
class Focus:
    """One species, in some areas and modes. No area or mode stands for all of them."""

    species: str
    areas: tuple[str, ...] = ()
    modes: tuple[str, ...] = ()

    def places(self, fishery: Fishery) -> list[Place]:
        areas, modes = self.areas or fishery.areas, self.modes or fishery.modes
        return select(fishery.rules, self.species, areas, modes)

    def everywhere(self) -> "Focus":
        return Focus(self.species)


def compared_rules(fishery: Fishery, against: str) -> Rules:
    return fishery.presets[against] if against else fishery.rules


def compared_label(fishery: Fishery, against: str) -> str:
    labels = {preset.name: preset.label for preset in fishery.about.presets}
    return labels[against] if against else "the status quo"
