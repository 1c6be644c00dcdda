"""Annual peaks by gage number, and the gages around a point, from USGS's Water Data service."""

import json
import math
import os
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urljoin, urlsplit

from hydrology_core.place.counties import MI_PER_DEGREE
from hydrology_core.place.nearby import miles_between
from peakshed.errors import InputError
from peakshed.fetch.bodies import read_json, unexpected
from peakshed.fetch.client import Reply, ServiceError, mirror, with_query
from peakshed.fetch.downloads import Downloads
from peakshed.fetch.sources.base import Site, Source
from peakshed.fetch.store import Draft
from peakshed.model.messages import Message
from peakshed.readers.gages.records import read_gage
from peakshed.readers.worksheets.gages import numbers_without_files

SERVICE = "gage_peaks"
_DISCHARGE, _PAGE, _MOST_PAGES = "00060", 50_000, 200
_KEY_VARIABLE = "API_USGS_PAT"
_OF_THE_GAGE = ("monitoring_location_name", "drainage_area", "contributing_drainage_area")
_PROBED = "01646500"

_Feature = dict[str, Any]


class NearbyGage(NamedTuple):
    """A gage that has annual peaks. `peaks` counts its water years."""

    gage_id: str
    name: str
    distance_mi: float
    area_mi2: float | None
    peaks: int
    first_year: int
    last_year: int
    lon: float
    lat: float


class _NoPeaks(ServiceError):
    """The service answers, but has nothing under a number."""


def annual_peaks(numbers: Sequence[str], downloads: Downloads) -> Path:
    """Give a file of some gages' peaks, each with its gage's name, area and place.

    A number that has none costs only itself, unless all are so.
    """

    def make(draft: Draft) -> None:
        features, failures = [], []
        for number in numbers:
            try:
                features += _record(number, downloads, draft.urls)
            except _NoPeaks as error:
                failures.append(error)
        if not features:
            raise failures[0]
        path = draft.file("peaks.json")
        path.write_text(json.dumps({"type": "FeatureCollection", "features": features}), "utf-8")
        for name in {feature["properties"]["monitoring_location_id"] for feature in features}:
            try:
                read_gage(path, name)
            except InputError:
                raise ServiceError(f"its peaks of {name} are damaged") from None
        draft.notes.append(Message("peaks_downloaded", date=f"{datetime.now(UTC):%Y-%m-%d}"))

    return downloads.keep(SERVICE, list(numbers), make).path


def failure(error: ServiceError, downloads: Downloads) -> InputError:
    """Word a failure for a command that can do nothing without the service."""
    service = downloads.services[SERVICE]
    facts = {"title": service.title, "cause": error.cause, "page": service.by_hand}
    return InputError(Message("gages_not_fetched", **facts))


def _record(number: str, downloads: Downloads, urls: list[str]) -> list[_Feature]:
    name = f"USGS-{number}"
    query = {"monitoring_location_id": name, "parameter_code": _DISCHARGE, "skipGeometry": "true"}
    found = _items("peaks", query, downloads, urls)
    if any(peak["properties"].get("monitoring_location_id", name) != name for peak in found):
        raise ServiceError(f"its reply is for another gage than {number}")
    if not (peaks := list(filter(_is_flow, found))):
        raise _NoPeaks(f"it has no annual peaks for gage {number}, so check that number")
    gage = _description(name, downloads, urls)
    more = {key: gage["properties"].get(key) for key in _OF_THE_GAGE}
    more["monitoring_location_id"] = name
    return [
        peak | {"properties": peak["properties"] | more, "geometry": gage.get("geometry")}
        for peak in peaks
    ]


def _is_flow(peak: _Feature) -> bool:
    return peak["properties"].get("parameter_code", _DISCHARGE) == _DISCHARGE


def _description(name: str, downloads: Downloads, urls: list[str]) -> _Feature:
    found = _items("monitoring-locations", {"id": name}, downloads, urls)
    own = (gage for gage in found if gage["properties"].get("id", gage.get("id")) == name)
    return next(own, {"properties": {}})


