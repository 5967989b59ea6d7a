"""Notes and cautions, which go to standard error."""

import codecs
import logging
import re
import sys
import unicodedata
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import click

from rdm.errors import InputWarning, OptionWarning

_LOOK_ALIKES = str.maketrans("−–×’“”⚠", '--x\'""!')


def _nearest_characters(error: UnicodeError) -> tuple[str, int]:
    """Replace characters that a console lacks with look-alikes, or escapes such as \\u9b5a."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    text = unicodedata.normalize("NFKD", error.object[error.start : error.end])
    plain = "".join(each for each in text if not unicodedata.combining(each))
    return plain.translate(_LOOK_ALIKES).encode("ascii", "backslashreplace").decode(), error.end


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        note(record.getMessage())


@contextmanager
def reporting() -> Iterator[None]:
    """Print the library's warnings as cautions, and its log as notes."""
    codecs.register_error("rdm_nearest", _nearest_characters)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="rdm_nearest")
    log, handler, show_others = logging.getLogger("rdm"), _Notes(), warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
        if issubclass(category, OptionWarning):
            cautions([as_flags(str(message))])
        elif issubclass(category, InputWarning):
            cautions([str(message)])
        else:
            show_others(message, category, *where, **more)

    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        with warnings.catch_warnings(action="always", category=InputWarning):
            warnings.showwarning = show
            yield
    finally:
        log.removeHandler(handler)


def as_flags(message: str) -> str:
    """Rewrite keywords as flags: `keep_open` as --keep-open, `rule=tier-1` as --rule tier-1."""

    def flag(match: re.Match[str]) -> str:
        return f"--{match[1].replace('_', '-')} {match[2] or ''}".rstrip()

    return re.sub(r"`([a-z_]+)(?:=([^`]+))?`", flag, message)


def note(text: str) -> None:
    click.echo(text, err=True)


def cautions(texts: Iterable[str]) -> None:
    """Print to standard error each caution that this command has not yet printed."""
    context = click.get_current_context(silent=True)
    printed: set[str] = context.meta.setdefault("rdm.cautions", set()) if context else set()
    for text in texts:
        if text not in printed:
            printed.add(text)
            note(f"Caution: {text}")
