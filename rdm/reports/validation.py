"""How the model compares with the survey and with NOAA's tool, as tables and sentences."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from rdm.demand.calibration.baseline import Baseline, compare_with_later_survey, compare_with_survey
from rdm.demand.measures import MEASURES
from rdm.demand.thin_days import NO_DATA
from rdm.demand.uncertainty.model_error import ModelError
from rdm.fishery.evidence import FEW_INTERVIEWS, LARGE_ERROR
from rdm.fishery.fishery import Fishery
from rdm.fishery.survey import Anchors
from rdm.regulations.calendar import MONTHS, WAVE_OF_DAY
from rdm.regulations.rows import ALL
from rdm.reports.tables import Cell, Table
from rdm.scenarios.in_words import WORDS
from rdm.utils.arrays import ratio
from rdm.utils.formatting import NOT_A_FIGURE, between, listed, percent_change, quantity
from rdm.validation.past_years import SURVEY

_Rows = list[list[str | Cell]]


def _where(fishery: Fishery, area: str, mode: str = ALL) -> str:
    return fishery.about.whole_label if area == ALL else fishery.names.area_and_mode(area, mode)


def _what(fishery: Fishery, species: str, area: str, mode: str = ALL) -> str:
    return f"{fishery.label('species', species)}, {_where(fishery, area, mode)}"


def gaps(fishery: Fishery, runs: pd.DataFrame) -> Table:
    """Summarise the gaps between NOAA's changes and ours, in points, from `compare_runs`."""

    def row(name: str, own: pd.DataFrame) -> list[str | Cell]:
        figures = (own.gap.median(), own.gap.mean(), own.gap.max())
        return [name, f"{len(own)}", *(f"{each:.1f} points" for each in figures)]

    rows = [row("All", runs)]
    for (species, measure), own in runs.groupby(["species", "measure"], sort=False):
        rows.append(row(f"{fishery.label('species', species)} {measure}", own))
    if runs.area.nunique() > 1:
        rows += [row(_where(fishery, area), own) for area, own in runs.groupby("area", sort=False)]
    return Table(["", "Options", "Median gap", "Mean gap", "Largest"], rows)


def every_run(fishery: Fishery, runs: pd.DataFrame) -> Table:
    """Tabulate NOAA's percent change beside ours, for each row of `compare_runs`."""
    rows = [
        [
            f"{run.run}: {_what(fishery, run.species, run.area)}, {run.measure}",
            *(
                f"{percent_change(100 + each, 100)} (× {1 + each / 100:.2f})"
                for each in (run.theirs, run.ours)
            ),
            f"{run.gap:.1f} points",
        ]
        for run in runs.itertuples()
    ]
    return Table(["NOAA’s name for the option", "NOAA’s change", "Ours", "Gap"], rows)


def how_years_are_predicted(fishery: Fishery) -> str:
    """Explain how a fishery's hindcasts are made, in a short paragraph."""
    text = f"The model is set to {fishery.about.calibration_year}, and given each year’s rules"
    if fishery.anchors:
        return (
            f"{text}. Each place’s level of catch comes from all the other years, so the year that "
            "is predicted is always left out."
        )
    if fishery.later:
        return f"{text}. Its catch rates are carried to the totals of a year at least two away."
    return f"{text} and, where it is known, its stock."


def misses(errors: pd.DataFrame, title: str) -> Table:
    """Tabulate each source's miss by year, and its average, from `past_years.errors`."""
    rows: _Rows = [
        [
            str(source),
            *(NOT_A_FIGURE if math.isnan(miss) else percent_change(1 + miss, 1) for miss in row),
            Cell(f"{row.abs().mean():.1%}", strong=True),
        ]
        for source, row in errors.iterrows()
    ]
    return Table([f"{title}, against the survey", *map(str, errors.columns), "Average miss"], rows)


