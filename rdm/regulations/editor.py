"""Rules being edited, with what must be remembered for a move there and back to change nothing."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from rdm.regulations import edits, schedule
from rdm.regulations.edits import Lever, Shift
from rdm.regulations.rules import Place, Rules, schedules, with_schedule
from rdm.regulations.schedule import Schedule

Places = Sequence[Place]


class Draft(NamedTuple):
    """A schedule as its sliders show it: equal neighbours stay apart, and empty bags stay."""

    started_as: Schedule
    seasons: Schedule


class _Shifted(NamedTuple):
    """A shift always starts again from `base`, so what it cuts off can come back."""

    base: Schedule
    shift: Shift = Shift()


@dataclass(frozen=True)
class Editor:
    """Each method returns a new editor. What it remembers lapses if it no longer gives `rules`."""

    rules: Rules
    loaded: Rules  # the last that were opened whole
    _drafts: Mapping[Place, Draft] = field(default_factory=dict)
    _shifts: Mapping[Place, _Shifted] = field(default_factory=dict)
    _before_closing: Mapping[tuple[Place, int], Schedule] = field(default_factory=dict)  # a month

    def draft(self, places: Places) -> Draft | None:
        """None unless all of these places have the same schedule."""
        distinct = {schedules(self.rules)[place] for place in places}
        if len(distinct) != 1:
            return None
        now, draft = distinct.pop(), self._drafts.get(places[0])
        return draft if draft and schedule.tidy(draft.seasons) == now else Draft(now, now)

    def with_draft(self, places: Places, draft: Draft) -> "Editor":
        changed = self._with_schedules(dict.fromkeys(places, draft.seasons))
        return replace(changed, _drafts={**self._drafts, **dict.fromkeys(places, draft)})

    def shift_of(self, places: Places, lever: Lever) -> float:
        """How far most of these places have been shifted."""
        amounts = Counter(getattr(self._shifted(place).shift, lever) for place in places)
        return float(amounts.most_common(1)[0][0])

    def has_days_to_shift(self, places: Places) -> bool:
        """Open ones, or ones that a shift has closed and can bring back."""
        return any(self._shifted(place).base for place in places)

    def with_shift(self, places: Places, lever: Lever, amount: float) -> "Editor":
        """Move each place's own rule as far as it takes for `shift_of` to give this amount."""
        step, shifts = amount - self.shift_of(places, lever), {}
        for place in places:
            base, shift = self._shifted(place)
            shifts[place] = _Shifted(base, shift._replace(**{lever: getattr(shift, lever) + step}))
        changed = self._with_schedules({p: edits.shifted(*each) for p, each in shifts.items()})
        return replace(changed, _shifts={**self._shifts, **shifts})

    def edited(self, places: Places, edit: Callable[[Schedule], Schedule]) -> "Editor":
        """Edit each place's schedule. A shift stays in force wherever it still gives the result."""
        shifts = {}
        for place in places:
            base, shift = self._shifted(place)
            shifts[place] = _Shifted(schedule.tidy(edit(base)), shift)
        changed = self._with_schedules({p: edit(schedules(self.rules)[p]) for p in places})
        return replace(changed, _shifts={**self._shifts, **shifts})

    def with_days_opened(self, places: Places, days: Sequence[int]) -> "Editor":
        changed = self
        for place in places:
            earlier = schedules(self.loaded)[place]
            changed = changed.edited([place], partial(edits.opened_on, days=days, earlier=earlier))
        return changed

    def with_month_closed(self, places: Places, month: int) -> "Editor":
        before = {(place, month): schedules(self.rules)[place] for place in places}
        changed = self.edited(places, partial(edits.closed_on, days=set(edits.days_of(month))))
        return replace(changed, _before_closing={**self._before_closing, **before})

    def with_month_opened(self, places: Places, month: int) -> "Editor":
        """The days that it had before it was closed or, if it had none, all of them."""
        earlier = {
            p: self._before_closing.get((p, month), schedules(self.loaded)[p]) for p in places
        }
        changed, days = self, edits.days_of(month)
        if month not in edits.open_months(earlier.values()):
            return self.with_days_opened(places, days)
        for place, seasons in earlier.items():
            was_open = schedule.is_open(seasons)
            own = [day for day in days if was_open[day]]
            changed = changed.edited([place], partial(edits.opened_on, days=own, earlier=seasons))
        return changed

    def _shifted(self, place: Place) -> _Shifted:
        now, known = schedules(self.rules)[place], self._shifts.get(place)
        return known if known and edits.shifted(*known) == now else _Shifted(now)

    def _with_schedules(self, new: Mapping[Place, Schedule]) -> "Editor":
        rules = self.rules
        for place, seasons in new.items():
            rules = with_schedule(rules, place, seasons)
        return replace(self, rules=rules)
