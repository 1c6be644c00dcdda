"""Basins too large for memory: coarser cells, but the DEM's own at the outlets and along paths."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
import shapely

from gis.basins.delineate import Basins, delineate
from gis.flow.nesting import MOST_COUNT, Coarse, cells_in, places_of
from gis.flow.retracing import Retracer
from gis.flow.terrain import Terrain
from gis.grid.d8 import Cells, Directions
from gis.grid.footprints import xy_of
from gis.io.coarser import in_blocks, in_cells
from gis.io.mosaic import Window, joined
from gis.outlets.snapping import Choice, Miss, Snap
from hydrology_core.model.basin import Origin
from hydrology_core.units import M_PER_FT
from peakshed.delineation.edits import edited
from peakshed.delineation.snap import Placing
from peakshed.delineation.tiling.coarse_copies import coarser, snapped_finely
from peakshed.delineation.tiling.windows import Finding, Windows, padded
from peakshed.model.cache import Cache
from peakshed.model.messages import Message
from peakshed.model.outlet import Outlet

_ROOM_SHARE = 0.7  # the rest is for the flow as the fine windows turn it
_LEAST_SHARE = 0.05
_MARGIN_SHARE = 0.05
_ZONE_BLOCKS = 16


@dataclass(frozen=True)
class LargeBasins:
    """Some large basins' outlets, and all the others within them, placed on coarser cells.

    Attributes:
        windows: Those of the coarser DEM.
        times: The side of its cells, in the DEM's own.
        places: Each outlet's row and column in the DEM.
    """

    windows: Windows
    times: int
    placing: Placing
    findings: dict[str, Finding]
    retracer: Retracer
    places: Mapping[str, tuple[int, int]]

    @property
    def window(self) -> Window:
        return in_cells(self.windows.read[-1], self.times)


def place_large(
    windows: Windows, boxes: Mapping[str, Window], outlets: Mapping[str, Outlet]
) -> LargeBasins:
    """Route the finest cells that hold some basins, which are thought to lie in their `boxes`."""
    box, is_last = reduce(joined, boxes.values()), False
    margin = max(windows.margin, int(_MARGIN_SHARE * max(box.shape)))
    window = windows.around([box], margin)
    windows.make_room(windows.fine_room)
    while True:
        found = _placed(windows, window, list(boxes), outlets)
        wider, hosts = window, [found.findings[name] for name in boxes]
        for finding in (f for f in hosts if f.doubt == "cut" or (f.pond and not is_last)):
            own = in_cells(joined(finding.box, finding.pond or finding.box), found.times)
            wider = joined(wider, windows.around([own], max(margin, max(own.shape) // 3)))
        if wider == window:
            return found
        window, is_last = wider, all(finding.doubt != "cut" for finding in hosts)
        del found  # so that the next one has its memory


def _placed(
    windows: Windows, window: Window, hosts: Sequence[str], outlets: Mapping[str, Outlet]
) -> LargeBasins:
    inputs = windows.inputs
    times = max(2, math.ceil(math.sqrt(window.size / (_ROOM_SHARE * max(windows.fine_room, 1)))))
    coarse_windows = Windows(coarser(inputs, times), Cache(), is_tiled=True)
    coarse = Coarse(coarse_windows.terrain(in_blocks(window, times)), times)
    coarse_windows.cache.drop("terrain")
    reach = max(windows.margin, _ZONE_BLOCKS * times)

    def snapped(name: str) -> Placing:
        zone = padded(windows.box_of(outlets[name]), reach)
        return snapped_finely(inputs, coarse, outlets[name], zone)

    flows: dict[bool, list[tuple[Cells, Directions]]] = {False: [], True: []}
    names, matched, marks = list(hosts), {}, []
    for name in names:
        fine = snapped(name)
        at = fine.found[0][1]
        matched[name] = _Spot.of(coarse, fine.terrain, at)
        flow = coarse.flow_of(fine.terrain, padded(windows.box_of(outlets[name]), reach // 2))
        flows[isinstance(at, Snap) and bool(at.taken.ways)].append(flow)
        if name in hosts and isinstance(at, Snap):
            marks.append(coarse.match(fine.natural, at.cell))
        if name == hosts[-1] and marks:
            names += _near(windows, coarse, marks, outlets, hosts)
    coarse = coarse.following(flows[False] + flows[True])  # so that diverted water stays so

    found = [(outlets[name], spot.on(coarse)) for name, spot in matched.items()]
    places = {name: spot.place for name, spot in matched.items()}
    cells = {at.cell: places[outlet.id] for outlet, at in found if isinstance(at, Snap)}
    for outlet, at in found:
        if isinstance(at, Snap):
            coarse.terrain.dem.elevations_m.flat[at.cell] = matched[outlet.id].elevation_m
    retracer = Retracer(
        coarse, inputs.dem.grid, lambda w: edited(inputs.dem.read(w), inputs), cells
    )
    terrain = replace(coarse.terrain, retrace=retracer.distances_m)
    placing = Placing(inputs.study, terrain, terrain, found, inputs.edits.walls)
    placing = replace(placing, basins_of=coarse_windows.basins)
    coarse_windows.look_beyond(coarse_windows.read[-1])
    findings = coarse_windows.judge(replace(placing, found=found[: len(hosts)]))
    for name, finding in findings.items():  # so small a basin is not the one that was too large
        is_small = finding.box.size * times**2 < _LEAST_SHARE * windows.fine_room
        if finding.outcome and is_small and finding.doubt != "cut":
            findings[name] = replace(finding, doubt="unsettled")
    return LargeBasins(coarse_windows, times, placing, findings, retracer, places)


def _near(
    windows: Windows,
    coarse: Coarse,
    cells: Sequence[int],
    outlets: Mapping[str, Outlet],
    hosts: Sequence[str],
) -> list[str]:
    """List the other outlets in the basins of some cells, or that could be snapped into them."""
    others = [outlet for name, outlet in outlets.items() if name not in hosts]
    if not others:
        return []
    basins, grid = delineate(coarse.terrain, cells), coarse.terrain.dem.grid
    zones = (cells_in(grid, in_blocks(windows.box_of(o), coarse.times)) for o in others)
    return [o.id for o, z in zip(others, zones, strict=True) if (basins.parts_at(z) >= 0).any()]


@dataclass(frozen=True)
class _Spot:
    """What is kept of an outlet's snap on a fine window. Its choices' cells are their blocks."""

    at: Snap | Miss
    counts: Sequence[int] = ()
    place: tuple[int, int] = (0, 0)
    elevation_m: float = 0.0

    @classmethod
    def of(cls, coarse: Coarse, fine: Terrain, at: Snap | Miss) -> "_Spot":
        if isinstance(at, Miss):
            return cls(at)
        grid, choices = fine.dem.grid, (at.taken, *at.others)

        def moved(choice: Choice) -> Choice:
            cell, mark = (int(coarse.blocks_of(grid, c)) for c in (choice.cell, choice.mark))
            ways = tuple(coarse.blocks_of(grid, way) for way in choice.ways)
            return replace(choice, cell=cell, mark=mark, ways=ways)

        taken, *others = map(moved, choices)
        row, column = map(int, places_of(grid, at.cell))
        counts = [int(fine.counts.flat[choice.cell]) for choice in choices]
        elevation_m = float(fine.dem.elevations_m.flat[at.cell])
        return cls(Snap(taken, tuple(others)), counts, (row, column), elevation_m)

    def on(self, coarse: Coarse) -> Snap | Miss:
        """Give the snap on the coarse cells that drain the same areas."""
        if isinstance(self.at, Miss):
            return self.at
        choices: list[Choice] = []
        for choice, count in zip((self.at.taken, *self.at.others), self.counts, strict=True):
            cell = coarse.like(choice.cell, count)
            is_coarse = not choices or count == MOST_COUNT
            area_m2 = float(coarse.terrain.drained_m2(cell)) if is_coarse else choice.area_m2
            mark = cell if choice.mark == choice.cell else choice.mark
            choices.append(replace(choice, cell=cell, mark=mark, area_m2=area_m2))
        return Snap(choices[0], tuple(choices[1:]))


def record_cells(windows: Windows, large: LargeBasins, basins: Basins, outlet: Outlet) -> None:
    """Put a measured outlet and its flow path on the DEM's own cells, and warn of the rest."""
    grid, basin = windows.inputs.dem.grid, outlet.basin
    row, column = large.places[outlet.id]
    x, y = xy_of(grid, row * grid.shape[1] + column)
    lon, lat = grid.lon_lat(*grid.pixels(np.array([row * grid.shape[1] + column])))
    outlet.snapped = shapely.Point(x, y)
    if not basin.values.get("own_flow_path"):
        at = next(at for o, at in large.placing.found if o.id == outlet.id and isinstance(at, Snap))
        outlet.flow_path = large.retracer.line(basins.longest_path(int(basins.parts_at(at.cell))))
    own_ft = grid.cell_size_m / M_PER_FT
    sizes = {"cell_ft": own_ft * large.times, "own_ft": own_ft}
    values = {"outlet_x": x, "outlet_y": y, "outlet_lon": lon[0], "outlet_lat": lat[0]}
    for name, value in (values | {"coarser_cell_ft": sizes["cell_ft"]}).items():
        basin.supersede(name, float(value), Origin.MEASURED)
    basin.warn(Message("on_coarser_cells", **sizes))
    windows.notices.append(Message("coarser_cells_used", **sizes))


def joined_below(fine: Outlet, coarse: Outlet) -> Outlet:
    """Give an outlet as it was measured on fine cells, with the reach that only coarse ones saw."""
    outlet = fine.copy()
    if not outlet.failed and "downstream_id" not in outlet.basin.values:
        for own, other in zip(_cases(outlet), _cases(coarse), strict=False):
            for name, origin in other.basin.origins.items():
                is_link = name == "downstream_id" or name.startswith("reach_")
                if is_link and origin is Origin.MEASURED:
                    own.basin.offer(name, other.basin.values[name], origin)
    return outlet


def _cases(outlet: Outlet) -> list[Outlet]:
    return [outlet, *outlet.scenarios.values()]
