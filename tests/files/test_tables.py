"""Tables as people save them."""

import datetime as dt
import re
import zipfile

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

import rdm
from rdm.files import sources
from rdm.files.tables import sheets
from rdm.files.tables.rows import RowLimit

HEADINGS = ["State", "Species", "Open", "Close", "Bag", "Min size"]
ROW = ["New Jersey", "Fluke", dt.datetime(2019, 5, 24), "Sep 21", 3, 17.125]


@pytest.fixture
def clean(fluke):
    return fluke.rules.change("summer_flounder", area="NJ", min_size=17.125)


@pytest.fixture
def workbook(tmp_path):
    def workbook(*each_sheet, change=lambda sheet: None):
        book = openpyxl.Workbook()
        for rows in each_sheet:
            sheet = book.create_sheet()
            for row in rows:
                sheet.append(row)
        change(sheet)
        book.save(tmp_path / "rules.xlsx")
        return tmp_path / "rules.xlsx"

    return workbook


@pytest.mark.parametrize(
    "opens", ["May 24", "5/24", "24-May", "2019-05-24", "05/24/2019", "24.05.2019"]
)
@pytest.mark.parametrize("size", ["17 1/8", '17.125"', "17,125 in", "43,4975 cm"])
def test_dates_and_sizes_as_people_type_them(fluke, write, opens, size):
    text = (
        f";{';'.join(HEADINGS)};;Max "
        f"size\n;;;\n;nj;FLUKE;{opens};09-21;3;{size};;{'30,5' if ',' in size else '30.5'}\n"
    )
    (row,) = (r for r in fluke.read_rules(write(text)).rows() if r.max_size == 30.5)
    assert (row.open, row.min_size) == ("05-24", pytest.approx(17.125))


def test_a_number_that_could_be_read_two_ways_is_refused(fluke, write):
    with pytest.raises(rdm.InputError, match=r"could mean 17125 or 17\.125"):
        fluke.read_rules(write(";".join(HEADINGS) + "\nNJ;fluke;5/24;9/21;3;17,125"))


def test_a_workbook_with_a_title_notes_and_real_dates(fluke, workbook, clean):
    assert fluke.read_rules(workbook([["Read me"]], [["Our rules"], [], HEADINGS, ROW])) == clean


def test_a_date_that_excel_took_for_a_month_and_year_is_read_as_it_is_shown(fluke, workbook, clean):
    def mistake(sheet):
        sheet["C2"].value, sheet["C2"].number_format = dt.datetime(2024, 5, 1), "mmm-yy"

    assert fluke.read_rules(workbook([HEADINGS, ROW], change=mistake)) == clean


def test_a_cell_merged_down_a_column_stands_for_each_row(fluke, workbook, clean):
    path = workbook([HEADINGS, ROW, ["NY", *ROW[1:5]]], change=lambda s: s.merge_cells("F2:F3"))
    assert [r.area for r in fluke.read_rules(path).rows() if r.min_size == 17.125] == ["NY", "NJ"]


@pytest.mark.parametrize(
    ("each_sheet", "message"),
    [
        ([[HEADINGS, [*ROW[:5], "=8+9"]]], "sheet 'Sheet1', row 2, Min size: .*never calculated"),
        ([[HEADINGS, [*ROW[:5], "#REF!"]]], "row 2, Min size: '#REF!' is not a number"),
        ([[HEADINGS, ROW], [HEADINGS, ROW]], "'Sheet1' and 'Sheet2' both look like this table"),
        ([[]], "the file is empty"),
    ],
)
def test_a_workbook_is_never_silently_misread(fluke, workbook, each_sheet, message):
    with pytest.raises(rdm.InputError, match=message):
        fluke.read_rules(workbook(*each_sheet))


@pytest.mark.parametrize(
    "respell",
    [
        lambda xml: xml,
        lambda xml: xml.replace(b'"', b"'"),
        lambda xml: re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x="),
        lambda xml: re.sub(rb' r="\w+"', b"", xml),
    ],
    ids=["as saved", "single quotes", "a namespace prefix", "no positions"],
)
def test_a_sheet_reads_the_same_however_its_xml_is_written(workbook, respell):
    def change(sheet):
        sheet["A1"] = CellRichText("2", TextBlock(InlineFont(vertAlign="superscript"), "1"))
        sheet["B1"] = CellRichText(TextBlock(InlineFont(strike=True), "17"), "18")
        sheet.row_dimensions[2].hidden = True
        sheet.merge_cells("C1:C2")

    with zipfile.ZipFile(workbook([["", "", "NJ"], [3, "=8+9"]], change=change)) as saved:
        parts = {name: saved.read(name) for name in saved.namelist()}
    parts["xl/worksheets/sheet2.xml"] = respell(parts["xl/worksheets/sheet2.xml"])
    _, sheet = sheets.sheets_of(sources.Upload("rules.xlsx", sources.zipped(parts)))
    assert list(sheet.rows()) == [
        (1, ["2[1]", "(struck through: 17)18", "NJ"]),
        (2, ["3", "(a formula that was never calculated)", "NJ"]),
    ]
    assert "row 2: what is hidden" in sheet.cautions()[0]


def test_only_a_sheets_filled_rows_count_towards_the_limit(workbook):
    path = workbook([[1], [None], [None], ["a"]])
    assert len(list(sheets.sheets_of(path, RowLimit(2, 2))[1].rows())) == 2
    with pytest.raises(rdm.InputError, match="too many rows"):
        sheets.sheets_of(path, RowLimit(1, 1))


def test_a_cut_off_workbook_is_refused(fluke, workbook):
    path = workbook([HEADINGS, ROW])
    path.write_bytes(path.read_bytes()[:-200])
    with pytest.raises(rdm.InputError, match="damaged"):
        fluke.read_rules(path)


def test_files_beyond_the_limits_are_refused_before_they_are_read(
    fluke, write, tmp_path, monkeypatch
):
    with pytest.raises(rdm.InputError, match="over the limit of 50,000 rows"):
        fluke.read_rules(write("x\n" * (sheets.MAX_ROWS + 1)))
    with open(tmp_path / "huge.csv", "wb") as file:
        file.truncate(sources.MAX_BYTES + 1)
    with pytest.raises(rdm.InputError, match="over the limit of 100 MB"):
        fluke.read_rules(file.name)
    monkeypatch.setattr(sources, "MAX_UNPACKED_BYTES", 1_000_000)
    with zipfile.ZipFile(tmp_path / "fishery.zip", "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr("trips.csv", "0" * 2_000_000)
    with pytest.raises(rdm.InputError, match="unpacks to over the limit"):
        rdm.load(tmp_path / "fishery.zip")
