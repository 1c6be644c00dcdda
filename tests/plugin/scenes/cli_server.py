"""Runs the real command line again and again, without its imports: a fork for each study.

Usage: python -m tests.plugin.scenes.cli_server FOLDER

It first writes the small site of the random edits in FOLDER. Each line of stdin is then a study
file, whose results go beside it, and each line of stdout is that run's exit status.
"""

import os
import shutil
import sys
from pathlib import Path

import geopandas
import rasterio
import shapely
from rasterio.vrt import WarpedVRT
from rasterio.windows import from_bounds

from peakshed.cli import main
from tests.support import SAMPLE

BOUNDS = (-84.24, 36.49, -84.17, 36.56)
STUDY = """profile = "tdot"
dem = "degrees.tif"
outlets = "outlets.csv"
land_cover = "land_cover_illustrative.tif"
soils = "soils.gpkg"
rainfall = "rainfall_illustrative.csv"
return_periods = [10, 50]
{more}
[set]
county = "Campbell"
region = "1"
road_class = "collector"
facility = "culvert"
"""
STUDIES = {
    "plain": "",
    "pond": 'proposed_cover = "proposed_illustrative.gpkg"\nponds = "ponds_illustrative.csv"',
    "road": 'road = "road.gpkg"\ncrossing_area = "300ac"\nbasin_polygons = "lots.gpkg"',
}


def write_site(folder):
    """A corner of the sample, with its DEM in two CRSs, a road and two drawn basins."""
    shutil.copytree(SAMPLE, folder)
    with rasterio.open(SAMPLE / "dem.tif") as dem:
        window = from_bounds(*BOUNDS, dem.transform).round_offsets().round_lengths()
        _write(folder / "degrees.tif", dem.read(window=window), dem.window_transform(window), dem)
    with rasterio.open(folder / "degrees.tif") as dem:
        options = {"dtype": "float32", "nodata": -9999, "resampling": 1}
        with WarpedVRT(dem, crs="EPSG:26916", **options) as warped:
            _write(folder / "metres.tif", warped.read(), warped.transform, warped)
    soils = geopandas.read_file(SAMPLE / "soils_illustrative.gpkg")
    site = geopandas.GeoSeries([shapely.box(*BOUNDS).buffer(0.003)], crs=4326).to_crs(soils.crs)
    soils.clip(site, keep_geom_type=True).to_file(folder / "soils.gpkg")
    road = shapely.LineString([(-84.225, 36.53), (-84.19, 36.533)])
    geopandas.GeoDataFrame(geometry=[road], crs=4326).to_file(folder / "road.gpkg")
    lots = [shapely.box(x, 36.5, x + 0.006, 36.505) for x in (-84.22, -84.21)]
    lots = geopandas.GeoDataFrame({"name": ["Lot", "Creek"]}, geometry=lots, crs=4326)
    lots.to_file(folder / "lots.gpkg")
    (folder / "outlets.csv").write_text(
        "id,lon,lat\nHollow,-84.19833,36.51417\nCreek,-84.19833,36.51667\n"
    )
    for name, more in STUDIES.items():
        (folder / f"{name}.toml").write_text(STUDY.format(more=more))


def _write(path, cells, transform, like):
    shape = {"count": 1, "height": cells.shape[1], "width": cells.shape[2], "dtype": cells.dtype}
    place = {"crs": like.crs, "transform": transform, "nodata": like.nodata}
    with rasterio.open(path, "w", **shape, **place) as raster:
        raster.write(cells)


def run(study, out):
    """Give the exit status. What the command prints is kept in cli.log."""
    sys.argv = ["peakshed", "run", str(study), "--out", str(out), "--no-report", "--no-cache"]
    with study.with_name("cli.log").open("w") as log:
        for stream in (1, 2):
            os.dup2(log.fileno(), stream)
    try:
        main()
    except SystemExit as ending:
        return ending.code or 0
    finally:
        sys.stdout.flush()


def serve(folder):
    answers = os.fdopen(os.dup(1), "w")
    write_site(folder)
    print(run(folder / "pond.toml", folder / "warm"), file=answers, flush=True)
    for line in sys.stdin:
        if (child := os.fork()) == 0:
            os._exit(run(study := Path(line.strip()), study.with_name("cli")))
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), file=answers, flush=True)


if __name__ == "__main__":
    serve(Path(sys.argv[1]))
