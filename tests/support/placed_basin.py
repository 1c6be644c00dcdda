"""A made-up basin of 28 mi² that can be put anywhere, with its maps.

It is an open book in 100 m cells: a valley 12 km long runs south to the outlet, between sides
3 km wide that are ten times as steep. Water crosses a side, and then follows the valley.
"""

import numpy as np
import pandas as pd
from affine import Affine

from tests.support import FT, write_raster

TRANSFORM = Affine(100, 0, -3450, 0, -100, 12_350)
X, Y = TRANSFORM @ tuple(np.indices((127, 69))[::-1] + 0.5)
MILE_M = 5280 * FT
SIDE_M, VALLEY_M = 2900, 11_900  # from the outlet's centre to that of the farthest cell
AREA_MI2 = 5900 * 12_000 / MILE_M**2
LENGTH_MI = (SIDE_M + VALLEY_M) / MILE_M
OUTLET = pd.DataFrame({"id": ["A"], "x": [0], "y": [0]})
# Bands across the valley, from the outlet up: each one's percent of the basin, and its class.
COVER_PCT = {11: 2.5, 21: 2.5, 22: 2.5, 41: 20, 42: 10, 71: 10, 81: 25, 82: 25, 90: 2.5}
SOIL_PCT = {"A": 10, "B": 40, "C": 20, "D": 30}


def slope_10_85_ft_mi(grade):
    length = SIDE_M + VALLEY_M
    upper = grade * VALLEY_M + 10 * grade * (0.85 * length - VALLEY_M)
    return 5280 * (upper - grade * 0.1 * length) / (0.75 * length)


def banded(percents, codes):
    tops = np.cumsum(list(percents)) * 120 - 50
    return np.array(list(codes), "uint8")[np.searchsorted(tops, Y).clip(max=len(tops) - 1)]


def write(folder, name, values, lon, lat, **options):
    crs = f"+proj=laea +lat_0={lat} +lon_0={lon} +ellps=GRS80 +units=m"
    return write_raster(folder / f"{name}.tif", values, TRANSFORM, crs, **options)


def study(folder, lon, lat, grade=0.001, outlet_m=100.0):
    """Write the maps, and give the settings that name them."""
    across = np.abs(X)
    sides = np.minimum(across, SIDE_M - (across - SIDE_M) / 2)
    along = np.minimum(Y, VALLEY_M - (Y - VALLEY_M) / 2)
    maps = {
        "dem": (outlet_m + grade * (10 * sides + along)).astype("float32"),
        "land_cover": banded(COVER_PCT.values(), COVER_PCT),
        "soils": banded(SOIL_PCT.values(), (1, 2, 3, 4)),
    }
    paths = {name: write(folder, name, values, lon, lat) for name, values in maps.items()}
    return {**paths, "outlets": OUTLET, "profile": "usgs", "engine": "native", "z_units": "m"}
