"""The sampling error of expected moments, and the confidence limits that follow from it.

The method is that of Cohn, Lane and Stedinger (2001) and Bulletin 17C, appendix 7, with the bounds
and the weight of the regional skew that PeakFQ 8 uses. The error depends on what could have been
observed in each year, which its perception thresholds say, and not on what was.
"""

import math
from collections.abc import Callable
from itertools import product

import numpy as np

from hydrology_core.errors import HydrologyError
from hydrology_core.frequency import pearson
from hydrology_core.frequency.censored import expected_powers, partial_moments
from hydrology_core.frequency.expected_moments import Ranges
from hydrology_core.frequency.pearson import Moments
from hydrology_core.model.hydrograph import Floats

# PeakFQ computes errors only for skews of these sizes, and draws a line across smaller ones.
_SMALL_SKEW, _LARGE_SKEW, _LARGEST_SKEW = 0.06324555, 1.41, 1.5
_UNADJUSTED_SKEW = 0.04
_LONGEST_FITTED_YR = 150
_FEWEST_DEGREES = 5.0
_USUAL_CHANCES = (0.95, 0.9, 0.8, 0.5, 0.2, 0.1, 0.04, 0.02, 0.01, 0.005, 0.002)
_NUDGE = 1e-4
_NOTHING_SEEN = (
    "the fit has no confidence limits, since it leaves almost no chance of a peak being recorded. "
    "Check the thresholds"
)
_SIGNS = np.array(list(product((-1.0, 1.0), repeat=3)))


def skew_error(fit: Moments, perceived: Ranges, censoring_counts: bool) -> float:
    """Compute the mean square error of a station's skew.

    It is Bulletin 17B's for so many years. If `censoring_counts`, it is scaled by the error of
    expected moments with these thresholds, over their error with none.
    """
    years = float(perceived.years.sum())
    if not censoring_counts:
        return pearson.skew_mse(fit.skew, years)
    years = min(years, _LONGEST_FITTED_YR)
    whole = Ranges(np.array([-math.inf]), np.array([math.inf]), np.array([years]))

    def error(ranges: Ranges) -> float:
        def at(skew: float) -> float:
            return float(_covariance(fit._replace(skew=skew), ranges)[2, 2])

        if abs(fit.skew) > _SMALL_SKEW:
            return at(fit.skew)
        # PeakFQ carries the line on beyond the positive end, and so do we, to give its skews.
        share = (_SMALL_SKEW - fit.skew) / (2 * _SMALL_SKEW)
        return (1 + share) * at(_SMALL_SKEW) - share * at(-_SMALL_SKEW)

    ours, uncensored = error(perceived), error(whole)
    return pearson.skew_mse(fit.skew, years) * (ours / uncensored if ours > 0 < uncensored else 1)


def skew_information(fit: Moments, perceived: Ranges) -> float:
    """Compute the share of the years that tell of the skew, which is 1 with no censoring.

    A censored year only echoes the last fit's skew. Without this factor on the regional skew's
    years, they would outweigh the gage's more than the two errors warrant.
    """
    if abs(fit.skew) < _UNADJUSTED_SKEW:
        return 1.0
    response = _response(_standardized(perceived, fit), fit.skew)
    return float(np.clip(np.linalg.det(response) / np.linalg.det(response[:2, :2]), 1e-6, None))


