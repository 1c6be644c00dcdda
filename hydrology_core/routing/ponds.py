"""Ponds: storage-indication routing, and a pond's table from its shape, orifices and weirs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, repeat

import numpy as np

from hydrology_core.errors import HydrologyError
from hydrology_core.messages import Message
from hydrology_core.model.hydrograph import AC_FT_PER_CFS_MIN, Floats, Hydrograph, checked
from hydrology_core.units import MIN_PER_DAY

_MOST_SUBSTEPS = 16
_ADDED_STORAGE = 0.002  # of the storage in use
_DRAINED = 0.01  # of the inflow's volume
_LONGEST_DRAIN_MIN = 60 * MIN_PER_DAY
ORIFICE_C = 0.6
WEIR_C = 3.0
_GRAVITY_FT_S2 = 32.174
_ROWS = 30  # over the whole depth, and again over each opening


class OvertoppingError(HydrologyError):
    """The water rises above the top of a pond's table."""


def require_rising(name: str, stages: Sequence[float], values: Sequence[float], flat: bool) -> None:
    """Raise HydrologyError unless the values rise with stage, or stay level if `flat`."""
    for stage, low, high in zip(stages[1:], values, values[1:], strict=False):
        if not (high >= low if flat else high > low):
            raise HydrologyError(
                f"{name} must {'not fall' if flat else 'rise'} down the table, but goes from "
                f"{low:g} to {high:g} at stage {stage:g}"
            )


@dataclass(frozen=True)
class Pond:
    """A pond's stage-storage-outflow table, interpolated linearly between its rows.

    Each column is a series, from the lowest stage up. A storm starts with the pond full to the
    highest stage that has no outflow.

    Args:
        stage_ft: Water surface elevations or depths, in feet: two or more, rising.
        storage_ac_ft: Storage at each stage, in acre-feet, rising.
        outflow_cfs: Outflow at each stage, in cfs. It starts at 0, never falls, and ends above 0.
        notes: Remarks on how the table was made. They do not affect the routing.

    Raises:
        HydrologyError: The columns differ in length, or are not as described above.
    """

    stage_ft: Sequence[float]
    storage_ac_ft: Sequence[float]
    outflow_cfs: Sequence[float]
    notes: tuple[Message, ...] = ()

    def __post_init__(self) -> None:
        stages, storage, outflow = self.stage_ft, self.storage_ac_ft, self.outflow_cfs
        if not len(stages) == len(storage) == len(outflow) > 1:
            raise HydrologyError("a pond needs a storage and an outflow at two or more stages")
        if not np.isfinite([stages, storage, outflow]).all():
            raise HydrologyError("a pond's stages, storages and outflows must all be numbers")
        require_rising("stage", stages, stages, flat=False)
        require_rising("storage", stages, storage, flat=False)
        require_rising("outflow", stages, outflow, flat=True)
        if outflow[0] != 0 or outflow[-1] == 0:
            raise HydrologyError("outflow must be 0 at the lowest stage, and above 0 at the top")

    @property
    def first_row(self) -> int:
        """The index of the row at which a storm starts: the highest with no outflow."""
        return int(np.count_nonzero(np.asarray(self.outflow_cfs) == 0)) - 1


@dataclass(frozen=True)
class PondRouting:
    """The result of routing a hydrograph through a pond.

    Attributes:
        outflow: The outflow, at the inflow's time step or a whole fraction of it. It has less water
            than the inflow if the pond takes months to drain.
        peak_stage_ft: The highest stage, in feet.
        peak_storage_ac_ft: The storage at that stage, in acre-feet.
    """

    outflow: Hydrograph
    peak_stage_ft: float
    peak_storage_ac_ft: float


def route_pond(inflow: Hydrograph, pond: Pond) -> PondRouting:
    """Route a hydrograph through a pond, until the pond has drained.

    It takes one series and gives another. A time step is unstable where it is over twice the rise
    in storage for a rise in outflow, so it is subdivided. That ratio can near zero at a pond's
    floor. Any instability that remains is met with added storage, which delays the flow by under
    half of the shortened step.

    Source: the storage-indication (modified Puls) method. It assumes a level pool, and an outflow
    that depends on the stage alone.

    Args:
        inflow: The inflow hydrograph, starting at 0 cfs.
        pond: The pond's table.

    Returns:
        The `outflow` hydrograph, the `peak_stage_ft` and the `peak_storage_ac_ft`, as attributes.
        The outflow's time step is the inflow's, or a whole fraction of it.

    Raises:
        HydrologyError: The water rises above the top of the table, or the inflow does not start at
            0 or has an impossible flow.
    """
    inflow = checked(inflow)
    stage, storage, outflow = (
        np.asarray(column[pond.first_row :], dtype=np.float64)
        for column in (pond.stage_ft, pond.storage_ac_ft, pond.outflow_cfs)
    )
    live = (storage - storage[0]) / AC_FT_PER_CFS_MIN

    def stable(parts: int) -> Floats:
        least = np.diff(outflow) * inflow.time_step_min / parts / 2
        return np.append(0.0, np.maximum(np.diff(live), least).cumsum())

    rows, parts = np.arange(stage.size), 1
    flows, top = _route(inflow, stable(1), outflow, 1)
    allowed = (1 + _ADDED_STORAGE) * np.interp(top, rows, live)
    while parts < _MOST_SUBSTEPS and np.interp(top, rows, stable(parts)) > allowed:
        parts *= 2
    if parts > 1:
        flows, top = _route(inflow, stable(parts), outflow, parts)
    if flows is None:
        raise OvertoppingError(
            Message(
                "overtops", stage_ft=stage[-1], storage_ac_ft=storage[-1], outflow_cfs=outflow[-1]
            )
        )
    peak_stage, peak_storage = (float(np.interp(top, rows, column)) for column in (stage, storage))
    return PondRouting(Hydrograph(inflow.time_step_min / parts, flows), peak_stage, peak_storage)


