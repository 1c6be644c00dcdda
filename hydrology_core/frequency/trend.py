"""Kendall's test for a trend in annual peaks (Bulletin 17C, appendix 4)."""

import math
from collections import Counter
from collections.abc import Mapping
from statistics import NormalDist
from typing import NamedTuple

import numpy as np


class Trend(NamedTuple):
    """`p_value` is two-sided. `slope_cfs` is the median change in a year, of all pairs of years."""

    tau: float
    p_value: float
    slope_cfs: float


def kendall_trend(peaks_cfs: Mapping[int, float]) -> Trend:
    """Test two or more annual peaks for a steady rise or fall.

    It is here because importing scipy.stats takes ten times as long as a fit.

    >>> trend = kendall_trend({1990 + year: 100 + 5 * year for year in range(10)})
    >>> trend.tau, trend.p_value < 0.001, trend.slope_cfs
    (1.0, True, 5.0)
    """
    years, peaks = np.array(list(peaks_cfs.items()), dtype=float).T
    one, other = np.triu_indices(len(years), 1)
    slopes = (peaks[other] - peaks[one]) / (years[other] - years[one])
    score = float(np.sign(slopes).sum())
    whole, *ties = (n * (n - 1) * (2 * n + 5) for n in (len(years), *Counter(peaks).values()))
    z = max(abs(score) - 1, 0) / math.sqrt(max(whole - sum(ties), 1) / 18)
    return Trend(score / len(slopes), 2 * NormalDist().cdf(-z), float(np.median(slopes)))
