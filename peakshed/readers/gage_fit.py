"""From a gage's record to its frequency curve: which peaks count, and what is doubtful."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from statistics import median
from typing import Any

from hydrology_core.errors import HydrologyError
from hydrology_core.frequency import FrequencyCurve, fit_bulletin_17b
from hydrology_core.frequency.bulletin_17b import MAP_SKEW_MSE
from hydrology_core.frequency.curve import Use
from peakshed.errors import InputError
from peakshed.model.messages import Message
from peakshed.model.settings.gages import GageSettings
from peakshed.readers.gages import AnnualPeak, Gage, read_gage

_LESS_THAN, _HISTORIC, _GREATER_THAN = "4", "7", "8"
_EXCLUDED = {"3": "came from a dam failure", "O": "was not measured systematically"}
_KEPT = {
    "1": "daily_means",
    "5": "maybe_regulated",
    "6": "regulated",
    "8": "understated_peaks",
    "C": "urbanized",
}


_MOST_TRUNCATED = 0.25
_MOST_HISTORIC = 0.10
_MOST_SKEW_GAP = 0.5


@dataclass(frozen=True, kw_only=True)
class GageFit(Gage):
    """A gage with its curve. `left_out` says why any year of the record is not in the curve."""

    curve: FrequencyCurve
    left_out: dict[int, str]
    historic_start: int | None
    warnings: list[Message]


def fit_gage(source: Any, settings: GageSettings) -> GageFit:
    if settings.regional_skew is None and settings.regional_skew_mse is not None:
        raise InputError(Message("skew_error_alone"))
    gage = read_gage(source)
    left_out = _left_out(gage.peaks, settings)
    used = [peak for peak in gage.peaks if peak.water_year not in left_out]
    flows = {peak.water_year: peak.peak_cfs or 0.0 for peak in used}
    historic = {p.water_year: flows[p.water_year] for p in used if _HISTORIC in p.codes}
    start = settings.historic_start or _historic_start(used)
    mse = settings.regional_skew_mse
    base = max((flows[peak.water_year] for peak in used if _LESS_THAN in peak.codes), default=0)
    try:
        curve = fit_bulletin_17b(
            {year: flow for year, flow in flows.items() if year not in historic},
            regional_skew=settings.regional_skew,
            regional_skew_mse=MAP_SKEW_MSE if mse is None else mse,
            historic_peaks_cfs=historic,
            historic_start=start,
            low_outlier_threshold_cfs=settings.low_outlier_threshold_cfs,
            gage_base_cfs=base,
        )
    except HydrologyError as error:
        why = f" {_why_left_out(left_out)}" if left_out else ""
        raise InputError(f"{gage.name}: {error}.{why}") from None
    warnings = [*gage.notes, *_code_doubts(used), *_fit_doubts(curve, settings, start)]
    if dropped := {year: why for year, why in left_out.items() if year in settings.water_years}:
        warnings.insert(0, _why_left_out(dropped))
    start = start if curve.historic_years else None
    return GageFit(
        **vars(gage), curve=curve, left_out=left_out, historic_start=start, warnings=warnings
    )


def _left_out(peaks: Sequence[AnnualPeak], settings: GageSettings) -> dict[int, str]:
    middle = median([peak.peak_cfs for peak in peaks if peak.peak_cfs is not None] or [0.0])

    def reason(peak: AnnualPeak) -> str:
        if peak.water_year not in settings.water_years:
            return "is outside gage_years"
        if peak.peak_cfs is None:
            return "has no discharge"
        if _HISTORIC in peak.codes and peak.water_year < (settings.historic_start or 0):
            return "is before historic_start"
        # Such a value says little if it is small, but to drop a large one would lower the curve.
        if _GREATER_THAN in peak.codes and peak.peak_cfs < middle:
            return "is only a lower bound"
        return next((_EXCLUDED[code] for code in peak.codes if code in _EXCLUDED), "")

    return {peak.water_year: why for peak in peaks if (why := reason(peak))}


def _historic_start(used: Sequence[AnnualPeak]) -> int | None:
    """Find the start of the period that the file gives for its historic or largest peaks."""
    known = [peak for peak in used if _HISTORIC in peak.codes]
    largest = sorted(used, key=lambda peak: peak.peak_cfs or 0.0)[-1:]
    since = [peak.highest_since for peak in known + largest if peak.highest_since]
    return min([*since, used[0].water_year]) if known or since else None


def _code_doubts(used: Sequence[AnnualPeak]) -> Iterator[Message]:
    for code, doubt in _KEPT.items():
        if years := [peak.water_year for peak in used if code in peak.codes]:
            yield Message(doubt, years=_listed(years), advice=Message("steady_period"))


def _fit_doubts(
    curve: FrequencyCurve, settings: GageSettings, start: int | None
) -> Iterator[Message]:
    def years(*uses: Use) -> list[int]:
        return [year for year, peak in curve.peaks.items() if peak.use in uses]

    if settings.regional_skew is None:
        yield Message("station_skew_alone", skew=curve.skew)
    elif abs(curve.station_skew - settings.regional_skew) > _MOST_SKEW_GAP:
        yield Message("skews_disagree", station=curve.station_skew, regional=settings.regional_skew)
    largest = years(Use.HISTORIC, Use.HIGH_OUTLIER)
    if curve.historic_years:
        if not settings.historic_start:
            yield Message("historic_start_assumed", start=start, years=_listed(largest))
        if len(largest) > max(1, _MOST_HISTORIC * curve.record_years):
            yield Message("many_historic_peaks", count=len(largest))
    elif largest:
        yield Message("high_outliers_kept", years=_listed(largest))
    elif settings.historic_start:
        yield Message("historic_start_unused")
    if truncated := years(Use.ZERO, Use.BELOW_BASE, Use.LOW_OUTLIER):
        if len(truncated) > _MOST_TRUNCATED * curve.record_years:
            yield Message("many_truncated_years", count=len(truncated), total=curve.record_years)
        if not -2 <= curve.station_skew <= 2.5:
            yield Message("skew_beyond_adjustment")


def _why_left_out(left_out: dict[int, str]) -> Message:
    reasons = dict.fromkeys(left_out.values())
    groups = {why: [year for year in left_out if left_out[year] == why] for why in reasons}
    said = (Message("left_out", why=why, years=_listed(years)) for why, years in groups.items())
    return Message("peaks_left_out", groups=tuple(said))


def _listed(years: Iterable[int]) -> str:
    """List some years, with a range for each unbroken run of them.

    >>> _listed([1950, 1951, 1952, 1960])
    '1950-1952, 1960'
    """
    runs: list[list[int]] = []
    for year in sorted(years):
        if runs and year == runs[-1][-1] + 1:
            runs[-1][1:] = [year]
        else:
            runs.append([year])
    return ", ".join("-".join(map(str, run)) for run in runs)
