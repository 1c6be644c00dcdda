"""How a column's unit and figures are printed."""

import math
import re
from functools import lru_cache

from hydrology_core.units import Units, unit_symbol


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
