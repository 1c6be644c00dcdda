"""Basins too large for memory: coarser cells, but the DEM's own at the outlets and along paths."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np
import shapely

from gis.basins.delineate import Basins, delineate
from gis.flow.nesting import Coarse, cells_in
from gis.flow.retracing import Retracer, Traced
from gis.grid.d8 import Cells, Directions
from gis.grid.footprints import xy_of
from gis.io.coarser import in_blocks, in_cells
from gis.io.mosaic import Window, joined
from gis.outlets.snapping import Snap
from gis.tiles.lattice import TilesDisagreeError
from hydrology_core.model.basin import Origin
from hydrology_core.units import M2_PER_AC, M_PER_FT
from peakshed.delineation.edits import edited
from peakshed.delineation.snap import Placing
from peakshed.delineation.terrain import routing_of
from peakshed.delineation.tiling.coarse_copies import snapped_finely
from peakshed.delineation.tiling.full_resolution import obstacle, routed_by_tiles
from peakshed.delineation.tiling.ground import TileGround
from peakshed.delineation.tiling.spots import Matched, Spot, zone_of
from peakshed.delineation.tiling.windows import Finding, Windows
from peakshed.model.messages import Message
from peakshed.model.outlet import Outlet

_ROOM_SHARE = 0.7  # the rest is for the flow as the fine cells turn it
_LEAST_SHARE = 0.05
_MARGIN_SHARE = 0.05
_LIMITS = {"area_ac": 0.01, "flow_length_ft": 0.03}


@dataclass(frozen=True)
class LargeBasins:
    """Some large basins' outlets, and all the others within them, placed on coarser cells.

    Attributes:
        windows: Those of the coarser DEM.
        obstacle: Why the basins were not routed at full resolution too, if they were not.
    """

    windows: Windows
    matched: Matched
    placing: Placing
    findings: dict[str, Finding]
    retracer: Retracer
    obstacle: Message | None = None

    @property
    def times(self) -> int:
        """The side of the cells, in the DEM's own."""
        return self.matched.coarse.times

    @property
    def window(self) -> Window:
        return in_cells(self.windows.read[-1], self.times)