def nearby(
    lon: float, lat: float, radius_mi: float, count: int, downloads: Downloads
) -> list[NearbyGage]:
    """List up to `count` gages within a radius, from the nearest on. Nothing is stored."""
    tall = radius_mi / MI_PER_DEGREE
    wide = tall / max(math.cos(math.radians(lat)), 0.01)
    box = max(lon - wide, -180), max(lat - tall, -90), min(lon + wide, 180), min(lat + tall, 90)
    query = {"bbox": ",".join(f"{edge:.5f}" for edge in box), "parameter_code": _DISCHARGE}
    years: dict[str, set[int]] = defaultdict(set)
    places: dict[str, tuple[float, float]] = {}
    found = []
    try:
        for peak in filter(_is_flow, _items("peaks", query, downloads, [])):
            name = peak["properties"]["monitoring_location_id"]
            if re.fullmatch(r"USGS-\d+", name):
                years[name].add(int(peak["properties"]["water_year"]))
                places[name] = _point(peak)
        miles = {name: miles_between(place, (lon, lat)) for name, place in places.items()}
        for name in sorted((n for n in miles if miles[n] <= radius_mi), key=miles.__getitem__)[
            :count
        ]:
            title, area, _ = map(_description(name, downloads, [])["properties"].get, _OF_THE_GAGE)
            record = len(years[name]), min(years[name]), max(years[name])
            size = float(area) if area else None
            found.append(
                NearbyGage(name[5:], str(title or ""), miles[name], size, *record, *places[name])
            )
    except (KeyError, TypeError, ValueError):
        raise ServiceError("its reply does not say which gages it is of, or where") from None
    return found


def _point(feature: _Feature) -> tuple[float, float]:
    lon, lat, *_ = feature["geometry"]["coordinates"]
    return float(lon), float(lat)


def _items(
    collection: str, query: Mapping[str, str], downloads: Downloads, urls: list[str]
) -> list[_Feature]:
    """Give the features of every page."""
    base = f"{downloads.services[SERVICE].url}/{collection}/items"
    size = {"limit": _PAGE} if collection == "peaks" else {}
    url, features = with_query(base, {"f": "json", **query, **size}), []
    urls.append(url)
    key = os.environ.get(_KEY_VARIABLE, "").strip()
    if not re.fullmatch(r"[!-~]*", key):
        raise ServiceError(f"the variable {_KEY_VARIABLE} does not hold a key")
    request = partial(downloads.client.request, headers={"X-Api-Key": key} if key else None)
    seen: set[str] = set()
    while url not in seen and len(seen) < _MOST_PAGES:
        seen.add(url)
        page, following = request(url, _page, statuses=(429,))
        features += page
        if not (page and following):
            return features
        url = _within(base, following)
    raise ServiceError("its pages have no end")


def _within(base: str, link: str) -> str:
    """Follow a link to the next page only within the service, which may be behind a mirror."""
    own = urlsplit(base)
    if (via := mirror()) and link.startswith(f"{via}/"):
        link = f"{own.scheme}://{link.removeprefix(f'{via}/')}"
    try:
        parts = urlsplit(urljoin(base, link))
    except ValueError:
        raise ServiceError("its link to the next page is damaged") from None
    return parts._replace(scheme=own.scheme, netloc=own.netloc, path=own.path).geturl()


def _page(reply: Reply) -> tuple[list[_Feature], str]:
    if reply.status == 429:
        raise ServiceError(
            "it has had too many requests from this network (HTTP 429), so wait an hour, or put a "
            f"key from api.waterdata.usgs.gov in the variable {_KEY_VARIABLE}"
        )
    match read_json(reply.body, "a list of records"):
        case {"features": [*features], **rest} if all(
            isinstance(one, dict) and isinstance(one.get("properties"), dict) for one in features
        ):
            links = rest.get("links")
            following = (
                str(link.get("href"))
                for link in (links if isinstance(links, list) else ())
                if isinstance(link, dict) and link.get("rel") == "next"
            )
            return features, next(following, "")
    raise unexpected(reply.body, "a list of records")


def _numbers(site: Site) -> list[str]:
    if not site.has_flows or site.study.gage_peaks is not None:
        return []
    return numbers_without_files(site.study.gages)


PEAKS = Source(
    SERVICE,
    "gage_peaks",
    lambda site: bool(_numbers(site)),
    lambda site, downloads: {"gage_peaks": annual_peaks(_numbers(site), downloads)},
    lambda downloads: _record(_PROBED, downloads, []),
    moves_flows=False,  # an outlet whose gage has no peaks says so itself
)
