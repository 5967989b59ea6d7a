"""A fishery, and the questions that can be asked of it."""

import logging
import warnings
from collections.abc import Callable, Mapping, Sequence
from itertools import product
from os import PathLike
from pathlib import Path
from types import MappingProxyType
from typing import TypeAlias, TypeVar

import numpy as np
import pandas as pd

from rdm.api.arguments import FilePath, TableOrPath, as_list, optional_source, table_source
from rdm.demand.calibration.baseline import compare_with_survey
from rdm.demand.engine import Engine
from rdm.demand.trips.availability import NumbersAtAge, checked_stock
from rdm.demand.uncertainty import intervals
from rdm.errors import (
    InputError,
    InputWarning,
    OptionError,
    number_between,
    warn_if_given,
    warning_and_keeping,
    whole_number,
)
from rdm.files.fisheries.folders import is_bundled, read_fishery
from rdm.files.inputs.limits import read_approach
from rdm.files.inputs.stocks import read_stock
from rdm.files.rules_file import RulesFile
from rdm.fishery.description import Market
from rdm.fishery.plausibility import plausibility_warnings
from rdm.fit.advance.steps import News, advance
from rdm.limits.catch_limits import Policy, calculate_limits, managed_species, usual_rule
from rdm.mse import experiment
from rdm.mse.market import usual_market
from rdm.mse.performance import ASSESSMENT_COST_USD
from rdm.mse.strategy import Strategy
from rdm.regulations.rules import Rules
from rdm.reports.rules_as_read import as_read
from rdm.reports.tables import as_text
from rdm.results import limits
from rdm.results.analysis import Analysis
from rdm.results.base import Question
from rdm.results.limits import CatchLimits
from rdm.results.loop import LoopResult
from rdm.results.own_data.advance import AdvanceResult, write
from rdm.results.projection import Projection
from rdm.results.resuming import Replicates, run_with_checkpoint
from rdm.results.run import Result
from rdm.results.search import SearchResult
from rdm.results.search_request import SharedOptions, SpeciesOptions, chosen_share, search_request
from rdm.results.user_rules import for_model, for_user, reading_cautions
from rdm.scenarios import assumptions
from rdm.scenarios.assumptions import MAX_YEARS, Settings
from rdm.stock import projection
from rdm.utils.progress import Progress

_log = logging.getLogger("rdm")
_Item = TypeVar("_Item")
RulesOrTable: TypeAlias = Rules | pd.DataFrame
BySpecies: TypeAlias = _Item | Sequence[_Item] | Mapping[str, _Item] | None
Ends: TypeAlias = tuple[float, float] | str


