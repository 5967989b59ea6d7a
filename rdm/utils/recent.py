"""A cache that is filled from outside, for work that is done many answers at a time."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from threading import Lock
from typing import Generic, TypeVar

_Value = TypeVar("_Value")


class Recent(Generic[_Value]):
    """Keeps the values last used, until their sizes add up to `most`. Threads may share it."""

    def __init__(self, most: int, size: Callable[[_Value], int] = lambda _: 1) -> None:
        self._values: OrderedDict[Hashable, _Value] = OrderedDict()
        self._room, self._size, self._lock = most, size, Lock()

    def get(self, key: Hashable) -> _Value | None:
        with self._lock:
            if (value := self._values.get(key)) is not None:
                self._values.move_to_end(key)
            return value

    def keep(self, key: Hashable, value: _Value) -> _Value:
        with self._lock:
            if key not in self._values:
                self._values[key] = value
                self._room -= self._size(value)
            while self._room < 0:
                self._room += self._size(self._values.popitem(last=False)[1])
        return value
