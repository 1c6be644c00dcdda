"""A drawn polygon as a basin."""

import numpy as np
import shapely
from hypothesis import given
from pytest import approx

from gis.basins.from_polygon import basin_from_polygon
from tests.gis.terrains import ends_of, random_dem, routed, seeds


@given(seeds)
def test_all_of_a_polygon_drains_to_its_outlet(seed):
    random = np.random.default_rng(seed)
    terrain = routed(random_dem(random))
    polygon = shapely.multipoints(random.uniform(0, 200, (3, 2)) * [1, -1]).buffer(45)
    if own := basin_from_polygon(terrain, polygon, None, 30.0, None):
        basins, [outlet] = own.basins, own.basins.outlets
        reached = ends_of(basins.terrain)[basins.marks.ravel() > 0] == outlet
        assert basins.terrain.counts.flat[outlet] == reached.sum() > 1
        assert basins.longest_path(0)[-1] == outlet
        assert own.area_m2 == approx(polygon.area)
