"""The years ahead, drawn."""

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from rdm.demand.uncertainty import Progress
from rdm.errors import InputError
from rdm.fishery.description import Limit
from rdm.reports import charts, tables
from rdm.stock import mortality, projection
from rdm.stock.projection import Futures
from rdm.ui.markdown import Html, capital, caution_boxes, plain, sentence, tag
from rdm.ui.session.workspace import Desk
from rdm.ui.views.drawing import draw
from rdm.ui.widgets import pickers
from rdm.utils.formatting import chance, percent_change, quantity, size

THESE = "These rules"
_EVENTS = {"overfished": "Overfished", "overfishing": "Overfishing", "over_limit": "Over the limit"}


def species(desk: Desk) -> list[str]:
    return [stock.species for stock in desk.fishery.about.stocks]


def futures(desk: Desk, years: int, replicates: int, progress: Progress | None = None) -> Futures:
    """Raises `InputError` if the data cannot support the assumptions."""
    return projection.project(
        desk.engine, desk.rules, desk.assumptions, desk.compared_rules, years, replicates, progress
    )


def live_line(desk: Desk) -> None:
    """The central estimate of spawning biomass, for the species in focus if it has a stock."""
    if desk.focus.species not in species(desk):
        label = desk.fishery.label("species", desk.focus.species).lower()
        st.caption(plain(f"This fishery has no stock data for {label}, so it cannot be projected."))
        return
    try:
        central = futures(desk, projection.YEARS, 0)
    except InputError as error:
        st.warning(sentence(error))
        return
    heading = tag("b", f"Spawning stock {outlook(desk, central)}")
    st.html(
        tag(
            "div",
            heading,
            tag("span", "If average numbers of young fish arrive", kind="quiet"),
            kind="spread",
        )
    )
    biomass(desk, central, 250)
    st.html(cautions(desk, central))


def outlook(desk: Desk, future: Futures) -> str:
    now, before = (
        side[desk.focus.species, "ssb_mt"][:, -1] for side in (future.now, future.before)
    )
    text = f"in {future.years[-1]}: {quantity(np.median(now), 'mt')}"
    if desk.rules == desk.compared_rules:
        return text
    paired = percent_change(np.median(before) + np.median(now - before), np.median(before))
    return f"{text} ({paired} from {desk.compared_label})"


def cautions(desk: Desk, future: Futures) -> Html:
    notes = [s.note for s in desk.fishery.about.stocks if s.species == desk.focus.species]
    return tag("div", caution_boxes(future.warnings()), tag("p", *notes, kind="footing quiet"))


def fan(
    desk: Desk,
    future: Futures,
    key: tuple[str, str],
    title: str,
    levels: dict[str, float],
    height: int = 270,
) -> None:
    sides = {THESE: future.now, capital(desk.compared_label.removeprefix("the ")): future.before}
    table = charts.stock.fan_table(
        np.array(future.years), {k: v[key] for k, v in sides.items()}, levels
    )
    names = (*sides, *levels)
    draw(charts.stock.fan, table, title, names, height, alt=f"{title}, year by year")


def biomass(desk: Desk, future: Futures, height: int = 270) -> None:
    points = future.reference(desk.focus.species)
    levels = {"Overfished below": points.overfished_mt, "Target": points.target_mt}
    named = {f"{name} {quantity(level, 'mt')}": level for name, level in levels.items()}
    fan(desk, future, (desk.focus.species, "ssb_mt"), "Metric tons", named, height)


def _limit(desk: Desk) -> Limit | None:
    return next((x for x in pickers.limits(desk) if x.species == desk.focus.species), None)


def removals(desk: Desk, future: Futures) -> None:
    limit = _limit(desk)
    levels = {capital(limit.label): limit.pounds} if limit and limit.measure == "removals" else {}
    fan(desk, future, (desk.focus.species, "removals_lb"), "Pounds a year", levels)


def chances(desk: Desk, future: Futures) -> None:
    name, limit = desk.focus.species, _limit(desk)
    now, before = (future.chances(name, limit, before) for before in (False, True))
    frames = [
        pd.DataFrame({"series": _EVENTS[k], "year": future.years, "chance": v})
        for k, v in now.items()
    ]
    names = tuple(_EVENTS[event] for event in now)
    draw(charts.stock.chances, pd.concat(frames), names, alt="The chance of each trouble, by year")
    points = future.reference(name)
    meanings = {
        "overfished": f"spawning stock under {quantity(points.overfished_mt, 'mt')}",
        "overfishing": f"both fleets fish at a rate over {points.overfishing_f:.2f} a year",
        "over_limit": f"anglers’ {limit.measure} over the {limit.label}" if limit else "",
    }
    rows = [
        [f"{_EVENTS[k]}: {meanings[k]}", *map(chance, (now[k].max(), now[k][-1], before[k][-1]))]
        for k in now
    ]
    compared = capital(desk.compared_label.removeprefix("the "))
    last = future.years[-1]
    st.html(tables.table(["", "Worst year", f"In {last}", f"{compared}, {last}"], rows))


def sizes(desk: Desk, future: Futures) -> None:
    """Four classes, cut where the status quo's catch has a tenth, a half and nine tenths below."""
    fishery, name = desk.fishery, desk.focus.species
    edges, unit = fishery.length_edges, fishery.about.length_unit
    caught = fishery.lengths[:, fishery.species.index(name)].sum(axis=0).cumsum()
    cuts = np.unique(
        edges[1:][np.searchsorted(caught, caught[-1] * np.array([0.1, 0.5, 0.9]))].round()
    )
    labels = [f"Under {size(cuts[0], unit)}"]
    labels += [f"{low:g}–{size(high, unit)}" for low, high in pairwise(cuts)]
    labels += [f"{size(cuts[-1], unit)} and up"]
    in_class = np.searchsorted(cuts, edges[:-1], side="right")[:, None] == np.arange(len(labels))
    now, before = (
        np.median(
            mortality.at_length(future.stocks[name], side[name, "numbers_at_age"]) @ in_class,
            axis=0,
        )
        for side in (future.now, future.before)
    )
    rows: list[dict[str, Any]] = [
        {"year": year, "size": label, "rank": rank, "fish": now[n, rank]}
        for n, year in enumerate(future.years)
        for rank, label in enumerate(labels)
    ]
    draw(
        charts.stock.sizes,
        pd.DataFrame(rows),
        tuple(labels),
        alt="Fish in each size class, by year",
    )
    table = [
        [k, quantity(a, "fish"), percent_change(a, b)]
        for k, a, b in zip(labels, now[-1], before[-1], strict=True)
    ]
    st.html(tables.table([f"In {future.years[-1]}", THESE, f"From {desk.compared_label}"], table))
