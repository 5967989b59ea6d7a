"""The parts of the Meeting page that start a meeting, let people in, poll them and end it."""

import datetime as dt
import json
import re
from contextlib import suppress
from dataclasses import replace

import streamlit as st

from rdm.errors import InputError
from rdm.files.saved.stored_scenarios import check_format
from rdm.files.saved.workshops import Workshop, write_workshop
from rdm.files.sources import decoded
from rdm.meeting import roles
from rdm.meeting.contents import ON_SCREEN, candidates
from rdm.meeting.roles import Chair
from rdm.meeting.state import LONGEST_QUESTION, MOST_POLL_OPTIONS, Meeting, Record
from rdm.reports.meeting_record import meeting_record
from rdm.reports.meeting_screens import join_card, tallies
from rdm.scenarios.workshop import Options
from rdm.ui.markdown import plain
from rdm.ui.server import addresses, meetings
from rdm.ui.session import meeting_role
from rdm.ui.session.workspace import Workspace
from rdm.ui.views import meeting_notices
from rdm.ui.views.meeting_notices import guarded
from rdm.ui.widgets import sharing
from rdm.ui.widgets.binding import bind
from rdm.utils.formatting import counted

_SCREENS = {"join": "The join code", "rules": "The rules", "poll": "The poll"}
_USUAL_QUESTION = "Which option do you prefer?"
_KEY_KIND, _KEY_FORMAT = "rdm chair's key", 1
_UNREACHABLE = (
    "Phones cannot reach this dashboard, because it listens only to this computer. Stop it, and "
    "start it again with `rdm app --room`. A meeting that has begun carries on."
)


def start_or_take_over(workspace: Workspace) -> None:
    """Draw the ways to start a meeting, join one, or chair one by its key file."""
    if not meeting_role.key():
        meeting_notices.store_problem()
    elif not meetings.store().problem:
        st.info(
            "The meeting that you chaired is not open to you on this server. It was deleted or has "
            "expired, another device took the chair, or the server now has another data folder."
        )
    left, right = st.columns(2, gap="large")
    reachable = addresses.for_other_devices("meeting")
    with left:
        st.subheader("Chair a meeting", anchor=False)
        st.write(
            "Phones join by a QR code, with no account, and follow your screen. Members can send "
            "you their own rules, and vote in straw polls. It starts from the rules, the target "
            "and the options that you have now. The server keeps the meeting, with whatever names "
            "and notes members give."
        )
        sharing.title(workspace)
        if not reachable:
            st.warning(_UNREACHABLE)
        if not addresses.is_at_the_server():
            st.caption(f"On this copy a meeting is deleted after {roles.PUBLIC_DAYS} days.")
        if st.button("Start a meeting", type="primary"):
            meeting_role.start(workspace, (reachable or [addresses.visited("meeting")])[0])
            st.rerun()
    with right:
        st.subheader("Join one", anchor=False)
        st.link_button("Enter a join code", f"{addresses.visited('meeting')}/join")
        st.subheader("Chair one from this device", anchor=False)
        if file := st.file_uploader("The chair’s key file", key="chair_key_file"):
            try:
                meeting_role.take_the_chair(_key_in(file.getvalue()))
            except InputError as error:
                st.warning(plain(f"{file.name}: {error}."))
            else:
                st.rerun()


def _key_in(raw: bytes) -> str:
    try:
        content = json.loads(decoded(raw))
    except (InputError, ValueError, RecursionError):
        content = None
    if not isinstance(content, dict) or content.get("kind") != _KEY_KIND:
        raise InputError("this is not a chair’s key file")
    check_format(content.get("format"), _KEY_FORMAT)
    return str(content.get("key"))


def follow_changes(chair: Chair) -> None:
    """Draw the page again when anyone joins, proposes or votes."""
    with st.container(key="watcher_of_page"):
        _rerun_if_changed(chair, chair.meeting)


@st.fragment(run_every=1)
def _rerun_if_changed(chair: Chair, drawn: Meeting) -> None:
    with suppress(InputError):
        if meeting_role.chair() and chair.meeting is drawn:
            return
    st.rerun()


def joining(chair: Chair) -> None:
    """Draw the join code, the address for phones and the projector's controls."""
    meeting, reachable = chair.meeting, addresses.for_other_devices("meeting")
    st.subheader(f"{counted(meeting.attendance, 'device')} joined", anchor=False)
    st.html(join_card(meeting))
    if not reachable:
        st.warning(_UNREACHABLE)
    elif meeting.address not in reachable:
        st.info(
            "This is not one of this computer’s addresses now. If phones cannot open it, change it."
        )
    if meeting.expires:
        st.caption(f"It will be deleted on {dt.date.fromtimestamp(meeting.expires)}.")
    st.selectbox(
        "The address for phones",
        list(dict.fromkeys([meeting.address, *reachable])),
        accept_new_options=True,
        help="Choose the one on the room’s network, or type another.",
        **bind("meeting_address", meeting.address, guarded(_set_address, chair)),
    )
    st.segmented_control(
        "The projector shows",
        list(_SCREENS),
        format_func=_SCREENS.__getitem__,
        required=True,
        **bind("meeting_screen", meeting.screen, guarded(chair.set_screen)),
    )
    presenter = f"{addresses.visited('meeting')}/screen?code={meeting.code}"
    st.link_button("Open presenter mode, for the projector", presenter)


