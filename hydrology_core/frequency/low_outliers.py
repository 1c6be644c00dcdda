"""The multiple Grubbs-Beck test (Cohn and others, 2013; Bulletin 17C, appendix 6)."""

import math
from collections.abc import Sequence

import numpy as np

from hydrology_core.errors import HydrologyError
from hydrology_core.frequency import pearson
from hydrology_core.model.hydrograph import Floats

_OUTWARD, _INWARD = 0.005, 0.10
_FEWEST_FLOWING = 6
_NO_FLOW_CFS = 1e-20  # as in PeakFQ
_NODES = 24
_FEW_DEGREES = 20


def low_outlier_threshold(peaks_cfs: Sequence[float]) -> float:
    """Find the smallest peak that is not a potentially influential low flood, or 0 if none is.

    Years of no flow always are. If they are half of the record, the single test is used on the
    others, as in PeakFQ.

    >>> low_outlier_threshold([3, 5, 700, 800, 900, 950, 1000, 1100, 1200, 1400, 1500, 1900])
    700.0
    """
    peaks = np.sort(np.array(peaks_cfs, dtype=float))
    dry = int((peaks == 0).sum())
    if len(peaks) - dry < _FEWEST_FLOWING:
        raise HydrologyError(
            f"the test for low outliers needs {_FEWEST_FLOWING} gaged peaks above 0, "
            f"not {len(peaks) - dry}"
        )
    logs = np.log10(peaks[dry:])
    if dry >= len(peaks) // 2:
        least = logs.mean() - pearson.outlier_factor(len(logs)) * logs.std(ddof=1)
        return float(peaks[dry + (logs < least - 1e-12).sum()])
    chances = p_values(np.log10(np.maximum(peaks, _NO_FLOW_CFS)))
    outward = max(np.flatnonzero(chances < _OUTWARD) + 1, default=0)
    inward = min(np.flatnonzero(chances >= _INWARD), default=len(chances))
    count = max(dry, outward, inward)
    return float(peaks[count]) if peaks[count] > peaks[0] else 0.0


def p_values(logs: Floats) -> Floats:
    """Compute, for each of the lower half of some sorted logarithms, the chance of one so low.

    Each is measured from the mean of the larger ones, in their standard deviations. The chance is
    that of the same rank in a normal sample.
    """
    from scipy.special import betaincinv, ndtr, ndtri

    count = len(logs)
    tested = range(count // 2)
    gaps = [(logs[i] - logs[i + 1 :].mean()) / max(logs[i + 1 :].std(ddof=1), 1e-9) for i in tested]
    rank = np.array(tested)[:, None] + 1.0
    # Average over where that rank may fall in the sample, by Gaussian quadrature.
    nodes, weights = np.polynomial.hermite_e.hermegauss(_NODES)
    kept = np.abs(nodes) < 6
    z = ndtri(betaincinv(rank, count + 1 - rank, ndtr(nodes[kept])))
    chances = _chance_below(np.array(gaps)[:, None], z, count - rank)
    return np.asarray(chances @ weights[kept] / weights.sum())


def _chance_below(gap: Floats, z: Floats, larger: Floats) -> Floats:
    """Compute the chance of so wide a gap, given that the tested value is z.

    The `larger` values are then a normal sample cut off at z. Their variance is taken as gamma,
    and their mean, less its regression on their standard deviation, as normal. That leaves a
    noncentral t.
    """
    from scipy.special import gammaln, nctdtr, ndtr

    mean = np.exp(-z * z / 2) / math.sqrt(2 * math.pi) / ndtr(-z)
    excess = mean - z
    variance = 1 - mean * excess
    third = mean * (excess * (excess + mean) - 1)
    fourth = 3 + mean * (z**3 + 3 * z) - mean**2 * (4 * z * z + 2) + 6 * z * mean**3 - 3 * mean**4
    spread = (fourth - variance**2) / larger + 2 * variance**2 / (larger * (larger - 1))
    shape = variance**2 / spread
    std = np.sqrt(variance / shape) * np.exp(gammaln(shape + 0.5) - gammaln(shape))
    covariance = third / np.sqrt(larger * (larger - 1)) / (2 * std)
    slope = covariance / (variance - std**2)
    residual = np.sqrt(np.maximum(variance / larger - slope * covariance, 1e-6))
    centre, t = (excess - slope * std) / residual, -np.sqrt(variance) * (gap + slope) / residual
    # PeakFQ takes the normal approximation (Abramowitz and Stegun, 26.7.10) where it is close. A
    # p-value near its level then falls as USGS's does, which matters in the bulletin's example 2.
    degrees = 2 * shape
    below = ndtr((t * (1 - 1 / (4 * degrees)) - centre) / np.sqrt(1 + t * t / (2 * degrees)))
    few = degrees <= _FEW_DEGREES
    exact = nctdtr(degrees[few], centre[few], t[few])
    below[few] = np.where(np.isnan(exact), below[few], exact)
    return np.asarray(1 - below)
