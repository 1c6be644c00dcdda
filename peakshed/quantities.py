"""Settings that carry their unit, such as ``100ft``."""

import re

from hydrology_core import units

LENGTH_M = {"ft": units.M_PER_FT, "m": 1.0, "mi": units.M_PER_FT * units.FT_PER_MI, "km": 1e3}
AREA_M2 = {"ac": units.M2_PER_AC, "ha": 1e4, "mi2": units.KM2_PER_MI2 * 1e6, "km2": 1e6, "m2": 1.0}
TIME_MIN = {"min": 1.0, "h": 60.0, "hr": 60.0, "s": 1 / 60}


def parse_quantity(text: str, factors: dict[str, float]) -> float:
    """The value in the base unit of `factors`. Only zero may go without a unit.

    >>> parse_quantity("100 ft", LENGTH_M)
    30.48
    """
    match = re.fullmatch(r"(\d{1,12}\.?\d*|\.\d+)\s*([a-z]+2?)?", text.strip().lower())
    if not match or not (match[2] in factors or (not match[2] and float(match[1]) == 0)):
        raise ValueError(f"give a number with a unit ({', '.join(factors)}), not {text!r}")
    return float(match[1]) * factors.get(match[2], 0.0)
