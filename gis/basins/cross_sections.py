"""Cutting cross sections from the DEM, where it resolves a channel and its banks."""

import math
from collections.abc import Sequence
from statistics import median
from typing import Any, NamedTuple, cast

import numpy as np

from gis.basins.delineate import Basins
from gis.basins.flow_path import FlowPath, end_to_end
from gis.flow.nesting import cells_at
from gis.flow.terrain import Retracing
from gis.grid.d8 import Cells, Elevations, Floats, Marks, kernel
from gis.io.mosaic import Window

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
_SPARE_CELLS = 8  # around a cut, whose thalweg may lie beside the path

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


class Stretch(NamedTuple):
    """A stretch of a path, between two distances from the divide."""

    path: FlowPath
    start_m: float
    end_m: float
    bounds: Bounds


def typical_sections(basins: Basins, stretches: Sequence[Stretch]) -> list[Section | None]:
    """Cut each stretch at even stations, and fit a section to their medians.

    Only the ground within the basin at the path's end counts, so a window of the DEM gives the same
    section as the whole.

    Returns:
        None unless a quarter of the stations have a channel with banks, several cells across.
    """
    cuts = iter(_on_own_cells(basins, [item for item in stretches if not item.path.fine]))
    return [_under_blocks(basins, item) if item.path.fine else next(cuts) for item in stretches]


def _on_own_cells(basins: Basins, stretches: Sequence[Stretch]) -> list[Section | None]:
    if not stretches:
        return []
    grid, paths = basins.terrain.dem.grid, {id(item.path): item.path for item in stretches}
    firsts, cells, distances_m = end_to_end(list(paths.values()), "cells", "distances_m")
    places = {key: place for place, key in enumerate(paths)}
    path_of = np.array([places[id(item.path)] for item in stretches])
    spans = np.column_stack([firsts[path_of], firsts[path_of + 1]])
    cell_m = grid.sizes_m(*np.divmod(cells[spans[:, 1] - 1], grid.shape[1]))
    sizes_m = np.column_stack([[(s.start_m, s.end_m, *s.bounds) for s in stretches], *cell_m])
    found, counts = np.empty((len(stretches), _STATIONS, 5)), np.zeros(len(stretches), np.int64)
    ground = basins.terrain.dem.elevations_m, basins.marks, *basins.nesting
    _cut_stretches(*ground, cells, distances_m, spans, sizes_m, found, counts)
    return [
        _fitted(stretch, found[at, :count]) if count >= _LEAST_STATIONS else None
        for at, (stretch, count) in enumerate(zip(stretches, counts.tolist(), strict=True))
    ]


