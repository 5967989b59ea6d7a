"""Every command that needs the model."""

from rdm.cli import commercial, data, find, limits, loop, scenarios, survey

COMMANDS = [
    scenarios.run,
    scenarios.project,
    find.find,
    survey.survey,
    data.build,
    data.template,
    data.estimate,
    data.catch_rates,
    data.convert,
    limits.limits,
    loop.loop,
    commercial.allocation,
    commercial.market,
    commercial.fleets,
    commercial.crab,
    commercial.rebuild,
    commercial.trawl,
]
