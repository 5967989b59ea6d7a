"""The result of `Model.loop` and `rdm loop`."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from rdm.mse import performance
from rdm.mse.experiment import Experiment, ReplicateId
from rdm.mse.loop import Replicate
from rdm.reports.tables import Block, Table
from rdm.results.base import Answer
from rdm.stock.projection import stock_cautions
from rdm.utils.formatting import counted

_STRATEGY_COLUMNS = ["interval", "lag", "assessments", "failed"]


class LoopResult(Answer):
    """How each management strategy performed. Get one from `Model.loop`."""

    def __init__(
        self,
        experiment: Experiment,
        replicates: Mapping[ReplicateId, Replicate],
        assessment_cost_usd: float,
        notes: list[str],
    ) -> None:
        self._species, self._strategies = experiment.species, experiment.strategies
        self._table = performance.table(experiment, replicates, assessment_cost_usd)
        self._notice = experiment.fishery.notice
        self._notes = notes + stock_cautions(experiment.fishery, experiment.species)

    def __repr__(self) -> str:
        return f"<LoopResult: {counted(len(self._strategies), 'strategy', 'strategies')}>"

    @property
    def warnings(self) -> list[str]:
        """A sentence for each reason to take care with these figures."""
        return self._notes + performance.cautions(self._table)

    def table(self) -> pd.DataFrame:
        """Return means, quantiles and paired changes, by interval, lag and measure."""
        return self._table.copy()

    def to_dict(self) -> dict[str, Any]:
        """Return each strategy's measures, as `rdm loop --format json` prints them."""
        strategies = [
            {key: int(rows[key].iloc[0]) for key in _STRATEGY_COLUMNS}
            | rows.drop(columns=_STRATEGY_COLUMNS).set_index("measure").to_dict("index")
            for rows in self._by_strategy()
        ]
        said = {"warnings": self.warnings, "notice": self._notice}
        return {"species": self._species, "strategies": strategies, **said}

    def _by_strategy(self) -> list[pd.DataFrame]:
        return [rows for _, rows in self._table.groupby(["interval", "lag"], sort=False)]

    def _blocks(self) -> list[Block]:
        blocks: list[Block] = []
        for strategy, own in zip(self._strategies, self._by_strategy(), strict=True):
            headings = [performance.strategy_name(strategy), "Mean", "80% range"]
            rows = [[name, *words] for name, words in performance.in_words(own).items()]
            if blocks:
                headings.append("Change from the first")
                for row, change in zip(rows, performance.change_in_words(own), strict=False):
                    row.append(change)
            blocks.append(Table(headings, rows))
        return blocks
