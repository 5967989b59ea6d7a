"""Every result gives from Python what its command prints."""

import io
import json

import pandas as pd
import pytest

import rdm
from rdm.utils.paths import DATA
from tests.conftest import SAMPLES

BAYS, SOLE = SAMPLES / "fishery-1", DATA / "flathead-sole.csv"
ANSWERS, SPEC = DATA / "template" / "answers.csv", SAMPLES / "spec-1" / "spec.toml"

# Each command's arguments, and the same from Python with a model of fluke-2019.
CASES = {
    "run": (
        ["run", "fluke-2019", "--preset", "2021", "--draws", 20],
        lambda model: model.run(model.presets["2021"], draws=20),
    ),
    "project": (
        ["project", "fluke-2019", "--years", 2, "--replicates", 0],
        lambda model: model.project(years=2, replicates=0),
    ),
    "find": (
        ["find", "fluke-2019", "--species", "fluke", "--change", -10, "--bags", "2:4", "--equal"],
        lambda model: model.find("Summer flounder", change=-10, bags=(2, 4), equal=True),
    ),
    "limits": (
        ["limits", "fluke-2019", "--rule", "tier-3", "--species", "fluke"],
        lambda model: model.limits("tier-3", species="fluke"),
    ),
    "limits from an OFL": (
        ["limits", "--ofl", 44.74, "--b-ratio", 2],
        lambda _: rdm.catch_limits(ofl=44.74, b_ratio=2),
    ),
    "limits from a series": (
        ["limits", "--rule", "thompson", "--series", SOLE, "--natural-mortality", 0.2],
        lambda _: rdm.catch_limits(
            "thompson", series=pd.read_csv(SOLE, comment="#"), natural_mortality=0.2
        ),
    ),
    "loop": (
        ["loop", BAYS, "--years", 2, "--replicates", 2, "--quick", "--workers", 1],
        lambda _: rdm.load(BAYS).loop(years=2, replicates=2, quick=True, workers=1),
    ),
    "estimate": (
        ["estimate", ANSWERS, "--draws", 16],
        lambda _: rdm.estimate(ANSWERS, draws=16),
    ),
    "build": (
        ["build", SPEC, "--out", "built", "--no-report"],
        lambda _: rdm.build(SPEC, out="built", no_report=True),
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_a_result_is_what_its_command_prints(case, command, fluke, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    arguments, ask = CASES[case]
    result = ask(fluke)
    assert result.to_dict() == json.loads(command(*arguments, "--format", "json").stdout)
    printed = pd.read_csv(io.StringIO(command(*arguments, "--format", "csv").stdout))
    table = result.table()
    assert list(printed.columns) == list(table.columns)
    numbers = table.select_dtypes("number")
    pd.testing.assert_frame_equal(
        printed[numbers.columns], numbers.reset_index(drop=True), check_dtype=False
    )
    assert command(*arguments).stdout.strip() in str(result)
    assert "<table" in result._repr_html_()


def test_a_notebook_shows_a_fisherys_own_words_as_text(folder):
    spec = folder / "spec.toml"
    lines = [line for line in spec.read_text().splitlines() if not line.startswith("title")]
    lines.insert(lines.index("[fishery]") + 1, 'title = "<script>alert(1)</script>"')
    spec.write_text("\n".join(lines))
    shown = rdm.load(rdm.build(spec, folder / "built", no_report=True)).run()._repr_html_()
    assert "&lt;script&gt;alert(1)" in shown
    assert "<script>" not in shown


def test_a_found_option_can_be_run_again(fluke):
    best = fluke.find("fluke", change=-10, by="coast").options[0]
    before, after = fluke.run(), fluke.run(best.rules)
    assert after.angler_benefit_usd == pytest.approx(best.angler_benefit_usd)
    assert after.catch_table().harvest_lb[0] <= 0.9 * before.catch_table().harvest_lb[0]
