"""Routing every storm down a group of linked outlets, and the estimates that result."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from hydrology_core.errors import MissingInputError
from hydrology_core.methods.design_storm import DesignRain
from hydrology_core.methods.estimates import Estimate, estimate_each
from hydrology_core.methods.nrcs_uh import rain_name
from hydrology_core.methods.routed import ROUTED, ROUTED_INFLOW
from hydrology_core.model.calculation import Calculation, Method, Steps
from hydrology_core.model.hydrograph import Hydrograph
from hydrology_core.model.limits import Value
from hydrology_core.model.rules import MethodRules
from hydrology_core.routing.network import Node, Passage, route_network
from hydrology_core.runoff.unit_hydrograph import LAG_OVER_TC, Catchment
from hydrology_core.units import AC_PER_MI2
from peakshed.flows.subbasins import Subbasin
from peakshed.model.messages import Message

_FORMULA = "the highest flow of the subbasins' hydrographs, routed to here and added up"
_STEPS: Steps = (
    "local_peak_cfs  # of the hydrograph of the outlet's own subbasin",
    "inflow_peak_cfs  # of that hydrograph added to those routed down from the outlets above",
)
_PLAIN_STEPS: Steps = (*_STEPS, "peak_cfs = inflow_peak_cfs")
_POND_STEP = "peak_stage_ft  # by storage-indication routing of the inflow through the pond's table"
_WORKS_STEP = "peak_cfs  # of the flow that leaves the outlet, past its pond or diversion"
_DRAINED_SHARE = 0.995


@dataclass
class Network:
    """One group of outlets in one scenario, from upstream down.

    `durations_min` holds, for each return period, the storm that is critical at the last outlet.
    """

    scenario: str
    parts: list[Subbasin]
    step_min: float
    durations_min: dict[float, float] = field(default_factory=dict)

    def route(self, duration_min: float, period: float) -> Iterable[tuple[Node, Passage | Message]]:
        """Route one storm, and give each outlet's flows or its missing input."""
        parts, storm = {part.node.id: part for part in self.parts}, (duration_min, period)
        nodes = [part.node for part in self.parts]
        return route_network(nodes, lambda node: parts[node.id].runoff(*storm, self.step_min))


class _Summary(NamedTuple):
    volume_ac_ft: float
    peak_time_min: float
    kept: Hydrograph | None


@dataclass
class _Critical:
    """The storm that is critical so far for an outlet's outflow.

    `working` and `more` hold its columns of routing.csv. `flows` holds a listed outlet's volume,
    time of peak and hydrograph, by method. `highest_inflow_cfs` may be from another storm.
    """

    duration_min: float
    rank: float
    peak_cfs: float
    working: dict[str, float]
    more: dict[str, Value | None]
    flows: dict[str, _Summary]
    highest_inflow_cfs: float = 0.0


def route_storms(
    network: Network, periods: Sequence[float], listed: Collection[str], rules: MethodRules
) -> dict[str, list[Estimate]]:
    """Estimate the routed flows at the `listed` outlets, and fill in every routing table."""
    estimates: dict[str, list[Estimate]] = defaultdict(list)
    times = [part.catchment.tc_min for part in network.parts if part.catchment]
    stepping = {"time_step_min": network.step_min}
    stepping["time_step_over_lag"] = network.step_min / (LAG_OVER_TC * min(times, default=1.0))
    for period in periods:
        tried, results = _search(network, period, listed)
        last = results[network.parts[-1].node.id]
        if tried:
            duration = tried[-1] if isinstance(last, Message) else last.duration_min
            network.durations_min[period] = duration
        for part in network.parts:
            name, rain, best = part.node.id, part.rain, results[part.node.id]
            if isinstance(best, _Critical) and (len(network.parts) > 1 or name in listed):
                key = {"outlet_id": name, "scenario": network.scenario, "return_period_yr": period}
                storm = {"storm_duration_min": best.duration_min, "outflow_peak_cfs": best.peak_cfs}
                part.outlet.routing.append(key | storm | best.working | best.more)
            if name not in listed or rain is None:
                continue
            has_inflow = isinstance(best, _Critical) and ROUTED_INFLOW.name in best.flows
            for spec in [ROUTED_INFLOW, ROUTED] if has_inflow else [ROUTED]:
                calculate = partial(_calculate, part, rain, spec.name, best, tried, stepping)
                method = Method(spec, rain.options.storm.name, rules, calculate)
                basin = part.outlet.basin
                estimates[name] += estimate_each(method, basin, [period], network.scenario)
    return estimates


