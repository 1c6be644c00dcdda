"""Resampling without the warper."""

import numpy as np
import pytest
import rasterio
from affine import Affine
from rasterio import warp

from gis.io.aligned import picked

PLACE = Affine(30, 0, 730_000, 0, -30, 4_070_000)


def raster(tmp_path, dtype, nodata, mask=None):
    values = np.random.default_rng(1).integers(0, 6, (20, 30)).astype(dtype)
    path = tmp_path / "cover.tif"
    with rasterio.open(path, "w", "GTiff", 30, 20, 1, "EPSG:26916", PLACE, dtype, nodata) as file:
        file.write(values, 1)
        if mask:
            file.write_mask(values != mask)
    return rasterio.open(path)


@pytest.mark.parametrize(
    ("dtype", "stored", "nodata"),
    [("uint8", None, None), ("uint8", 0, 0), ("uint8", 0, 255), ("int16", 3, 3), ("int8", 2, 2)],
)
def test_blocks_on_and_over_the_edge_are_as_gdal_warps_them(tmp_path, dtype, stored, nodata):
    random = np.random.default_rng(2)
    with raster(tmp_path, dtype, stored) as source:
        for _ in range(20):
            width, height = random.uniform(0.2, 2, 2)
            block = (
                PLACE @ Affine.translation(*random.uniform(-4, 15, 2)) @ Affine.scale(width, height)
            )
            warped = np.full((25, 28), np.nan)
            place = {"dst_transform": block, "dst_crs": source.crs, "dst_nodata": np.nan}
            warp.reproject(rasterio.band(source, 1), warped, src_nodata=nodata, **place)
            np.testing.assert_array_equal(picked(source, nodata, warped.shape, block), warped)


@pytest.mark.parametrize(
    ("dtype", "mask", "change"),
    [
        ("float32", None, Affine.identity()),
        ("uint8", 3, Affine.identity()),
        ("uint8", None, Affine.rotation(10)),
        ("uint8", None, Affine.scale(2)),  # each centre is on a corner of four cells
    ],
)
def test_a_doubtful_block_is_left_to_the_warper(tmp_path, dtype, mask, change):
    with raster(tmp_path, dtype, None, mask) as source:
        assert picked(source, None, (5, 5), PLACE @ change) is None
