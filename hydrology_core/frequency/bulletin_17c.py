"""The sequence of Bulletin 17C: flow intervals, low outliers, expected moments, then the skew."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from hydrology_core.errors import HydrologyError, require_between, require_not_negative
from hydrology_core.frequency import pearson
from hydrology_core.frequency.bulletin_17b import FEWEST_YEARS, MAP_SKEW_MSE
from hydrology_core.frequency.curve import CensoredYears, FittedPeak, FrequencyCurve, Use
from hydrology_core.frequency.expected_moments import Ranges, expected_moments
from hydrology_core.frequency.low_outliers import low_outlier_threshold
from hydrology_core.frequency.plotting_positions import exceedances
from hydrology_core.frequency.uncertainty import FloodErrors, skew_error, skew_information

Flow = float | tuple[float, float]
"""A peak in cfs, or the least and the most that it can have been."""
SkewWeighting = Literal["adjusted", "inverse", "regional"]

_LEAST_LOW_OUTLIER_CFS = 1e-6  # PeakFQ's, which matters where most years are dry
_LONGEST_PERIOD_YR = 25_000


class PerceptionThreshold(NamedTuple):
    """In these water years, any peak from `low_cfs` to `high_cfs` would have been recorded."""

    first_year: int
    last_year: int
    low_cfs: float
    high_cfs: float = math.inf


class _Year(NamedTuple):
    """The range that a year's peak lay in, and the range in which it would have been measured."""

    low: float
    high: float
    seen_from: float
    seen_to: float


@dataclass(frozen=True)
class _ExpectedMomentsCurve(FrequencyCurve):
    _errors: FloodErrors = field(repr=False, compare=False, kw_only=True)

    def _log_limits(self, return_period_yr: float, confidence: float) -> tuple[float, float]:
        return self._errors.limits(1 / return_period_yr, confidence)

    def _log_variance(self, return_period_yr: float) -> float:
        return self._errors.variance(1 / return_period_yr)


