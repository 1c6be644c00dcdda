"""Three valleys side by side in 5 m cells, with a road bank across them if wanted.

Each falls southward at 1 % from a ridge at y = 1000, between sides of 10 %. Their floors are at
`FLOORS`, and the basin above a point of a floor is a rectangle as wide as `WIDTHS`.
"""

import geopandas
import numpy as np
import pandas as pd
import shapely
from affine import Affine

from tests.support import FLAT_CRS, write_raster

TRANSFORM = Affine(5, 0, -50, 0, -5, 1050)
RIDGES = (0, 205, 610, 715)
FLOORS, WIDTHS = (102.5, 407.5, 662.5), (205, 405, 105)
X, Y = TRANSFORM @ tuple(np.indices((210, 163))[::-1] + 0.5)
ROAD_Y = 300


def ground():
    from_ridge = np.min([np.abs(X - ridge) for ridge in RIDGES], axis=0)
    return 100 - 0.1 * from_ridge + 0.01 * np.where(Y < 1000, Y, 1997.5 - Y)


def banked(top=None):
    """A bank 20 m wide along y = 300. By default it is above the ridges, and falls eastward."""
    top = 104.5 - 0.001 * X if top is None else top
    return np.where(np.abs(Y - ROAD_Y) < 10, np.maximum(top, ground()), ground())


def write_dem(folder, elevations):
    return write_raster(folder / "dem.tif", elevations.astype("float32"), TRANSFORM)


def above_ha(valley, y):
    """The basin of the floor's cell that is centred on y."""
    return WIDTHS[valley] * (1000 - y + 2.5) / 1e4


def layer(*shapes, **columns):
    return geopandas.GeoDataFrame(columns, geometry=list(shapes), crs=FLAT_CRS)


def line(*points):
    return shapely.LineString(points)


def culvert(valley):
    return line((FLOORS[valley], ROAD_Y - 12), (FLOORS[valley], ROAD_Y + 12))


def on_floors(y):
    return pd.DataFrame({"id": ["west", "middle", "east"], "x": FLOORS, "y": y})
