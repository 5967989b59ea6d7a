import csv
import json
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import block_diag

from rdm import Rule
from rdm.demand.uncertainty.intervals import draw
from rdm.regulations import calendar
from rdm.regulations.rules import schedules
from rdm.search.find import find
from rdm.search.request import Constraints, SearchRequest, SpeciesConstraints, default_constraints
from rdm.search.solver import grid, knapsack
from rdm.search.solver.candidates import open_days
from rdm.search.targets import Target

FLUKE = "summer_flounder"


def ask(engine, shares, ranges=None, measure="harvest", equal=False, **constraints):
    """Targets are shares of the status quo, by species."""
    fishery, had = engine.fishery, engine.run().catch_table().set_index("species")[f"{measure}_lb"]
    targets = tuple(Target(name, measure, share * had[name]) for name, share in shares.items())
    ranges = ranges or [default_constraints(fishery, fishery.rules, name) for name in shares]
    request = SearchRequest(
        targets,
        Constraints(tuple(ranges), **constraints),
        fishery.rules,
        fishery.rules,
        "equal" if equal else "free",
    )
    return request, find(engine, engine.defaults, request)


def others(engine, *areas):
    return tuple(area for area in engine.fishery.areas if area not in areas)


def most_benefit(results, limits, measure="harvest_lb"):
    """By brute force. The limits are those of the first species."""
    return max(
        result.angler_benefit_usd
        for result in results
        if (result.catch_table()[measure][: len(limits)] <= limits).all()
    )


@pytest.mark.parametrize("by", ["area", "coast"])
def test_the_search_equals_brute_force_over_bags_and_sizes(engine, by):
    limits = list(product([2, 3, 4], [18, 18.5, 19]))
    pairs = list(product(limits, limits)) if by == "area" else zip(limits, limits, strict=True)
    results = [
        engine.run(
            engine.fishery.rules.change(FLUKE, area="NY", bag=ny[0], min_size=ny[1]).change(
                FLUKE, area="NJ", bag=nj[0], min_size=nj[1]
            )
        )
        for ny, nj in pairs
    ]
    ranges = [SpeciesConstraints(FLUKE, (2, 4), (18, 19), season=False)]
    for share in (0.85, 0.95, 1.1):
        request, found = ask(
            engine, {FLUKE: share}, ranges, by=by, fixed_areas=others(engine, "NY", "NJ")
        )
        best = most_benefit(results, [request.targets[0].pounds])
        assert found.options[0].result.angler_benefit_usd == pytest.approx(best)

    points = np.array([(r.catch_table().removals_lb[0], r.angler_benefit_usd) for r in results])
    beaten = (points[:, None, 0] >= points[:, 0]) & (points[:, None, 1] < points[:, 1])
    assert found.frontier.to_numpy() == pytest.approx(
        np.unique(points[~beaten.any(axis=1)], axis=0), abs=1e-3
    )


def test_the_search_equals_brute_force_over_seasons(engine):
    weeks = [day for day, date in enumerate(calendar.DATES) if date.day in (1, 8, 15, 22)]
    opens, closes = calendar.first_day("05-24"), calendar.last_day("09-21")
    edges = [opens, *(day for day in weeks if opens < day <= closes), closes + 1]
    seasons = [(first, end - 1) for first, end in product(edges, edges) if end - first >= 60]
    results = [
        engine.run(
            engine.fishery.rules.change(
                FLUKE,
                area="NJ",
                bag=bag,
                open=calendar.month_day(first),
                close=calendar.month_day(last),
            )
        )
        for bag, (first, last) in product([3, 4], seasons)
    ]
    request, found = ask(
        engine,
        {FLUKE: 0.9},
        [SpeciesConstraints(FLUKE, (3, 4), None)],
        fixed_areas=others(engine, "NJ"),
    )
    assert found.searched == len(results)
    best = most_benefit(results, [request.targets[0].pounds])
    assert found.options[0].result.angler_benefit_usd == pytest.approx(best)


