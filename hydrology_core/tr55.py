"""The TR-55 graphical peak discharge method (TR-55, 1986, chapter 4 and appendix F)."""

import math
from dataclasses import dataclass

import numpy as np

from hydrology_core import published
from hydrology_core.errors import (
    HydrologyError,
    require_between,
    require_not_negative,
    require_positive,
)
from hydrology_core.runoff import runoff_depth_in, standard_abstraction_in

TC_RANGE_MIN = (6.0, 600.0)


def unit_peak_csm_in(tc_min: float, ia_over_p: float, *, storm: str = "type-ii") -> float:
    """Unit peak discharge, in cfs per mi² per inch of runoff (exhibit 4, by table F-1).

    The curves cover Tc of 0.1 to 10 hours and Ia/P of 0.1 to 0.5. Beyond them the limiting value
    is used. Between two curves the result is linear in Ia/P.

    >>> round(unit_peak_csm_in(60, 0.1))
    357
    """
    require_positive(tc_min=tc_min)
    require_not_negative(ia_over_p=ia_over_p)
    table = published.load("tr55_unit_peak")
    if storm not in table:
        raise HydrologyError(f"TR-55 has no curves for {storm!r}; use one of {', '.join(table)}")
    log_tc = math.log10(min(max(tc_min, TC_RANGE_MIN[0]), TC_RANGE_MIN[1]) / 60)
    peaks = [10 ** (c0 + c1 * log_tc + c2 * log_tc**2) for _, c0, c1, c2 in table[storm]]
    return float(np.interp(ia_over_p, [row[0] for row in table[storm]], peaks))


@dataclass(frozen=True)
class Worksheet:
    """The computed lines of TR-55's worksheet 4."""

    initial_abstraction_in: float
    ia_over_p: float
    unit_peak_csm_in: float
    runoff_in: float
    peak_cfs: float


def graphical_worksheet(
    area_mi2: float,
    curve_number: float,
    tc_min: float,
    rain_24h_in: float,
    storm: str,
    pond_factor: float,
) -> Worksheet:
    require_positive(area_mi2=area_mi2, rain_24h_in=rain_24h_in)
    require_between(0.72, 1, pond_factor=pond_factor)
    abstraction = standard_abstraction_in(curve_number)
    ratio = abstraction / rain_24h_in
    unit_peak = unit_peak_csm_in(tc_min, ratio, storm=storm)
    runoff = runoff_depth_in(rain_24h_in, curve_number)
    peak = unit_peak * area_mi2 * runoff * pond_factor
    return Worksheet(abstraction, ratio, unit_peak, runoff, peak)


def graphical_peak_cfs(
    area_mi2: float,
    curve_number: float,
    tc_min: float,
    rain_24h_in: float,
    *,
    storm: str = "type-ii",
    pond_factor: float = 1.0,
) -> float:
    """qp = qu Am Q Fp (equation 4-1). For one uniform basin with CN of 40 to 98.

    See `unit_peak_csm_in` for the limits on Tc and Ia/P.
    """
    return graphical_worksheet(
        area_mi2, curve_number, tc_min, rain_24h_in, storm, pond_factor
    ).peak_cfs
