"""Carry a fishery's catch rates forward to the survey's latest totals."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from rdm.demand.calibration.baseline import compare_with_later_survey
from rdm.demand.engine import Engine
from rdm.demand.result import YearResult
from rdm.errors import InputError, Note, OptionError
from rdm.files.fisheries.assemble_catch import later_totals
from rdm.files.fisheries.axes import Axes
from rdm.files.new_year import TOTALS, NewTotals
from rdm.files.sources import naming
from rdm.fishery.fishery import Fishery
from rdm.fishery.survey import LaterTotals
from rdm.fit.advance import stocks
from rdm.fit.advance.draft import Draft
from rdm.fit.anchors import fit_anchors
from rdm.fit.mrip.scales import SCALE_LABELS
from rdm.regulations.rows import ALL
from rdm.regulations.rules import Rules
from rdm.scenarios.assumptions import assume
from rdm.utils.arrays import Bools, ratio
from rdm.utils.formatting import listed, quantity

_FATES = ("harvest", "released")
_SURPRISING_RATIO = 3


def mixed_scale(fishery: Fishery, totals: NewTotals, may_mix: bool, note: Note) -> str:
    """Return the totals' scale if it is not the fishery's, which is refused unless `may_mix`."""
    about, ours = fishery.about, SCALE_LABELS.get(fishery.about.survey_scale)
    if not ours:
        if totals.scale:
            note(
                f"{about.name} does not state its survey_scale. Check that its trips, stock and "
                f"limits are on {SCALE_LABELS[totals.scale]}, as {totals.name} is."
            )
    elif not totals.scale:
        note(
            f"{totals.name} gives no scale, so its totals are taken to be on the fishery’s: "
            f"{ours}. NOAA revised every year’s estimates in 2026. Add a column called scale to "
            "say which these are."
        )
    elif totals.scale != about.survey_scale:
        how = f"{totals.name} is on {SCALE_LABELS[totals.scale]}, but {about.name} is on {ours}"
        if not may_mix:
            raise OptionError(
                f"{how}. No one factor converts them, so the change of scale would pass for a "
                "change in the fishing. Give totals on the fishery’s scale, build a fishery from "
                "the revised survey, or ask for `mix_scales`"
            )
        note(f"As was asked, {how}. Part of what the totals moved is only the change of scale.")
        return totals.scale
    return ""


def carry_to(draft: Draft, engine: Engine, totals: NewTotals, rules: Rules, scale: str) -> None:
    """Make some totals the fishery's latest. Whatever they do not cover keeps its level.

    Args:
        draft, engine: The next fishery so far, and the old one.
        totals, rules: The totals, and the rules under which they were caught.
        scale: From `mixed_scale`.
    """
    fishery, about = engine.fishery, engine.fishery.about
    draft.describe(survey_year=about.calibration_year)
    with naming(totals.name):
        if totals.year < (latest := about.year if fishery.later else about.calibration_year):
            raise InputError(f"it is of {totals.year}, but the fishery already has {latest}’s")
        given = later_totals(Axes(draft.about), totals.table, _caught(fishery), rules)
    assert given is not None
    if fishery.later and not about.later_survey.scale:
        outgoing = draft.tables["later_catch"].query("held_from == 0")
        _keep_as_evidence(draft, fishery, outgoing, about.year, fishery.later.rules)
    is_evidence = not scale and _keep_as_evidence(draft, fishery, totals.table, totals.year, rules)
    caught_from = stocks.move_to_totals(draft, fishery, set(totals.table.species), totals.year)
    at_the_latest = assume(fishery, {"carry_forward": "latest"} if fishery.anchors else {})
    present = engine.run(rules, at_the_latest, caught_from)
    held = pd.DataFrame(_held_rows(draft, fishery, given, present))
    draft.tables["later_catch"] = totals.table.assign(held_from=0)
    draft.add_rows("later_catch", held)
    later = {
        "rules": draft.preset_for(totals.year, rules),
        "scale": scale or (about.later_survey.scale if len(held) else ""),
    }
    draft.describe(year=totals.year, later_survey=about.later_survey.model_copy(update=later))
    pooled = []
    if fishery.anchors:
        for name, rows in totals.table.groupby("species"):
            covers_all = set(rows.area) == {ALL} or _in_the_whole(fishery, name) <= set(rows.area)
            if is_evidence and covers_all:
                pooled.append(name)
        _move_anchors(draft, engine.run(rules, stock=caught_from), totals, pooled)
    said = [_what_happened(fishery, totals.table, s, s in pooled) for s in fishery.species]
    if not is_evidence:
        said.append("They are not added to the years that the model is tested on.")
    draft.cite(f"{totals.year}: the survey’s totals", "fitted", " ".join(filter(None, said)))


def _caught(fishery: Fishery) -> Bools:
    """Return a mask, by area and species, of where the survey year has any catch."""
    return fishery.survey.by_area(fishery.survey.harvest + fishery.survey.released) > 0


def _in_the_whole(fishery: Fishery, species: str) -> set[str]:
    """Return the areas that a species' total for the whole fishery counts."""
    caught = np.array(fishery.areas)[_caught(fishery)[:, fishery.species.index(species)]]
    return set(caught.tolist()) - set(fishery.about.later_survey.left_out)


