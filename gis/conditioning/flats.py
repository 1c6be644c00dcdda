"""Flow directions across flats, by the least-cost path to an exit. No elevation is changed.

A step costs less the deeper the fill beneath it, so flow across a filled depression follows the
valley that the DEM shows. On level ground it costs less the farther it is from higher ground, so
flow leaves the sides of a terrace or a lake and gathers along its middle. Ties go to the lowest
direction code, so the result does not depend on the order of the search, the threads or the window.

Draining both away from higher ground and toward lower is the aim of Barnes, Lehman and Mulla
(2014), "An efficient assignment of drainage direction over flat surfaces in raster digital
elevation models", Computers & Geosciences 62, 128-135. They add the two gradients. Here the first
is a cost, so that one search serves terraces and ponds alike.

The search is a variant of Meyer and Sanders (2003), "Δ-stepping: a parallelizable shortest path
algorithm", Journal of Algorithms 49(1), 114-152.
"""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from gis.conditioning.level_ground import distances_from_rise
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

# Added to each depth of fill, so that a few centimetres of it do not decide a path.
_DEPTH_OFFSET_M = np.float32(0.1)
# Added to each distance from higher ground, in cells, so that the cost beside it is finite.
_RISE_OFFSET = np.float32(4)
# Level ground this many cells from higher ground costs what the shallowest fill does.
_OPEN_GROUND = np.float32(64)
# A cost is a float32's bits, which sort as it does. Counted from those of 2**-24, they fit in 29.
_LEAST_BITS = np.float32(2**-24).view(np.uint32)
UNREACHED = np.uint32(2**32 - 1)
_HIGH = np.uint64(32)
_SHARES = 64


def direct_flats(
    directions: Directions,
    filled: Elevations,
    elevations: Elevations,
    steps_m: Floats,
    spare: Labels | None = None,
) -> None:
    """Give each undecided cell a direction. Flats at different elevations are solved in parallel.

    Args:
        directions: D8 direction codes. Changed in place.
        filled: The filled surface. To save memory, its flats are overwritten with their costs.
        elevations: The surface before filling.
        steps_m: The length of a step in each direction.
        spare: A flat grid to work in.

    A level ditch that is open at both ends drains to the nearer one:

    >>> from gis.flow.native_engine import steepest_descent
    >>> from tests.gis.terrains import compass, small_dem
    >>> ditch = small_dem([[9, 9, 9, 9, 9, 9],
    ...                    [5, 5, 5, 5, 5, 5],
    ...                    [9, 9, 9, 9, 9, 9]]).elevations_m
    >>> directions = steepest_descent(ditch, 10.0, 10.0)
    >>> compass(directions)[1]
    ['out', '?', '?', '?', '?', 'out']
    >>> direct_flats(directions, ditch.copy(), ditch, d8.step_lengths(10.0, 10.0))
    >>> compass(directions)[1]
    ['out', 'W', 'W', 'E', 'E', 'out']
    """
    codes, bands = directions.ravel(), d8.bands(directions.shape)
    surfaces, exits, labels = seed_flats(directions, filled, elevations, steps_m, spare)
    spread_labels(surfaces, exits, labels)
    in_threads(lambda band: _set_directions(labels[slice(*band)], codes[slice(*band)]), bands)


def seed_flats(
    directions: Directions,
    filled: Elevations,
    elevations: Elevations,
    steps_m: Floats,
    spare: Labels | None = None,
) -> tuple[Surfaces, Keys, Labels]:
    """Give the costs of the flats, their exits in order, and the labels that those start with."""
    offsets, bands = d8.offsets(directions.shape[1]), d8.bands(directions.shape)
    codes, labels = directions.ravel(), distances_from_rise(directions, elevations, steps_m, spare)
    surfaces = filled.ravel(), elevations.ravel(), offsets, steps_m.astype(np.float32)
    # For each set of directions, as the bits of a byte, the one with the shortest step.
    shortest = np.where(np.arange(256)[:, None] >> np.arange(8) & 1, steps_m, np.inf).argmin(axis=1)
    exits = np.concatenate(
        in_threads(lambda band: _exits(surfaces, shortest, codes, *band, labels), bands)
    )
    exits.sort()
    return surfaces, exits, labels


