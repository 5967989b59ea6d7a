"""Word a scenario's effect in a sentence, with its cautions and what it rests on."""

from collections.abc import Sequence

import streamlit as st

from rdm.regulations.in_words import changes_in_words
from rdm.reports.html import render
from rdm.scenarios.in_words import settings_in_words
from rdm.ui.session.workspace import Workspace
from rdm.utils.formatting import capital, percent_change, quantity


def show(
    workspace: Workspace,
    sentence: str,
    lead: str = "",
    reasons: Sequence[str] = (),
    cautions: Sequence[str] = (),
) -> None:
    """Draw a sentence with any lead, reasons and cautions, and `basis_notes` under it."""
    parts = {"lead": lead, "sentence": sentence, "reasons": reasons, "cautions": cautions}
    st.html(render("dashboard/sentence", **parts, footnotes=basis_notes(workspace)))


def basis_notes(workspace: Workspace) -> list[str]:
    """Return the fishery's notice and any changed assumptions, as one footnote or none."""
    note = f"{workspace.fishery.notice} {_changed_assumptions(workspace)}".strip()
    return [note] if note else []


def _changed_assumptions(workspace: Workspace) -> str:
    if not workspace.scenario.settings:
        return ""
    changed = settings_in_words(workspace.fishery, workspace.assumptions)
    settings = "; ".join(f"{what}: {value}".lower() for what, value in changed)
    return f"Changed assumptions: {settings}." if changed else ""


def summary(workspace: Workspace) -> None:
    """Draw the sentence on the current rules' effect, with their cautions."""
    show(workspace, effect_in_words(workspace), cautions=_cautions(workspace))


def caution_line(workspace: Workspace) -> None:
    """Draw one line that opens on the cautions, and on what the figures rest on."""
    fishery, cautions = workspace.fishery, _cautions(workspace)
    if changed := _changed_assumptions(workspace):
        cautions.append(changed)
    shown = (workspace.rules, workspace.compared_rules)
    notes = [
        f"Figures are for the whole fishery in one year, against {workspace.compared_label}. "
        f"Each range is 80% sure. {fishery.notice}",
        *(
            f"{preset.label}: {preset.note}"
            for preset in fishery.about.presets
            if preset.note and fishery.presets[preset.name] in shown
        ),
    ]
    st.html(render("dashboard/caution_line", cautions=cautions, notes=notes))


def _cautions(workspace: Workspace) -> list[str]:
    """List the cautions on the current rules, then any others on the rules compared with."""
    now, before = workspace.results()
    others = [text for text in before.warnings if text not in now.warnings]
    return now.warnings + [f"In {workspace.compared_label}: {text}" for text in others]


def effect_in_words(workspace: Workspace) -> str:
    """Word what changed in the rules, and its effect on the whole fishery."""
    fishery, focus = workspace.fishery, workspace.focus.everywhere()
    now, before = (each.figures(focus) for each in workspace.results())
    species = fishery.label("species", focus.species).lower()
    changes = changes_in_words(workspace.compared_rules, workspace.rules, focus.species)
    if not changes:
        return capital(
            f"under {workspace.compared_label}, anglers keep "
            f"{quantity(now['harvest'], species)} and release {quantity(now['released'])}; "
            f"{now['share_of_trips_keeping']:.0%} of trips keep one. Change them under Explore."
        )
    if workspace.change_is_unknown():
        return f"With {changes}, the effect is unknown: there is no data for those days."

    def moves(measure: str, verb_ending: str) -> str:
        if not before[measure] or abs(now[measure] / before[measure] - 1) < 5e-4:
            return f"barely move{verb_ending}"
        verb = "rise" if now[measure] > before[measure] else "fall"
        return f"{verb}{verb_ending} {percent_change(now[measure], before[measure])[1:]}"

    gain = now["angler_benefit_usd"] - before["angler_benefit_usd"]
    benefit = f"anglers {'gain' if gain >= 0 else 'lose'} {quantity(abs(gain), '$')} a year"
    if abs(gain) < 0.5:
        benefit = "anglers neither gain nor lose"
    return capital(
        f"with {changes}, total {species} harvest {moves('harvest_lb', 's')}, removals "
        f"{moves('removals_lb', '')}, trips {moves('trips', '')} and {benefit}."
    )


def rules_held(workspace: Workspace) -> None:
    """Draw the sentence that says which rules a projection holds, and how to read its chart."""
    changes = changes_in_words(workspace.compared_rules, workspace.rules, workspace.focus.species)
    rules = f"With {changes}," if changes else f"With {workspace.compared_label}"
    show(
        workspace,
        f"{rules} held every year from {workspace.fishery.about.first_projected_year}. We try many "
        "possible futures. Lines show the middle one, which differs a little from Explore’s best "
        "estimate, and 80% of them fall in the shaded band.",
    )
