"""Basins taken from those of more outlets, against delineating them alone."""

import numpy as np
import pytest

from gis.basins.delineate import delineate, nested_groups
from gis.basins.merging import some_of
from gis.flow.terrain import route
from gis.grid.d8 import NODATA
from peakshed.progress import silent
from tests.gis.terrains import NATIVE, random_dem


@pytest.mark.parametrize("seed", range(40))
def test_some_of_many_basins_are_as_if_delineated_alone(seed):
    random = np.random.default_rng(seed)
    terrain = route(random_dem(random), NATIVE, silent)
    cells = random.permutation(np.flatnonzero(terrain.directions != NODATA))[:60].tolist()
    few = sorted(cells, key=lambda cell: -int(terrain.counts.flat[cell]))[:8:3]
    found, wanted = some_of(delineate(terrain, cells), few), delineate(terrain, few)
    assert (found is None) == (len(nested_groups(terrain, few)) < len(few))
    for name in ("outlets", "marks", "below", "heads", "local_heads", "boxes") if found else ():
        assert (getattr(found, name) == getattr(wanted, name)).all()
