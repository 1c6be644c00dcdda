"""The variables of USGS's state equations that Peakshed measures, and how it reads each.

Those that are the same as a column of basins.csv are not here. This is plain data, so that it can
be listed without the GIS libraries.
"""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from hydrology_core.place.nearby import station_states
from hydrology_core.units import FT_PER_MI


class Slope(NamedTuple):
    """A mean of the ground's gradient on cells of `cell_m`, times the `factor` to NSS's unit."""

    cell_m: float
    kind: Literal["ratio", "degrees", "steep_share", "aspect_degrees"] = "ratio"
    factor: float = 1.0


class Cover(NamedTuple):
    """The share of a basin in some NLCD classes, out of `whole`. `fitted` is the report's map."""

    classes: tuple[int, ...]
    fitted: str = "the map that the report used"
    whole: float = 100.0


class Soil(NamedTuple):
    """The mean of a score for each soil group. Water scores 0 if `counts_water`."""

    scores: Mapping[str, float]
    fitted: str = "SSURGO"
    counts_water: bool = True


STEEP_RATIO = 0.30
SLOPES = {
    "BSLDEM3M": Slope(3, factor=100),
    "BSLDEM10M": Slope(10, factor=100),
    "BSLDEM10ff": Slope(10),
    "BSLDEM30ff": Slope(30),
    "SLOP30_30M": Slope(30, "steep_share", 100),
    # NSS gives no cell size for these. A length of contours times their interval, over the area,
    # is the mean gradient.
    "BSLPDRPA20": Slope(10, "degrees"),
    "BSLOPD": Slope(30, "degrees"),
    "ASPECT": Slope(30, "aspect_degrees"),
    "BSLOPCM": Slope(30, factor=FT_PER_MI),
}
HEIGHTS_FT = {"EL1200": 1200, "EL5000": 5000, "EL6000": 6000, "EL7500": 7500}
OF_THE_CHANNEL = ("LAGFACTOR", "SLOPERATIO")
STRAIGHT_LENGTH_STATES = ("IA", "NE")
"""Where BSHAPE has the length through the basin's middle. Missouri's has the longest flow path."""

_DEVELOPED, _FOREST = (21, 22, 23, 24), (41, 42, 43)
_COVERS = {
    "FOREST": Cover(_FOREST),
    "FOREST_MD": Cover(_FOREST, "Maryland's land use map of 2010"),
    "LC11FOREST": Cover(_FOREST, "NLCD 2011"),
    "WETLAND": Cover((90, 95)),
    "LC06DEV": Cover(_DEVELOPED, "NLCD 2006"),
    "LC11DEV": Cover(_DEVELOPED, "NLCD 2011"),
    "LC11DVOPN": Cover((21,), "NLCD 2011"),
    "FLC16DVLMH": Cover((22, 23, 24), "NLCD 2016", whole=1),
    "LC11PAST": Cover((81,), "NLCD 2011"),
    "LC01HERB": Cover((71,), "NLCD 2001"),
    "LC01WATER": Cover((11,), "NLCD 2001"),
    "LU92HRBN": Cover((71,), "NLCD 1992"),
}
_STATE_COVERS = {("WETLAND", "IN"): Cover((11, 90, 95)), ("URBAN", "AL"): Cover(_DEVELOPED)}
SOILS = {
    "SOILA": Soil({"A": 100}, "the soil map that the report used"),
    "SOILD": Soil({"D": 100}, "the soil map that the report used"),
    "SSURGOA": Soil({"A": 100}),
    "SOILCorD": Soil({"C": 100, "D": 100}),
    "SSURGOCCDD": Soil({"C": 1, "D": 1, "C/D": 1, "A/D": 0, "B/D": 0}),
    "SOILINDEX": Soil({"A": 1, "B": 2, "C": 3, "D": 4}, "STATSGO", counts_water=False),
}
FROM_THE_SURVEY = {"SSURGOKSAT": "ksat_from_survey", "FSSURGDC78": "drainage_from_survey"}
"""Those that need SSURGO's own tables, each with the note on how it is read from them."""

PRECIPITATION = ("PRECIP", "PRECIPCENT", "PRECPRIS00", "PRECPRIS10", "PRECPRIS20")
AT_THE_CENTROID = ("PRECIPCENT",)

MEASURABLE: Mapping[str, str] = {
    **dict.fromkeys((*SLOPES, *HEIGHTS_FT, *OF_THE_CHANNEL), "DEM"),
    **dict.fromkeys(_COVERS, "land cover"),
    **dict.fromkeys(SOILS, "soils"),
    **dict.fromkeys(FROM_THE_SURVEY, "SSURGO's tables"),
    "CLIMFAC2YR": "location",
}
"""What each variable is measured from, in every state."""


def cover_of(code: str, state: str) -> Cover | None:
    """Look up what a land cover variable means in a state."""
    return _STATE_COVERS.get((code, state)) or _COVERS.get(code)


def measurable(code: str, state: str) -> str | None:
    """Name what a variable is measured from in a state. None if it must be given."""
    if code in PRECIPITATION:
        return "location" if state in station_states() else None
    return "land cover" if cover_of(code, state) else MEASURABLE.get(code)
