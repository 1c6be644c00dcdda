"""Slopes and heights over basins, on ground whose geometry is known."""

import math

import numpy as np
import pytest
from affine import Affine
from pyproj import CRS

from gis.basins.delineate import Basins
from gis.basins.surface import shares_above, slopes
from gis.flow.terrain import route
from gis.grid.geodesy import Grid
from gis.io.dem import Dem
from peakshed.progress import silent
from tests.gis.terrains import NATIVE
from tests.support import FLAT_CRS


def halves(heights, width=10, height=10, shape=(300, 62)):
    """A rectangle of ground, whose northern half is a basin within the whole."""
    transform = Affine(width, 0, 0, 0, -height, 0)
    x, y = transform @ tuple(np.indices(shape)[::-1] + 0.5)
    ground = np.pad(heights(x, y)[1:-1, 1:-1], 1, constant_values=np.nan).astype("float32")
    terrain = route(Dem(ground, Grid(shape, transform, CRS(FLAT_CRS))), NATIVE, silent)
    marks, (rows, columns) = np.zeros(shape, np.int32), shape
    marks[1 : rows // 2, 1:-1], marks[rows // 2 : -1, 1:-1] = 1, 2
    boxes = np.array([[1, rows // 2 - 1, 1, columns - 2], [rows // 2, rows - 2, 1, columns - 2]])
    cells = np.zeros(2, np.int64)
    return Basins(terrain, cells, marks, np.array([1, -1]), cells, boxes, cells)


@pytest.mark.parametrize("cell_m", [3, 10, 30])
@pytest.mark.parametrize("sides", [(10, 10), (8, 11)])
def test_a_plane_has_its_own_slope_and_aspect_on_any_cells(cell_m, sides):
    """It rises 3 in 10 eastward and 4 in 10 northward, so it faces south-southwest."""
    for found in slopes(halves(lambda x, y: 2000 + 0.3 * x + 0.4 * y, *sides), cell_m, 0.3):
        assert found.ratio == pytest.approx(0.5, rel=1e-4)
        assert found.degrees == pytest.approx(math.degrees(math.atan(0.5)), rel=1e-4)
        assert found.steep_share == pytest.approx(1)
        assert found.aspect_degrees == pytest.approx(180 + math.degrees(math.atan2(3, 4)), abs=0.01)


def test_larger_cells_do_not_see_furrows():
    """Furrows 30 m apart and 6 m deep slope 0.3 on two cells of three, and average out in 30 m."""
    ground = halves(lambda x, y: 500 + 0.05 * y + 6 * (x // 10 % 3 == 0))
    fine, coarse = (slopes(ground, cell_m, 0.3)[1] for cell_m in (10, 30))
    assert fine.ratio == pytest.approx((2 * math.hypot(0.3, 0.05) + 0.05) / 3, rel=0.02)
    assert fine.steep_share == pytest.approx(2 / 3, rel=0.02)
    assert (coarse.ratio, coarse.steep_share) == (pytest.approx(0.05, rel=1e-3), 0)


def test_a_whole_basin_takes_in_the_one_above_it():
    ground = halves(lambda x, y: 1000 + np.where(y > -1500, 1.0, 0.1) * (y + 1500))
    upper, whole = slopes(ground, 10, 0.3)
    assert (upper.ratio, whole.ratio) == pytest.approx((1, 0.55), rel=0.01)
    assert whole.degrees == pytest.approx((45 + math.degrees(math.atan(0.1))) / 2, rel=0.01)
    assert whole.steep_share == pytest.approx(0.5, abs=0.01)
    assert shares_above(ground, 1745) == pytest.approx([0.5, 0.25], abs=0.005)


def test_level_ground_faces_nowhere_and_too_little_ground_has_no_slope():
    assert slopes(halves(lambda x, y: 0 * x), 10, 0.3)[1].aspect_degrees is None
    assert slopes(halves(lambda x, y: y, shape=(6, 6)), 30, 0.3) == [None, None]
