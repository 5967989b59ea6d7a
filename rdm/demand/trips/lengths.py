"""Two ways to make the measured lengths give the share of fish kept that the survey implies."""

from typing import NamedTuple

import numpy as np

from rdm.utils.arrays import Floats, kernel, ratio, shares

# In standard deviations of length. It is an assumption: about as far as the regions' measured means
# lie from one another, so that no place has fish unlike any that were measured.
_FARTHEST_SLIDE = 0.5
_SLIDES = np.linspace(-_FARTHEST_SLIDE, _FARTHEST_SLIDE, 41)


class Adjusted(NamedTuple):
    """The last three fields of a `Catch`."""

    lengths: Floats
    legal_kept: Floats
    short_kept: Floats


class LengthAdjustment:
    """Lengths as a function of the share to be kept. Arrays are by domain, species and length.

    Args:
        lengths: Shares of the catch, as measured.
        legal, short: The part of each length bin that the survey year's rule allows, and the part
            that is a little short of it.
        smooth: Slide the whole distribution a little along the length axis, and make up the rest
            with legal fish released or short fish kept. Otherwise, and for whatever those cannot
            reach, use equation 9, which leaves a step at the size limit.
    """

    def __init__(self, lengths: Floats, legal: Floats, short: Floats, smooth: bool) -> None:
        self._lengths, self._legal, self._short, self._smooth = lengths, legal, short, smooth
        if smooth:
            self._rows = lengths.reshape(-1, lengths.shape[-1])
            self._bins = _spread_in_bins(self._rows)[:, None] * _SLIDES
            self._shares = _legal_after_sliding(
                self._rows, legal.reshape(self._rows.shape), self._bins
            )

    def adjusted(self, wanted: Floats) -> Adjusted:
        """Return a catch of which anglers would keep this share, by domain and species."""
        before, kept, share = self._before_equation_9(wanted)
        above, below = shares(before.lengths * kept), shares(before.lengths * (1 - kept))
        lengths = shares(above * share[..., None] + below * (1 - share[..., None]))
        return before._replace(lengths=lengths)

    def step(self, wanted: Floats) -> Floats:
        """Return equation 9's factor on fish outside the sizes kept, over its factor inside."""
        before, kept, share = self._before_equation_9(wanted)
        inside = (before.lengths * kept).sum(axis=-1)
        return ratio((1 - share) * inside, share * (1 - inside), otherwise=1.0)

    def _before_equation_9(self, wanted: Floats) -> tuple[Adjusted, Floats, Floats]:
        """Return the catch so far, the sizes that equation 9 rescales, and their final share."""
        if not self._smooth:
            as_measured = Adjusted(self._lengths, np.ones_like(wanted), np.zeros_like(wanted))
            return as_measured, self._legal, wanted
        slid = _slide_to(self._rows, self._bins, self._shares, wanted.ravel())
        slid = slid.reshape(self._lengths.shape)
        legal, short = ((slid * part).sum(axis=-1) for part in (self._legal, self._short))
        legal_kept = np.minimum(ratio(wanted, legal, otherwise=1.0), 1.0)
        short_kept = np.clip(ratio(wanted - legal, short), 0.0, 1.0)
        kept = self._legal + self._short
        return Adjusted(slid, legal_kept, short_kept), kept, np.maximum(wanted, legal + short)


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
