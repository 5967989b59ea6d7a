"""Read regulations as NOAA's flukeRDM, groundfishRDM and BLAST save them. See docs/files.md."""

import csv
import math
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import pandas as pd

from rdm.errors import InputError, Note, unknown
from rdm.files.rules.mistakes import likely_mistakes
from rdm.files.rules.rows import rule_columns
from rdm.files.sources import naming
from rdm.files.tables import cells
from rdm.files.tables.reader import Column, OpenTable, parse_cell
from rdm.fishery.fishery import Fishery
from rdm.regulations import calendar, schedule
from rdm.regulations.rows import ALL, NumberedRule, Place, Rule, checked_tier
from rdm.regulations.rules import Rules, schedules, with_schedule
from rdm.regulations.schedule import Tiers
from rdm.utils.formatting import in_rows, listed
from rdm.utils.paths import DATA
from rdm.utils.spelling import spelling_key
from rdm.utils.units import converted

MODES = {"FH": ("fh", "for_hire"), "PR": ("pr", "private"), "SH": ("sh", "shore")}
with (DATA / "flukerdm-seasons.csv").open(encoding="utf-8") as _file:
    FLUKE_RDM_SEASONS = {
        (row["state"], row["code"]): row
        for row in csv.DictReader(line for line in _file if not line.startswith("#"))
    }
_CLOSED_SIZE = 98  # inches; as a minimum it means closed, and as a maximum none
_FLUKE_KEY = (
    r"(?P<species>[A-Z]+)(?P<area>[a-z]{2})(?P<mode>FH|PR|SH)?"
    r"_(?:seas)?(?P<slot>\d+)_(?P<field>op|cl|bag|len)"
)
_GROUNDFISH_KEY = (
    r"(?P<species>[A-Za-z]+)(?P<slot>\d+)_(?P<mode>FH|PR|SH)_(?P<field>bag|size|Season)"
)
_FIELDS = {"op": "open", "cl": "close", "len": "size", "Season": "season"}
_UNUSED_DAY = "12-31"  # a season of only this day, with a bag of 0, is an unused slot
_OVER_NEW_YEAR = (
    "A season over New Year ({}) is open here, but opens no days in flukeRDM itself. Write it as "
    "two seasons, as our file for flukeRDM does."
)
_FISHING_YEAR = range(5, 17)  # BLAST's months, which run on from January


class _Season(NamedTuple):
    row: int
    rule: Rule  # its mode is one of NOAA's codes, and its sizes are in inches
    rank: int = 0  # in flukeRDM, a season of a higher rank takes its days from any other


class _Slot(NamedTuple):
    """The season that a key such as SFnjFH_2_bag is part of, in the tool's own codes."""

    species: str
    area: str
    mode: str
    number: int


_Reader: TypeAlias = Callable[[pd.DataFrame, Fishery, Note], Iterator[_Season]]


class _Format(NamedTuple):
    marks: tuple[str, ...]  # the headings that identify it
    scenario_heading: str
    read: _Reader
    is_known: Callable[[str], object]  # whether a heading is one of the tool's own


class NoaaFile:
    """Every cell of one of NOAA's files as text, by scenario and row."""

    def __init__(self, opened: OpenTable, form: _Format, headings: list[str]) -> None:
        known = [each for each in headings if form.is_known(each) or each == "scenario"]
        table = opened.read({heading: Column(cells.text, "") for heading in known})
        names = table.get(form.scenario_heading, pd.Series("", table.index))
        if "scenario" in table and table.scenario.nunique() > names.nunique():
            names = table.scenario
        self._name, self._read = opened.name, form.read
        self._table = table.set_index([names.rename(None), table.index])
        self.scenarios: list[str] = list(dict.fromkeys(names))

    def rules(self, fishery: Fishery, start: Rules, scenario: str | None, note: Note) -> Rules:
        """Apply one scenario, by default the first, to `start`, replacing whatever it names."""
        with naming(self._name):
            if not self.scenarios:
                raise InputError("there are no rows under the headings")
            if scenario is not None and scenario not in self.scenarios:
                raise unknown("scenario", scenario, self.scenarios)
            if scenario is None and len(self.scenarios) > 1:
                note(f"The file holds the scenarios {listed(self.scenarios)}. The first is used.")
            rows = self._table.loc[self.scenarios[0] if scenario is None else scenario]
            seasons = list(self._read(rows, fishery, note))
            rules = _applied(seasons, fishery, start, note)
        for text in _mistakes(seasons, fishery):
            note(f"{self._name}, {text}")
        return rules