def from_each_baseline(by_year: Mapping[int, pd.DataFrame], measure: str, title: str) -> Table:
    """Tabulate the fish predicted from each baseline year, given its `past_years.whole_fishery`."""
    every = pd.concat(by_year, names=["baseline"]).reset_index("baseline")
    fish = (
        every[every.measure == measure]
        .pivot_table("fish", ["year", "baseline"], "source", sort=False)
        .sort_index()
    )
    rows: _Rows = [
        [
            f"{year} from {baseline}",
            *(
                NOT_A_FIGURE
                if math.isnan(n)
                else Cell(quantity(n), "" if source == SURVEY else percent_change(n, row[SURVEY]))
                for source, n in row.items()
            ),
        ]
        for (year, baseline), row in fish.iterrows()
    ]
    return Table([title, *fish.columns], rows)


def against_last_year(fishery: Fishery, hindcasts: pd.DataFrame) -> list[Table]:
    """Compare our median miss with that of "same as last year", from `past_years.by_area`.

    Each species has a table of its own, by area: pooling them would hide one species' misses.
    """

    def row(name: str, own: pd.DataFrame) -> list[str | Cell]:
        ours, guess = _both_misses(own)
        closer = f"{(ours < guess).sum()} of {len(own)}"
        return [name, f"{ours.median():.0%}", f"{guess.median():.0%}", closer]

    headings, tables = ["Our typical miss", "That of “same as last year”", "Ours was closer"], []
    for species, own in hindcasts.dropna(subset="last_year").groupby("species", sort=False):
        by_area = own.groupby("area", sort=False)
        rows = [row(f"All {fishery.about.area_noun}s", own)] if len(by_area) > 1 else []
        rows += [row(_where(fishery, area), years) for area, years in by_area]
        tables.append(Table([fishery.label("species", species), *headings], rows))
    return tables


def overall_misses(hindcasts: Mapping[str, pd.DataFrame]) -> Table:
    """Compare median misses over all species and areas, for some `past_years.by_area` by title."""
    rows: _Rows = []
    for title, table in hindcasts.items():
        if len(own := table.dropna(subset="last_year")):
            ours, guess = _both_misses(own)
            rows.append([title, f"{len(own)}", f"{ours.median():.0%}", f"{guess.median():.0%}"])
    return Table(["", "Cases", "Our typical miss", "That of “same as last year”"], rows)


def verdict_on_hindcasts(fishery: Fishery, hindcasts: pd.DataFrame) -> str:
    """Say whether `past_years.by_area` beats "same as last year", and what that test leaves out."""
    paired, said = hindcasts.dropna(subset="last_year"), []
    if len(paired):
        ours, guess = (round(100 * each.median()) for each in _both_misses(paired))
        than = "about as much as" if ours == guess else f"{'more' if ours > guess else 'less'} than"
        said.append(
            f"The model misses by {than} a guess of “same as last year”: typically {ours}% "
            f"against {guess}%."
        )
    if fishery.anchors:
        said.append(
            "The Mid-Atlantic’s years flatter the model a little: they helped us decide to anchor "
            "the coast’s level too, though not how much each year weighs."
        )
    absent = set(hindcasts.species) - set(paired.species)
    if labels := [each.label.lower() for each in fishery.about.species if each.name in absent]:
        said.append(f"The comparison leaves out {listed(labels)}, with no two years in a row.")
    return " ".join(said)


def _both_misses(hindcasts: pd.DataFrame) -> list[pd.Series]:
    """Return our misses and those of "same as last year", as shares of the survey's harvest."""
    return [(hindcasts[each] / hindcasts.survey - 1).abs() for each in ("model", "last_year")]


def every_hindcast(fishery: Fishery, hindcasts: pd.DataFrame) -> Table:
    """Tabulate harvest by species, area and year, from `past_years.by_area`."""
    rows = [
        [
            f"{_what(fishery, row.species, row.area)}, {row.year}",
            *(
                MEASURES[row.measure].rounded(each)
                for each in (row.survey, row.model, row.last_year)
            ),
        ]
        for row in hindcasts.sort_values(["species", "area", "year"]).itertuples()
    ]
    return Table([MEASURES["harvest"].label, "Survey", "Ours", "Same as last year"], rows)


