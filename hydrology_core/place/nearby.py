"""What the nearest gages say of a place: its regression region, climate factor and rainfall."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from hydrology_core.model.hydrograph import Floats
from hydrology_core.place.counties import MI_PER_DEGREE
from hydrology_core.place.files import load

REGION_STATES = ("FL", "TN")
"""The states in which gages that agree give the right region about 99 times in 100."""
NEIGHBOURS = 3
_TO_CONTRADICT = 5
_FARTHEST_MI = 40.0
_FARTHEST_STATION_MI = 75.0
_WESTMOST_STATION_LON = -104.0


class Neighbour(NamedTuple):
    miles: float
    value: Any


@dataclass(frozen=True)
class Region:
    """The region that the gages around a point share.

    `name` is its name in the state's current equations.
    `is_firm` is whether so many gages agree that another region must be a mistake.
    """

    name: str
    source: str
    is_firm: bool


@lru_cache(maxsize=4096)
def region_near(state: str, lon: float, lat: float) -> Region | None:
    """Find a point's regression region. None unless its nearest gages agree.

    >>> region_near("TN", -89.5, 35.6).name, region_near("IN", -86.1, 39.8)
    ('4', None)
    """
    if state not in REGION_STATES:
        return None
    around = nearest(f"regions/{state}", lon, lat, _TO_CONTRADICT)
    names, file = [gage.value for gage in around], load(f"regions/{state}")
    if len(set(names[:NEIGHBOURS])) > 1 or around[NEIGHBOURS - 1].miles > _FARTHEST_MI:
        return None
    return Region(names[0], file["source"], len(set(names)) == 1)


def climate_factor(lon: float, lat: float) -> float | None:
    """Interpolate the 2-year climate factor of Tennessee's hydrologic area 1 between its gages."""
    return _interpolated(nearest("climate_factor", lon, lat), _FARTHEST_MI)


def station_states() -> Sequence[str]:
    """List the states that need mean annual precipitation, and whose rain gages give it well."""
    return load("annual_precipitation")["states"]


def annual_precipitation_in(state: str, lon: float, lat: float) -> float | None:
    """Interpolate mean annual precipitation between rain gages. None in the West and in hills."""
    if state not in station_states() or lon < _WESTMOST_STATION_LON:
        return None
    return _interpolated(nearest("annual_precipitation", lon, lat), _FARTHEST_STATION_MI)


def miles_between(one: tuple[float, float], other: tuple[float, float]) -> float:
    """Measure between two points of longitude and latitude, on a sphere.

    >>> round(miles_between((-84, 35), (-84, 36)), 1), round(miles_between((179.5, 0), (-179.5, 0)))
    (69.1, 69)
    """
    (x0, y0), (x1, y1) = map(math.radians, one), map(math.radians, other)
    half = math.sin((y1 - y0) / 2) ** 2 + math.cos(y0) * math.cos(y1) * math.sin((x1 - x0) / 2) ** 2
    return MI_PER_DEGREE * math.degrees(2 * math.asin(min(1.0, math.sqrt(half))))


def nearest(name: str, lon: float, lat: float, count: int = NEIGHBOURS) -> list[Neighbour]:
    """List a file's points that are nearest to one, from the nearest on."""
    lons, lats, values = _points(name)
    degrees = np.hypot((lons - lon) * math.cos(math.radians(lat)), lats - lat)
    rows = np.argpartition(degrees, count)[:count].tolist()
    return sorted(Neighbour(MI_PER_DEGREE * float(degrees[at]), values[at]) for at in rows)


def _interpolated(around: list[Neighbour], farthest_mi: float) -> float | None:
    """Weight the values by the inverse of their distance."""
    if around[-1].miles > farthest_mi:
        return None
    weights = [1 / max(point.miles, 1e-3) for point in around]
    return sum(w * point.value for w, point in zip(weights, around, strict=True)) / sum(weights)


@cache
def _points(name: str) -> tuple[Floats, Floats, Sequence[Any]]:
    lons, lats, values = zip(*load(name)["points"].values(), strict=True)
    return np.array(lons), np.array(lats), values
