"""Flow directions across flats, by the least-cost path to an exit. No elevation is changed.

A step costs less the deeper the fill beneath it. Flow across a filled depression therefore follows
the valley that the DEM shows, and flow across a true flat takes the shortest path. Ties go to the
lowest direction code, so the result does not depend on the order of the search, the threads or the
window.

The search is a variant of Meyer and Sanders (2003), "Δ-stepping: a parallelizable shortest path
algorithm", Journal of Algorithms 49(1), 114-152.
"""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from gis.grid import d8
from gis.grid.d8 import UNDECIDED, Cells, Directions, Elevations, Floats, kernel
from gis.grid.kernel import in_threads

# For each cell, the cost of its best path so far above 3 bits of direction. 0 off the flats.
Labels = NDArray[np.uint32]
# A level or a label, above 32 bits that name a cell.
Keys = NDArray[np.uint64]

# The filled surface and the surface before filling, both flat; what each direction adds to a flat
# index; and the length of a step in each direction.
Surfaces = tuple[Elevations, Elevations, Cells, Elevations]

# Keeps the cost of crossing a true flat finite, and sets how shallow a pond must be to act as one.
_DEPTH_OFFSET_M = np.float32(0.1)
# A cost is a float32's bits, which sort as it does. Counted from those of 2**-24, they fit in 29.
_LEAST_BITS = np.float32(2**-24).view(np.uint32)
_UNREACHED = np.uint32(2**32 - 1)
_HIGH = np.uint64(32)
_SHARES = 64


