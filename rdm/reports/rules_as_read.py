"""How a printed table of rules was read, to check against the page that it came from."""

from rdm.files.rules.rows import rows_of_table
from rdm.files.rules_file import RulesFile
from rdm.regulations import calendar
from rdm.regulations.in_words import tier_in_words
from rdm.regulations.rows import ALL
from rdm.regulations.schedule import Tier
from rdm.reports.tables import Table
from rdm.utils.formatting import capital


def as_read(file: RulesFile, scenario: str | None = None) -> Table:
    fishery, rows = file.fishery, []
    for number, rule in rows_of_table(file.table(scenario)):
        where = fishery.about.whole_label if rule.area == ALL else fishery.label("area", rule.area)
        if rule.mode != ALL:
            where += f", {fishery.label('mode', rule.mode).lower()}"
        tier = Tier(rule.bag, rule.min_size, rule.max_size)
        rows.append(
            [
                str(number),
                where,
                fishery.label("species", rule.species),
                f"{calendar.date_name(rule.open)}–{calendar.date_name(rule.close)}",
                tier_in_words(tier, fishery.about.length_unit) if rule.bag else "closed",
            ]
        )
    headings = ["Row", capital(fishery.about.area_noun), "Species", "Dates", "May keep"]
    return Table(headings, rows, "words")
