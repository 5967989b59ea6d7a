"""`rdm build`: fit a spec's survey tables, and write the fishery."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from rdm.errors import InputError
from rdm.files.fisheries.folders import REPORT_FILE, fishery_files, fishery_in, names_written
from rdm.files.fisheries.layout import layout
from rdm.files.rules.rows import own_or_preset, rule_columns
from rdm.files.safe_writing import holds, write_folder
from rdm.files.sources import naming
from rdm.fishery.description import Source
from rdm.fishery.fishery import Fishery
from rdm.fit.anchors import fit_anchors
from rdm.fit.spec import Inputs, TableName
from rdm.fit.tables import (
    catch,
    from_totals,
    gaps,
    pooling,
    sizes,
    spread,
    stock,
    trips,
    validation,
)
from rdm.regulations.rows import ALL
from rdm.utils.formatting import some_of

_AS_GIVEN: tuple[TableName, ...] = (
    "attributes",
    "borrowed_preferences",
    "evidence",
    "impacts",
    "later_catch",
    "discard_mortality",
)
_EVEN_EFFORT = Source(
    what="Trips through the year",
    basis="assumption",
    detail="No table of effort was given, so trips are spread evenly over the year.",
)


class Built(NamedTuple):
    """A built fishery, with its files by name and the inputs from which it was fitted."""

    inputs: Inputs
    fits: pd.DataFrame  # the catch table, with each row's negative binomial
    files: dict[str, bytes]
    fishery: Fishery  # as read back from the files


def build(inputs: Inputs, progress: Callable[[float], object] = lambda _: None) -> Built:
    """Fit a spec's tables into a fishery, in memory. `progress` is told the share that is done."""
    tables = _fit(inputs, progress)
    about = inputs.about
    if "effort" not in inputs.spec.tables:
        about = about.model_copy(update={"sources": (*about.sources, _EVEN_EFFORT)})

    def fishery_of(files: dict[str, bytes]) -> Fishery:
        try:
            return fishery_in(files)
        except InputError as error:
            raise InputError(f"{inputs.name}: its tables do not make a fishery: {error}") from None

    if inputs.spec.tables.keys() & {"trips_by_year", "catch_by_year"}:
        tables |= pooling.pooled_tables(inputs, fishery_of(fishery_files(about, tables)))
    if "catch_by_year" in inputs.spec.tables:
        pooled = fishery_of(fishery_files(about, tables))
        tables["catch_by_wave"] = spread.narrowed(inputs, pooled, tables["catch_by_wave"])
    if inputs.spec.anchor_levels:
        with naming(f"{inputs.name}, anchor_levels"):
            tables["anchors"] = fit_anchors(fishery_of(fishery_files(about, tables)))
    fishery = fishery_of(files := fishery_files(about, tables))
    fishery = replace(fishery, notes=(*inputs.notes(), *fishery.notes))
    return Built(inputs, tables["catch"], files, fishery)


def _fit(inputs: Inputs, progress: Callable[[float], object]) -> dict[str, pd.DataFrame]:
    form = layout(inputs.about)
    preferences = inputs.table("preferences", form["preferences"].columns)
    totals = catch.catch_totals(inputs, preferences)
    modelled = set(zip(totals.area, totals.species, strict=True))

    def where_modelled(name: TableName, table: pd.DataFrame) -> pd.DataFrame:
        pairs = list(zip(table.area, table.species, strict=True))
        kept = [pair[0] == ALL or pair in modelled for pair in pairs]
        if others := [
            f"{s} in {a}" for a, s in dict.fromkeys(pairs) if a != ALL and (a, s) not in modelled
        ]:
            inputs.note(
                name, f"no catch of {some_of(others)} is modelled, so its rows are left out"
            )
        return table.loc[kept]

    rules = where_modelled("rules", trips.rules(inputs))
    earlier = trips.dated_rules(inputs, "survey_rules", rule_columns(inputs.about))
    earlier = where_modelled("survey_rules", earlier)
    pounds = inputs.table("harvest_pounds", form["harvest_pounds"].columns, optional=True)
    presets = where_modelled("presets", trips.presets(inputs))
    with naming(f"{inputs.name}, tables.rules"):
        status_quo = own_or_preset(rules, presets, inputs.about.status_quo)
    with naming(f"{inputs.name}, tables.survey_rules"):
        survey_rules = own_or_preset(earlier, presets, inputs.about.survey_rules)
    if survey_rules.empty:
        survey_rules = status_quo
    groups = totals.groupby(["area", "species"], as_index=False, sort=False)
    by_area = groups[["harvest", "released"]].sum()
    trip_totals, weights = trips.trips(inputs), sizes.weights(inputs, by_area)
    gaps.note_missing_totals(inputs, totals, trip_totals)
    gaps.note_missing_rules(inputs, "rules", status_quo, totals, trip_totals)
    if survey_rules is not status_quo:
        gaps.note_missing_rules(inputs, "survey_rules", survey_rules, totals, trip_totals)
    stand_ins = from_totals.lengths(inputs, by_area, weights, survey_rules)
    stocks = stock.stock_tables(inputs, weights)
    return {
        **{name: inputs.table(name, form[name].columns, optional=True) for name in _AS_GIVEN},
        "harvest_pounds": where_modelled("harvest_pounds", pounds),
        "trips": trip_totals,
        "effort": trips.effort(inputs, survey_rules, trip_totals),
        "catch": catch.margins(inputs, totals, from_totals.margins(inputs, by_area, trip_totals)),
        "catch_by_wave": catch.by_wave(inputs, totals),
        "lengths": pd.concat([sizes.lengths(inputs, by_area), *stand_ins]),
        "weights": weights,
        "preferences": preferences,
        "rules": rules,
        "survey_rules": earlier,
        "presets": trips.with_modes_joined(presets, inputs.about),
        **stocks,
        **validation.hindcast_tables(inputs),
        **validation.other_run_tables(inputs, status_quo),
        "age_length": sizes.age_length(inputs, stocks["stock"]),
        "copula": catch.copulas(inputs, totals, progress),
    }


def write(built: Built, out: Path, report_follows: bool) -> Path | None:
    """Write a build's files to `out` in place of an earlier build's, and return their backup.

    An earlier report stays only until the next is drawn, and only if the fishery is unchanged.
    """
    stale = names_written(built.inputs.about)
    if report_follows and holds(out, built.files):
        stale.remove(REPORT_FILE)
    return write_folder(built.files, out, stale)
