"""Build a fishery's arrays from its parsed tables, checking that the tables agree."""

from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import replace
from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd

from rdm.errors import InputError
from rdm.files.fisheries import assemble_catch, assemble_checks
from rdm.files.fisheries.assemble_stocks import assessments, numbers_at_age
from rdm.files.fisheries.axes import Axes
from rdm.files.rules.rows import own_or_preset, rules_from_table
from rdm.files.sources import naming
from rdm.fishery.description import Description
from rdm.fishery.evidence import Evidence
from rdm.fishery.fishery import (
    ATTRIBUTE_POWERS,
    CATCH_TERMS,
    IMPACTS,
    PRODUCT_TERMS,
    TRIP,
    Attribute,
    Copula,
    Fishery,
    Term,
    pounds_at_length,
)
from rdm.fishery.survey import Hindcast, Survey
from rdm.regulations.calendar import WAVE_OF_DAY, WAVES
from rdm.regulations.rows import ALL
from rdm.utils.arrays import Bools, Floats, shares


def assemble(
    about: Description, tables: Mapping[str, pd.DataFrame], files: Mapping[str, str]
) -> Fishery:
    """Build a fishery. `files` gives each table's file name, for error messages."""
    axes, trips, catch = Axes(about), tables["trips"], tables["catch"]

    def checking(name: str) -> AbstractContextManager[None]:
        return naming(files[name])

    def by_mode(column: str) -> Floats:
        return axes.grid(trips.assign(rows=1), column, "area", "mode")

    def by_domain(column: str) -> Floats:
        with checking("catch"):
            return assemble_catch.by_domain(axes, catch.assign(rows=1), column)

    modelled = axes.grid(catch.assign(rows=1), "rows", "area", "species") > 0
    survey = Survey(
        trips=by_mode("trips"),
        trips_se=by_mode("trips_se"),
        harvest=by_domain("harvest"),
        harvest_se=by_domain("harvest_se"),
        released=by_domain("released"),
        released_se=by_domain("released_se"),
        kept_weight_lb=np.zeros(modelled.shape),
    )
    effort = shares(axes.grid(tables["effort"], "share", "area", "mode", "day"))
    lengths = shares(axes.grid(tables["lengths"], "share", "area", "species", "length"))
    caught = survey.by_area(survey.harvest + survey.released) > 0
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
    with checking("harvest_pounds"):
        pounds, harvest = tables["harvest_pounds"], survey.by_area(survey.harvest)
        survey = replace(
            survey, kept_weight_lb=assemble_catch.kept_weight_lb(axes, pounds, harvest)
        )
    with checking("catch_by_wave"):
        relative_catch, dispersion = assemble_catch.by_wave(
            axes,
            tables["catch_by_wave"],
            np.where(by_domain("rows") > 0, by_domain("dispersion"), np.inf),
            effort * survey.trips[..., None],
        )
    with checking("discard_mortality"):
        discard_mortality = assemble_catch.discard_mortality(axes, tables["discard_mortality"])
    with checking("catch_distributions"):
        given_catch = _given_catch(axes, tables["catch_distributions"])
    with checking("copula"):
        copulas = _copulas(axes, tables["copula"])
    with checking("attributes"):
        attributes = _attributes(axes, tables["attributes"])
    with checking("preferences"):
        preferences = _preferences(about, tables["preferences"], {name for _, name in attributes})
    with checking("borrowed_preferences"):
        borrowed_terms = _borrowed_terms(about, preferences, tables["borrowed_preferences"])
    with checking("rules"):
        rows = own_or_preset(
            tables["rules"], tables["presets"], about.rows_of_preset(about.status_quo)
        )
    with checking("presets" if about.status_quo else "rules"):
        rules = rules_from_table(rows, axes.all_closed(modelled))
    with checking("survey_rules"):
        rows = own_or_preset(
            tables["survey_rules"], tables["presets"], about.rows_of_preset(about.survey_rules)
        )
    with checking("presets" if about.survey_rules else "survey_rules"):
        survey_rules = rules if rows.empty else rules_from_table(rows, axes.all_closed(modelled))
    with checking("presets"):
        rows = tables["presets"]
        presets = {
            each.name: rules_from_table(rows[rows.preset == (each.same_as or each.name)], rules)
            for each in about.presets
        }
        for number in rows.index[rows.preset != rows.preset.map(about.rows_of_preset)]:
            raise InputError(f"row {number}: its preset has `same_as`, so it can have no rows")
    stocks = assessments(about, tables, lambda table: axes.grid(table, "share", "length"), checking)
    with checking("later_catch"):
        later_rules = presets.get(about.later_survey.rules, rules)
        later = assemble_catch.later_totals(axes, tables["later_catch"], caught, later_rules)
    with checking("anchors"):
        anchors = assemble_catch.anchors(axes, tables["anchors"], caught, later)
    with checking("hindcast"):
        past_totals = assemble_checks.past_totals(tables["hindcast"], presets)
    with checking("hindcast_stock"):
        first_assessment = next(iter(stocks.values()))
        past_stocks = assemble_checks.past_stocks(tables["hindcast_stock"], first_assessment)
    with checking("survey_stock"):
        survey_stock = numbers_at_age(tables["survey_stock"], first_assessment)
    assessed = assemble_checks.assessed_biomass(tables["hindcast_biomass"])
    with checking("other_run_changes"):
        other_runs = assemble_checks.other_runs(tables["other_runs"], tables["other_run_changes"])
    multipliers = None
    if not (impacts := tables["impacts"]).empty:
        multipliers = np.stack([axes.grid(impacts, name, "area") for name in IMPACTS], axis=1)
        with checking("impacts"):
            axes.refuse_gaps(~multipliers.any(axis=1), "no multipliers", "area")
    return Fishery(
        about=about,
        survey=survey,
        effort=effort,
        evidence=_evidence(axes, tables["evidence"], effort * survey.trips[..., None]),
        cost_usd=by_mode("cost_usd"),
        cost_sd_usd=by_mode("cost_sd_usd"),
        modelled=modelled,
        relative_catch=relative_catch,
        dispersion=dispersion,
        given_catch=given_catch,
        copulas=copulas,
        lengths=lengths,
        weight_lb=weight_lb,
        discard_mortality=discard_mortality,
        preferences=preferences,
        borrowed_terms=borrowed_terms,
        attributes=attributes,
        multipliers=multipliers,
        rules=rules,
        survey_rules=survey_rules,
        later=later,
        anchors=anchors,
        presets=presets,
        assessments=stocks,
        survey_stock=survey_stock,
        hindcast=Hindcast(past_totals, past_stocks, assessed),
        other_runs=other_runs,
        shift=axes.grid(tables["shift"], "change_a_year", "area", "species"),
    )


