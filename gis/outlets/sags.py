"""Gathering the flow of a hollow at its low point, for a sag inlet.

Filling sends a hollow's water to its rim, so only a part of it passes the low point.
"""

import heapq
from collections.abc import Collection, Iterator

import numpy as np

from gis.flow.terrain import Terrain, follow
from gis.grid.d8 import OUT, Cells, step_lengths

OWN_SAG_M = 0.1  # a dip that is shallower is noise, and part of the sag beside it


def fill_depth_m(terrain: Terrain, cell: int) -> float:
    """Return how far a cell lies under the rim of its hollow, which is 0 outside one."""
    return float(terrain.filled_m(np.array([cell]))[0] - terrain.dem.surface_m.flat[cell])


def low_point(terrain: Terrain, cell: int, reach: Collection[int]) -> int | None:
    """Go down the unfilled ground to a sag, and give its lowest cell within `reach`.

    None if the way down leaves `reach`, or ends in no hollow.
    """
    ground = terrain.dem.surface_m.ravel()
    while cell in reach:
        around = cell + terrain.offsets
        if not (ground[around] < ground[cell]).any():
            sag = _sag(terrain, cell, _hollow(terrain, cell))
            return min(sorted(sag.intersection(reach)), key=ground.item, default=None)
        cell = int(around[np.nanargmin(ground[around])])
    return None


def gathered(terrain: Terrain, low: int) -> tuple[float, tuple[Cells, ...]] | None:
    """Give the area that drains to a sag, and the diversions that bring it to the cell `low`.

    The cells by which the water goes on to the rim are left out, so that basins below keep it.
    None if `low` is not at the bottom of its sag, or if a stream runs through that.
    """
    directions, offsets, counts, ground, _ = terrain.flow
    sag = _sag(terrain, low, _hollow(terrain, low))
    if not sag or ground[low] - min(ground[cell] for cell in sag) > OWN_SAG_M:
        return None
    if max(counts[cell] for cell in sag) >= terrain.routing.stream_cells:
        return None
    way_out = set(follow(directions, offsets, low, -1)[1:].tolist())
    banks = {
        other
        for cell in sag & way_out
        for code, other in enumerate((cell + offsets).tolist())
        if directions[other] == code ^ 4
    }
    steps = dict(_steps_to(terrain, low, (sag | banks) - way_out))
    ways = tuple(np.array(step) for step in steps.items())
    return float(terrain.drained_m2(_last_of(terrain, {low, *steps})).sum()), ways


def overflows_m2(terrain: Terrain, lows: Collection[int]) -> dict[int, float]:
    """Give each sag's low point the area that reaches it by way of another sag.

    That is one of `lows`, or else any in the same hollow.
    """
    found, cells = {low: _overflow_m2(terrain, low) for low in lows}, np.array(list(lows))
    for low in lows:
        below = follow(terrain.flow.directions, terrain.offsets, low, -1)[1:]
        for other in np.intersect1d(below, cells).tolist():
            found[other] = max(found[other], float(terrain.drained_m2(low)))
    return found


def _overflow_m2(terrain: Terrain, low: int) -> float:
    directions, offsets, _, _, _ = terrain.flow
    hollow = _hollow(terrain, low)
    if not (others := set(hollow) - _sag(terrain, low, hollow)):
        return 0.0
    last = _last_of(terrain, others - set(follow(directions, offsets, low, -1).tolist()))
    arrives = np.array([follow(directions, offsets, cell, low)[-1] == low for cell in last], bool)
    return float(terrain.drained_m2(last[arrives]).sum())


def _hollow(terrain: Terrain, low: int) -> list[int]:
    """List the cells under the same fill as one, from the lowest. None of a large lake's."""
    ground, offsets = terrain.dem.surface_m.ravel(), terrain.offsets.tolist()
    rim, found = terrain.filled_m(np.array([low]))[0], [low]
    if rim <= ground[low]:
        return []
    seen = {low}
    for cell in found:
        if len(found) >= terrain.routing.stream_cells:
            return []
        for other in (cell + offset for offset in offsets):
            if other not in seen and ground[other] < rim:
                seen.add(other)
                found.append(other)
    return sorted(found, key=lambda cell: (ground[cell], cell))


def _sag(terrain: Terrain, low: int, hollow: list[int]) -> set[int]:
    """Find the part of a hollow that drains to the same sag as a cell, by raising the water."""
    ground, offsets = terrain.dem.surface_m.ravel(), terrain.offsets.tolist()
    drains_to: dict[int, int] = {}

    def bottom(cell: int) -> int:
        while (below := drains_to[cell]) != cell:
            drains_to[cell] = drains_to[below]
            cell = drains_to[cell]
        return cell

    for cell in hollow:
        wet = [cell + offset for offset in offsets if cell + offset in drains_to]
        drains_to[cell] = bottom(min(wet, key=ground.item)) if wet else cell
        deepest, *others = sorted({*map(bottom, wet)} or {cell}, key=lambda at: (ground[at], at))
        for other in others:
            if ground[cell] - ground[other] < OWN_SAG_M:
                drains_to[other] = deepest
    return {cell for cell in hollow if bottom(cell) == bottom(low)}


def _steps_to(terrain: Terrain, low: int, cells: set[int]) -> Iterator[tuple[int, int]]:
    """Give each of some cells with the next on its shortest way to `low`, from the nearest."""
    grid = terrain.dem.grid
    lengths = step_lengths(grid.cell_width_m, grid.cell_height_m).tolist()
    moves, left = list(zip(terrain.offsets.tolist(), lengths, strict=True)), cells | {low}
    queue = [(0.0, low, low)]
    while queue:
        distance, cell, below = heapq.heappop(queue)
        if cell in left:
            left.remove(cell)
            if cell != low:
                yield cell, below
            for offset, length in moves:
                if cell + offset in left:
                    heapq.heappush(queue, (distance + length, cell + offset, cell))


def _last_of(terrain: Terrain, cells: set[int]) -> Cells:
    """List those of some cells that drain to none of the rest."""
    directions, offsets, counts, _, _ = terrain.flow
    most = max((counts[cell] for cell in cells), default=0)

    def is_last(cell: int) -> bool:
        while directions[cell] < OUT and counts[cell] < most:
            cell += int(offsets[directions[cell]])
            if cell in cells:
                return False
        return True

    return np.array(list(filter(is_last, cells)), np.int64)
