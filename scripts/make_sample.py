"""Rebuild sample_data/. Usage: python scripts/make_sample.py [--out DIR]

The DEM is real. The cover, soils, short-duration rainfall, outlets, development and pond are
made up.
"""

import argparse
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import rasterio
import shapely
from affine import Affine
from matplotlib import cbook
from numpy.typing import NDArray
from rasterio import features, warp
from scipy import ndimage

from hydrology_core.profiles.profile import built_in_profile

Floats = NDArray[np.float64]

DEM_CRS, MAP_CRS = "EPSG:4269", "EPSG:26916"
# The made-up maps cover the Tennessee part of the DEM around the outlets, in 30 m cells.
MAP_SHAPE, MAP_TRANSFORM = (430, 470), Affine(30, 0, 744_000, 0, -30, 4_051_500)
TOWN_XY, TOWN_RADIUS_M = (753_300, 4_047_200), 1700

OUTLETS = """\
id,lon,lat
Driveway,-84.20667,36.53667
Hollow,-84.19833,36.51417
Branch,-84.20583,36.54000
Creek,-84.19833,36.51667
Gap,-84.17583,36.51250
Town,-84.16500,36.52750
"""

# A subdivision in the Hollow's basin, by NLCD class, and the pond that holds its peaks down.
PROPOSED = {
    22: [(751_170, 4_043_750), (751_480, 4_043_750), (751_600, 4_043_230), (751_340, 4_043_230)],
    23: [(751_050, 4_044_000), (751_380, 4_044_000), (751_480, 4_043_750), (751_170, 4_043_750)],
}
PONDS = """\
outlet_id,scenario,stage_ft,area_ac,orifice_diameter_in,weir_length_ft
Hollow,proposed,0,0.8,30,
Hollow,proposed,3,1.1,,6
Hollow,proposed,9,1.8,,
"""

STUDY = """\
# The DEM is real. The other inputs are illustrative: see README.md. Not for design.
format_version = 1
title = "Sample study, Campbell County, Tennessee (illustrative, not for design)"
project = "Hollow subdivision (invented)"
location = "Campbell County, Tennessee"
profile = "tdot"

dem = "dem.tif"
outlets = "outlets.csv"
land_cover = "land_cover_illustrative.tif"
soils = "soils_illustrative.gpkg"
rainfall = "rainfall_illustrative.csv"

proposed_cover = "proposed_illustrative.gpkg"
ponds = "ponds_illustrative.csv"

[set]
county = "Campbell"
region = "1"  # TDOT's hydrologic area
road_class = "collector"
facility = "culvert"
"""

README = """\
# Sample study

`peakshed demo` runs it, and `python scripts/make_sample.py` rebuilds it. It is not for design.

| File | What it is |
|---|---|
| `dem.tif` | Real: the USGS 3 arc-second Jacksboro DEM, in metres, as matplotlib ships it |
| `land_cover_illustrative.tif` | Made up, in NLCD classes, with an invented town |
| `soils_illustrative.gpkg` | Made up from slope and noise |
| `rainfall_illustrative.csv` | Made up from Campbell County's 24-hour depths, which are TDOT's |
| `outlets.csv` | Invented sites, placed so that TDOT's manual picks four different methods |
| `proposed_illustrative.gpkg` | An invented subdivision above the outlet Hollow |
| `ponds_illustrative.csv` | Its pond, with an orifice at the floor and a weir 3 ft up |

The study takes the outlets as in hydrologic area 1, though the nearest gages are in area 2.
"""


def write_raster(path: Path, values: Any, transform: Affine, crs: str, units: str = "") -> None:
    height, width = values.shape
    options = {"driver": "GTiff", "count": 1, "dtype": values.dtype, "compress": "deflate"}
    with rasterio.open(
        path, "w", height=height, width=width, transform=transform, crs=crs, **options
    ) as raster:
        raster.write(values, 1)
        raster.units = (units,)


