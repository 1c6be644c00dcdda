"""A DEM in larger cells, from one file and from tiles."""

import numpy as np
import pytest
from affine import Affine

from gis.io.dem import DemSource
from tests.support import write_raster

GROUND = (100 + np.random.default_rng(1).random((50, 46))).astype("float32")


@pytest.fixture(params=["file", "tiles"])
def source(request, tmp_path):
    if request.param == "file":
        return DemSource(write_raster(tmp_path / "dem.tif", GROUND, Affine(2, 0, 0, 0, -2, 100)))
    for top in (0, 22):
        place = Affine(2, 0, 0, 0, -2, 100 - 2 * top)
        write_raster(tmp_path / f"{top}.tif", GROUND[top : 50 if top else 22], place)
    return DemSource(tmp_path)


def test_each_block_takes_its_lowest_cell(source):
    dem = source.coarser(4).read()
    lowest = [
        [GROUND[r : r + 4, c : c + 4].min() for c in range(0, 46, 4)] for r in range(0, 50, 4)
    ]
    assert dem.elevations_m[1:-1, 1:-1].tolist() == np.array(lowest).tolist()
    assert dem.grid.xy(1, 1) == (0, 100) and dem.grid.xy(2, 2) == (8, 92)


def test_a_sample_leaves_no_seam_between_tiles(source):
    found = source.coarser(4, is_sampled=True).read().elevations_m[1:-1, 1:-1]
    for (row, column), value in np.ndenumerate(found):
        near = GROUND[max(4 * row - 2, 0) : 4 * row + 6, max(4 * column - 2, 0) : 4 * column + 6]
        assert value in near
