"""The NRCS unit hydrographs, curvilinear and triangular (NEH 630, chapter 16)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from hydrology_core import published
from hydrology_core.errors import (
    HydrologyError,
    require_between,
    require_not_negative,
    require_positive,
)
from hydrology_core.model.hydrograph import Floats, Hydrograph, convolved
from hydrology_core.rainfall.storms import storm_rain_in
from hydrology_core.runoff.curve_number import abstraction_in, cumulative_runoff_in
from hydrology_core.units import FT_PER_MI

LAG_OVER_TC = 0.6
TIME_STEP_RANGE_MIN = (0.1, 360.0)
STANDARD_FACTOR = 484.0
FACTOR_RANGE = (100.0, 600.0)
CFS_HR_PER_MI2_IN = FT_PER_MI**2 / 12 / 3600


def default_step_min(tc_min: float) -> float:
    """Choose a time step: 0.133 Tc, but from 0.1 to 6 minutes."""
    return max(min(0.133 * tc_min, 6.0), TIME_STEP_RANGE_MIN[0])


def gamma_shape(peak_rate_factor: float) -> float:
    """The m of q/qp = (t/Tp)^m e^(m (1 − t/Tp)) that holds an inch at this peak rate factor.

    >>> round(gamma_shape(349), 1)  # NEH 630, table 16-5
    2.0
    """
    low, high = 0.1, 10.0
    while high - low > 1e-9:
        m = (low + high) / 2
        factor = CFS_HR_PER_MI2_IN * math.exp((m + 1) * math.log(m) - m - math.lgamma(m + 1))
        low, high = (m, high) if factor < peak_rate_factor else (low, m)
    return low


@lru_cache(maxsize=256)
def _shape(peak_rate_factor: float, triangular: bool) -> tuple[Floats, Floats]:
    """The dimensionless unit hydrograph, as t/Tp and q/qp."""
    if triangular:
        base = 2 * CFS_HR_PER_MI2_IN / peak_rate_factor
        return np.array([0.0, 1.0, base]), np.array([0.0, 1.0, 0.0])
    if peak_rate_factor == STANDARD_FACTOR:
        table = published.load("tables/unit_hydrograph")
        return np.array(table["time_ratio"]), np.array(table["flow_ratio"])
    times = np.arange(4000) / 100
    flows = (times * np.exp(1 - times)) ** gamma_shape(peak_rate_factor)
    end = int(np.flatnonzero(flows > 0.001)[-1]) + 1
    return times[: end + 1], np.append(flows[:end], 0.0)


@dataclass(frozen=True)
class Catchment:
    """An area that turns rain into a hydrograph. Lag is 0.6 Tc, and Ia defaults to 0.2 S."""

    area_mi2: float
    curve_number: float
    tc_min: float
    initial_abstraction_in: float | None = None
    peak_rate_factor: float = STANDARD_FACTOR
    triangular: bool = False
    _units: dict[float, Floats] = field(default_factory=dict, repr=False, compare=False)

    def __post_init__(self) -> None:
        require_positive(area_mi2=self.area_mi2, tc_min=self.tc_min)
        require_between(*FACTOR_RANGE, peak_rate_factor=self.peak_rate_factor)

    @property
    def abstraction_in(self) -> float:
        return abstraction_in(self.curve_number, self.initial_abstraction_in)

    def unit_ordinates_cfs(self, step_min: float) -> Floats:
        """The response to one inch of excess in one step, scaled to hold exactly that inch."""
        if step_min not in self._units:
            require_between(*TIME_STEP_RANGE_MIN, time_step_min=step_min)
            times, flows = _shape(self.peak_rate_factor, self.triangular)
            ratio = step_min / (step_min / 2 + LAG_OVER_TC * self.tc_min)
            ordinates = np.interp(np.arange(math.ceil(times[-1] / ratio) + 1) * ratio, times, flows)
            scale = self.area_mi2 * CFS_HR_PER_MI2_IN * 60 / (ordinates.sum() * step_min)
            self._units[step_min] = ordinates * scale
        return self._units[step_min]

    def hydrograph(self, rain_in: Floats, step_min: float) -> Hydrograph:
        """Compute the runoff from `rain_in`, the cumulative rainfall at each time step."""
        runoff = cumulative_runoff_in(rain_in, self.curve_number, self.initial_abstraction_in)
        excess = np.maximum(runoff[1:] - runoff[:-1], 0.0)  # rounding can leave it a hair below
        return Hydrograph(step_min, convolved(excess, self.unit_ordinates_cfs(step_min)))


def runoff_hydrograph(
    area_mi2: float,
    curve_number: float,
    tc_min: float,
    rain_in: Sequence[float] | Floats,
    time_step_min: float,
    *,
    initial_abstraction_in: float | None = None,
    peak_rate_factor: float = STANDARD_FACTOR,
    triangular: bool = False,
) -> Hydrograph:
    """Compute the runoff hydrograph of any storm, by an NRCS unit hydrograph.

    The curve number method gives the excess rain of each step, which is convolved with the unit
    hydrograph. The lag is 0.6 Tc. It takes one series and gives another, so each other number is a
    single value, not an array.

    Source: NEH 630, chapter 16. At a peak rate factor of 484 the curve is that of table 16-1, and
    otherwise that of the gamma equation.

    Args:
        area_mi2: Drainage area, in mi², above 0.
        curve_number: Curve number, from 1 to 100.
        tc_min: Time of concentration, in minutes, above 0.
        rain_in: The series of cumulative rainfall at each time step, in inches, from 0, as
            `storm_rain_in` and `balanced_rain_in` give it.
        time_step_min: Time step of `rain_in`, in minutes, from 0.1 to 360.
        initial_abstraction_in: Initial abstraction Ia, in inches, at least 0. The default is 0.2 S.
        peak_rate_factor: From 100 for flat, swampy land to 600 for steep land.
        triangular: Use the triangular unit hydrograph in place of the curvilinear one.

    Returns:
        The hydrograph, at the same time step.

    Raises:
        HydrologyError: The rainfall does not start at 0, or it falls, or a number is outside the
            values given above.
    """
    rain = np.asarray(rain_in, dtype=np.float64)
    if rain.size < 2 or rain[0] != 0 or not (np.diff(rain) >= 0).all() or np.isinf(rain[-1]):
        raise HydrologyError("rain_in is cumulative: it must start at 0 and never fall")
    catchment = Catchment(
        area_mi2, curve_number, tc_min, initial_abstraction_in, peak_rate_factor, triangular
    )
    return catchment.hydrograph(rain, time_step_min)


def nrcs_hydrograph(
    area_mi2: float,
    curve_number: float,
    tc_min: float,
    rain_24h_in: float,
    *,
    storm: str = "type-ii",
    time_step_min: float | None = None,
    initial_abstraction_in: float | None = None,
) -> Hydrograph:
    """Compute the runoff hydrograph of a 24-hour design storm, by the NRCS unit hydrograph.

    This is `runoff_hydrograph` with the standard peak rate factor of 484. The rain falls evenly
    over the basin, with no areal reduction. It gives a series, so each number is a single value,
    not an array.

    Source: NEH 630, chapter 16.

    Args:
        area_mi2: Drainage area, in mi², above 0.
        curve_number: Curve number, from 1 to 100.
        tc_min: Time of concentration, in minutes, above 0.
        rain_24h_in: 24-hour rainfall, in inches, at least 0.
        storm: The rainfall distribution, as `storm_rain_in` names it.
        time_step_min: Time step, in minutes, from 0.1 to 360. The peak depends on it. The default
            is the smaller of 0.133 Tc and 6 minutes.
        initial_abstraction_in: Initial abstraction Ia, in inches, at least 0. The default is 0.2 S.

    Returns:
        The hydrograph.

    Raises:
        HydrologyError: The storm is unknown, or a number is outside the values given above.

    Examples:
        >>> flows = nrcs_hydrograph(0.39, 75, 1.53 * 60, 6.0)  # the basin of TR-55 example 4-1
        >>> round(flows.volume_ac_ft * 12 / (0.39 * 640), 2)  # inches of runoff
        3.28
    """
    catchment = Catchment(area_mi2, curve_number, tc_min, initial_abstraction_in)
    require_not_negative(rain_24h_in=rain_24h_in)
    step = default_step_min(tc_min) if time_step_min is None else time_step_min
    require_between(*TIME_STEP_RANGE_MIN, time_step_min=step)
    return catchment.hydrograph(storm_rain_in(storm, rain_24h_in, step), step)
