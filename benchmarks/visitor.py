"""A visitor who speaks Streamlit's protocol, since 100 browsers would fill the cores."""

import asyncio
import html
import json
import re
import time
from contextlib import suppress
from dataclasses import dataclass, field

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import connect
from websockets.exceptions import ConnectionClosed

from rdm.utils.formatting import capital, short_percent_change
from tests.random_visitor import live_report


@dataclass
class Made:
    move: dict  # as the browser sends it
    asked: object  # whatever its maker needs to check the answer
    sent: float
    seconds: dict = field(default_factory=dict)  # to each part of the page
    shown: list = field(default_factory=list)
    stock: str = ""
    by_fragment: bool = False  # answered without a run of the whole page


class Visitor:
    """Reads whatever the server sends, all the time, as a browser does."""

    def __init__(self, socket, query="", page=""):
        self.socket, self.query, self.page = socket, query, page
        self.moves, self.board, self.buttons, self.html = [], None, {}, ""
        self.finished, self._answered, self._fragment, self._page_hash = False, 0, "", ""
        self._widgets, self._timer = (), None
        self._is_fragment = False
        self.reader = asyncio.ensure_future(self._read())

    @property
    def is_at_rest(self):
        """Whether a page has come, and has nothing more to look for."""
        return self.finished and self._timer is None

    async def send(self, widgets=(), fragment="", on_timer=False):
        self.finished, self._widgets = False, widgets
        request = {
            "page_name": self.page,
            "page_script_hash": self._page_hash if fragment else "",
            "fragment_id": fragment,
            "is_auto_rerun": on_timer,
            "query_string": self.query,
            "widget_states": {"widgets": widgets},
        }
        await self.socket.send(BackMsg(rerun_script=request).SerializeToString())

    async def load(self, widgets=()):
        await self.send(widgets)
        await self.until(lambda: self.finished)

    async def move(self, control, value, asked=None):
        scope = html.unescape(re.search('data-scope="([^"]*)"', self._data["html"])[1])
        fields = {
            "figures_id": (self._data["ahead"] or {}).get("id", "")
        }  # those that it has been sent
        move = {"control": control, "value": value, "scope": scope, "fields": fields}
        self.moves.append(Made(move, asked, time.perf_counter()))
        waiting = [each.move for each in self.moves[self._answered :]]  # sent until they are made
        report = live_report(self.board, self._answered + 1, waiting)
        await self.send([{"id": self.board.id, "json_value": report}], self._fragment)

    async def until(self, has_come):
        """Fails with whatever ended the reading, or after two minutes, rather than hang."""
        async with asyncio.timeout(120):
            while not has_come():
                self.check_connection()
                await asyncio.sleep(0.05)

    def check_connection(self):
        if self.reader.done():
            self.reader.result()
            raise ConnectionError("the server hung up")

    async def _rerun_on_timer(self, seconds, fragment):
        with suppress(ConnectionClosed):
            while True:
                await asyncio.sleep(seconds)
                await self.send(self._widgets, fragment, on_timer=True)

    def _set_timer(self, work=None):
        if self._timer:
            self._timer.cancel()
        self._timer = work and asyncio.ensure_future(work)

    def _answer(self, numbers, board_came):
        """Note the answer to the newest move that was made. It answers any that it overtook too."""
        (came, shown), made = numbers, self._data["made"]
        for each in self.moves[self._answered : made]:
            each.seconds |= {"numbers": came - each.sent, "controls": board_came - each.sent}
        if made > self._answered:
            move, self._answered = self.moves[made - 1], made
            move.shown, move.by_fragment = shown, self._is_fragment

    def _credit(self, seen):
        """Note the parts that have come against the move that the board last answered."""
        for part, (when, stock) in seen.items() if self._answered else ():
            move = self.moves[self._answered - 1]
            move.seconds.setdefault(part, when - move.sent)
            move.stock = stock or move.stock
        seen.clear()

    async def _read(self):
        numbers, board, seen = None, None, {}
        async for raw in self.socket:
            message, now = ForwardMsg.FromString(raw), time.perf_counter()
            element = message.delta.new_element
            assert not element.HasField("exception"), element
            body = element.html.body
            if message.HasField("new_session"):
                numbers, seen, self.html = None, {}, ""
                self._is_fragment = bool(message.metadata.run.fragment_ids)
                if not self._is_fragment:
                    self._set_timer()
            elif message.HasField("auto_rerun"):
                timer = message.auto_rerun
                self._set_timer(self._rerun_on_timer(timer.interval, timer.fragment_id))
            elif message.HasField("script_finished"):
                if message.script_finished != message.FINISHED_EARLY_FOR_RERUN:
                    self.finished = True
                    self._credit(seen)
            elif message.HasField("navigation"):
                self._page_hash = message.navigation.page_script_hash
            elif message.HasField("page_info_changed"):
                self.query = message.page_info_changed.query_string
            elif element.HasField("button"):
                self.buttons[element.button.label] = element.button.id
            elif element.bidi_component.id.endswith("board"):
                self._fragment = message.delta.fragment_id
                self.board, self._data = (
                    element.bidi_component,
                    json.loads(element.bidi_component.json),
                )
                board = now
            elif values := re.findall(r'class="value">([^<]*)', body):
                numbers = now, values
                if "chance of staying" in body and values[4] != "…":
                    seen["ranges"] = now, values[4]
            elif "Spawning stock (mt)" in element.vega_lite_chart.spec:
                seen["stock chart"] = now, ""
            if "Season 1 day shorter" in body:
                seen["rest of the page"] = now, ""
            self.html += body
            if numbers and board:  # in either order, when the server is behind
                self._answer(numbers, board)
                board = None


def stock_on_card(future, species):
    """What the stock's card should lead with, given the central projection."""
    last = future.table().query("species == @species and measure == 'ssb_mt'").iloc[-1]
    return capital(short_percent_change(last["median"], last["median"] - last.change_median))


def stream(address):
    return connect(
        f"ws{address[4:]}/_stcore/stream",
        max_size=None,
        proxy=None,
        ping_interval=None,
        open_timeout=120,
    )
