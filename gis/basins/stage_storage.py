"""The stage and storage of a pond behind an embankment at an outlet."""

import heapq
from dataclasses import dataclass

import numpy as np

from gis.basins.delineate import Basins
from gis.grid.d8 import Floats


@dataclass(frozen=True)
class Pool:
    """The cells under water. Depressions count as already full.

    Attributes:
        levels_m: The water surface elevation at which each cell is flooded.
        areas_m2: The area of each cell.
        embankment_m: The length needed, which is that of the divide that the water touches.
    """

    levels_m: Floats
    areas_m2: Floats
    embankment_m: float

    def volume_m3(self, level_m: float) -> float:
        """Return the storage below a water surface elevation."""
        return float(np.maximum(level_m - self.levels_m, 0.0) @ self.areas_m2)


def pool(basins: Basins, part: int, top_m: float) -> Pool:
    """Flood a whole basin from its outlet up to the elevation `top_m`.

    This is the Priority-Flood of Barnes, Lehman and Mulla (2014), "Priority-flood: an optimal
    depression-filling and watershed-labeling algorithm for digital elevation models", Computers &
    Geosciences 62, 117-127, seeded at the outlet alone.
    """
    grid, elevations = basins.terrain.dem.grid, basins.terrain.dem.elevations_m.ravel()
    inside = basins.members(part).tolist()
    start, marks = int(basins.outlets[part]), basins.marks.ravel()
    offsets = basins.terrain.offsets.tolist()
    queue, seen, levels, against = [(float(elevations[start]), start)], {start}, {}, set()
    while queue:
        level, cell = heapq.heappop(queue)
        levels[cell] = level
        for other in (cell + offset for offset in offsets):
            if other not in seen and elevations[other] < top_m:
                seen.add(other)
                if inside[marks[other]]:
                    heapq.heappush(queue, (max(level, float(elevations[other])), other))
                else:
                    against.add(cell)
    areas = grid.areas_m2(*np.divmod(np.array(list(levels)), grid.shape[1]))
    return Pool(np.array(list(levels.values())), areas, len(against) * grid.cell_size_m)