class Model:
    """A calibrated fishery. Get one from `rdm.load`.

    These arguments mean the same in every method that takes them:

        rules: `Rules`, or a DataFrame with the columns of a rules file, whose rows replace what
            they name. By default the status quo.
        against: The rules that changes are measured from, on the same stock, given as `rules` are.
        assume: The settings of `--set`, such as `{"discard_mortality.scup": 0.3}`.
        stock: Fish on 1 January: a stock file, a DataFrame with its columns, or a list of numbers
            at age for each species, youngest first.
        progress: A function that is told the share of the work that is done, from 0 to 1.

    A species may be given by its name, its label or an alias.
    """

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._fishery = engine.fishery
        self._notes = plausibility_warnings(engine.fishery)
        self._status_quo = for_user(engine.fishery.rules)
        self._presets = {name: for_user(each) for name, each in engine.fishery.presets.items()}

    def __repr__(self) -> str:
        return f"<Model: {self._fishery.about.name}>"

    @property
    def rules(self) -> Rules:
        """The status quo: the rules now in force, from which every change is measured."""
        return self._status_quo

    @property
    def presets(self) -> Mapping[str, Rules]:
        """Other sets of rules that come with the fishery, by name."""
        return MappingProxyType(self._presets)

    def read_rules(
        self, path: TableOrPath, *, scenario: str | None = None, start: Rules | None = None
    ) -> Rules:
        """Read rules from a table, with a `UserWarning` for anything that had to be decided.

        Args:
            path: A rules file, ours or one of NOAA's, or a DataFrame with the same columns.
            scenario: The scenario to read, in a file of NOAA's that has several.
            start: The rules of whatever the table leaves out. By default the status quo.
        """
        return self._read(RulesFile(table_source(path), self._fishery), scenario, start)

    def _read(self, file: RulesFile, scenario: str | None, start: Rules | None) -> Rules:
        base = self._rules(start) or self.rules
        read = file.read(for_model(base), scenario)
        rules = for_user(read.rules, base, read.cautions, read.unmodelled)
        if not file.is_plain:
            table = as_read(file.table(scenario), self._fishery.about)
            _log.info(as_text([f"{file.name} was read as:", table]))
        for note in reading_cautions(rules):
            warnings.warn(note, InputWarning, stacklevel=3)
        return rules

    def run(
        self,
        rules: RulesOrTable | None = None,
        *,
        stock: NumbersAtAge | TableOrPath | None = None,
        assume: Settings | None = None,
        against: RulesOrTable | None = None,
        draws: int = 0,
        progress: Progress | None = None,
    ) -> Result:
        """Simulate one year under a set of rules, as `rdm run` does.

        Args:
            rules, stock, assume, progress: See `Model`.
            against: By default, angler benefit is against the status quo on the baseline stock.
            draws: Add 80% intervals, from this many parameter draws.
        """
        question = self._question(rules, assume, against)
        return Result(question, self._stock(stock, question), draws, progress)

    def intervals(
        self,
        rules: RulesOrTable | None = None,
        *,
        stock: NumbersAtAge | TableOrPath | None = None,
        assume: Settings | None = None,
        against: RulesOrTable | None = None,
        draws: int = intervals.DRAWS,
    ) -> pd.DataFrame:
        """Return the 80% interval and median of each of `run`'s figures and its paired change.

        Args:
            rules, stock, assume, against: See `Model`.
            draws: How many parameter draws.
        """
        asked = self._question(rules, assume, against)
        numbers = self._stock(stock, asked)
        return intervals.draw(
            self._engine, asked.rules, asked.assumptions, asked.against, numbers, draws
        ).table()

    def project(
        self,
        rules: RulesOrTable | None = None,
        *,
        years: int = projection.YEARS,
        replicates: int = projection.REPLICATES,
        assume: Settings | None = None,
        against: RulesOrTable | None = None,
        progress: Progress | None = None,
    ) -> Projection:
        """Project the stock and the anglers, with rules held every year, as `rdm project` does.

        Args:
            rules, assume, against, progress: See `Model`.
            years: How many years after the baseline year, up to 25.
            replicates: How many futures. 0 gives the central estimate, with average recruitment.
        """
        return Projection(self._question(rules, assume, against), years, replicates, progress)

    def find(
        self,
        species: str | Sequence[str],
        change: BySpecies[float] = None,
        *,
        pounds: BySpecies[float] = None,
        chance: BySpecies[float] = None,
        measure: str | None = None,
        approach: bool = False,
        approach_table: TableOrPath | None = None,
        biomass_ratio: BySpecies[float] = None,
        by: str = "area",
        share: str | None = None,
        equal: bool = False,
        cap: Mapping[str, float] | None = None,
        trades: bool = False,
        menu: str | None = None,
        bags: BySpecies[Ends] = None,
        sizes: BySpecies[Ends] = None,
        no_lower_minimum: bool = False,
        slots: bool = False,
        shortest: int | None = None,
        keep_open: tuple[str, str] | str | None = None,
        keep: str | Sequence[str] = (),
        keep_area: str | Sequence[str] = (),
        open_closed_days: bool = False,
        rules: RulesOrTable | None = None,
        assume: Settings | None = None,
        against: RulesOrTable | None = None,
    ) -> SearchResult:
        """Find the rules that meet a target and cost anglers least, as `rdm find` does.

        With several species, an option marked † is one value for all, a list of one each, or a
        dictionary by species. With no target given, it is the fishery's own limit.

        Args:
            species: One, or several for as many targets at once. Over two need fair shares.
            change: † The target, as a percent change by weight, such as -10.
            pounds: † The target, as a limit in pounds.
            chance: † The chance of staying under the limit, in percent.
            measure: "harvest" or "removals". By default harvest, or what the limit counts.
            approach: Let the Percent Change Approach set the change.
            approach_table: Use the Percent Change Approach with a table of your own.
            biomass_ratio: † B/BMSY for the approach. By default the model's.
            by: One rule for each "coast", "region", "area" (or "state") or "mode".
            share: "fair" moves each area's own rules, and keeps it within 10 points of the target.
                "equal" gives each exactly the same percent change. "free", the default, may put
                the whole change anywhere.
            equal: The same as share="equal".
            cap: By area, the deepest cut that it may take, in percent.
            trades: In a fair search, let a cut loosen some rules, and a rise tighten some.
            menu: An area, to get ten ways for it alone to meet its share of the target.
            bags: † The lowest and highest bag to try, in fish, such as (2, 5).
            sizes: † The lowest and highest minimum size, in the fishery's unit.
            no_lower_minimum: Try no minimum under the status quo's.
            slots: Try maximum sizes too.
            shortest: The fewest open days, by default 60. A fair search counts their trips.
            keep_open: The first and last of some dates that must stay open, as MM-DD.
            keep: Any of "bag", "size" and "season", to leave as they are.
            keep_area: Areas whose rules stay as they are.
            open_closed_days: Also open days that the status quo has closed.
            rules: Where the search starts. Whatever it does not search stays as it is here.
            assume, against: See `Model`.
        """
        question = self._question(rules, assume, against)
        own = SpeciesOptions(change, pounds, chance, biomass_ratio, bags, sizes)
        shared = SharedOptions(
            measure=measure,
            approach=approach,
            approach_table=None if approach_table is None else table_source(approach_table),
            by=by,
            share=chosen_share(share, equal, menu),
            cap=cap or {},
            trades=trades,
            no_lower_minimum=no_lower_minimum,
            slots=slots,
            shortest=shortest,
            keep_open=keep_open,
            keep=as_list(keep),
            keep_area=as_list(keep_area),
            open_closed_days=open_closed_days,
        )
        request, reasons = search_request(question, as_list(species), own, shared)
        return SearchResult(question, request, reasons, menu)

    def limits(
        self,
        rule: str | None = None,
        *,
        species: str | None = None,
        recreational_share: float | None = None,
        cv: float | None = None,
        f_cv: float | None = None,
        alpha: float | None = None,
        risk_aversion: float | None = None,
        assume: Settings | None = None,
    ) -> CatchLimits:
        """Calculate the overfishing limit and acceptable catch in metric tons, as `rdm limits`.

        Args:
            rule: The control rule, such as "tier-3". By default the one that the fishery names.
            species: By default the first whose stock can be projected.
            recreational_share: Of the acceptable catch, from 0 to 1. By default the fishery's.
            cv: Of the overfishing limit, for a P* rule. By default 1.
            f_cv: Of FMSY, for tier 1. By default 0.3.
            alpha: The share of the target at which tiers 1 to 3 stop all fishing. By default 0.05.
            risk_aversion: For tier 1. By default 1, which takes the harmonic mean of FMSY.
            assume: See `Model`.
        """
        settings = {"cv": cv, "f_cv": f_cv, "alpha": alpha, "risk_aversion": risk_aversion}
        species, policy = self._policy(species, rule, recreational_share, **settings)
        return limits.for_fishery(self._question(None, assume, None), species, policy)

    def loop(
        self,
        rules: RulesOrTable | None = None,
        *,
        interval: int | Sequence[int] = 1,
        lag: int | Sequence[int] = 2,
        rule: str | None = None,
        species: str | None = None,
        recreational_share: float | None = None,
        cv: float | None = None,
        f_cv: float | None = None,
        alpha: float | None = None,
        risk_aversion: float | None = None,
        anglers: str = "limit",
        quick: bool = False,
        replicates: int = 100,
        years: int = MAX_YEARS,
        assessment_cost: float = ASSESSMENT_COST_USD,
        landings: TableOrPath | None = None,
        approach_table: TableOrPath | None = None,
        workers: int = 0,
        scheduler: str | None = None,
        checkpoint: FilePath | None = None,
        as_stored: bool = False,
        assume: Settings | None = None,
        progress: Progress | None = None,
    ) -> LoopResult:
        """Test ways of managing with late and imperfect assessments, as `rdm loop` does.

        Args:
            rules: The anglers' rules in the first managed year.
            interval: Years between assessments, from 1 to 10. Give a list to compare several.
            lag: The age of the newest data, 1 or 2 years. Every interval is tried with every lag.
            rule, species, recreational_share, cv, f_cv, alpha, risk_aversion: See `limits`.
            anglers: How anglers' share is met: "limit", "fixed", "percent-change" or "search".
            quick: Emulate the assessment's error, and fit nothing.
            replicates: How many futures for each strategy.
            years: How many years to manage for, from 2 to 25.
            assessment_cost: Dollars for each assessment.
            landings: As `rdm.market` takes. The species' flexibilities are fitted to them.
            approach_table: In place of the bundled table, with "percent-change".
            workers: The most processes to use. 0 is as many as the cores and memory allow.
            scheduler: The address of a Dask scheduler, to send the work to.
            checkpoint: A file to keep finished replicates in, and to resume from.
            as_stored: Only read the checkpoint, with no check and no new replicate.
            assume, progress: See `Model`.
        """
        question = self._question(rules, assume, None)
        settings = {"cv": cv, "f_cv": f_cv, "alpha": alpha, "risk_aversion": risk_aversion}
        species, policy = self._policy(species, rule, recreational_share, **settings)
        cost_usd = number_between("assessment_cost", assessment_cost, 0)
        whole_number("workers", workers, 0, 100_000)
        pairs = dict.fromkeys(product(as_list(interval), as_list(lag)))
        if not pairs:
            raise OptionError("give at least one `interval` and one `lag`")
        if as_stored and checkpoint is None:
            raise OptionError("`as_stored` needs a `checkpoint` to read")
        if anglers != "percent-change":
            warn_if_given(f"with `anglers={anglers}`", approach_table=approach_table)
        own_table = None if approach_table is None else table_source(approach_table)
        approach = read_approach(own_table, warning_and_keeping(question.notes))
        if anglers == "percent-change":
            question.notes.extend(approach.cautions(self._fishery.about.status_quo_year))
        plan = experiment.Experiment(
            fishery=self._fishery,
            assumptions=question.assumptions,
            species=species,
            rules=question.rules,
            approach=approach,
            strategies=tuple(Strategy(*pair, anglers, not quick, policy) for pair in pairs),
            replicates=replicates,
            years=years,
            market=self._market(question, species, landings),
        )

        def run(done: Replicates, keep: Callable[[Replicates], object]) -> Replicates:
            def report(batch: Replicates, share: float) -> None:
                keep(batch)
                if progress:
                    progress(share)

            return experiment.run(self._engine, plan, workers, scheduler, done, report)

        if checkpoint is None:
            runs, notes = run({}, lambda _: None), list[str]()
        else:
            runs, notes = run_with_checkpoint(self._engine, plan, Path(checkpoint), as_stored, run)
        return LoopResult(plan, runs, cost_usd, question.notes + question.unmodelled + notes)

    def calibration(self, *, assume: Settings | None = None) -> pd.DataFrame:
        """Compare the model's harvest and releases with the survey's, in fish, in the survey year.

        Rows are by area and species, and by mode where the survey's are. Where the survey gives
        pounds, there is a row of "harvest_lb" too.

        Args:
            assume: See `Model`.
        """
        return compare_with_survey(self._engine.baseline(assumptions.assume(self._fishery, assume)))

    def allocation(
        self,
        rule: str | None = None,
        *,
        species: str | None = None,
        recreational_share: float | None = None,
        landings: TableOrPath | None = None,
        assume: Settings | None = None,
    ) -> Analysis:
        """Value the catch to anglers, consumers and the fleet, as `rdm allocation` does.

        Args:
            rule, species, recreational_share: See `limits`.
            landings: See `loop`.
            assume: See `Model`.
        """
        from rdm.results.commercial.allocation import allocation  # slow to import

        question = self._question(None, assume, None)
        species, policy = self._policy(species, rule, recreational_share)
        prices = self._market(question, species, landings)
        found = calculate_limits(self._engine, question.assumptions, species, policy)
        return allocation(question, found, policy, prices)

    def advance(
        self,
        year: int,
        out: FilePath | None = None,
        *,
        rules: Rules | TableOrPath | None = None,
        totals: TableOrPath | None = None,
        totals_rules: Rules | TableOrPath | None = None,
        limits: TableOrPath | None = None,
        stock: NumbersAtAge | TableOrPath | None = None,
        assessment: TableOrPath | None = None,
        mix_scales: bool = False,
    ) -> AdvanceResult:
        """Make a new year's fishery from this one and whatever is new, as `rdm advance` does.

        Each table may be a file or a DataFrame. docs/new-year.md gives their columns.

        Args:
            year: The year whose rules become the status quo.
            out: The folder to write. A fishery there is replaced, and kept as a backup. With None,
                the bridge is only worked out.
            rules: Those adopted for the new year. Whatever they leave out stays as it is.
            totals: The survey's latest harvest and releases in fish, for the whole or by area.
            totals_rules: The rules under which those were caught. By default the status quo.
            limits: Limits on harvest or removals, in pounds.
            stock: Fish at age on 1 January of the new year. See `Model`.
            assessment: Spawning biomass, reference points and commercial quotas.
            mix_scales: Go on although the totals are on another of the survey's scales.
        """
        paths = (rules, totals, totals_rules, limits, stock, assessment)
        inputs = [Path(each) for each in paths if isinstance(each, str | PathLike)]
        if totals is None:
            warn_if_given(
                "without `totals`", totals_rules=totals_rules, mix_scales=mix_scales or None
            )
        adopted, sources = self._cited_rules(rules)
        caught_under, _ = self._cited_rules(totals_rules)
        question, numbers = self._question(adopted, None, caught_under), None
        if isinstance(stock, Mapping):
            numbers = {name: np.array(fish) for name, fish in checked_stock(self._fishery, stock)}
        news = News(
            year=year,
            rules=adopted and question.rules,
            totals=optional_source(totals),
            totals_rules=question.against,
            limits=optional_source(limits),
            stock=optional_source(stock) if numbers is None else numbers,
            assessment=optional_source(assessment),
            mix_scales=mix_scales,
            rules_sources=sources,
        )
        notes, folder = question.notes + question.unmodelled, None if out is None else Path(out)
        bundling = folder is not None and is_bundled(folder)
        advanced = advance(self._engine, news, warning_and_keeping(notes), bundling)
        result = AdvanceResult(advanced, notes)
        if folder:
            result.backup = write(self._fishery, advanced.engine.fishery, folder, inputs)
            result.out = folder
        return result

    def _cited_rules(self, given: Rules | TableOrPath | None) -> tuple[Rules | None, list[str]]:
        """Return some rules, read if they are a table, with the sources that the table names."""
        if given is None or isinstance(given, Rules):
            return given, []
        file = RulesFile(table_source(given), self._fishery)
        sources = file.sources()
        return self._read(file, None, None), sources

    def _policy(
        self, species: str | None, rule: str | None, share: float | None, **settings: float | None
    ) -> tuple[str, Policy]:
        """Return the managed species and its policy. None stands for the fishery's own."""
        species = managed_species(self._fishery, species)
        rule = usual_rule(self._fishery, species) if rule is None else rule
        return species, limits.checked_policy(rule, share, **settings)

    def _market(
        self, question: Question, species: str, landings: TableOrPath | None
    ) -> Market | None:
        if landings is None:
            return usual_market(self._fishery, species)
        from rdm.results.commercial.market import fitted_market

        note = warning_and_keeping(question.notes)
        return fitted_market(self._fishery, species, table_source(landings), note)

    def _question(self, rules: object, assume: Settings | None, against: object) -> Question:
        chosen, other = self._rules(rules) or self.rules, self._rules(against)
        notes = [*self._notes, *reading_cautions(chosen), *reading_cautions(other)]
        assumed = assumptions.assume(self._fishery, assume)
        compared = for_model(other) if other else None
        notes = list(dict.fromkeys(notes))
        return Question(self._engine, for_model(chosen), assumed, compared, notes, chosen)

    def _rules(self, given: object) -> Rules | None:
        if given is None or isinstance(given, Rules):
            return given
        if isinstance(given, pd.DataFrame):
            return self.read_rules(given)
        raise InputError(
            f"rules must be `Rules` or a DataFrame, not {given!r:.40}; use model.presets[NAME] for "
            "a preset, or model.read_rules(PATH) for a file"
        )

    def _stock(
        self, stock: NumbersAtAge | TableOrPath | None, question: Question
    ) -> NumbersAtAge | None:
        if stock is None or isinstance(stock, Mapping):
            return stock
        return read_stock(table_source(stock), self._fishery, warning_and_keeping(question.notes))


def load(fishery: FilePath) -> Model:
    """Load and calibrate a fishery. Likely mistakes in its tables come as a `UserWarning`.

    Args:
        fishery: A bundled one's name, such as "fluke-2019", or any fishery's folder or zip.
    """
    model = Model(Engine(read_fishery(fishery if isinstance(fishery, str) else Path(fishery))))
    model._engine.baseline()
    for note in model._notes:
        warnings.warn(note, InputWarning, stacklevel=2)
    return model
