"""How commands print. Results go to standard output, and everything else to standard error."""

import json
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

import click

from rdm.cli.messages import cautions, note
from rdm.files.tables.writing import as_csv
from rdm.reports.tables import as_text
from rdm.results.base import Answer, blocks_of, every_caution
from rdm.utils.progress import Progress

_QUIET_SECONDS = 1.0


def show(answer: Answer, form: str) -> None:
    """Print a result as a "table", "json" or "csv", and its cautions to standard error."""
    cautions(every_caution(answer) if form == "csv" else answer.warnings)
    if form == "json":
        click.echo(json.dumps(answer.to_dict(), indent=2, allow_nan=False))
    elif form == "csv":
        show_data(as_csv(answer.table()) + "\n")
    else:
        click.echo(as_text(blocks_of(answer)))


def show_data(text: str) -> None:
    """Print a file's content unaltered, as UTF-8 if the console's encoding cannot hold it."""
    try:
        text.encode(sys.stdout.encoding or "utf-8")
    except UnicodeEncodeError:
        click.echo(text.encode("utf-8-sig"), nl=False)
    else:
        click.echo(text, nl=False)


@contextmanager
def progress(label: str) -> Iterator[Progress]:
    """Report progress after the first second: as a bar on a terminal, or else a line a tenth."""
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
