"""How a printed table of rules was read, to check against the page that it came from."""

import pandas as pd

from rdm.files.rules.rows import rows_of_table
from rdm.fishery.description import Description
from rdm.regulations import calendar
from rdm.regulations.in_words import tier_in_words
from rdm.regulations.rows import ALL
from rdm.regulations.schedule import Tier
from rdm.reports.tables import Table


def as_read(table: pd.DataFrame, about: Description) -> Table:
    """Tabulate how each row of a table of rules was read, in three columns that fit a phone."""
    areas, modes, species = (
        {each.name: each.label for each in named}
        for named in (about.areas, about.modes, about.species)
    )
    rows = []
    for number, rule in rows_of_table(table):
        where = [species[rule.species], areas.get(rule.area, about.whole_label)]
        where += [] if rule.mode == ALL else [modes[rule.mode].lower()]
        tier = Tier(rule.bag, rule.min_size, rule.max_size)
        limits = tier_in_words(tier, about.length_unit) if rule.bag else "closed"
        dates = f"{calendar.date_name(rule.open)}–{calendar.date_name(rule.close)}"
        rows.append([str(number), ", ".join(where), f"{dates}: {limits}"])
    return Table(["Row", "For", "Read as"], rows, "prose")
