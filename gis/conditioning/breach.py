"""Least-cost breaching: draining each pit by the cut that moves the least ground."""

import heapq

import numpy as np
from numpy.typing import NDArray

from gis.conditioning.fill import filled_surface
from gis.grid import d8
from gis.grid.d8 import Cells, Elevations, Floats, kernel
from gis.io.dem import Dem

# A search notes the direction by which it came to a cell, plus one. These follow those codes.
_START, _BARRED = 9, 10
# A step over level ground still costs a little, so that the shorter of two such ways is taken.
_LEAST_CUT_M = 1e-6


def ponded_pits(dem: Dem) -> tuple[Cells, Floats]:
    """The cells that have no lower neighbour and that filling would raise, and by how much."""
    elevations, filled = dem.surface_m.ravel(), filled_surface(dem).ravel()
    cells = _pits(elevations, filled, d8.offsets(dem.grid.shape[1]))
    return cells, (filled[cells] - elevations[cells]).astype(np.float64)


def breach(dem: Dem, cells: Cells, deepest_m: Floats, length_m: float, barred: Cells) -> None:
    """Cut a level trench from each of some pits to lower ground or nodata, in the DEM's surface.

    The lowest go first. A pit is left to be filled if it has no way out within `length_m` and its
    own `deepest_m` of cut. No trench crosses a `barred` cell.
    """
    elevations, grid = dem.surface_m.ravel(), dem.grid
    came, settled = (d8.sparse_zeros((elevations.size,), np.uint8) for _ in range(2))
    came[barred], settled[dem.sink_cells] = _BARRED, 1
    order = np.argsort(elevations[cells], kind="stable")
    _breach(
        elevations,
        d8.offsets(grid.shape[1]),
        d8.step_lengths(grid.cell_width_m, grid.cell_height_m),
        cells[order],
        deepest_m[order],
        length_m,
        came,
        settled,
    )


@kernel
def _pits(elevations: Elevations, filled: Elevations, offsets: Cells) -> Cells:
    found = [0]
    found.pop()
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
    """`settled` marks the floor of each pit that is done, so that a flat is searched only once."""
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
                if (longer <= length_m and cut <= deepest_m[index]) or not elevations[
                    other
                ] >= floor:
                    price = cost + steps_m[k] * max(cut, _LEAST_CUT_M)
                    heapq.heappush(heap, (price, longer, other * 16 + k + 1))
        while end >= 0 and end != pit:
            end -= offsets[came[end] - 1]
            elevations[end] = floor
        for cell in seen:
            came[cell] = 0
