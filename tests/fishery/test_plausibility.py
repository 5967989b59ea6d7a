import shutil

import pandas as pd
import pytest

from rdm.files.fisheries.folders import read_fishery
from rdm.fishery.plausibility import plausibility_warnings
from rdm.fit.build import build
from rdm.fit.spec import read_spec
from tests.conftest import SAMPLES, edit


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("weights.csv", "1.4e-05", "0.014", "give kg from cm"),
        (
            "preferences.csv",
            "d,perch,0.1,0.03,0.2,0.05\nsqrt_kept,pike,0.8,0.1,0.5,0.1\nsqrt_released,pike",
            "d,perch",
            "no value on pike",
        ),
        (
            "spec.toml",
            'lengths = "lengths.csv"',
            'lengths = { file = "lengths.csv", scale = { length = 0.39 } }',
            "both in cm",
        ),
    ],
)
def test_a_likely_slip_builds_with_a_caution(folder, file, old, new, message):
    edit(folder / file, old, new)
    assert message in " ".join(plausibility_warnings(build(read_spec(folder, "spec.toml")).fishery))


def test_recruits_in_thousands_get_a_caution(command, tmp_path):
    copy = shutil.copytree(SAMPLES / "fishery-1", tmp_path / "bays")
    assert not plausibility_warnings(read_fishery(copy))
    table = pd.read_csv(copy / "recruitment.csv")
    table.assign(recruits=table.recruits / 1000).to_csv(copy / "recruitment.csv", index=False)
    assert "both are in fish" in command("run", copy).stderr
