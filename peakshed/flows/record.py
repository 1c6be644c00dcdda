"""Keeping the rainfall and the ponds' outlet works, which a reviewer needs beside the flows."""

import hashlib
from collections.abc import Hashable
from pathlib import Path
from typing import NamedTuple, cast

from hydrology_core.rainfall.storms import Storm
from hydrology_core.routing.ponds import Weir
from peakshed.flows.peaks import Flows
from peakshed.model.outlet import Outlet
from peakshed.model.record import OpeningEntry, Rainfall, RainfallEntry, StormEntry
from peakshed.readers.worksheets.scenarios import Plans

_MOST_TABLES = 200  # since gridded rainfall gives each outlet its own
_REMARK = (
    "Between durations, depths are interpolated {}. Any depth that an outlet is given, and any "
    "reduction for its area, is in its own working."
)


class Rain(NamedTuple):
    """An outlet's rainfall. The first outlet with a `key` has the table too."""

    key: Hashable
    table: RainfallEntry | None


class Rains:
    """Gives the rainfall of some outlets in turn, under keys that hold in any process."""

    def __init__(self, flows: Flows) -> None:
        self._flows = flows
        self._keys: dict[Hashable, Hashable] = {}

    def of(self, outlet: Outlet) -> Rain | None:
        """It is None where there is none, or where the record has no room for it."""
        flows = self._flows
        if not (site := flows.sites.get(id(outlet))):
            return None
        table, *place = cast(tuple[Hashable, ...], site.rainfall.point_key)
        shared = *place, outlet.basin.values.get("design_return_period_yr")
        if key := self._keys.get((table, shared)):
            return Rain(key, None)
        if len(self._keys) >= _MOST_TABLES:
            return None
        own = (item.return_period_yr for item in outlet.estimates)
        periods = sorted({*flows.periods_of(None), *own})
        entry: RainfallEntry = {"outlets": [], "return_periods": periods, "rows": []}
        listed = site.rainfall.listed(periods)
        for (duration, source), depths in listed.items():
            known = list(map(depths.get, periods))
            entry["rows"].append({"duration_min": duration, "source": source, "depths_in": known})
        if table and flows.inputs.rainfall and flows.inputs.rainfall.grids:
            name = outlet.id
        else:
            usual = listed if periods == flows.periods else site.rainfall.listed(flows.periods)
            name = hashlib.sha256(repr(usual).encode(errors="replace")).hexdigest()
        key = self._keys[table, shared] = name, shared
        return Rain(key, entry)


class RainfallRecord:
    """The tables of a study's rainfall, each with the outlets that share it."""

    def __init__(self, flows: Flows) -> None:
        self._flows = flows
        self._found: dict[Hashable, RainfallEntry] = {}

    def add(self, outlet_id: str, rain: Rain) -> None:
        if rain.table and rain.key not in self._found and len(self._found) < _MOST_TABLES:
            self._found[rain.key] = rain.table
        if entry := self._found.get(rain.key):
            entry["outlets"].append(outlet_id)

    def entry(self) -> Rainfall:
        alike: dict[str, RainfallEntry] = {}
        for entry in filter(lambda entry: entry["rows"], self._found.values()):
            key = repr([entry["return_periods"], entry["rows"]])
            alike.setdefault(key, {**entry, "outlets": []})["outlets"] += entry["outlets"]
        is_linear = self._flows.profile.rainfall.interpolation == "linear"
        remark = _REMARK.format("linearly" if is_linear else "in logarithms")
        rainfall: Rainfall = {"tables": list(alike.values()), "remark": remark}
        if isinstance(self._flows.study.storm, Path):
            rainfall["storm"] = _storm(self._flows.inputs.storm)
        return rainfall


def _storm(storm: Storm) -> StormEntry:
    entry: StormEntry = {"name": storm.name, "title": storm.title, "curves": []}
    for duration, curve in storm.curves.items():
        times, depths = curve.time_fraction.tolist(), curve.depth_fraction.tolist()
        entry["curves"].append({"duration_min": duration, "times": times, "depths": depths})
    return entry


def openings_of(outlet: Outlet, scenario: str, plans: Plans) -> list[OpeningEntry]:
    """List the outlet works of an outlet's pond in one scenario."""
    plan = outlet.pond and plans.pond(scenario, outlet.id)
    return [
        {
            "outlet_id": outlet.id,
            "scenario": scenario,
            "kind": "weir" if isinstance(one, Weir) else "orifice",
            "stage_ft": one.stage_ft,
            "size_ft": one.length_ft if isinstance(one, Weir) else one.diameter_ft,
            "coefficient": one.coefficient,
        }
        for one in (plan.openings if plan else ())
    ]
