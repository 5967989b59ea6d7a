from benchmarks.demand import TODAY, scenarios
from benchmarks.timing import median_seconds
from rdm.demand.engine import Engine
from rdm.demand.uncertainty.intervals import draw
from rdm.files.fisheries.folders import read_fishery
from rdm.stock.projection import project


def timings():
    engine = Engine(read_fishery("fluke-2019"))
    usual, status_quo = engine.defaults, engine.fishery.rules

    def projected(years, replicates):
        return lambda rules: project(engine, rules, usual, status_quo, years, replicates)

    def drawn(rules):
        return draw(engine, rules, usual)

    cases = scenarios(engine.fishery, 20)
    yield "Five-year central projection, warm", median_seconds(projected(5, 0), cases), 0.1
    yield "100 draws, with their calibration", median_seconds(drawn, [status_quo], False), None
    yield "100 draws, warm", median_seconds(drawn, cases), 0.3
    yield "Ten years x 100 replicates, warm", median_seconds(projected(10, 100), cases[:4]), None

    today = Engine(read_fishery(TODAY))
    given, cases = today.defaults, scenarios(today.fishery, 10)
    central = median_seconds(lambda rules: project(today, rules, given, cases[0], 5, 0), cases)
    yield f"{TODAY}: five-year central projection, warm", central, None
    for label, some in (("with their calibration", cases[:1]), ("warm", cases[1:])):
        seconds = median_seconds(lambda rules: draw(today, rules, given), some, False)
        yield f"  100 draws, {label}", seconds, None

    cod = Engine(read_fishery("cod-haddock-2013"))

    def policies(more_inches):
        against, *others = (
            rules.shift("cod", min_size=more_inches) for rules in cod.fishery.presets.values()
        )
        for rules in others:
            project(cod, rules, cod.defaults, against, 3, 200)

    yield (
        "Cod and haddock: 8 policies x 200 replicates x 3 years, warm",
        median_seconds(policies, range(4)),
        10,
    )
