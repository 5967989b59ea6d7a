"""The result of `Model.find` and `rdm find`."""

from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from rdm.demand.measures import MEASURES
from rdm.errors import OptionError
from rdm.files.rules.rows import rule_records
from rdm.regulations.in_words import place_in_words, rule_lines
from rdm.regulations.rules import Rules, differing_rows
from rdm.reports.tables import Block, Table
from rdm.results.base import Answer, Question
from rdm.results.search_request import TARGET_MEASURES
from rdm.results.user_rules import for_user
from rdm.scenarios.scenario import Focus
from rdm.search.fair import menu as menus
from rdm.search.find import ConditionCost, condition_costs, find
from rdm.search.in_words import cost_in_words, targets_in_words, verdict, who_loses_most
from rdm.search.request import FoundOption, SearchRequest
from rdm.utils.formatting import counted, percent_change

_BENEFIT, _HARVEST = MEASURES["angler_benefit_usd"], MEASURES["harvest_lb"]
_IN_JSON = ("harvest_lb", "removals_lb", "dead_discards")


class Option(NamedTuple):
    """One set of rules that a search found.

    Attributes:
        name: What it is best at.
        rules: Every rule of the fishery, to run, edit or save.
        angler_benefit_usd: The gain to anglers, in dollars a year.
        warnings: The model's weaknesses that these rules run into.
    """

    name: str
    rules: Rules
    angler_benefit_usd: float
    warnings: list[str]


