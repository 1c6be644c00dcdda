"""Finding the fast, paved part of a basin that gives the highest Rational peak."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hydrology_core.model.basin import TravelTimes
from hydrology_core.model.rules import TcRules

Floats = NDArray[np.float64]
MORE_PAVED = 1.1  # a part counts only if its C is this many times the whole basin's
_DURATIONS = 48


NO_PAVED_PART = TravelTimes(*[np.empty(0)] * 5)


def sheet_factor(length_ft: Floats, slope_ft_ft: Floats, manning_n: Floats) -> Floats:
    return (manning_n * length_ft) ** 0.6 / slope_ft_ft**0.3


def shallow_time_min(paved_ft: Floats, unpaved_ft: Floats, slope: Floats, rules: TcRules) -> Floats:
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
    """Try storms from the shortest up to Tc. In each, only the cells that arrive in time count.

    `arrival_min` gives each cell's time to the outlet, at an intensity.
    """
    if whole_min <= shortest_min or not cells.area_ac.size:
        return None
    shed = cells.area_ac * cells.runoff_c
    least_c = MORE_PAVED * shed.sum() / cells.area_ac.sum()
    best, best_cfs = None, 0.0
    for duration in np.geomspace(shortest_min, whole_min, _DURATIONS, endpoint=False).tolist():
        duration = max(duration, shortest_min)
        intensity = intensity_in_hr(duration)
        arrived = arrival_min(intensity) <= duration
        area, effective = float(cells.area_ac[arrived].sum()), float(shed[arrived].sum())
        if effective * intensity > best_cfs and effective >= least_c * area:
            best = PartialArea(area, min(effective / area, 1.0), duration)
            best_cfs = effective * intensity
    return best
