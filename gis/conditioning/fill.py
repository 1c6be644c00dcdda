"""Depression filling: raising each depression exactly to its spill elevation.

Every cell is followed downhill to a pit. The spill elevations are then solved on the minimum
spanning tree of the passes between the pits' catchments, a graph far smaller than the grid. Water
leaves at sinks and wherever data meets nodata, so islands inside nodata are filled as well. All
those places count as pit 0.

For the catchment graph, see Cordonnier, Bovy and Braun (2019), "A versatile, linear complexity
algorithm for flow routing in topographies with depressions", Earth Surface Dynamics 7, 549-562.
"""

import numpy as np
from numpy.typing import NDArray

from gis.grid import d8
from gis.grid.d8 import Cells, Elevations, Indices, kernel
from gis.grid.kernel import in_threads
from gis.io.dem import Dem

# A row for each pass between two catchments: their numbers, and the `_rank` of its elevation.
Passes = NDArray[np.uint32]

_RECENT = 2**13  # pairs of catchments that are remembered, so that few are listed twice
_SIGN = 2**31


def filled_surface(dem: Dem, spare: tuple[Indices, Indices] | None = None) -> Elevations:
    """Return the DEM's routed surface with each depression raised to its spill elevation.

    `spare` is two flat grids to work in, the second of which then holds the result.

    Here the pit at 2 spills over the 4 on the edge, and the pit at 1 over the 6:

    >>> from tests.gis.terrains import small_dem
    >>> dem = small_dem([[9, 9, 9, 9, 9],
    ...                  [9, 1, 6, 2, 4],
    ...                  [9, 9, 9, 9, 9]])
    >>> filled_surface(dem)[2, 1:-1].tolist()
    [9.0, 6.0, 6.0, 4.0, 4.0]
    """
    columns, flat = dem.grid.shape[1], dem.surface_m.ravel()
    pit_of, pits, numbers, passes = catchments(dem.surface_m, dem.sink_cells, spare=spare)
    filled = numbers.view(np.float32)
    filled[pits] = spill_elevations(passes, pits.size)
    filled[0] = -np.inf
    in_threads(lambda band: _flood(flat, pit_of, *band, filled), d8.bands(dem.grid.shape))
    filled[: columns + 1] = filled[-columns - 1 :] = np.nan
    return filled.reshape(dem.grid.shape)


def catchments(
    surface: Elevations,
    sinks: Cells,
    held: Cells | None = None,
    spare: tuple[Indices, Indices] | None = None,
) -> tuple[Indices, Indices, Indices, list[Passes]]:
    """Give each cell's pit, the pits, a grid with each pit's number at its cell, and the passes.

    Each cell that is `held` is a pit of its own, unless water leaves there.
    """
    columns, flat, bands = surface.shape[1], surface.ravel(), d8.bands(surface.shape)
    pit_of, numbers = spare or (np.empty(flat.size, np.uint32), np.empty(flat.size, np.uint32))
    pit_of[: columns + 1] = pit_of[-columns - 1 :] = 0
    in_threads(lambda band: _point_downhill(flat, columns, *band, pit_of), bands)
    pit_of[sinks] = 0
    if held is not None:
        pit_of[held] = np.where(pit_of[held], held, 0)
    in_threads(lambda band: _shorten(pit_of, *band), bands)
    pits = np.concatenate([pit_of[:1], *in_threads(lambda band: _follow(pit_of, *band), bands)])
    numbers[pits] = np.arange(pits.size)
    passes = in_threads(lambda band: _passes(flat, pit_of, numbers, columns, *band), bands)
    return pit_of, pits, numbers, passes


def spill_elevations(passes: list[Passes], count: int) -> Elevations:
    """Solve some numbered pits, all of which have a way to pit 0. The passes are used up."""
    return _unrank(_spill_levels(passes, count))