def _under_blocks(basins: Basins, stretch: Stretch) -> Section | None:
    """Cut a stretch of coarser cells on the DEM's own, with a window for each station."""
    blocks, start_m, end_m, bounds = stretch
    path, dem = cast(FlowPath, blocks.fine), cast(Retracing, basins.terrain.retracer)
    places = np.column_stack(np.divmod(path.cells, path.grid.shape[1]))
    width_m, height_m = map(float, path.grid.sizes_m(*places[-1]))
    if bounds.most_width_m < _LEAST_CELLS_ACROSS * max(width_m, height_m):
        return None
    is_member = basins.members(int(basins.parts_at(blocks.cells[-1])))
    turn = max(3, int(bounds.most_width_m / 4 / max(width_m, height_m)))
    stations, found, counts = [], np.empty((1, _STATIONS, 5)), np.zeros(1, np.int64)
    for number in range(_STATIONS):
        wanted_m = start_m + (number + 0.5) / _STATIONS * (end_m - start_m)
        at = min(int(path.distances_m.searchsorted(wanted_m)), len(places) - 1)
        piece = slice(max(at - turn, 0), at + turn + 1)
        south, east = (places[piece][-1] - places[piece][0]) * (height_m, width_m)
        share = _FLOODPLAIN_WIDTHS * bounds.most_width_m / (math.hypot(east, south) or math.inf)
        reach = np.abs([share * east / height_m, share * south / width_m]).astype(int)
        ends = np.vstack([places[piece], places[at] - reach, places[at] + reach])
        box = Window(*ends.min(axis=0).tolist(), *ends.max(axis=0).tolist()).padded(_SPARE_CELLS)
        rows, columns = (np.arange(*span) // dem.times for span in (box[::2], box[1::2]))
        marks = basins.marks.ravel()[cells_at(blocks.grid, rows[:, None], columns)]
        inside = is_member[marks].astype(marks.dtype)
        cells = np.ravel_multi_index(tuple((places[piece] - box[:2]).T), box.shape)
        inside.flat[cells] = 1
        ground = dem.ground(box), inside, np.array([1, 0]), np.array([0, 1])  # as one part
        sizes_m = np.array([[wanted_m, wanted_m, *bounds, width_m, height_m]])
        spans = np.array([[0, cells.size]])
        _cut_stretches(*ground, cells, path.distances_m[piece], spans, sizes_m, found, counts)
        stations += [found[0, 0].copy()] * bool(counts[0])
    is_channel = len(stations) >= _LEAST_STATIONS
    return _fitted(stretch._replace(path=path), np.array(stations)) if is_channel else None


def _fitted(stretch: Stretch, stations: Floats) -> Section | None:
    path, start_m, end_m, _ = stretch
    depth, width, side, level, beyond = map(median, stations.T.tolist())
    if side * depth > _GENTLEST_BANK * depth + _BLUR_CELLS * path.grid.cell_size_m:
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
def _cut_stretches(
    ground: Elevations,
    marks: Marks,
    ranks: Cells,
    sizes: Cells,
    paths: Cells,
    along_m: Floats,
    spans: Cells,
    sizes_m: Floats,
    found: Floats,
    counts: Cells,
) -> None:
    """Cut across each stretch at each station, and measure the channels that are found.

    Args:
        ground: The DEM.
        marks: Each cell's part plus one.
        ranks: Each mark's rank, from `Basins.nesting`.
        sizes: The number of parts in each mark's whole basin.
        paths: The cells of the paths, end to end.
        along_m: The distance of each.
        spans: For each stretch, where its path starts and ends in those.
        sizes_m: For each stretch, its two ends, its `Bounds`, and the width and height of a cell.
        found: Receives, for each stretch, a row for each channel, as `_measure_channel` fills it.
        counts: Receives the number of those rows.
    """
    rows, columns = ground.shape

    def elevation(cut: Any, offset: int) -> float:
        """Interpolate the ground bilinearly, some steps along a cut. NaN outside the basin."""
        (row, column), (down, across), (first, stop) = cut
        down, across = offset * down, offset * across
        row, column = row + int(np.floor(down)), column + int(np.floor(across))
        down, across = down - np.floor(down), across - np.floor(across)
        if not (0 <= row < rows - 1 and 0 <= column < columns - 1):
            return np.nan
        if not first <= ranks[marks[row + int(down >= 0.5), column + int(across >= 0.5)]] < stop:
            return np.nan
        upper = ground[row, column] * (1 - across) + ground[row, column + 1] * across
        lower = ground[row + 1, column] * (1 - across) + ground[row + 1, column + 1] * across
        return upper * (1 - down) + lower * down

    def shore(walked: _Walk, side: int, stage: float, station: Any) -> _Walk:
        """Walk on along a cut, until the next step is out of the water."""
        (steps, last, level), (cut, thalweg, bed, step_m, reach_m) = walked, station
        while level < stage:
            steps, last, level = steps + 1, level, np.nan
            if steps * step_m < reach_m:
                level = elevation(cut, thalweg + side * (steps + 1)) - bed
        return steps, last, level

    def steps_to(walked: _Walk, stage: float) -> float:
        steps, last, level = walked
        return steps if np.isnan(level) else steps + (stage - last) / (level - last)

    for stretch in range(counts.size):
        start_m, end_m, least_depth, most_depth, most_width, width_m, height_m = sizes_m[stretch]
        (first, stop), size_m = spans[stretch], max(width_m, height_m)
        step_m, least_m = size_m / 2, _LEAST_CELLS_ACROSS * size_m
        if most_width < least_m:
            continue
        mark = marks[paths[stop - 1] // columns, paths[stop - 1] % columns]
        within = ranks[mark], ranks[mark] + (sizes[mark] if mark else 1)
        rungs = _SHALLOW_STAGES + int(np.log(most_depth / least_depth) / np.log(_STAGE_RATIO)) + 1
        stages = np.empty(rungs + _DOUBLED)
        for rung in range(stages.size):
            up = rung - _SHALLOW_STAGES
            stages[rung] = least_depth * (rung / _SHALLOW_STAGES if up < 0 else _STAGE_RATIO**up)
        widths, count, turn = np.empty(stages.size), 0, max(3, int(most_width / 4 / size_m))
        at = first
        for number in range(_STATIONS):
            if count + _STATIONS - number < _LEAST_STATIONS:
                break
            wanted = start_m + (number + 0.5) / _STATIONS * (end_m - start_m)
            while at < stop - 1 and along_m[at] < wanted:
                at += 1
            before, after = paths[max(at - turn, first)], paths[min(at + turn, stop - 1)]
            east = (after % columns - before % columns) * width_m
            south = (after // columns - before // columns) * height_m
            chord = np.sqrt(east * east + south * south)
            if chord == 0:
                continue
            heading = east / chord * step_m / height_m, -south / chord * step_m / width_m
            cut, bed, thalweg = (divmod(paths[at], columns), heading, within), np.inf, 0
            for offset in (0, 1, -1, 2, -2, 3, -3, 4, -4):
                level = elevation(cut, offset)
                if level < bed:
                    bed, thalweg = level, offset
            # The water rises until it is too wide or deep for a channel, or spills. If it may have
            # had banks by then, it goes on to twice that depth, for the floodplain.
            station = cut, thalweg, bed, step_m, _FLOODPLAIN_WIDTHS * most_width
            one = other = (-1, 0.0, 0.0)
            held, may_have_banks = 0, False
            for rung in range(1, stages.size):
                stage = stages[rung]
                one, other = shore(one, 1, stage, station), shore(other, -1, stage, station)
                top = widths[rung] = steps_to(one, stage) * step_m + steps_to(other, stage) * step_m
                if not held and (top > most_width or rung == rungs or np.isnan(one[2] + other[2])):
                    held = rung
                if held and (not may_have_banks or rung == held + _DOUBLED):
                    break
                may_have_banks |= top >= least_m and top / stage <= _MOST_WIDTH_OVER_DEPTH
            if may_have_banks:
                count += _measure_channel(stages, widths, held, least_m, found[stretch, count])
        counts[stretch] = count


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
