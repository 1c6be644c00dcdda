"""The profile of a flow path. Distances run from the divide, between cell centres."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from shapely import LineString

from gis.flow.terrain import Terrain
from gis.grid.d8 import Cells, Floats, kernel
from gis.grid.footprints import centre_of, in_pixels
from gis.grid.geodesy import Grid

_SAMPLE_CELLS = 1.5  # the longest step along a drawn line, which leaves a diagonal one whole
_AT_ONCE = 2**19  # cells of paths


@dataclass(frozen=True)
class FlowPath:
    """A flow path, from the divide down to the outlet.

    Attributes:
        grid: The grid of its terrain.
        cells: The cell at each point.
        distances_m: The distance of each point from the divide.
        elevations_m: The unedited DEM's, except where the path is cut through an embankment.
        drained_m2: The drainage area at each point.
        channel_start_m: The distance at which the path becomes a stream.
        drawn: The engineer's line, if the path follows one.
        fine: On coarser cells, the same points as cells of the DEM's own grid.
    """

    grid: Grid
    cells: Cells
    distances_m: Floats
    elevations_m: Floats
    drained_m2: Floats
    channel_start_m: float
    drawn: LineString | None = None
    fine: "FlowPath | None" = None

    @classmethod
    def along(cls, terrain: Terrain, cells: Cells) -> "FlowPath":
        """Measure the path through a chain of cells.

        On cells of 10 m, a diagonal step and a straight one make 24.1 m:

        >>> from tests.gis.terrains import cell_of, small_terrain
        >>> valley = small_terrain([[9, 8, 9],
        ...                         [8, 5, 8],
        ...                         [7, 2, 7]])
        >>> cells = [cell_of(valley, *at) for at in [(0, 0), (1, 1), (2, 1)]]
        >>> FlowPath.along(valley, np.array(cells)).distances_m.round(1).tolist()
        [0.0, 14.1, 24.1]
        """
        return cls.along_each(terrain, [cells])[0]

    @classmethod
    def along_each(cls, terrain: Terrain, chains: Sequence[Cells]) -> list["FlowPath"]:
        """Measure many paths, in far less time than one by one."""
        grid, paths = terrain.dem.grid, []
        if retracer := terrain.retracer:
            for cells, blocks, distances, heights, drained, start in retracer.profiles(chains):
                profile = distances, _through_cuts(terrain, blocks, heights), drained, start
                paths.append(cls(grid, blocks, *profile, None, cls(retracer.grid, cells, *profile)))
            return paths
        turns = np.cumsum([cells.size for cells in chains]) // _AT_ONCE
        for first, stop in pairwise([*np.flatnonzero(np.diff(turns, prepend=-1)), len(chains)]):
            some = chains[first:stop]
            every, end = np.concatenate(some), 0
            steps = grid.cell_steps_m(every) if every.size > 1 else np.empty(0)
            on_stream = terrain.counts.ravel()[every] >= terrain.routing.stream_cells
            ground, drained = terrain.dem.elevations_m.ravel()[every], terrain.drained_m2(every)
            has_cuts = (terrain.dem.surface_m.ravel()[every] < ground).any()
            for cells in some:
                own, end = slice(end, end + cells.size), end + cells.size
                distances = np.zeros(cells.size)
                steps[own.start : end - 1].cumsum(out=distances[1:])
                head = on_stream[own].argmax()
                start = float(distances[head if on_stream[own.start + head] else -1])
                elevations = ground[own].astype(float)
                if has_cuts:
                    elevations = _through_cuts(terrain, cells, elevations)
                paths.append(cls(grid, cells, distances, elevations, drained[own], start))
        return paths

    @classmethod
    def following(cls, terrain: Terrain, line: LineString, outlet: int) -> "FlowPath | None":
        """Measure a line drawn in either direction. None if any of it is off the DEM's data."""
        grid, counts = terrain.dem.grid, terrain.counts.ravel()
        pixels = in_pixels(line, grid)
        if not shapely.box(1, 1, grid.shape[1] - 1e-3 - 1, grid.shape[0] - 1e-3 - 1).covers(pixels):
            return None
        points = shapely.get_coordinates(shapely.segmentize(pixels, _SAMPLE_CELLS))
        first, last = np.hypot(*(points[[0, -1]] - centre_of(grid, outlet)).T)
        if first < last:
            line, points = line.reverse(), points[::-1]
        columns, rows = points.T
        cells = rows.astype(np.int64) * grid.shape[1] + columns.astype(np.int64)
        elevations = _elevations_at(terrain, columns, rows, cells)
        if np.isnan(elevations).any():
            return None
        elevations = _through_cuts(terrain, cells, elevations)
        # The line can run beside the DEM's stream, but it drains no more than the outlet does.
        near = counts[cells[:, None] + np.append(terrain.offsets, 0)]
        drained = np.maximum.accumulate(np.where(near <= counts[outlet], near, 0).max(axis=1))
        cells[-1] = outlet
        distances = np.concatenate([[0.0], np.cumsum(grid.steps_m(columns, rows))])
        on_stream = drained >= terrain.routing.stream_cells
        start = float(distances[on_stream.argmax() if on_stream.any() else -1])
        areas = drained * grid.areas_m2(*np.divmod(cells, grid.shape[1]))
        return cls(grid, cells, distances, elevations, areas, start, line)

    @property
    def length_m(self) -> float:
        return self.distances_m.item(-1)

    @property
    def slope_10_85(self) -> float:
        """The slope between the points at 10 % and 85 % of the length from the outlet."""
        return self.slope(0.15 * self.length_m, 0.90 * self.length_m)

    def slope(self, start_m: float, end_m: float) -> float:
        """Return the mean slope between two distances from the divide."""
        upper, lower = np.interp([start_m, end_m], self.distances_m, self.elevations_m)
        return float((upper - lower) / (end_m - start_m))

    def mean(self, values: Floats, start_m: float, end_m: float) -> float | None:
        """Average a value per cell over a stretch, leaving out NaN. None if all are NaN.

        `values` may stop after the cells of the stretch.
        """
        known, weights = np.empty(values.size), np.empty(values.size)
        stretch = float(start_m), float(end_m)
        count, low, high = _weigh(self.distances_m, values, *stretch, known, weights)
        if not count:
            return None
        mean = known[:count] @ weights[:count] / np.add.reduce(weights[:count])
        return float(min(max(mean, low), high))  # rounding must not make 100 % into more

    def cells_to(self, distance_m: float) -> int:
        """Count the cells from the divide that are enough to cover a distance."""
        return int(self.distances_m.searchsorted(distance_m)) + 1

    def length_to_m(self, column: float, row: float) -> float:
        """Measure from the outlet up to the point of the path nearest a pixel position."""
        width, height = self.grid.sizes_m(int(row), int(column))
        cell_m, vertices = (float(width), float(height)), np.zeros(self.cells.size)
        along = _project(self.cells, self.grid.shape[1], (column, row), cell_m, vertices)
        return self.length_m - float(np.interp(along, vertices, self.distances_m))

    def line(self) -> LineString:
        return lines_of([self])[0]


