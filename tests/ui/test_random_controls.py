"""Seeded random sequences of controls. RANDOM_MOVES and RANDOM_SEED make others, or longer ones."""

import os
import random
import re

import pytest
from websockets.sync.client import connect

from rdm.ui.navigation import PAGES
from rdm.ui.server.engines import titles
from tests.random_visitor import Monkey

MOVES, SEED = int(os.environ.get("RANDOM_MOVES", 2)), os.environ.get("RANDOM_SEED", "0")
SLOW = ("Full run", "Futures to try", "Years to look ahead")


# Every page takes a minute on the larger fisheries, so they get them all only in a longer run.
PAGES_OF = {
    "fluke-2019": PAGES,
    "cod-haddock-2024": ["find", "compare"],
    "mid-atlantic-2026": ["find"],
}
if "RANDOM_MOVES" in os.environ:
    PAGES_OF = dict.fromkeys(titles(), PAGES)
else:
    SLOW += ("Quick run",)


@pytest.mark.parametrize(("fishery", "pages"), PAGES_OF.items(), ids=PAGES_OF)
def test_random_controls_on_every_page_meet_no_exception(address, fishery, pages):
    """One visitor goes through all the pages, so each meets what the others left."""
    rng = random.Random(f"{SEED} {fishery}")
    with connect(f"ws{address[4:]}/_stcore/stream", max_size=None, proxy=None) as socket:
        monkey = Monkey(socket, rng, ("Fishery", *SLOW))
        monkey.open("explore")
        monkey.set("Fishery", string_value=titles()[fishery])
        monkey.set("Save", trigger_value=True)
        monkey.open("find")
        monkey.set(
            next(
                c.label for _, c, _ in monkey.controls if "No target" in getattr(c, "options", ())
            ),
            string_value="A percent up or down",
        )
        for page in ["explore"] * 3 + rng.sample(list(pages), len(pages)):
            monkey.open(page)
            for _ in range(MOVES):
                monkey.move()
                assert not re.search(r"\b(nan|inf)\b", monkey.html), monkey.done
    assert len(monkey.done) > len(pages) + 3 * MOVES
