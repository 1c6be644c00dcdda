"""Routing a large basin on the DEM's own cells, a tile at a time, for coarser cells to follow."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from gis.basins.delineate import delineate
from gis.flow.nesting import Coarse, cells_at, window_of
from gis.flow.retracing import heights_along, shared_points
from gis.io.coarser import in_cells
from gis.io.mosaic import Window
from gis.outlets.diversions import diverted
from gis.outlets.snapping import Snap
from gis.tiles.basins import fine_basins
from gis.tiles.drainage import Drainage, Place
from gis.tiles.lattice import Tiles
from peakshed.delineation.snap import locate_outlets
from peakshed.delineation.terrain import routing_of
from peakshed.delineation.tiling.ground import TileGround
from peakshed.delineation.tiling.spots import Matched, Spot, zone_of
from peakshed.delineation.tiling.windows import Windows
from peakshed.model.messages import Message
from peakshed.model.outlet import Outlet
from peakshed.readers.map_inputs import MapInputs

MOST_CELLS = 2_000_000_000  # minutes of work, and a few GB of temporary disk
_LEAST_SIDE, _MOST_SIDE, _TILES_IN_ROOM = 256, 2048, 16


def obstacle(inputs: MapInputs, window: Window) -> Message | None:
    """Say why a window cannot be routed by tiles, if it cannot."""
    if inputs.edits.burn_streams or inputs.study.sink_depth or inputs.study.sink_area:
        return Message("edits_span_tiles")
    return Message("too_many_tiles") if window.size > MOST_CELLS else None


def routed_by_tiles(
    windows: Windows, coarse: Coarse, hosts: Sequence[str], outlets: Mapping[str, Outlet]
) -> Matched:
    """Snap and measure some large basins' outlets, and those within them, on a coarse window."""
    inputs, times = windows.inputs, coarse.times
    window = in_cells(window_of(coarse.terrain.dem.grid), times).within(windows.whole)
    side = min(max(math.isqrt(windows.fine_room // _TILES_IN_ROOM), _LEAST_SIDE), _MOST_SIDE)
    ground = TileGround(inputs, coarse.terrain.dem)
    drainage = Drainage(Tiles(window, max(side // times, 8) * times), inputs.dem.grid, ground.read)
    spots = _snapped(windows, coarse, drainage, [outlets[name] for name in hosts])
    if not (places := _places(spots)):
        return Matched(coarse, spots, {name: spot.at for name, spot in spots.items()})
    tiles = set(drainage.tiles_above(places))
    others = (outlet for name, outlet in outlets.items() if name not in spots)
    near = [o for o in others if tiles.intersection(drainage.tiles.under(windows.box_of(o)))]
    guests, parts = _snapped(windows, coarse, drainage, near), drainage.parts_of(places)[0]
    for name, spot in guests.items():
        if isinstance(spot.at, Snap) and parts[drainage.outlets[spot.place]]:
            spots[name] = spot

    drainage.add_outlets(sinks := sorted(ground.sinks))  # for the area that drains to them
    places = list(dict.fromkeys(_places(spots) + sinks))
    fine, blocks = fine_basins(drainage, places, coarse, ground.heights_m)
    numbers = {place: number for number, place in enumerate(places)}
    below = (fine[place].below for place in places)
    coarse, cells = blocks.terrain(
        [numbers[place] if place else -1 for place in below], [numbers[sink] for sink in sinks]
    )
    del blocks
    own = dict(zip(places, cells.tolist(), strict=True))
    snaps = {name: spot.on(coarse, own.get(spot.place, -1)) for name, spot in spots.items()}
    _add_paths(matched := Matched(coarse, spots, snaps, fine, drainage.counts_at), drainage, ground)
    return matched


def _places(spots: Mapping[str, Spot]) -> list[Place]:
    return list(dict.fromkeys(s.place for s in spots.values() if isinstance(s.at, Snap)))


def _snapped(
    windows: Windows, coarse: Coarse, drainage: Drainage, outlets: Sequence[Outlet]
) -> dict[str, Spot]:
    """Snap some outlets, turn the water aside as they need, and make nodes of them."""
    routing = replace(routing_of(windows.inputs.dem, windows.inputs.study), engine="native")
    zones = {outlet.id: zone_of(windows, outlet, coarse.times) for outlet in outlets}
    spots, ways = {}, {}
    for outlet in sorted(outlets, key=lambda outlet: drainage.tiles.under(zones[outlet.id])):
        fine = locate_outlets(windows.inputs, drainage.terrain(zones[outlet.id], routing), [outlet])
        spots[outlet.id] = Spot.of(coarse, fine.terrain, at := fine.found[0][1])
        ways[outlet.id] = at.taken.ways if isinstance(at, Snap) else ()
    for name in filter(ways.get, zones):
        natural = drainage.terrain(zones[name], routing)
        drainage.turn(natural, diverted(natural, ways[name]))
    drainage.add_outlets(_places(spots))
    return {name: spots[name] for name in zones}


def _add_paths(matched: Matched, drainage: Drainage, ground: TileGround) -> None:
    """Note the fine paths that stand for each basin's longest ones, and for its reach.

    The blocks along the longest take their elevations, so that the profiles are the same.
    """
    coarse, spots = matched.coarse, matched.spots
    cells = {
        spots[name].place: at.cell for name, at in matched.snaps.items() if isinstance(at, Snap)
    }
    basins = delineate(coarse.terrain, cells.values())
    elevations, done = coarse.terrain.dem.elevations_m.ravel(), np.empty(0, np.int64)
    for place, cell in cells.items():
        fine, part = matched.fine[place], int(basins.parts_at(cell))
        own = np.arange(basins.outlets.size + 1) == part + 1
        heads = []
        for start, members, head in (
            (fine.head, basins.members(part), int(basins.heads[part])),
            (fine.local_head, own, int(basins.local_heads[part])),
        ):
            path = drainage.path(start, place)
            blocks = cells_at(coarse.terrain.dem.grid, *(path.T // coarse.times))
            inside = blocks[members[basins.marks.ravel()[blocks]] & (blocks != cell)]
            heads.append(int(inside[0]) if inside.size else head)
            matched.paths.setdefault((heads[-1], cell), partial(drainage.path, start, place))
            way = basins.path(heads[-1], cell)
            steps = np.interp(np.arange(way.size), *shared_points(coarse, way, path))
            is_new = ~np.isin(way, done)
            elevations[way[is_new]] = heights_along(
                ground.heights_m, path[steps.round().astype(int)[is_new]]
            )
            done = np.append(done, way[is_new])
        matched.heads[cell] = heads[0], heads[1]
        if fine.below:
            matched.paths[cell, cells[fine.below]] = partial(drainage.path, place, fine.below)
