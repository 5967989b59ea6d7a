"""A scenario (rules, settings and targets), and the species and strata in view."""

from dataclasses import dataclass, replace

from rdm.fishery.description import Limit
from rdm.fishery.fishery import Fishery
from rdm.regulations.rows import Place
from rdm.regulations.rules import Rules, select
from rdm.scenarios.targets import TargetSetting
from rdm.scenarios.workshop import Option


@dataclass(frozen=True)
class Scenario:
    """The rules, settings, targets and comparison that a user has chosen for a fishery."""

    rules: Rules
    settings: tuple[tuple[str, float | str], ...] = ()  # only where they differ from the defaults
    against: str = ""  # the preset to compare with; by default the status quo
    limits: tuple[tuple[str, str], ...] = ()  # a species, and the label of the limit chosen for it
    own_limits: tuple[Limit, ...] = ()  # worked out by a control rule; at most one for a species
    targets: tuple[TargetSetting, ...] = ()  # one a species; a percent is from `against`
    # A saved option that changes are shown from, in place of `against`. It moves no target.
    compared_option: Option | None = None
    locked: tuple[str, ...] = ()  # areas whose rules are agreed: no slider or search moves them

    def with_limit(self, limit: Limit, own: bool = False) -> "Scenario":
        """Return a copy that uses `limit`. An `own` limit replaces its species' earlier one."""
        chosen = {**dict(self.limits), limit.species: limit.label}
        own_limits = self.own_limits
        if own:
            own_limits = (*(each for each in own_limits if each.species != limit.species), limit)
        return replace(self, limits=tuple(sorted(chosen.items())), own_limits=own_limits)

    def with_target(self, species: str, target: TargetSetting | None) -> "Scenario":
        """Return a copy with a species' target set or, given None, removed."""
        by_species = {**{each.species: each for each in self.targets}, species: target}
        return replace(self, targets=tuple(filter(None, by_species.values())))

    def target_for(self, species: str) -> TargetSetting | None:
        """Return the target set for a species, or None."""
        return next((each for each in self.targets if each.species == species), None)

    def with_settings(self, changes: dict[str, float | str | None]) -> "Scenario":
        """Return a copy with settings changed. A value of None restores the default."""
        merged = {**dict(self.settings), **changes}
        return replace(
            self, settings=tuple(sorted((k, v) for k, v in merged.items() if v is not None))
        )


@dataclass(frozen=True)
class Focus:
    """One species in some areas and modes. An empty tuple stands for all areas, or all modes."""

    species: str
    areas: tuple[str, ...] = ()
    modes: tuple[str, ...] = ()

    def places(self, fishery: Fishery) -> list[Place]:
        """Return the places in focus where the species is modelled."""
        areas, modes = self.areas or fishery.areas, self.modes or fishery.modes
        return select(fishery.rules, self.species, areas, modes)

    def everywhere(self) -> "Focus":
        """Return the focus on this species in all areas and modes."""
        return Focus(self.species)


def compared_rules(fishery: Fishery, against: str) -> Rules:
    """Return the rules of the preset named `against`, or the status quo if it is blank."""
    return fishery.presets[against] if against else fishery.rules


def compared_label(fishery: Fishery, against: str) -> str:
    """Return the label of the preset named `against`, or "the status quo" if it is blank."""
    labels = {preset.name: preset.label for preset in fishery.about.presets}
    return labels[against] if against else "the status quo"
