"""The ways in which agencies print the names of states, modes and species."""

import csv
import re
from collections.abc import Iterable, Iterator
from difflib import SequenceMatcher, get_close_matches

from rdm.errors import unknown
from rdm.fishery.description import Description, Named
from rdm.utils.paths import DATA, STATES, State
from rdm.utils.spelling import spelling_key

_MODES = {
    "for_hire": (
        "party",
        "charter",
        "party charter",
        "headboat",
        "charter party",
        "party boat",
        "charter boat",
    ),
    "private": (
        "private rental",
        "private boat",
        "private vessel",
        "rental",
        "private rental boat",
    ),
    "shore": ("shore based", "shore mode"),
}
_LONGEST_NAME = 200  # characters
_ALIKE = 0.6  # difflib's ratio, from which one name may be a misspelling of another


def state_spellings(state: State) -> list[str]:
    """List the ways to print a state's name, such as NY, N.Y., New York and New York State."""
    name, dotted = state.name, ".".join(state.code)
    titles = (f"{name} State", f"State of {name}", f"Commonwealth of {name}")
    return [state.code, name, dotted, *titles, *filter(None, [state.abbreviation])]


def areas(about: Description) -> list[Named]:
    """Return a fishery's areas. One that is a state gains the state's spellings as aliases."""
    return _with_aliases(about.areas, {state.name: state_spellings(state) for state in STATES})


def modes(about: Description) -> list[Named]:
    """Return a fishery's modes, with agencies' words for them as further aliases."""
    return _with_aliases(about.modes, {name: [name, *others] for name, others in _MODES.items()})


def _with_aliases(items: Iterable[Named], known: dict[str, list[str]]) -> list[Named]:
    """Add the spellings of each known name that an item has, less those that are already taken."""
    items = list(items)
    taken, extended = spellings(items), []
    for item in items:
        more = [
            spelling
            for name, others in known.items()
            if taken.get(spelling_key(name)) == item.name or item.name.upper() == others[0]
            for spelling in others
            if spelling_key(spelling) not in taken
        ]
        extended.append(item.model_copy(update={"aliases": (*item.aliases, *more)}))
    return extended


def spellings(items: Iterable[Named]) -> dict[str, str]:
    """Map the spelling key of each name, label and alias to the name. A name beats an alias."""
    items = list(items)
    others = {
        spelling_key(each): item.name for item in items for each in (item.label, *item.aliases)
    }
    return others | {spelling_key(item.name): item.name for item in items}


def _forms(names: Iterable[str]) -> Iterator[str]:
    """Yield the keys of a fish's names: also inverted as in an index, plural, or closed up."""
    for key in map(spelling_key, names):
        for form in (key, re.sub("y$", "ie", key) + "s", f"{key}es"):
            words = form.split("_")
            for at in range(len(words)):
                yield "_".join(words[at:] + words[:at])
                yield "_".join(words[:at]) + "_".join(words[at:])


def _known_fish() -> Iterator[tuple[list[str], set[str]]]:
    """Yield the keys of each listed fish's names, its usual name first, and all their forms."""
    with (DATA / "fish-names.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(line for line in file if not line.startswith("#")):
            genus, epithet = row["latin"].split()
            names = [row["name"], *filter(None, row["other_names"].split(";"))]
            latin = [spelling_key(f"{each} {epithet}") for each in (genus, genus[0])]
            yield [*map(spelling_key, names), *latin], {*_forms(names), *latin}


_FISH = list(_known_fish())


class SpeciesNames:
    """A fishery's species by any printed name, such as "Flounder, Summer" or the Latin."""

    def __init__(self, about: Description) -> None:
        self._names = [each.name for each in about.species]
        self._own = own = spellings(about.species)
        self._keys = {form: name for key, name in own.items() for form in _forms([key])}
        self._others: set[str] = set()
        for keys, forms in _FISH:
            ours = {own[key] for key in keys if key in own}
            if len(ours) == 1:
                self._keys = dict.fromkeys(sorted(forms), ours.pop()) | self._keys
            elif not any(f"_{name}_" in f"_{keys[0]}_" for name in self._names):
                self._others.update(forms)
        self._keys |= own
        self._others -= self._keys.keys()
        self._longest_first = sorted([*self._keys, *sorted(self._others)], key=len, reverse=True)

    def split(self, key: str) -> tuple[set[str], str]:
        """Return the species that a key names ("" for another fishery's) and its other words."""
        found, rest = set(), f"_{key}_"
        for spelling in self._longest_first:
            if spelling in rest and f"_{spelling}_" in rest:
                found.add(self._keys.get(spelling, ""))
                rest = rest.replace(f"_{spelling}_", "_")
        return found, rest.strip("_")

    def within(self, key: str) -> tuple[str, str]:
        """Return the one species that a spelling key names, or "", and the key's other words."""
        found, rest = self.split(key)
        return (found.pop(), rest) if len(found) == 1 and "" not in found else ("", key)

    def resolve(self, cell: str) -> str:
        """Return the name of the species that a cell stands for, or raise `InputError`."""
        name, rest = (cell, "") if cell in self._names else self.within(spelling_key(cell))
        if not name or rest:
            raise unknown("species", cell, self._names)
        return name

    def is_a_known_other(self, cell: str) -> bool:
        """Say whether a cell names a fish that we know of, and none of the fishery's."""
        return self.split(spelling_key(cell[:_LONGEST_NAME]))[0] == {""}

    def is_another(self, cell: str) -> bool:
        """Say whether a name is another fish's, and not a misspelling of one of the fishery's."""
        key = spelling_key(cell[:_LONGEST_NAME])
        if found := self.split(key)[0]:
            return found == {""}
        if not re.search("[a-z]{3}", key) or re.search(r"\d|^all_", key):
            return False
        words = key.split("_")
        if kin := [own.split("_") for own in self._own if own.split("_")[-1] in words]:
            # Peacock bass is another fish, but "Blk bass" and "Bass" may be black sea bass.
            mine, theirs = words[:-1], [word for each in kin for word in each[:-1]]
            is_qualified = bool(mine) and all(each[-1] == words[-1] for each in kin)
            return is_qualified and not any(_is_like(a, b) for a in mine for b in theirs)
        return not get_close_matches(key, self._own, cutoff=_ALIKE)


def _is_like(word: str, ours: str) -> bool:
    """Say whether a word may be one of ours, misspelt or abbreviated."""
    is_abbreviation = word[0] == ours[0] and bool(re.match(".*".join(word[:8]), ours))
    return is_abbreviation or SequenceMatcher(None, word, ours).ratio() >= _ALIKE
