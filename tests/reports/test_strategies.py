import io

import pandas as pd
import pytest

from rdm import InputError
from rdm.files.saved.strategy_runs import read_run, write_run
from rdm.reports import strategies
from tests.conftest import SAMPLES

STORED = (SAMPLES / "strategy-run-1.json").read_text("utf-8")


def test_a_run_in_format_1_opens_whole_and_a_newer_one_is_refused():
    run = read_run(STORED)
    assert (run.name, run.species, len(run.ssb_mt)) == ("Run 1", "summer_flounder", 25)
    assert read_run(write_run(run)) == run
    with pytest.raises(InputError, match="newer release"):
        read_run(STORED.replace('"format": 1', '"format": 2'))


def test_the_tables_and_the_report_have_every_run_with_its_settings_and_cautions():
    first = read_run(STORED)
    second = first.model_copy(update={"number": 2, "cautions": [*first.cautions, "=<b>Odd</b>"]})
    table = pd.read_csv(io.BytesIO(strategies.runs_as_csv([second, first])))
    own = dict(list(table[table.run == "Run 2"].groupby("table")))
    assert own["Performance"]["mean"].tolist() == pytest.approx([s.mean for s in first.scores])
    assert own["By year"]["median"].tolist()[:25] == pytest.approx([y.median for y in first.ssb_mt])
    assert own["Settings"].text.fillna("None").tolist() == list(first.settings.values())
    assert own["Cautions"].text.tolist()[:-1] == [*first.cautions, "'=<b>Odd</b>"]

    report = strategies.report("Fluke", [second, first])
    assert report.count("<svg") == 2
    assert "Run 2: =&lt;b&gt;Odd" in report
    assert all(words in report for words in (first.settings["Rule"], *first.rules.values()))
