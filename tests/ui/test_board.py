"""What the board's controls do to the rules, without a browser."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rdm import Rule
from rdm.regulations.rows import Place
from rdm.regulations.rules import schedules, select
from rdm.scenarios.library import Library
from rdm.scenarios.scenario import Focus, Scenario
from rdm.scenarios.targets import TargetSetting
from rdm.scenarios.workshop import Option
from rdm.ui.explore import ahead, moves, sliders, table
from rdm.ui.explore.board import board_html
from rdm.ui.server import engines
from rdm.ui.session.workspace import Workspace
from rdm.ui.views import headline, sentences, stock_views
from rdm.ui.views.gauges import Gauges
from rdm.ui.widgets import undo
from rdm.ui.widgets.live_html import Move
from tests import strategies

BASS, FLUKE = "black_sea_bass", "summer_flounder"
TIGHTER = {"bag": -1, "min_size": 1, "max_size": -1, "first": 1, "last": -1}


@pytest.fixture
def board(coast):
    return Workspace(coast)


def move(workspace, control, value="", gesture=None, **fields):
    scope = moves.scope(workspace)
    made = Move(control=control, value=value, fields=fields, scope=scope, gesture=gesture)
    moves.make(workspace, made)
    return workspace.rules


def slider(workspace, key):
    return next(each for each in sliders.rule_sliders(workspace) if each.key == key)


def step(workspace, key, steps):
    shown = slider(workspace, key)
    labels = list(shown.by_label)
    at = min(max(labels.index(shown.shown) + steps, 0), len(labels) - 1)
    return move(workspace, key, labels[at])


def harvest(workspace, species=BASS, area=None):
    rows = workspace.run(workspace.rules).catch_table("area").query("species == @species")
    return (rows if area is None else rows[rows.area == area]).harvest_lb.sum()


def set_target(workspace, percent):
    target = TargetSetting(species=BASS, percent=percent)
    workspace.change("Set the target", workspace.scenario.with_target(BASS, target))


def test_new_jerseys_four_bags_each_have_a_slider_and_lowering_one_lowers_the_harvest(board):
    board.load("Open", board.fishery.presets["2024"])
    board.look_at(Focus(BASS, ("NJ",)))
    shown, before = [], harvest(board)
    for row in "0123":
        move(board, "row", row)
        shown.append(slider(board, "bag").shown)
    assert shown == ["10 fish", "1 fish", "10 fish", "15 fish"]
    seasons = schedules(move(board, "bag", "14 fish"))[Place("NJ", BASS, "private")]
    assert [season.tiers[0].bag for season in seasons] == [10, 1, 10, 14]
    assert harvest(board) < before


def test_the_first_slider_keeps_each_states_own_rule_and_a_higher_minimum_lowers_harvest(board):
    start = board.rules
    board.look_at(Focus(BASS))
    before = harvest(board)
    assert step(board, "shift_min_size", 1) == start.shift(BASS, min_size=0.5)
    assert harvest(board) < before
    assert step(board, "shift_min_size", -1) == start


@st.composite
def boards(draw, engine):
    """Any rules, any row in focus, and some moves already made."""
    workspace, fishery = Workspace(engine), engine.fishery
    area, species, mode = draw(st.sampled_from(list(schedules(fishery.rules))))
    seasons = draw(st.one_of(st.none(), strategies.seasons().filter(bool)))
    rules = draw(strategies.rules(fishery))
    if seasons:
        rules = strategies.edited(rules, select(rules, species, area), lambda _: seasons)
    workspace.load("Open", rules)
    workspace.look_at(
        Focus(species, draw(st.sampled_from([(area,), ()])), draw(st.sampled_from([(mode,), ()])))
    )
    move(workspace, "row", draw(st.sampled_from(["0", "1", "2", "all"])))
    for _ in range(draw(st.integers(0, 3))):
        if keys := [each.key for each in sliders.rule_sliders(workspace)]:
            step(workspace, draw(st.sampled_from(keys)), draw(st.integers(-40, 40)))
    return workspace


@given(st.data())
def test_a_step_tighter_on_any_slider_never_loosens_any_days_rule(coast, data):
    workspace = data.draw(boards(coast))
    for key in [each.key for each in sliders.rule_sliders(workspace)] * 2:
        before = schedules(workspace.rules)
        after = schedules(step(workspace, key, TIGHTER[key.removeprefix("shift_")]))
        for place in before:
            assert strategies.is_no_looser(after[place], before[place]), (key, place)
            assert place in workspace.places or after[place] == before[place]


@given(st.data())
def test_any_slider_moved_there_and_back_changes_nothing(coast, data):
    workspace = data.draw(boards(coast))
    start = workspace.rules
    for shown in sliders.rule_sliders(workspace):
        for _ in range(2):
            step(workspace, shown.key, data.draw(st.integers(-200, 200)))
        assert move(workspace, shown.key, shown.shown) == start, shown.key


def test_the_check_for_looser_rules_can_fail(board):
    seasons = schedules(board.rules)[place := Place("NJ", BASS, "shore")]
    for looser in ({"bag": 1}, {"min_size": -0.5}, {"open": -1}):
        new = schedules(board.rules.shift(BASS, **looser))[place]
        assert not strategies.is_no_looser(new, seasons)
        assert strategies.is_no_looser(seasons, new)


@pytest.mark.parametrize("lever", ["min_size", "bag", "first"])
def test_a_coastwide_slider_never_shows_a_move_that_a_state_has_not_made(board, lever):
    """New Jersey's bags all stop at one fish, and it is edited before the slider comes back."""
    board.look_at(Focus(BASS))
    move(board, "shift_bag", "−10 fish")
    board.look_at(Focus(BASS, ("NJ",)))
    step(board, lever, 1)
    board.look_at(Focus(BASS))
    seasons = schedules(move(board, "shift_bag", "Not moved"))[Place("NJ", BASS, "shore")]
    expected = [2, 1, 1, 5] if lever == "bag" else [10, 1, 10, 15]
    assert [season.tiers[0].bag for season in seasons] == expected


