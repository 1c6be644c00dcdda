"""Least-cost breaching: draining each pit by the cut that removes the least ground.

For the method, see Lindsay and Dhun (2015), "Modelling surface drainage patterns in altered
landscapes using LiDAR", International Journal of Geographical Information Science 29(3), 397-411.
"""

import heapq

import numpy as np
from numpy.typing import NDArray

from gis.conditioning.fill import filled_surface
from gis.grid import d8
from gis.grid.d8 import Cells, Elevations, Floats, kernel
from gis.io.dem import Dem

# A search records the direction by which it came to a cell, plus one. These follow those codes.
_START, _BARRED = 9, 10
# A step over level ground still costs a little, so that the shorter of two such paths is taken.
_LEAST_CUT_M = 1e-6


def ponded_pits(dem: Dem) -> tuple[Cells, Floats]:
    """Find the cells with no lower neighbour that filling would raise, and the depths of fill."""
    elevations, filled = dem.surface_m.ravel(), filled_surface(dem).ravel()
    cells = _pits(elevations, filled, d8.offsets(dem.grid.shape[1]))
    return cells, (filled[cells] - elevations[cells]).astype(np.float64)


def breach(dem: Dem, cells: Cells, deepest_m: Floats, length_m: float, barred: Cells) -> None:
    """Cut a level trench from each pit to lower ground or nodata, the lowest pit first.

    A pit with no trench within the limits is left to be filled.

    Args:
        dem: Its routed surface is changed in place.
        cells: The pits.
        deepest_m: The deepest cut allowed for each pit.
        length_m: The longest cut allowed.
        barred: Cells that no trench may cross.

    The pit at 1 needs cuts of 2 + 2 m to the west, but only 3 m to the east:

    >>> from tests.gis.terrains import small_dem
    >>> dem = small_dem([[9, 9, 9, 9, 9, 9],
    ...                  [0, 3, 3, 1, 4, 0],
    ...                  [9, 9, 9, 9, 9, 9]])
    >>> pits, _ = ponded_pits(dem)
    >>> breach(dem, pits, np.array([5.0]), 100.0, barred=pits[:0])
    >>> dem.surface_m[2, 1:-1].tolist()
    [0.0, 3.0, 3.0, 1.0, 1.0, 0.0]
    """
    elevations, grid = dem.surface_m.ravel(), dem.grid
    came, settled = (d8.sparse_zeros((elevations.size,), np.uint8) for _ in range(2))
    came[barred], settled[dem.sink_cells] = _BARRED, 1
    order = np.argsort(elevations[cells], kind="stable")
    offsets = d8.offsets(grid.shape[1])
    steps_m = d8.step_lengths(grid.cell_width_m, grid.cell_height_m)
    _breach(elevations, offsets, steps_m, cells[order], deepest_m[order], length_m, came, settled)


@kernel
def _pits(elevations: Elevations, filled: Elevations, offsets: Cells) -> Cells:
    """Scan for the cells that lie under fill and have no lower neighbour.

    Args:
        elevations: The routed surface, flat.
        filled: The filled surface, flat.
        offsets: What each direction adds to a flat index.
    """
    found = [0][:0]
    for cell in range(elevations.size):
        if filled[cell] > elevations[cell]:
            for k in range(8):
                if elevations[cell + offsets[k]] < elevations[cell]:
                    break
            else:
                found.append(cell)
    return np.array(found)


@kernel
def _breach(
    elevations: Elevations,
    offsets: Cells,
    steps_m: Floats,
    cells: Cells,
    deepest_m: Floats,
    length_m: float,
    came: NDArray[np.uint8],
    settled: NDArray[np.uint8],
) -> None:
    """Breach each pit along the path of least cut area, found by Dijkstra's algorithm.

    Args:
        elevations: The routed surface, flat. Changed in place.
        offsets: What each direction adds to a flat index.
        steps_m: The length of a step in each direction.
        cells: The pits, lowest first.
        deepest_m: The deepest cut allowed for each pit.
        length_m: The longest cut allowed.
        came: Scratch for the search: 0, or `_BARRED` where no trench may go.
        settled: Marks sinks and the floors of finished pits, so that a flat is searched only once.
    """
    heap = [(0.0, 0.0, 0)]  # the cost, the length cut, and the cell times 16 plus how it is reached
    seen = [0]
    for index, pit in enumerate(cells):
        if settled[pit] or came[pit]:
            continue
        floor, end = elevations[pit], -1
        heap.clear()
        seen.clear()
        heap.append((0.0, 0.0, pit * 16 + _START))
        while heap and end < 0:
            cost, length, entry = heapq.heappop(heap)
            cell = entry // 16
            if came[cell]:
                continue
            came[cell] = entry % 16
            seen.append(cell)
            if not elevations[cell] >= floor or (length == 0 and settled[cell]):
                end = cell
                break
            if length == 0:
                settled[cell] = 1
            for k in range(8):
                other = cell + offsets[k]
                if came[other]:
                    continue
                cut = elevations[other] - floor if elevations[other] > floor else 0.0
                longer = length + steps_m[k] if cut or length else 0.0
                is_allowed = longer <= length_m and cut <= deepest_m[index]
                if is_allowed or not elevations[other] >= floor:
                    total = cost + steps_m[k] * max(cut, _LEAST_CUT_M)
                    heapq.heappush(heap, (total, longer, other * 16 + k + 1))
        while end >= 0 and end != pit:
            end -= offsets[came[end] - 1]
            elevations[end] = floor
        for cell in seen:
            came[cell] = 0