def place_large(
    windows: Windows, boxes: Mapping[str, Window], outlets: Mapping[str, Outlet]
) -> LargeBasins:
    """Route the finest cells that hold some basins, which are thought to lie in their `boxes`.

    Once those settle the window, it is routed at full resolution, and they are made to follow that.
    """
    box, hosts, is_last = reduce(joined, boxes.values()), list(boxes), False
    margin = max(windows.margin, int(_MARGIN_SHARE * max(box.shape)))
    window = windows.around([box], margin)
    windows.make_room(windows.fine_room)

    def widened(found: LargeBasins) -> Window:
        wider = window
        for finding in found.findings.values():
            if finding.doubt == "cut" or (finding.pond and not is_last):
                own = in_cells(joined(finding.box, finding.pond or finding.box), found.times)
                wider = joined(wider, windows.around([own], max(margin, max(own.shape) // 3)))
        return wider

    while True:
        most = _ROOM_SHARE * max(windows.fine_room, 1)
        blocks = windows.in_blocks(times := max(2, math.ceil(math.sqrt(window.size / most))))
        matched = _estimated(windows, blocks, window, times, hosts, outlets)
        found = _placed(windows, blocks, matched, hosts, outlets)
        del matched
        if widened(found) == window:
            found = _refined(windows, found, hosts, outlets)
        if (wider := widened(found)) == window:
            return found
        window, is_last = wider, all(item.doubt != "cut" for item in found.findings.values())
        del found, blocks  # so that the next ones have their memory


def _refined(
    windows: Windows, rough: LargeBasins, hosts: Sequence[str], outlets: Mapping[str, Outlet]
) -> LargeBasins:
    rough.windows.forget()
    if not (cause := obstacle(windows.inputs, rough.window)):
        try:
            matched = routed_by_tiles(windows, rough.matched.coarse, hosts, outlets)
            return _placed(windows, rough.windows, matched, hosts, outlets)
        except TilesDisagreeError:
            cause = Message("edits_span_tiles")
        except OSError:
            cause = Message("no_room_for_tiles")
    findings = dict(rough.findings)
    for name, finding in findings.items():  # so small a basin is not the one that was too large
        is_small = finding.box.size * rough.times**2 < _LEAST_SHARE * windows.fine_room
        if finding.outcome and is_small:
            findings[name] = replace(finding, doubt=finding.doubt or "unsettled")
    return replace(rough, findings=findings, obstacle=cause)


def _estimated(
    windows: Windows,
    blocks: Windows,
    window: Window,
    times: int,
    hosts: Sequence[str],
    outlets: Mapping[str, Outlet],
) -> Matched:
    """Route the blocks of a window, and snap the outlets on small fine windows that those feed."""
    coarse = Coarse(blocks.terrain(in_blocks(window, times)), times)
    blocks.cache.drop("terrain")
    flows: dict[bool, list[tuple[Cells, Directions]]] = {False: [], True: []}
    names, spots, marks = list(hosts), {}, []
    for name in names:
        outlet = outlets[name]
        fine = snapped_finely(windows.inputs, coarse, outlet, zone_of(windows, outlet, times))
        at = fine.found[0][1]
        spots[name] = Spot.of(coarse, fine.terrain, at)
        flow = coarse.flow_of(fine.terrain, zone_of(windows, outlet, times, share=0.5))
        flows[isinstance(at, Snap) and bool(at.taken.ways)].append(flow)
        if name in hosts and isinstance(at, Snap):
            marks.append(coarse.match(fine.natural, at.cell))
        if name == hosts[-1] and marks:
            names += _near(windows, coarse, marks, outlets, hosts)
    coarse = coarse.following(flows[False] + flows[True])  # so that diverted water stays so
    return Matched(coarse, spots, {name: spot.on(coarse) for name, spot in spots.items()})


def _placed(
    windows: Windows,
    blocks: Windows,
    matched: Matched,
    hosts: Sequence[str],
    outlets: Mapping[str, Outlet],
) -> LargeBasins:
    inputs, coarse = windows.inputs, matched.coarse
    spots = {at.cell: matched.spots[n] for n, at in matched.snaps.items() if isinstance(at, Snap)}
    for cell, spot in spots.items():
        coarse.terrain.dem.elevations_m.flat[cell] = spot.elevation_m
    retracer = Retracer(
        coarse,
        inputs.dem.grid,
        routing_of(inputs.dem, inputs.study),
        TileGround(inputs, coarse.terrain.dem).heights_m,
        lambda window: edited(inputs.dem.read(window), inputs),
        {cell: spot.place for cell, spot in spots.items()},
        Traced(matched.paths, matched.counts) if matched.counts else None,
    )
    terrain = replace(coarse.terrain, retracer=retracer)
    found = [(outlets[name], at) for name, at in matched.snaps.items()]
    placing = Placing(inputs.study, terrain, terrain, found, inputs.edits.walls)
    placing = replace(placing, basins_of=lambda *given: matched.headed(blocks.basins(*given)))
    blocks.look_beyond(blocks.read[-1])
    findings = blocks.judge(replace(placing, found=found[: len(hosts)]))
    return LargeBasins(blocks, matched, placing, findings, retracer)


def _near(
    windows: Windows,
    coarse: Coarse,
    cells: Sequence[int],
    outlets: Mapping[str, Outlet],
    hosts: Sequence[str],
) -> list[str]:
    """List the other outlets in the basins of some cells, or that could be snapped into them."""
    others = [outlet for name, outlet in outlets.items() if name not in hosts]
    if not others:
        return []
    basins, grid = delineate(coarse.terrain, cells), coarse.terrain.dem.grid
    zones = (cells_in(grid, in_blocks(windows.box_of(o), coarse.times)) for o in others)
    return [o.id for o, z in zip(others, zones, strict=True) if (basins.parts_at(z) >= 0).any()]


def record_cells(windows: Windows, large: LargeBasins, basins: Basins, outlet: Outlet) -> None:
    """Give a measured outlet all that is known on the DEM's own cells, and warn of the rest."""
    grid, basin, at = windows.inputs.dem.grid, outlet.basin, large.matched.snaps[outlet.id]
    row, column = place = large.matched.spots[outlet.id].place
    x, y = xy_of(grid, row * grid.shape[1] + column)
    lon, lat = grid.lon_lat(*grid.pixels(np.array([row * grid.shape[1] + column])))
    outlet.snapped = shapely.Point(x, y)
    if isinstance(at, Snap) and not basin.values.get("own_flow_path"):
        outlet.flow_path = large.retracer.line(basins.longest_path(int(basins.parts_at(at.cell))))
    own_ft = grid.cell_size_m / M_PER_FT
    sizes = {"cell_ft": own_ft * large.times, "own_ft": own_ft}
    values = {"outlet_x": x, "outlet_y": y, "outlet_lon": lon[0], "outlet_lat": lat[0]}
    values["coarser_cell_ft"] = sizes["cell_ft"]
    if fine := large.matched.fine.get(place):
        values |= {
            "basin_slope_pct": 100 * fine.mean_slope,
            "relief_ft": (fine.max_elevation_m - fine.min_elevation_m) / M_PER_FT,
            "min_elevation_ft": fine.min_elevation_m / M_PER_FT,
            "mean_elevation_ft": fine.mean_elevation_m / M_PER_FT,
            "max_elevation_ft": fine.max_elevation_m / M_PER_FT,
        }
        exact = {"area_ac": fine.area_m2 / M2_PER_AC}
        if not basin.values.get("own_flow_path"):
            exact["flow_length_ft"] = fine.flow_length_m / M_PER_FT
        measured: dict[str, Any] = basin.values | basin.replaced
        if all(abs(measured[name] / value - 1) <= _LIMITS[name] for name, value in exact.items()):
            basin.warn(Message("on_coarser_cells", **sizes))
        else:
            basin.warn(Message("coarser_cells_differ", area_ac=measured["area_ac"], **sizes))
            values |= exact
        if fine.touches_edge:
            basin.supersede("touches_edge", True, Origin.MEASURED)
            basin.warn(Message("touches_edge"))
    else:
        basin.warn(Message("coarser_cells_unchecked", cause=large.obstacle, **sizes))
    if basin.values.get("own_flow_path"):
        basin.warn(Message("own_path_on_coarser_cells", cell_ft=sizes["cell_ft"]))
    for case in _cases(outlet):
        for name, value in values.items():
            case.basin.supersede(name, float(value), Origin.MEASURED)
    windows.notices.append(Message("coarser_cells_used", **sizes))


def joined_below(fine: Outlet, coarse: Outlet) -> Outlet:
    """Give an outlet as it was measured on fine cells, with the reach that only coarse ones saw."""
    outlet = fine.copy()
    if not outlet.failed and "downstream_id" not in outlet.basin.values:
        for own, other in zip(_cases(outlet), _cases(coarse), strict=False):
            for name, origin in other.basin.origins.items():
                is_link = name == "downstream_id" or name.startswith("reach_")
                if is_link and origin is Origin.MEASURED:
                    own.basin.offer(name, other.basin.values[name], origin)
    return outlet


def _cases(outlet: Outlet) -> list[Outlet]:
    return [outlet, *outlet.scenarios.values()]
