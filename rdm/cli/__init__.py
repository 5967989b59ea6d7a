"""The command line. Results go to standard output; progress and warnings to standard error."""

import sys
from typing import Any

import click

from rdm.cli import data, find, limits, loop, scenarios
from rdm.errors import InputError
from rdm.utils.startup import no_collections


class _BadInput(click.ClickException):
    exit_code = 2


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise _BadInput(str(error)) from None


@click.group(
    cls=_Commands,
    commands=[
        scenarios.run,
        scenarios.project,
        find.find,
        data.build,
        data.template,
        data.estimate,
        data.convert,
        limits.limits,
        loop.loop,
    ],
)
@click.version_option(package_name="recreational-demand-model")
def main() -> None:
    """See what recreational fishing rules do to anglers and to fish."""
    # A pipe on Windows may not hold every character of a label.
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")


@main.command()
@click.option("--port", type=click.IntRange(1, 65535), help="By default 8501, or the next free.")
@click.option("--no-browser", is_flag=True, help="Do not open a browser.")
@click.option("--room", is_flag=True, help="Let other devices on the network open it too.")
def app(port: int | None, no_browser: bool, room: bool) -> None:
    """Open the dashboard."""
    with no_collections():
        from rdm.ui.server import launch

    launch.run(port, not no_browser, room)
