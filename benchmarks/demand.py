import rdm
from benchmarks.timing import median_seconds
from rdm.demand.engine import Engine
from rdm.files.fisheries.folders import read_fishery
from tests.fish_by_fish import simulate

TODAY = "mid-atlantic-2025"


def scenarios(fishery, count):
    """Rules that change in every state, each time differently."""
    shifts = [{"min_size": (n % 9 - 4) / 2, "close": -1 - n} for n in range(count + 1)]
    return [fishery.rules.shift("summer_flounder", **shift) for shift in shifts]


def timings():
    engine = Engine(read_fishery("fluke-2019"))
    cases = scenarios(engine.fishery, 100)
    yield "fluke-2019: a change in every state", median_seconds(engine.run, cases), 0.003

    def fish_by_fish(rules):
        return simulate(engine.baseline(), rules, occasions=1000, with_benefit=False)

    label = "  fish by fish: 1,000 occasions x 10 draws a state and half-month"
    yield label, median_seconds(fish_by_fish, cases[:3], warm=False), None
    yield "  loading and calibrating, compiled", median_seconds(rdm.load, ["fluke-2019"] * 6), 2

    today = Engine(read_fishery(TODAY))
    yield (
        f"{TODAY}: a change in every state",
        median_seconds(today.run, scenarios(today.fishery, 100)),
        0.01,
    )
    in_one_state = [
        today.fishery.rules.shift("black_sea_bass", area=area, min_size=n / 4, close=-n)
        for n in range(1, 12)
        for area in today.fishery.areas
    ]
    today.run()
    yield "  a change in one state", median_seconds(today.run, in_one_state), 0.001
    yield "  loading and calibrating, compiled", median_seconds(rdm.load, [TODAY] * 6), 2
