"""Show text as text, whoever wrote it, wherever Streamlit would read it as Markdown."""

import re

from rdm.utils.formatting import capital


def plain(text: str) -> str:
    """For a label or a message, which Streamlit reads as Markdown."""
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", text)


def sentence(error: Exception) -> str:
    """An error's message, for a Streamlit alert."""
    return plain(f"{capital(str(error))}.")