def fit_bulletin_17c(
    peaks_cfs: Mapping[int, Flow],
    *,
    regional_skew: float | None = None,
    regional_skew_mse: float = MAP_SKEW_MSE,
    historic_peaks_cfs: Mapping[int, Flow] | None = None,
    thresholds: Sequence[tuple[int, int, float] | tuple[int, int, float, float]] = (),
    low_outlier_threshold_cfs: float | None = None,
    skew_weighting: SkewWeighting = "adjusted",
) -> FrequencyCurve:
    """Fit a log-Pearson type III flood frequency curve by the expected moments algorithm.

    It censors low outliers and years of no flow, uses floods that are known only by a range, and
    weights the skew. It takes one gage's series and gives one curve, so each other number is a
    single value, not an array.

    Source: Bulletin 17C (England and others, 2018), as USGS's PeakFQ 8 applies it. It needs at
    least ten gaged years.

    Args:
        peaks_cfs: The systematic record, as `{water year: cfs}`. A year with no flow is 0. A flow
            interval is a pair, `(low, high)`, which may start at 0 or end at infinity.
        regional_skew: Regional skew of the logarithms, from -3 to 3. It is weighted with the
            station's own by their errors. Without it, the station's is used alone.
        regional_skew_mse: Mean square error of `regional_skew`, at least 0. The default is that of
            Bulletin 17B's national map.
        historic_peaks_cfs: Floods outside the systematic record, in the form of `peaks_cfs`. Each
            needs a threshold for its year.
        thresholds: Perception thresholds, as `(first year, last year, cfs)`: any flood of at least
            that flow would have been recorded, so a year with no peak had a smaller one. A fourth
            number is the largest flow that could be measured. Where two overlap, the later holds.
        low_outlier_threshold_cfs: Peaks under this flow, in cfs, are low outliers. It replaces the
            multiple Grubbs-Beck test.
        skew_weighting: `adjusted` allows for the censored years, as PeakFQ 8 does by default.
            `inverse` does not, as in the bulletin. `regional` takes the regional skew alone.

    Returns:
        The fitted curve.

    Raises:
        HydrologyError: The record is too short, too few of its peaks are known exactly, a number
            is impossible, or a historic peak has no threshold.

    Examples:
        >>> peaks = dict(enumerate([100, 200, 250, 400, 800, 1250, 2500, 4000, 5000, 10_000], 1990))
        >>> round(fit_bulletin_17c(peaks).peak_cfs(2))
        1000
    """
    historic = dict(historic_peaks_cfs or {})
    require_not_negative(regional_skew_mse=regional_skew_mse)
    require_between(-3, 3, regional_skew=regional_skew or 0.0)
    require_not_negative(low_outlier_threshold_cfs=low_outlier_threshold_cfs or 0.0)
    if skew_weighting not in ("adjusted", "inverse", "regional"):
        raise HydrologyError("skew_weighting must be adjusted, inverse or regional")
    record = _record(peaks_cfs, historic, [PerceptionThreshold(*row) for row in thresholds])
    gaged = [own for year, own in record.items() if year not in historic]
    least = _low_threshold(gaged, low_outlier_threshold_cfs)
    years = [_censored_below(own, least) for own in record.values()]
    exact = np.log10([own.low for own in years if own.low == own.high])
    censored = Ranges.counted(_logs(own.low, own.high) for own in years if own.low < own.high)
    perceived = Ranges.counted(_logs(own.seen_from, own.seen_to) for own in years)

    fit = station = expected_moments(exact, censored)
    # Outliers that the test finds are censored because of their values, which the adjustment for
    # fixed thresholds does not describe.
    adjusted = not (least and low_outlier_threshold_cfs is None)
    error = skew_error(station, perceived, adjusted)
    alone = skew_weighting == "regional" or not regional_skew_mse
    if regional_skew is not None:
        share = skew_information(station, perceived) if skew_weighting == "adjusted" else 1.0
        worth = math.inf if alone else share * len(years) * error / regional_skew_mse
        fit = expected_moments(exact, censored, regional_skew, worth)

    def own_weight(trial: pearson.Moments) -> float:
        if regional_skew is None or alone:
            return float(regional_skew is None)
        return regional_skew_mse / (regional_skew_mse + skew_error(trial, perceived, adjusted))

    listed = {year: own for year, own in record.items() if year in peaks_cfs or year in historic}
    peaks, unrecorded, share_above = _plotted(record, listed, historic, least)
    measured = [own.low for own in gaged if 0 < own.low == own.high]
    return _ExpectedMomentsCurve(
        mean_log=fit.mean,
        std_log=fit.std,
        skew=fit.skew,
        record_years=len(listed.keys() - historic.keys()),
        systematic=pearson.moments(np.log10(measured).tolist()),
        station_skew=station.skew,
        station_skew_mse=error,
        low_threshold_cfs=least,
        high_threshold_cfs=math.inf,
        historic_years=len(record) if historic or unrecorded else None,
        historic_weight=1.0,
        share_above_base=share_above,
        peaks=peaks,
        bulletin="17c",
        censored=unrecorded,
        _errors=FloodErrors(fit, perceived, own_weight, regional_skew_mse),
    )


