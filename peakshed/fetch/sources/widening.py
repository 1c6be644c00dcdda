"""Widening a window of a remote DEM until it contains each basin, at the least download.

A local DEM is read widely to settle any doubt. Here each cell costs, so a basin that is whole, and
the same in two windows, is trusted sooner.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Literal

import numpy as np

from gis.flow.terrain import Terrain
from gis.io.mosaic import Window, joined
from gis.outlets.edge_effects import clearance
from peakshed.delineation.corridor import road_crossings
from peakshed.delineation.snap import locate_outlets
from peakshed.delineation.tiling.windows import DOUBT_CELLS, Finding, Windows
from peakshed.model.cache import Cache
from peakshed.model.outlet import Outlet
from peakshed.progress import Progress, stage
from peakshed.readers.map_inputs import MapInputs

Doubt = Literal["cut", "unsettled", "rival"]

_CHEAP_CELLS, _CHEAP_BOXES = 1536**2, 4  # 16 of 3DEP's blocks, or so many times the basin's box
_LEAST_GAP, _TOUCHING = 32, 3
_SAME_AREA = 0.01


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
            doubts = {n: self._doubt(f, before.get(n)) for n, f in found.items()}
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

    def _doubt(self, now: Finding, before: Finding | None) -> Doubt | None:
        """Give the doubt that the engineer is to hear of, if this window is the last."""
        if now.doubt == "cut":
            return "cut"
        if not now.outcome:
            return None
        was_whole = before and before.outcome and before.doubt != "cut"
        change = now.outcome[2] / before.outcome[2] - 1 if before and was_whole else 0
        has_moved = now.doubt == "unsettled" and abs(change) > _SAME_AREA
        if has_moved or now.is_below_pool:
            return "unsettled"
        if now.doubt == "rival" and clearance(now.box, self.read[-1], self.whole) < _TOUCHING:
            return "rival"
        return None

    def _grown(self, wider: Window, window: Window, found: Finding, doubt: Doubt | None) -> Window:
        """Add what one basin needs to `wider`, which is to follow `window`."""
        box, gap = found.box, clearance(found.box, window, self.whole)
        if np.isinf(gap) or (not found.doubt and gap >= _LEAST_GAP):
            return wider
        most = max(_CHEAP_CELLS, _CHEAP_BOXES * box.size * (found.doubt != "rival"))
        most = {"cut": self.room, "unsettled": max(most, DOUBT_CELLS)}.get(str(doubt), most)
        margin = max(box.shape) // 2 if gap < _LEAST_GAP else 2 * int(gap)
        for tried in (margin, margin // 2, margin // 8):
            wanted = self.around([box.padded(tried)])
            if wanted.size <= most and joined(wider, wanted).size <= self.room:
                return joined(wider, wanted)
        return wider


def _as_given(outlets: Sequence[Outlet], _: Terrain) -> Sequence[Outlet]:
    return outlets
