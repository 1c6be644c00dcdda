"""The state and county that a point lies in. Only the states around the point are loaded."""

import math
import re
import unicodedata
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache

import numpy as np

from hydrology_core.model.hydrograph import Floats
from hydrology_core.place.files import load

MI_PER_DEGREE = 69.1
NEAR_MI = 0.3
"""Within this distance of a line, the outlines cannot tell which side a point is on."""
_MARGIN_DEGREES = 0.015  # of longitude, which is over NEAR_MI even in the north of Alaska
_KIND = re.compile(r"\b(county|co|parish|city and borough|borough|census area|municipio)\b")
_STATE_AT_END = re.compile(r",[^,]*$")


@dataclass(frozen=True)
class County:
    """A county, or its equal, such as a parish. `state` is a postal code."""

    fips: str
    name: str = field(compare=False)
    kind: str = field(compare=False)
    state: str = field(compare=False)

    @cached_property
    def title(self) -> str:
        """Its full name, such as Macon County, NC."""
        return f"{self.name} {self.kind}".rstrip() + f", {self.state}"

    def is_named(self, text: str) -> bool:
        """Test whether a name is this county's, however it is punctuated.

        >>> county = County("22103", "St. Tammany", "Parish", "LA")
        >>> county.is_named("Saint Tammany"), county.is_named("ST TAMMANY PARISH, LA")
        (True, True)
        """
        known = (self.name, f"{self.name} {self.kind}", f"{self.kind} of {self.name}", self.fips)
        return county_key(text) in map(county_key, known)

    @cached_property
    def _edges(self) -> tuple[Floats, Floats, Floats, Floats]:
        """The longitude and latitude at which each edge starts, and its steps east and north."""
        file = load(f"counties/{self.state}")
        rings = [np.reshape(ring, (-1, 2)) for ring in file["counties"][self.fips]["rings"]]
        starts = np.concatenate([ring.cumsum(axis=0)[:-1] for ring in rings])
        steps = np.concatenate([ring[1:] for ring in rings])
        lon, lat, east, north = np.hstack([starts, steps]).T.copy() / file["steps_per_degree"]
        return lon, lat, east, north

    @cached_property
    def _spans(self) -> tuple[Floats, Floats]:
        """The latitudes between which each edge may matter to a point."""
        _, lat, _, north = self._edges
        reach = NEAR_MI / MI_PER_DEGREE
        return np.minimum(lat, lat + north) - reach, np.maximum(lat, lat + north) + reach

    def miles_to(self, lon: float, lat: float) -> float:
        """Measure to a point: 0 if it is inside, and infinity for some that are not near."""
        lat += 1e-9  # off the lattice of the corners, so that no ray passes through one
        low, high = self._spans
        level = np.flatnonzero((low <= lat) & (lat <= high))
        narrowing, inside, least = math.cos(math.radians(lat)), False, math.inf
        for x, y, east, north in zip(*(v[level].tolist() for v in self._edges), strict=True):
            x, y, east = (x - lon) * narrowing, y - lat, east * narrowing
            if (y > 0) != (y + north > 0) and x - y * east / north > 0:
                inside = not inside
            along = min(max(-(x * east + y * north) / (east * east + north * north), 0.0), 1.0)
            least = min(least, math.hypot(x + along * east, y + along * north))
        return 0.0 if inside else least * MI_PER_DEGREE


@dataclass(frozen=True)
class Place:
    """Where a point is. `counties` are its own, and then any other that is within `NEAR_MI`."""

    counties: tuple[County, ...]

    @property
    def county(self) -> County:
        return self.counties[0]

    @property
    def state(self) -> str:
        return self.county.state

    @property
    def states(self) -> tuple[str, ...]:
        """Its own state's postal code, and then that of any other that is near."""
        return tuple(dict.fromkeys(county.state for county in self.counties))

    def __str__(self) -> str:
        own, *others = (county.title for county in self.counties)
        return f"{own}, near {' and '.join(others)}" if others else own


@lru_cache(maxsize=2**16)
def locate(lon: float, lat: float) -> Place | None:
    """Find the county of a point, in degrees east and north. None outside the United States.

    Source: the Census Bureau's 2016 cartographic boundaries, at 1:500,000.

    >>> print(locate(-83.44, 35.06))
    Macon County, NC
    >>> print(locate(-83.44, 34.996))
    Macon County, NC, near Rabun County, GA
    """
    found = [
        (miles, county.fips, county)
        for state in _state_boxes().around(lon, lat)
        for fips in _county_boxes(state).around(lon, lat)
        if (miles := (county := counties_of(state)[fips]).miles_to(lon, lat)) <= NEAR_MI
    ]
    return Place(tuple(county for *_, county in sorted(found))) if found else None


@cache
def counties_of(state: str) -> dict[str, County]:
    """Give a state's counties, by their FIPS codes."""
    rows = load(f"counties/{state}")["counties"].items()
    return {fips: County(fips, row["name"], row["kind"], state) for fips, row in rows}


@lru_cache(maxsize=4096)
def county_named(state: str, text: str) -> County | None:
    """Find a state's county by name. A county comes before a city of the same name."""
    return next((one for one in counties_of(state).values() if one.is_named(text)), None)


@lru_cache(maxsize=4096)
def county_key(text: str) -> str:
    """Reduce a county's name to the form in which it is compared."""
    words = unicodedata.normalize("NFKD", _STATE_AT_END.sub("", text).casefold())
    words = re.sub(r"\bsaint(e?)\b", r"st\1", _KIND.sub("", words)).replace("&", "and")
    return re.sub(r"[^a-z\d]", "", words).lstrip("0")


class _Boxes:
    """Some names, each with an extent: west, south, east and north."""

    def __init__(self, named: list[tuple[str, list[float]]]) -> None:
        self._names = [name for name, _ in named]
        margins = _MARGIN_DEGREES * np.array([-1, -1, 1, 1])
        self._boxes: Floats = np.array([box for _, box in named]) + margins
        self._by_degree = cache(self._in_degree)

    def around(self, lon: float, lat: float) -> list[str]:
        """List the names whose extent holds a point."""
        near = self._by_degree(lon // 1, lat // 1)
        return [name for name, (w, s, e, n) in near if w <= lon <= e and s <= lat <= n]

    def _in_degree(self, lon: float, lat: float) -> list[tuple[str, list[float]]]:
        west, south, east, north = self._boxes.T
        meets = (west <= lon + 1) & (east >= lon) & (south <= lat + 1) & (north >= lat)
        return [(self._names[at], self._boxes[at].tolist()) for at in np.flatnonzero(meets)]


@cache
def _state_boxes() -> _Boxes:
    rows = load("states")["states"].items()
    return _Boxes([(code, box) for code, boxes in rows for box in boxes])


@cache
def _county_boxes(state: str) -> _Boxes:
    rows = load(f"counties/{state}")["counties"].items()
    return _Boxes([(fips, row["box"]) for fips, row in rows])
