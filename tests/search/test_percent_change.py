import json

import pytest

from rdm import InputError
from rdm.files.inputs.limits import BUNDLED, read_approach
from rdm.fishery.description import Limit
from rdm.search.percent_change import advise


# Harvest is expected at 100, from 90 to 110. Each cell of the table, and its edges.
@pytest.mark.parametrize(
    ("limit", "biomass", "percent"),
    [
        *[(130, 1.5, 30), (200, 1.5, 40), (115, 1.49, 15), (130, 1, 20), (200, 0.99, 10)],
        *[(110, 1.5, 10), (100, 1.2, 0), (90, 0.99, -10)],
        *[(50, 2, -10), (85, 1, -15), (50, 1, -20), (70, 0.5, -30), (10, 0, -40)],
    ],
)
def test_the_table_for_2023_to_2025(limit, biomass, percent):
    limit = Limit(species="x", label="limit", measure="harvest", pounds=limit, source="")
    advice = advise(read_approach(), limit, (90, 100, 110), biomass)
    assert advice.percent == pytest.approx(percent)
    assert "2023-2025" in advice.reasons[-1]


def test_it_sets_the_target_with_its_reasons_and_its_table_can_be_replaced(command, write):
    def cut(*options):
        arguments = ["fluke-2019", "--species", "fluke", "--by", "coast", "--format", "json"]
        printed = command("find", *arguments, *options)
        return json.loads(printed.stdout)["targets"][0]["pounds"], printed.stderr

    pounds, reasons = cut("--approach")
    assert "is within that range" in reasons
    assert "a cut of 10%" in reasons
    text = (
        BUNDLED.read_text()
        .replace("within,0,fixed,-10", "within,0,fixed,-55")
        .replace("2023-2025", "2026")
    )
    other, reasons = cut("--approach-table", write(text))
    assert other == pytest.approx(pounds / 2)
    assert "the table for 2026" in reasons


def test_a_table_with_a_hole_is_refused(write):
    with pytest.raises(InputError, match="limit_is is below and biomass_from is 0"):
        read_approach(write(BUNDLED.read_text().replace("below,0,", "below,0.5,")))
