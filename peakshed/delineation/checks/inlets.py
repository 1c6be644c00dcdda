"""What may be wrong with the basin of a storm drain inlet."""

from gis.flow.terrain import Terrain
from gis.grid.footprints import cells_around, centre_of
from gis.outlets.inlets import inlet_reach_of
from hydrology_core.units import M2_PER_AC, M_PER_FT
from peakshed.delineation.checks.places import bearing
from peakshed.model.messages import Message
from peakshed.model.outlet import Outlet

COARSEST_M = 2.0  # cells that still show a street's crown and gutters


def check_inlet(outlet: Outlet, terrain: Terrain) -> None:
    """Warn of a DEM that cannot show gutters, and of a stream that passes the inlet."""
    grid = terrain.dem.grid
    if is_too_coarse(terrain):
        sizes = {"cell_ft": grid.cell_size_m / M_PER_FT, "needed_ft": COARSEST_M / M_PER_FT}
        outlet.basin.warn(Message("inlet_dem_too_coarse", **sizes))
    at, least = grid.pixel_at(outlet.point.x, outlet.point.y), terrain.routing.stream_cells
    streams, _ = cells_around(grid, *at, inlet_reach_of(grid), (terrain.counts, least))
    if streams.size and outlet.basin.optional("snap_radius_ft") != 0:
        area_ac = float(terrain.drained_m2(streams[0])) / M2_PER_AC
        where = bearing(grid, at, centre_of(grid, streams[0]))
        outlet.basin.warn(Message("inlet_beside_stream", area_ac=area_ac, bearing=where))


def is_too_coarse(terrain: Terrain) -> bool:
    return round(terrain.dem.grid.cell_size_m, 1) > COARSEST_M
