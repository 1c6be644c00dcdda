"""Basins on coarser cells, against the same basins at full resolution."""

from functools import partial

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from affine import Affine
from pytest import approx

import peakshed
from gis.tiles.lattice import Scratch
from peakshed.delineation.tiling import full_resolution, large_basins, windows
from tests.peakshed.delineation.test_windows import relief, valley  # noqa: F401
from tests.support import FLAT_CRS, write_raster

PLAIN = {"report": False, "engine": "native", "cache": False}
ALONG = ("slope_10_85_ft_mi", "shallow_length_ft", "channel_length_ft", "channel_drainage_ac")


def both(dem, outlets, cells, **settings):
    """The basins on the whole grid, and with memory for only so many cells."""
    run = partial(peakshed.delineate, dem, outlets, **PLAIN | settings)
    return run(windows="never"), run(windows="always", basin_memory_gb=cells * 25 / 1e9)


def assert_close(whole, coarse, is_checked=True):
    assert coarse.basins.coarser_cell_ft.notna().all()
    said = "Its area is within 1 %" if is_checked else "It was not checked"
    assert coarse.basins.warnings.str.contains(said).all()
    for name in ("basin_slope_pct", "mean_elevation_ft", "relief_ft") if is_checked else ():
        assert list(coarse.basins[name]) == approx(list(whole.basins[name]), rel=1e-3)
    assert list(coarse.basins.area_ac) == approx(list(whole.basins.area_ac), rel=0.01)
    assert list(coarse.basins.flow_length_ft) == approx(list(whole.basins.flow_length_ft), rel=0.03)


def on_largest(dem, shares, **settings):
    """Outlets on the streams that drain nearest to some shares of the largest area."""
    streams = peakshed.streams(dem, engine="native", **settings).streams
    links = [(streams.area_ac / streams.area_ac.max() - share).abs().idxmin() for share in shares]
    points = shapely.line_interpolate_point(
        streams.geometry[links].to_numpy(), 0.5, normalized=True
    )
    return pd.DataFrame(
        {"id": range(len(links)), "x": shapely.get_x(points), "y": shapely.get_y(points)}
    )


@pytest.fixture(autouse=True)
def small_margins(monkeypatch):
    monkeypatch.setattr(windows, "_LEAST_MARGIN", 32)
    monkeypatch.setattr(windows, "_LATTICE", 16)


@pytest.mark.parametrize("cells", [200_000, 80_000])
def test_made_up_hills(relief, cells):  # noqa: F811
    outlets = on_largest(relief, [0.97, 0.7], stream_area="30ac")
    whole, coarse = both(relief, outlets, cells, stream_area="30ac")
    assert_close(whole, coarse)
    for name in ("outlet_x", "outlet_y", "outlet_elevation_ft", "snap_ft"):
        assert list(coarse.basins[name]) == approx(list(whole.basins[name]))
    assert list(coarse.basins.downstream_id.fillna("")) == list(
        whole.basins.downstream_id.fillna("")
    )
    assert list(coarse.flow_paths.length) == approx(list(whole.flow_paths.length), rel=0.03)


@pytest.mark.parametrize(
    "name", ["eno/dem.tif", "coweeta/dem_degrees.tif", "shoal_creek/dem_10m.tif"]
)
def test_real_ground(data, name):
    """Shoal Creek is clipped to its divide, and loses water to the nodata there."""
    whole, coarse = both(data / name, on_largest(data / name, [0.9, 0.5]), 40_000)
    assert_close(whole, coarse)
    assert list(coarse.basins.touches_edge) == list(whole.basins.touches_edge)
    for column in (name for name in whole.basins if name.endswith("_ft_ft") or name in ALONG):
        found, wanted = (list(one.basins[column]) for one in (coarse, whole))
        assert found == approx(wanted, rel=0.01, nan_ok=True), column


@pytest.mark.parametrize("cells", [200_000, 600_000])
def test_a_channel_that_blocks_would_hide_gives_the_same_tc_and_flow(data, cells):
    """Cut from blocks, Shoal Creek had no channel, a Tc a quarter longer and a fifth less flow."""
    folder = data / "shoal_creek"
    outlet = pd.DataFrame({"x": [620_180], "y": [3_348_913], "curve_number": [85]})
    settings = PLAIN | {"rainfall": folder / "rainfall_5min_to_24h.csv", "methods": ["nrcs_uh"]}
    run = partial(peakshed.run, dem=folder / "dem_10m.tif", outlets=outlet, **settings)
    whole, coarse = run(windows="never"), run(windows="always", basin_memory_gb=cells * 25 / 1e9)
    assert coarse.basins.coarser_cell_ft[0] > 60
    assert coarse.basins.tc_min[0] == approx(whole.basins.tc_min[0], rel=0.01)
    assert list(coarse.peaks.peak_cfs) == approx(list(whole.peaks.peak_cfs), rel=0.01)


