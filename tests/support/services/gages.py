"""USGS Water Data, v1.

The peaks and description of 01646500, and the two rows of 02238500, are recorded, from v0. Paging,
searches by box and the other gages are made up: their names, places, areas and years are the
catalog's, and their peaks are drawn at random.
"""

import csv
import gzip
import json
import random
from functools import cache
from urllib.parse import urlencode

from tests.support.services.exchange import DATA, Reply, as_json, recorded

_RECORDED = {"01646500": "peaks_01646500.json", "02238500": "peaks_02238500_two_rows.json"}
_GENERAL = {"f", "limit", "cursor", "skipGeometry", "bbox", "properties"}
_FILTERS = {"peaks": {"monitoring_location_id", "parameter_code"}, "monitoring-locations": {"id"}}


def answer(services, request):
    kind = next((k for k in _FILTERS if request.path == f"/ogcapi/v1/collections/{k}/items"), None)
    if kind is None:
        return as_json({"code": "NotFound", "description": "Collection not found"}, 404)
    query = request.query
    limit = int(query.get("limit", 10))
    if {*query} - _GENERAL - _FILTERS[kind] or limit > 50000:
        return as_json({"code": "InvalidParameterValue", "description": "unknown property"}, 400)
    if query.get("f") != "json":
        return Reply("<html><body>Items</body></html>", kind="text/html")
    if kind == "peaks":
        features = [peak for number in _chosen(query) for peak in _peaks(number)]
        if code := query.get("parameter_code"):
            features = [f for f in features if f["properties"]["parameter_code"] == code]
    else:
        features = [_description(number) for number in _chosen(query)]
    start = int(query.get("cursor", 0))
    end = start + min(limit, services.page_size)
    page = features[start:end]
    if query.get("skipGeometry") == "true":
        page = [feature | {"geometry": None} for feature in page]
    if "properties" in query:
        keys = query["properties"].split(",")
        page = [f | {"properties": {key: f["properties"][key] for key in keys}} for f in page]
    links = [{"rel": "self", "href": request.url}]
    if end < len(features):
        following = f"https://{request.host}{request.path}?{urlencode(query | {'cursor': end})}"
        links.insert(0, {"rel": "next", "href": following})
    return as_json(
        {"type": "FeatureCollection", "features": page, "numberReturned": len(page), "links": links}
    )


def _chosen(query):
    if "bbox" in query:
        west, south, east, north = map(float, query["bbox"].split(","))
        return [
            number
            for number, gage in _catalog().items()
            if west <= float(gage["longitude"]) <= east
            and south <= float(gage["latitude"]) <= north
        ]
    names = (query.get("monitoring_location_id") or query["id"]).split(",")
    return [name[5:] for name in names if name.startswith("USGS-") and name[5:] in _catalog()]


@cache
def _catalog():
    path = DATA / "national" / "gages" / "gage_catalog.csv.gz"
    with gzip.open(path, "rt", encoding="utf-8") as file:
        return {row["site_no"]: row for row in csv.DictReader(file) if row["latitude"]}


def _feature(gage, name, properties):
    point = {"type": "Point", "coordinates": [float(gage["longitude"]), float(gage["latitude"])]}
    return {"type": "Feature", "properties": properties, "id": name, "geometry": point}


def _description(number):
    if number == "01646500":
        return json.loads(recorded("waterdata/monitoring_location_01646500.json").body)["features"][
            0
        ]
    gage = _catalog()[number]
    area = gage["drainage_area_sqmi"]
    properties = {
        "id": f"USGS-{number}",
        "monitoring_location_number": number,
        "monitoring_location_name": gage["site_name"],
        "drainage_area": float(area) if area else None,
        "contributing_drainage_area": None,
    }
    return _feature(gage, properties["id"], properties)


def _peaks(number):
    if number in _RECORDED:
        return json.loads(recorded(f"waterdata/{_RECORDED[number]}").body)["features"]
    gage, draw, peaks = _catalog()[number], random.Random(number), []
    median = 110 * float(gage["drainage_area_sqmi"] or 10) ** 0.7
    last = int(gage["last_water_year"])
    for year in range(last, last - int(gage["n_peaks"]), -1):
        flow = median * 10 ** draw.gauss(0, 0.22)
        for code, unit, value in (("00060", "ft^3/s", f"{flow:.0f}"), ("00065", "ft", "7.50")):
            properties = {"monitoring_location_id": f"USGS-{number}", "parameter_code": code}
            properties |= {"unit_of_measure": unit, "value": value, "time": f"{year}-03-15"}
            properties |= {"water_year": year, "peak_since": None, "qualifier": None}
            peaks.append(_feature(gage, f"{number}-{year}-{code}", properties))
    draw.shuffle(peaks)
    return peaks
