"""SSURGO's map units and their soil groups, from Soil Data Access.

A query is fixed text and numbers that Peakshed formats. No text of the user's or of a reply enters.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import geopandas
import pandas as pd
import shapely

from gis.io import ogr
from peakshed.fetch.bodies import quoted, read_json, reported_error, unexpected
from peakshed.fetch.client import Reply, ServiceError
from peakshed.fetch.downloads import Downloads
from peakshed.fetch.sources.base import Site, Source
from peakshed.fetch.sources.coverage import boxes_around, require_cover
from peakshed.fetch.store import Draft
from peakshed.model.extents import Bounds
from peakshed.model.needed import needed_by
from peakshed.readers.citations import read_citation

_STEP_DEGREES, _MOST_STEPS = 0.002, 60  # a box is under 40,000 acres
_BYTES_PER_STEP = 3000  # of area, about 10 acres
_MOST_ROWS, _MOST_SPLITS, _KEYS_AT_ONCE = 100_000, 3, 500
_MOST_MISSING_PCT = 10.0
_PROBED_BOX = (-83.4590, 35.0384, -83.4589, 35.0385)
_GROUPS = ("A", "B", "C", "D", "A/D", "B/D", "C/D", "")
_POLYGONS = (
    "SELECT P.mupolygonkey, P.mukey, A.hydgrpdcd, P.mupolygongeo "
    "FROM mupolygon P INNER JOIN muaggatt A ON A.mukey = P.mukey WHERE P.mupolygonkey IN "
    "(SELECT * FROM SDA_Get_Mupolygonkey_from_intersection_with_WktWgs84('POLYGON(("
    "{0:.5f} {1:.5f}, {2:.5f} {1:.5f}, {2:.5f} {3:.5f}, {0:.5f} {3:.5f}, {0:.5f} {1:.5f}))'))"
)
_NUMBER, _SHAPE = "mupolygonkey", "mupolygongeo"
_OF_UNITS = "mukey IN ({})"
_TABLES = {
    "muaggatt": (("mukey", "hydgrpdcd", "muname", "drclassdcd"), _OF_UNITS),
    "component": (("mukey", "cokey", "comppct_r"), _OF_UNITS),
    "chorizon": (
        ("cokey", "hzdept_r", "hzdepb_r", "ksat_r"),
        f"cokey IN (SELECT cokey FROM component WHERE {_OF_UNITS})",  # nosec B608
    ),
}
_VARIABLES = {"SSURGOKSAT", "FSSURGDC78"}

_Rows = list[list[str]]
_Key = tuple[int, str]  # a polygon's number, if the reply has it, and its text
_Unit = tuple[str, str, Any]  # its map unit, group and shape


class _TooLarge(ServiceError):
    """The reply would be over the service's limit, so less must be asked at once."""


def _fetch_groups(site: Site, downloads: Downloads) -> Mapping[str, Any]:
    basins = [basin for basin in site.basins if basin.state]
    boxes = boxes_around([basin.polygon for basin in basins], _STEP_DEGREES, _MOST_STEPS)

    def make(draft: Draft) -> None:
        steps = sum((east - west) * (north - south) for west, south, east, north in boxes)
        downloads.expect(steps * _BYTES_PER_STEP, "soils")
        found: dict[_Key, _Unit] = {}
        draft.facts["boxes"] = [[round(edge * _STEP_DEGREES, 5) for edge in box] for box in boxes]
        for box in draft.facts["boxes"]:
            found.update(_polygons(tuple(box), downloads))
        if not found:
            raise ServiceError("it has no soil survey for the basin")
        units, groups, shapes = zip(*(found[key] for key in sorted(found)), strict=True)
        tree = shapely.STRtree(shapes)

        def has_data(lon: Any, lat: Any) -> list[bool]:
            inside = set(tree.query(shapely.points(lon, lat), "intersects")[0].tolist())
            return [index in inside for index in range(len(lon))]

        require_cover(basins, has_data, _MOST_MISSING_PCT)
        fields = {"mukey": units, "hydgrpdcd": [group or None for group in groups]}
        frame = geopandas.GeoDataFrame(fields, geometry=list(shapes), crs=4326)
        ogr.for_frames().write_dataframe(
            frame, draft.file("soils.gpkg"), "soils", promote_to_multi=True
        )

    return {"soils": downloads.keep("soils", boxes, make).path}


def _polygons(box: Bounds, downloads: Downloads, splits: int = 0) -> Iterator[tuple[_Key, _Unit]]:
    """Give each polygon that meets a box, by its key. A box with too many is quartered."""
    try:
        yield from _ask(downloads, "soils", _POLYGONS.format(*box), _read_polygons)
    except _TooLarge:
        if splits == _MOST_SPLITS:
            raise
        west, south, east, north = box
        lon, lat = (west + east) / 2, (south + north) / 2
        for left, right in ((west, lon), (lon, east)):
            for low, high in ((south, lat), (lat, north)):
                yield from _polygons((left, low, right, high), downloads, splits + 1)


def _read_polygons(reply: Reply) -> list[tuple[_Key, _Unit]]:
    found = []
    for key, unit, group, text in _rows((_NUMBER, "mukey", "hydgrpdcd", _SHAPE), reply):
        if group.upper() not in _GROUPS:
            raise ServiceError(f'its reply has "{quoted(group)}" for a soil group')
        shape = shapely.from_wkt(text, on_invalid="ignore")
        if shape is None or not (key.isdecimal() and unit.isdecimal()):
            raise ServiceError("its reply has a damaged polygon", passing=True)
        parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(shape)))
        if areas := [part for part in parts if part.area]:
            found.append(((int(key), text), (unit, group.upper(), shapely.multipolygons(areas))))
    return found


