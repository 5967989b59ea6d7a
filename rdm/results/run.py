"""The result of `Model.run` and `rdm run`."""

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from rdm.demand.calibration.baseline import calibration_misses
from rdm.demand.measures import IN_RESULT_TABLES, MEASURES, Measure
from rdm.demand.thin_days import NO_DATA, change_or_no_data, is_unknown
from rdm.demand.trips.availability import NumbersAtAge
from rdm.demand.uncertainty import intervals
from rdm.demand.uncertainty.intervals import Draws
from rdm.errors import whole_number
from rdm.fishery.description import Species
from rdm.regulations.rows import ALL
from rdm.reports.tables import Block, Table
from rdm.results.base import Answer, Question
from rdm.scenarios.scenario import Focus
from rdm.utils.formatting import NOT_A_FIGURE, chance, counted, or_null, percent_change
from rdm.utils.progress import Progress

_TRIPS, _BENEFIT, _HARVEST = (MEASURES[n] for n in ("trips", "angler_benefit_usd", "harvest_lb"))


class Result(Answer):
    """Trips, angler benefit, spending and fish in one year. Get one from `Model.run`."""

    def __init__(
        self, question: Question, stock: NumbersAtAge | None, draws: int, progress: Progress | None
    ) -> None:
        engine, rules, assumptions = question.engine, question.rules, question.assumptions
        self._question, self._stock = question, stock
        self._year = engine.run(rules, assumptions, stock)
        if question.against:
            before = engine.run(question.against, assumptions, stock)
            self._year = self._year.measured_against(before)
        self._draws = None
        if whole_number("draws", draws, 0, intervals.MAX_DRAWS):
            self._draws = intervals.draw(
                engine, rules, assumptions, question.against, stock, draws, progress
            )

    def __repr__(self) -> str:
        return (
            f"<Result: {self.trips:,.0f} trips, angler benefit {self.angler_benefit_usd:+,.0f} $>"
        )

    @property
    def trips(self) -> float:
        """Angler trips in the year."""
        return self._year.trips

    @property
    def angler_benefit_usd(self) -> float:
        """The gain to anglers, in dollars a year."""
        return self._year.angler_benefit_usd

    @property
    def spending_usd(self) -> float:
        """What anglers spend on their trips, in dollars a year."""
        return self._year.spending_usd

    @property
    def warnings(self) -> list[str]:
        """Notes on the input, and each known weakness of the model that the rules run into."""
        question, fishery = self._question, self._question.fishery
        expired = fishery.expiry_cautions(fishery.about.limits if self._draws else ())
        return question.notes + question.unmodelled + self._year.warnings + expired

    def trips_table(self, *by: str) -> pd.DataFrame:
        """Tabulate trips, angler benefit, spending and its impacts.

        Args:
            by: Any of "area", "mode" and "month". With none, there is one row.
        """
        return self._year.trips_table(*by)

    def catch_table(self, *by: str) -> pd.DataFrame:
        """Tabulate each species' harvest, releases, dead discards and removals, in fish and lb.

        Args:
            by: Any of "area", "mode", "month" and "length", which is a bin's lower edge.
        """
        return self._year.catch_table(*by)

    def table(self) -> pd.DataFrame:
        """Tabulate a figure a row: area, species, measure, value and, with draws, quantiles."""
        tables = [
            self.trips_table().assign(area=ALL, species=""),
            self.catch_table().assign(area=ALL),
            self.trips_table("area").assign(species=""),
            self.catch_table("area"),
        ]
        rows = (table.melt(["area", "species"], var_name="measure") for table in tables)
        long = pd.concat(rows, ignore_index=True)
        return long.merge(self._draws.table(), how="left") if self._draws else long

    def to_dict(self) -> dict[str, Any]:
        """Return the totals and each area's figures, as `rdm run --format json` prints them."""
        baseline = self._question.engine.baseline(self._question.assumptions)
        content = self._year.to_dict()
        content |= {"warnings": self.warnings, "calibration_misses": calibration_misses(baseline)}
        content["notice"] = self._question.fishery.notice
        if self._draws:
            content["uncertainty"] = _draws_as_dict(self._draws)
        return content

    def _blocks(self) -> list[Block]:
        fishery = self._question.fishery
        blocks: list[Block] = [fishery.about.title, self._beside_the_comparison()]
        if len(fishery.areas) > 1:
            blocks.append(self._by_area())
        return blocks + (_intervals(self._draws) if self._draws else [])

    def _beside_the_comparison(self) -> Table:
        question = self._question
        before = question.engine.run(question.against, question.assumptions, self._stock)
        if question.against:
            before = before.measured_against(before)

        def cells(measure: Measure, focus: Focus) -> list[str]:
            now, then = (each.figure(measure.name, focus) for each in (self._year, before))
            change = "" if measure is _BENEFIT else percent_change(now, then)
            species = focus.species if measure.by_species else ""
            unknown = is_unknown(question.fishery, question.compared_rules, question.rules, species)
            if measure is _BENEFIT and unknown:
                return [measure.in_full(then), NO_DATA, change]
            change = change_or_no_data(change, unknown)
            return [measure.in_full(then), measure.in_full(now), change]

        rows = _rows(question.fishery.about.species, cells)
        return Table(["", question.compared_label, "Scenario", "Change"], rows)

    def _by_area(self) -> Table:
        about = self._question.fishery.about
        trips, catch = self.trips_table("area"), self.catch_table("area")
        columns = {
            _TRIPS.label: trips.trips.map(_TRIPS.in_full),
            _BENEFIT.heading: trips.angler_benefit_usd.map(_BENEFIT.in_full),
        }
        for species in about.species:
            if species.targeted:
                own = catch[catch.species == species.name].harvest_lb
                columns[f"{species.label} {_HARVEST.heading.lower()}"] = own.map(_HARVEST.in_full)
        labels = (area.label for area in about.areas)
        return Table(["", *columns], list(zip(labels, *columns.values(), strict=True)))


