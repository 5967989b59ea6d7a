"""The Rebuilding tab: a stock's history, replayed under harvest control rules."""

from functools import lru_cache

import numpy as np
import streamlit as st

from rdm.commercial import rebuilding
from rdm.commercial.rebuilding import Replay, Series, Stock, Trajectory
from rdm.errors import InputError, Note
from rdm.files.inputs.commercial import HISTORY_COLUMNS, read_catch_history, read_replay
from rdm.reports.html import caution_boxes
from rdm.results.base import blocks_of
from rdm.results.commercial.fleets import PATH_LABELS, replayed
from rdm.ui.analysts.layout import model_tab
from rdm.ui.server import jobs
from rdm.ui.session.workspace import Workspace
from rdm.ui.views.drawing import draw_lines, show_blocks
from rdm.ui.widgets.column_picker import pick_columns
from rdm.ui.widgets.model_inputs import ModelInputs, percent, percents
from rdm.utils.paths import EXAMPLES

_QUESTION = (
    "Had today’s catch rules applied all along, would the stock have collapsed, and what catch was "
    "the price? The example is West Coast canary rockfish."
)


@lru_cache(maxsize=10)
def _finished(replay: Replay, series: Series) -> dict[str, Trajectory]:
    """Return a replay's trajectories so far, by rule, for the caller to add to."""
    return {}


def show(workspace: Workspace) -> None:
    """Draw the tab: spawning biomass and catch by year, as they were and under each rule."""
    inputs, catches = ModelInputs(workspace, "rebuild"), ModelInputs(workspace, "catch_history")
    usual_series, notes = read_replay(None).series, list[str]()
    with model_tab(_QUESTION, inputs) as (sliders, files, answer):
        with files:
            inputs.file_controls(
                "Your own stock’s biology", (EXAMPLES / "rebuild.toml").read_bytes, "rebuild.toml"
            )
            catches.file_controls(
                "Its catch and young fish, by year",
                (EXAMPLES / usual_series).read_bytes,
                usual_series,
            )
            own_series = pick_columns(catches, HISTORY_COLUMNS)
        replay = read_replay(inputs.file)
        if replay.series != usual_series and not catches.file:
            raise InputError(f"Open {replay.series} too, as its catch and young fish")
        if inputs.file and not catches.file:
            notes.append("The catches and young fish are canary rockfish’s, until you give yours.")
        series = read_catch_history(own_series or EXAMPLES / usual_series, notes.append)
        with sliders:
            replay = _adjusted(inputs, replay, series, notes.append)
        stock, paths, slot = Stock(replay), dict[str, Trajectory](), answer.empty()
        finished = _finished(replay, series)
        for name in PATH_LABELS:
            if name not in finished:
                progress = jobs.page_progress()
                rule = rebuilding.RULES.get(name)
                finished[name] = rebuilding.trajectory(stock, series, rule, progress)
            paths[name] = finished[name]
            if len(paths) > 1:  # the first rule is shown while the second, which is slow, runs
                with slot.container():
                    result = replayed(stock, series, paths, notes)
                    st.html(caution_boxes(result.warnings))
                    _charts(stock, series, paths)
                    show_blocks(blocks_of(result))


def _charts(stock: Stock, series: Series, paths: dict[str, Trajectory]) -> None:
    waiting = Trajectory(*np.full((2, len(series.years)), np.nan))
    every = {label: paths.get(name, waiting) for name, label in PATH_LABELS.items()}
    left = {
        label: (series.years, 100 * path.ssb_mt / stock.unfished_mt)
        for label, path in every.items()
    }
    draw_lines(left, "Year", "Spawners (% of unfished)", 270, years=True)
    draw_lines(
        {label: (series.years, path.catch_mt) for label, path in every.items()},
        "Year",
        "Catch (mt)",
        230,
        years=True,
    )


def _adjusted(inputs: ModelInputs, replay: Replay, series: Series, note: Note) -> Replay:
    """Draw the sliders, and return the stock's biology with their values."""
    years = series.years[5:]
    start = int(np.clip(replay.start, years[0], years[-1]))
    if start != replay.start:
        note(
            f"These catches do not allow a rule to start in {replay.start}; the nearest year is "
            f"{start}."
        )
    help = (
        "The young fish that a stock at a fifth of its unfished size gives, as a share of the "
        "usual (steepness)."
    )
    changes = {
        "start": inputs.slider("First year under a rule", "start", start, list(years), str),
        "steepness": inputs.slider(
            "Young fish from a small stock",
            "steepness",
            replay.steepness,
            percents(25, 100, 5),
            percent,
            help,
        ),
        "age_selected": inputs.slider(
            "Age at which half are open to the fleet",
            "age",
            replay.age_selected,
            list(range(1, 21)),
            "Age {:g}".format,
        ),
    }
    return replay.model_copy(update=changes)
