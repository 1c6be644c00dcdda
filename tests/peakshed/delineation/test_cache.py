"""The cache of routed terrain, the terrain that a resident process keeps, and limits on memory."""

import errno
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from affine import Affine

import peakshed
from gis.flow import cache
from gis.flow.cache import TerrainCache
from gis.flow.terrain import Routing, route
from gis.io.dem import DemSource
from peakshed.delineation import terrain as study_terrain
from peakshed.model.cache import Cache
from peakshed.pipeline import execute
from peakshed.progress import silent
from tests.support import BOOK_OUTLET, BOOK_TRANSFORM, FLAT_CRS, coarse_book, write_raster
from tests.support.random_terrain import as_dem

DEM = as_dem(np.arange(400).reshape(20, 20) % 7)
NATIVE = Routing("native", 3)


def routes(folder, dem=DEM, routing=NATIVE, inputs="a"):
    """Whether a new process would have to route this DEM. Either way the result must be right."""
    made, expected = [], route(dem, routing, silent)
    terrain = TerrainCache(folder).routed(
        inputs, dem.grid, routing, lambda: made.append(1) or expected
    )
    assert np.array_equal(terrain.counts, expected.counts)
    assert np.array_equal(terrain.directions, expected.directions)
    assert np.array_equal(terrain.dem.elevations_m, dem.elevations_m, equal_nan=True)
    assert np.array_equal(terrain.dem.surface_m, dem.surface_m, equal_nan=True)
    assert np.array_equal(terrain.dem.sink_cells, dem.sink_cells)
    assert (terrain.dem.z_units, terrain.dem.notices) == (dem.z_units, dem.notices)
    return bool(made)


@pytest.fixture
def reads(monkeypatch, tmp_path):
    """The readings of a DEM, with an empty cache."""
    monkeypatch.setenv("PEAKSHED_CACHE_DIR", str(tmp_path / "cache"))
    found, read = [], DemSource.read
    monkeypatch.setattr(DemSource, "read", lambda *asked: found.append(asked) or read(*asked))
    return found


def test_a_study_finds_it_by_the_content_of_the_dem_and_its_settings(tmp_path, reads):
    path = write_raster(tmp_path / "dem.tif", coarse_book(), BOOK_TRANSFORM)

    def is_read(dem=path, **more):
        reads.clear()
        results = peakshed.delineate(dem, BOOK_OUTLET, engine="native", **more)
        assert "z_units" in more or "metres are assumed" in " ".join(results.notices)
        return bool(reads)

    assert [is_read(), is_read(), is_read(cache=False)] == [True, False, True]
    (tmp_path / "copy").mkdir()
    assert not is_read(shutil.copy(path, tmp_path / "copy"))
    for more in ({"z_units": "m"}, {"z_units": "ft"}, {"depressions": "breach"}):
        assert [is_read(**more), is_read(**more)] == [True, False]
    before = path.stat()
    write_raster(path, coarse_book() + 1, BOOK_TRANSFORM)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert is_read()


def test_a_dem_that_changes_during_a_run_is_not_kept_under_its_old_hash(tmp_path, reads):
    path = write_raster(tmp_path / "dem.tif", coarse_book(), BOOK_TRANSFORM)

    def overwrite(fraction, message):
        if message == "Reading the DEM":
            write_raster(path, coarse_book() + 1, BOOK_TRANSFORM, nodata=-9999)

    with pytest.raises(peakshed.InputError, match=r"dem\.tif: changed while it was read"):
        peakshed.delineate(path, BOOK_OUTLET, progress=overwrite)
    assert not list(tmp_path.glob("cache/terrain-*"))


def test_edits_sinks_and_notices_come_back(tmp_path):
    surface = DEM.elevations_m.copy()
    surface[4, 2:9] = -3
    dem = replace(
        DEM,
        z_units="ft",
        notices=(("no_crs", {"file": "é"}),),
        edited_m=surface,
        sinks=np.array([100]),
    )
    assert [routes(tmp_path, dem) for _ in range(2)] == [True, False]


