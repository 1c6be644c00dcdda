"""Compare Peakshed's flows with those of stream gages. Usage: python benchmarks/gages.py [FOLDER]

It runs `peakshed peaks` on gaged basins, with the characteristics that USGS measured, and prints
the table of docs/figures.md. FOLDER is ../shared/data/national/gages unless it is given.
"""

import csv
import math
import statistics
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from hydrology_core.place.counties import locate

ROOT = Path(__file__).resolve().parents[1]
GAGES = ROOT.parent / "shared" / "data" / "national" / "gages"
FEWEST = 3
Row = dict[str, str]


class Trial(NamedTuple):
    """Some gages, as rows of a table of basins that also hold each `gage_qT_cfs`.

    `fitted` says whether the `equation` was fitted to them. Only the gages within its range count,
    unless the trial is `beyond_range`.
    """

    profile: str
    equation: str
    title: str
    fitted: str
    rows: Sequence[Row]
    beyond_range: bool = False


class Score(NamedTuple):
    """How the flows of one state and return period compare. The ratios are ours over the gage's."""

    ratios: list[float]
    within_band: list[bool]


def read(path: Path) -> list[Row]:
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def county_at(row: Row) -> str:
    place = locate(float(row["lon"]), float(row["lat"]))
    return place.county.name if place else ""


def trials(folder: Path) -> list[Trial]:
    indiana = [
        row | {"state": "IN", "usgs_region": row["region"], "region": "", "lat": "", "lon": ""}
        for row in read(folder / "indiana_2005.csv")
    ]
    memphis = [
        row
        | {f"gage_q{years}_cfs": row[f"q{years}_cfs"] for years in (2, 10, 100)}
        | {"state": "TN", "county": "Shelby", "surroundings": "urban"}
        for row in read(folder / "memphis_1984.csv")
    ]
    urban = read(folder / "urban_southeast_2025.csv")
    tennessee = [row | {"county": county_at(row)} for row in urban if row["state"] == "TN"]
    alabama = [
        row | {"URBAN": row["LC11DEV"], "usgs_region": "GC1504"}
        for row in urban
        if row["state"] == "AL"
    ]
    piedmont = [
        row | {"usgs_region": "1", "group": "GA, NC, SC"}  # they share their equations
        for row in urban
        if row["state"] in ("GA", "NC", "SC")
        if float(row["L3_PIEDMNT"]) + float(row["L3_RDGVLY"]) >= 95
    ]
    return [
        Trial("usgs", "usgs_rural", "Rural, 2005", "yes", indiana),
        Trial("usgs", "usgs_urban", "Memphis, 1984", "yes", memphis),
        Trial("tdot", "tn_urban_1984", "Urban, 1984", "not known", tennessee),
        Trial("usgs", "usgs_urban", "The same, outside Nashville", "not known", tennessee),
        Trial("usgs", "usgs_named", "Urban, 2010", "not known", alabama),
        Trial("usgs", "usgs_urban", "Piedmont urban, to 1 mi²", "not known", piedmont),
        Trial("usgs", "usgs_rural", "Piedmont rural, out of range", "no", piedmont, True),
    ]


def peaks(trial: Trial, periods: Sequence[int]) -> Iterator[Row]:
    """Run the command, and give the rows of peaks.csv that are by the trial's equations."""
    names = [name for name in trial.rows[0] if name not in ("site_no", "name", "huc8", "group")]
    with tempfile.TemporaryDirectory() as scratch:
        table, out = Path(scratch, "basins.csv"), Path(scratch, "out")
        with table.open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(["outlet_id", *names])
            writer.writerows([row["site_no"], *map(row.get, names)] for row in trial.rows)
        command = [sys.executable, "-m", "peakshed", "peaks", str(table), "--out", str(out)]
        command += ["--profile", trial.profile, "--methods", "regression", "--no-report"]
        command += ["--return-periods", ",".join(map(str, periods))]
        done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
        if not (out / "peaks.csv").exists():
            sys.exit(done.stderr)
        yield from (row for row in read(out / "peaks.csv") if row["equation"] == trial.equation)


def scores(trial: Trial) -> dict[tuple[str, int], Score]:
    gages = {row["site_no"]: row for row in trial.rows}
    periods = [years for years in (10, 100) if f"gage_q{years}_cfs" in trial.rows[0]]
    found: dict[tuple[str, int], Score] = defaultdict(lambda: Score([], []))
    for row in peaks(trial, periods):
        if row["in_range"] == "true" or trial.beyond_range:
            gage, years = gages[row["outlet_id"]], round(float(row["return_period_yr"]))
            score = found[gage.get("group", gage["state"]), years]
            gaged = float(gage[f"gage_q{years}_cfs"])
            score.ratios.append(float(row["peak_cfs"]) / gaged)
            if row["lower_cfs"] and not trial.beyond_range:
                score.within_band.append(
                    float(row["lower_cfs"]) <= gaged <= float(row["upper_cfs"])
                )
    return found


def figures(score: Score) -> list[str]:
    """Give the count, the bias, the scatter, the extremes and the share within the band."""
    ratios, within = score
    scatter = statistics.stdev(map(math.log10, ratios))
    band = f"{100 * statistics.mean(within):.0f} % of {len(within)}" if within else "no band"
    extremes = f"{min(ratios):.2f} to {max(ratios):.2f}"
    return [str(len(ratios)), f"{statistics.median(ratios):.2f}", f"{scatter:.2f}", extremes, band]


def main() -> None:
    headings = ["State", "Equations", "Profile", "Fitted to these", "Years", "Gages"]
    headings += ["Median ratio", "Scatter", "Ratios", "Within the band"]
    print(f"| {' | '.join(headings)} |\n{'|---' * len(headings)}|")
    for trial in trials(Path(sys.argv[1]) if sys.argv[1:] else GAGES):
        for (state, years), score in sorted(scores(trial).items()):
            if len(score.ratios) >= FEWEST:
                cells = [state, trial.title, f"`{trial.profile}`", trial.fitted, str(years)]
                print(f"| {' | '.join([*cells, *figures(score)])} |")


if __name__ == "__main__":
    main()
