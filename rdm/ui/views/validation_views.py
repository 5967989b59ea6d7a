"""The tabs of the Validation page."""

from collections.abc import Callable

import streamlit as st

from rdm.demand.uncertainty import model_error
from rdm.fishery.fishery import Fishery
from rdm.reports import charts, validation
from rdm.stock import coupled
from rdm.ui.markdown import plain
from rdm.ui.server import engines, jobs
from rdm.ui.session.workspace import Workspace
from rdm.ui.views.drawing import draw
from rdm.validation import later_assessments, other_runs, past_years, stock_backtest


def sections(fishery: Fishery) -> dict[str, Callable[[Workspace], None]]:
    """Return the function that draws each tab for which a fishery has data, by the tab's title."""
    found: dict[str, Callable[[Workspace], None]] = {}
    if fishery.other_runs:
        found["Against NOAA’s tool"] = _other_runs
    if fishery.hindcast.totals:
        found["Other years"] = _whole_fishery
    if any(total.area in fishery.areas for total in fishery.hindcast.totals):
        found[plain(f"Other years, by {fishery.about.area_noun}")] = _by_area
    if set(fishery.about.other_baselines) & engines.titles().keys():
        found["Two baselines"] = _baselines
    found["Did the ranges hold?"] = _ranges
    if fishery.hindcast.assessed_ssb_mt:
        found["The stock"] = _stock
    if any(map(stock_backtest.starting_years, coupled.projected(fishery.stocks).values())):
        found["Stocks from past years"] = _stock_backtests
    found["Matching the survey"] = _calibration
    found["The evidence"] = _evidence
    return found


def _other_runs(workspace: Workspace) -> None:
    fishery = workspace.fishery
    with jobs.shown_in(slot := st.empty(), "Running each option…"):
        runs = other_runs.compare_runs(workspace.engine, workspace.assumptions)
    slot.write(plain(fishery.about.other_runs_note))
    left, right = st.columns(2, gap="large")
    with left:
        named = runs.assign(
            what=[f"{fishery.label('species', r.species)} {r.measure}" for r in runs.itertuples()]
        )
        draw(
            charts.fit.other_runs,
            named,
            tuple(named.what.unique()),
            alt="Our change against NOAA’s, for each option",
        )
        st.caption("Each point is one option. On the line, the two models agree.")
    right.html(validation.gaps(fishery, runs))
    with st.expander("Every option"):
        st.html(validation.every_run(fishery, runs))


def _whole_fishery(workspace: Workspace) -> None:
    fishery = workspace.fishery
    with jobs.shown_in(slot := st.empty(), "Running each year…"):
        past = past_years.whole_fishery(workspace.engine)
    slot.write(plain(f"{validation.how_years_are_predicted(fishery)} Bars are 95% ranges."))
    measures = {"harvest": "Fish kept", "released": "Fish released"}
    for species, own in past.groupby("species", sort=False):
        st.markdown(f"**{plain(fishery.label('species', str(species)))}**")
        for column, (measure, title) in zip(
            st.columns(2, gap="large"), measures.items(), strict=True
        ):
            if len(rows := own[own.measure == measure]):
                with column:
                    alt = f"{title} each year, predicted and surveyed"
                    draw(charts.fit.hindcast, rows, title, tuple(rows.source.unique()), alt=alt)
                    st.html(
                        validation.misses(past_years.errors(past, str(species), measure), title)
                    )
    st.caption(
        "With so few years, and a survey that is itself uncertain, a gap of a few points between "
        "two rows means little."
    )


def _baselines(workspace: Workspace) -> None:
    names = [name for name in workspace.fishery.about.other_baselines if name in engines.titles()]
    with jobs.shown_in(slot := st.empty(), "Running each year from each baseline…"):
        every = [workspace.engine, *map(engines.engine, names)]
        by_baseline = {each.fishery.about.year: past_years.whole_fishery(each) for each in every}
    slot.write(
        "The same model, calibrated to different years, as in section 8.3 of Carr-Harris (2022). A "
        "nearer baseline is no cure: the misses only change their sign. The survey of 2020 lacks "
        "North Carolina, and a fifth of it is imputed. No setting was chosen by these figures."
    )
    for measure, title in (("harvest", "Fish kept"), ("released", "Fish released")):
        st.html(validation.from_each_baseline(by_baseline, measure, title))


