"""What is doubtful in a gage's record, and in the curve that is fitted to it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import comb, log10
from statistics import fmean, median, stdev

from hydrology_core.frequency import FrequencyCurve
from hydrology_core.frequency.curve import Use
from hydrology_core.frequency.expected_moments import LEAST_SKEW
from hydrology_core.frequency.trend import Trend
from peakshed.model.messages import Message
from peakshed.readers.gages import codes
from peakshed.readers.gages.records import AnnualPeak
from peakshed.readers.gages.selection import MOST_HISTORIC

_KEPT = {
    "5": "maybe_regulated",
    codes.REGULATED: "regulated",
    codes.GREATER_THAN: "understated_peaks",
    codes.URBANIZED: "urbanized",
    "A": "year_uncertain",
}
_DAILY_MEAN = "1"
_PEAK_TO_DAILY_MEAN = 1.5  # by Fuller's formula, at 100 square miles
_DOUBT = 0.10
_MOST_TRUNCATED = 0.25
_MOST_SKEW_GAP = 0.5
_UNLIKELY = 0.001
_TREND_LEVEL = 0.05
_LEAST_TREND = 0.2  # over the record, so that its end is 10 % from its middle


def code_doubts(used: Sequence[AnnualPeak], curve: FrequencyCurve) -> Iterator[Message]:
    def years(code: str) -> str:
        return listed(peak.water_year for peak in used if code in peak.codes)

    present = dict.fromkeys(code for peak in used for code in peak.codes)
    if _DAILY_MEAN in present:
        matter = _rise_with_true_peaks(used, curve) >= _DOUBT
        yield Message("daily_means" if matter else "few_daily_means", years=years(_DAILY_MEAN))
    for code, doubt in _KEPT.items():
        if code in present and (code, curve.bulletin) != (codes.GREATER_THAN, "17c"):
            yield Message(doubt, years=years(code), advice=Message("steady_period"))
    for code in present:
        if code not in codes.KNOWN:
            yield Message("unknown_peak_code", name=code, years=years(code))


def _rise_with_true_peaks(used: Sequence[AnnualPeak], curve: FrequencyCurve) -> float:
    """Estimate the share by which the 2- or 100-year flood would rise, were daily means peaks."""
    low = years_used_as(curve, Use.ZERO, Use.BELOW_BASE, Use.LOW_OUTLIER)
    daily = {peak.water_year for peak in used if _DAILY_MEAN in peak.codes}
    logs = {p.water_year: log10(p.peak_cfs) for p in used if p.peak_cfs and p.water_year not in low}
    if len(logs) < 2:
        return _PEAK_TO_DAILY_MEAN - 1
    raised = [log + log10(_PEAK_TO_DAILY_MEAN) * (year in daily) for year, log in logs.items()]
    mean, spread = (of(raised) - of(logs.values()) for of in (fmean, stdev))
    return float(10 ** max(mean + curve.frequency_factor(yr) * spread for yr in (2, 100)) - 1)


def trend_doubts(trend: Trend | None, peaks: Mapping[int, float]) -> Iterator[Message]:
    if trend and trend.p_value < _TREND_LEVEL:
        change = trend.slope_cfs * (max(peaks) - min(peaks))
        if change and abs(change) >= _LEAST_TREND * median(peaks.values()):
            yield Message(
                "peaks_rising" if change > 0 else "peaks_falling",
                change_cfs=abs(change),
                first=min(peaks),
                last=max(peaks),
                tau=trend.tau,
                level=max(trend.p_value, 0.001),
                advice=Message("steady_period"),
            )


def skew_doubts(curve: FrequencyCurve, regional_skew: float | None) -> Iterator[Message]:
    if regional_skew is None:
        yield Message("station_skew_alone", skew=curve.skew)
    elif abs(curve.station_skew - regional_skew) > _MOST_SKEW_GAP:
        yield Message("skews_disagree", station=curve.station_skew, regional=regional_skew)
    if curve.bulletin == "17c" and abs(curve.skew - LEAST_SKEW) < 1e-6:
        yield Message("skew_at_its_bound", skew=LEAST_SKEW)


def doubts_of_17b(
    curve: FrequencyCurve, used: Sequence[AnnualPeak], start: int | None, given: bool
) -> Iterator[Message]:
    largest = years_used_as(curve, Use.HISTORIC, Use.HIGH_OUTLIER)
    if curve.historic_years and start is not None:
        if not given:
            yield historic_period(used, start, largest)
        if len(largest) > max(1, MOST_HISTORIC * curve.record_years):
            yield Message("many_historic_peaks", count=len(largest))
    elif largest:
        yield Message("high_outliers_kept", years=listed(largest))
    elif given:
        yield Message("historic_start_unused")
    if truncated := years_used_as(curve, Use.ZERO, Use.BELOW_BASE, Use.LOW_OUTLIER):
        if len(truncated) > _MOST_TRUNCATED * curve.record_years:
            yield Message("many_truncated_years", count=len(truncated), total=curve.record_years)
        if not -2 <= curve.station_skew <= 2.5:
            yield Message("skew_beyond_adjustment")


def threshold_doubts(curve: FrequencyCurve) -> Iterator[Message]:
    """Name a threshold that the gaged years pass far more often than its own years did."""
    measured = (Use.SYSTEMATIC, Use.LOW_OUTLIER, Use.ZERO)
    gaged = [peak.peak_cfs for peak in curve.peaks.values() if peak.use in measured]
    for years, flow, _ in curve.censored:
        passed = sum(peak > flow for peak in gaged)
        every = sum(peak.peak_cfs > flow for peak in curve.peaks.values())
        others = len(years) + every - passed
        # Fisher's exact test: the chance that so many of those floods fell in the gaged years.
        ways = sum(comb(len(gaged), n) * comb(others, every - n) for n in range(passed, every + 1))
        if ways / comb(len(gaged) + others, every) < _UNLIKELY:
            yield Message(
                "threshold_too_low",
                flow_cfs=flow,
                years=listed(years),
                count=passed,
                total=len(gaged),
            )


def historic_period(used: Sequence[AnnualPeak], start: int, largest: Sequence[int]) -> Message:
    """Name the period taken from the file. It is a note if the file states it outright."""
    stated = {peak.water_year for peak in used if peak.highest_since == start}
    historic = {peak.water_year for peak in used if codes.HISTORIC in peak.codes}
    assumed = Message("historic_start_assumed", start=start, years=listed(largest))
    return (
        Message("historic_start_stated", said=assumed) if stated and stated >= historic else assumed
    )


def years_used_as(curve: FrequencyCurve, *uses: Use) -> list[int]:
    return [year for year, peak in curve.peaks.items() if peak.use in uses]


def why_left_out(left_out: Mapping[int, str]) -> Message:
    reasons = dict.fromkeys(left_out.values())
    groups = {why: [year for year in left_out if left_out[year] == why] for why in reasons}
    said = (Message("left_out", why=why, years=listed(years)) for why, years in groups.items())
    return Message("peaks_left_out", groups=tuple(said))


def listed(years: Iterable[int]) -> str:
    """List some years, with a range for each unbroken run of them.

    >>> listed([1950, 1951, 1952, 1960])
    '1950-1952, 1960'
    """
    runs: list[list[int]] = []
    for year in sorted(years):
        if runs and year == runs[-1][-1] + 1:
            runs[-1][1:] = [year]
        else:
            runs.append([year])
    return ", ".join("-".join(map(str, run)) for run in runs)
