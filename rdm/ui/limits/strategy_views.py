"""Run a management strategy from its page, and show the visitor's runs."""

from dataclasses import replace
from datetime import UTC, datetime
from importlib.metadata import version

import numpy as np
import streamlit as st

from rdm.demand.uncertainty.intervals import QUANTILES
from rdm.errors import InputError
from rdm.files.inputs.limits import read_approach
from rdm.files.saved.strategy_runs import StrategyRun
from rdm.limits.catch_limits import Policy
from rdm.limits.control_rules import RULES, settings_used_by
from rdm.mse import experiment, performance
from rdm.mse.experiment import Experiment, ReplicateId
from rdm.mse.loop import Replicate
from rdm.mse.strategy import ANGLERS, Strategy
from rdm.regulations.in_words import changes_in_words, rules_in_words
from rdm.reports import charts, strategies
from rdm.reports.html import caution_boxes
from rdm.scenarios.in_words import settings_in_words
from rdm.stock.projection import stock_cautions
from rdm.ui.limits.kept_runs import KeptRuns
from rdm.ui.markdown import plain, sentence
from rdm.ui.server import addresses, jobs
from rdm.ui.session.computed import Inputs, fingerprints, warn_if_outdated
from rdm.ui.session.workspace import Workspace
from rdm.ui.views.drawing import draw
from rdm.utils.formatting import capital, counted
from rdm.utils.progress import Progress

QUICK, FULL = 20, 100  # replicates


def _inputs(workspace: Workspace, chosen: Strategy) -> Inputs:
    """Gather all that a run depends on, but for whether it is quick or full."""
    fishery, view = workspace.fishery, workspace.view
    return {
        "the way of managing": replace(chosen, fitted=False),
        "anglers’ rules": [rules_in_words(workspace.rules, name) for name in fishery.species],
        "the assumptions": settings_in_words(fishery, workspace.assumptions),
        "the Percent Change Approach’s table": view.approach_table,
        "the dock prices": view.fitted_markets.get(workspace.focus.species),
        "the model or its data": (version("recreational-demand-model"), fishery.checksum),
    }


