"""The result of `Model.run` and `rdm run`."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from rdm.demand.calibration.baseline import calibration_misses
from rdm.demand.result import TRIP_MEASURES, measured_against
from rdm.demand.trips.availability import NumbersAtAge
from rdm.demand.uncertainty import intervals
from rdm.demand.uncertainty.intervals import Draws, Progress
from rdm.errors import whole_number
from rdm.regulations.rows import ALL
from rdm.reports.tables import Block, Table
from rdm.results.base import Answer, Question
from rdm.scenarios.scenario import Focus
from rdm.utils.formatting import MEASURES, chance, counted, percent_change

_CATCH_MEASURES = ("harvest", "released", "dead_discards", "harvest_lb", "removals_lb")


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
            self._year = measured_against(self._year, before)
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
        """What anglers spend on those trips, in dollars a year."""
        return self._year.spending_usd

    @property
    def warnings(self) -> list[str]:
        """Notes on the input, and each known weakness of the model that the rules run into."""
        return self._question.notes + self._question.unmodelled + self._year.warnings

    def trips_table(self, *by: str) -> pd.DataFrame:
        """Trips, angler benefit, spending and its impacts.

        Args:
            by: Any of "area", "mode" and "month". With none, there is one row.
        """
        return self._year.trips_table(*by)

    def catch_table(self, *by: str) -> pd.DataFrame:
        """Each species' harvest, releases, dead discards and removals, in fish and in pounds.

        Args:
            by: Any of "area", "mode", "month" and "length", which is a bin's lower edge.
        """
        return self._year.catch_table(*by)

    def table(self) -> pd.DataFrame:
        """One row a figure: area, species, measure, value and, with draws, its quantiles."""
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
        """The totals and each area's, as `rdm run --format json` prints them."""
        baseline = self._question.engine.baseline(self._question.assumptions)
        content = self._year.to_dict()
        content |= {"warnings": self.warnings, "calibration_misses": calibration_misses(baseline)}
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
            before = measured_against(before, before)

        def row(indent: str, measure: str, now: pd.Series, then: pd.Series) -> list[str]:
            name, unit = MEASURES[measure]
            change = "" if "benefit" in measure else percent_change(now[measure], then[measure])
            return [
                f"{indent}{name} ({unit})",
                f"{then[measure]:,.0f}",
                f"{now[measure]:,.0f}",
                change,
            ]

        now, then = self.trips_table().iloc[0], before.trips_table().iloc[0]
        rows = [row("", measure, now, then) for measure in TRIP_MEASURES]
        catch, catch_before = self.catch_table(), before.catch_table()
        for index, species in enumerate(question.fishery.about.species):
            now, then = catch.iloc[index], catch_before.iloc[index]
            rows += [[species.label], *(row("  ", each, now, then) for each in _CATCH_MEASURES)]
        return Table(["", question.compared_label, "Scenario", "Change"], rows)

    def _by_area(self) -> Table:
        about = self._question.fishery.about
        trips, catch = self.trips_table("area"), self.catch_table("area")
        columns = {"Trips": trips.trips, "Angler benefit ($)": trips.angler_benefit_usd}
        for species in about.species:
            if species.targeted:
                own = catch[catch.species == species.name]
                columns[f"{species.label} harvest (lb)"] = own.harvest_lb
        rows = [
            [area.label, *(f"{value:,.0f}" for value in values)]
            for area, *values in zip(about.areas, *columns.values(), strict=True)
        ]
        return Table(["", *columns], rows)


def _draws_as_dict(draws: Draws) -> dict[str, Any]:
    """The shape of a result's JSON, with each figure's quantiles in place of its value."""
    content: dict[str, Any] = {"draws": len(draws.now["trips"])}
    for row in draws.table().to_dict("records"):
        section = content
        for group, name in (("areas", row.pop("area")), ("species", row.pop("species"))):
            if name not in (ALL, ""):
                section = section.setdefault(group, {}).setdefault(name, {})
        section[row.pop("measure")] = row
    content["limits"] = [
        {**limit.model_dump(), "chance_under": draws.chance_under(limit)}
        for limit in draws.fishery.about.limits
    ]
    return content


def _intervals(draws: Draws) -> list[Block]:
    fishery = draws.fishery

    def row(indent: str, measure: str, species: str = "") -> Sequence[str]:
        name, unit = MEASURES[measure]
        ends = (draws.interval(measure, Focus(species), change) for change in (False, True))
        return [f"{indent}{name} ({unit})", *(f"{low:,.0f} to {high:,.0f}" for low, high in ends)]

    rows = [row("", measure) for measure in TRIP_MEASURES]
    for species in fishery.about.species:
        if species.targeted:
            rows += [[species.label], *(row("  ", each, species.name) for each in _CATCH_MEASURES)]
    title = f"80% intervals, from {counted(len(draws.now['trips']), 'draw')}"
    chances = [
        f"Chance that {fishery.label('species', limit.species).lower()} {limit.measure} will be "
        f"under the {limit.label} ({limit.pounds:,.0f} lb): {chance(draws.chance_under(limit))}"
        for limit in fishery.about.limits
    ]
    table = Table([title, "Scenario", "Change"], rows)
    return [table, "\n".join(chances)] if chances else [table]
