"""Keep a visitor's runs of management strategies in their browser, so that a reload loses none."""

import uuid
from contextlib import suppress
from dataclasses import dataclass, field

import streamlit as st
from pydantic import BaseModel, ValidationError

from rdm.errors import InputError
from rdm.files.saved.strategy_runs import StrategyRun, read_run, write_run
from rdm.ui.markdown import plain
from rdm.utils.paths import ASSETS

_SCRIPT = (ASSETS / "strategy_runs.js").read_text("utf-8")


class _Report(BaseModel):
    """A message from the browser: the runs that only it has, and whether it could store ours."""

    found: dict[str, str]
    failed: bool


@dataclass
class KeptRuns:
    """One visitor's runs on one fishery, by their keys in the browser's local storage."""

    prefix: str  # of those keys
    runs: dict[str, StrategyRun] = field(default_factory=dict)
    made_here: dict[str, str] = field(default_factory=dict)  # in this session, as text
    removed: list[str] = field(default_factory=list)
    unreadable: dict[str, str] = field(default_factory=dict)  # the reason; they stay in the browser
    failed: bool = False

    def of(self, species: str) -> list[StrategyRun]:
        """List the runs for a species, the newest first."""
        own = (run for run in self.runs.values() if run.species == species)
        return sorted(own, key=lambda run: run.finished, reverse=True)

    def add(self, run: StrategyRun) -> None:
        """Keep a run that has just finished."""
        key = f"{self.prefix}{uuid.uuid4().hex}"
        self._keep(key, run)
        self.made_here[key] = write_run(self.runs[key])

    def remove(self, unwanted: list[StrategyRun]) -> None:
        """Forget these runs, here and in the browser."""
        for key in [key for key, run in self.runs.items() if run in unwanted]:
            del self.runs[key]
            self.made_here.pop(key, None)
            self.removed.append(key)

    def take(self, report: object) -> None:
        """Take in a report from strategy_runs.js. One that was taken before changes nothing."""
        with suppress(ValidationError):
            given = _Report.model_validate(report)
            self.failed |= given.failed
            for key, text in given.found.items():
                if key.startswith(self.prefix) and key not in self._known():
                    try:
                        self._keep(key, read_run(text))
                    except InputError as error:
                        self.unreadable[key] = str(error)

    def _keep(self, key: str, run: StrategyRun) -> None:
        """Store a run, under the next number if its own is taken, as it may be by another tab."""
        taken = [each.number for each in self.of(run.species)]
        if run.number in taken:
            run = run.model_copy(update={"number": max(taken) + 1})
        self.runs[key] = run

    def _known(self) -> list[str]:
        return [*self.runs, *self.removed, *self.unreadable]

    def exchange_with_browser(self) -> None:
        """Send the browser new runs and removals, and show any problem in keeping them."""
        data = {"prefix": self.prefix, "made_here": self.made_here, "known": self._known()}
        mount = st.components.v2.component("rdm_strategy_runs", js=_SCRIPT)
        mount(
            key="runs_storage",
            data=data | {"removed": self.removed, "failed": self.failed},
            on_report_change=lambda: None,
        )
        if self.failed:
            st.warning("This browser will not keep your runs. Download them before you reload.")
        for reason in dict.fromkeys(self.unreadable.values()):
            st.warning(plain(f"A run that this browser keeps was left unopened: {reason}."))


def kept_runs() -> KeptRuns:
    """Return the visitor's runs on the open fishery, with any that the browser has just sent."""
    prefix = f"rdm/strategy-runs/{st.session_state.fishery}/"
    kept: KeptRuns = st.session_state.setdefault(prefix, KeptRuns(prefix))
    kept.take(st.session_state.get("runs_storage", {}).get("report"))
    return kept
