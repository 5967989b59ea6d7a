"""Find the survey's files among downloads: loose, gzipped or zipped, in any letter case."""

import gzip
import io
import re
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple, cast

from rdm.errors import InputError
from rdm.files.sources import Source, Upload, naming

MAX_FILE_BYTES = 1_000_000_000  # unpacked
_MOST_FILES = 5_000
_MOST_ZIPS_DEEP = 2
_MAX_INNER_ZIP_BYTES = 200_000_000
_NAME = re.compile(
    r"(?P<kind>trip|catch|size_b2|size)(?:[_ -]?(?P<year>(?:19|20)\d\d)(?:_?(?P<wave>[1-6]))?)?"
    r"(?: ?\(\d+\)| - copy| copy)?\.(?P<form>csv|sas7bdat|xpt|dta)(?P<gzipped>\.gz)?"
)
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, struct.error, gzip.BadGzipFile)


class Download(NamedTuple):
    name: str  # within its folder and any zip
    size: int
    open: Callable[[], AbstractContextManager[IO[bytes]]]


class SurveyFile(NamedTuple):
    """One of the survey's files. `year` and `wave` are 0 where its name does not give them."""

    download: Download
    kind: str  # trip, catch, size or size_b2
    year: int
    wave: int
    form: str  # csv, sas7bdat, xpt or dta
    gzipped: bool

    @property
    def name(self) -> str:
        return self.download.name

    @contextmanager
    def unpacked(self) -> Iterator[IO[bytes]]:
        """Open the file's unpacked bytes. Errors raised in the block gain the file's name."""
        with naming(self.name), _undamaged(), self.download.open() as stream:
            if self.download.size > MAX_FILE_BYTES or self._stated_size(stream) > MAX_FILE_BYTES:
                raise too_large()
            is_gzipped = stream.read(2) == b"\x1f\x8b"  # a browser may unpack it and keep its name
            stream.seek(0)
            yield cast(IO[bytes], gzip.GzipFile(fileobj=stream)) if is_gzipped else stream

    def _stated_size(self, stream: IO[bytes]) -> int:
        """Return the unpacked size in a gzip's last four bytes, or 0 if absent or impossible."""
        if not self.gzipped or self.download.size < 18 or stream.read(2) != b"\x1f\x8b":
            stream.seek(0)
            return 0
        stream.seek(self.download.size - 4)
        size = int.from_bytes(stream.read(4), "little")
        stream.seek(0)
        return size if size <= 1032 * self.download.size else 0  # the most that deflate can pack


def too_large() -> InputError:
    return InputError(
        f"it unpacks to over the limit of {MAX_FILE_BYTES // 1_000_000:,} MB, or it was cut off"
    )


@contextmanager
def _undamaged() -> Iterator[None]:
    try:
        yield
    except _DAMAGE:
        raise InputError("it is damaged, cut off or locked with a password") from None
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror or error})") from None


def survey_files(sources: Iterable[Source]) -> tuple[list[SurveyFile], list[str]]:
    """Return the survey's files in these folders, zips and files, and other files' names."""
    downloads = (each for source in sources for each in _downloads_in(source))
    found, others = [], []
    for count, download in enumerate(downloads):
        if count == _MOST_FILES:
            raise InputError(f"there are over the limit of {_MOST_FILES:,} files")
        bare = PurePosixPath(download.name.replace("\\", "/")).name.lower()
        if match := _NAME.fullmatch(bare):
            year, wave = int(match["year"] or 0), int(match["wave"] or 0)
            gzipped = bool(match["gzipped"])
            found.append(SurveyFile(download, match["kind"], year, wave, match["form"], gzipped))
        elif not bare.startswith(".") and bare not in ("thumbs.db", "desktop.ini"):
            others.append(download.name)
    return found, others


def _downloads_in(source: Source) -> Iterator[Download]:
    if isinstance(source, Upload):
        opener = partial(io.BytesIO, source.content)
        yield from _unzipped(Download(source.name, len(source.content), opener))
        return
    if not source.exists():
        raise InputError(f"{source}: there is no such folder or file")
    inside = islice(filter(Path.is_file, source.rglob("*")), _MOST_FILES + 1)
    for path in [source] if source.is_file() else sorted(inside):
        name = path.name if path == source else path.relative_to(source).as_posix()
        yield from _unzipped(Download(name, path.stat().st_size, partial(_open_path, path)))


def _open_path(path: Path) -> IO[bytes]:
    return path.open("rb")


def _unzipped(download: Download, depth: int = 0) -> Iterator[Download]:
    bare = PurePosixPath(download.name).name
    if not bare.lower().endswith(".zip") or bare.startswith(".") or depth == _MOST_ZIPS_DEEP:
        yield download
        return
    with naming(download.name), _undamaged():
        if depth and download.size > _MAX_INNER_ZIP_BYTES:
            raise InputError("it is over the limit of 200 MB for a zip in a zip; unpack the outer")
        with download.open() as stream, zipfile.ZipFile(stream) as packed:
            members = [each for each in packed.infolist() if not each.is_dir()]
    for member in members:
        opener = partial(_open_member, download, member)
        inner = Download(f"{download.name}/{member.filename}", member.file_size, opener)
        yield from _unzipped(inner, depth + 1)


@contextmanager
def _open_member(download: Download, member: zipfile.ZipInfo) -> Iterator[IO[bytes]]:
    with download.open() as stream, zipfile.ZipFile(stream) as packed, packed.open(member) as own:
        yield own
