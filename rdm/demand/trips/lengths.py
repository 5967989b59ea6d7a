"""Two ways to give the measured lengths the share of legal fish that the survey implies."""

import numpy as np

from rdm.utils.arrays import Floats, kernel, ratio, shares

_FARTHEST_SLIDE = 2.0  # standard deviations of length
_SLIDES = np.linspace(-_FARTHEST_SLIDE, _FARTHEST_SLIDE, 161)


class LengthAdjustment:
    """Lengths as a function of the share that is legal. Arrays are by domain, species and length.

    Args:
        lengths: Shares of the catch, as measured.
        legal: The part of each length bin that the survey year's rule allows.
        smooth: Slide the whole distribution along the length axis. Otherwise, and for whatever
            sliding cannot reach, use equation 9, which leaves a step at the size limit.
    """

    def __init__(self, lengths: Floats, legal: Floats, smooth: bool) -> None:
        self._lengths, self._legal, self._smooth = lengths, legal, smooth
        if smooth:
            self._rows = lengths.reshape(-1, lengths.shape[-1])
            self._bins = _spread_in_bins(self._rows)[:, None] * _SLIDES
            self._shares = _legal_after_sliding(
                self._rows, legal.reshape(self._rows.shape), self._bins
            )

    def lengths(self, legal_share: Floats) -> Floats:
        """Return shares at length for a legal share by domain and species (equation 9)."""
        slid = self._slid(legal_share)
        above, below = shares(slid * self._legal), shares(slid * (1 - self._legal))
        return shares(above * legal_share[..., None] + below * (1 - legal_share[..., None]))

    def step(self, legal_share: Floats) -> Floats:
        """Return equation 9's factor on fish outside the legal sizes, over its factor inside."""
        before = (self._slid(legal_share) * self._legal).sum(axis=-1)
        return ratio((1 - legal_share) * before, legal_share * (1 - before), otherwise=1.0)

    def _slid(self, legal_share: Floats) -> Floats:
        if not self._smooth:
            return self._lengths
        slid = _slide_to(self._rows, self._bins, self._shares, legal_share.ravel())
        return slid.reshape(self._lengths.shape)


def _spread_in_bins(lengths: Floats) -> Floats:
    """Return the standard deviation of length, in bins, from shares along the last axis."""
    bins = np.arange(lengths.shape[-1])
    return np.asarray(np.sqrt(np.maximum(lengths @ bins**2 - (lengths @ bins) ** 2, 0.0)))


@kernel
def _slide(lengths: Floats, bins: float, out: Floats) -> None:
    """Write the lengths to `out`, moved up by some bins. Fish that leave the grid are dropped."""
    whole = int(np.floor(bins))
    part, total = bins - whole, 0.0
    for at in range(lengths.size):
        out[at] = 0.0
        if 0 <= at - whole < lengths.size:
            out[at] += (1 - part) * lengths[at - whole]
        if 0 <= at - whole - 1 < lengths.size:
            out[at] += part * lengths[at - whole - 1]
        total += out[at]
    if total > 0:
        out /= total


@kernel
def _legal_after_sliding(lengths: Floats, legal: Floats, bins: Floats) -> Floats:
    out, slid = np.zeros(bins.shape), np.empty(lengths.shape[1])
    for row, slide in np.ndindex(bins.shape):
        _slide(lengths[row], float(bins[row, slide]), slid)
        for at in range(slid.size):
            out[row, slide] += slid[at] * legal[row, at]
    return out


@kernel
def _slide_to(lengths: Floats, bins: Floats, legal_shares: Floats, wanted: Floats) -> Floats:
    """Slide each row to its wanted legal share, short of the peak that a maximum size makes."""
    out = lengths.copy()
    for row in range(len(lengths)):
        curve = legal_shares[row]
        if curve.max() - curve.min() > 1e-9:  # or else the rule has no size to slide past
            end = curve.argmax() + 1
            _slide(lengths[row], np.interp(wanted[row], curve[:end], bins[row, :end]), out[row])
    return out
