"""Fitting the curve numbers and times of concentration of some subbasins to known peak flows."""

import math
from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass, replace
from typing import NamedTuple

import numpy as np

from hydrology_core.model.calculation import Calculation
from hydrology_core.model.hydrograph import Floats
from hydrology_core.runoff.curve_number import retention_in
from hydrology_core.runoff.unit_hydrograph import Catchment

_RESTRAINT = 0.05  # the misfit that a change by a factor of e counts for, so that none is idle
_RETENTION_FACTORS = (0.1, 10.0)
_LEAST_CURVE_NUMBER = 30.0
_NO_FLOW = 1e-3  # of the target, so that a storm with no runoff has a logarithm
_AT_BOUND = 0.01
_OUTSIDE_WEIGHT, _BAND_MARGIN = 2.0, 0.02


@dataclass(frozen=True)
class Adjustment:
    """Factors on the potential retention S, and on Tc.

    Scaling S moves a paved area's curve number less than a pervious one's, so one factor suits
    the land both before and after development.

    >>> [round(Adjustment(1.5, 1).curve_number(number), 1) for number in (60, 98)]
    [50.0, 97.0]
    """

    retention_factor: float = 1.0
    tc_factor: float = 1.0

    def curve_number(self, number: float) -> float:
        return max(1000 / (10 + self.retention_factor * retention_in(number)), 1.0)

    def applied(self, catchment: Catchment, least_tc_min: float) -> Catchment:
        number = self.curve_number(catchment.curve_number)
        tc = max(self.tc_factor * catchment.tc_min, least_tc_min)
        return replace(catchment, curve_number=number, tc_min=tc, _units={})


class Bounds(NamedTuple):
    """The least and the greatest adjustment."""

    low: Adjustment
    high: Adjustment

    @classmethod
    def of(cls, curve_numbers: Sequence[float], cn_limit: float, tc_limit: float) -> "Bounds":
        """Find the factors that move no curve number by over `cn_limit`, nor any below 30."""
        low, high = _RETENTION_FACTORS
        for number in (number for number in curve_numbers if number < 100):
            lowest = max(number - cn_limit, min(number, _LEAST_CURVE_NUMBER))
            low = max(low, retention_in(min(number + cn_limit, 100)) / retention_in(number))
            high = min(high, retention_in(lowest) / retention_in(number))
        return cls(Adjustment(low, 1 / tc_limit), Adjustment(high, tc_limit))

    def reached(self, found: Adjustment) -> tuple[str, ...]:
        """Name the columns whose adjustment is at one of its bounds."""
        return tuple(
            column
            for column, name in (("curve_number", "retention_factor"), ("tc_min", "tc_factor"))
            if any(abs(getattr(found, name) / getattr(end, name) - 1) < _AT_BOUND for end in self)
        )


def best_adjustment(
    peaks_cfs: Callable[[Adjustment], Sequence[float]],
    targets: Sequence[Calculation],
    weights: Sequence[float],
    bounds: Bounds,
    start: Adjustment,
) -> Adjustment:
    """Find the adjustment with the least weighted squares of the logarithms of peak over target.

    A peak outside its target's error band counts for more, so as to bring all within if it can.

    A shorter Tc can lower a peak, by getting a subbasin's runoff out ahead of the flood from
    upstream. That fit rests on a coincidence of timing, so it is refused, and so is its opposite.
    """
    shares, aims = np.divide(weights, math.fsum(weights)), np.array([t.peak_cfs for t in targets])
    ends = [(t.band.lower_cfs, t.band.upper_cfs) if t.band else (0, math.inf) for t in targets]
    lowest, highest = np.log(np.transpose(ends) / aims + _NO_FLOW / 10)

    def misfits(trial: Adjustment) -> Floats:
        return np.log(np.divide(peaks_cfs(trial), aims) + _NO_FLOW)

    def residuals(trial: Adjustment) -> Floats:
        off = misfits(trial)
        outside = np.maximum(np.maximum(lowest - off, off - highest) + _BAND_MARGIN, 0)
        restraint = _RESTRAINT * np.log(astuple(trial))
        return np.concatenate([np.sqrt(shares) * off, _OUTSIDE_WEIGHT * outside, restraint])

    found = _least_squares(residuals, bounds, start)
    rise = shares @ (misfits(found) - misfits(replace(found, tc_factor=1.0)))
    if rise * (found.tc_factor - 1) <= 0:
        return found
    side = "low" if found.tc_factor < 1 else "high"
    closed = bounds._replace(**{side: replace(getattr(bounds, side), tc_factor=1.0)})
    return _least_squares(residuals, closed, start)


def _least_squares(
    residuals: Callable[[Adjustment], Floats], bounds: Bounds, start: Adjustment
) -> Adjustment:
    from scipy.optimize import least_squares

    low, high, first = (np.array(astuple(item)) for item in (*bounds, start))
    if not (free := high - low > 1e-6).any():
        return Adjustment()

    def adjustment(values: Floats) -> Adjustment:
        factors = np.ones(2)
        factors[free] = values
        return Adjustment(*factors.tolist())

    def tried(values: Floats) -> Floats:
        return residuals(adjustment(values))

    first, ends = np.clip(first, low, high)[free], (low[free], high[free])
    # The steps are wide, since a peak moves in small jumps as it passes between time steps.
    found = least_squares(tried, first, bounds=ends, method="dogbox", diff_step=0.02, xtol=1e-4)
    return adjustment(found.x)
