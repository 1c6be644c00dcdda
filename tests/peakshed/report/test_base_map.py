"""The engineer's picture under the maps."""

import base64
import io
import re

import numpy as np
import pytest
import rasterio
from affine import Affine
from PIL import Image
from pyproj import CRS, Transformer

import peakshed
from gis.io.pictures import read_picture
from tests.support import BOOK_OUTLET, BOOK_TRANSFORM, coarse_book, write_raster
from tests.support.report_reading import Page

UTM = CRS(32617)
RED, BLUE = (200, 0, 0), (0, 0, 200)


def write_picture(path, kind, lon=-81.0, lat=36.0, crs=4326):
    """Two degrees square about a point: red to its west, and blue to its east."""
    to_own = Transformer.from_crs(4326, crs, always_xy=True)
    west, south, east, north = to_own.transform_bounds(lon - 1, lat - 1, lon + 1, lat + 1)
    transform = Affine((east - west) / 2000, 0, west, 0, (south - north) / 20, north)
    halves = np.tile(np.arange(2000) >= 1000, (20, 1)).astype("uint8")
    cells = halves[None] if kind == "paletted" else np.moveaxis(np.array([RED, BLUE])[halves], 2, 0)
    dtype = "uint16" if kind == "16-bit" else "uint8"
    shape = {"count": len(cells), "height": 20, "width": 2000, "dtype": dtype}
    with rasterio.open(path, "w", "GTiff", crs=f"EPSG:{crs}", transform=transform, **shape) as file:
        file.write(cells.astype(dtype) * (50 if kind == "16-bit" else 1))
        if kind == "paletted":
            file.write_colormap(1, {0: (*RED, 255), 1: (*BLUE, 255)})
    return path


@pytest.mark.parametrize(("kind", "crs"), [("rgb", 4326), ("paletted", 3857), ("16-bit", 4269)])
def test_a_picture_lands_in_its_place_in_another_crs(tmp_path, kind, crs):
    # 81° W is UTM zone 17's middle, at 500 km east. The picture ends 90 km from it.
    path = write_picture(tmp_path / "photo.tif", kind, crs=crs)
    row = read_picture(path, UTM, (480e3, 3980e3, 680e3, 3990e3), (10, 200))[5]
    assert [int(row[at, :3].argmax()) for at in (2, 18, 22, 100)] == [0, 0, 2, 2]
    assert row[:105, 3].all() and not row[115:, 3].any()


def colors_of(path):
    pictures = re.findall(r"data:image/jpeg;base64,([^\"]+)", path.read_text("utf-8"))
    images = (Image.open(io.BytesIO(base64.b64decode(text))).convert("RGB") for text in pictures)
    return [np.asarray(image).mean(axis=(0, 1)) for image in images]


def test_a_base_map_is_kept_with_the_results_and_can_be_changed(tmp_path):
    dem, out = write_raster(tmp_path / "dem.tif", coarse_book(), BOOK_TRANSFORM), tmp_path / "out"
    basin = peakshed.delineate(dem, BOOK_OUTLET).basins.iloc[0]
    lon, lat = basin.outlet_lon, basin.outlet_lat
    photo = write_picture(tmp_path / "photo.tif", "rgb", lon + 0.5, lat)
    peakshed.delineate(dem, BOOK_OUTLET, out=out, report=True, base_map=photo)
    photo.unlink()
    page = peakshed.write_report(out)
    assert "Base map: photo.tif." in Page(page).text
    assert [red > blue + 100 for red, _, blue in colors_of(page)] == [True, True]
    peakshed.write_report(out, base_map=write_picture(photo, "paletted", lon - 0.5, lat))
    assert [blue > red + 100 for red, _, blue in colors_of(page)] == [True, True]
    peakshed.write_report(out, base_map=write_picture(photo, "rgb", lon + 5, lat))
    assert "photo.tif, does not reach this ground" in Page(page).text

    Image.new("RGB", (8, 8)).save(plain := tmp_path / "plain.png")
    for bad, fault in ((plain, "has no usable CRS"), (tmp_path / "gone.tif", "Check the path")):
        with pytest.raises(peakshed.InputError, match=f"{bad.name}.*{fault}"):
            peakshed.write_report(out, base_map=bad)
        with pytest.raises(peakshed.PeakshedError, match=f"{bad.name}.*{fault}"):
            peakshed.delineate(dem, BOOK_OUTLET, out=out, report=True, base_map=bad)
