"""Hydrographs by the Rational formula: Nashville's rational and Florida's modified rational."""

from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
from pydantic import PositiveFloat

from hydrology_core.messages import Message
from hydrology_core.methods.design_storm import Depth, DesignRain, Options
from hydrology_core.methods.rational import rational_calculation
from hydrology_core.methods.site import Site
from hydrology_core.model.calculation import Calculation, Method, MethodSpec
from hydrology_core.model.hydrograph import AC_FT_PER_CFS_MIN, Floats, Hydrograph
from hydrology_core.model.rules import MethodRules
from hydrology_core.rainfall.storms import BALANCED, MassCurve

_CFS_PER_AC_IN_HR = 1 / (12 * 60 * AC_FT_PER_CFS_MIN)  # 1.008
_FORMULA = "runoff_c × intensity_in_hr × area_ac, at each step of the storm"
_STEPS = {
    c: (
        "intensity_in_hr  # in the heaviest step of the storm",
        f"volume_ac_ft = {c} * rain_in * area_ac / 12",
        f"peak_cfs = {c} * intensity_in_hr * area_ac",
    )
    for c in ("runoff_c", "design_c")
}


class RationalHydrographRules(MethodRules):
    duration_min: PositiveFloat = 120


def _build_balanced(site: Site, rules: RationalHydrographRules, options: Options) -> list[Method]:
    calculate = partial(_balanced, DesignRain(site, options), rules)
    return [Method(RATIONAL_HYDROGRAPH, BALANCED, rules, calculate)]


def _build_modified(site: Site, rules: MethodRules, options: Options) -> list[Method]:
    calculate = partial(_modified, DesignRain(site, options))
    return [Method(MODIFIED_RATIONAL, options.storm.name, rules, calculate)]


RATIONAL_HYDROGRAPH: MethodSpec[RationalHydrographRules] = MethodSpec(
    name="rational_hydrograph",
    title="Rational hydrograph",
    short_title="Rational hydrograph",
    summary="Applies Q = C i A to a balanced storm in steps of Tc, for an inflow to route.",
    rules=RationalHydrographRules,
    build=_build_balanced,
    working_numbers=("intensity_in_hr", "storm_duration_min"),
    inflow_only=True,
)
MODIFIED_RATIONAL: MethodSpec[MethodRules] = MethodSpec(
    name="modified_rational",
    title="Modified rational method",
    short_title="Modified rational",
    summary="Applies Q = C i A to each step of the study's storm, for an inflow to route.",
    rules=MethodRules,
    build=_build_modified,
    working_numbers=("intensity_in_hr", "storm_duration_min"),
    inflow_only=True,
)


def rational_flows(c_area_ac: float, rain_in: Floats, step_min: float) -> Hydrograph:
    """Compute C i A for each step's rain, at the end of that step.

    The manuals take an acre-inch an hour as 1 cfs, which loses 0.8 % of the water. Their flows are
    kept, and the last is held until the volume is whole.
    """
    flows = (rain_in[1:] - rain_in[:-1]) * (c_area_ac * 60 / step_min)
    total = float(flows.sum())
    held = max(float(flows[-1]), total / flows.size / 100)
    whole, rest = divmod((_CFS_PER_AC_IN_HR - 1) * total, held) if total else (0, 0.0)
    return Hydrograph(step_min, np.concatenate([[0.0], flows, [held] * int(whole), [rest, 0.0]]))


@dataclass(frozen=True)
class RationalCatchment:
    """A basin for the modified rational method. C has no frequency factor (FDOT table T-5)."""

    area_ac: float
    runoff_c: float
    tc_min: float

    def hydrograph(self, rain: DesignRain, depth: Depth) -> Hydrograph:
        """Compute the flows at the distribution's own steps, or at Tc in a balanced storm."""
        storm, c_area, tc = rain.options.storm, self.runoff_c * self.area_ac, self.tc_min
        if not storm.curves:
            return rational_flows(c_area, rain.balanced_in(depth, tc, tc), tc)
        unit = _unit_flows(storm.curve(depth.duration_min), depth.duration_min)
        return Hydrograph(unit.time_step_min, unit.flow_cfs * (c_area * depth.rain_in))


@lru_cache(maxsize=64)
def _unit_flows(curve: MassCurve, duration_min: float) -> Hydrograph:
    """Compute the flows from an inch of rain on an acre with a C of 1."""
    step = duration_min * curve.shortest_step
    return rational_flows(1.0, curve.at_steps(duration_min, step), step)


def _modified(rain: DesignRain, period: float) -> Calculation:
    """Compute the modified rational hydrograph (FDOT Hydrology Handbook, section 2.2.4)."""
    site, storm, notes = rain.site, rain.options.storm, list[Message]()
    area, c = site.basin.number("area_ac"), site.basin.number("runoff_c", "land cover")
    catchment, depths = RationalCatchment(area, c, site.tc_min(notes)), rain.depths(period)
    # Every balanced storm has the same heaviest step, so the longest is taken.
    depth = max(depths, key=rain.heaviest_in_hr) if storm.curves else depths[-1]
    flows = catchment.hydrograph(rain, depth)
    notes = rain.notes_on(depth, [item.duration_min for item in depths]) + notes
    notes.append(Message("inflow_only"))
    peak, step = flows.peak_cfs, flows.time_step_min
    working = {"runoff_c": c, "area_ac": area, "tc_min": catchment.tc_min}
    working |= _working(depth, step, peak / (c * area), flows.peak_time_min, c * area)
    kept = flows if rain.options.keep else None
    return Calculation(peak, _FORMULA, working, notes, site.segments, kept, _STEPS["runoff_c"])


def _balanced(rain: DesignRain, rules: RationalHydrographRules, period: float) -> Calculation:
    """Compute the hydrograph of a balanced storm in steps of Tc (Nashville section 2.6.3)."""
    whole = rational_calculation(rain.site, period)
    c, area = whole.working["design_c"], whole.working["area_ac"]
    tc = whole.working.get("tc_min") or rain.site.tc_min([])
    wanted = max(rain.options.chosen_durations_min, default=rules.duration_min)
    count = max(round(wanted / tc), 1)
    depth, intensity = rain.depth(count * tc, period), rain.depth(tc, period).rain_in * 60 / tc
    notes = [Message("balanced_storm", source=depth.source), *depth.notes]
    working = {"design_c": c, "area_ac": area, "tc_min": tc}
    working |= _working(depth, tc, intensity, (count // 2 + 1) * tc, c * area)
    peak, keep = c * intensity * area, rain.options.keep
    flows = rational_flows(c * area, rain.balanced_in(depth, tc, tc), tc) if keep else None
    return Calculation(peak, _FORMULA, working, notes, whole.segments, flows, _STEPS["design_c"])


def _working(
    depth: Depth, step_min: float, intensity_in_hr: float, peak_time_min: float, c_area_ac: float
) -> dict[str, float]:
    return {
        "storm_duration_min": depth.duration_min,
        "rain_in": depth.rain_in,
        "time_step_min": step_min,
        "intensity_in_hr": intensity_in_hr,
        "volume_ac_ft": c_area_ac * depth.rain_in / 12,
        "peak_time_min": peak_time_min,
    }
