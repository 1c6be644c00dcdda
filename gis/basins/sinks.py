"""Real sinks: finding the depressions to keep, and where each would overflow."""

import heapq
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gis.basins.delineate import Basins, delineate
from gis.conditioning.fill import filled_surface
from gis.grid import d8
from gis.grid.d8 import Cells, Elevations, Floats, kernel
from gis.io.dem import Dem


class Overflow(NamedTuple):
    """A sink spills at `first`, and once its neighbours are full at `spill`, toward sink `onward`.

    -1 stands for water that leaves the DEM, and for no sink.
    """

    sink: int
    first: int
    spill: int
    onward: int


def depression_floors(dem: Dem, depth_m: float, area_m2: float) -> Cells:
    """The lowest cell of each depression that is at least that deep and large at its brim."""
    grid = dem.grid
    elevations, offsets = dem.surface_m.ravel(), d8.offsets(grid.shape[1])
    floors, depths, sizes = _depressions(elevations, filled_surface(dem).ravel(), offsets)
    areas = sizes * grid.areas_m2(*np.divmod(floors, grid.shape[1]))
    return floors[(depths >= depth_m) & (areas >= area_m2)]


def sinks_above(basins: Basins) -> list[list[int]]:
    """For each whole basin, the kept sinks that would overflow into it, directly or by others."""
    terrain, found = basins.terrain, [set[int]() for _ in basins.outlets]
    if terrain.dem.sink_cells.size:
        kept = vars(terrain)  # like a cached property, so that the next outlet need not wait
        if "overflows" not in kept:
            kept["overflows"] = overflows(delineate(terrain, terrain.dem.sink_cells))
        marks, reached = basins.marks.ravel(), {-1: set[int]()}

        def parts_at(cell: int) -> set[int]:
            return {int(marks[cell]) - 1} if cell >= 0 and marks[cell] else set()

        for sink, first, spill, onward in kept["overflows"]:
            reached[sink] = reached[onward] | parts_at(spill)
            for part in reached[sink] | parts_at(first):
                found[part].add(sink)
    return [sorted(sinks) for sinks in basins.gather(found, set.union)]


def overflows(catchments: Basins) -> list[Overflow]:
    """Each comes after that of the sink which it spills to."""
    dem, sinks = catchments.terrain.dem, [*catchments.outlets.tolist(), -1]
    passes = _passes(
        dem.surface_m.ravel(),
        catchments.marks.ravel(),
        d8.offsets(dem.grid.shape[1]),
        catchments.boxes,
    )
    into: dict[int, list[tuple[float, int, int, int]]] = defaultdict(list)
    lowest: dict[int, tuple[float, int]] = {}
    for (part, beyond), (height, cell) in passes.items():
        into[beyond].append((height, part, cell, beyond))
        lowest[part] = min(lowest.get(part, (height, cell)), (height, cell))
    heap, found = sorted(into[-1]), dict[int, Overflow]()
    while heap:
        _, part, cell, beyond = heapq.heappop(heap)
        if part not in found:
            found[part] = Overflow(sinks[part], lowest[part][1], cell, sinks[beyond])
            for way in into[part]:
                heapq.heappush(heap, way)
    return list(found.values())


@kernel
def _depressions(
    elevations: Elevations, filled: Elevations, offsets: Cells
) -> tuple[Cells, Floats, Cells]:
    """The lowest cell, depth and cell count of each. `filled` is used up."""
    floors, depths, sizes, stack = [0], [0.0], [0], [0]
    for start in range(elevations.size):
        level = filled[start]
        if not level > elevations[start]:
            continue
        floor, size, filled[start] = start, 0, elevations[start]
        stack[:] = [start]
        while stack:
            cell = stack.pop()
            size += 1
            if (elevations[cell], cell) < (elevations[floor], floor):
                floor = cell
            for k in range(8):
                other = cell + offsets[k]
                if filled[other] > elevations[other]:
                    filled[other] = elevations[other]
                    stack.append(other)
        floors.append(floor)
        depths.append(level - elevations[floor])
        sizes.append(size)
    return np.array(floors[1:]), np.array(depths[1:]), np.array(sizes[1:])


@kernel
def _passes(
    elevations: Elevations, marks: NDArray[np.int32], offsets: Cells, boxes: Cells
) -> dict[tuple[int, int], tuple[float, int]]:
    """For a part and what borders it (-1 for no part): the lowest pass, and the cell beyond."""
    passes = {(0, 0): (0.0, 0)}
    passes.clear()
    for part in range(len(boxes)):
        for row in range(boxes[part, 0], boxes[part, 1] + 1):
            for cell in range(
                row * offsets[4] + boxes[part, 2], row * offsets[4] + boxes[part, 3] + 1
            ):
                if marks[cell] != part + 1:
                    continue
                for k in range(8):
                    other = cell + offsets[k]
                    if marks[other] == part + 1:
                        continue
                    pair, way = (part, marks[other] - 1), (np.float64(elevations[cell]), -1)
                    if not np.isnan(elevations[other]):
                        way = (np.float64(max(elevations[cell], elevations[other])), other)
                    if pair not in passes or way < passes[pair]:
                        passes[pair] = way
    return passes
