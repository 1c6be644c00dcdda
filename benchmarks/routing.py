"""Peakshed beside its peers, against its targets for speed and memory. It takes about 12 minutes.

The peers come with `pip install .[peers]`, and GRASS with the system's packages. One that is
missing is named and left out. The DEMs are made up unless they are given. It runs on Linux and
macOS. With --jobs it gives only the first table, of whole jobs and memory, in about four minutes.
"""

import argparse
import importlib.util
import json
import math
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

from timed import PEERS

HERE = Path(__file__).resolve().parent
_RAINFALL = HERE.parent / "sample_data" / "rainfall_illustrative.csv"
_RESULTS = "results"
_SMALL_BYTES = 5e6
_SLOW_S = 8  # a peer that takes longer is run only once


class Cost(NamedTuple):
    seconds: float
    memory: float


class Bench:
    """Everything heavy runs in a child, since a child's peak memory starts from its parent's."""

    def __init__(self, folder: Path, repeats: int, rounds: int) -> None:
        self.folder, self.repeats, self.rounds = folder, repeats, rounds
        self.small = self.dem("hills", 300)

    def python(self, *arguments: object) -> str:
        environment = os.environ | {"PEAKSHED_CACHE_DIR": str(self.folder / "cache")}
        command = [sys.executable, *map(str, arguments)]
        done = subprocess.run(
            command, cwd=self.folder, env=environment, capture_output=True, text=True
        )
        if done.returncode:
            sys.exit(f"{' '.join(command)} failed:\n{done.stdout[-2000:]}{done.stderr}")
        return done.stdout

    def dem(self, kind: str, side: int) -> Path:
        path = self.folder / f"{kind}-{side}.tif"
        self.python(HERE / "made_up.py", kind, side, path)
        return path

    def study(self, dem: Path) -> Path:
        (folder := self.folder / dem.stem).mkdir()
        self.python(HERE / "made_up.py", "study", dem, folder)
        return folder

    def cells(self, dem: Path) -> int:
        code = "import math, rasterio, sys; print(math.prod(rasterio.open(sys.argv[1]).shape))"
        return int(self.python("-c", code, dem))

    def once(self, case: str, dem: Path, before: Path | None = None) -> Cost:
        output = self.python(HERE / "timed.py", case, before or self.small, dem)
        return Cost(*json.loads(output.splitlines()[-1]))

    def warm(self, case: str, dem: Path) -> Cost:
        # A peer may compile again for another type of height, so a small DEM warms itself up.
        before = dem if dem.stat().st_size < _SMALL_BYTES else None
        costs = [self.once(case, dem, before)]
        if case not in PEERS or costs[0].seconds < _SLOW_S:
            costs += [self.once(case, dem, before) for _ in range(self.repeats - 1)]
        return Cost(*map(median, zip(*costs, strict=True)))

    def in_turn(self, ours: list[object], other: list[object]) -> list[tuple[float, float]]:
        """The seconds of two whole processes in each round. One before those compiles kernels."""
        return [(self._seconds(ours), self._seconds(other)) for _ in range(self.rounds + 1)][1:]

    def _seconds(self, command: list[object]) -> float:
        """Each writes to a new folder, and so has no earlier results to check for edits."""
        shutil.rmtree(self.folder / _RESULTS, ignore_errors=True)
        start = time.perf_counter()
        self.python(*command)
        return time.perf_counter() - start

    def first_and_second(self, case: str, dem: Path) -> tuple[Cost, Cost]:
        pairs = []
        for _ in range(self.repeats):
            shutil.rmtree(self.folder / "cache", ignore_errors=True)
            pairs.append([*self.once(case, dem), *self.once(case, dem)])
        middle = [median(values) for values in zip(*pairs, strict=True)]
        return Cost(*middle[:2]), Cost(*middle[2:])


def _row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def _heading(*names: str) -> None:
    print()
    _row(*names)
    _row(*["---"] * len(names))


def _target(measure: str, found: float, limit: float, unit: str, working: str) -> None:
    met = "Met" if found <= limit else "Missed"
    _row(measure, f"At most {limit:g} {unit}", f"{found:.2f}", working, met)


def _ratio(measure: str, ours: float, other: float, limit: float, against: str) -> None:
    _target(measure, ours / other, limit, f"× {against}", f"{ours:.2f} s / {other:.2f} s")


def _paired(measure: str, rounds: list[tuple[float, float]], limit: float, against: str) -> None:
    """Give the median of each round's own ratio, which a drift in the machine's speed spares."""
    ratios = [ours / other for ours, other in rounds]
    ours, other = map(median, zip(*rounds, strict=True))
    working = f"{ours:.2f} s / {other:.2f} s; rounds {min(ratios):.2f} to {max(ratios):.2f}"
    _target(measure, median(ratios), limit, f"× {against}", working)


