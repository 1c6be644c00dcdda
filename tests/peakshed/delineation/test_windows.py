"""A study by windows, here or on Dask, against the same study on the whole grid."""

import re
import subprocess
import sys
from functools import partial

import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from affine import Affine
from pandas.testing import assert_frame_equal
from pytest import approx
from scipy import ndimage

import peakshed
from peakshed.delineation.tiling import plan, windows
from tests.support import FLAT_CRS, SAMPLE, cli, write_raster

SIDE, CELL = 1100, 25.0
PLAIN = {"report": False, "engine": "native", "stream_area": "30ac"}


@pytest.fixture(scope="module")
def relief(tmp_path_factory):
    """The sample's hills, resampled and roughened, so that they hold pits, ponds and flats."""
    with rasterio.open(SAMPLE / "dem.tif") as source:
        hills = source.read(1, out_dtype="float32")[:344, :344]
    noise = np.random.default_rng(3).standard_normal((SIDE, SIDE))
    elevations = (ndimage.zoom(hills, SIDE / 344) + ndimage.gaussian_filter(noise, 1)).round(2)
    path = tmp_path_factory.mktemp("relief") / "dem.tif"
    return write_raster(
        path, elevations.astype("float32"), Affine(CELL, 0, 0, 0, -CELL, SIDE * CELL)
    )


@pytest.fixture(scope="module")
def outlets(relief):
    streams = peakshed.streams(relief, engine="native", stream_area="30ac").streams
    links = streams[streams.area_ac < 2500].sample(500, random_state=1)
    points = links.interpolate(0.5, normalized=True)
    return pd.DataFrame({"id": range(500), "x": points.x.to_numpy(), "y": points.y.to_numpy()})


@pytest.fixture
def small_windows(monkeypatch):
    """Windows shrunk with the DEM, or the first of them would hold all of it."""
    monkeypatch.setattr(windows, "GROUP_SIDE", 256)
    monkeypatch.setattr(windows, "_LEAST_MARGIN", 16)
    monkeypatch.setattr(windows, "_LATTICE", 16)
    monkeypatch.setattr(windows, "DOUBT_CELLS", 150_000)


def flagged(results):
    return results.basins.warnings.str.contains("window of the DEM|than was read")


def assert_alike(one, other):
    assert shapely.equals(one.geometry.to_numpy(), other.geometry.to_numpy()).all()
    assert_frame_equal(*(pd.DataFrame(f.drop(columns="geometry")) for f in (one, other)), rtol=1e-9)


def test_windows_give_the_whole_grids_basins_or_say_so(relief, outlets, small_windows):
    whole, parts = (
        peakshed.delineate(relief, outlets, windows=way, **PLAIN) for way in ("never", "always")
    )
    sure = ~flagged(parts)
    assert sure.mean() > 0.9
    assert whole.basins.downstream_id.notna().sum() > 100
    assert_alike(whole.basins[sure], parts.basins[sure])
    assert parts.streams.length.sum() == approx(whole.streams.length.sum(), rel=0.02)


def test_two_groups_at_once_give_what_one_at_a_time_does(
    relief, outlets, small_windows, monkeypatch
):
    found = []
    for threads in "12":
        monkeypatch.setenv("PEAKSHED_THREADS", threads)
        settings = {"windows": "always", "basin_memory_gb": 0.01, "cache": False}
        found.append(peakshed.delineate(relief, outlets[:25], **settings, **PLAIN).basins)
    assert_alike(*found)


def valley(path, embankment_m=0.0, cross_slope=0.5):
    """Two valleys run south. If a dam closes the western one, it spills east through a gap."""
    rows, columns = np.indices((1500, 121))
    elevations = 100 - 0.0002 * rows + cross_slope * np.abs(np.abs(columns - 60) - 20)
    elevations += 5 * (np.abs(columns - 60) >= 58) + 5 * (rows < 2)
    if embankment_m:
        elevations[1400, :61] += embankment_m
        elevations[50, 41:80] = np.minimum(elevations[50, 41:80], 100.5)
    return write_raster(path, elevations.astype("float32"), Affine(10, 0, 0, 0, -10, 15_000))


