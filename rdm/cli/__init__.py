"""The command line. Results go to standard output; progress and warnings to standard error."""

import os
import sys
from typing import Any

import click

from rdm.cli import data, find, management, scenarios
from rdm.errors import InputError
from rdm.paths import HOME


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
        management.limits,
        management.loop,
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
def app(port: int | None, no_browser: bool) -> None:
    """Open the dashboard."""
    from streamlit.web import cli

    arguments = ["run", os.fspath(HOME / "app.py"), "--server.address=localhost"]
    arguments += [f"--server.port={port}"] if port else []
    arguments += ["--server.headless=true"] if no_browser else []
    cli.main(arguments, prog_name="streamlit")
