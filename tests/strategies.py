"""Random rules, for the property tests."""

import math
from itertools import combinations

from hypothesis import strategies as st

from rdm.regulations.calendar import DAYS
from rdm.regulations.rules import edited, schedules
from rdm.regulations.schedule import Season, Tier, by_day

bags = st.one_of(st.integers(1, 12).map(float), st.just(math.inf))


@st.composite
def tiers(draw, most=3):
    """Sizes from 10 to 30, on the half or off it."""
    sizes = st.one_of(st.integers(20, 60).map(lambda n: n / 2), st.floats(10, 30))
    edges = sorted(draw(st.lists(sizes, min_size=1, max_size=2 * most, unique=True)))
    edges += [math.inf] * (len(edges) % 2)
    return tuple(Tier(draw(bags), *edges[at : at + 2]) for at in range(0, len(edges), 2))


@st.composite
def seasons(draw, most_tiers=3):
    days = sorted(draw(st.lists(st.integers(0, DAYS), max_size=6, unique=True)))
    spans = zip(days[::2], days[1::2], strict=False)
    return tuple(Season(first, end - 1, draw(tiers(most_tiers))) for first, end in spans)


@st.composite
def rules(draw, fishery, most_tiers=3):
    found = fishery.rules
    for place in draw(st.lists(st.sampled_from(list(schedules(found))), max_size=8)):
        new = draw(seasons(most_tiers))
        found = edited(found, [place], lambda _, new=new: new)
    return found


def is_no_looser(new, old):
    """Whether all that may be kept under one schedule, on any day, may be under the other too."""

    def most_kept(tiers, low, high):
        return sum(tier.bag for tier in tiers if tier.min_size < high and low < tier.max_size)

    for now, before in set(zip(by_day(new), by_day(old), strict=True)):
        edges = sorted({edge for tier in (*now, *before) for edge in tier[1:]})
        if any(most_kept(now, *ends) > most_kept(before, *ends) for ends in combinations(edges, 2)):
            return False
    return True
