"""A meeting with a chair, a projector and phones, in Chromium and on the bare socket."""

import json
import re
from contextlib import contextmanager
from socket import create_server
from threading import Thread
from unittest import mock
from urllib.parse import urlsplit

import pytest
import segno
import uvicorn
from playwright.sync_api import expect
from starlette.applications import Starlette
from websockets.sync.client import connect

from rdm.files.saved.links import write_link
from rdm.files.saved.workshops import Workshop, write_workshop
from rdm.meeting import roles
from rdm.meeting.contents import candidates
from rdm.meeting.state import MOST_POLL_OPTIONS
from rdm.meeting.store import Store
from rdm.reports.meeting_record import meeting_record
from rdm.scenarios.scenario import Focus, Scenario
from rdm.scenarios.targets import TargetSetting
from rdm.scenarios.workshop import Option
from rdm.ui.room.routes import ROUTES
from rdm.ui.server import meetings
from rdm.utils.formatting import percent_change
from tests.browser import (
    PHONE,
    PROJECTOR,
    RDM_APP,
    click,
    nudge,
    open_list,
    serve,
    settle,
    visit,
    widget,
)
from tests.conftest import SAMPLES
from tests.meeting.test_record import busy_meeting
from tests.ui.test_whole_meeting import download

FLUKE = "summer_flounder"
NAME, NOTE = "<img src=x onerror=alert(1)>", "**Bold** <script>alert(1)</script> :red[x]"


def phone(browser, link, state, sector, name=""):
    page = browser.new_context(viewport=PHONE).new_page()
    page.goto(link)
    page.get_by_label("Where do you fish?").select_option(label=state)
    page.get_by_label("How?").select_option(label=sector)
    page.get_by_label("Your name").fill(name)
    page.get_by_role("button", name="Join").click()
    expect(page.get_by_role("heading", name=state)).to_be_visible()
    return page


def vote(page, option):
    page.locator(".ballot").get_by_role("button", name=option).click()


def expect_totals(page, *votes):
    expect(page.locator(".tallies .total b")).to_have_text(list(map(str, votes)))


