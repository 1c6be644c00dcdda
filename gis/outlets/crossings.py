"""Where streams cross a line, such as a road's."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import LineString

from gis.flow.terrain import Terrain
from gis.grid.d8 import OUT, Cells
from gis.grid.footprints import cells_along, in_pixels
from gis.outlets.snapping import same_area

# A stream that weaves over the line within this length, or a few cells, crosses it once.
_WEAVE_M, _WEAVE_MIN_CELLS = 30.0, 3
# The embankment's toe is sought this far upstream, while the stream keeps this share of its area.
_TOE_M, _TOE_SHARE = 40.0, 0.95


@dataclass(frozen=True)
class Crossing:
    """A stream crossing: its `cell` on the upstream side, and its distance along the line."""

    cell: int
    along_m: float


def find_crossings(terrain: Terrain, line: LineString, least_m2: float) -> list[Crossing]:
    """Find the streams that cross a line and drain at least `least_m2`, in order along it.

    The terrain may cover only a part of the line.
    """
    grid, directions, offsets = terrain.dem.grid, terrain.directions.ravel(), terrain.offsets
    under = np.concatenate([np.empty(0, np.int64), *cells_along(line, grid)])
    cells = np.unique(under[:, None] + np.append(offsets, 0))
    cells = cells[directions[cells] < OUT]
    cells = cells[terrain.drained_m2(cells) >= least_m2]
    if not cells.size:
        return []
    road = in_pixels(line, grid)
    shapely.prepare(road)
    ends = np.stack(grid.pixels(np.stack([cells, cells + offsets[directions[cells]]], 1)), axis=-1)
    steps = shapely.linestrings(ends)
    meets = shapely.intersects(road, steps)
    cells, points = cells[meets], shapely.centroid(shapely.intersection(steps[meets], road))

    vertices = shapely.get_coordinates(road)
    on_map = np.cumsum([0, *np.hypot(*np.diff(vertices, axis=0).T)])
    on_ground = np.cumsum([0, *grid.steps_m(*vertices.T)])
    places = np.interp(shapely.line_locate_point(road, points), on_map, on_ground)
    along = dict(zip(cells.tolist(), places.tolist(), strict=True))
    found = [Crossing(_toe(terrain, cell), along[cell]) for cell in _distinct(terrain, along)]
    return sorted(found, key=lambda crossing: crossing.along_m)


def _distinct(terrain: Terrain, along: dict[int, float]) -> set[int]:
    """Drop each cell that only continues a crossing just above it, with no stream added.

    A stream that runs along the line also crosses where it leaves, if it has grown by then.
    """
    grid, directions, counts = terrain.dem.grid, terrain.directions.ravel(), terrain.counts.ravel()
    weave_m = max(_WEAVE_M, _WEAVE_MIN_CELLS * grid.cell_size_m)
    heads, continued = {cell: cell for cell in along}, set()
    for start in sorted(along, key=counts.__getitem__):
        cell = start
        for _ in range(round(weave_m / grid.cell_size_m)):
            if directions[cell] >= OUT:
                break
            cell += int(terrain.offsets[directions[cell]])
            added = counts[cell] - counts[start]
            if added > max(terrain.routing.stream_cells, (1 - _TOE_SHARE) * counts[cell]):
                break
            if cell in along and abs(along[cell] - along[start]) <= weave_m:
                heads[cell] = heads[start]
                continued.add(start)
    return {
        cell
        for cell, head in heads.items()
        if cell == head or not (cell in continued or same_area(counts[cell], counts[head]))
    }


def _toe(terrain: Terrain, cell: int) -> int:
    """Find the lowest ground a short way upstream, to keep the outlet off the embankment."""
    directions, offsets, counts, _, _ = terrain.flow
    path, back = [cell], np.arange(8) ^ 4
    for _ in range(max(round(_TOE_M / terrain.dem.grid.cell_size_m), 1)):
        around: Cells = path[-1] + offsets
        feeds = directions[around] == back
        above = around[feeds & (counts[around] >= _TOE_SHARE * counts[cell])]
        if not above.size:
            break
        path.append(int(above[0]))
    return path[int(terrain.dem.elevations_m.ravel()[path].argmin())]
