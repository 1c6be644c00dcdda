"""Time Bulletin 17C against flowfreq, and compare their floods.

Usage: python benchmarks/bulletin_17c.py [FOLDER]

FOLDER has the bulletin's seven examples, and is ../shared/data/national/b17c by default. This needs
`pip install .[peers]`. Each example is fitted with a regional skew of -0.1 (mean square error
0.302), and gives eight floods with their limits. Times are of the CPU, after both have warmed up.

The two differ where the period is over 150 years. PeakFQ then scales the error of a 150-year skew
by that of 150 uncensored years, as we do, and flowfreq 0.16 by that of the whole period.
"""

import csv
import math
import sys
import time
import warnings
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np

from hydrology_core import fit_bulletin_17c

FOLDER = Path(__file__).resolve().parents[2] / "shared/data/national/b17c"
PERIODS = np.array([2.0, 5, 10, 25, 50, 100, 200, 500])
SKEW, SKEW_MSE = -0.1, 0.302


class Example(NamedTuple):
    peaks: dict[int, tuple[float, float]]
    thresholds: list[tuple[int, int, float]]
    low_threshold: float | None


def examples(folder: Path) -> dict[str, Example]:
    def rows(name: str) -> list[list[str]]:
        with (folder / f"appendix10_{name}.csv").open(encoding="utf-8") as file:
            return list(csv.reader(file))[1:]

    return {
        name: Example(
            {int(y): (float(low), float(high)) for n, y, low, high in rows("peaks") if n == number},
            [(int(a), int(b), float(flow)) for n, a, b, flow in rows("thresholds") if n == number],
            None if least == "MGBT" else float(least),
        )
        for number, _, name, least, *_ in rows("answers")
    }


def ours(example: Example) -> list[list[float]]:
    curve = fit_bulletin_17c(
        example.peaks,
        thresholds=example.thresholds,
        low_outlier_threshold_cfs=example.low_threshold,
        regional_skew=SKEW,
        regional_skew_mse=SKEW_MSE,
    )
    return [curve.peak_cfs(PERIODS).tolist(), *curve.limits_cfs(PERIODS).tolist()]


def theirs(example: Example) -> list[list[float]]:
    exact = {year: low for year, (low, high) in example.peaks.items() if low == high}
    fit = import_module("flowfreq.bulletin17c").Bulletin17C(
        np.array(list(exact.values())),
        np.array(list(exact)),
        regional_skew=SKEW,
        regional_skew_mse=SKEW_MSE,
        perception_thresholds={(a, b): flow for a, b, flow in example.thresholds} or None,
        user_low_outlier_threshold=example.low_threshold,
        interval_peaks=[(y, *ends) for y, ends in example.peaks.items() if y not in exact] or None,
    )
    fit.run_analysis("ema")
    found = fit.compute_confidence_limits(1 / PERIODS)
    return [found[name].tolist() for name in ("flow_cfs", "lower_5pct", "upper_5pct")]


def timed(
    fit: Callable[[Example], list[list[float]]], example: Example
) -> tuple[float, list[list[float]]]:
    start = time.process_time()
    floods = fit(example)
    return time.process_time() - start, floods


def main() -> None:
    warnings.simplefilter("ignore")
    cases = examples(Path(sys.argv[1]) if sys.argv[1:] else FOLDER)
    warming = Example({1990 + n: (100 * math.exp(n / 4),) * 2 for n in range(12)}, [], None)
    ours(warming), theirs(warming)
    print("| Example | Peakshed, s | flowfreq, s | Ratio | Floods differ, % | Limits differ, % |")
    ratios = []
    for name, example in cases.items():
        (own, floods), (other, peer) = timed(ours, example), timed(theirs, example)
        gaps = 100 * np.abs(np.divide(floods, peer) - 1)
        ratios.append(own / other)
        cells = f"{own:.3f} | {other:.2f} | {own / other:.3f}"
        print(f"| {name} | {cells} | {gaps[0].max():.2f} | {gaps[1:].max():.2f} |")
    print(f"Ratio: median {median(ratios):.3f}, worst {max(ratios):.3f}. The target is 0.1.")


if __name__ == "__main__":
    main()
