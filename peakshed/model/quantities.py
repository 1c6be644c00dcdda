"""Settings that carry their unit, such as ``100ft``."""

import re

from hydrology_core.units import FT_PER_MI, KM2_PER_MI2, M2_PER_AC, M_PER_FT

LENGTH_M = {"ft": M_PER_FT, "m": 1.0, "mi": M_PER_FT * FT_PER_MI, "km": 1e3}
AREA_M2 = {"ac": M2_PER_AC, "ha": 1e4, "mi2": KM2_PER_MI2 * 1e6, "km2": 1e6, "m2": 1.0}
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


def parse_station_m(text: str) -> float:
    """Two digits after the plus mean hundreds of feet, and three mean kilometres.

    >>> parse_station_m("10+00"), parse_station_m("1+250.5"), parse_station_m("100 ft")
    (304.8, 1250.5, 30.48)
    """
    if match := re.fullmatch(r"(\d{1,7})\s*\+\s*(\d{2,3})(\.\d*)?", text.strip()):
        return float("".join(match.groups(""))) * (M_PER_FT if len(match[2]) == 2 else 1.0)
    try:
        return parse_quantity(text, LENGTH_M)
    except ValueError:
        raise ValueError(
            f"give a station such as 10+00 (feet) or 1+250 (metres), not {text!r}"
        ) from None


def station_label(station_m: float, units: str) -> str:
    """
    >>> station_label(376.1, "us"), station_label(376.1, "si"), station_label(30.47, "us")
    ('12+34', '0+376', '1+00')
    """
    if units == "si":
        return "{}+{:03d}".format(*divmod(round(station_m), 1000))
    return "{}+{:02d}".format(*divmod(round(station_m / M_PER_FT), 100))
