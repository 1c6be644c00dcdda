"""Where a basin is, from its location and from the state and county that the engineer typed."""

from pydantic import field_validator

from hydrology_core.model.basin import Basin, Origin
from hydrology_core.model.limits import Model, shares
from hydrology_core.place.counties import County, Place, county_named, locate
from hydrology_core.place.rainfall import CountyRain, county_rain
from hydrology_core.regression.states import postal_code


class PlaceRules(Model):
    """Where a manual applies, and what it takes from a site's county.

    Attributes:
        state: The state that it is for, if it is for one.
        counties: The counties of that state that it is for, if not all.
        local_storm: Whether NRCS's distribution for the county replaces the profile's storm.
        county_depths: Whether NRCS's 24-hour depths for the county serve where there are no others.
    """

    state: str = ""
    counties: tuple[str, ...] = ()
    local_storm: bool = False
    county_depths: bool = False

    @field_validator("state")
    @classmethod
    def _check_state(cls, text: str) -> str:
        code = postal_code(text)
        if text and not code:
            raise ValueError(f"{text!r} is not a state: give its postal code, such as TN")
        return code or ""


def point_of(basin: Basin, *points: str) -> tuple[float, float] | None:
    """Give the longitude and latitude of the first of some points that is known."""
    values = basin.values
    for point in points or ("outlet", "centroid"):
        if f"{point}_lon" in values and f"{point}_lat" in values:
            return float(values[f"{point}_lon"]), float(values[f"{point}_lat"])
    return None


def place_of(basin: Basin) -> Place | None:
    point = point_of(basin)
    return locate(*point) if point else None


def state_of(basin: Basin) -> str | None:
    return postal_code(basin.values["state"]) if "state" in basin.values else None


def typed_county(basin: Basin) -> str:
    """Give the county that the basin is said to be in, or most of it to be in."""
    found = shares(basin.values["county"]) if "county" in basin.values else {"": 100.0}
    return max(found, key=found.__getitem__)


def county_of(basin: Basin) -> County | None:
    """Choose the county: the one that is typed, if its state has it, or else the location's."""
    place, typed = place_of(basin), typed_county(basin)
    if typed:
        for county in place.counties if place else ():
            if county.is_named(typed):
                return county
        if (state := state_of(basin)) and (named := county_named(state, typed)):
            return named
    return place.county if place else None


def rain_of(basin: Basin) -> CountyRain | None:
    county = county_of(basin)
    return county_rain(county) if county else None


def record_place(basin: Basin) -> None:
    """Record the county and state that the outlet lies in."""
    if point := point_of(basin):
        place = locate(*point)
        basin.remove("located_county")  # an earlier run's may be of another point
        if place:
            basin.put("located_county", str(place), Origin.LOOKED_UP)
        # An earlier run's state may have been edited, and is then checked like a typed one.
        if place and state_of(basin) == place.state and not basin.is_given("state"):
            basin.origins["state"] = Origin.LOOKED_UP
        elif place and state_of(basin) != place.state:
            basin.offer("state", place.state, Origin.LOOKED_UP)
