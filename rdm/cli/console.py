"""How commands print. Results go to standard output, and everything else to standard error."""

import codecs
import json
import logging
import re
import sys
import time
import unicodedata
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import click

from rdm.demand.uncertainty import Progress
from rdm.errors import InputWarning, OptionWarning
from rdm.files.tables.writing import as_csv
from rdm.results.base import Answer, text_without_cautions

_QUIET_SECONDS = 1.0
_LOOK_ALIKES = str.maketrans("−–×’“”⚠", '--x\'""!')


def _nearest_characters(error: UnicodeError) -> tuple[str, int]:
    """For a console that lacks some characters: look-alikes, or else escapes such as \\u9b5a."""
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
    """`keep_open` becomes --keep-open, and `rule=tier-1` becomes --rule tier-1."""

    def flag(match: re.Match[str]) -> str:
        return f"--{match[1].replace('_', '-')} {match[2] or ''}".rstrip()

    return re.sub(r"`([a-z_]+)(?:=([^`]+))?`", flag, message)


def note(text: str) -> None:
    click.echo(text, err=True)


def cautions(texts: Iterable[str]) -> None:
    """Each is printed only once in a command."""
    context = click.get_current_context(silent=True)
    printed: set[str] = context.meta.setdefault("rdm.cautions", set()) if context else set()
    for text in texts:
        if text not in printed:
            printed.add(text)
            note(f"Caution: {text}")


def show(answer: Answer, form: str) -> None:
    cautions(answer.warnings)
    if form == "json":
        click.echo(json.dumps(answer.to_dict(), indent=2, allow_nan=False))
    elif form == "csv":
        show_data(as_csv(answer.table()) + "\n")
    else:
        click.echo(text_without_cautions(answer))


def show_data(text: str) -> None:
    """For a file's content, where a look-alike would change a name: UTF-8, if need be."""
    try:
        text.encode(sys.stdout.encoding or "utf-8")
    except UnicodeEncodeError:
        click.echo(text.encode("utf-8-sig"), nl=False)
    else:
        click.echo(text, nl=False)


@contextmanager
def progress(label: str) -> Iterator[Progress]:
    """Silent for the first second. Then a terminal gets a bar, and a log a line for each tenth."""
    from rich.console import Console  # only commands with long work need it
    from rich.progress import Progress as Bar

    console, start = Console(stderr=True), time.monotonic()
    bar = Bar(console=console, transient=True, redirect_stdout=False)
    task, tenths_logged = bar.add_task(label, total=1.0), set()

    def report(share: float) -> None:
        bar.update(task, completed=share)
        if time.monotonic() - start < _QUIET_SECONDS:
            return
        if console.is_interactive:
            bar.start()
        elif int(10 * share) not in tenths_logged:
            tenths_logged.add(int(10 * share))
            note(f"{label}: {share:.0%}")

    try:
        yield report
    finally:
        if bar.live.is_started:
            bar.stop()
