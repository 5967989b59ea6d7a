"""The commands for an analyst's own data, such as `survey`, `build` and `estimate`."""

import datetime as dt
import re
from pathlib import Path
from typing import Any

import click

from rdm import api
from rdm.cli import console, messages, options
from rdm.errors import InputError, warn_if_given
from rdm.files.fisheries.folders import template_files
from rdm.files.noaa.fluke_rdm_export import for_fluke_rdm
from rdm.files.rules.rows import rules_csv
from rdm.files.safe_writing import write_folder
from rdm.fit.estimators import mixed_logit

_LISTS = ("--species", "--states", "--years")


@click.command()
@click.argument("spec", type=options.PATH)
@click.option("--out", type=options.PATH, required=True, help="The folder to write.")
@click.option("--no-report", is_flag=True, help="Leave out report.html.")
@options.output_format
def build(form: str, **given: Any) -> None:
    """Fit the survey tables that SPEC names, and write a fishery folder with a report."""
    with console.progress("Fitting") as progress:
        result = api.build(**given, progress=progress)
    console.show(result, form)
    report = f", with its report in {result.report}" if result.report else ""
    messages.note(f"Wrote {result.out}{report}")


@click.command()
@click.argument("fishery")
@click.option("--year", type=int, required=True, help="The year whose rules become the status quo.")
@click.option("--out", type=options.PATH, required=True, help="The folder to write.")
@click.option("--rules", metavar="FILE|PRESET", help="The rules adopted for the new year.")
@click.option("--totals", type=options.PATH, help="The survey's latest harvest and releases.")
@click.option(
    "--totals-rules",
    metavar="FILE|PRESET",
    help="The rules under which those were caught. By default the old status quo.",
)
@click.option("--limits", type=options.PATH, help="Limits, with the columns species and pounds.")
@click.option("--stock", type=options.PATH, help="Numbers at age on 1 January of the new year.")
@click.option(
    "--assessment",
    type=options.PATH,
    help="By species: year, ssb_mt, ssb_msy_mt, f, f_msy and commercial_quota_mt, or some of them.",
)
@click.option("--mix-scales", is_flag=True, help="Allow totals on another of the survey's scales.")
@options.output_format
def advance(fishery: str, form: str, **given: Any) -> None:
    """Make a new year's fishery from FISHERY and whatever is new, and show what moved."""
    model = api.load(fishery)
    for name in ("rules", "totals_rules"):
        given[name] = options.preset_or_path(model, given[name])
    result = model.advance(**given)
    console.show(result, form)
    messages.note(f"Wrote {result.out}. Try: rdm run {result.out}")


@click.command()
@click.option("--out", type=options.PATH, required=True, help="The folder to write.")
def template(out: Path) -> None:
    """Write a spec and made-up tables, to fill with your own."""
    files = template_files()
    for name in files:
        if (out / name).exists():
            raise InputError(f"{out / name} would be overwritten; choose another folder for --out")
    write_folder(files, out)
    messages.note(f"Wrote {out}. Try: rdm build {out / 'spec.toml'} --out {out / 'built'}")


@click.command()
@click.argument("answers", type=options.PATH)
@click.option("--out", type=options.PATH, help="Also write a fishery's table of preferences.")
@click.option("--model", default="all", show_default=True, help="The name that areas refer to.")
@click.option("--cost", default="cost", show_default=True, help="The heading of the cost.")
@click.option("--attribute", multiple=True, help="The heading of another term.")
@click.option("--linear", is_flag=True, help="Count fish, not their square root.")
@click.option("--nests", metavar="COLUMN", help="Fit a nested logit, with these groups.")
@click.option("--theta-by-nest", is_flag=True, help="Fit how unlike each group's sites are, apart.")
@click.option("--draws", default=mixed_logit.DRAWS, show_default=True)
@options.output_format
def estimate(form: str, **given: Any) -> None:
    """Estimate what anglers value from the ANSWERS to a choice experiment, or real trips."""
    with console.progress("Estimating") as progress:
        result = api.estimate(**given, progress=progress)
    console.show(result, form)


@click.command("catch-rates")
@click.argument("file", type=options.PATH, required=False)
@options.output_format
def catch_rates(file: Path | None, form: str) -> None:
    """Estimate how catch per trip follows the stock, from the trips in FILE or an example."""
    console.show(api.catch_rates(file), form)


@click.command()
@options.fishery_and_rules
@click.option("--to", type=click.Choice(["csv", "flukerdm"]), default="csv", show_default=True)
@click.option("--run-name", help="For flukeRDM; by default 'option'.")
@click.option("--year", type=click.IntRange(1900, 2200), help="For flukeRDM; by default next year.")
def convert(to: str, run_name: str | None, year: int | None, **given: Any) -> None:
    """Print every rule of FISHERY as a rules file, or as flukeRDM saves them."""
    model, keywords = options.open_scenario(**given)
    if to == "csv":
        warn_if_given("with `to=csv`", run_name=run_name, year=year)
        console.show_data(rules_csv(keywords["rules"]))
        return
    run_name, year = "option" if run_name is None else run_name, year or dt.date.today().year + 1
    export = for_fluke_rdm(options.fishery_of(model), keywords["rules"], run_name, year)
    messages.cautions(export.cautions)
    messages.note(export.where_it_goes)
    console.show_data(export.text)


class _TakingLists(click.Command):
    """A command that takes `--species A B` to mean `--species A --species B`."""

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
    help="The source of whatever the survey lacks, and of the default species and states.",
)
@click.option("--rules", type=options.PATH, help="The rules under which the fish were caught.")
@click.option("--mix-scales", is_flag=True, help="Allow the old and recalibrated scales together.")
@options.output_format
def survey(form: str, **given: Any) -> None:
    """Total NOAA's survey (MRIP) from a FOLDER or zip of its trip, catch and size files."""
    with console.progress("Reading") as progress:
        result = api.survey(**given, progress=progress)
    console.show(result, form)
    if spec := result.spec:
        messages.note(f"Wrote {spec.parent}. Next: rdm build {spec} --out {spec.parent / 'built'}")
