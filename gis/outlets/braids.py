"""Where burnt streams divide and join again. All the water from above takes one of the arms."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gis.flow.terrain import Terrain, follow
from gis.grid.d8 import Cells
from gis.outlets.diversions import confluence

_LEAST_ARM_CELLS = 5


class SideArm(NamedTuple):
    """The `cells` of the arm that gets less water, and the drainage area of the other."""

    cells: Cells
    other_m2: float


def find_side_arms(terrain: Terrain) -> Iterator[SideArm]:
    """Find each burnt line whose head touches another, which it also joins farther down."""
    if (steps := terrain.dem.stream_steps) is None or not steps.size:
        return
    flow, (cells, below) = terrain.flow, steps[steps[:, 0].argsort()].T
    heads = np.flatnonzero(~np.isin(cells, below))
    around = cells[heads, None] + terrain.offsets
    rows, codes = np.nonzero(np.isin(around, cells))
    heads, beside = heads[rows], np.searchsorted(cells, around[rows, codes])
    apart = (below[heads] != cells[beside]) & (below[heads] != below[beside])
    for pair in zip(cells[heads[apart]].tolist(), cells[beside[apart]].tolist(), strict=True):
        if (junction := confluence(flow, *pair)) < 0 or junction in pair:
            continue
        arms = [follow(flow.directions, flow.offsets, cell, junction)[:-1] for cell in pair]
        side, main = sorted(arms, key=lambda arm: int(flow.counts[arm[-1]]))
        if side.size >= _LEAST_ARM_CELLS:
            yield SideArm(side, float(terrain.drained_m2(main[-1])))
