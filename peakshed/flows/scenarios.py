"""The same outlets under other conditions."""

from collections.abc import Mapping, Sequence

from hydrology_core.model.basin import Basin, Origin
from hydrology_core.runoff.land_cover import COMPOSITES
from peakshed.model.messages import Message
from peakshed.model.network import Tree
from peakshed.model.outlet import SUMMED, Outlet, copy_of, override
from peakshed.readers.worksheets.scenarios import Plans

_ADOPTION = ("design_method", "design_peak_cfs", "design_reason")
_DEVELOPED = {"curve_number": 3.0, "runoff_c": 0.05, "impervious_pct": 10.0}  # our own limits
_MANUAL = "manual"  # as the design method, it only sets aside what existing conditions adopt


def make_scenario(name: str, outlets: Sequence[Outlet], plans: Plans) -> list[Outlet]:
    """Apply a scenario to copies of the outlets, or to those already measured for it."""
    for outlet in outlets:
        if name not in outlet.scenarios:
            outlet.scenarios[name] = copy_of(outlet)
    changed = [outlet.scenarios[name] for outlet in outlets]
    tree = Tree(changed)
    before = {outlet.id: _totals(outlet.basin) for outlet in changed}
    local_before = {outlet.id: _local_values(tree, outlet) for outlet in changed}
    for outlet in tree.order:
        values, basin = plans.values(name, outlet.id), outlet.basin
        above = [(before[item.id], _totals(item.basin)) for item in tree.above.get(outlet.id, ())]
        old = local_before[outlet.id]
        new = {key: float(values.get(f"local_{key}", value)) for key, value in old.items()}
        _shift_totals(basin, before[outlet.id], [*above, (_products(old), _products(new))])
        if values.keys() & _ADOPTION[:2]:  # its own choice replaces the whole of the existing one
            for key in _ADOPTION:
                basin.remove(key)
        method = str(values.get("design_method", "")).casefold()
        if method == _MANUAL and "design_peak_cfs" not in values:
            values = {key: value for key, value in values.items() if key not in _ADOPTION}
        override(basin, values)
        for key in ("area_ac", *SUMMED):
            summed = key == "area_ac" and not before[outlet.id]
            if key in values and f"local_{key}" not in values and not summed:
                basin.remove(f"local_{key}")  # it is found again from the new whole
        if "tc_min" in values and "local_tc_min" not in values and outlet.id not in tree.above:
            basin.remove("local_tc_min")
    return changed


def warn_of_masked(existing: Basin, changed: Basin) -> None:
    """Warn where a value that the engineer gave hides the scenario's change to it."""
    masked = [
        name
        for name in (*COMPOSITES, "tc_min")
        if changed.is_given(name)
        and changed.values[name] == existing.values.get(name)
        and changed.replaced.get(name) != existing.replaced.get(name)
    ]
    if masked:
        changed.warn(Message("scenario_masked", names=tuple(masked)))


def warn_of_kept_segments(existing: Basin, changed: Basin) -> None:
    """Warn where a scenario that has no segments of its own develops the basin."""
    rises = [
        (after - before) / least
        for name, least in _DEVELOPED.items()
        if (before := existing.optional(name)) is not None
        and (after := changed.optional(name)) is not None
    ]
    if rises and max(rises) >= 1 and min(rises) >= 0 and not changed.is_given("tc_min"):
        changed.warn(Message("segments_not_developed"))


def _products(values: Mapping[str, float]) -> dict[str, float]:
    """Multiply each value by the area, so that the parts of a basin add up."""
    area = values.get("area_ac")
    if area is None:
        return {}
    return {key: value * area for key, value in values.items()} | {"area_ac": area}


def _totals(basin: Basin) -> dict[str, float]:
    names = [name for name in ("area_ac", *SUMMED) if name in basin.values]
    return _products({name: basin.number(name) for name in names})


def _local_values(tree: Tree, outlet: Outlet) -> dict[str, float]:
    if any("area_ac" not in item.basin.values for item in [outlet, *tree.above.get(outlet.id, ())]):
        return {}
    found = {key: tree.rest_of(outlet, key) for key in SUMMED}
    known = {key: value for key, value in found.items() if value is not None}
    return known | {"area_ac": tree.local_area_ac(outlet)}


def _shift_totals(
    basin: Basin,
    whole: Mapping[str, float],
    parts: Sequence[tuple[Mapping[str, float], Mapping[str, float]]],
) -> None:
    """Change a whole basin's values by as much as its parts have changed."""
    moved = {
        key: sum(new[key] - old[key] for old, new in parts if key in old and key in new)
        for key in whole
    }
    if not any(moved.values()) or (area := whole["area_ac"] + moved["area_ac"]) <= 0:
        return
    for key, total in whole.items():
        value = area if key == "area_ac" else (total + moved[key]) / area
        if moved[key] or moved["area_ac"]:
            origin = Origin.GIVEN if basin.is_given(key) else Origin.COMPUTED
            basin.put(key, value if key == "area_ac" else min(round(value, 9), 100.0), origin)