class SearchResult(Answer):
    """The rules that meet a target and hurt least. Get one from `Model.find`.

    Attributes:
        reasons: How the Percent Change Approach set the target, if it did.
    """

    def __init__(
        self, question: Question, request: SearchRequest, reasons: list[str], menu: str | None
    ) -> None:
        self.reasons, self._request = reasons, request
        self._fishery, self._question = question.fishery, question
        self._species = [target.species for target in request.targets]
        self._model = question.engine, question.assumptions
        self._menu_area = None if menu is None else self._fishery.names.resolve("area", menu)
        if self._menu_area is None:
            self._outcome = find(*self._model, request)
        elif len(request.targets) > 1:
            raise OptionError("a `menu` is for one `species` at a time")
        else:
            self._outcome = menus.menu(*self._model, request, self._menu_area)
        self._before = question.engine.run(request.against, question.assumptions)

    def __repr__(self) -> str:
        return f"<SearchResult: {counted(len(self.options), 'option')}>"

    @property
    def options(self) -> list[Option]:
        """The options that meet the targets, if any do, with the most angler benefit first.

        In a fair search, those that lean on a weakness of the model come last.
        """
        return list(map(self._as_option, self._outcome.options))

    @property
    def nearest(self) -> Option | None:
        """The option closest to a target that cannot be met, or None if the target can be."""
        return self._as_option(self._outcome.nearest) if self._outcome.nearest else None

    @property
    def warnings(self) -> list[str]:
        """Notes on the input, and what the search could not do. Each option has its own too."""
        search = self._fishery, self._request, self._outcome, self._before
        return [*self._question.notes, *filter(None, [verdict(*search), who_loses_most(*search)])]

    def _warnings_of_parts(self) -> list[str]:
        options = map(self._as_option, self._shown)
        return [f"{option.name}: {text}" for option in options for text in option.warnings]

    @cached_property
    def _costs(self) -> list[ConditionCost]:
        return [] if self._menu_area else condition_costs(*self._model, self._request)

    def table(self) -> pd.DataFrame:
        """Tabulate each rule of each option, or of the nearest if none meets the targets."""
        keys = ("angler_benefit_usd", "harvest_change_percent")
        return pd.DataFrame(
            {"option": option["name"], **{key: option[key] for key in keys}, **rule}
            for option in map(self._as_dict, self._shown)
            for rule in option["rules"]
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the options, targets and frontier, as `rdm find --format json` prints them."""
        outcome = self._outcome
        return {
            "options": [self._as_dict(found) for found in outcome.options],
            "nearest": self._as_dict(outcome.nearest) if outcome.nearest else None,
            "targets": [dict(vars(target)) for target in self._request.targets],
            "conditions": [cost._asdict() for cost in self._costs],
            "searched": outcome.searched,
            "frontier": outcome.frontier.to_dict("records"),
            "warnings": self.warnings,
            "notice": self._fishery.notice,
        }

    @property
    def _shown(self) -> list[FoundOption]:
        return [self._outcome.nearest] if self._outcome.nearest else self._outcome.options

    def _figures(self, found: FoundOption, focus: Focus) -> dict[str, float | None]:
        now, then = (r.figures(focus) for r in (found.result, self._before))
        figures: dict[str, float | None] = {key: now[key] for key in _IN_JSON}
        for kind in TARGET_MEASURES:
            before = then[f"{kind}_lb"]
            change = 100 * (now[f"{kind}_lb"] / before - 1) if before else None
            figures[f"{kind}_change_percent"] = change
        return figures

    def _section(self, found: FoundOption, *areas: str) -> dict[str, Any]:
        """Return an option's figures for JSON, for some areas or else for the whole fishery."""
        by_species = {name: self._figures(found, Focus(name, areas)) for name in self._species}
        totals = found.result.figures(Focus(self._species[0], areas))
        return {
            "angler_benefit_usd": totals["angler_benefit_usd"],
            "harvest_change_percent": by_species[self._species[0]]["harvest_change_percent"],
            "trips": totals["trips"],
            "species": by_species,
        }

    def _as_dict(self, found: FoundOption) -> dict[str, Any]:
        return {
            "name": self._as_option(found).name,
            **self._section(found),
            "areas": {area: self._section(found, area) for area in self._fishery.areas},
            "warnings": self._as_option(found).warnings,
            "rules": rule_records(differing_rows(found.rules, self._fishery.rules, self._species)),
        }

    def _blocks(self) -> list[Block]:
        blocks: list[Block] = [
            f"Target: {targets_in_words(self._fishery, self._request)}.\n"
            f"Searched {counted(self._outcome.searched, 'option')}, with {self._outcome.grid}."
        ]
        for found in self._shown:
            option = self._as_option(found)
            benefit = _BENEFIT.rounded(option.angler_benefit_usd, signed=True)
            changes = [self._changes(found, name) for name in self._species]
            title = f"{option.name}: {_BENEFIT.label.lower()} {benefit} a year"
            blocks.append("\n".join([title, *changes]))
            blocks += [self._rules(found, name) for name in self._species]
            blocks += [f"Caution: {text}" for text in option.warnings]
        if self._costs:
            rows = [[cost.condition, cost_in_words(cost)] for cost in self._costs]
            blocks.append(Table(["Condition", "What it costs anglers"], rows, "words"))
        return blocks

    def _rules(self, found: FoundOption, species: str) -> Table:
        rows = []
        for line in rule_lines(species, found.rules):
            if self._menu_area in (None, line.area):
                focus = Focus(species, (line.area,), line.modes)
                now, then = (
                    each.figure(_HARVEST.name, focus) for each in (found.result, self._before)
                )
                rows.append(
                    [line.label, place_in_words(found.rules, line.place), percent_change(now, then)]
                )
        return Table(
            [self._fishery.label("species", species), "Rule", _HARVEST.label], rows, "words"
        )

    def _changes(self, found: FoundOption, species: str) -> str:
        now, then = (each.figures(Focus(species)) for each in (found.result, self._before))
        changes = [
            f"{kind} {MEASURES[key].rounded(now[key])} ({percent_change(now[key], then[key])})"
            for kind, key in ((kind, f"{kind}_lb") for kind in TARGET_MEASURES)
        ]
        return f"{self._fishery.label('species', species)}: {', '.join(changes)}"

    def _as_option(self, found: FoundOption) -> Option:
        name, result = ", ".join(found.objectives), found.result
        rules = for_user(found.rules, self._question.as_given)
        warnings = self._question.unmodelled + result.warnings
        return Option(name, rules, result.angler_benefit_usd, warnings)
