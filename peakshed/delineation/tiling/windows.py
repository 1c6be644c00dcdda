"""Checking that a window of the DEM contains each basin, and growing it if it does not."""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, replace
from functools import reduce
from itertools import chain, compress
from typing import Any, Literal

import numpy as np
import shapely

from gis.basins.delineate import Basins, delineate
from gis.basins.merging import some_of
from gis.basins.sinks import sinks_above
from gis.conditioning.burn import raise_walls
from gis.errors import GisError
from gis.flow.coarse_copy import CoarseCopy
from gis.flow.terrain import Terrain
from gis.grid.d8 import Elevations
from gis.io.dem import DemSource
from gis.io.mosaic import Window, joined
from gis.outlets.edge_effects import (
    basin_boxes,
    below_cut_pools,
    clearance,
    pond_depth_m,
    spills,
)
from gis.outlets.outflow import Fate, Outflow
from gis.outlets.snapping import Snap
from hydrology_core.units import M_PER_FT
from peakshed.delineation.edits import edit_sizes_ft
from peakshed.delineation.snap import Placing, locate_outlets
from peakshed.delineation.terrain import bytes_per_cell, room_cells, routing_of, terrain_of
from peakshed.delineation.tiling.coarse_copies import coarser, copy_around
from peakshed.delineation.tiling.sharing import Share
from peakshed.model.cache import Cache
from peakshed.model.messages import Message
from peakshed.model.outlet import Outlet
from peakshed.progress import Progress, silent
from peakshed.readers.map_inputs import MapInputs, from_gis

GROUP_SIDE = 2048
_LATTICE = 128  # windows are rounded out to it, so that nearby outlets meet in the cache
_LEAST_MARGIN = 192
_SNAP_REACH_M = 200.0
_TOUCHING = 3
# Water beyond the window has got away once it has fallen this far, and no coarse pond holds it.
_FALL_M = 15.0
# Where it does not fall so far, a basin is trusted if water could pond outside this many times as
# deep as anywhere inside, and not reach it. On real relief the last change was seen at 1.2 times.
_POND_FACTOR = 2.0
_LEAST_FREEBOARD_M = 1.0
# A basin that is whole is checked on windows up to this many cells, or this many times its box.
DOUBT_CELLS = 16_000_000
_DOUBT_BOXES = 6
_DEFAULT_GB = 2.0
_CELLS_SHARE = 0.8  # of `basin_memory_gb`; the rest is for the program and the maps

Doubt = Literal["cut", "unsettled", "rival"]
_CODES = {"cut": "basin_too_large", "unsettled": "window_in_doubt", "rival": "neighbour_cut"}


@dataclass(frozen=True)
class Finding:
    """One outlet in one window. `outcome` is what must stay the same as the window widens.

    One that `is_certain` needs no wider window to compare with, since the water around it was
    followed and got away. `pond` is the extent of a pond beyond the window that reaches it.
    """

    outcome: tuple[Any, ...]
    box: Window
    doubt: Doubt | None = None
    is_below_pool: bool = False
    is_certain: bool = False
    pond: Window | None = None


