"""The result tables. CSV, GeoPackage and DataFrames are all made from these."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import compress, filterfalse, repeat
from operator import attrgetter, is_
from typing import Any

from hydrology_core.methods.estimates import Estimate
from hydrology_core.model.basin import EXISTING, Origin
from hydrology_core.model.calculation import Calculation
from hydrology_core.model.hydrograph import Floats
from hydrology_core.model.limits import Value
from hydrology_core.tc.channel_parts import parts_text, read_parts
from hydrology_core.units import M2_PER_AC
from peakshed.flows.changes import change_rows
from peakshed.model.columns import COLUMNS, Units, in_units
from peakshed.model.columns.tables import TABLES
from peakshed.model.document import EstimateKey, PeakFlow
from peakshed.model.messages import Message, Wording
from peakshed.model.outlet import WARNING_SEPARATOR, Outlet
from peakshed.model.run import Run
from peakshed.writers.table import ResultTable

Row = dict[str, Any]

_DOUBTS = {"out_of_range", "unfitted", "caution", "limit_unchecked", "below_shorter_period"}
_DOUBTS |= {"possible_misprint", "storm_caution", "ignores_storage"}


def result_table(run: Run, name: str) -> ResultTable:
    """One of a run's tables, in the study's units."""
    return _TABLES[name](run).in_units(run.study.units)


def empty_table(name: str, units: Units) -> ResultTable:
    return _table(name, []).in_units(units)


def written_estimates(outlet: Outlet, run: Run) -> list[Estimate]:
    """An outlet's estimates, or in a summary the recommended ones."""
    if run.study.detail == "full":
        return outlet.estimates
    return [item for item in outlet.estimates if item.recommended]


def notes_of(run: Run) -> Callable[[Estimate], list[Message]]:
    """The giver of an estimate's notes. A summary has only those that doubt the flow."""
    if run.study.detail == "full":
        return attrgetter("notes")
    return lambda item: [said for said in item.notes if said.code in _DOUBTS]


def pointer_of(outlet: Outlet) -> list[Message]:
    """What follows the notes of each of an outlet's estimates."""
    return [Message("see_warnings")] if outlet.basin.warnings else []


def overridden(outlet: Outlet) -> list[str]:
    """The columns in which the engineer's value replaced ours."""
    return list(filter(outlet.basin.replaced.__contains__, outlet.basin.values))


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
    if "volume_ac_ft" in done.working:
        row["volume_ac_ft"] = done.working["volume_ac_ft"]
    if "peak_time_min" in done.working:
        row["peak_time_min"] = done.working["peak_time_min"]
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
        dict(zip(TABLES["stage_storage"], (outlet.id, name, *row), strict=True))
        for name, case in ({EXISTING: outlet} | outlet.scenarios).items()
        if (pond := case.pond)
        for row in zip(pond.stage_ft, pond.storage_ac_ft, pond.outflow_cfs, strict=True)
    ]


def worded_changes(outlet: Outlet, wording: Wording) -> list[Row]:
    """An outlet's rows of changes.csv."""
    return [row | {"notes": wording.text(row["notes"])} for row in change_rows(outlet)]


def _peaks(run: Run) -> ResultTable:
    rows, notes = [], notes_of(run)
    for outlet in run.outlets:
        pointer = pointer_of(outlet)
        for item in written_estimates(outlet, run):
            if done := item.calculation:
                row: Any = peak_flow(item, done)
                row["outlet_id"] = outlet.id
                row["notes"] = run.wording.paragraph(*notes(item), *pointer)
                rows.append(row)
    return _table("peaks", rows)


def _messages(run: Run) -> ResultTable:
    found = [("", "", notice) for notice in run.notices]
    for outlet in run.outlets:
        for said in outlet.basin.warnings:
            scenario, own = (
                (said.values["scenario"], said.values["message"])
                if said.code == "in_scenario"
                else (EXISTING, said)
            )
            found.append((outlet.id, scenario, own))
    rows = dict.fromkeys(
        (name, scenario, said.declaration.severity, said.code, run.wording.text(said))
        for name, scenario, said in found
    )
    return _table("messages", [dict(zip(TABLES["messages"], row, strict=True)) for row in rows])


def _basin_row(outlet: Outlet, wording: Wording) -> Row:
    """A row of basins.csv, in US units but for its words and its lists of column names."""
    basin, units = outlet.basin, wording.units
    assumed = sorted(
        compress(basin.origins, map(is_, basin.origins.values(), repeat(Origin.ASSUMED)))
    )
    parts = {
        name: parts_text(read_parts(str(basin.values[name])), units)
        for name in ("channel_parts", "local_channel_parts")
        if basin.origins.get(name) is Origin.MEASURED and units != "us"
    }
    return basin.values | {
        **parts,
        "outlet_id": outlet.id,
        "status": outlet.status,
        "warnings": WARNING_SEPARATOR.join(wording.texts(basin.warnings)),
        "overridden": " ".join(in_units(name, units)[0] for name in overridden(outlet)),
        "assumed": " ".join(in_units(name, units)[0] for name in assumed),
    }


