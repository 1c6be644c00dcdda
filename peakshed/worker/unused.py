"""Which of a basin's values can change none of its flows, and why not."""

from collections.abc import Iterator
from functools import cache

from hydrology_core.methods.rational import PARTIAL_COLUMNS
from hydrology_core.methods.routed import ROUTED
from hydrology_core.model.basin import EXISTING, Basin
from hydrology_core.model.expressions import names_in
from hydrology_core.profiles.profile import Profile
from hydrology_core.regression.states import find_state
from hydrology_core.regression.variables import variables
from peakshed.model.columns import COLUMNS
from peakshed.model.outlet import Outlet
from peakshed.readers.profile_inputs import profile_inputs

UNREAD = "no method here reads it"
"""The reason for a value that nothing replaces, and that still describes the basin."""

Reasons = Iterator[tuple[tuple[str, ...], str]]


def _starting(*starts: str) -> tuple[str, ...]:
    return tuple(name for name in COLUMNS if name.startswith(starts) and "condition" not in name)


_OVERLAND, _CHANNEL = _starting("sheet_", "shallow_"), _starting("channel_")
_FORMULA = ("tc_method", "kirpich_surface", "kerby_n")
_SECTION = ("channel_width_ft", "channel_depth_ft")
_PASSED_TO_LOCAL = (*_FORMULA, *_SECTION, "channel_n", "channel_hydraulic_radius_ft")
_LOCAL_PATH = _starting("local_sheet_", "local_shallow_", "local_channel_", "local_flow_")
_REACH = _starting("reach_")
_REACH_SHAPE = tuple(n for n in _REACH if n not in ("reach_method", "reach_time_min", "reach_x"))
_PLACING = ("known_area_ac", "known_area_mi2", "snap_radius_ft", "outlet_kind")
# Only some manuals' equations and rules read these.
_OPTIONAL = (
    *("centroid_length_ft", "slope_10_85_ft_mi", "lake_pct", "storage_pct", "urban_pct"),
    *("perimeter_ft", "shape_factor", "elongation_ratio", "relief_ft", "outlet_elevation_ft"),
    *("min_elevation_ft", "mean_elevation_ft", "max_elevation_ft", "region", "usgs_region"),
    *("urban_region", "edition", "bdf", "channel_condition", "climate_factor", "soil_runoff_c"),
    *("annual_rain_in", "tp40_rain_in", "rainfall_zone", "rain_2yr_2h_in"),
)


def unused_values(case: Outlet, profile: Profile, scenario: str) -> dict[str, str]:
    """Give the reason for each value that has no effect on an outlet in one scenario."""
    found: dict[str, str] = {}
    read = _read_by(profile, case)
    for names, reason in () if case.failed else _reasons(case):
        found |= {name: reason for name in names if name not in read and name not in found}
    if case.own_polygon is not None:
        found |= dict.fromkeys(_PLACING, "the basin is your polygon")
    elif scenario != EXISTING:
        found |= dict.fromkeys(_PLACING, "every scenario has the existing outlet")
    return found | dict.fromkeys(unread_basics(case, profile), UNREAD)


def unread_basics(case: Outlet, profile: Profile) -> set[str]:
    """Name those of CN, C and Tc that none of the methods that were run takes."""
    unread = {"curve_number", "runoff_c", "tc_min"}
    if case.failed or case.subbasin or not case.estimates:
        return set()
    for item in case.estimates:
        if not item.calculation:
            return set()  # it may be what the method lacks
        unread.difference_update(item.calculation.working)
    return unread.difference(*(step.when for step in profile.choice))


def _reasons(case: Outlet) -> Reasons:
    basin = case.basin
    yield from _of_tc(case)
    yield from _of_routing(case)
    if case.has_subareas:
        yield ("no_cover_pct", "no_soil_pct"), "your subareas replace the maps"
    if basin.is_given("curve_number"):
        yield ("pervious_curve_number", "unconnected_pct", "cn_method"), "the CN is typed"
    if basin.is_given("runoff_c") and not basin.is_given("paved_c"):
        yield ("paved_c",), "C is typed"
    if not any(map(basin.is_given, PARTIAL_COLUMNS)) and basin.is_given("runoff_c"):
        yield PARTIAL_COLUMNS[1:], "C is typed"
    if basin.is_given("curve_number") and basin.is_given("runoff_c"):
        yield ("soil_group", "no_soil_pct"), "the CN and C are typed"
    if basin.is_given("pond_factor"):
        yield ("pond_pct",), "the pond factor is typed"
    if basin.is_given("design_return_period_yr"):
        yield ("road_class",), "the design return period is typed"
    if not (basin.is_given("design_method") or basin.is_given("design_peak_cfs")):
        yield ("design_reason",), "nothing is adopted"
    yield _OPTIONAL, UNREAD


