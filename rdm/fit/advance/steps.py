"""Take a fishery into a new year one input at a time, and note what each does to the harvest."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from rdm.demand.cautions import no_data_cautions
from rdm.demand.engine import Engine
from rdm.errors import Note, OptionError, whole_number
from rdm.files import new_year
from rdm.files.fisheries.folders import bundled
from rdm.files.inputs.stocks import read_stock
from rdm.files.rules.rows import rules_from_table
from rdm.files.sources import TableSource, name_of, naming
from rdm.fishery.description import Basis, Description, Limit
from rdm.fishery.fishery import Fishery
from rdm.fit.advance import stocks, totals
from rdm.fit.advance.draft import Draft
from rdm.regulations.rules import Rules, differing_places
from rdm.scenarios.scenario import Focus
from rdm.utils.arrays import Floats
from rdm.utils.formatting import listed, quantity

LAST_YEAR = 2199
_FAR_LIMIT = 10  # times the catch, or that part of it
_A_YEAR = r"(?<!\d)(?:19|20|21)\d\d(?!\d)"


@dataclass(frozen=True)
class News:
    """What is new in a year. The arguments of `Model.advance` say what each is."""

    year: int
    rules: Rules | None = None
    totals: TableSource | None = None
    totals_rules: Rules | None = None
    limits: TableSource | None = None
    stock: TableSource | Mapping[str, Floats] | None = None
    assessment: TableSource | None = None
    mix_scales: bool = False
    rules_sources: Sequence[str] = ()  # where the rules were published


class Advanced(NamedTuple):
    """A new year's fishery, and how it came from the old one."""

    engine: Engine
    bridge: pd.DataFrame  # species, step, and the harvest_lb after it and its change_lb
    done: list[str]  # a sentence for each thing that was done


def advance(old: Engine, news: News, note: Note, is_bundled: bool = False) -> Advanced:
    """Make the fishery of a new year. Only one that `is_bundled` may take a bundled one's name."""
    fishery, about, year = old.fishery, old.fishery.about, news.year
    if whole_number("year", year, 1900, LAST_YEAR) <= about.status_quo_year:
        raise OptionError(
            f"the status quo of {about.name} is of {about.status_quo_year}, so `year` must be later"
        )
    limits = [] if news.limits is None else _read_limits(old, news.limits, year, note)
    draft, engine = Draft.of(fishery), old
    last_years = draft.preset_for(about.status_quo_year, fishery.rules)
    if fishery.later and not about.later_survey.rules:
        draft.describe(later_survey=about.later_survey.model_copy(update={"rules": last_years}))
    steps = {f"{about.status_quo_year} status quo": old}
    if news.totals is not None:
        engine = _with_totals(draft, old, news.totals, news, note)
        steps[f"Survey totals of {draft.about.year}"] = engine
    if news.stock is not None or news.assessment is not None:
        steps["Stock assessment"] = engine = _with_assessment(draft, engine, news, note)
    _adopt_rules(draft, fishery, news, last_years)
    _set_limits(draft, fishery, limits, year, note)
    _rename(draft, about, year, is_bundled)
    engine = Engine(draft.fishery())
    if news.rules is not None:
        steps[f"{year} rules"] = engine
        for text in no_data_cautions(fishery, fishery.rules, news.rules):
            note(text)
    steps[f"{year} status quo"] = engine
    return Advanced(
        engine, _bridge(steps), [*draft.done, *filter(None, [engine.fishery.stock_notice])]
    )


def _read_limits(old: Engine, source: TableSource, year: int, note: Note) -> list[Limit]:
    """Read the new limits, with a caution for each that seems to be in other units."""
    limits, result = new_year.read_limits(source, old.fishery.about, year, note), old.run()
    for row, limit in limits.items():
        caught = result.figure(f"{limit.measure}_lb", Focus(limit.species))
        if caught and not caught / _FAR_LIMIT <= limit.pounds <= caught * _FAR_LIMIT:
            note(
                f"{name_of(source)}, row {row}: {_in_words(old.fishery, limit)}, far from the "
                f"status quo’s {limit.measure} of {quantity(caught, 'lb')}. Check that it is in "
                "single pounds, not in millions, thousands or tons."
            )
    return list(limits.values())


def _in_words(fishery: Fishery, limit: Limit) -> str:
    species = fishery.label("species", limit.species).lower()
    return f"“{limit.label}” for {species} is {limit.pounds:,.12g} lb"


def _with_totals(draft: Draft, old: Engine, source: TableSource, news: News, note: Note) -> Engine:
    fishery, rules = old.fishery, news.totals_rules or old.fishery.rules
    given = new_year.read_totals(source, fishery.about, news.year, note)
    scale = totals.mixed_scale(fishery, given, news.mix_scales, note)
    then = fishery.about.status_quo_year
    if not news.totals_rules and given.year != then and draft.presets.get(str(given.year)) != rules:
        note(
            f"The totals are of {given.year}, but are taken to have been caught under the {then} "
            "rules. If the rules were others, give those too."
        )
    totals.carry_to(draft, old, given, rules, scale)
    engine = Engine(draft.fishery())
    for text in totals.doubts(given, rules, old, engine):
        note(text)
    return engine


