"""What makes a full room quick: batches of projections, a second process, and kept calibrations."""

import pickle
import time
from concurrent.futures import Future
from threading import Event, Thread

import numpy as np
import pytest

import rdm
from rdm.demand.engine import Engine
from rdm.files.fisheries.folders import read_fishery
from rdm.scenarios.assumptions import assume
from rdm.stock import coupled
from rdm.stock.projection import YEARS
from rdm.ui.server import calibrations, projections, second_process
from rdm.ui.server.priority_lock import PriorityLock, Ticket

BASS = "black_sea_bass"


def unlike(rules, species):
    """Sets of rules that differ in their regimes, their tiers, their mortality and their trips."""
    tiers = [
        rdm.Rule(species=species, bag=2, min_size=14, max_size=17),
        rdm.Rule(species=species, bag=1, min_size=17),
    ]
    return [
        rules.shift(species, open=-25, bag=1),
        rules.replace(tiers),
        rules.with_discard_mortality(species, 0.4),
        rules.close(species, "01-01", "12-31"),
    ]


def assert_same_paths(found, expected):
    assert found.keys() == expected.keys()
    for key, values in expected.items():
        assert found[key] == pytest.approx(values, rel=1e-9, abs=1e-6), key


@pytest.mark.parametrize("settings", [{}, {"closed_day": "no_trip", "stock_size": 0.7}])
def test_rules_projected_together_give_what_each_gives_alone(coast, settings):
    assumptions, every = assume(coast.fishery, settings), unlike(coast.fishery.rules, BASS)
    together = coupled.central_paths(coast, every, assumptions, 2)
    assert len({paths[BASS, "ssb_mt"][0, -1] for paths in together}) == len(every)
    for rules, paths in zip(every, together, strict=True):
        assert_same_paths(paths, coupled.paths(coast, rules, assumptions, 2, None))


def test_waiting_visitors_are_batched_by_their_assumptions_and_each_gets_their_own(
    groundfish, monkeypatch
):
    engine, batches, started, go_on = Engine(groundfish.fishery), [], Event(), Event()
    project = coupled.central_paths

    def slowly(engine, every, *arguments):
        batches.append(len(every))
        started.set()
        go_on.wait(30)
        return project(engine, every, *arguments)

    monkeypatch.setattr(coupled, "central_paths", slowly)
    usual, other = engine.defaults, assume(engine.fishery, {"discard_mortality": 0.9})
    a, b, c, d = (engine.fishery.presets[name] for name in "BCDH")
    asked = [(a, usual), (b, usual), (b, other), (c, usual), (d, usual)]
    futures = []
    for rules, assumptions in asked:
        futures.append(projections.prepare(engine, (rules,), assumptions))
        started.wait(30)
    assert futures.pop().cancel()
    go_on.set()
    for future in futures:
        future.result(30)
    assert batches == [1, 2, 1]
    for rules, assumptions in asked[:-1]:
        assert projections.prepare(engine, (rules,), assumptions) is None
        assert_same_paths(
            coupled.paths(engine, rules, assumptions, YEARS, None),
            coupled.paths(groundfish, rules, assumptions, YEARS, None),
        )


def test_the_second_process_gives_the_same_paths_and_ends_with_the_server(coast):
    helper, every = second_process.SecondProcess(), unlike(coast.fishery.rules, BASS)[:2]
    name = coast.fishery.about.name
    question = name, every, coast.defaults
    assert helper.central_paths(*question).result() is None  # it has not been started
    helper.start()
    assert helper.is_ready
    process = helper._process
    answers = [helper.central_paths(name, [rules], coast.defaults) for rules in every]
    process.stdin.close()  # as when the server is killed
    for rules, answer in zip(every, answers, strict=True):
        (paths,) = answer.result(60)
        assert_same_paths(paths, coupled.paths(coast, rules, coast.defaults, YEARS, None))
    assert helper.central_paths(*question).result(60) is None
    assert process.returncode is not None
    assert not helper.is_ready


def test_a_turn_that_awaits_a_projection_lets_later_ones_pass_or_gives_up():
    lock, projection, served = PriorityLock(60), Future(), []

    def visitor():
        served.append(lock.acquire(Ticket(0, 0), after=projection))
        lock.release()

    (waiting := Thread(target=visitor, daemon=True)).start()
    while not lock.waiting_before(1):
        time.sleep(0.01)
    assert not lock.acquire(Ticket(0, 1), gives_up=lambda: True, after=Future())
    assert lock.acquire(Ticket(2, 1))
    lock.release()
    assert not served
    projection.set_result(None)
    waiting.join(30)
    assert served == [True]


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
            assert all(map(np.array_equal, found.outcomes, expected.outcomes))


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
