"""What several test files share: made-up terrain with known geometry, and ways to run things."""

import csv
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rasterio
from affine import Affine
from pyproj import Transformer

import peakshed

ROOT = Path(__file__).parents[2]
SAMPLE = ROOT / "sample_data"
FT, AC = 0.3048, 4046.8564224

# An equal-area CRS on its central meridian, where map metres are ground metres.
FLAT_CRS = "+proj=laea +lat_0=36 +lon_0=-86 +ellps=GRS80 +units=m"


def require(present, what):
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")


def cli(*arguments, **options):
    command = [sys.executable, "-m", "peakshed", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", **options)


def read_csv(path):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def write_raster(path, values, transform, crs=FLAT_CRS, **options):
    height, width = values.shape
    shape = {"height": height, "width": width, "count": 1, "dtype": values.dtype}
    with rasterio.open(path, "w", "GTiff", transform=transform, crs=crs, **shape, **options) as out:
        out.write(values, 1)
    return path


def book_heights(x, y):
    """An open book: a valley along x = 0 that rises 1 % northward, between sides of 10 %.

    The ridges are at x = ±300 m and y = 1200 m, so the basin above (0, 0) is 600 by 1200 m.
    """
    return 200 + 0.10 * (300 - np.abs(np.abs(x) - 300)) + 0.01 * (1200 - np.abs(y - 1200))


def write_book(path, crs, cell, lon, lat=36.0, z_factor=1.0):
    """The book with its outlet at lon, lat, on a grid of any CRS."""
    ground = f"+proj=aeqd +lat_0={lat} +lon_0={lon} +ellps=GRS80"
    to_map = Transformer.from_crs(ground, crs, always_xy=True)
    (west, x0, _), (south, y0, north) = to_map.transform([-360, 0, 0], [-60, 0, 1260])
    half, above = int((x0 - west) / cell), int((north - y0) / cell)
    rows, columns = np.indices((above + int((y0 - south) / cell), 2 * half + 1))
    transform = Affine(cell, 0, x0 - (half + 0.5) * cell, 0, -cell, y0 + (above + 0.5) * cell)
    x, y = to_map.transform(*(transform @ (columns + 0.5, rows + 0.5)), direction="INVERSE")
    return write_raster(path, (book_heights(x, y) * z_factor).astype("float32"), transform, crs)


# The same book in 20 m cells whose edges lie on round numbers, for overlays that can be worked out
# by hand. The outlet's cell is centred on (10, 10): the basin is x -280 to 300 and y 0 to 1200.
BOOK_TRANSFORM = Affine(20, 0, -400, 0, -20, 1300)
BOOK_OUTLET = pd.DataFrame({"id": ["A"], "x": [10], "y": [10]})
BOOK_AC = 580 * 1200 / AC


def coarse_book():
    rows, columns = np.indices((70, 41))
    x, y = BOOK_TRANSFORM @ (columns + 0.5, rows + 0.5)
    across = np.abs(x - 10)
    sides = np.where(across < 290, across, 570 - across)
    return (200 + 0.1 * sides + 0.01 * np.where(y < 1200, y, 2390 - y)).astype("float32")


def typed_peaks(settings=None, **row):
    """`peaks` on one typed basin."""
    return peakshed.peaks(pd.DataFrame([{"outlet_id": "A", **row}]), **(settings or {}))


def flows(results, method, equation=None):
    rows = results.peaks[(results.peaks.method == method) & (results.peaks.scenario == "existing")]
    rows = rows[rows.equation == equation] if equation else rows
    return dict(zip(rows.return_period_yr, rows.peak_cfs, strict=True))


def recommended(results):
    rows = results.peaks[results.peaks.recommended & (results.peaks.scenario == "existing")]
    return set(rows.method.where(rows.method != "regression", rows.equation))
