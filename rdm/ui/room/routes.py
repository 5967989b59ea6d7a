"""The addresses of a meeting's phones and projector.

What serves them is imported on first use, so that the server's port opens before the model loads.
"""

import asyncio
from functools import partial
from importlib import import_module

from markupsafe import Markup
from starlette.requests import Request
from starlette.responses import HTMLResponse
from starlette.routing import BaseRoute, Route, WebSocketRoute
from starlette.websockets import WebSocket

from rdm.utils.paths import ASSETS

_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:; "
    "connect-src 'self' ws: wss:"
)


def _frame(view: str) -> str:
    from rdm.reports.html import render

    def joined(*names: str) -> Markup:
        return Markup("".join((ASSETS / name).read_text("utf-8") for name in names))

    css, script = joined("style.css", "board.css", "room.css"), joined("morph.js", "room.js")
    return render("meeting/page", view=view, css=css, script=script)


def _page(view: str, _: Request) -> HTMLResponse:
    headers = {"Content-Security-Policy": _POLICY, "Referrer-Policy": "no-referrer"}
    return HTMLResponse(_frame(view), headers=headers)


async def _socket(socket: WebSocket) -> None:
    connection = await asyncio.to_thread(import_module, "rdm.ui.room.connection")
    await connection.serve(socket)


ROUTES: list[BaseRoute] = [
    Route("/join", partial(_page, "phone"), name="join"),
    Route("/screen", partial(_page, "screen"), name="screen"),
    WebSocketRoute("/meeting-socket", _socket),
]
