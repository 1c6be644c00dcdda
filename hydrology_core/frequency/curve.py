"""A fitted flood frequency curve, with the steps that led to it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

from hydrology_core.errors import HydrologyError, require_between
from hydrology_core.frequency.pearson import Moments, frequency_factor, limit_factors
from hydrology_core.model.arrays import elementwise


class Use(StrEnum):
    """How a peak was treated in the fit."""

    SYSTEMATIC = "systematic"
    HISTORIC = "historic"
    HIGH_OUTLIER = "high outlier"
    LOW_OUTLIER = "low outlier"
    BELOW_BASE = "below base"
    ZERO = "zero"


@dataclass(frozen=True)
class FittedPeak:
    """An annual peak. `exceedance` is its Weibull plotting position, adjusted for history."""

    peak_cfs: float
    use: Use
    exceedance: float


@dataclass(frozen=True)
class FrequencyCurve:
    """A log-Pearson type III flood frequency curve, as `fit_bulletin_17b` gives it.

    log10(cfs) = `mean_log` + K × `std_log`, where K depends on `skew` and the return period.

    Source: Bulletin 17B (1982).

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
        high_threshold_cfs: Gaged peaks of this flow or more, in cfs, are high outliers.
        historic_years: Length of the historic period, in years, or None if none was used.
        historic_weight: Number of years that each ordinary gaged peak stands for.
        share_above_base: Share of the years, up to 1, whose peaks were not truncated.
        peaks: By water year, each peak with its `peak_cfs`, its `use` in the fit, and its plotting
            position, `exceedance`.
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
        if not 1 < return_period_yr < math.inf:
            raise HydrologyError("annual peaks give a flood only for return periods over 1 year")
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
        return self._flow(self.frequency_factor(return_period_yr))

    @elementwise
    def limits_cfs(self, return_period_yr: float, confidence: float = 0.9) -> tuple[float, float]:
        """Compute the confidence limits of a flood. They leave out the error of the skew.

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
        factor = self.frequency_factor(return_period_yr)
        lower, upper = limit_factors(factor, self.record_years, confidence)
        return self._flow(lower), self._flow(upper)

    def _flow(self, factor: float) -> float:
        return 10 ** (self.mean_log + factor * self.std_log)