def lines_of(paths: Sequence[FlowPath]) -> list[LineString]:
    """Give the line of each of some paths on one grid."""
    grid, sizes = paths[0].grid, [path.cells.size for path in paths]
    x, y = grid.xy(*grid.pixels(np.concatenate([path.cells for path in paths])))
    lines = shapely.linestrings(x, y, indices=np.repeat(np.arange(len(paths)), sizes))
    return [path.drawn or line for path, line in zip(paths, lines, strict=True)]


def end_to_end(paths: Sequence[FlowPath], *names: str) -> list[Any]:
    """Join some paths' arrays, by name. First comes where each path starts, and the last ends."""
    starts = np.cumsum([0, *(path.cells.size for path in paths)])
    return [starts, *(np.concatenate([getattr(path, name) for path in paths]) for name in names)]


@kernel
def _weigh(
    distances_m: Floats, values: Floats, start_m: float, end_m: float, known: Floats, out: Floats
) -> tuple[int, float, float]:
    """Find the length of a stretch that lies in each cell of a path, where a value is known.

    Args:
        distances_m: The distance of each cell's centre.
        values: A value or NaN for each of the first cells.
        start_m: Where the stretch starts.
        end_m: Where it ends.
        known: Receives the values that count.
        out: Receives the length for each of those.

    Returns:
        How many count, and the least and the greatest of them.
    """
    count, low, high, upper = 0, np.inf, -np.inf, min(max(0.0, start_m), end_m)
    for at in range(min(values.size, distances_m.size)):
        between = (distances_m[at] + distances_m[min(at + 1, distances_m.size - 1)]) / 2
        lower, value = min(max(between, start_m), end_m), values[at]
        if lower > upper and value == value:
            known[count], out[count], count = value, lower - upper, count + 1
            low, high = min(low, value), max(high, value)
        upper = lower
    return count, low, high


