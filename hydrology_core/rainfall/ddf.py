"""Depth-duration-frequency tables."""

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence

from hydrology_core.errors import HydrologyError, MissingInputError, require_positive


class RainfallTable:
    """Rainfall depths, as ``{return period in years: {duration in minutes: inches}}``.

    Between durations, log depth is linear in log duration. Nothing is extrapolated, and return
    periods are not interpolated.

    >>> table = RainfallTable({10: {15: 1.0, 60: 2.0}})
    >>> round(table.depth_in(30, 10), 3), table.intensity_in_hr(15, 10)
    (1.414, 4.0)
    """

    def __init__(self, depths_in: Mapping[float, Mapping[float, float]]) -> None:
        if not depths_in or not all(depths_in.values()):
            raise HydrologyError("a rainfall table needs a depth for each of its return periods")
        for period, curve in depths_in.items():
            for duration, depth in curve.items():
                require_positive(return_period_yr=period, duration_min=duration, depth_in=depth)
        self._curves = {period: sorted(curve.items()) for period, curve in depths_in.items()}

    def bracket(self, duration_min: float, return_period_yr: float) -> list[tuple[float, float]]:
        """The duration and depth of the row for a duration, or of the two rows around it."""
        curve = self._curves.get(return_period_yr)
        if curve is None:
            listed = ", ".join(f"{period:g}" for period in sorted(self._curves))
            raise MissingInputError(
                f"needs rainfall for that return period, and the table has only {listed} years"
            )
        if not curve[0][0] <= duration_min <= curve[-1][0]:
            side, end = ("starts", 0) if duration_min < curve[0][0] else ("ends", -1)
            raise MissingInputError(
                f"needs rainfall for a duration outside the table, which {side} at "
                f"{curve[end][0]:g} min"
            )
        index = bisect_left(curve, (duration_min, 0.0))
        return curve[index - (curve[index][0] != duration_min) : index + 1]

    def depth_in(self, duration_min: float, return_period_yr: float) -> float:
        return between(self.bracket(duration_min, return_period_yr), duration_min)

    def intensity_in_hr(self, duration_min: float, return_period_yr: float) -> float:
        return self.depth_in(duration_min, return_period_yr) * 60 / duration_min


def between(
    rows: Sequence[tuple[float, float]], duration_min: float, linear: bool = False
) -> float:
    """The depth at a duration, from the `bracket` of rows around it."""
    if len(rows) == 1:
        return rows[0][1]
    (shorter, shallower), (longer, deeper) = rows
    if linear:
        return shallower + (deeper - shallower) * (duration_min - shorter) / (longer - shorter)
    share = math.log(duration_min / shorter) / math.log(longer / shorter)
    return shallower * (deeper / shallower) ** share


def areal_reduction_factor(area_mi2: float, duration_min: float) -> float:
    """Rainfall over an area, as a share of that at a point: TP-40's curves, up to 400 mi².

    The fit is that of Leclerc and Schaake (1972).

    >>> round(areal_reduction_factor(100, 1440), 3)
    0.945
    """
    require_positive(area_mi2=area_mi2, duration_min=duration_min)
    return 1 - math.exp(-1.1 * (duration_min / 60) ** 0.25) * (1 - math.exp(-0.01 * area_mi2))
