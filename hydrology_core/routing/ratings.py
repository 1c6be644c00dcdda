"""A pond's table, built from its shape and its orifices and weirs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hydrology_core.errors import HydrologyError
from hydrology_core.messages import Message
from hydrology_core.model.hydrograph import Floats
from hydrology_core.routing.ponds import Pond

ORIFICE_C = 0.6
WEIR_C = 3.0
_GRAVITY_FT_S2 = 32.174
_ROWS = 30  # over the whole depth, and again over each opening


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