def _evidence(axes: Axes, table: pd.DataFrame, daily_trips: Floats) -> Evidence:
    """Read what each cell rests on. One with trips but no row rests on the survey year alone."""
    has_trips = daily_trips @ np.eye(WAVES)[WAVE_OF_DAY] > 0
    years = np.empty(has_trips.shape, dtype=object)
    interviews, error = np.full((2, *has_trips.shape), np.nan)
    for at in np.ndindex(has_trips.shape):
        years[at] = (axes.about.calibration_year,) if has_trips[at] else ()
    for row in table.itertuples():
        at = axes.names["area"].index(row.area), axes.names["mode"].index(row.mode), row.wave - 1
        years[at] = tuple(map(int, row.years.split()))
        interviews[at], error[at] = row.interviews, row.relative_error
    return Evidence(years, interviews, error)


def _weights(axes: Axes, table: pd.DataFrame, modelled: Bools) -> Floats:
    """Return pounds a fish by area, month, species and length. A named area overrides "all"."""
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


def _given_catch(axes: Axes, table: pd.DataFrame) -> dict[tuple[int, int], Floats]:
    given = {}
    for (area, name), rows in table.groupby(["area", "species"]):
        species = axes.names["species"].index(name)
        capped = np.minimum(rows.caught.to_numpy(int), axes.about.species[species].max_catch)
        chances = np.bincount(capped, rows.share.to_numpy(float)).astype(np.float64)
        if np.count_nonzero(chances) < 2:
            raise InputError(f"row {rows.index[0]}: a distribution needs two or more shares")
        given[axes.names["area"].index(area), species] = shares(chances)
    return given


def _copulas(axes: Axes, table: pd.DataFrame) -> dict[int, Copula]:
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


def _attributes(axes: Axes, table: pd.DataFrame) -> dict[tuple[int, str], Attribute]:
    return {
        (axes.names["mode"].index(mode), name): Attribute(
            rows.value.to_numpy(float), shares(rows.share.to_numpy(float))
        )
        for (mode, name), rows in table.groupby(["mode", "attribute"])
    }


def _borrowed_terms(
    about: Description, own: Mapping[str, tuple[Term, ...]], table: pd.DataFrame
) -> dict[str, tuple[Term, ...]]:
    for row in table.itertuples():
        if row.model not in own:
            raise InputError(f"row {row.Index}: the preferences have no model '{row.model}'")
        if row.term not in CATCH_TERMS or row.of not in (each.name for each in about.species):
            raise InputError(f"row {row.Index}: only a catch term of one species can be borrowed")
    return {model: tuple(map(_term, rows.itertuples())) for model, rows in table.groupby("model")}


def _term(row: Any) -> Term:
    return Term(row.term, row.of, row.mean, row.sd, row.mean_se, row.sd_se)


def _preferences(
    about: Description, table: pd.DataFrame, attributes: set[str]
) -> dict[str, tuple[Term, ...]]:
    species = [each.name for each in about.species]
    pairs = ["*".join(pair) for pair in permutations(species, 2)]
    allowed = {
        "cost": [""],
        "constant": [TRIP, *(alternative.name for alternative in about.alternatives)],
        **dict.fromkeys(CATCH_TERMS, species),
        **dict.fromkeys(PRODUCT_TERMS, pairs),
        **{term: sorted(attributes) for term in ATTRIBUTE_POWERS},
    }
    models: dict[str, tuple[Term, ...]] = {}
    for row in table.itertuples():
        if row.of not in allowed[row.term]:
            choices = ", ".join(allowed[row.term]) or "nothing"
            raise InputError(f"row {row.Index}: {row.term} cannot be of '{row.of}'; use {choices}")
        if row.term == "cost" and (row.mean >= 0 or row.sd):
            raise InputError(f"row {row.Index}: the cost coefficient must be negative, with no sd")
        models[row.model] = (*models.get(row.model, ()), _term(row))
    for area in about.areas:
        if not any(term.kind == "cost" for term in models.get(area.preferences, ())):
            raise InputError(f"{area.name} uses the model '{area.preferences}', which has no cost")
    return models
