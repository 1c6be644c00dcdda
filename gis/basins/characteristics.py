"""Measuring a basin over its cells: drainage area, centroid, elevations and slope."""

from dataclasses import dataclass

import numpy as np

from gis.basins.delineate import Basins
from gis.grid.d8 import COLUMN_STEP, ROW_STEP, Cells, Elevations, Floats, Marks, kernel
from gis.io.dem import Dem


@dataclass(frozen=True)
class Characteristics:
    """The measures of one whole basin. `local_area_m2` is that of its outlet's part alone."""

    cells: int
    area_m2: float
    local_area_m2: float
    centroid_column: float
    centroid_row: float
    mean_elevation_m: float
    min_elevation_m: float
    max_elevation_m: float
    mean_slope: float
    touches_edge: bool


def characterize(basins: Basins) -> list[Characteristics]:
    """Measure each whole basin. Means are weighted by ground area."""
    size = basins.outlets.size
    sums = part_sums(basins.terrain.dem, basins.marks, basins.blocks, size)
    areas, *weighted, edge = np.reshape(basins.gather(sums[:, :6], np.add), (size, 6)).T
    column, row, elevation, slope = (total / areas for total in weighted)
    low, high = np.array([basins.gather(sums[:, 6], min), basins.gather(sums[:, 7], max)])
    cells = basins.terrain.counts.flat[basins.outlets]
    measures = cells, areas, sums[:, 0], column, row, elevation, low, high, slope, edge > 0
    return list(map(Characteristics, *(values.tolist() for values in measures)))


def part_sums(dem: Dem, marks: Marks, blocks: Cells, count: int) -> Floats:
    """Give a row of `_sum_parts` for each of some parts."""
    sums = np.tile([0, 0, 0, 0, 0, 0, np.inf, -np.inf], (count, 1))
    _sum_parts(dem.elevations_m, marks, blocks, (dem.grid.by_row, dem.grid.by_column), sums)
    return sums


@kernel
def _sum_parts(
    elevations: Elevations, marks: Marks, blocks: Cells, sizes: tuple[Floats, Floats], sums: Floats
) -> None:
    """Sum the area-weighted measures of each part, in one scan.

    The slope is the 3 × 3 gradient of Horn (1981), "Hill shading and the reflectance map",
    Proceedings of the IEEE 69(1), 14-47. A missing neighbour is extrapolated from the others, so a
    plane keeps its slope up to the edge.

    Args:
        elevations: The unedited DEM.
        marks: Each cell's part plus one, or 0 outside the basins.
        blocks: The top, left, bottom and right of each block to scan.
        sizes: `Grid.by_row` and `Grid.by_column`.
        sums: Receives, for each part, the sums of area times 1, column, row, elevation and slope,
            the area beside nodata, and the lowest and highest elevations.
    """
    by_row, by_column = sizes
    slopes = np.empty(marks.shape[1])
    for block in range(len(blocks)):
        left, right = blocks[block, 1], blocks[block, 3]
        widths, heights, areas = by_column[0][left:], by_column[1][left:], by_column[2][left:]
        for row in range(blocks[block, 0], blocks[block, 2]):
            # Slices from the cell before the first let this loop use the processor's vectors.
            north, own = elevations[row - 1][left - 1 :], elevations[row][left - 1 :]
            south, parts = elevations[row + 1][left - 1 :], marks[row][left:]
            width, height, row_area = by_row[0, row], by_row[1, row], by_row[2, row]
            for at in range(right - left):
                z = np.float64(own[at + 1])
                rises = (
                    north[at + 1] - z, north[at + 2] - z, own[at + 2] - z, south[at + 2] - z,
                    south[at + 1] - z, south[at] - z, own[at] - z, north[at] - z,
                )  # fmt: skip
                slopes[at] = _horn(rises, width * widths[at], height * heights[at])
            at = 0
            while at < right - left:
                mark = parts[at]
                if not mark:
                    at += 1
                    continue
                # A part's sums stay in the processor's registers for a run of its cells.
                total, x, y, z_sum, steep, edge, low, high = sums[mark - 1]
                while at < right - left and parts[np.uint32(at)] == mark:
                    place, column = np.uint32(at), left + at
                    z, area = np.float64(own[np.uint32(at + 1)]), row_area * areas[place]
                    slope = slopes[place]
                    if np.isnan(slope):
                        edge += area
                        filled = _extrapolated(elevations, row, column)
                        slope = _horn(filled, width * widths[at], height * heights[at])
                    total += area
                    x, y = x + area * (column + 0.5), y + area * (row + 0.5)
                    z_sum, steep = z_sum + area * z, steep + area * slope / 8
                    low, high, at = min(low, z), max(high, z), at + 1
                for index, value in enumerate((total, x, y, z_sum, steep, edge, low, high)):
                    sums[mark - 1, index] = value


@kernel
def _horn(rise: tuple[float, ...], width_m: float, height_m: float) -> float:
    """Return eight times a cell's slope.

    Args:
        rise: The rise to each neighbour, by direction code.
        width_m: The width of the cell.
        height_m: Its height.
    """
    east = (rise[1] + 2 * rise[2] + rise[3] - rise[5] - 2 * rise[6] - rise[7]) / width_m
    north = (rise[7] + 2 * rise[0] + rise[1] - rise[3] - 2 * rise[4] - rise[5]) / height_m
    return np.sqrt(east**2 + north**2)


@kernel
def _extrapolated(elevations: Elevations, row: int, column: int) -> tuple[float, ...]:
    """Return the rise to each neighbour of a cell, extrapolating those that are missing.

    Args:
        elevations: The unedited DEM.
        row: The cell's row.
        column: Its column.
    """
    rise, elevation = np.empty(8), np.float64(elevations[row, column])
    for k in range(8):
        rise[k] = elevations[row + ROW_STEP[k], column + COLUMN_STEP[k]] - elevation
    for k in (0, 2, 4, 6, 1, 3, 5, 7):
        if np.isnan(rise[k]) and k % 2:
            rise[k] = rise[k - 1] + rise[(k + 1) % 8]
        elif np.isnan(rise[k]):
            rise[k] = 0.0 if np.isnan(rise[k ^ 4]) else -rise[k ^ 4]
    return rise[0], rise[1], rise[2], rise[3], rise[4], rise[5], rise[6], rise[7]
