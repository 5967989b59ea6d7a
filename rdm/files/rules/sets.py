"""Choose one set of rules from a table that may hold several options or years."""

import pandas as pd

from rdm.errors import InputError, unknown
from rdm.files.rules.printed import PrintedRules
from rdm.files.rules.rows import rule_columns
from rdm.files.sources import naming
from rdm.files.tables.reader import OpenTable, in_format
from rdm.fishery.description import Description
from rdm.utils.formatting import quoted, some_of


def rival_sets(table: pd.DataFrame) -> list[str]:
    """List a table's options if two of them give rules for one place, and otherwise none."""
    by_place = table.groupby(["area", "species", "mode"])["set"].nunique()
    return list(dict.fromkeys(table["set"])) if (by_place > 1).any() else []


def one_set(printed: PrintedRules, chosen: str | None = None) -> pd.DataFrame:
    """Return the chosen option's rows, or every row if none is chosen and no options conflict."""
    table, names = printed.table, list(dict.fromkeys(printed.table["set"]))
    if chosen is None and rival_sets(table):
        raise InputError(
            f"the column {quoted(printed.set_heading)} holds several sets of rules "
            f"({some_of(names)}); choose one as the scenario, or keep only its rows"
        )
    if chosen is not None and not any(names):
        raise InputError("it has no column of options, so there is no scenario to choose")
    if chosen is not None and chosen not in names:
        raise unknown("scenario", chosen, names)
    return (table if chosen is None else table[table["set"] == chosen]).drop(columns="set")


def rules_table(
    opened: OpenTable, about: Description, version: int, sheet: str = ""
) -> pd.DataFrame:
    """Read a table of rules for a fishery folder or a spec, whose format is `version`."""
    known, defaults = in_format(rule_columns(about), version)
    printed = PrintedRules(opened, about, known, sheet)
    if not printed.is_plain:
        opened.note(
            f"{printed.name} had to be interpreted. Check its rules, as Explore shows them."
        )
    with naming(printed.name):
        return one_set(printed).assign(**defaults)
