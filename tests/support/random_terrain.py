"""Random terrain, and the plainest way to follow water over it."""

import numpy as np
from affine import Affine
from hypothesis import strategies as st
from pyproj import CRS

from gis.grid import d8
from gis.grid.geodesy import Grid
from gis.io.dem import Dem
from tests.support import FLAT_CRS


def as_dem(values):
    elevations = np.pad(values.astype("float32"), 1, constant_values=np.nan)
    return Dem(elevations, Grid(elevations.shape, Affine(10, 0, 0, 0, -13, 0), CRS(FLAT_CRS)))


@st.composite
def dems(draw):
    """Few levels make many flats and pits; holes make islands."""
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    shape = draw(st.integers(1, 24)), draw(st.integers(1, 24))
    values = random.integers(0, draw(st.sampled_from([1, 3, 10, 1000])), shape).astype(float)
    values -= draw(st.sampled_from([0, 1, 500]))
    holes = random.random(shape) < draw(st.sampled_from([0, 0.02, 0.3]))
    holes[0, 0] = False
    return as_dem(np.where(holes, np.nan, values))


def path_from(terrain, cell):
    directions, offsets = terrain.directions.ravel(), d8.offsets(terrain.directions.shape[1])
    cells = [cell]
    while directions[cells[-1]] != d8.OUT:
        cells.append(cells[-1] + offsets[directions[cells[-1]]])
        assert len(cells) <= directions.size, "a loop"
    return cells
