"""Giving each cell of a flat the cheapest way off it. No height is changed.

A step costs less the deeper the fill beneath it. Flow across a filled depression therefore keeps to
the valley that the DEM shows, and flow across a true flat takes the shortest way. Of equal ways the
lowest direction code wins, so the result does not hang on the order of the search, on the threads
or on the window.
"""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from gis.grid import d8
from gis.grid.d8 import UNDECIDED, Cells, Directions, Elevations, Floats, kernel
from gis.grid.kernel import in_threads

# For each cell, the cost of its best way so far above 3 bits of direction. 0 off the flats.
Offers = NDArray[np.uint32]
# A level or an offer, above 32 bits that name a cell.
Keys = NDArray[np.uint64]

# Keeps the cost of crossing a true flat finite, and sets how shallow a pond must be to act as one.
_DEPTH_OFFSET_M = np.float32(0.1)
# A cost is a float32's bits, which sort as it does. Counted from those of 2**-24, they fit in 29.
_LEAST_BITS = np.float32(2**-24).view(np.uint32)
_NO_OFFER = np.uint32(2**32 - 1)
_HIGH = np.uint64(32)
_SHARES = 64


def direct_flats(
    directions: Directions, filled: Elevations, elevations: Elevations, steps_m: Floats
) -> None:
    """Settle the undecided cells in place. Flats at different levels are solved side by side."""
    offsets, bands = d8.offsets(directions.shape[1]), d8.bands(directions.shape)
    ways, offers = directions.ravel(), np.zeros(directions.size, np.uint32)
    ground = filled.ravel(), elevations.ravel(), offsets, steps_m.astype(np.float32)
    # For each set of directions, as the bits of a byte, the one with the shortest step.
    shortest = np.where(np.arange(256)[:, None] >> np.arange(8) & 1, steps_m, np.inf).argmin(axis=1)
    exits = np.concatenate(
        in_threads(lambda band: _exits(*ground, shortest, ways, *band, offers), bands)
    )
    exits.sort()
    cuts = np.searchsorted(exits, exits[:: exits.size // _SHARES + 1] >> _HIGH << _HIGH)
    shares = [exits[start:stop] for start, stop in pairwise([*np.unique(cuts), exits.size])]
    in_threads(lambda share: _cross(*ground, share, offers), shares)
    in_threads(lambda band: _accept(offers[slice(*band)], ways[slice(*band)]), bands)


@kernel
def _offer(so_far: np.float32, step_m: np.float32, depth_m: np.float32, way: int) -> np.uint32:
    """Each step adds something, however small beside the sum, so that no way can loop."""
    cost = np.float32(so_far + step_m / (depth_m + _DEPTH_OFFSET_M)).view(np.uint32)
    cost = max(cost, np.uint32(np.float32(so_far).view(np.uint32) + 1))
    return np.uint32((cost - _LEAST_BITS) << 3 | way)


@kernel
def _cost(offer: np.uint32) -> np.float32:
    return np.uint32((offer >> 3) + _LEAST_BITS).view(np.float32)


@kernel
def _exits(
    filled: Elevations,
    elevations: Elevations,
    offsets: Cells,
    steps_m: Elevations,
    shortest: Cells,
    directions: Directions,
    start: int,
    stop: int,
    offers: Offers,
) -> Keys:
    """Make the first offers, to the undecided cells beside a level one that drains. List those."""
    own, levels, best = directions[start:stop], filled[start:stop], offers[start:stop]
    for at in range(own.size):
        best[at] = _NO_OFFER if own[at] == UNDECIDED else 0
    ways_off = np.zeros(own.size, np.uint8)
    for k in range(8):
        others, beside = directions[start + offsets[k] :], filled[start + offsets[k] :]
        bit = np.uint8(1 << k)
        for at in range(own.size):
            is_off = (own[at] == UNDECIDED) & (others[at] != UNDECIDED) & (beside[at] == levels[at])
            ways_off[at] |= bit if is_off else np.uint8(0)
    exits, count = np.empty(own.size + 1, np.uint64), np.uint64(0)
    for at in range(own.size):
        exits[count] = at
        count += np.uint64(ways_off[at] != 0)
    for index in range(np.int64(count)):
        place = exits[index]
        k, depth = shortest[ways_off[place]], levels[place] - elevations[np.uint64(start) + place]
        best[place] = _offer(_cost(np.uint32(0)), steps_m[k], depth, k)
        level = np.float32(levels[place] + np.float32(0)).view(np.uint32)  # makes -0 into 0
        exits[index] = np.uint64(level) << _HIGH | np.uint64(start) + place
    return exits[:count].copy()


@kernel
def _cross(
    filled: Elevations,
    elevations: Elevations,
    offsets: Cells,
    steps_m: Elevations,
    exits: Keys,
    offers: Offers,
) -> None:
    """Spread the offers inward from the exits, one level after another.

    Each wave takes the cheapest part of the pile, unsorted, which is far faster than a heap. A cell
    that was taken too early gets a better offer, and is taken again.
    """
    pile, wave, first = np.empty(0, np.uint64), np.empty(0, np.uint64), 0
    while first < exits.size:
        last, level = first, filled[np.uint32(exits[first])]
        while last < exits.size and exits[last] >> _HIGH == exits[first] >> _HIGH:
            last += 1
        size, reach = np.uint64(last - first), steps_m[0] / _DEPTH_OFFSET_M / np.float32(2)
        if size > pile.size:
            pile, wave = np.empty(size, np.uint64), np.empty(size, np.uint64)
        for at in range(last - first):
            cell = np.uint32(exits[first + at])
            pile[at] = np.uint64(offers[cell]) << _HIGH | cell
        while size:
            size, taken = _take(pile[:size], reach, wave)
            if taken * 8 < size:
                reach *= np.float32(1.25)
            elif taken > size + 4:
                reach = max(reach * np.float32(0.8), np.float32(1e-6))
            if size + 8 * taken >= pile.size:
                room = 2 * size + 16 * taken
                pile, wave = _grown(pile, room), _grown(wave, room)
            for key in wave[:taken]:
                cell, offer = np.uint32(key), np.uint32(key >> _HIGH)
                if offers[cell] >> 3 != offer >> 3:
                    continue
                so_far = _cost(offer)
                for k in range(8):
                    other = np.uint32(cell + offsets[k])
                    # A cell off the flat holds 0, which no offer beats, so it needs no test.
                    old = offers[other]
                    new = _offer(so_far, steps_m[k], level - elevations[other], k ^ 4)
                    offers[other] = min(old, new)
                    pile[size] = np.uint64(new) << _HIGH | other
                    size += np.uint64(new >> 3 < old >> 3)
        first = last


@kernel
def _take(pile: Keys, reach: np.float32, wave: Keys) -> tuple[np.uint64, np.uint64]:
    """Move the offers within `reach` of the cheapest to `wave`. Count the left and the taken."""
    least = pile[0]
    for at in range(pile.size):
        least = min(least, pile[at])
    offer = _offer(_cost(np.uint32(least >> _HIGH)), reach * _DEPTH_OFFSET_M, np.float32(0), 0)
    limit, left, taken = max(np.uint64(offer) << _HIGH, least), np.uint64(0), np.uint64(0)
    for key in pile:
        pile[left] = wave[taken] = key
        left += np.uint64(key > limit)
        taken += np.uint64(key <= limit)
    return left, taken


@kernel
def _grown(keys: Keys, size: np.uint64) -> Keys:
    grown = np.empty(np.int64(size), np.uint64)
    for at in range(keys.size):
        grown[at] = keys[at]
    return grown


@kernel
def _accept(offers: Offers, directions: Directions) -> None:
    for at in range(offers.size):
        directions[at] = offers[at] & 7 if offers[at] else directions[at]
