"""The result tables. CSV, GeoPackage and DataFrames are all made from these."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, replace
from typing import Any

from hydrology_core.model.basin import Origin
from hydrology_core.units import M2_PER_AC
from peakshed.model.columns import COLUMNS, Units, in_units
from peakshed.model.outlet import WARNING_SEPARATOR, Outlet
from peakshed.model.run import Run
from peakshed.writers import hydrographs as routed
from peakshed.writers.peaks import peaks_table
from peakshed.writers.table import ResultTable

_OUTLETS_AT_ONCE = 25


def result_table(run: Run, name: str) -> ResultTable:
    return _TABLES[name](run).in_units(run.study.units)


def table_in_parts(run: Run, name: str) -> Iterator[ResultTable]:
    """The peaks of a large study are too many to hold twice, so they come by a few outlets."""
    if name != "peaks" or not run.outlets:
        yield result_table(run, name)
        return
    for start in range(0, len(run.outlets), _OUTLETS_AT_ONCE):
        some = run.outlets[start : start + _OUTLETS_AT_ONCE]
        yield result_table(replace(run, outlets=some), name)


def overridden(outlet: Outlet) -> list[str]:
    return [name for name in outlet.basin.values if name in outlet.basin.replaced]


def basin_row(outlet: Outlet, units: Units) -> dict[str, Any]:
    """The values are in US units. `units` is for the cells that list column names."""
    basin = outlet.basin
    assumed = sorted(name for name, origin in basin.origins.items() if origin is Origin.ASSUMED)
    return basin.values | {
        "outlet_id": outlet.id,
        "status": outlet.status,
        "warnings": WARNING_SEPARATOR.join(basin.warnings),
        "overridden": " ".join(in_units(name, units)[0] for name in overridden(outlet)),
        "assumed": " ".join(in_units(name, units)[0] for name in assumed),
    }


def _basins(run: Run) -> ResultTable:
    kinds: dict[str, str] = {name: column.kind for name, column in COLUMNS.items()}
    for outlet in run.outlets:
        for name, value in outlet.basin.values.items():
            # Further columns are the engineer's. A looked-up depth there would read back as one.
            if name not in kinds and outlet.basin.origins[name] is not Origin.LOOKED_UP:
                kinds[name] = "text" if isinstance(value, str) else "number"
    rows = [basin_row(outlet, run.study.units) for outlet in run.outlets]
    return ResultTable(kinds, rows, [outlet.polygon for outlet in run.outlets], "MultiPolygon")


def _of_basins(
    outlets: list[Outlet], names: list[str], shapes: list[Any], kind: str
) -> ResultTable:
    kinds = {name: COLUMNS[name].kind for name in names}
    return ResultTable(kinds, [basin_row(outlet, "us") for outlet in outlets], shapes, kind)


def _outlets(run: Run) -> ResultTable:
    # No settable column: this layer can be the outlets of another run, and would override it.
    points = [outlet.snapped or outlet.point for outlet in run.outlets]
    return _of_basins(run.outlets, ["outlet_id", "status", "snap_ft"], points, "Point")


def _flow_paths(run: Run) -> ResultTable:
    found = [outlet for outlet in run.outlets if outlet.flow_path]
    names = ["outlet_id", "flow_length_ft", "slope_10_85_ft_mi", "flow_path_slope_ft_ft"]
    return _of_basins(found, names, [outlet.flow_path for outlet in found], "LineString")


def _streams(run: Run) -> ResultTable:
    lines, areas = run.streams()
    rows = [{"area_ac": area / M2_PER_AC} for area in areas]
    return ResultTable({"area_ac": "number"}, rows, lines, "LineString")


def _overlay(run: Run) -> ResultTable:
    kinds = dict.fromkeys(("outlet_id", "cover", "cover_name", "soil", "soil_group"), "text")
    numbers = ("area_ac", "curve_number", "runoff_c", "impervious_pct", "storage_pct")
    rows = [
        {"outlet_id": outlet.id} | vars(patch) for outlet in run.outlets for patch in outlet.patches
    ]
    return ResultTable(kinds | dict.fromkeys(numbers, "number"), rows)


def _alternatives(run: Run) -> ResultTable:
    found = [(outlet.id, item) for outlet in run.outlets for item in outlet.alternatives]
    points = []
    if found:
        import shapely

        points = [shapely.Point(item.x, item.y) for _, item in found]
    kinds = {"outlet_id": "text", "area_ac": "number", "distance_ft": "number", "what": "text"}
    rows = [{"outlet_id": name} | asdict(item) for name, item in found]
    return ResultTable(kinds, rows, points, "Point")


def _missing_culverts(run: Run) -> ResultTable:
    """Each once, so that the layer can be given as `culverts`."""
    found = {item: outlet.id for outlet in run.outlets[::-1] for item in outlet.missing_culverts}
    kinds = {"outlet_id": "text", "depth_ft": "number", "area_ac": "number"}
    rows = [{"outlet_id": name} | vars(item) for item, name in found.items()]
    return ResultTable(kinds, rows, [item.line for item in found], "LineString")


def _noncontributing(run: Run) -> ResultTable:
    found = [outlet for outlet in run.outlets if outlet.noncontributing]
    kinds = {"outlet_id": "text", "noncontributing_area_ac": "number"}
    rows = [outlet.basin.values | {"outlet_id": outlet.id} for outlet in found]
    return ResultTable(kinds, rows, [outlet.noncontributing for outlet in found], "MultiPolygon")


def _culverts(run: Run) -> ResultTable:
    lines = run.culverts
    rows = [{"number": number} for number in range(1, len(lines) + 1)]
    return ResultTable({"number": "number"}, rows, lines, "LineString")


def _roads(run: Run) -> ResultTable:
    rows = [{"road": name} for name, _ in run.roads]
    return ResultTable({"road": "text"}, rows, [line for _, line in run.roads], "LineString")


_TABLES: dict[str, Callable[[Run], ResultTable]] = {
    "basins": _basins,
    "outlets": _outlets,
    "flow_paths": _flow_paths,
    "streams": _streams,
    "overlay": _overlay,
    "peaks": peaks_table,
    "alternatives": _alternatives,
    "missing_culverts": _missing_culverts,
    "noncontributing": _noncontributing,
    "culverts": _culverts,
    "roads": _roads,
}
LAYERS = tuple(_TABLES)
_TABLES |= {
    "hydrographs": routed.hydrographs_table,
    "changes": routed.changes_table,
    "routing": routed.routing_table,
    "stage_storage": routed.stage_storage_table,
}
