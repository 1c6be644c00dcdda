"""What is measured over a basin's cells: area, centroid, heights and slope."""

from dataclasses import dataclass

import numpy as np

from gis import d8
from gis.basins import Basins
from gis.d8 import Cells, Floats, Heights, kernel


@dataclass(frozen=True)
class Characteristics:
    cells: int
    area_m2: float
    local_area_m2: float
    centroid_column: float
    centroid_row: float
    mean_height_m: float
    min_height_m: float
    max_height_m: float
    mean_slope: float
    touches_edge: bool


def characterize(basins: Basins) -> list[Characteristics]:
    """One entry for each whole basin. Means are weighted by ground area."""
    grid, heights = basins.terrain.dem.grid, basins.terrain.dem.heights_m.ravel()
    size, offsets = basins.outlets.size, d8.offsets(grid.shape[1])
    sums = np.zeros((size, 6))
    lowest, highest = np.full(size, np.inf), np.full(size, -np.inf)
    for tile in basins.tiles():
        cells = tile.rows * grid.shape[1] + tile.columns
        areas, z = grid.areas_m2(tile.rows, tile.columns), heights[cells].astype(np.float64)
        slopes, at_edge = _slopes(heights, offsets, cells, *grid.sizes_m(tile.rows, tile.columns))
        terms = (np.ones_like(z), *grid.pixels(cells), z, slopes, at_edge)
        for index, term in enumerate(terms):
            sums[:, index] += np.bincount(tile.parts, areas * term, size)
        np.minimum.at(lowest, tile.parts, z)
        np.maximum.at(highest, tile.parts, z)
    return [
        Characteristics(
            cells=count,
            area_m2=area,
            local_area_m2=local_area,
            centroid_column=column / area,
            centroid_row=row / area,
            mean_height_m=height / area,
            min_height_m=low,
            max_height_m=high,
            mean_slope=slope / area,
            touches_edge=edge > 0,
        )
        for (area, column, row, height, slope, edge), count, local_area, low, high in zip(
            np.array(basins.gather(sums, np.add)).tolist(),
            basins.terrain.counts.flat[basins.outlets].tolist(),
            sums[:, 0].tolist(),
            basins.gather(lowest.tolist(), min),
            basins.gather(highest.tolist(), max),
            strict=True,
        )
    ]


@kernel
def _slopes(
    heights: Heights, offsets: Cells, cells: Cells, widths_m: Floats, heights_m: Floats
) -> tuple[Floats, Floats]:
    """Horn's (1981) slope of each cell, and 1 where the cell lies beside nodata.

    A missing neighbour is extended from the others, so a plane keeps its slope up to the edge.
    """
    slopes, at_edge, rise = np.zeros(cells.size), np.zeros(cells.size), np.zeros(8)
    for index in range(cells.size):
        cell = cells[index]
        for k in (0, 2, 4, 6, 1, 3, 5, 7):
            rise[k] = heights[cell + offsets[k]] - heights[cell]
            if np.isnan(rise[k]):
                at_edge[index] = 1.0
                if k % 2:
                    rise[k] = rise[k - 1] + rise[(k + 1) % 8]
                else:
                    opposite = heights[cell] - heights[cell - offsets[k]]
                    rise[k] = 0.0 if np.isnan(opposite) else opposite
        east = rise[1] + 2 * rise[2] + rise[3] - rise[5] - 2 * rise[6] - rise[7]
        north = rise[7] + 2 * rise[0] + rise[1] - rise[3] - 2 * rise[4] - rise[5]
        slopes[index] = np.hypot(east / widths_m[index], north / heights_m[index]) / 8
    return slopes, at_edge