def as_noaa_file(opened: OpenTable) -> NoaaFile | None:
    """Read a table in one of NOAA's three formats, or return None if it is in none of them."""
    formats = (
        _Format(
            ("input", "value"),
            "run_name",
            _keyed(_FLUKE_KEY, "input", "value", is_fluke_rdm=True),
            re.compile("run_name|state|input|value").fullmatch,
        ),
        _Format(
            ("var", "val"),
            "opt",
            _keyed(_GROUNDFISH_KEY, "var", "val", is_fluke_rdm=False),
            re.compile("opt|var|val").fullmatch,
        ),
        _Format(
            ("simmonth",),
            "simname",
            _blast,
            re.compile("sim(name|month)|.+(min|max|bag)").fullmatch,
        ),
    )
    for form in formats:
        if headings := opened.headings(form.marks):
            keys = list(filter(None, map(spelling_key, headings)))
            if set(form.marks) <= set(keys):
                return NoaaFile(opened, form, keys)
    return None


def _cell(text: str, parse: cells.Parser, row: int, what: str) -> str | float:
    value: str | float = parse_cell(text, Column(parse), "?", f"row {row}, {what}")
    return value


def _season(
    row: int,
    names: Mapping[str, Column],
    species: str,
    area: str,
    mode: str,
    dates: tuple[str, str],
    bag: float,
    sizes: tuple[float, float],
) -> _Season:
    name = str(_cell(species, names["species"].parse, row, "species"))
    where = str(_cell(area, names["area"].parse, row, "area"))
    low, high = sizes[0], math.inf if sizes[1] >= _CLOSED_SIZE else sizes[1]
    try:
        tier = checked_tier(0 if low >= _CLOSED_SIZE else bag, low, high)
    except InputError as error:
        raise InputError(f"row {row}: {error}") from None
    return _Season(
        row,
        Rule(area=where, species=name, mode=mode, open=dates[0], close=dates[1], **tier._asdict()),
    )


def _keyed(pattern: str, key: str, value: str, is_fluke_rdm: bool) -> _Reader:
    """Return a reader for the formats that give each part of a season a row of its own."""

    def read(table: pd.DataFrame, fishery: Fishery, note: Note) -> Iterator[_Season]:
        slots: dict[_Slot, dict[str, tuple[int, str]]] = defaultdict(dict)
        for row, name, text in table[[key, value]].itertuples():
            if not (match := re.fullmatch(pattern, name)):
                raise InputError(f"row {row}: '{name}' does not name a part of a season")
            found = match.groupdict()
            area, mode = found.get("area", ALL), found["mode"] or ALL
            slot = slots[_Slot(found["species"], area, mode, int(found["slot"][:6]))]
            field = _FIELDS.get(found["field"], found["field"])
            parts = dict(zip(("open", "close"), re.split(r" (?:-|–|to) ", text), strict=False))
            for part, each in parts.items() if field == "season" else [(field, text)]:
                if slot.setdefault(part, (row, each))[1] != each:
                    raise InputError(
                        f"row {row}: it gives {name} again, differently from row {slot[part][0]}"
                    )
        parsers: dict[str, cells.Parser] = {
            "open": cells.date,
            "close": cells.date,
            "bag": cells.bag,
            "size": cells.length("in", 0.0),
        }
        names, cautions = rule_columns(fishery.about), defaultdict(list)
        for (species, area, mode, number), slot in slots.items():
            first = min(row for row, _ in slot.values())
            if is_fluke_rdm and (why := _overruled(_Slot(species, area, mode, number), slots)):
                cautions[why].append(first)
                continue
            for part in parsers.keys() - slot.keys():
                raise InputError(f"row {first}: this season has no '{part}'")
            opens, closes, bag, size = (
                _cell(slot[p][1], parse, slot[p][0], p) for p, parse in parsers.items()
            )
            dates, sizes = (str(opens), str(closes)), (float(size), math.inf)
            season = _season(first, names, species, area, mode, dates, float(bag), sizes)

            is_unused = not bag and dates == (_UNUSED_DAY, _UNUSED_DAY)
            yield season._replace(rank=1 + number if is_fluke_rdm and not is_unused else 0)
            if is_fluke_rdm and bag and dates[0] > dates[1]:
                cautions[_OVER_NEW_YEAR].append(first)
        for caution, rows in cautions.items():
            note(caution.format(in_rows(rows)))

    return read


def _overruled(slot: _Slot, slots: Collection[_Slot]) -> str:
    """Return a caution if flukeRDM would read the other kind of key in a season's place, or "".

    A season 1 with no mode makes the tool read keys with no mode, except for the last season.
    """
    no_mode, by_mode = slot._replace(mode=ALL), [slot._replace(mode=mode) for mode in MODES]
    form = FLUKE_RDM_SEASONS.get((slot.area.upper(), slot.species))
    reads_no_mode = no_mode._replace(number=1) in slots and not (
        form and (form["by_mode_only"] == "yes" or slot.number >= int(form["PR"]))
    )
    caution = "The keys {} that start in {{}} are not used, because flukeRDM reads those {} there."
    if slot.mode != ALL:
        is_overruled = reads_no_mode and no_mode in slots
        return caution.format("by mode", "with no mode") if is_overruled else ""
    is_overruled = not reads_no_mode and all(each in slots for each in by_mode)
    return caution.format("with no mode", "by mode") if is_overruled else ""


