"""A column's name says its unit. This is how names and values pass between US units and SI."""

import math
import re
from functools import lru_cache
from typing import Literal

from hydrology_core import units

Units = Literal["us", "si"]

# Longer suffixes first. Each has its US and SI form, the factor from US to SI, and the two symbols.
_SUFFIXES = (
    ("_ft_mi", "_m_km", 1000 / units.FT_PER_MI, "ft/mi", "m/km"),
    ("_ft_ft", "_m_m", 1.0, "ft/ft", "m/m"),
    ("_in_hr", "_mm_hr", units.MM_PER_IN, "in/h", "mm/h"),
    ("_ac_ft", "_m3", units.M2_PER_AC * units.M_PER_FT, "ac-ft", "m³"),
    ("_ft_s", "_m_s", units.M_PER_FT, "ft/s", "m/s"),
    ("_mi2", "_km2", units.KM2_PER_MI2, "mi²", "km²"),
    ("_ft2", "_m2", units.M_PER_FT**2, "ft²", "m²"),
    ("_cfs", "_cms", units.M_PER_FT**3, "cfs", "m³/s"),
    ("_pct", "_pct", 1.0, "%", "%"),
    ("_min", "_min", 1.0, "min", "min"),
    ("_ac", "_ha", units.M2_PER_AC / 1e4, "ac", "ha"),
    ("_mi", "_km", units.M_PER_FT * units.FT_PER_MI / 1000, "mi", "km"),
    ("_ft", "_m", units.M_PER_FT, "ft", "m"),
    ("_in", "_mm", units.MM_PER_IN, "in", "mm"),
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
    """
    found = (symbols[system == "si"] for us, _, _, *symbols in _SUFFIXES if name.endswith(us))
    return next(found, "")


@lru_cache(maxsize=4096)
def printed_unit(name: str, system: Units) -> str:
    """As `unit_symbol`, and also the units that are the same in both systems."""
    own = {"_csm_in": "csm/in", "_yr": "yr", "_lon": "°", "_lat": "°"}
    found = next((unit for suffix, unit in own.items() if name.endswith(suffix)), None)
    return found or unit_symbol(name, system) or ("h" if name.endswith("_hr") else "")


def without_unit(name: str) -> str:
    """
    >>> without_unit("forest_pct"), without_unit("intensity_in_hr")
    ('forest', 'intensity')
    """
    unit = re.sub(r"[/-]", "_", printed_unit(name, "us")).replace("²", "2").replace("%", "pct")
    return re.sub(f"_{re.escape(unit)}r?$", "", name) if unit else name


def figures(value: float | None) -> str:
    """Three significant figures, which is more than any of the methods can claim.

    >>> [figures(value) for value in (12345.6, 9.996, 0.04321, 0, None)]
    ['12,300', '10.0', '0.0432', '0', '-']
    """
    if not value:
        return "-" if value is None else "0"
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.{min(max(2 - math.floor(math.log10(abs(rounded))), 0), 4)}f}"
