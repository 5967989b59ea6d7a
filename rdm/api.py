"""The Python interface: load a fishery, then ask it about rules."""

import warnings
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from types import MappingProxyType

import pandas as pd

from rdm.demand import uncertainty
from rdm.demand.availability import NumbersAtAge
from rdm.demand.calibration import compare_with_survey
from rdm.demand.engine import Engine
from rdm.demand.result import Result, measured_against
from rdm.errors import InputError
from rdm.files.fisheries.folders import read_fishery
from rdm.files.rules import read_rules
from rdm.files.stocks import read_stock
from rdm.fishery.plausibility import doubts
from rdm.regulations.rules import Rules
from rdm.scenarios import assumptions
from rdm.scenarios.assumptions import Settings
from rdm.stock import projection
from rdm.stock.projection import Projection

FilePath = str | PathLike[str]


class Model:
    """A calibrated fishery. Get one from `rdm.load`.

    Wherever a method takes them, `rules` are by default the status quo; `stock` is a stock file,
    or numbers at age by species; `assume` takes the settings of `--set`, such as
    `{"discard_mortality.scup": 0.3}`; and `against` gives the rules to measure changes from, on
    the same stock.
    """

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._fishery = engine.fishery

    def __repr__(self) -> str:
        return f"<Model: {self._fishery.about.name}>"

    @property
    def rules(self) -> Rules:
        """The status quo: the rules of the baseline year."""
        return self._fishery.rules

    @property
    def presets(self) -> Mapping[str, Rules]:
        """Other sets of rules that come with the fishery, by name."""
        return MappingProxyType(self._fishery.presets)

    def read_rules(self, path: FilePath, *, scenario: str | None = None) -> Rules:
        """The status quo, with a rules file's rows in place of whatever they name.

        The file may be one of NOAA's, and `scenario` picks among several. Anything that had to be
        decided about such a file comes as a `UserWarning`.
        """
        notes: list[str] = []
        rules = read_rules(Path(path), self._fishery, None, scenario, notes.append)
        for note in notes:
            warnings.warn(note, stacklevel=2)
        return rules

    def run(
        self,
        rules: Rules | None = None,
        *,
        stock: NumbersAtAge | FilePath | None = None,
        assume: Settings | None = None,
        against: Rules | None = None,
    ) -> Result:
        """One year. Angler benefit is by default against the baseline year's rules and stock."""
        _check(rules, against)
        given = assumptions.assume(self._fishery, assume), self._stock(stock)
        result = self._engine.run(rules, *given)
        return measured_against(result, self._engine.run(against, *given)) if against else result

    def intervals(
        self,
        rules: Rules | None = None,
        *,
        stock: NumbersAtAge | FilePath | None = None,
        assume: Settings | None = None,
        against: Rules | None = None,
        draws: int = uncertainty.DRAWS,
    ) -> pd.DataFrame:
        """The 80% interval and median of each of `run`'s figures, and of its paired change."""
        _check(rules, against)
        assumed, numbers = assumptions.assume(self._fishery, assume), self._stock(stock)
        rules = rules or self.rules
        return uncertainty.draw(self._engine, rules, assumed, against, numbers, draws).table()

    def project(
        self,
        rules: Rules | None = None,
        *,
        years: int = projection.YEARS,
        replicates: int = projection.REPLICATES,
        assume: Settings | None = None,
        against: Rules | None = None,
    ) -> Projection:
        """The baseline year and `years` more, all under these rules.

        No replicates gives the central estimate, with average recruitment.
        """
        _check(rules, against)
        rules, assumed = rules or self.rules, assumptions.assume(self._fishery, assume)
        futures = projection.project(
            self._engine, rules, assumed, against or self.rules, years, replicates
        )
        return Projection(futures, self._engine.run(rules, assumed).warnings)

    def calibration(self, *, assume: Settings | None = None) -> pd.DataFrame:
        """The status quo's harvest and releases beside the survey's, by area and species."""
        return compare_with_survey(self._engine.baseline(assumptions.assume(self._fishery, assume)))

    def _stock(self, stock: NumbersAtAge | FilePath | None) -> NumbersAtAge | None:
        if isinstance(stock, str | PathLike):
            return read_stock(Path(stock), self._fishery)
        return stock


def _check(*given: object) -> None:
    for each in given:
        if not isinstance(each, Rules | None):
            raise InputError(
                f"rules must be `Rules`, not {each!r:.40}; use model.presets[NAME] for a preset, "
                "or model.read_rules(PATH) for a file"
            )


def load(fishery: FilePath) -> Model:
    """Load and calibrate a bundled fishery by its name, or any fishery by its folder or zip."""
    engine = Engine(read_fishery(fishery if isinstance(fishery, str) else Path(fishery)))
    engine.baseline()
    for doubt in doubts(engine.fishery):
        warnings.warn(doubt, stacklevel=2)
    return Model(engine)
