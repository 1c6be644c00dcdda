"""DEM files as people have them. Each form must give what the clean file gives."""

import pickle
import shutil

import numpy as np
import pandas as pd
import pytest
import rasterio
import rasterio.shutil
from affine import Affine
from pytest import approx

import peakshed
from gis.errors import GisError
from gis.io.dem import DemSource
from gis.io.mosaic import Window
from peakshed.readers.map_inputs import from_gis, refusing_bad_maps
from tests.support import FLAT_CRS, cli, write_raster

UTM, PLACE = "EPSG:26916", Affine(10, 0, 500_000, 0, -10, 4_000_000)
ROWS, COLUMNS = np.indices((40, 31))
# A valley that falls southward, in whole metres. The first and last columns are nodata.
VALLEY = (300 - ROWS + 2 * np.abs(COLUMNS - 15)).astype("float32")
CLIPPED = np.where((COLUMNS > 0) & (COLUMNS < 30), VALLEY, np.nan)
OUTLET = pd.DataFrame({"id": ["A"], "x": [500_155], "y": [3_999_625]})


@pytest.fixture
def make(tmp_path):
    def make(values=CLIPPED, name="dem é.tif", transform=PLACE, crs=UTM, **options):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        return write_raster(tmp_path / name, values, transform, crs, **options)

    return make


def said(dem):
    return " ".join(str(from_gis(notice)) for notice in dem.notices)


def assert_reads_as(path, expected=CLIPPED, **options):
    dem = DemSource(path, **options).read()
    assert dem.elevations_m[1:-1, 1:-1] == approx(expected, nan_ok=True, rel=3e-6)
    assert dem.grid.transform.almost_equals(PLACE @ Affine.translation(-1, -1))
    return said(dem)


def vrt(path, shape, tiles):
    """`tiles` holds each file with its top and left."""
    sources = "".join(
        f'<ComplexSource><SourceFilename relativeToVRT="1">{name}</SourceFilename><NODATA>nan'
        f'</NODATA><SrcRect xOff="0" yOff="0" xSize="31" ySize="40"/><DstRect xOff="{left}" '
        f'yOff="{top}" xSize="31" ySize="40"/></ComplexSource>'
        for name, top, left in tiles
    )
    path.write_text(
        f'<VRTDataset rasterXSize="{shape[1]}" rasterYSize="{shape[0]}"><SRS>{UTM}</SRS>'
        "<GeoTransform>500000,10,0,4000000,0,-10</GeoTransform>"
        f'<VRTRasterBand dataType="Float32" band="1"><NoDataValue>-9999</NoDataValue>{sources}'
        "</VRTRasterBand></VRTDataset>",
        "utf-8",
    )
    return path


@pytest.mark.parametrize("tagged", [True, False])
@pytest.mark.parametrize(
    ("dtype", "mark"),
    [
        ("int16", -32768),
        ("int16", 32767),
        ("int16", 0),
        ("uint16", 65535),
        ("int32", -2147483647),
        ("float32", -9999),
        ("float32", 9999),
        ("float32", -99.9),
        ("float32", 999.9),
        ("float32", -1),
        ("float32", np.inf),
        ("float32", -3.4028235e38),
        ("float64", -1.7976931348623157e308),
    ],
)
def test_any_nodata_in_any_type(make, dtype, mark, tagged):
    values = np.where(np.isnan(CLIPPED), mark, CLIPPED.astype("float64")).astype(dtype)
    notices = assert_reads_as(make(values, nodata=mark if tagged else None))
    assert ("taken as nodata" in notices) != tagged


def test_nan_and_a_collar_under_a_tag_that_names_neither(make):
    values = CLIPPED.copy()
    values[:, 0] = 0
    assert "cells of 0 are taken as nodata" in assert_reads_as(make(values, nodata=-9999))


def test_a_mask_band_and_a_scale(make):
    path = make((10 * (VALLEY - 100)).astype("int16"))
    with rasterio.open(path, "r+") as file:
        file.scales, file.offsets = [0.1], [100]
        file.write_mask(~np.isnan(CLIPPED))
    assert_reads_as(path)


def test_a_collar_of_zeros_around_ground_that_reaches_sea_level(make):
    ground = (CLIPPED - 262) / 8
    ground[39] = 1
    assert (ground == 0).any()
    assert_reads_as(make(np.nan_to_num(ground)), ground)


@pytest.mark.parametrize("ground", [VALLEY - 290, np.maximum(VALLEY - 290, 0), VALLEY + 9700])
def test_real_heights_of_0_and_9999_are_kept(make, ground):
    assert "nodata" not in assert_reads_as(make(ground), 0.3048 * ground, z_units="ft")


