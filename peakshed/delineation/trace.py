"""Following a raindrop downhill from each of some points."""

from collections.abc import Sequence

from gis.basins.flow_path import FlowPath
from gis.flow.terrain import Terrain, trace_downstream
from gis.outlets.edge_effects import on_cut_edge
from hydrology_core.model.basin import Origin
from hydrology_core.units import FT_PER_MI, M_PER_FT
from peakshed.delineation.tiling.windows import Windows
from peakshed.model.messages import Message
from peakshed.model.outlet import Outlet
from peakshed.progress import Progress


def trace_raindrops(windows: Windows, starts: Sequence[Outlet], progress: Progress) -> None:
    """Give each start its flow path. One could run to the sea, so its window is not widened."""
    for index, start in enumerate(starts):
        progress(index / len(starts), "Following the raindrops")
        if not start.failed:
            _trace(windows.terrain(windows.widest_around(start.point)), start)


def _trace(terrain: Terrain, start: Outlet) -> None:
    cells = trace_downstream(terrain, start.point.x, start.point.y)
    if cells.size == 0:
        start.fail(Message("raindrop_off_dem"))
    elif cells.size == 1:
        start.fail(Message("raindrop_at_end"))
    else:
        path = FlowPath.along(terrain, cells)
        start.flow_path = path.line()
        for name, value in {
            "flow_length_ft": path.length_m / M_PER_FT,
            "slope_10_85_ft_mi": path.slope_10_85 * FT_PER_MI,
            "flow_path_slope_ft_ft": path.slope(0, path.length_m),
        }.items():
            start.basin.put(name, value, Origin.MEASURED)
    if on_cut_edge(terrain.dem.grid, cells[-1:]).any():
        start.basin.warn(Message("raindrop_cut"))