def _by_area(workspace: Workspace) -> None:
    fishery = workspace.fishery
    with jobs.shown_in(slot := st.empty(), "Running each year…"):
        table = past_years.by_area(workspace.engine)
        every = {"Each year left out in turn": table}
        if fishery.anchors:
            every["Level from earlier years alone"] = past_years.by_area(workspace.engine, True)
    slot.write(plain(validation.how_years_are_predicted(fishery)))
    st.write(plain(validation.verdict_on_hindcasts(fishery, table)))
    st.html(validation.overall_misses(every))
    for of_one_species in validation.against_last_year(fishery, table):
        st.html(of_one_species)
    st.caption(
        "A typical miss is the median, as a percent of the survey’s harvest, over the years whose "
        "year before is known too."
    )
    with st.expander("Every year"):
        st.html(validation.every_hindcast(fishery, table))


def _ranges(workspace: Workspace) -> None:
    engine, slot = workspace.engine, st.empty()
    with jobs.shown_in(slot, "Leaving out each year in turn…") as report:
        hindcasts = model_error.harvest_hindcasts(engine)
        table = past_years.with_ranges(engine, report)
    borrowed = not model_error.can_be_estimated(hindcasts)
    slot.write(plain(validation.error_in_words(model_error.model_error(engine), borrowed)))
    if len(table):
        st.html(validation.coverage(workspace.fishery, table))
        st.caption(
            "An honest 80% range holds the survey’s figure about 8 times in 10. Each year is "
            "judged with an error that was estimated from the other years alone. These are ranges "
            "of a year’s harvest: no survey can test the range of a change, since the year "
            "without that change never happened."
        )


def _stock(workspace: Workspace) -> None:
    with jobs.shown_in(slot := st.empty(), "Working through the futures…") as report:
        table = later_assessments.projected_and_found(workspace.engine, report)
    slot.write(
        "The status quo’s projection, beside what a later assessment found. Real rules and catches "
        "differed from the status quo, and assessments revise their past. This is why today’s "
        "fisheries start from the latest assessment, with recent years’ young fish."
    )
    st.html(validation.projected_and_found(workspace.fishery, table))


def _stock_backtests(workspace: Workspace) -> None:
    fishery, years = workspace.fishery, stock_backtest.YEARS_ON
    with jobs.shown_in(slot := st.empty(), "Projecting from each past year…"):
        table, unsure = (stock_backtest.backtest(fishery, error) for error in (False, True))
    slot.write(
        f"Each stock is projected {years} years from each past year, with the real catch, and set "
        "beside the latest assessment. Young fish and survival are drawn from the years up to the "
        "start. No number was fitted to these figures, but it was a poor result for sea bass that "
        "led us to use past years’ own growth, where it is known."
    )
    st.html(validation.stock_backtests(fishery, *map(stock_backtest.summary, (table, unsure))))
    st.caption(
        "A typical miss is the median. The starting stock here is known with hindsight, which "
        "flatters the misses. The last column adds the error that a real projection allows for in "
        "its first year. Neighbouring starts overlap, so they are not separate tests."
    )
    shown = table[table.survival.isin(["", workspace.assumptions.survival])]
    groups = shown.groupby("species", sort=False)
    for column, (species, own) in zip(st.columns(groups.ngroups), groups, strict=True):
        with column:
            label = fishery.label("species", str(species))
            st.markdown(f"**{plain(label)}**")
            lines, names = charts.stock.backtest_table(own, years)
            alt = f"{label}: spawning stock, projected and assessed"
            draw(charts.stock.fan, lines, "Spawners (metric tons)", names, 250, alt=alt)
    st.caption("The band is the 80% range, with no error in the starting stock.")


def _evidence(workspace: Workspace) -> None:
    st.write(plain(validation.evidence_summary(workspace.fishery)))
    st.html(validation.evidence(workspace.fishery))


def _calibration(workspace: Workspace) -> None:
    baseline = workspace.engine.baseline(workspace.assumptions)
    st.write(plain(validation.calibration_summary(baseline)))
    for table in validation.calibration(baseline):
        st.html(table)
