"""One visitor's work on one fishery."""

import uuid
from collections.abc import Collection, Hashable
from dataclasses import replace

from rdm.demand.engine import Engine
from rdm.demand.result import YearResult
from rdm.demand.thin_days import is_unknown
from rdm.demand.uncertainty.intervals import Draws, draw
from rdm.files.saved.links import write_link
from rdm.fishery.description import Limit
from rdm.regulations import edits
from rdm.regulations.editor import Editor
from rdm.regulations.rows import Place
from rdm.regulations.rules import Rules, schedules, with_places_from
from rdm.regulations.schedule import Schedule
from rdm.scenarios.assumptions import Assumptions, assume
from rdm.scenarios.in_words import LABELS
from rdm.scenarios.library import Library
from rdm.scenarios.scenario import Focus, Scenario, compared_label, compared_rules
from rdm.scenarios.targets import catch_at_issue
from rdm.scenarios.workshop import Option, Options, unused_name
from rdm.search.targets import ResolvedTarget, resolve_target
from rdm.ui.session.history import History, Work
from rdm.ui.session.view_options import ViewOptions
from rdm.utils.cache import cached
from rdm.utils.formatting import capital
from rdm.utils.progress import Progress


@cached
def _run(engine: Engine, rules: Rules, assumptions: Assumptions) -> YearResult:
    return engine.run(rules, assumptions)


@cached
def _assumed(engine: Engine, settings: tuple[tuple[str, float | str], ...]) -> Assumptions:
    return assume(engine.fishery, dict(settings))


def _fresh_work(scenario: Scenario) -> Work:
    return Work(scenario, Editor(scenario.rules, scenario.rules))


