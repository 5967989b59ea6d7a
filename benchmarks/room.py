"""A full room: visitors who speak Streamlit's own protocol, since 30 browsers would fill the cores.

Each has its own bag and minimum, and moves the closing day every 2 to 6 seconds, so no cache holds
an answer. Every answer is checked against the engine. One more visitor runs 25 long jobs.
"""

import asyncio
import math
import os
import random
import re
import time
from contextlib import suppress

import numpy as np
import psutil
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import connect

import rdm
from rdm.regulations import calendar
from rdm.utils.formatting import quantity
from tests.browser import serve

VISITORS = int(os.environ.get("VISITORS", 30))
SECONDS = int(os.environ.get("SECONDS_IN_ROOM", 300))
FLUKE = "summer_flounder"


class Visitor:
    def __init__(self, socket, page=""):
        self.socket, self.page, self.sliders, self.values = socket, page, {}, {}

    async def move(self, patience=None, **values):
        """Move sliders to these labels, and give the numbers and when each part of the page came.

        Once the charts and controls are in, it waits for the rest only as long as its `patience`.
        """
        self.values |= values
        request = BackMsg()
        request.rerun_script.page_name = self.page
        for key, labels in self.values.items():
            state = request.rerun_script.widget_states.widgets.add(id=self.sliders[key].id)
            if isinstance(labels, int):
                state.double_array_value.data.append(labels)
            else:
                state.string_array_value.data.extend(labels)
        start, seen, charts = time.perf_counter(), {"ranges": math.inf}, 0
        await self.socket.send(request.SerializeToString())
        while not (await self._next()).HasField("new_session"):
            pass  # what is left of the last run
        with suppress(TimeoutError):
            async with asyncio.timeout(None) as limit:
                while not (message := await self._next()).HasField("script_finished"):
                    element, seconds = message.delta.new_element, time.perf_counter() - start
                    if found := re.findall(r'class="value">([^<]*)', element.html.body):
                        seen = {"numbers": seconds, **seen, "shown": found}
                    if element.button.is_form_submitter:  # the last of the controls
                        seen["controls"] = seconds
                    charts += element.HasField("vega_lite_chart")
                    if charts == 4:
                        seen.setdefault("stock chart", seconds)
                    if patience and {"controls", "stock chart"} <= seen.keys():
                        limit.reschedule(asyncio.get_running_loop().time() + patience - seconds)
                seen["ranges"] = time.perf_counter() - start
        return seen

    async def _next(self):
        message = ForwardMsg.FromString(await self.socket.recv())
        element = message.delta.new_element
        assert not element.HasField("exception"), element
        if element.HasField("slider"):
            self.sliders[element.slider.id.split("-", 2)[2].partition("--")[0]] = element.slider
        return message


async def _angler(address, number, end, answers):
    rng, bag, size = random.Random(number), 1 + number % 3, 13 + number // 3 / 2
    await asyncio.sleep(rng.uniform(0, 4))
    async with connect(address, max_size=None, proxy=None) as socket:
        visitor = Visitor(socket)
        await visitor.move()
        await visitor.move(2, bag=[f"{bag} fish"])
        await visitor.move(2, min_size=[f"{size:g} in"])
        dates = visitor.sliders["dates"]
        opens = dates.options[int(dates.default[0])]
        for day in rng.sample(range(150, 262), 112):
            if (now := time.perf_counter()) > end:
                return
            pause = rng.uniform(2, 6)
            seen = await visitor.move(pause, dates=[opens, calendar.day_name(day)])
            answers.append(({"bag": bag, "min_size": size, "close": calendar.month_day(day)}, seen))
            await asyncio.sleep(now + pause - time.perf_counter())


async def _analyst(address, end):
    """Projects 100 futures, 25 times."""
    async with connect(address, max_size=None, proxy=None) as socket:
        visitor = Visitor(socket, "stock")
        await visitor.move()
        for years in range(25, 0, -1):
            if time.perf_counter() < end:
                await visitor.move(years=years)


async def _room(address, server):
    async with connect(address, max_size=None, proxy=None) as socket:
        await Visitor(socket).move()  # whoever runs the meeting has opened it
    answers, most, end = [], 0, time.perf_counter() + SECONDS
    everyone = [_angler(address, number, end, answers) for number in range(VISITORS)]
    work = asyncio.gather(*everyone, *([_analyst(address, end)] if VISITORS > 1 else []))
    while not work.done():
        most = max(most, sum(p.memory_info().rss for p in (server, *server.children(True))))
        await asyncio.sleep(0.5)
    work.result()
    return answers, most


def timings():
    with serve() as address:
        (server,) = (p for p in psutil.Process().children() if "app" in p.cmdline())
        answers, most = asyncio.run(_room(f"ws{address[4:]}/_stcore/stream", server))
    model = rdm.load("fluke-2019")
    for rules, seen in answers:
        result = model.run(model.rules.change(FLUKE, **rules))
        benefit = quantity(result.angler_benefit_usd, "$", signed=True)
        assert seen["shown"][:2] == [benefit, quantity(result.trips)], (rules, seen)
    print(f"{len(answers):,} moves by {VISITORS} visitors, all right; at most {most / 1e6:.0f} MB")
    ranges = np.mean([math.isfinite(seen["ranges"]) for _, seen in answers])
    print(f"  the ranges came before the next move after {ranges:.0%} of them")
    for name, target in (("numbers", 1), ("controls", 1), ("stock chart", None)):
        middle, slow = np.quantile(
            [seen[name] for _, seen in answers], [0.5, 0.95], method="higher"
        )
        yield f"A full room, to the {name}: 95th percentile (median {middle:.2f} s)", slow, target
