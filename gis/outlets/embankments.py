"""Banks that pond a stream, and where a culvert would most likely run through each."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from shapely import LineString

from gis.flow.terrain import Terrain
from gis.grid import d8
from gis.grid.d8 import OUT, Cells, Directions, Elevations, Floats, kernel
from gis.grid.footprints import cells_between, place_of

WIDEST_EMBANKMENT_M = 100.0
_LEAST_DEPTH_M = 0.6
# A coarse DEM makes false ponds in narrow valleys, about as deep as this share of a cell's size.
_LEAST_DEPTH_PER_CELL = 0.15
_LOW_SHARE = 1 / 3  # of a pond's depth. Ground below that is its bed, and above it is bank.
_TOE_M = 30.0
_MOST_CELLS = 100_000  # of one pond, and again of the ground around it
_BED = 9  # a search notes the direction by which it came to any other cell, plus one

Marks = NDArray[np.uint8]


@dataclass(frozen=True)
class Embankment:
    """The water now leaves over `spill`. A culvert along `line` would take it to `exit`."""

    line: LineString
    inlet: int
    exit: int
    spill: int
    depth_m: float
    area_m2: float


def find_embankments(terrain: Terrain, cells: Cells, least_cells: float = 0) -> list[Embankment]:
    """The banks that pond a stream over any of some cells, by the area that they hold back."""
    grid, surface = terrain.dem.grid, terrain.dem.surface_m.ravel()
    directions, offsets = terrain.directions.ravel(), d8.offsets(grid.shape[1])
    steps_m = d8.step_lengths(grid.cell_width_m, grid.cell_height_m)
    came, tried = (d8.sparse_zeros((surface.size,), np.uint8) for _ in range(2))
    queue, notes = np.empty(2 * _MOST_CELLS + 16, np.int64), np.empty((2 * _MOST_CELLS + 16, 2))
    dams: dict[int, Embankment] = {}
    for start, level in _deep_cells(terrain, cells, queue):
        if tried[start]:
            continue
        depth_m = level - float(surface[start])
        low = level - (1 - _LOW_SHARE) * depth_m
        # A bed that runs into a deeper one has been searched from already.
        if not (size := _flood(offsets, surface, came, tried, queue, start, low)):
            continue
        # Water that an outlet turns over high ground is not ponded: its bed drains another way.
        if terrain.filled_m(queue[[surface[queue[:size]].argmin()]])[0] < level:
            continue
        spill = _rise_to(directions, offsets, surface, start, level)
        if terrain.counts.flat[spill] < max(least_cells, terrain.routing.stream_cells):
            continue
        drained = low + _LOW_SHARE * depth_m
        near, far = _through_bank(
            directions, offsets, steps_m, surface, came, queue, notes, size, low, drained
        )
        if near >= 0 and not _is_walled(terrain, cells_between(grid, near, far)):
            inlet = _descend(offsets, steps_m, surface, near, -np.inf)
            outlet = _descend(offsets, steps_m, surface, far, float(surface[inlet]))
            area_m2 = float(terrain.drained_m2(np.array([spill]))[0])
            line = LineString([place_of(grid, inlet), place_of(grid, outlet)])
            dams.setdefault(inlet, Embankment(line, inlet, outlet, spill, depth_m, area_m2))
    return sorted(dams.values(), key=lambda dam: -dam.area_m2)


def _is_walled(terrain: Terrain, cells: Cells) -> bool:
    return bool(
        (terrain.dem.surface_m.ravel()[cells] > terrain.dem.elevations_m.ravel()[cells]).any()
    )


def _deep_cells(terrain: Terrain, cells: Cells, queue: Cells) -> list[tuple[int, float]]:
    """Those that lie deep in a pond, with its level, the deepest first.

    A pond's floor counts too, since that may be a ditch which the stream passes by.
    """
    grid, surface = terrain.dem.grid, terrain.dem.surface_m.ravel()
    levels = terrain.filled_m(cells).astype(np.float64)
    wet = levels > surface[cells]
    cells, levels = cells[wet], levels[wet]
    seen, flooded = (d8.sparse_zeros((surface.size,), np.uint8) for _ in range(2))
    floors = cells.copy()
    _move_to_floors(d8.offsets(grid.shape[1]), surface, seen, flooded, queue, floors, levels)
    cells, levels = np.concatenate([cells, floors]), np.tile(levels, 2)
    depths = levels - surface[cells]
    deep = np.flatnonzero(depths >= max(_LEAST_DEPTH_M, _LEAST_DEPTH_PER_CELL * grid.cell_size_m))
    deep = deep[np.lexsort((cells[deep], -depths[deep]))]
    return list(zip(cells[deep].tolist(), levels[deep].tolist(), strict=True))


@kernel
def _flood(
    offsets: Cells,
    elevations: Elevations,
    seen: Marks,
    tried: Marks,
    queue: Cells,
    start: int,
    level: float,
) -> int:
    """Put the cells below a level about one cell in `queue`, and mark them as tried.

    Gives their number, or 0 if they run into any that were tried before.
    """
    queue[0], seen[start], done, size, is_new = start, 1, 0, 1, True
    while is_new and done < size < _MOST_CELLS:
        for k in range(8):
            other = queue[done] + offsets[k]
            if elevations[other] < level and not seen[other]:
                is_new = is_new and not tried[other]
                queue[size], seen[other] = other, 1
                size += 1
        done += 1
    for index in range(size):
        seen[queue[index]], tried[queue[index]] = 0, 1
    return size if is_new else 0


@kernel
def _move_to_floors(
    offsets: Cells,
    elevations: Elevations,
    seen: Marks,
    flooded: Marks,
    queue: Cells,
    cells: Cells,
    levels: Floats,
) -> None:
    """Replace the first of `cells` in each pond by the pond's lowest."""
    for index in range(cells.size):
        if not flooded[cells[index]]:
            size = _flood(offsets, elevations, seen, flooded, queue, cells[index], levels[index])
            for place in range(size):
                if elevations[queue[place]] < elevations[cells[index]]:
                    cells[index] = queue[place]


