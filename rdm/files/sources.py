"""Get a file's bytes from a path, an upload, a folder or a zip, within limits of size and kind."""

import codecs
import io
import zipfile
import zlib
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import NamedTuple, TypeAlias

import pandas as pd

from rdm.errors import InputError

MAX_BYTES = 100_000_000
MAX_UNPACKED_BYTES = 400_000_000
MAX_SHARED_BYTES = 20_000_000  # of a table, or an unpacked zip, sent to a shared copy
_MAX_MEMBERS = 500
ZIP_MARK = b"PK\x03\x04"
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


class Upload(NamedTuple):
    """A file that is in memory."""

    name: str
    content: bytes
    renamed: tuple[tuple[str, str], ...] = ()  # a table's headings, and what each is read as
    on_shared_copy: bool = False  # where visitors share the memory, so that limits are lower


class _SharedCopyFiles(dict[str, bytes]):
    """Files that were sent to a shared copy, by name."""


Source = Path | Upload
TableSource: TypeAlias = Source | pd.DataFrame
Folder = Path | Mapping[str, bytes]
"""A folder on disk, or files in memory by their bare names. The second cannot reach the disk."""


@contextmanager
def naming(source: TableSource | str) -> Iterator[None]:
    """Put the file's name in front of any input error raised inside."""
    try:
        yield
    except InputError as error:
        joint = ", " if str(error).startswith(("row ", "sheet ")) else ": "
        raise InputError(f"{name_of(source)}{joint}{error}") from None


def name_of(source: TableSource | str) -> str:
    """Return the name by which messages refer to a file or a DataFrame."""
    if isinstance(source, pd.DataFrame):
        return "the DataFrame"
    return source.name if isinstance(source, Upload) else str(source)


def _bare(name: str) -> str:
    return PurePosixPath(name.replace("\\", "/")).name


def has_file(folder: Folder, name: str) -> bool:
    """Say whether a folder holds a file of this name."""
    return (folder / name).is_file() if isinstance(folder, Path) else _bare(name) in folder


def file_in(folder: Folder, name: str) -> Source:
    """Return a folder's file by name. A folder in memory raises `InputError` if it has none."""
    if isinstance(folder, Path):
        return folder / name
    if not has_file(folder, name):
        raise InputError(f"{_bare(name)} is needed, but is not among the files given")
    is_shared = isinstance(folder, _SharedCopyFiles)
    return Upload(_bare(name), folder[_bare(name)], on_shared_copy=is_shared)


def is_on_shared_copy(source: TableSource) -> bool:
    """Say whether a file was sent to a shared copy of the dashboard."""
    return isinstance(source, Upload) and source.on_shared_copy


def over_the_limit(limit: str, on_shared_copy: bool) -> str:
    """Word a limit that a file is over, such as "20 MB", with advice if it is a shared copy's."""
    advice = " on a shared copy; a copy on your own computer takes more" if on_shared_copy else ""
    return f"over the limit of {limit}{advice}"


def read_bytes(source: Source) -> bytes:
    """Read a file, or raise `InputError` if it is unreadable or over `MAX_BYTES`."""
    try:
        size = len(source.content) if isinstance(source, Upload) else source.stat().st_size
        if size > MAX_BYTES:
            raise InputError(f"the file is over the limit of {MAX_BYTES // 1_000_000} MB")
        return source.content if isinstance(source, Upload) else source.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror})") from None


def read_text(source: Source) -> str:
    """Read a file as text, in any encoding that `decoded` knows."""
    return decoded(read_bytes(source))


def decoded(raw: bytes) -> str:
    """Decode text as UTF-8, UTF-16 or, failing both, Windows-1252."""
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif b"\0" in raw[:4]:
        encodings = ["utf-16-be" if raw[0] == 0 else "utf-16-le"]
    else:
        encodings = ["utf-8-sig", "cp1252"]
    for encoding in encodings:
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.rstrip("\x1a")
    raise InputError("this is not a text file; save it in UTF-8")


@contextmanager
def archive(raw: bytes, on_shared_copy: bool = False) -> Iterator[zipfile.ZipFile]:
    """Open a zip or a workbook, unless it would unpack to too many bytes."""
    most = MAX_SHARED_BYTES if on_shared_copy else MAX_UNPACKED_BYTES
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as opened:
            if sum(member.file_size for member in opened.infolist()) > most:
                limit = over_the_limit(f"{most // 1_000_000} MB", on_shared_copy)
                raise InputError(f"it unpacks to {limit}")
            yield opened
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError):
        raise InputError("it is damaged, cut off or locked with a password") from None


def gathered(sources: Iterable[Source]) -> dict[str, bytes]:
    """Read files into a dictionary by their bare names, unpacking any zip among them."""
    sources = list(sources)
    files = _SharedCopyFiles() if any(map(is_on_shared_copy, sources)) else dict[str, bytes]()
    for source in sources:
        with naming(source):
            found = [(source.name, read_bytes(source))]
            if source.name.lower().endswith(".zip"):
                with archive(found[0][1], is_on_shared_copy(source)) as opened:
                    names = [name for name in opened.namelist() if not name.endswith("/")]
                    if len(names) > _MAX_MEMBERS:
                        raise InputError(f"it holds over the limit of {_MAX_MEMBERS} files")
                    found = [(n, opened.read(n)) for n in names if not _bare(n).startswith(".")]
            for name, content in found:
                if files.setdefault(_bare(name), content) != content:
                    raise InputError(f"two different files are both named {_bare(name)}")
    return files


def zipped(files: Mapping[str, bytes]) -> bytes:
    """Pack files, given by name, into a zip."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as packed:
        for name, each in files.items():
            member = zipfile.ZipInfo(name)
            member.external_attr = 0o644 << 16
            packed.writestr(member, each, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def refuse_other_kinds(raw: bytes) -> None:
    """Raise `InputError` if a file's first bytes show a PDF, a picture or another non-table."""
    for mark, kind in _KINDS.items():
        if raw.startswith(mark):
            raise InputError(f"this is {kind}, not a table that can be read; {_ADVICE}")


def not_a_workbook(members: Collection[str]) -> InputError:
    """Return the error for a zip that is no workbook, naming what its members show it to be."""
    kind = next((kind for name, kind in _ZIPPED_KINDS.items() if name in members), "an archive")
    return InputError(f"this is {kind}, not a table that can be read; {_ADVICE}")