def _route(
    inflow: Hydrograph, live_cfs_min: Floats, outflow: Floats, parts: int
) -> tuple[Floats | None, float]:
    """Route in `parts` substeps. Give the outflows (None on overtopping) and the peak row."""
    step = inflow.time_step_min / parts
    given = np.append(inflow.flow_cfs, 0.0)
    fine = np.interp(np.arange((given.size - 1) * parts + 1) / parts, np.arange(given.size), given)
    indication = 2 * live_cfs_min / step + outflow
    knots, rates = indication.tolist(), outflow.tolist()
    slopes = (np.diff(outflow) / np.diff(indication)).tolist()
    start = int((fine > 0).argmax())
    sums = (fine + np.roll(fine, 1))[start:].tolist()
    drained, last = _DRAINED * 2 * float(fine.sum()), fine.size
    flows, row, level, out, highest = [0.0] * start, 0, 0.0, 0.0, 0.0
    longest = math.ceil(_LONGEST_DRAIN_MIN / step)
    for both in chain(sums, repeat(0.0, longest)):
        level += both - out - out
        if level > highest:
            highest = level
            if level > knots[-1]:
                return None, len(knots) - 1
        elif level < 0:
            level = 0.0
        while level > knots[row + 1]:
            row += 1
        while level < knots[row]:
            row -= 1
        out = rates[row] + slopes[row] * (level - knots[row])
        flows.append(out)
        if not both and level <= drained and len(flows) >= last:
            break
    # The last of the water would dribble out for weeks, so it leaves at the flow that was reached.
    steps, rest = divmod(max(level / 2 - out, 0.0), out) if out else (0, 0.0)
    tail = np.full(min(int(steps), longest), out)
    top = float(np.interp(highest, indication, np.arange(len(knots))))
    return np.concatenate([flows, tail, [rest, 0.0]]), top


@dataclass(frozen=True)
class Orifice:
    """A round opening in a wall, with its invert at `stage_ft`, and free outfall."""

    stage_ft: float
    diameter_ft: float
    coefficient: float = ORIFICE_C

    def flow_cfs(self, stage_ft: Floats) -> Floats:
        """Compute C A √(2 g h), with h from its centre.

        Part full, it passes the flow at its crown times (depth / D)^1.5.
        """
        size, depth = self.diameter_ft, np.maximum(stage_ft - self.stage_ft, 0.0)
        speed = np.sqrt(2 * _GRAVITY_FT_S2 * (np.maximum(depth, size) - size / 2))
        share = np.minimum(depth / size, 1.0) ** 1.5
        return self.coefficient * math.pi * size**2 / 4 * speed * share


@dataclass(frozen=True)
class Weir:
    """A level crest at `stage_ft`, with free outfall."""

    stage_ft: float
    length_ft: float
    coefficient: float = WEIR_C

    def flow_cfs(self, stage_ft: Floats) -> Floats:
        return self.coefficient * self.length_ft * np.maximum(stage_ft - self.stage_ft, 0.0) ** 1.5


def storage_of_areas(areas_ac: Mapping[float, float]) -> dict[float, float]:
    """Storage by stage, where the surface area is linear in stage between those given.

    >>> storage_of_areas({0: 1.0, 2: 3.0})[2.0]
    4.0
    """
    known, areas = np.array(list(areas_ac.items()), dtype=np.float64).T
    stages = _merged(known, [np.linspace(known[0], known[-1], _ROWS + 1)])
    surface = np.interp(stages, known, areas)
    storage = np.append(0.0, (np.diff(stages) * (surface[1:] + surface[:-1]) / 2).cumsum())
    return dict(zip(stages.tolist(), storage.round(12).tolist(), strict=True))


def rated_pond(
    storage_ac_ft: Mapping[float, float],
    rating_cfs: Mapping[float, float],
    openings: Sequence[Orifice | Weir],
    notes: tuple[Message, ...] = (),
) -> Pond:
    """Build a pond's table from its storage, and the sum of a rating and its openings' flows.

    The mappings are by rising stage. The table ends where the storage or the rating does, since
    nothing is extrapolated.
    """
    known, storage = np.array(list(storage_ac_ft.items()), dtype=np.float64).T
    floor, top = known[0], min(known[-1], max(rating_cfs, default=math.inf))
    # Flow grows fastest just over an opening, so the rows are closest there.
    spread = np.linspace(0, 1, _ROWS + 1) ** 2
    finer = [item.stage_ft + spread * (top - item.stage_ft) for item in openings]
    stages = _merged(np.array([*known, *rating_cfs, *(item.stage_ft for item in openings)]), finer)
    stages = stages[(stages >= floor) & (stages <= top)]
    if stages.size < 2:
        raise HydrologyError("the storage and the outflow must cover the same stages")
    outflow = sum((item.flow_cfs(stages) for item in openings), np.zeros(stages.size))
    if rating_cfs:
        outflow += np.interp(stages, list(rating_cfs), list(rating_cfs.values()))
    storage = np.interp(stages, known, storage)
    return Pond(tuple(stages.tolist()), tuple(storage.tolist()), tuple(outflow.tolist()), notes)


def _merged(needed: Floats, extra: Sequence[Floats]) -> Floats:
    """Merge the needed stages with those extra ones that are over 0.001 ft from any other."""
    stages = np.unique(needed)
    for more in extra:
        apart = np.abs(more[:, None] - stages).min(axis=1) > 1e-3
        stages = np.unique(np.concatenate([stages, more[apart]]))
    return stages
