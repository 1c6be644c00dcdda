"""True ground lengths and areas on a grid in any CRS."""

import numpy as np
from affine import Affine
from pyproj import CRS, Transformer

from gis.d8 import Cells, Floats, step_lengths


class Grid:
    """Where a raster's cells lie, and how large they are on the ellipsoid.

    Cell sizes are measured down the middle column and along the middle row, and multiplied out.
    That is exact in degrees and in Mercator, and follows the scale of UTM and State Plane zones.
    """

    def __init__(self, shape: tuple[int, int], transform: Affine, crs: CRS) -> None:
        self.shape = shape
        self.transform = transform
        self.crs = crs
        geod = crs.get_geod()
        assert geod is not None
        self._geod = geod
        self._to_degrees = Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
        rows, columns = (np.arange(size, dtype=np.float64) + 0.5 for size in shape)
        middle_row, middle_column = shape[0] // 2, shape[1] // 2
        self._by_row = self._sizes(np.full(rows.size, columns[middle_column]), rows)
        along = self._sizes(columns, np.full(columns.size, rows[middle_row]))
        self._by_column = along / along[:, [middle_column]]
        self.cell_width_m, self.cell_height_m, self.cell_area_m2 = map(
            float, self._by_row[:, middle_row]
        )

    @property
    def is_on_earth(self) -> bool:
        return bool(np.all(self._by_row > 0) and np.all(self._by_column > 0))

    @property
    def cell_size_m(self) -> float:
        return max(self.cell_width_m, self.cell_height_m)

    def pixels(self, cells: Cells) -> tuple[Floats, Floats]:
        """The column and row of each cell's centre."""
        rows, columns = np.divmod(cells, self.shape[1])
        return columns + 0.5, rows + 0.5

    def xy(self, columns: Floats, rows: Floats) -> tuple[Floats, Floats]:
        t = self.transform
        return t.a * columns + t.b * rows + t.c, t.d * columns + t.e * rows + t.f

    def pixel_at(self, x: float, y: float) -> tuple[float, float]:
        t = ~self.transform
        return t.a * x + t.b * y + t.c, t.d * x + t.e * y + t.f

    def lon_lat(self, columns: Floats, rows: Floats) -> tuple[Floats, Floats]:
        return self._to_degrees.transform(*self.xy(columns, rows))

    def steps_m(self, columns: Floats, rows: Floats) -> Floats:
        """The geodesic length of each step of a line."""
        return np.asarray(self._geod.line_lengths(*self.lon_lat(columns, rows)))

    def sizes_m(self, rows: Cells | int, columns: Cells | int) -> tuple[Floats, Floats]:
        """The width and height of cells."""
        return (
            self._by_row[0, rows] * self._by_column[0, columns],
            self._by_row[1, rows] * self._by_column[1, columns],
        )

    def areas_m2(self, rows: Cells, columns: Cells) -> Floats:
        return self._by_row[2, rows] * self._by_column[2, columns]

    def row_steps_m(self) -> Floats:
        """For each row, the length of a step in each direction."""
        return step_lengths(self._by_row[0], self._by_row[1])

    def _sizes(self, columns: Floats, rows: Floats) -> Floats:
        """Width, height and area of the cells centred on the given pixels."""
        centre = self.lon_lat(columns, rows)
        east, _, to_east = self._geod.inv(*centre, *self.lon_lat(columns + 0.5, rows))
        south, _, to_south = self._geod.inv(*centre, *self.lon_lat(columns, rows + 0.5))
        to_west = self._geod.inv(*centre, *self.lon_lat(columns - 0.5, rows))[2]
        to_north = self._geod.inv(*centre, *self.lon_lat(columns, rows - 0.5))[2]
        width, height = to_east + to_west, to_south + to_north
        return np.array([width, height, width * height * np.abs(np.sin(np.radians(south - east)))])
