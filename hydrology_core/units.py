"""Exact conversion factors, and how names and values pass between US units and SI.

The foot is the international foot. A value's name ends in its unit.
"""

from typing import Literal

from hydrology_core import published

M_PER_FT = 0.3048
MM_PER_IN = 25.4
FT_PER_MI = 5280.0
FT2_PER_AC = 43_560.0
AC_PER_MI2 = 640.0
M2_PER_AC = FT2_PER_AC * M_PER_FT**2
KM2_PER_MI2 = AC_PER_MI2 * M2_PER_AC / 1e6
MIN_PER_DAY = 1440.0
Units = Literal["us", "si"]
# Longer suffixes first. Each has its US and SI form, the factor from US to SI, and the two symbols.
_SUFFIXES = (
    ("_ft_mi", "_m_km", 1000 / FT_PER_MI, "ft/mi", "m/km"),
    ("_ft_ft", "_m_m", 1.0, "ft/ft", "m/m"),
    ("_in_hr", "_mm_hr", MM_PER_IN, "in/h", "mm/h"),
    ("_ac_ft", "_m3", M2_PER_AC * M_PER_FT, "ac-ft", "m³"),
    ("_ft_s", "_m_s", M_PER_FT, "ft/s", "m/s"),
    ("_mi2", "_km2", KM2_PER_MI2, "mi²", "km²"),
    ("_ft2", "_m2", M_PER_FT**2, "ft²", "m²"),
    ("_cfs", "_cms", M_PER_FT**3, "cfs", "m³/s"),
    ("_pct", "_pct", 1.0, "%", "%"),
    ("_min", "_min", 1.0, "min", "min"),
    ("_ac", "_ha", M2_PER_AC / 1e4, "ac", "ha"),
    ("_mi", "_km", M_PER_FT * FT_PER_MI / 1000, "mi", "km"),
    ("_ft", "_m", M_PER_FT, "ft", "m"),
    ("_in", "_mm", MM_PER_IN, "in", "mm"),
)


def in_units(name: str, system: Units) -> tuple[str, float]:
    """A column's name in a system of units, and the factor that its US values take.

    >>> in_units("flow_length_ft", "si"), in_units("tc_min", "si")
    (('flow_length_m', 0.3048), ('tc_min', 1.0))
    """
    if system == "si":
        for us, si, factor, *_ in _SUFFIXES:
            if name.endswith(us):
                return name.removesuffix(us) + si, factor
    return name, 1.0


def from_si(name: str) -> tuple[str, float]:
    """The US name of an SI column, and the factor that its values take."""
    for us, si, factor, *_ in _SUFFIXES:
        if name.endswith(si):
            return name.removesuffix(si) + us, 1 / factor
    return name, 1.0


def unit_symbol(name: str, system: Units) -> str:
    """The unit of a value with this US name, as people write it.

    >>> unit_symbol("area_mi2", "si"), unit_symbol("curve_number", "us")
    ('km²', '')
    >>> unit_symbol("DRNAREA", "si")  # one of USGS's codes keeps the unit of its equations
    'mi²'
    """
    if name[:1].isupper() and (coded := published.load("tables/nss_variables").get(name)):
        return coded.get("unit", "")
    found = (symbols[system == "si"] for us, _, _, *symbols in _SUFFIXES if name.endswith(us))
    return next(found, "")
