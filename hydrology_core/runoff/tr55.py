"""The TR-55 graphical peak discharge method (TR-55, 1986, chapter 4 and appendix F)."""

import math
from bisect import bisect_right
from functools import cache, lru_cache

from hydrology_core import published
from hydrology_core.errors import (
    HydrologyError,
    require_between,
    require_not_negative,
    require_positive,
)
from hydrology_core.model.arrays import elementwise
from hydrology_core.runoff.curve_number import losses_in

TC_RANGE_MIN = (6.0, 600.0)
GRAPHICAL_STEPS = (
    "retention_in = 1000 / curve_number - 10  # TR-55 equation 2-4",
    "initial_abstraction_in = 0.2 * retention_in  # TR-55 equation 2-2",
    "runoff_in = max(rain_24h_in - initial_abstraction_in, 0)^2 / "
    "(rain_24h_in - initial_abstraction_in + retention_in)  # TR-55 equation 2-1",
    "ia_over_p = initial_abstraction_in / rain_24h_in",
    "log_tc = log10(min(tc_min, 600) / 60)",
    "low_csm_in = 10^(low_c0 + low_c1 * log_tc + low_c2 * log_tc^2)"
    "  # TR-55 table F-1, the curve for the lower Ia/P",
    "high_csm_in = 10^(high_c0 + high_c1 * log_tc + high_c2 * log_tc^2)  # and for the higher",
    "curve_share = min(max((ia_over_p - low_ia_over_p) / (high_ia_over_p - low_ia_over_p), 0), 1)",
    "unit_peak_csm_in = low_csm_in + curve_share * (high_csm_in - low_csm_in)",
    "peak_cfs = unit_peak_csm_in * area_mi2 * runoff_in * pond_factor  # TR-55 equation 4-1",
)
LATER_STEPS = tuple(
    step.replace("TR-55 table F-1", "NRCS's EFH-2 coefficients") for step in GRAPHICAL_STEPS
)
_ORIGINAL, _LATER = "tables/tr55_unit_peak", "tables/later_unit_peak"
_CURVE_NAMES = ("ia_over_p", "c0", "c1", "c2", "csm_in")
_PAIR_NAMES = ("log_tc", *(f"{side}_{name}" for side in ("low", "high") for name in _CURVE_NAMES))


@elementwise
def unit_peak_csm_in(tc_min: float, ia_over_p: float, *, storm: str = "type-ii") -> float:
    """Compute the unit peak discharge qu of the TR-55 graphical method.

    Source: TR-55 (1986), exhibit 4, by the coefficients of table F-1. The curves cover Tc of 0.1 to
    10 hours and Ia/P of 0.1 to 0.5. Beyond them the limiting value is used. Between two curves the
    result is linear in Ia/P.

    Args:
        tc_min: Time of concentration, in minutes, above 0.
        ia_over_p: Initial abstraction over the 24-hour rainfall, at least 0.
        storm: The NRCS rainfall distribution: `type-i`, `type-ia`, `type-ii` or `type-iii`, or
            a later one with curves in EFH-2, such as `noaa-b` or `mse-4`.

    Returns:
        The unit peak, in cfs per mi² per inch of runoff. An array if any argument is one.

    Raises:
        HydrologyError: An argument is outside the values given above, or is not finite.

    Examples:
        >>> round(unit_peak_csm_in(60, 0.1))
        357
    """
    return unit_peak_working(tc_min, ia_over_p, storm)["unit_peak_csm_in"]


@cache
def has_curves(storm: str, later: bool = False) -> bool:
    """Whether TR-55 has unit peak curves for a storm, or with `later`, whether NRCS has any."""
    return storm in published.load(_ORIGINAL) or (later and storm in published.load(_LATER))


@cache
def _curves(storm: str) -> list[list[float]]:
    if not has_curves(storm, later=True):
        known = ", ".join(published.load(_ORIGINAL) | published.load(_LATER))
        raise HydrologyError(f"TR-55 has no curves for {storm!r}; use one of {known}")
    return published.load(_ORIGINAL if has_curves(storm) else _LATER)[storm]


