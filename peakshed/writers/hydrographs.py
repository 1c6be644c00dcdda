"""The result tables of hydrographs, routing and scenarios."""

from collections.abc import Iterator
from typing import Any

from hydrology_core.model.basin import EXISTING
from hydrology_core.model.hydrograph import Floats
from peakshed.flows.changes import change_rows
from peakshed.model.outlet import Outlet
from peakshed.model.run import Run
from peakshed.writers.peaks import estimate_key
from peakshed.writers.table import ResultTable

Row = dict[str, Any]

HYDROGRAPH_KEYS = ("outlet_id", "scenario", "method", "equation", "return_period_yr")
_TEXTS = ("outlet_id", "scenario", "method", "equation", "notes", "downstream_id", "reach_method")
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


def _table(names: tuple[str, ...], rows: list[Row]) -> ResultTable:
    return ResultTable({name: "text" if name in _TEXTS else "number" for name in names}, rows)


def each_hydrograph(run: Run) -> Iterator[tuple[Row, Floats, Floats]]:
    """The keys, times and flows of each hydrograph that was kept."""
    full = run.study.hydrographs == "full"
    for outlet in run.outlets:
        for item in outlet.estimates:
            if item.calculation and (flows := item.calculation.hydrograph):
                points = (flows.time_min, flows.flow_cfs) if full else flows.thinned()
                yield {"outlet_id": outlet.id, **estimate_key(item)}, *points


def hydrographs_table(run: Run) -> ResultTable:
    rows = [
        key | {"time_min": time, "flow_cfs": flow}
        for key, times, flows in each_hydrograph(run)
        for time, flow in zip(times.tolist(), flows.tolist(), strict=True)
    ]
    return _table((*HYDROGRAPH_KEYS, "time_min", "flow_cfs"), rows)


def changes_table(run: Run) -> ResultTable:
    return _table(_CHANGES, [row for outlet in run.outlets for row in change_rows(outlet)])


def routing_table(run: Run) -> ResultTable:
    return _table(_ROUTING, [row for outlet in run.outlets for row in _routing_rows(outlet)])


def stage_storage_table(run: Run) -> ResultTable:
    return _table(_STAGE_STORAGE, [row for outlet in run.outlets for row in _pond_rows(outlet)])


def outlet_entries(outlet: Outlet) -> dict[str, list[Row]]:
    """An outlet's rows of the three smaller tables, for results.json."""
    return {
        "changes": change_rows(outlet),
        "routing": _routing_rows(outlet),
        "stage_storage": _pond_rows(outlet),
    }


def _routing_rows(outlet: Outlet) -> list[Row]:
    return [row for case in (outlet, *outlet.scenarios.values()) for row in case.routing]


def _pond_rows(outlet: Outlet) -> list[Row]:
    return [
        dict(zip(_STAGE_STORAGE, (outlet.id, name, *row), strict=True))
        for name, case in ({EXISTING: outlet} | outlet.scenarios).items()
        if (pond := case.pond)
        for row in zip(pond.stage_ft, pond.storage_ac_ft, pond.outflow_cfs, strict=True)
    ]
