"""Putting each outlet on a cell of the terrain."""

import weakref
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gis.basins.delineate import Basins, delineate
from gis.flow.terrain import Terrain
from gis.grid.footprints import cells_along
from gis.grid.geodesy import Grid
from gis.outlets.diversions import diverted
from gis.outlets.divides import low_divides
from gis.outlets.inlets import inlet_reach_of, snap_inlet
from gis.outlets.likelihood import POINT_ERROR_M
from gis.outlets.snapping import Evidence, Miss, Snap, default_radius_of, snap, snap_line
from hydrology_core.model.basin import Origin
from hydrology_core.units import M_PER_FT
from peakshed.delineation.checks.alternatives import (
    best_match,
    known_m2,
    warn_of_known_area,
    warn_of_long_snap,
)
from peakshed.delineation.checks.burnt_streams import (
    warn_of_leaks,
    warn_of_ridge_cuts,
    warn_of_side_arms,
)
from peakshed.delineation.checks.embankments import warn_of_embankment_beside
from peakshed.delineation.checks.inlets import check_inlet, warn_of_overflows
from peakshed.delineation.checks.walls import warn_of_overtopping
from peakshed.model.cache import Cache
from peakshed.model.messages import Message
from peakshed.model.outlet import Outlet
from peakshed.model.study import Study
from peakshed.readers.map_inputs import MapInputs

Located = tuple[Outlet, Snap | Miss]
Delineate = Callable[[Terrain, Iterable[int]], Basins]

_WARN_FROM = 0.01
_DIVIDES_WITHIN = 20  # times the known area; a larger stream is not searched for ways to match it


@dataclass(frozen=True)
class Placing:
    """`terrain` is `natural` with the water turned aside as some outlets need, if any do.

    `basins_of` delineates some cells, and may remember the last that it did.
    """

    study: Study
    natural: Terrain
    terrain: Terrain
    found: Sequence[Located]
    walls: Sequence[Any]
    basins_of: Delineate = delineate


def study_radius_m(study: Study, grid: Grid) -> float:
    return default_radius_of(grid) if study.snap_radius_m is None else study.snap_radius_m


def snap_radius_m(study: Study, terrain: Terrain, outlet: Outlet) -> float:
    if (own_ft := outlet.basin.optional("snap_radius_ft")) is not None:
        return own_ft * M_PER_FT
    radius_m = study_radius_m(study, terrain.dem.grid)
    return min(radius_m, inlet_reach_of(terrain.dem.grid)) if outlet.is_inlet else radius_m


def point_error_m(study: Study) -> float:
    return study.outlet_error_m or POINT_ERROR_M


def locate_outlets(
    inputs: MapInputs,
    terrain: Terrain,
    outlets: Sequence[Outlet],
    cache: Cache | None = None,
    basins_of: Delineate = delineate,
) -> Placing:
    """Where each outlet would go. Nothing is changed, so it can be tried on several windows."""
    study, evidence = inputs.study, _evidence(inputs, terrain)
    stamp = id(terrain), weakref.ref(terrain), evidence  # which does not keep it in memory
    snaps: dict[object, Snap | Miss] = (cache or Cache()).get("snaps", stamp, dict)
    found: list[Located] = []
    for outlet in outlets:
        if outlet.failed or outlet.own_polygon is not None:
            continue
        if outlet.line is not None:
            found.append((outlet, snap_line(terrain, outlet.line)))
            continue
        x, y, radius_m = outlet.point.x, outlet.point.y, snap_radius_m(study, terrain, outlet)
        known = known_m2(outlet.basin)
        if (key := (x, y, radius_m, outlet.is_inlet, known)) not in snaps:
            if outlet.is_inlet and radius_m:
                snaps[key] = snap_inlet(terrain, x, y, radius_m, evidence.error_m)
            else:
                own = replace(evidence, known_m2=known) if known else evidence
                snaps[key] = snap(terrain, x, y, radius_m, own)
        found.append((outlet, snaps[key]))
    found = [
        (outlet, best_match(item, outlet.basin) if isinstance(item, Snap) else item)
        for outlet, item in _with_low_divides(terrain, found, basins_of)
    ]
    ways = [way for _, item in found if isinstance(item, Snap) for way in item.taken.ways]
    return Placing(study, terrain, diverted(terrain, ways), found, inputs.edits.walls, basins_of)


