"""Rasterizing polygons, against GDAL."""

import numpy as np
import shapely
from affine import Affine
from hypothesis import given
from hypothesis import strategies as st
from rasterio import features

from gis.io.polygons import rasterize


@given(st.integers(0, 10**6))
def test_polygons_are_put_on_a_grid_as_gdal_puts_them(seed):
    random = np.random.default_rng(seed)
    discs = shapely.buffer(
        shapely.points(random.uniform(-20, 120, (8, 2))), random.uniform(3, 50, 8)
    )
    shapes = np.array([*shapely.symmetric_difference(discs[:4], discs[4:]), shapely.Polygon()])
    transform = Affine(3, 0.2, 0, 0.1, -2.5, 100)
    numbered = list(zip(shapes[:4], range(4), strict=True))
    for found, order in zip(rasterize(shapes, (40, 33), transform), (-1, 1), strict=True):
        expected = np.full((40, 33), -1, np.int32)
        features.rasterize(numbered[::order], out=expected, transform=transform)
        assert np.array_equal(found, expected)