def error_in_words(error: ModelError, borrowed: bool) -> str:
    """Explain the model's own error, which is `borrowed` if it comes from another fishery."""
    source = "It is estimated from how far the model missed other years."
    if borrowed:
        source = (
            "This fishery has too few other years to measure that, so we assume the error of the "
            "2025 Mid-Atlantic fishery."
        )
    year, area, change = (f"{math.expm1(sd):.0%}" for sd in error)
    shared = f", and by {year} everywhere at once" if error.year_sd >= 0.005 else ""
    return (
        f"Every range allows for the model’s own error as well as the survey’s. {source} A year’s "
        f"catch is typically off by {area} in each place{shared}. Such errors cancel from a "
        f"percent change, whose own size is off by about {change}, and by more for days or sizes "
        "that the survey says little about."
    )


def coverage(fishery: Fishery, ranges: pd.DataFrame) -> Table:
    """Count how often the 80% ranges held the survey's figure, from `past_years.with_ranges`."""

    def row(name: str, own: pd.DataFrame) -> list[str | Cell]:
        held = (own.held, own.held_surveys_only)
        return [name, *(f"{each.sum()} of {len(own)} ({each.mean():.0%})" for each in held)]

    whole, ranges = ranges[ranges.area == ALL], ranges[ranges.area != ALL]
    rows = [row(fishery.about.whole_label, whole)] if len(whole) else []
    rows += [row(f"By {fishery.about.area_noun}", ranges)] if len(ranges) else []
    if ranges.species.nunique() > 1:
        by_species = ranges.groupby("species", sort=False)
        rows += [row(fishery.label("species", name), own) for name, own in by_species]
    rows += [row(str(year), own) for year, own in ranges.groupby("year")]
    return Table(["", "Our 80% range held", "With the survey’s error alone"], rows)


def projected_and_found(fishery: Fishery, table: pd.DataFrame) -> Table:
    """Tabulate projected spawning biomass, in mt, beside what later assessments found."""
    rows: _Rows = [
        [
            f"{fishery.label('species', row.species)}, {row.year}",
            quantity(row.found, "mt"),
            quantity(row.median, "mt"),
            between(row.low, row.high, "mt"),
            "Yes" if row.low <= row.found <= row.high else Cell("No", strong=True),
        ]
        for row in table.itertuples()
    ]
    return Table(["Spawning stock", "Later found", "Projected", "80% range", "It held"], rows)


def stock_backtests(fishery: Fishery, known: pd.DataFrame, unsure: pd.DataFrame) -> Table:
    """Tabulate the `summary` of backtests from a `known` starting stock, and an `unsure` one."""
    rows: _Rows = [
        [
            fishery.label("species", row.species)
            + (f": {WORDS['survival'][row.survival].lower()}" if row.survival else ""),
            f"{row.first} to {row.last}",
            f"{row.miss:.0%}",
            f"{row.naive_miss:.0%}",
            *(f"{held} of {row.starts} ({held / row.starts:.0%})" for held in (row.held, also)),
        ]
        for row, also in zip(known.itertuples(), unsure.held, strict=True)
    ]
    headings = ["Typical miss", "Of guessing no change", "80% range held", "With an unsure start"]
    return Table(["Spawning stock", "Starts", *headings], rows)


def evidence_summary(fishery: Fishery) -> str:
    """Say how to read the table of `evidence`."""
    return (
        f"What the trips of each {fishery.about.area_noun}, mode and two months rest on: the "
        "survey’s years, the anglers interviewed on such trips, and the standard error. Thin "
        f"evidence (⚠) has under {FEW_INTERVIEWS} interviews, or an error over {LARGE_ERROR:.0%}. "
        "With no data, the model cannot tell what a rule would do."
    )


