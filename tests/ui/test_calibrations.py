"""Calibrations that are kept on disk, for a quicker start."""

import pickle

import numpy as np
import pytest

from rdm.demand.engine import Engine
from rdm.files.fisheries.folders import read_fishery
from rdm.scenarios.assumptions import assume
from rdm.ui.server import calibrations


@pytest.fixture
def kept(tmp_path, monkeypatch):
    """The file that one fishery's calibration is kept in, and each reading of the fishery."""
    readings, read = [], calibrations.read_fishery
    monkeypatch.setattr(calibrations, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr(
        calibrations, "read_fishery", lambda name: readings.append(name) or read(name)
    )
    calibrations.calibrated_engine("cod-haddock-2013")
    return tmp_path / "cod-haddock-2013.calibration", readings


def test_a_kept_calibration_gives_exactly_the_results_of_a_new_one(kept):
    engine, groundfish = (
        calibrations.calibrated_engine("cod-haddock-2013"),
        Engine(read_fishery("cod-haddock-2013")),
    )
    assert len(kept[1]) == 1
    for rules in (groundfish.fishery.rules, groundfish.fishery.presets["H"]):
        for settings in ({}, {"noncompliance": 0.3}):
            assumptions = assume(engine.fishery, settings)
            found, expected = (each.run(rules, assumptions) for each in (engine, groundfish))
            assert np.array_equal(found.totals, expected.totals)


@pytest.mark.parametrize("fault", ["cut off", "older code"])
def test_a_damaged_or_outdated_calibration_is_made_again(kept, fault):
    file, readings = kept
    with file.open("rb") as whole:
        (python, libraries, (first, *files)), rest = pickle.load(whole), whole.read()
    older = pickle.dumps((python, libraries, [(first[0], 0, first[2]), *files])) + rest
    file.write_bytes(file.read_bytes()[:-100] if fault == "cut off" else older)
    for _ in range(2):
        assert calibrations.calibrated_engine("cod-haddock-2013").run().trips > 0
    assert len(readings) == 2
