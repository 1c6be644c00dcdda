"""Basin polygons, against GDAL's."""

import numpy as np
import shapely
from hypothesis import given
from hypothesis import strategies as st
from rasterio import features

from gis.basins.delineate import Basins
from gis.basins.outlines import pixel_outlines
from gis.flow.terrain import Terrain
from tests.gis.terrains import (
    NATIVE,
)
from tests.support.random_terrain import as_dem


@given(st.integers(0, 10**6), st.sampled_from([0.3, 0.6, 0.85]))
def test_outlines_of_any_cells_are_valid_and_are_those_of_gdal(seed, share):
    """Scattered cells make holes, islands in holes, and rings that pinch."""
    random = np.random.default_rng(seed)
    dem, below = as_dem(np.zeros((17, 19))), np.array([2, 2, -1])
    marks = np.pad(random.integers(1, 4, (17, 19)) * (random.random((17, 19)) < share), 1)
    marks[1, 1:4] = 1, 2, 3
    terrain = Terrain(dem, NATIVE, np.empty(0), np.empty(0))
    boxes = np.array([[1, 17, 1, 19]] * 3)
    cells = np.arange(3)
    basins = Basins(terrain, cells, marks.astype("int32"), below, cells, boxes, cells)
    for outline, inside in zip(
        pixel_outlines(basins), (marks == 1, marks == 2, marks > 0), strict=True
    ):
        pieces = [shapely.geometry.shape(s) for s, _ in features.shapes(inside.view("u1"), inside)]
        assert outline.is_valid
        assert outline.equals(shapely.union_all(shapely.make_valid(pieces)))
