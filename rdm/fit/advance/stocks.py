"""Give a fishery a new assessment's numbers at age, biomass and reference points.

The survey's totals already show the stock that they were caught from. So catch follows only the
change in the stock since the latest totals, whose stock is kept in the table `survey_stock`.
"""

from collections.abc import Collection, Mapping
from typing import Any

import pandas as pd
import scipy

from rdm.demand.engine import Engine
from rdm.errors import InputError, Note
from rdm.files.new_year import FINDINGS
from rdm.fishery.description import StockStatus
from rdm.fishery.fishery import Fishery
from rdm.fit.advance.draft import Draft
from rdm.scenarios.assumptions import assume
from rdm.stock.coupled import first_year, projected
from rdm.utils.arrays import Floats
from rdm.utils.formatting import listed, quantity

_LEAST_FACTOR, _MOST_FACTOR = 0.1, 10.0
_SURPRISING_RATIO = 3
_SETTINGS = {
    "ssb_msy_mt": "a target of {:,.0f} mt of spawners",
    "f_msy": "an overfishing rate of {:g}",
    "commercial_quota_mt": "a commercial catch of {:,.0f} mt a year",
}


def move_to_totals(
    draft: Draft, fishery: Fishery, species: Collection[str], year: int
) -> dict[str, Floats]:
    """Record that some species have totals of a new year, and return the new `survey_stock`."""
    caught_from = dict(fishery.survey_stock)
    for name in caught_from.keys() & species:
        then, now = _year_of_totals(draft, name), fishery.about.stock_year(name)
        ends = (then, caught_from.pop(name)), (now, fishery.stocks[name].numbers)
        if year < now:
            caught_from[name] = _between(*ends, year)
    _keep_past_numbers(draft, fishery)
    draft.tables["survey_stock"] = _rows(fishery, caught_from)
    return caught_from


def _year_of_totals(draft: Draft, species: str) -> int:
    """Return the year of the survey that a species' catch rates rest on."""
    table, latest = draft.tables["later_catch"], draft.about.year
    return int(max(table.held_from[table.species == species].replace(0, latest), default=latest))


def _between(first: tuple[int, Floats], last: tuple[int, Floats], year: int) -> Floats:
    """Interpolate fish at age between two years. Up to the first year, they are that year's."""
    share = (year - first[0]) / (last[0] - first[0]) if year > first[0] else 0.0
    return first[1] + share * (last[1] - first[1])


def _rows(fishery: Fishery, numbers: Mapping[str, Floats]) -> pd.DataFrame:
    rows = [
        (name, age, fish)
        for name, at_age in numbers.items()
        for age, fish in zip(fishery.stocks[name].ages, at_age, strict=True)
    ]
    return pd.DataFrame(rows, columns=["species", "age", "fish"])


def _keep_past_numbers(draft: Draft, fishery: Fishery) -> None:
    """Fix the year of each stock's numbers, and keep them for hindcasts of that year."""
    years = {name: fishery.about.stock_year(name) for name in fishery.stocks}
    draft.describe(stock_years=years)
    for name, year in years.items():
        if name not in fishery.hindcast.stocks.get(year, {}):
            rows = _rows(fishery, {name: fishery.stocks[name].numbers})
            draft.add_rows("hindcast_stock", rows.assign(year=year))


def give_numbers(draft: Draft, fishery: Fishery, numbers: Mapping[str, Floats], year: int) -> None:
    """Give some species' stocks their fish at age on 1 January of a year."""
    _keep_past_numbers(draft, fishery)
    for name, fish in numbers.items():
        _replace_numbers(draft, fishery, name, fish, year, "has the numbers at age given for")


def give_findings(
    draft: Draft, engine: Engine, findings: pd.DataFrame, with_numbers: Collection[str], note: Note
) -> None:
    """Update the stocks, their reference points and their statuses from an assessment.

    Args:
        draft, engine: The next fishery so far, as tables and as a model.
        findings: From `read_assessment`.
        with_numbers: The species that have new numbers at age, and so are not scaled to a biomass.
        note: Told of anything doubtful.
    """
    for row in findings.itertuples():
        given = {key: getattr(row, key) for key in FINDINGS if pd.notna(getattr(row, key))}
        _update_status(draft, row, given)
        _update_settings(draft, engine.fishery, row, given, note)
        if "ssb_mt" in given and row.species not in with_numbers:
            _scale_to_biomass(draft, engine, row, note)


