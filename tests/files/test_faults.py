"""Ordinary files that could be misread in silence: each gives its right value, or says why not."""

import io
import json
import shutil
import warnings

import openpyxl
import pandas as pd
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

import rdm
from rdm.files.inputs.anglers import read_answers
from rdm.files.inputs.limits import BUNDLED, read_approach, read_series
from rdm.files.sources import Upload
from rdm.files.tables.writing import as_csv
from rdm.fit.build import build
from rdm.fit.spec import read_spec
from rdm.fit.tables.trips import trips
from rdm.utils.paths import DATA
from tests.conftest import SAMPLES, edit

OURS = "area,species,mode,open,close,bag,min_size,max_size\n"


@pytest.fixture
def read(atlantic, write):
    """The rows that differ from the status quo, as text, and the cautions."""

    def read(text, name="rules.csv", **options):
        with warnings.catch_warnings(record=True, action="always") as caught:
            rules = atlantic.read_rules(
                write(text, name) if isinstance(text, str) else text, **options
            )
        changed = {(r.area, r.species) for r in set(rules.rows()) ^ set(atlantic.rules.rows())}
        rows = [
            f"{r.area} {r.species[:3]} {r.mode} {r.open} {r.close} {r.bag:g} {r.min_size!r} "
            f"{r.max_size:g}"
            for r in rules.rows()
            if (r.area, r.species) in changed
        ]
        return rows, " ".join(str(each.message) for each in caught)

    return read


def workbook(rows, change=lambda sheet: None):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(content)
    return Upload("table.xlsx", content.getvalue())


NJ = ["NJ sum all 05-10 09-20 2 18.0 inf"]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        (
            "State,Species,Open,Close,Bag,Min,Maximum Length (cm)\nNJ,fluke,5/10,9/20,2,18,63.5",
            ["NJ sum all 05-10 09-20 2 18.0 25"],
        ),
        ("# Ours\nItem,State,Species,Open,Close,Bag,Min\n#1,NJ,fluke,5/10,9/20,2,18\n# a, b", NJ),
        (OURS + "NJ,fluke,all,05-10,09-20,2,45.72 cm,", NJ),
        (",,Fluke,,,Scup,\nState,Size,Bag,Season,Size,Bag,Season\nNJ,18,2,May 10-Sep 20,,,", NJ),
        (
            'State,Species,Size Limit,Creel,Season\nNJ,Fluke,"18""*",2 fish/day,May 10–Sept. 20',
            NJ,
        ),
        (
            "2027 summer flounder measures\nState\tMinimum Size (inches)\tPossession Limit\tOpen "
            "Season\nNJ\t18\t2 fish\tMay 10 - September 20\nMaine\t20\t1\tAll year",
            NJ,
        ),
        (
            "| State | Species | Size | Bag | Season |\n|---|---|---|---|---|\n| NJ | fluke | 18 "
            "in | 2 | 5/10-9/20 |",
            NJ,
        ),
        (
            "State  Species  Size  Bag  Season\nNew Jersey  Summer flounder  18  2  May 10 to Sep "
            "20",
            NJ,
        ),
        (
            "Species,Size,Bag,Season\nNEW JERSEY,,,\nFluke,18,2,May 10-Sep 20\nNote: total "
            "length,,,",
            NJ,
        ),
        (",Fluke,,,Scup,,\nState,Size,Bag,Season,Size,Bag,Season\nNJ,18,2,May 10-Sep 20,,,", NJ),
        (
            "<table><tr><th>State<th>Species<th>Size<th>Bag<th>Season<tr><td rowspan=2>NJ<td "
            "rowspan=2>Fluke<td>18<sup>1</sup><td>2<td>May 10-June 30<tr><td>18<td>2<td>July "
            "1<br>- Sep 20</table>",
            NJ,
        ),
        (
            "State,Species,Size,Bag,Season\nDE & MD,scup,9 1/2,20,All year except March 1-31",
            [
                f"{state} scu all {days} 20 9.5 inf"
                for state in ("DE", "MD")
                for days in ("01-01 02-28", "04-01 12-31")
            ],
        ),
        (
            "State,Species,Size,Bag,Season\nNJ,fluke,17-17.99,2,May 2-31; July\n,,18,1,May 2-31; "
            "July",
            [
                f"NJ sum all {days} {tier}"
                for days in ("05-02 05-31", "07-01 07-31")
                for tier in ("2 17.0 18", "1 18.0 inf")
            ],
        ),
        (
            "State,Fluke size,Fluke bag,Fluke season\nNJ (shore),16,2,June\nParty/charter and "
            "private,-,-,Closed",
            [
                "NJ sum private 01-01 12-31 0 0.0 inf",
                "NJ sum for_hire 01-01 12-31 0 0.0 inf",
                "NJ sum shore 06-01 06-30 2 16.0 inf",
            ],
        ),
    ],
)
def test_rules_are_read_as_they_are_printed(read, text, rows):
    assert read(text)[0] == rows


