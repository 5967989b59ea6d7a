"""The controls and results of the Management strategies page."""

from typing import NamedTuple, cast

import numpy as np
import pandas as pd
import streamlit as st

from rdm.demand.uncertainty import Progress
from rdm.errors import InputError
from rdm.files.approach_table import BUNDLED, read_approach
from rdm.files.sources import Upload
from rdm.limits.catch_limits import Policy
from rdm.limits.control_rules import RULES
from rdm.mse import experiment, performance
from rdm.mse.experiment import Experiment
from rdm.mse.loop import ANGLERS, Run, Strategy
from rdm.reports import charts, tables
from rdm.scenarios.in_words import settings_in_words
from rdm.ui.markdown import caution_boxes, sentence, tag
from rdm.ui.server import scheduling
from rdm.ui.session.state import remembered
from rdm.ui.session.workspace import Desk
from rdm.ui.views import headline, limit_views
from rdm.ui.views.drawing import draw
from rdm.utils.arrays import Floats

QUICK, FULL = 20, 100  # replicates
_KEPT = 4


class Trial(NamedTuple):
    plan: Experiment
    table: pd.DataFrame
    series: dict[str, Floats]


def strategy(desk: Desk) -> Strategy:
    with st.container(horizontal=True):
        interval = st.segmented_control(
            "Years between assessments",
            [1, 2, 3, 5],
            required=True,
            **remembered(desk, "interval", 2),
        )
        lag = st.segmented_control(
            "Years of delay",
            [1, 2],
            required=True,
            help="How old an assessment’s newest data are.",
            **remembered(desk, "lag", 2),
        )
    policy = limit_views.policy(desk)
    anglers = st.selectbox(
        "Anglers",
        list(ANGLERS),
        format_func=ANGLERS.__getitem__,
        help="How their share is met. The Percent Change Approach tightens or relaxes the rules "
        "by a set percent, going by the expected harvest and the size of the stock.",
        **remembered(desk, "anglers", "percent-change"),
    )
    return Strategy(interval, lag, anglers, False, policy)


def trials(desk: Desk) -> list[Trial]:
    return cast(list[Trial], desk.choices.setdefault(f"trials_{desk.focus.species}", []))


def run(desk: Desk, chosen: Strategy) -> None:
    """Any click ends the script at its next report of progress, which cancels the rest."""
    own = desk.choices.get("approach")
    approach = read_approach(own if isinstance(own, Upload) else BUNDLED)
    replicates = FULL if chosen.fitted else QUICK
    plan = Experiment(
        desk.fishery,
        desk.assumptions,
        desk.focus.species,
        desk.rules,
        approach,
        (chosen,),
        replicates,
    )
    slot = st.empty()
    with slot.container(horizontal=True, vertical_alignment="center"):
        bar = st.progress(0.0, "Starting…")
        st.button("Cancel")
    # Worker processes each load the model, which a shared copy has no memory for.
    workers = 0 if chosen.fitted and not scheduling.shared() else 1

    def work(progress: Progress) -> dict[experiment.Key, Run]:
        return experiment.run(desk.engine, plan, workers, report=lambda _, done: progress(done))

    try:
        with scheduling.long_job(
            lambda done: bar.progress(done, f"{done * replicates:.0f} of {replicates} futures")
        ) as report:
            runs = work(report) if workers == 1 else scheduling.aside(work, report)
    except InputError as error:
        slot.warning(sentence(error))
        return
    table = performance.table(plan, runs, performance.ASSESSMENT_COST_USD)
    trials(desk)[:] = [Trial(plan, table, performance.series(runs, 0)), *trials(desk)][:_KEPT]
    slot.empty()


def _name(position: int) -> str:
    return ("Latest run", "The run before")[position] if position < 2 else f"{position} runs before"


def scorecard(desk: Desk) -> None:
    columns = []
    for trial in trials(desk):
        (chosen,), plan = trial.plan.strategies, trial.plan
        changed = "; ".join(
            f"{k}: {v}" for k, v in settings_in_words(desk.fishery, plan.assumptions)
        )
        setup = {
            "Assessed": performance.strategy_name(chosen)
            + (", fitted" if chosen.fitted else ", quick"),
            "Rule": f"{RULES[chosen.policy.rule].label}; "
            f"{chosen.policy.recreational_share:.0%} for anglers"
            + "".join(
                f"; doubt of {own:.0%}"
                for field in ("cv", "f_cv")
                if (own := getattr(chosen.policy, field)) != getattr(Policy, field)
            ),
            "Anglers": ANGLERS[chosen.anglers]
            + ", starting from your rules" * (plan.rules != desk.fishery.rules),
            "Changed assumptions": changed or "None",
        }
        words = performance.in_words(trial.table)
        columns.append(
            setup
            | {
                k: tag(
                    "span",
                    tag("b", mean),
                    tag("small", f" ({ends})" if ends else "", kind="quiet ends"),
                )
                for k, (mean, ends) in words.items()
            }
        )
    rows = [[name, *(column[name] for column in columns)] for name in columns[0]]
    st.html(tables.table(["", *map(_name, range(len(columns)))], rows, "words"))
    said = performance.cautions(pd.concat(trial.table for trial in trials(desk)))
    st.html(tag("div", caution_boxes(said), headline.footing(desk)))


def fan(desk: Desk, measure: str, title: str) -> None:
    """The latest run's spread, and the middle of the one before."""
    runs = {_name(n): trial.series[measure] for n, trial in enumerate(trials(desk)[:2])}
    years = desk.fishery.about.year + 1 + np.arange(trials(desk)[0].plan.years)
    table = charts.stock.fan_table(years, runs)
    draw(charts.stock.fan, table, title, tuple(runs), 270, alt=f"{title}, year by year")
