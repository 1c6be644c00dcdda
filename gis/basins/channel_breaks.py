"""Splitting a channel where its slope or its drainage area changes."""

from typing import NamedTuple

import numpy as np

from gis.basins.flow_path import FlowPath
from gis.grid.d8 import Floats, kernel

MOST_PARTS = 8
# A part that is shorter, or that falls less, would have the DEM's noise for its slope.
_LEAST_CELLS, _LEAST_LENGTH_M, _LEAST_SHARE = 5, 30.0, 0.04
_LEAST_DROP_M, _LEAST_DROP_PER_CELL = 0.3, 0.07
_LEAST_GAIN = 0.005


class Parts(NamedTuple):
    """The parts of a channel, from the top down. `breaks_m` holds both ends too."""

    breaks_m: Floats
    slopes: Floats
    drained_m2: Floats


def split_channel(
    path: FlowPath, start_m: float, end_m: float, least_slope: float, area_exponent: float
) -> Parts:
    """Split a stretch of a path into parts, which together have its length and its drop.

    The bed is taken never to rise, so that a road across it makes no part of its own.

    Args:
        path: The flow path.
        start_m: Where the channel starts, as a distance from the divide.
        end_m: Where it ends.
        least_slope: No part is made flatter than this.
        area_exponent: The velocity goes as the drainage area to this power.
    """
    along = path.distances_m
    inner = along[along.searchsorted(start_m, "right") : along.searchsorted(end_m)]
    at = np.concatenate([[start_m], inner, [end_m]])
    ground = np.interp(at, along, path.elevations_m)
    bed = np.maximum(np.minimum.accumulate(ground), ground[-1])
    bed[0] = ground[0]
    bounds, summed = path.bounds_m, np.zeros(along.size + 1)
    (path.drained_m2 * (bounds[1:] - bounds[:-1])).cumsum(out=summed[1:])
    summed = np.interp(at, bounds, summed)
    cell_m = path.grid.cell_size_m
    is_break = np.zeros(at.size, np.bool_)
    least_m = max(_LEAST_CELLS * cell_m, _LEAST_LENGTH_M, _LEAST_SHARE * (end_m - start_m))
    drop_m = max(_LEAST_DROP_M, _LEAST_DROP_PER_CELL * cell_m)
    _mark_breaks(at, bed, summed, least_m, drop_m, least_slope, area_exponent, is_break)
    at, bed, summed = at[is_break], bed[is_break], summed[is_break]
    lengths = at[1:] - at[:-1]
    return Parts(at, -(bed[1:] - bed[:-1]) / lengths, (summed[1:] - summed[:-1]) / lengths)


@kernel
def _mark_breaks(
    at: Floats,
    bed: Floats,
    summed: Floats,
    least_m: float,
    drop_m: float,
    least_slope: float,
    exponent: float,
    is_break: np.ndarray,
) -> None:
    """Add breaks one at a time, each where it changes the travel time most.

    Each part offers two: where its bed is farthest from its chord (Douglas and Peucker, 1973), and
    where its drainage area passes its mean, which is at any large tributary. Trying every point
    would seek out the DEM's noise, and make the time too long.

    Args:
        at: The distance of each point.
        bed: Its elevation.
        summed: The integral of the drainage area over the distance, up to it.
        least_m: The shortest part.
        drop_m: The least that a part falls.
        least_slope: The flattest part.
        exponent: The velocity goes as the drainage area to this power.
        is_break: Set at the breaks, and at both ends.
    """
    is_break[0] = is_break[-1] = True
    for _ in range(MOST_PARTS - 1):
        total, best_gain, best, top = 0.0, 0.0, -1, 0
        for end in range(1, at.size):
            if not is_break[end]:
                continue
            length, whole = at[end] - at[top], _time(at, bed, summed, exponent, top, end)
            bend, bend_size, confluence, confluence_size = -1, 0.0, -1, 0.0
            for point in range(top + 1, end):
                upper, lower = at[point] - at[top], at[end] - at[point]
                if upper < least_m or bed[top] - bed[point] < max(drop_m, least_slope * upper):
                    continue
                if lower < least_m or bed[point] - bed[end] < max(drop_m, least_slope * lower):
                    continue
                size = abs(bed[point] - bed[top] - upper / length * (bed[end] - bed[top]))
                if size > bend_size:
                    bend, bend_size = point, size
                size = abs(summed[point] - (lower * summed[top] + upper * summed[end]) / length)
                if size > confluence_size:
                    confluence, confluence_size = point, size
            for point in (bend, confluence):
                if point > 0:
                    parted = _time(at, bed, summed, exponent, top, point)
                    parted += _time(at, bed, summed, exponent, point, end)
                    if abs(parted - whole) > best_gain:
                        best_gain, best = abs(parted - whole), point
            total, top = total + whole, end
        if best < 0 or best_gain < _LEAST_GAIN * total:
            return
        is_break[best] = True


@kernel
def _time(at: Floats, bed: Floats, summed: Floats, exponent: float, top: int, end: int) -> float:
    """Give a number in proportion to the travel time between two points, by Manning's equation.

    Args:
        at: The distance of each point.
        bed: Its elevation.
        summed: The integral of the drainage area over the distance, up to it.
        exponent: The velocity goes as the drainage area to this power.
        top: The upper point.
        end: The lower point.
    """
    length = at[end] - at[top]
    area = (summed[end] - summed[top]) / length
    return length / np.sqrt((bed[top] - bed[end]) / length) / area**exponent
