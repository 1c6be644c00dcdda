"""A basin's longest flow path. Distances run from the divide, between cell centres."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import LineString

from gis.d8 import Cells, Floats
from gis.ground import Grid
from gis.terrain import Terrain


@dataclass(frozen=True)
class FlowPath:
    """Heights come from the original DEM, not the filled one."""

    grid: Grid
    cells: Cells
    distances_m: Floats
    heights_m: Floats
    drained_m2: Floats
    channel_start_m: float

    @classmethod
    def along(cls, terrain: Terrain, cells: Cells) -> "FlowPath":
        grid = terrain.dem.grid
        steps = grid.steps_m(*grid.pixels(cells)) if cells.size > 1 else np.empty(0)
        distances = np.concatenate([[0.0], np.cumsum(steps)])
        on_stream = terrain.counts.ravel()[cells] >= terrain.routing.stream_cells
        start = distances[on_stream.argmax() if on_stream.any() else -1]
        heights = terrain.dem.heights_m.ravel()[cells].astype(np.float64)
        return cls(grid, cells, distances, heights, terrain.drained_m2(cells), float(start))

    @property
    def length_m(self) -> float:
        return float(self.distances_m[-1])

    @property
    def slope_10_85(self) -> float:
        """Between the points at 10 % and 85 % of the length, counted from the outlet."""
        return self.slope(0.15 * self.length_m, 0.90 * self.length_m)

    def slope(self, start_m: float, end_m: float) -> float:
        upper, lower = np.interp([start_m, end_m], self.distances_m, self.heights_m)
        return float((upper - lower) / (end_m - start_m))

    def mean(self, values: Floats, start_m: float, end_m: float) -> float | None:
        """The mean of a value per cell over a stretch, leaving out NaN. None if all are NaN."""
        middles = (self.distances_m[:-1] + self.distances_m[1:]) / 2
        bounds = np.concatenate([[0.0], middles, [self.length_m]])
        weights = np.diff(np.clip(bounds, start_m, end_m))
        known = (weights > 0) & ~np.isnan(values)
        return float(np.average(values[known], weights=weights[known])) if known.any() else None

    def length_to_m(self, column: float, row: float) -> float:
        """From the outlet up to the point of the path that lies nearest a pixel position."""
        width, height = self.grid.sizes_m(int(row), int(column))
        columns, rows = self.grid.pixels(self.cells)
        x, y = (columns - column) * width, (rows - row) * height
        along = shapely.linestrings(x, y).project(shapely.Point(0, 0))
        vertices = np.concatenate([[0.0], np.cumsum(np.hypot(np.diff(x), np.diff(y)))])
        return self.length_m - float(np.interp(along, vertices, self.distances_m))

    def line(self) -> LineString:
        return shapely.linestrings(*self.grid.xy(*self.grid.pixels(self.cells)))
