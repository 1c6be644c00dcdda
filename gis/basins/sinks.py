"""Closed depressions that are kept as sinks, and where each would overflow."""

import heapq
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from gis.basins.delineate import Basins, delineate
from gis.conditioning.fill import filled_surface
from gis.grid import d8
from gis.grid.d8 import Cells, Elevations, Floats, Marks, kernel
from gis.io.dem import Dem


class Overflow(NamedTuple):
    """Where a sink overflows. A cell of -1 means that the water leaves the DEM.

    Attributes:
        sink: The sink's cell.
        first: The cell beyond its lowest pass.
        spill: The cell that it spills to once the neighbouring sinks are full.
        onward: The sink that `spill` drains to, or -1.
    """

    sink: int
    first: int
    spill: int
    onward: int


def depression_floors(dem: Dem, depth_m: float, area_m2: float) -> Cells:
    """Find the lowest cell of each depression that is at least this deep and large when full."""
    grid = dem.grid
    elevations, offsets = dem.surface_m.ravel(), d8.offsets(grid.shape[1])
    floors, depths, sizes = _depressions(elevations, filled_surface(dem).ravel(), offsets)
    areas = sizes * grid.areas_m2(*np.divmod(floors, grid.shape[1]))
    return floors[(depths >= depth_m) & (areas >= area_m2)]


def sinks_above(basins: Basins) -> list[list[int]]:
    """List, for each whole basin, the sinks that would overflow into it, directly or by others."""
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
    """Find where each sink overflows, by Prim's algorithm on the passes between their catchments.

    Each comes after the sink that it spills to.
    """
    terrain, sinks = catchments.terrain, [*catchments.outlets.tolist(), -1]
    surface, marks = terrain.dem.surface_m.ravel(), catchments.marks.ravel()
    passes = _passes(surface, marks, terrain.offsets, catchments.boxes)
    into: dict[int, list[tuple[float, int, int, int]]] = defaultdict(list)
    lowest: dict[int, tuple[float, int]] = {}
    for (part, beyond), (level, cell) in passes.items():
        into[beyond].append((level, part, cell, beyond))
        lowest[part] = min(lowest.get(part, (level, cell)), (level, cell))
    heap, found = sorted(into[-1]), dict[int, Overflow]()
    while heap:
        _, part, cell, beyond = heapq.heappop(heap)
        if part not in found:
            found[part] = Overflow(sinks[part], lowest[part][1], cell, sinks[beyond])
            for saddle in into[part]:
                heapq.heappush(heap, saddle)
    return list(found.values())


@kernel
def _depressions(
    elevations: Elevations, filled: Elevations, offsets: Cells
) -> tuple[Cells, Floats, Cells]:
    """Find the depressions, as the connected components of the filled cells, by flood fill.

    Args:
        elevations: The routed surface, flat.
        filled: The filled surface, flat. It is overwritten.
        offsets: What each direction adds to a flat index.

    Returns:
        The lowest cell, the depth and the number of cells of each.
    """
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
    elevations: Elevations, marks: Marks, offsets: Cells, boxes: Cells
) -> dict[tuple[int, int], tuple[float, int]]:
    """Scan the border of each part for its lowest pass to each neighbouring part.

    Args:
        elevations: The routed surface, flat.
        marks: Each cell's part plus one, or 0 outside the basins.
        offsets: What each direction adds to a flat index.
        boxes: Each part's first and last row, and first and last column.

    Returns:
        By part and neighbour (-1 for no part), the pass's elevation and the cell beyond it.
    """
    passes = {(0, 0): (0.0, 0)}
    passes.clear()
    for part in range(len(boxes)):
        for row in range(boxes[part, 0], boxes[part, 1] + 1):
            first = row * offsets[4]
            for cell in range(first + boxes[part, 2], first + boxes[part, 3] + 1):
                if marks[cell] != part + 1:
                    continue
                for k in range(8):
                    other = cell + offsets[k]
                    if marks[other] == part + 1:
                        continue
                    pair, saddle = (part, marks[other] - 1), (np.float64(elevations[cell]), -1)
                    if not np.isnan(elevations[other]):
                        saddle = (np.float64(max(elevations[cell], elevations[other])), other)
                    if pair not in passes or saddle < passes[pair]:
                        passes[pair] = saddle
    return passes
