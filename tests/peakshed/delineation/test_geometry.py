"""Made-up terrain, where every measure is known from its shape."""

import math

import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio
from affine import Affine
from pytest import approx

import peakshed
from tests.support import (
    AC,
    BOOK_AC,
    BOOK_OUTLET,
    BOOK_TRANSFORM,
    FT,
    coarse_book,
    write_book,
    write_raster,
)

# The CRS, a cell of about 3 m, the longitude where grid north is true north, and the height unit.
GRIDS = {
    "metres": ("EPSG:26916", 3.0, -87, 1.0),
    "US feet": ("EPSG:2274", 10.0, -86, 3937 / 1200),
    "degrees": ("EPSG:4269", 0.00003, -86, 1.0),
    "Web Mercator": ("EPSG:3857", 3.6, -86, 1.0),
}
# The longest path runs 300 m down a side at 10 %, then 1200 m down the valley at 1 %.
EXPECTED = {
    "area_ha": 72,
    "flow_length_m": 1500,
    "centroid_length_m": 600,
    "channel_length_m": 1200 - 5 * AC / 600,
    "perimeter_m": 3600,
    "slope_10_85_m_km": 1000 * ((12 + 7.5) - 1.5) / 1125,
    "flow_path_slope_m_m": 42 / 1500,
    "basin_slope_pct": math.hypot(10, 1),
    "sheet_slope_m_m": 0.10,
    "channel_slope_m_m": 0.01,
    "channel_drainage_ha": (72 + 5 * AC / 1e4) / 2,
    "relief_m": 42,
    "outlet_elevation_m": 200,
    "mean_elevation_m": 221,
    "shape_factor": 1500**2 / 720_000,
    "elongation_ratio": 2 * math.sqrt(720_000 / math.pi) / 1500,
}


@pytest.mark.parametrize("grid", GRIDS)
def test_every_crs_gives_the_ground_values(grid, tmp_path):
    crs, cell, lon, z_factor = GRIDS[grid]
    dem = write_book(tmp_path / "dem.tif", crs, cell, lon, z_factor=z_factor)
    outlets = pd.DataFrame({"id": ["A"], "lon": [lon], "lat": [36]})
    basin = peakshed.delineate(dem, outlets, units="si").basins.iloc[0]
    assert {name: basin[name] for name in EXPECTED} == approx(EXPECTED, rel=0.012)
    assert basin.warnings == ""
    assert basin.geometry.is_valid


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    return write_raster(tmp_path_factory.mktemp("book") / "dem.tif", coarse_book(), BOOK_TRANSFORM)


def points(**places):
    return pd.DataFrame([(name, *at) for name, at in places.items()], columns=["id", "x", "y"])


def test_nested_outlets_get_their_whole_basin_their_part_and_their_neighbour(book):
    outlets = points(low=(10, 10), top=(10, 810), mid=(10, 410), twin=(12, 412))
    basins = peakshed.delineate(book, outlets).basins.set_index("outlet_id")
    strip = 580 * 400 / AC
    assert list(basins.area_ac) == approx([3 * strip, strip, 2 * strip, 2 * strip])
    assert list(basins.local_area_ac) == approx([strip] * 4)
    assert list(basins.downstream_id.fillna("")) == ["", "mid", "low", "low"]
    assert list(basins.flow_length_ft * FT) == approx([1460, 660, 1060, 1060])
    assert basins.geometry["low"].bounds == approx((-280, 0, 300, 1200))
    assert (basins.centroid_x["mid"], basins.centroid_y["mid"]) == approx((10, 800))
    assert "same cell as mid" in basins.warnings["twin"]


def test_an_outlet_snaps_within_the_radius_or_fails_alone(book):
    outlets = points(near=(35, 410), far=(90, 410), off=(9000, 0))
    results = peakshed.delineate(book, outlets)
    near, far, off = (row for _, row in results.basins.iterrows())
    assert (near.snap_ft * FT, near.outlet_x) == approx((25, 10))
    assert "the nearest is 262 ft away" in far.warnings
    assert "off the DEM" in off.warnings
    assert results.failed == ["far", "off"]
    assert peakshed.delineate(book, outlets, snap_radius="81m").failed == ["off"]


def test_a_radius_of_zero_takes_the_cell_under_the_point(book):
    basin = peakshed.delineate(book, points(side=(90, 410)), snap_radius="0").basins.iloc[0]
    assert basin.area_ac == approx(11 * 400 / AC)
    assert basin.channel_length_ft == 0
    assert "only 11 cells" in basin.warnings


def test_snapping_takes_the_nearest_stream_and_tells_of_a_larger_one(book):
    # At this threshold each side's row of cells is a stream too, for its last 5 cells.
    basin = peakshed.delineate(book, points(A=(22, 410)), stream_area="3900m2").basins.iloc[0]
    assert basin.area_ac == approx(14 * 400 / AC)
    assert "on the stream 70 ft to the west" in basin.warnings


def test_the_stream_network_is_the_valley(book):
    streams = peakshed.delineate(book, BOOK_OUTLET).streams
    [valley] = streams[
        streams.intersects(geopandas.points_from_xy([10], [500])[0].buffer(1))
    ].geometry
    assert valley.bounds == approx((10, 10, 10, 1170))  # two rows of 29 cells exceed 5 ac


