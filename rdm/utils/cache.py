"""The cache of large results, under one budget in bytes for the whole process.

Each engine holds its own results, so they are freed with it, as when a visitor's own fishery is
closed. When the budget is full, the result that was used longest ago goes, whoever holds it.
"""

import sys
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, is_dataclass
from functools import wraps
from threading import Lock
from typing import Any, TypeVar, cast
from weakref import WeakValueDictionary, ref

import numpy as np
import pandas as pd
from cachetools import LRUCache

from rdm.utils.progress import Progress

BUDGET_BYTES = 400_000_000
_KEY_BYTES = 4_000  # an allowance for each key, which usually holds a set of rules

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Value = TypeVar("_Value")


@dataclass(frozen=True, eq=False)
class _Charge:
    """One result's part of the budget. It does not keep that result alive."""

    cache: "ref[Cache]"
    key: Hashable
    size_bytes: int


class _Budget(LRUCache[_Charge, _Charge]):
    def popitem(self) -> tuple[_Charge, _Charge]:
        charge, _ = item = super().popitem()
        if cache := charge.cache():
            del cache._results[charge.key]
        return item


_budget = _Budget(BUDGET_BYTES, getsizeof=lambda charge: charge.size_bytes)
_lock = Lock()


class Cache:
    """One engine's results, by key. Threads may share it.

    Args:
        shared: Classes whose objects many results refer to, so that no result is charged for them.
    """

    def __init__(self, shared: tuple[type, ...] = ()) -> None:
        self._shared = shared
        self._results: dict[Hashable, tuple[Any, _Charge]] = {}
        self._in_progress = WeakValueDictionary[Hashable, Any]()

    def get(self, key: Hashable, otherwise: Any = None) -> Any:
        """Return the result that is kept under this key, or else `otherwise`."""
        with _lock:
            if (found := self._results.get(key)) is None:
                return otherwise
            _budget.get(found[1])  # which marks it as just used
            return found[0]

    def clear(self) -> None:
        """Drop every result, as a benchmark does to time work from nothing."""
        with _lock:
            while self._results:
                del _budget[self._results.popitem()[1][1]]

    def keep(self, key: Hashable, result: _Value) -> _Value:
        """Keep a result, unless it is larger than the whole budget, and return it."""
        charge = _Charge(ref(self), key, _KEY_BYTES + _size_in_bytes(result, self._shared))
        with _lock:
            if key not in self._results and charge.size_bytes <= _budget.maxsize:
                _budget[charge] = charge
                self._results[key] = result, charge
        return result

    def get_or_work_out(self, key: Hashable, work_out: Callable[[], _Value]) -> _Value:
        """Return a kept result. Of threads that want the same new one, only one works it out."""
        if (found := self.get(key, work_out)) is work_out:
            with _lock:
                turn = self._in_progress.setdefault(key, Lock())
            with turn:
                if (found := self.get(key, work_out)) is work_out:
                    found = self.keep(key, work_out())
        return cast(_Value, found)


def cached(function: _Function) -> _Function:
    """Keep a function's results in the `cache` of its first argument, which is an engine.

    The other arguments are the key, and must be given by position. A `progress` keyword is passed
    on, and is no part of the key.
    """

    @wraps(function)
    def from_cache(engine: Any, *arguments: Hashable, progress: Progress | None = None) -> Any:
        keywords = {"progress": progress} if progress else {}
        return engine.cache.get_or_work_out(
            (function, *arguments), lambda: function(engine, *arguments, **keywords)
        )

    return cast(_Function, from_cache)


def _size_in_bytes(result: object, shared: tuple[type, ...]) -> int:
    """Estimate the memory held by arrays, tables and text, within containers and dataclasses."""
    total, waiting, seen = 0, [result], set()
    while waiting:
        each = waiting.pop()
        if id(each) in seen or isinstance(each, shared):
            continue
        seen.add(id(each))
        if isinstance(each, np.ndarray):
            total += each.nbytes
        elif isinstance(each, pd.DataFrame):
            total += int(each.memory_usage().sum())
        else:
            total += sys.getsizeof(each)
            if isinstance(each, Mapping):
                waiting += each.values()
            elif isinstance(each, list | tuple):
                waiting += each
            elif is_dataclass(each):
                waiting += vars(each).values()
    return total