def _with_assessment(draft: Draft, engine: Engine, news: News, note: Note) -> Engine:
    fishery, numbers = engine.fishery, news.stock
    if not (numbers is None or isinstance(numbers, Mapping)):
        numbers = read_stock(numbers, fishery, note)
    stocks.give_numbers(draft, fishery, numbers or {}, news.year)
    if news.assessment is not None:
        findings = new_year.read_assessment(news.assessment, fishery.about, news.year, note)
        with naming(news.assessment):
            stocks.give_findings(draft, engine, findings, numbers or {}, note)
    return Engine(draft.fishery())


def _adopt_rules(draft: Draft, old: Fishery, news: News, last_years: str) -> None:
    """Make the new rules the status quo, and write out whatever stood on the old one."""
    about, rules = old.about, news.rules or old.rules
    table = draft.tables["presets"]
    rewritten = [
        each.name
        for each in draft.about.presets
        if not each.same_as
        and rules_from_table(table[table.preset == each.name], rules) != draft.presets[each.name]
    ]
    for name in rewritten:
        draft.drop_rows("presets", preset=name)
        draft.add_rows("presets", draft.presets[name].table().assign(preset=name))
    surveyed_under = about.rows_of_preset(about.survey_rules)
    if draft.tables["survey_rules"].empty and surveyed_under in ("", *rewritten):
        draft.tables["survey_rules"] = old.survey_rules.table()
        draft.describe(survey_rules="")
    draft.tables["rules"] = rules.table()
    draft.describe(status_quo="", first_rules=about.first_rules or last_years)
    changed = {place.species for place in differing_places(rules, old.rules)}
    labels = [each.label.lower() for each in about.species if each.name in changed]
    what = f"differ from them for {listed(labels)}" if labels else "are the same"
    if news.rules is None:
        what = "were not given, and are taken to be the same"
    said = (
        f"The {about.status_quo_year} rules are now the preset {last_years}. "
        f"Those of {news.year} {what}."
    )
    basis: Basis = "cited" if news.rules_sources else "assumption"
    draft.cite(f"{news.year}: the status quo rules", basis, said, " ".join(news.rules_sources))


def _set_limits(draft: Draft, old: Fishery, new: list[Limit], year: int, note: Note) -> None:
    """Put the limits that hold in the new year first, since a species' first is its default."""

    def dated(limit: Limit) -> Limit:
        named = map(int, re.findall(_A_YEAR, limit.label))
        return limit.model_copy(
            update={"year": limit.year or max(named, default=old.about.status_quo_year)}
        )

    def nearness(limit: Limit) -> tuple[bool, int]:
        return limit.has_expired, abs((limit.year or year) - year)

    by_label: dict[tuple[str, str], Limit] = {}
    for limit in (*new, *map(dated, old.about.limits)):
        by_label.setdefault((limit.species, limit.as_of(year).label), limit.as_of(year))
    limits = sorted(by_label.values(), key=nearness)
    draft.describe(limits=tuple(limits))
    current = {limit.species for limit in limits if not limit.has_expired}
    lacking = {limit.species for limit in limits} - current
    if labels := [each.label.lower() for each in old.about.species if each.name in lacking]:
        note(
            f"There is no {year} limit for {listed(labels)}. The earlier limits are kept, and are "
            "marked as expired."
        )
    if new:
        said = "; ".join(_in_words(old, limit) for limit in new)
        draft.done.append(f"New limits: {said}. Limits do not move the harvest.")


def _rename(draft: Draft, old: Description, year: int, is_bundled: bool) -> None:
    def with_year(text: str, joint: str) -> str:
        renamed, found = re.subn(rf"{_A_YEAR}(?!.*{_A_YEAR})", str(year), text)
        return renamed if found else f"{text}{joint}{year}"

    name = with_year(old.name, "-")
    draft.describe(
        name=f"{name}-own" if name in bundled() and not is_bundled else name,
        title=with_year(old.title, ", "),
        rules_year=year,
        start_year=max(year, old.first_projected_year),
        historical=False,
    )


def _bridge(steps: Mapping[str, Engine]) -> pd.DataFrame:
    rows = [
        (species, step, engine.run().figure("harvest_lb", Focus(species)))
        for species in next(iter(steps.values())).fishery.species
        for step, engine in steps.items()
    ]
    table = pd.DataFrame(rows, columns=["species", "step", "harvest_lb"])
    return table.assign(change_lb=table.groupby("species").harvest_lb.diff().fillna(0.0))