def _rows(
    species: Sequence[Species], cells: Callable[[Measure, Focus], list[str]]
) -> list[list[str]]:
    """Lay out a row for each measure: first those of trips, and then each species' own."""
    measures = [MEASURES[name] for name in IN_RESULT_TABLES]
    rows = [[m.heading, *cells(m, Focus(species[0].name))] for m in measures if not m.by_species]
    for each in species:
        rows.append([each.label])
        rows += [[f"  {m.heading}", *cells(m, Focus(each.name))] for m in measures if m.by_species]
    return rows


def _draws_as_dict(draws: Draws) -> dict[str, Any]:
    """Lay out draws like a result's JSON, with each figure's quantiles in place of its value."""
    content: dict[str, Any] = {"draws": len(draws)}
    for row in draws.table().to_dict("records"):
        section = content
        for group, name in (("areas", row.pop("area")), ("species", row.pop("species"))):
            if name not in (ALL, ""):
                section = section.setdefault(group, {}).setdefault(name, {})
        measure = row.pop("measure")
        section[measure] = {name: or_null(value) for name, value in row.items()}
    content["limits"] = [
        {**limit.model_dump(exclude_none=True), "chance_under": draws.chance_under(limit)}
        for limit in draws.fishery.about.limits
    ]
    return content


def _intervals(draws: Draws) -> list[Block]:
    fishery = draws.fishery

    def cells(measure: Measure, focus: Focus) -> list[str]:
        ends = (draws.interval(measure.name, focus, change) for change in (False, True))
        texts = ([measure.in_full(end) for end in each] for each in ends)
        return [NOT_A_FIGURE if low == NOT_A_FIGURE else f"{low} to {high}" for low, high in texts]

    rows = _rows([each for each in fishery.about.species if each.targeted], cells)
    title = f"80% intervals, from {counted(len(draws), 'draw')}"
    chances = [
        f"Chance that {fishery.label('species', limit.species).lower()} {limit.measure} will be "
        f"under the {limit.label} ({limit.pounds:,.0f} lb): {chance(draws.chance_under(limit))}"
        for limit in fishery.about.limits
    ]
    table = Table([title, "Scenario", "Change"], rows)
    return [table, "\n".join(chances)] if chances else [table]
