"""Burning known streams into a DEM, and holding the flow to them.

Lowering a line does not keep water on it, since any lower ground beside it still draws the water
off. So the lines are joined into trees that run down to their mouths, each bed is cut so that it
never rises, and after routing each cell of a line is pointed at the next.
"""

import heapq
from collections.abc import Iterable

import numpy as np
import shapely
from shapely import LineString

from gis.conditioning.burn import without_humps
from gis.grid import d8
from gis.grid.d8 import OUT, Cells, Directions, Elevations, Floats, Indices, Mask, kernel
from gis.grid.footprints import cells_along
from gis.grid.geodesy import Grid
from gis.io.dem import Dem

_HALF_BANK_M = 30.0  # a rise up to twice this wide is an embankment, and no divide
_LEVEL_M = 0.15  # ends that differ by less are level, and the line runs as it was drawn
# A network has a second mouth at an end this far below its way to the first: if the line was drawn
# toward that end, and if it was drawn from it.
_MOUTH_M, _UNLIKELY_MOUTH_M = 0.3, 2.0
_MOST_CLIMB_M = 10.0  # water is not led from ground that is this far below a line's mouth
_NEVER_M = 1e6


def burn_streams(
    surface: Elevations, grid: Grid, lines: Iterable[LineString], depth_m: float
) -> Cells:
    """Lower the lines by a depth, and cut through every rise on the way to their mouths.

    Returns:
        The steps of the streams: a row for each cell, with the next cell downstream. Each tree
        starts with its mouth, which steps to itself, and goes on upstream.

    This line was drawn uphill, and over a bank:

    >>> from tests.gis.terrains import small_dem
    >>> dem = small_dem([[1, 2, 9, 4, 5, 6]])
    >>> steps = burn_streams(dem.surface_m, dem.grid, [LineString([(5, 5), (55, 5)])], 1.0)
    >>> dem.surface_m[1, 1:-1].tolist()
    [0.0, 1.0, 3.0, 3.0, 4.0, 5.0]
    >>> (steps % 8 - 1).tolist()
    [[0, 0], [1, 0], [2, 1], [3, 2], [4, 3], [5, 4]]
    """
    elevations = surface.ravel()
    if not (runs := _runs(elevations, grid, lines)):
        return np.empty((0, 2), np.int64)
    cells = np.unique(np.concatenate(runs))
    offsets = d8.offsets(grid.shape[1])
    chains = [np.searchsorted(cells, run) for run in runs]
    joins = _joins(cells, chains, offsets)
    order, below = _trees(elevations, grid, cells, chains, joins)
    beds = elevations[cells] - np.float32(depth_m)
    _cut_down(beds, order, below)
    elevations[cells] = beds
    below = _without_corners(cells, below, offsets)
    return np.column_stack([cells[order], cells[below[order]]])


def hold_to_streams(directions: Directions, dem: Dem) -> None:
    """Point each cell of the burnt streams at the next, wherever the water can go that way.

    It cannot at a kept sink, at a wall over the line, or where the water that reaches a line's end
    has no way out but back along it. Those cells keep the directions that routing gave them.
    """
    if (steps := dem.stream_steps) is not None and steps.size:
        offsets, kept = (
            d8.offsets(dem.grid.shape[1]),
            d8.sparse_zeros((directions.size,), np.uint32),
        )
        sinks = np.isin(steps[:, 0], dem.sink_cells)
        _hold(directions.ravel(), offsets, dem.surface_m.ravel(), steps, sinks, kept)


def _runs(elevations: Elevations, grid: Grid, lines: Iterable[LineString]) -> list[Cells]:
    """List the cells under each stretch of the lines that lies on data."""
    merged = shapely.line_merge(shapely.MultiLineString(list(lines)), directed=True)
    runs = []
    for run in (run for line in shapely.get_parts(merged) for run in cells_along(line, grid)):
        ends = np.flatnonzero(np.diff(~np.isnan(elevations[run]), prepend=False, append=False))
        runs += [run[start:stop] for start, stop in ends.reshape(-1, 2).tolist()]
    return runs


def _joins(cells: Cells, chains: list[Cells], offsets: Cells) -> Cells:
    """Find the neighbour that each cell is joined to in each direction, or else itself.

    Cells are given by their places in `cells`. A line that stops a cell short of another joins it.
    """
    own = np.arange(cells.size)[:, None]
    around = np.searchsorted(cells, cells[:, None] + offsets).clip(max=cells.size - 1)
    is_line = cells[around] == cells[:, None] + offsets
    joined = np.zeros(around.shape, bool)
    for chain in chains:
        joined[chain[:-1], (np.diff(cells[chain])[:, None] == offsets).argmax(axis=1)] = True
        for end, near in ((chain[0], chain[:3]), (chain[-1], chain[-3:])):
            joined[end] |= is_line[end] & (around[end, :, None] != near).all(axis=1)
    places, codes = np.nonzero(joined)
    joined[around[places, codes], codes ^ 4] = True
    return np.where(joined, around, own)


