"""A comparison as CSV and as an Excel workbook, with its rules and its assumptions."""

import io

import pandas as pd

from rdm.demand.summaries import HEADLINE
from rdm.files.rules import as_text
from rdm.files.tables.writing import FORMULA_STARTS, as_plain_text
from rdm.scenarios.in_words import settings_in_words
from rdm.scenarios.scenario import Focus
from rdm.search.comparison import Comparison
from rdm.utils.formatting import MEASURES


def sheets(comparison: Comparison) -> dict[str, pd.DataFrame]:
    fishery, names, options = comparison.fishery, comparison.names, comparison.options
    results = [
        {"option": name, "measure": measure.name, "unit": measure.unit, "value": value}
        for measure in comparison.measures
        for name, value in zip(names, measure.values, strict=True)
    ]
    by_area, ranges = [], []
    for species in comparison.species:
        for key in HEADLINE if species == comparison.species[0] else HEADLINE[2:]:
            what = {
                "species": species if key.endswith("_lb") else "",
                "measure": MEASURES[key].name,
                "unit": MEASURES[key].unit,
            }
            for name, column in comparison.by_group(key, species).items():
                by_area += [
                    {"option": name, "area": k, **what, "value": v} for k, v in column.items()
                ]
            for name, draws in zip(names, comparison.draws, strict=True):
                low, high = draws.interval(key, Focus(species))
                ranges.append({"option": name, **what, "low": low, "high": high})
    assumed = [
        ("Fishery", fishery.about.title),
        ("Changes are measured from", names[0]),
        *settings_in_words(fishery, comparison.assumptions, changed_only=False),
        *((s.what, s.detail) for s in fishery.about.sources if s.basis == "assumption"),
    ]
    notes = [
        {"option": option.name, "text": text}
        for option, result in zip(options, comparison.results, strict=True)
        for text in (option.note, *(f"Caution: {warning}" for warning in result.warnings))
        if text
    ]
    rules = pd.concat(
        [as_text(option.rules.table()) for option in options], keys=names, names=["option"]
    )
    return {
        "Results": pd.DataFrame(results),
        "By area": pd.DataFrame(by_area),
        "80% ranges": pd.DataFrame(ranges),
        "Rules": rules.reset_index("option"),
        "Assumptions": pd.DataFrame(assumed, columns=["assumption", "text"]),
        "Notes": pd.DataFrame(notes, columns=["option", "text"]),
    }


def as_csv(tables: dict[str, pd.DataFrame]) -> bytes:
    """One table, whose first column names the sheet that a row belongs to."""
    whole = pd.concat(tables, names=["table"]).reset_index("table").map(as_plain_text)
    return str(whole.to_csv(index=False, float_format="%.10g")).encode("utf-8-sig")


def as_workbook(tables: dict[str, pd.DataFrame]) -> bytes:
    from openpyxl import Workbook  # slow to import
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font

    book = Workbook()
    book.remove(book.active)
    for title, table in tables.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for row, values in enumerate([table.columns, *table.itertuples(index=False)], start=1):
            for column, value in enumerate(values, start=1):
                cell = sheet.cell(row, column)
                if isinstance(value, str):
                    cell.value = ILLEGAL_CHARACTERS_RE.sub(" ", value)
                    cell.data_type, cell.quotePrefix = "s", value.startswith(FORMULA_STARTS)
                else:
                    cell.value, cell.number_format = value, "#,##0"
        for cells in sheet.columns:
            cells[0].font = Font(bold=True)
            longest = max(len(c.value) if isinstance(c.value, str) else 12 for c in cells)
            sheet.column_dimensions[cells[0].column_letter].width = min(longest + 2, 70)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