def _record(
    gaged: Mapping[int, Flow], historic: Mapping[int, Flow], thresholds: list[PerceptionThreshold]
) -> dict[int, _Year]:
    """Describe each year of which anything is known."""
    if both := gaged.keys() & historic.keys():
        raise HydrologyError(f"{min(both)} has both a gaged peak and a historic one")
    seen: dict[int, tuple[float, float]] = {}
    for first, last, low, high in thresholds:
        if not (0 <= last - first < _LONGEST_PERIOD_YR and 0 <= low <= high):
            raise HydrologyError(
                f"the threshold of {first} to {last} must have its years, and its flows, in order, "
                f"and cover under {_LONGEST_PERIOD_YR:,} years"
            )
        seen |= dict.fromkeys(range(first, last + 1), (low, high))
    record = {year: _Year(0.0, ends[0], *ends) for year, ends in seen.items() if ends[0] > 0}
    for year, flow in {**gaged, **historic}.items():
        low, high = flow if isinstance(flow, tuple | list) else (flow, flow)
        require_not_negative(**{f"the peak of {year}": low})
        if not low <= high:
            raise HydrologyError(f"the flow interval of {year} must give its lower end first")
        if year in historic and year not in seen:
            raise HydrologyError(f"the historic peak of {year} needs a perception threshold")
        usual = (high if low == 0 else 0.0, low if high == math.inf else math.inf)
        ends = seen.get(year, usual)
        if ends[0] == math.inf and (low, high) != (0, math.inf):
            raise HydrologyError(f"{year} has a peak, so its threshold cannot be infinite")
        record[year] = _Year(low, high, *(ends if ends != (0, math.inf) else usual))
    record = {year: own for year, own in sorted(record.items()) if own[:2] != (0, math.inf)}
    if (count := len(record.keys() & gaged.keys())) < FEWEST_YEARS:
        raise HydrologyError(
            f"Bulletin 17C needs at least {FEWEST_YEARS} years of gaged peaks, not {count}"
        )
    return record


def _low_threshold(gaged: list[_Year], given: float | None) -> float:
    """Find the flow under which peaks are censored. Years of no flow always are."""
    exact = [own.low for own in gaged if own.low == own.high]
    if len({peak for peak in exact if peak}) < 3:
        raise HydrologyError("fewer than three different peaks are left to fit a curve to")
    if given is not None:
        return given or (min(filter(None, exact)) if 0 in exact else 0.0)
    # A range that lies under every measured peak has a known rank, so it is tested too.
    smallest = min(exact)
    return low_outlier_threshold(exact + [y.high for y in gaged if y.low < y.high <= smallest])


def _censored_below(year: _Year, least: float) -> _Year:
    flows = (min(_LEAST_LOW_OUTLIER_CFS, least / 10), least) if year.high < least else year[:2]
    return _Year(*flows, max(year.seen_from, least), max(year.seen_to, least))


def _logs(low: float, high: float) -> tuple[float, float]:
    return math.log10(low) if low else -math.inf, math.log10(high)


def _plotted(
    record: dict[int, _Year], listed: dict[int, _Year], historic: Mapping[int, Flow], least: float
) -> tuple[dict[int, FittedPeak], tuple[CensoredYears, ...], float]:
    """Give the peaks, the years with none, and the chance of exceeding the low threshold."""

    def use(year: int, own: _Year) -> Use:
        if own.high < least:
            return Use.LOW_OUTLIER if own.high else Use.ZERO
        if own.low < own.high:
            return Use.INTERVAL if own.low else Use.BELOW_BASE
        return Use.HISTORIC if year in historic else Use.SYSTEMATIC

    flows = {
        year: own.low if own.high in (own.low, math.inf) else math.sqrt(own.low * own.high)
        for year, own in listed.items()
        if own.low or not own.high
    }
    levels = {year: own.seen_from if year in flows else own.high for year, own in record.items()}
    chances, of_levels = exceedances(flows, levels)
    peaks = {}
    for year, own in listed.items():
        if year not in flows:  # spread over the chances that are left below its threshold
            alike = [y for y in listed if y not in flows and levels[y] == own.high]
            rank = (alike.index(year) + 1) / (len(alike) + 1)
            chances[year] = of_levels[own.high] + (1 - of_levels[own.high]) * rank
        peaks[year] = FittedPeak(flows.get(year, own.high), use(year, own), chances[year])
    unrecorded: dict[float, list[int]] = {}
    for year in record.keys() - listed.keys():
        unrecorded.setdefault(levels[year], []).append(year)
    censored = (CensoredYears(tuple(sorted(y)), q, of_levels[q]) for q, y in unrecorded.items())
    low = [peak for peak in peaks.values() if peak.use in (Use.LOW_OUTLIER, Use.ZERO)]
    gaged = len(listed.keys() - historic.keys())
    return peaks, tuple(sorted(censored)), max(1 - len(low) / gaged, 1 / gaged)
