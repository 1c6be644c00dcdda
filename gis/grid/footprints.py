"""The cells that lie under a line, or around a point."""

import math

import numpy as np
import shapely
from shapely import Geometry

from gis.grid.d8 import Cells, Counts, Floats, kernel
from gis.grid.geodesy import Grid

_POINTS_PER_CELL = 5
_NO_COUNTS = np.zeros((0, 0), np.uint32)


def in_pixels(shape: Geometry, grid: Grid) -> Geometry:
    """Convert a shape to columns and rows.

    They are rounded, so that a shape on the border of two cells takes the same one in every window.
    """
    return shapely.transform(shape, lambda xy: np.round(np.stack(grid.pixel_at(*xy.T), axis=1), 6))


def cells_along(line: Geometry, grid: Grid) -> list[Cells]:
    """List, in order, the cells under each stretch of a line that lies on the grid.

    Each shares a side with the next, so that no diagonal flow can cross the line between them.
    """
    rows, columns = grid.shape
    inside = shapely.clip_by_rect(in_pixels(line, grid), 1 - 1e-3, 1 - 1e-3, columns - 1, rows - 1)
    runs = []
    for part in shapely.get_parts(inside):
        points = shapely.get_coordinates(shapely.segmentize(part, 1 / _POINTS_PER_CELL))
        if points.size:
            runs.append(_chain(np.clip(points, 1, [columns - 2, rows - 2]), columns))
    return runs


def cells_between(grid: Grid, one: int, other: int) -> Cells:
    """List the cells under a straight line from one cell to another, as `cells_along` does."""
    return _between(int(one), int(other), grid.shape[1])


def cells_around(
    grid: Grid,
    column: float,
    row: float,
    radius_m: float,
    least: tuple[Counts, float] | None = None,
) -> tuple[Cells, Floats]:
    """Find the cells centred within a radius of a pixel position, and the cell under it.

    Returns the cells and their distances, nearest first. `least` is a flow accumulation grid and a
    threshold: cells below the threshold are left out.
    """
    if not (math.isfinite(column) and math.isfinite(row)):
        return np.empty(0, np.int64), np.empty(0)
    last_row, last_column = grid.shape[0] - 1, grid.shape[1] - 1
    width, height = map(float, grid.sizes_m(_clamp(row, last_row), _clamp(column, last_column)))
    top, bottom = (_clamp(row + side * radius_m / height, last_row) for side in (-1, 1))
    left, right = (_clamp(column + side * radius_m / width, last_column) for side in (-1, 1))
    counts, fewest = least or (_NO_COUNTS, 0)
    box, at = (top, bottom, left, right, grid.shape[1]), (float(column), float(row))
    cells, distances = _within(counts, float(fewest), box, at, (width, height, float(radius_m)))
    order = distances.argsort(kind="stable")
    return cells[order], distances[order]


def centre_of(grid: Grid, cell: int) -> tuple[float, float]:
    """Return the column and row of a cell's centre."""
    row, column = divmod(int(cell), grid.shape[1])
    return column + 0.5, row + 0.5


def xy_of(grid: Grid, cell: int) -> tuple[float, float]:
    """Return the map coordinates of a cell's centre."""
    x, y = grid.xy(*map(np.array, centre_of(grid, cell)))
    return float(x), float(y)


def distance_m(grid: Grid, one: int, other: int) -> float:
    """Measure the ground distance between the centres of two nearby cells."""
    (row, column), (other_row, other_column) = (divmod(c, grid.shape[1]) for c in (one, other))
    width, height = grid.sizes_m(row, column)
    return math.hypot((column - other_column) * width, (row - other_row) * height)


def distances_m(grid: Grid, cells: Cells, column: float | Floats, row: float | Floats) -> Floats:
    """Measure from a pixel position to the centres of some cells, by the grid's usual cell size."""
    columns, rows = grid.pixels(cells)
    return np.hypot((columns - column) * grid.cell_width_m, (rows - row) * grid.cell_height_m)


def _chain(points: Floats, columns: int) -> Cells:
    """Turn closely spaced pixel positions into a chain of cells that share sides."""
    column, row = np.repeat(points.astype(np.int64), 2, axis=0).T
    cells = row[:-1] * columns + column[1:]  # across first, and then up or down
    return cells[np.append(True, cells[1:] != cells[:-1])]


def _clamp(position: float, last: int) -> int:
    return min(max(math.floor(position), 0), last)


@kernel
def _between(one: int, other: int, columns: int) -> Cells:
    """Step along a straight line, and chain the cells under it as `_chain` does.

    Args:
        one: The cell at whose centre it starts.
        other: That where it ends.
        columns: The width of the grid.
    """
    top, left = divmod(one, columns)
    down, across = other // columns - top, other % columns - left
    cells, steps, row = [one], _POINTS_PER_CELL * max(abs(down), abs(across)) + 1, top
    for step in range(1, steps + 1):
        column = int(left + 0.5 + step / steps * across)
        last_row, row = row, int(top + 0.5 + step / steps * down)
        for cell in (last_row * columns + column, row * columns + column):
            if cell != cells[-1]:
                cells.append(cell)
    return np.array(cells)


@kernel
def _within(
    counts: Counts,
    least: float,
    box: tuple[int, int, int, int, int],
    at: tuple[float, float],
    sizes_m: tuple[float, float, float],
) -> tuple[Cells, Floats]:
    """Scan a box for the cells within a radius of a point or under it, and give their distances.

    Args:
        counts: Flow accumulation in cells. It is not read if `least` is 0.
        least: The least accumulation.
        box: The first and last row, the first and last column, and the width of the grid.
        at: The point's column and row.
        sizes_m: The width and height of a cell, and the radius.
    """
    (top, bottom, left, right, columns), (x, y), (width, height, radius) = box, at, sizes_m
    cells, distances = [0][:0], [0.0][:0]
    for row in range(top, bottom + 1):
        for column in range(left, right + 1):
            if least <= 0 or counts[row, column] >= least:
                distance = np.hypot((column + 0.5 - x) * width, (row + 0.5 - y) * height)
                if distance <= radius or (row <= y < row + 1 and column <= x < column + 1):
                    cells.append(row * columns + column)
                    distances.append(distance)
    return np.array(cells), np.array(distances)
