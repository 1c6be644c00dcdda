"""A network as an EPA SWMM 5 input file.

Each subbasin's hydrograph goes in as an inflow, since SWMM has no NRCS unit hydrograph. Its
reaches, ponds and diversions are then SWMM's to route, by the kinematic wave.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import pairwise

from hydrology_core.rainfall.storms import duration_text
from hydrology_core.routing.network import Diversion, Node
from hydrology_core.routing.ponds import Pond
from hydrology_core.routing.reaches import Channel
from hydrology_core.units import FT2_PER_AC, MIN_PER_DAY
from peakshed.flows.routing import Network
from peakshed.flows.subbasins import Subbasin
from peakshed.model.messages import Message
from peakshed.writers.export import Model, one_line

_START = datetime(2000, 1, 1)
_HEADINGS = {
    "JUNCTIONS": "Name Elevation MaxDepth",
    "OUTFALLS": "Name Elevation Type",
    "DIVIDERS": "Name Elevation DivertedLink Type Curve",
    "STORAGE": "Name Elevation MaxDepth InitDepth Shape Curve",
    "CONDUITS": "Name From To Length Roughness InOffset OutOffset",
    "OUTLETS": "Name From To Offset Type Curve",
    "XSECTIONS": "Link Shape Depth BottomWidth LeftSlope RightSlope",
    "INFLOWS": "Node Constituent TimeSeries",
    "CURVES": "Name Type X Y",
    "TIMESERIES": "Name Hours Flow",
    "COORDINATES": "Node X Y",
}
_LINK_FT = 10.0
_LINK_DROP_FT = 0.1
# One long conduit makes water in SWMM's kinematic wave, and can double the peak.
_LONGEST_MIN = 2.0
_MOST = 200
_STAND_IN = Channel(180, slope_ft_ft=0.005, manning_n=0.05, width_ft=1, side_slope=0, depth_ft=2)
"""For each minute of a reach that has only a time. In a slot, all flows go at about one speed."""


@dataclass(frozen=True)
class Conduits:
    """`count` equal ones make up the `channel`. `remark` says what in it is not the reach's own."""

    channel: Channel
    count: int
    remark: str = ""


def swmm_input(model: Model, period: float) -> str:
    """The text of the input file for one scenario and storm."""
    file = _InputFile(model)
    networks = [network for network in model.networks if period in network.durations_min]
    for network in networks:
        file.add(network, period)
    durations = ", ".join(map(duration_text, sorted({n.durations_min[period] for n in networks})))
    end = _START + timedelta(minutes=file.last_min + MIN_PER_DAY)
    options = {
        "FLOW_UNITS": "CMS" if model.units == "si" else "CFS",
        "FLOW_ROUTING": "KINWAVE",
        "LINK_OFFSETS": "DEPTH",
        "START_DATE": f"{_START:%m/%d/%Y}",
        "START_TIME": "00:00:00",
        "END_DATE": f"{end:%m/%d/%Y}",
        "END_TIME": f"{end:%H:%M}:00",
        "REPORT_STEP": "00:01:00",
        "ROUTING_STEP": "5",
    }
    title = f"Peakshed, {one_line(model.scenario)} conditions, {period:g}-year storm of {durations}"
    lines = ["[TITLE]", title, "", "[OPTIONS]", *map(" ".join, options.items())]
    for name, heading in _HEADINGS.items():
        if rows := file.sections[name]:
            lines += ["", f"[{name}]", f";;{heading}", *rows]
    return "\n".join([*lines, "", "[REPORT]", "NODES ALL", "LINKS ALL", ""])


