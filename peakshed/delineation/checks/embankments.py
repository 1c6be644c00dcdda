"""Finding embankments that hold back a stream, where the DEM likely lacks a culvert."""

import math
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import shapely

from gis.basins.delineate import Basins, basins_containing, streams_near
from gis.basins.flow_path import FlowPath
from gis.flow.terrain import Terrain
from gis.grid.footprints import cells_around, centre_of, distances_m, in_pixels
from gis.grid.geodesy import Grid
from gis.outlets.embankments import WIDEST_EMBANKMENT_M, Embankment, find_embankments
from gis.outlets.snapping import same_area
from hydrology_core.units import M2_PER_AC, M_PER_FT
from peakshed.delineation.checks.places import bearing, coordinates
from peakshed.model.messages import Message
from peakshed.model.outlet import MissingCulvert, Outlet

_WARN_FROM = 0.10  # of a basin's area, or of its flow path's fall
_WARN_WITHIN_FROM = 0.5  # of its area, for one that changes only the flow path
_AT_OUTLET_M = 30.0
_LEAST_RISE_M = 0.6
_GAINS, _LOSES, _WITHIN = "culvert_adds", "culvert_takes", "culvert_within"


def embankments_near(basins: Basins) -> list[Embankment]:
    terrain = basins.terrain
    # Less than a stream will do, since that may leave its pond by the far end.
    streams = streams_near(basins, WIDEST_EMBANKMENT_M, math.ceil(terrain.routing.stream_cells / 5))
    least_cells = _WARN_FROM * terrain.counts.flat[basins.outlets].min()
    return find_embankments(terrain, streams, least_cells)


def warn_of_embankments(
    basins: Basins, about: Sequence[Embankment], placed: Mapping[int, list[Outlet]]
) -> None:
    """Keep the embankments that matter to each basin, and warn of the one that matters most."""
    grid, areas_m2 = basins.terrain.dem.grid, basins.terrain.drained_m2(basins.outlets)
    found: list[list[tuple[str, Embankment]]] = [[] for _ in basins.outlets]
    containing = partial(basins_containing, basins)
    for embankment in about:
        now, then = containing(embankment.spill), containing(embankment.exit)
        spans = distances_m(grid, basins.outlets, *centre_of(grid, embankment.inlet))
        # An outlet at its foot stands for this very culvert, and should have all its water.
        for part in np.flatnonzero(spans <= max(_AT_OUTLET_M, 2 * grid.cell_size_m)).tolist():
            if same_area(embankment.area_m2, areas_m2[part]):
                now, then = now - {part}, then - {part}
            elif embankment.area_m2 > areas_m2[part] and part in containing(embankment.inlet):
                then.add(part)
        for part in now | then:
            if embankment.area_m2 >= _WARN_FROM * areas_m2[part]:
                effect = _GAINS if part not in now else _WITHIN if part in then else _LOSES
                found[part].append((effect, embankment))
    for cell, area_m2, embankments in zip(basins.outlets.tolist(), areas_m2, found, strict=True):
        embankments.sort(key=lambda item: item[0] == _WITHIN)
        for outlet in placed[cell] if embankments else ():
            _keep(outlet, [embankment for _, embankment in embankments])
            effect, first = embankments[0]
            if effect != _WITHIN or first.area_m2 >= _WARN_WITHIN_FROM * area_m2:
                _warn(outlet, grid, centre_of(grid, cell), Message(effect))


def warn_of_embankment_beside(terrain: Terrain, outlet: Outlet, radius_m: float) -> None:
    """Look beside an outlet that found no stream: the DEM may send it over the road."""
    grid = terrain.dem.grid
    at, reach_m = grid.pixel_at(outlet.point.x, outlet.point.y), radius_m + _AT_OUTLET_M
    cells, _ = cells_around(grid, *at, reach_m, (terrain.counts, 1))
    embankments = [
        embankment
        for embankment in find_embankments(terrain, cells)
        if in_pixels(embankment.line, grid).distance(shapely.Point(at)) * grid.cell_size_m
        <= reach_m
    ]
    if embankments:
        _keep(outlet, embankments)
        _warn(outlet, grid, at, Message("culvert_brings"))


def check_outlet_elevation(outlet: Outlet, path: FlowPath) -> None:
    """Warn of an outlet on a road's centreline, which has the road's elevation."""
    if outlet.is_inlet:  # which belongs on the road
        return
    near = path.distances_m >= path.length_m - _AT_OUTLET_M
    rise_m = path.elevations_m[-1] - path.elevations_m[near].min()
    if rise_m >= max(_LEAST_RISE_M, _WARN_FROM * (path.elevations_m[0] - path.elevations_m[-1])):
        outlet.basin.warn(Message("on_embankment", rise_ft=float(rise_m / M_PER_FT)))


def _keep(outlet: Outlet, embankments: Sequence[Embankment]) -> None:
    outlet.missing_culverts = [
        MissingCulvert(item.line, item.depth_m / M_PER_FT, item.area_m2 / M2_PER_AC)
        for item in embankments
    ]


def _warn(outlet: Outlet, grid: Grid, at: tuple[float, float], effect: Message) -> None:
    embankments = outlet.missing_culverts
    first, middle = embankments[0], embankments[0].line.centroid
    outlet.basin.warn(
        Message(
            "missing_culvert",
            bearing=bearing(grid, at, grid.pixel_at(middle.x, middle.y)),
            place=coordinates(grid, middle.x, middle.y),
            others=Message("one_of_culverts", count=len(embankments)) if embankments[1:] else None,
            area_ac=first.area_ac,
            depth_ft=first.depth_ft,
            effect=effect,
        )
    )