def record_places(placing: Placing) -> dict[int, list[Outlet]]:
    """Record snap distances and failures. Gives the outlets that were placed, by their cell."""
    terrain, grid = placing.terrain, placing.terrain.dem.grid
    placed: dict[int, list[Outlet]] = defaultdict(list)
    warn_of_leaks(terrain, placing.found)
    warn_of_ridge_cuts(terrain, placing.found)
    warn_of_side_arms(terrain, placing.found)
    warn_of_overflows(terrain, placing.found)
    warn_of_overtopping(terrain, placing.walls, placing.found)
    for outlet, item in placing.found:
        if isinstance(item, Miss):
            radius_m = snap_radius_m(placing.study, terrain, outlet)
            outlet.fail(_missed(item, radius_m, outlet.is_inlet))
            if item.on_dem and not outlet.is_inlet:
                warn_of_embankment_beside(terrain, outlet, radius_m)
            continue
        if terrain.counts.flat[item.cell] == 1:
            outlet.fail(Message("no_basin"))
            continue
        placed[item.cell].append(outlet)
        outlet.basin.offer("snap_ft", item.taken.distance_m / M_PER_FT, Origin.MEASURED)
        warn_of_known_area(outlet, grid, item.taken)
        warn_of_long_snap(outlet, grid, item.taken, point_error_m(placing.study))
        if outlet.is_inlet:
            check_inlet(outlet, terrain, item.taken)
        if terrain is placing.natural:
            continue
        change = terrain.drained_m2(np.array([item.cell]))[0] / item.taken.area_m2 - 1
        if abs(change) > _WARN_FROM:
            outlet.basin.warn(Message("area_changed_by_neighbour", change_pct=100 * float(change)))
    return placed


def _evidence(inputs: MapInputs, terrain: Terrain) -> Evidence:
    """Gather what the study says of every outlet's place."""
    runs = (run for _, line in inputs.roads for run in cells_along(line, terrain.dem.grid))
    road, steps = frozenset(cell for run in runs for cell in run.tolist()), terrain.dem.stream_steps
    mapped = frozenset(() if steps is None else steps[:, 0].tolist())
    return Evidence(point_error_m(inputs.study), None, road, mapped)


def _with_low_divides(
    terrain: Terrain, found: list[Located], basins_of: Delineate
) -> list[Located]:
    """An outlet with a known area also chooses among the basins that low divides give."""
    snaps = {index: item for index, (_, item) in enumerate(found) if isinstance(item, Snap)}
    tried = {
        index: [
            choice
            for choice in (item.taken, *item.others)
            if choice.kind == "stream" and choice.area_m2 < _DIVIDES_WITHIN * known
        ]
        for index, item in snaps.items()
        if (known := known_m2(found[index][0].basin, or_given=False))
    }
    if not (cells := [choice.cell for choices in tried.values() for choice in choices]):
        return found
    basins = basins_of(terrain, cells)
    at = dict(zip(basins.outlets.tolist(), low_divides(basins), strict=True))
    widened = list(found)
    for index, choices in tried.items():
        outlet, item = found[index][0], snaps[index]
        more = (replace(fork, distance_m=c.distance_m) for c in choices for fork in at[c.cell])
        widened[index] = outlet, Snap(item.taken, (*item.others, *more))
    return widened


def _missed(miss: Miss, radius_m: float, is_inlet: bool) -> Message:
    if not miss.on_dem:
        return Message("off_dem")
    if is_inlet:
        return Message("no_local_flow", radius_ft=radius_m / M_PER_FT)
    near = (
        Message("nearest_stream", distance_ft=miss.nearest_m / M_PER_FT) if miss.nearest_m else None
    )
    return Message("no_stream", radius_ft=radius_m / M_PER_FT, nearest=near)