def spread_labels(surfaces: Surfaces, exits: Keys, labels: Labels) -> None:
    """Lower the labels of the flats from those of some cells. Plain cell numbers do as keys."""
    cuts = np.searchsorted(exits, exits[:: exits.size // _SHARES + 1] >> _HIGH << _HIGH)
    shares = [exits[start:stop] for start, stop in pairwise([*np.unique(cuts), exits.size])]
    in_threads(lambda share: _spread(surfaces, share, labels), shares)


@kernel
def _cost_per_m(depth_m: np.float32, from_rise: np.float32) -> np.float32:
    """Give the cost of flowing over a cell of a flat.

    A level bed under fill, such as a lake's surface behind its dam, counts as up to twice as deep
    far from its shore. That gathers the flow, and still leaves a drowned channel the cheaper way.

    Args:
        depth_m: The depth of fill.
        from_rise: The distance over level ground to higher ground, in cells.
    """
    away = from_rise + _RISE_OFFSET
    drowned = (depth_m + _DEPTH_OFFSET_M) * (np.float32(1) + from_rise / (away + _RISE_OFFSET))
    level = _DEPTH_OFFSET_M * (away / _OPEN_GROUND) * (away / _OPEN_GROUND)
    return np.float32(1) / (drowned if depth_m > 0 else level)


@kernel
def _label(so_far: np.float32, added: np.float32, code: int) -> np.uint32:
    """Add a step to a path, and pack the new cost with the step's direction.

    Each step adds something, however small beside the sum, so that no path can loop.

    Args:
        so_far: The cost of the path below the step.
        added: The cost of the step.
        code: The direction of the step.
    """
    cost = np.float32(so_far + added).view(np.uint32)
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
        surfaces: The filled and unfilled surfaces, and the steps over them. In the first, each
            undecided cell receives its cost per metre.
        shortest: For each set of directions, as the bits of a byte, the one with the shortest step.
        directions: D8 direction codes, flat.
        start: The band's first cell.
        stop: The cell after the band's last.
        labels: Holds the bits of `distances_from_rise`, and receives the first labels.

    Returns:
        Those cells, each keyed by its filled elevation.
    """
    filled, elevations, offsets, steps_m = surfaces
    own, levels, best = directions[start:stop], filled[start:stop], labels[start:stop]
    exit_bits = np.zeros(own.size, np.uint8)
    for k in range(8):
        others, beside = directions[start + offsets[k] :], filled[start + offsets[k] :]
        bit = np.uint8(1 << k)
        for at in range(own.size):
            is_off = (own[at] == UNDECIDED) & (others[at] != UNDECIDED) & (beside[at] == levels[at])
            exit_bits[at] |= bit if is_off else np.uint8(0)
    room = 1
    for at in range(own.size):
        room += exit_bits[at] != 0
    exits, count = np.empty(room, np.uint64), np.uint64(0)
    for at in range(own.size):
        exits[count] = at
        count += np.uint64(exit_bits[at] != 0)
    for index in range(np.int64(count)):
        place = exits[index]
        level = np.float32(levels[place] + np.float32(0)).view(np.uint32)  # makes -0 into 0
        exits[index] = np.uint64(level) << _HIGH | np.uint64(start) + place
    ground = elevations[start:stop]
    for at in range(own.size):
        cost = _cost_per_m(levels[at] - ground[at], np.uint32(best[at]).view(np.float32))
        levels[at] = cost if own[at] == UNDECIDED else levels[at]
        best[at] = UNREACHED if own[at] == UNDECIDED else 0
    for index in range(np.int64(count)):
        place = np.uint32(exits[index]) - np.uint64(start)
        k = shortest[exit_bits[place]]
        best[place] = _label(_cost(np.uint32(0)), steps_m[k] * levels[place], k)
    return exits[:count]


@kernel
def _spread(surfaces: Surfaces, exits: Keys, labels: Labels) -> None:
    """Spread labels inward from the exits, by Δ-stepping with a Δ that adapts to the queue.

    Each wave takes the cheapest part of the queue, unsorted, which is far faster than a heap. A
    cell that was taken too early gets a better label, and is taken again.

    Args:
        surfaces: As `_exits` leaves them.
        exits: From `_exits`, sorted, with all the exits of each elevation among them.
        labels: Each cell's best label so far. Changed in place.
    """
    costs, _, offsets, steps_m = surfaces
    queue, wave, first = np.empty(0, np.uint64), np.empty(0, np.uint64), 0
    while first < exits.size:
        last = first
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
                    new = _label(so_far, steps_m[k] * costs[other], k ^ 4)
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
    label = _label(_cost(np.uint32(least >> _HIGH)), delta, 0)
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
