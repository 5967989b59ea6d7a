"""Read names, titles and sizes as agencies print them: "DE, MD and VA", 17" to <22"."""

import difflib
import math
import re
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from rdm.errors import InputError, unknown
from rdm.files.tables import cells
from rdm.files.tables.cells import Mark
from rdm.fishery.description import Description, Named
from rdm.regulations.rows import ALL
from rdm.utils.formatting import quoted
from rdm.utils.paths import STATES
from rdm.utils.spelling import spelling_key

FOOTNOTE_MARK = re.compile(r"[*†‡§¶¹²³⁰⁴-⁹ᵃᵇᶜᵈᵉ]+|\[\w{1,2}\]|\([a-h]\)")
_OTHER_WORDS = {
    "for_hire": ("party", "charter", "party charter", "headboat", "charter party"),
    "private": ("private rental", "private boat", "private vessel", "rental"),
    "shore": ("shore based", "shore mode"),
}
_BOATS = {"boat", "boats", "vessel", "vessels"}
_FILLER = {"and", "or", "only", "mode", "modes", "anglers", "other", *_BOATS}
_IN_A_TITLE = {
    *("table", "recreational", "measures", "regulations", "rules", "limits", "state", "fishing"),
    *("for", "of", "in", "the", "by", "summary", "proposed", "final", "season", "sheet"),
    *("saltwater", "marine", "size", "possession", "bag", "seasons", "current"),
}
_EVERY = ("all", "all_modes", "all_states", "coastwide", "statewide", "recreational", "all_sectors")
_AT_LEAST = re.compile(
    r"^(?:≥|>=|at least) ?|\+$| ?\(?\b(?:total length|tl|min(?:imum)?\.?|slot)(?!\w)\)?"
    r"| (?:or|and) (?:more|longer|larger|greater|over|up|above)$",
    re.IGNORECASE,
)
_SLOT = re.compile(r"(\d.*?) ?(?:[-–—]|to) ?(<|under|less than)? ?(\d(?!/).*)", re.IGNORECASE)


def unmarked(cell: str) -> str:
    """Remove a cell's footnote marks."""
    return FOOTNOTE_MARK.sub("", cell).strip()


class Places(NamedTuple):
    areas: list[str]
    modes: list[str]
    elsewhere: list[str]  # states that the fishery does not cover
    other_words: list[str]

    @property
    def names_a_state(self) -> bool:
        return bool(self.areas or self.elsewhere)


class NamesInPrint:
    def __init__(self, about: Description) -> None:
        self._about = about
        self._species = _spellings(about.species)
        self._modes = _spellings(about.modes)
        for name, others in _OTHER_WORDS.items():
            if name in self._modes:
                self._modes = {
                    spelling_key(each): self._modes[name] for each in others
                } | self._modes
        states = {spelling_key(each): s.code for s in STATES for each in (s.code, s.name)}
        self._words = {
            **{key: ("elsewhere", code) for key, code in states.items()},
            **{key: ("modes", name) for key, name in self._modes.items()},
            **{key: ("areas", name) for key, name in _spellings(about.areas).items()},
        }
        every = [key for key in _EVERY if key not in self._words]
        every += [key for key, (_, name) in self._words.items() if name == ALL]
        self._words |= dict.fromkeys(every, ("every", ALL))
        self._most_words = max(key.count("_") + 1 for key in self._words)

    def species_within(self, key: str) -> tuple[str, str]:
        """Return the one species that a spelling key names, or "", and the key's other words."""
        found, rest = set(), f"_{key}_"
        for spelling in sorted(self._species, key=len, reverse=True):
            if f"_{spelling}_" in rest:
                found.add(self._species[spelling])
                rest = rest.replace(f"_{spelling}_", "_")
        return (found.pop(), rest.strip("_")) if len(found) == 1 else ("", key)

    def species(self, cell: str) -> tuple[str, list[str]]:
        """Read the species and any modes in a cell such as "Scup (shore)"."""
        name, rest = self.species_within(spelling_key(cell))
        who = self.places(rest)
        if not name or who.other_words or who.names_a_state:
            raise unknown("species", cell, [each.name for each in self._about.species])
        return name, who.modes

    def is_another_species(self, cell: str) -> bool:
        """Say whether a name is too unlike the fishery's species to be a misspelling of one."""
        key = spelling_key(cell)
        is_alike = difflib.get_close_matches(key, self._species, cutoff=0.6)
        has_ours = any(
            f"_{word}_" in f"_{key}_" for each in self._species for word in each.split("_")[-1:]
        )
        return bool(re.search("[a-z]{3}", key)) and not (is_alike or has_ours)

    def title(self, text: str) -> tuple[str, Places]:
        """Read the species, areas and modes in a title, ignoring the words usual in titles."""
        species, rest = self.species_within(spelling_key(unmarked(text[:300])))
        found = self.places(rest)
        others = [
            word for word in found.other_words if word not in _IN_A_TITLE and not word.isdigit()
        ]
        return species, found._replace(other_words=others)

    def places(self, cell: str) -> Places:
        """Read the areas and modes in a cell, and collect its other words."""
        words = [word for word in spelling_key(cell[:300]).split("_") if word]
        is_by_boat, found = bool(_BOATS & set(words)), dict[str, list[str]]()
        while words:
            for count in range(min(len(words), self._most_words), 0, -1):
                if meaning := self._words.get("_".join(words[:count])):
                    found.setdefault(meaning[0], []).append(meaning[1])
                    break
            else:
                if words[0] not in _FILLER:
                    found.setdefault("other_words", []).append(words[0])
            del words[:count]
        if not found and not is_by_boat:  # only such words as "and"
            found["other_words"] = [word for word in spelling_key(cell).split("_") if word]
        if run := re.search(r"\b[A-Z]{2} ?[-–] ?[A-Z]{2}\b", cell):  # two states, or a run of them
            found.setdefault("other_words", []).append(run[0])
        if is_by_boat and "modes" not in found and "shore" in self._modes:
            found["modes"] = [m.name for m in self._about.modes if m.name != self._modes["shore"]]
        return Places(*(list(dict.fromkeys(found.get(name, ()))) for name in Places._fields))


