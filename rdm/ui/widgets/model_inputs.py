"""The controls that the analysts' smaller models share: a file of inputs, and sliders on them."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

import streamlit as st

from rdm.ui.markdown import plain
from rdm.ui.session.computed import Computed, changed, fingerprints
from rdm.ui.session.workspace import Workspace
from rdm.ui.widgets.binding import remembered
from rdm.ui.widgets.uploads import received

_Found = TypeVar("_Found")


class ModelInputs:
    """One model's uploaded file and controls. A new file resets the controls."""

    def __init__(self, workspace: Workspace, name: str) -> None:
        self._workspace, self._name = workspace, name
        self.file = workspace.view.model_files.get(name)

    def file_controls(
        self,
        label: str,
        example: Callable[[], str | bytes] | None = None,
        example_name: str = "",
        is_template: bool = False,
    ) -> None:
        """Draw an upload box and any example's download. The file outlasts a change of page.

        An example that `is_template` is only to fill in, and is not used when there is no file.
        """
        files, emptied = self._workspace.view.model_files, f"{self._name}_box_emptied"
        key = f"{self._name}_file--{st.session_state.setdefault(emptied, 0)}"
        kind = "TOML" if example_name.endswith(".toml") else "CSV or Excel"

        def keep() -> None:
            if (upload := st.session_state[key]) is None:
                files.pop(self._name, None)
            else:
                files[self._name] = received(upload)

        def forget() -> None:
            files.pop(self._name, None)
            st.session_state[emptied] += 1  # only a new key empties the box

        st.file_uploader(f"{label} ({kind})", key=key, on_change=keep)
        if self.file and st.session_state[key] is None:  # Streamlit empties a box that was left
            st.caption(plain(f"{self.file.name} is open."))
        with st.container(horizontal=True):
            if example:
                st.download_button(
                    "Download a template" if is_template else "Download the example",
                    example,
                    example_name,
                    on_click="ignore",
                    key=f"{key}_example",
                )
            if self.file:
                back = "Back to the example" if example and not is_template else "Close the file"
                st.button(back, key=f"{key}_back", on_click=forget)

    def shown(self, key: str, default: Any, options: Any = None) -> dict[str, Any]:
        """Return the arguments that make a widget remember its value while this file is open."""
        return remembered(self._workspace, self._key(key), default, options)

    def value(self, key: str, default: Any) -> Any:
        """Return a control's remembered value, whether or not the control is on the screen."""
        return self._workspace.view.widgets.get(self._key(key), default)

    def kept(self, name: str, settings: object, work: Callable[[], _Found]) -> _Found:
        """Return the named result of slow work, redone when the file or the `settings` change."""
        results, key = self._workspace.view.model_fits, f"{self._name}_{name}"
        inputs = {"the file": self.file, "the settings": settings}
        if key not in results or changed(results[key].made_from, inputs):
            with st.spinner("Working…"):
                results[key] = Computed(fingerprints(inputs), work())
        found: _Found = results[key].result
        return found

    def _key(self, key: str) -> str:
        return f"{self._name}_{key}_{abs(hash(self.file)) if self.file else 'example'}"

    def slider(
        self,
        label: str,
        key: str,
        usual: float,
        values: list[float],
        words: Callable[[float], str],
        help: str | None = None,
    ) -> float:
        """Draw a slider over `values` and the file's own `usual` value, and return its value."""
        options = sorted({*values, usual})
        value: float = st.select_slider(
            label, options, format_func=words, help=help, **self.shown(key, usual, options)
        )
        return value


def around(usual: float, most: float = math.inf) -> list[float]:
    """List round values from zero to three times `usual` (300 if that is zero), up to `most`."""
    values = (float(f"{(usual or 100.0) * tenths / 10:.3g}") for tenths in range(31))
    return [value for value in values if value <= most]


def percents(first: int, last: int, step: int = 1) -> list[float]:
    """List the shares from `first` to `last` percent, so that 5 gives 0.05."""
    return [percent / 100 for percent in range(first, last + 1, step)]


def percent(share: float) -> str:
    """Format a share as a percent, to three significant figures."""
    return f"{100 * share:.3g}%"


def dollars(amount: float) -> str:
    """Format an amount in dollars, without rounding."""
    return f"${amount:,.10g}"
