"""Keeping the rainfall and the ponds' outlet works, which a reviewer needs beside the flows."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from pathlib import Path

from hydrology_core.rainfall.storms import Storm
from hydrology_core.routing.ponds import Weir
from peakshed.flows.peaks import Flows
from peakshed.model.outlet import Outlet
from peakshed.model.record import OpeningEntry, Rainfall, RainfallEntry, Record, StormEntry

_MOST_TABLES = 200  # since gridded rainfall gives each outlet its own
_REMARK = (
    "Between durations, depths are interpolated {}. Any depth that an outlet is given, and any "
    "reduction for its area, is in its own working."
)


def record_of(flows: Flows, outlets: Sequence[Outlet], cases: Mapping[str, list[Outlet]]) -> Record:
    """Gather the rainfall of the `outlets`, and the outlet works in every scenario."""
    is_linear = flows.profile.rainfall.interpolation == "linear"
    remark = _REMARK.format("linearly" if is_linear else "in logarithms")
    rainfall: Rainfall = {"tables": _tables(flows, outlets), "remark": remark}
    if isinstance(flows.study.storm, Path):
        rainfall["storm"] = _storm(flows.inputs.storm)
    return {"rainfall": rainfall, "outlet_works": list(_openings(flows, cases))}


def _tables(flows: Flows, outlets: Sequence[Outlet]) -> list[RainfallEntry]:
    found: dict[Hashable, RainfallEntry] = {}
    for outlet in outlets:
        if site := flows.sites.get(id(outlet)):
            key = site.rainfall.point_key, outlet.basin.values.get("design_return_period_yr")
            if entry := found.get(key):
                entry["outlets"].append(outlet.id)
            elif len(found) < _MOST_TABLES:
                own = (item.return_period_yr for item in outlet.estimates)
                periods = sorted({*flows.periods_of(None), *own})
                found[key] = {"outlets": [outlet.id], "return_periods": periods, "rows": []}
                for (duration, source), depths in site.rainfall.listed(periods).items():
                    known = list(map(depths.get, periods))
                    found[key]["rows"].append(
                        {"duration_min": duration, "source": source, "depths_in": known}
                    )
    alike: dict[str, RainfallEntry] = {}
    for entry in filter(lambda entry: entry["rows"], found.values()):
        first = alike.setdefault(repr([entry["return_periods"], entry["rows"]]), entry)
        first["outlets"] += entry["outlets"] if first is not entry else []
    return list(alike.values())


def _storm(storm: Storm) -> StormEntry:
    entry: StormEntry = {"name": storm.name, "title": storm.title, "curves": []}
    for duration, curve in storm.curves.items():
        times, depths = curve.time_fraction.tolist(), curve.depth_fraction.tolist()
        entry["curves"].append({"duration_min": duration, "times": times, "depths": depths})
    return entry


def _openings(flows: Flows, cases: Mapping[str, list[Outlet]]) -> Iterator[OpeningEntry]:
    plans = flows.inputs.plans
    for scenario, outlets in cases.items() if plans.ponds else ():
        for outlet in outlets:
            plan = outlet.pond and plans.pond(scenario, outlet.id)
            for one in plan.openings if plan else ():
                yield {
                    "outlet_id": outlet.id,
                    "scenario": scenario,
                    "kind": "weir" if isinstance(one, Weir) else "orifice",
                    "stage_ft": one.stage_ft,
                    "size_ft": one.length_ft if isinstance(one, Weir) else one.diameter_ft,
                    "coefficient": one.coefficient,
                }