def test_a_locked_state_is_moved_by_no_control(board):
    board.look_at(Focus(BASS, ("NJ",)))
    move(board, "lock", "lock")
    assert move(board, "month", "July") == board.fishery.rules
    board.look_at(Focus(BASS))
    others = [area for area in board.fishery.areas if area != "NJ"]
    assert step(board, "shift_bag", 1) == board.fishery.rules.shift(BASS, area=others, bag=1)


@pytest.mark.parametrize(
    ("area", "key", "slider_value"),
    [("DE", "shift_last", "90 days earlier"), ("NY", "shift_bag", "−9 fish")],
)
def test_a_slider_stays_on_screen_when_it_leaves_only_one_season(board, area, key, slider_value):
    board.look_at(Focus(BASS, (area,)))
    move(board, "row", "all")
    scope = moves.scope(board)
    assert len(schedules(move(board, key, slider_value))[Place(area, BASS, "shore")]) == 1
    assert moves.scope(board) == scope
    assert move(board, key, "Not moved") == board.fishery.rules


def test_two_seasons_stay_apart_while_one_passes_the_others_bag(board):
    start = board.rules
    board.look_at(Focus(BASS, ("NY",)))
    for fish in (6, 7, 0, 3):
        move(board, "bag", f"{fish} fish" if fish else "Closed")
    assert board.rules == start


@pytest.mark.parametrize(
    "typed", ["July 10 to 24", "jul 10-24", "07-10 to 07-24", "7/10-7/24", "Jul 10–Jul 24"]
)
def test_some_days_close_in_one_move_and_open_again(board, typed):
    start = board.rules
    board.look_at(Focus(BASS, ("NY",)))
    assert move(board, "dates", "close", dates=typed) == start.close(
        BASS, "07-10", "07-24", area="NY"
    )
    assert move(board, "dates", "open", dates=typed) == start


@pytest.mark.parametrize(
    "typed", ["", "Juli 40", "July 24 to 10", "July 24 to July 10", "1 to 2 to 3", "Feb 29"]
)
def test_bad_dates_are_explained_and_change_nothing(board, typed):
    assert move(board, "dates", "close", dates=typed) == board.fishery.rules
    assert board.view.notice


def test_a_split_season_has_its_own_bag(board):
    board.look_at(Focus(BASS, ("MA",)))
    move(board, "dates", "split", dates="Aug 1")
    rows = [("05-18", "07-31", 4), ("08-01", "09-03", 2)]
    expected = [
        Rule(area="MA", species=BASS, open=a, close=b, bag=n, min_size=16.5) for a, b, n in rows
    ]
    assert move(board, "bag", "2 fish") == board.fishery.rules.replace(expected)


def test_charter_boats_get_their_own_bag_and_their_own_line(board):
    board.look_at(Focus(BASS, ("MA",)))
    move(board, "mode", "1")
    assert step(board, "bag", 1) == board.fishery.rules.change(
        BASS, area="MA", mode="for_hire", bag=5
    )
    lines = table.area_rows(board)[0].lines
    assert [(line.short_who, *line.bag) for line in lines] == [
        ("For-hire boats", "4", "5"),
        ("Others", "", "4"),
    ]


def test_one_states_rules_are_copied_mode_for_mode_and_reset(board):
    board.look_at(Focus(BASS, ("NY",)))
    copied = schedules(move(board, "copy", source=moves.focus_value(board, "RI")))
    for mode in board.fishery.modes:
        assert copied[Place("NY", BASS, mode)] == copied[Place("RI", BASS, mode)]
    assert move(board, "reset") == board.fishery.rules


