"""Flow across flats and filled depressions."""

import numpy as np
import pytest
from pytest import approx
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from gis.conditioning.fill import filled_surface
from gis.flow.native_engine import steepest_descent
from gis.flow.terrain import route
from gis.grid import d8
from peakshed.progress import silent
from tests.gis.terrains import NATIVE, rough
from tests.support.random_terrain import as_dem, path_from


@pytest.mark.parametrize("seed", range(4))
def test_each_way_off_a_flat_is_as_cheap_as_scipy_finds(seed):
    dem = as_dem(rough((70, 90), seed))
    filled = filled_surface(dem).ravel()
    offsets = d8.offsets(92)
    flats = np.flatnonzero(steepest_descent(filled_surface(dem), 10, 13) == d8.UNDECIDED)
    depths = (filled - dem.elevations_m.ravel())[flats, None]
    costs, beside = d8.step_lengths(10, 13) / (depths + 0.1), flats[:, None] + offsets
    level = filled[beside] == filled[flats, None]

    def costs_by(steps):
        ends = beside[steps], flats[np.nonzero(steps)[0]]
        graph = coo_array((costs[steps], ends), (filled.size, filled.size))
        exits = np.setdiff1d(np.arange(filled.size), flats)
        return dijkstra(graph.tocsr(), indices=exits, min_only=True)[flats]

    taken = route(dem, NATIVE, silent).directions.flat[flats][:, None] == np.arange(8)
    assert depths.max() > 1
    assert costs_by(taken & level) == approx(costs_by(level), rel=1e-5)


def test_flow_across_a_filled_pond_keeps_to_the_drowned_channel():
    values = np.full((7, 9), 9.0)
    values[1:6, 1:8] = 4.9
    channel = [(3, 7), (2, 6), (1, 5), (1, 4), (1, 3), (2, 2), (3, 1)]
    values[tuple(np.transpose(channel))] = 1
    values[3, 0] = 5  # the spillway
    terrain = route(as_dem(values), NATIVE, silent)
    path = [(cell // 11 - 1, cell % 11 - 1) for cell in path_from(terrain, 4 * 11 + 8)]
    assert path == [*channel, (3, 0)]