def _blast(table: pd.DataFrame, fishery: Fishery, note: Note) -> Iterator[_Season]:
    species = [heading.removesuffix("bag") for heading in table if heading.endswith("bag")]
    names, seen, earlier = rule_columns(fishery.about), set(), []
    for row, record in table.to_dict("index").items():
        month = int(_cell(record["simmonth"], cells.within(1, 16, whole=True), row, "SimMonth"))
        if month not in _FISHING_YEAR:
            earlier.append(row)
            continue
        seen.add(month)
        dates = [
            day for day in range(calendar.DAYS) if calendar.MONTH_OF_DAY[day] == (month - 1) % 12
        ]
        for name in species:
            low, high, bag = (
                float(_cell(record.get(name + part, default), cells.amount, row, name + part))
                for part, default in (("min", ""), ("max", "100"), ("bag", ""))
            )
            yield _season(
                row,
                names,
                name,
                ALL,
                ALL,
                (calendar.month_day(dates[0]), calendar.month_day(dates[-1])),
                bag,
                (low, high),
            )
    if seen != set(_FISHING_YEAR) or not species:
        raise InputError("it needs a bag for each of the months 5 to 16, the fishing year")
    if earlier:
        note(f"The months before the fishing year, in {in_rows(earlier)}, are not used.")


def mode_codes(fishery: Fishery) -> dict[str, str]:
    """Return NOAA's code, such as "PR", for each of the fishery's modes that has one."""
    return {
        mode.name: code
        for mode in fishery.about.modes
        for code, names in MODES.items()
        if set(names) & {spelling_key(each) for each in (mode.name, *mode.aliases)}
    }


def _applied(seasons: list[_Season], fishery: Fishery, rules: Rules, note: Note) -> Rules:
    codes, in_file = mode_codes(fishery), {season.rule.mode for season in seasons}

    borrowed, closed = False, []
    for place in schedules(rules):
        own = [
            s
            for s in seasons
            if s.rule.species == place.species and s.rule.area in (place.area, ALL)
        ]
        if not own:
            continue
        code = codes.get(place.mode) if codes.get(place.mode) in in_file else None
        borrowed |= code is None and any(season.rule.mode != ALL for season in own)
        daily = _by_day(
            [s for s in own if s.rule.mode in (code or "PR", ALL)], fishery.about.length_unit
        )
        rules = with_schedule(rules, place, schedule.from_days(daily))
        if not any(daily):
            closed.append(place)
    if borrowed:
        note(
            "The file has rules by mode that this fishery does not tell apart, so the "
            "private-boat rule is used for them."
        )
    _note_places(fishery, closed, "The file has {} closed all year in {}.", note)

    named = {
        Place(s.rule.area, s.rule.species, fishery.modes[0]) for s in seasons if s.rule.area != ALL
    }
    _note_places(
        fishery,
        sorted(named - set(schedules(rules))),
        "The model has no {} in {}, so those rules are left out.",
        note,
    )
    return rules


def _mistakes(seasons: list[_Season], fishery: Fishery) -> list[str]:
    unit = fishery.about.length_unit
    rows = [
        NumberedRule(
            row,
            replace(
                rule,
                mode=ALL,
                min_size=converted(rule.min_size, "in", unit),
                max_size=converted(rule.max_size, "in", unit),
            ),
        )
        for row, rule, _ in seasons
        if rule.bag
    ]
    return likely_mistakes(rows, fishery)


def _by_day(seasons: list[_Season], unit: str) -> list[Tiers]:
    daily: list[Tiers] = [()] * calendar.DAYS
    rows = [0] * calendar.DAYS
    for row, rule, rank in sorted(seasons, key=lambda each: (each.rank, each.rule.mode != ALL)):
        sizes = (converted(size, "in", unit) for size in (rule.min_size, rule.max_size))
        tiers = (checked_tier(rule.bag, *sizes),)
        for day in calendar.span(rule.open, rule.close) if rule.bag or rank else ():
            if not rank and daily[day] not in ((), tiers):
                raise InputError(
                    f"row {rows[day]} and row {row} give different rules for "
                    f"{calendar.day_name(day)}"
                )
            daily[day], rows[day] = tiers if rule.bag else (), row
    return daily


def _note_places(fishery: Fishery, places: list[Place], text: str, note: Note) -> None:
    for species in fishery.about.species:
        if areas := list(dict.fromkeys(p.area for p in places if p.species == species.name)):
            note(text.format(species.label.lower(), listed(areas)))