def test_giving_all_the_same_size_is_a_move_of_its_own(board):
    assert move(board, "same", min_size="17 in") == board.fishery.rules.change(FLUKE, min_size=17)


def test_a_move_meant_for_another_row_is_dropped(board):
    board.look_at(Focus(BASS, ("MA",)))
    late = Move(control="bag", value="9 fish", scope=moves.scope(board))
    board.look_at(Focus(BASS, ("NY",)))
    moves.make(board, late)
    assert board.rules == board.fishery.rules


@pytest.mark.parametrize("goal", ["target", "share", "level"])
def test_make_it_fit_finds_the_last_day_that_meets_its_goal(board, goal):
    set_target(board, -3)
    board.look_at(Focus(BASS, ("MA",)))
    area = None if goal == "target" else "MA"
    ceiling = harvest(board, area=area) * (1 if goal == "level" else 0.97)
    step(board, "bag", 1)
    move(board, "goal", goal)
    move(board, "fit", "last")
    assert harvest(board, area=area) <= ceiling
    step(board, "last", 1)
    assert harvest(board, area=area) > ceiling


@pytest.mark.parametrize(("percent", "said"), [(-50, "not enough"), (50, "Nothing was moved")])
def test_make_it_fit_says_when_one_slider_cannot_reach_the_target(board, percent, said):
    set_target(board, percent)
    board.look_at(Focus(BASS, ("DE",)))
    assert move(board, "fit", "bag") == board.fishery.rules
    assert said in board.view.notice


def test_each_state_sees_what_is_left_of_its_share(board):
    set_target(board, 20)
    board.look_at(Focus(BASS, ("MA",)))
    before = harvest(board, area="MA")
    step(board, "bag", 8)
    points = 100 * (harvest(board, area="MA") / before - 1.2)
    first, *others = (row.figures.spare for row in table.area_rows(board))
    assert (first, set(others)) == (f"{points:.1f} over", {"20.0 left"})


def test_a_state_whose_opened_days_have_no_data_says_so_in_place_of_no_change(board):
    board.look_at(Focus(BASS, ("VA",)))
    move(board, "month", "February")
    shown = {row.name: row.figures.catch for row in table.area_rows(board)}
    assert [name for name, catch in shown.items() if catch == "no data"] == ["Virginia"]
    assert "no data" in {card.change for card in headline.year_cards(board)}
    assert "no data for February in Virginia" in board.run(board.rules).warnings[0]
    assert headline.year_cards(board)[0].value == "No data"
    assert "the effect is unknown" in sentences.effect_in_words(board)
    future = stock_views.futures(board, 1, 0)
    assert stock_views.outlook(board, future).endswith("(no data on the change)")


def test_the_stock_page_shows_one_caution_and_does_not_repeat_its_footnote():
    board = Workspace(engines.engine())
    board.look_at(Focus(BASS, ("VA",)))
    move(board, "month", "February")
    html = stock_views.folded_cautions(board, stock_views.futures(board, 1, 0))
    shown, folded = html.split("<details>")
    assert (shown.count("Caution."), "no data for February" in shown) == (1, True)
    assert "to compare rules" in folded
    assert f"{html} {sentences.basis_notes(board)}".count("For want of a later estimate") == 1


def test_a_small_known_change_is_shown_beside_one_with_no_data(board):
    board.look_at(Focus(BASS, ("VA",)))
    move(board, "month", "February")
    board.look_at(Focus(BASS, ("DE",)))
    step(board, "bag", -1)
    cards = headline.year_cards(board)
    assert cards[2].change == "0.0%"
    assert "no data" not in str(cards).lower()
    assert "no data for February in Virginia" in board.run(board.rules).warnings[0]


def test_a_saved_option_can_be_compared_with_and_moves_no_target(board):
    set_target(board, 20)
    board.look_at(Focus(BASS))
    ceiling, option = (
        board.targets[0].ceiling_lb,
        Option("<b>Plan</b>", step(board, "shift_bag", 1)),
    )
    board.change("Compare", replace(board.scenario, compared_option=option))
    assert {row.figures.catch for row in table.area_rows(board)} == {table.NO_CHANGE}
    assert board.targets[0].ceiling_lb == ceiling
    assert "&lt;b&gt;Plan" in board_html(board)
    assert "<b>Plan" not in board_html(board)


def test_undo_and_redo_pass_through_every_kind_of_step(board):
    works = [board.history.work]
    for change in (
        lambda: step(board, "shift_bag", 1),
        lambda: set_target(board, 20),
        lambda: board.load("Open", board.fishery.presets["2019"]),
        lambda: board.set("effort", "lower_bound"),
    ):
        change()
        works.append(board.history.work)
    for control, expected in (
        ("undo", works[-2::-1] + works[:1]),
        ("redo", works[1:] + works[-1:]),
    ):
        for work in expected:
            undo.make(board, Move(control=control))
            assert board.history.work == work


