"""`rdm survey`."""

import re
from pathlib import Path
from typing import Any

import click

from rdm import api
from rdm.cli import console, messages, options

_LISTS = ("--species", "--states", "--years")


class _TakingLists(click.Command):
    """`--species A B` is `--species A --species B`."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        spelled, flag = list[str](), ""
        for word in args:
            if word.startswith("-"):
                flag = word if word in _LISTS else ""
            elif flag and spelled[-1] != flag:
                is_the_folder = Path(args[0]).name.startswith("-") and Path(word).exists()
                spelled += [] if is_the_folder else [flag]
            spelled.append(word)
        return super().parse_args(ctx, spelled)


def _by_commas(_: click.Context, __: click.Parameter, given: tuple[str, ...]) -> list[str]:
    return [part.strip() for each in given for part in each.split(",") if part.strip()]


def _years(ctx: click.Context, parameter: click.Parameter, given: tuple[str, ...]) -> list[int]:
    years: list[int] = []
    for part in _by_commas(ctx, parameter, given):
        if not (run := re.fullmatch(r"(\d{4})(?:[-:](\d{4}))?", part)) or run[1] > (
            run[2] or run[1]
        ):
            raise click.BadParameter(f"'{part}' is neither a year nor a run such as 2022-2024")
        years += range(int(run[1]), int(run[2] or run[1]) + 1)
    return years


@click.command(cls=_TakingLists)
@click.argument("folder", type=options.PATH)
@click.option(
    "--species",
    multiple=True,
    metavar="NAME...",
    callback=_by_commas,
    help='As the survey names them, such as "black sea bass".',
)
@click.option(
    "--states", multiple=True, metavar="STATE...", help="Such as MA,RI or ME-VA. By default all."
)
@click.option(
    "--years",
    multiple=True,
    metavar="YEAR...",
    callback=_years,
    help="Which, if the files are of several. More than one are added up.",
)
@click.option("--out", type=options.PATH, help="Write a spec and tables here, for `rdm build`.")
@click.option(
    "--like",
    metavar="FISHERY",
    help="It lends whatever the survey lacks, and gives the default species and states.",
)
@click.option("--rules", type=options.PATH, help="The rules under which the fish were caught.")
@click.option("--mix-scales", is_flag=True, help="Allow the old and recalibrated scales together.")
@options.output_format
def survey(form: str, **given: Any) -> None:
    """Totals from NOAA's survey (MRIP): a FOLDER or zip of its trip, catch and size files."""
    with console.progress("Reading") as progress:
        result = api.survey(**given, progress=progress)
    console.show(result, form)
    if spec := result.spec:
        messages.note(f"Wrote {spec.parent}. Next: rdm build {spec} --out {spec.parent / 'built'}")