def _set_address(chair: Chair, given: str) -> None:
    address = given.strip().removesuffix("/")
    address = address if "://" in address else f"http://{address}"
    if re.fullmatch(r"https?://[\w.:\[\]-]{1,100}(/[\w./~+-]{0,100})?", address):
        chair.set_address(address)
    else:
        st.toast("That is not a web address, such as `http://192.168.1.20:8501`.")


def key_file(chair: Chair) -> None:
    """Draw the controls that save the chair's key to a file, and replace it."""
    content = json.dumps({"kind": _KEY_KIND, "format": _KEY_FORMAT, "key": meeting_role.key()})
    with st.expander("Chair from another device"):
        st.write(
            "Save the key file, and open it under Meeting on the other device. Anyone who has it "
            "can chair, so keep it to yourself."
        )
        st.download_button(
            "Save the key file",
            lambda: content,
            "chair-key.json",
            "application/json",
            on_click="ignore",
        )
        if st.button(
            "Make this the only chair", help="Other devices, and older key files, stop working."
        ):
            meeting_role.hold_key(chair.replace_key())
            st.rerun()


def polling(workspace: Workspace, chair: Chair) -> None:
    """Draw the latest straw poll's votes, and the controls that call or close a poll."""
    poll = chair.meeting.poll
    st.subheader("Straw poll", anchor=False)
    with st.container(key="tallies"):
        if poll:
            st.html(tallies(workspace.engine, chair.meeting))
        if poll and poll.is_open:
            st.button("Close the poll", on_click=guarded(chair.close_poll))
            return
    options = candidates(workspace.engine, chair.meeting).options
    with st.form("poll"):
        question = st.text_input("The question", _USUAL_QUESTION, max_chars=LONGEST_QUESTION)
        names = st.multiselect(
            "The options",
            [option.name for option in options],
            max_selections=MOST_POLL_OPTIONS,
            placeholder="Two or more. Saved options are listed here.",
            key="poll_options",
        )
        if st.form_submit_button("Call the poll", type="primary"):
            asked = tuple(option for option in options if option.name in names)
            call_poll(workspace, chair, question or _USUAL_QUESTION, asked)
            st.rerun()


def call_poll(workspace: Workspace, chair: Chair, question: str, options: Options) -> None:
    """Open a poll. Unsaved rules get a name that stays true when the chair moves on."""
    lasting = f"{ON_SCREEN} at poll {len(chair.meeting.polls) + 1}"
    options = tuple(replace(o, name=lasting) if o.name == ON_SCREEN else o for o in options)
    workshop = write_workshop(workspace.fishery, Workshop("", workspace.scenario, options))
    chair.call_poll(question, workshop, len(options))


def ending(workspace: Workspace, chair: Chair) -> None:
    """Draw the controls that name the chosen rules and end the meeting."""
    options = candidates(workspace.engine, chair.meeting).options
    with st.expander("End the meeting"):
        name = st.selectbox(
            "The rules that the meeting chose",
            [*(option.name for option in options), ""],
            index=None,
            format_func=lambda name: name or "None were chosen",
            placeholder="Choose…",
            key="meeting_choice",
        )
        if st.button("End it, and write the record", type="primary", disabled=name is None):
            chosen = next((option for option in options if option.name == name), None)
            chair.end(meeting_record(chair.meeting, workspace.engine, chosen))
            st.rerun()


def record(chair: Chair, written: Record) -> None:
    """Show an ended meeting's record, with the buttons that save it and delete the meeting."""
    st.subheader("The meeting has ended", anchor=False)
    with st.container(horizontal=True):
        st.download_button(
            "Save the record",
            written.html,
            "record.html",
            "text/html",
            on_click="ignore",
            type="primary",
        )
        if written.rules_csv:
            st.download_button(
                "Save the chosen rules",
                written.rules_csv,
                "rules.csv",
                "text/csv",
                on_click="ignore",
            )
        st.button(
            "Leave it",
            on_click=meeting_role.hold_key,
            args=("",),
            help="Members can still get the record.",
        )
        with st.popover("Delete it from the server"):
            st.write("Its record, votes, names and notes will be gone for good.")
            st.button("Delete", on_click=guarded(_delete, chair))
    if written.rules_csv:
        st.caption("To make the chosen rules next year’s status quo, open Your data: A new year.")
    st.iframe(written.html, height=950)


def _delete(chair: Chair) -> None:
    chair.delete()
    meeting_role.hold_key("")
