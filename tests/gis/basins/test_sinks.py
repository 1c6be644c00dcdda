"""Where kept sinks overflow."""

import numpy as np
from hypothesis import given

from gis.basins.delineate import delineate
from gis.basins.sinks import depression_floors, overflows
from gis.conditioning.fill import filled_surface
from gis.io.dem import Dem
from tests.gis.terrains import random_dem, routed, seeds


@given(seeds)
def test_sinks_overflow_where_filling_would_send_them(seed):
    random = np.random.default_rng(seed)
    dem = random_dem(random, steps=False)
    sinks = depression_floors(dem, random.uniform(0, 3), 0)
    if sinks.size:
        kept, filled = routed(Dem(dem.elevations_m, dem.grid, sinks=sinks)), routed(dem)
        catchments = delineate(kept, sinks)
        levels = filled_surface(dem).ravel()
        last = {}
        for sink, _, spill, onward in overflows(catchments):
            last[sink] = spill if onward < 0 else last[onward]
        assert sorted(last) == sorted(catchments.outlets)
        for sink, spill in last.items():
            assert catchments.parts_at(spill) == -1
            assert spill < 0 or filled.filled_m(np.array([spill]))[0] <= levels[sink]
