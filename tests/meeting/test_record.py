"""What a meeting's record says of each option."""

import html
import re

import pytest

from rdm.files.saved.links import write_link
from rdm.files.saved.workshops import Workshop, write_workshop
from rdm.meeting import roles
from rdm.meeting.contents import candidates
from rdm.meeting.store import Store
from rdm.reports.meeting_record import meeting_record
from rdm.scenarios.scenario import Focus, Scenario
from rdm.scenarios.targets import TargetSetting
from rdm.scenarios.workshop import Option
from rdm.utils.formatting import quantity

FLUKE = "summer_flounder"


def workshop_of(fishery, *options):
    return write_workshop(fishery, Workshop("", Scenario(fishery.rules), options))


def meeting_with(store, fishery, *options, targets=()):
    link = write_link(fishery, Scenario(fishery.rules, targets=targets), Focus(FLUKE))
    workshop = workshop_of(fishery, *options)
    key = roles.start(store, fishery.about.name, link, workshop, "http://room", is_public=False)
    return roles.chair_with(store, key)


def cast_vote(chair, choice, area="NJ", sector=""):
    seat = roles.join(chair.store, chair.meeting.code, f"{area}{sector}".ljust(32, "-"), "")
    seat.introduce("", area, sector)
    seat.vote(chair.meeting.poll.number, choice)


def busy_meeting(store, engine, count):
    """Start a meeting in which every state has voted on options that change every state."""
    fishery = engine.fishery
    options = [
        Option(
            f"Option {n + 1}, as the advisory panel amended it",
            fishery.rules.shift(FLUKE, min_size=0.5 * (1 + n % 2), bag=n % 3 - 1, close=-3 * n),
        )
        for n in range(count)
    ]
    target = TargetSetting(species=FLUKE, percent=-10)
    chair = meeting_with(store, fishery, *options, targets=(target,))
    chair.call_poll("Which option do you prefer?", workshop_of(fishery, *options), count)
    sectors = [*fishery.modes, ""]
    for n, area in enumerate(fishery.areas):
        cast_vote(chair, n % count, area, sectors[n % len(sectors)])
    return chair


def words_of(record):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", record.html)).split())


def test_a_species_with_new_rules_and_no_target_still_has_its_harvest(tmp_path, engine, fluke):
    option = Option("More", fluke.rules.shift(FLUKE, min_size=-1))
    chair = meeting_with(Store(tmp_path), engine.fishery, option)
    record = meeting_record(chair.meeting, engine, option).html
    harvest = fluke.run(option.rules).catch_table().set_index("species").harvest_lb[FLUKE]
    assert f"{quantity(harvest, 'lb')}, +" in record
    assert "Summer flounder harvest" in record
    assert "sea bass harvest" not in record


def test_votes_stay_with_the_rules_that_were_polled_though_their_name_is_reused(tmp_path, engine):
    fishery = engine.fishery
    polled, later = (Option("A", fishery.rules.change(FLUKE, area="NJ", bag=n)) for n in (7, 9))
    chair = meeting_with(Store(tmp_path), fishery, polled)
    chair.call_poll("Which?", workshop_of(fishery, Option("Status quo", fishery.rules), polled), 2)
    cast_vote(chair, 1)
    chair.change_workshop(lambda _: workshop_of(fishery, later))
    options = {each.name: each for each in candidates(engine, chair.meeting).options}
    assert list(options) == ["Status quo", "A", "A (as in poll 1)"]
    record = meeting_record(chair.meeting, engine, options["A (as in poll 1)"])
    words = words_of(record)
    assert "Status quo 0 0 0 A (as in poll 1) 1 1 1" in words
    assert re.search(r"A \(as in poll 1\) \(chosen\) [^:]*NJ: 7 fish.* A [^:]*NJ: 9 fish\.", words)
    assert re.search(r"^NJ,summer_flounder,.*,7,", record.rules_csv, re.MULTILINE)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda r: r.change(FLUKE, min_size=21), "Everywhere: 21 in and up."),
        (
            lambda r: r.change(FLUKE, area=["NY", "NJ"], bag=8).change(FLUKE, area="MD", bag=1),
            "NY, NJ: 8 fish. MD: 1 fish.",
        ),
        (
            lambda r: r.change(FLUKE, area="NJ", open="06-01", close="08-31", max_size=24),
            "NJ: 18 to under 24 in, open Jun 1–Aug 31.",
        ),
        (lambda r: r.change(FLUKE, area="NJ", bag=0), "NJ: closed all year."),
    ],
)
def test_the_record_gives_each_options_new_rules_state_by_state(tmp_path, engine, change, said):
    chair = meeting_with(Store(tmp_path), engine.fishery, Option("A", change(engine.fishery.rules)))
    assert f"Summer flounder. {said}" in words_of(meeting_record(chair.meeting, engine, None))
