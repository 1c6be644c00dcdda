"""Properties of conditioning, routing and delineation, on random terrain and on real DEMs."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from affine import Affine
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from rasterio import features
from scipy import ndimage
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra
from skimage.morphology import reconstruction

from gis.basins.characteristics import characterize
from gis.basins.delineate import Basins, delineate
from gis.basins.outlines import on_map, pixel_outlines
from gis.conditioning.fill import filled_surface
from gis.flow.native_engine import steepest_descent
from gis.flow.terrain import Routing, Terrain, route
from gis.grid import d8
from gis.io.dem import DemSource, read_dem
from gis.io.mosaic import Window
from gis.io.polygons import rasterize
from peakshed.progress import silent
from tests.support import write_raster
from tests.support.random_terrain import as_dem, dems, path_from

NATIVE = Routing("native", 3)
REAL_DEMS = {
    "coweeta/dem_degrees.tif": None,
    "coweeta/dem_10m_utm17.tif": None,
    "eno/dem.tif": None,
    "shoal_creek/dem_10m.tif": None,
    "dems/florida_flat_3m.tif": None,
    "dems/kentucky_usft.tif": None,
    "dems/minnesota_1m_depressions.tif": None,
    "dems/texas_3arcsec_int16.tif": None,
    "dems/virginia_degrees_feet_badcrs.tif": "EPSG:4269",
}


def independent_fill(dem):
    drains = np.isnan(dem.surface_m)
    elevations = np.nan_to_num(dem.surface_m, nan=-9999)
    drains.flat[dem.sink_cells] = True
    filled = reconstruction(
        np.where(drains, elevations, elevations.max()), elevations, method="erosion"
    )
    return np.where(elevations == -9999, np.nan, filled)


def assert_engines_agree(dem, threshold):
    one, other = (route(dem, Routing(name, threshold), silent) for name in ("pysheds", "native"))
    assert np.array_equal(one.directions, other.directions)
    assert np.array_equal(one.counts, other.counts)
    assert all(map(np.array_equal, one.links, other.links))
    assert one.counts[one.directions == d8.OUT].sum() == np.isfinite(dem.elevations_m).sum()


def rough(shape, seed):
    """Hills in whole metres, with many ponds and flats."""
    noise = np.random.default_rng(seed).standard_normal(shape)
    return np.round(30 * ndimage.gaussian_filter(noise, 3) + 100).astype("float32")


@st.composite
def dems_with_sinks(draw):
    dem = draw(dems())
    sinks = draw(st.lists(st.integers(0, dem.elevations_m.size - 1), max_size=3))
    return replace(dem, sinks=np.array(sinks, dtype=np.int64))


@given(dems_with_sinks())
def test_the_fill_is_that_of_an_independent_library(dem):
    expected = independent_fill(dem)
    assert np.array_equal(filled_surface(dem), expected, equal_nan=True)
    cells = np.flatnonzero(~np.isnan(expected))[::-1].copy()
    assert np.array_equal(route(dem, NATIVE, silent).filled_m(cells), expected.flat[cells])


@given(dems_with_sinks(), st.integers(1, 6))
def test_the_engines_agree_cell_for_cell(dem, threshold):
    assert_engines_agree(dem, threshold)


@pytest.mark.parametrize("name", REAL_DEMS)
def test_real_dems_fill_exactly_and_route_alike_in_both_engines(data, name):
    dem = read_dem(data / name, crs=REAL_DEMS[name])
    assert np.array_equal(filled_surface(dem), independent_fill(dem), equal_nan=True)
    assert_engines_agree(dem, 200)


def test_water_is_routed_over_the_edited_surface():
    dem = as_dem(rough((30, 30), 1))
    other = as_dem(rough((30, 30), 2))
    edited = route(replace(dem, edited_m=other.elevations_m), NATIVE, silent)
    assert np.array_equal(edited.directions, route(other, NATIVE, silent).directions)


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


@pytest.mark.parametrize(("threads", "rows"), [(1, 1), (4, 1), (3, 7)])
def test_neither_threads_nor_bands_change_the_result(threads, rows, monkeypatch):
    dem = as_dem(rough((150, 170), 5))
    whole = route(dem, NATIVE, silent)
    links = whole.links
    monkeypatch.setenv("PEAKSHED_THREADS", str(threads))
    monkeypatch.setattr(d8, "_BAND_CELLS", 1)
    monkeypatch.setattr(d8, "_BAND_MIN_ROWS", rows)
    split = route(dem, NATIVE, silent)
    assert np.array_equal(split.directions, whole.directions)
    assert np.array_equal(split.counts, whole.counts)
    assert all(map(np.array_equal, split.links, links))


def test_a_window_routes_and_measures_as_the_whole_grid_does(tmp_path):
    """A crater with a marked drain hangs on nothing outside its rim. The cells are in degrees."""
    values = rough((900, 120), 6)
    values[39:101, [29, 91]] = values[[39, 101], 29:92] = 150
    values[40:100, [30, 90]] = values[[40, 100], 30:91] = 140
    values[70, 60] = np.nan
    transform = Affine(0.002, 0, -86, 0, -0.002, 50)
    source = DemSource(write_raster(tmp_path / "dem.tif", values, transform, "EPSG:4326"))
    found = []
    for window in (source.whole, Window(33, 21, 111, 97)):
        dem = source.read(window)
        terrain = route(dem, Routing.of(dem, "native", 1e7), silent)
        crater = Window(42, 32, 101, 91).slices(window)  # one more, for the ring
        cells = np.arange(dem.elevations_m.size).reshape(dem.grid.shape)[crater]
        basins = delineate(terrain, [cells.flat[terrain.counts[crater][1:-1].argmax() + 59]])
        outline = on_map(pixel_outlines(basins)[0], dem.grid)
        area = characterize(basins)[0].area_m2
        found.append((terrain.routing, terrain.directions[crater].tolist(), outline, approx(area)))
    assert found[0] == found[1]


@given(dems(), st.data())
def test_basins_are_what_following_each_raindrop_gives(dem, data):
    terrain = route(dem, NATIVE, silent)
    elevations, offsets = dem.elevations_m.ravel(), d8.offsets(dem.grid.shape[1])
    cells = np.flatnonzero(~np.isnan(elevations)).tolist()
    paths = {cell: path_from(terrain, cell) for cell in cells}
    assert all(np.isnan(elevations[path[-1] + offsets]).any() for path in paths.values())

    def length(path):
        return np.hypot(*np.diff(dem.grid.xy(*dem.grid.pixels(np.array(path))))).sum()

    outlets = data.draw(
        st.lists(st.sampled_from(paths[data.draw(st.sampled_from(cells))]), min_size=1)
    )
    outlets += data.draw(st.lists(st.sampled_from(cells), max_size=5))
    basins = delineate(terrain, outlets)
    measured, outlines = characterize(basins), pixel_outlines(basins)
    for outlet in outlets:
        part = basins.parts_at(outlet)
        above = [path[: path.index(outlet) + 1] for path in paths.values() if outlet in path]
        polygon = on_map(outlines[part], dem.grid)
        assert measured[part].cells == terrain.counts.flat[outlet] == len(above)
        assert polygon.is_valid
        assert polygon.area == approx(130 * len(above)) == measured[part].area_m2
        assert length(basins.longest_path(part)) == approx(max(map(length, above)))
        local = [path for path in above if basins.parts_at(path[0]) == part]
        if len(local) > 1:
            assert length(basins.local_path(part)) == approx(max(map(length, local)))
        assert basins.heads[part] == delineate(terrain, [outlet]).heads[0]
    lowest = [
        found.area_m2 for found, below in zip(measured, basins.below, strict=True) if below < 0
    ]
    assert sum(found.local_area_m2 for found in measured) == approx(sum(lowest))


def test_flow_across_a_filled_pond_keeps_to_the_drowned_channel():
    values = np.full((7, 9), 9.0)
    values[1:6, 1:8] = 4.9
    channel = [(3, 7), (2, 6), (1, 5), (1, 4), (1, 3), (2, 2), (3, 1)]
    values[tuple(np.transpose(channel))] = 1
    values[3, 0] = 5  # the spillway
    terrain = route(as_dem(values), NATIVE, silent)
    path = [(cell // 11 - 1, cell % 11 - 1) for cell in path_from(terrain, 4 * 11 + 8)]
    assert path == [*channel, (3, 0)]


@given(st.integers(0, 10**6), st.sampled_from([0.3, 0.6, 0.85]))
def test_outlines_of_any_cells_are_valid_and_are_those_of_gdal(seed, share):
    """Scattered cells make holes, islands in holes, and rings that pinch."""
    random = np.random.default_rng(seed)
    dem, below = as_dem(np.zeros((17, 19))), np.array([2, 2, -1])
    marks = np.pad(random.integers(1, 4, (17, 19)) * (random.random((17, 19)) < share), 1)
    marks[1, 1:4] = 1, 2, 3
    terrain = Terrain(dem, NATIVE, np.empty(0), np.empty(0))
    boxes = np.array([[1, 17, 1, 19]] * 3)
    basins = Basins(terrain, np.arange(3), marks.astype("int32"), below, np.arange(3), boxes)
    for outline, inside in zip(
        pixel_outlines(basins), (marks == 1, marks == 2, marks > 0), strict=True
    ):
        pieces = [shapely.geometry.shape(s) for s, _ in features.shapes(inside.view("u1"), inside)]
        assert outline.is_valid
        assert outline.equals(shapely.union_all(shapely.make_valid(pieces)))


@given(dems(), st.data())
def test_the_streams_of_basins_are_every_stream_step_within_them(dem, data):
    terrain = route(dem, NATIVE, silent)
    cells = np.flatnonzero(terrain.counts).tolist()
    basins = delineate(terrain, data.draw(st.lists(st.sampled_from(cells), min_size=1)))
    expected = []
    for cell in np.flatnonzero(terrain.counts >= 3):
        step = np.array(path_from(terrain, cell)[:2])
        if step.size == 2 and (part := basins.parts_at(step[1])) >= 0:
            expected.append((part, *np.transpose(dem.grid.xy(*dem.grid.pixels(step))).flat))
    lines, _, parts = basins.streams_with_parts()
    steps = [
        (part, *start, *end)
        for line, part in zip(lines, parts, strict=True)
        for start, end in zip(line.coords, line.coords[1:], strict=False)
    ]
    assert sorted(steps) == sorted(expected)


@given(st.integers(0, 10**6))
def test_polygons_are_put_on_a_grid_as_gdal_puts_them(seed):
    random = np.random.default_rng(seed)
    discs = shapely.buffer(
        shapely.points(random.uniform(-20, 120, (8, 2))), random.uniform(3, 50, 8)
    )
    shapes = np.array([*shapely.symmetric_difference(discs[:4], discs[4:]), shapely.Polygon()])
    transform = Affine(3, 0.2, 0, 0.1, -2.5, 100)
    expected = np.full((40, 33), np.nan)
    features.rasterize(zip(shapes[:4], range(4), strict=True), out=expected, transform=transform)
    found = rasterize(shapes, np.arange(5), (40, 33), transform)
    assert np.array_equal(found, expected, equal_nan=True)
