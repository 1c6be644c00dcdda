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
from peakshed.model.settings.gages import GageSettings
from peakshed.readers.gages import AnnualPeak, read_gage

_LESS_THAN, _HISTORIC, _GREATER_THAN = "4", "7", "8"
_EXCLUDED = {"3": "came from a dam failure", "O": "was not measured systematically"}
_UNNATURAL = "Bulletin 17B assumes natural, unchanging flow; gage_years picks a steady period."
_KEPT = {
    "1": "Daily means, which are lower than peaks, are used",
    "5": "Peaks that regulation or diversion may have affected are used",
    "6": "Regulated or diverted peaks are used",
    "8": "Peaks known to have been larger than stated are used, so the curve may be low",
    "C": "Peaks affected by urbanization or other change are used",
}
_MOST_TRUNCATED = 0.25
_MOST_HISTORIC = 0.10
_MOST_SKEW_GAP = 0.5


@dataclass(frozen=True)
class GageFit:
    """`peaks` is the whole record. `left_out` says why any year of it is not in the curve."""

    site: str
    title: str
    area_mi2: float | None
    curve: FrequencyCurve
    peaks: list[AnnualPeak]
    left_out: dict[int, str]
    historic_start: int | None
    warnings: list[str]


def fit_gage(source: Any, settings: GageSettings) -> GageFit:
    if settings.regional_skew is None and settings.regional_skew_mse is not None:
        raise InputError("regional_skew_mse is given without regional_skew. Give the skew too.")
    gage = read_gage(source)
    left_out = _left_out(gage.peaks, settings)
    used = [peak for peak in gage.peaks if peak.water_year not in left_out]
    flows = {peak.water_year: peak.peak_cfs or 0.0 for peak in used}
    historic = {p.water_year: flows[p.water_year] for p in used if _HISTORIC in p.codes}
    start = settings.historic_start or _historic_start(used)
    mse = settings.regional_skew_mse
    try:
        curve = fit_bulletin_17b(
            {year: flow for year, flow in flows.items() if year not in historic},
            regional_skew=settings.regional_skew,
            regional_skew_mse=MAP_SKEW_MSE if mse is None else mse,
            historic_peaks_cfs=historic,
            historic_start=start,
            low_outlier_threshold_cfs=settings.low_outlier_threshold_cfs,
            gage_base_cfs=max(
                (flows[p.water_year] for p in used if _LESS_THAN in p.codes), default=0
            ),
        )
    except HydrologyError as error:
        why = f" {_told(left_out)}" if left_out else ""
        raise InputError(f"{gage.name}: {error}.{why}") from None
    asked = settings.water_years
    warnings = [*gage.notes, *_code_doubts(used), *_fit_doubts(curve, settings, start)]
    if unasked := {year: why for year, why in left_out.items() if year in asked}:
        warnings.insert(0, _told(unasked))
    start = start if curve.historic_years else None
    return GageFit(
        gage.site, gage.title, gage.area_mi2, curve, gage.peaks, left_out, start, warnings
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
    """As far back as the file itself vouches for its historic peaks, or for its largest."""
    known = [peak for peak in used if _HISTORIC in peak.codes]
    largest = sorted(used, key=lambda peak: peak.peak_cfs or 0.0)[-1:]
    since = [peak.highest_since for peak in known + largest if peak.highest_since]
    return min([*since, used[0].water_year]) if known or since else None


def _code_doubts(used: Sequence[AnnualPeak]) -> Iterator[str]:
    for code, doubt in _KEPT.items():
        if years := [peak.water_year for peak in used if code in peak.codes]:
            advice = f" {_UNNATURAL}" if code in "56C" else ""
            yield f"{doubt} (code {code}: {_listed(years)}).{advice}"


def _fit_doubts(curve: FrequencyCurve, settings: GageSettings, start: int | None) -> Iterator[str]:
    def years(*uses: Use) -> list[int]:
        return [year for year, peak in curve.peaks.items() if peak.use in uses]

    if settings.regional_skew is None:
        yield (
            f"The gage's own skew, {curve.skew:.2f}, is used alone. Bulletin 17B weights it with "
            "the region's: give regional_skew."
        )
    elif abs(curve.station_skew - settings.regional_skew) > _MOST_SKEW_GAP:
        yield (
            f"The gage's skew, {curve.station_skew:.2f}, is far from the region's, "
            f"{settings.regional_skew:g}. Check the record, and that the regional skew applies."
        )
    largest = years(Use.HISTORIC, Use.HIGH_OUTLIER)
    if curve.historic_years:
        if not settings.historic_start:
            yield (
                f"Going by the file, no flood since {start} as large as those of "
                f"{_listed(largest)} is taken to have been missed. Set historic_start if you "
                "know otherwise."
            )
        if len(largest) > max(1, _MOST_HISTORIC * curve.record_years):
            yield (
                f"{len(largest)} peaks are as large as the smallest historic one, so others like "
                "them may well have been missed. A later historic_start leaves it out."
            )
    elif largest:
        yield (
            f"High outliers are kept as ordinary peaks ({_listed(largest)}). If they are known to "
            "be the largest since some earlier year, give it as historic_start."
        )
    elif settings.historic_start:
        yield "historic_start changes nothing: there is no historic peak and no high outlier."
    if truncated := years(Use.ZERO, Use.BELOW_BASE, Use.LOW_OUTLIER):
        if len(truncated) > _MOST_TRUNCATED * curve.record_years:
            yield (
                f"{len(truncated)} of {curve.record_years} years have no flow or a truncated peak. "
                "Bulletin 17B's adjustment is meant for a quarter at most."
            )
        if not -2 <= curve.station_skew <= 2.5:
            yield "The skew is beyond the range of Bulletin 17B's adjustment for truncated years."


def _told(left_out: dict[int, str]) -> str:
    reasons = dict.fromkeys(left_out.values())
    groups = {why: [year for year in left_out if left_out[year] == why] for why in reasons}
    return " ".join(f"A peak that {why} is left out ({_listed(y)})." for why, y in groups.items())


def _listed(years: Iterable[int]) -> str:
    """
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