def _search(
    network: Network, period: float, listed: Collection[str]
) -> tuple[list[float], dict[str, _Critical | Message]]:
    """Route each duration. Returns them, and each outlet's critical storm or missing input."""
    parts = {part.node.id: part for part in network.parts}
    tried: set[float] = set()
    for rain in filter(None, (part.rain for part in network.parts)):
        with suppress(MissingInputError):
            tried.update(depth.duration_min for depth in rain.depths(period))
    found: dict[str, _Critical] = {}
    # One storm without a result is enough to give none, since it may be the critical one.
    needs = {} if tried else dict.fromkeys(parts, Message("needs_storm_rainfall"))
    for duration in sorted(tried):
        for node, passage in network.route(duration, period):
            if isinstance(passage, Message):
                needs[node.id] = passage
                continue
            pond = passage.pond
            if pond and pond.outflow.volume_ac_ft < _DRAINED_SHARE * passage.inflow.volume_ac_ft:
                parts[node.id].outlet.basin.warn(Message("pond_undrained"))
            working, best = _working(node, passage), found.get(node.id)
            highest = max(working["inflow_peak_cfs"], best.highest_inflow_cfs if best else 0.0)
            # The outflow rises with these, and they still tell storms apart where it is capped.
            rank = working.get("peak_stage_ft", working["inflow_peak_cfs"])
            if best is None or rank > best.rank:
                flows = _flows(parts[node.id], passage) if node.id in listed else {}
                more = _local_row(parts[node.id], passage, duration, period)
                peak, more = passage.outflow.peak_cfs, more | _reach_row(node, passage)
                best = found[node.id] = _Critical(duration, rank, peak, working, more, flows)
            best.highest_inflow_cfs = highest
    return sorted(tried), {**found, **needs}


def _flows(part: Subbasin, passage: Passage) -> dict[str, _Summary]:
    keep = part.rain is not None and part.rain.options.keep
    named = {ROUTED_INFLOW.name: passage.inflow} if passage.pond or passage.diverted else {}
    return {
        name: _Summary(flows.volume_ac_ft, flows.peak_time_min, flows if keep else None)
        for name, flows in (named | {ROUTED.name: passage.outflow}).items()
    }


def _working(node: Node, passage: Passage) -> dict[str, float]:
    working = {"local_peak_cfs": passage.local.peak_cfs, "inflow_peak_cfs": passage.inflow.peak_cfs}
    if node.pond and passage.pond:
        working["peak_stage_ft"] = passage.pond.peak_stage_ft
        working["peak_storage_ac_ft"] = passage.pond.peak_storage_ac_ft
        working["freeboard_ft"] = node.pond.stage_ft[-1] - passage.pond.peak_stage_ft
    if passage.diverted:
        working["diverted_peak_cfs"] = passage.diverted.peak_cfs
    return working


def _local_row(
    part: Subbasin, passage: Passage, duration_min: float, period: float
) -> dict[str, Value | None]:
    if not part.rain or not isinstance(own := part.catchment, Catchment):
        return {}
    return {
        "rain_in": part.rain.depth(duration_min, period).rain_in,
        "routed_curve_number": own.curve_number,
        "routed_tc_min": own.tc_min,
        "local_runoff_in": 12 * passage.local.volume_ac_ft / (own.area_mi2 * AC_PER_MI2),
    }


def _reach_row(node: Node, passage: Passage) -> dict[str, Value | None]:
    if not node.reach or not passage.reach:
        return {}
    return {
        "downstream_id": node.downstream_id,
        "reach_method": node.reach.method,
        "reach_time_min": passage.reach.time_min,
        "reach_x": passage.reach.x,
        "subreaches": passage.reach.subreaches,
        "reach_peak_cfs": passage.reach.outflow.peak_cfs,
        "floodplain_storage_ac_ft": passage.reach.floodplain_ac_ft,
    }


def _calculate(
    part: Subbasin,
    rain: DesignRain,
    name: str,
    best: _Critical | Message,
    tried_min: Sequence[float],
    stepping: dict[str, float],
    period: float,
) -> Calculation:
    if isinstance(best, Message):
        raise MissingInputError(best)
    node, depth = part.node, rain.depth(best.duration_min, period)
    (volume, peak_time, flows), inflow = best.flows[name], best.working["inflow_peak_cfs"]
    working = {"storm_duration_min": depth.duration_min}
    working |= {rain_name(depth.duration_min): depth.rain_in} | stepping
    working |= {"volume_ac_ft": volume, "peak_time_min": peak_time}
    notes = rain.notes_on(depth, tried_min) + part.notes
    if name == ROUTED_INFLOW.name:
        working |= {key: best.working[key] for key in ("local_peak_cfs", "inflow_peak_cfs")}
        if best.highest_inflow_cfs > inflow:
            notes.append(Message("higher_inflow", inflow_cfs=best.highest_inflow_cfs))
        return Calculation(inflow, _FORMULA, working, notes, (), flows, _PLAIN_STEPS)
    working |= best.working
    steps = _PLAIN_STEPS
    if node.pond or node.diversion:
        steps = (*_STEPS, *[_POND_STEP] * bool(node.pond), _WORKS_STEP)
    if node.pond:
        stage, freeboard = working["peak_stage_ft"], working["freeboard_ft"]
        notes.append(
            Message("pond_rises", inflow_cfs=inflow, stage_ft=stage, freeboard_ft=freeboard)
        )
        notes += node.pond.notes
        if node.pond.first_row:
            start = node.pond.stage_ft[node.pond.first_row]
            notes.append(Message("pond_starts_full", stage_ft=start))
    if node.diversion:
        taken, to = working["diverted_peak_cfs"], node.diversion.to_id or "outside the study"
        notes.append(Message("diverted", diverted_cfs=taken, to=to))
    return Calculation(best.peak_cfs, _FORMULA, working, notes, (), flows, steps)
