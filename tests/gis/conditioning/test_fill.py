"""Filling, against scikit-image."""

import numpy as np
from hypothesis import given

from gis.conditioning.fill import filled_surface
from gis.flow.terrain import route
from peakshed.progress import silent
from tests.gis.terrains import NATIVE, dems_with_sinks, independent_fill


@given(dems_with_sinks())
def test_the_fill_is_that_of_an_independent_library(dem):
    expected = independent_fill(dem)
    assert np.array_equal(filled_surface(dem), expected, equal_nan=True)
    cells = np.flatnonzero(~np.isnan(expected))[::-1].copy()
    assert np.array_equal(route(dem, NATIVE, silent).filled_m(cells), expected.flat[cells])
