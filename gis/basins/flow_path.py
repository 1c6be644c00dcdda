"""The profile of a flow path. Distances run from the divide, between cell centres."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import LineString

from gis.flow.terrain import Terrain
from gis.grid.d8 import Cells, Floats
from gis.grid.footprints import centre_of, in_pixels
from gis.grid.geodesy import Grid

_SAMPLE_CELLS = 1.5  # the longest step along a drawn line, which leaves a diagonal one whole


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
    """

    grid: Grid
    cells: Cells
    distances_m: Floats
    elevations_m: Floats
    drained_m2: Floats
    channel_start_m: float
    drawn: LineString | None = None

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
        grid = terrain.dem.grid
        steps = grid.steps_m(*grid.pixels(cells)) if cells.size > 1 else np.empty(0)
        distances = np.concatenate([[0.0], np.cumsum(steps)])
        on_stream = terrain.counts.ravel()[cells] >= terrain.routing.stream_cells
        start = distances[on_stream.argmax() if on_stream.any() else -1]
        ground = terrain.dem.elevations_m.ravel()[cells].astype(float)
        elevations = _through_cuts(terrain, cells, ground)
        return cls(grid, cells, distances, elevations, terrain.drained_m2(cells), float(start))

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
        return float(self.distances_m[-1])

    @property
    def slope_10_85(self) -> float:
        """The slope between the points at 10 % and 85 % of the length from the outlet."""
        return self.slope(0.15 * self.length_m, 0.90 * self.length_m)

    def slope(self, start_m: float, end_m: float) -> float:
        """Return the mean slope between two distances from the divide."""
        upper, lower = np.interp([start_m, end_m], self.distances_m, self.elevations_m)
        return float((upper - lower) / (end_m - start_m))

    def mean(self, values: Floats, start_m: float, end_m: float) -> float | None:
        """Average a value per cell over a stretch, leaving out NaN. None if all are NaN."""
        middles = (self.distances_m[:-1] + self.distances_m[1:]) / 2
        bounds = np.concatenate([[0.0], middles, [self.length_m]])
        weights = np.diff(np.clip(bounds, start_m, end_m))
        known = (weights > 0) & ~np.isnan(values)
        if not known.any():
            return None
        values, weights = values[known], weights[known]
        # Rounding must not make 100 % into more.
        return float(min(max(values @ weights / weights.sum(), values.min()), values.max()))

    def length_to_m(self, column: float, row: float) -> float:
        """Measure from the outlet up to the point of the path nearest a pixel position."""
        width, height = self.grid.sizes_m(int(row), int(column))
        columns, rows = self.grid.pixels(self.cells)
        x, y = (columns - column) * width, (rows - row) * height
        along = shapely.linestrings(x, y).project(shapely.Point(0, 0))
        vertices = np.concatenate([[0.0], np.cumsum(np.hypot(np.diff(x), np.diff(y)))])
        return self.length_m - float(np.interp(along, vertices, self.distances_m))

    def line(self) -> LineString:
        return self.drawn or shapely.linestrings(*self.grid.xy(*self.grid.pixels(self.cells)))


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
