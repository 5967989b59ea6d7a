"""`rdm build`: fit a spec's survey tables and write the fishery folder."""

import tempfile
from pathlib import Path

import pandas as pd

from rdm.errors import InputError
from rdm.files.fisheries import read_fishery, write_fishery
from rdm.files.layout import DESCRIPTION_FILE, layout
from rdm.fishery import Fishery
from rdm.fit import catch, from_totals, stock, trips
from rdm.fit.spec import Inputs, read_spec
from rdm.rules import ALL


def build(spec: Path, out: Path) -> Fishery:
    """Nothing is written to `out` until the whole fishery has been fitted and read back."""
    inputs = read_spec(spec)
    _refuse_to_overwrite(inputs, out)
    tables = _fit(inputs)
    with tempfile.TemporaryDirectory() as scratch:
        write_fishery(inputs.about, tables, Path(scratch))
        try:
            fishery = read_fishery(Path(scratch))
        except InputError as error:
            cause = str(error).removeprefix(scratch).lstrip("/\\")
            raise InputError(f"{spec}: its tables do not make a fishery: {cause}") from None
    write_fishery(inputs.about, tables, out)
    return fishery


def _fit(inputs: Inputs) -> dict[str, pd.DataFrame]:
    form = layout(inputs.about)
    preferences = inputs.table("preferences", form["preferences"].columns)
    totals = catch.catch_totals(inputs, preferences)
    modelled = set(zip(totals.area, totals.species, strict=True))

    def where_modelled(rules: pd.DataFrame) -> pd.DataFrame:
        pairs = zip(rules.area, rules.species, strict=True)
        return rules.loc[[pair[0] == ALL or pair in modelled for pair in pairs]]

    rules = where_modelled(trips.rules(inputs))
    trip_totals, weights = trips.trips(inputs), catch.weights(inputs, totals)
    margins, copula = catch.catch_and_copula(
        inputs, totals, from_totals.margins(inputs, totals, trip_totals)
    )
    stand_ins = from_totals.lengths(inputs, totals, weights, rules)
    return {
        "trips": trip_totals,
        "effort": trips.effort(inputs, rules),
        "catch": margins,
        "copula": copula,
        "lengths": pd.concat([catch.lengths(inputs, totals), *stand_ins]),
        "weights": weights,
        "preferences": preferences,
        "attributes": inputs.table("attributes", form["attributes"].columns, optional=True),
        "impacts": inputs.table("impacts", form["impacts"].columns, optional=True),
        "rules": rules,
        "presets": where_modelled(inputs.table("presets", form["presets"].columns, optional=True)),
        **stock.stock_tables(inputs),
        "age_length": catch.age_length(inputs),
    }


def _refuse_to_overwrite(inputs: Inputs, out: Path) -> None:
    """A build may replace an earlier build, but never a survey table or another stray file."""
    sources = {
        (inputs.path.parent / part.file).resolve()
        for parts in inputs.spec.tables.values()
        for part in parts
    }
    for name in layout(inputs.about):
        path = out / f"{name}.csv"
        if path.resolve() in sources or (path.exists() and not (out / DESCRIPTION_FILE).exists()):
            raise InputError(f"{path} would be overwritten; choose another folder for --out")
