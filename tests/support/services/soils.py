"""Soil Data Access. SQLite runs the query on Coweeta's survey.

The refusal of bad SQL is recorded. The rest is made up in the recorded form: the polygons, groups
and components are real, but their keys, the drainage classes and the horizons are not.
"""

import csv
import json
import re
import sqlite3
from contextlib import closing
from urllib.parse import parse_qsl

import shapely

from tests.support.services.exchange import Reply, as_json, recorded, service_exception
from tests.support.services.site import COWEETA

KSAT = ((0, 20, 30.0), (20, 100, 10.0))  # every component's horizons: cm, cm and µm/s
_SEARCH = re.compile(
    r"SDA_Get_(Mupolygonkey|Mukey)_from_intersection_with_WktWgs84\('([^']*)'\)", re.I
)


def answer(services, request):
    if request.path.lower() != "/tabular/post.rest":
        return Reply("Not found", 404)
    if request.method != "POST":
        return Reply("Method not allowed", 405)
    text = request.body.decode()
    is_json = "json" in request.headers.get("content-type", "")
    form = {k.lower(): v for k, v in (json.loads(text).items() if is_json else parse_qsl(text))}
    if form.get("format", "").upper() != "JSON+COLUMNNAME":
        return service_exception("Invalid format", 400)
    shapes, units, groups = services.site.soils()
    groups = [services.soil_groups.get(u, g) for u, g in zip(units, groups, strict=True)]

    def search(call):
        key, area = call[1].lower(), shapely.from_wkt(call[2])
        found = ",".join(map(str, shapely.intersects(shapes, area).nonzero()[0] + 1000))
        return f"(SELECT DISTINCT {key} FROM mupolygon WHERE mupolygonkey IN ({found}))"

    with closing(_survey(shapes, units, groups)) as survey:
        try:
            cursor = survey.execute(_SEARCH.sub(search, form["query"]).replace(".STAsText()", ""))
        except (sqlite3.Error, shapely.errors.GEOSException):
            return recorded("sda/invalid_column_400.xml", 400)
        rows = [[None if cell is None else str(cell) for cell in row] for row in cursor]
        names = [column[0] for column in cursor.description]
    if len(rows) > services.soil_row_limit:
        return service_exception(
            "Your query returned more than the maximum number of records.", 400
        )
    return as_json({"Table": [names, *rows]} if rows else {})


def _survey(shapes, units, groups):
    with (COWEETA / "ssurgo_component.csv").open(encoding="utf-8") as file:
        parts = [[cell or None for cell in row] for row in csv.reader(file)][1:]
    outlines = zip(units, shapely.to_wkt(shapes, 9), strict=True)
    by_unit = dict(zip(units, groups, strict=True))
    tables = {
        "mupolygon(mupolygonkey, mukey INT, mupolygongeo)": [
            (1000 + index, *row) for index, row in enumerate(outlines)
        ],
        "muaggatt(mukey INT, muname, hydgrpdcd, drclassdcd)": [
            (unit, f"Unit {unit}", group or None, "Well drained") for unit, group in by_unit.items()
        ],
        "component(mukey INT, cokey INT, compname, comppct_r, hydgrp)": parts,
        "chorizon(cokey INT, hzdept_r, hzdepb_r, ksat_r)": [
            (part[1], *horizon) for part in parts for horizon in KSAT
        ],
    }
    survey = sqlite3.connect(":memory:")
    for table, rows in tables.items():
        survey.execute(f"CREATE TABLE {table}")
        marks = ",".join("?" * len(rows[0]))
        survey.executemany(f"INSERT INTO {table.split('(')[0]} VALUES ({marks})", rows)
    return survey
