"""HTML of our own with controls in it, for what Streamlit's widgets cannot do.

They take too much room for nine states, report a slider only when it is let go, and drop quick
clicks. Here the browser numbers each move and sends it until it has been made, so every move is
made once, and in order. The browser's side is assets/live_html.js.
"""

from collections.abc import Callable
from typing import NamedTuple

import streamlit as st
from markupsafe import Markup
from pydantic import BaseModel, Field, ValidationError

from rdm.ui.session.workspace import Workspace
from rdm.utils.paths import ASSETS

_SCRIPT = "".join(
    (ASSETS / name).read_text("utf-8") for name in ("morph.js", "ahead.js", "live_html.js")
)


class Move(BaseModel):
    """One use of a control in the browser, such as a press or a slider's new value."""

    control: str
    value: str = ""
    fields: dict[str, str] = Field(default_factory=dict)  # of a form
    scope: str = ""  # what the control was showing
    number: int = 0
    gesture: int | str | None = None  # shared by the moves of one drag


class _Report(BaseModel):
    workspace: str
    client: str
    moves: list[Move]


class _Made(NamedTuple):
    client: str = ""
    number: int = 0


def show(
    workspace: Workspace,
    key: str,
    html: Markup,
    make: Callable[[Workspace, Move], None],
    ahead: object = None,
) -> None:
    """Show `html`, and pass each move of its controls to `make`. `ahead` is for ahead.js."""
    made: dict[str, _Made] = st.session_state.setdefault("moves_made", {})

    def on_report() -> None:
        try:
            report = _Report.model_validate(st.session_state[key].get("report"))
        except ValidationError:
            return
        for move in report.moves if report.workspace == workspace.key else ():
            client, number = made.get(key, _Made())
            if client != report.client or number < move.number:
                gesture = f"{report.client} {move.gesture} {move.control}"
                make(workspace, move.model_copy(update={"gesture": gesture}))
                made[key] = _Made(report.client, move.number)

    client, number = made.get(key, _Made())
    data = {
        "html": str(html),
        "workspace": workspace.key,
        "client": client,
        "made": number,
        "ahead": ahead,
    }
    mount = st.components.v2.component("rdm_live_html", js=_SCRIPT, isolate_styles=False)
    mount(key=key, data=data, on_report_change=on_report)
