"""Writing over a user's files."""

import errno
import os
import shutil
from pathlib import Path

import pytest

from rdm import InputError
from rdm.files.safe_writing import write_file, write_folder


def everything_in(folder):
    return {
        path.relative_to(folder).as_posix(): path.is_dir() or path.read_bytes()
        for path in folder.rglob("*")
    }


def test_each_replaced_file_is_kept_and_named_but_an_identical_one_is_not(tmp_path, caplog):
    path = tmp_path / "new/notes.csv"
    backups = [write_file(path, content) for content in (b"1", b"1", b"2", b"3")]
    assert [each and each.read_bytes() for each in backups] == [None, None, b"1", b"2"]
    assert path.read_bytes() == b"3"
    assert f"{path}.backup-2" in caplog.text


def test_a_folders_backup_has_all_its_earlier_files_and_others_are_left(tmp_path, monkeypatch):
    write_folder({"a": b"1", "b": b"1", "old": b"1", "mine": b"1"}, tmp_path / "out")
    monkeypatch.chdir(tmp_path / "out")
    for _ in range(2):
        write_folder({"a": b"2", "b": b"1"}, Path(), stale=["old"])
    assert everything_in(tmp_path) == {
        **{"out": True, "out/a": b"2", "out/b": b"1", "out/mine": b"1", "out.backup-1": True},
        **{f"out.backup-1/{name}": b"1" for name in ("a", "b", "old")},
    }


@pytest.mark.parametrize("step", [(os, "fsync"), (shutil, "copy2"), (Path, "replace")])
@pytest.mark.parametrize("calls_that_work", [0, 1, 2])
def test_a_write_that_fails_at_any_step_changes_nothing(
    tmp_path, monkeypatch, step, calls_that_work
):
    write_folder({"a": b"1", "b": b"1", "old": b"1"}, tmp_path / "out")
    before, real, calls = everything_in(tmp_path), getattr(*step), iter(range(calls_that_work))

    def until_full(*arguments):
        if next(calls, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")
        return real(*arguments)

    monkeypatch.setattr(*step, until_full)
    with pytest.raises(InputError, match=r"out: cannot be written \(No space left on device\)"):
        write_folder({"new": b"2", "a": b"2", "b": b"2"}, tmp_path / "out", stale=["old"])
    assert everything_in(tmp_path) == before


def test_a_link_is_written_through_and_a_folder_is_not_replaced(tmp_path):
    (tmp_path / "real").write_bytes(b"1")
    (tmp_path / "link").symlink_to(tmp_path / "real")
    assert write_file(tmp_path / "link", b"2").read_bytes() == b"1"
    assert (tmp_path / "real").read_bytes() == b"2"
    with pytest.raises(InputError, match="cannot be written"):
        write_file(tmp_path, b"")
