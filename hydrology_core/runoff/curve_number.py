"""The NRCS curve number method (TR-55, 1986, chapter 2)."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from hydrology_core import published
from hydrology_core.errors import (
    HydrologyError,
    require_between,
    require_not_negative,
    require_positive,
)

_IMPERVIOUS_CURVE_NUMBER = 98.0
UNCONNECTED_UP_TO_PCT = 30.0
MOISTURES = ("dry", "average", "wet")


def retention_in(curve_number: float) -> float:
    """Potential maximum retention, S = 1000 / CN − 10 (equation 2-4)."""
    if not 1 <= curve_number <= 100:  # much quicker than the call, and it runs for every estimate
        require_between(1, 100, curve_number=curve_number)
    return 1000 / curve_number - 10


def standard_abstraction_in(curve_number: float) -> float:
    """Initial abstraction, Ia = 0.2 S (equation 2-2)."""
    return 0.2 * retention_in(curve_number)


def _abstraction_in(curve_number: float, given_in: float | None) -> float:
    if given_in is None:
        return standard_abstraction_in(curve_number)
    require_not_negative(initial_abstraction_in=given_in)
    return given_in


def cumulative_runoff_in(
    rain_in: NDArray[np.float64], curve_number: float, initial_abstraction_in: float | None = None
) -> NDArray[np.float64]:
    """`runoff_depth_in` for each depth of a mass curve."""
    surplus = np.maximum(rain_in - _abstraction_in(curve_number, initial_abstraction_in), 0.0)
    retention = retention_in(curve_number)
    return surplus * surplus / (surplus + retention) if retention else surplus


def runoff_depth_in(
    rain_in: float, curve_number: float, *, initial_abstraction_in: float | None = None
) -> float:
    """Runoff, Q = (P − Ia)² / (P − Ia + S) (TR-55 equation 2-1). Ia defaults to 0.2 S.

    Meant for curve numbers of 40 and over, and less accurate under 0.5 in of runoff.

    >>> round(runoff_depth_in(6.0, 75), 2)
    3.28
    """
    if not 0 <= rain_in < math.inf:
        require_not_negative(rain_in=rain_in)
    surplus = rain_in - _abstraction_in(curve_number, initial_abstraction_in)
    retention = retention_in(curve_number)
    return surplus**2 / (surplus + retention) if surplus > 0 else 0.0


def area_weighted(values: Sequence[float], areas: Sequence[float]) -> float:
    """The composite of curve numbers or runoff coefficients. Areas may be in any one unit.

    >>> area_weighted([70, 80, 74], [75, 100, 75])
    75.2
    """
    if len(values) != len(areas):
        raise HydrologyError(f"there are {len(values)} values but {len(areas)} areas")
    total = sum(areas)
    require_positive(total_area=total)
    require_not_negative(area=min(areas))
    mean = sum(value * area for value, area in zip(values, areas, strict=True)) / total
    return float(min(max(mean, min(values)), max(values)))  # rounding must not give CN 100.0001


def urban_curve_number(
    pervious_curve_number: float, impervious_pct: float, *, unconnected_pct: float = 0.0
) -> float:
    """Composite CN of partly impervious land (TR-55 figures 2-3 and 2-4).

    `unconnected_pct` is the share of the impervious area that drains over pervious ground.
    TR-55 gives it credit only up to 30 % impervious.

    >>> urban_curve_number(74, 25, unconnected_pct=50)
    78.5
    """
    require_between(1, 100, pervious_curve_number=pervious_curve_number)
    require_between(0, 100, impervious_pct=impervious_pct, unconnected_pct=unconnected_pct)
    credit = 0.5 * unconnected_pct / 100 if impervious_pct <= UNCONNECTED_UP_TO_PCT else 0.0
    gap = _IMPERVIOUS_CURVE_NUMBER - pervious_curve_number
    return pervious_curve_number + impervious_pct / 100 * gap * (1 - credit)


def with_unconnected(curve_number: float, impervious_pct: float, unconnected_pct: float) -> float:
    """A listed CN, which takes all its impervious area as connected, with some of it not.

    >>> with_unconnected(80, 25, 50)
    78.5
    """
    share = impervious_pct / 100
    if not 0 < impervious_pct <= UNCONNECTED_UP_TO_PCT:
        return curve_number
    pervious = (curve_number - share * _IMPERVIOUS_CURVE_NUMBER) / (1 - share)
    if not 1 <= pervious <= _IMPERVIOUS_CURVE_NUMBER:
        return curve_number
    return urban_curve_number(pervious, impervious_pct, unconnected_pct=unconnected_pct)


def antecedent_curve_number(curve_number: float, moisture: str) -> float:
    """The CN of `dry` or `wet` ground, from that of `average` ground (INDOT figure 29-10F).

    >>> antecedent_curve_number(75, "dry"), antecedent_curve_number(75, "wet")
    (57.0, 88.0)
    """
    require_between(5, 100, curve_number=curve_number)
    if moisture not in MOISTURES:
        raise HydrologyError(f"moisture must be one of {', '.join(MOISTURES)}, not {moisture!r}")
    table = published.load("tables/runoff")["moisture"]
    return float(np.interp(curve_number, table["average"], table[moisture]))


def pond_and_swamp_factor(pond_pct: float) -> float:
    """Fp, for ponds and swamps off the flow path (TR-55 table 4-2). It ends at 5 %.

    >>> pond_and_swamp_factor(1), pond_and_swamp_factor(20)
    (0.87, 0.72)
    """
    require_between(0, 100, pond_pct=pond_pct)
    table = published.load("tables/runoff")["ponds"]
    return float(np.interp(pond_pct, table["pond_pct"], table["factor"]))
