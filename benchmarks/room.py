"""A full room, whose visitors move a slider every 2 to 6 seconds, answered or not.

Each has a state, a bag and a minimum, and moves the closing day. With SLIDERS=all, each move is of
any of the four sliders. Every answer's numbers are checked against the engine, and so is a sample
of the stock figures.
"""

import asyncio
import math
import os
import random
import time
from typing import NamedTuple

import numpy as np
import psutil

import rdm
from benchmarks.visitor import Visitor, stock_on_card, stream
from rdm.files.fisheries.folders import DEFAULT_FISHERY
from rdm.files.saved.links import write_link
from rdm.scenarios.scenario import Focus, Scenario
from rdm.ui.widgets.slider_values import shift_label
from rdm.utils.formatting import quantity
from tests.browser import serve

VISITORS = int(os.environ.get("VISITORS", 100))
SECONDS = int(os.environ.get("SECONDS_IN_ROOM", 120))
MOVED = {"closing": ["last"], "all": ["bag", "min_size", "first", "last"]}[
    os.environ.get("SLIDERS", "closing")
]
BASS = "black_sea_bass"
_SEVERAL_SEASONS = ("RI", "CT", "NY", "NJ", "DE", "MD", "VA", "NC")
_AMOUNTS = {
    "bag": range(11),
    "min_size": [halves / 2 for halves in range(-8, 9)],
    "first": range(31),
    "last": range(-90, 0),
}
_TARGETS = {
    "numbers": 1,
    "controls": 1,
    "stock chart": None,
    "ranges": None,
    "rest of the page": None,
}
_STOCK_FIGURES_CHECKED = 300
_PARTS = 6  # of the run, to show any drift


class Shifts(NamedTuple):
    """Where a visitor's sliders are. Its rules are made after the run, to leave the cores free."""

    visitor: int
    bag: int = 0
    min_size: float = 0
    first: int = 0
    last: int = 0

    @property
    def area(self):
        return _SEVERAL_SEASONS[self.visitor % len(_SEVERAL_SEASONS)]

    def rules(self, model):
        visitor, bag, min_size, first, last = self
        own = model.rules.shift(
            BASS, area=self.area, bag=visitor // 8 % 3, min_size=visitor // 24 / 2
        )
        return own.shift(BASS, area=self.area, bag=bag, min_size=min_size, open=first, close=last)


async def _angler(address, number, model, everyone_in):
    rng, at = random.Random(number), Shifts(number)
    link = write_link(model._fishery, Scenario(at.rules(model)), Focus(BASS, (at.area,)))
    await asyncio.sleep(number / 10)
    async with stream(address) as socket:
        visitor = Visitor(socket, f"s={link}")
        await visitor.send()
        await visitor.until(lambda: visitor.board)
        await visitor.move("row", "all")
        await visitor.until(lambda: visitor.moves[0].seconds)
        await everyone_in.wait()
        end, due = time.perf_counter() + SECONDS, time.perf_counter() + rng.uniform(0, 4)
        while due < end:
            await asyncio.sleep(due - time.perf_counter())
            visitor.check_connection()
            lever = rng.choice(MOVED)
            amount = rng.choice([each for each in _AMOUNTS[lever] if each != getattr(at, lever)])
            at, due = at._replace(**{lever: amount}), due + rng.uniform(2, 6)
            await visitor.move(f"shift_{lever}", shift_label(lever, amount, "in"), at)
        await visitor.until(lambda: visitor.moves[-1].seconds.keys() >= _TARGETS.keys())
        visitor.reader.cancel()
        return visitor.moves[1:]


async def _room(address, server, model):
    """Return all moves, each visitor's last, and readings of the time, CPU seconds and MB."""
    async with stream(address) as socket:  # whoever runs the meeting has opened it
        host = Visitor(socket)
        await host.send()
        await host.until(lambda: "chance of staying" in host.html)
    everyone_in, readings = asyncio.Barrier(VISITORS), []
    work = asyncio.gather(*(_angler(address, n, model, everyone_in) for n in range(VISITORS)))
    while not work.done():
        processes = [server, *server.children()]
        seconds = sum(sum(each.cpu_times()[:2]) for each in processes)
        megabytes = sum(each.memory_info().rss for each in processes) / 1e6
        readings.append((time.perf_counter(), seconds, megabytes))
        await asyncio.sleep(1)
    moves = [move for moves in work.result() for move in moves]
    last_moves = [moves[-1] for moves in work.result()]
    return sorted(moves, key=lambda move: move.sent), last_moves, np.transpose(readings)


def _print_load(moves, clock, cpu_seconds, megabytes):
    print(f"{len(moves):,} moves by {VISITORS} visitors, {len(moves) / SECONDS:.1f} a second")
    start = moves[0].sent
    first, last = np.interp([start, start + SECONDS], clock, cpu_seconds)
    print(
        f"  the server kept {(last - first) / SECONDS:.2f} cores busy: "
        f"{1000 * (last - first) / len(moves):.0f} ms a move"
    )
    most = ", ".join(f"{max(part):,.0f}" for part in np.array_split(megabytes, _PARTS))
    print(f"  its memory in each of {_PARTS} parts of the run, at most: {most} MB (target 1,500)")


def _seconds_to(part, moves):
    return np.array([move.seconds.get(part, math.inf) for move in moves])


def _check_answers(model, moves):
    answered = [move for move in moves if move.shown]
    for move in answered:
        result = model.run(move.asked.rules(model))
        harvest = result.catch_table().set_index("species").harvest_lb[BASS]
        expected = [
            quantity(result.angler_benefit_usd, "$", signed=True),
            quantity(result.trips),
            quantity(harvest, "lb"),
        ]
        assert move.shown[:3] == expected, (move, expected)
    with_stock = [move for move in answered if move.stock]
    sample = random.Random(0).sample(with_stock, min(len(with_stock), _STOCK_FIGURES_CHECKED))
    for move in sample:
        future = model.project(move.asked.rules(model), years=5, replicates=0)
        assert move.stock == stock_on_card(future, BASS), move
    print(
        f"  {len(answered):,} answers and {len(sample):,} of their stock figures were checked, "
        "and each was for its own visitor's rules"
    )


def timings():
    model = rdm.load(DEFAULT_FISHERY)
    with serve() as address:
        (server,) = (p for p in psutil.Process().children() if "app" in p.cmdline())
        moves, last_moves, readings = asyncio.run(_room(address, server, model))
    _print_load(moves, *readings)
    in_time = np.array_split(_seconds_to("numbers", moves) <= _TARGETS["numbers"], _PARTS)
    shares = ", ".join(f"{part.mean():.0%}" for part in in_time)
    print(f"  the numbers within {_TARGETS['numbers']} s, in each part: {shares}", flush=True)
    for name, target in _TARGETS.items():
        seconds = _seconds_to(name, moves)
        middle, slow = np.quantile(seconds, [0.5, 0.95], method="higher")
        came = f"median {middle:.2f} s, {np.isfinite(seconds).mean():.0%} came"
        yield f"To the {name}: 95th percentile ({came})", slow, target
    longest = max(max(move.seconds.values()) for move in last_moves)
    yield "From a visitor's last move to the whole page: the longest", longest, None
    _check_answers(model, moves)  # last, since for an hour's moves it takes minutes
