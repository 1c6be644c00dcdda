"""The NRCS curve number method (TR-55, 1986, chapter 2)."""

import math
from collections.abc import Sequence
from operator import mul

import numpy as np

from hydrology_core import published
from hydrology_core.errors import (
    HydrologyError,
    require_between,
    require_not_negative,
    require_positive,
)
from hydrology_core.model.arrays import elementwise
from hydrology_core.model.hydrograph import Floats

_IMPERVIOUS_CURVE_NUMBER = 98.0
UNCONNECTED_UP_TO_PCT = 30.0
MOISTURES = ("dry", "average", "wet")


def retention_in(curve_number: float) -> float:
    """Potential maximum retention, S = 1000 / CN − 10 (equation 2-4)."""
    if not 1 <= curve_number <= 100:  # much quicker than the call, and it runs for every estimate
        require_between(1, 100, curve_number=curve_number)
    return 1000 / curve_number - 10


def abstraction_in(curve_number: float, given_in: float | None) -> float:
    """The initial abstraction that was given, or else Ia = 0.2 S (equation 2-2)."""
    if given_in is None:
        return 0.2 * retention_in(curve_number)
    require_not_negative(initial_abstraction_in=given_in)
    return given_in


def cumulative_runoff_in(
    rain_in: Floats, curve_number: float, initial_abstraction_in: float | None = None
) -> Floats:
    """Compute `runoff_depth_in` for a whole mass curve at once, without checking the rain."""
    surplus = np.maximum(rain_in - abstraction_in(curve_number, initial_abstraction_in), 0.0)
    retention = retention_in(curve_number)
    return surplus * surplus / (surplus + retention) if retention else surplus


@elementwise
def runoff_depth_in(
    rain_in: float, curve_number: float, *, initial_abstraction_in: float | None = None
) -> float:
    """Compute the depth of runoff from a storm, by the curve number method.

    Q = (P − Ia)² / (P − Ia + S), where S = 1000 / CN − 10. Rain up to Ia gives no runoff.

    Source: TR-55 (1986), equation 2-1. It is meant for curve numbers of 40 and over, and is less
    accurate under 0.5 in of runoff.

    Args:
        rain_in: Rainfall P, in inches, at least 0.
        curve_number: Curve number, from 1 to 100.
        initial_abstraction_in: Initial abstraction Ia, in inches, at least 0. The default is 0.2 S.

    Returns:
        The runoff Q, in inches. An array if any argument is one.

    Raises:
        HydrologyError: An argument is outside the values given above, or is not finite.

    Examples:
        >>> round(runoff_depth_in(6.0, 75), 2)  # TR-55 example 2-2
        3.28
    """
    return losses_in(rain_in, curve_number, initial_abstraction_in)[2]


def losses_in(
    rain_in: float, curve_number: float, given_in: float | None = None
) -> tuple[float, float, float]:
    """Compute the retention, the initial abstraction unless it is given, and the runoff."""
    if not 0 <= rain_in < math.inf:
        require_not_negative(rain_in=rain_in)
    lost = abstraction_in(curve_number, given_in)
    retention, surplus = retention_in(curve_number), rain_in - lost
    return retention, lost, surplus**2 / (surplus + retention) if surplus > 0 else 0.0


def area_weighted(values: Sequence[float], areas: Sequence[float]) -> float:
    """Average curve numbers or runoff coefficients over a basin, weighted by area.

    It takes two series, with one entry for each subarea, and gives a single number.

    Source: TR-55 (1986), worksheet 2.

    Args:
        values: Each subarea's curve number or runoff coefficient.
        areas: Each subarea's area, in any one unit, at least 0.

    Returns:
        The composite value, not rounded.

    Raises:
        HydrologyError: The series differ in length, a value is not finite, an area is negative, or
            the total area is not above 0.

    Examples:
        >>> area_weighted([70, 80, 74], [75, 100, 75])  # TR-55 example 2-2
        75.2
    """
    if len(values) != len(areas):
        raise HydrologyError(f"there are {len(values)} values but {len(areas)} areas")
    if not all(map(math.isfinite, values)):
        raise HydrologyError(
            "each value must be a finite number; leave out a subarea that has none"
        )
    total = sum(areas)
    require_positive(total_area=total)
    require_not_negative(area=min(areas))
    mean = sum(map(mul, values, areas)) / total
    return float(min(max(mean, min(values)), max(values)))  # rounding must not give CN 100.0001


