import pandas as pd
import pytest

import rdm
from rdm.commercial import rebuilding
from rdm.files.inputs.commercial import read_catch_history, read_replay
from rdm.results.commercial.fleets import replayed
from rdm.utils.paths import EXAMPLES


@pytest.fixture(scope="module")
def canary():
    return rdm.rebuild().to_dict()


def by_year(canary, rule):
    return pd.DataFrame(canary[rule]).set_index("year")


def test_history_follows_the_2009_assessment(canary, shared):
    assert canary["unfished_mt"] == pytest.approx(25_574, rel=0.06)
    table = pd.read_csv(shared / "canary_rockfish/assessments.csv", index_col="year")
    assessed = table.query("assessment == 2009").spawners.loc[1916:2008]
    assert by_year(canary, "history").ssb_mt.to_dict() == pytest.approx(
        assessed.to_dict(), rel=0.12
    )


@pytest.mark.parametrize(("rule", "cut"), [("40-10", 0.43), ("db-sra", 0.64)])
def test_each_rule_cuts_the_catch_as_published_and_keeps_the_stock_up(canary, rule, cut):
    past, ruled = by_year(canary, "history"), by_year(canary, rule)
    pd.testing.assert_frame_equal(ruled.loc[:1980], past.loc[:1980])
    assert 1 - ruled.catch_mt[1981] / past.catch_mt[1981] == pytest.approx(cut, abs=0.08)
    passes = (ruled.catch_mt > past.catch_mt).loc[1981:].idxmax()
    assert passes == pytest.approx(1994, abs=1)
    assert (
        past.ssb_mt.min()
        < 0.15 * canary["unfished_mt"]
        < 0.35 * canary["unfished_mt"]
        < ruled.ssb_mt.min()
    )


def test_ones_own_series_is_found_beside_the_file_and_an_impossible_catch_is_flagged(write):
    rows = [f"{year},{1e6 if year == 2005 else 500},4000" for year in range(1995, 2011)]
    write("\n".join(["year,catch_mt,recruits_thousands", *rows]), "mine.csv")
    found = rdm.rebuild(write('series = "mine.csv"\nstart = 2009', "mine.toml"))
    assert found.table().year.unique().tolist() == list(range(1995, 2011))
    assert any("could not have given the real catch of 2005" in each for each in found.warnings)


def test_ones_own_series_is_told_which_parts_of_the_biology_are_canary_rockfishs(canary):
    series = rebuilding.Series(tuple(range(1975, 1985)), (500.0,) * 10, (4000.0,) * 10)

    def borrowed(given):
        stock = rebuilding.Stock(read_replay(given))
        paths = {"history": rebuilding.trajectory(stock, series)}
        return replayed(stock, series, paths, []).warnings[0]

    assert "canary rockfish’s unfished size, natural mortality," in borrowed(None)
    own = {
        "unfished_recruits_thousands": 4000,
        "natural_mortality": 0.2,
        "old_female_mortality": 0.2,
    }
    assert "canary rockfish’s maturity, growth," in borrowed({"biology": own})
    assert "canary" not in " ".join(canary["warnings"])


def test_a_replay_reports_its_progress_after_each_year_under_the_rule():
    replay, shares = read_replay(None), []
    series = read_catch_history(EXAMPLES / replay.series, print)
    rebuilding.trajectory(rebuilding.Stock(replay), series, rebuilding.forty_ten, shares.append)
    years = series.years[-1] - replay.start + 1
    assert shares == pytest.approx([done / years for done in range(1, years + 1)])
