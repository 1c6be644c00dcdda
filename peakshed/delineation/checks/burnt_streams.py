"""Warning the outlets whose basins change because a burnt stream leaks, divides or cuts a ridge."""

from collections.abc import Sequence

import numpy as np

from gis.flow.terrain import Terrain, follow
from gis.grid.footprints import centre_of, distances_m, xy_of
from gis.grid.geodesy import Grid
from gis.outlets.braids import find_side_arms
from gis.outlets.leaks import Leak, find_leaks
from gis.outlets.ridge_cuts import find_ridge_cuts
from gis.outlets.snapping import Miss, Snap, default_radius_of
from hydrology_core.units import M2_PER_AC, M_PER_FT
from peakshed.delineation.checks.places import bearing, coordinates
from peakshed.model.messages import Message
from peakshed.model.outlet import Outlet

_WARN_FROM = 0.10  # of a basin's area


def warn_of_leaks(terrain: Terrain, found: Sequence[tuple[Outlet, Snap | Miss]]) -> None:
    """Tell each outlet of the largest leak that takes water from it, or brings it water."""
    leaks = find_leaks(terrain)
    if not (leaks and (found := [pair for pair in found if pair[0].point is not None])):
        return
    grid, reach_m = terrain.dem.grid, default_radius_of(terrain.dem.grid)
    taken = [(at.cell, at.taken.area_m2) if isinstance(at, Snap) else (-1, 0) for _, at in found]
    cells, areas_m2 = map(np.array, zip(*taken, strict=True))
    places = np.array([grid.pixel_at(outlet.point.x, outlet.point.y) for outlet, _ in found])
    reach, untold = reach_m / min(grid.cell_width_m, grid.cell_height_m), np.ones(len(found), bool)
    for leak in leaks:
        matters = untold & (leak.area_m2 >= _WARN_FROM * areas_m2)
        if not matters.any():
            continue
        gets = np.isin(cells, leak.path)
        lacks = np.isin(cells, follow(terrain.flow.directions, terrain.offsets, leak.below[-1], -1))
        line = np.column_stack(grid.pixels(leak.below))
        near = ((places > line.min(axis=0) - reach) & (places < line.max(axis=0) + reach)).all(
            axis=1
        )
        for index in np.flatnonzero(near & matters).tolist():
            gaps_m = distances_m(grid, leak.below, *places[index])
            lacks[index] |= gaps_m.min() <= reach_m and gaps_m.argmin() > 0
        for index in np.flatnonzero(matters & np.where(gets, leak.strays, lacks)).tolist():
            untold[index] = False
            effect = "leak_adds" if gets[index] else "leak_takes"
            _warn(found[index][0], grid, leak, Message(effect))


def warn_of_ridge_cuts(terrain: Terrain, found: Sequence[tuple[Outlet, Snap | Miss]]) -> None:
    """Tell each outlet of the largest cut through a ridge that brings it water, or takes some."""
    snaps = [(one, at) for one, at in found if isinstance(at, Snap) and one.point is not None]
    cells, grid = np.array([at.cell for _, at in snaps], np.int64), terrain.dem.grid
    areas_m2, untold = np.array([at.taken.area_m2 for _, at in snaps]), np.ones(len(snaps), bool)
    for cut in find_ridge_cuts(terrain):
        gets = np.isin(cells, cut.path)
        changes = (gets != np.isin(cells, cut.valley)) & (cut.area_m2 >= _WARN_FROM * areas_m2)
        for index in np.flatnonzero(untold & changes).tolist():
            outlet, untold[index] = snaps[index][0], False
            at = grid.pixel_at(outlet.point.x, outlet.point.y)
            outlet.basin.warn(
                Message(
                    "burnt_stream_crosses_ridge",
                    area_ac=cut.area_m2 / M2_PER_AC,
                    height_ft=cut.height_m / M_PER_FT,
                    bearing=bearing(grid, at, centre_of(grid, cut.cell)),
                    place=coordinates(grid, *xy_of(grid, cut.cell)),
                    effect=Message("leak_adds" if gets[index] else "leak_takes"),
                )
            )


def warn_of_side_arms(terrain: Terrain, found: Sequence[tuple[Outlet, Snap | Miss]]) -> None:
    """Tell each outlet on a side channel that the water from above is given to the other."""
    arms = sorted(find_side_arms(terrain), key=lambda arm: arm.other_m2)
    other_m2 = {cell: arm.other_m2 for arm in arms for cell in arm.cells.tolist()}
    for outlet, at in found:
        if isinstance(at, Snap) and not at.taken.ways and at.cell in other_m2:
            outlet.basin.warn(Message("burnt_side_arm", other_ac=other_m2[at.cell] / M2_PER_AC))


def _warn(outlet: Outlet, grid: Grid, leak: Leak, effect: Message) -> None:
    at = grid.pixel_at(outlet.point.x, outlet.point.y)
    outlet.basin.warn(
        Message(
            "flow_leaves_burnt_stream",
            area_ac=leak.area_m2 / M2_PER_AC,
            bearing=bearing(grid, at, centre_of(grid, leak.cell)),
            place=coordinates(grid, *xy_of(grid, leak.cell)),
            effect=effect,
        )
    )