class _InputFile:
    def __init__(self, model: Model) -> None:
        self.sections: dict[str, list[str]] = defaultdict(list)
        self.last_min = 0.0
        self._model = model
        self._inverts_ft: dict[str, float] = {}

    def add(self, network: Network, period: float) -> None:
        model, most_cfs = self._model, defaultdict[str, float](float)
        for part in network.parts:
            node, name = part.node, model.names[part.node.id]
            flows = part.runoff(network.durations_min[period], period, network.step_min)
            self.last_min = max(self.last_min, float(flows.time_min[-1]))
            self._row("INFLOWS", name, "FLOW", series := f"{name}_runoff")
            for time, flow in zip(*flows.thinned(), strict=True):
                self._row("TIMESERIES", series, f"{time / 60:.6f}", model.number(flow, "_cfs"))
            most_cfs[node.id] += flows.peak_cfs
            for below in filter(None, node.targets):
                most_cfs[below] += most_cfs[node.id]
        # A conduit's slope is set by its ends, so the inverts are built up from the last outlet.
        inverts = self._inverts_ft
        for part in reversed(network.parts):
            node, reach = part.node, conduits(part, period)
            if node.downstream_id:
                channel = reach and reach.channel
                drop = channel.length_ft * channel.slope_ft_ft if channel else _LINK_DROP_FT
                inverts[node.id] = inverts[node.downstream_id] + drop
            else:
                inverts[node.id] = part.outlet.basin.optional("outlet_elevation_ft") or 0.0
            self._outlet(node, reach, inverts[node.id], max(most_cfs[node.id], 1.0))

    def _outlet(
        self, node: Node, reach: Conduits | None, invert_ft: float, most_cfs: float
    ) -> None:
        model = self._model
        at = name = model.names[node.id]
        invert = model.number(invert_ft, "_ft")
        self._place(name, node, 0)
        if node.pond:
            at = f"{name}_out"
            self._pond(name, at, invert, node.pond)
            self._place(at, node, 1)
        if node.diversion:
            self._diversion(node, at, invert_ft, node.diversion, most_cfs)
        else:
            self._row("JUNCTIONS", at, invert, "0")
        below = model.names[node.downstream_id] if node.downstream_id else f"{name}_end"
        if not node.downstream_id:
            self._outfall(below, node, invert_ft, 2)
        if reach:
            self._reach(node, at, reach, most_cfs)
        else:
            self._link(f"{name}_reach", at, below)

    def _reach(self, node: Node, start: str, reach: Conduits, most_cfs: float) -> None:
        """Add a reach's conduits. The last has its name, and those before it are numbered."""
        model, channel, below = self._model, reach.channel, str(node.downstream_id)
        depth = max(channel.depth_ft, 1.5 * channel.normal_depth_ft(most_cfs))
        sizes = channel.length_ft / reach.count, depth, channel.width_ft
        length, *section = (model.number(size, "_ft") for size in sizes)
        for number in range(1, reach.count + 1):
            link, end = f"{model.names[node.id]}_reach", model.names[below]
            if number < reach.count:
                link, end = f"{link}{number}", f"{model.names[node.id]}_bend{number}"
                share = number / reach.count
                high, low = self._inverts_ft[node.id], self._inverts_ft[below]
                self._row("JUNCTIONS", end, model.number(high + share * (low - high), "_ft"), "0")
                ends = zip(model.places[node.id], model.places[below], strict=True)
                self._row("COORDINATES", end, *(f"{a + share * (b - a):.10g}" for a, b in ends))
            if reach.remark:
                self._row("CONDUITS", f";{reach.remark}")  # SWMM shows it as the description
            self._row("CONDUITS", link, start, end, length, f"{channel.manning_n:.4g}", "0 0")
            self._row("XSECTIONS", link, "TRAPEZOIDAL", *section, *[f"{channel.side_slope:g}"] * 2)
            start = end

    def _pond(self, name: str, below: str, invert: str, pond: Pond) -> None:
        number = self._model.number
        depths = [stage - pond.stage_ft[0] for stage in pond.stage_ft]
        full, start = number(depths[-1], "_ft"), number(depths[pond.first_row], "_ft")
        self._row("STORAGE", name, invert, full, start, "TABULAR", f"{name}_area")
        self._row("OUTLETS", f"{name}_outlet", name, below, "0", "TABULAR/DEPTH", f"{name}_rating")
        # SWMM takes areas. One that is level over each rise gives back exactly our storage.
        areas: list[tuple[str, str]] = []
        for (low, less), (high, more) in pairwise(zip(depths, pond.storage_ac_ft, strict=True)):
            area = number(float(f"{(more - less) / (high - low) * FT2_PER_AC:.6g}"), "_ft2")
            if areas and areas[-1][1] == area:
                areas.pop()
            else:
                areas.append((number(low + min(1e-3, (high - low) / 10) * bool(low), "_ft"), area))
            areas.append((number(high, "_ft"), area))
        self._curve(f"{name}_area", "Storage", areas)
        rating = zip(depths, pond.outflow_cfs, strict=True)
        points = [(number(depth, "_ft"), number(flow, "_cfs")) for depth, flow in rating]
        self._curve(f"{name}_rating", "Rating", points)

    def _diversion(
        self, node: Node, at: str, invert_ft: float, diversion: Diversion, most_cfs: float
    ) -> None:
        model = self._model
        name = model.names[node.id]
        link, to = f"{name}_diversion", model.names.get(diversion.to_id or "", f"{name}_lost")
        self._row("DIVIDERS", at, model.number(invert_ft, "_ft"), link, "TABULAR", f"{name}_split")
        rows = diversion.rating(2 * most_cfs)
        points = [(model.number(a, "_cfs"), model.number(b, "_cfs")) for a, b in rows]
        self._curve(f"{name}_split", "Diversion", points)
        drop_ft = abs(invert_ft - self._inverts_ft.get(diversion.to_id or "", invert_ft))
        self._link(link, at, to, drop_ft)
        if not diversion.to_id:
            self._outfall(to, node, invert_ft, 3)

    def _link(self, name: str, start: str, end: str, drop_ft: float = 0.0) -> None:
        """Add a conduit that passes its flow on unchanged. It must be longer than its drop."""
        length = self._model.number(_LINK_FT + 2 * drop_ft, "_ft")
        self._row("CONDUITS", name, start, end, length, "0.01 0 0")
        self._row("XSECTIONS", name, "DUMMY 0 0 0 0")

    def _outfall(self, name: str, node: Node, invert_ft: float, apart: int) -> None:
        self._row("OUTFALLS", name, self._model.number(invert_ft - _LINK_DROP_FT, "_ft"), "FREE")
        self._place(name, node, apart)

    def _curve(self, name: str, kind: str, points: list[tuple[str, str]]) -> None:
        for index, point in enumerate(points):
            self._row("CURVES", name, *[kind] * (index == 0), *point)

    def _place(self, name: str, node: Node, apart: int) -> None:
        self._row("COORDINATES", name, *self._model.place(node.id, apart))

    def _row(self, section: str, *cells: str) -> None:
        self.sections[section].append(" ".join(cells))


