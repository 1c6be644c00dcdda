"""Time `peakshed peaks` on many basins. Usage: python benchmarks/peaks.py [COUNT] [PROFILE...]

The default is 10,000 basins under tdot. Every basin has the inputs of every method of the profile,
and there are six return periods. A time is the whole command's, from starting Python to the last
file written. It is divided by that of one basin with the default settings, report included, and by
that of a tenth as many. Memory is that of the largest process. This needs Linux.
"""

import csv
import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
TARGETS = {"full": (14, None), "summary": (5, 20)}
"""For 10,000 basins under tdot: the most times one basin, and the most megabytes written."""
_ROUNDS, _AROUND = 3, 2


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    rows: float
    memory_mb: float
    written_mb: float


def basin(number: int, profile: str, draw: random.Random) -> dict[str, object]:
    area_ac = 10 ** draw.uniform(0.5, 3.8)
    length_ft = 400 + 210 * area_ac**0.6
    return {
        "outlet_id": f"B{number}",
        "area_ac": area_ac,
        "curve_number": draw.uniform(58, 92),
        "runoff_c": draw.uniform(0.2, 0.8),
        "impervious_pct": draw.uniform(1, 60) * draw.random(),
        "storage_pct": draw.uniform(0, 3),
        "lake_pct": draw.uniform(0, 2),
        "urban_pct": draw.uniform(0, 50),
        "flow_length_ft": length_ft,
        "slope_10_85_ft_mi": draw.uniform(5, 40),
        "sheet_length_ft": 100,
        "sheet_n": 0.24,
        "sheet_slope_ft_ft": draw.uniform(0.01, 0.1),
        "shallow_length_ft": 300,
        "shallow_slope_ft_ft": draw.uniform(0.01, 0.1),
        "channel_length_ft": length_ft - 400,
        "channel_slope_ft_ft": draw.uniform(0.003, 0.03),
        "region": draw.choice("ABC" if profile == "fdot" else "123"),
        "usgs_region": draw.randint(1, 4),
        "rainfall_zone": draw.randint(1, 11),
        "climate_factor": 2.2,
        "bdf": draw.randint(0, 12),
        "tp40_rain_in": 3.0,
        "annual_rain_in": 38,
        "soil_runoff_c": 0.6,
    }


def write_basins(path: Path, count: int, profile: str) -> None:
    draw = random.Random(1)
    rows = [basin(number, profile, draw) for number in range(count)]
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)


def timed(folder: Path, count: int, profile: str, detail: str) -> Cost:
    basins, out = folder / "basins.csv", folder / "results"
    write_basins(basins, count, profile)
    command = [sys.executable, "-m", "peakshed", "peaks", str(basins), "--out", str(out)]
    command += ["--profile", profile, "--return-periods", "2,5,10,25,50,100", "--detail", detail]
    command += ["--rainfall", str(ROOT / "sample_data" / "rainfall_illustrative.csv")]
    start = time.perf_counter()
    _, status, used = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
    seconds = time.perf_counter() - start
    if status:
        raise SystemExit(f"peakshed peaks failed with the {profile} profile")
    with (out / "peaks.csv").open(encoding="utf-8") as file:
        rows = sum(1 for _ in file) - 1
    size = sum(path.stat().st_size for path in out.rglob("*")) / 1e6
    shutil.rmtree(out)
    return Cost(seconds, used.ru_utime + used.ru_stime, rows, used.ru_maxrss / 1e3, size)


def median_of(runs: list[Cost]) -> Cost:
    return Cost(*map(median, zip(*runs, strict=True)))


def rounds(folder: Path, count: int, profile: str, detail: str) -> tuple[Cost, Cost, list[float]]:
    """Give the cost of one basin and of many, and each round's ratio to the runs of one around it.

    A shared machine's speed drifts, so the two are taken in turn.
    """
    timed(folder, 1, profile, "full")  # to fill the caches
    ones, many, ratios = [timed(folder, 1, profile, "full") for _ in range(_AROUND)], [], []
    for _ in range(_ROUNDS):
        many.append(timed(folder, count, profile, detail))
        ones += [timed(folder, 1, profile, "full") for _ in range(_AROUND)]
        ratios.append(many[-1].seconds / median_of(ones[-2 * _AROUND :]).seconds)
    return median_of(ones), median_of(many), ratios


def verdict(detail: str, ratio: float, written_mb: float) -> str:
    most, most_mb = TARGETS[detail]
    said = f"{most} ×: {'met' if ratio <= most else '**missed**'}"
    if most_mb:
        said += f"; {most_mb} MB: {'met' if written_mb < most_mb else '**missed**'}"
    return said


def print_row(profile: str, detail: str, count: int, cost: Cost, *more: str) -> None:
    cells = [f"`{profile}`", f"`{detail}`", f"{count:,}", f"{cost.rows:,.0f}"]
    cells += [f"{cost.seconds:.2f}", f"{cost.cpu_seconds:.2f}", f"{cost.memory_mb:,.0f} MB"]
    print("|", " | ".join([*cells, f"{cost.written_mb:.1f} MB", *more]), "|", flush=True)


def main() -> None:
    count = int(sys.argv[1]) if sys.argv[1:] else 10_000
    headings = ["Profile", "Detail", "Basins", "Flows written", "Seconds", "CPU", "Memory"]
    headings += ["Written", "Over one basin", "Over a tenth as many: time, memory", "Target"]
    print("|", " | ".join(headings), "|\n" + "|---" * len(headings) + "|")
    for profile in sys.argv[2:] or ["tdot"]:
        with tempfile.TemporaryDirectory() as scratch:
            for detail in TARGETS:
                one, cost, ratios = rounds(Path(scratch), count, profile, detail)
                tenth = timed(Path(scratch), max(count // 10, 1), profile, detail)
                growth = cost.seconds / tenth.seconds, cost.memory_mb / tenth.memory_mb
                has_target, ratio = (profile, count) == ("tdot", 10_000), median(ratios)
                met = verdict(detail, ratio, cost.written_mb) if has_target else ""
                spread = f"{ratio:.1f} ({min(ratios):.1f} to {max(ratios):.1f})"
                found = spread, ", ".join(f"{times:.1f}" for times in growth), met
                print_row(profile, "full", 1, one, "", "", "")
                print_row(profile, detail, count, cost, *found)


if __name__ == "__main__":
    main()