def _spellings(items: tuple[Named, ...]) -> dict[str, str]:
    others = {
        spelling_key(each): item.name for item in items for each in (item.label, *item.aliases)
    }
    return others | {spelling_key(item.name): item.name for item in items}


class Sizes(NamedTuple):
    low: float
    high: float = math.inf
    top_is_unclear: bool = False  # whether a fish of exactly the upper size may be kept


def sizes(cell: str, unit: str, written_in: str, mark: Mark) -> Sizes:
    """Parse a minimum size or a slot limit, giving lengths in `unit`."""
    with suppress(InputError):
        return Sizes(cells.length(unit, 0.0, written_in)(cell, mark))
    plain = _AT_LEAST.sub("", cell[:300]).strip() or cell
    if not (slot := _SLOT.fullmatch(plain)):
        return Sizes(cells.length(unit, 0.0, written_in)(plain, mark))
    parse = cells.length(unit, 0.0, cells.unit_named(slot[3])[1] or written_in)
    low, high = parse(slot[1], mark), parse(slot[3], mark)
    if round(high % 1, 6) in (0.99, 0.999):  # as in 17 to 17.99
        return Sizes(low, math.ceil(high))
    return Sizes(low, high, top_is_unclear=not slot[2])


@dataclass
class Section:
    """The species, areas and modes that titles give to the rules under them, until others do."""

    names: NamesInPrint
    species: str = ""
    places: Places | None = None
    modes: list[str] = field(default_factory=list)
    unclear: str = ""  # the line that may have started something else
    _rows: dict[str, int] = field(default_factory=dict)  # those that said nothing else

    def read(self, number: int, text: str, is_title: bool) -> None:
        """Take in a line's names. Unknown words make the section unclear, except in a title."""
        species, found = self.names.title(text)
        if not is_title and (
            found.other_words or not (species or found.names_a_state or found.modes)
        ):
            self.species, self.places, self.modes = "", None, []
            self.unclear = f"row {number} ({quoted(text)})"
            return
        named = {
            "species": species,
            "places": found.names_a_state and not found.other_words,
            "modes": found.modes,
        }
        if named["species"] or named["places"] or found.modes:
            self.modes = found.modes
        self.species = species or self.species
        self.places = found if named["places"] else self.places
        for what in (what for what, given in named.items() if given):
            self._rows[what] = 0 if found.other_words else number

    def row_of(self, what: str) -> int:
        return self._rows.get(what, 0)

    def refuse_if_unclear(self, number: int, what: str) -> None:
        if self.unclear:
            raise InputError(
                f"row {number}: it names no {what}, and {self.unclear} is not one that this "
                "fishery has; remove that row, or name one under it"
            )
