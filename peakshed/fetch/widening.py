"""Widening a window of a remote DEM until it contains each basin, at the least download.

A local DEM is read widely to settle any doubt. Here each cell costs, so a basin that is whole, and
the same in two windows, is trusted sooner.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Literal

import numpy as np

from gis.flow.terrain import Terrain, follow
from gis.io.mosaic import Window, joined
from gis.outlets.edge_effects import clearance, on_cut_edge
from peakshed.delineation.corridor import road_crossings
from peakshed.delineation.snap import locate_outlets
from peakshed.delineation.tiling.windows import DOUBT_CELLS, Finding, Windows, padded
from peakshed.model.cache import Cache
from peakshed.model.outlet import Outlet
from peakshed.progress import Progress, stage
from peakshed.readers.map_inputs import MapInputs

Doubt = Literal["cut", "unsettled", "rival"]

_CHEAP_CELLS, _CHEAP_BOXES = 1536**2, 4  # 16 of 3DEP's blocks, or so many times the basin's box
_LEAST_GAP, _TOUCHING = 32, 3
_SAME_AREA = 0.01
_POOL_CELLS, _POOL_REACH, _MOST_SAMPLES = 25, 30, 1_000_000
_SEA_LEVEL_M = 1.0


class Widening(Windows):
    """Windows of a DEM that is downloaded as it is read.

    Attributes:
        settled: The last window of each group of outlets, and any that is wanted as it is.
        doubts: The outlets' points at which a doubt is left.
        boxes: The cells of each basin, and of each outlet that has none.
        areas_m2: Each one's drainage area, or 0.
    """

    def __init__(self, inputs: MapInputs, most_cells: int = 0) -> None:
        super().__init__(inputs, Cache(), is_tiled=True)
        self.room = min(self.room, most_cells or self.room)
        self.settled: list[Window] = []
        self.doubts: dict[Any, Doubt] = {}
        self.boxes: list[Window] = []
        self.areas_m2: list[float] = []

    def contain(self, outlets: Sequence[Outlet], progress: Progress) -> None:
        """Find the window of each group of outlets, each drawn basin and each stretch of road."""
        grid, squares = self.inputs.dem.grid, defaultdict[object, list[Outlet]](list)
        for outlet in outlets:
            box = self.box_of(outlet)
            if outlet.own_polygon is None:
                squares[self.square(*box[:2])].append(outlet)
            else:
                cells = outlet.own_polygon.area / abs(grid.transform.determinant)
                self.settled.append(self.around([box]))
                self.boxes.append(box)
                self.areas_m2.append(cells * grid.cell_area_m2)
        share = 0.5 if self.inputs.roads else 1.0
        for index, group in enumerate(squares.values()):
            progress(share * index / len(squares), "")
            self.settle(self.around(map(self.box_of, group)), partial(_as_given, group))
        road_crossings(self, outlets, stage(progress, share, 1.0))

    def settle(
        self, window: Window, outlets_on: Callable[[Terrain], Sequence[Outlet]]
    ) -> dict[str, Finding]:
        before: dict[str, Finding] = {}
        while True:
            terrain = self.terrain(window)
            outlets = outlets_on(terrain)
            found = self.judge(locate_outlets(self.inputs, terrain, outlets))
            doubts = {n: self._doubt(terrain, f, before.get(n)) for n, f in found.items()}
            del terrain  # so that the next one has its memory
            wider = window
            for name in sorted(found, key=lambda name: found[name].box.size):
                wider = self._grown(wider, window, found[name], doubts[name])
            if wider == window:
                break
            before, window = found, wider
        self.settled.append(window)
        self.doubts |= {o.point: doubt for o in outlets if (doubt := doubts.get(o.id))}
        for finding in found.values():
            _, _, cells, box = finding.outcome or (0, 0, 0, finding.box)
            self.boxes.append(box)
            self.areas_m2.append(int(cells) * self.inputs.dem.grid.cell_area_m2)
        return found

    def _doubt(self, terrain: Terrain, now: Finding, before: Finding | None) -> Doubt | None:
        """Give the doubt that the engineer is to hear of, if this window is the last."""
        if now.doubt == "cut":
            return "cut"
        if not now.outcome:
            return None
        was_whole = before and before.outcome and before.doubt != "cut"
        change = now.outcome[2] / before.outcome[2] - 1 if before and was_whole else 0
        has_moved = now.doubt == "unsettled" and abs(change) > _SAME_AREA
        if has_moved or _is_below_cut_pool(terrain, self.read[-1], now):
            return "unsettled"
        if now.doubt == "rival" and clearance(now.box, self.read[-1], self.whole) < _TOUCHING:
            return "rival"
        return None

    def _grown(self, wider: Window, window: Window, found: Finding, doubt: Doubt | None) -> Window:
        """Add what one basin needs to `wider`, which is to follow `window`."""
        box, gap = found.box, clearance(found.box, window, self.whole)
        if np.isinf(gap) or (not (found.doubt or doubt) and gap >= _LEAST_GAP):
            return wider
        most = max(_CHEAP_CELLS, _CHEAP_BOXES * box.size * (found.doubt != "rival"))
        most = {"cut": self.room, "unsettled": max(most, DOUBT_CELLS)}.get(str(doubt), most)
        margin = max(box.shape) // 2 if gap < _LEAST_GAP else 2 * int(gap)
        for tried in (margin, margin // 2, margin // 8):
            wanted = self.around([padded(box, tried)])
            if wanted.size <= most and joined(wider, wanted).size <= self.room:
                return joined(wider, wanted)
        return wider


def _as_given(outlets: Sequence[Outlet], _: Terrain) -> Sequence[Outlet]:
    return outlets


def _is_below_cut_pool(terrain: Terrain, window: Window, found: Finding) -> bool:
    """Whether level water beside a basin, and no lower than its outlet, runs off the window.

    A reservoir, a wide river or the pond behind an embankment then drains backwards out of the
    window, and the basin can look small and whole in one window after another.
    """
    ringed, width = padded(window, 1), terrain.counts.shape[1]
    near = padded(found.outcome[3], _POOL_REACH).within(window)
    step = 1 + int((near.size / _MOST_SAMPLES) ** 0.5)
    rows, columns = np.mgrid[tuple(slice(s.start, s.stop, step) for s in near.slices(ringed))]
    cells = (rows * width + columns).ravel()
    cells = cells[~np.isnan(terrain.dem.surface_m.ravel()[cells])]
    outlet = (found.outcome[0] - window.top) * width + found.outcome[1] - window.left
    lowest = terrain.filled_m(np.array([outlet]))[0]
    levels, first, counts = np.unique(terrain.filled_m(cells), True, return_counts=True)
    above = (levels > lowest) | (levels == lowest) & (abs(lowest) > _SEA_LEVEL_M)
    for at in np.flatnonzero(above & (counts >= _POOL_CELLS)):
        end = follow(terrain.directions.ravel(), terrain.offsets, cells[first[at]], -1)[-1:]
        is_level = terrain.dem.surface_m.ravel()[end[0]] == levels[at]
        if is_level and on_cut_edge(terrain.dem.grid, end)[0]:
            return True
    return False
