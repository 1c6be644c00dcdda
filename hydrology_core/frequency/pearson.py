"""The formulas of Bulletin 17B, one at a time. Logarithms are to base 10."""

import math
from collections.abc import Sequence
from statistics import NormalDist
from typing import NamedTuple

from hydrology_core.errors import HydrologyError

_NO_SKEW = 1e-4


class Moments(NamedTuple):
    mean: float
    std: float
    skew: float


def moments(logs: Sequence[float], weights: Sequence[float] | None = None) -> Moments:
    """Compute the mean, standard deviation and skew. Each value counts as its weight in years."""
    pairs = list(zip(logs, weights or [1.0] * len(logs), strict=True))
    if len(set(logs)) < 3:
        raise HydrologyError("fewer than three different peaks are left to fit a curve to")
    years = sum(weight for _, weight in pairs)
    mean = sum(weight * log for log, weight in pairs) / years
    squares, cubes = (sum(w * (log - mean) ** power for log, w in pairs) for power in (2, 3))
    std = math.sqrt(squares / (years - 1))
    return Moments(mean, std, years * cubes / ((years - 1) * (years - 2) * std**3))


def frequency_factor(exceedance: float, skew: float) -> float:
    """K: the standard Pearson type III deviate, computed and not read from the bulletin's table.

    >>> round(frequency_factor(0.01, 0.0), 3), round(frequency_factor(0.01, 2.0), 3)
    (2.326, 3.605)
    """
    if abs(skew) < _NO_SKEW:
        return -NormalDist().inv_cdf(exceedance)
    from scipy.special import gammainccinv, gammaincinv

    shape = 4 / skew**2
    return float((gammainccinv if skew > 0 else gammaincinv)(shape, exceedance) - shape) * skew / 2


def outlier_factor(count: float) -> float:
    """The 10 % Grubbs-Beck value, by the usual fit to the bulletin's table of 10 to 149 peaks.

    >>> round(outlier_factor(100), 3)
    3.017
    """
    return -0.9043 + 3.345 * math.sqrt(math.log10(count)) - 0.4046 * math.log10(count)


def skew_mse(skew: float, years: float) -> float:
    """The mean square error of a station's skew."""
    size = abs(skew)
    a = -0.33 + 0.08 * size if size <= 0.9 else -0.52 + 0.30 * size
    b = 0.94 - 0.26 * size if size <= 1.5 else 0.55
    return 10 ** (a - b * math.log10(years / 10))


def synthetic_moments(above_base: Moments, share_above: float) -> Moments:
    """The conditional probability adjustment, for years of zero flow and low outliers.

    The peaks above the base are fitted, and their probabilities are scaled by the share of years
    that they stand for. The result is drawn from that curve's 2, 10 and 100-year floods, by a
    formula that holds for skews from -2 to 2.5.
    """
    q2, q10, q100 = (
        above_base.mean + above_base.std * frequency_factor(chance / share_above, above_base.skew)
        for chance in (0.5, 0.1, 0.01)
    )
    skew = -2.50 + 3.12 * (q100 - q10) / (q10 - q2)
    k2, k100 = frequency_factor(0.5, skew), frequency_factor(0.01, skew)
    std = (q100 - q2) / (k100 - k2)
    return Moments(q2 - k2 * std, std, skew)


def limit_factors(factor: float, years: int, confidence: float) -> tuple[float, float]:
    """K at the two ends of a confidence interval, by the approximation to the non-central t."""
    z = NormalDist().inv_cdf((1 + confidence) / 2)
    a, b = 1 - z**2 / (2 * (years - 1)), factor**2 - z**2 / years
    spread = math.sqrt(factor**2 - a * b)
    return (factor - spread) / a, (factor + spread) / a
