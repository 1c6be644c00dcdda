"""The Rational method applied to one basin, with its frequency factor and partial-area check."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache, partial
from typing import Annotated, Literal

from pydantic import Field, PositiveFloat

from hydrology_core.errors import HydrologyError, MissingInputError
from hydrology_core.messages import Message
from hydrology_core.methods.design_storm import Options
from hydrology_core.methods.site import Site
from hydrology_core.model.basin import Basin, Origin
from hydrology_core.model.calculation import Band, Calculation, Method, MethodSpec, Segment, Steps
from hydrology_core.model.hydrograph import Floats
from hydrology_core.model.limits import any_breach
from hydrology_core.model.rules import MethodRules
from hydrology_core.profiles.rainfall import BOUNDS_MEANING
from hydrology_core.runoff.partial_areas import critical_part
from hydrology_core.runoff.rational import rational_peak_cfs

_Factor = Annotated[float, Field(ge=1, le=2)]
PARTIAL_COLUMNS = ("partial_area_ac", "partial_runoff_c", "partial_tc_min")
_FACTORED = ("design_c = min(frequency_factor * runoff_c, 1)",)
_FACTORED_IN_PART = (
    "design_c = min(paved_c + frequency_factor * (runoff_c - paved_c), 1)"
    "  # the factor is for the pervious land only",
)
_PARTIAL = (
    "partial_intensity_in_hr  # from the rainfall, at the part's own Tc",
    "partial_cfs = partial_design_c * partial_intensity_in_hr * partial_area_ac",
    "peak_cfs = max(whole_cfs, partial_cfs)  # the higher of the whole basin and its fast part",
)
_PRODUCTS = {
    name: (f"{name} × intensity_in_hr × area_ac", f"{name} * intensity_in_hr * area_ac")
    for name in ("runoff_c", "design_c")
}
_UNCHECKED = Message("partial_area_unchecked", names=PARTIAL_COLUMNS)
_intensity_name = lru_cache(maxsize=64)("intensity_{:g}yr_in_hr".format)
_Timing = Callable[[float, list[Message]], tuple[float, Sequence[Segment]]]
"""Gives Tc and its segments in the storm of a return period, and adds to the notes."""


class RationalRules(MethodRules):
    sheet_flow: Literal["tr55", "kinematic_wave"] = "tr55"
    frequency_factors: dict[PositiveFloat, _Factor] = Field(default_factory=dict)
    frequency_factor_on: Literal["all", "pervious"] = "all"
    partial_areas: bool = False

    @cached_property
    def factor_periods(self) -> list[float]:
        return sorted(self.frequency_factors)


def _build(site: Site, rules: RationalRules, options: Options) -> list[Method]:
    _find_partial_area(site, rules)
    return [Method(RATIONAL, "cia", rules, _calculator(site))]


RATIONAL: MethodSpec[RationalRules] = MethodSpec(
    name="rational",
    title="Rational method",
    short_title="Rational",
    summary="Q = C i A, with the intensity of a storm as long as the time of concentration.",
    rules=RationalRules,
    build=_build,
    working_numbers=("intensity_in_hr",),
)


def rational_calculation(site: Site, period: float) -> Calculation:
    """Compute the higher of the peaks of the whole basin and of its fast, paved part.

    Whichever governs, `design_c`, `area_ac`, `tc_min` and the intensity are the whole basin's.
    """
    return _calculator(site)(period)


def _calculator(site: Site) -> Callable[[float], Calculation]:
    site.rational = site.rational or _Calculator(site).calculate
    return site.rational


class _Calculator:
    """Computes one site's peaks, each once, and keeps what is the same for every return period."""

    def __init__(self, site: Site) -> None:
        self._site, self._rules = site, site.profile.methods.rules_of(RATIONAL)
        self._done: dict[float, Calculation] = {}

    def calculate(self, period: float) -> Calculation:
        if period in self._done:
            return self._done[period]
        site, rules = self._site, self._rules
        if rules is None:
            raise MissingInputError(Message("needs_rational"))
        basin, rainfall = site.basin, site.rainfall
        if not self._done:
            self._inputs = basin.number("area_ac"), basin.number("runoff_c", "land cover")
            self._part = _partial_area(basin, rules)
            self._timing: _Timing | None = None
        area, c = self._inputs
        working = {"runoff_c": c, "area_ac": area, "design_c": c}
        notes: list[Message] = []
        segments: Sequence[Segment] = ()
        steps = _apply_frequency_factor(basin, rules, period, working, notes)
        (formula, product), band = _PRODUCTS["design_c" if steps else "runoff_c"], None
        if (intensity := basin.optional(_intensity_name(period))) is not None:
            notes.append(Message("intensity_given"))
            working["intensity_in_hr"], source, duration = intensity, "", 0.0
        else:
            self._timing = self._timing or _timing(site, rules)
            duration, segments = self._timing(period, notes)
            read, found, source = rainfall.explain_intensity(duration, period)
            steps, working["tc_min"] = steps + read, duration
            working |= found
            if rainfall.is_manuals:
                notes.append(Message("intensity_source", source=source))
        peak = rational_peak_cfs.of_numbers(working["design_c"], working["intensity_in_hr"], area)
        part, said = self._part
        notes += said
        if part and _add_partial_peak(site, part, period, working, peak, notes):
            steps += ("whole_cfs = " + product, *_PARTIAL)
            if working["partial_cfs"] > peak:
                peak, duration = working["partial_cfs"], working["partial_tc_min"]
                formula = "partial_design_c × partial_intensity_in_hr × partial_area_ac"
        else:
            steps += ("peak_cfs = " + product,)
        if bounds := rainfall.bounds_in(duration, period, source):
            depth = rainfall.intensity_in_hr(duration, period) * duration / 60
            band = Band(peak * bounds[0] / depth, peak * bounds[1] / depth, BOUNDS_MEANING)
        done = Calculation(peak, formula, working, notes, segments, None, steps, band)
        return self._done.setdefault(period, done)