def _of_tc(case: Outlet) -> Reasons:
    basin = case.basin
    method = basin.values.get("tc_method")
    # A subbasin with others above it is timed on its own path, and a partial area on the channel.
    kept: tuple[str, ...] = _PASSED_TO_LOCAL if _times_local_path(case) else ()
    made = (item.calculation for item in case.estimates if item.calculation)
    if basin.travel_times is not None and any("partial_cfs" in done.working for done in made):
        surveyed_channel = method == "surveyed" and any(
            part.kind in ("channel", "pipe", "gutter") for part in case.segments
        )
        kept += () if surveyed_channel else (*_CHANNEL, "tc_method")
    whole = tuple(name for name in (*_OVERLAND, *_CHANNEL, *_FORMULA) if name not in kept)
    if basin.is_given("tc_min"):
        yield whole, "Tc is typed"
    elif method == "surveyed":
        yield whole, "Tc is by your segments"
    elif method in ("kirpich", "nrcs_lag"):
        yield tuple(name for name in whole if name not in _FORMULA), "Tc is by one formula"
    elif method in ("kerby", "faa"):
        yield ("sheet_n", "shallow_paved_pct"), "Tc is by another formula"
    for own, name in (("kirpich", "kirpich_surface"), ("kerby", "kerby_n")):
        if method != own:
            yield (name,), "Tc is by another formula"
    yield from _of_segments(basin, kept)
    formula = None if basin.is_given("tc_min") else method
    if formula not in ("kirpich", "nrcs_lag"):
        yield ("flow_length_ft",), UNREAD
    # It also stands in for the slope of a segment that is level.
    if formula != "kirpich" and all(said.code != "level_segment" for said in basin.warnings):
        yield ("flow_path_slope_ft_ft",), UNREAD


def _of_segments(basin: Basin, kept: tuple[str, ...]) -> Reasons:
    if basin.is_given("channel_hydraulic_radius_ft"):
        yield (*_SECTION, "channel_drainage_ac"), "the hydraulic radius is typed"
    elif all(map(basin.is_given, _SECTION)):
        yield ("channel_drainage_ac",), "the channel's section is typed"
    for kind in ("sheet", "shallow", "channel"):
        if basin.optional(length := f"{kind}_length_ft") == 0:
            rest = (name for name in _starting(f"{kind}_") if name not in (length, *kept))
            yield tuple(rest), f"there is no {kind} segment"


def _times_local_path(case: Outlet) -> bool:
    return "local_tc_min" in case.basin.values and _is_routed(case)


def _is_routed(case: Outlet) -> bool:
    return bool(case.subbasin) or any(item.method.name == ROUTED.name for item in case.estimates)


def _of_routing(case: Outlet) -> Reasons:
    basin = case.basin
    if not _is_routed(case):
        yield (*_LOCAL_PATH, *_REACH, "local_tc_min"), "nothing is routed here"
    if basin.is_given("local_tc_min"):
        yield _LOCAL_PATH, "the local Tc is typed"
    if not basin.values.get("downstream_id"):
        yield _REACH, "no outlet lies downstream"
    elif basin.is_given("reach_time_min") and (
        basin.values.get("reach_method") == "lag" or basin.is_given("reach_x")
    ):
        yield _REACH_SHAPE, "the reach's travel time is typed"


def _read_by(profile: Profile, case: Outlet) -> set[str]:
    """Name what a manual's equations and rules read, whatever else is typed."""
    read = set(profile.variables()).difference(_FORMULA, ("cn_method",))
    read |= {item["name"] for item in profile_inputs(profile) if item["name"] in _OPTIONAL}
    if profile.state_sets or profile.uses_state_sets:
        read |= _read_in_state(str(case.basin.values.get("state", "")))
    for item in case.estimates:
        if item.calculation and item.method.spec.has_sets:
            read.update(item.calculation.working)
        elif item.calculation:
            read.update(
                name for name in item.calculation.working if name in (*_OPTIONAL, "flow_length_ft")
            )
        elif item.needs:
            lacks = (part for part in item.needs.parts() if part.code == "needs")
            read.update(name for part in lacks for name in part.values["names"])
    return read


@cache
def _read_in_state(name: str) -> frozenset[str]:
    state, read = find_state(name), {"usgs_region"}
    for item in state.sets if state else ():
        read.update(item.stand_ins.values())
        for wanted in (variables()[code] for code in item.variables):
            read.update([wanted.column, *(names_in(wanted.formula) if wanted.formula else ())])
    return frozenset(read)