@kernel
def _rise_to(
    directions: Directions, offsets: Cells, elevations: Elevations, cell: int, level: float
) -> int:
    """The first cell downstream that is as high as a level, or else the last."""
    while elevations[cell] < level and directions[cell] < OUT:
        cell += offsets[directions[cell]]
    return cell


@kernel
def _through_bank(
    directions: Directions,
    offsets: Cells,
    steps_m: Floats,
    elevations: Elevations,
    came: Marks,
    queue: Cells,
    notes: Floats,
    size: int,
    low: float,
    drained: float,
) -> tuple[int, int]:
    """The ends of the smallest cut from a bed to other low ground, or -1 for both.

    The bed is the first `size` cells of `queue`, and the other ground must drain without rising to
    `drained`. `notes` holds, for each place in the queue, the cut's section and the bank's width.
    """
    for index in range(size):
        came[queue[index]], notes[index, 0], notes[index, 1] = _BED, 0.0, 0.0
    index, far, least = -1, -1, np.inf
    while index + 1 < size < queue.size - 8:
        index += 1
        cell, section, width = queue[index], notes[index, 0], notes[index, 1]
        if section >= least:
            continue
        if width > 0 and elevations[cell] < low:
            if elevations[_rise_to(directions, offsets, elevations, cell, drained)] < drained:
                far, least = cell, section
                continue
            width = 0.0  # another pool of the same pond, with its own bank
        for turn in range(8):
            k = 2 * turn % 8 + turn // 4  # the four sides come first
            other = cell + offsets[k]
            cut = elevations[other] - low
            wider = width + steps_m[k] if cut >= 0 else width
            if not came[other] and cut < np.inf and wider <= WIDEST_EMBANKMENT_M:
                queue[size], came[other], notes[size, 1] = other, k + 1, wider
                notes[size, 0] = section + steps_m[k] * cut if cut > 0 else section
                size += 1
    near = far
    while near >= 0 and (near == far or elevations[near] >= low):
        near -= offsets[came[near] - 1]
    for index in range(size):
        came[queue[index]] = 0
    return near, far


@kernel
def _descend(
    offsets: Cells, steps_m: Floats, elevations: Elevations, cell: int, enough: float
) -> int:
    """The foot of a bank: a short way downhill, to a pit or to a height that is low enough."""
    length = 0.0
    while length < _TOE_M and elevations[cell] > enough:
        best, steepest = -1, 0.0
        for k in range(8):
            slope = (elevations[cell] - elevations[cell + offsets[k]]) / steps_m[k]
            if slope > steepest:
                best, steepest = k, slope
        if best < 0:
            break
        cell, length = cell + offsets[best], length + steps_m[best]
    return cell