def test_south_up(make):
    path = make(CLIPPED[::-1], transform=PLACE @ Affine(1, 0, 0, 0, -1, 40))
    assert_reads_as(path)
    part = DemSource(path).read(Window(3, 4, 9, 12))
    assert np.array_equal(part.elevations_m[1:-1, 1:-1], CLIPPED[3:9, 4:12])


def test_cells_that_are_not_square(make):
    """A plane falling 1 % southward and rising 5 % from its middle column, in 4 by 12 m cells."""
    values = (300 - 0.12 * ROWS + 0.2 * np.abs(COLUMNS - 15)).astype("float32")
    path = make(values, transform=Affine(4, 0, -62, 0, -12, 474), crs=FLAT_CRS)
    outlet = pd.DataFrame({"id": ["A"], "x": [0], "y": [0]})
    basin = peakshed.delineate(path, outlet, snap_radius="0", units="si").basins.iloc[0]
    assert basin.area_ha == approx(40 * 31 * 48 / 1e4)
    assert basin.flow_length_m == approx(15 * 4 + 39 * 12, rel=1e-4)
    assert basin.basin_slope_pct == approx((30 * np.hypot(1, 5) + 1) / 31, rel=1e-3)


class TestHeightUnit:
    def test_feet_by_the_vertical_crs(self, make):
        assert assert_reads_as(make(CLIPPED / 0.3048, crs="EPSG:26916+6360")) == ""

    def test_metres_by_the_vertical_crs_over_a_grid_in_feet(self, make):
        dem = DemSource(make(crs="EPSG:2274+5703")).read()
        assert (dem.z_units, dem.grid.crs.to_epsg()) == ("m", 2274)

    def test_feet_by_the_band(self, make):
        path = make(CLIPPED / 0.3048)
        with rasterio.open(path, "r+") as file:
            file.units = ["US survey foot"]
        assert assert_reads_as(path) == ""

    def test_an_assumption_is_stated(self, make):
        notices = assert_reads_as(make())
        assert "metres are assumed" in notices
        assert "steeper" not in notices

    def test_the_setting_wins_and_says_so(self, make):
        path = make(CLIPPED / 0.3048, crs="EPSG:26916+5703")
        assert "says its elevations are in m; feet are used" in assert_reads_as(path, z_units="ft")

    def test_real_mountains_pass_and_the_same_in_feet_look_absurd(self, data, make):
        path = data / "coweeta" / "dem_10m_utm17.tif"
        dem = DemSource(path).read()
        assert "steeper" not in said(dem)
        feet = make(dem.elevations_m / np.float32(0.3048))
        assert "may be in feet" in said(DemSource(feet).read())
        assert not DemSource(feet, "ft").read().notices

    def test_centimetres_are_refused(self, make):
        with (
            pytest.raises(
                peakshed.InputError, match=r"reaches 32,000 metres, higher than any ground"
            ),
            refusing_bad_maps(),
        ):
            DemSource(make(np.minimum(CLIPPED * 100, 32_000))).read()


class TestCrs:
    def test_a_missing_one_is_asked_for_and_can_be_given(self, make, tmp_path):
        expected = peakshed.delineate(make(name="clean.tif"), OUTLET).basins.area_ac[0]
        path = make(crs=None)
        OUTLET.to_csv(tmp_path / "outlets.csv", index=False)
        with pytest.raises(peakshed.InputError, match=r"dem é\.tif: has no usable CRS.*--dem-crs"):
            peakshed.delineate(path, OUTLET)
        inputs = ("--dem", path, "--outlets", tmp_path / "outlets.csv", "--engine", "native")
        done = cli("delineate", *inputs, "--dem-crs", UTM, "--out", tmp_path / "out")
        assert done.returncode == 0, done.stderr
        assert pd.read_csv(tmp_path / "out" / "basins.csv").area_ac[0] == approx(expected, rel=1e-4)

    def test_a_wrong_one_is_noticed_and_can_be_replaced(self, make):
        path = make(crs="EPSG:4326")
        with (
            pytest.raises(peakshed.InputError, match=r"do not fit its CRS, WGS 84.*--dem-crs"),
            refusing_bad_maps(),
        ):
            DemSource(path).read()
        assert "says its CRS is WGS 84; NAD83 / UTM zone 16N" in assert_reads_as(path, crs=UTM)

    @pytest.mark.parametrize("text", ["Tennessee", "EPSG:5703", "EPSG:999999"])
    def test_one_that_is_none_is_refused(self, make, text):
        with (
            pytest.raises(peakshed.InputError, match=r"dem_crs .* is not a map's CRS"),
            refusing_bad_maps(),
        ):
            DemSource(make(), crs=text).read()

    def test_virginia_with_its_broken_crs_feet_and_collar(self, data):
        path = data / "dems" / "virginia_degrees_feet_badcrs.tif"
        with rasterio.open(path) as file:
            feet = file.read(1, masked=True).filled(0)
        dem = DemSource(path, "ft", "EPSG:4269").read()
        elevations = dem.elevations_m[1:-1, 1:-1]
        kept = ~np.isnan(elevations)
        assert np.allclose(elevations[kept], feet[kept] * 0.3048)
        # Warping blended the collar into the outermost heights, which left cliffs of 2,000 ft.
        assert max(np.nanmax(np.abs(np.diff(elevations, axis=axis))) for axis in (0, 1)) < 10
        assert kept.sum() > 0.99 * (feet > 0).sum()


