"""Inputs of any size for the benchmarks.

Usage: python benchmarks/made_up.py hills|plain|terraces SIDE OUT.tif
       python benchmarks/made_up.py study DEM FOLDER

The relief is the sample's, stretched over 30 km, with seeded roughness in whole centimetres as
lidar has. The plain has 3 m of relief. The terraces are in whole metres, so nearly all is flat.
"""

import sys
from pathlib import Path

import geopandas
import numpy as np
import pandas
import rasterio
import shapely
from affine import Affine
from rasterio.enums import Resampling
from scipy import ndimage

from gis.flow.terrain import Routing, route
from gis.grid.geodesy import Grid
from gis.io.dem import DemSource
from peakshed.progress import silent
from peakshed.readers.sample import sample_study

_WIDTH_M, _CRS = 30_000, "EPSG:26916"
# For each kind: the factor on the relief, the roughness in metres, and the decimals kept.
KINDS = {"hills": (1.0, 0.3, 2), "plain": (0.004, 0.03, 2), "terraces": (0.01, 0.0, 0)}


def write_dem(kind: str, side: int, path: Path) -> None:
    factor, roughness_m, decimals = KINDS[kind]
    with rasterio.open(sample_study().with_name("dem.tif")) as sample:
        square = ((0, min(sample.shape)),) * 2
        relief = sample.read(1, window=square, out_dtype="float32") * np.float32(factor)
    with rasterio.MemoryFile() as memory:
        _write(memory.name, relief)
        with rasterio.open(memory.name) as coarse:
            elevations = coarse.read(1, out_shape=(side, side), resampling=Resampling.cubic)
    bumps = np.random.default_rng(8).random(elevations.shape, np.float32) - np.float32(0.5)
    bumps = ndimage.uniform_filter(ndimage.uniform_filter(bumps, 2), 3)
    elevations += bumps * (roughness_m / bumps[:200].std())
    _write(str(path), elevations.round(decimals))


def write_study(dem: Path, folder: Path) -> None:
    """Outlets all over a DEM's streams, with land cover and soils to overlay."""
    elevations, random = DemSource(dem).read(), np.random.default_rng(8)
    grid = elevations.grid
    links = route(elevations, Routing.of(elevations, "native"), silent).links[0]
    x, y = grid.xy(*grid.pixels(random.choice(np.unique(links), 1000, replace=False)))
    outlets = pandas.DataFrame({"id": range(1, 1001), "x": x, "y": y})
    for count in (1, 10, 1000):
        outlets.head(count).to_csv(folder / f"outlets-{count}.csv", index=False)

    patches = ndimage.gaussian_filter(random.standard_normal((1000, 1000)), 4)
    classes = np.array([11, 22, 21, 81, 41, 42, 82, 90], np.uint8)
    cover = classes[np.digitize(patches / patches.std(), [-2, -1.5, -1, 0, 1, 1.5, 2])]
    place = grid.transform @ Affine.scale(grid.shape[1] / 1000, grid.shape[0] / 1000)
    _write(str(folder / "cover.tif"), cover, place, grid.crs.to_wkt())
    write_soils(folder / "soils.gpkg", grid, 2500, random)


def write_soils(path: Path, grid: Grid, count: int, random: np.random.Generator) -> None:
    """Soil polygons that cover a grid, with about as many points each however many they are."""
    place = grid.transform @ Affine.scale(grid.shape[1] / 1000, grid.shape[0] / 1000)
    extent = shapely.box(0, 0, 1000, 1000)
    seeds = shapely.multipoints(random.uniform(0, 1000, (count, 2)))
    units = shapely.intersection(shapely.get_parts(shapely.voronoi_polygons(seeds)), extent)
    units = shapely.transform(
        shapely.segmentize(units, 50 / count**0.5), lambda x, y: place @ (x, y), interleaved=False
    )
    groups = {"hydgrpdcd": random.choice(list("ABCD"), units.size)}
    geopandas.GeoDataFrame(groups, geometry=units, crs=grid.crs).to_file(path)


def _write(path: str, values: np.ndarray, place: Affine | None = None, crs: str = _CRS) -> None:
    side = len(values)
    place = place or Affine(_WIDTH_M / side, 0, 730_000, 0, -_WIDTH_M / side, 4_070_000)
    nodata = -9999 if values.dtype.kind == "f" else 0
    with rasterio.open(
        path, "w", "GTiff", side, side, 1, crs, place, values.dtype, nodata, tiled=True
    ) as file:
        file.write(values, 1)


if __name__ == "__main__":
    if len(sys.argv) != 4 or sys.argv[1] not in (*KINDS, "study"):
        sys.exit(__doc__)
    if sys.argv[1] == "study":
        write_study(Path(sys.argv[2]), Path(sys.argv[3]))
    else:
        write_dem(sys.argv[1], int(sys.argv[2]), Path(sys.argv[3]))
