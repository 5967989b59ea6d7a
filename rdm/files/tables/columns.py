"""The columns that hold a fishery's own names, shared by every table."""

from dataclasses import replace

from rdm.files.tables import cells, names
from rdm.files.tables.reader import Column
from rdm.fishery.description import Description
from rdm.regulations.rows import ALL


def area(about: Description, or_all: bool = False) -> Column:
    """Return the column of areas, which a fishery of one area may leave out."""
    noun, areas = about.area_noun, names.areas(about)
    column = Column(
        cells.one_of(noun, (*areas, ALL) if or_all else areas),
        aliases=tuple({"state", noun} - {"area"}),
    )
    if len(about.areas) == 1:
        return replace(column, may_be_left_out=True, if_left_out=about.areas[0].name)
    return column


def mode(about: Description, or_all: bool = False) -> Column:
    """Return the column of modes, which is optional with `or_all` or if there is only one mode."""
    modes = names.modes(about)
    parse = cells.one_of("mode", (*modes, ALL) if or_all else modes)
    if or_all or len(about.modes) == 1:
        return Column(parse, default=ALL if or_all else about.modes[0].name)
    return Column(parse)


def species(about: Description) -> Column:
    """Return the column of species. A row for a well-known fish of another fishery is left out."""
    known = names.SpeciesNames(about)
    return Column(lambda cell, _: known.resolve(cell), is_not_ours=known.is_a_known_other)


def optional_mode(about: Description) -> Column:
    """Return the column of modes, by default "all", for a table that had none in format 1."""
    return replace(mode(about, or_all=True), since_format=2)


def area_or_whole(about: Description) -> Column:
    """Return a column of areas in which a blank, or no column at all, means "all"."""
    return replace(area(about, or_all=True), default=ALL, if_left_out="")