def test_a_whole_meeting_from_the_qr_code_to_the_record_through_a_killed_server(
    browser, tmp_path, fluke, engine
):
    command = [*RDM_APP, "--room", "--data-dir", str(tmp_path / "meetings")]
    scenario = Scenario(fluke.rules, targets=(TargetSetting(species=FLUKE, percent=-10),))
    with serve(command) as address:
        chair = visit(
            browser, f"{address}/meeting?s={write_link(engine.fishery, scenario, Focus(FLUKE))}"
        )
        assert not (tmp_path / "meetings").exists()
        link = click(chair, "Start a meeting").locator(".join").get_attribute("data-link")
        projector = browser.new_page(viewport=PROJECTOR)
        projector.goto(chair.get_by_role("link", name="presenter mode").get_attribute("href"))
        qr = segno.make(link, error="m", micro=False).svg_data_uri(light="white", omitsize=True)
        expect(projector.get_by_role("img")).to_have_attribute("src", qr)
        phones = first, second, third = [
            phone(browser, link, "New Jersey", "Something else", NAME),
            phone(browser, link, "New York", "Something else"),
            phone(browser, link, "New York", "Something else"),
        ]

        # The phones follow the chair.
        nudge(click(chair, "Explore", "link"), "Every minimum size", 1)
        rules = fluke.rules.shift(FLUKE, min_size=0.5)
        now, before = (
            fluke.run(r).catch_table("area").query("area == 'NY'").harvest_lb.iloc[0]
            for r in (rules, None)
        )
        expect(second.locator(".now")).to_contain_text("19.5 in and up")
        expect(second.locator(".harvest")).to_have_text(percent_change(now, before))

        # One steps aside and proposes two changes. The chair takes its own state's.
        first.get_by_role("link", name="Try my own rules").click()
        nudge(settle(first), "Bag limit", -1)
        nudge(click(first, "New York"), "Bag limit", -1)
        first.get_by_label("A note for the chair").fill(NOTE)
        expect(click(first, "Send these rules").get_by_text("as proposal 1")).to_be_visible()
        first.get_by_role("link", name="Back to the meeting").first.click()
        expect(first.get_by_role("link", name="Go on with my draft")).to_be_visible()
        expect(second.locator(".now")).to_contain_text("4 fish")
        proposal = widget(click(chair, "Meeting", "link"), "proposal_1")
        expect(proposal).to_contain_text(re.compile(r"harvest −10%: −[\d.]+%, [\d.]+ points"))
        expect(proposal.locator(".as-typed")).to_be_hidden()
        expect(proposal.locator(".as-typed")).to_have_text(f"{NAME} {NOTE}")
        click(chair, "Put on screen")
        expect(projector.locator(".shown-proposal")).to_have_text("Proposal 1, from New Jersey.")
        for part in (".gauges", ".cards", ".board table"):
            expect(projector.locator(part)).to_be_in_viewport(ratio=1)
        chair.get_by_text("Let the room see").click()
        for page in (projector, third):
            expect(page.locator(".shown-proposal")).to_contain_text(f"{NAME}: {NOTE}")
        click(click(click(settle(chair), "Undo"), "Merge one part"), "Take only New Jersey")
        rules = rules.shift(FLUKE, area="NJ", bag=-1)
        expect(first.locator(".now")).to_contain_text("2 fish")
        expect(second.locator(".now")).to_contain_text("4 fish")

        chair.keyboard.press("Escape")
        open_list(chair, "poll_options")
        for option in ("Status quo", "The rules on screen"):
            chair.get_by_role("option", name=option).click()
        chair.keyboard.press("Escape")
        click(chair, "Call the poll")
        vote(first, "Status quo")
        vote(first, "The rules on screen")
        vote(second, "Status quo")
        expect_totals(projector, 1, 1)

    vote(third, "The rules on screen")  # while the server is dead
    expect(third.locator("#status")).to_contain_text("Not sent yet")
    with serve(command, port=urlsplit(address).port):
        expect(third.locator("#status")).to_be_hidden(timeout=120_000)  # as the model loads
        for page in (projector, *phones, chair):
            expect_totals(page, 1, 2)
        expect(projector.get_by_role("row", name="New York")).to_have_text("New York11")

        # The chair moves to another device, and ends it there.
        settle(chair).get_by_text("Chair from another device").click()
        key_file = download(chair, "Save the key file", tmp_path)
        tablet = visit(
            browser, f"{address}/meeting?s={(SAMPLES / 'link-1.txt').read_text().strip()}"
        )
        widget(tablet, "chair_key_file").locator("input").set_input_files(key_file)
        expect(tablet.get_by_text("End the meeting")).to_be_visible()
        nudge(click(settle(tablet), "Explore", "link"), "Every minimum size", 1)
        rules = rules.shift(FLUKE, min_size=0.5)
        expect(chair.get_by_role("button", name="Undo")).to_have_attribute(
            "title", "Open the room’s rules"
        )
        click(tablet, "Meeting", "link").get_by_text("End the meeting").click()
        open_list(settle(tablet), "meeting_choice")
        tablet.get_by_role("option", name="The rules on screen", exact=True).click()
        click(settle(tablet), "End it")
        assert fluke.read_rules(download(tablet, "Save the chosen rules", tmp_path)) == rules
        record = download(third, "Save the record", tmp_path).read_text("utf-8")
        key = json.loads(key_file.read_text())["key"]
        for text in (
            record,
            link,
            chair.url,
            chair.content(),
            projector.content(),
            third.content(),
        ):
            assert key not in text
        for page in (chair, tablet, *phones):
            page.close()

    projector.set_viewport_size({"width": 710, "height": 950})  # a printed page
    projector.emulate_media(media="print")
    projector.goto((tmp_path / "record.html").as_uri())
    words = projector.locator("body").inner_text()
    expect(projector.locator(".record")).to_be_in_viewport(ratio=1)
    projector.close()
    for said in ("harvest −10%", "advisory", "3 votes", "rdm run fluke-2019 --rules", "Version 0."):
        assert said in words
    assert "alert" not in record


