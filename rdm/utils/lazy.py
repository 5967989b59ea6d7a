"""A mapping whose values are worked out when they are first asked for."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TypeVar

_Value = TypeVar("_Value")


class Lazy(Mapping[str, _Value]):
    def __init__(self, keys: Sequence[str], work_out: Callable[[str], _Value]) -> None:
        self._keys, self._work_out, self._known = keys, work_out, dict[str, _Value]()

    def __getitem__(self, key: str) -> _Value:
        if key not in self._keys:
            raise KeyError(key)
        if key not in self._known:
            self._known[key] = self._work_out(key)
        return self._known[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)

    def __reduce__(self) -> tuple[type[dict[str, _Value]], tuple[dict[str, _Value]]]:
        """Pickle the values, since the function may not go to another process."""
        return dict, (dict(self),)
