"""Burnt lines that branch, braid and loop, in a valley that falls south along x = 605."""

import numpy as np
import pandas as pd
import pytest
import shapely
from affine import Affine
from geopandas import GeoDataFrame
from pytest import approx

import peakshed
from tests.support import FLAT_CRS, write_raster

LINES = [
    [(605, 1800), (605, 1200), (605, 600), (605, -50)],
    [(605, 1200), (705, 1100), (705, 700), (605, 600)],
    [(605, 400), (300, 700)],
    [(605, 1400), (400, 1400), (400, 1600), (605, 1600)],
]


@pytest.mark.parametrize("windows", ["never", "always"])
def test_only_the_outlet_on_a_side_arm_is_warned(tmp_path, windows):
    transform = Affine(10, 0, 0, 0, -10, 2000)
    x, y = transform @ tuple(np.indices((200, 120))[::-1] + 0.5)
    ground = np.interp(x, [0, 100, 605, 1100, 1200], [8, 10, 0, 10, 8])
    ground += np.interp(y, [0, 1900, 2000], [100, 119, 117])
    results = peakshed.delineate(
        write_raster(tmp_path / "dem.tif", ground.astype("float32"), transform),
        pd.DataFrame({"id": ["Below", "Main", "Side"], "x": [605, 605, 705], "y": [205, 805, 805]}),
        burn_streams=GeoDataFrame(geometry=list(map(shapely.LineString, LINES)), crs=FLAT_CRS),
        units="si",
        engine="native",
        windows=windows,
    )
    warned = results.messages.query("severity != 'note'")
    assert list(zip(warned.outlet_id, warned.code, strict=True)) == [("Side", "burnt_side_arm")]
    # Flow runs diagonally, so the basin is the valley above the outlet, less a triangle each side.
    area_ha = results.basins.set_index("outlet_id").area_ha["Below"]
    assert area_ha == approx(1000 * 1700 / 1e4 - 500**2 / 1e4, rel=0.05)