@pytest.mark.parametrize("is_planned", [True, False])
def test_a_thin_dam_far_outside_the_window_is_found(tmp_path, monkeypatch, is_planned):
    """It is one cell thick, so the coarse copy misses it."""
    if not is_planned:
        monkeypatch.setattr(plan, "copy_around", lambda *_: None)
    dem = valley(tmp_path / "dem.tif", embankment_m=4)
    outlet = pd.DataFrame({"id": ["east"], "x": [805], "y": [13_995]})
    whole, part = (peakshed.delineate(dem, outlet, windows=w, **PLAIN) for w in ("never", "always"))
    assert whole.basins.area_ac[0] * 4046.856 > 10 * 1010 * 605
    assert_alike(whole.basins, part.basins)


def test_a_basin_that_a_dam_outside_the_window_would_change_is_flagged(tmp_path, monkeypatch):
    monkeypatch.setattr(windows, "DOUBT_CELLS", 0)
    monkeypatch.setattr(windows, "_DOUBT_BOXES", 0)
    dem = valley(tmp_path / "dem.tif", embankment_m=4)
    outlet = pd.DataFrame({"id": ["east"], "x": [805], "y": [13_995]})
    whole, part = (peakshed.delineate(dem, outlet, windows=w, **PLAIN) for w in ("never", "always"))
    assert whole.basins.area_ac[0] > 10 * part.basins.area_ac[0]
    assert flagged(part).all()


def test_a_gentle_valley_with_no_dam_is_settled_in_one_window(tmp_path, monkeypatch):
    read, terrain_of = [], windows.terrain_of
    monkeypatch.setattr(windows, "terrain_of", lambda *a: read.append(a[1]) or terrain_of(*a))
    outlet = pd.DataFrame({"id": ["east"], "x": [805], "y": [13_995]})
    found = peakshed.delineate(valley(tmp_path / "dem.tif"), outlet, windows="always", **PLAIN)
    assert not flagged(found).any()
    assert len(set(read)) == 1 and read[0].bottom < 500


def test_a_wall_outside_the_window_holds_water_back_too(tmp_path):
    dem = valley(tmp_path / "dem.tif", embankment_m=1e-6)
    wall = geopandas.GeoDataFrame(
        geometry=[shapely.LineString([(0, 995), (605, 995)])], crs=FLAT_CRS
    )
    outlet = pd.DataFrame({"id": ["east"], "x": [805], "y": [13_995]})
    run = partial(peakshed.delineate, dem, outlet, walls=wall, **PLAIN)
    whole, part = run(windows="never"), run(windows="always")
    assert whole.basins.area_ac[0] * 4046.856 > 10 * 1010 * 605
    assert_alike(whole.basins, part.basins)


def test_a_basin_larger_than_memory_fails_and_the_small_one_stands(tmp_path, monkeypatch):
    monkeypatch.setattr(windows, "room_cells", lambda *_: 121 * 1100)
    monkeypatch.setattr(windows, "GROUP_SIDE", 512)
    dem = valley(tmp_path / "dem.tif")
    outlets = pd.DataFrame({"id": ["small", "large"], "x": 805, "y": [13_995, 105]})
    found = peakshed.delineate(dem, outlets, windows="always", coarser_cells="never", **PLAIN)
    assert found.failed == ["large"]
    assert "cannot be made whole" in found.basins.warnings[1]
    assert np.isnan(found.basins.area_ac[1])
    assert found.basins.area_ac[0] * 4046.856 == approx(1010 * 605, rel=0.02)


def test_only_the_tiles_under_the_basin_are_read(tmp_path):
    with rasterio.open(valley(tmp_path / "dem.tif", cross_slope=2)) as source:
        elevations = source.read(1) - np.arange(1500, dtype="float32")[:, None] / 20
    (tmp_path / "tiles").mkdir()
    for top in range(0, 1500, 300):
        place = Affine(10, 0, 0, 0, -10, 15_000 - 10 * top)
        write_raster(tmp_path / f"tiles/{top}.tif", elevations[top : top + 300], place)
    outlet = pd.DataFrame({"id": ["A"], "x": [805], "y": [14_505]})
    peakshed.delineate(tmp_path / "tiles", outlet, windows="always", out=tmp_path / "out", **PLAIN)
    read = re.findall(r"(\d+)\.tif", (tmp_path / "out/results.json").read_text("utf-8"))
    assert "0" in read and "1200" not in read


def test_outlets_that_are_all_off_the_dem_are_refused_alike(tmp_path):
    dem, outlet = valley(tmp_path / "dem.tif"), pd.DataFrame({"x": [9e5], "y": [9e5]})
    for way in ("never", "always"):
        with pytest.raises(peakshed.InputError, match="outlets: no outlet lies on"):
            peakshed.delineate(dem, outlet, windows=way, **PLAIN)


