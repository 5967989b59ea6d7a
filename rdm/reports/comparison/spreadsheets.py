"""A comparison as CSV and as an Excel workbook, with its rules and its assumptions."""

import io
from typing import Any

import pandas as pd

from rdm.demand.measures import HEADLINE, MEASURES
from rdm.files.rules.rows import as_text
from rdm.files.tables.writing import FORMULA_STARTS, as_plain_text
from rdm.reports.comparison.cautions import cautions, notes
from rdm.reports.comparison.options_by_area import Opening, opening
from rdm.reports.tables import Cell
from rdm.scenarios.in_words import settings_in_words
from rdm.scenarios.scenario import Focus
from rdm.search.comparison import Comparison

_OPENING_WIDTH = 36  # characters, which hold one season


def sheets(comparison: Comparison) -> dict[str, pd.DataFrame]:
    """Return a comparison's figures, rules, assumptions, notes and sources, by sheet title."""
    fishery, names, options = comparison.fishery, comparison.names, comparison.options
    results = [
        {"option": name, "measure": row.name, "unit": row.unit, "value": value}
        for row in comparison.measures
        for name, value in zip(names, row.values, strict=True)
    ]
    by_area, ranges = [], []
    for species in comparison.species:
        for key in HEADLINE:
            measure = MEASURES[key]
            if not measure.by_species and species != comparison.species[0]:
                continue
            whose = species if measure.by_species else ""
            what = {"species": whose, "measure": measure.label, "unit": measure.unit}
            for name, column in comparison.by_stratum(key, species).items():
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
    said = [(option.name, option.note) for option in options if option.note]
    for text, holds_for in cautions(comparison).items():
        said += [(name, f"Caution: {text}") for name in holds_for or [""]]
    said += [("", text) for text in notes(comparison)]
    sources = [(each.what, f"{each.detail} ({each.basis})") for each in fishery.about.sources]
    rules = pd.concat(
        [as_text(option.rules.table()) for option in options], keys=names, names=["option"]
    )
    return {
        "Results": pd.DataFrame(results),
        "By area": pd.DataFrame(by_area),
        "80% ranges": pd.DataFrame(ranges),
        "Rules": rules.reset_index("option"),
        "Assumptions": pd.DataFrame(assumed, columns=["assumption", "text"]),
        "Notes": pd.DataFrame(said, columns=["option", "text"]),
        "Sources": pd.DataFrame(sources, columns=["data", "text"]),
    }


def as_csv(tables: dict[str, pd.DataFrame]) -> bytes:
    """Stack the `sheets` in one CSV file, whose first column names each row's sheet."""
    whole = pd.concat(tables, names=["table"]).reset_index("table").map(as_plain_text)
    return str(whole.to_csv(index=False, float_format="%.10g")).encode("utf-8-sig")


def as_workbook(comparison: Comparison) -> bytes:
    """Write an Excel workbook that opens on the briefing's first page, followed by the `sheets`."""
    from openpyxl import Workbook  # slow to import
    from openpyxl.styles import Font

    book = Workbook()
    _write_opening(book.active, opening(comparison))
    for title, table in sheets(comparison).items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for row, values in enumerate([table.columns, *table.itertuples(index=False)], start=1):
            for column, value in enumerate(values, start=1):
                _write(sheet.cell(row, column), value)
        if title == "Results":
            formats = (row.decimals for row in comparison.measures for _ in row.values)
            for cell, decimals in zip(sheet["D"][1:], formats, strict=True):
                cell.number_format = f"#,##0.{'0' * decimals}".rstrip(".")
        for cells in sheet.columns:
            cells[0].font = Font(bold=True)
            longest = max(len(c.value) if isinstance(c.value, str) else 12 for c in cells)
            sheet.column_dimensions[cells[0].column_letter].width = min(longest + 2, 70)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _write(cell: Any, value: object) -> None:
    """Fill a worksheet's cell, keeping text as text even if it looks like a formula."""
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    if isinstance(value, str):
        cell.value = ILLEGAL_CHARACTERS_RE.sub(" ", value)
        cell.data_type, cell.quotePrefix = "s", value.startswith(FORMULA_STARTS)
    elif pd.notna(value):
        cell.value, cell.number_format = value, "#,##0"


def _write_opening(sheet: Any, shown: Opening) -> None:
    from openpyxl.styles import Alignment, Font

    sheet.title, row = "Comparison", 5
    _write(sheet["A1"], shown.target)
    _write(sheet["A2"], f"Caution. {shown.caution}")
    _write(sheet["A3"], "Every caution is under Notes.")
    sheet["A1"].font = Font(bold=True)
    for table in (shown.overview, *shown.by_area):
        for values in (table.headings, *table.rows):
            first = values[0]
            is_bold = values is table.headings or (isinstance(first, Cell) and first.strong)
            for column, value in enumerate(values, start=1):
                _write(cell := sheet.cell(row, column), str(value))
                cell.font = Font(bold=is_bold)
                cell.alignment = Alignment(wrap_text=True, vertical="top")
                sheet.column_dimensions[cell.column_letter].width = _OPENING_WIDTH
            row += 1
        row += 1
