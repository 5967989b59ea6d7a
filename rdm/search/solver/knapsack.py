"""The knapsack: one option from each group, for the best score with the pounds under limits.

This is a multiple-choice knapsack. Groups join one at a time. While the combinations are few, all
are kept; beyond that, only the best in each narrow bin of pounds. Pounds themselves are never
rounded, so whatever is returned meets its limits exactly.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rdm.utils.arrays import Bools, Floats, Ints, kernel

_BINS = {1: 4096, 2: 64}  # along each kind of pounds, by how many kinds there are
_FEW = 20_000
_FRONTIER_POINTS = 120


class Items(NamedTuple):
    """A group's options, each with a score and pounds. A score of minus infinity rules one out."""

    score: Floats  # option
    pounds: Floats  # kind, option


class Combined(NamedTuple):
    """Combinations of one option from each group, with their total scores and pounds."""

    score: Floats
    pounds: Floats
    picks: Ints  # group, combination


def combinations(groups: Sequence[Items], limits: Floats, bins: int | None = None) -> Combined:
    """Find the best combinations at every level of pounds up to limits, which may be infinite."""
    bins = bins or _BINS[limits.size]
    usable: list[Ints] = [np.flatnonzero(np.isfinite(group.score)) for group in groups]
    so_far = Combined(np.zeros(1), np.zeros((limits.size, 1)), np.zeros((0, 1), np.int64))
    if not all(each.size for each in usable):
        return Combined(
            np.zeros(0), np.zeros((limits.size, 0)), np.zeros((len(groups), 0), np.int64)
        )
    pounds = [group.pounds[:, each] for group, each in zip(groups, usable, strict=True)]
    least = np.array([each.min(axis=1) for each in pounds])
    room = np.minimum(limits, sum(each.max(axis=1) for each in pounds)) - least.sum(axis=0)
    width = np.maximum(room, 1e-9) / (bins - 1)
    for index, group in enumerate(groups):
        options: Ints = usable[index]
        own = Items(group.score[options], pounds[index])
        if len(groups) > 1 and options.size > _FEW // len(so_far.score):
            nothing = Items(np.zeros(1), np.zeros((limits.size, 1)))
            ceiling = limits - least.sum(axis=0) + least[index]
            _, kept = _pairs(nothing, own, least[index], ceiling, width, bins)
            own, options = Items(own.score[kept], own.pounds[:, kept]), options[kept]
        floor, ceiling = least[: index + 1].sum(axis=0), limits - least[index + 1 :].sum(axis=0)
        old: Ints
        new: Ints
        if len(groups) == 1 or len(so_far.score) * options.size <= _FEW:
            fits = so_far.pounds[:, :, None] + own.pounds[:, None] <= ceiling[:, None, None]
            old, new = np.argwhere(fits.all(axis=0)).T
        else:
            old, new = _pairs(Items(*so_far[:2]), own, floor, ceiling, width, bins)
        so_far = Combined(
            so_far.score[old] + own.score[new],
            so_far.pounds[:, old] + own.pounds[:, new],
            np.vstack([so_far.picks[:, old], options[new]]),
        )
        if not old.size:
            return so_far._replace(picks=np.zeros((len(groups), 0), np.int64))
    return so_far


def _pairs(
    one: Items, other: Items, floor: Floats, ceiling: Floats, width: Floats, bins: int
) -> tuple[Ints, Ints]:
    """Pair two sets of items, keeping the best pair in each bin and the lightest pair of all."""
    first, second = (np.ascontiguousarray(each.pounds.T) for each in (one, other))
    best = _best_in_bins(one.score, first, other.score, second, floor, ceiling, 1 / width, bins)
    lightest = [int((each / width).sum(axis=1).argmin()) for each in (first, second)]
    if (first[lightest[0]] + second[lightest[1]] <= ceiling).all():
        best = np.vstack([best, lightest])
    old, new = best[best[:, 0] >= 0].T
    return old, new


@kernel
def _best_in_bins(
    score: Floats,
    pounds: Floats,
    other_score: Floats,
    other_pounds: Floats,
    floor: Floats,
    ceiling: Floats,
    per_pound: Floats,
    bins: int,
) -> Ints:
    """Return the positions of the best-scoring pair in each bin of total pounds, or -1 if none."""
    top = np.full(bins**floor.size, -np.inf)
    best = np.full((top.size, 2), -1)
    if floor.size == 1:  # the usual case, which is quicker with no loop over kinds
        least, most, scale = floor[0], ceiling[0], per_pound[0]
        for one in range(score.size):
            own_pounds, own_score = pounds[one, 0], score[one]
            for other in range(other_score.size):
                total = own_pounds + other_pounds[other, 0]
                at = min(max(int((total - least) * scale), 0), bins - 1)
                if total <= most and own_score + other_score[other] > top[at]:
                    top[at] = own_score + other_score[other]
                    best[at, 0], best[at, 1] = one, other
        return best
    for one in range(score.size):
        for other in range(other_score.size):
            at = 0
            for kind in range(floor.size):
                total = pounds[one, kind] + other_pounds[other, kind]
                if total > ceiling[kind]:
                    at = -1
                    break
                at = at * bins + min(max(int((total - floor[kind]) * per_pound[kind]), 0), bins - 1)
            if at >= 0 and score[one] + other_score[other] > top[at]:
                top[at] = score[one] + other_score[other]
                best[at, 0], best[at, 1] = one, other
    return best


def best(
    groups: Sequence[Items], limits: Floats, floors: Sequence[Floats] = (), bins: int | None = None
) -> Ints | None:
    """Pick each group's option for the best total score, or return None if none meet the limits.

    Args:
        groups: Each group's options.
        limits: By kind of pounds, the most that the total may be.
        floors: Lower bounds of the same shape. The first that any combination reaches is kept to.
        bins: How many along each kind of pounds, if not the usual.
    """
    found = combinations(groups, limits, bins)
    if not found.score.size:
        return None
    close = next(
        (f for f in floors if _reach(found.pounds, f).any()), np.full(limits.size, -np.inf)
    )
    picks = found.picks[
        :, np.where(_reach(found.pounds, close), found.score, -np.inf).argmax()
    ].copy()
    # Binning may have left a few pounds unused. Offer them to each group in turn.
    for index, group in enumerate(groups):
        taken = [each.pounds[:, pick] for each, pick in zip(groups, picks, strict=True)]
        totals = group.pounds + (sum(taken) - taken[index])[:, None]
        allowed = (totals <= limits[:, None]).all(axis=0) & _reach(totals, close)
        score = np.where(allowed, group.score, -np.inf)
        if score.max() > group.score[picks[index]]:
            picks[index] = score.argmax()
    return np.asarray(picks)


def _reach(pounds: Floats, close: Floats) -> Bools:
    return np.asarray((pounds >= close[:, None]).all(axis=0))


def frontier(pounds: Floats, score: Floats) -> Ints:
    """Return the positions of the points that nothing as light outscores, lightest first."""
    order = np.lexsort((-score, pounds))
    record = np.maximum.accumulate(score[order])
    return order[np.diff(record, prepend=-np.inf) > 0]


def thinned_frontier(pounds: Floats, score: Floats) -> Ints:
    """Return the positions of enough points of the `frontier` to draw it, evenly spaced."""
    best = frontier(pounds, score)
    evenly = np.linspace(0, best.size - 1, min(best.size, _FRONTIER_POINTS))
    return np.asarray(best[np.unique(evenly.round()).astype(int)])
