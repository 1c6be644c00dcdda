"""Whether ten times the outlets, basins or soil polygons cost at most twelve times as much.

Usage: python benchmarks/scaling.py [CASE...]

Each case is a whole process, run with one item, with some, and with ten times as many. The ratios
are given whole, and again net of the run with one, so that fixed costs hide no growth. It takes
about three minutes, and needs Linux.
"""

import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

from peaks import write_basins

_RAINFALL = Path(__file__).resolve().parents[1] / "sample_data" / "rainfall_illustrative.csv"
_SIDE, _LIMIT = 2000, 12
_LEAST_NET = 0.1  # of the run with one item; a smaller difference is noise
CASES = {
    "scattered": ("Outlets all over the DEM, full study", 300),
    "nested": ("Outlets along one stream, full study", 100),
    "basins": ("Typed basins, `peaks` under `tdot`", 1000),
    "soils": ("Soil polygons under 100 outlets, `delineate`", 20_000),
}


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float


def counts_of(case: str) -> tuple[int, int, int]:
    return 1, CASES[case][1], 10 * CASES[case][1]


def write_inputs(folder: Path, cases: list[str]) -> None:
    import made_up
    import numpy as np

    from gis.basins.delineate import delineate
    from gis.flow.terrain import Routing, route
    from gis.io.dem import DemSource
    from peakshed.progress import silent

    made_up.write_dem("hills", _SIDE, folder / "dem.tif")
    made_up.write_study(folder / "dem.tif", folder)
    dem, random = DemSource(folder / "dem.tif").read(), np.random.default_rng(8)
    terrain = route(dem, Routing.of(dem, "native"), silent)
    streams = np.unique(terrain.links[0])
    river = delineate(terrain, [int(terrain.counts.argmax())]).longest_path(0)

    def write_outlets(name: str, cells: np.ndarray) -> None:
        x, y = dem.grid.xy(*dem.grid.pixels(cells))
        rows = (f"{number},{at[0]},{at[1]}\n" for number, at in enumerate(zip(x, y, strict=True)))
        (folder / f"{name}.csv").write_text("id,x,y\n" + "".join(rows), encoding="utf-8")

    write_outlets("soils", random.choice(streams, 100, replace=False))
    for case in cases:
        for count in counts_of(case):
            name = f"{case}-{count}"
            if case == "basins":
                write_basins(folder / f"{name}.csv", count, "tdot")
            elif case == "soils":
                made_up.write_soils(folder / f"{name}.gpkg", dem.grid, max(count, 4), random)
            else:
                cells = river[np.isin(river, streams)] if case == "nested" else streams
                write_outlets(name, random.choice(cells, count, replace=False))


def arguments_of(case: str, count: int) -> list[str]:
    name, storms = f"{case}-{count}", ["--rainfall", str(_RAINFALL), "--no-report"]
    maps = ["--dem", "dem.tif", "--land-cover", "cover.tif", "--no-cache"]
    if case == "basins":
        return ["peaks", f"{name}.csv", "--profile", "tdot", *storms]
    if case == "soils":
        return ["delineate", *maps, "--outlets", "soils.csv", "--soils", f"{name}.gpkg"]
    return ["run", *maps, "--outlets", f"{name}.csv", "--soils", "soils.gpkg", *storms]


def cost_of(folder: Path, case: str, count: int) -> Cost:
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "peakshed", *arguments_of(case, count), "--out", out]
        start = time.perf_counter()
        child = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
        _, status, used = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
    if status:
        sys.exit(f"{' '.join(command)} failed")
    return Cost(seconds, used.ru_utime + used.ru_stime, used.ru_maxrss / 1e3)


def _ratios(one: float, some: float, many: float, unit: str) -> str:
    net = f", net {(many - one) / (some - one):.1f}" if some - one > _LEAST_NET * one else ""
    places = 1 if unit == "s" else 0
    return f"{many / some:.1f} × ({many:,.{places}f} / {some:,.{places}f} {unit}){net}"


def main() -> None:
    cases = sys.argv[1:] or list(CASES)
    if not set(cases) <= CASES.keys():
        sys.exit(f"{__doc__}\nThe cases are: {', '.join(CASES)}.")
    print(f"| Ten times the | From | Time | CPU | Peak memory | At most {_LIMIT} × |")
    print("|---|---|---|---|---|---|", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        with ProcessPoolExecutor(1) as child:  # a run's peak memory starts from this process's
            child.submit(write_inputs, folder, cases).result()
        for case in cases:
            cost_of(folder, case, 1)  # which compiles the kernels
            costs = [cost_of(folder, case, count) for count in counts_of(case)]
            measures = list(zip(*costs, ("s", "s", "MB"), strict=True))
            is_met = all(many <= _LIMIT * some for _, some, many, _ in measures)
            cells = (*(_ratios(*measure) for measure in measures), "Met" if is_met else "Missed")
            print(f"| {CASES[case][0]} | {CASES[case][1]:,} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
