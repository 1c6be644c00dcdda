"""Write the county outlines that ship with Peakshed, a file for each state.

    pip download --no-deps plotly-geo && unzip plotly_geo-*.whl
    python scripts/make_counties.py _plotly_geo/package_data

That package holds the Census Bureau's 2016 cartographic boundaries at 1:500,000. They are
simplified as one coverage, so that neighbours still share their lines.
"""

import json
import sys
from collections.abc import Mapping
from pathlib import Path

import geopandas
import numpy as np
import shapely

OUT = Path(__file__).parents[1] / "hydrology_core" / "data" / "places"
SOURCE = "US Census Bureau, 2016 cartographic boundaries at 1:500,000 (public domain), simplified"
STEPS_PER_DEGREE = 2000  # about 50 m
TOLERANCE_DEGREES = 0.003
_KINDS = {
    "03": "City and Borough",
    "04": "Borough",
    "05": "Census Area",
    "06": "County",
    "12": "Municipality",
    "13": "Municipio",
    "15": "Parish",
    "25": "city",
}


def rings_of(shape: shapely.Geometry) -> list[list[int]]:
    """Give each ring as its first longitude and latitude, and then the steps to each next one."""
    found = []
    for ring in shapely.get_rings(shapely.get_parts(shape)):
        points = np.rint(shapely.get_coordinates(ring) * STEPS_PER_DEGREE).astype(int)
        steps = np.diff(points, axis=0, prepend=0)
        if len(steps := steps[steps.any(axis=1)]) >= 4:
            found.append(steps.ravel().tolist())
    return found


def boxes_of(shape: shapely.Geometry) -> list[list[float]]:
    """Give a state's extent, in two parts if it crosses the 180th meridian."""
    bounds = shapely.bounds(shapely.get_parts(shape))
    sides = (bounds[bounds[:, 0] < 0], bounds[bounds[:, 0] >= 0])
    return [
        np.round([*side[:, :2].min(axis=0), *side[:, 2:].max(axis=0)], 3).tolist()
        for side in sides
        if side.size
    ]


def write(path: Path, heading: Mapping[str, object], name: str, rows: dict[str, object]) -> None:
    """Write JSON with one line for each of `rows`."""
    lines = (
        f"{json.dumps(key)}:{json.dumps(row, separators=(',', ':'), ensure_ascii=False)}"
        for key, row in rows.items()
    )
    body = ",\n".join(lines)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f'{json.dumps(heading)[:-1]}, "{name}": {{\n{body}\n}}}}\n', encoding="utf-8")


def main(folder: Path) -> None:
    states = geopandas.read_file(folder / "cb_2016_us_state_500k.shp").sort_values("STUSPS")
    counties = geopandas.read_file(folder / "cb_2016_us_county_500k.shp", encoding="utf-8")
    counties = counties.sort_values("GEOID")
    counties.geometry = shapely.coverage_simplify(counties.geometry.array, TOLERANCE_DEGREES)
    index: dict[str, object] = {}
    for state in states.itertuples():
        index[state.STUSPS] = boxes_of(state.geometry)
        rows: dict[str, object] = {
            row.GEOID: {
                "name": row.NAME,
                "kind": _KINDS.get(row.LSAD, ""),
                "box": np.round(row.geometry.bounds, 3).tolist(),
                "rings": rings_of(row.geometry),
            }
            for row in counties[counties.STATEFP == state.STATEFP].itertuples()
        }
        heading = {"source": SOURCE, "steps_per_degree": STEPS_PER_DEGREE}
        write(OUT / "counties" / f"{state.STUSPS}.json", heading, "counties", rows)
    write(OUT / "states.json", {"source": SOURCE}, "states", index)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