class FloodErrors:
    """The errors of a curve's floods, from eight fits that might as well have been found.

    Each of those has eight more about it, which show how the error itself varies with the flood.
    `own_weight` gives the weight of the station's skew in a fit.
    """

    def __init__(
        self,
        fit: Moments,
        perceived: Ranges,
        own_weight: Callable[[Moments], float],
        regional_skew_mse: float,
    ) -> None:
        self._fit, self._perceived = fit, perceived
        self._own_weight, self._regional_mse = own_weight, regional_skew_mse
        self._known: dict[tuple[float, float], tuple[float, float]] = {}
        self._trials = self._make_trials()

    def variance(self, exceedance: float) -> float:
        """Compute the variance of the logarithm of a flood."""
        floods = ((share, _floods(fits, exceedance), w) for share, _, fits, w, _ in self._trials)
        return sum(share * _covary(logs, logs, weights) for share, logs, weights in floods)

    def limits(self, exceedance: float, confidence: float) -> tuple[float, float]:
        """Compute the logarithms of a flood's confidence limits.

        With a short record they can turn back in a tail. As in PeakFQ, they are then held level.
        """
        low, high = sorted((exceedance, 0.5))
        chances = [exceedance, *(usual for usual in _USUAL_CHANCES if low <= usual <= high)]
        lower, upper = zip(
            *(self._own_limits(chance, confidence) for chance in chances), strict=True
        )
        return (max(lower), max(upper)) if exceedance < 0.5 else (min(lower), min(upper))

    def _own_limits(self, exceedance: float, confidence: float) -> tuple[float, float]:
        from scipy.special import stdtrit

        if known := self._known.get((exceedance, confidence)):
            return known
        limits = np.zeros(2)
        for share, centre, fits, weights, around in self._trials:
            logs, errors = _floods(fits, exceedance), np.zeros(len(fits))
            for index, (others, chances) in enumerate(around):
                nearby = _floods(others, exceedance)
                errors[index] = math.sqrt(_covary(nearby, nearby, chances))
            variance = _covary(logs, logs, weights)
            slope = _covary(logs, errors, weights) / variance
            scatter = max(_covary(errors, errors, weights) - slope**2 * variance, 1e-12)
            degrees = max(variance / (2 * scatter), _FEWEST_DEGREES)
            t = stdtrit(degrees, (1 + confidence) / 2) * np.array([-1.0, 1.0])
            flood = _floods(np.array([centre]), exceedance)[0]
            limits += share * (flood + math.sqrt(variance) * t / np.maximum(1 - slope * t, 0.5))
        return self._known.setdefault((exceedance, confidence), (limits.item(0), limits.item(1)))

    def _make_trials(
        self,
    ) -> list[tuple[float, Moments, Floats, Floats, list[tuple[Floats, Floats]]]]:
        fit, shares = self._fit, {self._fit.skew: 1.0}
        if abs(fit.skew) <= _SMALL_SKEW:
            share = (fit.skew + _SMALL_SKEW) / (2 * _SMALL_SKEW)
            shares = {-_SMALL_SKEW: 1 - share, _SMALL_SKEW: share}
        trials = []
        for skew, share in shares.items():
            fits, weights = self._about(centre := fit._replace(skew=skew))
            around = [self._about(Moments(*other)) for other in fits.tolist()]
            trials.append((share, centre, fits, weights, around))
        return trials

    def _about(self, fit: Moments) -> tuple[Floats, Floats]:
        """Give eight fits, and their weights, that scatter about this one as its estimates do."""
        bounded = fit._replace(skew=min(max(fit.skew, -_LARGEST_SKEW), _LARGEST_SKEW))
        own = self._own_weight(bounded)
        covariance = _covariance(bounded, self._perceived) * np.outer([1, 1, own], [1, 1, own])
        covariance[2, 2] += (1 - own) ** 2 * self._regional_mse
        # The variance goes first, so that it alone takes the gamma's nodes and stays positive.
        order = np.ix_([1, 0, 2], [1, 0, 2])
        factor = np.linalg.cholesky(covariance[order] + 1e-10 * np.eye(3) * covariance.trace())
        nodes, weights = _nodes(factor[0, 0])
        variance, mean, skew = factor @ nodes.T
        fits = [fit.mean + fit.std * mean, fit.std * np.sqrt(1 + variance), fit.skew + skew]
        return np.array(fits).T, weights


def _floods(fits: Floats, exceedance: float) -> Floats:
    factors = [pearson.frequency_factor(exceedance, skew) for skew in fits[:, 2].tolist()]
    return np.asarray(fits[:, 0] + fits[:, 1] * factors)


def _covary(one: Floats, other: Floats, weights: Floats) -> float:
    return float(weights @ ((one - weights @ one) * (other - weights @ other)))


def _nodes(variation: float) -> tuple[Floats, Floats]:
    """Two-point quadrature in three standard variables: a gamma, and two normal ones."""
    reach = math.hypot(1, variation)
    nodes = _SIGNS * (reach, 1, 1) + (variation, 0, 0)
    return nodes, (1 - _SIGNS[:, 0] * variation / reach) / 8


def _standardized(ranges: Ranges, fit: Moments) -> Ranges:
    return Ranges(
        (ranges.low - fit.mean) / fit.std, (ranges.high - fit.mean) / fit.std, ranges.years
    )


def _unseen(perceived: Ranges) -> Ranges:
    """Give the ranges below and above those that were perceived."""
    far = np.full(len(perceived.years), math.inf)
    low, high = np.append(-far, perceived.high), np.append(perceived.low, far)
    kept = low < high
    return Ranges(low[kept], high[kept], np.tile(perceived.years, 2)[kept])