def _whole_totals(fishery: Fishery, table: pd.DataFrame) -> pd.DataFrame:
    """Add up each species' rows into one for "all", if they cover the whole fishery."""
    found = []
    for species, rows in table.groupby("species", sort=False):
        areas = _in_the_whole(fishery, species)
        if ALL in set(rows.area) or (areas and areas <= set(rows.area)):
            counted = rows[rows.area.isin([ALL, *areas])]
            sums = {fate: counted[fate].sum() for fate in _FATES}
            errors = {f"{fate}_se": np.linalg.norm(counted[f"{fate}_se"]) for fate in _FATES}
            found.append({"area": ALL, "species": species, **sums, **errors})
    return pd.DataFrame(found, columns=["area", "species", *TOTALS])


def _keep_as_evidence(
    draft: Draft, fishery: Fishery, table: pd.DataFrame, year: int, rules: Rules
) -> bool:
    """Put a year's totals in the hindcast, unless the preset named for it has other rules."""
    if year == fishery.about.calibration_year or draft.presets.get(str(year), rules) != rules:
        return False
    draft.preset_for(year, rules)
    keys, before = ["year", "area", "species"], draft.tables["hindcast"]
    parts = [table[table.area != ALL], _whole_totals(fishery, table)]
    rows = pd.concat([each for each in parts if len(each)] or parts).assign(year=year)
    merged = rows.set_index(keys)[list(TOTALS)].combine_first(before.set_index(keys))
    draft.tables["hindcast"] = merged.astype(float).fillna(0.0).reset_index()
    return True


def _held_rows(
    draft: Draft, fishery: Fishery, given: LaterTotals, present: YearResult
) -> Iterator[dict[str, Any]]:
    """Yield rows of later_catch that hold the model's present catch wherever no total is given.

    Each keeps the relative error of the total that it rested on, and that total's year.
    """
    old, survey = draft.tables["later_catch"], fishery.survey
    for s, species in enumerate(fishery.species):
        remaining = np.array(fishery.areas)[_caught(fishery)[:, s] & (given.total_of[:, s] < 0)]
        rested_on = old[old.species == species].set_index("area")
        rest = set(remaining.tolist()) - set(rested_on.index)
        counted = rest & _in_the_whole(fishery, species)
        groups = {area: {area} for area in remaining.tolist() if not (counted and area in rest)}
        for name, areas in (groups | ({ALL: counted} if counted else {})).items():
            within = np.isin(fishery.areas, list(areas))
            row: dict[str, Any] = {"area": name, "species": species}
            source = next((rested_on.loc[k] for k in (name, ALL) if k in rested_on.index), None)
            for fate in _FATES:
                if source is None:
                    variance = survey.by_area(getattr(survey, f"{fate}_se") ** 2)[within, s].sum()
                    cv = ratio(
                        variance**0.5, survey.by_area(getattr(survey, fate))[within, s].sum()
                    )
                else:
                    cv = ratio(source[f"{fate}_se"], source[fate])
                fish = present.by_stratum(fate, species)[within].sum()
                row |= {fate: round(fish, 1), f"{fate}_se": round(fish * float(cv), 1)}
            about = fishery.about
            year = about.calibration_year if source is None else source.held_from or about.year
            yield row | {"held_from": int(year)}


