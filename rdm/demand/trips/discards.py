"""The share of released fish that die."""

import numpy as np

from rdm.fishery.fishery import Fishery
from rdm.regulations.rules import Rules, own_discard_mortality
from rdm.scenarios.assumptions import Assumptions
from rdm.utils.arrays import Floats, ratio


def discard_mortality(fishery: Fishery, assumptions: Assumptions, rules: Rules) -> Floats:
    """By stratum, month, species and length. The month's and the length's axis may have a size of one.

    The rules' own figure holds where they have one, and elsewhere the assumed one. Where the share
    differs by size or month, all of its values move toward 0 or toward 1 together, so that their
    mean moves as that figure does.
    """
    level = assumptions.array("discard_mortality")[None].repeat(len(fishery.places), axis=0)
    if own := own_discard_mortality(rules):
        for stratum, places in enumerate(fishery.places):
            level[stratum] = [own.get(*pair) for pair in zip(places, level[stratum], strict=True)]
    level, pattern = level[:, None, :, None], fishery.discard_mortality
    if pattern.size == len(fishery.species):
        return level
    usual = np.array([species.discard_mortality for species in fishery.about.species])[:, None]
    lower = pattern * ratio(level, usual, otherwise=1.0)
    return np.where(level <= usual, lower, 1 - (1 - pattern) * ratio(1 - level, 1 - usual))
