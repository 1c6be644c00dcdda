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
Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False, slots=True)
class Hydrograph:
    """Flows at even steps from the start of the storm."""

    time_step_min: float
    flow_cfs: Floats

    @property
    def time_min(self) -> Floats:
        return np.arange(self.flow_cfs.size, dtype=np.float64) * self.time_step_min

    @property
    def peak_cfs(self) -> float:
        return float(self.flow_cfs[self.flow_cfs.argmax()])

    @property
    def peak_time_min(self) -> float:
        return float(int(self.flow_cfs.argmax()) * self.time_step_min)

    @property
    def volume_ac_ft(self) -> float:
        return float(self.flow_cfs.sum()) * self.time_step_min * AC_FT_PER_CFS_MIN

    def __add__(self, other: "Hydrograph") -> "Hydrograph":
        if not math.isclose(self.time_step_min, other.time_step_min):
            raise HydrologyError("hydrographs must have the same time step to be added")
        shorter, longer = sorted((self.flow_cfs, other.flow_cfs), key=len)
        total = longer.copy()
        total[: shorter.size] += shorter
        return Hydrograph(self.time_step_min, total)

    def thinned(self) -> tuple[Floats, Floats]:
        """Times and flows of the fewer points that draw it, peak included.

        Straight lines between them hold the volume within 0.4 %.
        """
        flows = self.flow_cfs
        places = np.arange(flows.size)
        allowed = _THINNING * (flows + flows.mean() / 3) + 1e-300
        keep = np.zeros(flows.size, dtype=bool)
        keep[[0, int(flows.argmax()), -1]] = True
        while True:
            kept = np.flatnonzero(keep)
            misses = np.abs(np.interp(places, kept, flows[kept]) - flows) / allowed
            worst = np.maximum.reduceat(misses, kept)[keep.cumsum() - 1]
            if not (more := (misses == worst) & (misses > 1)).any():
                return self.time_min[kept], flows[kept]
            keep |= more


def checked(inflow: Hydrograph) -> Hydrograph:
    """A caller's own hydrograph, which may hold a list or an impossible flow."""
    flows = np.asarray(inflow.flow_cfs, dtype=np.float64)
    require_positive(time_step_min=inflow.time_step_min, number_of_flows=flows.size)
    require_not_negative(flow_cfs=float(flows.min()), peak_cfs=float(flows.max()))
    if flows[0]:
        raise HydrologyError("an inflow must start at 0: take out any base flow, or put a 0 first")
    return Hydrograph(inflow.time_step_min, flows)


def trimmed(time_step_min: float, flows: Floats) -> Hydrograph:
    """Routing draws out a tail without end. This ends it, on a zero, where it no longer counts."""
    counts = flows[::-1] > _TAIL * flows[flows.argmax()]
    last = flows.size - int(counts.argmax()) if counts.any() else 1
    return Hydrograph(time_step_min, np.concatenate([flows[:last], [0.0]]))


def at_step(flows: Hydrograph, step_min: float) -> Hydrograph:
    """The same hydrograph read off at another time step."""
    if flows.time_step_min == step_min:
        return flows
    known = flows.time_min
    times = np.arange(math.ceil(known[-1] / step_min) + 1) * step_min
    return Hydrograph(step_min, np.interp(times, known, flows.flow_cfs, right=0.0))
