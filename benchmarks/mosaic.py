"""Windows against the whole grid, and small basins and a river on a mosaic of a billion cells.

Usage: python benchmarks/mosaic.py DEM.tif

The mosaic is a VRT that shows the DEM in finer cells. Each case is a process of its own, on
Linux or macOS.
"""

import math
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import geopandas
import pandas
import rasterio
import shapely
from affine import Affine

import peakshed

MOSAIC_CELLS = 1e9
FLAGS = "window of the DEM|than was read"


def refined(dem: Path, path: Path) -> int:
    """Write the VRT, and give its number of cells."""
    with rasterio.open(dem) as source:
        (height, width), crs, transform = source.shape, source.crs.to_wkt(), source.transform
    times = math.ceil(math.sqrt(MOSAIC_CELLS / (height * width)))
    fine = str((transform @ Affine.scale(1 / times)).to_gdal())[1:-1]
    path.write_text(
        f'<VRTDataset rasterXSize="{times * width}" rasterYSize="{times * height}">'
        f"<SRS>{escape(crs)}</SRS><GeoTransform>{fine}</GeoTransform>"
        '<VRTRasterBand dataType="Float32" band="1"><SimpleSource resampling="bilinear">'
        f"<SourceFilename>{escape(str(dem.resolve()))}</SourceFilename><SourceBand>1</SourceBand>"
        f'<SrcRect xOff="0" yOff="0" xSize="{width}" ySize="{height}"/>'
        f'<DstRect xOff="0" yOff="0" xSize="{times * width}" ySize="{times * height}"/>'
        "</SimpleSource></VRTRasterBand></VRTDataset>"
    )
    return times**2 * height * width


def on_streams(streams: Any, least_ac: float, count: int) -> pandas.DataFrame:
    """Outlets of basins up to 2 mi²."""
    links = streams[streams.area_ac.between(least_ac, 1280)].sample(count, random_state=1)
    points = links.interpolate(0.5, normalized=True)
    columns = {"x": points.x.array, "y": points.y.array, "known_area_ac": links.area_ac.array}
    return pandas.DataFrame({"id": range(count), **columns})


def on_river(streams: Any) -> pandas.DataFrame:
    """An outlet near the mouth of the largest basin."""
    link = streams.nlargest(12, "area_ac").iloc[-1]
    point = link.geometry.interpolate(0.5, normalized=True)
    return pandas.DataFrame([{"id": 0, "x": point.x, "y": point.y, "known_area_ac": link.area_ac}])


def delineate(dem: Path, outlets: pandas.DataFrame, out: Path, *flags: str) -> tuple[float, float]:
    """The seconds, and the peak memory in GB."""
    outlets.to_csv(table := out.with_suffix(".csv"), index=False)
    command = [sys.executable, "-m", "peakshed", "delineate", "--no-cache", "--no-report", *flags]
    command += ["--dem", str(dem), "--outlets", str(table), "--out", str(out)]
    start = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if os.waitstatus_to_exitcode(status) > 1:  # at 1, an outlet missed the finer streams
        sys.exit(f"{out.name} failed.")
    return time.perf_counter() - start, usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)


def main() -> None:
    dem = Path(sys.argv[1])
    streams = peakshed.streams(dem, cache=False).streams
    outlets, few = on_streams(streams, 0, 500), on_streams(streams, 100, 20)
    del outlets["known_area_ac"]  # on the mosaic, it keeps each outlet off any river beside it
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        cells = refined(dem, vrt := folder / "mosaic.vrt")
        river, small = on_river(streams), ("--windows", "always", "--basin-memory-gb", "0.02")
        delineate(vrt, few[:1], folder / "warm")  # these two compile the kernels
        delineate(dem, river, folder / "coarse", *small)
        delineate(dem, river, folder / "full", "--windows", "never")
        cases: dict[str, tuple[Any, ...]] = {
            "500 outlets, whole grid": (dem, outlets, "--windows", "never"),
            "500 outlets, windows": (dem, outlets, "--windows", "always"),
            f"1 outlet, {cells / 1e9:.2f} billion cells": (vrt, few[:1]),
            f"20 outlets, {cells / 1e9:.2f} billion cells": (vrt, few),
            f"A river, {cells / 1e9:.2f} billion cells": (vrt, river),
        }
        print("| Case | Time | Seconds | Peak GB |\n|---|---|---|---|")
        found = []
        for index, (name, (source, table, *flags)) in enumerate(cases.items()):
            seconds, memory = delineate(source, table, folder / f"case{index}", *map(str, flags))
            found.append((seconds, memory))
            print(
                f"| {name} | {seconds / found[0][0]:.2f} | {seconds:.1f} | {memory:.2f} |",
                flush=True,
            )
        whole, parts = (
            geopandas.read_file(folder / f"case{index}/results.gpkg", layer="basins")
            for index in (0, 1)
        )
        fine, large, coarse, full = (
            pandas.read_csv(folder / name / "basins.csv")
            for name in ("case3", "case4", "coarse", "full")
        )
    area, length = (coarse[n][0] / full[n][0] - 1 for n in ("area_ac", "flow_length_ft"))
    differs = ~shapely.equals(whole.geometry.array, parts.geometry.array)
    flagged = parts.warnings.fillna("").str.contains(FLAGS)
    print(
        f"\nOf 500 basins by windows, {differs.sum()} differ from the whole grid's, "
        f"{flagged.sum()} are flagged, and {(differs & ~flagged).sum()} differ with no flag.\n"
        f"On the mosaic, the largest basin is {fine.area_mi2.max():.1f} mi², and "
        f"{fine.warnings.fillna('').str.contains(FLAGS).sum()} of 20 are flagged.\n"
        f"20 outlets take {found[3][0] / found[2][0]:.1f} times as long as one (target: 6).\n"
        f"The river drains {large.area_mi2[0]:.0f} mi², on cells of "
        f"{large.coarser_cell_ft[0]:.1f} ft, in {found[4][1]:.2f} GB (target: 2).\n"
        f"On the DEM itself, cells of {coarse.coarser_cell_ft[0]:.0f} ft change its area by "
        f"{area:+.2%} and its flow length by {length:+.2%} (limits: 1 % and 3 %)."
    )


if __name__ == "__main__":
    main()