@pytest.mark.parametrize(
    "text",
    [
        "State,Species,Sector,Open,Close,Bag,Min\nNJ,fluke,for-hire,5/10,9/20,2,18",
        "Fluke: party/charter vessels only\nState,Size,Bag,Season\nNJ,18,2,5/10-9/20",
        "State,Species,Size,Bag,Season\nFor-hire\nNJ,fluke,18,2,5/10-9/20",
        "State,Species,Size,Bag,Season\nNJ,Fluke (charter),18,2,5/10-9/20",
    ],
)
def test_a_sector_binds_only_its_own_boats(read, text):
    assert [row for row in read(text)[0] if "05-10" in row] == [
        "NJ sum for_hire 05-10 09-20 2 18.0 inf"
    ]


def test_a_workbooks_raised_footnotes_and_struck_rows(read, tmp_path):
    def change(sheet):
        sheet["F2"] = CellRichText("2", TextBlock(InlineFont(vertAlign="superscript"), "1"))
        sheet["A2"].font, sheet.row_dimensions[2].hidden = Font(strike=True), True

    rows = [OURS.strip().split(","), ["NJ", "fluke", "all", "May 10", "Sep 20", 2, 18]]
    (path := tmp_path / "rules.xlsx").write_bytes(workbook(rows, change).content)
    found, said = read(path)
    assert found == NJ
    assert "row 2: what is hidden" in said
    assert "row 2: what is struck through" in said


@pytest.mark.parametrize(
    ("text", "caution"),
    [
        (
            OURS.replace("max_size", "gear") + "NJ,fluke,all,5/10,9/20,2,18,hook",
            "the column 'gear' is not used",
        ),
        (
            OURS + "#NJ,fluke,all,5/10,9/20,2,18,\nNY,fluke,all,5/10,9/20,2,18,",
            "row 2 ('#NJ, fluke",
        ),
        (
            OURS + "NJ,fluke,all,8/1,8/15,0,,",
            "Days with no row are closed too, so it is closed all year",
        ),
        (OURS + "DE,fluke,all,9/21,5/24,3,18,", "over New Year, from Sep 21 to May 24"),
        (OURS, "there are no rows"),
        (
            OURS + "NY,scup,all,5/1,12/31,30,11,\nNY,scup,fh,9/1,10/31,40,11,",
            "If this is a bonus season",
        ),
        (
            "State,Species,Size,Bag,Season\nNJ,Tautog,15,4,June",
            "has no 'Tautog', so it is left out",
        ),
        ("Commercial scup\nState,Size,Bag,Season\nNJ,9,4,June", "row 1 ('Commercial scup')"),
        (OURS + "NJ,fluke,all,5/10,9/20,2,n/a,", "row 2: 'min_size' is blank"),
        (OURS + "NJ,fluke,all,5/10,9/20,2,33,", "next to no summer flounder reach 33 inches"),
        (OURS + "NJ,fluke,all,5/10,9/20,18,2,", "the bag and the size may be swapped"),
        ("State,Species,Size,Bag,Season\nNJ,fluke,17-22,2,June", "exactly the slot's upper size"),
        (
            "State,Species,Size,Bag,Season\nNJ,fluke,18,2,June\n,,,3,July",
            "row 3: 'Size' is blank, so it is taken from the row above",
        ),
    ],
)
def test_a_likely_slip_draws_a_caution(read, text, caution):
    assert caution in read(text)[1]


