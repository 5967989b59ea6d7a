"""How a visitor is looking at their work. None of it is saved, or changes a scenario."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from rdm.files.sources import Upload
from rdm.files.workshops import Workshop
from rdm.mse.experiment import Experiment
from rdm.utils.arrays import Floats


class StrategyRun(NamedTuple):
    experiment: Experiment
    table: pd.DataFrame
    series: dict[str, Floats]


@dataclass
class ViewOptions:
    preset: str | None = None  # the last one loaded, which names the rules if several match
    approach_table: Upload | None = None  # in place of the bundled one
    workshop_before: Workshop | None = None  # what an opened workshop file replaced
    strategy_runs: dict[str, list[StrategyRun]] = field(default_factory=dict)  # by species
    widgets: dict[str, Any] = field(default_factory=dict)  # by key: see `binding.remembered`
