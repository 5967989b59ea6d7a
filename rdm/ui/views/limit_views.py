"""The choice of a control rule, and the pictures of how it sets a fishery's limit."""

import numpy as np
import pandas as pd
import streamlit as st

from rdm.limits import catch_limits
from rdm.limits.catch_limits import Limits, Policy
from rdm.limits.control_rules import RULES, cv_used_by
from rdm.reports import charts
from rdm.stock import reference
from rdm.ui.markdown import plain
from rdm.ui.session.state import remembered
from rdm.ui.session.workspace import Desk
from rdm.ui.views.drawing import draw
from rdm.ui.widgets import search_controls
from rdm.utils.arrays import Floats
from rdm.utils.formatting import quantity


def policy(desk: Desk) -> Policy:
    species = desk.focus.species
    usual = next(s.recreational_share for s in desk.fishery.about.stocks if s.species == species)
    rule = st.selectbox(
        "Rule for the catch",
        list(RULES),
        format_func=lambda name: RULES[name].label,
        **remembered(desk, "control_rule", Policy.rule),
    )
    share = st.slider(
        "Anglers’ share of the catch",
        0,
        100,
        format="%d%%",
        **remembered(desk, f"share_{species}", round(100 * usual)),
    )
    doubts = {}
    if field := cv_used_by(rule):
        what = {"cv": "the overfishing limit", "f_cv": "the best fishing rate"}[field]
        percent = st.slider(
            f"Uncertainty of {what}",
            0,
            150,
            step=5,
            format="%d%%",
            help="How far off the estimate may be, as a share of it (its CV). More doubt means a "
            "lower catch. An assumption.",
            **remembered(desk, field, round(100 * getattr(Policy, field))),
        )
        doubts[field] = percent / 100
    return Policy(rule, share / 100, **doubts)


def use_button(desk: Desk, found: Limits, chosen: Policy) -> None:
    if (limit := found.as_limit(desk.fishery, chosen)) is None:
        st.info("This rule leaves anglers nothing, so there is no limit to aim at.")
    elif limit in desk.scenario.own_limits and (limit.species, limit.label) in desk.scenario.limits:
        st.success("Explore and Find options now use this limit.")
    else:

        def use() -> None:
            desk.scenario = desk.scenario.with_limit(limit, own=True)
            search_controls.aim_at(desk, limit)

        st.button(
            plain(f"Use {quantity(limit.pounds, 'lb')} as the limit on {limit.measure}"),
            type="primary",
            on_click=use,
        )


def _curves(
    x: Floats, lines: dict[str, Floats], marks: dict[str, tuple[float, float]], across: str, up: str
) -> None:
    frames = [
        pd.DataFrame({"series": name, "x": x, "y": y, "note": ""}) for name, y in lines.items()
    ]
    frames += [
        pd.DataFrame([{"series": "", "x": at, "y": y, "note": note}])
        for note, (at, y) in marks.items()
    ]
    draw(
        charts.limits.curves,
        pd.concat(frames),
        across,
        up,
        tuple(lines),
        alt=f"{up}, by {across.lower()}",
    )


def rule_curve(found: Limits, rule: str) -> None:
    table = catch_limits.curve(found.status, rule)
    lines = {"Acceptable catch": table.abc.to_numpy(), "Overfishing limit": table.ofl.to_numpy()}
    marks = {"The stock is here": (found.status.biomass, found.abc)}
    _curves(
        table.biomass.to_numpy(), lines, marks, "Spawning stock (mt)", "Catch of both fleets (mt)"
    )


def per_recruit(found: Limits) -> None:
    rates, f = np.linspace(0, 3 * found.status.f_msy, 60), found.status.f_msy
    lines = {
        name: np.array([each(found.biology, rate) for rate in rates])
        for name, each in (
            ("Spawning", reference.spawners_per_recruit_kg),
            ("Catch", reference.yield_per_recruit_kg),
        )
    }
    marks = {"The rate used": (f, reference.yield_per_recruit_kg(found.biology, f))}
    _curves(rates, lines, marks, "Fishing rate (a year)", "Over one young fish’s life (kg)")
