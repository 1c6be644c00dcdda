"""The one vocabulary of basins.csv, outlet attributes and --set. docs/columns.md explains each."""

import math
import re
from dataclasses import dataclass
from typing import Literal

from hydrology_core import units

Units = Literal["us", "si"]


@dataclass(frozen=True)
class Column:
    """`low` and `high` bound what is possible, not what is usual.

    A column that is not `settable` records how the basin was found, so an outlet cannot give it.
    """

    kind: Literal["number", "text", "flag"] = "number"
    low: float = -math.inf
    high: float = math.inf
    above_low: bool = False
    settable: bool = True


def _positive(high: float) -> Column:
    return Column(low=0, high=high, above_low=True)


_NUMBER = Column()
_TEXT = Column("text")
_LENGTH = Column(low=0, high=1e8)
_SLOPE = Column(low=-10, high=10)
_PERCENT = Column(low=0, high=100)
_AREA = _positive(1e9)
_RAIN = _positive(100)
_FOUND = Column(settable=False)
_FOUND_TEXT = Column("text", settable=False)

COLUMNS: dict[str, Column] = {
    "outlet_id": _FOUND_TEXT,
    "status": _FOUND_TEXT,
    "area_ac": _AREA,
    "area_mi2": _positive(1e9 / units.AC_PER_MI2),
    "flow_length_ft": _positive(1e8),
    "centroid_length_ft": _LENGTH,
    "slope_10_85_ft_mi": _NUMBER,
    "basin_slope_pct": Column(low=0),
    "curve_number": Column(low=1, high=100),
    "runoff_c": _positive(1),
    "impervious_pct": _PERCENT,
    "storage_pct": _PERCENT,
    "tc_min": _positive(20_000),
    "snap_ft": _FOUND,
    "warnings": _FOUND_TEXT,
    "overridden": _FOUND_TEXT,
    "assumed": _FOUND_TEXT,
    "county": _TEXT,
    "region": _TEXT,
    "soil_group": _TEXT,
    "rain_2yr_24h_in": _RAIN,
    "initial_abstraction_in": Column(low=0, high=100),
    "pond_factor": Column(low=0.72, high=1),
    "sheet_length_ft": _LENGTH,
    "sheet_slope_ft_ft": _SLOPE,
    "sheet_n": _positive(1),
    "shallow_length_ft": _LENGTH,
    "shallow_slope_ft_ft": _SLOPE,
    "shallow_paved_pct": _PERCENT,
    "channel_length_ft": _LENGTH,
    "channel_slope_ft_ft": _SLOPE,
    "channel_n": _positive(1),
    "channel_drainage_ac": _AREA,
    "channel_width_ft": _positive(1e5),
    "channel_depth_ft": _positive(1e3),
    "channel_hydraulic_radius_ft": _positive(1e3),
    "flow_path_slope_ft_ft": _SLOPE,
    "perimeter_ft": _LENGTH,
    "shape_factor": Column(low=0),
    "elongation_ratio": Column(low=0),
    "relief_ft": _LENGTH,
    "outlet_elevation_ft": _NUMBER,
    "min_elevation_ft": _NUMBER,
    "mean_elevation_ft": _NUMBER,
    "max_elevation_ft": _NUMBER,
    "no_cover_pct": _FOUND,
    "no_soil_pct": _FOUND,
    "touches_edge": Column("flag", settable=False),
    "downstream_id": _FOUND_TEXT,
    "local_area_ac": _FOUND,
    "outlet_x": _FOUND,
    "outlet_y": _FOUND,
    "outlet_lon": _FOUND,
    "outlet_lat": _FOUND,
    "centroid_x": _FOUND,
    "centroid_y": _FOUND,
}
_PER_RETURN_PERIOD = re.compile(r"rain_[1-9]\d*yr_24h_in|intensity_[1-9]\d*yr_in_hr")

# Longer suffixes first. The factor turns a US value into SI.
_SI_SUFFIXES = (
    ("_ft_mi", "_m_km", 1000 / units.FT_PER_MI),
    ("_ft_ft", "_m_m", 1.0),
    ("_in_hr", "_mm_hr", units.MM_PER_IN),
    ("_mi2", "_km2", units.KM2_PER_MI2),
    ("_cfs", "_cms", units.M_PER_FT**3),
    ("_ac", "_ha", units.M2_PER_AC / 1e4),
    ("_ft", "_m", units.M_PER_FT),
    ("_in", "_mm", units.MM_PER_IN),
)


def column(name: str) -> Column | None:
    return _RAIN if _PER_RETURN_PERIOD.fullmatch(name) else COLUMNS.get(name)


def in_units(name: str, system: Units) -> tuple[str, float]:
    """A column's name in a system of units, and the factor that its US values take.

    >>> in_units("flow_length_ft", "si"), in_units("tc_min", "si")
    (('flow_length_m', 0.3048), ('tc_min', 1.0))
    """
    if system == "si":
        for us, si, factor in _SI_SUFFIXES:
            if name.endswith(us):
                return name.removesuffix(us) + si, factor
    return name, 1.0


def from_si(name: str) -> tuple[str, float]:
    """The US name of an SI column, and the factor that its values take."""
    for us, si, factor in _SI_SUFFIXES:
        if name.endswith(si):
            return name.removesuffix(si) + us, 1 / factor
    return name, 1.0
