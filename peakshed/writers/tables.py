"""The result tables. CSV, GeoPackage and DataFrames are all made from these."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import asdict, replace

from hydrology_core.methods.estimates import Estimate
from hydrology_core.model.basin import EXISTING, Origin
from hydrology_core.model.calculation import Calculation
from hydrology_core.model.hydrograph import Floats
from hydrology_core.model.limits import Value
from hydrology_core.units import M2_PER_AC
from peakshed.flows.changes import change_rows
from peakshed.model.columns import COLUMNS, Units, in_units
from peakshed.model.document import EstimateKey, PeakFlow
from peakshed.model.outlet import WARNING_SEPARATOR, Outlet
from peakshed.model.run import Run
from peakshed.writers.table import ResultTable

Row = Mapping[str, object]

HYDROGRAPH_KEYS = ("outlet_id", "scenario", "method", "equation", "return_period_yr")
_PEAKS = (
    *(*HYDROGRAPH_KEYS, "peak_cfs", "in_range", "recommended", "notes"),
    *("lower_cfs", "upper_cfs", "volume_ac_ft", "peak_time_min"),
)
_OVERLAY = (
    *("outlet_id", "cover", "cover_name", "soil", "soil_group"),
    *("area_ac", "curve_number", "runoff_c", "impervious_pct", "storage_pct"),
)
_CHANGES = (
    *HYDROGRAPH_KEYS,
    *("existing_curve_number", "curve_number", "curve_number_change"),
    *("existing_tc_min", "tc_min", "tc_change_min"),
    *("existing_peak_cfs", "peak_cfs", "peak_change_pct", "unrouted_peak_cfs"),
    *("existing_volume_ac_ft", "volume_ac_ft", "volume_change_pct"),
    *("storage_estimate_ac_ft", "notes"),
)
_ROUTING = (
    *("outlet_id", "scenario", "return_period_yr", "storm_duration_min"),
    *("local_peak_cfs", "inflow_peak_cfs", "outflow_peak_cfs"),
    *("peak_stage_ft", "peak_storage_ac_ft", "freeboard_ft", "diverted_peak_cfs"),
    *("downstream_id", "reach_method", "reach_time_min", "reach_x", "subreaches", "reach_peak_cfs"),
)
_STAGE_STORAGE = ("outlet_id", "scenario", "stage_ft", "storage_ac_ft", "outflow_cfs")
_TEXTS = (
    *("outlet_id", "status", "scenario", "method", "equation", "notes", "what", "road"),
    *("cover", "cover_name", "soil", "soil_group", "downstream_id", "reach_method"),
)
_KINDS = dict.fromkeys(_TEXTS, "text") | {"in_range": "flag", "recommended": "flag"}
_POINTER = "See this outlet's warnings."
_OUTLETS_AT_ONCE = 25


def result_table(run: Run, name: str) -> ResultTable:
    """One of a run's tables, in the study's units."""
    return _TABLES[name](run).in_units(run.study.units)


def table_in_parts(run: Run, name: str) -> Iterator[ResultTable]:
    """A table in parts. The peaks come a few outlets at a time, being too many to hold twice."""
    if name != "peaks" or not run.outlets:
        yield result_table(run, name)
        return
    for start in range(0, len(run.outlets), _OUTLETS_AT_ONCE):
        some = run.outlets[start : start + _OUTLETS_AT_ONCE]
        yield result_table(replace(run, outlets=some), name)


def overridden(outlet: Outlet) -> list[str]:
    """The columns in which the engineer's value replaced ours."""
    return [name for name in outlet.basin.values if name in outlet.basin.replaced]


def estimate_key(estimate: Estimate) -> EstimateKey:
    """The columns that identify one of an outlet's estimates."""
    return {
        "scenario": estimate.scenario,
        "method": estimate.method.name,
        "equation": estimate.method.equation,
        "return_period_yr": estimate.return_period_yr,
    }


def peak_flow(estimate: Estimate, done: Calculation) -> PeakFlow:
    """A peak, with its error band, volume and time to peak where the method gives them."""
    row: PeakFlow = {
        "scenario": estimate.scenario,
        "method": estimate.method.name,
        "equation": estimate.method.equation,
        "return_period_yr": estimate.return_period_yr,
        "peak_cfs": done.peak_cfs,
        "in_range": not estimate.breaches,
        "recommended": estimate.recommended,
    }
    if done.band:
        row["lower_cfs"], row["upper_cfs"] = done.band.lower_cfs, done.band.upper_cfs
    for name in ("volume_ac_ft", "peak_time_min"):
        if name in done.working:
            row[name] = done.working[name]
    return row


def each_hydrograph(run: Run) -> Iterator[tuple[Row, Floats, Floats]]:
    """The keys, times and flows of each hydrograph that was kept."""
    full = run.study.hydrographs == "full"
    for outlet in run.outlets:
        for item in outlet.estimates:
            if item.calculation and (flows := item.calculation.hydrograph):
                points = (flows.time_min, flows.flow_cfs) if full else flows.thinned()
                yield {"outlet_id": outlet.id, **estimate_key(item)}, *points


def routing_rows(outlet: Outlet) -> list[Row]:
    """An outlet's rows of routing.csv, in every scenario."""
    return [row for case in (outlet, *outlet.scenarios.values()) for row in case.routing]


