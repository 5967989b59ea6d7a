"""One visitor's work on one fishery."""

import uuid
from collections.abc import Collection, Hashable
from dataclasses import replace

from rdm.demand.engine import Engine
from rdm.demand.result import YearResult
from rdm.demand.uncertainty.intervals import Draws, draw
from rdm.fishery.description import Limit
from rdm.regulations.editor import Editor
from rdm.regulations.rows import Place
from rdm.regulations.rules import Rules
from rdm.scenarios.assumptions import Assumptions, assume
from rdm.scenarios.in_words import LABELS
from rdm.scenarios.scenario import Focus, Scenario, compared_label, compared_rules
from rdm.scenarios.workshop import MOST_OPTIONS, Option, Options, unused_name
from rdm.search.targets import PinnedTarget, pin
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


def fresh_work(scenario: Scenario, options: Options = (), title: str = "") -> Work:
    return Work(scenario, Editor(scenario.rules, scenario.rules), options, title)


class Workspace:
    """The scenario, the saved options and what is in focus.

    Every control's callback changes it through a method that takes the `name` of the step, which
    can then be undone.
    """

    def __init__(self, engine: Engine) -> None:
        self.engine, self.fishery = engine, engine.fishery
        self.focus = Focus(next(each.name for each in self.fishery.about.species if each.targeted))
        self.history = History(fresh_work(Scenario(self.fishery.rules)), self.focus)
        self.view = ViewOptions()
        self.key = uuid.uuid4().hex  # so that a move meant for another workspace is not made here

    @property
    def scenario(self) -> Scenario:
        return self.history.work.scenario

    @property
    def editor(self) -> Editor:
        return self.history.work.editor

    @property
    def options(self) -> Options:
        return self.history.work.options

    @property
    def title(self) -> str:
        return self.history.work.title

    @property
    def rules(self) -> Rules:
        return self.scenario.rules

    @property
    def base_rules(self) -> Rules:
        """The status quo or a preset: what targets, and so searches, are measured from."""
        return compared_rules(self.fishery, self.scenario.against)

    @property
    def base_label(self) -> str:
        return compared_label(self.fishery, self.scenario.against)

    @property
    def compared_rules(self) -> Rules:
        """What changes are shown from: the base rules, or a saved option."""
        option = self.scenario.compared_option
        return option.rules if option else self.base_rules

    @property
    def compared_label(self) -> str:
        option = self.scenario.compared_option
        return f"“{option.name}”" if option else self.base_label

    @property
    def assumptions(self) -> Assumptions:
        return _assumed(self.engine, self.scenario.settings)

    @property
    def limits(self) -> tuple[Limit, ...]:
        return self.fishery.about.limits + self.scenario.own_limits

    @property
    def chosen_limits(self) -> tuple[Limit, ...]:
        """One for each species that has any: the first listed, unless another was chosen."""
        chosen: dict[str, Limit] = {}
        for limit in self.limits:
            if limit.species not in chosen or (limit.species, limit.label) in self.scenario.limits:
                chosen[limit.species] = limit
        return tuple(chosen.values())

    @property
    def targets(self) -> tuple[PinnedTarget, ...]:
        base = self.base_rules
        return tuple(
            pin(self.engine, self.assumptions, setting, base, self.run(base))
            for setting in self.scenario.targets
        )

    @property
    def target_in_focus(self) -> PinnedTarget | None:
        return next((t for t in self.targets if t.setting.species == self.focus.species), None)

    @property
    def places(self) -> list[Place]:
        return self.focus.places(self.fishery)

    @property
    def unlocked_places(self) -> list[Place]:
        """Those in focus that the board may change."""
        return [place for place in self.places if place.area not in self.scenario.locked]

    def run(self, rules: Rules) -> YearResult:
        return _run(self.engine, rules, self.assumptions)

    def results(self) -> tuple[YearResult, YearResult]:
        """The scenario's result, and that of the rules it is compared with."""
        return self.run(self.rules), self.run(self.compared_rules)

    def draws(self, rules: Rules, progress: Progress | None = None) -> Draws:
        return draw(self.engine, rules, self.assumptions, self.compared_rules, progress=progress)

    def options_to_compare(
        self, with_current: bool = False, current_name: str = "Not yet saved"
    ) -> Options:
        """The rules compared with, the saved options and, if asked and new, the current rules."""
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
        if focus != self.focus:
            self.focus, self.view.row, self.view.notice = focus, 0, ""

    def open(self, name: str, work: Work, gesture: Hashable = None) -> None:
        self.history.add(name, work, self.focus, gesture)
        self.view.notice = ""

    def load(self, name: str, rules: Rules) -> None:
        self.open(name, fresh_work(replace(self.scenario, rules=rules), self.options, self.title))

    def edit(self, name: str, editor: Editor, gesture: Hashable = None) -> None:
        scenario = replace(self.scenario, rules=editor.rules)
        self.open(name, self.history.work._replace(scenario=scenario, editor=editor), gesture)

    def change(self, name: str, scenario: Scenario) -> None:
        """Anything but the rules."""
        self.open(name, self.history.work._replace(scenario=scenario))

    def set(self, setting: str, value: float | str | None) -> None:
        name = f"Assumption: {LABELS[setting.partition('.')[0]].lower()}"
        self.change(name, self.scenario.with_settings({setting: value}))

    def lock(self, areas: Collection[str]) -> None:
        """These areas, and no others."""
        locked = tuple(area for area in self.fishery.areas if area in areas)
        verb = "Lock" if len(locked) > len(self.scenario.locked) else "Unlock"
        changed = self.fishery.names.areas_in_words(sorted({*locked} ^ {*self.scenario.locked}))
        self.change(f"{verb} {changed}", replace(self.scenario, locked=locked))

    def change_options(self, name: str, options: Options) -> None:
        self.open(name, self.history.work._replace(options=options))

    def take_stored(self, title: str, options: Options) -> None:
        """From the browser, where another tab may have saved them. It is no step of this tab's."""
        old_title, old = self.title, self.options
        added = [option for option in options if option not in old]

        def merged(work: Work) -> Work:
            names = {option.name for option in work.options}
            both = (*work.options, *(option for option in added if option.name not in names))
            return work._replace(
                options=options if work.options == old else both[:MOST_OPTIONS],
                title=title if work.title == old_title else work.title,
            )

        self.history.rewrite(merged)

    def go_to(self, position: int) -> None:
        """Undo or redo, as far as that step of the history, and look at what it changed."""
        history = self.history
        if position != history.at and 0 <= position < len(history.steps):
            step = history.steps[position + 1 if position < history.at else position]
            rules, history.at = self.rules, position
            if self.rules != rules:
                self.look_at(step.focus)
            self.view.notice = ""
