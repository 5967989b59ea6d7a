"""What the page says of a workspace, and its table of rules."""

import pytest

from rdm import InputError, Rule
from rdm.demand.steps import BUSY_DAY, next_steps
from rdm.regulations.rows import Place
from rdm.regulations.rules import schedules
from rdm.scenarios.scenario import Focus
from rdm.ui.explore import rules_table
from rdm.ui.views import sentences

FLUKE = "summer_flounder"


def test_the_sentence_gives_the_results_figures(workspace, fluke):
    workspace.load("Open", workspace.rules.shift(FLUKE, min_size=1))
    now, before = fluke.run(workspace.rules), fluke.run()
    fall = 1 - now.catch_table().harvest_lb[0] / before.catch_table().harvest_lb[0]
    assert f"harvest falls {fall:.1%}" in sentences.effect_in_words(workspace)
    assert (
        f"anglers lose ${-now.angler_benefit_usd / 1e6:.1f} million"
        in sentences.effect_in_words(workspace)
    )


def test_the_next_step_is_what_making_that_change_gives(workspace, fluke):
    def steps_in(area):
        focus = Focus(FLUKE, (area,))
        return next_steps(workspace.engine, workspace.rules, workspace.assumptions, focus)

    changes = {step.name: step.changes for step in steps_in("NJ")}
    made = fluke.run(fluke.rules.change(FLUKE, area="NJ", bag=4))
    gain = changes["1 more fish in the bag"]["angler_benefit_usd"]
    assert gain == pytest.approx(made.angler_benefit_usd)
    longer, shorter = (changes[name]["harvest_lb"] for name in (BUSY_DAY, "Season 1 day shorter"))
    assert longer == pytest.approx(-shorter, rel=0.3)
    assert [step.name for step in steps_in("VA") if not step.is_possible] == ["Season 1 day longer"]


def test_the_table_takes_edits_additions_and_deletions(workspace):
    fishery = workspace.fishery
    table = rules_table._shown(fishery, workspace.rules)
    added = {"area": "New York", "species": "Summer flounder", "open": "Oct 1", "close": "10-31"}
    changes = {"edited_rows": {0: {"bag": "2"}}, "deleted_rows": [1], "added_rows": [added, {}]}
    with pytest.raises(InputError, match=f"row {len(table) + 1}, bag: the cell is blank"):
        rules_table.read_edits(fishery, table, changes)
    added.update(bag="4", min_size="19")
    expected = workspace.rules.change(FLUKE, area="MA", bag=2).change(
        FLUKE, area="NY", close="10-31"
    )
    expected = expected.replace([Rule(area="RI", species=FLUKE, bag=0)])
    assert rules_table.read_edits(fishery, table, changes) == expected
    assert schedules(expected)[Place("RI", FLUKE, "all")] == ()
