"""The fishing rate with the least expected loss (NMFS 1996, Appendix B, section 6.1)."""

import numpy as np
import scipy


def least_loss_rate(
    mean: float, harmonic_mean: float, aversion: float, noise: float = 0.0
) -> float:
    """Minimises equation 6.6: the loss of 6.1, where FMSY has an inverse Gaussian distribution.

    It is never above the mean, which is the rate of the overfishing limit.

    Args:
        mean, harmonic_mean: Of FMSY.
        aversion: Relative risk aversion. 0 is neutral, and 1 gives the harmonic mean.
        noise: The scale s of the stock's own variation.
    """
    cv_squared, power = mean / harmonic_mean - 1, 1 - aversion
    if abs(power) < 1e-6 or cv_squared < 1e-9:
        return harmonic_mean
    shift = power / 2 * noise**2 / (2 * mean)

    def loss(share: float) -> float:
        """The log of the certain yield that is worth as much, with its sign turned."""
        xi = np.sqrt(max(1 + 2 * power * (share - shift) * cv_squared, 1e-300))
        return float(((xi - 1) / cv_squared + np.log(xi)) / power - np.log(share))

    # Past this share of the mean, the loss is infinite.
    edge = shift - 1 / (2 * power * cv_squared)
    low, high = (0.0, min(edge, 1.0)) if power < 0 else (max(edge, 0.0), 1.0)
    if high <= low:
        return 0.0 if power < 0 else mean
    found = scipy.optimize.minimize_scalar(loss, bounds=(low, high), options={"xatol": 1e-10})
    return mean * float(found.x)