def _move_anchors(draft: Draft, present: YearResult, totals: NewTotals, pooled: list[str]) -> None:
    """Restate each area's anchor under the totals' rules, and move it to the totals.

    The totals of the `pooled` species cover the whole fishery, and their anchors are fitted again
    with that year added. Any other total is matched exactly.
    """
    fishery, keys = present.fishery, ["species", "area"]
    anchors = draft.tables["anchors"].set_index(keys).astype(dict.fromkeys(TOTALS, float))

    def scale(at: pd.Index, fate: str, factor: float | pd.Series) -> None:
        for column in (fate, f"{fate}_se"):
            anchors.loc[at, column] *= factor

    now = present.catch_table("area").set_index(keys).reindex(anchors.index)
    for fate in _FATES:
        scale(anchors.index, fate, (now[fate] / anchors[fate]).where(anchors[fate] > 0, 1.0))
    if pooled:
        refitted = fit_anchors(draft.fishery()).set_index(keys)
        anchors.update(refitted[refitted.index.isin(pooled, level="species")])
    for species, rows in totals.table[~totals.table.species.isin(pooled)].groupby("species"):
        shared = rows[rows.area == ALL]
        exact = rows.drop(shared.index).set_index(keys).assign(years=str(totals.year))
        anchors = pd.concat([anchors.drop(exact.index, errors="ignore"), exact])
        own = anchors.index[anchors.index.isin([species], level="species")].difference(exact.index)
        areas = _in_the_whole(fishery, species)
        for fate in _FATES if len(shared) else ():
            had = anchors.loc[own[own.isin(areas, level="area")], fate].sum()
            scale(own, fate, float(ratio(shared[fate].sum(), had, otherwise=1.0)))
    draft.tables["anchors"] = anchors.round(1).reset_index()


def _what_happened(fishery: Fishery, table: pd.DataFrame, species: str, is_pooled: bool) -> str:
    about, areas = fishery.about, list(table.area[table.species == species])
    label, noun = fishery.label("species", species), about.area_noun
    own = listed([area for area in areas if area != ALL])
    if not areas:
        return f"{label} has no new total, and keeps its level."
    if is_pooled:
        return (
            f"{label} gains one more year of evidence for each {noun}’s level. The newest year "
            "counts for most, but is not matched exactly."
        )
    if not own:
        left_out = about.later_survey.left_out
        apart = f", which is taken to leave out {listed(left_out)}" if left_out else ""
        return f"{label} is matched to the whole fishery’s total{apart}."
    if ALL in areas:
        return f"{label} is matched exactly in {own}, and the row for all is taken as the rest."
    rest = (
        "" if _in_the_whole(fishery, species) <= set(areas) else ", and keeps its level elsewhere"
    )
    return f"{label} is matched exactly in {own}{rest}."


def doubts(totals: NewTotals, rules: Rules, before: Engine, after: Engine) -> Iterator[str]:
    """Yield a caution for each total that is far from what was expected, or cannot be reached."""
    fishery, expected = before.fishery, before.run(rules)
    for row in totals.table.itertuples():
        others = set(totals.table.area[totals.table.species == row.species])
        areas = _in_the_whole(fishery, row.species) - others if row.area == ALL else {row.area}
        for fate in _FATES:
            by_area = expected.by_stratum(fate, row.species)
            fish, usual = getattr(row, fate), by_area[np.isin(fishery.areas, list(areas))].sum()
            if not usual / _SURPRISING_RATIO <= fish <= usual * _SURPRISING_RATIO:
                yield (
                    f"{totals.name}, row {row.Index}: {fate} is {quantity(fish, 'fish')}, where "
                    f"the model expected {quantity(usual)}. Check that it is a whole year’s, in "
                    "single fish."
                )
    for miss in compare_with_later_survey(after.baseline()).query("not reached").itertuples():
        given = totals.table[miss.measure][totals.table.species == miss.species]
        if not np.isclose(given, miss.survey, atol=0.1).any():  # it is a held or a fitted total
            continue
        where = "" if miss.area == ALL else f" in {miss.area}"
        yield (
            f"The model cannot reach the {quantity(miss.survey, 'fish')} given as {miss.measure} "
            f"of {fishery.label('species', miss.species).lower()}{where}. It stops at "
            f"{quantity(miss.model)}."
        )
