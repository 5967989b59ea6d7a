"""Files that are given in place of a table, told by their first bytes."""

from collections.abc import Collection

from rdm.errors import InputError

_ADVICE = "save the table as CSV or .xlsx"
_KINDS = {
    b"%PDF": "a PDF",
    b"\xd0\xcf\x11\xe0": "an old or a locked Excel or Word file",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"GIF8": "a picture",
    b"{\\rtf": "a text document",
    b"\x1f\x8b": "a gzipped file",
    b"SQLite format": "a database",
    b"<stata_dta>": "a Stata file",
    b"PAR1": "a Parquet file",
    b'{"': "JSON, as a workshop is",
    b"{\n": "JSON, as a workshop is",
    b"{\r\n": "JSON, as a workshop is",
}
_ZIPPED_KINDS = {
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a PowerPoint file",
    "content.xml": "an OpenDocument file",
    "xl/workbook.bin": "a binary Excel file",
    "Index/Document.iwa": "a Numbers file",
}


def refuse_other_kinds(raw: bytes) -> None:
    for mark, kind in _KINDS.items():
        if raw.startswith(mark):
            raise InputError(f"this is {kind}, not a table that can be read; {_ADVICE}")


def not_a_workbook(members: Collection[str]) -> InputError:
    kind = next((kind for name, kind in _ZIPPED_KINDS.items() if name in members), "an archive")
    return InputError(f"this is {kind}, not a table that can be read; {_ADVICE}")
