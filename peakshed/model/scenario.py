"""The same outlet under other conditions."""

from collections.abc import Callable, Mapping

from hydrology_core.model.basin import Basin, Origin
from hydrology_core.model.limits import Value
from peakshed.model.outlet import Outlet

SUMMED = ("curve_number", "runoff_c", "impervious_pct")
CARRIED_DOWN = frozenset(
    f"{part}{name}" for part in ("", "local_") for name in ("area_ac", *SUMMED)
)
"""A change in one of these changes every basin below, so it is made once all are measured."""


def copy_of(outlet: Outlet, keep: Callable[[str], bool] = lambda name: True) -> Outlet:
    """The engineer's values are always kept, and ours if `keep` says so."""
    basin = outlet.basin
    origins = {key: at for key, at in basin.origins.items() if at is Origin.GIVEN or keep(key)}
    values = {key: basin.values[key] for key in origins}
    replaced = {key: value if keep(key) else None for key, value in basin.replaced.items()}
    copy = Basin(values, origins, replaced, list(basin.warnings))
    return Outlet(outlet.id, copy, outlet.failed, outlet.patches, own_polygon=outlet.own_polygon)


def override(basin: Basin, values: Mapping[str, Value]) -> None:
    for name, value in values.items():
        if basin.values.get(name) != value:
            basin.replaced[name] = basin.values.get(name)
        basin.put(name, value)
