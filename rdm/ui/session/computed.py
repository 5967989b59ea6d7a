"""Tie a stored result to the inputs that made it, so a page can tell when it is out of date."""

import zlib
from collections.abc import Mapping
from typing import Generic, NamedTuple, TypeVar

import streamlit as st

from rdm.files.sources import Upload
from rdm.ui.markdown import plain
from rdm.utils.formatting import listed

Inputs = Mapping[str, object]
"""All that a result depends on, by the words for each, such as "the file"."""
_Result = TypeVar("_Result")


class Computed(NamedTuple, Generic[_Result]):
    """A result, with the `fingerprints` of the inputs that made it."""

    made_from: Mapping[str, str]
    result: _Result


def fingerprints(inputs: Inputs) -> dict[str, str]:
    """Reduce each input to a short checksum, which is the same in every session."""
    return {name: _fingerprint(value) for name, value in inputs.items()}


def _fingerprint(value: object) -> str:
    if isinstance(value, Upload):
        value = value.name, zlib.crc32(value.content), value.renamed
    elif isinstance(value, list):
        value = [_fingerprint(each) for each in value]
    return f"{zlib.crc32(repr(value).encode()):08x}"


def changed(made_from: Mapping[str, str], inputs: Inputs) -> list[str]:
    """Name the inputs that are no longer as they were when a result was made."""
    return [name for name, now in fingerprints(inputs).items() if made_from.get(name) != now]


def warn_if_outdated(made_from: Mapping[str, str], inputs: Inputs, button: str) -> None:
    """Mark the results below as out of date, if they are, and name the button that redoes them."""
    if names := changed(made_from, inputs):
        text = f"These results are from before a change in {listed(names)}. Press {button} again."
        st.warning(f"**Out of date.** {plain(text)}", icon=":material/history:")
