import pytest

from rdm import Rule
from rdm.demand.result import if_effort_moves

FLUKE = "summer_flounder"


@pytest.mark.parametrize(
    ("change", "kinds"),
    [
        (lambda rules: rules.shift(FLUKE, min_size=1, bag=2, close=-10), []),
        (lambda rules: rules.shift(FLUKE, area="NY", min_size=-0.5), ["lower_minimum"]),
        (lambda rules: rules.change(FLUKE, area="NJ", close="10-31"), ["opened_days"]),
        (lambda rules: rules.shift("scup", min_size=1), ["not_targeted"]),
        (
            lambda rules: rules.replace([Rule(area="MA", species="red_drum", bag=1)]),
            ["not_modelled"],
        ),
    ],
)
def test_a_caution_appears_when_and_only_when_the_scenario_runs_into_it(engine, change, kinds):
    assert [caution.kind for caution in engine.run(change(engine.fishery.rules)).cautions] == kinds


def test_opened_days_come_with_the_harvest_if_they_drew_anglers(engine):
    result = engine.run(engine.fishery.rules.change(FLUKE, area="NJ", close="10-31"))
    before, shown, moved = (
        each.catch_table().harvest_lb[0] for each in (engine.run(), result, if_effort_moves(result))
    )
    assert moved - before > 5 * (shown - before) > 0
    assert f"{moved / 1e6:.2f} million lb, not {shown / 1e6:.2f} million lb" in result.warnings[0]
