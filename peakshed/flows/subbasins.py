"""Each outlet as a part of a network: its own subbasin, its reach and its diversion.

The subbasin is the local part of the basin, which lies below the outlets above it.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from hydrology_core.errors import HydrologyError, MissingInputError, lacking
from hydrology_core.methods.design_storm import DesignRain
from hydrology_core.methods.nrcs_uh import NRCS_UH, catchment_of
from hydrology_core.methods.rational_hydrograph import MODIFIED_RATIONAL, RationalCatchment
from hydrology_core.model.basin import Basin, Origin, agree
from hydrology_core.model.hydrograph import Hydrograph, at_step
from hydrology_core.model.limits import breaches
from hydrology_core.routing.calibration import Adjustment
from hydrology_core.routing.network import Diversion, Node
from hydrology_core.runoff.unit_hydrograph import Catchment
from hydrology_core.units import AC_PER_MI2
from peakshed.flows.peaks import Flows
from peakshed.flows.reaches import reach_below
from peakshed.model.columns.hydrographs import LOCAL
from peakshed.model.document import SubbasinValues
from peakshed.model.messages import Message
from peakshed.model.network import Tree
from peakshed.model.outlet import Outlet

_DIVERSION = ("diversion_above_cfs", "diversion_pct", "diversion_max_cfs")
_NO_AREA = 1e-6  # of the whole basin
_AGREEMENT = 0.01
_POSSIBLE = {"curve_number": (25.0, 100.0), "runoff_c": (0.01, 1.0)}
_DERIVED = (Origin.ASSUMED, Origin.COMPUTED)
_WHOLE_ONLY = ("cn_method", "pervious_curve_number", "unconnected_pct", "facility", "road_class")


@dataclass(frozen=True)
class Calibration:
    """The adjustment that was fitted at one outlet, with its mean change in the existing CN."""

    outlet_id: str
    adjustment: Adjustment
    curve_number_change: float
    note: Message


@dataclass
class Subbasin:
    """An outlet in a network. It has no `catchment` if it lacks an input or its own area.

    With a `calibration`, the catchment is the adjusted one, and `uncalibrated` is as it was.
    """

    outlet: Outlet
    node: Node
    rain: DesignRain | None = None
    catchment: Catchment | RationalCatchment | None = None
    notes: list[Message] = field(default_factory=list)
    calibration: Calibration | None = None
    uncalibrated: Catchment | RationalCatchment | None = None

    def runoff(self, duration_min: float, period: float, step_min: float) -> Hydrograph:
        rain, catchment = self.rain, self.catchment
        if rain is None or catchment is None:
            return Hydrograph(step_min, np.zeros(2))
        depth = rain.depth(duration_min, period)
        if isinstance(catchment, RationalCatchment):
            return at_step(catchment.hydrograph(rain, depth), step_min)
        return catchment.hydrograph(rain.rain_in(depth, step_min, catchment.tc_min), step_min)


def record_subbasin(part: Subbasin, step_min: float) -> None:
    """Give an outlet the values of its subbasin, as they are routed."""
    own, before = part.catchment, part.uncalibrated
    if own is None:
        return
    entry = SubbasinValues(area_ac=0.0, tc_min=own.tc_min, time_step_min=step_min)
    if isinstance(own, RationalCatchment):
        entry["area_ac"], entry["runoff_c"] = own.area_ac, own.runoff_c
    else:
        entry["area_ac"], entry["curve_number"] = own.area_mi2 * AC_PER_MI2, own.curve_number
        entry["peak_rate_factor"] = own.peak_rate_factor
    if part.calibration and isinstance(before, Catchment):
        entry["calibrated_at"] = part.calibration.outlet_id
        entry["uncalibrated_curve_number"] = before.curve_number
        entry["uncalibrated_tc_min"] = before.tc_min
    part.outlet.subbasin = entry


def has_works(outlet: Outlet) -> bool:
    """Test whether an outlet has a pond or a diversion."""
    values = outlet.basin.values
    return bool(outlet.pond) or any(name in values for name in (*_DIVERSION, "diversion_to_id"))


def subbasin(outlet: Outlet, tree: Tree, flows: Flows, existing: Tree) -> Subbasin:
    """Set an outlet up for routing. Any missing input is recorded on its node."""
    basin, site = outlet.basin, flows.sites.get(id(outlet))
    node = Node(outlet.id, tree.below.get(outlet.id), pond=outlet.pond)
    found = Subbasin(outlet, node)
    try:
        node.diversion = _diversion(basin, tree.diverted.get(outlet.id))
        if outlet.failed or site is None:
            raise MissingInputError(Message("needs_flow"))
        found.rain = DesignRain(site, flows.places.options_of(basin))
        if outlet.id in tree.twins:
            raise MissingInputError(Message("needs_own_cell", other=tree.twins[outlet.id]))
        for twin, first in tree.twins.items():
            if first == outlet.id and has_works(tree.by_id[twin]):
                raise MissingInputError(Message("needs_works_here", other=twin, outlet=first))
        if node.downstream_id:
            try:
                below = tree.by_id[node.downstream_id].basin
                node.reach = reach_below(basin, below, site.profile, found.notes)
            except MissingInputError as error:
                node.reach_needs = error.message
        found.catchment = _catchment(found, tree, flows, existing.by_id[outlet.id].basin)
    except MissingInputError as error:
        node.needs = error.message
    except HydrologyError as error:
        node.needs = Message("needs_other_local_values", cause=error.message)
    return found


def _catchment(
    part: Subbasin, tree: Tree, flows: Flows, before: Basin
) -> Catchment | RationalCatchment | None:
    outlet, basin = part.outlet, part.outlet.basin
    rational, nested = flows.study.routed_runoff != NRCS_UH.name, outlet.id in tree.above
    if any(item.failed for item in tree.above.get(outlet.id, ())):
        return None  # the outlet above says what it needs
    site = flows.sites[id(outlet)]
    if nested or any(basin.is_given(f"local_{name}") for name in LOCAL):
        if (local := _local_basin(outlet, tree)) is None:
            return None
        if nested:
            name = "runoff_c" if rational else "curve_number"
            local.put(name, _local_value(outlet, tree, name, before, part.notes))
        site = flows.site_of(local)
        if nested:
            basin.offer("local_tc_min", timed_min := local.optional("tc_min"), Origin.COMPUTED)
            local.put("tc_min", _local_tc_min(basin, before))
            if timed_min and agree(local.number("tc_min"), timed_min):
                outlet.local_segments = site.segments
            doubts = (item for item in local.warnings if item not in basin.warnings)
            part.notes += [Message("in_local_part", message=item) for item in doubts]
    if rational:
        area, c = site.basin.number("area_ac"), site.basin.number("runoff_c", "land cover")
        rules, tc = site.profile.methods.rules_of(MODIFIED_RATIONAL), site.tc_min([])
        for clause in breaches(rules.limits if rules else {}, site.basin.values):
            basin.warn(Message("routed_runoff_out_of_range", breach=clause))
        return RationalCatchment(area, c, tc)
    return catchment_of(site, flows.options.triangular, [])


def _diversion(basin: Basin, to_id: str | None) -> Diversion | None:
    above, percent, most = map(basin.optional, _DIVERSION)
    if above is None and percent is None and most is None and "diversion_to_id" not in basin.values:
        return None
    share = 1.0 if percent is None else percent / 100
    return Diversion(above or 0.0, share, math.inf if most is None else most, to_id)


def _local_basin(outlet: Outlet, tree: Tree) -> Basin | None:
    """Make the local basin, with the outlet's county and rainfall. None if it has no area."""
    basin, nested = outlet.basin, outlet.id in tree.above
    whole, area = basin.number("area_ac"), tree.local_area_ac(outlet)
    if area < -_NO_AREA * whole or (basin.is_given("local_area_ac") and not _agrees(basin, area)):
        raise MissingInputError(Message("needs_whole_area", above_ac=whole - area))
    if area <= _NO_AREA * whole:
        return None
    local = Basin()
    for name, value in basin.values.items():
        origin = basin.origins[name]
        if name in LOCAL and not nested:
            local.put(name, value)
        elif name not in (*LOCAL, *_WHOLE_ONLY) and origin not in _DERIVED:
            local.put(name, value, origin)
    for name in LOCAL:
        own = f"local_{name}"
        if basin.is_given(own) or (nested and own in basin.values and name != "tc_min"):
            local.put(name, basin.values[own], basin.origins[own])
    local.put("area_ac", area, Origin.COMPUTED)
    return local


