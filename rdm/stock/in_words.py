"""What is known of a stock, as people read it."""

import math

from rdm.fishery.fishery import Fishery
from rdm.fishery.stock import Biology
from rdm.stock.survival import RECENT_YEARS, fit_survival
from rdm.utils.formatting import quantity


def status_in_words(fishery: Fishery, species: str) -> str:
    """Describe what the latest assessment found, or return "" if the fishery does not say."""
    status = next((each for each in fishery.about.statuses if each.species == species), None)
    if status is None:
        return ""
    overfished = "overfished" if status.ssb_mt < status.ssb_msy_mt / 2 else "not overfished"
    overfishing = ""
    if status.f is not None:
        overfishing = ", with overfishing" if status.f > status.f_msy else ", with no overfishing"
    return (
        f"{fishery.label('species', species)} in {status.year}: "
        f"{quantity(status.ssb_mt, 'mt')} of spawners, {status.ssb_mt / status.ssb_msy_mt:.0%} of "
        f"the target; {overfished}{overfishing} ({status.source})."
    )


def survival_in_words(biology: Biology | None) -> str:
    """Describe a stock's recent survival, or return "" if its survival does not vary."""
    if not (biology and biology.survival):
        return ""
    gain, last = math.expm1(fit_survival(biology.survival).recent), max(biology.survival)
    return (
        f"From {last - RECENT_YEARS + 1} to {last}, each year began with about {abs(gain):.0%} "
        f"{'more' if gain > 0 else 'fewer'} fish than normal survival would have left."
    )


def why_not_projected(fishery: Fishery, species: str) -> str:
    """Explain why a species cannot be projected."""
    about = fishery.about.species[fishery.species.index(species)]
    reason = about.not_projected or "This fishery has no stock data for it."
    return f"{about.label} cannot be projected. {reason}"
