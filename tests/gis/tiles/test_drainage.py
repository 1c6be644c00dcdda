"""Routing a tile at a time, against routing the whole grid."""

from dataclasses import replace

import numpy as np
import pytest
from affine import Affine
from pytest import approx
from scipy import ndimage

from gis.basins.characteristics import characterize
from gis.basins.delineate import delineate
from gis.flow.nesting import Coarse, places_of
from gis.flow.terrain import route
from gis.io.dem import DemSource
from gis.tiles.basins import fine_basins
from gis.tiles.drainage import Drainage
from gis.tiles.lattice import Tiles, TilesDisagreeError
from peakshed.progress import silent
from tests.gis.terrains import NATIVE
from tests.support import write_raster


def source_of(folder, seed):
    """Hills with ponds that span several tiles, often with voids, and at times with flats."""
    random = np.random.default_rng(seed)
    shape = random.integers(60, 150, 2)
    ground = 100 + 200 * ndimage.gaussian_filter(random.standard_normal(shape), 8)
    ground += random.normal(0, random.choice([0.01, 0.5]), shape)
    ground = ground.round(1) if seed % 2 else ground
    ground[random.random(shape) < random.choice([0, 0.0003, 0.05])] = np.nan
    place = Affine(10, 0, 0, 0, -7, 2000)
    return DemSource(write_raster(folder / "dem.tif", ground.astype("float32"), place))


@pytest.mark.parametrize("seed", range(12))
def test_tiles_drain_and_measure_as_the_whole_grid_does(tmp_path, seed):
    source = source_of(tmp_path, seed)
    whole = route(source.read(), NATIVE, silent)
    drainage = Drainage(Tiles(source.whole, 36), source.grid, source.read)
    cells = np.argsort(whole.counts, axis=None, kind="stable")[[-1, -5, -40, -300]]
    basins = delineate(whole, cells)

    def places(cells):
        return list(zip(*np.array(places_of(whole.dem.grid, cells)).tolist(), strict=True))

    drainage.add_outlets(outlets := places(basins.outlets))
    joined = drainage.terrain(source.whole, NATIVE)
    assert (joined.directions == whole.directions).all()
    assert (joined.counts == whole.counts).all()

    coarse = Coarse(route(source.coarser(3).read(), NATIVE, silent), 3)
    found = fine_basins(drainage, outlets, coarse, source.ground_m)[0]
    for part, wanted in enumerate(characterize(basins)):
        own = found[outlets[part]]
        for name in ("area_m2", "mean_slope", "mean_elevation_m", "max_elevation_m"):
            assert getattr(own, name) == approx(getattr(wanted, name), rel=1e-9)
        assert own.touches_edge == wanted.touches_edge
        assert own.below == (outlets[basins.below[part]] if basins.below[part] >= 0 else None)
        path = drainage.path(own.head, outlets[part])
        assert list(map(tuple, path.tolist())) == places(basins.longest_path(part))
        assert own.flow_length_m == approx(np.hypot(*(np.diff(path.T) * [[7], [10]])).sum(), 1e-3)


def test_an_edit_that_differs_from_tile_to_tile_is_noticed(tmp_path):
    source = source_of(tmp_path, 0)

    def read(window):
        dem = source.read(window)
        return replace(dem, edited_m=dem.elevations_m + window.top)

    with pytest.raises(TilesDisagreeError):
        Drainage(Tiles(source.whole, 36), source.grid, read)
