"""The file of meetings: two servers on it, damage to it, and what it keeps."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from rdm import InputError
from rdm.meeting import roles
from rdm.meeting.database import VERSION
from rdm.meeting.store import FILE, Store
from tests.conftest import SAMPLES
from tests.meeting.test_roles import OTHER, PHONE, seated, start

PAGE = 4096  # bytes


def with_a_vote(folder):
    """Store a meeting whose rows run over several pages, and return it and its chair's key."""
    chair, key = start(store := Store(folder))
    chair.change_workshop(lambda _: "options " * 1000)
    chair.call_poll("Which?", "choices " * 1000, 2)
    seat = seated(store, chair)
    seat.vote(1, 1)
    seat.propose("proposed " * 1000, "base", "note")
    return chair, key


def test_two_servers_on_one_folder_count_every_vote_and_close_the_poll_for_both(tmp_path):
    chair, _ = with_a_vote(tmp_path)
    assert chair.meeting.poll.tally() == [0, 1]
    elsewhere = seated(Store(tmp_path), chair, OTHER)
    elsewhere.vote(1, 0)
    assert chair.meeting.poll.tally() == [1, 1]
    assert elsewhere.meeting.poll.is_open
    chair.close_poll()
    with pytest.raises(InputError, match="not counted"):
        elsewhere.vote(1, 1)
    assert chair.meeting.poll.tally() == elsewhere.meeting.poll.tally() == [1, 1]


def test_whichever_page_is_zeroed_or_cut_off_the_meeting_is_whole_or_its_loss_is_told(tmp_path):
    chair, key = with_a_vote(tmp_path)
    whole = (tmp_path / FILE).read_bytes()
    starts = range(0, len(whole), PAGE)
    zeroed = [whole[:at] + bytes(PAGE) + whole[at + PAGE :] for at in starts]
    cut = [whole[:length] for length in (0, 50, PAGE, len(whole) // 2, len(whole) - 2000)]
    for number, damaged in enumerate(zeroed + cut):
        (folder := tmp_path / str(number)).mkdir()
        (folder / FILE).write_bytes(damaged)
        if found := roles.chair_with(store := Store(folder), key):
            assert vars(found.meeting) == vars(chair.meeting)
        else:
            (kept,) = folder.glob("meetings-damaged-*.sqlite")
            assert kept.name in store.problem
            assert kept.stat().st_size == len(damaged)
    _, new_key = start(store)
    assert roles.chair_with(Store(folder), new_key)


def test_damage_while_serving_spares_other_meetings_and_moves_no_phone_to_another(tmp_path):
    lost, _ = with_a_vote(tmp_path)
    store, code = lost.store, lost.meeting.code
    seat, (spared, key) = seated(store, lost), start(store)
    content = bytearray((tmp_path / FILE).read_bytes())
    at = content.index(b"choices " * 400) // PAGE * PAGE
    content[at : at + PAGE] = bytes(PAGE)
    content[27] += 1  # the count of changes, so that SQLite reads the disk again
    (tmp_path / FILE).write_bytes(content)
    with pytest.raises(InputError, match="has failed"):
        seat.vote(1, 0)
    assert "set aside" in store.problem
    assert roles.chair_with(Store(tmp_path), key).meeting.code == spared.meeting.code
    start(store)
    with pytest.raises(InputError, match="has failed"):
        seat.vote(1, 0)
    with pytest.raises(InputError, match="has failed"):
        roles.join(store, code, PHONE, "10.0.0.2")


def test_a_read_only_file_is_left_alone_and_its_meeting_goes_on_in_memory(tmp_path, monkeypatch):
    _, key = with_a_vote(tmp_path)
    file, connect = tmp_path / FILE, sqlite3.connect
    had = file.read_bytes()

    def read_only(name, **options):  # a file's permissions would not stop an administrator
        if name == file:
            name, options = f"{file.as_uri()}?mode=ro", {"uri": True}
        return connect(name, **options)

    monkeypatch.setattr(sqlite3, "connect", read_only)
    chair = roles.chair_with(store := Store(tmp_path), key)
    seated(store, chair, OTHER).vote(1, 0)
    assert chair.meeting.poll.tally() == [1, 1]
    assert "readonly" in store.problem
    assert file.read_bytes() == had


@pytest.mark.parametrize("fault", ["no folder", "newer"])
def test_with_no_usable_file_it_runs_in_memory_says_so_and_leaves_the_file(tmp_path, fault):
    file = tmp_path / FILE
    with closing(sqlite3.connect(file)) as connection:
        connection.execute(f"PRAGMA user_version = {VERSION + 1}")
    had, store = file.read_bytes(), Store(file / "inside" if fault == "no folder" else tmp_path)
    assert seated(store, start(store)[0]).member.area == "NJ"
    assert "in memory" in store.problem
    assert file.read_bytes() == had


def test_a_full_disk_refuses_a_change_and_takes_it_once_there_is_room(tmp_path):
    chair, key = with_a_vote(tmp_path)
    chair.store.rows("PRAGMA max_page_count = 1")
    with pytest.raises(InputError, match="disk is full"):
        chair.show("long " * 4000)
    assert chair.meeting.link == "link"
    chair.store.rows("PRAGMA max_page_count = 9999")
    chair.show("long " * 4000)
    assert roles.chair_with(Store(tmp_path), key).meeting.link == "long " * 4000


def test_the_one_file_is_a_whole_backup_and_keeps_nothing_that_was_deleted(tmp_path):
    chair, key = with_a_vote(folder := tmp_path / "data")
    shutil.copy(folder / FILE, tmp_path)
    assert vars(roles.chair_with(Store(tmp_path), key).meeting) == vars(chair.meeting)
    assert b"Sam" in (folder / FILE).read_bytes()
    chair.delete()
    assert [file.name for file in folder.iterdir()] == [FILE]
    assert b"Sam" not in (folder / FILE).read_bytes()


def test_the_sample_of_version_1_opens_whole(tmp_path):
    shutil.copy(SAMPLES / "meetings-1.sqlite", tmp_path / FILE)
    store = Store(tmp_path)
    meeting = roles.chair_with(store, "the sample's key").meeting
    assert meeting.link == (SAMPLES / "link-1.txt").read_text().strip()
    assert (meeting.poll.tally(), meeting.proposals[0].note) == ([0, 1], "Captains’ choice")
    assert roles.seat_of(store, meeting.code, PHONE).member.name == "Sam"
    assert not store.problem


def test_changes_that_an_earlier_release_left_in_its_log_are_kept(tmp_path):
    shutil.copy(SAMPLES / "meetings-1.sqlite", tmp_path / FILE)
    with closing(sqlite3.connect(tmp_path / FILE, isolation_level=None)) as earlier:
        earlier.execute("PRAGMA journal_mode = WAL")
        earlier.execute("UPDATE votes SET choice = 0")
        files = list(tmp_path.iterdir())
        (killed := tmp_path / "killed").mkdir()
        for file in files:
            shutil.copy(file, killed)
    assert roles.chair_with(Store(killed), "the sample's key").meeting.poll.tally() == [1, 0]
    assert [file.name for file in killed.iterdir()] == [FILE]
