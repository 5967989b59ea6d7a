"""The command line and the Python interface."""

import io
import json
import re
import subprocess
import sys

import pandas as pd
import pytest

import rdm
from rdm.files.fisheries.folders import bundled, read_fishery
from rdm.utils.formatting import quantity
from tests.conftest import ROOT, SAMPLES

SPECIES_KEYS = {
    "harvest",
    "released",
    "dead_discards",
    "harvest_lb",
    "dead_discards_lb",
    "removals_lb",
}


def test_every_format_gives_the_figures_of_the_python_interface(command, fluke):
    rules = SAMPLES / "rules-1.csv"
    expected = fluke.run(fluke.read_rules(rules), assume={"discard_mortality.scup": 0.5})
    run = ["run", "fluke-2019", "--rules", rules, "--set", "discard_mortality.scup=0.5"]

    printed = command(*run, "--format", "json")
    content = json.loads(printed.stdout)
    assert content.items() >= expected.to_dict().items()
    assert content.keys() >= {"trips", "angler_benefit_usd", "spending_usd", "warnings"}
    assert content["areas"]["NJ"]["species"]["scup"].keys() >= SPECIES_KEYS
    assert expected.warnings[0] in printed.stderr

    table = pd.read_csv(io.StringIO(command(*run, "--format", "csv").stdout))
    (trips,) = table.query("area == 'all' and measure == 'trips'").value
    assert trips == pytest.approx(expected.trips)
    assert f"{expected.trips:,.0f}" in command(*run).stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "tuna"], "neither a bundled fishery"),
        (["run", "fluke-2019", "--rules", "missing.csv"], "missing.csv: cannot be read"),
        (["run", "fluke-2019", "--set", "colour=1"], "unknown setting 'colour'"),
        (["run", "fluke-2019", "--set", "discard_mortality=10"], "from 0 to 1, not '10'"),
        (["run", "fluke-2019", "--set", "discard_mortality.tuna=0"], "unknown species 'tuna'"),
        (["run", "fluke-2019", "--set", "discard_mortality"], "should be NAME=VALUE"),
        (["build", "missing.toml", "--out", "anywhere"], "missing.toml: cannot be read"),
    ],
)
def test_bad_input_exits_2_with_the_cause(command, arguments, message):
    assert message in command(*arguments, exits=2).stderr


@pytest.mark.parametrize("document", ["README.md", "docs/scripting.md"])
def test_the_documented_python_runs_and_prints(document, capsys):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / document).read_text(), re.DOTALL)
    exec("\n".join(blocks), {})
    assert "summer_flounder" in capsys.readouterr().out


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


def test_likely_slips_are_named(fluke, command, write):
    with pytest.raises(rdm.InputError, match="presets"):
        fluke.run(against="2020")
    in_cm = write("area,species,open,close,bag,min_size\nNJ,fluke,05-24,09-21,3,45")
    assert "row 2: no fish reaches" in command("run", "fluke-2019", "--rules", in_cm).stderr
    assert "--year has no effect" in command("convert", "fluke-2019", "--year", 2027).stderr


def test_any_size_of_number_can_be_put_in_words():
    assert [quantity(x, "lb") for x in (999_900, 1e12)] == ["1.00 million lb", "1,000 billion lb"]
