"""The variable codes of USGS's StreamStats and NSS, which are accepted as headings.

Each code gives its column, and the factor from NSS's unit to the column's. Where a row has several
codes for one column, the first listed here is used.
"""

from hydrology_core.units import AC_PER_MI2, FT_PER_MI, M2_PER_AC, M_PER_FT

CODES: dict[str, tuple[str, float]] = {
    "CONTDA": ("area_mi2", 1.0),
    "DRNAREA": ("area_mi2", 1.0),
    "CSL10_85": ("slope_10_85_ft_mi", 1.0),
    "CSL10_85fm": ("slope_10_85_ft_mi", 1.0),
    "CSL1085LFP": ("slope_10_85_ft_mi", 1.0),
    "LFPLENGTH": ("flow_length_ft", FT_PER_MI),
    "LENGTH": ("flow_length_ft", FT_PER_MI),
    "BSLDEM10M": ("basin_slope_pct", 1.0),
    "BSLDEM10ff": ("basin_slope_pct", 100.0),
    "BSLDEM3M": ("basin_slope_pct", 1.0),
    "BSLDEM30M": ("basin_slope_pct", 1.0),
    "BSLDEM30ff": ("basin_slope_pct", 100.0),
    "BSHAPELFP": ("shape_factor", 1.0),
    "ELEV": ("mean_elevation_ft", 1.0),
    "ELEVMAX": ("max_elevation_ft", 1.0),
    "MINBELEV": ("min_elevation_ft", 1.0),
    "OUTLETELEV": ("outlet_elevation_ft", 1.0),
    "RELIEF": ("relief_ft", 1.0),
    "IMPERV": ("impervious_pct", 1.0),
    "LC21IMP": ("impervious_pct", 1.0),
    "LC19IMP": ("impervious_pct", 1.0),
    "LC16IMP": ("impervious_pct", 1.0),
    "LC11IMP": ("impervious_pct", 1.0),
    "LC06IMP": ("impervious_pct", 1.0),
    "IMPNLCD01": ("impervious_pct", 1.0),
    "STORAGE": ("storage_pct", 1.0),
    "LC92STOR": ("storage_pct", 1.0),
    "LC06STOR": ("storage_pct", 1.0),
    "STORNHD": ("storage_pct", 1.0),
    "LAKEAREA": ("lake_pct", 1.0),
    "DETEN": ("lake_pct", 1.0),
    "URBAN": ("urban_pct", 1.0),
    "CLIMFAC2YR": ("climate_factor", 1.0),
    "CHANCOND": ("channel_condition", 1.0),
    "I2H2Y": ("rain_2yr_2h_in", 1.0),
    "I24H2Y": ("rain_2yr_24h_in", 1.0),
    "LAT_OUT": ("outlet_lat", 1.0),
}

EVERYDAY_WORDS = frozenset({"LENGTH", "ELEV", "RELIEF", "STORAGE", "URBAN"})
"""Codes that mean something else in most tables, such as a culvert's length in feet.

They count in `set`, and in a table of basins that has another code. They never count on a map.
"""

# By the unit of a code's column, the factor from each other unit that a heading may state.
_UNITS = {
    "mi2": {
        "ac": 1 / AC_PER_MI2,
        "ha": 1e4 / M2_PER_AC / AC_PER_MI2,
        "km2": 1e6 / M2_PER_AC / AC_PER_MI2,
    },
    "ft": {"mi": FT_PER_MI, "m": 1 / M_PER_FT, "km": 1000 / M_PER_FT},
    "ft_mi": {"ft_ft": FT_PER_MI, "m_m": FT_PER_MI, "m_km": FT_PER_MI / 1000},
    "pct": {"ft_ft": 100.0, "m_m": 100.0},
    "in": {"mm": 1 / 25.4},
}
_BY_LETTERS = {code.casefold().replace("_", ""): code for code in CODES}


def code_of(stem: str, unit: str = "") -> str:
    """Give the code that a heading is, or nothing. Any `unit` must suit the code's column.

    >>> code_of("drnarea", "km2"), code_of("csl_10_85"), code_of("drnarea", "ft")
    ('DRNAREA', 'CSL10_85', '')
    """
    code = _BY_LETTERS.get(stem.replace("_", ""), "")
    if code in EVERYDAY_WORDS and unit:  # `Length (ft)` is not NSS's, which is in miles
        name, factor = CODES[code]
        return code if factor == 1 and name.endswith(f"_{unit}") else ""
    return code if code and factor_of(code, unit) else ""


def factor_of(code: str, unit: str) -> float:
    """Give the factor from a heading's unit, or else NSS's, to the column's. A misfit gives 0."""
    name, factor = CODES[code]
    if not unit:
        return factor
    own = next((own for own in _UNITS if name.endswith(f"_{own}")), "")
    return 1.0 if unit == own else _UNITS.get(own, {}).get(unit, 0.0)