def _find_partial_area(site: Site, rules: RationalRules) -> None:
    """Put the critical part on the basin. It is found once, in the manual's rarest storm."""
    basin, cells, tc = site.basin, site.basin.travel_times, site.profile.tc
    if cells is None or basin.is_given("runoff_c") or any(map(basin.is_given, PARTIAL_COLUMNS)):
        return

    def arrival_min(intensity: float) -> Floats:
        if not _is_kinematic(site, rules) and (rain := basin.optional("rain_2yr_24h_in")):
            return onward_min + 0.42 * cells.sheet_factor ** (4 / 3) / rain**0.5
        excess = intensity * (cells.runoff_c + 1e-9 if tc.kinematic_wave_excess else 1.0)
        return onward_min + tc.kinematic_wave_coefficient * cells.sheet_factor / excess**0.4

    for period in sorted(site.profile.return_periods, reverse=True):
        with suppress(MissingInputError):
            velocity = site.timer.channel_velocity_ft_s() or math.inf
            onward_min = cells.shallow_min + cells.channel_ft / (60 * velocity)
            intensity = partial(site.rainfall.intensity_in_hr, period=period)
            whole_min = _timing(site, rules)(period, [])[0]
            part = critical_part(cells, arrival_min, intensity, tc.minimum_min, whole_min)
            values = (part.area_ac, part.runoff_c, part.tc_min) if part else (0.0, None, None)
            for name, value in zip(PARTIAL_COLUMNS, values, strict=True):
                basin.supersede(name, value, Origin.COMPUTED)
            return


def _is_kinematic(site: Site, rules: RationalRules) -> bool:
    method = site.basin.values.get("tc_method")
    return method == "kinematic_wave" or (rules.sheet_flow == "kinematic_wave" and method != "tr55")


