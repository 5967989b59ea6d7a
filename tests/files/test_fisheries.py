import shutil

import pytest

import rdm
from tests.conftest import SAMPLES


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("fishery.toml", "format = 1", "format = 99", "from a newer release"),
        (
            "fishery.toml",
            "max_catch = 30",
            "max_cacth = 30",
            "species #1 max_cacth: there is no such setting",
        ),
        ("trips.csv", "8000", "-8000", "row 2, trips: -8000 is negative"),
        ("preferences.csv", "-0.02", "0.02", "row 2: the cost coefficient must be negative"),
        ("weights.csv", "all,pike", "south,pike", "no weights for area north, species pike"),
        ("catch.csv", "south,perch", "north,perch", "row 4: it repeats row 2"),
    ],
)
def test_a_bad_fishery_is_refused_with_its_file_and_cause(tmp_path, file, old, new, message):
    folder = shutil.copytree(SAMPLES / "fishery-1", tmp_path / "bays")
    (folder / file).write_text((folder / file).read_text().replace(old, new))
    with pytest.raises(rdm.InputError, match=f"{file}.*{message}"):
        rdm.load(folder)
