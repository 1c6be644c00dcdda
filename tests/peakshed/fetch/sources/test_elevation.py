"""The DEM is widened until it holds each basin. The areas follow from the ground's geometry."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from affine import Affine
from geopandas import GeoDataFrame
from pyproj import Transformer
from pytest import approx

import peakshed
from peakshed import InputError
from peakshed.delineation.tiling import windows
from peakshed.fetch.downloads import Downloads
from peakshed.fetch.tile_grid import write_window
from peakshed.model.study import Study
from tests.peakshed.fetch.support import BOOK_AC, MACON, Ground, book, codes, delineate
from tests.peakshed.fetch.support import store as store
from tests.peakshed.fetch.support import valley as valley
from tests.support import AC, write_raster
from tests.support.services import faults

FLAT = "+proj=aeqd +lat_0={1} +lon_0={0} +ellps=GRS80".format(*MACON)


def long_valley(x, y):
    """The book, but 6 km long."""
    return 2200 + 0.1 * (300 - abs(abs(x) - 300)) + 0.01 * (6000 - abs(y - 6000))


def reservoir(x, y):
    """The long valley, drowned from a dam at 200 m up to 3 km. The dam stands 2 m above it."""
    ground = 2200 + 0.2 * (300 - abs(abs(x) - 300)) + 0.001 * (6000 - abs(y - 6000))
    ground -= 0.02 * np.maximum(200 - y, 0)
    crest = np.where(y < 240, 2205.0, 2203.0)
    return np.where((y > 200) & (y < 6000) & (abs(x) < 290), np.maximum(ground, crest), ground)


def border(x, y):
    return np.where(y > 800, np.nan, book(x, y))


def yard(x, y):
    """The book at a fifth of its size: 120 by 240 m."""
    return book(5 * x, 5 * y) / 5


def tiles(server):
    return {request.path.rpartition("/")[2] for request in server.log if request.status == 206}


def test_a_basin_that_outgrows_the_first_window_is_whole(valley):
    valley.site = Ground(heights=long_valley)
    results = delineate()
    assert results.basins.area_ac[0] == approx(600 * 6000 / AC, rel=0.02)
    assert not results.basins.touches_edge[0] and "download_in_doubt" not in codes(results)


def test_a_reservoir_that_runs_off_the_first_window_is_followed(valley):
    """In a small window it drains backwards, and the basin below its dam looks whole."""
    valley.site = Ground(heights=reservoir)
    assert delineate().basins.area_ac[0] == approx(600 * 6000 / AC, rel=0.03)


def test_a_local_dem_that_is_read_in_windows_follows_it_too(tmp_path):
    """Outlets that are far apart are read so from their download. The valley is 18 km long here."""
    grid = Affine(10, 0, -6005, 0, -10, 20005)
    x, y = grid @ (np.indices((2400, 1200))[::-1] + 0.5)
    heights = reservoir(x, np.minimum(y, y / 3 + 160)).astype("float32")
    dem = write_raster(tmp_path / "dem.tif", heights, grid)
    outlet = pd.DataFrame({"id": ["A"], "x": [0], "y": [0]})
    found = peakshed.delineate(dem, outlet, windows="always", engine="native", cache=False)
    assert found.basins.area_ac[0] == approx(600 * 3 * (6000 - 160) / AC, rel=0.02)


@pytest.mark.parametrize(
    ("at", "names"),
    [
        ((-83.99995, 34.995), {"n35w084", "n35w085", "n36w084", "n36w085"}),
        ((-147.55005, 64.55), {"n65w148"}),
        ((-155.55005, 19.55), {"n20w156"}),
        ((-66.55005, 18.25), {"n19w067"}),
    ],
    ids=["four tiles", "Alaska", "Hawaii", "Puerto Rico"],
)
def test_the_basin_is_the_same_anywhere(valley, at, names):
    valley.site = Ground(heights=book, places=(at,))
    assert delineate(at).basins.area_ac[0] == approx(BOOK_AC, rel=0.025)
    assert tiles(valley) == {f"USGS_13_{name}.tif" for name in names}


def test_outlets_far_apart_download_only_their_own_ground(valley):
    places = (MACON, (-86.55005, 36.15))
    valley.site = Ground(heights=book, places=places)
    assert list(delineate(places).basins.area_ac) == approx([BOOK_AC] * 2, rel=0.025)
    assert valley.bytes_sent() < 15e6


def test_a_basin_that_the_data_cuts_short_is_not_quiet(valley):
    valley.site = Ground(heights=border)
    assert {"touches_edge", "basin_at_end_of_data"} <= codes(delineate())


def test_a_basin_too_large_for_memory_fails_and_does_so_offline_too(valley, monkeypatch, tmp_path):
    valley.site = Ground(heights=long_valley)
    with monkeypatch.context() as patch:
        patch.setattr(windows, "room_cells", lambda *_: 420_000)
        file = peakshed.download(at=MACON, engine="native", out=tmp_path / "data").study_file
    results = peakshed.run(file, set={"curve_number": 70, "usgs_region": "2"})
    assert results.failed == ["1"] and "basin_too_large_to_fetch" in codes(results)
    assert results.peaks.peak_cfs.isna().all()


def test_a_later_outlet_whose_basin_runs_off_the_download_fails(valley):
    dem = peakshed.download(at=MACON, engine="native").settings["dem"]
    valley.site = Ground(heights=long_valley)
    with rasterio.open(dem, "r+") as file:
        file.write(valley.site.elevations(4269, file.transform, file.shape), 1)
    results = delineate(dem=dem, fetch=False)
    assert results.failed == ["1"]
    assert {"basin_beyond_download", "download_edited"} <= codes(results)


def test_a_tile_that_is_missing_on_land_is_a_failure_and_not_the_sea(valley):
    at = (-84.0, 35.5)
    valley.site = Ground(heights=book, places=(at,))
    valley.fail("n36w085", faults.missing)
    with pytest.raises(InputError, match=r"no tile USGS_13_n36w085\.tif"):
        delineate(at)


def test_a_missing_tile_that_no_basin_needs_is_no_failure(valley):
    at = (-83.99005, 35.5)
    valley.site = Ground(heights=book, places=(at,))
    valley.fail("n36w085", faults.missing)
    assert delineate(at).basins.area_ac[0] == approx(BOOK_AC, rel=0.025)
    assert valley.requests("n36w085")


def test_a_basin_that_runs_into_canada_says_so_and_can_have_30_m_cells(valley):
    at = (-110.50005, 48.99)
    valley.site = Ground(at[0] - MACON[0], at[1] - MACON[1], long_valley, (at,))
    valley.fail("n50w111", faults.missing)
    assert "basin_at_end_of_data" in codes(delineate(at))
    whole = delineate(at, resolution="30m", snap_radius="60m")
    assert whole.basins.area_ac[0] == approx(600 * 6000 / AC, rel=0.05)


def test_a_point_at_sea_is_refused(valley):
    with pytest.raises(
        InputError, match="no tile of this place, so check the coordinates"
    ) as caught:
        delineate((-40, 30))
    assert "Try again" not in str(caught.value)


def test_a_missing_minus_is_named_first_when_the_other_side_of_the_world_fails(valley):
    valley.fail("copernicus", faults.down)
    with pytest.raises(InputError, match=r"^Check the sign .* Macon County, NC\. Copernicus"):
        delineate((-MACON[0], MACON[1]))


def test_a_point_with_no_dem_is_told_of_fetching():
    with pytest.raises(InputError, match=r"dem \(--dem\) is not given.*--fetch"):
        delineate(fetch=False)


def test_a_point_with_no_minus_is_doubted(valley):
    at = (-MACON[0], MACON[1])
    valley.site = Ground(2 * at[0], 0, book, (at,))
    said = delineate(at, snap_radius="60m").messages.set_index("code")
    assert "Macon County, NC" in said.text["abroad_or_sign"]


def test_an_outlet_that_snaps_to_a_river_from_outside_the_window_gets_all_of_it(valley):
    valley.site = Ground(heights=long_valley)
    table = pd.DataFrame({"id": ["A"], "lon": [MACON[0] + 0.0008], "lat": [MACON[1]]})
    values = pd.DataFrame({"outlet_id": ["A"], "snap_radius_ft": [400]})
    results = delineate(None, outlets=table, outlet_values=values)
    assert results.basins.area_ac[0] == approx(600 * 6000 / AC, rel=0.02)


@pytest.mark.parametrize("has_1m", [True, False])
def test_a_small_basin_gets_1_m_cells_where_there_are_any(valley, has_1m):
    valley.site, valley.has_1m = Ground(heights=yard), has_1m
    results = delineate(stream_area="1ac")
    assert results.basins.crs.to_epsg() == (6350 if has_1m else 4269)
    assert results.basins.area_ac[0] == approx(BOOK_AC / 25, rel=0.02 if has_1m else 0.1)
    assert ("no_fine_dem" in codes(results)) != has_1m
    assert not valley.requests("tnmaccess")
    valley.stop()
    again = delineate(stream_area="1ac")
    assert again.basins.area_ac[0] == results.basins.area_ac[0] and codes(again) == codes(results)


def test_a_larger_basin_does_not_ask_for_1_m(valley):
    valley.has_1m = True
    delineate()
    assert not valley.requests("S1M")


def test_a_dead_1_m_service_leaves_10_m_cells_and_a_warning(valley):
    valley.site, valley.has_1m = Ground(heights=yard), True
    valley.fail("list-type", faults.web_page)
    results = delineate(stream_area="1ac")
    assert "fine_dem_not_fetched" in codes(results) and not results.failed
    valley.mend()
    assert delineate(stream_area="1ac").basins.crs.to_epsg() == 6350


def test_1_m_that_is_asked_for_and_does_not_exist_is_an_error(valley):
    with pytest.raises(InputError, match=r"1 m could not be downloaded: it has no tile"):
        delineate(resolution="1m")


def test_abroad_the_cells_that_widen_at_50_degrees_are_joined(valley):
    at = (10.5, 49.995)
    valley.site = Ground(at[0] - MACON[0], at[1] - MACON[1], long_valley, (at,))
    results = delineate(at, snap_radius="60m")
    assert results.basins.area_ac[0] == approx(600 * 6000 / AC, rel=0.05)
    assert "dem_is_surface" in codes(results) and len(tiles(valley)) == 2


def test_a_road_gets_the_basin_of_its_crossing(valley):
    road = GeoDataFrame(geometry=[shapely.LineString([(-200, 0), (200, 0)])], crs=FLAT)
    results = delineate(None, road=road, crossing_area="50ac")
    assert list(results.basins.area_ac) == approx([BOOK_AC], rel=0.025)


def test_a_drawn_basin_needs_no_outlet(valley):
    drawn = GeoDataFrame({"id": ["A"]}, geometry=[shapely.box(-300, 0, 300, 1200)], crs=FLAT)
    assert delineate(None, basin_polygons=drawn).basins.area_ac[0] == approx(BOOK_AC, rel=0.001)


def test_a_table_in_another_crs_needs_that_named(valley):
    x, y = Transformer.from_crs(4326, 26917, always_xy=True).transform(*MACON)
    table = pd.DataFrame({"id": ["A"], "x": [x], "y": [y]})
    with pytest.raises(InputError, match="outlets_crs"):
        delineate(None, outlets=table)
    assert not valley.log
    results = delineate(None, outlets=table, outlets_crs="EPSG:26917")
    assert results.basins.area_ac[0] == approx(BOOK_AC, rel=0.025)


def test_bad_rows_of_a_table_cost_only_themselves(valley):
    lon, lat = MACON
    table = pd.DataFrame({"id": [*"ABCD"], "lon": [lon, None, 2.35, 9e9], "lat": [lat, 1, 48.9, 1]})
    results = delineate(None, outlets=table)
    assert results.failed == ["B", "C", "D"] and not valley.requests("copernicus")


def test_a_swapped_row_is_mended_with_a_warning(valley):
    table = pd.DataFrame({"id": ["A"], "lon": [MACON[1]], "lat": [MACON[0]]})
    results = delineate(None, outlets=table)
    assert results.basins.area_ac[0] == approx(BOOK_AC, rel=0.025)
    assert "coordinates_mended" in codes(results)


@pytest.mark.parametrize("setting", [{"z_units": "ft"}, {"dem_crs": "EPSG:26917"}])
def test_a_setting_of_ones_own_dem_is_not_applied_to_a_download(valley, setting):
    with pytest.raises(InputError, match="describes a file of your own"):
        delineate(**setting)


def test_a_server_that_knows_no_ranges_serves_a_small_tile(valley, tmp_path):
    """The recorded WorldCover tile is a real COG, and GDAL's own reading of it is the reference."""
    from tests.support.services.exchange import DATA

    name, bounds = "ESA_WorldCover_10m_2021_v200_N00E006_Map.tif", (6.6, 0.2, 6.7, 0.3)
    real = DATA / "replies" / "worldcover" / name
    with rasterio.open(real) as file:
        expected = file.read(1, window=file.window(*bounds).round_offsets().round_lengths())
    for knows_ranges in (True, False):
        downloads = Downloads(Study(data_folder=tmp_path / str(knows_ranges)))
        url = f"{downloads.services['worldcover'].url}/{name}"
        write_window(downloads, "worldcover", [url], bounds, tmp_path / "part.tif")
        with rasterio.open(tmp_path / "part.tif") as file:
            assert np.array_equal(file.read(1), expected) and len(np.unique(expected)) > 3
        assert (downloads.received < 400_000) == knows_ranges
        valley.fail(name, replace(faults.empty, body=real.read_bytes()))


def test_the_record_names_the_services_own_address(valley, store):
    delineate()
    [file] = store.glob("elevation-*/peakshed-source.json")
    record = json.loads(file.read_text("utf-8"))
    assert record["urls"] == [valley.log[0].url] and record["mirror"] == valley.url
