"""The command line and the Python interface."""

import re
import subprocess
import sys

import pytest

import rdm
from rdm.files.fisheries.folders import bundled, read_fishery
from tests.conftest import ROOT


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
