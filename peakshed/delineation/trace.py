"""Following a raindrop downhill from each of some points."""

from gis.basins.flow_path import FlowPath
from gis.flow.terrain import Terrain
from gis.flow.trace import downhill
from hydrology_core.model.basin import Origin
from hydrology_core.units import FT_PER_MI, M_PER_FT
from peakshed.model.outlet import Outlet


def trace_raindrops(terrain: Terrain, starts: list[Outlet]) -> None:
    for start in starts:
        if start.failed:
            continue
        cells = downhill(terrain, start.point.x, start.point.y)
        if cells.size == 0:
            start.fail("It lies off the DEM or on nodata. Check its coordinates and their CRS.")
        elif cells.size == 1:
            start.fail("Water goes no farther from here: it is at the DEM's edge, or in a sink.")
        else:
            path = FlowPath.along(terrain, cells)
            start.flow_path = path.line()
            for name, value in {
                "flow_length_ft": path.length_m / M_PER_FT,
                "slope_10_85_ft_mi": path.slope_10_85 * FT_PER_MI,
                "flow_path_slope_ft_ft": path.slope(0, path.length_m),
            }.items():
                start.basin.put(name, value, Origin.MEASURED)
