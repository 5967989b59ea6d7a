"""Read names, titles and sizes as agencies print them: "DE, MD and VA", 17" to <22"."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from rdm.errors import InputError, unknown
from rdm.files.tables import cells, names
from rdm.files.tables.cells import Mark
from rdm.fishery.description import Description
from rdm.regulations.rows import ALL
from rdm.utils.formatting import quoted
from rdm.utils.paths import STATES
from rdm.utils.spelling import spelling_key

NUMBERED_MARK = re.compile(r"\((?:(?:see )?(?:foot)?notes? )?1?\d(?:, ?1?\d)*\)", re.IGNORECASE)
FOOTNOTE_MARK = re.compile(
    r"[*†‡§¶¹²³⁰⁴-⁹ᵃᵇᶜᵈᵉ]+|\[\w{1,2}(?:, ?\w{1,2})*\]|\([a-h](?:, ?[a-h])*\)"
    rf"|(?<!\S)[1-9a-h]/(?!\S)|(?i:{NUMBERED_MARK.pattern})"
)
_BOATS = {"boat", "boats", "vessel", "vessels"}
_FILLER = {"and", "or", "only", "mode", "modes", "anglers", "other", *_BOATS}
_IN_A_TITLE = {
    *("table", "recreational", "measures", "regulations", "rules", "limits", "state", "fishing"),
    *("for", "of", "in", "the", "by", "summary", "proposed", "final", "season", "sheet"),
    *("saltwater", "marine", "size", "possession", "bag", "seasons", "current"),
}
_EVERY = ("all", "all_modes", "all_states", "coastwide", "statewide", "recreational", "all_sectors")
_AT_LEAST = re.compile(
    r"^(?:≥|>=|at least) ?|\+$"
    r"| ?\(?\b(?:total length|tl|min(?:imum)?\.?(?: size| length)?|slot)(?!\w)\)?"
    r"| (?:or|and) (?:more|longer|larger|greater|over|up|above)$",
    re.IGNORECASE,
)
_MAXIMUM = re.compile(
    r"[ ,;/]*max(?:imum)?\.?(?: size| length)?:? ?(?=\d)|[,;/] ?(?=[^,;/]+ max(?:imum)?\.?$)"
    r"(?<!\d[,/])",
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
    """Reads a fishery's species, areas and modes from the cells and titles of a printed table."""

    def __init__(self, about: Description) -> None:
        self._about = about
        self.of_species = names.SpeciesNames(about)
        self._modes = names.spellings(names.modes(about))
        self._states = {
            spelling_key(each): at
            for at, state in enumerate(STATES)
            for each in names.state_spellings(state)
        }
        self._words = {
            **{key: ("elsewhere", STATES[at].code) for key, at in self._states.items()},
            **{key: ("modes", name) for key, name in self._modes.items()},
            **{key: ("areas", name) for key, name in names.spellings(names.areas(about)).items()},
        }
        every = [key for key in _EVERY if key not in self._words]
        every += [key for key, (_, name) in self._words.items() if name == ALL]
        self._words |= dict.fromkeys(every, ("every", ALL))
        self._most_words = max(key.count("_") + 1 for key in self._words)

    def species(self, cell: str) -> tuple[str, list[str]]:
        """Read the species and any modes in a cell such as "Scup (shore)"."""
        name, rest = self.of_species.within(spelling_key(cell))
        who = self.places(rest)
        if not name or who.other_words or who.names_a_state:
            raise unknown("species", cell, [each.name for each in self._about.species])
        return name, who.modes

    def is_title_of_another_fish(self, text: str) -> bool:
        """Say whether a line names a fish of another fishery, and otherwise only places."""
        found, rest = self.of_species.split(spelling_key(unmarked(text[:300])))
        return found == {""} and not self.title(rest)[1].other_words

    def title(self, text: str) -> tuple[str, Places]:
        """Read the species, areas and modes in a title, ignoring the words usual in titles."""
        species, rest = self.of_species.within(spelling_key(unmarked(text[:300])))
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
        ends = [self._states.get(spelling_key(part)) for part in re.split("[-–—]", cell[:300])]
        if not run and any(
            a is not None and b is not None and abs(a - b) > 1 for a, b in pairwise(ends)
        ):
            found.setdefault("other_words", []).append("-")  # as in Mass.-N.Y.
        if is_by_boat and "modes" not in found and "shore" in self._modes:
            found["modes"] = [m.name for m in self._about.modes if m.name != self._modes["shore"]]
        return Places(*(list(dict.fromkeys(found.get(name, ()))) for name in Places._fields))


class Sizes(NamedTuple):
    low: float
    high: float = math.inf
    top_is_unclear: bool = False  # whether a fish of exactly the upper size may be kept


def sizes(cell: str, unit: str, written_in: str, mark: Mark) -> Sizes:
    """Parse a minimum size or a slot limit, giving lengths in `unit`."""
    with suppress(InputError):
        return Sizes(cells.length(unit, 0.0, written_in)(cell, mark))
    plain = _AT_LEAST.sub("", cell[:300]).strip() or cell
    if (top := _MAXIMUM.search(plain)) and top.start():  # as in "16, max 22"
        plain = f"{plain[: top.start()]} to {plain[top.end() :]}"
        plain = re.sub(r"(?i) max(?:imum)?\.?$", "", plain)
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
    other_species: str = ""  # the line that named a fish of another fishery
    places: Places | None = None
    modes: list[str] = field(default_factory=list)
    unclear: str = ""  # the line that may have started something else
    _rows: dict[str, int] = field(default_factory=dict)  # those that said nothing else
    _has_one_species: bool = False  # by the table's title

    def read(self, number: int, text: str, is_title: bool) -> None:
        """Take in a line's names. Unknown words make the section unclear, except in a title."""
        species, found = self.names.title(text)
        if self.names.is_title_of_another_fish(text) and (is_title or not self._has_one_species):
            self.species, self.other_species = "", text
            return
        if not is_title and (
            found.other_words or not (species or found.names_a_state or found.modes)
        ):
            self.species, self.other_species, self.places, self.modes = "", "", None, []
            self.unclear = f"row {number} ({quoted(text)})"
            return
        named = {
            "species": species,
            "places": found.names_a_state and not found.other_words,
            "modes": found.modes,
        }
        if named["species"] or named["places"] or found.modes:
            self.modes = found.modes
        if species:
            self.species, self.other_species, self._has_one_species = species, "", is_title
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
