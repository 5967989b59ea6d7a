"""The tables of a fishery folder: their columns, and what tells one row from another."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from rdm.errors import InputError
from rdm.files.inputs.stocks import AGE, stock_columns
from rdm.files.rules.rows import rule_columns
from rdm.files.tables import cells, columns
from rdm.files.tables.reader import Column
from rdm.files.tables.rows import BY_STRATUM, RULES, SUMMARIES, RowLimit
from rdm.fishery.description import Description
from rdm.fishery.fishery import ATTRIBUTE_POWERS, CATCH_TERMS, IMPACTS, PRODUCT_TERMS

FORMAT = 3
DESCRIPTION_FILE = "fishery.toml"
RULE_TABLES = ("rules", "survey_rules")  # these may be laid out as any rules file is


class Table(NamedTuple):
    columns: dict[str, Column]
    keys: tuple[str, ...]
    optional: bool = False
    since_format: int = 1

    @property
    def row_limit(self) -> RowLimit:
        """The most rows that the table may have."""
        if "bag" in self.columns:
            return RULES
        return SUMMARIES if {"day", "length", "caught", "run"} & {*self.keys} else BY_STRATUM


def layout(about: Description) -> dict[str, Table]:
    """Describe each table of a fishery folder, keyed by its file's name less `.csv`."""
    area, mode, species = columns.area(about), columns.mode(about), columns.species(about)
    amount, share = Column(cells.total), Column(cells.amount)
    spread = Column(cells.total, default=0.0)
    error = replace(spread, blank_is="no error at all")
    length = Column(cells.within(0, about.max_length - about.length_step))
    month, wave, dollars = cells.month, Column(cells.wave), Column(cells.dollars)
    terms = ("cost", "constant", *CATCH_TERMS, *PRODUCT_TERMS, *ATTRIBUTE_POWERS)

    def species_or_text(cell: str, mark: cells.Mark) -> str:
        with suppress(InputError):
            return "*".join(species.parse(part.strip(), mark) for part in cell.split("*"))
        return cells.text(cell, mark)

    def years(cell: str, mark: cells.Mark) -> str:
        return " ".join(str(cells.count(each, mark)) for each in cell.split())

    presets = Column(cells.one_of("preset", [preset.name for preset in about.presets]))
    assessment = cells.one_of("assessment", [each.name for each in about.assessments])
    assessed = {"assessment": Column(assessment, about.assessments[0].name), "species": species}

    def table(keys: dict[str, Column], optional: bool = False, **values: Column) -> Table:
        return Table({**keys, **values}, tuple(keys), optional)

    def in_format_2(table: Table) -> Table:
        return table._replace(optional=True, since_format=2)

    def in_format_3(table: Table) -> Table:
        return table._replace(optional=True, since_format=3)

    by_mode = {"area": area, "mode": columns.optional_mode(about), "species": species}
    totals = {"harvest": amount, "harvest_se": error, "released": amount, "released_se": error}
    whole, year = columns.area_or_whole(about), Column(cells.count)
    later_column = replace(spread, since_format=2)
    preferences = table(
        {
            "model": Column(cells.text, default="all"),
            "term": Column(cells.one_of("term", terms)),
            "of": Column(species_or_text, default=""),
        },
        mean=Column(cells.number),
        mean_se=spread,
        sd=spread,
        sd_se=spread,
    )

    return {
        "trips": table(
            {"area": area, "mode": mode},
            trips=amount,
            trips_se=error,
            cost_usd=dollars,
            cost_sd_usd=replace(dollars, default=0.0),
        ),
        "effort": table({"area": area, "mode": mode, "day": Column(cells.date)}, share=share),
        "catch": table(
            by_mode,
            False,
            **totals,
            fitted_mean=spread,
            dispersion=Column(cells.positive, default=math.inf),
        ),
        "catch_by_wave": in_format_2(
            table(
                {**by_mode, "wave": wave},
                relative_catch=share,
                dispersion=Column(cells.positive, default=math.nan),
            )
        ),
        "evidence": in_format_3(
            table(
                {"area": area, "mode": mode, "wave": wave},
                years=Column(years),
                interviews=Column(cells.total, default=math.nan),
                relative_error=Column(cells.within(0, 5), default=math.nan),
            )
        ),
        "harvest_pounds": in_format_2(table({"area": area, "species": species}, harvest_lb=amount)),
        "later_catch": in_format_2(
            table(
                {"area": whole, "species": species},
                True,
                **totals,
                held_from=Column(cells.count, default=0, since_format=3),
            )
        ),
        "anchors": in_format_3(
            table({"area": area, "species": species}, True, **totals, years=Column(cells.text, ""))
        ),
        "discard_mortality": in_format_2(
            table(
                {
                    "species": species,
                    "first_month": Column(month, default=1),
                    "from_length": Column(cells.length(about.length_unit, 0.0), default=0.0),
                },
                last_month=Column(month, default=12),
                share_dead=Column(cells.within(0, 1)),
            )
        ),
        "catch_distributions": table(
            {"area": area, "species": species, "caught": Column(cells.count)}, True, share=share
        ),
        "copula": table(
            {"area": area, "species": species, "with_species": species},
            True,
            correlation=Column(cells.within(-1, 1)),
            degrees_of_freedom=Column(cells.within(1)),
        ),
        "lengths": table({"area": area, "species": species, "length": length}, share=share),
        "weights": table(
            {
                "area": columns.area(about, or_all=True),
                "species": species,
                "first_month": Column(month, default=1),
            },
            last_month=Column(month, default=12),
            a=Column(cells.positive),
            b=Column(cells.within(1, 5)),
        ),
        "preferences": preferences,
        "borrowed_preferences": in_format_3(preferences),
        "attributes": table(
            {"mode": mode, "attribute": Column(cells.text), "value": Column(cells.number)},
            True,
            share=share,
        ),
        "impacts": table(
            {"area": area},
            True,
            **{name: dollars if name.endswith("_usd") else amount for name in IMPACTS},
        ),
        "rules": Table(rule_columns(about), (), optional=bool(about.status_quo)),
        "survey_rules": in_format_2(Table(rule_columns(about), ())),
        "presets": Table({"preset": presets, **rule_columns(about)}, (), True),
        "stock": table(
            {**assessed, "age": AGE},
            True,
            fish=stock_columns(about)["fish"],
            cv=Column(cells.within(0, 5), default=0.0, blank_is="no error at all"),
            shared_error=Column(cells.within(-1, 1), default=0.0),
        ),
        "survey_stock": in_format_3(
            table({"species": species, "age": AGE}, fish=stock_columns(about)["fish"])
        ),
        "biology": table(
            {**assessed, "age": AGE},
            True,
            natural_mortality=Column(cells.within(0.001, 5)),
            maturity=Column(cells.within(0, 1)),
            spawning_weight_kg=Column(cells.positive),
            commercial_weight_kg=Column(cells.positive),
            commercial_selectivity=share,
        ),
        "recruitment": table(
            {**assessed, "year": Column(cells.count)},
            True,
            recruits=Column(cells.positive),
            ssb_mt=Column(cells.amount, default=math.nan),
            catch_mt=Column(cells.amount, default=math.nan),
        ),
        "past_biology": in_format_3(
            table(
                {"year": year, "species": species, "age": AGE},
                maturity=Column(cells.within(0, 1)),
                spawning_weight_kg=Column(cells.positive),
                catch_weight_kg=Column(cells.positive),
                selectivity=Column(cells.amount, default=math.nan),
            )
        ),
        "survival": in_format_3(
            table({**assessed, "year": year}, deviation=Column(cells.within(-3, 3)))
        ),
        "hindcast": table(
            {"year": year, "area": replace(whole, since_format=2), "species": species},
            True,
            **dict.fromkeys(totals, spread),
            harvest_lb=later_column,
            harvest_lb_se=later_column,
            caught=replace(spread, since_format=3),
            caught_se=replace(spread, since_format=3),
            noaa_harvest=spread,
            noaa_harvest_se=spread,
            noaa_released=spread,
            noaa_released_se=spread,
        ),
        "hindcast_stock": table(
            {"year": Column(cells.count), "species": species, "age": AGE}, True, fish=amount
        ),
        "hindcast_biomass": in_format_2(
            table({"year": year, "species": species}, ssb_mt=Column(cells.positive))
        ),
        "other_runs": in_format_2(
            table(
                {
                    "run": Column(cells.text),
                    "area": whole,
                    "species": species,
                    "measure": Column(cells.one_of("measure", ("harvest", "removals")), "harvest"),
                },
                change_percent=Column(cells.in_percent(cells.within(-100))),
            )
        ),
        "other_run_changes": in_format_2(
            Table({"run": Column(cells.text), **rule_columns(about)}, ())
        ),
        "shift": table(
            {"area": area, "species": species}, True, change_a_year=Column(cells.within(-1, 1))
        ),
        "age_length": table({"species": species, "age": AGE, "length": length}, True, share=share),
    }
