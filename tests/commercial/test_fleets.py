import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

import rdm
from rdm.commercial import effort
from rdm.commercial.effort import Week, nash, sole_owner

BASE = {"catchability": 0.00025, "days": 70, "cost": [100, 150, 200]}
# The dissertation's days in the season, by fleet and area, for each change to the second fleet.
PUBLISHED = {
    "Table 3.2": (
        {},
        {
            "gravity": [[1239.335, 1213.315, 1187.35]] * 2,
            "sequential": [[1290, 1210, 1140]] * 2,
            "sole_owner": [[1288.949, 1212.373, 1138.679], [1288.906, 1212.416, 1138.679]],
            "nash": [[1289.178, 1212.385, 1138.437], [1288.841, 1212.397, 1138.762]],
        },
    ),
    "Table 3.3": (
        {"catchability": 0.0003},
        {
            "gravity": [[1240.581, 1213.315, 1186.105], [1234.414, 1213.315, 1192.272]],
            "sequential": [[2780, 860, 0], [30, 1500, 2110]],
            "sole_owner": [[2785.378, 853.7504, 0.871], [29.698, 1503.876, 2106.426]],
            "nash": [[2201.237, 1179.765, 258.998], [512.06, 1239.001, 1888.939]],
        },
    ),
    "Table 3.4": (
        {"cost": [200, 400, 600]},
        {
            "gravity": [[1225.705, 1213.192, 1201.103], [1346.724, 1213.163, 1080.113]],
            "sequential": [[40, 1480, 2120], [2850, 790, 0]],
            "sole_owner": [[34.012, 1481.683, 2124.305], [2855.571, 784.429, 0]],
            "nash": [[51.463, 1464.575, 2123.962], [2830.797, 809.203, 0]],
        },
    ),
}
DAYS_ALLOWED = {"gravity": 0.002, "sequential": 1e-6, "nash": 0.25, "sole_owner": 0.95}


def grounds(second=(), **changes):
    return {"stock": [60000] * 3, "price": 200, "fleets": [BASE, BASE | dict(second)], **changes}


@pytest.mark.parametrize("table", PUBLISHED)
def test_each_method_gives_the_published_days(table):
    second, published = PUBLISHED[table]
    found = rdm.fleets(grounds(second)).to_dict()
    for method, days in published.items():
        assert found[method]["effort"] == pytest.approx(np.array(days), abs=DAYS_ALLOWED[method])


def random_week(seed):
    """From lightly fished grounds to ones that a week would empty, some of which do not pay."""
    rng = np.random.default_rng(seed)
    fleets, areas = rng.integers(1, 6, 2)
    stock, catchability = (
        10 ** rng.uniform(4, 8) * rng.uniform(0.1, 1, areas),
        10 ** rng.uniform(-5.5, -2),
    )
    return Week(
        stock_usd=stock,
        natural_mortality=rng.choice([0, 0.004, 0.1]),
        catchability=catchability * rng.uniform(0.3, 3, fleets),
        days=rng.choice([0, 7, 70, 700], fleets, p=[0.1, 0.3, 0.3, 0.3]).astype(float),
        cost_usd=catchability
        * stock.mean()
        * rng.uniform(0, 1.2, (fleets, areas))
        * rng.choice([0, 0.1, 1]),
    )


def profit(week, days):
    """Baranov's equation, written afresh."""
    own = week.catchability[:, None] * days
    total = np.maximum(week.natural_mortality + own.sum(axis=0), 1e-300)
    return (week.stock_usd * own / total * -np.expm1(-total) - week.cost_usd * days).sum(axis=1)


def best_reply(week, days, fleet, counted):
    """The most profit for the `counted` fleets that a general solver finds by moving one fleet."""
    scale = week.stock_usd.max() * min(week.catchability[fleet] * week.days[fleet], 1)

    def loss(shares):
        moved = days.copy()
        moved[fleet] = shares / max(shares.sum(), 1) * week.days[fleet]
        return -profit(week, moved)[counted].sum() / scale

    areas = days.shape[1]
    found = optimize.minimize(
        loss,
        np.full(areas, 0.5 / areas),
        bounds=[(0, 1)] * areas,
        constraints=optimize.LinearConstraint(np.ones(areas), ub=1),
        method="SLSQP",
        options={"ftol": 1e-12},
    )
    return -found.fun * scale, scale


@given(st.integers(0, 10**6))
def test_no_fleet_gains_by_moving_from_the_nash_solution_nor_does_a_sole_owner(seed):
    week = random_week(seed)
    for solve in (nash, sole_owner):
        days = solve(week)
        assert (days >= 0).all()
        assert (days.sum(axis=1) <= week.days * (1 + 1e-6)).all()
        for fleet in np.flatnonzero(week.days):
            counted = [fleet] if solve is nash else slice(None)
            best, scale = best_reply(week, days, fleet, counted)
            assert best <= profit(week, days)[counted].sum() + 1e-4 * scale
    assert profit(week, sole_owner(week)).sum() >= profit(week, nash(week)).sum() * (1 - 1e-5)


def test_a_closed_ground_is_not_fished_and_its_days_go_to_the_others():
    found = rdm.fleets(grounds(closed=[1], weeks=4)).to_dict()
    for method in DAYS_ALLOWED:
        days = np.array(found[method]["effort"])
        assert days[:, 0].tolist() == [0, 0]
        assert days.sum(axis=1) == pytest.approx([280, 280])


def test_fleets_stay_in_port_where_nothing_pays_and_it_is_said():
    found = rdm.fleets(grounds(price=1, weeks=2))
    assert not found.table().days.any()
    assert "stays in port" in found.warnings[0]


def test_a_solver_that_does_not_converge_says_so(monkeypatch):
    monkeypatch.setattr(effort, "_SETTLED", 0.0)
    monkeypatch.setattr(effort, "_MOST_ROUNDS", 2)
    with pytest.raises(rdm.InputError, match="did not converge"):
        rdm.fleets(grounds())
