"""True ground lengths and areas on a grid in any CRS."""

import copy
from functools import cached_property

import numpy as np
from affine import Affine
from pyproj import CRS

from gis.errors import GisError
from gis.grid.d8 import Cells, Floats, step_lengths
from gis.grid.transformers import transformer

_MEASURED_CELLS = 513  # along each side; the sizes of those between are interpolated


class Grid:
    """The position of a raster's cells, and their size on the ellipsoid.

    Cell sizes are measured down the middle column and along the middle row, and multiplied out.
    That is exact in degrees and in Mercator, and follows the scale of UTM and State Plane zones. A
    cell's width, height and area are `by_row` at its row times `by_column` at its column.

    A `window` of a grid starts at `origin`, a row and column of the whole grid. It keeps the whole
    grid's cell sizes, so the same ground measures the same in every window.
    """

    def __init__(self, shape: tuple[int, int], transform: Affine, crs: CRS) -> None:
        self.shape = self.whole_shape = shape
        self.transform = self._whole_transform = transform
        self.origin = (0, 0)
        self.crs = crs
        if (geod := crs.get_geod()) is None:
            raise GisError(f"{crs.name} is not a map's CRS. Give one such as EPSG:26916.")
        self._geod = geod
        self._to_degrees = transformer(crs)
        middle_row, middle_column = shape[0] // 2, shape[1] // 2
        rows, columns = (np.linspace(0.5, size - 0.5, min(size, _MEASURED_CELLS)) for size in shape)
        down = self._sizes(np.full(rows.size, middle_column + 0.5), rows)
        along = self._sizes(columns, np.full(columns.size, middle_row + 0.5))
        self.by_row, along = (
            np.array([np.interp(np.arange(size) + 0.5, measured, values) for values in sizes])
            for size, measured, sizes in ((shape[0], rows, down), (shape[1], columns, along))
        )
        self.by_column = along / along[:, [middle_column]]
        self.cell_width_m, self.cell_height_m, self.cell_area_m2 = map(
            float, self.by_row[:, middle_row]
        )

    def window(self, top: int, left: int, shape: tuple[int, int]) -> "Grid":
        """Return a block of this grid, which may extend past its edges."""
        part = copy.copy(self)
        part.shape = shape
        part.origin = (self.origin[0] + top, self.origin[1] + left)
        part.transform = self.transform_from(top, left)
        part.by_row = self.by_row.take(np.arange(top, top + shape[0]), 1, mode="clip")
        part.by_column = self.by_column.take(np.arange(left, left + shape[1]), 1, mode="clip")
        return part

    def transform_from(self, top: int, left: int) -> Affine:
        """Return the transform of a block that starts at a row and column."""
        return self._whole_transform @ Affine.translation(
            self.origin[1] + left, self.origin[0] + top
        )

    @property
    def is_on_earth(self) -> bool:
        """Whether the coordinates fit the CRS, so that every cell has a size."""
        return bool(np.all(self.by_row > 0) and np.all(self.by_column > 0))

    @property
    def cell_size_m(self) -> float:
        return max(self.cell_width_m, self.cell_height_m)

    def pixels(self, cells: Cells) -> tuple[Floats, Floats]:
        """Return the column and row of each cell's centre."""
        rows, columns = np.divmod(cells, self.shape[1])
        return columns + 0.5, rows + 0.5

    def xy(self, columns: Floats, rows: Floats) -> tuple[Floats, Floats]:
        """Convert pixel positions to map coordinates."""
        t = self._whole_transform
        columns, rows = columns + self.origin[1], rows + self.origin[0]
        return t.a * columns + t.b * rows + t.c, t.d * columns + t.e * rows + t.f

    @cached_property
    def _to_pixels(self) -> Affine:
        return ~self._whole_transform

    def pixel_at(self, x: float, y: float) -> tuple[float, float]:
        """Convert map coordinates to a fractional column and row."""
        t, (top, left) = self._to_pixels, self.origin
        return t.a * x + t.b * y + t.c - left, t.d * x + t.e * y + t.f - top

    def cell_at(self, column: float, row: float) -> int:
        """Return the cell under a pixel position, or -1 off the grid."""
        rows, columns = self.shape
        return int(row) * columns + int(column) if 0 <= row < rows and 0 <= column < columns else -1

    def lon_lat(self, columns: Floats, rows: Floats) -> tuple[Floats, Floats]:
        return self._to_degrees.transform(*self.xy(columns, rows))

    def steps_m(self, columns: Floats, rows: Floats) -> Floats:
        """Measure each segment of a line, by the ellipsoid's radii of curvature at its middle.

        For a segment of 10 km that is within a millionth of the geodesic, and it is far faster.
        """
        return self._steps_m(*np.radians(self.lon_lat(columns, rows)))

    def cell_steps_m(self, cells: Cells) -> Floats:
        """As `steps_m`, through the centres of cells. One that recurs is projected only once."""
        keys = np.sort(cells.astype(np.int64) << 31 | np.arange(cells.size))  # `unique` is slower
        ordered, places = keys >> 31, np.empty_like(keys)
        is_new = np.diff(ordered, prepend=-1) > 0
        places[keys & 2**31 - 1] = is_new.cumsum() - 1
        angles = np.radians(self.lon_lat(*self.pixels(ordered[is_new])))
        return self._steps_m(*angles.take(places, axis=1))

    def _steps_m(self, lon: Floats, lat: Floats) -> Floats:
        middle, east = (lat[1:] + lat[:-1]) / 2, (np.diff(lon) + np.pi) % (2 * np.pi) - np.pi
        w_squared = 1 - self._geod.es * np.sin(middle) ** 2
        north = np.diff(lat) * (1 - self._geod.es) / w_squared
        return self._geod.a * np.sqrt((north**2 + (east * np.cos(middle)) ** 2) / w_squared)

    def sizes_m(self, rows: Cells | int, columns: Cells | int) -> tuple[Floats, Floats]:
        """Return the ground width and height of cells."""
        return (
            self.by_row[0, rows] * self.by_column[0, columns],
            self.by_row[1, rows] * self.by_column[1, columns],
        )

    def areas_m2(self, rows: Cells | int, columns: Cells | int) -> Floats:
        return self.by_row[2, rows] * self.by_column[2, columns]

    def row_steps_m(self) -> Floats:
        """Return, for each row, the length of a step in each direction."""
        return step_lengths(self.by_row[0], self.by_row[1])

    def _sizes(self, columns: Floats, rows: Floats) -> Floats:
        """Measure the width, height and area of the cells centred on some pixel positions."""
        centre = self.lon_lat(columns, rows)
        east, _, to_east = self._geod.inv(*centre, *self.lon_lat(columns + 0.5, rows))
        south, _, to_south = self._geod.inv(*centre, *self.lon_lat(columns, rows + 0.5))
        to_west = self._geod.inv(*centre, *self.lon_lat(columns - 0.5, rows))[2]
        to_north = self._geod.inv(*centre, *self.lon_lat(columns, rows - 0.5))[2]
        width, height = to_east + to_west, to_south + to_north
        return np.array([width, height, width * height * np.abs(np.sin(np.radians(south - east)))])