@pytest.fixture(scope="module")
def two_meetings(tmp_path_factory, engine):
    """Each has an open poll. Only the room's own routes are served, from a thread."""
    store, fishery = Store(tmp_path_factory.mktemp("meetings")), engine.fishery
    scenario, chairs = Scenario(fishery.rules), []
    options = (Option("This", fishery.rules), Option("That", fishery.presets["2024"]))
    for title in ("Ours", "Theirs"):
        workshop = write_workshop(fishery, Workshop(title, scenario, options))
        link = write_link(fishery, scenario, Focus(FLUKE))
        key = roles.start(store, "fluke-2019", link, workshop, "http://room", False)
        chairs.append(roles.chair_with(store, key))
        chairs[-1].call_poll(f"{title}?", workshop, 2)
    server = uvicorn.Server(uvicorn.Config(Starlette(routes=ROUTES), log_config=None))
    with create_server(("127.0.0.1", 0)) as listener, mock.patch.object(meetings, "_STORE", store):
        (thread := Thread(target=server.run, args=([listener],))).start()
        yield f"http://127.0.0.1:{listener.getsockname()[1]}", chairs
        server.should_exit = True
        thread.join()


@contextmanager
def device(address, code, secret):
    """Gives a function that makes a move, and returns all that the server then sends."""
    with connect(f"ws{address[4:]}/meeting-socket", proxy=None) as socket:
        socket.send(json.dumps({"code": code, "device": secret * 32, "view": "phone"}))
        moves = []

        def move(control, value="", **fields):
            moves.append(control)
            sent = {"control": control, "value": value, "fields": fields, "number": len(moves)}
            socket.send(json.dumps(sent))
            heard = [json.loads(socket.recv(120))]
            while heard[-1].get("made", len(moves)) < len(moves):
                heard.append(json.loads(socket.recv(120)))
            return json.dumps(heard)

        yield move


def test_a_member_cannot_chair_vote_twice_or_see_another_meeting(two_meetings):
    address, chairs = two_meetings
    ours, theirs = (chair.meeting for chair in chairs)
    with device(address, ours.code, "a") as one, device(address, ours.code, "a") as same:
        heard = one("introduce", area="NJ", meeting=str(theirs.id), code=theirs.code)
        heard += one("vote", "1 0") + same("vote", "1 1") + same("vote", "1 7")
        for work in ("close_poll", "call_poll", "end", "show", "delete", "set_screen", "download"):
            heard += one(work, "rules")
    now = chairs[0].meeting
    assert (now.poll.tally(), now.poll.is_open, now.record, now.screen) == (
        [0, 1],
        True,
        None,
        "poll",
    )
    assert "Ours?" in heard
    assert "Theirs" not in heard
    assert theirs.code not in heard
    assert (chairs[1].meeting.members, chairs[1].meeting.poll.votes) == ({}, ())


def test_a_wrong_code_is_refused_and_can_be_typed_again(two_meetings, browser):
    address, chairs = two_meetings
    page = browser.new_page(viewport=PHONE)
    page.goto(f"{address}/join?code=<b>NO")
    expect(page.get_by_role("alert")).to_contain_text("No meeting has that code")
    page.get_by_label("The code on the screen").fill(chairs[0].meeting.code.lower())
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name="Ours")).to_be_visible()
    page.close()


def test_a_new_poll_comes_into_view_and_the_largest_fits_the_projector_and_the_record(
    two_meetings, browser, coast
):
    address, (chair, _) = two_meetings
    chair = busy_meeting(chair.store, coast, MOST_POLL_OPTIONS)
    meeting = chair.meeting
    member = phone(browser, f"{address}/join?code={meeting.code}", "New York", "Shore")
    member.get_by_role("link", name="Try my own rules").scroll_into_view_if_needed()
    page = browser.new_page(viewport=PROJECTOR)
    page.goto(f"{address}/screen?code={meeting.code}")
    expect(page.locator(".total")).to_have_count(MOST_POLL_OPTIONS)
    for part in (page.locator(".totals"), *page.locator("table").all()):
        expect(part).to_be_in_viewport(ratio=0.999)

    chair.call_poll("And now?", meeting.poll.workshop, MOST_POLL_OPTIONS)
    expect(member.get_by_role("heading", name="And now?")).to_be_in_viewport()
    member.close()

    choice = candidates(coast, chair.meeting).options[1]
    page.goto("about:blank")
    page.set_content(meeting_record(chair.meeting, coast, choice).html)
    for paper in ("Letter", "A4"):
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == 1
    page.close()
