"""Windows against the whole grid, on DEMs stored as statewide lidar is."""

import shutil

import numpy as np
import pandas as pd
import pytest
import rasterio
from affine import Affine
from pytest import approx
from rasterio.enums import Resampling

import peakshed
from tests.peakshed.delineation.test_windows import (  # noqa: F401
    assert_alike,
    flagged,
    relief,
    small_windows,
)

TILED = {"tiled": True, "blockxsize": 128, "blockysize": 128, "compress": "deflate", "predictor": 3}
UTM = "EPSG:26916", Affine(30, 0, 700_000, 0, -30, 4_000_000)
SIDE = 512


def stored(path, ground, crs=UTM[0], place=UTM[1]):
    height, width = ground.shape
    about = {"crs": crs, "transform": place, "dtype": "float32", "nodata": -9999, **TILED}
    with rasterio.open(path, "w", "GTiff", width, height, 1, **about) as file:
        file.write(ground.astype("float32"), 1)
    return path


def with_overviews(path, resampling, is_external=False):
    """As gdaladdo makes them."""
    with rasterio.Env(TIFF_USE_OVR=is_external), rasterio.open(path, "r+") as file:
        file.build_overviews([2, 4, 8, 16], resampling)
    assert path.with_suffix(".tif.ovr").exists() == is_external
    return path


def nearest(folder, ground):
    return with_overviews(stored(folder / "dem.tif", ground), Resampling.nearest)


def external_average(folder, ground):
    return with_overviews(stored(folder / "dem.tif", ground), Resampling.average, True)


def stale(folder, ground):
    """The overviews are those of other ground."""
    other = with_overviews(stored(folder / "old.tif", ground[::-1]), Resampling.average, True)
    shutil.move(other.with_suffix(".tif.ovr"), folder / "dem.tif.ovr")
    return stored_over(folder / "dem.tif", ground)


def stored_over(path, ground):
    shutil.move(stored(path.with_name("new.tif"), ground), path)
    with rasterio.open(path) as file:
        assert file.overviews(1)
    return path


def vrt_of_tiles(folder, ground):
    sources, side = [], 103
    for top, left in side * np.argwhere(np.ones((5, 5))):
        tile = ground[top : top + side, left : left + side]
        name, place = f"{top}-{left}.tif", UTM[1] @ Affine.translation(left, top)
        with_overviews(stored(folder / name, tile, place=place), Resampling.average)
        size = f'xSize="{tile.shape[1]}" ySize="{tile.shape[0]}"'
        sources.append(
            f'<ComplexSource><SourceFilename relativeToVRT="1">{name}</SourceFilename>'
            f'<SrcRect xOff="0" yOff="0" {size}/><DstRect xOff="{left}" yOff="{top}" {size}/>'
            "<NODATA>-9999</NODATA></ComplexSource>"
        )
    (path := folder / "dem.vrt").write_text(
        f'<VRTDataset rasterXSize="{SIDE}" rasterYSize="{SIDE}"><SRS>{UTM[0]}</SRS>'
        f"<GeoTransform>{str(UTM[1].to_gdal())[1:-1]}</GeoTransform>"
        '<VRTRasterBand dataType="Float32" band="1"><NoDataValue>-9999</NoDataValue>'
        f"{''.join(sources)}</VRTRasterBand></VRTDataset>"
    )
    return path


def feet(folder, ground):
    place = Affine(100, 0, 2_000_000, 0, -100, 600_000)
    path = stored(folder / "dem.tif", ground / 0.3048, "EPSG:2274", place)
    return with_overviews(path, Resampling.average)


def degrees(folder, ground):
    place = Affine(1 / 3600, 0, -84.5, 0, -1 / 3600, 36.5)
    return with_overviews(
        stored(folder / "dem.tif", ground, "EPSG:4269", place), Resampling.average
    )


@pytest.mark.filterwarnings("ignore:Geometry is in a geographic CRS")
@pytest.mark.parametrize("store", [nearest, external_average, stale, vrt_of_tiles, feet, degrees])
def test_windows_give_the_whole_grids_basins(relief, small_windows, tmp_path, store):  # noqa: F811
    with rasterio.open(relief) as source:
        dem = store(tmp_path, source.read(1)[:SIDE, :SIDE])
    settings = {"engine": "native", "cache": False, "stream_area": "30ac"}
    streams = peakshed.streams(dem, **settings).streams
    small = streams[streams.area_ac < 1000].sample(20, random_state=1)
    points = pd.concat([small, streams.nlargest(3, "area_ac")[2:]]).interpolate(0.5, True)
    outlets = pd.DataFrame({"id": range(21), "x": points.x.to_numpy(), "y": points.y.to_numpy()})
    whole, parts = (
        peakshed.delineate(dem, outlets, report=False, windows=way, basin_memory_gb=gb, **settings)
        for way, gb in (("never", None), ("always", 0.003))
    )
    is_coarse = parts.basins.coarser_cell_ft.notna()
    sure = ~is_coarse & ~flagged(parts)
    assert is_coarse[20] and sure.sum() >= 16
    own = [name for name in whole.basins if not name.startswith("reach_")]  # down to the river
    assert_alike(*(found.basins[sure][own] for found in (whole, parts)))
    for name, limit in (("area_ac", 0.01), ("flow_length_ft", 0.03), ("basin_slope_pct", 1e-6)):
        assert list(parts.basins[name][is_coarse]) == approx(whole.basins[name][is_coarse], limit)
