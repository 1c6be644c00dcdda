"""Texts that the first release took for each parameter that was typed. QGIS's Python reads this."""

from pathlib import Path

RELEASED = Path(__file__).parents[2] / "promises/releases/0.1.0/names.json"

_LENGTHS = ["100ft", "30.5 M", ".01km"]
_AREAS = ["20ac", "0.1 mi2", "8ha"]
_CRSS = ["EPSG:4326", "4326", "+proj=longlat +datum=WGS84", "WGS 84"]
# The first of each suits the sample.
TEXTS = {
    **dict.fromkeys(("BURN_DEPTH", "WALL_HEIGHT", "BREACH_LENGTH", "SINK_DEPTH"), _LENGTHS),
    **dict.fromkeys(("STREAM_AREA", "SINK_AREA", "CROSSING_AREA"), _AREAS),
    **dict.fromkeys(("DEM_CRS", "OUTLETS_CRS", "STARTS_CRS"), _CRSS),
    **dict.fromkeys(("TITLE", "PROJECT", "LOCATION", "DESIGNER", "CHECKER"), ("SR 9; <é>", "7")),
    **dict.fromkeys(
        ("OUTLETS_ID_FIELD", "BASIN_POLYGONS_ID_FIELD", "ROAD_NAME_FIELD"), ("id", "No; name")
    ),
    **dict.fromkeys(("LAND_COVER_FIELD", "PROPOSED_COVER_FIELD"), ("class", "Land use")),
    "SOILS_FIELD": ["hydgrpdcd", "HSG"],
    "SET": ["county=Campbell; region=1"],
    "SNAP_RADIUS": [*_LENGTHS, "0"],
    "START_STATION": ["10+00", "1+250.5", "100ft"],
    "RETURN_PERIODS": ["10,50", "2.33 100", "25"],
    "METHODS": ["rational,regression", "nrcs_uh rational"],
    "REGIONAL_SKEW": ["-0.25", "0", "3", "1e-1"],
    "REGIONAL_SKEW_MSE": ["0.302", "0", "10"],
    "HISTORIC_START": ["1900", "1900.0"],
    "LOW_OUTLIER_THRESHOLD": ["50cfs", "0", "1.4 cms"],
    "GAGE_YEARS": ["1950-1990", "1975-"],
    "STORM": ["type-ii", "Huff-II-Evansville", "my storms/own.csv"],
    "STORM_DURATIONS": ["24h", "30min,2 h,3d"],
    "TIME_STEP": ["6min", "0.1hr", "30s"],
    "EXPORT": ["swmm,hms", "hms", "hms swmm"],
    "DATE": ["2025-03-01", "1 March 2025"],
    "WORKERS": ["1", "256"],
    "SCHEDULER": ["tcp://127.0.0.1:9"],
    "OUTLET_IDS": ["Gap; Town"],
}


def rounds(parameters):
    """Sets of values that between them give each text and each choice of these parameters."""
    lists = {name: TEXTS.get(name) or facts.get("options") for name, facts in parameters.items()}
    lists = {name: values for name, values in lists.items() if values}
    count = max(map(len, lists.values()))
    return [{name: one[turn % len(one)] for name, one in lists.items()} for turn in range(count)]
