"""What must hold on any terrain, however it is edited."""

import numpy as np
import shapely
from affine import Affine
from hypothesis import given
from hypothesis import strategies as st
from pyproj import CRS
from pytest import approx

from gis.basins import outlines
from gis.basins.characteristics import characterize
from gis.basins.delineate import delineate
from gis.basins.from_polygon import enclose
from gis.basins.sinks import depression_floors, overflows
from gis.conditioning import breach, burn
from gis.conditioning.fill import filled_surface
from gis.flow import native_engine
from gis.flow.terrain import Routing, route
from gis.grid import d8
from gis.grid.geodesy import Grid
from gis.io.dem import Dem
from gis.outlets.diversions import diverted, gathered_m2, ways_along
from peakshed.progress import silent
from tests.support import FLAT_CRS

GRID = Grid((40, 40), Affine(10, 0, 0, 0, -10, 0), CRS(FLAT_CRS))
NONE = np.empty(0, np.int64)
seeds = st.integers(0, 2**32)


def random_dem(random, steps=True):
    """Noise on a tilt, with holes, and often in whole metres so that it has flats."""
    shape = random.integers(4, 30, 2)
    elevations = random.normal(0, 2, shape) + np.indices(shape)[0] * random.uniform(0, 1)
    elevations = elevations.round() if steps and random.random() < 0.5 else elevations
    elevations[random.random(shape) < random.choice([0, 0.02, 0.2])] = np.nan
    elevations[0, 0] = 0
    ringed = np.pad(elevations.astype("float32"), 1, constant_values=np.nan)
    return Dem(ringed, GRID.window(0, 0, ringed.shape))


def random_lines(random, most=3):
    ends = random.uniform(-30, 330, (random.integers(0, most + 1), 3, 2)) * [1, -1]
    return list(shapely.linestrings(ends))


def some_cells(random, dem, most):
    return np.unique(
        random.choice(np.flatnonzero(~np.isnan(dem.elevations_m)), random.integers(most))
    )


def edited(random, dem):
    surface, grid = dem.elevations_m.copy(), dem.grid
    burn.burn_streams(surface, grid, random_lines(random), 2.0)
    walls = burn.raise_walls(surface, grid, random_lines(random), 9.0)
    burn.cut_culverts(surface, grid, random_lines(random))
    floors = depression_floors(Dem(surface, grid), random.uniform(0, 6), 0)
    sinks = np.union1d(floors, some_cells(random, dem, 3))
    dem = Dem(dem.elevations_m, grid, edited_m=surface, sinks=sinks)
    if random.random() < 0.5:
        breach.breach(dem, *breach.ponded_pits(dem), 40.0, walls)
    return dem


def routed(dem):
    return route(dem, Routing("native", 5), silent)


def ends_of(terrain):
    """Where each cell's water ends. Doubling the steps would never settle on a loop."""
    codes = terrain.directions.ravel()
    steps = np.append(d8.offsets(terrain.directions.shape[1]), 0)
    ends = np.arange(codes.size) + steps[np.minimum(codes, d8.OUT)]
    for _ in range(11):
        ends = ends[ends]
    return ends


def assert_drains(terrain):
    dem, has_data = terrain.dem, ~np.isnan(terrain.dem.elevations_m.ravel())
    assert np.array_equal(has_data, ~np.isnan(dem.surface_m.ravel()))
    ends = np.unique(ends_of(terrain)[has_data])
    assert (terrain.directions.flat[ends] == d8.OUT).all()
    at_edge = ~has_data[ends[:, None] + d8.offsets(dem.grid.shape[1])].all(axis=1)
    assert (at_edge | np.isin(ends, dem.sink_cells)).all()
    assert terrain.counts.flat[ends].sum() == has_data.sum()


@given(seeds)
def test_every_cell_drains_to_an_edge_or_a_kept_sink_with_no_loop(seed):
    random = np.random.default_rng(seed)
    terrain = routed(edited(random, random_dem(random)))
    assert_drains(terrain)
    assert (terrain.directions.flat[terrain.dem.sink_cells] == d8.OUT).all()


@given(seeds)
def test_local_areas_sum_to_the_whole_and_polygons_have_the_accumulated_area(seed):
    random = np.random.default_rng(seed)
    terrain = routed(edited(random, random_dem(random)))
    for line in random_lines(random):
        terrain = diverted(terrain, ways_along(terrain, line))
    ends = np.flatnonzero(terrain.directions == d8.OUT)
    basins = delineate(terrain, [*ends, *some_cells(random, terrain.dem, 20)])
    found, accumulated = characterize(basins), 100.0 * terrain.counts.flat[basins.outlets]
    local = [item.local_area_m2 for item in found]
    assert sum(local) == approx(100 * np.isfinite(terrain.dem.elevations_m).sum())
    assert basins.gather(local, float.__add__) == approx(accumulated)
    polygons = [
        outlines.on_map(shape, terrain.dem.grid) for shape in outlines.pixel_outlines(basins)
    ]
    assert shapely.area(polygons) == approx(accumulated)
    assert shapely.is_valid(polygons).all()


@given(seeds)
def test_a_line_outlet_gathers_all_that_reaches_it_and_keeps_the_counts_true(seed):
    random = np.random.default_rng(seed)
    terrain = routed(edited(random, random_dem(random)))
    for line in random_lines(random):
        if ways := ways_along(terrain, line):
            reaching = np.count_nonzero(delineate(terrain, np.concatenate(ways)).marks)
            assert gathered_m2(terrain, ways) == approx(100 * reaching)
            terrain = diverted(terrain, ways)
            assert terrain.counts.flat[ways[0][-1]] == reaching
    assert_drains(terrain)
    assert np.array_equal(terrain.counts, native_engine.accumulate(terrain.directions))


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


@given(seeds)
def test_all_of_a_polygon_drains_to_its_outlet(seed):
    random = np.random.default_rng(seed)
    terrain = routed(random_dem(random))
    polygon = shapely.multipoints(random.uniform(0, 200, (3, 2)) * [1, -1]).buffer(45)
    if own := enclose(terrain, polygon, None, 30.0, None):
        basins, [outlet] = own.basins, own.basins.outlets
        reached = ends_of(basins.terrain)[basins.marks.ravel() > 0] == outlet
        assert basins.terrain.counts.flat[outlet] == reached.sum() > 1
        assert basins.longest_path(0)[-1] == outlet
        assert own.area_m2 == approx(polygon.area)
