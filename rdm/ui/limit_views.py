"""The controls and pictures of the Catch limits page."""

from dataclasses import replace

import numpy as np
import pandas as pd
import streamlit as st

from rdm.arrays import Floats
from rdm.demand.uncertainty import QUANTILES
from rdm.files.series import EXAMPLE, read_series
from rdm.files.sources import Source, Upload
from rdm.management import limits, limits_in_words
from rdm.management.control_rules import RULES
from rdm.management.kalman import thompson
from rdm.management.limits import Limits, Policy
from rdm.management.stock_reduction import db_sra
from rdm.stock import reference
from rdm.ui import limit_charts, stock_charts, tables
from rdm.ui.desk import Desk
from rdm.ui.drawing import draw
from rdm.ui.state import remembered
from rdm.ui.text import plain
from rdm.words import quantity

_ONLY_THE_METHOD = (
    " Its catches do not go back to an unfished stock, and the sliders are guesses, so this only "
    "shows the method."
)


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
    chosen = Policy(rule, share / 100)
    if rule.startswith("pstar") or rule == "tier-1":
        field, what = (
            ("f_cv", "the best fishing rate")
            if rule == "tier-1"
            else ("cv", "the overfishing limit")
        )
        help = "An assumption: the coefficient of variation."
        doubt = st.slider(
            f"Doubt about {what}",
            0,
            150,
            step=5,
            format="%d%%",
            help=help,
            **remembered(desk, field, round(100 * getattr(chosen, field))),
        )
        chosen = (
            replace(chosen, f_cv=doubt / 100)
            if rule == "tier-1"
            else replace(chosen, cv=doubt / 100)
        )
    return chosen


def use_button(desk: Desk, found: Limits, chosen: Policy) -> None:
    if (limit := found.as_limit(desk.fishery, chosen)) is None:
        st.info("This rule leaves anglers nothing, so there is no limit to aim at.")
    elif limit in desk.scenario.own_limits and (limit.species, limit.label) in desk.scenario.limits:
        st.success("Explore and Find options now use this limit.")
    else:

        def use() -> None:
            desk.scenario = desk.scenario.with_limit(limit, own=True)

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
        limit_charts.curves,
        pd.concat(frames),
        across,
        up,
        tuple(lines),
        alt=f"{up}, by {across.lower()}",
    )


def rule_curve(found: Limits, rule: str) -> None:
    table = limits.curve(found.status, rule)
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
    marks = {"The rules’ rate": (f, reference.yield_per_recruit_kg(found.biology, f))}
    _curves(rates, lines, marks, "Fishing rate (a year)", "Over one young fish’s life (kg)")


def without_ages(desk: Desk) -> None:
    """Raises `InputError` for a bad file."""
    methods = {
        "survey": "A survey and the catch (Thompson’s Kalman filter)",
        "catch": "The catch alone (stock reduction analysis)",
    }
    controls, answer = st.columns([1, 2], gap="large")
    with controls:
        surveyed = (
            st.radio(
                "What is known",
                list(methods),
                format_func=methods.__getitem__,
                **remembered(desk, "known", "survey"),
            )
            == "survey"
        )
        natural = st.slider(
            "Natural mortality (a year)", 0.02, 1.0, **remembered(desk, "natural", 0.2)
        )
        if not surveyed:
            left = st.slider(
                "Share of the unfished stock that is left",
                5,
                95,
                format="%d%%",
                help="A guess, which decides most of the answer.",
                **remembered(desk, "left", 40),
            )
            age = st.slider("Age at maturity (years)", 1, 20, **remembered(desk, "mature", 4))
        file = st.file_uploader("Your own catch and survey, by year")
        st.download_button(
            "Download the example", EXAMPLE.read_bytes(), EXAMPLE.name, on_click="ignore"
        )
    source: Source = Upload(file.name, file.getvalue()) if file else EXAMPLE
    table = read_series(source, surveyed)
    years, catch = table.year.to_numpy(float), table.catch_mt.to_numpy(float)
    with answer:
        if not file:
            caveat = "" if surveyed else _ONLY_THE_METHOD
            st.caption(
                f"The example: eastern Bering Sea flathead sole, from Thompson (1996).{caveat}"
            )
        if surveyed:
            posterior = thompson(
                years,
                table.survey_mt.to_numpy(float),
                table.survey_cv.to_numpy(float),
                catch,
                natural,
            )
            rows, lines = (
                limits_in_words.of_survey(posterior)[1],
                {
                    "Estimate": posterior.biomass[:, None],
                    "Survey": table[["survey_mt"]].to_numpy(float),
                },
            )
        else:
            reduction = db_sra(catch, natural, left / 100, age)
            rows, lines = (
                limits_in_words.of_catch(reduction)[1],
                {"Estimate": reduction.biomass[:-1]},
            )
        st.html(tables.table(["", "Amount", ""], rows, "words"))
        frames = [
            pd.DataFrame(
                {"series": name, "year": years, "width": 3}
                | {end: np.quantile(values, q, axis=1) for end, q in QUANTILES.items()}
            )
            for name, values in lines.items()
        ]
        draw(
            stock_charts.fan,
            pd.concat(frames),
            "Biomass (mt)",
            tuple(lines),
            260,
            alt="Biomass by year",
        )