@elementwise
def urban_curve_number(
    pervious_curve_number: float, impervious_pct: float, *, unconnected_pct: float = 0.0
) -> float:
    """Compute the composite curve number of land that is partly impervious.

    Impervious area has a curve number of 98.

    Source: TR-55 (1986), figures 2-3 and 2-4. Unconnected area gets credit only on land that is up
    to 30 % impervious, and is ignored above that.

    Args:
        pervious_curve_number: Curve number of the pervious part, from 1 to 100.
        impervious_pct: Impervious area, in percent of the whole, from 0 to 100.
        unconnected_pct: The part of the impervious area that drains over pervious ground, in
            percent, from 0 to 100.

    Returns:
        The composite curve number, not rounded. An array if any argument is one.

    Raises:
        HydrologyError: An argument is outside the values given above, or is not finite.

    Examples:
        >>> urban_curve_number(74, 25, unconnected_pct=50)  # TR-55 example 2-4 reads 78
        78.5
    """
    require_between(1, 100, pervious_curve_number=pervious_curve_number)
    require_between(0, 100, impervious_pct=impervious_pct, unconnected_pct=unconnected_pct)
    credit = 0.5 * unconnected_pct / 100 if impervious_pct <= UNCONNECTED_UP_TO_PCT else 0.0
    gap = _IMPERVIOUS_CURVE_NUMBER - pervious_curve_number
    return pervious_curve_number + impervious_pct / 100 * gap * (1 - credit)


def with_unconnected(curve_number: float, impervious_pct: float, unconnected_pct: float) -> float:
    """Adjust a listed CN, which takes all impervious area as connected, for some that is not.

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


@elementwise
def antecedent_curve_number(curve_number: float, moisture: str) -> float:
    """Convert a curve number for average antecedent moisture to one for dry or wet ground.

    Source: INDOT figure 29-10F, from USDA-SCS TP-149 (1973), interpolated linearly.

    Args:
        curve_number: Curve number for average moisture, from 5 to 100.
        moisture: `dry`, `average` or `wet`.

    Returns:
        The curve number for that moisture. An array if any argument is one.

    Raises:
        HydrologyError: An argument is outside the values given above, or is not finite.

    Examples:
        >>> antecedent_curve_number(75, "dry"), antecedent_curve_number(75, "wet")
        (57.0, 88.0)
    """
    require_between(5, 100, curve_number=curve_number)
    if moisture not in MOISTURES:
        raise HydrologyError(f"moisture must be one of {', '.join(MOISTURES)}, not {moisture!r}")
    table = published.load("tables/runoff")["moisture"]
    return float(np.interp(curve_number, table["average"], table[moisture]))


@elementwise
def pond_and_swamp_factor(pond_pct: float) -> float:
    """Look up the factor Fp by which ponds and swamps off the flow path reduce a peak.

    Source: TR-55 (1986), table 4-2, interpolated linearly. The table ends at 5 %, and its last
    factor is used beyond that.

    Args:
        pond_pct: Area of ponds and swamps, in percent of the drainage area, from 0 to 100.

    Returns:
        The factor, from 0.72 to 1. An array if any argument is one.

    Raises:
        HydrologyError: An argument is outside the values given above, or is not finite.

    Examples:
        >>> pond_and_swamp_factor(1), pond_and_swamp_factor(20)
        (0.87, 0.72)
    """
    require_between(0, 100, pond_pct=pond_pct)
    table = published.load("tables/runoff")["ponds"]
    return float(np.interp(pond_pct, table["pond_pct"], table["factor"]))
