"""From a gage's files to its frequency curve, by either bulletin."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hydrology_core.errors import HydrologyError
from hydrology_core.frequency import FrequencyCurve, fit_bulletin_17b, fit_bulletin_17c
from hydrology_core.frequency.bulletin_17b import MAP_SKEW_MSE
from hydrology_core.frequency.bulletin_17c import PerceptionThreshold
from hydrology_core.frequency.curve import Bulletin, Use
from hydrology_core.frequency.regional_skew import RegionalSkew, map_skew, published_skew
from hydrology_core.frequency.trend import Trend, kendall_trend
from hydrology_core.place.counties import locate
from hydrology_core.place.gages import gage_place
from hydrology_core.profiles.profile import Profile
from peakshed.errors import InputError
from peakshed.model.messages import Message
from peakshed.model.settings.gages import GageSettings
from peakshed.readers.files import existing
from peakshed.readers.gages import doubts, selection
from peakshed.readers.gages.codes import HISTORIC, LESS_THAN
from peakshed.readers.gages.records import AnnualPeak, Gage, read_gage
from peakshed.readers.gages.thresholds import (
    Specification,
    is_psf,
    peaks_file_of,
    read_specification,
)


@dataclass(frozen=True, kw_only=True)
class GageFit(Gage):
    """A gage with its curve. `left_out` says why any year of the record is not in the curve.

    `sources` holds what was read, by its role, and `said` the warnings and the notes.
    """

    curve: FrequencyCurve
    left_out: dict[int, str]
    historic_start: int | None
    regional_skew: RegionalSkew | None
    trend: Trend | None
    sources: dict[str, Any]
    said: list[Message]

    @property
    def warnings(self) -> list[Message]:
        return [message for message in self.said if message not in self.remarks]

    @property
    def remarks(self) -> list[Message]:
        """The notes. What was assumed in reading the file is among the warnings instead."""
        notes = (message for message in self.said if message.declaration.severity == "note")
        return [message for message in notes if message not in self.notes]


def usual_bulletin(profile: Profile) -> Bulletin:
    rules = profile.methods.gage
    return "17c" if rules and rules.bulletin == "17c" else "17b"


def fit_gage(
    source: Any,
    settings: GageSettings,
    usual: Bulletin = "17b",
    near: tuple[float, float] | None = None,
) -> GageFit:
    """Read a gage's files and fit its curve.

    `usual` is the profile's bulletin. `near` is the gage's place, if nothing else gives it.
    """
    sources = {"peaks": source, "thresholds": settings.thresholds}
    if isinstance(settings.thresholds, Path):
        existing(settings.thresholds, "thresholds")
    gage, known = _read(sources, settings)
    bulletin, said = _bulletin(gage, settings, usual, sources["thresholds"] is not None)
    left_out = selection.left_out(gage.peaks, settings, known, bulletin)
    used = [peak for peak in gage.peaks if peak.water_year not in left_out]
    try:
        place = settings.gage_place or gage.place or known.place or near
        if settings.regional_skew_from and not place:
            place = gage_place(gage.site)
        skew = _regional_skew(settings, known, gage.site, place)
        if bulletin == "17c":
            curve, start, own = _by_17c(used, left_out, settings, known, skew)
        else:
            curve, start, own = _by_17b(used, settings, skew)
    except HydrologyError as error:
        why = doubts.why_left_out(left_out) if left_out else None
        raise InputError(
            Message("gage_refused", file=gage.name, cause=error.message, why=why)
        ) from None
    if skew and settings.regional_skew is None:
        said.append(
            Message("regional_skew_found", skew=skew.skew, mse=skew.mse, source=skew.source)
        )
    gaged = {
        peak.water_year: flow
        for peak in used
        if HISTORIC not in peak.codes and (flow := peak.peak_cfs) is not None
    }
    trend = kendall_trend(gaged) if len(gaged) > 2 else None
    dropped = {year: why for year, why in left_out.items() if why != selection.OUTSIDE}
    said = [
        *([doubts.why_left_out(dropped)] if dropped else []),
        *gage.notes,
        *doubts.code_doubts(used, curve),
        *doubts.trend_doubts(trend, gaged),
        *(skew.doubts if skew else ()),
        *doubts.skew_doubts(curve, skew.skew if skew else None),
        *own,
        *said,
    ]
    return GageFit(
        **vars(replace(gage, place=settings.gage_place or gage.place or known.place)),
        curve=curve,
        left_out=left_out,
        historic_start=start if curve.historic_years else None,
        regional_skew=skew,
        trend=trend,
        sources=sources,
        said=said,
    )


def _read(sources: dict[str, Any], settings: GageSettings) -> tuple[Gage, Specification]:
    """Read the record and its thresholds. A .psf given as the peaks leads to their file."""
    site, known = settings.gage_id, Specification()
    if is_psf(psf := sources["peaks"]):
        if sources["thresholds"] is not None:
            raise InputError(f"{psf}: has its own thresholds. Give the file of peaks in its place.")
        sources.update(peaks=peaks_file_of(psf), thresholds=psf)
        known = read_specification(psf, site)
        site = known.site
    gage = read_gage(sources["peaks"], site)
    if settings.thresholds is not None:
        known = read_specification(settings.thresholds, gage.site)
    peaks, notes = selection.amended(gage.peaks, known), gage.notes + known.notes
    return replace(gage, peaks=peaks, notes=notes, site=gage.site or known.site), known


def _bulletin(
    gage: Gage, settings: GageSettings, usual: Bulletin, has_thresholds: bool
) -> tuple[Bulletin, list[Message]]:
    if settings.bulletin == "17b" and has_thresholds:
        raise InputError(Message("thresholds_need_17c"))
    if settings.bulletin or usual == "17c":
        return settings.bulletin or usual, []
    if has_thresholds or any(peak.interval_cfs and peak.peak_cfs is None for peak in gage.peaks):
        return "17c", [Message("bulletin_17c_implied")]
    return "17b", [Message("bulletin_17c_is_current")]


def _regional_skew(
    settings: GageSettings,
    known: Specification,
    site: str,
    place: tuple[float, float] | None,
) -> RegionalSkew | None:
    """Take the engineer's skew, or else the one asked for by location, or else the .psf file's."""
    mse = settings.regional_skew_mse
    if settings.regional_skew is not None:
        skew = RegionalSkew(settings.regional_skew, MAP_SKEW_MSE, "given")
    elif settings.regional_skew_from:
        if place is None:
            raise HydrologyError(Message("gage_has_no_place"))
        if settings.regional_skew_from == "map":
            skew = map_skew(*place)
        else:
            found = locate(*place)
            skew = published_skew(*place, found.state if found else "", site)
    elif known.regional_skew is not None:
        own = MAP_SKEW_MSE if known.regional_skew_mse is None else known.regional_skew_mse
        skew = RegionalSkew(known.regional_skew, own, "the .psf file")
    elif mse is not None:
        raise InputError(Message("skew_error_alone"))
    else:
        return None
    return skew if mse is None else skew._replace(mse=mse)


_Fitted = tuple[FrequencyCurve, int | None, list[Message]]


def _by_17b(
    used: Sequence[AnnualPeak], settings: GageSettings, skew: RegionalSkew | None
) -> _Fitted:
    flows = {peak.water_year: peak.peak_cfs or 0.0 for peak in used}
    historic = {p.water_year: flows[p.water_year] for p in used if HISTORIC in p.codes}
    start = settings.historic_start or selection.historic_start(used)
    gaged = {year: flow for year, flow in flows.items() if year not in historic}
    bounds = [(flows[p.water_year], p.water_year) for p in used if LESS_THAN in p.codes]
    base_cfs, base_year = max(bounds, default=(0.0, 0))
    if base_cfs and 2 * sum(flow <= base_cfs for flow in gaged.values()) >= len(gaged):
        raise HydrologyError(
            f"the peak of {base_year} is coded as less than its value (4), and half of the years "
            "or more are no higher, so Bulletin 17B cannot be applied. Use Bulletin 17C, or check "
            "that code"
        )
    curve = fit_bulletin_17b(
        gaged,
        regional_skew=skew.skew if skew else None,
        regional_skew_mse=skew.mse if skew else MAP_SKEW_MSE,
        historic_peaks_cfs=historic,
        historic_start=start,
        low_outlier_threshold_cfs=settings.low_outlier_threshold_cfs,
        gage_base_cfs=base_cfs,
    )
    given = settings.historic_start is not None
    return curve, start, list(doubts.doubts_of_17b(curve, used, start, given))


def _by_17c(
    used: Sequence[AnnualPeak],
    left_out: dict[int, str],
    settings: GageSettings,
    known: Specification,
    skew: RegionalSkew | None,
) -> _Fitted:
    flows = {peak.water_year: selection.flow_of(peak) for peak in used}
    historic = {p.water_year: flows[p.water_year] for p in used if HISTORIC in p.codes}
    thresholds, said = _thresholds(used, left_out, settings, known)
    least = settings.low_outlier_threshold_cfs
    curve = fit_bulletin_17c(
        {year: flow for year, flow in flows.items() if year not in historic},
        regional_skew=skew.skew if skew else None,
        regional_skew_mse=skew.mse if skew else MAP_SKEW_MSE,
        historic_peaks_cfs=historic,
        thresholds=thresholds,
        low_outlier_threshold_cfs=known.low_outlier_threshold_cfs if least is None else least,
        skew_weighting=known.skew_weighting,
    )
    said += doubts.threshold_doubts(curve)
    if low := doubts.years_used_as(curve, Use.LOW_OUTLIER, Use.ZERO):
        said.append(
            Message("low_floods_censored", count=len(low), flow_cfs=curve.low_threshold_cfs)
        )
    return curve, min([*curve.peaks, *(group.years[0] for group in curve.censored)]), said


def _thresholds(
    used: Sequence[AnnualPeak],
    left_out: dict[int, str],
    settings: GageSettings,
    known: Specification,
) -> tuple[list[PerceptionThreshold], list[Message]]:
    """Gather the thresholds: those given, and those that the record's historic peaks imply."""
    said, years = [], settings.water_years
    first, last = max(years[0], known.years.start), min(years[-1], known.years.stop - 1)
    clipped = (
        row._replace(first_year=max(row.first_year, first), last_year=min(row.last_year, last))
        for row in known.thresholds
    )
    found = [row for row in clipped if row.first_year <= row.last_year]
    levels = {peak.water_year: selection.threshold_of(peak.water_year, found) for peak in used}
    historic = [peak.water_year for peak in used if HISTORIC in peak.codes]
    given = settings.historic_start
    start = given or selection.historic_start(used)
    if given and used and given > used[0].water_year:
        raise HydrologyError(
            f"historic_start must be no later than the first peak, {used[0].water_year}"
        )
    if used and start and (given or not found or None in map(levels.get, historic)):
        assumed = selection.assumed_thresholds(used, max(start, first), bool(given), left_out)
        found = assumed + found
        if assumed and not given:
            largest = max(used, key=lambda peak: peak.least_cfs or 0.0).water_year
            said.append(doubts.historic_period(used, assumed[0].first_year, historic or [largest]))
    # A peak that was measured under its threshold shows that the threshold did not hold that year.
    measured = {p.water_year: flow for p in used if isinstance(flow := selection.flow_of(p), float)}
    if under := [year for year, flow in measured.items() if flow < (levels[year] or 0.0)]:
        found += (PerceptionThreshold(year, year, 0.0) for year in under)
        said.append(Message("peaks_under_threshold", years=doubts.listed(under)))
    # Of a year whose peak is left out, nothing is known. PeakFQ takes a bare stage as no peak.
    unknown = left_out.keys() - {y for y, why in left_out.items() if why == selection.STAGE_ONLY}
    unknown |= {peak.water_year for peak in known.peaks if peak.least_cfs is None}
    return found + [PerceptionThreshold(year, year, math.inf) for year in sorted(unknown)], said
