"""The command line: a thin layer over the Python interface in `rdm.api`."""

import errno
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from rdm.cli import messages
from rdm.errors import InputError, OptionError
from rdm.utils.startup import garbage_collection_paused

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class _BadInput(click.ClickException):
    exit_code = 2


class _Commands(click.Group):
    """A group that imports the model only when needed, so that `rdm app` opens its port at once."""

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name != "app":
            self._add_the_rest()
        return super().get_command(ctx, cmd_name)

    def list_commands(self, ctx: click.Context) -> list[str]:
        self._add_the_rest()
        return super().list_commands(ctx)

    def _add_the_rest(self) -> None:
        with garbage_collection_paused():
            from rdm.cli import commercial, fishery, own_data

        for module in (fishery, own_data, commercial):
            for each in vars(module).values():
                if isinstance(each, click.Command):
                    self.add_command(each)

    def main(self, *args: Any, **options: Any) -> Any:
        try:
            return super().main(*args, **options)
        except OSError as error:
            if error.errno not in _NO_ROOM:
                raise
            with suppress(OSError):
                _BadInput(f"the output is cut short ({error.strerror})").show()
            for stream in (sys.stdout, sys.stderr):  # or Python tries them again as it exits
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
            sys.exit(_BadInput.exit_code)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with messages.reporting():
                return super().invoke(ctx)
        except OptionError as error:
            raise _BadInput(messages.as_flags(str(error))) from None
        except InputError as error:
            raise _BadInput(str(error)) from None


@click.group(cls=_Commands)
@click.version_option(package_name="recreational-demand-model")
def main() -> None:
    """See what recreational fishing rules do to anglers and to fish."""


@main.command()
@click.option("--port", type=click.IntRange(1, 65535), help="By default 8501, or the next free.")
@click.option("--no-browser", is_flag=True, help="Do not open a browser.")
@click.option("--room", is_flag=True, help="Let other devices on the network open it too.")
@click.option(
    "--data-dir",
    type=click.Path(path_type=Path),
    help="Where meetings are kept. By default RDM_DATA_DIR, or your data folder.",
)
def app(port: int | None, no_browser: bool, room: bool, data_dir: Path | None) -> None:
    """Open the dashboard."""
    with garbage_collection_paused():
        from rdm.ui.server import launch

    launch.run(port, not no_browser, room, data_dir)