@pytest.mark.parametrize("at", [0, 32, 64, 71, 300, 3000, 4200, -1])
@pytest.mark.parametrize("damage", ["cut", "flip"])
def test_a_damaged_entry_is_made_again(damage, at, tmp_path):
    routes(tmp_path)
    [file] = tmp_path.iterdir()
    content = bytearray(file.read_bytes())
    content[at] ^= 0x81
    file.write_bytes(content[:at] if damage == "cut" else content)
    assert [routes(tmp_path) for _ in range(2)] == [True, False]


def test_an_entry_under_the_name_of_another_is_not_believed(tmp_path):
    other = as_dem(np.arange(400).reshape(20, 20) % 9)
    routes(tmp_path / "a"), routes(tmp_path / "b", other, inputs="b")
    [one], [two] = (tmp_path / "a").iterdir(), (tmp_path / "b").iterdir()
    one.replace(two)
    assert routes(tmp_path / "b", other, inputs="b")


def test_runs_at_once_that_evict_each_other_are_all_right(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "MAX_BYTES", 6000)  # room for one
    dems = [as_dem(np.arange(400).reshape(20, 20) % n) for n in (5, 6, 7)]
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda n: routes(tmp_path, dems[n % 3], inputs=str(n % 3)), range(60)))
    routes(tmp_path, routing=Routing("native", 4))
    assert len(list(tmp_path.iterdir())) == 1


def test_the_last_of_the_disk_is_left_for_the_results(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "_SPARE_BYTES", shutil.disk_usage(tmp_path).total)
    assert [routes(tmp_path) for _ in range(2)] == [True, True]


def test_a_full_disk_leaves_nothing_behind(tmp_path, monkeypatch):
    def full(*arguments):  # it is called once the draft is open
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(cache, "_digest", full)
    assert routes(tmp_path)
    assert not list(tmp_path.iterdir())


def test_what_a_killed_run_left_is_cleared_but_not_what_another_is_writing(write, tmp_path):
    old, new, foreign = write("draft-old", ""), write("draft-new", ""), write("notes.txt", "")
    for file in (old, foreign):
        os.utime(file, (0, 0))
    routes(tmp_path)
    assert [file.exists() for file in (old, new, foreign)] == [False, True, True]


def test_a_folder_that_cannot_be_made_only_costs_time(write):
    assert routes(write("file", "") / "cache")


def test_a_resident_process_reads_a_dem_again_only_once_it_has_changed(tmp_path, reads):
    path = write_raster(tmp_path / "dem.tif", coarse_book(), BOOK_TRANSFORM)
    resident = Cache(resident=True)

    def reads_after(**more):
        settings = {"dem": path, "outlets": BOOK_OUTLET, "engine": "native", **more}
        execute("delineate", settings, cache=resident)
        shutil.rmtree(tmp_path / "cache", ignore_errors=True)
        return len(reads)

    assert [reads_after(), reads_after()] == [1, 1]
    write_raster(path, coarse_book() + 1, BOOK_TRANSFORM)
    assert [reads_after(), reads_after(), reads_after(z_units="ft")] == [2, 2, 3]


class TestLimits:
    def test_past_free_memory_nothing_is_read(self, tmp_path, monkeypatch):
        monkeypatch.setattr(study_terrain, "free_bytes", lambda: 1000)
        monkeypatch.delattr(DemSource, "read")
        path = write_raster(tmp_path / "dem.tif", coarse_book(), BOOK_TRANSFORM)
        with pytest.raises(peakshed.InputError, match=r"dem\.tif: 2,870 cells .* is free\. Clip"):
            execute("streams", {"dem": path})

    def test_past_the_limit_of_cells_nothing_is_read(self, write):
        place = ",".join(map(str, Affine.scale(1, -1).to_gdal()))
        path = write(
            "state.vrt",
            f'<VRTDataset rasterXSize="50000" rasterYSize="50000"><SRS>{FLAT_CRS}</SRS>'
            f'<GeoTransform>{place}</GeoTransform><VRTRasterBand dataType="Float32" band="1"/>'
            "</VRTDataset>",
        )
        with pytest.raises(peakshed.InputError, match=r"2,500,000,000 cells .* over the limit"):
            execute("streams", {"dem": path})