def test_a_drawn_flow_path_on_coarser_cells_is_warned_of(tmp_path):
    outlet = pd.DataFrame({"id": ["A"], "x": [1800], "y": [20]})
    line = shapely.LineString([(1500, 4400), (1802, 4300), (1802, 22)])
    drawn = geopandas.GeoDataFrame({"outlet_id": ["A"]}, geometry=[line], crs=FLAT_CRS)
    whole, coarse = both(two_valleys(tmp_path / "dem.tif"), outlet, 80_000, flow_paths=drawn)
    assert coarse.basins.flow_length_ft[0] == approx(line.length / 0.3048, rel=0.01)
    assert "own_path_on_coarser_cells" in {*coarse.messages.code} - {*whole.messages.code}


def test_the_cell_size_is_reported(tmp_path):
    outlet = pd.DataFrame({"id": ["A"], "x": [805], "y": [105]})
    settings = {"windows": "always", "basin_memory_gb": 0.002, "engine": "native", "report": True}
    found = peakshed.delineate(valley(tmp_path / "dem.tif"), outlet, out=tmp_path, **settings)
    size_ft = found.basins.coarser_cell_ft[0]
    assert size_ft * 0.03048 == approx(round(size_ft * 0.03048), abs=0.01) and size_ft > 60
    words = f"cells of {size_ft:.3g} ft"
    assert words in found.basins.warnings[0] and words in " ".join(found.notices)
    assert words in (tmp_path / "report.html").read_text("utf-8")
    assert "to never" in found.basins.warnings[0]
    assert "coarser_cell_ft" in pd.read_csv(tmp_path / "basins.csv")


def test_a_small_basin_in_a_large_one_keeps_its_cells_and_its_way_down(tmp_path, monkeypatch):
    monkeypatch.setattr(windows, "GROUP_SIDE", 512)
    outlets = pd.DataFrame({"id": ["small", "large"], "x": 805, "y": [13_995, 105]})
    whole, coarse = (r.basins for r in both(valley(tmp_path / "dem.tif"), outlets, 80_000))
    assert list(coarse.coarser_cell_ft.isna()) == [True, False]
    assert coarse.geometry[0].equals(whole.geometry[0]) and coarse.downstream_id[0] == "large"
    assert coarse.reach_length_ft[0] == approx(13_890 / 0.3048, rel=0.01)
    assert coarse.local_area_ac[1] == approx(whole.local_area_ac[1], rel=0.03)


def two_valleys(path, change=None):
    """Two valleys run south, with a ridge between, and a road across the western one."""
    rows, columns = np.indices((900, 480))
    ground = 200 - 0.05 * rows + 0.1 * np.abs(np.abs(columns - 239.7) - 120)
    ground[600:612, :240] = np.maximum(ground[600:612, :240], 186)
    if change:
        change(ground)
    return write_raster(path, ground.astype("float32"), Affine(5, 0, 0, 0, -5, 4500))


def thin_road(ground):
    ground[600:612, :240] = ground[599, :240]
    ground[601, :300] = 186


def void_in_the_stream(ground):
    ground[301, 360] = np.nan


def untagged_void(ground):
    ground[301, 360] = -1


def thin_levee(ground):
    """It turns the eastern valley's own hillside away, to the edge of the DEM."""
    ground[:, 401] += 30


def narrow_inlet_of_the_sea(ground):
    ground[401, 359:] = np.nan


@pytest.mark.parametrize(
    "change", [thin_road, void_in_the_stream, untagged_void, thin_levee, narrow_inlet_of_the_sea]
)
def test_what_is_narrower_than_a_block_still_turns_the_water(tmp_path, change):
    outlet = pd.DataFrame({"x": [1800], "y": [20]})
    whole, coarse = both(two_valleys(tmp_path / "dem.tif", change), outlet, 80_000)
    own_valley_ac = 900 * 240 * 25 / 4046.86
    assert whole.basins.area_ac[0] != approx(own_valley_ac, rel=0.1)
    assert_close(whole, coarse)
    assert coarse.basins.touches_edge[0] == whole.basins.touches_edge[0]


