"""Draw a stock's projection: biomass, removals, risks and sizes over the years."""

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st
from markupsafe import Markup

from rdm.demand.cautions import no_data_cautions
from rdm.demand.thin_days import NO_EFFECT
from rdm.errors import InputError
from rdm.fishery.description import Limit
from rdm.reports import charts
from rdm.reports.html import caution_boxes, footnotes, render
from rdm.reports.tables import Table
from rdm.scenarios.in_words import WORDS
from rdm.stock import mortality, projection
from rdm.stock.in_words import status_in_words, survival_in_words, why_not_projected
from rdm.stock.projection import Trajectories
from rdm.ui.markdown import plain, sentence
from rdm.ui.server import jobs
from rdm.ui.session.workspace import Workspace
from rdm.ui.views.drawing import draw
from rdm.utils.formatting import (
    capital,
    chance,
    percent_change,
    quantity,
    short_percent_change,
    size,
)
from rdm.utils.progress import Progress

THESE = "These rules"
_EVENTS = {"overfished": "Overfished", "overfishing": "Overfishing", "over_limit": "Over the limit"}


def species(workspace: Workspace) -> list[str]:
    """List the open fishery's species that have stock data, and so can be projected."""
    return [stock.species for stock in workspace.fishery.about.stocks]


def recent_survival(workspace: Workspace) -> str:
    """Describe the recent survival of the projected species in focus, or "" if it does not vary."""
    stocks = workspace.fishery.assessments[workspace.assumptions.assessment]
    return survival_in_words(stocks[workspace.focus.species].biology)


def futures(
    workspace: Workspace, years: int, replicates: int, progress: Progress | None = None
) -> Trajectories:
    """Project the visitor's rules beside those compared with. No replicates gives the central path.

    Raises `InputError` if the data cannot support the assumptions.
    """
    return projection.project(
        workspace.engine,
        workspace.rules,
        workspace.assumptions,
        workspace.compared_rules,
        years,
        replicates,
        progress,
    )


def futures_with_progress(workspace: Workspace, years: int, replicates: int) -> Trajectories:
    """Project the visitor's rules behind a progress bar, then show the cautions in its place."""
    label = "Working through the futures…"
    bar = st.progress(0.0, label)
    with jobs.shown_in(bar, label) as report:
        found = futures(workspace, years, replicates, report)
    bar.html(folded_cautions(workspace, found) + _status(workspace))
    return found


def central_projection(workspace: Workspace) -> None:
    """Draw the central estimate of spawning biomass, for the species in focus if it has a stock."""
    if workspace.focus.species not in species(workspace):
        not_projected(workspace)
        return
    try:
        central = futures(workspace, projection.YEARS, 0)
    except InputError as error:
        st.warning(sentence(error))
        return
    heading = f"Spawning stock {outlook(workspace, central)}"
    note = "If average numbers of young fish arrive"
    if recent_survival(workspace):
        note += f", and {WORDS['survival'][workspace.assumptions.survival].lower()}"
    with st.container(gap=None):
        st.html(render("dashboard/chart_heading", heading=heading, note=note))
        biomass(workspace, central, 270)
        st.html(caution_boxes(_cautions(workspace, central)) + _status(workspace))


def outlook(workspace: Workspace, future: Trajectories) -> str:
    """Word the last year's median spawning biomass, as in "in 2035: 41,000 mt (+2% from …)"."""
    now, before = (
        side[workspace.focus.species, "ssb_mt"][:, -1] for side in (future.now, future.before)
    )
    text = f"in {future.years[-1]}: {quantity(np.median(now), 'mt')}"
    if workspace.rules == workspace.compared_rules:
        return text
    paired = short_percent_change(np.median(before) + np.median(now - before), np.median(before))
    if paired in NO_EFFECT and workspace.change_is_unknown(workspace.focus.species):
        return f"{text} (no data on the change)"
    return f"{text} ({paired} from {workspace.compared_label})"


