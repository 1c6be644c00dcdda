"""What is measured for many basins at once, against plain geometry one at a time."""

import numpy as np
import pytest
import shapely
from pytest import approx

from gis.basins.delineate import delineate, streams_near
from gis.basins.flow_path import FlowPath
from gis.basins.outlines import perimeters_m, pixel_outlines
from tests.gis.terrains import small_terrain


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