@kernel
def _project(
    cells: Cells, columns: int, point: tuple[float, float], cell_m: tuple[float, float], out: Floats
) -> float:
    """Project a point onto each step of a path, and return the distance along it of the nearest.

    Args:
        cells: The path.
        columns: The width of the grid.
        point: A column and a row.
        cell_m: The width and height of a cell.
        out: Receives the distance along the path of each cell but the first.
    """
    least, best, along, x, y = np.inf, 0.0, 0.0, 0.0, 0.0
    for at in range(cells.size):
        last_x, last_y = x, y
        x = (cells[at] % columns + 0.5 - point[0]) * cell_m[0]
        y = (cells[at] // columns + 0.5 - point[1]) * cell_m[1]
        if at == 0:
            continue
        east, south = x - last_x, y - last_y
        squared, out[at] = east * east + south * south, out[at - 1] + np.hypot(east, south)
        share = (-last_x * east - last_y * south) / squared if squared else 0.0
        if share <= 0:
            share, gap = 0.0, np.sqrt(last_x * last_x + last_y * last_y)
        elif share >= 1:
            share, gap = 1.0, np.sqrt(x * x + y * y)
        else:
            gap = abs((last_y * east - last_x * south) / squared) * np.sqrt(squared)
        if gap < least:
            least, best = gap, along + share * np.sqrt(squared)
        along += np.sqrt(squared)
    return best


def _through_cuts(terrain: Terrain, cells: Cells, elevations: Floats) -> Floats:
    """Lower a profile where a culvert or a breach takes it through an embankment.

    It never drops below the lowest ground upstream, so the depth of a burnt stream does not show.
    """
    surface = terrain.dem.surface_m.ravel()[cells]
    is_cut = surface < terrain.dem.elevations_m.ravel()[cells]
    bed = np.clip(surface, np.minimum.accumulate(elevations), elevations)
    return np.where(is_cut, bed, elevations)


def _elevations_at(terrain: Terrain, columns: Floats, rows: Floats, cells: Cells) -> Floats:
    """Interpolate elevations bilinearly. Beside nodata, take the cell's own."""
    elevations = terrain.dem.elevations_m
    (top, down), (left, across) = np.divmod(rows - 0.5, 1), np.divmod(columns - 0.5, 1)
    top, left = top.astype(np.int64), left.astype(np.int64)
    upper, lower = (
        elevations[row, left] * (1 - across) + elevations[row, left + 1] * across
        for row in (top, top + 1)
    )
    smooth = upper * (1 - down) + lower * down
    return np.where(np.isnan(smooth), elevations.ravel()[cells], smooth)
