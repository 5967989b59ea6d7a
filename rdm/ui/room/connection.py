"""The WebSocket of a phone or the projector, which receives its actions and sends its page.

Nothing here can act as the chair: a connection only ever gets a member's `Seat`.
"""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, Field, ValidationError
from starlette.websockets import WebSocket, WebSocketDisconnect

from rdm.errors import InputError
from rdm.meeting import roles
from rdm.meeting.roles import Seat
from rdm.ui.room.screens import phone_html, projector_html
from rdm.ui.server import meetings
from rdm.ui.widgets.live_html import Move
from rdm.utils.formatting import capital

_HEARTBEAT_SECONDS, _HELLO_SECONDS = 5, 10
_LEAST_GAP_SECONDS = 0.1  # between one device's updates, or its moves
_LONGEST_MESSAGE = 2000  # characters
# One thread, so that what a hundred phones share is worked out once, and never blocks the server.
_worker = ThreadPoolExecutor(1)
_Answer = TypeVar("_Answer")


class _Hello(BaseModel):
    code: Annotated[str, Field(max_length=40)]
    device: Annotated[str, Field(max_length=100)]
    view: Literal["phone", "screen"]


class _Device:
    """One connected phone or projector, and what it was last sent."""

    def __init__(self, seat: Seat, view: str) -> None:
        self.seat, self.view = seat, view
        self._is_editing, self._notice, self._made = False, "", 0
        self._html, self._file, self._polls = "", dict[str, str](), 0

    def act(self, move: Move) -> None:
        """Carry out a member's action, and keep any refusal to show on their page."""
        self._notice = ""
        try:
            if move.control == "vote":
                self._vote(move.value)
            elif move.control == "introduce":
                self._introduce(move.fields)
            elif move.control == "edit":
                self._is_editing = True
            elif move.control == "download" and (record := self.seat.meeting.record):
                self._file = {"name": "record.html", "text": record.html}
                if move.value == "rules":
                    self._file = {"name": "rules.csv", "text": record.rules_csv}
        except InputError as error:
            self._notice = f"{capital(str(error))}."
        self._made, self._polls = move.number, len(self.seat.meeting.polls)

    def _vote(self, value: str) -> None:
        poll, _, choice = value.partition(" ")
        if not all(each.isdecimal() and len(each) < 4 for each in (poll, choice)):
            raise InputError("that is not one of the options")
        self.seat.vote(int(poll), int(choice))

    def _introduce(self, fields: dict[str, str]) -> None:
        names, sector = (
            meetings.engine_of(self.seat.meeting).fishery.names,
            fields.get("sector", ""),
        )
        area = names.resolve("area", fields.get("area", ""))
        self.seat.introduce(fields.get("name", ""), area, sector and names.resolve("mode", sector))
        self._is_editing = False

    def update(self) -> dict[str, Any]:
        """Return what the device has not been sent, and the number of its last stored action."""
        meeting = self.seat.meeting
        if self._polls != len(meeting.polls):  # whatever was said was about the last one
            self._notice, self._polls = "", len(meeting.polls)
        if self.view == "screen":
            html = projector_html(meeting)
        else:
            html = phone_html(meeting, self.seat.member, self._is_editing, self._notice)
        update = {
            "made": self._made,
            "html": "" if html == self._html else html,
            "file": self._file or None,
        }
        self._html, self._file = html, {}
        return update


async def _in_worker(work: Callable[[], _Answer]) -> _Answer:
    return await asyncio.get_running_loop().run_in_executor(_worker, work)


async def _receive(socket: WebSocket) -> str:
    text = (message := await socket.receive()).get("text")
    if message["type"] != "websocket.receive" or not text or len(text) > _LONGEST_MESSAGE:
        raise WebSocketDisconnect
    return str(text)


async def serve(socket: WebSocket) -> None:
    """Seat the device that opens a WebSocket, and keep its page current until it leaves."""
    await socket.accept()
    # A device that has gone, or that does not speak our protocol, is simply dropped.
    with suppress(WebSocketDisconnect, ValidationError, TimeoutError):
        hello = _Hello.model_validate_json(await asyncio.wait_for(_receive(socket), _HELLO_SECONDS))
        address = socket.client.host if socket.client else ""
        try:
            join = partial(roles.join, meetings.store(), hello.code, hello.device, address)
            await _follow(socket, _Device(await _in_worker(join), hello.view))
        except InputError as error:
            await socket.send_json({"refusal": f"{capital(str(error))}."})


async def _follow(socket: WebSocket, device: _Device) -> None:
    loop, changed = asyncio.get_running_loop(), asyncio.Event()
    incoming = asyncio.ensure_future(_receive(socket))
    incoming.add_done_callback(lambda _: changed.set())
    try:
        with meetings.store().watching(
            device.seat.meeting_id, partial(loop.call_soon_threadsafe, changed.set)
        ):
            while True:
                changed.clear()
                if incoming.done():
                    await _in_worker(
                        partial(device.act, Move.model_validate_json(incoming.result()))
                    )
                    incoming = asyncio.ensure_future(_receive(socket))
                    incoming.add_done_callback(lambda _: changed.set())
                update = await _in_worker(device.update)
                if incoming.done() and incoming.exception():
                    return
                await socket.send_json(update)
                await asyncio.sleep(_LEAST_GAP_SECONDS)
                with suppress(TimeoutError):
                    await asyncio.wait_for(changed.wait(), _HEARTBEAT_SECONDS)
    finally:
        incoming.cancel()
