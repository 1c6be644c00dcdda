"""Using the engineer's own polygons and flow paths, and telling where the DEM disagrees."""

from collections.abc import Sequence

import shapely
from shapely import Geometry

from gis.basins.delineate import Basins
from gis.basins.flow_path import FlowPath
from gis.basins.from_polygon import Enclosure
from gis.grid.footprints import centre_of, in_pixels
from gis.outlets.snapping import default_radius_of, same_area
from hydrology_core.model.basin import Origin
from hydrology_core.units import M2_PER_AC, M_PER_FT
from peakshed.delineation.checks.alternatives import acres_text
from peakshed.model.outlet import Outlet

_LEAST_KNOWN, _WHOLLY_KNOWN = 0.5, 0.99
_MOSTLY = 0.8


def check_polygon(outlet: Outlet, own: Enclosure | None, radius_m: float) -> None:
    basin = outlet.basin
    basin.offer("own_polygon", True, Origin.MEASURED)
    if own is None or own.known_share < _LEAST_KNOWN:
        outlet.fail(
            "Outlet: its polygon lies mostly off the DEM or on nodata, or within a single cell. "
            "Check its CRS, or use a DEM that covers it."
        )
        return
    if own.known_share < _WHOLLY_KNOWN:
        basin.warn(
            f"Terrain: {1 - own.known_share:.0%} of its polygon is off the DEM or on nodata. That "
            "counts in the area, but all else is measured on the rest."
        )
    if own.moved_m is not None:
        basin.offer("snap_ft", own.moved_m / M_PER_FT, Origin.MEASURED)
        if own.moved_m > 2 * max(radius_m, default_radius_of(own.basins.terrain.dem.grid)):
            basin.warn(
                f"Outlet: it is {own.moved_m / M_PER_FT:,.0f} ft from its polygon's outlet. Check "
                "that their ids are right."
            )
    if own.drained_share < _MOSTLY and outlet.own_path is None:
        basin.warn(
            f"Terrain: by the DEM, only {own.drained_share:.0%} of its polygon drains together. "
            "The rest is joined by the shortest way, so check the flow path, or give your own."
        )
    if own.drained_m2 > own.area_m2 and not same_area(own.drained_m2, own.area_m2):
        basin.warn(
            f"Terrain: its polygon of {acres_text(own.area_m2 / M2_PER_AC)} ac is used, but by the "
            f"DEM {acres_text(own.drained_m2 / M2_PER_AC)} ac drains to its outlet."
        )


def flow_path_of(
    basins: Basins, part: int, polygon: Geometry, outlets: Sequence[Outlet]
) -> FlowPath:
    """The engineer's path if there is a usable one, or else the longest. `outlets` share a cell."""
    terrain, cell = basins.terrain, int(basins.outlets[part])
    line = next((outlet.own_path for outlet in outlets if outlet.own_path is not None), None)
    path = None if line is None else FlowPath.following(terrain, line, cell)
    for outlet in outlets if line is not None else ():
        outlet.basin.offer("own_flow_path", path is not None, Origin.MEASURED)
        if path is None:
            outlet.basin.warn(
                "Terrain: its own flow path runs off the DEM or over nodata, so it is NOT used. "
                "Check the line and its CRS."
            )
        else:
            _check_path(outlet, path, polygon)
    return path or FlowPath.along(terrain, basins.longest_path(part))


def _check_path(outlet: Outlet, path: FlowPath, polygon: Geometry) -> None:
    grid = path.grid
    line = in_pixels(path.line(), grid)
    gap = shapely.get_point(line, -1).distance(shapely.Point(centre_of(grid, path.cells[-1])))
    if (gap_m := gap * grid.cell_size_m) > 2 * default_radius_of(grid):
        outlet.basin.warn(
            f"Terrain: its own flow path is used, but it ends {gap_m / M_PER_FT:,.0f} ft from "
            "the outlet."
        )
    inside = line.intersection(in_pixels(polygon, grid)).length / line.length
    if inside < _MOSTLY:
        outlet.basin.warn(
            f"Terrain: its own flow path is used, but {1 - inside:.0%} of it is outside the basin."
        )
