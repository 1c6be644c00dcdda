"""Least-cost breaching."""

import numpy as np
from hypothesis import given

from gis.conditioning import breach
from gis.conditioning.fill import filled_surface
from gis.io.dem import Dem
from tests.gis.terrains import GRID, NONE, random_dem, seeds


@given(seeds)
def test_breaching_without_a_limit_leaves_nothing_to_fill_and_raises_nothing(seed):
    dem = random_dem(np.random.default_rng(seed))
    surface = dem.elevations_m.copy()
    pits, depths = breach.ponded_pits(dem)
    breach.breach(Dem(surface, dem.grid), pits, 4 * depths, np.inf, NONE)
    assert not (surface > dem.elevations_m).any()
    assert np.array_equal(filled_surface(Dem(surface, dem.grid)), surface, equal_nan=True)


def test_a_breach_goes_through_the_least_ground_and_not_over_the_lowest():
    row = np.pad(np.float32([[0, 2, 2, 2, 2, 1, 4, 0]]), 1, constant_values=99)
    surface = np.pad(row, 1, constant_values=np.nan)
    dem = Dem(surface, GRID.window(0, 0, surface.shape))
    breach.breach(dem, np.array([31]), np.array([9.0]), 100.0, NONE)
    assert surface[2, 2:-2].tolist() == [0, 2, 2, 2, 2, 1, 1, 0]