def _ask(downloads: Downloads, service: str, query: str, judge: Any) -> Any:
    form = {"query": query, "format": "JSON+COLUMNNAME"}
    url = downloads.services[service].url
    return downloads.client.request(url, judge, json=form, statuses=(400,))


def _rows(columns: Sequence[str], reply: Reply) -> _Rows:
    """Read some columns by their names, with a null as an empty cell."""
    if b"daily maintenance" in reply.body[:20_000].lower():
        raise ServiceError("it is under its daily maintenance, from 00:30 to 00:45 Central time")
    if said := reported_error(reply.body):
        if re.search(r"timed? ?-?out", said, re.IGNORECASE):
            raise ServiceError("its query timed out", passing=True)
        is_large = re.search(r"exceed|maximum|limit|too (large|many)", said, re.IGNORECASE)
        raise (_TooLarge if is_large else ServiceError)(f'it reports "{said}"')
    if reply.status == 400:
        raise ServiceError("it refused the query (HTTP 400)")
    match read_json(reply.body, "a table"):
        case {"Table": [[*names], *rows]}:
            names = [str(name).lower() for name in names]
        case dict(other) if other in ({}, {"Table": []}):
            return []
        case _:
            raise unexpected(reply.body, "a table")
    if len(rows) >= _MOST_ROWS:
        raise _TooLarge("its reply stops at its limit of rows")
    if not all(isinstance(row, list) and len(row) == len(names) for row in rows):
        raise unexpected(reply.body, "a table")
    if _SHAPE in columns and _SHAPE not in names:  # polygons are known by their text too
        if not rows:
            return []
        shapes = [at for at, cell in enumerate(rows[0]) if re.match("(MULTI)?POLYGON", str(cell))]
        names = [_SHAPE if [at] == shapes else name for at, name in enumerate(names)]
    if _NUMBER in columns and _NUMBER not in names:
        names, rows = [*names, _NUMBER], [[*row, 0] for row in rows]
    if lacking := [name for name in columns if name not in names]:
        raise ServiceError(f"its reply has no column {lacking[0]}")
    places = [names.index(name) for name in columns]
    return [["" if row[at] is None else str(row[at]).strip() for at in places] for row in rows]


def _wants_properties(site: Site) -> bool:
    soils = site.study.soils
    if site.study.soils_table is not None or not isinstance(soils, Path):
        return False
    basins = (basin.outlet.basin for basin in site.basins)
    is_needed = any(
        not basin.is_given(code)
        for basin in basins
        for code in _VARIABLES & needed_by(basin, site.profile, True)
    )
    return (
        is_needed
        and (cited := read_citation(soils.parent)) is not None
        and cited.service == "soils"
    )


def _fetch_properties(site: Site, downloads: Downloads) -> Mapping[str, Any]:
    mapped = ogr.for_frames().read_dataframe(
        site.study.soils, columns=["mukey"], read_geometry=False
    )
    units = sorted(set(map(int, mapped["mukey"])))

    def make(draft: Draft) -> None:
        path = draft.file("soil_properties.gpkg")
        for name, (columns, _) in _TABLES.items():
            rows = _table(name, units, downloads)
            if name == "muaggatt" and {row[0] for row in rows} != set(map(str, units)):
                raise ServiceError("its reply does not have the soil map's units")
            ogr.for_frames().write_dataframe(
                pd.DataFrame(rows, columns=columns, dtype=object), path, name
            )

    return {"soils_table": downloads.keep("soil_properties", units, make).path}


def _table(name: str, units: Sequence[int], downloads: Downloads) -> _Rows:
    (columns, where), rows = _TABLES[name], []

    def judge(reply: Reply) -> _Rows:
        found = _rows(columns, reply)
        for row in found:
            for column, cell in zip(columns, row, strict=True):
                if column.endswith("_r") and not re.fullmatch(r"(\d*\.?\d+([eE][-+]?\d+)?)?", cell):
                    raise ServiceError(f'its reply has "{quoted(cell)}" for {column}')
                if column == "hydgrpdcd" and cell.upper() not in _GROUPS:
                    raise ServiceError(f'its reply has "{quoted(cell)}" for a soil group')
        return found

    for start in range(0, len(units), _KEYS_AT_ONCE):
        keys = ", ".join(f"{unit:d}" for unit in units[start : start + _KEYS_AT_ONCE])
        query = f"SELECT {', '.join(columns)} FROM {name} WHERE {where.format(keys)}"  # nosec B608
        rows += _ask(downloads, "soil_properties", query, judge)
    return rows


def _probe(downloads: Downloads) -> None:
    if not list(_polygons(_PROBED_BOX, downloads)):
        raise ServiceError("it has no soils for a place that is surveyed")


GROUPS = Source(
    "soils",
    "soils",
    lambda site: site.study.soils is None and bool(site.states),
    _fetch_groups,
    _probe,
)
PROPERTIES = Source(
    "soil_properties",
    "soils_table",
    _wants_properties,
    _fetch_properties,
    partial(_table, "chorizon", [545800]),
    moves_flows=False,
)
