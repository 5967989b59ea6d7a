"""Rules being edited, with enough memory that a slider's move there and back changes nothing."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from rdm.regulations import edits, schedule
from rdm.regulations.edits import Lever, Shift
from rdm.regulations.rows import Place
from rdm.regulations.rules import Rules, schedules, with_schedules
from rdm.regulations.schedule import Schedule, closed_on

Places = Sequence[Place]
_SHIFTS_REMEMBERED = 4  # for each place


class Draft(NamedTuple):
    """A schedule as its sliders show it, which keeps equal neighbours apart and bags of zero."""

    started_as: Schedule
    seasons: Schedule


class _Shifted(NamedTuple):
    """A shift and the schedule that it starts from, so that days it cuts off can come back."""

    base: Schedule
    shift: Shift = Shift()


@dataclass(frozen=True)
class Editor:
    """Rules, with the drafts and shifts that led to them. Each edit returns a new editor.

    A remembered draft or shift is ignored once it no longer gives the place's schedule.
    """

    rules: Rules
    loaded: Rules  # the last that were opened whole
    _drafts: Mapping[Place, Draft] = field(default_factory=dict)
    _shifts: Mapping[Place, tuple[_Shifted, ...]] = field(default_factory=dict)  # newest first
    _before_closing: Mapping[tuple[Place, int], Schedule] = field(default_factory=dict)  # a month

    def draft(self, places: Places) -> Draft | None:
        """Return the draft that the places share, or None if their schedules differ."""
        distinct = {schedules(self.rules)[place] for place in places}
        if len(distinct) != 1:
            return None
        now, draft = distinct.pop(), self._drafts.get(places[0])
        return draft if draft and schedule.tidy(draft.seasons) == now else Draft(now, now)

    def with_draft(self, places: Places, draft: Draft) -> "Editor":
        """Give each of the places a draft's seasons, and remember the draft."""
        changed = self.edited(places, lambda _: draft.seasons)
        return replace(changed, _drafts={**self._drafts, **dict.fromkeys(places, draft)})

    def shift_of(self, places: Places, lever: Lever) -> float:
        """Return the places' common shift, in fish, length or days, or 0 if their shifts differ."""
        return float(getattr(self._shifted_together(places)[0].shift, lever))

    def has_days_to_shift(self, places: Places) -> bool:
        """Say whether any place has open days, or days that a shift closed and can reopen."""
        return any(each.base for each in self._shifted_together(places))

    def with_shift(self, places: Places, lever: Lever, amount: float) -> "Editor":
        """Move each place's own rule, so that `shift_of` gives `amount`."""
        shifts = {
            place: _Shifted(base, shift._replace(**{lever: amount}))
            for place, (base, shift) in zip(places, self._shifted_together(places), strict=True)
        }
        return self._with({place: edits.shifted(*each) for place, each in shifts.items()}, shifts)

    def edited(self, places: Places, edit: Callable[[Schedule], Schedule]) -> "Editor":
        """Edit each place's schedule. A shift stays in force where it can still be taken back."""
        new, shifts = {}, {}
        for place in places:
            old, (base, shift) = schedules(self.rules)[place], self._shifted(place)
            new[place] = schedule.tidy(edit(old))
            # A day that was closed has no limits from before the shift to go back to.
            opens_a_day = (schedule.is_open(new[place]) > schedule.is_open(old)).any()
            if any(shift) and not opens_a_day:
                shifts[place] = _Shifted(edits.rebased(base, old, new[place]), shift)
        return self._with(new, shifts)

    def with_days_opened(self, places: Places, days: Sequence[int]) -> "Editor":
        """Open some days, numbered from 0, with the limits that `edits.opened_on` chooses."""
        changed = self
        for place in places:
            earlier = schedules(self.loaded)[place]
            changed = changed.edited([place], partial(edits.opened_on, days=days, earlier=earlier))
        return changed

    def with_month_closed(self, places: Places, month: int) -> "Editor":
        """Close a month, numbered from 0, and remember which of its days were open."""
        before = {(place, month): schedules(self.rules)[place] for place in places}
        changed = self.edited(places, partial(closed_on, days=set(edits.days_of(month))))
        return replace(changed, _before_closing={**self._before_closing, **before})

    def with_month_opened(self, places: Places, month: int) -> "Editor":
        """Reopen the days that a month, from 0, had before it was closed, or else all its days."""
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
        now, known = schedules(self.rules)[place], self._shifts.get(place, ())
        return next((each for each in known if edits.shifted(*each) == now), _Shifted(now))

    def _shifted_together(self, places: Places) -> list[_Shifted]:
        own = [self._shifted(place) for place in places]
        if len({each.shift for each in own}) == 1:
            return own
        return [_Shifted(schedules(self.rules)[place]) for place in places]

    def _with(self, new: Mapping[Place, Schedule], shifts: Mapping[Place, _Shifted]) -> "Editor":
        remembered = dict(self._shifts)
        for place, shifted in shifts.items():
            others = (each for each in remembered.get(place, ()) if each.base != shifted.base)
            remembered[place] = (shifted, *others)[:_SHIFTS_REMEMBERED]
        return replace(self, rules=with_schedules(self.rules, new), _shifts=remembered)