def _to_powers(skew: float) -> Floats:
    """The slopes of the mean z, z² and z³ with the mean, the variance and the skew."""
    return np.array([[1.0, 0, 0], [0, 1, 0], [3, 1.5 * skew, 1]])


def _response(perceived: Ranges, skew: float) -> Floats:
    """The same slopes, less the part that only comes back through the censored years."""
    low, high, years = _unseen(perceived)
    if not len(years):
        return _to_powers(skew)
    chance = partial_moments(low, high, skew, 1)[0]
    counts = np.where(chance > 1e-6, chance, 0.0) * years / perceived.years.sum()

    def echo(mean: float, variance: float, more_skew: float) -> Floats:
        std = math.sqrt(1 + variance)
        z = expected_powers((low - mean) / std, (high - mean) / std, skew + more_skew) @ counts
        z = z * (std, std**2, std**3)
        # The terms in the square of the small shift cancel between the two nudges.
        return np.asarray(z + mean * np.array([counts.sum(), 2 * z[0], 3 * z[1]]))

    slopes = [(echo(*nudge) - echo(*-nudge)) / (2 * _NUDGE) for nudge in _NUDGE * np.eye(3)]
    response: Floats = _to_powers(skew) - np.array(slopes).T
    if not np.linalg.cond(response) < 1e8:
        raise HydrologyError(_NOTHING_SEEN)
    return response


def _covariance(fit: Moments, perceived: Ranges) -> Floats:
    """Compute the covariance of the fitted mean, variance and skew, for a variance of 1."""
    skew = math.copysign(min(max(abs(fit.skew), _SMALL_SKEW), _LARGE_SKEW), fit.skew)
    seen = _standardized(perceived, fit)
    unseen, years = _unseen(seen), seen.years.sum()
    # A year gives its own z, z² and z³ if it is seen, and their expected values if not.
    powers = partial_moments(seen.low, seen.high, skew, 6) @ seen.years
    products = np.array([powers[2:5], powers[3:6], powers[4:7]])
    if len(unseen.years):
        chance, *moments = partial_moments(unseen.low, unseen.high, skew, 3)
        products += (
            np.array(moments) * unseen.years / np.maximum(chance, 1e-30) @ np.array(moments).T
        )
    scatter = products / years - np.outer([0, 1, skew], [0, 1, skew])
    gain = _to_powers(skew) @ np.linalg.inv(_response(seen, skew))
    return _central(gain @ scatter @ gain.T / years, fit.skew)


def _central(of_powers: Floats, skew: float) -> Floats:
    """Turn the covariance of the mean z, z² and z³ into that of the mean, variance and skew.

    It is the one whose eight nodes give the first covariance back (Cohn's inverse quadrature).
    With t and u the first two nodes, the variance is 1 + v t and the mean is p t + q u. The
    covariances of z and z² then make p² the root of a cubic, and the skew's terms are linear.
    """
    (s11, s12, s13), (_, s22, s23), (_, _, s33) = of_powers.tolist()
    if not (s11 > 0 and s22 > 0):
        raise HydrologyError(_NOTHING_SEEN)
    roots = np.roots([4, -4 * s11, s22, -(s12**2)])
    square = min(max(roots.real[np.abs(roots.imag) < 1e-9].min(), 0.0), s11)
    p, q = math.copysign(math.sqrt(square), s12), math.sqrt(s11 - square)
    v = math.sqrt(max(s22 - 4 * square * q * q, 1e-12)) / (1 + 2 * square)
    nodes, weights = _nodes(v)
    t, u = nodes[:, 0], nodes[:, 1]
    mean, variance = p * t + q * u, 1 + v * t
    cube = variance**1.5
    terms = np.array([mean, variance + mean**2, skew * cube + 3 * mean * variance + mean**3])
    terms = np.vstack([terms, t * cube, u * cube])
    terms -= (terms @ weights)[:, None]
    paired = terms * weights @ terms.T
    a, b = np.linalg.lstsq(paired[:2, 3:], (s13, s23) - paired[:2, 2], rcond=None)[0]
    left = s33 - weights @ (terms[2] + a * terms[3] + b * terms[4]) ** 2
    c = math.sqrt(max(left, 0.0) / (weights @ cube**2))
    factor = np.array([[p, q, 0], [v, 0, 0], [a, b, c]])
    return factor @ factor.T