def test_the_search_equals_brute_force_for_two_species_and_two_modes(groundfish):
    choices = list(product([1, 2], [21, 21.5, 22]))
    results = []
    for by_mode in product(choices, choices):
        rules = groundfish.fishery.rules
        for mode, (bag, size) in zip(groundfish.fishery.modes, by_mode, strict=True):
            rules = rules.change("cod", mode=mode, bag=bag).change(
                "haddock", mode=mode, min_size=size
            )
        results.append(groundfish.run(rules))
    ranges = [
        SpeciesConstraints("cod", (1, 2), None, season=False),
        SpeciesConstraints("haddock", None, (21, 22), season=False),
    ]
    request, found = ask(groundfish, {"cod": 0.42, "haddock": 0.9}, ranges, "removals", by="mode")
    best = most_benefit(results, [target.pounds for target in request.targets], "removals_lb")
    assert found.options[0].result.angler_benefit_usd == pytest.approx(best)


@pytest.mark.parametrize("by", ["area", "mode"])
def test_the_grids_figures_are_the_engines(bays, groundfish, by):
    """For two species' seasons, closures with no trips, and a species absent in places."""
    rng = np.random.default_rng(0)
    for engine, sizes in ((bays, [(24, 25), (50, 51)]), (groundfish, [(19, 20), (20, 21)])):
        fishery = engine.fishery
        ranges = tuple(
            SpeciesConstraints(n, (1, 2), s, shortest_days=100)
            for n, s in zip(fishery.species, sizes, strict=True)
        )
        groups = grid.evaluate(
            engine, engine.defaults, fishery.rules, Constraints(ranges, by, open_closed_days=True)
        ).groups
        for _ in range(5):
            rules, totals = fishery.rules, 0
            for group in groups:
                at = rng.integers(group.benefit_usd.size)
                rules = group.applied(rules, at)
                totals += np.r_[
                    group.benefit_usd[at],
                    group.dead_discards[at],
                    group.harvest_lb[:, at],
                    group.removals_lb[:, at],
                ]
            result = engine.run(rules)
            fish = result.catch_table()
            expected = [
                result.angler_benefit_usd,
                fish.dead_discards.sum(),
                *fish.harvest_lb,
                *fish.removals_lb,
            ]
            assert totals == pytest.approx(expected, abs=1e-4)


def test_on_the_whole_coast_the_combination_is_as_good_as_an_integer_programmes(engine):
    request, found = ask(engine, {FLUKE: 0.9})
    groups = grid.evaluate(engine, engine.defaults, request.start, request.constraints).groups
    kept = [knapsack.frontier(group.harvest_lb[0], group.benefit_usd) for group in groups]
    benefit = np.concatenate([g.benefit_usd[k] for g, k in zip(groups, kept, strict=True)])
    pounds = np.concatenate([g.harvest_lb[0, k] for g, k in zip(groups, kept, strict=True)])
    one_each = LinearConstraint(block_diag([np.ones((1, k.size)) for k in kept]), 1, 1)
    under = LinearConstraint(pounds / request.targets[0].pounds, ub=1)
    best = -1e6 * milp(-benefit / 1e6, constraints=[one_each, under], integrality=1).fun
    assert found.options[0].result.angler_benefit_usd == pytest.approx(best, rel=1e-3)


@pytest.mark.parametrize(
    "arguments",
    [
        ["fluke-2019", "--species", "fluke", "--change", -10],
        ["fluke-2019", "--species", "scup", "--change", -30, "--by", "region", "--equal"],
        [
            "cod-haddock-2013",
            "--species",
            "cod",
            "--species",
            "haddock",
            "--set",
            "discard_mortality.cod=0.5",
        ],
    ],
)
def test_every_option_gives_its_figures_through_rdm_run_and_meets_the_target(
    command, tmp_path, arguments
):
    content = json.loads(command("find", *arguments, "--format", "json").stdout)
    settings = arguments[-2:] if "--set" in arguments else []
    usual = json.loads(command("run", arguments[0], *settings, "--format", "json").stdout)
    benefits = [option["angler_benefit_usd"] for option in content["options"]]
    assert len(set(benefits)) >= 3
    assert benefits == sorted(benefits, reverse=True)
    for option in content["options"]:
        with open(tmp_path / "rules.csv", "w", newline="") as file:
            writer = csv.DictWriter(file, option["rules"][0])
            writer.writeheader()
            writer.writerows(option["rules"])
        ran = json.loads(
            command("run", arguments[0], "--rules", file.name, *settings, "--format", "json").stdout
        )
        assert ran["angler_benefit_usd"] == pytest.approx(option["angler_benefit_usd"])
        assert ran["warnings"] == option["warnings"]
        first = content["targets"][0]["species"]
        change = ran["species"][first]["harvest_lb"] / usual["species"][first]["harvest_lb"] - 1
        assert 100 * change == pytest.approx(option["harvest_change_percent"])
        for target in content["targets"]:
            assert ran["species"][target["species"]][f"{target['measure']}_lb"] <= target["pounds"]


