"""The slope, aspect and height of the ground in each basin, at a chosen cell size."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from gis.basins.delineate import Basins
from gis.grid.d8 import Cells, Floats
from gis.grid.geodesy import Grid

_Block = tuple[int, int, int, int]


@dataclass(frozen=True)
class Slopes:
    """The means over one whole basin of its cells' gradients.

    Attributes:
        ratio: Rise over run.
        degrees: The angle, which is not that of the mean ratio.
        steep_share: The share of the area that is steeper than was asked.
        aspect_degrees: The plain mean of the downhill bearings, 0 to 360. None on level ground.
    """

    ratio: float
    degrees: float
    steep_share: float
    aspect_degrees: float | None


def merged_cells(grid: Grid, cell_m: float) -> tuple[int, int]:
    """Count the rows and columns of the DEM that come nearest to a cell of some size."""
    return max(round(cell_m / grid.cell_height_m), 1), max(round(cell_m / grid.cell_width_m), 1)


def slopes(basins: Basins, cell_m: float, steep: float) -> list[Slopes | None]:
    """Measure each whole basin's slopes by Horn's method, on the DEM averaged into larger cells.

    Ground within a cell of nodata is left out, and a basin that has no other gets None.
    """
    down, across = merged_cells(basins.terrain.dem.grid, cell_m)

    def measures(block: _Block) -> Iterator[Floats]:
        east, north = _gradients(basins, block, down, across)
        ratio = np.hypot(east, north)
        known, sloping = ~np.isnan(ratio), ratio > 0
        ratio[~known] = 0
        bearing = np.where(sloping, np.degrees(np.arctan2(-east, -north)) % 360, 0)
        for values in (known, ratio, np.degrees(np.arctan(ratio)), ratio > steep, sloping, bearing):
            yield values.astype(float)

    return [
        Slopes(ratio / area, angle / area, over / area, bearing / sloping if sloping else None)
        if area
        else None
        for area, ratio, angle, over, sloping, bearing in _area_sums(basins, measures)
    ]


def shares_above(basins: Basins, elevation_m: float) -> list[float]:
    """Measure the share of each whole basin's area that is at or above an elevation."""

    def measures(block: _Block) -> Iterator[Floats]:
        ground = basins.terrain.dem.elevations_m[block[0] : block[2], block[1] : block[3]]
        yield np.ones(ground.shape)
        yield (ground >= elevation_m).astype(float)

    return [above / area for area, above in _area_sums(basins, measures)]


def _area_sums(basins: Basins, measures: Callable[[_Block], Iterator[Floats]]) -> list[list[float]]:
    """Sum each measure times the area over each whole basin, a block of cells at a time."""
    grid, size, sums = basins.terrain.dem.grid, basins.outlets.size, []
    for top, left, bottom, right in basins.blocks.tolist():
        if (marks := basins.marks[top:bottom, left:right].ravel()).any():
            areas = np.outer(grid.by_row[2, top:bottom], grid.by_column[2, left:right])
            values = measures((top, left, bottom, right))
            sums.append([np.bincount(marks, (v * areas).ravel(), size + 1)[1:] for v in values])
    return [whole.tolist() for whole in basins.gather(np.sum(sums, axis=0).T, np.add)]


def _gradients(basins: Basins, block: _Block, down: int, across: int) -> tuple[Floats, Floats]:
    """Give each cell of a block the eastward and northward rise of the larger cell that holds it.

    The larger cells lie on a lattice that is the same in every window.
    """
    dem, (top, left, bottom, right) = basins.terrain.dem, block
    rows, own_rows = _lattice(top, bottom, dem.grid.origin[0], down, dem.grid.shape[0])
    columns, own_columns = _lattice(left, right, dem.grid.origin[1], across, dem.grid.shape[1])
    fine = dem.elevations_m[np.ix_(rows, columns)].reshape(-1, down, columns.size // across, across)
    z = fine.mean(axis=(1, 3), dtype=np.float64)
    by_columns, by_rows = z[:-2] + 2 * z[1:-1] + z[2:], z[:, :-2] + 2 * z[:, 1:-1] + z[:, 2:]
    own = np.ix_(own_rows, own_columns)
    width, height = (
        np.outer(dem.grid.by_row[side, top:bottom], dem.grid.by_column[side, left:right])
        for side in (0, 1)
    )
    east = (by_columns[:, 2:] - by_columns[:, :-2])[own] / (8 * across * width)
    return east, (by_rows[:-2] - by_rows[2:])[own] / (8 * down * height)


def _lattice(start: int, end: int, origin: int, step: int, size: int) -> tuple[Cells, Cells]:
    """List the rows of the larger cells around some rows, and the larger row that holds each.

    Rows beyond the grid are taken from its ring of nodata.
    """
    own = (np.arange(start, end) + origin) // step
    covered = np.arange((own[0] - 1) * step, (own[-1] + 2) * step) - origin
    return covered.clip(0, size - 1), own - own[0]
