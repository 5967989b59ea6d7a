"""The cautions and notes on a comparison, which the page and every export all take from here."""

from rdm.fishery.plausibility import plausibility_warnings
from rdm.scenarios.in_words import settings_in_words
from rdm.search.comparison import Comparison
from rdm.stock.in_words import status_in_words
from rdm.stock.projection import stock_cautions
from rdm.utils.formatting import listed, quantity

_ESTIMATES = (
    "These are a model’s estimates, not NOAA’s official figures. Trust the differences between "
    "options more than any one of their totals."
)


def cautions(compared: Comparison) -> dict[str, list[str]]:
    """Return each caution's text, with the names of the options that it holds for.

    A caution on the fishery's data, on a stock or on an assumption holds for all, and has no names.
    """
    fishery = compared.fishery
    found: dict[str, list[str]] = {}
    for at, (name, result) in enumerate(zip(compared.names, compared.results, strict=True)):
        of_stocks = [t for each in compared.species for t in compared.stock_warnings(at, each)]
        for text in dict.fromkeys([*result.warnings, *of_stocks]):
            found.setdefault(text, []).append(name)
    changed = settings_in_words(fishery, compared.assumptions)
    general = [
        *(text for species in compared.species for text in stock_cautions(fishery, species)),
        *plausibility_warnings(fishery),
        *(f"Changed assumption: {what}: {value}." for what, value in changed),
    ]
    return found | {text: [] for text in general}


def main_caution(compared: Comparison) -> str:
    """Word the kind of caution that the most options run into, or else a general one."""
    by_kind: dict[str, dict[str, str]] = {}
    for name, result in zip(compared.names, compared.results, strict=True):
        for kind, text in result.cautions:
            by_kind.setdefault(kind, {}).setdefault(name, text)
    if not by_kind:
        return _ESTIMATES
    (name, text), *others = max(by_kind.values(), key=len).items()
    also = f" The like holds for {listed([other for other, _ in others])}." if others else ""
    return f"{name}: {text}{also}"


def notes(compared: Comparison) -> list[str]:
    """List what the figures rest on: the limits, the stocks, any presets and the fishery."""
    fishery, every = compared.fishery, [option.rules for option in compared.options]
    on_limits = [
        f"{fishery.label('species', limit.species)}, {limit.label}: "
        f"{quantity(limit.pounds, 'lb')} of {limit.measure}. Source: {limit.source.rstrip('.')}."
        for limit in compared.limits
        if limit.species in compared.species
    ]
    statuses = [status_in_words(fishery, each) for each in compared.species]
    on_stocks = [
        f"{fishery.label('species', stock.species)} stock. {stock.note}"
        for stock in fishery.about.stocks
        if stock.note and stock.species in compared.species
    ]
    on_presets = [
        f"{preset.label}: {preset.note}"
        for preset in fishery.about.presets
        if preset.note and fishery.presets[preset.name] in every
    ]
    said = [*on_limits, *statuses, *on_stocks, *on_presets, fishery.notice, _ESTIMATES]
    return list(filter(None, said))
