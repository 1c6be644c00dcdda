"""The regression regions of NSS.

Any basin in Georgia or Washington gets that state's recording. The rest is made up. In Tennessee,
each part of a basin is in the area of its nearest gage. Elsewhere a basin is in the state's
statewide set, or else its first rural one. A low-flow set overlaps them all.
"""

import csv
import json
import re
from functools import cache

import numpy as np
import shapely

from tests.support.services.exchange import DATA, Reply, as_json, recorded
from tests.support.services.site import state_at

_RECORDED = {"GA": "bylocation_ga_three_regions.json", "WA": "bylocation_wa_one_region.json"}
_TENNESSEE = {
    "1": (2015, 2019, 341, 342),
    "2": (2016, 2020, 343, 344),
    "3": (2017, 2021, 345, 346, 347, 348),
    "4": (2018, 2022, 349),
}


def answer(services, request):
    route = re.fullmatch(r"/nssservices/regions/(\w\w)/regressionregions/bylocation", request.path)
    if not route:
        return Reply("Not found", 404)
    if request.method != "POST":
        return Reply("Method not allowed", 405)
    if "json" not in request.headers.get("content-type", ""):
        return Reply("Unsupported media type", 415)
    if json.loads(request.body).get("type") not in ("Polygon", "MultiPolygon"):
        return as_json({"code": 400, "message": "Geometry is not of type: Polygon"}, 400)
    state, basin = route[1], shapely.from_geojson(request.body)
    if state_at(basin.centroid.x, basin.centroid.y) != state:
        return as_json([])
    if state in _RECORDED:
        return recorded(f"nss/{_RECORDED[state]}")
    sets = [row for row in _rows("regression/sets.csv") if row["state"] == state]
    names = {row["region_code"]: row["region_name"] for row in sets}
    rural = [row["region_code"] for row in sets if row["role"] == "rural"]
    shares = services.regions or (_areas(basin) if state == "TN" else dict.fromkeys(rural[:1], 100))
    mi2 = basin.area * 69.05**2 * np.cos(np.radians(basin.centroid.y))
    regions = [
        {"id": index, "name": names.get(code, "Low_Flow_Statewide"), "code": code}
        | {"percentWeight": float(round(pct)), "area": mi2 * pct / 100}
        for index, (code, pct) in enumerate({"GC9001": 100, **shares}.items(), 1)
    ]
    return as_json(regions)


@cache
def _rows(name):
    with (DATA / "national" / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def _areas(basin):
    gages = [row for row in _rows("regions/region_points.csv") if row["state"] == "TN"]
    tree = shapely.STRtree([shapely.Point(float(g["lon"]), float(g["lat"])) for g in gages])
    west, south, east, north = basin.bounds
    points = shapely.points(
        *np.meshgrid(np.linspace(west, east, 20), np.linspace(south, north, 20))
    )
    areas = [gages[i]["region"] for i in tree.nearest(points[shapely.intersects(basin, points)])]
    return {
        f"GC{code}": 100 * areas.count(area) / len(areas)
        for area in sorted({*areas})
        for code in _TENNESSEE[area]
    }
