"""Rasters that are worked out from a DEM are named, and low or 8-bit ground is not."""

import numpy as np
import pytest
import rasterio
from affine import Affine

import peakshed
from gis.errors import GisError
from gis.io.dem import DemSource
from gis.io.rasters import PointGrid
from tests.support import BOOK_OUTLET, SAMPLE, coarse_book, write_raster

REAL = ["coweeta/dem_10m_utm17.tif", "eno/dem.tif", "dems/kentucky_usft.tif"]
REAL += ["dems/florida_flat_3m.tif", "dems/minnesota_1m_depressions.tif"]


def ground(path):
    dem = DemSource(path).read()
    return dem.elevations_m[1:-1, 1:-1], dem.grid.cell_height_m


def derived(kind, elevations, cell):
    south, east = np.gradient(elevations, cell)
    rise = np.hypot(south, east)
    light = np.clip((np.sqrt(0.5) + (east + south) / 2) / np.hypot(1, rise), 0, 1)
    return {
        "hillshade": np.nan_to_num(1 + 254 * light).round().astype("uint8"),
        "float hillshade": 255 * light,
        "slope": np.degrees(np.arctan(rise)),
        "percent slope": 100 * rise,
        "aspect": np.degrees(np.arctan2(east, south)) % 360,
    }[kind]


def doubts(folder, values, cell, name="raster.tif", **settings):
    nodata = 0 if values.dtype == "uint8" else None
    path = write_raster(folder / name, values, Affine(cell, 0, 9, 0, -cell, 9), nodata=nodata)
    notices = DemSource(path, **settings).read().notices
    return [values["what"] for code, values in notices if code == "maybe_not_a_dem"]


def named(*arguments, **settings):
    try:
        return " ".join(doubts(*arguments, **settings))
    except GisError as error:
        return error.args[0][1]["what"]


@pytest.mark.parametrize(
    "kind", ["hillshade", "float hillshade", "slope", "percent slope", "aspect"]
)
def test_what_is_worked_out_from_the_sample_is_refused_by_name(tmp_path, kind):
    elevations, cell = ground(SAMPLE / "dem.tif")
    with pytest.raises(GisError, match=f"not_a_dem.*{kind.split()[-1]}"):
        doubts(tmp_path, derived(kind, elevations, cell), cell)


@pytest.mark.parametrize("name", REAL)
def test_real_ground_passes_however_low_and_what_is_made_from_it_does_not(data, tmp_path, name):
    elevations, cell = ground(data / name)
    for kind in ("hillshade", "slope"):
        assert kind in named(tmp_path, derived(kind, elevations, cell), cell)
    low = elevations - np.nanmin(elevations)
    assert not doubts(tmp_path, low, cell, "north_slope.tif")
    for base in (1, 170):
        whole = np.nan_to_num(np.where(low + base < 255, low + base, 0)).round().astype("uint8")
        assert not doubts(tmp_path, whole, cell)


def test_made_up_ground_and_its_hillshade(tmp_path):
    book = coarse_book()
    assert not doubts(tmp_path, (book - 40).round().astype("uint8"), 20)
    assert not doubts(tmp_path, book - book.min(), 20, "slope.tif")
    assert "hillshade" in named(tmp_path, derived("hillshade", book, 20), 20)


def test_a_grey_photograph_and_land_cover(tmp_path):
    random = np.random.default_rng(0)
    fields = np.kron(random.integers(40, 140, (10, 10)), np.ones((12, 12)))
    photograph = (fields + random.normal(0, 6, fields.shape)).astype("uint8")
    assert "photograph" in named(tmp_path, photograph, 1)
    with rasterio.open(SAMPLE / "land_cover_illustrative.tif") as cover:
        assert "land cover" in named(tmp_path, cover.read(1), 30)


def test_the_engineer_may_insist(tmp_path):
    shade = derived("hillshade", coarse_book(), 20)
    assert doubts(tmp_path, shade, 20, z_units="m") == ["a hillshade"]
    with pytest.raises(peakshed.InputError, match=r"looks like a hillshade.*--z-units"):
        peakshed.delineate(tmp_path / "raster.tif", BOOK_OUTLET)


def scaled(path, values, scale):
    with rasterio.open(write_raster(path, values, Affine(20, 0, 0, 0, -20, 0)), "r+") as file:
        file.scales = (scale,)
    return path


def test_undeclared_nodata_under_a_scale_is_not_ground(tmp_path):
    stored = ((coarse_book() - 200) * 1000).clip(0, 30_000).astype("int16")
    stored[:3] = -9999
    elevations = DemSource(scaled(tmp_path / "d.tif", stored, 0.001)).read().elevations_m
    assert np.isnan(elevations[1:4]).all() and np.nanmin(elevations) >= 0


def test_a_grid_that_is_read_at_points_is_scaled(tmp_path):
    path = scaled(tmp_path / "g.tif", np.full((2, 2), 6890, "int16"), 0.001)
    assert PointGrid(str(path)).value(-85.9999, 35.9999) == pytest.approx(6.89)


@pytest.mark.parametrize("sun_degrees", [35, 60])
@pytest.mark.parametrize("name", [None, *REAL[2:]])
def test_a_hillshade_under_another_sun_is_doubted(request, tmp_path, name, sun_degrees):
    elevations, cell = ground(
        request.getfixturevalue("data") / name if name else SAMPLE / "dem.tif"
    )
    (south, east), sun = np.gradient(elevations, cell), np.radians(sun_degrees)
    light = np.sin(sun) + np.cos(sun) * (east + south) / np.sqrt(2)
    shade = 255 * np.clip(light / np.hypot(1, np.hypot(south, east)), 0, 1)
    assert "hillshade" in named(tmp_path, shade.astype("float32"), cell)


def test_curvature_is_doubted_but_not_ground_about_sea_level(tmp_path):
    elevations, cell = ground(SAMPLE / "dem.tif")
    south, east = np.gradient(elevations)
    curvature = np.gradient(south, axis=0) + np.gradient(east, axis=1)
    assert "curvature" in named(tmp_path, curvature, cell)
    assert not doubts(tmp_path, elevations - np.nanmean(elevations), cell)
