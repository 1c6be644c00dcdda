"""Choosing, from a coarse copy, the one window to read for some outlets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce

import numpy as np

from gis.basins.delineate import delineate
from gis.flow.coarse_copy import CoarseCopy
from gis.flow.nesting import cells_in
from gis.grid.d8 import NODATA, OUT, Cells
from gis.io.coarser import in_blocks, in_cells
from gis.io.mosaic import Window, joined
from gis.outlets.edge_effects import basin_boxes, clearance
from gis.outlets.snapping import Snap
from peakshed.delineation.snap import snap_radius_m
from peakshed.delineation.tiling import windows as sizes
from peakshed.delineation.tiling.coarse_copies import copy_around, snapped_finely
from peakshed.delineation.tiling.windows import Windows, box_around, outlet_shapes
from peakshed.model.outlet import Outlet

_SURE_CELLS = 10_000_000  # so many are read sooner than find which stream an outlet is on
_ZONE_BLOCKS = 6
_POND_BOXES = 3


@dataclass
class Plan:
    """Some windows with the ids of their outlets, and the box of each basin that fits in none."""

    windows: list[tuple[Window, list[str]]] = field(default_factory=list)
    large: dict[str, Window] = field(default_factory=dict)


def plan_windows(windows: Windows, outlets: Sequence[Outlet]) -> Plan:
    """Outlets share a window as long as it fits in memory."""
    boxes, plan = extents(windows, outlets), Plan()
    for name in sorted(boxes, key=lambda name: -boxes[name].size):
        tried = (windows.around([boxes[name]], margin) for margin in (None, windows.margin // 4))
        if not (own := next((w for w in tried if w.size <= windows.fine_room), None)):
            plan.large[name] = boxes[name]
            continue
        for index, (window, names) in enumerate(plan.windows):
            if joined(window, own).size <= windows.fine_room:
                names.append(name)
                plan.windows[index] = joined(window, own), names
                break
        else:
            plan.windows.append((own, [name]))
    return plan


def extents(windows: Windows, outlets: Sequence[Outlet]) -> dict[str, Window]:
    """Give the box of each outlet's basin, with those of the small streams that it is weighed with.

    A basin that runs off the copy is looked for on a wider and coarser one.
    """
    boxes = {outlet.id: windows.box_of(outlet) for outlet in outlets}
    middle, step = reduce(joined, boxes.values()), 0
    windows.look_beyond(middle.within(windows.whole))
    while outlets and (copy := copy_around(windows.inputs, windows.cache, middle, step)):
        found = _extents_on(copy, windows, outlets)
        boxes |= {name: joined(boxes[name], box) for name, box in found.items()}
        seen = copy.window.within(windows.whole)
        cut = {
            n for n, box in found.items() if clearance(box, seen, windows.whole) < 3 * copy.times
        }
        outlets, step = [outlet for outlet in outlets if outlet.id in cut], step + 1
    return boxes


def _extents_on(copy: CoarseCopy, windows: Windows, outlets: Sequence[Outlet]) -> dict[str, Window]:
    near = {outlet.id: _streams_near(copy, windows, outlet) for outlet in outlets}
    box_at = _boxes(copy, near)
    found = {n: reduce(joined, map(box_at.__getitem__, c)) for n, c in near.items() if c}
    picked = {}
    for outlet in outlets:
        if outlet.id in found and found[outlet.id].size > min(_SURE_CELLS, windows.fine_room // 4):
            zone = windows.box_of(outlet).padded(_ZONE_BLOCKS * copy.times)
            placing = snapped_finely(windows.inputs, copy, outlet, zone)
            del found[outlet.id]
            if isinstance(at := placing.found[0][1], Snap):
                cells = [at.cell, *(int(way[0]) for way in at.taken.ways)], at.rivals
                picked[outlet.id] = [[copy.match(placing.natural, c) for c in cs] for cs in cells]
    box_at = _boxes(copy, {name: own + rivals for name, (own, rivals) in picked.items()})
    for name, (own, rivals) in picked.items():
        found[name] = reduce(joined, map(box_at.__getitem__, own))
        for cell in rivals:
            both = joined(found[name], box_at[cell])
            if windows.around([both]).size <= min(sizes.DOUBT_CELLS, windows.fine_room // 3):
                found[name] = both
    for name, box in found.items():
        own = picked[name][0] if name in picked else near[name]
        if pond := copy.pond_below(max(own, key=copy.terrain.counts.ravel().__getitem__)):
            most = min(max(sizes.DOUBT_CELLS, _POND_BOXES * box.size), windows.fine_room)
            if windows.around([box, pond]).size <= most:
                found[name] = joined(box, pond)
    return found


def _streams_near(copy: CoarseCopy, windows: Windows, outlet: Outlet) -> list[int]:
    """List the copy's cells by which water leaves the ground that an outlet may be snapped to."""
    terrain, dem = copy.terrain, windows.inputs.dem
    radius_m = snap_radius_m(windows.inputs.study, terrain, outlet)
    reach = int(radius_m / min(dem.grid.cell_width_m, dem.grid.cell_height_m)) + 1
    box = in_blocks(box_around(outlet_shapes(outlet), dem).padded(reach), copy.times)
    cells: Cells = cells_in(terrain.dem.grid, box).ravel()
    cells = cells[terrain.directions.ravel()[cells] != NODATA]
    codes = terrain.directions.ravel()[cells]
    below = np.where(codes < OUT, cells + terrain.offsets[codes % OUT], -1)
    return list(set(cells[~np.isin(below, cells)].tolist()))


def _boxes(copy: CoarseCopy, cells: Mapping[str, list[int]]) -> dict[int, Window]:
    if not (wanted := {cell for some in cells.values() for cell in some}):
        return {}
    basins = delineate(copy.terrain, wanted)
    boxes = (in_cells(box.padded(1), copy.times) for box in basin_boxes(basins))
    return dict(zip(basins.outlets.tolist(), boxes, strict=True))
