"""Roads and raindrops, which run on from one window of the DEM to the next."""

from collections.abc import Mapping
from functools import partial
from itertools import pairwise

import shapely

from gis.flow.terrain import Terrain
from gis.flow.trace import downhill
from gis.io.mosaic import Window
from gis.outlets.edge_effects import on_cut_edge
from hydrology_core.model.limits import Value
from peakshed.delineation.corridor import crossings
from peakshed.delineation.tiling.windows import DOUBT_CELLS, GROUP_SIDE, Widener, box_around
from peakshed.delineation.trace import trace_raindrops
from peakshed.model.outlet import Outlet
from peakshed.progress import Progress

_STEPS_IN_SQUARE = 16


def road_crossings(
    widener: Widener, for_all: Mapping[str, Value], progress: Progress
) -> list[Outlet]:
    """Square by square along the roads, each on a window that holds its crossings' basins."""
    record, source = widener.record, widener.source
    step = abs(source.grid.transform.determinant) ** 0.5 * GROUP_SIDE / _STEPS_IN_SQUARE
    stretches: dict[tuple[int, int], list[Window]] = {}
    for _, line in record.roads:
        points = shapely.points(shapely.get_coordinates(shapely.segmentize(line, step)))
        for pair in pairwise(points):
            box = box_around(pair, source)
            for row in {box.top, box.bottom}:
                for column in {box.left, box.right}:
                    stretches.setdefault(_square(row, column), []).append(box)

    def within(square: tuple[int, int], terrain: Terrain) -> list[Outlet]:
        found = crossings(terrain, record, for_all)
        return [item for item in found if _square(*box_around([item.point], source)[:2]) == square]

    outlets: dict[str, Outlet] = {}
    for index, (square, boxes) in enumerate(stretches.items()):
        progress(index / len(stretches), "Finding the road's crossings")
        terrain, _ = widener.settle(widener.around(boxes), partial(within, square))
        outlets |= {outlet.id: outlet for outlet in within(square, terrain)}
    roads = [name for name, _ in record.roads]
    return sorted(
        outlets.values(),
        key=lambda outlet: (
            roads.index(str(outlet.basin.values.get("road", ""))),
            outlet.basin.number("station_ft"),
        ),
    )


def trace_in_windows(widener: Widener, progress: Progress) -> None:
    """A raindrop could run to the sea, so it is followed only across a window of limited size."""
    starts = [start for start in widener.record.outlets if not start.failed]
    for index, start in enumerate(starts):
        progress(index / len(starts), "Following the raindrops")
        margin = int(min(DOUBT_CELLS, widener.room) ** 0.5 / 2.5)
        terrain = widener.terrain(
            widener.around([box_around([start.point], widener.source)], margin)
        )
        trace_raindrops(terrain, [start])
        end = downhill(terrain, start.point.x, start.point.y)[-1:]
        if on_cut_edge(terrain.dem.grid, end).any():
            start.basin.warn(
                "The path stops at the edge of the part of the DEM that was read, and near there "
                "it may stray. Start another raindrop on it to go on."
            )


def _square(row: int, column: int) -> tuple[int, int]:
    return row // GROUP_SIDE, column // GROUP_SIDE
