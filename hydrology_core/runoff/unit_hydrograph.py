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
from hydrology_core.model.hydrograph import Floats
from hydrology_core.model.hydrograph import Hydrograph as Hydrograph
from hydrology_core.rainfall.storms import storm_rain_in
from hydrology_core.runoff.curve_number import cumulative_runoff_in, standard_abstraction_in
from hydrology_core.units import FT_PER_MI

LAG_OVER_TC = 0.6
TIME_STEP_RANGE_MIN = (0.1, 360.0)
STANDARD_FACTOR = 484.0
FACTOR_RANGE = (100.0, 600.0)
CFS_HR_PER_MI2_IN = FT_PER_MI**2 / 12 / 3600


def default_step_min(tc_min: float) -> float:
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
    """t/Tp and q/qp."""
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
        given = self.initial_abstraction_in
        return standard_abstraction_in(self.curve_number) if given is None else given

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
        """`rain_in` is the rain that has fallen by each step."""
        runoff = cumulative_runoff_in(rain_in, self.curve_number, self.initial_abstraction_in)
        excess = np.maximum(runoff[1:] - runoff[:-1], 0.0)  # rounding can leave it a hair below
        return Hydrograph(step_min, np.convolve(excess, self.unit_ordinates_cfs(step_min)))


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
    """Curve number excess convolved with an NRCS unit hydrograph, in any storm.

    `rain_in` is the rain that has fallen by each time step, from 0. The peak rate factor is from
    100 to 600. At 484 the curve is that of table 16-1, and otherwise the gamma equation's.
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
    """`runoff_hydrograph` in a 24-hour storm, with the standard peak rate factor of 484.

    The peak depends on the time step, which defaults to the smaller of 0.133 Tc and 6 minutes.
    The rain falls evenly over the basin, with no areal reduction.
    """
    catchment = Catchment(area_mi2, curve_number, tc_min, initial_abstraction_in)
    require_not_negative(rain_24h_in=rain_24h_in)
    step = default_step_min(tc_min) if time_step_min is None else time_step_min
    require_between(*TIME_STEP_RANGE_MIN, time_step_min=step)
    return catchment.hydrograph(storm_rain_in(storm, rain_24h_in, step), step)
