"""What each kind of edit does to a schedule."""

import pytest

from rdm.regulations import calendar, edits
from rdm.regulations.editor import Editor
from rdm.regulations.edits import Row, Shift
from rdm.regulations.rules import schedules, select
from rdm.regulations.schedule import Season, Tier


def season(opens, closes, *tiers):
    return Season(calendar.first_day(opens), calendar.last_day(closes), tiers or (Tier(5, 16),))


@pytest.mark.parametrize("species", ["fluke", "sea bass", "scup"])
def test_closing_a_month_and_opening_it_again_loses_nothing(coast, species):
    rules = coast.fishery.rules
    editor, places = Editor(rules, coast.fishery.presets["2016"]), select(rules, species)
    for month in edits.open_months(schedules(rules)[place] for place in places):
        closed = editor.with_month_closed(places, month)
        assert month not in edits.open_months(schedules(closed.rules)[p] for p in places)
        assert closed.with_month_opened(places, month).rules == rules


def test_a_reopened_month_takes_the_limits_as_they_now_are():
    earlier, now = (Season(120, 272, (Tier(4, 18),)),), (Season(120, 242, (Tier(2, 17),)),)
    assert edits.opened_on(now, edits.days_of(8), earlier) == (Season(120, 272, (Tier(2, 17),)),)


def test_one_tier_changes_alone_and_cannot_take_sizes_from_another():
    tiered = (Season(0, 99, (Tier(2, 17, 18), Tier(1, 18))),)
    assert edits.with_value(tiered, Row(0, 1), "bag", 3)[0].tiers == (Tier(2, 17, 18), Tier(3, 18))
    assert edits.with_room(tiered, Row(0, 1), "min_size", [17.5, 18, 19]) == [18, 19]
    assert edits.with_room(tiered, Row(0, 0), "max_size", [17, 17.5, 18, 19]) == [17.5, 18]


def test_a_smaller_whole_bag_never_frees_small_fish():
    tiered = (Season(0, 99, (Tier(1, 17, 18), Tier(3, 18))),)
    assert edits.shifted(tiered, Shift(bag=-1))[0].tiers == (Tier(3, 18),)


def test_a_season_over_new_year_opens_and_closes_at_its_real_ends():
    winter = (season("01-01", "06-30"), season("09-01", "12-31"))
    moved = edits.shifted(winter, Shift(first=-3, last=-10))
    assert moved == (season("01-01", "06-20"), season("08-29", "12-31"))


def test_a_shift_can_be_taken_back_after_a_month_is_closed(coast):
    rules = coast.fishery.rules
    places = select(rules, "sea bass")
    editor = Editor(rules, rules).with_shift(places, "bag", -3).with_month_closed(places, 7)
    assert editor.shift_of(places, "bag") == -3
    assert editor.with_shift(places, "bag", 0).rules == rules.close("sea bass", "08-01", "08-31")