def fluke_days(rules):
    return open_days([each for place, each in schedules(rules).items() if place.species == FLUKE])


def test_each_option_is_the_best_of_them_at_its_aim(engine):
    _, found = ask(engine, {FLUKE: 0.9})
    named = {aim: option for option in found.options for aim in option.objectives}
    dead = [option.result.catch_table().dead_discards[0] for option in found.options]
    assert named["Fewest dead discards"].result.catch_table().dead_discards[0] == min(dead)
    assert fluke_days(named["Longest season"].rules).sum() == fluke_days(engine.fishery.rules).sum()
    assert len(set(named["Smallest change"].rules.rows()) - set(engine.fishery.rules.rows())) <= 2
    for name, lowered in (("Most benefit", True), ("Most benefit with no lower minimum", False)):
        assert ("lower_minimum" in dict(named[name].result.cautions)) == lowered


def test_no_day_closed_in_the_baseline_is_opened_unless_asked(engine):
    closed = ~fluke_days(engine.fishery.rules)
    for option in ask(engine, {FLUKE: 1.2}, by="coast")[1].options:
        assert not (fluke_days(option.rules) & closed).any()
    options = ask(engine, {FLUKE: 1.2}, by="coast", open_closed_days=True)[1].options
    longest = next(option for option in options if "Longest season" in option.objectives)
    assert fluke_days(longest.rules).all()
    assert "looks nearly free" in dict(longest.result.cautions)["opened_days"]


def test_options_keep_to_what_is_acceptable(engine):
    ranges = SpeciesConstraints(
        FLUKE, (2, 3), (17, 20), slots=True, shortest_days=100, keep_open=("07-03", "09-02")
    )
    _, found = ask(engine, {FLUKE: 0.8}, [ranges], by="region", fixed_areas=("NC",))
    assert len(found.options) >= 3
    for option in found.options:
        rows = {row.area: row for row in option.rules.rows() if row.species == FLUKE}
        assert rows.pop("NC") in engine.fishery.rules.rows()
        assert all(2 <= row.bag <= 3 and 17 <= row.min_size <= 20 for row in rows.values())
        assert (
            len(
                {
                    (rows[a].bag, rows[a].min_size, rows[a].max_size)
                    for a in ("MA", "RI", "CT", "NY")
                }
            )
            == 1
        )
        is_open = fluke_days(option.rules)
        assert is_open[:, calendar.span("07-03", "09-02")].all()
        assert is_open.sum(axis=1).min() >= 100


def test_with_equal_shares_every_state_makes_the_cut(engine):
    before = engine.run().catch_table("area").harvest_lb[:9]
    _, found = ask(engine, {FLUKE: 0.85}, equal=True)
    for option in found.options:
        assert (option.result.catch_table("area").harvest_lb[:9] <= 0.85 * before + 1e-3).all()
    assert (found.frontier.diff()[1:] > 0).all(axis=None)


def test_a_chance_is_met_on_each_options_own_draws(engine):
    fishery, limit = engine.fishery, engine.fishery.about.limits[0]
    constraints = Constraints((default_constraints(fishery, fishery.rules, FLUKE),), "region")
    request = SearchRequest(
        (Target(FLUKE, "harvest", limit.pounds, 0.9),), constraints, fishery.rules, fishery.rules
    )
    options = find(engine, engine.defaults, request).options
    chances = [
        draw(engine, option.rules, engine.defaults).chance_under(limit) for option in options
    ]
    assert len(chances) >= 3
    assert min(chances) >= 0.9 <= chances[0] <= 0.97


