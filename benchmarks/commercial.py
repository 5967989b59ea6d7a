"""The analysts' models: a slider on each tab in Chromium, and ten times the fleets or vessels."""

import statistics
import time

import numpy as np

import rdm
from rdm.files.inputs.commercial import read_crab_fishery, read_trawl
from tests.browser import chromium, click, serve, settle, visit

# By page, tab and slider.
SLIDERS = [
    ("commercial", "Where fleets fish", "Price of a ton"),
    ("commercial", "Closing early for soft crab", "Soft crab caught that die"),
    ("commercial", "Rebuilding, replayed", "First year under a rule"),
    ("commercial", "A bycatch limit", "Limit on canary"),
    ("data", "Site choice", "What if a group’s sites were more or less unlike"),
    ("data", "Catch rates", "Trips that catch nothing today"),
    ("data", "Dock prices", "Change in one good’s landings"),
    ("limits", "This fishery", "Anglers’ share of the catch"),
]
# From a key press to the frames that show the first and the last change of a chart.
_WATCH = """() => {
  addEventListener("keydown", () => (window.move = { start: performance.now() }), true);
  new MutationObserver((changes) => {
    const move = window.move;
    if (move && changes.some((each) => each.target.closest?.(".stVegaLiteChart")))
      requestAnimationFrame(() => (move.first ??= move.last = performance.now() - move.start,
                                   move.last = performance.now() - move.start));
  }).observe(document.body, { subtree: true, childList: true, attributes: true });
}"""


def _sliders():
    with serve() as address, chromium() as browser:
        for name, tab, label in SLIDERS:
            page = click(visit(browser, f"{address}/{name}"), tab, "tab")
            page.evaluate(_WATCH)
            moves = []
            for _ in range(7):
                page.get_by_role("slider", name=label).first.press("ArrowRight")
                moves.append(settle(page).evaluate("window.move"))
            first, last = (
                statistics.median(move[key] for move in moves) / 1000 for key in ("first", "last")
            )
            yield f"{tab}: a slider (all of it in {last:.2f} s)", first, 0.3
            page.close()


def _grounds(fleets, areas):
    rng = np.random.default_rng(0)
    return {
        "stock": rng.uniform(40_000, 80_000, areas).tolist(),
        "price": 200,
        "fleets": [
            {"catchability": rng.uniform(2e-4, 3e-4), "days": 70, "cost": costs.tolist()}
            for costs in rng.uniform(100, 300, (fleets, areas))
        ],
    }


def _ten_times(inputs):
    given = inputs.model_dump()
    fleets = {f"{name}{n}": each for name, each in given["fleets"].items() for n in range(10)}
    return given | {"fleets": fleets}


def timings():
    for work, solve, inputs in (
        ("20 fleets on 3 grounds, by four methods", rdm.fleets, _grounds(20, 3)),
        ("20 fleets on 30 grounds", rdm.fleets, _grounds(20, 30)),
        ("Ten times the crab fleets and vessels", rdm.crab, _ten_times(read_crab_fishery(None))),
        ("Ten times the trawl fleets", rdm.trawl, _ten_times(read_trawl(None))),
    ):
        start = time.perf_counter()
        solve(inputs)
        yield work, time.perf_counter() - start, 10
    yield from _sliders()
