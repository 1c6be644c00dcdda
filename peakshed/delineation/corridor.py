"""An outlet wherever a stream crosses a road."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import partial
from itertools import pairwise, product

import shapely

from gis.flow.terrain import Terrain
from gis.grid.footprints import xy_of
from gis.io.mosaic import Window
from gis.outlets.crossings import find_crossings
from hydrology_core.model.basin import Origin
from hydrology_core.units import M_PER_FT
from peakshed.delineation.tiling.windows import Windows, box_around
from peakshed.model.outlet import Outlet
from peakshed.model.quantities import AREA_M2, parse_quantity, parse_station_m, station_label
from peakshed.progress import Progress
from peakshed.readers.map_inputs import MapInputs

_STEPS_IN_SQUARE = 16


def road_crossings(windows: Windows, others: Sequence[Outlet], progress: Progress) -> list[Outlet]:
    """Give an outlet at each crossing, road by road and in order of station.

    The roads are followed square by square, each on a window that contains its crossings' basins.
    """
    inputs, dem = windows.inputs, windows.inputs.dem
    step = abs(dem.grid.transform.determinant) ** 0.5 * windows.side / _STEPS_IN_SQUARE
    stretches: dict[tuple[int, int], list[Window]] = defaultdict(list)
    for _, line in inputs.roads:
        points = shapely.points(shapely.get_coordinates(shapely.segmentize(line, step)))
        for box in (box_around(pair, dem) for pair in pairwise(points)):
            for corner in product({box.top, box.bottom}, {box.left, box.right}):
                stretches[windows.square(*corner)].append(box)

    def within(square: tuple[int, int], terrain: Terrain) -> list[Outlet]:
        found = _crossings(terrain, inputs, others)
        return [o for o in found if windows.square(*box_around([o.point], dem)[:2]) == square]

    outlets: dict[str, Outlet] = {}
    for index, (square, boxes) in enumerate(stretches.items()):
        progress(index / len(stretches), "Finding the road's crossings")
        windows.settle(windows.around(boxes), partial(within, square))
        outlets |= {outlet.id: outlet for outlet in within(square, windows.terrain())}
    roads = [name for name, _ in inputs.roads]
    return sorted(
        outlets.values(),
        key=lambda outlet: (
            roads.index(str(outlet.basin.values.get("road", ""))),
            outlet.basin.number("station_ft"),
        ),
    )


def _crossings(terrain: Terrain, inputs: MapInputs, others: Sequence[Outlet]) -> list[Outlet]:
    """Find the crossings on one window. Each is fixed to its cell on the upstream side."""
    study, grid = inputs.study, terrain.dem.grid
    least_m2 = (terrain.routing.stream_cells - 0.5) * grid.cell_area_m2
    if study.crossing_area:
        least_m2 = parse_quantity(study.crossing_area, AREA_M2)
    roads, start_m = inputs.roads, parse_station_m(study.start_station or "0")
    used = Counter(other.id for other in others if "station" not in other.basin.values)
    outlets = []
    for road, line in roads:
        for crossing in find_crossings(terrain, line, least_m2):
            station_m = start_m + crossing.along_m
            station = station_label(station_m, study.units)
            name = f"{road} {station}" if len(roads) > 1 else station
            used[name] += 1
            outlet = Outlet(name if used[name] == 1 else f"{name} ({used[name]})")
            outlet.point = shapely.Point(xy_of(grid, crossing.cell))
            outlet.give(inputs.for_all)
            outlet.basin.offer("road", road or None, Origin.MEASURED)
            outlet.basin.offer("station", station, Origin.MEASURED)
            outlet.basin.offer("station_ft", station_m / M_PER_FT, Origin.MEASURED)
            outlet.basin.put("snap_radius_ft", 0.0, Origin.COMPUTED)
            outlets.append(outlet)
    return outlets
