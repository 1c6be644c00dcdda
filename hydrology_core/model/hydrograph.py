"""A hydrograph, and the arithmetic on it."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hydrology_core.errors import HydrologyError, require_not_negative, require_positive
from hydrology_core.units import FT2_PER_AC

AC_FT_PER_CFS_MIN = 60 / FT2_PER_AC
_TAIL = 1e-7  # of the peak
_THINNING = 0.003  # of the flow, and a third of that of the mean flow
_LONG_PRODUCT = 200_000
Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False, slots=True)
class Hydrograph:
    """A series of flows at even time steps from the start of the storm.

    Two hydrographs with the same time step can be added with `+`.

    Args:
        time_step_min: Time between flows, in minutes.
        flow_cfs: The series of flows, in cfs, as a numpy array. The first is at time 0.

    Examples:
        >>> flows = Hydrograph(30, np.array([0.0, 121.0, 0.0]))
        >>> flows.peak_cfs, flows.peak_time_min, round(flows.volume_ac_ft, 6)
        (121.0, 30.0, 5.0)
    """

    time_step_min: float
    flow_cfs: Floats

    @property
    def time_min(self) -> Floats:
        """The time of each flow, in minutes from the start of the storm."""
        return np.arange(self.flow_cfs.size, dtype=np.float64) * self.time_step_min

    @property
    def peak_cfs(self) -> float:
        """The highest flow, in cfs."""
        return float(self.flow_cfs.item(self.flow_cfs.argmax()))

    @property
    def peak_time_min(self) -> float:
        """The time at which the peak is first reached, in minutes."""
        return float(int(self.flow_cfs.argmax()) * self.time_step_min)

    @property
    def volume_ac_ft(self) -> float:
        """The volume of water, in acre-feet: the sum of the flows times the time step."""
        return float(self.flow_cfs.sum()) * self.time_step_min * AC_FT_PER_CFS_MIN

    def __add__(self, other: "Hydrograph") -> "Hydrograph":
        if not math.isclose(self.time_step_min, other.time_step_min):
            raise HydrologyError("hydrographs must have the same time step to be added")
        shorter, longer = self.flow_cfs, other.flow_cfs
        if shorter.size > longer.size:
            shorter, longer = longer, shorter
        total = longer.copy()
        total[: shorter.size] += shorter
        return Hydrograph(self.time_step_min, total)

    def thinned(self) -> tuple[Floats, Floats]:
        """Select fewer points that still draw the hydrograph, its peak included.

        Straight lines between them hold the volume within 0.4 %.

        Returns:
            Their times, in minutes, and their flows, in cfs.
        """
        flows = self.flow_cfs
        steps = np.arange(flows.size)
        allowed = _THINNING * (flows + flows.mean() / 3) + 1e-300
        keep = np.zeros(flows.size, dtype=bool)
        keep[[0, int(flows.argmax()), -1]] = True
        while True:
            kept = np.flatnonzero(keep)
            errors = np.abs(np.interp(steps, kept, flows[kept]) - flows) / allowed
            worst = np.maximum.reduceat(errors, kept)[keep.cumsum() - 1]
            if not (more := (errors == worst) & (errors > 1)).any():
                return self.time_min[kept], flows[kept]
            keep |= more


def checked(inflow: Hydrograph) -> Hydrograph:
    """Validate a caller's hydrograph for routing, and convert its flows to an array."""
    flows = np.asarray(inflow.flow_cfs, dtype=np.float64)
    require_positive(time_step_min=inflow.time_step_min, number_of_flows=flows.size)
    require_not_negative(flow_cfs=float(flows.min()), peak_cfs=float(flows.max()))
    if flows[0]:
        raise HydrologyError("an inflow must start at 0: take out any base flow, or put a 0 first")
    return Hydrograph(inflow.time_step_min, flows)


def convolved(flows: Floats, response: Floats) -> Floats:
    """Convolve two series, skipping the zeros that long ones start with: most of the work."""
    if flows.size * response.size < _LONG_PRODUCT:
        return np.convolve(flows, response)
    dry, delay = int((flows != 0).argmax()), int((response != 0).argmax())
    return np.concatenate([np.zeros(dry + delay), np.convolve(flows[dry:], response[delay:])])


def trimmed(time_step_min: float, flows: Floats) -> Hydrograph:
    """Make a hydrograph of routed flows, ending it on a zero once its tail is negligible."""
    significant = flows > _TAIL * flows.item(flows.argmax())
    last = significant.tobytes().rfind(1) + 1 or 1
    kept = np.zeros(last + 1)
    kept[:last] = flows[:last]
    return Hydrograph(time_step_min, kept)


def at_step(flows: Hydrograph, step_min: float) -> Hydrograph:
    """Interpolate a hydrograph at another time step."""
    if flows.time_step_min == step_min:
        return flows
    known = flows.time_min
    times = np.arange(math.ceil(known[-1] / step_min) + 1) * step_min
    return Hydrograph(step_min, np.interp(times, known, flows.flow_cfs, right=0.0))
