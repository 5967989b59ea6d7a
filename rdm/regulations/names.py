"""The names and the unit in which one fishery's rules are written."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Protocol

from rdm.utils.formatting import listed
from rdm.utils.spelling import Spellings

_MOST_AREAS_LISTED = 3


class Labelled(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def label(self) -> str: ...
    @property
    def aliases(self) -> tuple[str, ...]: ...


class Names:
    """A fishery's areas, modes and species. A `kind` is "area", "mode" or "species"."""

    def __init__(
        self, by_kind: Mapping[str, Sequence[Labelled]], area_noun: str, length_unit: str
    ) -> None:
        self.area_noun, self.length_unit = area_noun, length_unit
        self._labels = {
            kind: {item.name: item.label for item in items} for kind, items in by_kind.items()
        }
        self._spellings = {
            kind: Spellings(kind, {item.name: (item.label, *item.aliases) for item in items})
            for kind, items in by_kind.items()
        }

    def of(self, kind: str) -> list[str]:
        """List the names of one kind, in the fishery's order."""
        return list(self._labels[kind])

    def resolve(self, kind: str, text: object) -> str:
        """Return the name that a name, a label or an alias stands for, in any letter case."""
        return self._spellings[kind].resolve(text)

    def label(self, kind: str, name: str) -> str:
        """Return the label that people see for an area, a mode or a species."""
        return self._labels[kind][name]

    def area_and_mode(self, area: str, mode: str) -> str:
        """Label an area and mode, less "all" and whichever the fishery has only one of."""
        if len(self._labels["mode"]) == 1 or mode not in self._labels["mode"]:
            return self.label("area", area)
        if len(self._labels["area"]) == 1:
            return self.label("mode", mode)
        return f"{self.label('area', area)}, {self.label('mode', mode)}"

    def areas_in_words(self, areas: Iterable[str]) -> str:
        """Name a few areas, or count many: "Delaware and Maryland", or "5 states"."""
        distinct = list(dict.fromkeys(areas))
        if len(distinct) > _MOST_AREAS_LISTED:
            return f"{len(distinct)} {self.area_noun}s"
        return listed([self.label("area", area) for area in distinct])
