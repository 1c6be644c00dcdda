"""The same outlets under other conditions."""

from collections.abc import Mapping, Sequence

from hydrology_core.model.basin import Basin, Origin
from hydrology_core.runoff.land_cover import COMPOSITES
from peakshed.model.network import Tree
from peakshed.model.outlet import Outlet
from peakshed.model.scenario import SUMMED, copy_of, override
from peakshed.readers.worksheets.scenarios import Plans


def make_scenario(name: str, outlets: Sequence[Outlet], plans: Plans) -> list[Outlet]:
    """Those that a survey has measured for this scenario are kept, and the others are copied."""
    for outlet in outlets:
        if name not in outlet.scenarios:
            outlet.scenarios[name] = copy_of(outlet)
    changed = [outlet.scenarios[name] for outlet in outlets]
    tree = Tree(changed)
    before = {outlet.id: _totals(outlet.basin) for outlet in changed}
    own_before = {outlet.id: _own_values(tree, outlet) for outlet in changed}
    for outlet in tree.order:
        values, basin = plans.values(name, outlet.id), outlet.basin
        above = [(before[item.id], _totals(item.basin)) for item in tree.above.get(outlet.id, ())]
        own = own_before[outlet.id]
        own_after = own | {
            key: float(values[f"local_{key}"]) for key in own if f"local_{key}" in values
        }
        _carry(basin, before[outlet.id], [*above, (_products(own), _products(own_after))])
        override(basin, values)
        for key in ("area_ac", *SUMMED):
            summed = key == "area_ac" and not before[outlet.id]
            if key in values and f"local_{key}" not in values and not summed:
                _forget(basin, f"local_{key}")  # it is found again from the new whole
        if "tc_min" in values and "local_tc_min" not in values and outlet.id not in tree.above:
            _forget(basin, "local_tc_min")
    return changed


def warn_of_masked(existing: Basin, changed: Basin) -> None:
    """A value that the engineer gave hides whatever a scenario would have made of it."""
    masked = [
        name
        for name in (*COMPOSITES, "tc_min")
        if changed.is_given(name)
        and changed.values[name] == existing.values.get(name)
        and changed.replaced.get(name) != existing.replaced.get(name)
    ]
    if masked:
        changed.warn(
            f"The scenario does not change what is given: {', '.join(masked)}. Give the new value "
            "in the scenarios table."
        )


def _forget(basin: Basin, name: str) -> None:
    for held in (basin.values, basin.origins, basin.replaced):
        held.pop(name, None)


def _products(values: Mapping[str, float]) -> dict[str, float]:
    """The area, and each other value times the area, so that they add up from part to part."""
    area = values.get("area_ac")
    if area is None:
        return {}
    return {key: value * area for key, value in values.items()} | {"area_ac": area}


def _totals(basin: Basin) -> dict[str, float]:
    return _products(
        {key: basin.number(key) for key in ("area_ac", *SUMMED) if key in basin.values}
    )


def _own_values(tree: Tree, outlet: Outlet) -> dict[str, float]:
    if any("area_ac" not in item.basin.values for item in [outlet, *tree.above.get(outlet.id, ())]):
        return {}
    found = {key: tree.rest_of(outlet, key) for key in SUMMED}
    known = {key: value for key, value in found.items() if value is not None}
    return known | {"area_ac": tree.local_area_ac(outlet)}


def _carry(
    basin: Basin,
    whole: Mapping[str, float],
    parts: Sequence[tuple[Mapping[str, float], Mapping[str, float]]],
) -> None:
    """Move a whole basin's values by as much as its parts have moved."""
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