class Workspace:
    """One visitor's scenario, library of saved options and focus, for one fishery.

    The scenario is changed through methods that take the `name` of the step, which can then be
    undone. The library is changed through `change_library`, and Undo never touches it.
    """

    def __init__(self, engine: Engine) -> None:
        self.engine, self.fishery = engine, engine.fishery
        self.focus = Focus(next(each.name for each in self.fishery.about.species if each.targeted))
        self.history = History(_fresh_work(Scenario(self.fishery.rules)), self.focus)
        self._is_untouched = True  # nothing has been opened or changed yet
        self.library = Library()
        self.view = ViewOptions()
        self.key = uuid.uuid4().hex  # so that a move meant for another workspace is not made here

    @property
    def scenario(self) -> Scenario:
        """The current rules, settings, targets and locks."""
        return self.history.work.scenario

    @property
    def editor(self) -> Editor:
        """The current rules, with what the sliders remember of how they were reached."""
        return self.history.work.editor

    @property
    def options(self) -> Options:
        """The saved options, oldest first, without the deleted ones."""
        return tuple(self.options_by_id.values())

    @property
    def options_by_id(self) -> dict[str, Option]:
        """The saved options, by their ids in the library."""
        return self.library.options(self._reserved_names)

    @property
    def _reserved_names(self) -> list[str]:
        """The names of the fishery's own sets of rules, which no saved option may take."""
        labels = [compared_label(self.fishery, name) for name in ("", *self.fishery.presets)]
        return [*labels, *(label.removeprefix("the ") for label in labels)]

    @property
    def title(self) -> str:
        """The workshop's title, which may be blank."""
        return self.library.title.value

    @property
    def rules(self) -> Rules:
        """The current rules, as the sliders show them."""
        return self.scenario.rules

    @property
    def link(self) -> str:
        """The scenario and the focus, packed for the address bar."""
        return write_link(self.fishery, self.scenario, self.focus)

    @property
    def base_rules(self) -> Rules:
        """The status quo or the preset that targets, and so searches, are measured from."""
        return compared_rules(self.fishery, self.scenario.against)

    @property
    def base_label(self) -> str:
        """The name of `base_rules` within a sentence, such as "the status quo"."""
        return compared_label(self.fishery, self.scenario.against)

    @property
    def compared_rules(self) -> Rules:
        """The rules that changes are shown from: `base_rules`, or a saved option's."""
        option = self.scenario.compared_option
        return option.rules if option else self.base_rules

    @property
    def compared_label(self) -> str:
        """The name of `compared_rules` within a sentence."""
        option = self.scenario.compared_option
        return f"“{option.name}”" if option else self.base_label

    @property
    def assumptions(self) -> Assumptions:
        """The fishery's default assumptions, with the scenario's settings applied."""
        return _assumed(self.engine, self.scenario.settings)

    @property
    def limits(self) -> tuple[Limit, ...]:
        """The fishery's catch limits, and any that the visitor has worked out."""
        return self.fishery.about.limits + self.scenario.own_limits

    @property
    def chosen_limits(self) -> tuple[Limit, ...]:
        """The limit shown for each species that has any: the one chosen, or the first listed."""
        chosen: dict[str, Limit] = {}
        for limit in self.limits:
            if limit.species not in chosen or (limit.species, limit.label) in self.scenario.limits:
                chosen[limit.species] = limit
        return tuple(chosen.values())

    @property
    def targets(self) -> tuple[ResolvedTarget, ...]:
        """The scenario's targets, turned into pounds."""
        base = self.base_rules
        return tuple(
            resolve_target(self.engine, self.assumptions, setting, base, self.run(base))
            for setting in self.scenario.targets
        )

    @property
    def target_in_focus(self) -> ResolvedTarget | None:
        """The target of the species in focus, or None."""
        return next((t for t in self.targets if t.setting.species == self.focus.species), None)

    @property
    def catch_at_issue(self) -> str:
        """The measure to show for the species in focus: "harvest_lb" or "removals_lb"."""
        rules = (self.rules, self.compared_rules)
        return catch_at_issue(self.focus.species, self.scenario.targets, rules)

    @property
    def places(self) -> list[Place]:
        """The area, species and mode of each rule in focus."""
        return self.focus.places(self.fishery)

    @property
    def unlocked_places(self) -> list[Place]:
        """The places in focus that are not locked, which the board may change."""
        return [place for place in self.places if place.area not in self.scenario.locked]

    def run(self, rules: Rules) -> YearResult:
        """Return a year's result for any rules, under the scenario's assumptions."""
        return _run(self.engine, rules, self.assumptions)

    def change_is_unknown(self, species: str = "", area: str = "") -> bool:
        """Say whether the rules, or one species' or area's, changed only on days with no data."""
        return is_unknown(self.fishery, self.compared_rules, self.rules, species, area)

    def results(self) -> tuple[YearResult, YearResult]:
        """Return a year's result for the current rules, and for the rules compared with."""
        return self.run(self.rules), self.run(self.compared_rules)

    def draws(self, rules: Rules, progress: Progress | None = None) -> Draws:
        """Return the random draws behind the ranges for any rules, against `compared_rules`."""
        return draw(self.engine, rules, self.assumptions, self.compared_rules, progress=progress)

    def options_to_compare(
        self, with_current: bool = False, current_name: str = "Not yet saved"
    ) -> Options:
        """List the rules compared with, then the saved options, each under its own name.

        If `with_current`, the current rules come last as `current_name`, unless already listed.
        """
        first = self.scenario.compared_option
        is_first = [first and (o.name, o.rules) == (first.name, first.rules) for o in self.options]
        others = [option for option, skip in zip(self.options, is_first, strict=True) if not skip]
        names = [option.name for option in others]
        name = first.name if first else capital(self.base_label.removeprefix("the "))
        options = (Option(unused_name(name, names), self.compared_rules), *others)
        if with_current and all(option.rules != self.rules for option in options):
            options += (Option(unused_name(current_name, names), self.rules),)
        return options

    def look_at(self, focus: Focus) -> None:
        """Change the focus, and show the sliders of its first season."""
        if focus != self.focus:
            self.focus, self.view.row, self.view.notice = focus, 0, ""

    def open(self, name: str, scenario: Scenario) -> None:
        """Replace the whole scenario, as a step called `name`."""
        self._add_step(name, _fresh_work(scenario))

    def resume(self, name: str, scenario: Scenario) -> None:
        """Open a scenario as the start, with nothing to undo. After other work, add a step."""
        if self._is_untouched:
            self.history = History(_fresh_work(scenario), self.focus)
        self.open(name, scenario)

    def take_earlier(self, scenario: Scenario, focus: Focus) -> None:
        """Resume the last visit's scenario or, if work has begun, put it within reach of Undo."""
        if self._is_untouched:
            self.look_at(focus)
            self.resume("Open your last visit", scenario)
            if scenario.rules != self.fishery.rules:
                self.announce("These are your rules from last time, not the status quo.")
        elif scenario not in (Scenario(self.fishery.rules), self.history.steps[0].work.scenario):
            self.history.add_before_start(_fresh_work(scenario), focus)

    def load(self, name: str, rules: Rules) -> None:
        """Open a whole set of rules. Locked areas keep their own, and the visitor is told."""
        locked = [place for place in schedules(rules) if place.area in self.scenario.locked]
        kept = [place for place in locked if with_places_from(rules, self.rules, [place]) != rules]
        rules = with_places_from(rules, self.rules, kept) if kept else rules
        self.open(name, replace(self.scenario, rules=rules))
        if kept:
            areas = self.fishery.names.areas_in_words([place.area for place in kept])
            self.announce(f"Locked, and so not changed: {areas}. Unlock first to replace them.")

    def announce(self, text: str) -> None:
        """Tell the visitor something, both beside the sliders and on whichever page is next."""
        self.view.notice = self.view.announcement = text

    def edit(self, name: str, editor: Editor, gesture: Hashable = None) -> None:
        """Take an editor's rules, as a step. Edits that share a `gesture` are one step."""
        self._add_step(name, Work(replace(self.scenario, rules=editor.rules), editor), gesture)

    def change(self, name: str, scenario: Scenario) -> None:
        """Change anything in the scenario except its rules, as a step called `name`."""
        self._add_step(name, Work(scenario, self.editor))

    def _add_step(self, name: str, work: Work, gesture: Hashable = None) -> None:
        before = self._seasons_in_focus()
        self.history.add(name, work, self.focus, gesture)
        self._keep_row_in_view(before)
        self._is_untouched, self.view.notice = False, ""

    def _seasons_in_focus(self) -> Schedule:
        draft = self.editor.draft(self.unlocked_places)
        return draft.seasons if draft else ()

    def _keep_row_in_view(self, before: Schedule) -> None:
        """Keep the sliders on the same season and tier, though others were added or removed."""
        if self.view.row is not None:
            self.view.row = edits.matching_row(before, self.view.row, self._seasons_in_focus())

    def set(self, setting: str, value: float | str | None) -> None:
        """Change one assumption, such as "effort", or restore its default if given None."""
        name = f"Assumption: {LABELS[setting.partition('.')[0]].lower()}"
        self.change(name, self.scenario.with_settings({setting: value}))

    def lock(self, areas: Collection[str]) -> None:
        """Lock exactly these areas, and unlock any others."""
        locked = tuple(area for area in self.fishery.areas if area in areas)
        verb = "Lock" if len(locked) > len(self.scenario.locked) else "Unlock"
        changed = self.fishery.names.areas_in_words(sorted({*locked} ^ {*self.scenario.locked}))
        self.change(f"{verb} {changed}", replace(self.scenario, locked=locked))

    def change_library(self, library: Library) -> None:
        """Replace the library. If the option compared with was renamed, follow it."""
        before, self.library = self.options_by_id, library
        renamed = {
            Option(before[key].name, option.rules): Option(option.name, option.rules)
            for key, option in self.options_by_id.items()
            if key in before and before[key].name != option.name
        }

        def follow(work: Work) -> Work:
            if (old := work.scenario.compared_option) and (new := renamed.get(old)):
                return work._replace(scenario=replace(work.scenario, compared_option=new))
            return work

        self.history.rewrite(follow)

    def merge_library(self, other: Library) -> None:
        """Take in another copy of the library, from the browser or from another device."""
        self.change_library(self.library.merged(other))

    def save_option(self, option: Option) -> str:
        """Save an option, and return the name it got. Raise `InputError` if there is no room."""
        name = self._free_name(option.name)
        self.change_library(self.library.with_saved(replace(option, name=name)))
        return name

    def rename_option(self, option_id: str, name: str) -> None:
        """Rename a saved option. The name is numbered if it is another's."""
        self.change_library(self.library.with_name(option_id, self._free_name(name, option_id)))

    def restore_option(self, option_id: str) -> None:
        """Bring back a deleted option. Its name is numbered if another has since taken it."""
        if option := self.library.deleted().get(option_id):
            self.rename_option(option_id, option.name)
            self.change_library(self.library.with_deleted(option_id, False))

    def _free_name(self, wanted: str, option_id: str = "") -> str:
        others = (option.name for key, option in self.options_by_id.items() if key != option_id)
        return unused_name(wanted, others, self._reserved_names)

    def go_to(self, position: int) -> None:
        """Undo or redo as far as a position in the history, and focus on what changed."""
        history = self.history
        if position != history.at and 0 <= position < len(history.steps):
            step = history.steps[position + 1 if position < history.at else position]
            rules, seasons, history.at = self.rules, self._seasons_in_focus(), position
            self._keep_row_in_view(seasons)
            if self.rules != rules:
                self.look_at(step.focus)
            self.view.notice = ""
