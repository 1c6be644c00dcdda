"""The expected moments algorithm (Cohn, Lane and Baier, 1997; Bulletin 17C, appendix 7)."""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from hydrology_core.errors import HydrologyError
from hydrology_core.frequency.censored import expected_powers
from hydrology_core.frequency.pearson import Moments
from hydrology_core.model.hydrograph import Floats

LEAST_SKEW = -1.41
"""Below this, the algorithm can run away when small floods are censored."""
_TOLERANCE = 1e-8
_MOST_STEPS = 10_000
_STEPS_TO_A_LEAP = 6
_RUNAWAY = 30.0


class Ranges(NamedTuple):
    """Ranges of the logarithm of flow, each with the number of years that it applies to."""

    low: Floats
    high: Floats
    years: Floats

    @classmethod
    def counted(cls, ranges: Iterable[tuple[float, float]]) -> "Ranges":
        rows = [(*ends, years) for ends, years in Counter(ranges).items()]
        return cls(*np.reshape(np.array(rows, dtype=float), (-1, 3)).T)


def expected_moments(
    exact: Floats, censored: Ranges, regional_skew: float = 0.0, regional_years: float = 0.0
) -> Moments:
    """Fit the moments of logarithms, of which some are `exact` and the rest known by a range.

    Each censored year counts by its expected moments under the last fit, until the fit settles.
    The regional skew counts as `regional_years` more years, and stands alone if they are infinite.
    """
    if len(set(exact.tolist())) < 3:
        raise HydrologyError("fewer than three different peaks are left to fit a curve to")
    count, years = len(exact), len(exact) + censored.years.sum()
    # Only the exact years are corrected for the size of the sample, as in PeakFQ.
    unbiased = count / (count - 1), count**2 / ((count - 1) * (count - 2))
    own_share = years / (years + regional_years)

    def step(fit: Floats) -> Floats:
        mean, std, skew = fit[0], math.exp(fit[1]), fit[2]
        z = (exact - mean) / std
        ends = (censored.low - mean) / std, (censored.high - mean) / std
        first, second, third = expected_powers(*ends, skew) @ censored.years
        shift, others = (z.sum() + first) / years, years - count
        squares = second - 2 * shift * first + others * shift**2
        cubes = third - 3 * shift * second + 3 * shift**2 * first - others * shift**3
        variance = (unbiased[0] * ((z - shift) ** 2).sum() + squares) / years
        skew = (unbiased[1] * ((z - shift) ** 3).sum() + cubes) / years / variance**1.5
        skew = own_share * skew + (1 - own_share) * regional_skew
        least = LEAST_SKEW if own_share else regional_skew
        return np.array([mean + shift * std, fit[1] + math.log(variance) / 2, max(skew, least)])

    mean, log_std, skew = _settled(step, np.array([exact.mean(), math.log(exact.std()), 0.0]))
    return Moments(float(mean), math.exp(log_std), float(skew))


def _settled(step: Callable[[Floats], Floats], fit: Floats) -> Floats:
    """Repeat a step until it changes nothing.

    With many censored years that takes thousands of steps. So after each few, Newton's method
    leaps ahead, if the steps are converging and the leap brings them nearer.
    """
    for count in range(1, _MOST_STEPS):
        last, fit = fit, step(fit)
        if (change := np.abs(fit - last).max()) < _TOLERANCE:
            return fit
        if not np.abs(fit).max() < _RUNAWAY:
            break
        if count % _STEPS_TO_A_LEAP == 0:
            slopes = np.array([step(last + nudge) - fit for nudge in 1e-5 * np.eye(3)]).T / 1e-5
            if np.abs(np.linalg.eigvals(slopes)).max() < 1:
                move = np.linalg.solve(np.eye(3) - slopes, fit - last)
                leap = last + move * min(1.0, 0.3 / np.abs(move).max())
                if np.abs((landed := step(leap)) - leap).max() < change:
                    fit = landed
    raise HydrologyError(
        "the expected moments do not settle, since too few peaks are known exactly, or the "
        "thresholds contradict them. Check the thresholds, and that of the low outliers"
    )
