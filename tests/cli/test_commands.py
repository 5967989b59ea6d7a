"""The command line."""

import io
import json
import os
import subprocess
import sys

import pandas as pd
import pytest

import rdm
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


def test_likely_mistakes_are_named(fluke, command, write):
    with pytest.raises(rdm.InputError, match="presets"):
        fluke.run(against="2020")
    in_cm = write("area,species,open,close,bag,min_size\nNJ,fluke,05-24,09-21,3,45")
    assert (
        "row 2: next to no summer flounder reach"
        in command("run", "fluke-2019", "--rules", in_cm).stderr
    )
    assert "--year has no effect" in command("convert", "fluke-2019", "--year", 2027).stderr


def test_a_windows_console_shows_minus_signs_and_no_question_marks():
    encoding = "cp437"  # it lacks all of our signs that Windows-1252 does, and more
    arguments = ["find", "fluke-2019", "--species", "fluke", "--change", "-10", "--by", "coast"]
    done = subprocess.run(
        [sys.executable, "-m", "rdm", *arguments],
        cwd=ROOT,
        env=os.environ | {"PYTHONIOENCODING": encoding},
        capture_output=True,
        check=True,
    )
    printed = (done.stdout + done.stderr).decode(encoding)
    assert "(-10." in printed
    assert not {"?", "\\"} & set(printed)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_output_to_a_full_disk_gives_one_line_and_no_traceback():
    with open("/dev/full", "w") as full:
        arguments = [sys.executable, "-m", "rdm", "app", "--help"]  # the quickest to start
        done = subprocess.run(arguments, cwd=ROOT, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.stderr == "Error: the output is cut short (No space left on device)\n"
    assert done.returncode == 2


@pytest.mark.parametrize("numbers", ["abc", ["a", "b"], {"1": 2}, [[1], [1, 2]], None])
def test_a_stock_that_is_not_numbers_is_refused_with_the_cause(fluke, numbers):
    with pytest.raises(rdm.InputError, match="needs a number of fish, zero or more, for each age"):
        fluke.run(stock={"fluke": numbers})
