"""Show text as text, whoever wrote it."""

import re
from collections.abc import Iterable
from html import escape


def plain(text: str) -> str:
    """For a label or a message, which Streamlit reads as Markdown."""
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", text)


class Html(str):
    """Markup that is already safe."""


def tag(name: str, *children: str, kind: str = "", **attributes: str) -> Html:
    """An HTML element of the class `kind`. Children are escaped unless they are `Html`."""
    named = {"class": kind, **{key.replace("_", "-"): value for key, value in attributes.items()}}
    opening = "".join(f' {key}="{escape(value)}"' for key, value in named.items() if value)
    inside = "".join(child if isinstance(child, Html) else escape(child) for child in children)
    return Html(f"<{name}{opening}>{inside}</{name}>")


def caution_boxes(texts: Iterable[str]) -> Html:
    return Html("".join(tag("p", tag("b", "Caution. "), text, kind="caution") for text in texts))


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def sentence(error: Exception) -> str:
    """An error's message, for a Streamlit alert."""
    return plain(f"{capital(str(error))}.")
