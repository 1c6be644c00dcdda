"""pysheds and the native engine route alike."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gis.conditioning.fill import filled_surface
from gis.flow.terrain import Routing, route
from gis.grid import d8
from gis.io.dem import DemSource
from peakshed.progress import silent
from tests.gis.terrains import REAL_DEMS, dems_with_sinks, independent_fill


def assert_engines_agree(dem, threshold):
    one, other = (route(dem, Routing(name, threshold), silent) for name in ("pysheds", "native"))
    assert np.array_equal(one.directions, other.directions)
    assert np.array_equal(one.counts, other.counts)
    assert all(map(np.array_equal, one.links, other.links))
    assert one.counts[one.directions == d8.OUT].sum() == np.isfinite(dem.elevations_m).sum()


@given(dems_with_sinks(), st.integers(1, 6))
def test_the_engines_agree_cell_for_cell(dem, threshold):
    assert_engines_agree(dem, threshold)


@pytest.mark.parametrize("name", REAL_DEMS)
def test_real_dems_fill_exactly_and_route_alike_in_both_engines(data, name):
    dem = DemSource(data / name, crs=REAL_DEMS[name]).read()
    assert np.array_equal(filled_surface(dem), independent_fill(dem), equal_nan=True)
    assert_engines_agree(dem, 200)
