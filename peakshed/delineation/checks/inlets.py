"""What may be wrong with the basin of a storm drain inlet."""

from collections.abc import Sequence

from gis.flow.terrain import Terrain
from gis.grid.footprints import cells_around, centre_of
from gis.outlets.inlets import inlet_reach_of
from gis.outlets.sags import OWN_SAG_M, fill_depth_m, overflows_m2
from gis.outlets.snapping import Choice, Miss, Snap
from hydrology_core.units import M2_PER_AC, M_PER_FT
from peakshed.delineation.checks.places import bearing
from peakshed.model.messages import Message
from peakshed.model.outlet import Outlet

COARSEST_M = 2.0  # cells that still show a street's crown and gutters
_WARN_FROM = 0.10


def check_inlet(outlet: Outlet, terrain: Terrain, taken: Choice) -> None:
    """Warn of a DEM too coarse for gutters, a hollow that it does not drain, and a stream."""
    grid = terrain.dem.grid
    if is_too_coarse(terrain):
        sizes = {"cell_ft": grid.cell_size_m / M_PER_FT, "needed_ft": COARSEST_M / M_PER_FT}
        outlet.basin.warn(Message("inlet_dem_too_coarse", **sizes))
    elif taken.kind != "sag" and (depth_m := fill_depth_m(terrain, taken.cell)) >= OWN_SAG_M:
        outlet.basin.warn(Message("inlet_in_hollow", depth_ft=depth_m / M_PER_FT))
    at, least = grid.pixel_at(outlet.point.x, outlet.point.y), terrain.routing.stream_cells
    streams, _ = cells_around(grid, *at, inlet_reach_of(grid), (terrain.counts, least))
    if streams.size and outlet.basin.optional("snap_radius_ft") != 0:
        area_ac = float(terrain.drained_m2(streams[0])) / M2_PER_AC
        where = bearing(grid, at, centre_of(grid, streams[0]))
        outlet.basin.warn(Message("inlet_beside_stream", area_ac=area_ac, bearing=where))


def warn_of_overflows(terrain: Terrain, found: Sequence[tuple[Outlet, Snap | Miss]]) -> None:
    """Tell each sag inlet of the water that comes to it from another sag."""
    sags = [(one, at.cell) for one, at in found if isinstance(at, Snap) and at.taken.kind == "sag"]
    if not sags or is_too_coarse(terrain):
        return
    others_m2 = overflows_m2(terrain, {cell for _, cell in sags})
    for outlet, cell in sags:
        if others_m2[cell] >= _WARN_FROM * terrain.drained_m2(cell):
            outlet.basin.warn(Message("sag_takes_overflow", other_ac=others_m2[cell] / M2_PER_AC))


def is_too_coarse(terrain: Terrain) -> bool:
    return round(terrain.dem.grid.cell_size_m, 1) > COARSEST_M