def folded_cautions(workspace: Workspace, future: Trajectories) -> Markup:
    """Render the Stock page's most important caution, with the others folded under it."""
    notice = workspace.fishery.stock_notice  # the page's footnote has said it
    texts = [text for text in _cautions(workspace, future) if text != notice]
    return render("dashboard/folded_cautions", texts=texts)


def _cautions(workspace: Workspace, future: Trajectories) -> list[str]:
    """List the cautions on the projection of the species in focus, the most important first.

    What the projection cannot tell comes before what goes wrong in it.
    """
    fishery, name = workspace.fishery, workspace.focus.species
    return [
        *no_data_cautions(fishery, workspace.compared_rules, workspace.rules),
        *projection.stock_cautions(fishery, name),
        *future.troubles(name),
    ]


def _status(workspace: Workspace) -> Markup:
    """Render the status of the stock in focus as a footnote."""
    fishery, name = workspace.fishery, workspace.focus.species
    notes = [stock.note for stock in fishery.about.stocks if stock.species == name]
    status = " ".join([status_in_words(fishery, name), *notes]).strip()
    return footnotes([status])


def not_projected(workspace: Workspace) -> None:
    """Say why the species in focus cannot be projected, and what is known of its stock."""
    fishery, name = workspace.fishery, workspace.focus.species
    st.info(plain(f"{why_not_projected(fishery, name)} {status_in_words(fishery, name)}"))


def fan(
    workspace: Workspace,
    future: Trajectories,
    key: tuple[str, str],
    title: str,
    levels: dict[str, float],
    height: int = 290,
) -> None:
    """Chart one projected series by year, under the visitor's rules and those compared with.

    `key` is a species (or "" for the whole fishery) and a measure. `title` labels the y axis, and
    `levels` are reference lines by their labels, in the measure's unit.
    """
    sides = {
        THESE: future.now,
        capital(workspace.compared_label.removeprefix("the ")): future.before,
    }
    table = charts.stock.fan_table(
        np.array(future.years), {k: v[key] for k, v in sides.items()}, levels
    )
    names = (*sides, *levels)
    draw(charts.stock.fan, table, title, names, height, alt=f"{title}, year by year")


def biomass(workspace: Workspace, future: Trajectories, height: int = 290) -> None:
    """Chart spawning biomass in mt, with the target and the overfished threshold."""
    points = future.reference(workspace.focus.species)
    levels = {"Overfished below": points.overfished_mt, "Target": points.target_mt}
    named = {f"{name} {quantity(level, 'mt')}": level for name, level in levels.items()}
    fan(
        workspace, future, (workspace.focus.species, "ssb_mt"), "Spawning stock (mt)", named, height
    )


def _limit(workspace: Workspace) -> Limit | None:
    return next((x for x in workspace.chosen_limits if x.species == workspace.focus.species), None)


def removals(workspace: Workspace, future: Trajectories) -> None:
    """Chart anglers' removals in pounds a year, with any limit on them."""
    limit = _limit(workspace)
    levels = {capital(limit.label): limit.pounds} if limit and limit.measure == "removals" else {}
    fan(workspace, future, (workspace.focus.species, "removals_lb"), "Removals (lb a year)", levels)


def chances(workspace: Workspace, future: Trajectories) -> None:
    """Show the chances of being overfished, of overfishing and of passing the limit."""
    name, limit = workspace.focus.species, _limit(workspace)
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
    compared = capital(workspace.compared_label.removeprefix("the "))
    last = future.years[-1]
    st.html(Table(["", "Worst year", f"In {last}", f"{compared}, {last}"], rows))


def sizes(workspace: Workspace, future: Trajectories) -> None:
    """Chart and tabulate the fish in the sea in up to four size classes.

    The classes are cut at the 10th, 50th and 90th percentiles of the lengths that anglers catch.
    """
    fishery, name = workspace.fishery, workspace.focus.species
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
    st.html(Table([f"In {future.years[-1]}", THESE, f"From {workspace.compared_label}"], table))
