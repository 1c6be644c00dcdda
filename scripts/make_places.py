"""Write the storms, rainfall and gages by which Peakshed knows a place.

    python scripts/make_places.py ../shared/data/national

Run make_counties.py first: the rainfall is matched to its counties.
"""

import csv
import gzip
import re
import sys
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from make_counties import OUT, write

from hydrology_core.place.counties import County, counties_of, county_named, locate
from hydrology_core.place.files import load
from hydrology_core.regression.states import state_names

Row = dict[str, str]

PERIODS = (1, 2, 5, 10, 25, 50, 100)
_RELEASED = ("type-", "noaa-")  # these are in storms/24_hour.toml
_FAMILIES = ("noaa", "mse", "nrcc", "nv", "n10", "nd")  # the others are for another hydrograph
# Their rows are stations, towns or districts, whose depths cannot stand for a county.
_NOT_BY_COUNTY = ("AK", "CA", "HI", "NV", "PR", "VT")
_MOUNTAINOUS = ("CO", "OR")
_SIDE = re.compile(r"^(EAST|WEST|NORTH|SOUTH|CENT|CE|[NS][EW]?) | (EAST|WEST|NORTH|SOUTH)$")
_MISSPELT = {
    "OSCELOA": "Osceola",
    "TATNALL": "Tattnall",
    "TREUTIEN": "Treutlen",
    "POCOHONTAS": "Pocahontas",
    "E BATON ROUGE": "East Baton Rouge",
    "W BATON ROUGE": "West Baton Rouge",
    "ST.JOHN BAPTIST": "St. John the Baptist",
    "GREEN": "Greene",
    "TALLEHATCHIE": "Tallahatchie",
    "SANTE FE": "Santa Fe",
    "BROOKLYN": "Kings",
    "MANHATTAN ISLAND": "New York",
    "STATEN ISLAND": "Richmond",
    "TRUMBALL": "Trumbull",
    "LOUDON": "Loudoun",
}
_STATION_STATES = ["AR", "KS", "LA", "NE", "OH", "OK", "TX"]
_LEAST_YEARS = 15
_REGIONS = {
    "TN": {
        "source": "SIR 2024-5130",
        "sets": ["tn_rural_2003", "tn_rural_2003_multi", "tn_rural_2025", "tn_rural_2025_multi"],
    },
    "FL": {
        "source": "SIR 2011-5034",
        "sets": ["fl_rural_2011"],
    },
}


def read(path: Path) -> list[Row]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def storm_name(listed: str) -> str:
    """Give our name for one of NRCS's, such as mse-4 for MSE4, or nd-2 for 2_ND."""
    name = re.sub(r"^(\d)_(nd)$", r"\2-\1", listed.lower().removeprefix("scs_"))
    if name in ("i", "ia", "ii", "iii"):
        return f"type-{name}"
    return re.sub(r"^mse(\d)", r"mse-\1", name).replace("_", "-")


def write_storms(folder: Path) -> None:
    rows = read(folder / "rainfall" / "nrcs_24h_distributions_wintr20.csv")
    lines = [
        "# NRCS's regional 24-hour distributions, from WinTR-20: the share of the depth that has",
        "# fallen at each 6 minutes, an hour a line. Written by scripts/make_places.py.",
    ]
    for listed in list(rows[0])[1:]:
        if not (name := storm_name(listed)).startswith(_RELEASED):
            shares = [f"{float(row[listed]):.5f}".rstrip("0").rstrip(".") for row in rows]
            hours = (", ".join(shares[at : at + 10]) for at in range(0, len(shares), 10))
            lines += ["", f"{name} = [", *(f"    {hour}," for hour in hours), "]"]
    _write_text(OUT.parent / "storms" / "regional.toml", lines)


def write_unit_peaks(folder: Path) -> None:
    curves = defaultdict(list)
    for row in read(folder / "rainfall" / "nrcs_unit_peak_coefficients.csv"):
        if (name := storm_name(row["distribution"])).rpartition("-")[0] in _FAMILIES:
            curves[name].append([float(row[key]) for key in ("ia_p", "c0", "c1", "c2")])
    lines = [
        "# NRCS's coefficients of TR-55's unit peak equation for its later storms, from EFH-2.",
        "# Each row is Ia/P, C0, C1, C2. Written by scripts/make_places.py.",
    ]
    for name, rows in sorted(curves.items()):
        lines += ["", f"{name} = [", *(f"    {row}," for row in sorted(rows)), "]"]
    _write_text(OUT.parent / "tables" / "later_unit_peak.toml", lines)


def county_of(row: Row) -> County | None:
    """Match a row to its county. A town can bear the name of a county that it is not in."""
    state, place = row["state"], row["place"].upper()
    if state == "MA":
        named = (c for c in counties_of(state).values() if f" {c.name.upper()} CO" in place)
        return next(named, None)
    if state in ("VT", "PR", "NV", "HI"):
        return None
    if row["county_fips"] or state in _NOT_BY_COUNTY:
        return counties_of(state).get(row["county_fips"])
    name = _SIDE.sub("", re.sub(r" (MSE|NOAA|N10)\S*$", "", place))
    return county_named(state, _MISSPELT.get(name, name))


