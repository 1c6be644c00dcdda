"""NOAA Atlas 14's depths and their bounds, at each basin's centroid."""

import re
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from hydrology_core.place.counties import locate
from hydrology_core.place.nearby import miles_between
from hydrology_core.units import MIN_PER_DAY
from peakshed.errors import InputError
from peakshed.fetch.bodies import cut_short, quoted, unexpected
from peakshed.fetch.client import NotPublishedError, Reply, ServiceError, with_query
from peakshed.fetch.downloads import Downloads
from peakshed.fetch.sources.base import Site, Source
from peakshed.fetch.store import Draft
from peakshed.model.messages import Message
from peakshed.readers.rainfall.points import HEADINGS
from peakshed.readers.rainfall.tables import read_point_rainfall

_SHARED_MI = 0.25  # half of a cell of the atlas's grids
_MOST_POINTS = 200
_SAME_PLACE_MI = 1.0
_WITHOUT_ATLAS = ("OR", "WA")
_PROBED = (-83.4589, 35.0384)
_NONE_THERE = (
    "Oregon and Washington have no Atlas 14, and there the rainfall is in the state's hydraulics "
    "manual or NOAA Atlas 2"
)

_Point = tuple[float, float]


def _wanted(site: Site) -> bool:
    """A manual's own table or curves are not displaced by a download."""
    rules, basins = site.profile.rainfall, [basin.outlet.basin for basin in site.basins]
    has_own = rules.table or (rules.zones and all("rainfall_zone" in b.values for b in basins))
    return site.has_flows and site.study.rainfall is None and bool(site.states) and not has_own


def _fetch(site: Site, downloads: Downloads) -> Mapping[str, Any]:
    centroids = [basin.polygon.centroid for basin in site.basins]
    points, apart_mi = _spread(sorted({(round(c.x, 4), round(c.y, 4)) for c in centroids}))
    states = {point: place.state if (place := locate(*point)) else "" for point in points}
    asked = [point for point in points if states[point] not in _WITHOUT_ATLAS]
    if not asked:
        raise NotPublishedError(_NONE_THERE)

    def make(draft: Draft) -> None:
        bodies: dict[_Point, bytes] = {}
        for point in asked:
            address = _address(point, downloads)
            if body := downloads.store.piece(address) or _get(point, downloads):
                bodies[point] = body
                draft.urls.append(address)
                if len(asked) > 1:  # so that a long list of points can resume
                    downloads.store.keep_piece(address, body)
            elif states[point] and len(asked) > 1:
                raise ServiceError(f"it has no estimates at {point[0]}, {point[1]}")
        if not bodies:
            raise NotPublishedError(f"the basin is outside its coverage. {_NONE_THERE}")
        if len(points) == 1:
            draft.file("atlas14.csv").write_bytes(bodies[points[0]])
            return
        index, lines = draft.file("atlas14_points.csv"), [",".join(HEADINGS)]
        for number, point in enumerate(points, 1):
            name = f"atlas14_{number}.csv" if point in bodies else ""
            lines.append(f"{point[0]},{point[1]},{name}")
            if name:
                draft.file(name).write_bytes(bodies[point])
        index.write_text("\n".join([*lines, ""]), "utf-8")
        if apart_mi > _SHARED_MI:
            draft.notes.append(Message("rainfall_points_shared", distance_mi=apart_mi))

    return {"rainfall": downloads.keep("rainfall", points, make).path}


def _spread(centroids: Sequence[_Point]) -> tuple[list[_Point], float]:
    """Choose few enough centroids, and give the distance within which each basin has one."""
    apart_mi = _SHARED_MI
    while True:
        points: list[_Point] = []
        for centroid in centroids:
            if all(miles_between(centroid, point) > apart_mi for point in reversed(points)):
                points.append(centroid)
                if len(points) > _MOST_POINTS:
                    break
        else:
            return points, apart_mi
        apart_mi *= 2


def _address(point: _Point, downloads: Downloads) -> str:
    query = {"lat": f"{point[1]:.4f}", "lon": f"{point[0]:.4f}", "data": "depth"}
    query |= {"units": "english", "series": "pds"}
    return with_query(downloads.services["rainfall"].url, query)


def _get(point: _Point, downloads: Downloads) -> bytes | None:
    return downloads.client.request(_address(point, downloads), partial(_judge, point))


def _judge(point: _Point, reply: Reply) -> bytes | None:
    """Give a whole export for the point, or None outside the atlas."""
    text = reply.body.decode("latin-1").casefold()
    if re.search(r"result\s*=\s*'none'", text):
        if "error 3.0" in text:
            return None
        raise ServiceError(f'it reports "{quoted(reply.body.decode("latin-1"))}"', passing=True)
    if "precipitation frequency estimates" not in text or "<html" in text:
        raise unexpected(reply.body, "a rainfall table")
    last_rows = re.findall(r"(?m)^60-day:,(?:\s*[\d.]+,){9}\s*[\d.]+\s*\n", text)
    if "date/time" not in text and len(last_rows) < 3:
        raise cut_short()
    if re.search("annual max|intensity|millimet", text):
        raise ServiceError("its reply is not of partial-duration depths in inches")
    with TemporaryDirectory() as folder:
        (path := Path(folder, "reply.csv")).write_bytes(reply.body)
        said: list[Message] = []
        try:
            rain = read_point_rainfall(path, said)
        except InputError:
            raise ServiceError("its table is damaged", passing=True) from None
    is_whole = rain.table and {5, 60, MIN_PER_DAY} <= {*rain.table.durations_min}
    if not is_whole or any(message.code == "rainfall_bounds_dropped" for message in said):
        raise ServiceError("its table is damaged", passing=True)
    if rain.place and miles_between(rain.place, point) > _SAME_PLACE_MI:
        raise ServiceError(f"its reply is for another place, {rain.place[0]}, {rain.place[1]}")
    return reply.body


def _probe(downloads: Downloads) -> None:
    if not _get(_PROBED, downloads):
        raise ServiceError("it has no estimates for a place that it covers")


RAINFALL = Source("rainfall", "rainfall", _wanted, _fetch, _probe)
