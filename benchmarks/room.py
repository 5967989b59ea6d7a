"""A full room: visitors who speak Streamlit's protocol, since 100 browsers would fill the cores.

Each has a state, a bag and a minimum, and moves the closing day every 2 to 6 seconds, whether or
not the last move has been answered. Every answer's numbers are checked against the engine, and so
is one stock figure in ten.
"""

import asyncio
import html
import json
import math
import os
import random
import re
import time
from dataclasses import dataclass, field

import numpy as np
import psutil
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import connect

import rdm
from rdm.files.links import write_link
from rdm.scenarios.scenario import Focus, Scenario
from rdm.ui.widgets.slider_stops import shift_label
from rdm.utils.formatting import quantity
from tests.browser import serve
from tests.random_visitor import live_report

VISITORS = int(os.environ.get("VISITORS", 100))
SECONDS = int(os.environ.get("SECONDS_IN_ROOM", 120))
BASS = "black_sea_bass"
_SEVERAL_SEASONS = ("RI", "CT", "NY", "NJ", "DE", "MD", "VA", "NC")
_TARGETS = {"numbers": 1, "controls": 1, "stock chart": 3, "ranges": 3, "rest of the page": None}


@dataclass
class Made:
    rules: object
    sent: float
    seconds: dict = field(default_factory=dict)  # to each part of the page
    shown: list = field(default_factory=list)
    stock: str = ""


class Visitor:
    """Reads whatever the server sends, all the time, as a browser does."""

    def __init__(self, socket, query="", page=""):
        self.socket, self.query, self.page = socket, query, page
        self.moves, self.board, self.buttons, self.html = [], None, {}, ""
        self.finished, self._answered, self._fragment, self._page_hash = asyncio.Event(), 0, "", ""
        self.whole_pages = 0  # runs of more than a fragment
        self.reader = asyncio.ensure_future(self._read())

    async def send(self, widgets=(), fragment=""):
        self.finished.clear()
        request = {
            "page_name": self.page,
            "page_script_hash": self._page_hash if fragment else "",
            "fragment_id": fragment,
            "query_string": self.query,
            "widget_states": {"widgets": widgets},
        }
        await self.socket.send(BackMsg(rerun_script=request).SerializeToString())

    async def move(self, control, value, rules=None):
        scope = html.unescape(re.search('data-scope="([^"]*)"', self._data["html"])[1])
        fields = {"stops": (self._data["ahead"] or {}).get("id", "")}  # those that it has been sent
        self.moves.append(Made(rules, time.perf_counter()))
        move = {"control": control, "value": value, "scope": scope, "fields": fields}
        report = live_report(self.board, len(self.moves), [move])
        await self.send([{"id": self.board.id, "json_value": report}], self._fragment)

    async def _read(self):
        numbers, latest = None, None
        async for raw in self.socket:
            message, now = ForwardMsg.FromString(raw), time.perf_counter()
            element = message.delta.new_element
            assert not element.HasField("exception"), element
            body, part = element.html.body, None
            if message.HasField("new_session"):
                latest, self.html = None, ""
                self.whole_pages += not message.metadata.run.fragment_ids
            elif message.HasField("script_finished"):
                if message.script_finished != message.FINISHED_EARLY_FOR_RERUN:
                    self.finished.set()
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
                made = self._data["made"]
                # A move that was overtaken is answered by the answer to the next.
                for each in self.moves[self._answered : made]:
                    each.seconds |= {"numbers": numbers[0] - each.sent, "controls": now - each.sent}
                if made:
                    latest, self._answered = self.moves[made - 1], made
                    latest.shown = numbers[1]
            elif values := re.findall(r'class="value">([^<]*)', body):
                numbers, part = (now, values), "ranges" if "chance of staying" in body else None
                if part and latest:
                    latest.stock = values[4]
            elif "Metric tons" in element.vega_lite_chart.spec:
                part = "stock chart"
            if "Season 1 day shorter" in body:
                part = "rest of the page"
            self.html += body
            if part and latest:
                latest.seconds.setdefault(part, now - latest.sent)


