"""The controls that choose a control rule and a management strategy."""

from collections.abc import Container
from contextlib import suppress

import streamlit as st

from rdm.errors import InputError
from rdm.files.inputs.limits import read_approach
from rdm.limits.catch_limits import AllocatedLimits, Policy, usual_rule
from rdm.limits.control_rules import RULES, settings_used_by
from rdm.mse.strategy import ANGLERS, Strategy
from rdm.scenarios.targets import TargetSetting
from rdm.ui.markdown import plain
from rdm.ui.session.workspace import Workspace
from rdm.ui.widgets.binding import remembered
from rdm.utils.formatting import quantity


def policy(workspace: Workspace) -> Policy:
    """Ask for the control rule, its settings and the anglers' share, for the species in focus."""
    species = workspace.focus.species
    usual = next(
        s.recreational_share for s in workspace.fishery.about.stocks if s.species == species
    )
    rule = st.selectbox(
        "Rule for the catch",
        list(RULES),
        format_func=lambda name: RULES[name].label,
        **remembered(workspace, f"control_rule_{species}", usual_rule(workspace.fishery, species)),
    )
    share = st.slider(
        "Anglers’ share of the catch",
        0,
        100,
        format="%d%%",
        **remembered(workspace, f"share_{species}", round(100 * usual)),
    )
    used, settings = settings_used_by(rule), {}
    for field in (each for each in ("cv", "f_cv") if each in used):
        what = {"cv": "the overfishing limit", "f_cv": "the best fishing rate"}[field]
        percent = st.slider(
            f"Uncertainty of {what}",
            0,
            150,
            step=5,
            format="%d%%",
            help="How far off the estimate may be, as a share of it (its CV). More doubt means a "
            "lower catch. An assumption.",
            **remembered(workspace, field, round(100 * getattr(Policy, field))),
        )
        settings[field] = percent / 100
    return Policy(rule, share / 100, **settings, **tier_settings(workspace, used))


def tier_settings(workspace: Workspace, used: Container[str]) -> dict[str, float]:
    """Ask for the North Pacific tiers' settings that are in `used`, and return them by name."""
    settings = {}
    if "risk_aversion" in used:
        settings["risk_aversion"] = st.slider(
            "Aversion to risk",
            0.0,
            4.0,
            step=0.25,
            help=(
                "0 seeks the most catch on average. The North Pacific’s rule takes 1. More gives a "
                "lower catch."
            ),
            **remembered(workspace, "risk_aversion", Policy.risk_aversion),
        )
    if "alpha" in used:
        usual = round(100 * Policy.alpha)
        settings["alpha"] = (
            st.slider(
                "Share of the target at which all fishing stops",
                0,
                90,
                step=5,
                format="%d%%",
                **remembered(workspace, "alpha", usual),
            )
            / 100
        )
    return settings


def use_button(workspace: Workspace, found: AllocatedLimits, chosen: Policy) -> None:
    """Offer to make a calculated limit the target on Explore, Find options and Compare."""
    if (limit := found.as_limit(workspace.fishery, chosen)) is None:
        st.info("This rule leaves anglers nothing, so there is no limit to aim at.")
    elif (
        limit in workspace.scenario.own_limits
        and (limit.species, limit.label) in workspace.scenario.limits
    ):
        st.success("Explore, Find options and Compare now use this limit.")
    else:

        def use() -> None:
            target = TargetSetting(
                species=limit.species, measure=limit.measure, pounds=limit.pounds
            )
            scenario = workspace.scenario.with_limit(limit, own=True)
            workspace.change(f"Use the {limit.label}", scenario.with_target(limit.species, target))

        st.button(
            plain(f"Use {quantity(limit.pounds, 'lb')} as the limit on {limit.measure}"),
            type="primary",
            on_click=use,
        )


def strategy(workspace: Workspace) -> Strategy:
    """Ask how often the stock is assessed, how its catch is set, and how anglers are managed."""
    with st.container(horizontal=True):
        interval = st.segmented_control(
            "Years between assessments",
            [1, 2, 3, 5],
            required=True,
            **remembered(workspace, "interval", 2),
        )
        lag = st.segmented_control(
            "Years of delay",
            [1, 2],
            required=True,
            help="How old an assessment’s newest data are.",
            **remembered(workspace, "lag", 2),
        )
    chosen = policy(workspace)
    anglers = st.selectbox(
        "Anglers",
        list(ANGLERS),
        format_func=ANGLERS.__getitem__,
        help="How their share is met. The Percent Change Approach tightens or relaxes the rules "
        "by a set percent, going by the expected harvest and the size of the stock.",
        **remembered(workspace, "anglers", "percent-change"),
    )
    if anglers == "percent-change":
        with suppress(InputError):  # a run says what is wrong with a table
            table = read_approach(workspace.view.approach_table, lambda _: None)
            for text in table.cautions(workspace.fishery.about.status_quo_year):
                st.caption(plain(f"⚠ {text}"))
    return Strategy(interval, lag, anglers, False, chosen)
