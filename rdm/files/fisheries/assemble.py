"""From a fishery's parsed tables to its arrays, checking that the tables agree."""

from collections.abc import Mapping
from contextlib import AbstractContextManager

import numpy as np
import pandas as pd

from rdm.errors import InputError
from rdm.files.fisheries.assemble_stocks import assessments, past_years
from rdm.files.rules import rules_from_table
from rdm.files.sources import naming
from rdm.fishery.description import Description
from rdm.fishery.fishery import (
    ATTRIBUTE_POWERS,
    CATCH_TERMS,
    IMPACTS,
    TRIP,
    Attribute,
    Copula,
    Fishery,
    Survey,
    Term,
    pounds_at_length,
)
from rdm.regulations import calendar
from rdm.regulations.names import Names
from rdm.regulations.rules import ALL, Place, Rules, without_notes
from rdm.utils.arrays import Bools, Floats, Ints, shares


class _Axes:
    """Turns a table's names, days and lengths into array positions."""

    def __init__(self, about: Description) -> None:
        self.about = about
        self.names = {
            "area": [area.name for area in about.areas],
            "mode": [mode.name for mode in about.modes],
            "species": [species.name for species in about.species],
        }
        sizes = {axis: len(names) for axis, names in self.names.items()}
        self.sizes = {**sizes, "day": calendar.DAYS, "length": about.length_bins}

    def positions(self, table: pd.DataFrame, axis: str) -> Ints:
        if axis == "day":
            return np.array([calendar.last_day(day) for day in table.day], dtype=np.int64)
        if axis == "length":
            bins = table.length.to_numpy(float) / self.about.length_step
            return np.array(bins + 1e-6, dtype=np.int64)
        return np.array([self.names[axis].index(name) for name in table[axis]], dtype=np.int64)

    def grid(self, table: pd.DataFrame, column: str, *axes: str) -> Floats:
        out = np.zeros([self.sizes[axis] for axis in axes])
        at = tuple(self.positions(table, axis) for axis in axes)
        np.add.at(out, at, table[column].to_numpy(float))
        return out

    def refuse_gaps(self, missing: Bools | np.bool_, what: str, *axes: str) -> None:
        for at in np.argwhere(missing):
            names = [f"{axis} {self.names[axis][i]}" for axis, i in zip(axes, at, strict=False)]
            raise InputError(f"{what} for {', '.join(names)}")


def assemble(
    about: Description, tables: Mapping[str, pd.DataFrame], files: Mapping[str, str]
) -> Fishery:
    axes, trips, catch = _Axes(about), tables["trips"], tables["catch"]

    def checking(name: str) -> AbstractContextManager[None]:
        return naming(files[name])

    def by_mode(column: str) -> Floats:
        return axes.grid(trips.assign(rows=1), column, "area", "mode")

    def by_species(column: str) -> Floats:
        return axes.grid(catch.assign(rows=1), column, "area", "species")

    survey = Survey(
        *map(by_mode, ("trips", "trips_se")),
        *map(by_species, ("harvest", "harvest_se", "released", "released_se")),
    )
    modelled = by_species("rows") > 0
    effort = shares(axes.grid(tables["effort"], "share", "area", "mode", "day"))
    lengths = shares(axes.grid(tables["lengths"], "share", "area", "species", "length"))
    caught = survey.harvest + survey.released > 0
    with checking("trips"):
        axes.refuse_gaps(by_mode("rows").sum(axis=1) == 0, "there is no row", "area")
    with checking("catch"):
        axes.refuse_gaps(~modelled.any(axis=0), "there is no row", "species")
    with checking("effort"):
        axes.refuse_gaps((survey.trips > 0) & ~effort.any(axis=2), "no effort", "area", "mode")
    with checking("lengths"):
        axes.refuse_gaps(caught & ~lengths.any(axis=2), "no lengths", "area", "species")
    with checking("weights"):
        weight_lb = _weights(axes, tables["weights"], modelled)
    with checking("catch_distributions"):
        given_catch = _given_catch(axes, tables["catch_distributions"])
    with checking("copula"):
        copulas = _copulas(axes, tables["copula"])
    with checking("attributes"):
        attributes = _attributes(axes, tables["attributes"])
    with checking("preferences"):
        preferences = _preferences(about, tables["preferences"], {name for _, name in attributes})
    with checking("rules"):
        rules = without_notes(rules_from_table(tables["rules"], _all_closed(axes, modelled)))
    with checking("presets"):
        rows = tables["presets"]
        presets = {
            preset.name: without_notes(rules_from_table(rows[rows.preset == preset.name], rules))
            for preset in about.presets
        }
    stocks = assessments(about, tables, lambda table: axes.grid(table, "share", "length"), checking)
    with checking("hindcast"):
        hindcast = past_years(
            tables["hindcast"], tables["hindcast_stock"], presets, next(iter(stocks.values()))
        )
    multipliers = None
    if not (impacts := tables["impacts"]).empty:
        multipliers = np.stack([axes.grid(impacts, name, "area") for name in IMPACTS], axis=1)
        with checking("impacts"):
            axes.refuse_gaps(~multipliers.any(axis=1), "no multipliers", "area")
    return Fishery(
        about=about,
        survey=survey,
        effort=effort,
        cost_usd=by_mode("cost_usd"),
        cost_sd_usd=by_mode("cost_sd_usd"),
        modelled=modelled,
        dispersion=np.where(modelled, by_species("dispersion"), np.inf),
        given_catch=given_catch,
        copulas=copulas,
        lengths=lengths,
        weight_lb=weight_lb,
        preferences=preferences,
        attributes=attributes,
        multipliers=multipliers,
        rules=rules,
        presets=presets,
        assessments=stocks,
        hindcast=hindcast,
        shift=axes.grid(tables["shift"], "change_a_year", "area", "species"),
    )


