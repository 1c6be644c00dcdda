"""Moving an outlet onto the stream network."""

import math
from dataclasses import dataclass

import numpy as np

from gis.d8 import NODATA
from gis.terrain import Terrain

_DEFAULT_RADIUS_M = 30.48
_DEFAULT_RADIUS_MIN_CELLS = 1.5
_MUCH_LARGER = 2.0


@dataclass(frozen=True)
class Snap:
    """`larger_m2` is the area of a much larger stream that also lies within the radius."""

    cell: int
    distance_m: float
    larger_m2: float | None = None


@dataclass(frozen=True)
class Miss:
    """No cell was found. `nearest_m` is how far the nearest stream is, if one is near."""

    on_dem: bool
    nearest_m: float | None = None


def default_radius_m(terrain: Terrain) -> float:
    return max(_DEFAULT_RADIUS_M, _DEFAULT_RADIUS_MIN_CELLS * terrain.dem.grid.cell_size_m)


def snap(terrain: Terrain, x: float, y: float, radius_m: float) -> Snap | Miss:
    """The nearest stream cell within the radius. A radius of 0 takes the cell under the point."""
    grid = terrain.dem.grid
    column, row = grid.pixel_at(x, y)
    if not (math.isfinite(column) and math.isfinite(row)):
        return Miss(on_dem=False)
    at = (_clamp(row, grid.shape[0] - 1), _clamp(column, grid.shape[1] - 1))
    width, height = map(float, grid.sizes_m(*at))
    on_dem = bool(terrain.directions[at] != NODATA)
    own = Snap(
        at[0] * grid.shape[1] + at[1],
        math.hypot((at[1] + 0.5 - column) * width, (at[0] + 0.5 - row) * height),
    )
    if radius_m == 0:
        return own if on_dem else Miss(on_dem)

    reach = 5 * radius_m + grid.cell_size_m  # farther than needed, to tell of a near miss
    top, bottom = (_clamp(row + side * reach / height, grid.shape[0]) for side in (-1, 1))
    left, right = (_clamp(column + side * reach / width, grid.shape[1]) for side in (-1, 1))
    window = terrain.counts[top : bottom + 1, left : right + 1]
    rows, columns = np.nonzero(window >= terrain.routing.stream_cells)
    if not rows.size:
        return Miss(on_dem)
    rows, columns = rows + top, columns + left
    cells = rows * grid.shape[1] + columns
    distances = np.hypot((columns + 0.5 - column) * width, (rows + 0.5 - row) * height)
    within = (distances <= radius_m) | (cells == own.cell)
    if not within.any():
        return Miss(on_dem, float(distances.min()))
    cells, distances = cells[within], distances[within]
    nearest, areas = distances.argmin(), terrain.drained_m2(cells)
    larger = float(areas.max()) if areas.max() > _MUCH_LARGER * areas[nearest] else None
    return Snap(int(cells[nearest]), float(distances[nearest]), larger)


def _clamp(position: float, last: int) -> int:
    return min(max(math.floor(position), 0), last)