@pytest.mark.parametrize("y", [2993, 2998, 3003])
def test_the_area_above_a_sink_counts_toward_the_total(tmp_path, y):
    dem, outlet = two_valleys(tmp_path / "dem.tif"), pd.DataFrame({"x": [1800], "y": [20]})
    sinks = geopandas.GeoDataFrame(geometry=[shapely.Point(1802, y)], crs=FLAT_CRS)
    whole, coarse = both(dem, outlet, 150_000, sinks=sinks)
    assert whole.basins.noncontributing_area_ac[0] > 0.1 * whole.basins.total_area_ac[0]
    assert_close(whole, coarse)
    assert coarse.basins.total_area_ac[0] == approx(whole.basins.total_area_ac[0], rel=0.01)


def test_a_thin_dam_beyond_the_coarser_window_is_found(tmp_path):
    outlet = pd.DataFrame({"x": [805], "y": [105]})
    whole, coarse = both(valley(tmp_path / "dem.tif", embankment_m=12), outlet, 40_000)
    assert coarse.basins.area_ac[0] == approx(whole.basins.area_ac[0], rel=0.01)


def test_an_outline_that_fits_poorly_says_so_and_keeps_the_true_area(tmp_path, monkeypatch):
    monkeypatch.setitem(large_basins._LIMITS, "area_ac", 1e-9)
    outlet = pd.DataFrame({"x": [1800], "y": [20]})
    whole, coarse = both(two_valleys(tmp_path / "dem.tif"), outlet, 80_000)
    assert "fit it poorly" in coarse.basins.warnings[0]
    assert coarse.basins.area_ac[0] == approx(whole.basins.area_ac[0], rel=1e-9)


@pytest.mark.parametrize("cause", ["two billion cells", "no room"])
def test_a_basin_that_is_not_checked_says_why(tmp_path, monkeypatch, cause):
    def full(*_):
        raise OSError(28, "No space left on device")

    if cause == "no room":
        monkeypatch.setattr(Scratch, "__setitem__", full)
    else:
        monkeypatch.setattr(full_resolution, "MOST_CELLS", 1000)
    outlet = pd.DataFrame({"x": [1800], "y": [20]})
    whole, coarse = both(two_valleys(tmp_path / "dem.tif"), outlet, 150_000)
    assert_close(whole, coarse, is_checked=False)
    assert cause in coarse.basins.warnings[0] and "slope is too flat" in coarse.basins.warnings[0]


def line(*points):
    return geopandas.GeoDataFrame(geometry=[shapely.LineString(points)], crs=FLAT_CRS)


@pytest.mark.parametrize(
    "edit",
    [
        {"culverts": line((600, 1520), (600, 1420))},
        {"burn_streams": line((600, 4000), (600, 5))},
        {"walls": line((1000, 1700), (1400, 1300), (1400, 1200)), "wall_height": "100ft"},
    ],
    ids=lambda edit: next(iter(edit)),
)
def test_edits_act_on_coarser_cells(tmp_path, edit):
    dem, outlet = two_valleys(tmp_path / "dem.tif"), pd.DataFrame({"x": [1800], "y": [20]})
    unedited = peakshed.delineate(dem, outlet, **PLAIN).basins.area_ac[0]
    whole, coarse = both(dem, outlet, 150_000, **edit)
    assert whole.basins.area_ac[0] != approx(unedited, rel=0.02)
    assert_close(whole, coarse, is_checked="burn_streams" not in edit)


@pytest.mark.parametrize(("cells", "doubts"), [(450_000, 0), (200_000, 1)])
def test_a_road_over_rivers_has_the_same_crossings(relief, cells, doubts):  # noqa: F811
    """The first crossing is in a pond, which the smaller memory cannot hold."""
    road = line((2000, 9000), (2000, 25_000))
    whole, coarse = (r.basins for r in both(relief, None, cells, road=road, stream_area="2000ac"))
    assert coarse.coarser_cell_ft.notna().any()
    assert list(coarse.outlet_id) == list(whole.outlet_id)
    sure = ~coarse.warnings.str.contains("window of the DEM")
    assert (~sure).sum() <= doubts
    assert list(coarse.area_ac[sure]) == approx(list(whole.area_ac[sure]), rel=0.01)
