"""Tables as agencies print, paste and export them: each is read rightly, or says why not."""

import math

import pandas as pd
import pytest

from rdm.errors import InputError
from rdm.files.fisheries.folders import fishery_in
from rdm.files.inputs.commercial import read_landings
from rdm.files.inputs.stocks import read_stock
from rdm.files.noaa.fluke_rdm_export import for_fluke_rdm
from rdm.files.rules_file import RulesFile
from rdm.files.sources import Upload, gathered, zipped
from rdm.files.tables import cells
from rdm.fit.spec import read_spec
from rdm.fit.tables.trips import trips
from rdm.regulations.rules import differing_rows
from rdm.ui.explore import moves
from rdm.ui.widgets import slider_values
from rdm.ui.widgets.live_html import Move
from tests.conftest import SAMPLES

FLUKE = "summer_flounder"
HEAD = "State,Species,Size,Bag,Season\n"
TABS = HEAD.replace(",", "\t")
PAGE = "<table><tr><th>State<th>Species<th>Size<th>Bag<th>Season<tr><td>NC<td>Fluke<td>18"
JUNE = ["NC all 06-01 06-30 2 18"]
TWO = [*JUNE, "NC all 08-01 08-31 5 18"]
LARGER = [*JUNE, "NC all 08-01 08-31 2 19.5"]


@pytest.fixture
def read(coast):
    """The rows of summer flounder that differ from the status quo, and the cautions."""

    def read(text):
        rules, cautions, _ = RulesFile(Upload("t", text.encode()), coast.fishery).read()
        rows = differing_rows(rules, coast.fishery.rules)
        assert {r.species for r in rows} <= {FLUKE}
        words = [f"{r.area} {r.mode} {r.open} {r.close} {r.bag:g} {r.min_size:g}" for r in rows]
        return words, " ".join(cautions)

    return read


@pytest.mark.parametrize(
    ("text", "rows", "caution"),
    [
        *(
            (f"{HEAD}NC,{fish},12,4,May\nNC,fluke,18,2,June", JUNE, "so it is left out")
            for fish in ("Red porgy", '"Bass, Striped"', "Peacock bass", "Southern flounder")
        ),
        (
            "State,Species,Open,Close,Bag,Min\nNC,Opah,1/1,2/1,1,9\nNC,sf,6/1,6/30,2,18",
            JUNE,
            "Opah",
        ),
        *(
            (f"{HEAD}{state},{fish},18,2,June", JUNE, "")
            for state, fish in (
                ("N.C.", '"FLOUNDER, SUMMER (fluke)"'),
                ("N. Carolina", "Paralichthys dentatus"),
                ("State of North Carolina", "Flukes"),
            )
        ),
        (HEAD + 'NC,fluke,"18 (1,2)",2 fish 3/,June\n(1) A.\n(2) B.\n3/ C.', JUNE, "'(1) A.'"),
        (f"```csv\n{HEAD}NC,fluke,18,2,June\n```", JUNE, ""),
        (HEAD + "NC,fluke,18,2,June\nTotal,,18,2,", JUNE, "row 3 ('Total"),
        (HEAD + "NC,fluke,18,2 (4),June", JUNE, "a footnote that is not there"),
        (HEAD + "NC,fluke,Minimum size: 18 in,Daily limit 2,Open: June 1-30", JUNE, ""),
        (HEAD + "NC,fluke,18,2,Jan 1-Feb. 28 (29)", ["NC all 01-01 02-28 2 18"], ""),
        (
            HEAD + 'NC,"Summer\nflounder",18,"2 fish\nper day\n5","June 1-\nJune 30\nAugust"',
            TWO,
            "",
        ),
        (PAGE + "<br>19.5<td>2<td><p>June</p><p>August</p></table>", LARGER, ""),
        (TABS + 'NC\tFluke\t18"\t2\tJune\n5\tAug 1-31', TWO, "a short row is read as 'Bag' and"),
        (TABS + "NC\tFluke\t18\t2\tJune\n19.5\tAug 1-31", LARGER, "read as 'Size' and"),
        (TABS + "NC\tTautog\t15\t4\tMay\nFluke\t18\t2\tJune", JUNE, "read as 'Species',"),
        (
            HEAD + "NC,fluke,18,2,June\nAug 1-31",
            [*JUNE, "NC all 08-01 08-31 2 18"],
            "read as 'Season'",
        ),
        (
            "State  Species  Size  Bag  Season\nNC     Fluke    18    2    June\n"
            "                19         August",
            [*JUNE, "NC all 08-01 08-31 2 19"],
            "taken from the row above",
        ),
        *(
            (f"{style}{PAGE}<td>{old}2<td>June</table>", JUNE, "struck out or hidden is not read")
            for style, old in (
                ("", "<del><b>3</b></del>"),
                ("", '<span style="display:none">3</span>'),
                ("<style>.x{text-decoration:line-through}</style>", '<i class="x">3</i>'),
            )
        ),
        ("State,Size,Bag,Season\nTautog\nNC,15,4,May\n,Fluke,,\nNC,18,2,June", JUNE, "'Tautog'"),
    ],
    ids=lambda _: "",
)
def test_a_printed_form_reads_as_its_plain_twin(read, text, rows, caution):
    found, said = read(text)
    assert found == rows
    assert caution in said if caution else not said