def _timing(site: Site, rules: RationalRules) -> _Timing:
    own_tc = site.basin.origins.get("tc_min", Origin.COMPUTED) is not Origin.COMPUTED
    is_kinematic = _is_kinematic(site, rules)

    def in_any_storm(period: float, notes: list[Message]) -> tuple[float, Sequence[Segment]]:
        if own_tc and is_kinematic and site.timer.has_segments:
            notes.append(Message("given_tc_used"))
        return site.tc_min(notes), site.segments

    def by_the_wave(period: float, notes: list[Message]) -> tuple[float, Sequence[Segment]]:
        timed = site.timer.kinematic_wave(period)
        notes.append(Message("kinematic_tc", tc_min=round(timed.tc_min, 1)))
        for warning in timed.warnings:
            site.basin.warn(warning)
        return timed.tc_min, timed.segments

    return (
        by_the_wave if not own_tc and is_kinematic and site.timer.has_sheet_flow else in_any_storm
    )


def _apply_frequency_factor(
    basin: Basin,
    rules: RationalRules,
    period: float,
    working: dict[str, float],
    notes: list[Message],
) -> Steps:
    """Put `design_c` in the working. Between two listed periods, the longer one's is used."""
    if not rules.frequency_factors:
        return ()
    last = rules.factor_periods[-1]
    listed = rules.factor_periods[bisect_left(rules.factor_periods, min(period, last))]
    factor = working["frequency_factor"] = rules.frequency_factors[listed]
    if period > last:
        notes.append(Message("last_frequency_factor", period=last))
    c, paved = working["runoff_c"], 0.0
    if rules.frequency_factor_on == "pervious":
        # A C of the engineer's own has nothing to do with the paved part of ours.
        if "paved_c" in basin.values and basin.is_given("paved_c") >= basin.is_given("runoff_c"):
            paved = working["paved_c"] = basin.number("paved_c")
            if paved > c * 1.001:
                raise HydrologyError(Message("paved_c_too_large", paved=paved, c=c))
        elif factor > 1:
            notes.append(Message("factor_on_all"))
    working["design_c"] = min(paved + factor * (c - paved), 1.0)
    return _FACTORED_IN_PART if "paved_c" in working else _FACTORED


def _partial_area(basin: Basin, rules: RationalRules) -> tuple[float | None, list[Message]]:
    """Give the area of the basin's fast part, and any note on why it has none."""
    area = basin.optional("partial_area_ac")
    if basin.is_given("runoff_c") and not basin.is_given("partial_area_ac"):
        area = None
    if not area and rules.partial_areas and not any_breach(rules.limits, basin.values):
        return area, [_UNCHECKED if area is None else Message("no_partial_area")]
    return area, []


def _add_partial_peak(
    site: Site,
    area: float,
    period: float,
    working: dict[str, float],
    whole_cfs: float,
    notes: list[Message],
) -> bool:
    """Add the partial area's peak to the working, unless the rainfall lacks its Tc."""
    basin = site.basin
    if area > working["area_ac"] * 1.001 and basin.is_given("partial_area_ac"):
        raise HydrologyError(Message("partial_area_too_large", area_ac=area))
    c, tc = basin.number("partial_runoff_c"), basin.number("partial_tc_min")
    tc = max(tc, site.profile.tc.minimum_min)
    try:
        intensity = site.rainfall.intensity_in_hr(tc, period)
    except MissingInputError as error:
        notes.append(Message("partial_area_needs", needs=error.message))
        return False
    area = min(area, working["area_ac"])
    design_c = min(c * working.get("frequency_factor", 1.0), 1.0)
    peak = rational_peak_cfs.of_numbers(design_c, intensity, area)
    working |= {"partial_area_ac": area, "partial_design_c": design_c, "partial_tc_min": tc}
    working |= {"partial_intensity_in_hr": intensity, "partial_cfs": peak, "whole_cfs": whole_cfs}
    part = Message("paved_part", area_ac=area, c=c, tc_min=tc)
    notes.append(
        Message("part_governs", part=part, ratio=peak / whole_cfs)
        if peak > whole_cfs
        else Message("whole_governs", part=part)
    )
    return True
