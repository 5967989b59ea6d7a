"""Who may do what in a meeting, and what the store keeps."""

import time

import pytest

from rdm import InputError
from rdm.meeting import codes, roles, state
from rdm.meeting.state import Record
from rdm.meeting.store import Store

PHONE, OTHER = "a" * 32, "b" * 32


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "data")


def start(store, is_public=False):
    key = roles.start(store, "fluke-2019", "link", "workshop", "http://room", is_public)
    return roles.chair_with(store, key), key


def seated(store, chair, device=PHONE, area="NJ", sector="shore"):
    seat = roles.join(store, chair.meeting.code, device, "10.0.0.2")
    seat.introduce("Sam", area, sector)
    return seat


def test_nothing_is_stored_until_a_meeting_starts(store):
    assert roles.chair_with(store, "key") is None
    with pytest.raises(InputError, match="no meeting has that code"):
        roles.join(store, "ABCDEF", PHONE, "10.0.0.2")
    assert not store.folder.exists()


def test_nothing_that_a_member_knows_gives_the_chair(store):
    chair, key = start(store)
    seated(store, chair)
    for known in (chair.meeting.code, PHONE, codes.hashed(key), "", "' OR 1=1 --"):
        assert roles.chair_with(store, known) is None
    stored = b"".join(file.read_bytes() for file in store.folder.iterdir())
    assert chair.meeting.code.encode() in stored
    assert key.encode() not in stored
    assert PHONE.encode() not in stored


def test_a_new_key_ends_the_old_one(store):
    chair, old = start(store)
    assert roles.chair_with(store, chair.replace_key()) == chair
    assert roles.chair_with(store, old) is None


def test_a_device_has_one_vote_which_it_can_change_until_the_poll_closes(store):
    chair, _ = start(store)
    chair.call_poll("Which?", "workshop", 3)
    seated(store, chair).vote(1, 0)
    seated(store, chair, area="NY").vote(1, 2)  # the same device, joining again
    seated(store, chair, OTHER, sector="").vote(1, 2)
    chair.close_poll()
    with pytest.raises(InputError, match="not counted"):
        seated(store, chair).vote(1, 1)
    seated(store, chair).vote(1, 2)  # the vote that counted, sent again
    poll = chair.meeting.poll
    assert poll.tally() == [0, 0, 2]
    assert poll.tally_by("area") == {"NY": [0, 0, 1], "NJ": [0, 0, 1]}
    assert poll.tally_by("sector") == {"shore": [0, 0, 1], "": [0, 0, 1]}


def test_a_late_vote_does_not_count_in_the_next_poll(store):
    chair, _ = start(store)
    for question in ("First", "Second"):
        chair.call_poll(question, "workshop", 2)
    with pytest.raises(InputError, match="not counted"):
        seated(store, chair).vote(1, 0)
    assert [poll.tally() for poll in chair.meeting.polls] == [[0, 0], [0, 0]]


def test_meetings_do_not_touch_each_other(store):
    (one, _), (other, _) = start(store), start(store)
    for chair in (one, other):
        chair.call_poll("Which?", "workshop", 2)
    seat = seated(store, one)
    seat.vote(1, 0)
    seat.propose("link", "base", "note")
    other.mark_proposal(1, "dismissed")
    assert roles.seat_of(store, other.meeting.code, PHONE) is None
    assert (other.meeting.members, other.meeting.proposals, other.meeting.poll.votes) == (
        {},
        (),
        (),
    )
    assert one.meeting.proposals[0].status == "waiting"


def test_guessing_locks_out_the_guesser_but_not_those_who_have_joined(store, monkeypatch):
    chair, _ = start(store)
    seat, code = seated(store, chair), chair.meeting.code
    for guess in range(codes.MOST_WRONG_TRIES):
        with pytest.raises(InputError, match="no meeting has"):
            roles.join(store, "000000", f"{guess:032}", "10.0.0.2")
    with pytest.raises(InputError, match="too many wrong codes"):
        roles.join(store, code, OTHER, "10.0.0.2")
    assert roles.join(store, f" {code[:3]}-{code[3:].lower()}", PHONE, "10.0.0.2") == seat
    assert roles.join(store, code, "c" * 32, "10.0.0.3") != seat
    monkeypatch.setattr(codes, "TRY_SECONDS", 0)
    assert roles.join(store, code, OTHER, "10.0.0.2") != seat


def test_only_public_meetings_expire_and_are_counted(store, monkeypatch):
    monkeypatch.setattr(roles, "MOST_PUBLIC_MEETINGS", 1)
    (own, _), (public, key) = start(store), start(store, is_public=True)
    seated(store, public)
    with pytest.raises(InputError, match="all the meetings that it can hold"):
        start(store, is_public=True)
    later = time.time() + roles.PUBLIC_DAYS * 86_400 + 1
    monkeypatch.setattr(time, "time", lambda: later)
    assert roles.chair_with(store, key) is None
    start(store, is_public=True)
    assert store.rows("SELECT * FROM members") == []
    assert own.meeting.expires is None


def test_a_meetings_size_is_capped(store, monkeypatch):
    monkeypatch.setattr(state, "MOST_MEMBERS", 1)
    chair, _ = start(store)
    seat = seated(store, chair)
    with pytest.raises(InputError, match="is full"):
        seated(store, chair, OTHER)
    for number in range(state.MOST_PROPOSALS_EACH):
        assert seat.propose(f"link {number}", "base", "x" * 9999) == number + 1
    assert seat.propose("link 0", "base", "x" * 9999) == 1  # sent twice
    assert len(chair.meeting.proposals[0].note) == state.LONGEST_NOTE
    with pytest.raises(InputError, match="one device can send"):
        seat.propose("another", "base", "")


def test_an_ended_meeting_cannot_change(store):
    chair, _ = start(store)
    seat = seated(store, chair)
    chair.end(Record("A", "<p>", "csv"))
    for change in (lambda: seat.propose("link", "base", ""), lambda: chair.show("a")):
        with pytest.raises(InputError, match="has ended"):
            change()
