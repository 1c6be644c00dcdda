"""The part of a basin that lies below the outlets above it."""

from hydrology_core.errors import MissingInputError, lacking
from hydrology_core.model.basin import Basin, Origin
from peakshed.model.columns.hydrographs import LOCAL
from peakshed.model.messages import Message
from peakshed.model.network import Tree
from peakshed.model.outlet import Outlet

_NO_AREA = 1e-6  # of the whole basin
_AGREEMENT = 0.01
_POSSIBLE = {"curve_number": (25.0, 100.0), "runoff_c": (0.01, 1.0)}
_DERIVED = (Origin.ASSUMED, Origin.COMPUTED)
_WHOLE_ONLY = ("cn_method", "pervious_curve_number", "unconnected_pct", "facility", "road_class")


def local_basin(outlet: Outlet, tree: Tree) -> Basin | None:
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


def local_value(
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


def local_tc_min(basin: Basin, existing: Basin) -> float:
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
