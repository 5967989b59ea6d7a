"""Markets and commercial fleets. Each model is imported only when it is asked for.

`inputs` is a TOML file, or a dictionary of what one would hold. By default it is the bundled
example. The keys are in docs/commercial.md.
"""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

from rdm.api.arguments import FilePath, TableOrPath, table_source
from rdm.errors import InputError, OptionError, warning_and_keeping
from rdm.files.sources import name_of, naming
from rdm.results.analysis import Analysis
from rdm.utils.paths import EXAMPLES

Inputs: TypeAlias = FilePath | Mapping[str, Any] | None


def fleets(inputs: Inputs = None) -> Analysis:
    """Predict where competing fleets fish, by four methods, as `rdm fleets` does.

    Args:
        inputs: The stock by area, the price, and each fleet's catchability, days and costs.

    Returns:
        An analysis whose table is days by week.
    """
    from rdm.files.inputs.commercial import read_grounds
    from rdm.results.commercial.fleets import where_fleets_fish

    return where_fleets_fish(read_grounds(_given(inputs)))


def crab(inputs: Inputs = None) -> Analysis:
    """Find whether closing a crab season early pays, as `rdm crab` does, by closing week.

    Args:
        inputs: Whatever differs from Oregon's, such as `{"trip_cost_usd": 300}`.
    """
    from rdm.files.inputs.commercial import read_crab_fishery
    from rdm.results.commercial.fleets import early_closures

    return early_closures(read_crab_fishery(_given(inputs)))


def rebuild(inputs: Inputs = None) -> Analysis:
    """Replay a stock's history under two catch rules, as `rdm rebuild` does, by rule and year.

    Args:
        inputs: Whatever differs from canary rockfish, such as `{"start": 1990}`.
    """
    from rdm.commercial import rebuilding
    from rdm.files.inputs.commercial import read_catch_history, read_replay
    from rdm.results.commercial.fleets import replayed

    given, notes = _given(inputs), list[str]()
    replay = read_replay(given)
    path = (given.parent if isinstance(given, Path) else Path()) / replay.series
    if replay.series == read_replay(None).series and (given is None or not path.exists()):
        path = EXAMPLES / replay.series
    series, stock = read_catch_history(path, warning_and_keeping(notes)), rebuilding.Stock(replay)
    paths = {"history": rebuilding.trajectory(stock, series)}
    with naming(given if isinstance(given, Path) else "the inputs"):
        for name, rule in rebuilding.RULES.items():
            paths[name] = rebuilding.trajectory(stock, series, rule)
    return replayed(stock, series, paths, notes)


def trawl(inputs: Inputs = None) -> Analysis:
    """Find a fleet's best trips under catch limits, and each limit's cost, as `rdm trawl` does.

    Args:
        inputs: The limits in kg, the strategies and the fleets. The example is made up.
    """
    from rdm.files.inputs.commercial import read_trawl
    from rdm.results.commercial.fleets import fleet_under_limits

    return fleet_under_limits(read_trawl(_given(inputs)))


def market(
    landings: TableOrPath | None = None,
    *,
    first_year: int | None = None,
    last_year: int | None = None,
) -> Analysis:
    """Estimate how dock prices follow landings, as `rdm market` does. The table is by good.

    Args:
        landings: With `year`, `good`, `pounds` and `value_usd`. By default the paper's years.
        first_year, last_year: Fit only these.
    """
    from rdm.files.inputs.commercial import read_landings
    from rdm.results.commercial.market import dock_prices

    source = EXAMPLES / "landings.csv" if landings is None else table_source(landings)
    notes: list[str] = []
    table = read_landings(source, warning_and_keeping(notes))
    for name, year in (("first_year", first_year), ("last_year", last_year)):
        if year is not None and year not in table.index:
            raise OptionError(f"`{name}` must be from {table.index[0]} to {table.index[-1]}")
    if first_year is not None and last_year is not None and first_year > last_year:
        raise OptionError("`first_year` must not be after `last_year`")
    return dock_prices(table.loc[first_year:last_year], name_of(source), notes)


def _given(inputs: object) -> Path | Mapping[str, Any] | None:
    if isinstance(inputs, str | PathLike):
        return Path(inputs)
    if inputs is None or isinstance(inputs, Mapping):
        return inputs
    raise InputError(f"inputs must be a file's path or a dictionary, not {inputs!r:.40}")
