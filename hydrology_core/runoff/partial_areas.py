"""Finding the fast, paved part of a basin that gives the highest Rational peak."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hydrology_core.model.basin import TravelTimes
from hydrology_core.model.hydrograph import Floats
from hydrology_core.model.rules import TcRules

MORE_PAVED = 1.1  # a part counts only if its C is this many times the whole basin's
_DURATIONS = 48
NO_PAVED_PART = TravelTimes(*[np.empty(0)] * 5)


def sheet_factor(length_ft: Floats, slope_ft_ft: Floats, manning_n: Floats) -> Floats:
    """Compute (nL)^0.6 / s^0.3, the ground's part in every sheet flow formula."""
    return (manning_n * length_ft) ** 0.6 / slope_ft_ft**0.3


def shallow_time_min(paved_ft: Floats, unpaved_ft: Floats, slope: Floats, rules: TcRules) -> Floats:
    """Compute the time of shallow concentrated flow over paved and unpaved lengths."""
    k = rules.shallow_velocity
    return (paved_ft / k["paved"] + unpaved_ft / k["unpaved"]) / (60 * np.sqrt(slope))


@dataclass(frozen=True)
class PartialArea:
    area_ac: float
    runoff_c: float
    tc_min: float


def critical_part(
    cells: TravelTimes,
    arrival_min: Callable[[float], Floats],
    intensity_in_hr: Callable[[float], float],
    shortest_min: float,
    whole_min: float,
) -> PartialArea | None:
    """Find the part of a basin that is more paved than the whole and gives the highest peak.

    Storms from the shortest up to Tc are tried. In each, only the cells whose runoff arrives in
    time count. `arrival_min` gives each cell's time to the outlet, at an intensity.
    """
    if whole_min <= shortest_min or not cells.area_ac.size:
        return None
    c_area = cells.area_ac * cells.runoff_c
    least_c = MORE_PAVED * c_area.sum() / cells.area_ac.sum()
    best, best_cfs = None, 0.0
    for duration in np.geomspace(shortest_min, whole_min, _DURATIONS, endpoint=False).tolist():
        duration = max(duration, shortest_min)
        intensity = intensity_in_hr(duration)
        arrived = arrival_min(intensity) <= duration
        area, effective = float(cells.area_ac[arrived].sum()), float(c_area[arrived].sum())
        if effective * intensity > best_cfs and effective >= least_c * area:
            best = PartialArea(area, min(effective / area, 1.0), duration)
            best_cfs = effective * intensity
    return best
