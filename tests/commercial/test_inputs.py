import json

import pytest

from rdm.utils.paths import EXAMPLES

FLEET = "fleets = [{ catchability = 0.001, days = 7, cost = [1, 2] }]"
STRATEGY = "strategies.a = { days = 1, revenue_usd = 1 }"
LANDINGS = "year,good,pounds,value_usd\n2000,cod,1,1\n2000,hake,1,1\n"


@pytest.mark.parametrize(
    ("name", "example", "key"),
    [
        ("fleets", "fleets.toml", "sole_owner"),
        ("crab", "crab.toml", "closures"),
        ("trawl", "trawl.toml", "shadow_usd_per_kg"),
        ("market", "landings.csv", "goods"),
    ],
)
def test_a_command_gives_the_same_from_its_example_and_from_that_file(command, name, example, key):
    usual, given = (
        json.loads(command(name, *file, "--format", "json").stdout)[key]
        for file in ([], [EXAMPLES / example])
    )
    assert usual
    assert usual == given


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("fleets", f"stock = [5, 5, 5]\nprice = 1\n{FLEET}", "a cost for each of the 3 areas"),
        ("fleets", f"stock = [5, -5]\nprice = 1\n{FLEET}", "stock"),
        ("fleets", f"stock = [5, 5]\nprice = 1\nweeks_ = 2\n{FLEET}", "weeks_"),
        ("crab", "soft_mortality = 9", "soft_mortality"),
        ("crab", "format = 99", "format"),
        ("rebuild", "start = 1900", "start"),
        (
            "trawl",
            f"{STRATEGY}\nfleets.x = {{ days = 1, strategies = ['b'] }}",
            "'b'",
        ),
        ("market", f"{LANDINGS}2002,cod,1,1\n2002,hake,1,1", "2001"),
        ("market", f"{LANDINGS}2001,cod,0,1\n2001,hake,1,1", "row 4"),
    ],
)
def test_bad_input_is_refused_with_the_file_and_the_cause(command, write, name, text, words):
    file = write(text, "mine.csv" if name == "market" else "mine.toml")
    said = command(name, file, exits=2).stderr
    assert file.name in said
    assert words in said
