"""Where a burnt stream is cut through a ridge, and takes its water to another valley."""

import heapq
from dataclasses import dataclass

import numpy as np

from gis.flow.terrain import Terrain, follow
from gis.grid.d8 import Cells

# A ridge stands this high over the line's lowest ground upstream, for this far. Few road banks do.
_RIDGE_M, _WIDTH_M = 10.0, 60.0
_MOST_SEARCHED = 20_000


@dataclass(frozen=True)
class RidgeCut:
    """A stretch of a line that lies far above the valley that it came from.

    Attributes:
        cell: The highest cell of the stretch.
        height_m: How far that is above the valley.
        area_m2: The area that drains into the stretch.
        path: The cells that the water takes, from the cut on.
        valley: The cells that it would take with no cut, if they could be found.
    """

    cell: int
    height_m: float
    area_m2: float
    path: Cells
    valley: Cells


def find_ridge_cuts(terrain: Terrain) -> list[RidgeCut]:
    """Find where the burnt lines lead water through ridges, the largest area first."""
    dem, steps = terrain.dem, terrain.dem.stream_steps
    if steps is None or not steps.size:
        return []
    cells, directions = steps[:, 0], terrain.directions.ravel()
    # A line is seldom drawn on the very bed.
    around = dem.elevations_m.ravel()[cells[:, None] + np.append(terrain.offsets, 0)]
    ground = np.fmin.reduce(around, 1)
    if not (ground - dem.surface_m.ravel()[cells] >= _RIDGE_M).any():
        return []
    lowest: dict[int, tuple[float, int]] = {}
    stretches: dict[int, list[tuple[float, int]]] = {}  # by the low cell that they come from
    for (cell, below), level in zip(steps[::-1].tolist(), ground[::-1].tolist(), strict=True):
        low = min(lowest.get(cell, (level, cell)), (level, cell))
        lowest[below] = min(lowest.get(below, low), low)
        if level - low[0] >= _RIDGE_M:
            stretches.setdefault(low[1], []).append((level - low[0], cell))
    cuts = []
    for start, stretch in stretches.items():
        if len(stretch) * dem.grid.cell_size_m < _WIDTH_M:
            continue
        height_m, crest = max(stretch)
        if follow(directions, terrain.offsets, start, crest)[-1] == crest:
            area_m2 = float(terrain.drained_m2(stretch[0][1]))
            path = follow(directions, terrain.offsets, stretch[0][1], -1)
            cuts.append(RidgeCut(crest, height_m, area_m2, path, _down_the_valley(terrain, start)))
    return sorted(cuts, key=lambda cut: -cut.area_m2)


def _down_the_valley(terrain: Terrain, start: int) -> Cells:
    """Flood the unedited ground from a cell of a line, to below its bed, and follow the flow on."""
    ground, bed = terrain.dem.elevations_m.ravel(), terrain.dem.surface_m.ravel()[start]
    heap, seen = [(float(ground[start]), start)], {start}
    passed: list[int] = []
    while heap and len(seen) < _MOST_SEARCHED:
        level, cell = heapq.heappop(heap)
        if level < bed:
            onward = follow(terrain.directions.ravel(), terrain.offsets, cell, -1)
            return np.array([*passed, *onward], np.int64)
        if level < ground[start]:
            passed.append(cell)
        for other in (cell + terrain.offsets).tolist():
            if other not in seen and not np.isnan(ground[other]):
                seen.add(other)
                heapq.heappush(heap, (float(ground[other]), other))
    return np.array(passed, np.int64)
