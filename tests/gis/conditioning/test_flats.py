"""Flow across flats and filled depressions."""

import numpy as np
import pytest
from pytest import approx
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from gis.conditioning.fill import filled_surface
from gis.conditioning.level_ground import distances_from_rise
from gis.flow.native_engine import steepest_descent
from gis.flow.terrain import route
from gis.grid import d8
from peakshed.progress import silent
from tests.gis.terrains import NATIVE, rough, small_dem
from tests.support.random_terrain import as_dem, path_from


@pytest.mark.parametrize("seed", range(4))
def test_each_way_off_a_flat_is_as_cheap_as_scipy_finds(seed):
    dem = as_dem(rough((70, 90), seed))
    filled = filled_surface(dem).ravel()
    offsets = d8.offsets(92)
    flats = np.flatnonzero(steepest_descent(filled_surface(dem), 10, 13) == d8.UNDECIDED)
    depths = (filled - dem.elevations_m.ravel())[flats, None]
    steps_m, beside = d8.step_lengths(10, 13), flats[:, None] + offsets
    codes = steepest_descent(filled_surface(dem), 10, 13)
    away = distances_from_rise(codes, dem.elevations_m, steps_m).view(np.float32)[flats, None]
    drowned, bare = (depths + 0.1) * (1 + away / (away + 8)), 0.1 * ((away + 4) / 64) ** 2
    costs = steps_m / np.where(depths > 0, drowned, bare)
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


def test_distances_across_a_lake_are_those_to_its_nearest_shore():
    rows, columns = np.indices((41, 150))
    lake = small_dem(np.where((rows % 40 == 0) | (columns % 149 == 0), 9, 5)).elevations_m
    found = distances_from_rise(steepest_descent(lake, 10, 10), lake, d8.step_lengths(10, 10))
    expected = np.minimum(np.minimum(rows, 40 - rows), np.minimum(columns, 149 - columns)) - 1
    assert found.view(np.float32).reshape(lake.shape)[1:-1, 1:-1] == approx(expected.clip(0))


@pytest.mark.parametrize("degrees", [0, 30, 45, 200])
def test_a_gentle_valley_in_whole_metres_keeps_its_stream(degrees):
    """It falls 0.2 % between sides of 0.8 %, so its terraces are 500 m long."""
    south, east = (np.indices((241, 241)) - 120) * 10.0
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    across, down = east * cos + south * sin, south * cos - east * sin
    exact = np.where(np.hypot(east, south) < 1200, 20 + 0.008 * abs(across) - 0.002 * down, np.nan)
    counts = route(small_dem(exact.round()), NATIVE, silent).counts[1:-1, 1:-1]
    for station in (100, 400, 650, 900):
        above = ~np.isnan(exact) & (down + abs(across) / 4 < station)  # by the fall line
        found = counts[np.hypot(across, down - station) < 30].max()
        assert found == approx(above.sum(), rel=0.15)


@pytest.mark.parametrize("spillway", [5, 6], ids=["open", "behind a dam"])
def test_flow_gathers_along_the_middle_of_a_level_lake(spillway):
    values = np.full((123, 23), 9.0)
    values[1:-1, 1:-1], values[-1, 11] = 5, spillway
    counts = route(small_dem(values), NATIVE, silent).counts[1:-1, 1:-1]
    assert counts[90].argmax() == 11 and counts[90, 11] > 0.8 * 90 * 23
