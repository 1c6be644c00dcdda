"""The sequence of Bulletin 17B: outliers, historic floods, truncated years, then the skew."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from hydrology_core.errors import (
    HydrologyError,
    require_between,
    require_not_negative,
    require_positive,
)
from hydrology_core.frequency import pearson
from hydrology_core.frequency.curve import FittedPeak, FrequencyCurve, Use

MAP_SKEW_MSE = 0.302
"""Of the bulletin's national map of skew."""
FEWEST_YEARS = 10
_Peaks = Mapping[int, float]
_MODERATE_SKEW = 0.4


@dataclass(frozen=True)
class _Sample:
    """A gage's peaks, with the thresholds that sort them.

    Gaged peaks at or under `base`, or under `low`, are truncated. Those of `high` or more join the
    historic peaks as the largest floods in `period` years. The other gaged peaks are weighted to
    stand for the rest of those years.
    """

    gaged: list[float]
    base: float
    low: float = 0.0
    high: float = math.inf
    historic: tuple[float, ...] = ()
    period: int | None = None

    @property
    def years(self) -> int:
        return self.period or len(self.gaged)

    @property
    def largest(self) -> list[float]:
        return [*self.historic, *(peak for peak in self.gaged if peak >= self.high)]

    @property
    def ordinary(self) -> list[float]:
        return [peak for peak in self.gaged if peak > self.base and self.low <= peak < self.high]

    @property
    def weight(self) -> float:
        return (self.years - len(self.largest)) / sum(peak < self.high for peak in self.gaged)

    @property
    def years_above(self) -> float:
        return len(self.largest) + self.weight * len(self.ordinary)

    def moments(self) -> pearson.Moments:
        largest, ordinary = self.largest, self.ordinary
        if len(ordinary) < 3:
            raise HydrologyError("fewer than three gaged peaks lie between the two thresholds")
        weights = [1.0] * len(largest) + [self.weight] * len(ordinary)
        return pearson.moments([math.log10(peak) for peak in largest + ordinary], weights)

    def threshold(self, side: int) -> float:
        """The Grubbs-Beck threshold for high outliers (`side` 1) or low ones (`side` -1)."""
        mean, std, _ = self.moments()
        return 10 ** (mean + side * pearson.outlier_factor(round(self.years_above)) * std)