def _trees(
    elevations: Elevations, grid: Grid, cells: Cells, chains: list[Cells], joins: Cells
) -> tuple[Cells, Cells]:
    """Decide which way each line runs. Gives the cells from the mouths up, and the one below each.

    A network's mouth is its lowest end. It has others only where a divide parts them, as when two
    rivers' lines touch at their heads. No rise within one line is a divide.
    """
    # A line is seldom drawn on the very bed.
    ground = np.fmin.reduce(elevations[cells[:, None] + np.append(d8.offsets(grid.shape[1]), 0)], 1)
    passes = ground.astype(np.float64)
    for chain in chains:
        np.minimum.at(passes, chain, without_humps(ground[chain]))
    for _ in range(round(_HALF_BANK_M / grid.cell_size_m)):
        passes = np.minimum(passes, passes[joins].min(axis=1))
    levels = (passes + elevations[cells] / 100) / 1.01  # which tells a short line's ends apart

    is_end = (joins != np.arange(cells.size)[:, None]).sum(axis=1) <= 1
    is_start = np.ones(cells.size, bool)
    is_start[[chain[-1] for chain in chains]] = False
    lowest = levels + _LEVEL_M * is_start + _NEVER_M * ~is_end
    _, below = _flood(joins, np.full(cells.size, -np.inf), lowest)
    mouths = np.where(is_end, levels + np.where(is_start, _UNLIKELY_MOUTH_M, _MOUTH_M), np.inf)
    is_first = below == np.arange(cells.size)
    return _flood(joins, passes, np.where(is_first, -np.inf, mouths))


def _without_corners(cells: Cells, below: Cells, offsets: Cells) -> Cells:
    """Step diagonally past the corners of the chains, which would lengthen a stream by up to 41 %.

    Of two corners in a row, the same one is passed in every window.
    """
    own = np.arange(cells.size)
    inflows = np.bincount(below[below != own], minlength=cells.size)
    above = own.copy()
    above[below[below != own]] = own[below != own]
    is_corner = (inflows == 1) & (below != own)
    is_corner &= np.isin(cells[below] - cells[above], offsets[1::2])
    is_corner &= np.isin(cells - cells[above], offsets[::2])
    is_corner &= np.isin(cells[below] - cells, offsets[::2])
    passed = is_corner & (np.abs(cells - cells[above]) == 1)
    passed |= is_corner & ~passed[above] & ~passed[below]
    return np.where(passed[below], below[below], below)


@kernel
def _flood(joins: Cells, passes: Floats, starts: Floats) -> tuple[Cells, Cells]:
    """Grow trees over the lines by a priority flood: the lowest first, and then the nearest.

    Args:
        joins: The neighbours that each cell is joined to.
        passes: The level that the flood must reach to enter each cell.
        starts: The level at which each cell starts a tree of its own, if none has reached it.

    Returns:
        The cells tree by tree, each from its root outward, and the cell below each.
    """
    below, tree = np.full(starts.size, -1), np.empty(starts.size, np.int64)
    heap = [(starts[at], 0, at, at) for at in range(starts.size) if starts[at] < np.inf]
    heapq.heapify(heap)
    reached, sizes = [0][:0], [0][:0]
    while heap:
        level, length, at, lower = heapq.heappop(heap)
        if below[at] >= 0:
            continue
        if at == lower:
            sizes.append(0)
        below[at], tree[at] = lower, len(sizes) - 1 if at == lower else tree[lower]
        sizes[tree[at]] += 1
        reached.append(at)
        for other in joins[at]:
            if below[other] < 0:
                entry = passes[other] if passes[other] == -np.inf else max(level, passes[other])
                heapq.heappush(heap, (entry, length + 1, other, at))
    order, first = np.empty(starts.size, np.int64), 0
    for index in range(len(sizes)):
        sizes[index], first = first, first + sizes[index]
    for at in reached:
        order[sizes[tree[at]]] = at
        sizes[tree[at]] += 1
    return order, below


@kernel
def _cut_down(beds: Elevations, order: Cells, below: Cells) -> None:
    """Lower each bed to the lowest one upstream of it, unless that is far below its mouth.

    Args:
        beds: The elevation of each cell. Changed in place.
        order: The cells from the mouths up.
        below: The cell below each.
    """
    floors = np.empty(beds.size, np.float32)
    for at in order:
        floors[at] = beds[at] - _MOST_CLIMB_M if below[at] == at else floors[below[at]]
    for at in order[::-1]:
        if beds[at] >= floors[at]:
            beds[below[at]] = min(beds[below[at]], beds[at])


@kernel
def _hold(
    directions: Directions,
    offsets: Cells,
    surface: Elevations,
    steps: Cells,
    sinks: Mask,
    kept: Indices,
) -> None:
    """Redirect the cells of one tree at a time, but never one on a path that drains the tree.

    Every cell that is redirected leads to such a path, so no loop can form.

    Args:
        directions: D8 direction codes, flat. Changed in place.
        offsets: What each direction adds to a flat index.
        surface: The routed surface, flat.
        steps: As `burn_streams` returns them.
        sinks: For each step, whether its cell is a kept sink.
        kept: Scratch, all 0: for each cell, the last tree that drains by it.
    """
    first = 0
    while first < len(steps):
        last = first + 1
        while last < len(steps) and steps[last, 0] != steps[last, 1]:
            last += 1
        for at in range(first, last):
            cell = steps[at, 0]
            if at == first or sinks[at] or surface[steps[at, 1]] > surface[cell]:
                while kept[cell] != last:
                    kept[cell] = last
                    cell += offsets[directions[cell]] if directions[cell] < OUT else 0
        for at in range(first, last):
            cell = steps[at, 0]
            for k in range(8):
                if cell + offsets[k] == steps[at, 1] and kept[cell] != last:
                    directions[cell] = k
        first = last
