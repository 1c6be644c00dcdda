"""What is measured for many basins at once, against plain geometry one at a time."""

import numpy as np
import pytest
import shapely
from pytest import approx

from gis.basins.channel_breaks import split_channels
from gis.basins.delineate import delineate, streams_near
from gis.basins.flow_path import FlowPath
from gis.basins.outlines import perimeters_m, pixel_outlines
from gis.outlets.embankments import _filled_m
from tests.gis.terrains import independent_fill, small_terrain


@pytest.fixture(scope="module")
def basins():
    random = np.random.default_rng(4)
    terrain = small_terrain(random.random((70, 60)) * 3 + np.arange(70)[:, None])
    return delineate(terrain, random.choice(np.flatnonzero(terrain.counts > 3), 400).tolist())


def test_paths_measured_together_are_those_measured_alone(basins):
    grid, chains = basins.terrain.dem.grid, list(map(basins.longest_path, range(basins.below.size)))
    for cells, path in zip(chains, FlowPath.along_each(basins.terrain, chains), strict=True):
        assert path.distances_m.tolist() == [0, *grid.steps_m(*grid.pixels(cells)).cumsum()]
        assert path.elevations_m.tolist() == basins.terrain.dem.elevations_m.flat[cells].tolist()


def test_the_nearest_point_of_a_path_is_the_one_that_shapely_finds(basins):
    path = FlowPath.along(basins.terrain, basins.longest_path(basins.below.size - 1))
    line = shapely.linestrings(*path.grid.pixels(path.cells))
    for point in np.random.default_rng(5).uniform(1, 60, (50, 2)).tolist():
        share = 1 - line.project(shapely.Point(point), normalized=True)
        assert path.length_to_m(*point) == approx(share * path.length_m, rel=5e-3, abs=0.01)


def test_perimeters_measured_together_are_those_measured_alone(basins):
    grid, shapes = basins.terrain.dem.grid, pixel_outlines(basins)
    assert perimeters_m(shapes, grid) == [perimeters_m([shape], grid)[0] for shape in shapes]


def test_the_members_of_a_basin_hold_all_that_drains_to_it(basins):
    for part, cell in enumerate(basins.outlets):
        assert basins.members(part)[basins.marks].sum() == basins.terrain.counts.flat[cell]


@pytest.mark.parametrize("least", [1, 30])
def test_every_stream_cell_near_the_basins_is_listed(basins, least):
    everywhere = np.flatnonzero(basins.terrain.counts >= least)
    assert streams_near(basins, 1000, least).tolist() == everywhere.tolist()


@pytest.fixture(scope="module")
def paths(basins):
    chains = list(map(basins.longest_path, range(basins.below.size)))
    return FlowPath.along_each(basins.terrain, chains)


def test_channels_split_together_are_those_split_alone_and_have_their_length_and_drop(paths):
    starts = [path.length_m * (0.13, 0.5, 1.0)[at % 3] for at, path in enumerate(paths)]
    channels = split_channels(paths, starts, 0.001, 0.14)
    assert max(map(len, channels)) > 1
    for path, start, parts in zip(paths, starts, channels, strict=True):
        assert [parts] == split_channels([path], [start], 0.001, 0.14)
        top = np.interp(start, path.distances_m, path.elevations_m)
        assert sum(p.end_m - p.start_m for p in parts) == approx(path.length_m - start)
        drop = sum(p.slope * (p.end_m - p.start_m) for p in parts)
        assert drop == approx(top - path.elevations_m[-1])


def test_a_mean_along_a_path_is_that_of_the_nearest_cell_to_each_point_of_it(paths):
    path, random = paths[-1], np.random.default_rng(6)
    values = np.where(random.random(path.cells.size) < 0.2, np.nan, random.random(path.cells.size))
    for start, end in np.sort(random.uniform(0, path.length_m, (10, 2))).tolist():
        nearest = np.abs(np.linspace(start, end, 4000)[:, None] - path.distances_m).argmin(axis=1)
        mean = path.mean(values[: path.cells_to(end)], start, end)
        assert mean == path.mean(values, start, end) == approx(np.nanmean(values[nearest]), 0.01)
    assert path.mean(values * np.nan, 0, path.length_m) is None


@pytest.mark.parametrize("listed", ["streams", "some", "shuffled"])
def test_levels_carried_up_a_list_of_cells_are_those_of_the_filled_dem(basins, listed):
    terrain, random = basins.terrain, np.random.default_rng(7)
    cells = np.flatnonzero(terrain.counts >= (3 if listed == "streams" else 1))
    if listed != "streams":
        cells = random.choice(cells, 2000, replace=False)
    cells = np.sort(cells) if listed == "some" else cells
    filled = independent_fill(terrain.dem).flat[cells]
    assert (filled > terrain.dem.surface_m.flat[cells]).any()
    assert _filled_m(terrain, cells).tolist() == filled.tolist()


def test_a_basin_with_more_branches_than_the_stack_first_holds_is_marked_whole():
    across = np.abs(np.arange(7) - 3)
    terrain = small_terrain(np.arange(6000)[:, None] * 0.01 + across)
    lowest = int(terrain.counts.argmax())
    assert delineate(terrain, [lowest]).marks.sum() == terrain.counts.max() > 40_000