def pond_rows(outlet: Outlet) -> list[dict[str, Value]]:
    """An outlet's rows of stage_storage.csv, in every scenario."""
    return [
        dict(zip(_STAGE_STORAGE, (outlet.id, name, *row), strict=True))
        for name, case in ({EXISTING: outlet} | outlet.scenarios).items()
        if (pond := case.pond)
        for row in zip(pond.stage_ft, pond.storage_ac_ft, pond.outflow_cfs, strict=True)
    ]


def _peak_rows(outlet: Outlet) -> Iterator[Row]:
    pointer = [_POINTER] if outlet.basin.warnings else []
    for item in outlet.estimates:
        if done := item.calculation:
            notes = " ".join(item.notes + pointer)
            yield {**peak_flow(item, done), "outlet_id": outlet.id, "notes": notes}


def _patch_rows(outlet: Outlet) -> Iterator[Row]:
    return ({"outlet_id": outlet.id} | vars(patch) for patch in outlet.patches)


def _basin_row(outlet: Outlet, units: Units = "us") -> Row:
    """A row of basins.csv, in US units. `units` is for the cells that list column names."""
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
    rows = [_basin_row(outlet, run.study.units) for outlet in run.outlets]
    return ResultTable(kinds, rows, [outlet.polygon for outlet in run.outlets], "MultiPolygon")


def _kinds(*names: str) -> dict[str, str]:
    return {name: _KINDS.get(name, "number") for name in names}


def _by_outlet(
    names: tuple[str, ...], rows_of: Callable[[Outlet], Iterable[Row]]
) -> Callable[[Run], ResultTable]:
    """The maker of a table that has no shapes, and some rows for each outlet."""
    return lambda run: ResultTable(_kinds(*names), [r for o in run.outlets for r in rows_of(o)])


def _hydrographs(run: Run) -> ResultTable:
    rows = [
        {**key, "time_min": time, "flow_cfs": flow}
        for key, times, flows in each_hydrograph(run)
        for time, flow in zip(times.tolist(), flows.tolist(), strict=True)
    ]
    return ResultTable(_kinds(*HYDROGRAPH_KEYS, "time_min", "flow_cfs"), rows)


def _outlets(run: Run) -> ResultTable:
    # No settable column: this layer can be the outlets of another run, and would override it.
    kinds = _kinds("outlet_id", "status", "snap_ft")
    points = [outlet.snapped or outlet.point for outlet in run.outlets]
    return ResultTable(kinds, list(map(_basin_row, run.outlets)), points, "Point")


def _flow_paths(run: Run) -> ResultTable:
    found = [outlet for outlet in run.outlets if outlet.flow_path]
    kinds = _kinds("outlet_id", "flow_length_ft", "slope_10_85_ft_mi", "flow_path_slope_ft_ft")
    lines = [outlet.flow_path for outlet in found]
    return ResultTable(kinds, list(map(_basin_row, found)), lines, "LineString")


def _streams(run: Run) -> ResultTable:
    lines, areas = run.streams()
    rows = [{"area_ac": area / M2_PER_AC} for area in areas]
    return ResultTable(_kinds("area_ac"), rows, lines, "LineString")


def _alternatives(run: Run) -> ResultTable:
    found = [(outlet.id, item) for outlet in run.outlets for item in outlet.alternatives]
    points = []
    if found:
        import shapely

        points = [shapely.Point(item.x, item.y) for _, item in found]
    rows = [{"outlet_id": name} | asdict(item) for name, item in found]
    return ResultTable(_kinds("outlet_id", "area_ac", "distance_ft", "what"), rows, points, "Point")


def _missing_culverts(run: Run) -> ResultTable:
    """Each likely culvert once, so that the layer can be given as `culverts`."""
    found = {item: outlet.id for outlet in run.outlets[::-1] for item in outlet.missing_culverts}
    rows = [{"outlet_id": name} | vars(item) for item, name in found.items()]
    lines = [item.line for item in found]
    return ResultTable(_kinds("outlet_id", "depth_ft", "area_ac"), rows, lines, "LineString")


def _noncontributing(run: Run) -> ResultTable:
    found = [outlet for outlet in run.outlets if outlet.noncontributing]
    kinds = _kinds("outlet_id", "noncontributing_area_ac")
    shapes = [outlet.noncontributing for outlet in found]
    return ResultTable(kinds, list(map(_basin_row, found)), shapes, "MultiPolygon")


def _culverts(run: Run) -> ResultTable:
    rows = [{"number": index + 1} for index in range(len(run.culverts))]
    return ResultTable(_kinds("number"), rows, run.culverts, "LineString")


def _roads(run: Run) -> ResultTable:
    rows = [{"road": name} for name, _ in run.roads]
    return ResultTable(_kinds("road"), rows, [line for _, line in run.roads], "LineString")


LAYERS: dict[str, Callable[[Run], ResultTable]] = {
    "basins": _basins,
    "outlets": _outlets,
    "flow_paths": _flow_paths,
    "streams": _streams,
    "overlay": _by_outlet(_OVERLAY, _patch_rows),
    "peaks": _by_outlet(_PEAKS, _peak_rows),
    "alternatives": _alternatives,
    "missing_culverts": _missing_culverts,
    "noncontributing": _noncontributing,
    "culverts": _culverts,
    "roads": _roads,
}
"""The tables of results.gpkg."""
_TABLES = LAYERS | {
    "hydrographs": _hydrographs,
    "changes": _by_outlet(_CHANGES, change_rows),
    "routing": _by_outlet(_ROUTING, routing_rows),
    "stage_storage": _by_outlet(_STAGE_STORAGE, pond_rows),
}
