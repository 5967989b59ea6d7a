"""Place each point's label beside it, clear of the other points and labels."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from rdm.utils.arrays import ratio

# In pixels, roughly: a narrow plot, a line of text, a letter, a marker and the longest label.
_WIDTH, _HEIGHT, _LINE, _LETTER, _REACH, LONGEST = 520, 220, 14, 6.5, 7, 190
_Box = tuple[float, float, float, float]  # left, right, top, bottom


def labelled(points: Sequence[dict[str, Any]], line: pd.DataFrame | None = None) -> pd.DataFrame:
    """Tabulate points (`name`, `x`, `y`) with a `label` placed for each, and then any `line`.

    A label's `side` is −1 for left, 0 or 1, and its `drop` is in pixels.
    """
    frame = pd.DataFrame(points)
    names = frame.get("label", frame.name).groupby([frame.x.round(), frame.y.round()])
    frame["label"] = names.transform(lambda same: " = ".join(sorted(same, key=len))).where(
        names.cumcount() == 0, ""
    )
    whole = pd.concat([frame, line]) if line is not None else frame
    x, y = (ratio(frame[k] - whole[k].min(), whole[k].max() - whole[k].min(), 0.5) for k in "xy")
    spots = list(zip(_WIDTH * x, _HEIGHT * (1 - y), strict=True))
    taken = [(x - _REACH, x + _REACH, y - _REACH, y + _REACH) for x, y in spots]
    places = [_place(*spot, label, taken) for spot, label in zip(spots, frame.label, strict=True)]
    frame[["side", "drop"]] = places
    return pd.concat([frame, line], ignore_index=True) if line is not None else frame


def _place(x: float, y: float, label: str, taken: list[_Box]) -> tuple[int, int]:
    """Return the side and drop of a label's nearest free place, and add its box to `taken`."""
    width, inward = min(_LETTER * len(label), LONGEST), -1 if x > 0.6 * _WIDTH else 1
    tries = [(inward, 0), (-inward, 0), (0, -_LINE - 2), (0, _LINE + 2)]
    tries += [(side, way * _LINE * n) for n in range(1, 6) for way in (1, -1) for side in (-1, 1)]

    def box(side: int, drop: int) -> _Box:
        middle = x + side * (_REACH + 4 + width / 2)
        return middle - width / 2, middle + width / 2, y + drop - _LINE / 2, y + drop + _LINE / 2

    def clashes(place: tuple[int, int]) -> int:
        left, right, top, bottom = box(*place)
        lefts, rights, tops, bottoms = np.transpose(taken)
        over = (left < rights) & (lefts < right) & (top < bottoms) & (tops < bottom)
        return int(over.sum()) + 9 * int(left < -60 or right > _WIDTH + 20)

    best = min(tries, key=clashes)
    if label:
        taken.append(box(*best))
    return best