def test_a_dam_is_filled_for_routing_but_not_for_slopes(tmp_path):
    elevations = coarse_book()
    elevations[50, 18:23] = elevations[50, 18]  # a bank across the valley, 4 m high
    elevations[64, 20] -= 3  # and a pit at the outlet
    dem = write_raster(tmp_path / "dem.tif", elevations, BOOK_TRANSFORM)
    basin = peakshed.delineate(dem, BOOK_OUTLET, units="si").basins.iloc[0]
    assert basin.area_ha >= BOOK_AC * AC / 1e4 - 1e-6
    assert basin.outlet_elevation_m == approx(197.1)


@pytest.mark.parametrize("cut", ["edge", "hole"])
def test_a_basin_that_may_be_cut_short_is_flagged(cut, tmp_path):
    elevations, transform = coarse_book(), BOOK_TRANSFORM
    if cut == "edge":
        elevations, transform = elevations[20:], transform @ Affine.translation(0, 20)
    else:
        elevations[20:23, 19:22] = np.nan
    dem = write_raster(tmp_path / "dem.tif", elevations, transform)
    basin = peakshed.delineate(dem, BOOK_OUTLET).basins.iloc[0]
    assert basin.touches_edge and "may be cut short" in basin.warnings
    assert basin.area_ac < 0.8 * BOOK_AC


def test_a_basin_below_a_lake_that_the_edge_cuts_is_flagged(tmp_path):
    elevations = coarse_book()
    elevations[:40, 17:24] = elevations[40, 20]
    dem = write_raster(tmp_path / "dem.tif", elevations, BOOK_TRANSFORM)
    basin = peakshed.delineate(dem, BOOK_OUTLET).basins.iloc[0]
    assert basin.geometry.bounds[3] < 1000 and basin.touches_edge


@pytest.mark.parametrize(
    ("fill", "declared"),
    [(np.nan, None), (-9999, -9999), (-9999, None), (-3.4e38, None), (0, None), (9999, None)],
)
def test_a_collar_of_any_nodata_is_no_terrain(fill, declared, tmp_path):
    elevations = coarse_book()
    elevations[:20] = fill
    dem = write_raster(tmp_path / "dem.tif", elevations, BOOK_TRANSFORM, nodata=declared)
    basin = peakshed.delineate(dem, BOOK_OUTLET).basins.iloc[0]
    assert basin.area_ac == approx(580 * 900 / AC)
    assert basin.touches_edge


def test_a_south_up_dem_in_scaled_integers(tmp_path):
    centimetres = np.round(coarse_book()[::-1] * 100).astype("int32")
    dem = write_raster(tmp_path / "dem.tif", centimetres, Affine(20, 0, -400, 0, 20, -100))
    with rasterio.open(dem, "r+") as file:
        file.scales = (0.01,)
    basin = peakshed.delineate(dem, BOOK_OUTLET).basins.iloc[0]
    assert (basin.area_ac, basin.outlet_elevation_ft) == approx((BOOK_AC, 200.1 / FT))


def test_the_height_unit_is_the_users_then_the_files_then_assumed_aloud(tmp_path):
    outlets = pd.DataFrame({"lon": [-87], "lat": [36]})

    def run(crs, **settings):
        dem = write_book(tmp_path / "dem.tif", crs, 10, -87, z_factor=1 / FT)
        results = peakshed.delineate(dem, outlets, **settings)
        return results.basins.outlet_elevation_ft[0] * FT, "metres are assumed" in str(
            results.notices
        )

    assert run("EPSG:26916+6360") == (approx(200), False)
    assert run("EPSG:26916", z_units="ft") == (approx(200), False)
    assert run("EPSG:26916") == (approx(200 / FT), True)


def test_tc_of_the_book_by_hand(book):
    given = {"rain_2yr_24h_in": 3.6, "sheet_n": 0.24}
    basin = peakshed.run(dem=book, outlets=BOOK_OUTLET, set=given).basins.iloc[0]
    sheet = 0.42 * (0.24 * 100) ** 0.8 / (3.6**0.5 * 0.1**0.4)
    shallow_m = 280 + 20 - 100 * FT  # the side, and one cell of valley above the stream's head
    shallow = shallow_m / FT / (16.1345 * ((28 + 0.2 - 10 * FT) / shallow_m) ** 0.5) / 60
    km2 = 0.58 * np.linspace(0.05, 1.19, 58)  # the drainage area along each step of the channel
    width, depth = 2.70 * km2**0.352 / FT, 0.30 * km2**0.213 / FT
    radius = width * depth / (width + 2 * depth)
    jarrett = 0.39 * 0.01**0.38 * np.maximum(radius, 0.5) ** -0.16
    channel = (20 / FT / (1.49 / jarrett * radius ** (2 / 3) * 0.01**0.5) / 60).sum()
    assert basin.tc_min - sheet - shallow == approx(channel, rel=0.015)
    assert {"channel_n", "channel_width_ft", "channel_depth_ft"} <= set(basin.assumed.split())


def test_a_given_length_moves_the_breaks_between_segments(book):
    basin = peakshed.delineate(book, BOOK_OUTLET.assign(sheet_length_m=50), units="si").basins.iloc[
        0
    ]
    lengths = [basin[f"{kind}_length_m"] for kind in ("sheet", "shallow", "channel")]
    assert lengths == approx([50, 250, 1160])
    assert basin.overridden == "sheet_length_m"