def test_an_impossible_target_says_so_and_gives_the_nearest(command, fluke):
    arguments = ["--species", "fluke", "--change", -60, "--keep", "size", "--keep", "season"]
    printed = command("find", "fluke-2019", *arguments, "--format", "json")
    content = json.loads(printed.stdout)
    assert content["options"] == []
    assert "No acceptable rules meet this target" in printed.stderr
    least = fluke.run(fluke.rules.change(FLUKE, bag=1))
    assert content["nearest"]["angler_benefit_usd"] == pytest.approx(least.angler_benefit_usd)


def test_rules_that_no_grid_holds_can_stay_as_they_are(engine):
    start = engine.fishery.rules.replace(
        [
            Rule(
                area="NJ",
                species=FLUKE,
                open="06-01",
                close="08-31",
                bag=bag,
                min_size=low,
                max_size=high,
            )
            for bag, low, high in ((2, 17, 18), (1, 18, np.inf))
        ]
    )
    ranges = replace(
        default_constraints(engine.fishery, start, FLUKE), slots=True, sizes=(15, 19), bags=(3, 6)
    )
    pounds = engine.run(start).catch_table().harvest_lb[0]
    found = find(
        engine,
        engine.defaults,
        SearchRequest((Target(FLUKE, "harvest", pounds),), Constraints((ranges,)), start, start),
    )
    assert next(o for o in found.options if "Smallest change" in o.objectives).rules == start


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--species", "tuna", "--change", 5], "unknown species 'tuna'"),
        (["--species", "fluke", "--change", -101], "from -100 up"),
        (["--species", "fluke", "--change", "nan"], "from -100 up"),
        (["--species", "fluke", "--change", 5, "--pounds", 5], "one kind of target"),
        (["--species", "fluke", "--chance", 100], "under 100%"),
        (["--species", "scup"], "has no limit"),
        (["--species", "fluke", "--bags", "5:2"], "the lower first"),
        (["--species", "fluke", "--sizes", "17"], "a colon between"),
        (["--species", "fluke", "--keep-open", "13-01:13-05"], "is not a date"),
        (["--species", "fluke", "--species", "fluke"], "one species or two"),
    ],
)
def test_a_bad_request_exits_2_with_its_cause(command, arguments, message):
    assert message in command("find", "fluke-2019", *arguments, exits=2).stderr


def test_tiers_that_already_meet_the_target_are_among_the_options(engine):
    start = engine.fishery.presets["2022"]
    had = engine.run(start).catch_table().harvest_lb[0]
    constraints = Constraints(
        (SpeciesConstraints(FLUKE, (3, 3), (17, 17), season=False),),
        fixed_areas=others(engine, "NJ"),
    )
    request = SearchRequest((Target(FLUKE, "harvest", had),), constraints, start, start)
    assert start in [option.rules for option in find(engine, engine.defaults, request).options]


def test_what_a_search_cannot_keep_is_said(command):
    asked = (
        "--species fluke --by coast --change -10 --preset 2022 --keep bag --keep-open 03-01:04-15"
    )
    said = command("find", "fluke-2019", *asked.split()).stderr
    assert "New Jersey, the tiers there become one bag" in said
    assert "They stay closed unless" in said


@pytest.mark.parametrize("share", ["free", "fair"])
def test_a_search_reports_progress_by_group_and_can_be_stopped(engine, share):
    rules, done = engine.fishery.rules, []
    ranges = SpeciesConstraints(FLUKE, (2, 7), (17.5, 19), season=False)
    constraints = Constraints((ranges,), fixed_areas=others(engine, "NY", "NJ"))
    request = SearchRequest((Target(FLUKE, "harvest", 7e6),), constraints, rules, rules, share)

    def stop(_):
        raise InterruptedError

    with pytest.raises(InterruptedError):
        find(engine, engine.defaults, request, progress=stop)
    outcome = find(engine, engine.defaults, request, progress=done.append)
    assert done == [0.5, 1.0]
    assert find(engine, engine.defaults, request) is outcome