def direct_flats(
    directions: Directions, filled: Elevations, elevations: Elevations, steps_m: Floats
) -> None:
    """Give each undecided cell a direction. Flats at different elevations are solved in parallel.

    Args:
        directions: D8 direction codes. Changed in place.
        filled: The filled surface.
        elevations: The surface before filling.
        steps_m: The length of a step in each direction.

    A level ditch that is open at both ends drains to the nearer one:

    >>> from gis.flow.native_engine import steepest_descent
    >>> from tests.gis.terrains import compass, small_dem
    >>> ditch = small_dem([[9, 9, 9, 9, 9, 9],
    ...                    [5, 5, 5, 5, 5, 5],
    ...                    [9, 9, 9, 9, 9, 9]]).elevations_m
    >>> directions = steepest_descent(ditch, 10.0, 10.0)
    >>> compass(directions)[1]
    ['out', '?', '?', '?', '?', 'out']
    >>> direct_flats(directions, ditch, ditch, d8.step_lengths(10.0, 10.0))
    >>> compass(directions)[1]
    ['out', 'W', 'W', 'E', 'E', 'out']
    """
    offsets, bands = d8.offsets(directions.shape[1]), d8.bands(directions.shape)
    codes, labels = directions.ravel(), np.zeros(directions.size, np.uint32)
    surfaces = filled.ravel(), elevations.ravel(), offsets, steps_m.astype(np.float32)
    # For each set of directions, as the bits of a byte, the one with the shortest step.
    shortest = np.where(np.arange(256)[:, None] >> np.arange(8) & 1, steps_m, np.inf).argmin(axis=1)
    exits = np.concatenate(
        in_threads(lambda band: _exits(surfaces, shortest, codes, *band, labels), bands)
    )
    exits.sort()
    cuts = np.searchsorted(exits, exits[:: exits.size // _SHARES + 1] >> _HIGH << _HIGH)
    shares = [exits[start:stop] for start, stop in pairwise([*np.unique(cuts), exits.size])]
    in_threads(lambda share: _spread(surfaces, share, labels), shares)
    in_threads(lambda band: _set_directions(labels[slice(*band)], codes[slice(*band)]), bands)


@kernel
def _label(so_far: np.float32, step_m: np.float32, depth_m: np.float32, code: int) -> np.uint32:
    """Add a step to a path, and pack the new cost with the step's direction.

    Each step adds something, however small beside the sum, so that no path can loop.

    Args:
        so_far: The cost of the path below the step.
        step_m: The length of the step.
        depth_m: The depth of fill at the cell that takes the step.
        code: The direction of the step.
    """
    cost = np.float32(so_far + step_m / (depth_m + _DEPTH_OFFSET_M)).view(np.uint32)
    cost = max(cost, np.uint32(np.float32(so_far).view(np.uint32) + 1))
    return np.uint32((cost - _LEAST_BITS) << 3 | code)


@kernel
def _cost(label: np.uint32) -> np.float32:
    """Unpack the cost of a path.

    Args:
        label: As `_label` packs it.
    """
    return np.uint32((label >> 3) + _LEAST_BITS).view(np.float32)


@kernel
def _exits(
    surfaces: Surfaces,
    shortest: Cells,
    directions: Directions,
    start: int,
    stop: int,
    labels: Labels,
) -> Keys:
    """Seed the search: label the undecided cells beside a draining cell of the same elevation.

    Args:
        surfaces: The filled and unfilled surfaces, and the steps over them.
        shortest: For each set of directions, as the bits of a byte, the one with the shortest step.
        directions: D8 direction codes, flat.
        start: The band's first cell.
        stop: The cell after the band's last.
        labels: Receives the first labels.

    Returns:
        Those cells, each keyed by its filled elevation.
    """
    filled, elevations, offsets, steps_m = surfaces
    own, levels, best = directions[start:stop], filled[start:stop], labels[start:stop]
    for at in range(own.size):
        best[at] = _UNREACHED if own[at] == UNDECIDED else 0
    exit_bits = np.zeros(own.size, np.uint8)
    for k in range(8):
        others, beside = directions[start + offsets[k] :], filled[start + offsets[k] :]
        bit = np.uint8(1 << k)
        for at in range(own.size):
            is_off = (own[at] == UNDECIDED) & (others[at] != UNDECIDED) & (beside[at] == levels[at])
            exit_bits[at] |= bit if is_off else np.uint8(0)
    exits, count = np.empty(own.size + 1, np.uint64), np.uint64(0)
    for at in range(own.size):
        exits[count] = at
        count += np.uint64(exit_bits[at] != 0)
    for index in range(np.int64(count)):
        place = exits[index]
        k, depth = shortest[exit_bits[place]], levels[place] - elevations[np.uint64(start) + place]
        best[place] = _label(_cost(np.uint32(0)), steps_m[k], depth, k)
        level = np.float32(levels[place] + np.float32(0)).view(np.uint32)  # makes -0 into 0
        exits[index] = np.uint64(level) << _HIGH | np.uint64(start) + place
    return exits[:count].copy()


@kernel
def _spread(surfaces: Surfaces, exits: Keys, labels: Labels) -> None:
    """Spread labels inward from the exits, by Δ-stepping with a Δ that adapts to the queue.

    Each wave takes the cheapest part of the queue, unsorted, which is far faster than a heap. A
    cell that was taken too early gets a better label, and is taken again.

    Args:
        surfaces: The filled and unfilled surfaces, and the steps over them.
        exits: From `_exits`, sorted, with all the exits of each elevation among them.
        labels: Each cell's best label so far. Changed in place.
    """
    filled, elevations, offsets, steps_m = surfaces
    queue, wave, first = np.empty(0, np.uint64), np.empty(0, np.uint64), 0
    while first < exits.size:
        last, level = first, filled[np.uint32(exits[first])]
        while last < exits.size and exits[last] >> _HIGH == exits[first] >> _HIGH:
            last += 1
        size, delta = np.uint64(last - first), steps_m[0] / _DEPTH_OFFSET_M / np.float32(2)
        if size > queue.size:
            queue, wave = np.empty(size, np.uint64), np.empty(size, np.uint64)
        for at in range(last - first):
            cell = np.uint32(exits[first + at])
            queue[at] = np.uint64(labels[cell]) << _HIGH | cell
        while size:
            size, taken = _take_cheapest(queue[:size], delta, wave)
            if taken * 8 < size:
                delta *= np.float32(1.25)
            elif taken > size + 4:
                delta = max(delta * np.float32(0.8), np.float32(1e-6))
            if size + 8 * taken >= queue.size:
                room = 2 * size + 16 * taken
                queue, wave = _grown(queue, room), _grown(wave, room)
            for key in wave[:taken]:
                cell, label = np.uint32(key), np.uint32(key >> _HIGH)
                if labels[cell] >> 3 != label >> 3:
                    continue
                so_far = _cost(label)
                for k in range(8):
                    other = np.uint32(cell + offsets[k])
                    # A cell off the flat holds 0, which no label beats, so it needs no test.
                    old = labels[other]
                    new = _label(so_far, steps_m[k], level - elevations[other], k ^ 4)
                    labels[other] = min(old, new)
                    queue[size] = np.uint64(new) << _HIGH | other
                    size += np.uint64(new >> 3 < old >> 3)
        first = last


@kernel
def _take_cheapest(queue: Keys, delta: np.float32, wave: Keys) -> tuple[np.uint64, np.uint64]:
    """Partition the queue for one wave, and return how many keys are left and how many taken.

    Args:
        queue: Cells keyed by label. Those that are left move to the front.
        delta: How much more than the cheapest a key may cost, to be taken.
        wave: Receives the keys that are taken.
    """
    least = queue[0]
    for at in range(queue.size):
        least = min(least, queue[at])
    label = _label(_cost(np.uint32(least >> _HIGH)), delta * _DEPTH_OFFSET_M, np.float32(0), 0)
    limit, left, taken = max(np.uint64(label) << _HIGH, least), np.uint64(0), np.uint64(0)
    for key in queue:
        queue[left] = wave[taken] = key
        left += np.uint64(key > limit)
        taken += np.uint64(key <= limit)
    return left, taken


@kernel
def _grown(keys: Keys, size: np.uint64) -> Keys:
    """Copy an array into a larger one.

    Args:
        keys: The array.
        size: The new size.
    """
    grown = np.empty(np.int64(size), np.uint64)
    for at in range(keys.size):
        grown[at] = keys[at]
    return grown


@kernel
def _set_directions(labels: Labels, directions: Directions) -> None:
    """Unpack the direction of each labelled cell.

    Args:
        labels: The final labels, 0 off the flats.
        directions: The same cells' codes. Changed in place.
    """
    for at in range(labels.size):
        directions[at] = labels[at] & 7 if labels[at] else directions[at]