@pytest.mark.parametrize("size", ["0", "none", "18"])
def test_a_clean_file_draws_none(read, size):
    assert (
        read(f"# A comment\n{OURS}NJ,fluke,all,5/10,9/20,2,{size},\nNY,scup,all,1/1,12/31,0,,")[1]
        == ""
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "%PDF-1.4\n",
            "this is a PDF, not a table that can be read; save the table as CSV or .xlsx",
        ),
        (OURS + "NJ,fluke,all,5/10,9/20,2,18,\n" * 50_001, "too many rows"),
        (
            "Plan," + OURS + "A,NJ,fluke,all,5/1,9/1,2,18,\nB,NJ,fluke,all,5/1,9/1,3,18,",
            "differ in the column 'Plan'",
        ),
        (
            "State,Species,Size,Bag,Season\nNJ,fluke,18,2,Closed in May",
            "row 2, Season: 'Closed in May' says when",
        ),
        (
            "State,Species,Size,Bag,Season\nNJ,fluke,18,2 (1 from shore),June",
            "row 2, Bag: .* more than one number",
        ),
        (
            "State,Species,Size,Bag,Season\nDE-VA,fluke,18,2,June",
            "row 2, State: unknown state 'DE-VA'",
        ),
        (
            "Species,Size,Bag,Season\nNJ\nfluke,18,2,June\nDelaware Bay\nfluke,17,3,June",
            r"row 5: it names no state, and row 4 \('Delaware Bay'\)",
        ),
        (
            "Fluke\nState,Size,Bag,Season\nNY,19,3,June\nTautog\nNJ,15,4,June",
            r"row 5: it names no species, and row 4 \('Tautog'\)",
        ),
        (
            "Fluke\nState,Size,Bag,Season\nNY,19,3,June\nScup are as in 2024\nNJ,18,4,June",
            "row 5: it names no species",
        ),
    ],
    ids=range(9),
)
def test_what_cannot_be_meant_is_refused_in_the_users_words(read, text, message):
    with pytest.raises(rdm.InputError, match=message):
        read(text)


def test_one_of_several_options_can_be_chosen(read):
    text = "Option," + OURS + "A,NJ,fluke,all,5/1,5/9,3,18,\nB,NJ,fluke,all,5/10,9/20,2,18,"
    with pytest.raises(rdm.InputError, match=r"'Option' holds several sets of rules \(A and B\)"):
        read(text)
    assert read(text, scenario="B") == (NJ, "")


def test_a_workbook_with_whole_columns_merged_and_other_sheets(read, tmp_path):
    def change(sheet):
        sheet.merged_cells.add("J1:K1048576")
        sheet.merged_cells.add("A2:A1048576")
        hidden = sheet.parent.create_sheet("Last year")
        hidden["A1"], hidden.sheet_state = "NY", "hidden"

    rows = [OURS.strip().split(","), ["NJ", "fluke", "all", "May 10", "Sep 20", 2, 18]]
    (path := tmp_path / "rules.xlsx").write_bytes(workbook(rows, change).content)
    assert read(path) == (NJ, f"{path}: the sheet 'Last year' (hidden) is not used.")


