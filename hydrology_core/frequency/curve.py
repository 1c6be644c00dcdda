"""A fitted flood frequency curve, with the steps that led to it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from statistics import NormalDist
from typing import Literal, NamedTuple

from hydrology_core.errors import HydrologyError, require_between
from hydrology_core.frequency.pearson import Moments, frequency_factor, limit_factors
from hydrology_core.model.arrays import elementwise

Bulletin = Literal["17b", "17c"]
Z_OF_LIMITS = NormalDist().inv_cdf(0.95)
"""The normal deviate of the 90 % confidence limits."""


class Use(StrEnum):
    """How a peak was treated in the fit."""

    SYSTEMATIC = "systematic"
    HISTORIC = "historic"
    HIGH_OUTLIER = "high outlier"
    LOW_OUTLIER = "low outlier"
    BELOW_BASE = "below base"
    ZERO = "zero"
    INTERVAL = "interval"


@dataclass(frozen=True)
class FittedPeak:
    """An annual peak. `exceedance` is its plotting position, adjusted for history."""

    peak_cfs: float
    use: Use
    exceedance: float


class CensoredYears(NamedTuple):
    """Years with no recorded peak, which were below a threshold of some `exceedance`."""

    years: tuple[int, ...]
    threshold_cfs: float
    exceedance: float


@dataclass(frozen=True)
class FrequencyCurve:
    """A log-Pearson type III flood frequency curve, from `fit_bulletin_17b` or `fit_bulletin_17c`.

    log10(cfs) = `mean_log` + K × `std_log`, where K depends on `skew` and the return period.

    Source: Bulletin 17B (1982), or Bulletin 17C (2018).

    Attributes:
        mean_log: Mean of the base-10 logarithms of the peaks in cfs, after all adjustments.
        std_log: Their standard deviation, after all adjustments.
        skew: The skew that the curve uses: weighted, if a regional skew was given.
        record_years: Number of years in the systematic record.
        systematic: The `mean`, `std` and `skew` of the logarithms of the gaged peaks above the gage
            base, before any adjustment.
        station_skew: The skew after the adjustments, and before its weighting with the region's.
        station_skew_mse: Mean square error of `station_skew`.
        low_threshold_cfs: Peaks under this flow, in cfs, are low outliers.
        high_threshold_cfs: Gaged peaks of this flow or more, in cfs, are high outliers. Bulletin
            17C has none, so there it is infinite.
        historic_years: Length of the historic period, in years, or None if none was used.
        historic_weight: Number of years that each ordinary gaged peak stands for.
        share_above_base: Share of the years, up to 1, whose peaks were not truncated.
        peaks: By water year, each peak with its `peak_cfs`, its `use` in the fit, and its plotting
            position, `exceedance`.
        bulletin: The procedure, `17b` or `17c`.
        censored: Under Bulletin 17C, the `years` that have no peak and were below each
            `threshold_cfs`, with its plotting position, `exceedance`.
    """

    mean_log: float
    std_log: float
    skew: float
    record_years: int
    systematic: Moments
    station_skew: float
    station_skew_mse: float
    low_threshold_cfs: float
    high_threshold_cfs: float
    historic_years: int | None
    historic_weight: float
    share_above_base: float
    peaks: Mapping[int, FittedPeak]
    bulletin: Bulletin = "17b"
    censored: tuple[CensoredYears, ...] = ()

    @elementwise
    def frequency_factor(self, return_period_yr: float) -> float:
        """Compute K, the standard Pearson type III deviate for this curve's skew.

        Args:
            return_period_yr: Return period, in years, above 1.

        Returns:
            K, in standard deviations above the mean. An array if any argument is one.

        Raises:
            HydrologyError: An argument is outside the values given above, or is not finite.
        """
        _require_over_one_year(return_period_yr)
        return frequency_factor(1 / return_period_yr, self.skew)

    @elementwise
    def peak_cfs(self, return_period_yr: float) -> float:
        """Compute the flood of a return period.

        Args:
            return_period_yr: Return period, in years, above 1.

        Returns:
            The peak flow, in cfs. An array if any argument is one.

        Raises:
            HydrologyError: An argument is outside the values given above, or is not finite.
        """
        return 10 ** (self.mean_log + self.frequency_factor(return_period_yr) * self.std_log)

    @elementwise
    def limits_cfs(self, return_period_yr: float, confidence: float = 0.9) -> tuple[float, float]:
        """Compute the confidence limits of a flood. Bulletin 17B's leave out the skew's error.

        Args:
            return_period_yr: Return period, in years, above 1.
            confidence: Probability that the interval holds the true flood, from 0.5 to 0.999. The
                default gives the 5 % and 95 % limits.

        Returns:
            The lower and the upper limit, in cfs. If any argument is an array, they are the two
            rows of an array, and unpack in the same way.

        Raises:
            HydrologyError: An argument is outside the values given above, or is not finite.
        """
        require_between(0.5, 0.999, confidence=confidence)
        _require_over_one_year(return_period_yr)
        lower, upper = self._log_limits(return_period_yr, confidence)
        return 10**lower, 10 ** min(upper, 300)

    @elementwise
    def variance_log(self, return_period_yr: float) -> float:
        """Compute the variance of the base-10 logarithm of a flood, by which it may be weighted.

        Args:
            return_period_yr: Return period, in years, above 1.

        Returns:
            The variance. Bulletin 17B gives none, so there it is the one that its limits imply.
            An array if any argument is one.

        Raises:
            HydrologyError: An argument is outside the values given above, or is not finite.
        """
        _require_over_one_year(return_period_yr)
        return self._log_variance(return_period_yr)

    def _log_limits(self, return_period_yr: float, confidence: float) -> tuple[float, float]:
        factor = self.frequency_factor(return_period_yr)
        lower, upper = limit_factors(factor, self.record_years, confidence)
        return self.mean_log + lower * self.std_log, self.mean_log + upper * self.std_log

    def _log_variance(self, return_period_yr: float) -> float:
        lower, upper = self._log_limits(return_period_yr, 0.9)
        return ((upper - lower) / (2 * Z_OF_LIMITS)) ** 2


def _require_over_one_year(return_period_yr: float) -> None:
    if not 1 < return_period_yr < math.inf:
        raise HydrologyError("annual peaks give a flood only for return periods over 1 year")
