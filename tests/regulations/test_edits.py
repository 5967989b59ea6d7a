"""What the controls do to the rules, and what the page says of it."""

from rdm.regulations import edits, schedule
from rdm.regulations.edits import Row
from rdm.regulations.rules import schedules
from rdm.regulations.schedule import Season, Tier

FLUKE = "summer_flounder"


def test_closing_a_month_and_opening_it_again_loses_nothing(workspace):
    for seasons in schedules(workspace.fishery.presets["2024"]).values():
        for month in edits.open_months([seasons]):
            closed = edits.close_month(seasons, month)
            assert month not in edits.open_months([closed])
            assert edits.open_month(closed, month, seasons, whole=False) == seasons


def test_a_reopened_month_takes_the_limits_as_they_now_are():
    origin, now = (Season(120, 272, (Tier(4, 18),)),), (Season(120, 242, (Tier(2, 17),)),)
    assert edits.open_month(now, 8, origin, whole=False) == (Season(120, 272, (Tier(2, 17),)),)


def test_one_tier_can_be_changed_alone_and_sizes_never_cross():
    tiered = (Season(0, 99, (Tier(2, 17, 18), Tier(1, 18))),)
    (season,) = edits.set_limit(tiered, "bag", 3, 0.5, Row(0, 1))
    assert season.tiers == (Tier(2, 17, 18), Tier(3, 18))
    (season,) = edits.set_limit(tiered, "max_size", 16, 0.5)
    assert season.tiers == (Tier(3, 15.5, 16),)


def test_a_smaller_whole_bag_never_frees_small_fish():
    tiered = (Season(0, 99, (Tier(1, 17, 18), Tier(3, 18))),)
    assert schedule.tidy(edits.set_limit(tiered, "bag", 3, 0.5))[0].tiers == (Tier(3, 18),)