def entry(rows: Iterable[Row], with_depths: bool, rough: bool) -> dict[str, object]:
    """Give the storms of some rows, and their lowest and highest depth for each return period."""
    found: dict[str, object] = {}
    storms, depths = set(), []
    for row in rows:
        storms.add(storm_name(row["distribution"]))
        cells = [row[f"p{period}yr_24h_in"] for period in PERIODS]
        depths += [list(map(float, cells))] if with_depths and all(cells) else []
    found["storms"] = sorted(storms)
    if depths:
        low, high = ([pick(side) for side in zip(*depths, strict=True)] for pick in (min, max))
        found["depths_in"] = [high] if low == high else [low, high]
    return found | ({"rough": True} if rough else {})


def neighbours(county: County) -> list[str]:
    """List the state's counties whose extents meet this one's."""
    boxes = {key: row["box"] for key, row in load(f"counties/{county.state}")["counties"].items()}
    west, south, east, north = boxes[county.fips]
    return [
        fips
        for fips, (w, s, e, n) in boxes.items()
        if w <= east and e >= west and s <= north and n >= south
    ]


def write_county_rainfall(folder: Path) -> None:
    by_state, by_county = defaultdict(list), defaultdict(list)
    for row in read(folder / "rainfall" / "nrcs_county_rainfall.csv"):
        # California's Type II rows hold no depths: they predate its six distributions.
        if row["state"] in state_names() and (row["state"], row["distribution"]) != ("CA", "II"):
            by_state[row["state"]].append(row)
            if county := county_of(row):
                by_county[county.fips].append(row)
    found: dict[str, object] = {}
    for state, rows in sorted(by_state.items()):
        whole = state not in _NOT_BY_COUNTY
        for fips, county in counties_of(state).items():
            if own := by_county.get(fips):
                found[fips] = entry(own, whole, state in _MOUNTAINOUS or not whole)
            else:
                around = [row for other in neighbours(county) for row in by_county.get(other, [])]
                found[fips] = entry((whole and around) or rows, whole and bool(around), True)
    heading = {"source": "USDA-NRCS, the county table of EFH-2", "return_periods": PERIODS}
    write(OUT / "county_rainfall.json", heading, "counties", found)


def write_gages(folder: Path) -> None:
    points = read(folder / "regions" / "region_points.csv")
    for state, facts in _REGIONS.items():
        own = (row for row in points if row["state"] == state and row["lat"])
        gages: dict[str, object] = {row["site_no"]: [*_at(row), row["region"]] for row in own}
        write(OUT / "regions" / f"{state}.json", facts, "points", gages)
    rows = read(folder / "regression" / "tn_2025_gages.csv")
    gages = {r["site_no"]: [*_at(r), float(r["CLIMFAC2YR"])] for r in rows if r["CLIMFAC2YR"]}
    write(OUT / "climate_factor.json", {"source": "USGS SIR 2024-5130"}, "points", gages)


def write_gage_places(folder: Path) -> None:
    with gzip.open(folder / "gages" / "gage_catalog.csv.gz", "rt", encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["latitude"] and row["longitude"]]
    points: dict[str, object] = {
        row["site_no"]: _at({"lon": row["longitude"], "lat": row["latitude"]}) for row in rows
    }
    heading = {"source": "USGS's gages that have ten or more annual peaks"}
    write(OUT / "gages.json", heading, "points", dict(sorted(points.items())))


def write_stations(folder: Path) -> None:
    stations: dict[str, object] = {}
    for row in read(folder / "rainfall" / "epa_stations.csv"):
        (lon, lat), depth = _at(row), float(row["mean_annual_in"] or 0)
        if depth > 1 and float(row["years"] or 0) >= _LEAST_YEARS and -104.5 < lon < 0:
            around = (locate(lon + x, lat + y) for x in (-0.5, 0, 0.5) for y in (-0.4, 0, 0.4))
            if any(place and place.state in _STATION_STATES for place in around):
                stations[row["station"]] = [lon, lat, round(depth, 1)]
    heading = {"source": "the rain gages of EPA's Stormwater Calculator", "states": _STATION_STATES}
    write(OUT / "annual_precipitation.json", heading, "points", stations)


def _at(row: Row) -> tuple[float, float]:
    return round(float(row["lon"]), 3), round(float(row["lat"]), 3)


def _write_text(path: Path, lines: list[str]) -> None:
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    for step in (
        write_storms,
        write_unit_peaks,
        write_county_rainfall,
        write_gages,
        write_gage_places,
        write_stations,
    ):
        step(Path(sys.argv[1]))
