"""The controls and results of the Management strategies page."""

import numpy as np
import pandas as pd
import streamlit as st

from rdm.errors import InputError
from rdm.files.inputs.limits import read_approach
from rdm.limits.catch_limits import Policy
from rdm.limits.control_rules import RULES
from rdm.mse import experiment, performance
from rdm.mse.experiment import Experiment
from rdm.mse.loop import Replicate
from rdm.mse.strategy import ANGLERS, Strategy
from rdm.reports import charts
from rdm.reports.html import caution_boxes, footnotes
from rdm.reports.tables import Cell, Table
from rdm.scenarios.in_words import settings_in_words
from rdm.ui.markdown import plain, sentence
from rdm.ui.server import addresses, jobs
from rdm.ui.session.view_options import StrategyRun
from rdm.ui.session.workspace import Workspace
from rdm.ui.views.drawing import draw
from rdm.ui.views.sentences import basis_notes
from rdm.utils.progress import Progress

QUICK, FULL = 20, 100  # replicates
_KEPT = 4


def runs_so_far(workspace: Workspace) -> list[StrategyRun]:
    """Return this visitor's runs for the species in focus, the newest first."""
    return workspace.view.strategy_runs.setdefault(workspace.focus.species, [])


def run(workspace: Workspace, chosen: Strategy) -> None:
    """Simulate a strategy with a progress bar, and add it to the visitor's runs.

    Any click ends the script at its next report of progress, which cancels the simulation.
    """

    approach = read_approach(workspace.view.approach_table, lambda text: st.warning(plain(text)))
    replicates = FULL if chosen.fitted else QUICK
    plan = Experiment(
        workspace.fishery,
        workspace.assumptions,
        workspace.focus.species,
        workspace.rules,
        approach,
        (chosen,),
        replicates,
        market=workspace.view.fitted_markets.get(workspace.focus.species),
    )
    slot = st.empty()
    with slot.container(horizontal=True, vertical_alignment="center"):
        bar = st.progress(0.0, "Starting…")
        st.button("Cancel")
    # Worker processes each load the model, which a shared copy has no memory for.
    workers = 0 if chosen.fitted and not addresses.is_shared() else 1

    def work(progress: Progress) -> dict[experiment.ReplicateId, Replicate]:
        return experiment.run(
            workspace.engine, plan, workers, report=lambda _, done: progress(done)
        )

    report = jobs.page_progress(
        lambda done: bar.progress(done, f"{done * replicates:.0f} of {replicates} futures")
    )
    try:
        runs = work(report) if workers == 1 else jobs.wait_for(work, report)
    except InputError as error:
        slot.warning(sentence(error))
        return
    table = performance.table(plan, runs, performance.ASSESSMENT_COST_USD)
    runs_so_far(workspace)[:] = [
        StrategyRun(plan, table, performance.series(runs, 0)),
        *runs_so_far(workspace),
    ][:_KEPT]
    slot.empty()


def _name(position: int) -> str:
    return ("Latest run", "The run before")[position] if position < 2 else f"{position} runs before"


def scorecard(workspace: Workspace) -> None:
    """Tabulate each run's settings and performance measures side by side."""
    runs = runs_so_far(workspace)
    columns = [_setup(workspace, each.experiment) | _measures(each.table) for each in runs]
    rows: list[list[str | Cell]] = [
        [name, *(column[name] for column in columns)] for name in columns[0]
    ]
    st.html(Table(["", *map(_name, range(len(columns)))], rows, "words"))
    cautions = performance.cautions(pd.concat(each.table for each in runs))
    st.html(caution_boxes(cautions) + footnotes(basis_notes(workspace)))


def _setup(workspace: Workspace, plan: Experiment) -> dict[str, Cell]:
    (strategy,) = plan.strategies
    policy, anglers = strategy.policy, ANGLERS[strategy.anglers]
    rule = f"{RULES[policy.rule].label}; {policy.recreational_share:.0%} for anglers"
    for field in ("cv", "f_cv"):
        if getattr(policy, field) != getattr(Policy, field):
            rule += f"; doubt of {getattr(policy, field):.0%}"
    if policy.risk_aversion != Policy.risk_aversion:
        rule += f"; aversion to risk of {policy.risk_aversion:g}"
    if policy.alpha != Policy.alpha:
        rule += f"; no fishing under {policy.alpha:.0%} of the target"
    if plan.market:
        rule += "; prices fitted to your landings"
    if plan.rules != workspace.fishery.rules:
        anglers += ", starting from your rules"
    changed = settings_in_words(workspace.fishery, plan.assumptions)
    kind = "fitted" if strategy.fitted else "quick"
    return {
        "Assessed": Cell(f"{performance.strategy_name(strategy)}, {kind}"),
        "Rule": Cell(rule),
        "Anglers": Cell(anglers),
        "Changed assumptions": Cell("; ".join(f"{k}: {v}" for k, v in changed) or "None"),
    }


def _measures(table: pd.DataFrame) -> dict[str, Cell]:
    return {
        name: Cell(mean, f"({ends})" if ends else "", strong=True)
        for name, (mean, ends) in performance.in_words(table).items()
    }


def fan(workspace: Workspace, measure: str, title: str) -> None:
    """Chart a series by year: the latest run's median and 80% range, and the previous median."""
    runs = {
        _name(n): earlier.series[measure] for n, earlier in enumerate(runs_so_far(workspace)[:2])
    }
    years = workspace.fishery.about.year + 1 + np.arange(runs_so_far(workspace)[0].experiment.years)
    table = charts.stock.fan_table(years, runs)
    draw(charts.stock.fan, table, title, tuple(runs), 270, alt=f"{title}, year by year")
