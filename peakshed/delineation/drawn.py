"""Using the engineer's own polygons and flow paths, and warning where the DEM disagrees."""

from collections.abc import Sequence

import shapely
from shapely import Geometry

from gis.basins.delineate import Basins
from gis.basins.flow_path import FlowPath
from gis.basins.from_polygon import DrawnBasin
from gis.grid.footprints import centre_of, in_pixels
from gis.outlets.snapping import default_radius_of, same_area
from hydrology_core.model.basin import Origin
from hydrology_core.units import M2_PER_AC, M_PER_FT
from peakshed.model.messages import Message
from peakshed.model.outlet import Outlet

_LEAST_KNOWN, _WHOLLY_KNOWN = 0.5, 0.99
_MOSTLY = 0.8


def check_polygon(outlet: Outlet, own: DrawnBasin | None, radius_m: float) -> None:
    basin = outlet.basin
    basin.offer("own_polygon", True, Origin.MEASURED)
    if own is None or own.known_share < _LEAST_KNOWN:
        outlet.fail(Message("polygon_off_dem"))
        return
    if own.known_share < _WHOLLY_KNOWN:
        basin.warn(Message("polygon_partly_off_dem", off_pct=100 * (1 - own.known_share)))
    if own.moved_m is not None:
        basin.offer("snap_ft", own.moved_m / M_PER_FT, Origin.MEASURED)
        if own.moved_m > 2 * max(radius_m, default_radius_of(own.basins.terrain.dem.grid)):
            basin.warn(Message("far_from_polygon", distance_ft=own.moved_m / M_PER_FT))
    if own.drained_share < _MOSTLY and outlet.own_path is None:
        basin.warn(Message("polygon_drains_apart", drained_pct=100 * own.drained_share))
    if own.drained_m2 > own.area_m2 and not same_area(own.drained_m2, own.area_m2):
        area_ac, drained_ac = own.area_m2 / M2_PER_AC, own.drained_m2 / M2_PER_AC
        basin.warn(Message("polygon_too_small", area_ac=area_ac, drained_ac=drained_ac))


def own_flow_path(
    basins: Basins, part: int, polygon: Geometry, outlets: Sequence[Outlet]
) -> FlowPath | None:
    """Give the engineer's path, if there is a usable one. `outlets` share a cell."""
    terrain, cell = basins.terrain, int(basins.outlets[part])
    line = next((outlet.own_path for outlet in outlets if outlet.own_path is not None), None)
    path = None if line is None else FlowPath.following(terrain, line, cell)
    for outlet in outlets if line is not None else ():
        outlet.basin.offer("own_flow_path", path is not None, Origin.MEASURED)
        if path is None:
            outlet.basin.warn(Message("own_path_off_dem"))
        else:
            _check_path(outlet, path, polygon)
    return path


def _check_path(outlet: Outlet, path: FlowPath, polygon: Geometry) -> None:
    grid = path.grid
    line = in_pixels(path.line(), grid)
    gap = shapely.get_point(line, -1).distance(shapely.Point(centre_of(grid, path.cells[-1])))
    if (gap_m := gap * grid.cell_size_m) > 2 * default_radius_of(grid):
        outlet.basin.warn(Message("own_path_ends_away", distance_ft=gap_m / M_PER_FT))
    inside = line.intersection(in_pixels(polygon, grid)).length / line.length
    if inside < _MOSTLY:
        outlet.basin.warn(Message("own_path_outside", outside_pct=100 * (1 - inside)))
