"""The water that a dam at an outlet would hold."""

import heapq
from dataclasses import dataclass

import numpy as np

from gis.basins.delineate import Basins
from gis.grid import d8
from gis.grid.d8 import Floats


@dataclass(frozen=True)
class Pool:
    """The cells under water, each with the level at which it is reached. Pits count as full.

    `dam_m` is the length of the basin's boundary that the water stands against.
    """

    levels_m: Floats
    areas_m2: Floats
    dam_m: float

    def volume_m3(self, level_m: float) -> float:
        return float(np.maximum(level_m - self.levels_m, 0.0) @ self.areas_m2)


def pool(basins: Basins, part: int, top_m: float) -> Pool:
    """Flood the basin from its outlet up to a level, as a dam on its boundary would."""
    grid, elevations = basins.terrain.dem.grid, basins.terrain.dem.elevations_m.ravel()
    inside = {part + 1}
    for other in range(part - 1, -1, -1):
        if basins.below[other] + 1 in inside:
            inside.add(other + 1)
    start, marks = int(basins.outlets[part]), basins.marks.ravel()
    offsets = d8.offsets(grid.shape[1]).tolist()
    queue, seen, levels, against = [(float(elevations[start]), start)], {start}, {}, set()
    while queue:
        level, cell = heapq.heappop(queue)
        levels[cell] = level
        for other in (cell + offset for offset in offsets):
            if other not in seen and elevations[other] < top_m:
                seen.add(other)
                if marks[other] in inside:
                    heapq.heappush(queue, (max(level, float(elevations[other])), other))
                else:
                    against.add(cell)
    areas = grid.areas_m2(*np.divmod(np.array(list(levels)), grid.shape[1]))
    return Pool(np.array(list(levels.values())), areas, len(against) * grid.cell_size_m)