def fit_bulletin_17b(
    peaks_cfs: Mapping[int, float],
    *,
    regional_skew: float | None = None,
    regional_skew_mse: float = MAP_SKEW_MSE,
    historic_peaks_cfs: Mapping[int, float] | None = None,
    historic_start: int | None = None,
    low_outlier_threshold_cfs: float | None = None,
    gage_base_cfs: float = 0.0,
) -> FrequencyCurve:
    """Fit a log-Pearson type III flood frequency curve to a gage's annual peaks.

    It tests for outliers, adjusts for historic floods and for years of zero or truncated flow, and
    weights the skew. It takes one gage's series and gives one curve, so each other number is a
    single value, not an array.

    Source: Bulletin 17B (1982). It needs at least ten years, over half of them above the low
    threshold.

    Args:
        peaks_cfs: The systematic record, as `{water year: cfs}`. A year with no flow is 0.
        regional_skew: Regional skew of the logarithms, from -3 to 3. It is weighted with the
            station's own by their errors. Without it, the station's is used alone.
        regional_skew_mse: Mean square error of `regional_skew`, at least 0. The default is that of
            the bulletin's national map.
        historic_peaks_cfs: Floods outside the systematic record, as `{water year: cfs}`. They need
            `historic_start`.
        historic_start: The first water year of a period, ending with the record, in which no flood
            as large as the historic peaks and high outliers was missed.
        low_outlier_threshold_cfs: Peaks under this flow, in cfs, are low outliers. It replaces the
            Grubbs-Beck test.
        gage_base_cfs: The least flow that the gage could record, in cfs. Peaks up to it are
            truncated.

    Returns:
        The fitted curve.

    Raises:
        HydrologyError: The record is too short, too much of it is truncated, a number is
            impossible, or the historic period does not cover the peaks.

    Examples:
        >>> peaks = dict(enumerate([100, 200, 250, 400, 800, 1250, 2500, 4000, 5000, 10_000], 1990))
        >>> round(fit_bulletin_17b(peaks).peak_cfs(2))
        1000
    """
    historic = dict(historic_peaks_cfs or {})
    _check_record(peaks_cfs, historic, historic_start)
    require_not_negative(gage_base_cfs=gage_base_cfs, regional_skew_mse=regional_skew_mse)
    sample = _Sample(list(peaks_cfs.values()), gage_base_cfs)
    _require_majority_above_base(len(sample.ordinary) / len(peaks_cfs))
    systematic = sample.moments()

    # A strong skew points to an outlier on that side, which is dealt with before the other test.
    low = sample.threshold(-1) if low_outlier_threshold_cfs is None else low_outlier_threshold_cfs
    high = (replace(sample, low=low) if systematic.skew < -_MODERATE_SKEW else sample).threshold(1)
    if historic_start is not None and (historic or max(sample.gaged) >= high):
        period = max([*peaks_cfs, *historic]) - historic_start + 1
        smallest = min([high, *historic.values()])
        sample = replace(sample, high=smallest, historic=(*historic.values(),), period=period)
        if systematic.skew > _MODERATE_SKEW and low_outlier_threshold_cfs is None:
            low = sample.threshold(-1)
    sample = replace(sample, low=low)

    station = sample.moments()
    share = 1.0
    if any(peak < low or peak <= gage_base_cfs for peak in sample.gaged):
        _require_majority_above_base(share := sample.years_above / sample.years)
        station = pearson.synthetic_moments(station, share)
    skew, error = station.skew, pearson.skew_mse(station.skew, sample.years)
    if regional_skew is not None:
        require_between(-3, 3, regional_skew=regional_skew)
        skew = (regional_skew_mse * skew + error * regional_skew) / (regional_skew_mse + error)
    return FrequencyCurve(
        mean_log=station.mean,
        std_log=station.std,
        skew=skew,
        record_years=len(peaks_cfs),
        systematic=systematic,
        station_skew=station.skew,
        station_skew_mse=error,
        low_threshold_cfs=low,
        high_threshold_cfs=min(high, sample.high),
        historic_years=sample.period,
        historic_weight=sample.weight,
        share_above_base=share,
        peaks=_fitted_peaks(sample, peaks_cfs, historic, min(high, sample.high)),
    )


def _check_record(gaged: _Peaks, historic: _Peaks, start: int | None) -> None:
    if len(gaged) < FEWEST_YEARS:
        raise HydrologyError(
            f"Bulletin 17B needs at least {FEWEST_YEARS} years of gaged peaks, not {len(gaged)}"
        )
    require_not_negative(**{f"the peak of {year}": peak for year, peak in gaged.items()})
    require_positive(**{f"the peak of {year}": peak for year, peak in historic.items()})
    if both := gaged.keys() & historic.keys():
        raise HydrologyError(f"{min(both)} has both a gaged peak and a historic one")
    first = min([*gaged, *historic])
    if (start is None and historic) or (start is not None and start > first):
        raise HydrologyError(f"historic_start must be a year no later than the first peak, {first}")


def _require_majority_above_base(share_above: float) -> None:
    if share_above <= 0.5:
        raise HydrologyError(
            "half of the years or more have no flow, or a peak under the low threshold, and "
            "Bulletin 17B cannot be applied to such a record"
        )


def _fitted_peaks(
    sample: _Sample, gaged: _Peaks, historic: _Peaks, high: float
) -> dict[int, FittedPeak]:
    """Give each peak its use in the fit and its plotting position."""

    def use(year: int, peak: float) -> Use:
        if year in historic:
            return Use.HISTORIC
        if peak <= sample.base:
            return Use.BELOW_BASE if peak else Use.ZERO
        if peak < sample.low:
            return Use.LOW_OUTLIER
        return Use.HIGH_OUTLIER if peak >= high else Use.SYSTEMATIC

    weight, largest = sample.weight, len(sample.largest)
    ranked = sorted({**gaged, **historic}.items(), key=lambda item: (-item[1], item[0]))
    peaks = {}
    for rank, (year, peak) in enumerate(ranked, 1):
        order = rank if rank <= largest else weight * rank - (weight - 1) * (largest + 0.5)
        peaks[year] = FittedPeak(peak, use(year, peak), order / (sample.years + 1))
    return dict(sorted(peaks.items()))
