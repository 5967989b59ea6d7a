"""Read a table whose headings are not ours, once its owner has said which column is which."""

from collections.abc import Mapping

from rdm.errors import InputError
from rdm.files.sources import Upload
from rdm.files.tables.headers import has_names
from rdm.files.tables.reader import Column, OpenTable
from rdm.utils.formatting import quoted
from rdm.utils.spelling import spelling_key


def _names_by_spelling(columns: Mapping[str, Column]) -> dict[str, str]:
    return {spelling_key(each): name for name, c in columns.items() for each in (name, *c.aliases)}


def headings_in(file: Upload, columns: Mapping[str, Column]) -> list[str]:
    """List a table's headings: the row that names the columns, or else the one with most words."""
    known, needed = (
        has_names(_names_by_spelling(columns)),
        sum(c.required for c in columns.values()),
    )

    def score(row: list[str]) -> int:
        if known(row) >= needed:
            return 1_000_000 + known(row)
        return known(row) + sum(any(map(str.isalpha, cell)) for cell in row)

    return list(dict.fromkeys(filter(None, OpenTable(file).header(score).headings)))


def recognised(headings: list[str], columns: Mapping[str, Column]) -> dict[str, str]:
    """Match columns, by name, to the headings that a reader would find with no help."""
    names = _names_by_spelling(columns)
    return {names[key]: each for each in reversed(headings) if (key := spelling_key(each)) in names}


def with_columns(
    file: Upload, headings: list[str], columns: Mapping[str, Column], picked: Mapping[str, str]
) -> Upload:
    """Return a file that is read with `picked` headings, given by our names for their columns.

    Any other heading that would be taken for one of the `columns` is set aside.
    """
    names = _names_by_spelling(columns)
    renamed = {each: f"{each} (not picked)" for each in headings if spelling_key(each) in names}
    for name, heading in picked.items():
        if list(picked.values()).count(heading) > 1:
            raise InputError(f"the column {quoted(heading)} is picked twice")
        renamed[heading] = heading if names.get(spelling_key(heading)) == name else name
    changes = tuple((old, new) for old, new in renamed.items() if old != new)
    return file._replace(renamed=changes)
