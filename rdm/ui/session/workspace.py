"""One visitor's work on one fishery."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from typing import NamedTuple

from rdm.demand.engine import Engine, cached_per_engine
from rdm.demand.result import YearResult
from rdm.demand.uncertainty import Draws, Progress, draw
from rdm.fishery.description import Limit
from rdm.regulations import edits, schedule
from rdm.regulations.edits import Lever, Row
from rdm.regulations.rules import Place, Rules, schedules, with_schedule, without_notes
from rdm.regulations.schedule import Schedule
from rdm.scenarios.assumptions import Assumptions, assume
from rdm.scenarios.scenario import Focus, Scenario, compared_label, compared_rules
from rdm.scenarios.workshop import Option, Options, unused_name
from rdm.ui.session.view_options import ViewOptions
from rdm.utils.formatting import capital


@cached_per_engine(48)
def _run(engine: Engine, rules: Rules, assumptions: Assumptions) -> YearResult:
    return engine.run(rules, assumptions)


@cached_per_engine(64)
def _assumed(engine: Engine, settings: tuple[tuple[str, float | str], ...]) -> Assumptions:
    return assume(engine.fishery, dict(settings))


class _Shift(NamedTuple):
    asked: float = 0.0
    made: float = 0.0  # less, where a rule could go no further


class _Gesture(NamedTuple):
    """Moves of one control in a row."""

    key: Hashable
    rules_before: Rules


class Workspace:
    """The scenario, the saved options and what is in focus. Every control's callback edits this."""

    def __init__(self, engine: Engine) -> None:
        self.engine, self.fishery = engine, engine.fishery
        self.scenario = Scenario(self.fishery.rules)
        self.focus = Focus(next(each.name for each in self.fishery.about.species if each.targeted))
        self.view = ViewOptions()
        self.title = ""
        self.options: Options = ()
        self.deleted: list[tuple[Option, int]] = []  # each with its place in the list
        self.row: Row | None = None
        self.origin = self.fishery.rules  # the rules that were last loaded whole
        self._shifts: dict[tuple[Place, Lever], _Shift] = {}
        self._gesture: _Gesture | None = None

    @property
    def rules(self) -> Rules:
        return self.scenario.rules

    @property
    def compared_rules(self) -> Rules:
        return compared_rules(self.fishery, self.scenario.against)

    @property
    def compared_label(self) -> str:
        return compared_label(self.fishery, self.scenario.against)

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
    def places(self) -> list[Place]:
        return self.focus.places(self.fishery)

    def run(self, rules: Rules) -> YearResult:
        return _run(self.engine, rules, self.assumptions)

    def results(self) -> tuple[YearResult, YearResult]:
        """The scenario's result, and that of the rules it is compared with."""
        return self.run(self.rules), self.run(self.compared_rules)

    def draws(self, rules: Rules, progress: Progress | None = None) -> Draws:
        return draw(self.engine, rules, self.assumptions, self.compared_rules, progress=progress)

    def options_to_compare(self, with_current: bool = False) -> Options:
        """The rules compared with, the saved options and, if asked and new, the current rules."""
        names = [option.name for option in self.options]
        first = unused_name(capital(self.compared_label.removeprefix("the ")), names)
        options = (Option(first, self.compared_rules), *self.options)
        if with_current and all(option.rules != self.rules for option in options):
            options += (Option(unused_name("Not yet saved", names), self.rules),)
        return options

    def look_at(self, focus: Focus) -> None:
        self.focus, self.row = focus, None

    def load(self, rules: Rules) -> None:
        rules = without_notes(rules)  # or a shared cache would pass its cautions on
        self.scenario, self.origin = replace(self.scenario, rules=rules), rules
        self.row, self._gesture, self._shifts = None, None, {}

    def reset(self) -> None:
        self.restore(replace(self.scenario, rules=self.compared_rules, settings=()))

    def restore(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.load(scenario.rules)

    def set(self, name: str, value: float | str | None) -> None:
        self.scenario = self.scenario.with_settings({name: value})

    def edit(
        self,
        change: Callable[[Schedule], Schedule],
        levers: Iterable[Lever] = (),
        gesture: Hashable = None,
    ) -> None:
        """Change the schedules in focus. One that is closed all year starts from the origin's.

        Moves of one control in a row are each applied to the rules from before the first, so a
        slider that is dragged too far and back loses nothing.
        """
        rules, origin = self._start_of(gesture), schedules(self.origin)
        # Among several places, one that was closed on purpose stays closed.
        all_closed = not any(schedules(rules)[place] for place in self.places)
        for place in self.places:
            if seasons := schedules(rules)[place] or (origin[place] if all_closed else ()):
                rules = with_schedule(rules, place, change(seasons))
            for lever in levers:
                self._shifts.pop((place, lever), None)
        self.scenario = replace(self.scenario, rules=rules)

    def edit_places(self, change: Callable[[Place, Schedule], Schedule]) -> None:
        """Change the schedules in focus, closed or not."""
        rules = self._start_of(None)
        for place in self.places:
            rules = with_schedule(rules, place, change(place, schedules(rules)[place]))
        self.scenario, self.row = replace(self.scenario, rules=rules), None

    def shift(self, lever: Lever, amount: float) -> None:
        """Put each place in focus this far from where it was before any shift."""

        def change(place: Place, seasons: Schedule) -> Schedule:
            made = self._shifts.get((place, lever), _Shift()).made
            moved = schedule.tidy(edits.shift(seasons, lever, amount - made)) if seasons else ()
            made += edits.shifted_by(seasons, moved, lever) if moved else 0.0
            self._shifts[place, lever] = _Shift(amount, made)
            return moved

        self.edit_places(change)

    def shift_of(self, lever: Lever) -> float:
        """The shift that all the places in focus share, or else zero."""
        asked = {self._shifts.get((place, lever), _Shift()).asked for place in self.places}
        return asked.pop() if len(asked) == 1 else 0.0

    def _start_of(self, gesture: Hashable) -> Rules:
        key = (gesture, self.focus, self.row)
        if gesture is None or self._gesture is None or self._gesture.key != key:
            self._gesture = _Gesture(key, self.rules)
        return self._gesture.rules_before
