import math

import pytest

from rdm import Rule
from rdm.regulations.in_words import changes_in_words

FLUKE = "summer_flounder"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            lambda rules: rules.change(FLUKE, min_size=17).close(FLUKE, "09-01", "09-30"),
            "a minimum of 17 inches and September closed everywhere",
        ),
        (lambda rules: rules.shift(FLUKE, min_size=-1), "a minimum 1 inch lower everywhere"),
        (lambda rules: rules.change(FLUKE, area="NJ", bag=math.inf), "no bag limit in New Jersey"),
        (
            lambda rules: rules.shift(FLUKE, area=["NY", "NJ"], close=-3),
            "3 fewer open days in New York and New Jersey",
        ),
        (
            lambda rules: rules.change("scup", area="RI", bag=0),
            "no open season in Rhode Island for scup",
        ),
        (lambda rules: rules, ""),
    ],
)
def test_a_change_is_put_in_words(workspace, change, words):
    assert changes_in_words(workspace.rules, change(workspace.rules), FLUKE) == words


def test_tiers_and_partial_changes_are_not_described_as_whole_rules(workspace):
    def words(*rows):
        rows = [Rule(area="NJ", species=FLUKE, **row) for row in rows]
        return changes_in_words(workspace.rules, workspace.rules.replace(rows), FLUKE)

    usual = {"open": "05-24", "close": "09-21", "bag": 3, "min_size": 18}
    assert (
        words(usual, usual | {"bag": 1, "min_size": 17, "max_size": 18})
        == "new size tiers in New Jersey"
    )
    halves = usual | {"close": "07-31"}, usual | {"open": "08-01", "bag": 1}
    assert words(*halves) == "a bag of 1 fish on some days in New Jersey"
