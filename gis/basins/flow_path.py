"""A basin's longest flow path. Distances run from the divide, between cell centres."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import LineString

from gis.flow.terrain import Terrain
from gis.grid import d8
from gis.grid.d8 import Cells, Floats
from gis.grid.footprints import centre_of, in_pixels
from gis.grid.geodesy import Grid

_SAMPLE_CELLS = 1.5  # the longest step along a drawn line, which leaves a diagonal one whole


@dataclass(frozen=True)
class FlowPath:
    """Heights are the original DEM's, but for banks cut through. `drawn` is the engineer's line."""

    grid: Grid
    cells: Cells
    distances_m: Floats
    elevations_m: Floats
    drained_m2: Floats
    channel_start_m: float
    drawn: LineString | None = None

    @classmethod
    def along(cls, terrain: Terrain, cells: Cells) -> "FlowPath":
        grid = terrain.dem.grid
        steps = grid.steps_m(*grid.pixels(cells)) if cells.size > 1 else np.empty(0)
        distances = np.concatenate([[0.0], np.cumsum(steps)])
        on_stream = terrain.counts.ravel()[cells] >= terrain.routing.stream_cells
        start = distances[on_stream.argmax() if on_stream.any() else -1]
        elevations = _under_banks(
            terrain, cells, terrain.dem.elevations_m.ravel()[cells].astype(float)
        )
        return cls(grid, cells, distances, elevations, terrain.drained_m2(cells), float(start))

    @classmethod
    def following(cls, terrain: Terrain, line: LineString, outlet: int) -> "FlowPath | None":
        """A line drawn in either direction. None if any of it lies where there are no heights."""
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
        elevations = _under_banks(terrain, cells, elevations)
        # The line can run beside the DEM's stream, but it drains no more than the outlet does.
        near = counts[cells[:, None] + np.append(d8.offsets(grid.shape[1]), 0)]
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
        """Between the points at 10 % and 85 % of the length, counted from the outlet."""
        return self.slope(0.15 * self.length_m, 0.90 * self.length_m)

    def slope(self, start_m: float, end_m: float) -> float:
        upper, lower = np.interp([start_m, end_m], self.distances_m, self.elevations_m)
        return float((upper - lower) / (end_m - start_m))

    def mean(self, values: Floats, start_m: float, end_m: float) -> float | None:
        """The mean of a value per cell over a stretch, leaving out NaN. None if all are NaN."""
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
        """From the outlet up to the point of the path that lies nearest a pixel position."""
        width, height = self.grid.sizes_m(int(row), int(column))
        columns, rows = self.grid.pixels(self.cells)
        x, y = (columns - column) * width, (rows - row) * height
        along = shapely.linestrings(x, y).project(shapely.Point(0, 0))
        vertices = np.concatenate([[0.0], np.cumsum(np.hypot(np.diff(x), np.diff(y)))])
        return self.length_m - float(np.interp(along, vertices, self.distances_m))

    def line(self) -> LineString:
        return self.drawn or shapely.linestrings(*self.grid.xy(*self.grid.pixels(self.cells)))


def _under_banks(terrain: Terrain, cells: Cells, elevations: Floats) -> Floats:
    """Water in a culvert or a breach does not climb the bank over it. Burning sinks nothing."""
    surface = terrain.dem.surface_m.ravel()[cells]
    is_cut = surface < terrain.dem.elevations_m.ravel()[cells]
    return np.where(
        is_cut, np.clip(surface, np.minimum.accumulate(elevations), elevations), elevations
    )


def _elevations_at(terrain: Terrain, columns: Floats, rows: Floats, cells: Cells) -> Floats:
    """Interpolated between the four nearest cells, or the cell's own beside nodata."""
    elevations = terrain.dem.elevations_m
    (top, down), (left, across) = np.divmod(rows - 0.5, 1), np.divmod(columns - 0.5, 1)
    top, left = top.astype(np.int64), left.astype(np.int64)
    upper, lower = (
        elevations[row, left] * (1 - across) + elevations[row, left + 1] * across
        for row in (top, top + 1)
    )
    smooth = upper * (1 - down) + lower * down
    return np.where(np.isnan(smooth), elevations.ravel()[cells], smooth)
