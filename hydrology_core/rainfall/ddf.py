"""Depth-duration-frequency tables."""

import math
from bisect import bisect_left
from collections.abc import Callable, Mapping

from hydrology_core.errors import HydrologyError, MissingInputError, require_positive
from hydrology_core.messages import Message
from hydrology_core.model.arrays import elementwise


class RainfallTable:
    """A depth-duration-frequency table, such as one from NOAA Atlas 14.

    Between durations, log depth is linear in log duration. Nothing is extrapolated, and return
    periods are not interpolated.

    Args:
        depths_in: Rainfall depths, as `{return period in years: {duration in minutes: inches}}`.

    Raises:
        HydrologyError: A return period has no depths, or a number is not finite and above 0.

    Examples:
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
        self._durations = {period: sorted(curve) for period, curve in depths_in.items()}

    @property
    def depths_in(self) -> dict[float, dict[float, float]]:
        """Its depths, in inches, by return period in years and then by duration in minutes."""
        return {period: dict(curve) for period, curve in self._curves.items()}

    @property
    def durations_min(self) -> list[float]:
        """The durations of its rows, in minutes, from the shortest."""
        return sorted({duration for own in self._durations.values() for duration in own})

    def bracket(self, duration_min: float, return_period_yr: float) -> list[tuple[float, float]]:
        """Find the row for one duration, or the two rows around it.

        Args:
            duration_min: Storm duration, in minutes, within the table's durations.
            return_period_yr: Return period, in years: one of the table's.

        Returns:
            Each row's duration, in minutes, and depth, in inches.

        Raises:
            HydrologyError: The table lacks the return period, or does not reach the duration.
        """
        curve = self._curves.get(return_period_yr)
        if curve is None:
            listed = tuple(sorted(self._curves))
            raise MissingInputError(Message("needs_rainfall_period", periods=listed))
        if not curve[0][0] <= duration_min <= curve[-1][0]:
            side, end = ("starts", 0) if duration_min < curve[0][0] else ("ends", -1)
            raise MissingInputError(
                Message("needs_rainfall_duration", side=side, end_min=curve[end][0])
            )
        index = bisect_left(self._durations[return_period_yr], duration_min)
        return curve[index - (curve[index][0] != duration_min) : index + 1]

    @elementwise
    def depth_in(self, duration_min: float, return_period_yr: float) -> float:
        """Look up or interpolate the rainfall depth of a storm.

        Args:
            duration_min: Storm duration, in minutes, within the table's durations.
            return_period_yr: Return period, in years: one of the table's.

        Returns:
            The depth, in inches. An array if any argument is one.

        Raises:
            HydrologyError: The table lacks the return period, or does not reach the duration.
        """
        return self.depth_function(return_period_yr)(duration_min)

    @elementwise
    def intensity_in_hr(self, duration_min: float, return_period_yr: float) -> float:
        """Compute the mean rainfall intensity of a storm: its depth over its duration.

        Args:
            duration_min: Storm duration, in minutes, within the table's durations.
            return_period_yr: Return period, in years: one of the table's.

        Returns:
            The intensity, in inches an hour. An array if any argument is one.

        Raises:
            HydrologyError: The table lacks the return period, or does not reach the duration.
        """
        return self.depth_in(duration_min, return_period_yr) * 60 / duration_min

    def depth_function(
        self, return_period_yr: float, linear: bool = False
    ) -> Callable[[float], float]:
        """Make `depth_in` for one return period, for a caller that reads many durations.

        Args:
            return_period_yr: Return period, in years: one of the table's.
            linear: Interpolate the depths themselves, and not their logarithms.

        Returns:
            A function from a duration, in minutes, to its depth, in inches.

        Raises:
            HydrologyError: From that function, if the table lacks the return period or does not
                reach the duration.
        """
        curve = self._curves.get(return_period_yr, [])
        durations = self._durations.get(return_period_yr, [])
        first, last = (durations[0], durations[-1]) if durations else (math.inf, 0.0)

        def depth_in(duration_min: float) -> float:
            if not first <= duration_min <= last:
                self.bracket(duration_min, return_period_yr)  # which says what is lacking
            longer, deeper = curve[index := bisect_left(durations, duration_min)]
            if longer == duration_min:
                return deeper
            shorter, shallower = curve[index - 1]
            if linear:
                rise = (deeper - shallower) * (duration_min - shorter)
                return shallower + rise / (longer - shorter)
            share = math.log(duration_min / shorter) / math.log(longer / shorter)
            return shallower * (deeper / shallower) ** share

        return depth_in


@elementwise
def areal_reduction_factor(area_mi2: float, duration_min: float) -> float:
    """Compute the ratio of the mean rainfall over an area to the rainfall at a point.

    Source: the curves of TP-40, as fitted by Leclerc and Schaake (1972). They cover areas up to 400
    mi².

    Args:
        area_mi2: Drainage area, in mi², above 0.
        duration_min: Storm duration, in minutes, above 0.

    Returns:
        The factor, from 0 to 1. An array if any argument is one.

    Raises:
        HydrologyError: An argument is outside the values given above, or is not finite.

    Examples:
        >>> round(areal_reduction_factor(100, 1440), 3)
        0.945
    """
    require_positive(area_mi2=area_mi2, duration_min=duration_min)
    return 1 - math.exp(-1.1 * (duration_min / 60) ** 0.25) * (1 - math.exp(-0.01 * area_mi2))
