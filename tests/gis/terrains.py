"""Terrain for the tests and doctests of `gis`: small enough to read, or random."""

from dataclasses import replace

import numpy as np
import shapely
from affine import Affine
from hypothesis import strategies as st
from pyproj import CRS
from scipy import ndimage
from skimage.morphology import reconstruction

from gis.basins.sinks import depression_floors
from gis.conditioning import breach, burn
from gis.conditioning.known_streams import burn_streams
from gis.flow.terrain import Routing, route
from gis.grid import d8
from gis.grid.geodesy import Grid
from gis.io.dem import Dem
from peakshed.progress import silent
from tests.support import FLAT_CRS
from tests.support.random_terrain import dems

GRID = Grid((40, 40), Affine(10, 0, 0, 0, -10, 0), CRS(FLAT_CRS))
NONE = np.empty(0, np.int64)
NATIVE = Routing("native", 3)
seeds = st.integers(0, 2**32)
REAL_DEMS = {
    "coweeta/dem_degrees.tif": None,
    "coweeta/dem_10m_utm17.tif": None,
    "eno/dem.tif": None,
    "shoal_creek/dem_10m.tif": None,
    "dems/florida_flat_3m.tif": None,
    "dems/kentucky_usft.tif": None,
    "dems/minnesota_1m_depressions.tif": None,
    "dems/texas_3arcsec_int16.tif": None,
    "dems/virginia_degrees_feet_badcrs.tif": "EPSG:4269",
}


def rough(shape, seed):
    """Hills in whole metres, with many ponds and flats."""
    noise = np.random.default_rng(seed).standard_normal(shape)
    return np.round(30 * ndimage.gaussian_filter(noise, 3) + 100).astype("float32")


@st.composite
def dems_with_sinks(draw):
    dem = draw(dems())
    sinks = draw(st.lists(st.integers(0, dem.elevations_m.size - 1), max_size=3))
    return replace(dem, sinks=np.array(sinks, dtype=np.int64))


def independent_fill(dem):
    drains = np.isnan(dem.surface_m)
    elevations = np.nan_to_num(dem.surface_m, nan=-9999)
    drains.flat[dem.sink_cells] = True
    filled = reconstruction(
        np.where(drains, elevations, elevations.max()), elevations, method="erosion"
    )
    return np.where(elevations == -9999, np.nan, filled)


def random_dem(random, steps=True):
    """Noise on a tilt, with holes, and often in whole metres so that it has flats."""
    shape = random.integers(4, 30, 2)
    elevations = random.normal(0, 2, shape) + np.indices(shape)[0] * random.uniform(0, 1)
    elevations = elevations.round() if steps and random.random() < 0.5 else elevations
    elevations[random.random(shape) < random.choice([0, 0.02, 0.2])] = np.nan
    elevations[0, 0] = 0
    ringed = np.pad(elevations.astype("float32"), 1, constant_values=np.nan)
    return Dem(ringed, GRID.window(0, 0, ringed.shape))


def random_lines(random, most=3):
    ends = random.uniform(-30, 330, (random.integers(0, most + 1), 3, 2)) * [1, -1]
    return list(shapely.linestrings(ends))


def some_cells(random, dem, most):
    return np.unique(
        random.choice(np.flatnonzero(~np.isnan(dem.elevations_m)), random.integers(most))
    )


def edited(random, dem):
    surface, grid = dem.elevations_m.copy(), dem.grid
    steps = burn_streams(surface, grid, random_lines(random), 2.0)
    walls = burn.raise_walls(surface, grid, random_lines(random), 9.0)
    burn.cut_culverts(surface, grid, random_lines(random))
    floors = depression_floors(Dem(surface, grid), random.uniform(0, 6), 0)
    sinks = np.union1d(floors, some_cells(random, dem, 3))
    dem = Dem(dem.elevations_m, grid, edited_m=surface, sinks=sinks, stream_steps=steps)
    if random.random() < 0.5:
        breach.breach(dem, *breach.ponded_pits(dem), 40.0, walls)
    return dem


def routed(dem):
    return route(dem, Routing("native", 5), silent)


def ends_of(terrain):
    """Where each cell's water ends. Doubling the steps would never settle on a loop."""
    codes = terrain.directions.ravel()
    steps = np.append(d8.offsets(terrain.directions.shape[1]), 0)
    ends = np.arange(codes.size) + steps[np.minimum(codes, d8.OUT)]
    for _ in range(11):
        ends = ends[ends]
    return ends


def assert_drains(terrain):
    dem, has_data = terrain.dem, ~np.isnan(terrain.dem.elevations_m.ravel())
    assert np.array_equal(has_data, ~np.isnan(dem.surface_m.ravel()))
    ends = np.unique(ends_of(terrain)[has_data])
    assert (terrain.directions.flat[ends] == d8.OUT).all()
    at_edge = ~has_data[ends[:, None] + d8.offsets(dem.grid.shape[1])].all(axis=1)
    assert (at_edge | np.isin(ends, dem.sink_cells)).all()
    assert terrain.counts.flat[ends].sum() == has_data.sum()


def small_dem(rows):
    """Make a DEM of 10 m cells, with its south-west corner at (0, 0)."""
    elevations = np.pad(np.float32(rows), 1, constant_values=np.nan)
    transform = Affine(10, 0, -10, 0, -10, 10 * len(rows) + 10)
    return Dem(elevations, Grid(elevations.shape, transform, CRS(FLAT_CRS)))


def small_terrain(rows, stream_cells=3):
    return route(small_dem(rows), Routing("native", stream_cells), silent)


def cell_of(terrain, row, column):
    """Return the flat index of a row and column, counted without the ring of nodata."""
    return (row + 1) * terrain.dem.grid.shape[1] + column + 1


def compass(directions):
    """Name the directions inside the ring of nodata."""
    names = np.array(["N", "NE", "E", "SE", "S", "SW", "W", "NW", "out", "?"])
    return names[directions[1:-1, 1:-1]].tolist()