def test_a_drag_is_one_step(board):
    for slider_value in ("+1 fish", "+2 fish", "+3 fish"):
        move(board, "shift_bag", slider_value, gesture="drag")
    undo.make(board, Move(control="undo"))
    assert board.rules == board.fishery.rules


def test_undo_does_not_take_back_what_the_browser_had_stored(board):
    stored = (Option("From yesterday", board.rules),)
    step(board, "shift_bag", 1)
    board.merge_library(Library().with_title("March").with_opened(stored))
    undo.make(board, Move(control="undo"))
    assert (board.title, board.options, board.rules) == ("March", stored, board.fishery.rules)


@given(st.data())
@settings(max_examples=8)
def test_the_figures_sent_ahead_for_a_date_slider_are_the_engines(coast, gulf, data):
    workspace = data.draw(boards(data.draw(st.sampled_from([coast, gulf]))))
    for shown in filter(lambda each: each.is_of_dates, sliders.rule_sliders(workspace)):
        totals, values = (
            ahead.totals_by_slider_value(workspace, shown),
            list(shown.by_label.values()),
        )
        for at in data.draw(st.lists(st.integers(0, len(values) - 1), min_size=2, max_size=2)):
            expected = workspace.run(shown.moved(values[at]).rules).headline
            for measure, wanted in expected.items():
                assert totals[at][measure] == pytest.approx(wanted, rel=1e-9, abs=1e-3)


@pytest.mark.parametrize(("assumed", "shown"), [(None, "15%"), (0.333, "33.3%")])
def test_the_slider_for_released_fish_starts_at_todays_share_and_moves_the_way_it_looks(
    board, assumed, shown
):
    board.look_at(Focus(BASS, ("NJ",)))
    board.set("discard_mortality", assumed)
    start, dying, dead = board.rules, sliders.discard_slider(board), []
    assert dying.shown == f"{shown}, as today"
    for label in list(dying.by_label)[dying.position - 1 : dying.position + 2]:
        catch = board.run(move(board, sliders.DISCARDS, label)).catch_table()
        dead.append(catch.dead_discards.sum())
    assert dead[0] < dead[1] < dead[2]
    assert move(board, sliders.DISCARDS, dying.shown) == start


def test_the_sliders_stay_on_their_season_when_an_earlier_one_comes_or_goes(board):
    board.look_at(Focus(BASS, ("NJ",)))
    move(board, "row", "1")
    opens = slider(board, "first").shown
    for change in (
        lambda: move(board, "month", "February"),
        lambda: undo.make(board, Move(control="undo")),
        lambda: move(board, "dates", "close", dates="May 25 to 28"),
        lambda: move(board, "reset"),
    ):
        rules = board.rules
        change()
        assert board.rules != rules
        assert slider(board, "first").shown == opens


def test_a_months_button_shows_whether_all_some_or_none_of_its_days_are_open(board):
    board.look_at(Focus(BASS, ("NJ",)))
    html = board_html(board)
    for month, pressed in (("April", "false"), ("May", "mixed"), ("July", "true")):
        assert f'data-value="{month}" aria-pressed="{pressed}"' in html


@pytest.mark.parametrize(
    ("share", "verdict"),
    [(1, "At the limit"), (1.0002, " lb over"), (0.9998, " lb under"), (1.002, "0.2% over")],
)
def test_a_gauge_never_says_that_a_catch_is_no_percent_over(board, share, verdict):
    board.look_at(Focus(BASS))
    (limit,) = (each for each in board.chosen_limits if each.species == BASS)
    gauge = Gauges(board).at({"harvest_lb": {BASS: share * limit.pounds}})[-1]
    assert gauge.verdict.endswith(verdict)


def test_circle_hooks_and_a_target_on_removals_are_shown_in_removals(board):
    board.look_at(Focus(BASS, ("NJ",)))
    hooks = move(board, sliders.DISCARDS, "5%")
    now, before = (each.figure("removals_lb", Focus(BASS)) for each in board.results())
    assert f"removals fall {1 - now / before:.1%}" in sentences.effect_in_words(board)
    now, before = (each.figure("removals_lb", board.focus) for each in board.results())
    assert f'data-name="Removals ">−{1 - now / before:.1%}<' in board_html(board)
    for measure, rules in (("harvest", hooks), ("removals", board.fishery.rules)):
        target = TargetSetting(species=BASS, measure=measure, percent=0)
        board.open("Open", Scenario(rules, targets=(target,)))
        assert f'class="figure">{measure.capitalize()}<' in board_html(board)
