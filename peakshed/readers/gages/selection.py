"""Which of a gage's peaks count in its fit, and what is known of the years that have none."""

import math
from collections.abc import Container, Sequence
from dataclasses import replace
from statistics import median

from hydrology_core.frequency.bulletin_17c import Flow, PerceptionThreshold
from hydrology_core.frequency.curve import Bulletin
from peakshed.model.settings.gages import GageSettings
from peakshed.readers.gages import codes
from peakshed.readers.gages.codes import GREATER_THAN, HISTORIC, LESS_THAN
from peakshed.readers.gages.records import AnnualPeak
from peakshed.readers.gages.thresholds import Specification

MOST_HISTORIC = 0.10
"""The share of the gaged years that may be as large as a historic peak."""
_FEW_LARGER = 2
_EXCLUDED = {
    codes.DAM_FAILURE: "came from a dam failure",
    codes.OPPORTUNISTIC: "was not measured systematically",
}
OUTSIDE, STAGE_ONLY = "is outside gage_years", "has no discharge"


def amended(peaks: Sequence[AnnualPeak], known: Specification) -> list[AnnualPeak]:
    """Put a .psf file's peaks in place of the record's, or mark the historic ones of a table.

    A flood that was recorded only because it passed a high threshold is historic, coded or not.
    """
    by_year = {peak.water_year: peak for peak in peaks}
    for peak in known.peaks:
        earlier = by_year.get(peak.water_year, peak).codes
        is_historic = HISTORIC in peak.codes + earlier
        by_year[peak.water_year] = replace(peak, codes=(HISTORIC,) * is_historic)
    middle = _median(peaks)
    for year, peak in by_year.items():
        level = threshold_of(year, known.thresholds)
        if not known.from_peakfq and level and middle < level <= (peak.least_cfs or 0.0):
            by_year[year] = replace(peak, codes=tuple(dict.fromkeys((*peak.codes, HISTORIC))))
    return [by_year[year] for year in sorted(by_year)]


def threshold_of(year: int, thresholds: Sequence[PerceptionThreshold]) -> float | None:
    """Give the flow from which a flood of that year would have been recorded, if it is known."""
    covering = (row for row in reversed(thresholds) if row.first_year <= year <= row.last_year)
    return next((row.low_cfs for row in covering), None)


def left_out(
    peaks: Sequence[AnnualPeak], settings: GageSettings, known: Specification, bulletin: Bulletin
) -> dict[int, str]:
    """Say why each year that does not count is left out."""
    middle, years = _median(peaks), settings.water_years

    def reason(peak: AnnualPeak) -> str:
        year, flow = peak.water_year, peak.least_cfs if bulletin == "17c" else peak.peak_cfs
        if year not in years:
            return OUTSIDE
        if year not in known.years:
            return "is outside the years of the .psf file"
        if flow is None:
            return "is only an interval" if peak.interval_cfs else STAGE_ONLY
        if threshold_of(year, known.thresholds) == math.inf:
            return "has an infinite threshold"
        if HISTORIC in peak.codes and year < (settings.historic_start or -math.inf):
            return "is before historic_start"
        if not known.keeps_regulated and {codes.REGULATED, codes.URBANIZED} & {*peak.codes}:
            return "is regulated or urbanized, with no Urb/Reg Yes in the .psf file,"
        # Such a value says little if it is small, but to drop a large one would lower the curve.
        if bulletin == "17b" and GREATER_THAN in peak.codes and flow < middle:
            return "is only a lower bound"
        return next((_EXCLUDED[code] for code in peak.codes if code in _EXCLUDED), "")

    found = {peak.water_year: why for peak in peaks if (why := reason(peak))}
    used = [peak for peak in peaks if peak.water_year not in found]
    gaged = [peak.least_cfs or 0.0 for peak in used if HISTORIC not in peak.codes]
    for peak in used:
        # USGS gives code 7 to any peak outside the gaged years, but only one of the largest can
        # stand for the years in which nothing was recorded.
        if HISTORIC in peak.codes and threshold_of(peak.water_year, known.thresholds) is None:
            larger = sum(flow >= (peak.least_cfs or 0.0) for flow in gaged)
            if larger > max(_FEW_LARGER, MOST_HISTORIC * len(gaged)):
                found[peak.water_year] = "is historic (code 7), but not among the largest,"
    return dict(sorted(found.items()))


def historic_start(used: Sequence[AnnualPeak]) -> int | None:
    """Find the start of the period that the file gives for its historic or largest peaks."""
    known = [peak for peak in used if HISTORIC in peak.codes]
    since = [peak.highest_since for peak in known + _largest(used) if peak.highest_since]
    return min([*since, used[0].water_year]) if known or since else None


def flow_of(peak: AnnualPeak) -> Flow:
    """Give a peak as Bulletin 17C takes it, where codes 4 and 8 make it an interval."""
    flow = peak.peak_cfs or 0.0
    if peak.interval_cfs or not flow:
        return peak.interval_cfs or 0.0
    if LESS_THAN in peak.codes:
        return 0.0, flow
    return (flow, math.inf) if GREATER_THAN in peak.codes else flow


def assumed_thresholds(
    used: Sequence[AnnualPeak], start: int, given: bool, unknown: Container[int]
) -> list[PerceptionThreshold]:
    """Take the years with no record, since `start`, to have been below the smallest historic peak.

    With no historic peak, it is the largest gaged one. Unless the start is `given`, a year before
    the first peak goes only by the peaks that the file says were the highest since then.
    """
    historic = [peak for peak in used if HISTORIC in peak.codes]
    gaged = {peak.water_year for peak in used if HISTORIC not in peak.codes}
    found: list[PerceptionThreshold] = []
    for year in range(start, used[-1].water_year + 1):
        marks = historic or _largest(used)
        if year < used[0].water_year and not given:
            marks = [p for p in historic + _largest(used) if (p.highest_since or math.inf) <= year]
        if marks and year not in gaged and year not in unknown:
            level = min(peak.least_cfs or 0.0 for peak in marks)
            joins = found and found[-1][1:3] == (year - 1, level)
            found.append(
                PerceptionThreshold(found.pop().first_year if joins else year, year, level)
            )
    return found


def _largest(peaks: Sequence[AnnualPeak]) -> list[AnnualPeak]:
    return sorted(peaks, key=lambda peak: peak.least_cfs or 0.0)[-1:]


def _median(peaks: Sequence[AnnualPeak]) -> float:
    return median([peak.peak_cfs for peak in peaks if peak.peak_cfs is not None] or [0.0])