def test_a_road_has_the_same_crossings_by_windows(relief, small_windows):
    line = shapely.LineString([(3000, 21_000), (9000, 24_000), (15_000, 23_000)])
    road = geopandas.GeoDataFrame(geometry=[line], crs=FLAT_CRS)
    whole, parts = (
        peakshed.delineate(relief, road=road, windows=way, **PLAIN) for way in ("never", "always")
    )
    assert len(whole.basins) > 5
    assert list(parts.basins.outlet_id) == list(whole.basins.outlet_id)
    sure = ~flagged(parts)
    assert list(parts.basins.area_ac[sure]) == approx(list(whole.basins.area_ac[sure]))


def test_a_raindrop_says_where_its_window_ends(tmp_path, monkeypatch):
    monkeypatch.setattr(windows, "DOUBT_CELLS", 250_000)
    start = pd.DataFrame({"id": ["A"], "x": [805], "y": [13_995]})
    found = peakshed.trace(valley(tmp_path / "dem.tif"), start, windows="always", engine="native")
    assert "stops at the edge" in found.basins.warnings[0]
    assert found.flow_paths.total_bounds[[0, 2]] == approx([805, 805])


def test_an_interrupted_batch_resumes_to_the_same_results(sample, monkeypatch, tmp_path):
    def stop_near_the_end(fraction, message):
        if "groups" in message and fraction > 0.6:
            raise KeyboardInterrupt

    monkeypatch.setattr(windows, "GROUP_SIDE", 8)
    run = partial(peakshed.run, SAMPLE / "study.toml", windows="always")
    with pytest.raises(KeyboardInterrupt):
        run(progress=stop_near_the_end)
    resumed, afresh = run(out=tmp_path), run()
    assert any("interrupted run" in notice for notice in resumed.notices)
    assert not any("interrupted run" in notice for notice in afresh.notices)
    assert_alike(resumed.basins, sample.basins)
    for table in ("peaks", "changes", "routing", "overlay"):
        assert_frame_equal(getattr(resumed, table), getattr(sample, table), rtol=1e-9)
    assert "<image" in (tmp_path / "report.html").read_text("utf-8")


def test_a_cluster_that_loses_a_worker_gives_the_serial_results(monkeypatch, tmp_path):
    from distributed import Client, LocalCluster

    monkeypatch.setattr(windows, "GROUP_SIDE", 8)
    study = SAMPLE / "study.toml"
    settings = {"engine": "native", "cache": False}
    serial = peakshed.run(study, windows="never", **settings)
    quiet = {"dashboard_address": "127.0.0.1:0", "host": "127.0.0.1"}
    with LocalCluster(n_workers=0, **quiet) as cluster, Client(cluster) as client:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        command += ["--no-nanny", "--no-dashboard", "--nthreads", "1", "--host", "127.0.0.1"]
        workers = [
            subprocess.Popen([*command, "--name", str(name)], cwd=tmp_path) for name in range(2)
        ]
        lost = []

        def kill_a_busy_worker(fraction, message):
            for address, tasks in client.processing().items():
                if not lost and any(str(task).startswith("_on_worker") for task in tasks):
                    lost.append(workers[int(client.scheduler_info()["workers"][address]["name"])])
                    lost[0].kill()

        try:
            client.wait_for_workers(2, timeout=120)
            address = cluster.scheduler_address
            shared = peakshed.run(study, scheduler=address, progress=kill_a_busy_worker, **settings)
            assert [worker.poll() is None for worker in workers].count(True) == 1
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert_alike(shared.basins, serial.basins)
    assert_frame_equal(shared.peaks, serial.peaks, rtol=1e-9)


def test_local_workers_write_the_serial_files(sample_out, sample, tmp_path):
    flags = ("--workers", 2, "--engine", "native", "--no-report")
    done = cli("run", SAMPLE / "study.toml", *flags, "--out", tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    for name in ("basins.csv", "peaks.csv"):
        assert_frame_equal(pd.read_csv(tmp_path / name), pd.read_csv(sample_out / name))


def test_an_address_that_is_not_one_is_explained():
    with pytest.raises(peakshed.InputError, match="dask scheduler"):
        peakshed.run(SAMPLE / "study.toml", scheduler="nonsense://127.0.0.1:1", cache=False)
