"""Cutting cross sections from the DEM, where it resolves a channel and its banks."""

from statistics import median
from typing import Any, NamedTuple

import numpy as np

from gis.basins.delineate import Basins
from gis.basins.flow_path import FlowPath
from gis.grid.d8 import Cells, Elevations, Floats, Marks, kernel

# Bridges, tributaries and bends hide the banks at many stations. In valleys whose channel is too
# small for the DEM, one or two show banks by chance.
_STATIONS, _LEAST_STATIONS = 16, 4
_LEAST_CELLS_ACROSS = 3.5
_MOST_WIDTH_OVER_DEPTH = 30.0
_FLARE = 1.5  # how many times as fast the water widens above a bank as below it
_GENTLEST_BANK, _BLUR_CELLS = 5.0, 1.5  # a bank runs no more than 5 to 1, and some cells of blur
_CHORD_WIDTHS = 1.5  # a meander is some ten widths long
_STAGE_RATIO = 1.015
_SHALLOW_STAGES = 12
_QUARTER_UP, _DOUBLED = 15, 47  # the stages that it takes to rise by a quarter, and to double
_FLOODPLAIN_WIDTHS = 4.0  # how far a cut reaches to each side, in widths of the widest channel

_Walk = tuple[int, float, float]
"""The steps taken from the thalweg, the ground's height there, and at the next: NaN at the end."""


class Bounds(NamedTuple):
    """The sizes between which a hollow is a stream's channel, and neither noise nor a valley."""

    least_depth_m: float
    most_depth_m: float
    most_width_m: float


class Section(NamedTuple):
    """A trapezoid, and above its banks a wider one. Side slopes are the run for a rise of 1.

    `floodplain_width_m` is the level ground at the top of the banks, on both sides together.
    `straightness` is the length of the channel's centreline, over that of the path.
    """

    bottom_width_m: float
    depth_m: float
    side_slope: float
    floodplain_width_m: float
    floodplain_side_slope: float
    straightness: float


def typical_section(
    basins: Basins, path: FlowPath, start_m: float, end_m: float, bounds: Bounds
) -> Section | None:
    """Cut a stretch of a path at even stations, and fit a section to their medians.

    Only the ground within the basin at the path's end counts, so a window of the DEM gives the same
    section as the whole.

    Returns:
        None unless a quarter of the stations have a channel with banks, several cells across.
    """
    grid, found = path.grid, np.empty((_STATIONS, 5))
    count = _cut_stations(
        basins.terrain.dem.elevations_m,
        basins.marks,
        basins.nesting,
        path.cells,
        path.distances_m,
        (float(start_m), float(end_m)),
        tuple(map(float, grid.sizes_m(*divmod(int(path.cells[-1]), grid.shape[1])))),
        (bounds.least_depth_m, bounds.most_depth_m, bounds.most_width_m),
        found,
    )
    if count < _LEAST_STATIONS:
        return None
    depth, width, side, level, beyond = map(median, found[:count].T.tolist())
    if side * depth > _GENTLEST_BANK * depth + _BLUR_CELLS * grid.cell_size_m:
        return None  # a hollow in the hillside, which no flood fills
    run = min(side * depth, width)
    straightness = _straightness(path, start_m, end_m, _CHORD_WIDTHS * (width + run))
    return Section(width - run, depth, run / depth, level, beyond, straightness)


def _straightness(path: FlowPath, start_m: float, end_m: float, chord_m: float) -> float:
    """Measure a stretch by chords. Its cells zigzag over a bed that a flood fills."""
    if path.drawn:
        return 1.0
    at = np.linspace(start_m, end_m, max(round((end_m - start_m) / chord_m), 1) + 1)
    rows, columns = np.divmod(path.cells, path.grid.shape[1])
    width_m, height_m = path.grid.sizes_m(int(rows[-1]), int(columns[-1]))
    x, y = (columns - columns[-1]) * width_m, (rows - rows[-1]) * height_m
    along = np.append(0.0, np.cumsum(np.hypot(np.diff(x), np.diff(y))))
    x, y, along = (np.interp(at, path.distances_m, values) for values in (x, y, along))
    return min(float(np.hypot(np.diff(x), np.diff(y)).sum() / (along[-1] - along[0])), 1.0)


