"""What must hold of any routed terrain, however it is edited or divided."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from affine import Affine
from hypothesis import given
from pytest import approx

from gis.basins.characteristics import characterize
from gis.basins.delineate import delineate
from gis.basins.outlines import on_map, pixel_outlines
from gis.flow.terrain import Routing, load_kernels, route
from gis.grid import d8
from gis.io.dem import DemSource
from gis.io.mosaic import Window
from peakshed.progress import silent
from tests.gis.terrains import (
    NATIVE,
    assert_drains,
    edited,
    random_dem,
    rough,
    routed,
    seeds,
)
from tests.support import write_raster
from tests.support.random_terrain import as_dem


@given(seeds)
def test_every_cell_drains_to_an_edge_or_a_kept_sink_with_no_loop(seed):
    random = np.random.default_rng(seed)
    terrain = routed(edited(random, random_dem(random)))
    assert_drains(terrain)
    assert (terrain.directions.flat[terrain.dem.sink_cells] == d8.OUT).all()


def test_water_is_routed_over_the_edited_surface():
    dem = as_dem(rough((30, 30), 1))
    other = as_dem(rough((30, 30), 2))
    edited = route(replace(dem, edited_m=other.elevations_m), NATIVE, silent)
    assert np.array_equal(edited.directions, route(other, NATIVE, silent).directions)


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
    """A crater with a marked drain depends on nothing outside its rim. The cells are in degrees."""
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


def test_routing_holds_only_two_grids_of_four_bytes_and_the_directions(monkeypatch):
    monkeypatch.setenv("PEAKSHED_THREADS", "2")
    rows, columns = np.indices((2000, 2000), np.float32)
    dem = as_dem(np.sin(rows / 40) * np.cos(columns / 30) * 20 + rows / 10)
    load_kernels(dem.grid)
    tracemalloc.start()
    try:
        route(dem, NATIVE, silent)
        assert tracemalloc.get_traced_memory()[1] < 9.7 * dem.elevations_m.size
    finally:
        tracemalloc.stop()


def test_a_tiled_file_that_is_read_in_pieces_gives_every_cell(tmp_path):
    values = np.arange(300 * 4500, dtype=np.float32).reshape(300, 4500) / 1000 + 100
    source = DemSource(write_raster(tmp_path / "wide.tif", values, Affine.scale(5, -5), tiled=True))
    assert np.array_equal(source.read().elevations_m[1:-1, 1:-1], values)
    assert np.array_equal(source.ground_m(Window(250, 2040, 260, 4100)), values[250:260, 2040:4100])
