"""How often snapping is wrong in silence, and how often it warns, on real DEMs.

    python benchmarks/snapping.py [--outlets 1000] [--data ../shared/data]

True outlets are random stream cells. In the "GPS" rows each is moved by a normal error of 5 m in
each direction, or of 15 m for one in ten. In the "other DEM" rows they are also taken from one
Coweeta DEM and snapped on the other, so the streams themselves are misplaced. An area within 15 %
of the true one is right.
"""

import argparse
from collections import Counter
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
    "Coweeta 10 m, GPS": (_UTM, _UTM),
    "Eno 1/3 arc-second, GPS": ("eno/dem.tif",) * 2,
    "Shoal Creek 10 m, GPS": ("shoal_creek/dem_10m.tif",) * 2,
    "Kentucky, GPS": ("dems/kentucky_usft.tif",) * 2,
    "Texas 3 arc-second, GPS": ("dems/texas_3arcsec_int16.tif",) * 2,
    "Florida 3 m, GPS": ("dems/florida_flat_3m.tif",) * 2,
    "Coweeta in degrees, other DEM": (_UTM, _DEGREES),
    "Coweeta 10 m, other DEM": (_DEGREES, _UTM),
}
_MEASURES = (
    *("largest: wrong", "nearest: wrong", "warned", "wrong in silence", "twofold in silence"),
    *("wrong, right one offered", "wrong with a known area", "culvert warning"),
)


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


def rates(true_dem: Path, dem: Path, count: int) -> dict[str, float]:
    truth, used = routed(true_dem), routed(dem)
    outlets = simulated(truth, used, count)
    if true_dem != dem:  # the two cover different ground, so only whole basins can be compared
        places = simulated(truth, truth, count)
        outlets = outlets[_is_whole(true_dem, places) & _is_whole(dem, outlets)]
    results = peakshed.delineate(dem, outlets, engine="native")
    # An area from a map or an old study is itself a few percent out.
    guesses = outlets.true_ac * np.random.default_rng(1).lognormal(0, 0.03, len(outlets))
    steered = peakshed.delineate(dem, outlets.assign(known_area_ac=guesses), engine="native")
    offered = results.alternatives.groupby("outlet_id").area_ac.agg(list)
    tally: Counter[str] = Counter()
    rows = zip(
        outlets.itertuples(), results.basins.itertuples(), steered.basins.area_ac, strict=True
    )
    for true, basin, steered_ac in rows:

        def is_right(area_ac: float, true_ac: float = true.true_ac) -> bool:
            return bool(abs(area_ac / true_ac - 1) <= 0.15)

        wrong = not is_right(basin.area_ac)
        warned = "known_area_ac" in basin.warnings or basin.status == "failed"
        found = (
            not is_right(largest_ac(used, true.x, true.y)),
            wrong,
            warned,
            wrong and not warned,
            not warned and not 0.5 < basin.area_ac / true.true_ac < 2,
            wrong and any(map(is_right, offered.get(basin.outlet_id, []))),
            not is_right(steered_ac),
            "culvert may be missing" in basin.warnings,
        )
        tally.update(name for name, holds in zip(_MEASURES, found, strict=True) if holds)
    return {name: 100 * tally[name] / len(outlets) for name in _MEASURES}


def _is_whole(dem: Path, outlets: Any) -> Any:
    basins = peakshed.delineate(dem, outlets, engine="native").basins
    cut = basins.touches_edge.fillna(False).astype(bool)
    return ~(cut | basins.warnings.str.contains("off the DEM"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--outlets", type=int, default=1000)
    parser.add_argument("--data", type=Path, default=Path(__file__).parents[2] / "shared" / "data")
    given = parser.parse_args()
    print("Percent of outlets\n")
    print("| DEM | " + " | ".join(_MEASURES) + " |\n|---" + "|---" * len(_MEASURES) + "|")
    for name, (true_dem, dem) in _CASES.items():
        found = rates(given.data / true_dem, given.data / dem, given.outlets)
        print(f"| {name} | " + " | ".join(f"{rate:.1f}" for rate in found.values()) + " |")


if __name__ == "__main__":
    main()
