"""Widening a window of the DEM until the basins in it no longer hang on its edges."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import chain
from typing import Any, Literal

import numpy as np
import shapely

from gis.basins.delineate import delineate
from gis.basins.sinks import sinks_above
from gis.flow.terrain import Terrain
from gis.io.dem import DemSource
from gis.io.mosaic import Window
from gis.outlets.edge_effects import basin_boxes, clearance, freeboards_m, joined, pond_depth_m
from gis.outlets.snapping import Snap
from hydrology_core.units import M_PER_FT
from peakshed.delineation.snap import Placing, locate_outlets
from peakshed.delineation.terrain import room_cells, routing_of, terrain_of
from peakshed.model.outlet import Outlet
from peakshed.model.run import Run
from peakshed.progress import silent

_LATTICE = 128  # windows are rounded out to it, so that nearby outlets meet in the cache
_LEAST_MARGIN = 192
_SNAP_REACH_M = 200.0
_TOUCHING = 3
# A basin is trusted if water could pond outside the window this many times as deep as it does
# anywhere inside, and still not reach it. On real relief the last change was seen at 1.2 times.
_POND_FACTOR = 2.0
_LEAST_FREEBOARD_M = 1.0
# A basin that is whole is checked on windows up to this many cells, or this many times its box.
DOUBT_CELLS = 16_000_000
_DOUBT_BOXES = 6

Doubt = Literal["cut", "unsettled", "rival"]
_WARNINGS: dict[Doubt, str] = {
    "cut": (
        "Terrain: its basin is larger than the part of the DEM that fits in memory, so it cannot "
        "be made whole. Use a coarser DEM for this outlet, or a machine with more memory."
    ),
    "unsettled": (
        "Terrain: the basin was found in a window of the DEM, and low ground joins it to the "
        "window's edge, so the whole DEM could give another. Check it on a map, or clip the DEM "
        "widely and set windows to never."
    ),
    "rival": (
        "Outlet: a stream or sink beside it may drain more of the DEM than was read, so the area "
        "given for that, here or in total_area_ac, may be too small."
    ),
}
GROUP_SIDE = 2048


@dataclass(frozen=True)
class Finding:
    """One outlet in one window. `outcome` is what must stay the same as the window widens."""

    outcome: tuple[Any, ...]
    box: Window
    doubt: Doubt | None = None


class Widener:
    """`sharers` is how many processes draw on the same memory."""

    def __init__(self, source: DemSource, record: Run, resident: bool, sharers: int = 1) -> None:
        self.source, self.record, self._resident = source, record, resident
        self.room = room_cells(source, record.study) // sharers
        self.read: list[Window] = []
        stream_cells = routing_of(source, record.study).stream_cells
        self._margin = max(_LEAST_MARGIN, math.ceil(2 * math.sqrt(stream_cells)))

    def terrain(self, window: Window) -> Terrain:
        terrain = terrain_of(self.source, window, self.record, silent, self._resident)
        self.record.notices += terrain.dem.notices
        self.read.append(window)
        return terrain

    def box_of(self, outlet: Outlet) -> Window:
        """The cells that are looked at in placing an outlet."""
        grid, own_ft = self.source.grid, outlet.basin.optional("snap_radius_ft") or 0.0
        radius_m = max(self.record.study.snap_radius_m or 0.0, own_ft * M_PER_FT)
        reach = (_SNAP_REACH_M + radius_m) / min(grid.cell_width_m, grid.cell_height_m)
        return padded(box_around(outlet_shapes(outlet), self.source), math.ceil(reach))

    def around(self, boxes: Iterable[Window], margin: int | None = None) -> Window:
        top, left, bottom, right = padded(reduce(joined, boxes), margin or self._margin)
        ends = (top, left, bottom + _LATTICE - 1, right + _LATTICE - 1)
        return Window(*(end // _LATTICE * _LATTICE for end in ends)).within(self.source.whole)

    def settle(
        self, window: Window, outlets_on: Callable[[Terrain], Sequence[Outlet]]
    ) -> tuple[Terrain, dict[str, Finding]]:
        """The last window's terrain, and what became of each outlet there, by its id."""
        before: dict[str, Finding] = {}
        while True:
            terrain = self.terrain(window)
            found = self.judge(locate_outlets(self.record.study, terrain, outlets_on(terrain)))
            if window != self.source.whole:
                for name, now in found.items():
                    moved = name not in before or before[name].outcome != now.outcome
                    if moved and now.doubt != "cut":
                        found[name] = Finding(now.outcome, now.box, "unsettled")
            if (wider := self._widened(window, found.values())) == window:
                return terrain, found
            before, window = found, wider
            del terrain

    def judge(self, placing: Placing) -> dict[str, Finding]:
        """By the last window alone."""
        terrain, window, whole = placing.terrain, self.read[-1], self.source.whole
        found = {outlet.id: Finding((), self.box_of(outlet)) for outlet, _ in placing.found}
        snaps = {outlet.id: item for outlet, item in placing.found if isinstance(item, Snap)}
        if not snaps or window == whole:
            return found
        # The streams that were compared, and the sinks that count toward its total area.
        own = delineate(terrain, (item.cell for item in snaps.values()))
        sinks = dict(zip(own.outlets.tolist(), sinks_above(own), strict=True))
        beside = {name: [*item.rivals, *sinks[item.cell]] for name, item in snaps.items()}
        basins = delineate(terrain, chain(sinks, *beside.values()))
        cells = basins.outlets.tolist()
        boxes = dict(zip(cells, basin_boxes(basins), strict=True))
        cut = {cell for cell, box in boxes.items() if clearance(box, window, whole) < _TOUCHING}
        freeboards = dict(zip(cells, freeboards_m(basins).tolist(), strict=True))
        needed_m = max(_LEAST_FREEBOARD_M, _POND_FACTOR * pond_depth_m(terrain))
        exposed = {cell for cell in cells if cell in cut or freeboards[cell] < needed_m}
        for name, item in snaps.items():
            box = boxes[item.cell]
            row, column = divmod(item.cell, terrain.counts.shape[1])
            outcome = (row + window.top, column + window.left, terrain.counts[row, column], box)
            if item.cell in cut:
                found[name] = Finding(outcome, box, "cut")
            elif item.cell in exposed:
                found[name] = Finding(outcome, box, "unsettled")
            elif rivals := [boxes[cell] for cell in beside[name] if cell in exposed]:
                found[name] = Finding(outcome, reduce(joined, rivals, box), "rival")
            else:
                found[name] = Finding(outcome, box)
        return found

    def _widened(self, window: Window, findings: Iterable[Finding]) -> Window:
        """The smallest wishes are met first, so one great basin does not starve the others."""
        whole, wider = self.source.whole, window
        for finding in sorted((f for f in findings if f.doubt), key=lambda f: f.box.size):
            box, gap = finding.box, clearance(finding.box, window, whole)
            if math.isinf(gap):
                continue
            margin = max(box.shape) // 2 if gap < _TOUCHING else 2 * int(gap)
            most = {"cut": math.inf, "rival": DOUBT_CELLS}.get(
                str(finding.doubt), max(DOUBT_CELLS, _DOUBT_BOXES * box.size)
            )
            for tried in (margin + self._margin, margin // 4 + self._margin):
                wish = self.around([box], tried)
                if wish.size <= most and joined(wider, wish).size <= self.room:
                    wider = joined(wider, wish)
                    break
        most_of_it = wider != window and 0.7 * whole.size < wider.size and whole.size <= self.room
        return whole if most_of_it else wider


def tell(outlet: Outlet, doubt: Doubt | None) -> None:
    """A basin that is cut short would give a flow that looks right, so it gives none."""
    if doubt:
        (outlet.fail if doubt == "cut" else outlet.basin.warn)(_WARNINGS[doubt])


def outlet_shapes(outlet: Outlet) -> list[Any]:
    return [s for s in (outlet.point, outlet.line, outlet.own_polygon, outlet.own_path) if s]


def box_around(shapes: Sequence[Any], source: DemSource) -> Window:
    """Shapes off the DEM get the cell nearest to them."""
    pixels = np.nan_to_num(source.grid.pixel_at(*shapely.get_coordinates(shapes).T))
    columns, rows = np.clip(pixels.T, 0, np.subtract(source.whole.shape[::-1], 1)).astype(int).T
    top, left, bottom, right = map(int, (rows.min(), columns.min(), rows.max(), columns.max()))
    return Window(top, left, bottom + 1, right + 1)


def padded(box: Window, cells: int) -> Window:
    return Window(box.top - cells, box.left - cells, box.bottom + cells, box.right + cells)