def run(workspace: Workspace, chosen: Strategy, kept: KeptRuns) -> None:
    """Simulate a strategy with a progress bar, and add it to the visitor's runs.

    Any click ends the script at its next report of progress, which cancels the simulation.
    """
    notes: list[str] = []
    replicates = FULL if chosen.fitted else QUICK
    plan = Experiment(
        workspace.fishery,
        workspace.assumptions,
        workspace.focus.species,
        workspace.rules,
        read_approach(workspace.view.approach_table, notes.append),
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

    def work(progress: Progress) -> dict[ReplicateId, Replicate]:
        return experiment.run(
            workspace.engine, plan, workers, report=lambda _, done: progress(done)
        )

    report = jobs.page_progress(
        lambda done: bar.progress(done, f"{done * replicates:.0f} of {replicates} futures")
    )
    try:
        found = work(report) if workers == 1 else jobs.wait_for(work, report)
    except InputError as error:
        slot.warning(sentence(error))
        return
    number = 1 + max((each.number for each in kept.of(plan.species)), default=0)
    kept.add(_summary(workspace, plan, found, number, notes))
    slot.empty()


def _summary(
    workspace: Workspace,
    plan: Experiment,
    found: dict[ReplicateId, Replicate],
    number: int,
    notes: list[str],
) -> StrategyRun:
    """Reduce a run's replicates to what is shown, downloaded and kept."""
    fishery, series = plan.fishery, performance.series(found, 0)
    table = performance.table(plan, found, performance.ASSESSMENT_COST_USD)
    cautions = [*notes, *stock_cautions(fishery, plan.species), *performance.cautions(table)]
    by_year = {
        name: [
            {"year": year, **{end: np.quantile(values, share) for end, share in QUANTILES.items()}}
            for year, values in enumerate(
                series[name].T, start=fishery.about.first_projected_year + 1
            )
        ]
        for name in strategies.SERIES
    }
    return StrategyRun.model_validate(
        {
            "finished": datetime.now(UTC),
            "number": number,
            "species": plan.species,
            "made_from": fingerprints(_inputs(workspace, plan.strategies[0])),
            "settings": _settings(workspace, plan),
            "rules": rules_in_words(plan.rules, plan.species),
            "scores": table.to_dict("records"),
            "cautions": list(filter(None, [*cautions, fishery.notice])),
            **by_year,
        }
    )


def _settings(workspace: Workspace, plan: Experiment) -> dict[str, str]:
    """Word a run's settings, by the labels of the scorecard's rows."""
    (strategy,) = plan.strategies
    policy, anglers = strategy.policy, ANGLERS[strategy.anglers]
    rule = f"{RULES[policy.rule].label}; {policy.recreational_share:.0%} for anglers"
    for field in ("cv", "f_cv"):
        if field in settings_used_by(policy.rule):
            rule += f"; uncertainty of {getattr(policy, field):.0%}"
    if policy.risk_aversion != Policy.risk_aversion:
        rule += f"; aversion to risk of {policy.risk_aversion:g}"
    if policy.alpha != Policy.alpha:
        rule += f"; no fishing under {policy.alpha:.0%} of the target"
    if plan.market:
        rule += "; prices fitted to your landings"
    if (own := workspace.view.approach_table) and strategy.anglers == "percent-change":
        anglers += f", as in {own.name}"
    changed = settings_in_words(plan.fishery, plan.assumptions)
    kind = f"{'fitted' if strategy.fitted else 'quick'}, {plan.replicates} futures"
    first_rules = changes_in_words(plan.fishery.rules, plan.rules, plan.species)
    return {
        "Assessed": f"{performance.strategy_name(strategy)}; {kind}",
        "Rule": rule,
        "Anglers": anglers,
        "Their rules at the start": capital(first_rules) or "The status quo",
        "Changed assumptions": "; ".join(f"{k}: {v}" for k, v in changed) or "None",
    }


def scorecard(workspace: Workspace, chosen: Strategy, runs: list[StrategyRun]) -> None:
    """Tabulate the newest runs side by side, marked if the inputs have changed since the last."""
    warn_if_outdated(runs[0].made_from, _inputs(workspace, chosen), "Quick run or Full run")
    shown = runs[: strategies.SIDE_BY_SIDE]
    st.html(strategies.scorecard(shown))
    st.html(caution_boxes(strategies.cautions(shown)))
    older = f" The downloads have all {len(runs)} runs." if len(runs) > len(shown) else ""
    st.caption(plain(strategies.METHOD + older))


def buttons(workspace: Workspace, runs: list[StrategyRun], kept: KeptRuns) -> None:
    """Offer all of a species' runs as tables and as a report, and offer to remove them."""
    species = workspace.fishery.label("species", workspace.focus.species).lower()
    title = f"Management strategies for {species}: {workspace.fishery.about.title}"
    downloads = {
        "Tables (CSV)": (lambda: strategies.runs_as_csv(runs), "strategies.csv", "text/csv"),
        "Report": (lambda: strategies.report(title, runs).encode(), "strategies.html", "text/html"),
    }
    with st.container(horizontal=True):
        for label, (content, name, kind) in downloads.items():
            st.download_button(
                label, content, name, kind, on_click="ignore", icon=":material/download:"
            )
        with st.popover("Start afresh"):
            st.write("This browser keeps your runs until you remove them. That cannot be undone.")
            st.button(f"Remove {counted(len(runs), 'run')}", on_click=kept.remove, args=(runs,))


def fans(runs: list[StrategyRun]) -> None:
    """Chart the stock and the catch by year: the newest runs' medians, and the last one's range."""
    shown = runs[: strategies.SIDE_BY_SIDE]
    names, columns = tuple(run.name for run in shown), st.columns(2, gap="large")
    for column, (series, title) in zip(columns, strategies.SERIES.items(), strict=True):
        with column:
            table = strategies.fan_table(shown, series)
            draw(charts.stock.fan, table, title, names, 290, alt=f"{title}, year by year")
    st.caption(f"Lines are medians. The band holds 80% of the futures of {names[0]}.")