def _local_value(
    outlet: Outlet, tree: Tree, name: str, existing: Basin, notes: list[Message]
) -> float:
    """Find the local curve number or C: as given, as measured, or else from the whole basin's.

    The last would cancel a change upstream, so a scenario that leaves the whole basin's value
    alone keeps the `existing` local one.
    """
    basin, own, area = outlet.basin, f"local_{name}", tree.local_area_ac(outlet)
    rest, (low, high) = tree.rest_of(outlet, name), _POSSIBLE[name]
    measured = own in basin.values and _agrees(basin, area)
    overridden = basin.is_given(name) or name in basin.derivations
    if basin.is_given(own) or (measured and not overridden):
        value = basin.number(own)
    else:
        same = basin is not existing and basin.values.get(name) == existing.values.get(name)
        if same and own in existing.values:
            value = existing.number(own)
        elif rest is None:
            raise lacking(own)
        elif low <= rest <= high * 1.001:
            value = min(rest, high)
        else:
            raise MissingInputError(Message("needs_local_value", own=own, name=name, rest=rest))
        basin.put(own, value, Origin.COMPUTED)
    if rest is not None:
        whole = basin.number(name)
        mean = whole + (value - rest) * area / basin.number("area_ac")
        if abs(mean / whole - 1) > _AGREEMENT:
            notes.append(Message("subbasins_differ", name=name, mean=mean, whole=whole))
    return value


def _local_tc_min(basin: Basin, existing: Basin) -> float:
    """Find the local Tc. One that is given for the whole basin is only an upper bound on it."""
    local, whole = basin.number("local_tc_min"), basin.optional("tc_min")
    given = basin.is_given("tc_min") or basin.values.get("tc_method") == "surveyed"
    stale = whole != existing.optional("tc_min") and local == existing.optional("local_tc_min")
    if whole is None or not given or (basin.is_given("local_tc_min") and not stale):
        return local
    used = min(local, whole)
    basin.warn(Message("whole_tc_not_routed", whole_min=whole, local_min=used))
    return used


def _agrees(basin: Basin, local_area_ac: float) -> bool:
    stated = basin.optional("local_area_ac")
    return stated is None or abs(stated - local_area_ac) <= _AGREEMENT * basin.number("area_ac")
