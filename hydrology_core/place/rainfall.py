"""NRCS's storm distributions and 24-hour depths, by county."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from hydrology_core.place.counties import County
from hydrology_core.place.files import load


@dataclass(frozen=True)
class CountyRain:
    """What NRCS lists for a county, over all the parts into which it divides it.

    Attributes:
        county: The county.
        storms: The names of its distributions, which may include some that Peakshed lacks.
        lowest_in: The least 24-hour depth of any part, by return period. It may be empty.
        highest_in: The greatest.
        is_rough: Whether these are of a few stations, of mountains, or of the counties around.
    """

    county: County
    storms: tuple[str, ...]
    lowest_in: Mapping[float, float]
    highest_in: Mapping[float, float]
    is_rough: bool

    @property
    def source(self) -> str:
        part = "" if self.lowest_in == self.highest_in else "the wettest part of "
        return f"NRCS's table for {part}{self.county.title}"

    @property
    def spread(self) -> float:
        """The greatest share by which one part's depth exceeds another's."""
        return max((self.highest_in[t] / low - 1 for t, low in self.lowest_in.items()), default=0.0)


@cache
def county_rain(county: County) -> CountyRain | None:
    """Look a county up in the table of NRCS's EFH-2. None in the Pacific territories."""
    file = load("county_rainfall")
    if (row := file["counties"].get(county.fips)) is None:
        return None
    periods = list(map(float, file["return_periods"]))
    sides = [dict(zip(periods, side, strict=True)) for side in row.get("depths_in", [])] or [{}]
    return CountyRain(county, tuple(row["storms"]), sides[0], sides[-1], "rough" in row)
