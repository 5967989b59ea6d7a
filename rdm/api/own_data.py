"""Build a fishery, and estimate its parts, from an analyst's own files."""

import warnings
from collections.abc import Sequence
from pathlib import Path

from rdm.api.arguments import FilePath, TableOrPath, as_list, table_source
from rdm.errors import InputWarning, OptionError, warn_if_given, warning_and_keeping, whole_number
from rdm.files.inputs.anglers import read_answers, read_trips
from rdm.files.safe_writing import write_file
from rdm.files.sources import naming
from rdm.files.tables.writing import as_csv
from rdm.fit.estimators import mixed_logit, preferences
from rdm.results.analysis import Analysis
from rdm.results.own_data.build import BuildResult
from rdm.results.own_data.estimate import Preferences
from rdm.results.own_data.survey import SurveyRequest, SurveyResult, write_spec
from rdm.utils.progress import Progress


def build(
    spec: FilePath, out: FilePath, *, no_report: bool = False, progress: Progress | None = None
) -> BuildResult:
    """Fit survey tables and write a fishery, as `rdm build` does.

    Args:
        spec: A TOML file that describes the fishery and names its tables.
        out: The folder to write. An earlier build there is replaced, and kept as a backup.
        no_report: Leave out report.html.
        progress: See `Model`.
    """
    return BuildResult(Path(spec), Path(out), not no_report, progress)


def survey(
    folder: FilePath,
    species: str | Sequence[str] = (),
    *,
    states: str | Sequence[str] = (),
    years: int | Sequence[int] = (),
    out: FilePath | None = None,
    like: FilePath | None = None,
    rules: TableOrPath | None = None,
    mix_scales: bool = False,
    progress: Progress | None = None,
) -> SurveyResult:
    """Total the public files of NOAA's recreational survey (MRIP), as `rdm survey` does.

    Args:
        folder: A folder or a zip of the trip, catch and size files: CSV, SAS or Stata.
        species: The survey's names, such as "black sea bass". By default those of `like`.
        states: Codes, names, or runs such as "ME-VA". By default those of `like`, or else all.
        years: Which to read, where the files are of several. More than one are added up.
        out: A folder in which to write a spec and its tables, for `build`.
        like: The donor fishery, for whatever the survey lacks. By default the bundled one
            that has most of the species.
        rules: The rules under which the fish were caught, for the spec.
        mix_scales: Go on although the files, or they and `like`, are on different scales.
        progress: See `Model`.
    """
    if out is None:
        warn_if_given("without `out`", rules=rules)
    request = SurveyRequest(
        sources=[Path(folder)],
        species=as_list(species),
        states=as_list(states),
        years=sorted({whole_number("years", year, 1900, 2200) for year in as_list(years)}),
        like=like if like is None or isinstance(like, str) else Path(like),
        rules=None if rules is None else table_source(rules),
        mix_scales=mix_scales,
        for_a_spec=out is not None,
    )
    result = SurveyResult(request, progress)
    if out is not None:
        write_spec(result, Path(out))
    return result


def estimate(
    answers: TableOrPath,
    *,
    out: FilePath | None = None,
    model: str = "all",
    cost: str = "cost",
    attribute: str | Sequence[str] = (),
    linear: bool = False,
    draws: int = mixed_logit.DRAWS,
    nests: str | None = None,
    theta_by_nest: bool = False,
    progress: Progress | None = None,
) -> Preferences:
    """Fit a panel mixed logit, or a nested logit, to anglers' choices, as `rdm estimate` does.

    Args:
        answers: A file or a DataFrame, with a row for each alternative of each question.
        out: A CSV file to write too, which a spec can name as its preferences. A file that it
            replaces is kept as a backup.
        model: The name by which a fishery's areas will refer to these preferences.
        cost: The heading of the cost, in dollars.
        attribute: The headings of any other terms, such as a trip's hours.
        linear: Count fish as they are, and not by their square root.
        draws: Sobol draws for each angler, at least 16.
        nests: The heading of each alternative's group, for a nested logit (fixed coefficients).
        theta_by_nest: Give each group a dissimilarity of its own.
        progress: See `Model`.
    """
    source, path = table_source(answers), None if out is None else Path(out)
    if path and isinstance(source, Path) and path.resolve() == source.resolve():
        raise OptionError(f"{path} would be overwritten; choose another file for `out`")
    whole_number("draws", draws, 16, 10**8)
    if theta_by_nest and not nests:
        raise OptionError("`theta_by_nest` needs `nests`")
    if nests and draws != mixed_logit.DRAWS:
        warn_if_given("with `nests`", draws=draws)
    given = read_answers(source, cost, as_list(attribute), nests or "")
    for note in given.notes:
        warnings.warn(note, InputWarning, stacklevel=2)
    if nests:
        fitted = preferences.estimate_nested(given, linear, model, theta_by_nest)
    else:
        fitted = preferences.estimate(given, linear, model, draws, progress)
    if path:
        write_file(path, f"{as_csv(fitted.table)}\n".encode())
    return Preferences(fitted, given.notes)


def catch_rates(trips: TableOrPath | None = None) -> Analysis:
    """Fit the two-part model of how catch per trip follows the stock, as `rdm catch-rates` does.

    Args:
        trips: With `caught`, `hours`, `experience`, `biomass` and `mode`. By default made-up trips
            that follow the paper's estimates.
    """
    from rdm.fit.estimators.catch_rates import (
        fit_catch_rates,
        simulated_trips,  # statsmodels is slow
    )
    from rdm.results.own_data.catch_rates import MADE_UP, two_part_model

    if trips is None:
        return two_part_model(fit_catch_rates(simulated_trips()), [MADE_UP])
    source, notes = table_source(trips), list[str]()
    table = read_trips(source, warning_and_keeping(notes))
    with naming(source):
        return two_part_model(fit_catch_rates(table), notes)
