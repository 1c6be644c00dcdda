"""The memory of a statewide inventory. Usage: python benchmarks/inventory.py [COUNT] [DEM]

It runs `peakshed run` with two Dask workers on COUNT outlets, 50,000 by default, and on a tenth as
many. The outlets are in no order, on small streams all over the 16 M cell hills, and some of them
nest. The memory is the peak of the process that was started, and beside it that of a process which
only reads the list of outlets. This needs Linux.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
_SIDE = 4000
_BASIN_CELLS = (80, 120)
_VALUES = ("county=Campbell", "region=1", "curve_number=70", "runoff_c=0.4", "impervious_pct=3")
# Its children's memory is not counted, and neither is that of the process that it was forked from.
_MEASURED = """
import atexit, os, pathlib, sys
def report():
    status = pathlib.Path("/proc/self/status").read_text()
    print(status.split("VmHWM:")[1].split()[0], sum(os.times()[:2]), sum(os.times()[2:4]))
atexit.register(report)
"""
_RUN = _MEASURED + "from peakshed.cli import main; main()"
_READ = (
    _MEASURED
    + """
from peakshed.model.cache import Cache
from peakshed.readers.inputs import read_inputs, read_request
values = dict(pair.split("=") for pair in sys.argv[3:])
given = {"dem": sys.argv[1], "outlets": sys.argv[2], "set": values, "profile": "tdot"}
read_inputs("run", read_request("run", given), Cache(), may_pack=True)
"""
)


def write_outlets(dem: Path, counts: tuple[int, ...], folder: Path) -> None:
    import numpy as np

    from gis.flow.terrain import Routing, route
    from gis.io.dem import DemSource
    from peakshed.progress import silent

    elevations = DemSource(dem).read()
    cells = route(elevations, Routing.of(elevations, "native"), silent).counts.ravel()
    small = np.flatnonzero((cells >= _BASIN_CELLS[0]) & (cells <= _BASIN_CELLS[1]))
    chosen = np.random.default_rng(8).choice(small, max(counts), replace=False)
    points = zip(*elevations.grid.xy(*elevations.grid.pixels(chosen)), strict=True)
    lines = [f"C{number},{x},{y}\n" for number, (x, y) in enumerate(points)]
    for count in counts:
        (folder / f"outlets-{count}.csv").write_text("id,x,y\n" + "".join(lines[:count]))


def measured(script: str, *arguments: object) -> tuple[float, ...]:
    """Seconds by the clock, megabytes of memory, and CPU seconds of it and of its children."""
    start = time.perf_counter()
    command = [sys.executable, "-c", script, *map(str, arguments)]
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True)
    kilobytes, *cpu = map(float, done.stdout.splitlines()[-1].split())
    return time.perf_counter() - start, kilobytes / 1e3, *cpu


def main() -> None:
    most = int(sys.argv[1]) if sys.argv[1:] else 50_000
    with tempfile.TemporaryDirectory() as scratch:
        folder, counts = Path(scratch), (most // 10, most)
        dem = Path(sys.argv[2]) if sys.argv[2:] else folder / "hills.tif"
        if not sys.argv[2:]:
            maker = ROOT / "benchmarks" / "made_up.py"
            subprocess.run([sys.executable, maker, "hills", str(_SIDE), dem], check=True)
        write_outlets(dem, counts, folder)
        print("| Outlets | Seconds | Its CPU | Workers' CPU | Memory | The list alone | Written |")
        print("|---|---|---|---|---|---|---|")
        for count in counts:
            outlets, out = folder / f"outlets-{count}.csv", folder / f"out-{count}"
            flags = ["--dem", dem, "--outlets", outlets, "--out", out, "--workers", 2]
            flags += ["--profile", "tdot", "--detail", "summary", "--no-cache"]
            flags += ["--rainfall", ROOT / "sample_data" / "rainfall_illustrative.csv"]
            flags += ["--snap-radius", "0m", "--stream-area", "1ac"]
            flags += [word for pair in _VALUES for word in ("--set", pair)]
            seconds, memory, own, workers = measured(_RUN, "run", *flags)
            listed = measured(_READ, dem, outlets, *_VALUES)[1]
            size = sum(path.stat().st_size for path in out.iterdir()) / 1e6
            times = f"{seconds:.0f} | {own:.0f} s | {workers:.0f} s"
            sizes = f"{memory:.0f} MB | {listed:.0f} MB | {size:.0f} MB"
            print(f"| {count:,} | {times} | {sizes} |", flush=True)


if __name__ == "__main__":
    main()
