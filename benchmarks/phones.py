"""A hundred phones follow a chair who moves a slider every 1 to 3 seconds."""

import asyncio
import json
import os
import random
import re
import time

import numpy as np
from websockets.asyncio.client import connect

from benchmarks.visitor import Visitor, stream
from rdm.files.fisheries.folders import DEFAULT_FISHERY, read_fishery
from rdm.ui.widgets.slider_values import shift_label
from tests.browser import serve

PHONES, MOVES = int(os.environ.get("PHONES", 100)), 30


async def _phone(address, code, number, fishery, heard):
    async with connect(f"ws{address[4:]}/meeting-socket", proxy=None, max_size=None) as socket:
        fields = {"area": fishery.areas[number % 9], "sector": fishery.modes[number // 9 % 3]}
        await socket.send(json.dumps({"code": code, "device": f"{number:032}", "view": "phone"}))
        await socket.send(json.dumps({"control": "introduce", "fields": fields, "number": 1}))
        async for text in socket:
            if "my-state" in json.loads(text)["html"]:
                heard.append(time.perf_counter())


async def _meeting(address):
    fishery, rng, delays = read_fishery(DEFAULT_FISHERY), random.Random(0), []
    async with stream(address) as socket:
        chair = Visitor(socket, page="meeting")
        await chair.load()
        await chair.load([{"id": chair.buttons["Start a meeting"], "trigger_value": True}])
        code, chair.page = re.search(r'class="code">(\w+)', chair.html)[1], ""
        await chair.load()
        heard = [[] for _ in range(PHONES)]
        phones = asyncio.gather(
            *(_phone(address, code, n, fishery, heard[n]) for n in range(PHONES))
        )
        await chair.until(lambda: all(heard))
        for days in range(1, MOVES + 1):
            sent = time.perf_counter()
            await chair.move("shift_last", shift_label("last", -days, "in"))
            await asyncio.sleep(rng.uniform(1, 3))
            delays += [next((t - sent for t in times if t > sent), np.inf) for times in heard]
        assert not phones.done()
        phones.cancel()
        await asyncio.gather(phones, return_exceptions=True)
    return delays


def timings():
    with serve() as address:
        middle, slow = np.quantile(asyncio.run(_meeting(address)), [0.5, 0.95], method="higher")
    yield f"{PHONES} phones following the chair: 95th percentile (median {middle:.2f} s)", slow, 1