def write_dem(path: Path) -> Floats:
    """Gives the ground slope on the grid of the made-up maps."""
    data: Any = cbook.get_sample_data("jacksboro_fault_dem.npz")
    north = float(data["ymin"])  # row 0 is north, and the file has ymin and ymax swapped
    transform = Affine(float(data["dx"]), 0, float(data["xmin"]), 0, -float(data["dy"]), north)
    write_raster(path, data["elevation"], transform, DEM_CRS, "metre")
    elevations = np.zeros(MAP_SHAPE)
    warp.reproject(
        data["elevation"].astype(np.float64),
        elevations,
        src_transform=transform,
        src_crs=DEM_CRS,
        dst_transform=MAP_TRANSFORM,
        dst_crs=MAP_CRS,
        resampling=warp.Resampling.cubic,
    )
    return ndimage.gaussian_filter(np.hypot(*np.gradient(elevations, MAP_TRANSFORM.a)), 2)


def patches(seed: int, size: float) -> Floats:
    noise = ndimage.gaussian_filter(np.random.default_rng(seed).standard_normal(MAP_SHAPE), size)
    return noise / noise.std()


def write_land_cover(path: Path, slope: Floats) -> None:
    rows, columns = np.indices(MAP_SHAPE)
    x, y = MAP_TRANSFORM @ (columns + 0.5, rows + 0.5)
    town = np.hypot(x - TOWN_XY[0], y - TOWN_XY[1]) / TOWN_RADIUS_M + 0.12 * patches(1, 4)
    town[slope > 0.25] = np.inf
    gentle, variety = slope + 0.03 * patches(2, 5) < 0.15, patches(3, 6)
    rules = {
        24: town < 0.2,
        23: town < 0.45,
        22: town < 0.8,
        21: town < 1.0,
        82: gentle & (variety > 1.0),
        81: gentle,
        42: variety < -1.3,
        43: variety < -0.7,
    }
    cover = np.select(list(rules.values()), list(rules), default=41).astype(np.uint8)
    write_raster(path, cover, MAP_TRANSFORM, MAP_CRS)


def write_soils(path: Path, slope: Floats) -> None:
    names = ["B/D", "C", "B", "D"]  # from the valley floors up to the thin soil of steep ground
    codes = np.digitize(slope * (1 + 0.2 * patches(4, 8)), [0.05, 0.2, 0.45]).astype(np.uint8)
    found = list(features.shapes(features.sieve(codes, 80), transform=MAP_TRANSFORM))
    soils = geopandas.GeoDataFrame(
        {"hydgrpdcd": [names[int(code)] for _, code in found]},
        geometry=[shapely.geometry.shape(shape) for shape, _ in found],
        crs=MAP_CRS,
    )
    path.unlink(missing_ok=True)
    soils.to_file(path, layer="soils", dataset_options={"VERSION": "1.2"})


def write_proposed(path: Path) -> None:
    shapes = [shapely.Polygon(corners) for corners in PROPOSED.values()]
    proposed = geopandas.GeoDataFrame({"class": list(PROPOSED)}, geometry=shapes, crs=MAP_CRS)
    path.unlink(missing_ok=True)
    proposed.to_file(path, layer="proposed", dataset_options={"VERSION": "1.2"})


def write_rainfall(path: Path) -> None:
    """Short storms are shares of the 24-hour depth, a little smaller in rarer storms."""
    counties = built_in_profile("tdot").county_rainfall
    assert counties is not None
    daily = counties.by_county["campbell"]
    shares = {5: 0.12, 10: 0.19, 15: 0.24, 30: 0.34, 60: 0.44, 120: 0.52, 360: 0.69, 1440: 1.0}
    lines = [
        "Illustrative rainfall depths (inches); not for design",
        ",".join(["duration_min", *(f"{period:g}" for period in daily)]),
    ]
    for minutes, share in shares.items():
        depths = (depth * share ** (1 + 0.05 * np.log10(t / 2)) for t, depth in daily.items())
        lines.append(",".join([str(minutes), *(f"{depth:.2f}" for depth in depths)]))
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path(__file__).parents[1] / "sample_data")
    out = parser.parse_args().out
    out.mkdir(parents=True, exist_ok=True)
    slope = write_dem(out / "dem.tif")
    write_land_cover(out / "land_cover_illustrative.tif", slope)
    write_soils(out / "soils_illustrative.gpkg", slope)
    write_rainfall(out / "rainfall_illustrative.csv")
    write_proposed(out / "proposed_illustrative.gpkg")
    texts = {"outlets.csv": OUTLETS, "ponds_illustrative.csv": PONDS}
    for name, text in (texts | {"study.toml": STUDY, "README.md": README}).items():
        (out / name).write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
