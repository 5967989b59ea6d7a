"""Control rules, reference points and the methods for a stock with no age assessment."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

import rdm
from rdm.files.inputs.limits import EXAMPLE
from rdm.files.saved.links import read_link, write_link
from rdm.files.saved.workshops import Workshop, read_workshop, write_workshop
from rdm.limits.catch_limits import Policy, calculate_limits
from rdm.limits.control_rules import RULES, Status, least_loss_rate, p_star_at
from rdm.limits.db_sra import Productivity, reduce_stock, trajectory
from rdm.scenarios.scenario import Focus, Scenario
from rdm.stock import reference

FLUKE = "summer_flounder"
# Its catch is the rate itself, so that a rule's rates can be read off.
STOCK = Status(
    biomass=100,
    target=100,
    unfished=300,
    catch_at=lambda f: f,
    f_msy=0.3,
    f_abc=0.2,
    f_30=0.5,
    f_40=0.4,
    natural_mortality=0.24,
    average_catch=80,
    cv=1,
)


def catches(rule, biomass):
    return RULES[rule].apply(replace(STOCK, biomass=biomass))


@pytest.fixture
def limits(command):
    return lambda *given: json.loads(command("limits", *given, "--format", "json").stdout)


@pytest.mark.parametrize(
    ("share", "slope"),
    [
        (0, 0),
        (0.049, 0),
        (0.05, 0),
        (0.0595, 0.01),
        (0.525, 0.5),
        (0.9905, 0.99),
        (1, 1),
        (1.01, 1),
    ],
)
@pytest.mark.parametrize(
    ("rule", "full_at", "rates"),
    [("tier-1", 100, (0.3, 0.2)), ("tier-2", 100, (0.375, 0.3)), ("tier-3", 120, (0.5, 0.4))],
)
def test_tiers_1_to_3_at_and_around_their_break_points(rule, full_at, rates, share, slope):
    assert catches(rule, share * full_at) == pytest.approx(slope * np.array(rates))


@pytest.mark.parametrize("biomass", [1, 5, 100, 500])
def test_tiers_4_to_6_have_no_break_points(biomass):
    assert catches("tier-4", biomass) == pytest.approx((0.5, 0.4))
    assert catches("tier-5", biomass) == pytest.approx((0.24, 0.18))
    assert catches("tier-6", biomass) == pytest.approx((80, 60))


@pytest.mark.parametrize(
    ("biomass", "rate"), [(0, 0), (4, 0.012), (99, 0.297), (100, 0.3), (101, 0.3)]
)
def test_before_the_tiers_the_rate_fell_to_the_origin_with_no_buffer(biomass, rate):
    assert catches("before-1996", biomass) == pytest.approx((rate, rate))


def test_the_40_10_rule_draws_a_straight_line_in_catch():
    def catch(left):
        stock = replace(STOCK, biomass=300 * left, catch_at=lambda f: 300 * left * f)
        return RULES["40-10"].apply(stock).abc

    found = [catch(left) for left in (0, 0.099, 0.1, 0.103, 0.25, 0.397, 0.4, 0.41)]
    assert found == pytest.approx([0, 0, 0, 0.36, 18, 35.64, 36, 36.9])


def test_the_risk_policies_at_and_around_their_break_points():
    ratios = (0.09, 0.1, 0.55, 1, 1.25, 1.5, 2)
    assert [p_star_at("pstar-2020", b) for b in ratios] == pytest.approx(
        [0, 0, 0.225, 0.45, 0.47, 0.49, 0.49]
    )
    assert [p_star_at("pstar-2012", b) for b in ratios] == pytest.approx(
        [0, 0, 0.2, 0.4, 0.4, 0.4, 0.4]
    )


@pytest.mark.parametrize(("ofl", "abc"), [(44.74, 43.82), (17.01, 16.66)], ids=["scup", "sea bass"])
def test_the_2024_abcs_follow_from_their_ofls(limits, ofl, abc):
    found = limits("--rule", "pstar-2020", "--ofl", ofl, "--b-ratio", 2, "--cv", 1)
    assert (found["ofl"], found["abc"]) == pytest.approx((ofl, abc), abs=0.01)


def test_flukes_f35_is_near_the_assessments_and_its_steps_add_up(limits):
    found = limits("fluke-2019")
    assert found["reference_points"]["f_35"] == pytest.approx(0.422, rel=0.2)
    assert found["commercial_limit"] + found["recreational_limit"] == pytest.approx(found["abc"])
    assert found["recreational_limit"] == pytest.approx(0.45 * found["abc"])
    assert 0 < found["recreational_harvest_limit"] < found["recreational_limit"]


def test_yield_and_spawning_per_recruit_equal_a_cohort_followed_day_by_day(engine):
    biology, f, alive, caught, spawned = engine.fishery.stocks[FLUKE].biology, 0.4, 1.0, 0.0, 0.0
    for age in np.minimum(np.arange(60), biology.maturity.size - 1):
        fishing = f * biology.commercial_selectivity[age]
        for day in range(365):
            if day == round(365 * biology.settings.spawning_time):
                spawned += alive * biology.maturity[age] * biology.spawning_weight_kg[age]
            caught += alive * fishing / 365 * biology.commercial_weight_kg[age]
            alive *= 1 - (fishing + biology.natural_mortality[age]) / 365
    assert reference.yield_per_recruit_kg(biology, f) == pytest.approx(caught, rel=0.005)
    assert reference.spawners_per_recruit_kg(biology, f) == pytest.approx(spawned, rel=0.005)


@pytest.mark.parametrize("rule", RULES)
def test_every_rule_works_for_every_stock(engine, groundfish, rule):
    for each, species in ((engine, FLUKE), (groundfish, "cod"), (groundfish, "haddock")):
        found = calculate_limits(each, each.defaults, species, Policy(rule))
        assert 0 <= found.harvest <= found.recreational <= found.abc <= found.ofl
        assert found.abc > 0 or found.status.biomass < 0.1 * found.status.unfished


@pytest.mark.parametrize(("name", "species"), [("engine", FLUKE), ("groundfish", "cod")])
def test_a_catch_equal_to_the_ofl_projects_to_the_overfishing_rate(request, name, species):
    engine = request.getfixturevalue(name)
    found, model = calculate_limits(engine, engine.defaults, species, Policy()), rdm.Model(engine)

    def year(**assume):
        return model.project(years=0, replicates=0, assume=assume).to_dict()["years"][0]["species"]

    quota = found.ofl - year()[species]["removals_lb"] / 2204.62
    rate = year(**{f"commercial_quota_mt.{species}": quota})[species]["fishing_mortality"]
    assert rate == pytest.approx(found.status.f_msy, rel=0.05)


def test_the_figures_say_which_rate_was_used_and_when_a_rule_overfishes(limits):
    usual = limits("fluke-2019")
    assert usual["reference_points"]["f_msy"] == 0.422
    assert ["leans hopeful" in each for each in usual["warnings"]] == [True]
    assert "overfishing" in limits("cod-haddock-2013", "--rule", "tier-6")["warnings"][0]


def test_each_fishery_names_its_own_control_rule(limits):
    cod = limits("cod-haddock-2013")
    assert cod["rule"] == limits("cod-haddock-2024")["rule"] == "75-percent-fmsy"
    assert cod["abc"] == pytest.approx(1470, rel=0.15)  # the real limit of 2013, in mt
    assert limits("mid-atlantic-2025")["rule"] == "pstar-2020"


def test_a_limit_that_was_worked_out_survives_a_link_and_a_workshop(engine):
    fishery = engine.fishery
    limit = calculate_limits(engine, engine.defaults, FLUKE, Policy()).as_limit(fishery, Policy())
    scenario = Scenario(fishery.rules).with_limit(limit, own=True)
    assert scenario.own_limits == (limit,)
    assert read_link(write_link(fishery, scenario, Focus(FLUKE)), lambda _: fishery)[1] == scenario
    text = write_workshop(fishery, Workshop("", scenario, ()))
    assert read_workshop(text, fishery).scenario == scenario


def test_thompsons_flathead_sole(limits):
    found = limits("--rule", "thompson", "--series", EXAMPLE, "--natural-mortality", 0.2)
    assert found["f_harmonic_mean"] == pytest.approx(0.108, abs=0.001)
    assert found["f_mean"] == pytest.approx(0.15, abs=0.01)
    assert found["biomass_mt"] == pytest.approx(640_000, rel=0.01)
    assert found["abc"] == pytest.approx(found["f_harmonic_mean"] * found["biomass_mt"])


def test_stock_reduction_recovers_a_schaefer_stock_from_its_catches():
    stock = Productivity(np.array([0.2]), np.array([0.16]), np.array([0.5]))
    catch, biomass = np.linspace(200, 900, 30), 10_000.0
    for taken in catch:
        biomass += 2 * stock.harvest_rate[0] * biomass * (1 - biomass / 10_000) - taken
    found = reduce_stock(stock, np.array([biomass / 10_000]), catch, 1)
    assert found.biomass[0] == pytest.approx(10_000, rel=1e-4)
    assert found.ofl == pytest.approx(stock.harvest_rate * biomass, rel=1e-4)


def test_a_stock_fished_at_its_maximum_yield_settles_at_its_peak():
    peak = np.array([0.25, 1 / np.e, 0.4, 0.6])
    stock = Productivity(np.full(4, 0.2), np.full(4, 0.16), peak)
    left = trajectory(stock, 1 / (stock.harvest_rate * peak), np.ones(4000), 3)[-1]
    assert left == pytest.approx(peak, abs=0.01)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("1990,5\n1992,6", "row 3: the year before it has no row"),
        ("1990,5\n1990,6", "row 3: it repeats row 2"),
        ("1990,-5", "row 2, catch: -5"),
        ("1990,5\n1991,6", "five or more years"),
    ],
)
def test_a_bad_catch_history_is_refused_with_the_cause(command, write, rows, message):
    file = write(f"year,catch\n{rows}", "catch.csv")
    given = "--rule", "db-sra", "--natural-mortality", 0.2, "--age-mature", 3
    assert message in command("limits", "--series", file, *given, exits=2).stderr


def test_an_option_that_would_change_nothing_is_refused(command):
    assert (
        "--b-ratio has no effect" in command("limits", "fluke-2019", "--b-ratio", 1, exits=2).stderr
    )


@pytest.mark.parametrize("left", [0.05, 0.4, 0.9])
def test_stock_reduction_leaves_the_share_that_was_given(limits, left):
    given = "--natural-mortality", 0.2, "--age-mature", 5, "--depletion", left
    found = limits("--rule", "db-sra", "--series", EXAMPLE, *given)
    assert found["biomass_mt"] / found["unfished_mt"] == pytest.approx(left, rel=0.1)


@pytest.mark.parametrize("aversion", [0, 0.5, 1.001, 2, 4])
def test_the_cautious_rate_has_the_least_loss_when_equation_6_1_is_integrated(aversion):
    mean, harmonic_mean, noise, power = 0.3, 0.25, 0.1, 1 - aversion
    shape = mean / (mean / harmonic_mean - 1)
    rates = np.linspace(0.01, 3, 20_000)
    density = stats.invgauss.pdf(rates, mean / shape, scale=shape)

    def loss(rate):
        yields = rate * np.exp(-rate / rates + power / 2 * noise**2 / (2 * rates))
        return -(yields**power) @ density / power

    best = optimize.minimize_scalar(loss, bounds=(0.05, mean)).x
    assert least_loss_rate(mean, harmonic_mean, aversion, noise) == pytest.approx(best, rel=0.002)


def test_a_share_that_no_rules_could_keep_to_is_flagged(fluke):
    for share, flagged in ((0.05, True), (0.45, False)):
        said = fluke.limits(recreational_share=share).warnings
        assert any("No rules could hold" in each for each in said) == flagged


def test_a_limit_carries_only_its_own_stocks_caution(coast):
    for species, said in ((FLUKE, False), ("black_sea_bass", True)):
        warnings = calculate_limits(coast, coast.defaults, species, Policy()).warnings
        assert any("sea bass projection" in each for each in warnings) == said


def test_an_overfished_stock_is_told_that_no_rebuilding_plan_is_applied(limits):
    def says_so(*arguments):
        return "rebuilding plan" in " ".join(limits(*arguments).get("warnings", ()))

    given = "--rule", "pstar-2020", "--ofl", 10, "--b-ratio"
    assert says_so(*given, 0.49)
    assert not says_so(*given, 0.5)
    assert says_so("fluke-2019", "--set", "stock_size=0.4")