def stream(address):
    return connect(
        f"ws{address[4:]}/_stcore/stream",
        max_size=None,
        proxy=None,
        ping_interval=None,
        open_timeout=120,
    )


async def _angler(address, number, model, everyone_in):
    rng, area = random.Random(number), _SEVERAL_SEASONS[number % len(_SEVERAL_SEASONS)]
    rules = model.rules.shift(BASS, area=area, bag=number // 8 % 3, min_size=number // 24 / 2)
    link = write_link(model._fishery, Scenario(rules), Focus(BASS, (area,)))
    await asyncio.sleep(number / 10)
    async with stream(address) as socket:
        visitor = Visitor(socket, f"s={link}")
        await visitor.send()
        while visitor.board is None:
            await asyncio.sleep(0.1)
        await visitor.move("row", "all")
        while not visitor.moves[0].seconds:
            await asyncio.sleep(0.1)
        await everyone_in.wait()
        end, due = time.perf_counter() + SECONDS, time.perf_counter() + rng.uniform(0, 4)
        days = 0
        while due < end:
            await asyncio.sleep(due - time.perf_counter())
            days = rng.choice([each for each in range(-90, 0) if each != days])
            due += rng.uniform(2, 6)
            await visitor.move(
                "shift_last",
                shift_label("last", days, "in"),
                rules.shift(BASS, area=area, close=days),
            )
        await asyncio.sleep(due - time.perf_counter())
        if visitor.reader.done():
            visitor.reader.result()
        visitor.reader.cancel()
        return visitor.moves[1:]


async def _room(address, server, model):
    async with stream(address) as socket:  # whoever runs the meeting has opened it
        await (first := Visitor(socket)).send()
        await first.finished.wait()
    everyone_in, memory, used = asyncio.Barrier(VISITORS), [], []
    work = asyncio.gather(*(_angler(address, n, model, everyone_in) for n in range(VISITORS)))
    while not work.done():
        processes = [server, *server.children()]
        memory.append(sum(each.memory_info().rss for each in processes) / 1e6)
        used.append((time.perf_counter(), sum(sum(each.cpu_times()[:2]) for each in processes)))
        await asyncio.sleep(0.5)
    moves = [move for moves in work.result() for move in moves]
    start = min(move.sent for move in moves)
    first, last = np.interp([start, start + SECONDS], *np.transpose(used))
    return moves, memory, (last - first) / SECONDS


def timings():
    model = rdm.load("mid-atlantic-2025")
    with serve() as address:
        (server,) = (p for p in psutil.Process().children() if "app" in p.cmdline())
        moves, memory, cores = asyncio.run(_room(address, server, model))
    answered = [move for move in moves if move.shown]
    for move in answered:
        result = model.run(move.rules)
        harvest = result.catch_table().set_index("species").harvest_lb[BASS]
        expected = [
            quantity(result.angler_benefit_usd, "$", signed=True),
            quantity(result.trips),
            quantity(harvest, "lb"),
        ]
        assert move.shown[:3] == expected, (move, expected)
    for move in [move for move in answered if move.stock][::10]:
        last_year = model.project(move.rules, years=5, replicates=0).to_dict()["years"][-1]
        assert move.stock == quantity(last_year["species"][BASS]["ssb_mt"], "mt"), move
    print(f"{len(moves):,} moves by {VISITORS} visitors, {len(moves) / SECONDS:.1f} a second")
    print(f"  {len(answered):,} answers were checked, and each was for its own visitor's rules")
    print(
        f"  the server kept {cores:.2f} cores busy: {1000 * cores * SECONDS / len(moves):.0f} ms a "
        "move"
    )
    quarters = ", ".join(f"{max(part):.0f}" for part in np.array_split(memory, 4))
    print(
        f"  the server's memory in each quarter of the run, at most: {quarters} MB (target 1,500)"
    )
    for name, target in _TARGETS.items():
        seconds = np.array([move.seconds.get(name, math.inf) for move in moves])
        middle, slow = np.quantile(seconds, [0.5, 0.95], method="higher")
        came = f"median {middle:.2f} s, {np.isfinite(seconds).mean():.0%} came"
        yield f"To the {name}: 95th percentile ({came})", slow, target