def _all_closed(axes: _Axes, modelled: Bools) -> Rules:
    areas, modes, species = axes.names.values()
    pairs = np.argwhere(modelled.T)
    about = axes.about
    by_kind = {"area": about.areas, "mode": about.modes, "species": about.species}
    places = [Place(areas[a], species[s], mode) for s, a in pairs for mode in modes]
    return Rules(dict.fromkeys(places, ()), Names(by_kind, about.area_noun, about.length_unit))


def _weights(axes: _Axes, table: pd.DataFrame, modelled: Bools) -> Floats:
    """Pounds a fish. A named area beats `all`."""
    out = np.zeros((axes.sizes["area"], 12, axes.sizes["species"], axes.sizes["length"]))
    for row in sorted(table.itertuples(), key=lambda row: row.area != ALL):
        area = slice(None) if row.area == ALL else axes.names["area"].index(row.area)
        months = slice(row.first_month - 1, row.last_month)
        out[area, months, axes.names["species"].index(row.species)] = pounds_at_length(
            axes.about, row.a, row.b
        )
    missing = modelled & ~out.all(axis=(1, 3))
    axes.refuse_gaps(missing, "some months have no weights", "area", "species")
    return out


def _given_catch(axes: _Axes, table: pd.DataFrame) -> dict[tuple[int, int], Floats]:
    given = {}
    for (area, name), rows in table.groupby(["area", "species"]):
        species = axes.names["species"].index(name)
        capped = np.minimum(rows.caught.to_numpy(int), axes.about.species[species].max_catch)
        chances = np.bincount(capped, rows.share.to_numpy(float)).astype(np.float64)
        if np.count_nonzero(chances) < 2:
            raise InputError(f"row {rows.index[0]}: a distribution needs two or more shares")
        given[axes.names["area"].index(area), species] = shares(chances)
    return given


def _copulas(axes: _Axes, table: pd.DataFrame) -> dict[int, Copula]:
    copulas = {}
    for area, rows in table.groupby("area"):
        names = [
            name for name in axes.names["species"] if name in {*rows.species, *rows.with_species}
        ]
        matrix = np.eye(len(names))
        for row in rows.itertuples():
            one, other = names.index(row.species), names.index(row.with_species)
            if one == other:
                raise InputError(f"row {row.Index}: a species cannot be paired with itself")
            matrix[one, other] = matrix[other, one] = row.correlation
        if np.linalg.eigvalsh(matrix)[0] <= 1e-9:
            raise InputError(f"row {rows.index[0]}: the correlations for {area} cannot all hold")
        if rows.degrees_of_freedom.nunique() > 1:
            raise InputError(f"row {rows.index[0]}: {area} needs one value of degrees_of_freedom")
        species = tuple(axes.names["species"].index(name) for name in names)
        df = float(rows.degrees_of_freedom.iloc[0])
        copulas[axes.names["area"].index(area)] = Copula(species, matrix, df)
    return copulas


def _attributes(axes: _Axes, table: pd.DataFrame) -> dict[tuple[int, str], Attribute]:
    return {
        (axes.names["mode"].index(mode), name): Attribute(
            rows.value.to_numpy(float), shares(rows.share.to_numpy(float))
        )
        for (mode, name), rows in table.groupby(["mode", "attribute"])
    }


def _preferences(
    about: Description, table: pd.DataFrame, attributes: set[str]
) -> dict[str, tuple[Term, ...]]:
    allowed = {
        "cost": [""],
        "constant": [TRIP, *(alternative.name for alternative in about.alternatives)],
        **{term: [species.name for species in about.species] for term in CATCH_TERMS},
        **{term: sorted(attributes) for term in ATTRIBUTE_POWERS},
    }
    models: dict[str, tuple[Term, ...]] = {}
    for row in table.itertuples():
        if row.of not in allowed[row.term]:
            choices = ", ".join(allowed[row.term]) or "nothing"
            raise InputError(f"row {row.Index}: {row.term} cannot be of '{row.of}'; use {choices}")
        if row.term == "cost" and (row.mean >= 0 or row.sd):
            raise InputError(f"row {row.Index}: the cost coefficient must be negative, with no sd")
        term = Term(row.term, row.of, row.mean, row.sd, row.mean_se, row.sd_se)
        models[row.model] = (*models.get(row.model, ()), term)
    for area in about.areas:
        if not any(term.kind == "cost" for term in models.get(area.preferences, ())):
            raise InputError(f"{area.name} uses the model '{area.preferences}', which has no cost")
    return models