def _update_status(draft: Draft, row: Any, given: Mapping[str, float]) -> None:
    statuses = {each.species: each for each in draft.about.statuses}
    points: dict[str, Any] = {key: given[key] for key in ("ssb_msy_mt", "f_msy") if key in given}
    old = statuses.get(row.species)
    if "ssb_mt" in given:
        if old and row.year < old.year:
            raise InputError(f"row {row.Index}: the fishery already has the biomass of {old.year}")
        known = old or next((s for s in draft.about.stocks if s.species == row.species), None)
        points = {key: getattr(known, key, None) for key in ("ssb_msy_mt", "f_msy")} | points
        for key in (key for key, value in points.items() if value is None):
            raise InputError(f"row {row.Index}: the fishery has no {key} for it, so give that too")
        found = {"year": row.year, "ssb_mt": row.ssb_mt, "f": given.get("f"), "source": row.source}
        statuses[row.species] = StockStatus(species=row.species, **found, **points)
    elif old and points:
        source = f"{old.source}, with reference points from {row.source}"
        statuses[row.species] = old.model_copy(update={**points, "source": source})
    draft.describe(statuses=tuple(statuses.values()))


def _update_settings(
    draft: Draft, fishery: Fishery, row: Any, given: Mapping[str, float], note: Note
) -> None:
    label, new = fishery.label("species", row.species), given.keys() & _SETTINGS.keys()
    if row.species not in projected(fishery.stocks):
        has_status = any(each.species == row.species for each in draft.about.statuses)
        used = "changes only its stated status" if has_status else "is not used"
        note(f"{label} is not projected, so its assessment {used}.")
    elif new:
        _change_settings(draft, row.species, {key: given[key] for key in new})
        said = listed([words.format(given[key]) for key, words in _SETTINGS.items() if key in new])
        detail = f"{label} has {said}, from {row.source}."
        draft.cite(f"{label}: new reference points or quota", "cited", detail)


def _change_settings(draft: Draft, species: str, changes: dict[str, Any]) -> None:
    stocks = (
        s.model_copy(update=changes) if s.species == species else s for s in draft.about.stocks
    )
    draft.describe(stocks=tuple(stocks))


def _scale_to_biomass(draft: Draft, engine: Engine, row: Any, note: Note) -> None:
    """Scale every age alike, until the model's first year has the assessment's spawning biomass."""
    fishery, name = engine.fishery, row.species
    if name not in projected(fishery.stocks):
        return
    if row.year < (known := fishery.about.stock_year(name)):
        raise InputError(f"row {row.Index}: the fishery already has the stock of {known}")
    fixed_catch = {} if row.year > _year_of_totals(draft, name) else {f"catch_elasticity.{name}": 0}

    def gap_mt(factor: float) -> float:
        assumptions = assume(fishery, {f"stock_size.{name}": factor, **fixed_catch})
        return float(first_year(engine, assumptions).sums[name, "ssb_mt"][0] - row.ssb_mt)

    if gap_mt(_LEAST_FACTOR) > 0 or gap_mt(_MOST_FACTOR) < 0:
        raise InputError(
            f"row {row.Index}: {quantity(row.ssb_mt, 'mt')} is too far from the fishery’s own "
            "spawning biomass to scale its stock to; check that it is in metric tons"
        )
    factor = scipy.optimize.brentq(gap_mt, _LEAST_FACTOR, _MOST_FACTOR, rtol=1e-4)
    if not 1 / _SURPRISING_RATIO < factor < _SURPRISING_RATIO:
        label = fishery.label("species", name).lower()
        note(f"The assessment makes the {label} stock {factor:.2g} times as large. Check its unit.")
    how = f"is scaled by {factor:.2f} at every age, to {quantity(row.ssb_mt, 'mt')} of spawners in"
    _replace_numbers(draft, fishery, name, factor * fishery.stocks[name].numbers, row.year, how)


def _replace_numbers(
    draft: Draft, fishery: Fishery, species: str, fish: Floats, year: int, how: str
) -> None:
    """Make these a species' numbers at age under every assessment, with their old errors."""
    if not fish.any():
        raise InputError(f"the stock of {species} has no fish")
    old, surveyed = fishery.stocks[species], _year_of_totals(draft, species)
    draft.drop_rows("stock", species=species)
    draft.drop_rows("survey_stock", species=species)
    draft.drop_rows("hindcast_stock", species=species, year=year)
    errors = {"cv": old.cv, "shared_error": old.shared_error}
    rows = _rows(fishery, {species: fish.round()}).assign(**errors)
    draft.add_rows("stock", rows.assign(assessment=draft.about.assessments[0].name))
    effect = f"Catch does not move, because the totals of {surveyed} already show that stock."
    if year > surveyed:
        ends = (fishery.about.stock_year(species), old.numbers), (year, fish)
        caught_from = fishery.survey_stock.get(species, _between(*ends, surveyed))
        draft.add_rows("survey_stock", _rows(fishery, {species: caught_from.round()}))
        effect = f"Catch follows its change since the totals of {surveyed}."
        if not fishery.about.species[fishery.species.index(species)].catch_elasticity:
            effect = "In this fishery, catch per trip does not follow the size of the stock."
    draft.describe(stock_years=draft.about.stock_years | {species: year})
    _change_settings(draft, species, {"note": ""})
    label = fishery.label("species", species)
    draft.cite(f"{year}: the {label.lower()} stock", "fitted", f"{label} {how} {year}. {effect}")
