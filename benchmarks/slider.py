"""From a key press on a slider in Chromium to new numbers and charts, and the server's start."""

import math
import os
import statistics
import sys
import time
from pathlib import Path

from tests.browser import PROJECTOR, chromium, serve, settle, slider, visit

MOVES = 30
_HERE = Path(__file__).parent
_PRIVATE = ("--server.address=localhost", "--browser.gatherUsageStats=false")
_BARE = (sys.executable, "-m", "streamlit", "run", "bare_page.py", *_PRIVATE)
# Times run to the frame that shows a change: the first of the numbers, and the last of any chart.
_WATCH = """() => {
  const cards = () => [...document.querySelectorAll(".card .value")].slice(0, 4);
  const numbers = () => cards().map((card) => card.textContent).join();
  const begin = () => (window.move = { start: performance.now(), old: numbers() });
  for (const kind of ["keydown", "pointermove"]) addEventListener(kind, begin, true);
  new MutationObserver((changes) => {
    const move = window.move;
    if (!move) return;
    const stamp = (name) =>
      requestAnimationFrame(() => (move[name] = performance.now() - move.start));
    if (!move.seen && numbers() !== move.old) move.seen = stamp("numbers");
    if (changes.some((each) => each.target.closest?.("svg.marks"))) stamp("charts");
  }).observe(document.body, {
    subtree: true, childList: true, attributes: true, characterData: true
  });
}"""


def _move(page, key="ArrowLeft"):
    """Move the last slider to a value that it has not been at, and return the times taken."""
    page.get_by_role("slider").last.press(key)
    page.wait_for_timeout(300)
    return settle(page).evaluate("window.move")


def _drag(page):
    """From each move of the mouse to the frame that shows its figures, in milliseconds."""
    box, found = slider(page, "Opening day").bounding_box(), []
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.wait_for_timeout(500)  # a hand takes about this long to settle on it
    page.mouse.down()
    for pixels in range(2, 2 * MOVES + 2, 2):
        page.mouse.move(x + pixels, y)
        page.wait_for_timeout(120)
        found.append(page.evaluate("window.move").get("numbers", math.inf))
    page.mouse.up()
    return found


def _start(browser, *server):
    page, start = browser.new_page(viewport=PROJECTOR), time.perf_counter()
    with serve(*server) as address, page:
        page.goto(address)
        page.wait_for_function("document.querySelector('.card .value')")
        return time.perf_counter() - start


def timings():
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    with chromium() as browser:
        with serve() as address:
            visit(browser, address).close()  # so that the code is compiled
        starts = [(_start(browser), _start(browser, _BARE, _HERE)) for _ in range(7)]
        start, bare_start = map(statistics.median, zip(*starts, strict=True))
        yield "Server start to first numbers, compiled", start, 4
        yield "  the same for a bare page", bare_start, None
        ours, bare = (browser.new_page(viewport=PROJECTOR) for _ in range(2))
        with serve() as address:
            ours.goto(address)
            with serve(_BARE, _HERE) as other:  # with Streamlit's own settings
                bare.goto(other)
                for page in (ours, bare):
                    page.get_by_role("slider").last.wait_for()
                    settle(page).evaluate(_WATCH)
                moves = [(_move(ours), _move(bare)) for _ in range(MOVES)]
                jumps = [_move(ours, "PageUp")["charts"] for _ in range(6)]
                drag = sorted(_drag(ours))
    yield "During a drag, to new figures: 95th percentile", drag[int(0.95 * MOVES)] / 1000, 0.05
    least = statistics.median(move["numbers"] for _, move in moves) / 1000
    yield "A bare page's slider, to its new number", least, None
    for name, target in (("numbers", least), ("charts", None)):
        seconds = statistics.median(move[name] for move, _ in moves) / 1000
        yield f"Explore's slider, to new {name}: {seconds / least:.1f} x", seconds, target

    jump = statistics.median(jumps) / 1000
    yield f"  a jump of 18 steps, to new charts: {jump / least:.1f} x", jump, None