@kernel
def _cut_stations(
    ground: Elevations,
    marks: Marks,
    nesting: tuple[Cells, Cells],
    cells: Cells,
    distances_m: Floats,
    stretch_m: tuple[float, float],
    cell_m: tuple[float, ...],
    bounds: tuple[float, float, float],
    found: Floats,
) -> int:
    """Cut across a path at each station, and measure the channels that are found.

    Args:
        ground: The DEM.
        marks: Each cell's part plus one.
        nesting: As `Basins.nesting`.
        cells: The path.
        distances_m: The distance of each of its cells.
        stretch_m: The distances between which the stations lie.
        cell_m: The width and height of a cell.
        bounds: As `Bounds`.
        found: Receives a row for each channel, as `_measure_channel` fills it.

    Returns:
        The number of rows filled.
    """
    (width_m, height_m), (least_depth, most_depth, most_width) = cell_m, bounds
    size_m, columns = max(width_m, height_m), ground.shape[1]
    if most_width < _LEAST_CELLS_ACROSS * size_m:
        return 0
    (ranks, sizes), step_m = nesting, size_m / 2
    mark = marks[cells[-1] // columns, cells[-1] % columns]
    within = ranks[mark], ranks[mark] + (sizes[mark] if mark else 1)
    rungs = _SHALLOW_STAGES + int(np.log(most_depth / least_depth) / np.log(_STAGE_RATIO)) + 1
    stages = np.empty(rungs + _DOUBLED)
    for rung in range(stages.size):
        up = rung - _SHALLOW_STAGES
        stages[rung] = least_depth * (rung / _SHALLOW_STAGES if up < 0 else _STAGE_RATIO**up)
    widths, count, turn = np.empty(stages.size), 0, max(3, int(most_width / 4 / size_m))
    at, least_m = 0, _LEAST_CELLS_ACROSS * size_m

    def shore(walked: _Walk, side: int, stage: float, cut: Any) -> _Walk:
        (steps, last, level), (cell, thalweg, down, across, bed) = walked, cut
        while level < stage:
            steps, last, level = steps + 1, level, np.nan
            if steps * step_m < _FLOODPLAIN_WIDTHS * most_width:
                offset = thalweg + side * (steps + 1)
                level = _elevation(
                    ground, marks, ranks, within, cell, offset * down, offset * across
                )
                level -= bed
        return steps, last, level

    def distance_m(walked: _Walk, stage: float) -> float:
        steps, last, level = walked
        return (steps if np.isnan(level) else steps + (stage - last) / (level - last)) * step_m

    for station in range(_STATIONS):
        if count + _STATIONS - station < _LEAST_STATIONS:
            break
        wanted = stretch_m[0] + (station + 0.5) / _STATIONS * (stretch_m[1] - stretch_m[0])
        while at < cells.size - 1 and distances_m[at] < wanted:
            at += 1
        before, after = cells[max(at - turn, 0)], cells[min(at + turn, cells.size - 1)]
        east = (after % columns - before % columns) * width_m
        south = (after // columns - before // columns) * height_m
        chord = np.sqrt(east * east + south * south)
        if chord == 0:
            continue
        down, across = east / chord * step_m / height_m, -south / chord * step_m / width_m
        cell, bed, thalweg = divmod(cells[at], columns), np.inf, 0
        for offset in (0, 1, -1, 2, -2, 3, -3, 4, -4):
            level = _elevation(ground, marks, ranks, within, cell, offset * down, offset * across)
            if level < bed:
                bed, thalweg = level, offset
        # The water rises on both sides, until it is too wide or deep for a channel, or spills.
        # If it may have had banks by then, it goes on to twice that depth, for the floodplain.
        cut = cell, thalweg, down, across, bed
        one = other = (-1, 0.0, 0.0)
        held, may_have_banks = 0, False
        for rung in range(1, stages.size):
            stage = stages[rung]
            one, other = shore(one, 1, stage, cut), shore(other, -1, stage, cut)
            top = widths[rung] = distance_m(one, stage) + distance_m(other, stage)
            if not held and (top > most_width or rung == rungs or np.isnan(one[2] + other[2])):
                held = rung
            if held and (not may_have_banks or rung == held + _DOUBLED):
                break
            may_have_banks |= top >= least_m and top / stage <= _MOST_WIDTH_OVER_DEPTH
        if may_have_banks and _measure_channel(stages, widths, held, least_m, found[count]):
            count += 1
    return count


@kernel
def _elevation(
    ground: Elevations,
    marks: Marks,
    ranks: Cells,
    within: tuple[int, int],
    cell: tuple[int, int],
    down: float,
    across: float,
) -> float:
    """Interpolate the ground bilinearly. It is NaN outside a whole basin.

    Args:
        ground: The DEM.
        marks: Each cell's part plus one.
        ranks: The rank of each mark.
        within: The first rank of the whole basin that counts, and the one after its last.
        cell: The row and column to measure from.
        down: The distance from its centre, in rows.
        across: The same, in columns.
    """
    rows, columns = ground.shape
    row, column = cell[0] + int(np.floor(down)), cell[1] + int(np.floor(across))
    down, across = down - np.floor(down), across - np.floor(across)
    if not (0 <= row < rows - 1 and 0 <= column < columns - 1):
        return np.nan
    rank = ranks[marks[row + int(down >= 0.5), column + int(across >= 0.5)]]
    if not within[0] <= rank < within[1]:
        return np.nan
    upper = ground[row, column] * (1 - across) + ground[row, column + 1] * across
    lower = ground[row + 1, column] * (1 - across) + ground[row + 1, column + 1] * across
    return upper * (1 - down) + lower * down


@kernel
def _measure_channel(
    stages: Floats, widths: Floats, held: int, least_m: float, out: Floats
) -> bool:
    """Find the top of the banks: where the ratio of width to depth is least (Wolman, 1955).

    Args:
        stages: Heights above the bed.
        widths: The width of the water at each.
        held: How many of the stages can be the top of a bank.
        least_m: The narrowest channel that the DEM resolves.
        out: Receives the depth, the mean width, the side slope, and the floodplain's level width
            and side slope.

    Returns:
        False if the ground has no such banks.
    """
    area, least_ratio = 0.0, np.inf
    widths[0] = max(2 * widths[1] - widths[2], 0.0)
    for rung in range(1, held):
        depth, top = stages[rung], widths[rung]
        area += (top + widths[rung - 1]) / 2 * (depth - stages[rung - 1])
        least_ratio = min(least_ratio, top / depth)
        if rung < _SHALLOW_STAGES or top < least_m:
            continue
        near_least = 1.02 * least_ratio
        if not top / depth <= min(near_least, _MOST_WIDTH_OVER_DEPTH):
            continue
        higher = rung + 1
        while higher <= rung + _QUARTER_UP and widths[higher] / stages[higher] > near_least:
            higher += 1
        if higher <= rung + _QUARTER_UP:
            continue
        # The cells round off both ends of a bank, so its slope is taken over its middle half.
        toe, shoulder = rung, rung
        while stages[toe] > depth / 4:
            toe -= 1
        while stages[shoulder] > 3 * depth / 4:
            shoulder -= 1
        banks = (widths[shoulder] - widths[toe]) / (stages[shoulder] - stages[toe])
        low, high = rung + _QUARTER_UP, rung + _DOUBLED
        flare = (widths[low] - top) / (stages[low] - depth)
        if flare < _FLARE * banks:
            continue
        beyond = min((widths[high] - widths[low]) / (stages[high] - stages[low]), flare)
        out[0], out[1], out[2] = depth, area / depth, banks / 2
        out[3], out[4] = (flare - beyond) * (stages[low] - depth), beyond / 2
        return True
    return False
