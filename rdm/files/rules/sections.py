"""What a title, or a line of its own, says of the rules under it."""

from dataclasses import dataclass, field

from rdm.errors import InputError
from rdm.files.rules.printed_cells import NamesInPrint, Places
from rdm.utils.formatting import quoted


@dataclass
class Section:
    """Each of `species`, `places` and `modes` holds until another line names one."""

    names: NamesInPrint
    species: str = ""
    places: Places | None = None
    modes: list[str] = field(default_factory=list)
    unclear: str = ""  # the line that may have started something else
    _rows: dict[str, int] = field(default_factory=dict)  # those that said nothing else

    def read(self, number: int, text: str, is_title: bool) -> None:
        """A title may have other words. Among the rules, a line with any could mean anything."""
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