def stand_in_notices(networks: Sequence[Network]) -> list[Message]:
    """A notice, if any conduit has a section or a roughness that is not its reach's own."""
    found = (
        conduits(part, period)
        for network in networks
        for part in network.parts
        for period in network.durations_min
    )
    return [Message("fitted_conduits")] if any(item and item.remark for item in found) else []


def conduits(part: Subbasin, period: float) -> Conduits | None:
    """The conduits that stand for a subbasin's reach, or None if it takes no time."""
    if (reach := part.node.reach) is None:
        return None
    row = next((row for row in part.outlet.routing if row["return_period_yr"] == period), {})
    time, peak = row.get("reach_time_min", reach.travel_time_min), row.get("outflow_peak_cfs")
    if not time:
        return None
    channel = reach.channel or replace(
        _STAND_IN, length_ft=_STAND_IN.length_ft * time, width_ft=math.sqrt(peak or 1) / 8
    )
    count = min(math.ceil(time / _LONGEST_MIN), _MOST)
    if not peak or reach.follows_its_section(peak):
        return Conduits(channel, count)
    if reach.channel:
        remark = f"Its roughness, in place of {channel.manning_n:g}, gives"
    else:
        remark = "Its length and section are stand-ins that give"
    for _ in range(20):  # the wave's velocity goes as n to a power of -0.6 to -1
        ratio = channel.wave(peak)[0] * 60 * time / channel.length_ft
        channel = replace(channel, manning_n=channel.manning_n * ratio**1.2)
    return Conduits(channel, count, f"{remark} this storm's travel time of {time:.4g} min.")
