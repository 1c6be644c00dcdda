"""The NRCS curvilinear unit hydrograph (NEH 630, chapter 16)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hydrology_core import published
from hydrology_core.errors import require_between, require_not_negative, require_positive
from hydrology_core.runoff import cumulative_runoff_in
from hydrology_core.storms import design_storm
from hydrology_core.units import FT_PER_MI

LAG_OVER_TC = 0.6
TIME_STEP_RANGE_MIN = (0.1, 360.0)
_FT3_PER_MI2_IN = FT_PER_MI**2 / 12


@dataclass(frozen=True, eq=False)
class Hydrograph:
    """Flows at even steps from the start of the storm."""

    time_step_min: float
    flow_cfs: NDArray[np.float64]

    @property
    def time_min(self) -> NDArray[np.float64]:
        return np.arange(self.flow_cfs.size, dtype=np.float64) * self.time_step_min

    @property
    def peak_cfs(self) -> float:
        return float(self.flow_cfs.max())

    @property
    def peak_time_min(self) -> float:
        return float(self.flow_cfs.argmax() * self.time_step_min)


def _unit_ordinates_cfs(area_mi2: float, tc_min: float, step_min: float) -> NDArray[np.float64]:
    """The response to one inch of excess in one step, scaled to hold exactly that inch."""
    shape = published.load("unit_hydrograph")
    time_to_peak = step_min / 2 + LAG_OVER_TC * tc_min
    steps = math.ceil(shape["time_ratio"][-1] * time_to_peak / step_min)
    ratios = np.arange(steps + 1) * step_min / time_to_peak
    ordinates = np.interp(ratios, shape["time_ratio"], shape["flow_ratio"])
    return ordinates * area_mi2 * _FT3_PER_MI2_IN / (ordinates.sum() * step_min * 60)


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
    """Curve number excess convolved with the standard unit hydrograph (peak rate factor 484).

    Lag is 0.6 Tc. The peak depends on the time step, which defaults to the smaller of 0.133 Tc
    and 6 minutes. The rain falls evenly over the basin, with no areal reduction.
    """
    require_positive(area_mi2=area_mi2, tc_min=tc_min)
    require_not_negative(rain_24h_in=rain_24h_in)
    if time_step_min is None:
        time_step_min = max(min(0.133 * tc_min, 6.0), TIME_STEP_RANGE_MIN[0])
    require_between(*TIME_STEP_RANGE_MIN, time_step_min=time_step_min)
    pattern = design_storm(storm)
    times = np.arange(math.ceil(pattern.time_min[-1] / time_step_min) + 1) * time_step_min
    rain = rain_24h_in * np.interp(times, pattern.time_min, pattern.depth_fraction)
    excess = np.diff(cumulative_runoff_in(rain, curve_number, initial_abstraction_in))
    flows = np.convolve(excess, _unit_ordinates_cfs(area_mi2, tc_min, time_step_min))
    return Hydrograph(time_step_min, np.asarray(flows, dtype=np.float64))
