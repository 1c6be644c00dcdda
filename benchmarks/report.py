"""Time and size the report. Usage: python benchmarks/report.py [OUTLETS ...]   (50 by default)

Each study runs as a whole process, with and without its report, and the report is then rebuilt.
Times are of the CPU, over all cores.
The outlets are spread over the stream network. Coweeta needs the real data in ../shared/data.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import shapely

import peakshed

ROOT = Path(__file__).resolve().parents[1]
SAMPLE, DATA = ROOT / "sample_data", ROOT.parent / "shared" / "data"
COWEETA = DATA / "coweeta"
SITES: dict[str, tuple[Path, list[str | Path]]] = {
    "Sample": (SAMPLE / "dem.tif", [SAMPLE / "study.toml"]),
    "Coweeta": (
        COWEETA / "dem_10m_utm17.tif",
        [
            *("--land-cover", COWEETA / "nlcd.tif", "--soils", COWEETA / "soils_ssurgo.gpkg"),
            *("--rainfall", DATA / "atlas14" / "nashville_All_Depth_English_PDS.csv"),
            *("--profile", "tdot", "--set", "region=4"),
        ],
    ),
}


def seconds(*arguments: str | Path) -> float:
    start = sum(os.times()[2:4])
    done = subprocess.run([sys.executable, "-m", "peakshed", *arguments], capture_output=True)
    if done.returncode > 1:
        sys.exit(done.stderr.decode())
    return sum(os.times()[2:4]) - start


def write_outlets(dem: Path, count: int, path: Path) -> None:
    """On stream links of every size, from the smallest to the largest."""
    streams = peakshed.streams(dem).streams.sort_values("area_ac")
    links = streams.geometry.iloc[np.linspace(0, len(streams) - 1, count).astype(int)]
    points = shapely.get_coordinates(shapely.get_point(links.to_numpy(), -2))
    rows = (f"C-{number},{x},{y}\n" for number, (x, y) in enumerate(points.tolist(), 1))
    path.write_text("id,x,y\n" + "".join(rows), encoding="utf-8")


def megabytes(folder: Path, pattern: str) -> float:
    return sum(file.stat().st_size for file in folder.rglob(pattern)) / 1e6


def row(name: str, study: list[str | Path], out: Path) -> str:
    seconds("run", *study, "--no-report", "--out", out)  # fills the terrain cache
    bare = seconds("run", *study, "--no-report", "--out", out)
    whole = seconds("run", *study, "--out", out)
    sizes = [megabytes(out, f"*.{kind}") for kind in ("html", "pdf", "xlsx", "npz")]
    times = [bare, whole, seconds("report", out)]
    cells = [name, *(f"{time:.1f} s" for time in times), f"{whole / bare:.1f}"]
    return "| " + " | ".join([*cells, *(f"{size:.1f} MB" for size in [*sizes, sum(sizes)])]) + " |"


def main() -> None:
    headings = ["Study", "Run, no report", "Run", "Rebuild", "Run over no report"]
    headings += ["HTML", "PDF", "Workbook", "Stored maps", "All"]
    print("| " + " | ".join(headings) + " |\n" + "|---" * len(headings) + "|")
    with tempfile.TemporaryDirectory() as scratch:
        outlets, out = Path(scratch) / "outlets.csv", Path(scratch) / "results"
        print(row("The demo", SITES["Sample"][1], out), flush=True)
        for count in map(int, sys.argv[1:] or ["50"]):
            for site, (dem, study) in SITES.items():
                if dem.is_file():
                    write_outlets(dem, count, outlets)
                    arguments = [*study, "--dem", dem, "--outlets", outlets]
                    print(row(f"{site}, {count} outlets", arguments, out), flush=True)


if __name__ == "__main__":
    main()