@pytest.mark.parametrize(
    ("driver", "name"), [("AAIGrid", "a.asc"), ("COG", "a.tif"), ("HFA", "a.img"), ("VRT", "a.vrt")]
)
def test_other_formats(make, tmp_path, driver, name):
    clean = make(np.nan_to_num(CLIPPED, nan=-9999), nodata=-9999)
    rasterio.shutil.copy(clean, tmp_path / name, driver=driver)
    assert_reads_as(tmp_path / name)


def test_a_cut_file_is_named(make):
    path = make(np.tile(VALLEY, (9, 9)))
    path.write_bytes(path.read_bytes()[:99_000])
    with pytest.raises(GisError, match=r"dem é\.tif: cannot be read.*is whole"):
        DemSource(path).read()


class TestVrt:
    def test_billions_of_cells_are_opened_and_read_by_window(self, make, tmp_path):
        near, far = make(name="near.tif"), make(name="far.tif")
        tiles = [("near.tif", 0, 0), ("far.tif", 70_000, 50_000)]
        path = vrt(tmp_path / "state.vrt", (80_000, 60_000), tiles)
        source = pickle.loads(pickle.dumps(DemSource(path)))
        window = Window(69_990, 50_000, 70_040, 50_031)
        assert source.files() == [path, near, far]
        assert source.files(window) == [path, far]
        assert np.array_equal(
            source.read(window).elevations_m[11:-1, 1:-1], CLIPPED, equal_nan=True
        )
        assert np.isnan(source.read(Window(900, 900, 950, 950)).elevations_m).all()

    def test_a_missing_tile_is_named(self, make, tmp_path):
        make(name="here.tif")
        path = vrt(tmp_path / "a.vrt", (40, 62), [("here.tif", 0, 0), ("gone.tif", 0, 31)])
        with pytest.raises(GisError, match=r"a\.vrt: cannot be read.*gone\.tif"):
            DemSource(path).read()


class TestFolderOfTiles:
    @pytest.fixture
    def folder(self, make, tmp_path):
        """Three tiles of different types that overlap, one with nodata over its neighbour."""
        east = np.nan_to_num(CLIPPED[20:, 12:], nan=-32768).astype("int16")
        east[:, :2] = -32768
        make(east, "tiles/c.TIF", PLACE @ Affine.translation(12, 20), nodata=-32768)
        make(CLIPPED[18:, :16], "tiles/a.tif", PLACE @ Affine.translation(0, 18))
        rasterio.shutil.copy(
            make(VALLEY[:20, 1:30], "b.tif", PLACE @ Affine.translation(1, 0)),
            tmp_path / "tiles/b.img",
            driver="HFA",
        )
        (tmp_path / "tiles" / "metadata.xml").write_text("<about/>")
        (tmp_path / "tiles" / "._a.tif").write_text("left by macOS")
        return tmp_path / "tiles"

    def test_it_is_one_dem(self, folder, make):
        assert_reads_as(folder)
        assert DemSource(folder).files(Window(30, 0, 40, 5)) == [folder / "a.tif"]
        tiled, clean = (peakshed.delineate(dem, OUTLET).basins for dem in (folder, make()))
        assert tiled.area_ac[0] == clean.area_ac[0]

    @pytest.mark.parametrize(
        ("odd", "cause"),
        [({"crs": "EPSG:26917"}, "CRS"), ({"transform": PLACE @ Affine.scale(3)}, "cell size")],
    )
    def test_a_stranger_is_named(self, folder, make, odd, cause):
        make(name="tiles/hillshade.tif", **odd)
        with pytest.raises(GisError, match=rf"hillshade\.tif: has another {cause} than a\.tif"):
            DemSource(folder).read()

    def test_a_hillshade_among_them_is_not_taken_for_ground(self, folder, make):
        make(np.full((40, 31), 180, "uint8"), "tiles/shade.tif")
        with pytest.raises(GisError, match=r"shade\.tif: differs from a\.tif where they overlap"):
            DemSource(folder).read()

    def test_an_empty_one_is_refused(self, folder):
        shutil.rmtree(folder)
        folder.mkdir()
        with pytest.raises(GisError, match="tiles: holds no DEM tiles"):
            DemSource(folder).read()
