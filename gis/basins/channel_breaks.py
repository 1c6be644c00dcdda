"""Splitting a channel where its slope or its drainage area changes."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gis.basins.flow_path import FlowPath, end_to_end
from gis.grid.d8 import Cells, Floats, kernel

MOST_PARTS = 8
# A part that is shorter, or that falls less, would have the DEM's noise for its slope.
_LEAST_CELLS, _LEAST_LENGTH_M, _LEAST_SHARE = 5, 30.0, 0.04
_LEAST_DROP_M, _LEAST_DROP_PER_CELL = 0.3, 0.07
_LEAST_GAIN = 0.005


class Part(NamedTuple):
    """A part of a channel. Its ends are distances from the divide."""

    start_m: float
    end_m: float
    slope: float
    drained_m2: float


def split_channels(
    paths: Sequence[FlowPath], starts_m: Sequence[float], least_slope: float, area_exponent: float
) -> list[list[Part]]:
    """Split the channel of each path into parts, which together have its length and its drop.

    The bed is taken never to rise, so that a road across it makes no part of its own.

    Args:
        paths: Flow paths on one grid.
        starts_m: Where each one's channel starts, as a distance from the divide.
        least_slope: No part is made flatter than this.
        area_exponent: The velocity goes as the drainage area to this power.

    Returns:
        Each channel's parts from the top down, or none if it has no length.
    """
    if not paths:
        return []
    cell_m = next((path.fine for path in paths if path.fine), paths[0]).grid.cell_size_m
    least_m = max(_LEAST_CELLS * cell_m, _LEAST_LENGTH_M)
    rules = least_m, max(_LEAST_DROP_M, _LEAST_DROP_PER_CELL * cell_m), least_slope, area_exponent
    found, ends = np.empty((len(paths) * MOST_PARTS, 4)), np.zeros(len(paths) + 1, np.int64)
    firsts, along, ground, drained = end_to_end(paths, "distances_m", "elevations_m", "drained_m2")
    starts = np.array(starts_m, float)
    _split_each(firsts, along, ground, drained, starts, np.array(rules, float), found, ends)
    parts = list(map(Part._make, found[: ends[-1]].tolist()))
    return [parts[first:stop] for first, stop in pairwise(ends.tolist())]


@kernel
def _split_each(
    firsts: Cells,
    distances_m: Floats,
    elevations_m: Floats,
    drained_m2: Floats,
    starts_m: Floats,
    rules: Floats,
    found: Floats,
    ends: Cells,
) -> None:
    """Take the bed and the drainage area along each channel, and split it by those.

    Args:
        firsts: Where each path starts in the next three, and the last ends.
        distances_m: The distance of each point.
        elevations_m: Its elevation.
        drained_m2: Its drainage area.
        starts_m: Where each path's channel starts.
        rules: The shortest part, and then the last three numbers that `_mark_breaks` takes.
        found: Receives a row for each `Part`.
        ends: Starts with 0, and receives the number of rows after each path.
    """
    for path in range(starts_m.size):
        first, size, count = firsts[path], firsts[path + 1] - firsts[path], ends[path]
        along = distances_m[first : first + size]
        start_m, end_m, ends[path + 1] = starts_m[path], along[-1], count
        if start_m >= end_m:
            continue
        # The path passes from one cell to the next at the bounds.
        at, bounds, summed = np.empty(size + 2), np.empty(size + 1), np.empty(size + 1)
        at[0], bounds[0], summed[0], points = start_m, 0.0, 0.0, 1
        for cell in range(size):
            bounds[cell + 1] = (along[cell] + along[min(cell + 1, size - 1)]) / 2
            share = drained_m2[first + cell] * (bounds[cell + 1] - bounds[cell])
            summed[cell + 1] = summed[cell] + share
            if start_m < along[cell] < end_m:
                at[points], points = along[cell], points + 1
        at[points] = end_m
        at = at[: points + 1]
        bed = _interpolated(at, along, elevations_m[first : first + size])
        summed, lowest = _interpolated(at, bounds, summed), bed[0]
        for point in range(1, at.size):
            lowest = min(lowest, bed[point])
            bed[point] = max(lowest, bed[-1])
        is_break, top = np.zeros(at.size, np.bool_), 0
        least_m = max(rules[0], _LEAST_SHARE * (end_m - start_m))
        _mark_breaks(at, bed, summed, least_m, rules[1], rules[2], rules[3], is_break)
        for end in range(1, at.size):
            if is_break[end]:
                length = at[end] - at[top]
                found[count, 0], found[count, 1] = at[top], at[end]
                found[count, 2] = -(bed[end] - bed[top]) / length
                found[count, 3] = (summed[end] - summed[top]) / length
                top, count = end, count + 1
        ends[path + 1] = count


@kernel
def _interpolated(at: Floats, x: Floats, y: Floats) -> Floats:
    """Interpolate linearly, as `np.interp` does.

    Args:
        at: Where to, in rising order and within the range of `x`.
        x: The known points, in rising order.
        y: The value at each.
    """
    values, low = np.empty(at.size), 0
    for point in range(at.size):
        while low < x.size - 1 and x[low + 1] <= at[point]:
            low += 1
        values[point] = y[low]
        if low < x.size - 1 and x[low] != at[point]:
            values[point] += (y[low + 1] - y[low]) / (x[low + 1] - x[low]) * (at[point] - x[low])
    return values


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