def evidence(fishery: Fishery) -> Table:
    """Tabulate each area, mode and wave's trips, with their years, interviews and error."""
    found, rows = fishery.evidence, list[list[str | Cell]]()
    for area, mode in np.argwhere(fishery.survey.trips > 0):
        trips = (
            np.bincount(WAVE_OF_DAY, fishery.effort[area, mode]) * fishery.survey.trips[area, mode]
        )
        rows.append([_where(fishery, fishery.areas[area], fishery.modes[mode])])
        for wave, own in enumerate(trips):
            at, months = (area, mode, wave), "–".join(MONTHS[2 * wave : 2 * wave + 2])
            interviews, error = found.interviews[at], found.relative_error[at]
            rows.append(
                [
                    f"\N{EM SPACE}{months}{' ⚠' if own and found.is_thin[at] else ''}",
                    f"{own:,.0f}" if own else Cell(NO_DATA, quiet=True),
                    ", ".join(map(str, found.years[at])),
                    *(
                        form.format(value)
                        if value >= 0
                        else Cell("not known" if own else "", quiet=True)
                        for form, value in (("{:,.0f}", interviews), ("{:.0%}", error))
                    ),
                ]
            )
    return Table(["", "Trips", "Survey years", "Interviews", "Standard error"], rows)


def calibration_summary(baseline: Baseline) -> str:
    """Say how many of the survey year's totals the calibration matches within 1%."""
    reached = compare_with_survey(baseline).groupby("measure").reached
    harvest, released = (
        f"{reached.sum()[m]} of {reached.size()[m]}" for m in ("harvest", "released")
    )
    return (
        f"The model is adjusted until the {baseline.fishery.about.calibration_year} rules give the "
        "survey’s trips, harvest and releases, so this is no test of prediction. Where it cannot "
        "match both harvest and releases, it matches harvest. "
        f"Harvest is within 1% in {harvest} cases, and releases in {released}."
    )


def calibration(baseline: Baseline) -> list[Table]:
    """Tabulate the survey beside the model: in fish, then any pounds and any later totals."""
    about, compared = baseline.fishery.about, compare_with_survey(baseline)
    in_pounds, anchors = compared.measure == "harvest_lb", baseline.fishery.anchors
    parts: list[tuple[int | str, pd.DataFrame]] = [
        (about.calibration_year, compared[~in_pounds]),
        (about.calibration_year, compared[in_pounds]),
        ("Several years" if anchors else about.year, compare_with_later_survey(baseline)),
    ]
    tables = [_matched(baseline.fishery, title, part) for title, part in parts if len(part)]
    return [*tables, _what_levels_rest_on(baseline.fishery, anchors)] if anchors else tables


def _what_levels_rest_on(fishery: Fishery, anchors: Anchors) -> Table:
    rows: _Rows = []
    for (area, species), years in anchors.years.items():
        total = anchors.totals.total_of[fishery.areas.index(area), fishery.species.index(species)]
        error = ratio(anchors.totals.harvest_se[total], anchors.totals.harvest[total], math.nan)
        shown = NOT_A_FIGURE if math.isnan(error) else f"{error:.0%}"
        rows.append([_what(fishery, species, area), ", ".join(map(str, years)), shown])
    return Table(["Level of catch", "Survey years that it rests on", "Error of its harvest"], rows)


def _matched(fishery: Fishery, title: int | str, compared: pd.DataFrame) -> Table:
    keys = [key for key in ("species", "area", "mode") if key in compared]
    unit = MEASURES[compared.measure.iloc[0]].unit
    rows: _Rows = [
        [
            _what(fishery, *where),
            *(f"{each:,.0f} {unit}" for each in own[["survey", "model"]].to_numpy().ravel()),
            "Yes" if own.reached.all() else Cell("No", strong=True),
        ]
        for where, own in compared.groupby(keys, sort=False)
    ]
    headings = [
        f"{MEASURES[measure].label}: {source}"
        for measure in compared.measure.unique()
        for source in ("survey", "model")
    ]
    return Table([str(title), *headings, "Within 1%"], rows)