def _basins(run: Run) -> ResultTable:
    kinds: dict[str, str] = {name: column.kind for name, column in COLUMNS.items()}
    for outlet in run.outlets:
        for name in filterfalse(kinds.__contains__, outlet.basin.values):
            # Further columns are the engineer's. A looked-up depth there would read back as one.
            if outlet.basin.origins[name] is not Origin.LOOKED_UP:
                kinds[name] = "text" if isinstance(outlet.basin.values[name], str) else "number"
    rows = [_basin_row(outlet, run.wording) for outlet in run.outlets]
    return ResultTable(kinds, rows, [outlet.polygon for outlet in run.outlets], "MultiPolygon")


def _table(
    name: str, rows: Sequence[Row], shapes: Sequence[Any] | None = None, kind: str | None = None
) -> ResultTable:
    return ResultTable(
        {key: column.kind for key, column in TABLES[name].items()}, rows, shapes, kind
    )


def _by_outlet(
    name: str, rows_of: Callable[[Outlet, Wording], Iterable[Row]]
) -> Callable[[Run], ResultTable]:
    """The maker of a table that has no shapes, and some rows for each outlet."""
    return lambda run: _table(name, [row for o in run.outlets for row in rows_of(o, run.wording)])


def _shapes_of(
    name: str, shape_of: Callable[[Outlet], Any], kind: str
) -> Callable[[Run], ResultTable]:
    """The maker of a layer with one shape of each outlet that has it, and some of its values."""

    def layer(run: Run) -> ResultTable:
        found = [outlet for outlet in run.outlets if shape_of(outlet) or name == "outlets"]
        rows = [
            {key: o.basin.values.get(key) for key in TABLES[name]}
            | {"outlet_id": o.id, "status": o.status}
            for o in found
        ]
        return _table(name, rows, list(map(shape_of, found)), kind)

    return layer


def _hydrographs(run: Run) -> ResultTable:
    rows = [
        {**key, "time_min": time, "flow_cfs": flow}
        for key, times, flows in each_hydrograph(run)
        for time, flow in zip(times.tolist(), flows.tolist(), strict=True)
    ]
    return _table("hydrographs", rows)


def _streams(run: Run) -> ResultTable:
    lines, areas = run.streams()
    return _table("streams", [{"area_ac": area / M2_PER_AC} for area in areas], lines, "LineString")


def _alternatives(run: Run) -> ResultTable:
    found = [(outlet.id, item) for outlet in run.outlets for item in outlet.alternatives]
    points = []
    if found:
        import shapely

        points = [shapely.Point(item.x, item.y) for _, item in found]
    rows = [vars(item) | {"outlet_id": n, "what": run.wording.text(item.what)} for n, item in found]
    return _table("alternatives", rows, points, "Point")


def _missing_culverts(run: Run) -> ResultTable:
    """Each likely culvert once, so that the layer can be given as `culverts`."""
    found = {item: outlet.id for outlet in run.outlets[::-1] for item in outlet.missing_culverts}
    rows = [{"outlet_id": name} | vars(item) for item, name in found.items()]
    return _table("missing_culverts", rows, [item.line for item in found], "LineString")


def _culverts(run: Run) -> ResultTable:
    rows = [{"number": index + 1} for index in range(len(run.culverts))]
    return _table("culverts", rows, run.culverts, "LineString")


def _roads(run: Run) -> ResultTable:
    rows = [{"road": name} for name, _ in run.roads]
    return _table("roads", rows, [line for _, line in run.roads], "LineString")


LAYERS: dict[str, Callable[[Run], ResultTable]] = {
    "basins": _basins,
    # It has no settable column: as the outlets of another run, it would override that.
    "outlets": _shapes_of("outlets", lambda o: o.snapped or o.point, "Point"),
    "flow_paths": _shapes_of("flow_paths", lambda o: o.flow_path, "LineString"),
    "streams": _streams,
    "overlay": _by_outlet(
        "overlay", lambda o, _: ({"outlet_id": o.id} | vars(p) for p in o.patches)
    ),
    "peaks": _peaks,
    "alternatives": _alternatives,
    "missing_culverts": _missing_culverts,
    "noncontributing": _shapes_of("noncontributing", lambda o: o.noncontributing, "MultiPolygon"),
    "culverts": _culverts,
    "roads": _roads,
}
"""The tables of results.gpkg."""
_TABLES = LAYERS | {
    "messages": _messages,
    "hydrographs": _hydrographs,
    "changes": _by_outlet("changes", worded_changes),
    "routing": _by_outlet("routing", lambda outlet, _: routing_rows(outlet)),
    "calibration": _by_outlet("calibration", lambda outlet, _: map(dict, outlet.calibration)),
    "stage_storage": _by_outlet("stage_storage", lambda outlet, _: pond_rows(outlet)),
}
