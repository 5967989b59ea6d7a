"""The command line and the Python interface."""

import multiprocessing
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor

import pandas as pd
import pytest

import rdm
from rdm import api
from rdm.files.fisheries.folders import bundled, read_fishery
from tests.conftest import ROOT, python_in


@pytest.mark.parametrize("document", ["README.md", "docs/scripting.md"])
def test_the_documented_python_runs_and_prints(document, capsys):
    """tests/test_install.py runs the tutorial."""
    exec(python_in(document), {})
    assert "summer_flounder" in capsys.readouterr().out


def test_every_released_name_is_exported_and_none_by_accident():
    released = """
        AdvanceResult Analysis BuildResult CatchLimits InputError LoopResult Model Option
        Preferences Projection Result Rule Rules SearchResult SurveyResult build catch_limits
        catch_rates crab estimate fleets load market rebuild survey trawl
    """
    assert rdm.__all__ == api.__all__ == released.split()
    assert all(getattr(rdm, name) is getattr(api, name) for name in rdm.__all__)


def test_importing_rdm_loads_no_streamlit():
    check = "import rdm, rdm.cli, sys; sys.exit('streamlit' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check], cwd=ROOT).returncode == 0


def test_the_code_names_no_area_or_species():
    source = "\n".join(path.read_text() for path in (ROOT / "rdm").rglob("*.py"))
    for name in bundled():
        fishery = read_fishery(name)
        assert [n for n in fishery.areas + fishery.species if f'"{n}"' in source] == []


def test_changing_rules_leaves_the_old_ones_alone(fluke):
    before = fluke.rules.table()
    rules = fluke.rules.change("summer_flounder", area=["NY", "NJ"], bag=2, open="06-01")
    assert fluke.rules.table().equals(before)
    changed = rules.table().query("species == 'summer_flounder' and bag == 2")
    assert changed[["area", "open", "close", "min_size"]].to_numpy().tolist() == [
        ["NY", "06-01", "09-30", 19],
        ["NJ", "06-01", "09-21", 18],
    ]
    with pytest.raises(rdm.InputError, match="unknown area 'XX'"):
        rules.change("summer_flounder", area="XX", bag=1)


def test_rules_can_come_from_a_data_frame(fluke):
    row = {"State": "New Jersey", "species": "Fluke", "open": "May 24", "close": "09-21"}
    table = pd.DataFrame([{**row, "bag": 2, "min_size": 17.5}])
    rules = fluke.rules.change("summer_flounder", area="NJ", bag=2, min_size=17.5)
    assert fluke.read_rules(table) == rules == fluke.read_rules(rules.table())
    assert fluke.run(table).to_dict() == fluke.run(rules).to_dict()
    with pytest.raises(rdm.InputError, match="bag: 'many' is not a number"):
        fluke.run(table.assign(bag="many"))


def test_an_alias_serves_wherever_a_species_is_named(fluke):
    numbers = read_fishery("fluke-2019").stocks["summer_flounder"].numbers * 0.8

    def answer(name):
        rules = (
            fluke.rules.change(name, bag=2).shift(name, min_size=1).close(name, "07-01", "07-09")
        )
        rules = rules.replace([rdm.Rule(area="NY", species=name, bag=1)])
        return fluke.run(rules, stock={name: numbers}, assume={f"discard_mortality.{name}": 0.3})

    assert answer("FLUKE").to_dict() == answer("summer_flounder").to_dict()


def trips_under(model, rules):
    return model.run(rules).trips


def test_a_model_can_go_to_a_spawned_worker_as_on_windows(fluke):
    rules = fluke.rules.shift("fluke", min_size=1)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert pool.submit(trips_under, fluke, rules).result() == trips_under(fluke, rules)