def unit_peak_working(tc_min: float, ia_over_p: float, storm: str) -> dict[str, float]:
    """Compute the unit peak, with the coefficients of the two curves that it lies between."""
    if not 0 <= ia_over_p < math.inf:
        require_not_negative(ia_over_p=ia_over_p)
    ratios = _ratios(storm)
    lines = _curve_pair(tc_min, storm, bisect_right(ratios, ia_over_p, 1, len(ratios) - 1)).copy()
    low, high, low_peak = lines["low_ia_over_p"], lines["high_ia_over_p"], lines["low_csm_in"]
    share = (
        0.0 if ia_over_p < low else 1.0 if ia_over_p > high else (ia_over_p - low) / (high - low)
    )
    lines["curve_share"] = share
    lines["unit_peak_csm_in"] = low_peak + share * (lines["high_csm_in"] - low_peak)
    return lines


@cache
def _ratios(storm: str) -> list[float]:
    return [row[0] for row in _curves(storm)]


@lru_cache(maxsize=8)
def _curve_pair(tc_min: float, storm: str, higher: int) -> dict[str, float]:
    require_positive(tc_min=tc_min)
    log_tc = math.log10(min(max(tc_min, TC_RANGE_MIN[0]), TC_RANGE_MIN[1]) / 60)
    numbers = [log_tc]
    for row in _curves(storm)[higher - 1 : higher + 1]:
        numbers += *row, 10 ** (row[1] + row[2] * log_tc + row[3] * log_tc**2)
    return dict(zip(_PAIR_NAMES, numbers, strict=True))


def graphical_working(
    area_mi2: float,
    curve_number: float,
    tc_min: float,
    rain_24h_in: float,
    storm: str,
    pond_factor: float,
) -> tuple[float, dict[str, float]]:
    """Compute the peak, and the lines of TR-55's worksheet 4 as `GRAPHICAL_STEPS` names them."""
    if not (0 < area_mi2 < math.inf and 0 < rain_24h_in < math.inf and 0.72 <= pond_factor <= 1):
        require_positive(area_mi2=area_mi2, rain_24h_in=rain_24h_in)
        require_between(0.72, 1, pond_factor=pond_factor)
    retention, abstraction, runoff = losses_in(rain_24h_in, curve_number)
    lines = {
        "area_mi2": area_mi2,
        "curve_number": curve_number,
        "tc_min": tc_min,
        "rain_24h_in": rain_24h_in,
        **unit_peak_working(tc_min, abstraction / rain_24h_in, storm),
        "retention_in": retention,
        "initial_abstraction_in": abstraction,
        "ia_over_p": abstraction / rain_24h_in,
        "runoff_in": runoff,
        "pond_factor": pond_factor,
    }
    return lines["unit_peak_csm_in"] * area_mi2 * runoff * pond_factor, lines


@elementwise
def graphical_peak_cfs(
    area_mi2: float,
    curve_number: float,
    tc_min: float,
    rain_24h_in: float,
    *,
    storm: str = "type-ii",
    pond_factor: float = 1.0,
) -> float:
    """Compute a peak flow by the TR-55 graphical method, qp = qu Am Q Fp.

    Source: TR-55 (1986), equation 4-1. It is for one uniform basin with a curve number of 40 to 98.
    See `unit_peak_csm_in` for the limits on Tc and Ia/P.

    Args:
        area_mi2: Drainage area, in mi², above 0.
        curve_number: Curve number, from 1 to 100.
        tc_min: Time of concentration, in minutes, above 0.
        rain_24h_in: 24-hour rainfall, in inches, above 0.
        storm: The NRCS rainfall distribution: `type-i`, `type-ia`, `type-ii` or `type-iii`, or
            a later one with curves in EFH-2, such as `noaa-b` or `mse-4`.
        pond_factor: Fp, from 0.72 to 1, as `pond_and_swamp_factor` gives it.

    Returns:
        The peak flow, in cfs. An array if any argument is one.

    Raises:
        HydrologyError: An argument is outside the values given above, or is not finite.

    Examples:
        >>> round(graphical_peak_cfs(0.39, 75, 1.53 * 60, 6.0))  # TR-55 example 4-1 reads 345
        344
    """
    return graphical_working(area_mi2, curve_number, tc_min, rain_24h_in, storm, pond_factor)[0]