def _passes(
    elevations: Elevations, pit_of: Indices, numbers: Indices, columns: int, start: int, stop: int
) -> Passes:
    """List the lowest pass between each two catchments that meet in a band. Pairs may repeat."""
    passes = d8.sparse_zeros((4 * (stop - start) + 1, 3), np.uint32)
    words = np.zeros(columns // 8 + 1, np.uint64)
    count = _list_passes(
        elevations, pit_of, columns, start, stop, words.view(np.uint8), words, passes
    )
    return passes[: _regroup(passes[:count], numbers)].copy()


def _spill_levels(passes: list[Passes], count: int) -> Indices:
    """Find the rank of each pit's spill elevation, by Borůvka's contraction.

    A pit spills over its lowest pass, unless the pit beyond fills higher still. So each is merged
    with the pit beyond, and the groups, at most half as many, are solved in the same way.
    """
    if count == 1:
        return np.zeros(1, np.uint32)
    lowest = np.full(count, np.iinfo(np.uint64).max, np.uint64)
    for some in passes:
        _find_lowest(some, lowest)
    lowest[0] = 0
    own, beyond = (lowest >> 32).astype(np.uint32), lowest.astype(np.uint32)
    del lowest
    pits = np.arange(count, dtype=np.uint32)
    np.copyto(beyond, pits, where=(beyond[beyond] == pits) & (pits < beyond))
    leaders = _follow(beyond, 0, count)
    pits[leaders] = np.arange(leaders.size)
    groups = pits[beyond]
    del pits, beyond
    passes = in_threads(lambda some: some[: _regroup(some, groups)], passes)
    return np.maximum(own, _spill_levels(passes, leaders.size)[groups])


def _unrank(ranks: Indices) -> Elevations:
    """Invert `_rank`."""
    return np.where(ranks >= _SIGN, ranks ^ np.uint32(_SIGN), ~ranks).view(np.float32)


@kernel
def _rank(elevation: np.float32) -> np.uint32:
    """Map a float's bits to an unsigned integer that sorts in the same order.

    Args:
        elevation: Any value but NaN.
    """
    bits = np.float32(elevation).view(np.uint32)
    return np.uint32(~bits if bits >= _SIGN else bits | _SIGN)


@kernel
def _point_downhill(
    elevations: Elevations, columns: int, start: int, stop: int, out: Indices
) -> None:
    """Point each cell at the lowest of its 3 × 3 block, or at cell 0 if the block holds nodata.

    Ties go to the first, so a flat makes few pits and no loops.

    Args:
        elevations: The routed surface, flat.
        columns: The width of the grid.
        start: The band's first cell.
        stop: The cell after the band's last.
        out: Receives each cell's target.
    """
    north, south = elevations[start - columns - 1 :], elevations[start + columns - 1 :]
    own = elevations[start - 1 :]
    targets = out[start:stop]
    for at in range(targets.size):
        block = (
            *(north[at], north[at + 1], north[at + 2]),
            *(own[at], own[at + 1], own[at + 2]),
            *(south[at], south[at + 1], south[at + 2]),
        )
        lowest, step, total = np.float32(np.inf), np.int32(0), np.float32(0)
        for k in range(9):
            total += block[k]
            step = np.int32((k // 3 - 1) * columns + k % 3 - 1) if block[k] < lowest else step
            lowest = block[k] if block[k] < lowest else lowest
        targets[at] = start + at + step if total == total else 0


@kernel
def _shorten(targets: Indices, start: int, stop: int) -> None:
    """Shorten chains by pointer jumping, sweeping each way, with no branch to mispredict.

    Other threads may be shortening the same chains, which changes no chain's end.

    Args:
        targets: The item that each item points at. Changed in place.
        start: The first item to work on.
        stop: The item after the last.
    """
    own = targets[start:stop]
    for _ in range(2):
        for at in range(own.size):
            own[at] = targets[own[at]]
        for at in range(own.size):
            back = np.uint64(own.size - 1 - at)
            own[back] = targets[own[back]]


@kernel
def _follow(targets: Indices, start: int, stop: int) -> Indices:
    """Point each item at the end of its chain, by path compression, and return the ends.

    Args:
        targets: The item that each item points at. Changed in place.
        start: The first item to work on.
        stop: The item after the last.
    """
    own = targets[start:stop]
    ends, count = np.empty(own.size + 1, np.uint32), np.uint64(0)
    for at in range(own.size):
        item = own[at]
        end = targets[item]
        while targets[end] != end:
            end = targets[end]
        while targets[item] != end:
            targets[item], item = end, targets[item]
        own[at] = ends[count] = end
        count += np.uint64(end == start + at)
    return ends[:count].copy()


@kernel
def _list_passes(
    elevations: Elevations,
    pit_of: Indices,
    columns: int,
    start: int,
    stop: int,
    differs: NDArray[np.uint8],
    words: NDArray[np.uint64],
    passes: Passes,
) -> int:
    """List the passes between catchments by a row scan, and return how many rows are used.

    Borders are few, so they are sought eight cells at a time. A hash table of recent pairs keeps
    only the lowest pass of most.

    Args:
        elevations: The routed surface, flat.
        pit_of: The pit that each cell drains to.
        columns: The width of the grid.
        start: The band's first cell.
        stop: The cell after the band's last.
        differs: Scratch, a byte for each column: whether the cell is on a border.
        words: The same memory as `differs`, eight bytes at a time.
        passes: Receives the passes, from row 1, with each catchment given by its pit's cell.
    """
    recent, borders, count = np.empty(_RECENT, np.uint32), np.empty(columns + 8, np.uint32), 1
    for at in range(_RECENT):
        recent[at] = 0
    for first in range(start, stop, columns):
        pits, own = pit_of[first : min(first + columns, stop)], elevations[first:]
        for side in range(4):
            step = columns + side - 2 if side else 1
            others, beside, found = pit_of[first + step :], elevations[first + step :], np.uint64(0)
            for at in range(pits.size):
                differs[at] = pits[at] != others[at]
            if side % 2:
                # A diagonal pass matters only if both ways round its corner are higher.
                one_way, other_way = elevations[first + side - 2 :], elevations[first + columns :]
                for at in range(pits.size):
                    differs[at] &= min(one_way[at], other_way[at]) > max(own[at], beside[at])
            for word in range(words.size):
                if words[word]:
                    for at in range(8):
                        borders[found] = 8 * word + at
                        found += differs[np.uint64(8 * word + at)]
            for border in borders[:found]:
                if border >= pits.size:  # the grid's last row is a little short
                    break
                one, other = min(pits[border], others[border]), max(pits[border], others[border])
                rank = _rank(max(own[border], beside[border]))
                slot = np.uint32(one * 0x9E3779B1 + other * 0x85EBCA6B) >> np.uint32(19)
                seen = recent[slot]
                if (passes[seen, 0] == one) & (passes[seen, 1] == other):
                    passes[seen, 2] = min(passes[seen, 2], rank)
                else:
                    passes[count, 0], passes[count, 1], passes[count, 2] = one, other, rank
                    recent[slot] = count
                    count += 1
    return count


@kernel
def _find_lowest(passes: Passes, lowest: NDArray[np.uint64]) -> None:
    """Find each pit's lowest pass: the edge selection of Borůvka's algorithm.

    Args:
        passes: The passes between pits.
        lowest: For each pit, the pass's rank in the high 32 bits and the pit beyond in the low.
            Lowered in place.
    """
    for at in range(len(passes)):
        one, other, rank = passes[at, 0], passes[at, 1], np.uint64(passes[at, 2]) << np.uint64(32)
        lowest[one] = min(lowest[one], rank | other)
        lowest[other] = min(lowest[other], rank | one)


@kernel
def _regroup(passes: Passes, groups: Indices) -> int:
    """Contract the graph, and return how many passes still lie between two groups.

    Args:
        passes: Renumbered in place, with those that remain moved to the front.
        groups: The new number of each pit.
    """
    kept = 0
    for at in range(len(passes)):
        one, other = groups[passes[at, 0]], groups[passes[at, 1]]
        passes[kept, 0], passes[kept, 1], passes[kept, 2] = one, other, passes[at, 2]
        kept += one != other
    return kept


@kernel
def _flood(
    elevations: Elevations, pit_of: Indices, start: int, stop: int, filled: Elevations
) -> None:
    """Raise each cell of a band to the spill elevation of its pit.

    Args:
        elevations: The routed surface, flat.
        pit_of: The pit that each cell drains to.
        start: The band's first cell.
        stop: The cell after the band's last.
        filled: Holds the spill elevation at each pit, and receives the result.
    """
    own, pits, out = elevations[start:stop], pit_of[start:stop], filled[start:stop]
    for at in range(own.size):
        level = filled[pits[at]]
        out[at] = level if level > own[at] else own[at]
