"""Checkpoints, from this release and from earlier ones."""

import json
import shutil

import pytest

from rdm import InputError
from rdm.files.saved.checkpoints import read_checkpoint
from rdm.mse import loop
from tests.conftest import SAMPLES


def test_an_interrupted_run_resumes_where_it_stopped(command, tmp_path):
    file = tmp_path / "run.jsonl"
    given = "loop", SAMPLES / "fishery-1", "--years", 3, "--replicates", 7, "--workers", 1
    whole = command(*given, "--checkpoint", file).stdout
    lines = file.read_text().splitlines(keepends=True)
    file.write_text("".join(lines[:4]) + lines[4][:50])
    resumed = command(*given, "--checkpoint", file)
    assert "3 replicates already done" in resumed.stderr
    assert (resumed.stdout, file.read_text()) == (whole, "".join(lines))
    assert "other settings" in command(*given, "--lag", 1, "--checkpoint", file, exits=2).stderr
    file.write_text("my notes\n")
    assert "not a checkpoint" in command(*given, "--checkpoint", file, exits=2).stderr
    assert file.read_text() == "my notes\n"


# How the samples were made, by the release that first wrote each format. They fit no assessment:
# this fishery has so few data that rounding can decide whether a fit converges.
SAMPLE_RUN = "loop", SAMPLES / "fishery-1", "--years", 3, "--interval", 1, "--interval", 2
SAMPLE_RUN += "--quick", "--workers", 1, "--format", "json"


def sample(version, folder):
    return shutil.copy(SAMPLES / f"checkpoint-{version}.jsonl", folder / "run.jsonl")


def mean_yield(printed):
    return json.loads(printed.stdout)["strategies"][1]["yield_mt"]["mean"]


@pytest.mark.parametrize("version", [1, 2])
def test_an_earlier_releases_checkpoint_is_extended(version, command, tmp_path):
    file = sample(version, tmp_path)
    stored = file.read_text()
    resumed = command(*SAMPLE_RUN, "--replicates", 4, "--checkpoint", file)
    assert "6 replicates already done" in resumed.stderr
    assert file.read_text().startswith(stored)
    assert file.read_text().count("\n") == stored.count("\n") + 2
    assert mean_yield(resumed) == pytest.approx(mean_yield(command(*SAMPLE_RUN, "--replicates", 4)))


@pytest.mark.parametrize(("version", "flags"), [(1, ["--as-stored"]), (2, [])])
def test_after_a_change_of_model_it_is_read_but_not_extended(
    version, flags, command, tmp_path, monkeypatch
):
    file = sample(version, tmp_path)
    stored, before = file.read_text(), mean_yield(command(*SAMPLE_RUN, "--replicates", 3))
    monkeypatch.setattr(loop, "_NATURAL_SD", 0.2)
    given = *SAMPLE_RUN, "--replicates", 4, "--checkpoint", file
    if flags:
        assert "add --as-stored to read it" in command(*given, exits=2).stderr
    read = command(*given, *flags)
    assert "was read but not extended, because" in read.stderr
    assert mean_yield(read) == pytest.approx(before)
    assert file.read_text() == stored


def test_damaged_lines_are_named_and_only_their_replicates_are_run_again(command, tmp_path):
    file = tmp_path / "run.jsonl"
    given = *SAMPLE_RUN, "--replicates", 3, "--checkpoint", file
    whole = mean_yield(command(*given))
    lines = file.read_bytes().splitlines(keepends=True)
    lines[2] = lines[2][:80] + b"\xff\0\r\0" + lines[2][84:]
    lines[4] = lines[4].replace(b"yield_mt", b"yielt_mt")
    file.write_bytes(damaged := b"".join(lines))
    resumed = command(*given)
    for words in ("lines 3 and 5 were damaged", "4 replicates already done", f"{file}.backup-1"):
        assert words in resumed.stderr
    assert mean_yield(resumed) == pytest.approx(whole)
    assert (tmp_path / "run.jsonl.backup-1").read_bytes() == damaged
    mended = read_checkpoint(file)
    assert (len(mended.replicates), mended.damaged_lines) == (6, [])
    file.write_bytes(damaged[5:])
    with pytest.raises(InputError, match="line 1, with the run's settings, is damaged"):
        read_checkpoint(file)


def test_a_checkpoint_of_other_data_is_refused(command, tmp_path):
    fishery, file = shutil.copytree(SAMPLES / "fishery-1", tmp_path / "bays"), sample(2, tmp_path)
    stock = (fishery / "stock.csv").read_text().splitlines()
    (fishery / "stock.csv").write_text("\n".join([*stock[:-1], stock[-1] + "0"]))
    given = "loop", fishery, *SAMPLE_RUN[2:], "--checkpoint", file
    assert "files have changed since" in command(*given, exits=2).stderr
