"""The regional skew at a place: from USGS's study of its region, or from Bulletin 17B's map."""

import math
import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from hydrology_core import published
from hydrology_core.errors import HydrologyError
from hydrology_core.frequency.bulletin_17b import MAP_SKEW_MSE
from hydrology_core.messages import Message


class RegionalSkew(NamedTuple):
    """A skew with its mean square error, where it is from, and any doubts that it applies."""

    skew: float
    mse: float
    source: str
    doubts: tuple[Message, ...] = ()


def map_skew(lon: float, lat: float) -> RegionalSkew:
    """Read Bulletin 17B's map of generalized skew, between its whole degrees.

    >>> round(map_skew(-157.8, 21.3).skew, 2)
    -0.05
    """
    plate, grid = published.load("skew/map"), _grid()
    for area in plate["elsewhere"]:
        if _within(area["box"], lon, lat):
            return RegionalSkew(area["skew"], MAP_SKEW_MSE, plate["source"])
    corners = [
        (math.floor(lon) + east, math.floor(lat) + north) for east in (0, 1) for north in (0, 1)
    ]
    weights = {
        (x, y): (1 - abs(lon - x)) * (1 - abs(lat - y)) for x, y in corners if (x, y) in grid
    }
    if not (total := sum(weights.values())):
        raise HydrologyError(Message("skew_off_the_map", lon=lon, lat=lat))
    skew = sum(grid[corner] * weight for corner, weight in weights.items()) / total
    return RegionalSkew(round(skew, 3), MAP_SKEW_MSE, plate["source"])


def published_skew(lon: float, lat: float, state: str, site: str = "") -> RegionalSkew:
    """Find the skew of USGS's study of a gage's region. Where we have none, it is the map's.

    In a state of several regions, the first digits of the gage's number, `site`, choose one.
    `state` is a postal code, and is empty outside the United States.
    """
    if not state:
        raise HydrologyError(Message("skew_off_the_map", lon=lon, lat=lat))
    listing = published.load("skew/studies")
    partial = [study for study in listing["studies"] if state in study.get("parts", ())]
    if partial and not re.fullmatch(r"\d{8,10}", site):
        choices = tuple(f"{s['skew']:g} ({s['source']})" for s in partial)
        raise HydrologyError(Message("skew_needs_gage_number", state=state, choices=choices))
    found = [study for study in partial if site[:2] in study["parts"][state]]
    found += [study for study in listing["studies"] if state in study.get("states", ())]
    if not found:
        doubt = Message("skew_from_old_map", state=state, other=listing["others"].get(state))
        return map_skew(lon, lat)._replace(doubts=(doubt,))
    study = found[0]
    doubts = tuple(
        Message("skew_may_not_apply", source=study["source"], place=area["place"])
        for area in study.get("outside", ())
        if _within(area["box"], lon, lat)
    )
    return RegionalSkew(study["skew"], study["mse"], study["source"], doubts)


def _within(box: Sequence[float], lon: float, lat: float) -> bool:
    west, south, east, north = box
    return west <= lon <= east and south <= lat <= north


@cache
def _grid() -> dict[tuple[int, int], float]:
    return {
        (lon, lat): hundredths / 100
        for lat, west, skews in published.load("skew/map")["runs"]
        for lon, hundredths in enumerate(skews, west)
    }
