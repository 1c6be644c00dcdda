"""Diverting the flow across a line to one outlet."""

import numpy as np
from hypothesis import given
from pytest import approx

from gis.basins.delineate import delineate
from gis.flow import native_engine
from gis.outlets.diversions import diverted, intercepted_m2, paths_along
from tests.gis.terrains import (
    assert_drains,
    edited,
    random_dem,
    random_lines,
    routed,
    seeds,
)


@given(seeds)
def test_a_line_outlet_gathers_all_that_reaches_it_and_keeps_the_counts_true(seed):
    random = np.random.default_rng(seed)
    terrain = routed(edited(random, random_dem(random)))
    for line in random_lines(random):
        if paths := paths_along(terrain, line):
            reaching = np.count_nonzero(delineate(terrain, np.concatenate(paths)).marks)
            assert intercepted_m2(terrain, paths) == approx(100 * reaching)
            terrain = diverted(terrain, paths)
            assert terrain.counts.flat[paths[0][-1]] == reaching
    assert_drains(terrain)
    assert np.array_equal(terrain.counts, native_engine.accumulate(terrain.directions))