def _routings(bench: Bench, dems: list[Path], peers: list[str]) -> list[dict[str, Cost]]:
    _heading(
        "Seconds to read, condition, route and accumulate",
        "M cells",
        "Peakshed",
        *peers,
        "Peakshed / fastest",
    )
    tables = []
    for dem in dems:
        costs = {case: bench.warm(case, dem) for case in ("routing", *peers)}
        ours, *others = (cost.seconds for cost in costs.values())
        times = (f"{seconds:.2f}" for seconds in (ours, *others, ours / min(others)))
        _row(dem.name, f"{bench.cells(dem) / 1e6:.1f}", *times)
        tables.append(costs)
    return tables


def _whole_jobs(bench: Bench, dem: Path) -> None:
    """The rows of whole processes beside whitebox's, and that of memory."""
    inputs = bench.study(dem)
    bench.study(bench.small)

    def command(name: str, outlets: int, *more: object) -> list[object]:
        files = ("--dem", dem, "--outlets", inputs / f"outlets-{outlets}.csv")
        return ["-m", "peakshed", name, *files, "--out", _RESULTS, "--no-cache", *more]

    _heading("Measure", "Target", "Found", "From", "")
    for outlets, peer, work in (
        (10, "whitebox_workflows", "fill, D8 and accumulation"),
        (1000, "whitebox_basins", "the same, with watersheds and longest flow paths"),
    ):
        measure = f"`delineate`, {outlets:,} outlets"
        if not importlib.util.find_spec("whitebox_workflows"):
            _row(measure, "", "", "", "whitebox-workflows is not installed")
            continue
        rounds = bench.in_turn(command("delineate", outlets), [HERE / "timed.py", peer, dem])
        _paired(measure, rounds, 0.55, f"whitebox's process: {work}")

    maps = ("--land-cover", inputs / "cover.tif", "--soils", inputs / "soils.gpkg")
    full = (*maps, "--rainfall", _RAINFALL, "--no-report")
    rounds = bench.in_turn(command("run", 1000, *full), command("run", 1, *full))
    _paired("A full study of 1,000 outlets, without the report", rounds, 3, "that of one outlet")

    memory = max(bench.once("routing", dem).memory for _ in range(bench.rounds))
    working = f"{memory / 1e6:.0f} MB above imports, the most of {bench.rounds} runs"
    _target("Peak memory while routing", memory / bench.cells(dem), 14.3, "bytes a cell", working)


def _routing_targets(bench: Bench, dem: Path, large: Path, costs: dict[str, Cost]) -> None:
    ours, size = costs.pop("routing").seconds, f"{bench.cells(dem) / 1e6:.0f} M cells"
    peer = min(costs, key=lambda name: costs[name].seconds)
    _heading("Measure", "Target", "Found", "From", "")
    _ratio(f"Read, condition, route and accumulate {size}", ours, costs[peer].seconds, 0.6, peer)

    measure = f"{bench.cells(large) / 1e6:.0f} M cells against {size}"
    _ratio(measure, bench.warm("routing", large).seconds, ours, 12, "the time")

    for count in (1, 10):
        first, second = bench.first_and_second(f"delineate-{count}", dem)
        measure = f"Second run, from the cache, imports aside, {count} outlet{'s' * (count > 1)}"
        _ratio(measure, second.seconds, first.seconds, 0.2, "the first")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dem", type=Path, help="in place of the DEM of 16 million cells")
    parser.add_argument("--large", type=Path, help="in place of the one of 160 million")
    parser.add_argument("--also", type=Path, nargs="*", default=[], help="more DEMs to route")
    parser.add_argument("--peers", nargs="+", choices=PEERS, default=list(PEERS))
    parser.add_argument("--repeats", type=int, default=3, help="runs to take the median of (3)")
    parser.add_argument("--rounds", type=int, default=9, help="turns of each whole job (9)")
    parser.add_argument("--jobs", action="store_true", help="only whole jobs and memory")
    asked = parser.parse_args()
    peers = [
        name
        for name in asked.peers
        if (shutil.which(name) if name == "grass" else importlib.util.find_spec(name))
    ]
    if not asked.jobs and (missing := [name for name in asked.peers if name not in peers]):
        print(f"Not installed: {', '.join(missing)}")
    if not peers:
        sys.exit("There is no peer to compare with.")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), asked.repeats, asked.rounds)
        dem = asked.dem.resolve() if asked.dem else bench.dem("hills", 4000)
        _whole_jobs(bench, dem)
        if asked.jobs:
            return
        large = asked.large.resolve() if asked.large else bench.dem("hills", 12_650)
        [costs] = _routings(bench, [dem], peers)
        _routing_targets(bench, dem, large, costs.copy())
        fastest = sorted(peers, key=lambda name: costs[name].seconds)[:2]
        flat = [bench.dem(kind, math.isqrt(bench.cells(dem))) for kind in ("plain", "terraces")]
        _routings(bench, [*flat, *(path.resolve() for path in asked.also)], fastest)


if __name__ == "__main__":
    main()