def test_a_percent_is_a_percent_or_a_share_as_its_column_is(write):
    def as_excel_holds_them(sheet):
        for (cell,) in sheet.iter_rows(min_row=2, min_col=5, max_col=5):
            cell.value, cell.number_format = cell.value / 100, "0%"

    table = pd.read_csv(BUNDLED, comment="#")
    assert (
        read_approach(workbook([list(table), *table.to_numpy().tolist()], as_excel_holds_them))
        == read_approach()
    )
    series = "year,catch_mt,survey_mt,survey_cv\n2020,9,400,20%"
    assert read_series(write(series), True, pytest.fail).survey_cv.tolist() == [0.2]
    with pytest.raises(rdm.InputError, match="row 2, catch_mt: '9%' is a percent"):
        read_series(write(series.replace(",9,", ",9%,")), True, pytest.fail)


def test_a_stock_in_thousands_is_questioned(fluke, engine):
    stock = engine.fishery.stocks["summer_flounder"]
    table = pd.DataFrame({"species": "fluke", "age": stock.ages, "fish": stock.numbers / 1000})
    with pytest.warns(UserWarning, match="look to be in thousands"):
        assert "in thousands" in fluke.run(stock=table).warnings[0]


def test_answers_that_are_blank_not_offered_or_never_vary(command, write):
    answers = pd.read_csv(DATA / "template/answers.csv")[:300]
    spare = (answers.chosen == 0) & (answers.alternative == "trip_a")
    offered = read_answers(answers.assign(avail=1 - spare))
    assert offered.cost_usd.tolist() == read_answers(answers[~spare]).cost_usd.tolist()
    blank = answers.assign(perch_kept=answers.perch_kept.mask(answers.index == 0))
    assert "row 1: 'perch_kept' is blank, so it is taken as no fish" in read_answers(blank).notes[0]
    with pytest.raises(rdm.InputError, match="'pike_kept' is the same on every trip"):
        rdm.estimate(answers.assign(pike_kept=0))


def test_text_that_looks_like_a_formula_stays_text_and_reads_back(folder):
    assert as_csv(pd.DataFrame({"@a": ["=1+1"], "b": [-1]})) == "'@a,b\n'=1+1,-1"
    edit(
        folder / "spec.toml",
        'areas = ["north", "south"]',
        'areas = [{name = "north", preferences = "=x"}, {name = "south", preferences = "=x"}]',
    )
    table = pd.read_csv(folder / "preferences.csv").assign(model="=x")
    (folder / "preferences.csv").write_text(as_csv(table))
    assert b"\n'=x,cost" in build(read_spec(folder, "spec.toml")).files["preferences.csv"]


def test_two_years_in_one_table_are_never_added(folder):
    edit(folder / "spec.toml", '\ntrips = "trips.csv"', "")
    spec = read_spec(folder, "spec.toml")
    clean, year, effort = trips(spec), spec.about.year, pd.read_csv(folder / "effort.csv")
    pd.concat([effort.assign(Year=year), effort.assign(Year=year - 1)]).to_csv(
        folder / "effort.csv", index=False
    )
    spec = read_spec(folder, "spec.toml")
    assert trips(spec).equals(clean)
    assert f"Only the rows of {year} are used" in spec.notes()[0]
    edit(folder / "effort.csv", f",{year}\n", ",1999\n")
    with pytest.raises(rdm.InputError, match=f"the column 'year' holds 1999 and {year - 1}"):
        trips(read_spec(folder, "spec.toml"))


def test_a_fishery_folder_reports_stray_columns_and_tables(tmp_path, command):
    folder = shutil.copytree(SAMPLES / "fishery-2", tmp_path / "lakes")
    pd.read_csv(folder / "trips.csv").assign(boats=3).to_csv(folder / "trips.csv", index=False)
    (folder / "harvest_pounds.csv").rename(folder / "pounds.csv")
    said = " ".join(json.loads(command("run", folder, "--format", "json").stdout)["warnings"])
    assert "the column 'boats' is not used" in said
    assert "no table called pounds.csv" in said