@pytest.mark.parametrize(
    ("text", "message"),
    [
        *(
            (f"{HEAD}NC,{fish},18,2,June", "row 2, Species: unknown species")
            for fish in ("Sumer flounder", "Blk bass", "Flounder", "Scupp", "Fluke (Delaware Bay)")
        ),
        ("State,Species,Open,Close,Bag,Min\nNC,Cod,1/1,2/1,1,9", "unknown species 'Cod'"),
        (HEAD + "Mass.-N.Y.,fluke,18,2,June", "row 2, State: unknown state"),
        (HEAD + "NC,fluke,Max: 18,2,June", "row 2, Size: .* is not a number"),
        (HEAD + 'NC,fluke,18,"2\n3","May\nJune\nJuly"', "row 2: 'Bag' has 2 lines and 'Season'"),
        (TABS + "NC\tFluke\t18\t2\tJune\n19\tAug 1-31", "row 3: .* under 'Size' or 'Bag'"),
        ("State,Size,Bag,Season\nNC,18,2,June", "row 2: there is no column 'species'"),
        ("State,Species,Min,Max,Bag,Season\nall,fluke,18,18,2,June", "row 2: the maximum size"),
    ],
    ids=lambda _: "",
)
def test_a_doubtful_form_is_refused_by_its_row(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def keys(key, number, *values):
    parts = zip(("seas{}_op", "seas{}_cl", "{}_bag", "{}_len"), values, strict=True)
    modes = ("FH", "PR", "SH") if "{}" in key else ("",)
    names = [(part.format(number), value) for part, value in parts]
    return "".join(f"{key.format(m)}_{name},{value}\n" for m in modes for name, value in names)


def test_fluke_rdm_reads_keys_with_no_mode_except_where_its_code_has_none(read):
    june, may = ("06-01", "06-30", 2, 18), ("05-01", "05-31", 9, 15)
    text = keys("SFnc", 1, *june) + keys("SFnc{}", 1, *may) + keys("SFnc", 2, *may)
    rows, said = read("input,value\n" + text + keys("SFnc{}", 2, "08-01", "08-31", 5, 18))
    assert rows == TWO
    assert "keys by mode that start in rows 6, 10 and 14 are not used" in said
    rows, said = read("input,value\n" + keys("SFma", 1, *may) + keys("SFma{}", 1, *june))
    assert rows == ["MA all 06-01 06-30 2 18"]
    assert "keys with no mode that start in row 2 are not used" in said


def test_a_season_over_new_year_goes_to_fluke_rdm_as_two(coast):
    text = "input,value\n" + keys("SFnc", 1, "11-01", "02-15", 2, 18)
    rules, cautions, _ = RulesFile(Upload("t", text.encode()), coast.fishery).read()
    assert "opens no days in flukeRDM itself" in cautions[0]
    export = for_fluke_rdm(coast.fishery, rules, "a", 2027)
    dates = [line[-5:] for line in export.text.splitlines() if "SFncPR_seas" in line]
    assert dates == ["01-01", "02-15", "11-01", "12-31"]
    assert "Rscript" not in export.where_it_goes


@pytest.mark.parametrize(
    ("parse", "forms", "value"),
    [
        (cells.dollars, ("$1,060.00", "US$ 1060", "1060 USD"), 1060),
        (cells.dollars, ("$ -",), 0),
        (cells.in_dollars(cells.number), ("-$5", "($5.00)", "$-5"), -5),
        (cells.wave, ("3", "3.0", "MAY/JUNE", "May-Jun", "Wave 3", "3 (May to June)"), 3),
        (cells.month, ("9", "Sept.", "SEPTEMBER"), 9),
        (cells.date, ("February 28/29", "end of Feb", "2/28 or 29"), "02-29"),
    ],
)
def test_cells_are_read_as_they_are_exported(parse, forms, value):
    assert {parse(form, ".") for form in forms} == {value}


@pytest.mark.parametrize("cell", ["June/July", "2 (May-Jun)", "Wave 7", "Annual"])
def test_months_that_are_no_wave_are_refused(cell):
    with pytest.raises(InputError, match="is not a"):
        cells.wave(cell, ".")


def test_a_spec_takes_dollar_signs_and_passes_over_totals(folder):
    clean, table = trips(read_spec(folder, "spec.toml")), pd.read_csv(folder / "trips.csv")
    text = table.assign(cost_usd=table.cost_usd.map("${:,.2f}".format)).to_csv(index=False)
    (folder / "trips.csv").write_text(text + "north,Subtotal,9\nGrand Total,,29\n")
    assert trips(spec := read_spec(folder, "spec.toml")).equals(clean)
    assert "a row of totals is passed over" in " ".join(spec.notes())


def test_a_total_of_landings_is_not_a_good(write):
    text, said = "year,good,pounds,value\n2020,a,1,$2\n2020,b,3,$4\n2020,Total,4,$6", []
    assert read_landings(write(text), said.append).value_usd.loc[2020].to_dict() == {"a": 2, "b": 4}
    assert "row 4: a row of totals" in said[0]


def test_a_stock_of_no_fish_and_another_fisherys_rows_draw_cautions(engine):
    ages, said = engine.fishery.stocks[FLUKE].ages, []
    table = pd.DataFrame([*(("Flounder, Summer", age, 0) for age in ages), ("Bluefish", 1, 5)])
    stock = read_stock(
        table.set_axis(["species", "age", "fish"], axis=1), engine.fishery, said.append
    )
    assert list(stock) == [FLUKE]
    assert "has no 'Bluefish'" in said[0]
    assert "every number for summer flounder is zero" in said[1]


@pytest.mark.parametrize(("is_shared", "most"), [(False, 50_000), (True, 10_000)])
def test_a_long_table_in_a_zip_is_refused_by_its_own_limit(is_shared, most):
    files = gathered((SAMPLES / "fishery-2").iterdir()) | {"trips.csv": b"x\n" * (most + 1)}
    with pytest.raises(InputError, match=f"trips.csv: .* over the limit of {most:,} rows"):
        fishery_in(gathered([Upload("f.zip", zipped(files), on_shared_copy=is_shared)]))


def test_a_long_stock_file_is_refused_before_its_rows_are_read(engine, write):
    with pytest.raises(InputError, match="over the limit of 10,000 rows"):
        read_stock(write("species,age,fish\n" + "x,y,z\n" * 10_000), engine.fishery, print)


def test_one_maximum_for_all_states_must_be_above_their_minimums(workspace):
    def give(**sizes):
        fields = {name: slider_values.label(name, size, "in") for name, size in sizes.items()}
        moves.make(workspace, Move(control="same", scope=moves.scope(workspace), fields=fields))
        return {(r.min_size, r.max_size) for r in workspace.rules.rows() if r.species == FLUKE}

    before = give()
    assert give(max_size=18) == before
    assert "must be above the minimum size" in workspace.view.notice
    assert {(15, 18)} == give(min_size=15, max_size=18) - {(0, math.inf)}
    assert {(20, 24)} == give(min_size=20, max_size=24) - {(0, math.inf)}
    with pytest.raises(InputError, match="must be above the minimum size"):
        workspace.fishery.rules.change(FLUKE, max_size=18)
