"""Match a name however it was typed: in any letter case, by its label or by an alias."""

import re
from collections.abc import Iterable, Mapping
from unicodedata import normalize

from rdm.errors import unknown


def spelling_key(text: str) -> str:
    """Reduce a name to a form that ignores its case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "_", normalize("NFKC", text).casefold()).strip("_")


class Spellings:
    """The names of one kind of thing, each with the other ways in which it may be written."""

    def __init__(self, kind: str, aliases: Mapping[str, Iterable[str]]) -> None:
        self._kind, self._names = kind, tuple(aliases)
        self._by_key = {spelling_key(name): name for name in aliases}
        for name, others in aliases.items():
            for other in others:
                self._by_key.setdefault(spelling_key(other), name)

    def resolve(self, text: object) -> str:
        """Return the name that some text stands for, or raise `InputError` if there is none."""
        if isinstance(text, str):
            name = text if text in self._names else self._by_key.get(spelling_key(text))
            if name is not None:
                return name
        raise unknown(self._kind, text, self._names)
