"""What the controls do to the rules, and what the page says of it."""

import math

import pytest

from rdm import InputError, Rule
from rdm.demand import summaries
from rdm.regulations import edits, schedule
from rdm.regulations.edits import Row
from rdm.regulations.in_words import changes_in_words
from rdm.regulations.rules import Place, schedules
from rdm.regulations.schedule import Season, Tier
from rdm.scenarios.scenario import Focus
from rdm.ui.markdown import tag
from rdm.ui.session.workspace import Desk
from rdm.ui.views import headline
from rdm.ui.widgets import rules_table

FLUKE = "summer_flounder"


@pytest.fixture
def desk(engine):
    return Desk(engine)


def test_a_slider_dragged_too_far_and_back_loses_nothing(desk):
    desk.look_at(Focus("black_sea_bass", ("NJ",)))
    (place,) = desk.places
    seasons = schedules(desk.rules)[place]
    assert len(seasons) > 2
    for last in (seasons[0].last, seasons[-1].last):
        desk.edit(lambda each, last=last: edits.set_dates(each, None, last), gesture="dates")
    assert desk.rules == desk.fishery.rules


def test_a_shift_moves_each_states_own_rule_and_comes_back(desk):
    start = desk.rules
    desk.shift("min_size", -1)
    assert desk.rules == start.shift(FLUKE, min_size=-1)
    desk.shift("bag", -5)
    assert {row.bag for row in desk.rules.rows() if row.species == FLUKE} == {1}
    desk.shift("first", -30)
    assert (desk.shift_of("min_size"), desk.shift_of("bag")) == (-1, -5)
    for lever in ("min_size", "bag", "first"):
        desk.shift(lever, 0)
    assert desk.rules == start


def test_closing_a_month_and_opening_it_again_loses_nothing(desk):
    for seasons in schedules(desk.fishery.presets["2024"]).values():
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


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            lambda rules: rules.change(FLUKE, min_size=17).close(FLUKE, "09-01", "09-30"),
            "a minimum of 17 inches and September closed everywhere",
        ),
        (lambda rules: rules.shift(FLUKE, min_size=-1), "a minimum 1 inch lower everywhere"),
        (lambda rules: rules.change(FLUKE, area="NJ", bag=math.inf), "no bag limit in New Jersey"),
        (
            lambda rules: rules.shift(FLUKE, area=["NY", "NJ"], close=-3),
            "3 fewer open days in New York and New Jersey",
        ),
        (
            lambda rules: rules.change("scup", area="RI", bag=0),
            "no open season in Rhode Island for scup",
        ),
        (lambda rules: rules, ""),
    ],
)
def test_a_change_is_put_in_words(desk, change, words):
    assert changes_in_words(desk.fishery, desk.rules, change(desk.rules), FLUKE) == words


def test_the_sentence_gives_the_results_figures(desk, fluke):
    desk.load(desk.rules.shift(FLUKE, min_size=1))
    now, before = fluke.run(desk.rules), fluke.run()
    fall = 1 - now.catch_table().harvest_lb[0] / before.catch_table().harvest_lb[0]
    assert f"harvest falls {fall:.1%}" in headline.sentence(desk)
    assert f"anglers lose ${-now.angler_benefit_usd / 1e6:.1f} million" in headline.sentence(desk)


def test_the_next_step_is_what_making_that_change_gives(desk, fluke):
    steps = summaries.next_steps(desk.fishery, desk.run, desk.rules, Focus(FLUKE, ("NJ",)))
    steps = steps.set_index("step")
    made = fluke.run(fluke.rules.change(FLUKE, area="NJ", bag=4))
    assert steps.angler_benefit_usd["1 more fish in the bag"] == pytest.approx(
        made.angler_benefit_usd
    )
    longer, shorter = steps.harvest_lb[[summaries.BUSY_DAY, "Season 1 day shorter"]]
    assert longer == pytest.approx(-shorter, rel=0.3)
    all_year = summaries.next_steps(desk.fishery, desk.run, desk.rules, Focus(FLUKE, ("VA",)))
    assert list(all_year.step[~all_year.possible]) == ["Season 1 day longer"]


def test_the_table_takes_edits_additions_and_deletions(desk):
    fishery = desk.fishery
    table = rules_table._shown(fishery, desk.rules)
    added = {"area": "New York", "species": "Summer flounder", "open": "Oct 1", "close": "10-31"}
    changes = {"edited_rows": {0: {"bag": "2"}}, "deleted_rows": [1], "added_rows": [added, {}]}
    with pytest.raises(InputError, match=f"row {len(table) + 1}, bag: the cell is blank"):
        rules_table.read_edits(fishery, table, changes)
    added.update(bag="4", min_size="19")
    expected = desk.rules.change(FLUKE, area="MA", bag=2).change(FLUKE, area="NY", close="10-31")
    expected = expected.replace([Rule(area="RI", species=FLUKE, bag=0)])
    assert rules_table.read_edits(fishery, table, changes) == expected
    assert schedules(expected)[Place("RI", FLUKE, "all")] == ()


def test_text_in_a_tag_stays_text():
    assert (
        tag("p", "<b>", tag("i", "&"), title='"') == '<p title="&quot;">&lt;b&gt;<i>&amp;</i></p>'
    )


def test_a_smaller_whole_bag_never_frees_small_fish():
    tiered = (Season(0, 99, (Tier(1, 17, 18), Tier(3, 18))),)
    assert schedule.tidy(edits.set_limit(tiered, "bag", 3, 0.5))[0].tiers == (Tier(3, 18),)


def test_tiers_and_partial_changes_are_not_described_as_whole_rules(desk):
    def words(*rows):
        rows = [Rule(area="NJ", species=FLUKE, **row) for row in rows]
        return changes_in_words(desk.fishery, desk.rules, desk.rules.replace(rows), FLUKE)

    usual = {"open": "05-24", "close": "09-21", "bag": 3, "min_size": 18}
    assert (
        words(usual, usual | {"bag": 1, "min_size": 17, "max_size": 18})
        == "new size tiers in New Jersey"
    )
    halves = usual | {"close": "07-31"}, usual | {"open": "08-01", "bag": 1}
    assert words(*halves) == "a bag of 1 fish on some days in New Jersey"
