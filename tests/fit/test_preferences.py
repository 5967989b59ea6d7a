import json

import numpy as np
import pandas as pd
import pytest

import rdm
from rdm.files.inputs.anglers import read_answers
from rdm.files.sources import gathered
from rdm.fit.build import build
from rdm.fit.estimators.mixed_logit import fit_mixed_logit
from rdm.fit.estimators.preferences import design_matrix, estimate
from rdm.fit.spec import read_spec
from rdm.utils.paths import DATA

# From xlogit 0.2.7 on the same answers, with 600 Halton draws and a numerical Hessian.
XLOGIT = {
    "mean": [-0.997, -0.220, 2.290, 1.694, -9.675, -9.696],
    "mean_se": [0.0378, 0.0255, 0.126, 0.096, 0.335, 0.325],
    "sd": [0.221, 0.412, 1.784, 1.230, 2.276, 1.486],
    "sd_se": [0.0191, 0.0255, 0.118, 0.094, 0.174, 0.164],
}


def test_trains_electricity_panel_gives_what_xlogit_gives(shared):
    given = read_answers(
        shared / "choice/electricity_long.csv", "pf", ["cl", "loc", "wk", "tod", "seas"]
    )
    answers, _ = design_matrix(given, linear=True)
    found = fit_mixed_logit(answers, np.ones(6, np.bool_))
    assert found.log_likelihood == pytest.approx(-3888.5, rel=0.005)  # both are simulated
    assert (np.abs(found.mean - XLOGIT["mean"]) < 1.5 * np.array(XLOGIT["mean_se"])).all()
    assert (np.abs(found.sd - XLOGIT["sd"]) < 2 * np.array(XLOGIT["sd_se"])).all()
    assert found.errors == pytest.approx(np.array([XLOGIT["mean_se"], XLOGIT["sd_se"]]), rel=0.25)


def simulated_answers(terms, anglers, rng):
    """Eight questions of four alternatives each, as in the survey behind Table 3."""
    index = pd.MultiIndex.from_product(
        [range(anglers), range(8), ["trip_a", "trip_b", "other_species", "no_trip"]],
        names=["angler", "question", "alternative"],
    )
    table = index.to_frame(index=False)
    utility = rng.gumbel(size=len(table))
    for term in terms:
        if term.kind == "cost":
            table["cost"] = x = rng.uniform(10, 250, len(table)).round() * (
                table.alternative != "no_trip"
            )
        elif term.kind == "constant":
            x = table.alternative == term.of
        else:
            fish = rng.choice([0, 1, 4, 9, 16], len(table)) * table.alternative.str.startswith(
                "trip"
            )
            table[f"{term.of}_{term.kind.removeprefix('sqrt_')}"], x = fish, np.sqrt(fish)
        utility += x * rng.normal(term.mean, term.sd, anglers)[table.angler]
    best = utility.groupby([table.angler, table.question]).transform("max")
    return table.assign(chosen=(utility == best).astype(int))


def test_table_3_is_recovered_from_simulated_answers(engine, tmp_path):
    terms = engine.fishery.preferences["ME-NY"]
    answers = simulated_answers(terms, 800, np.random.default_rng(0))
    answers.sample(frac=1, random_state=0).to_csv(tmp_path / "answers.csv", index=False)
    table = estimate(read_answers(tmp_path / "answers.csv"), draws=256).table.set_index(
        ["term", "of"]
    )
    assert len(table) == len(terms)
    for term in terms:
        row = table.loc[term.kind, term.of]
        assert row["mean"] == pytest.approx(term.mean, abs=3 * row.mean_se)
        assert row.sd == pytest.approx(term.sd, abs=3 * row.sd_se + 1e-12)
        assert row.mean_se < max(0.05, 0.15 * abs(term.mean))
    first_fish = table.loc["sqrt_kept", "summer_flounder"]
    assert first_fish.willingness_to_pay_usd == pytest.approx(
        0.535 / 0.012, abs=3 * first_fish.willingness_to_pay_se
    )
    assert 1 < first_fish.willingness_to_pay_se < 5


def test_what_is_estimated_goes_straight_into_a_fishery(command, tmp_path):
    out = tmp_path / "preferences.csv"
    printed = command(
        "estimate", DATA / "template/answers.csv", "--out", out, "--draws", 64, "--format", "json"
    )
    files = gathered((DATA / "template").iterdir()) | gathered([out])
    terms = build(read_spec(files, "spec.toml")).fishery.preferences["all"]
    estimated = json.loads(printed.stdout)["preferences"]
    assert [term.mean for term in terms] == pytest.approx([row["mean"] for row in estimated])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda table: table.assign(chosen=1), "row 2: a question needs .* just one chosen"),
        (
            lambda table: table.assign(pike_kept=table.perch_kept),
            "'pike_kept' only ever changes in step",
        ),
        (lambda table: table.assign(cost=-table.cost), "a higher cost is preferred"),
        (lambda table: table.drop(columns="cost"), "there is no column 'cost'"),
        (lambda table: table.head(18), "cannot tell the terms apart"),
        (lambda table: table.head(0), "no rows"),
    ],
)
def test_answers_that_cannot_be_fitted_are_refused_with_the_cause(tmp_path, change, message):
    change(pd.read_csv(DATA / "template/answers.csv")).to_csv(tmp_path / "a.csv", index=False)
    with pytest.raises(rdm.InputError, match=message):
        estimate(read_answers(tmp_path / "a.csv"), draws=32)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda table: table, ""),
        (lambda table: table.rename(columns={"pike_kept": "pike_keep"}), "'pike_keep' is not used"),
        (
            lambda table: table.replace({"no_trip": "c"}).fillna(0),
            "Every alternative is taken as a trip",
        ),
        (
            lambda table: table.assign(cost=table.cost.where(table.index > 0)),
            "row 2: 'cost' is blank",
        ),
    ],
)
def test_answers_that_may_be_misread_get_a_note(tmp_path, change, message):
    change(pd.read_csv(DATA / "template/answers.csv")).to_csv(tmp_path / "a.csv", index=False)
    notes = read_answers(tmp_path / "a.csv").notes
    assert [message in note for note in notes] == ([True] if message else [])


def test_choices_saved_as_decimals_are_the_same_choices(tmp_path):
    clean, saved = DATA / "template" / "answers.csv", tmp_path / "answers.csv"
    pd.read_csv(clean).astype({"chosen": float}).to_csv(saved, index=False)
    one, other = (read_answers(path).rows for path in (clean, saved))
    assert (one.chosen == other.chosen).all()
