"""How often snapping is wrong in silence, and how often it warns, on real DEMs.

    python benchmarks/snapping.py [--outlets 1000] [--data ../shared/data] [--outlet-error 5m]

True outlets are random stream cells. In the "GPS" rows each is moved by a normal error of 5 m in
each direction, or of 15 m for one in ten. In the "other DEM" rows they are also taken from one
Coweeta DEM and snapped on the other, so the streams themselves are misplaced. An area within 15 %
of the true one is right. An outlet that fails counts as warned.

The constants of `gis/outlets/likelihood.py` were set on the rows marked "tuned", and on copies of
those two DEMs in coarser cells, and checked on the Virginia DEM. The threshold of the warning was
raised from 15 % to 1 in 6 after one run on the other rows.
The second table shows what other thresholds would give.
"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
import pandas
from pyproj import Transformer

import peakshed
from gis.flow.terrain import Routing, Terrain, route
from gis.grid.footprints import cells_around
from gis.io.dem import DemSource
from gis.outlets.snapping import default_radius_of
from hydrology_core.units import M2_PER_AC
from peakshed.progress import silent

_UTM, _DEGREES = "coweeta/dem_10m_utm17.tif", "coweeta/dem_degrees.tif"
_CASES = {
    "Eno 1/3 arc-second, GPS, tuned": ("eno/dem.tif",) * 2,
    "Shoal Creek 10 m, GPS, tuned": ("shoal_creek/dem_10m.tif",) * 2,
    "Coweeta 10 m, GPS": (_UTM, _UTM),
    "Coweeta in degrees, GPS": (_DEGREES, _DEGREES),
    "Kentucky, GPS": ("dems/kentucky_usft.tif",) * 2,
    "Texas 3 arc-second, GPS": ("dems/texas_3arcsec_int16.tif",) * 2,
    "Florida 3 m, GPS": ("dems/florida_flat_3m.tif",) * 2,
    "Coweeta in degrees, other DEM": (_UTM, _DEGREES),
    "Coweeta 10 m, other DEM": (_DEGREES, _UTM),
}
_THRESHOLDS_PCT = (30, 20, 10, 5, 2, 0.5)


def routed(path: Path) -> Terrain:
    dem = DemSource(path).read()
    return route(dem, Routing.of(dem, "native"), silent)


def simulated(truth: Terrain, used: Terrain, count: int) -> Any:
    """Outlets in the CRS of the DEM that is used, each with its true area."""
    random, grid = np.random.default_rng(0), truth.dem.grid
    cells = random.choice(np.flatnonzero(truth.counts >= truth.routing.stream_cells), count)
    errors = random.normal(size=(2, count)) * np.where(random.random(count) < 0.1, 15, 5)
    columns, rows = grid.pixels(cells)
    places = grid.xy(columns + errors[0] / grid.cell_width_m, rows + errors[1] / grid.cell_height_m)
    x, y = Transformer.from_crs(grid.crs, used.dem.grid.crs, always_xy=True).transform(*places)
    return pandas.DataFrame({"x": x, "y": y, "true_ac": truth.drained_m2(cells) / M2_PER_AC})


def largest_ac(terrain: Terrain, x: float, y: float) -> float:
    grid = terrain.dem.grid
    cells, _ = cells_around(grid, *grid.pixel_at(x, y), default_radius_of(grid))
    return float(terrain.drained_m2(cells).max() / M2_PER_AC)


def outcomes(true_dem: Path, dem: Path, count: int, error: str | None) -> Any:
    """A row for each outlet, with what became of it."""
    truth, used = routed(true_dem), routed(dem)
    outlets = simulated(truth, used, count)
    if true_dem != dem:  # the two cover different ground, so only whole basins can be compared
        places = simulated(truth, truth, count)
        outlets = outlets[_is_whole(true_dem, places) & _is_whole(dem, outlets)]
    outlets = outlets.reset_index(drop=True)
    results = peakshed.delineate(dem, outlets, engine="native", outlet_error=error)
    basins, true_ac = results.basins, outlets.true_ac
    # An area from a map or an old study is itself a few percent out.
    guesses = true_ac * np.random.default_rng(1).lognormal(0, 0.03, len(outlets))
    steered = peakshed.delineate(dem, outlets.assign(known_area_ac=guesses), engine="native").basins

    def is_wrong(areas_ac: Any) -> Any:
        return ~((areas_ac / true_ac - 1).abs() <= 0.15)

    def has(code: str) -> Any:
        return basins.outlet_id.isin(results.messages.outlet_id[results.messages.code == code])

    largest = [largest_ac(used, x, y) for x, y in zip(outlets.x, outlets.y, strict=True)]
    wrong, told = is_wrong(basins.area_ac), has("long_snap") | (basins.status == "failed")
    warned = told | has("other_basin")
    return pandas.DataFrame(
        {
            "largest: wrong": is_wrong(pandas.Series(largest)),
            "wrong": wrong,
            "warned": warned,
            "wrong in silence": wrong & ~warned,
            "twofold in silence": ~warned & ~(basins.area_ac / true_ac).between(0.5, 2),
            "outside the range": ~true_ac.between(basins.area_low_ac, basins.area_high_ac),
            "wrong with a known area": is_wrong(steered.area_ac),
            "doubt_pct": (100 - basins.basin_likelihood_pct).mask(told, 100),
        }
    )


def _is_whole(dem: Path, outlets: Any) -> Any:
    results = peakshed.delineate(dem, outlets, engine="native")
    off = results.messages.outlet_id[results.messages.code == "off_dem"]
    basins = results.basins
    return ~(basins.touches_edge.fillna(False).astype(bool) | basins.outlet_id.isin(off))


def _print_table(title: str, rows: dict[str, dict[str, str]]) -> None:
    headings = list(next(iter(rows.values())))
    print(
        f"\n{title}\n\n| DEM | " + " | ".join(headings) + " |\n|---" + "|---" * len(headings) + "|"
    )
    for name, row in rows.items():
        print(f"| {name} | " + " | ".join(row.values()) + " |")


def _trade_off(found: Any, threshold_pct: float) -> str:
    warned = found.doubt_pct >= threshold_pct
    return f"{100 * warned.mean():.1f} / {100 * (found.wrong & ~warned).mean():.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--outlets", type=int, default=1000)
    parser.add_argument("--data", type=Path, default=Path(__file__).parents[2] / "shared" / "data")
    parser.add_argument("--outlet-error", help="the setting outlet_error, such as 10m")
    given = parser.parse_args()
    found = {
        name: outcomes(given.data / true_dem, given.data / dem, given.outlets, given.outlet_error)
        for name, (true_dem, dem) in _CASES.items()
    }
    for end in ("GPS", "other DEM"):
        rows = [table for name, table in found.items() if name.endswith(end)]
        found[f"All that were not tuned on, {end}"] = pandas.concat(rows)
    rates = {name: 100 * table.drop(columns="doubt_pct").mean() for name, table in found.items()}
    _print_table(
        "Percent of outlets",
        {name: row.map("{:.1f}".format).to_dict() for name, row in rates.items()},
    )
    _print_table(
        "Percent warned / wrong in silence, by the likelihood of another basin that warns",
        {
            name: {f"{pct:g} %": _trade_off(table, pct) for pct in _THRESHOLDS_PCT}
            for name, table in found.items()
        },
    )


if __name__ == "__main__":
    main()