class Windows:
    """The windows in which a run reads its DEM. Unless it `is_tiled`, there is one: the whole.

    Attributes:
        side: That of the squares by which outlets are grouped, in cells.
        room: The cells that fit in memory, which `sharers` processes divide between them.
        fine_room: The cells of the largest window in which basins are looked for.
        margin: The cells that are read around a basin.
        placing: The outlets as `settle` left them on the last window, if it placed them.
        maps_lock: Held while basins are measured, since the maps serve one thread at a time.
        read: The windows that have been read, in order.
        notices: What reading them brought to light.
    """

    def __init__(self, inputs: MapInputs, cache: Cache, is_tiled: bool, sharers: int = 1) -> None:
        self.inputs, self.cache, self.is_tiled = inputs, cache, is_tiled
        self.whole = inputs.dem.whole
        self.side = GROUP_SIDE if is_tiled else max(self.whole.shape) + 1
        self.room = room_cells(inputs.dem, inputs.study, cache) // sharers
        self.fine_room = self.room
        if inputs.study.coarser_cells == "allow":
            most_bytes = _CELLS_SHARE * (inputs.study.basin_memory_gb or _DEFAULT_GB) * 1e9
            most = int(most_bytes / bytes_per_cell(inputs.dem, inputs.study))
            self.fine_room = min(self.room, most)
        self.placing: Placing | None = None
        self.maps_lock: AbstractContextManager[object] = nullcontext()
        self._share: Share | None = None
        self._copy: CoarseCopy | None = None
        self._finer: tuple[Windows, int] | None = None
        self.read: list[Window] = []
        self.notices: list[Message] = []
        stream_cells = routing_of(inputs.dem, inputs.study).stream_cells
        self.margin = max(_LEAST_MARGIN, math.ceil(2 * math.sqrt(stream_cells)))

    def terrain(self, window: Window | None = None, progress: Progress = silent) -> Terrain:
        """Give the terrain of a window, or of the last one that was read."""
        if window and self._share and [window] != self.read[-1:]:
            self.make_room(window.size)
        elif window:
            self.forget()
        self.read.append(window or self.read[-1])
        terrain = terrain_of(self.inputs, self.read[-1], self.cache, progress)
        self.notices += map(from_gis, terrain.dem.notices)
        return terrain

    def beside(self, cache: Cache, share: Share) -> "Windows":
        """Give fresh windows for a group that is measured while another is."""
        other = Windows(self.inputs, cache, self.is_tiled)
        other.room, other.fine_room, other._share = self.room, self.fine_room, share
        other.maps_lock = share.maps
        return other

    def in_blocks(self, times: int) -> "Windows":
        """Give the windows of the same DEM in cells that are `times` as wide."""
        other = Windows(coarser(self.inputs, times), Cache(), is_tiled=True)
        other._finer = self, times
        return other

    def make_room(self, cells: int) -> None:
        """Let go of the last window, and wait until any other group leaves room for some cells."""
        self.forget()
        self.cache.drop("terrain")
        if self._share:
            self._share.hold(cells)

    def forget(self) -> None:
        """Let go of all that holds the last window in memory, but for the cache of its terrain."""
        self.placing = None
        self.cache.drop("basins")

    def basins(self, terrain: Terrain, cells: Iterable[int]) -> Basins:
        """Delineate some cells, unless they were the last to be, or are among those."""
        wanted, last = set(cells), self.cache.peek("basins")
        known = last if last and last.terrain is terrain else None
        return self.cache.get(
            "basins",
            (id(terrain), wanted),
            lambda: (known and some_of(known, wanted)) or delineate(terrain, wanted),
        )

    def square(self, row: int, column: int) -> tuple[int, int]:
        return row // self.side, column // self.side

    def box_of(self, outlet: Outlet) -> Window:
        """Give the cells that are looked at in snapping an outlet."""
        dem, own_ft = self.inputs.dem, outlet.basin.optional("snap_radius_ft") or 0.0
        radius_m = max(self.inputs.study.snap_radius_m or 0.0, own_ft * M_PER_FT)
        reach = (_SNAP_REACH_M + radius_m) / min(dem.grid.cell_width_m, dem.grid.cell_height_m)
        return box_around(outlet_shapes(outlet), dem).padded(math.ceil(reach))

    def around(self, boxes: Iterable[Window], margin: int | None = None) -> Window:
        """Give the first window to try for some boxes."""
        if not self.is_tiled:
            return self.whole
        top, left, bottom, right = reduce(joined, boxes).padded(margin or self.margin)
        ends = (top, left, bottom + _LATTICE - 1, right + _LATTICE - 1)
        return Window(*(end // _LATTICE * _LATTICE for end in ends)).within(self.whole)

    def widest_around(self, point: shapely.Point) -> Window:
        margin = int(min(DOUBT_CELLS, self.room) ** 0.5 / 2.5)
        return self.around([box_around([point], self.inputs.dem)], margin)

    def settle(
        self, window: Window, outlets_on: Callable[[Terrain], Sequence[Outlet]]
    ) -> dict[str, Finding]:
        """Grow the window until it contains each basin. Gives what became of each outlet, by id.

        The last window is then the one in `terrain`. The whole DEM leaves no doubt, and no finding.
        """
        before: dict[str, Finding] = {}
        while window != self.whole:
            self.look_beyond(window)
            terrain = self.terrain(window)
            self.placing = locate_outlets(
                self.inputs, terrain, outlets_on(terrain), None, self.basins
            )
            found = self.judge(self.placing)
            del terrain  # so that the next one has its memory
            for name, now in found.items():
                moved = name not in before or before[name].outcome != now.outcome
                if moved and now.doubt != "cut" and not now.is_certain:
                    found[name] = replace(now, doubt="unsettled")
            if (wider := self._widened(window, found.values())) == window:
                return found
            before, window = found, wider
        self.terrain(window)
        return {}

    def look_beyond(self, window: Window) -> None:
        """Have `judge` follow the water that leaves a window, which reads more of the DEM."""
        if not self._copy or window.within(self._copy.window) != window:
            self._copy = copy_around(self.inputs, self.cache, window)

    def judge(self, placing: Placing) -> dict[str, Finding]:
        """Find the basins that the edges of the last window leave in doubt."""
        terrain, window, whole = placing.terrain, self.read[-1], self.whole
        found = {outlet.id: Finding((), self.box_of(outlet)) for outlet, _ in placing.found}
        snaps = {outlet.id: item for outlet, item in placing.found if isinstance(item, Snap)}
        if not snaps or window == whole:
            return found
        # The streams that were compared, and the sinks that count toward its total area.
        sinks: dict[int, Any] = {item.cell: () for item in snaps.values()}
        if terrain.dem.sink_cells.size:
            own = self.basins(terrain, sinks)
            sinks = dict(zip(own.outlets.tolist(), sinks_above(own), strict=True))
        beside = {name: [*item.rivals, *sinks[item.cell]] for name, item in snaps.items()}
        basins = self.basins(terrain, chain(sinks, *beside.values()))
        cells = basins.outlets.tolist()
        boxes = dict(zip(cells, basin_boxes(basins), strict=True))
        cut = {cell for cell, box in boxes.items() if clearance(box, window, whole) < _TOUCHING}
        spilt = spills(basins)
        freeboards = dict(zip(cells, spilt.freeboards_m, strict=True))
        needed_m = max(_LEAST_FREEBOARD_M, _POND_FACTOR * pond_depth_m(terrain))
        fates: dict[int, Fate] = dict.fromkeys(cells, "unknown")
        if self._copy and not cut.issuperset(sinks):
            fine, times = self._finer or (self, 1)  # blocks could hide a dam
            copy = CoarseCopy(self._copy.terrain, self._copy.times * times) if times > 1 else None
            outflow = Outflow(fine._ground_m, copy or self._copy, max(_FALL_M, needed_m), times)
            with suppress(GisError):  # a tile that no basin needs may be missing or damaged
                fates = dict(zip(cells, outflow.fates(basins, spilt), strict=True))
        ponds = {cell: fate for cell, fate in fates.items() if isinstance(fate, Window)}
        low = (cell for cell in cells if fates[cell] == "unknown" and freeboards[cell] < needed_m)
        exposed = {*cut, *ponds, *low}
        pooled = set(compress(cells, below_cut_pools(basins, list(boxes.values()))))
        for name, item in snaps.items():
            box = boxes[item.cell]
            row, column = divmod(item.cell, terrain.counts.shape[1])
            outcome = (row + window.top, column + window.left, terrain.counts[row, column], box)
            if item.cell in cut:
                found[name] = Finding(outcome, box, "cut")
            elif item.cell in exposed or item.cell in pooled:
                pond = ponds.get(item.cell)
                found[name] = Finding(outcome, box, "unsettled", item.cell in pooled, pond=pond)
            elif rivals := [boxes[cell] for cell in beside[name] if cell in exposed]:
                box, is_certain = reduce(joined, rivals, box), fates[item.cell] == "drains"
                found[name] = Finding(outcome, box, "rival", is_certain=is_certain)
            else:
                is_certain = all(fates[cell] == "drains" for cell in (item.cell, *beside[name]))
                found[name] = Finding(outcome, box, is_certain=is_certain)
        return found

    def _ground_m(self, window: Window) -> Elevations:
        """Read some ground with the study's walls, its only edits that hold water back."""
        dem, walls = self.inputs.dem, self.inputs.edits.walls
        if not walls:
            return dem.ground_m(window)
        ground, height_m = (
            dem.ground_m(window.padded(1)),
            edit_sizes_ft(self.inputs)["wall_height_ft"] * M_PER_FT,
        )
        near = [wall for wall in walls if box_around([wall], dem).within(window.padded(1)).size]
        raise_walls(ground, dem.grid_of(window), near, height_m)
        return ground[1:-1, 1:-1].copy()

    def _widened(self, window: Window, findings: Iterable[Finding]) -> Window:
        """Expand for the smallest basins first, so that a large one does not use up the memory."""
        whole, wider = self.whole, window
        for finding in sorted((f for f in findings if f.doubt), key=lambda f: f.box.size):
            box, gap = finding.box, clearance(finding.box, window, whole)
            if math.isinf(gap):
                continue
            margin = max(box.shape) // 2 if gap < _TOUCHING else 2 * int(gap)
            most = {"cut": math.inf, "rival": DOUBT_CELLS}.get(
                str(finding.doubt), max(DOUBT_CELLS, _DOUBT_BOXES * box.size)
            )
            tries = [self.around([box], some + self.margin) for some in (margin, margin // 4)]
            if tries[-1].size > self.fine_room:
                tries.append(self.around([box], int(gap) + self.margin // 2))
            if finding.doubt == "cut":  # it is whole on the other sides
                tries[0] = self.around([_grown_at_edges(box, window, margin // 2)])
            if finding.pond and finding.pond.within(window) != finding.pond.within(whole):
                tries.insert(0, self.around([box, finding.pond]))
            for wanted in tries:
                if wanted.size <= most and joined(wider, wanted).size <= self.fine_room:
                    wider = joined(wider, wanted)
                    break
        most_of_it = wider != window and 0.7 * whole.size < wider.size
        return whole if most_of_it and whole.size <= self.fine_room else wider


def _grown_at_edges(box: Window, window: Window, cells: int) -> Window:
    """Move out the sides of a box that touch those of a window."""
    sides = zip(box, window, box.padded(cells), strict=True)
    return Window(*(far if abs(own - edge) < _TOUCHING else own for own, edge, far in sides))


def warn_of_window(outlet: Outlet, doubt: Doubt | None) -> None:
    """Warn of a doubt. A basin that is cut short fails, since its flow would look right."""
    if doubt:
        (outlet.fail if doubt == "cut" else outlet.basin.warn)(Message(_CODES[doubt]))


def outlet_shapes(outlet: Outlet) -> list[Any]:
    return [s for s in (outlet.point, outlet.line, outlet.own_polygon, outlet.own_path) if s]


def box_around(shapes: Sequence[Any], source: DemSource) -> Window:
    """Give the cells that hold some shapes. Shapes off the DEM get the cell nearest to them."""
    pixels = np.nan_to_num(source.grid.pixel_at(*shapely.get_coordinates(shapes).T))
    columns, rows = np.clip(pixels.T, 0, np.subtract(source.whole.shape[::-1], 1)).astype(int).T
    top, left, bottom, right = map(int, (rows.min(), columns.min(), rows.max(), columns.max()))
    return Window(top, left, bottom + 1, right + 1)
