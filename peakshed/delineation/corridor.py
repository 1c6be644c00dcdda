"""An outlet wherever a stream crosses a road."""

from collections import Counter
from collections.abc import Mapping

import shapely

from gis.flow.terrain import Terrain
from gis.grid.footprints import place_of
from gis.outlets.crossings import find_crossings
from hydrology_core.model.basin import Origin
from hydrology_core.model.limits import Value
from hydrology_core.units import M_PER_FT
from peakshed.model.outlet import Outlet
from peakshed.model.quantities import AREA_M2, parse_quantity, parse_station_m, station_label
from peakshed.model.run import Run
from peakshed.readers.layers.roads import read_roads


def crossings(terrain: Terrain, record: Run, for_all: Mapping[str, Value]) -> list[Outlet]:
    """Road by road, in order of station. Each is fixed to its cell on the upstream side."""
    study, grid = record.study, terrain.dem.grid
    least_m2 = (terrain.routing.stream_cells - 0.5) * grid.cell_area_m2
    if study.crossing_area:
        least_m2 = parse_quantity(study.crossing_area, AREA_M2)
    roads, start_m = record.read_once(read_roads), parse_station_m(study.start_station or "0")
    used = Counter(other.id for other in record.outlets if "station" not in other.basin.values)
    outlets = []
    for road, line in roads:
        for crossing in find_crossings(terrain, line, least_m2):
            station_m = start_m + crossing.along_m
            station = station_label(station_m, study.units)
            name = f"{road} {station}" if len(roads) > 1 else station
            used[name] += 1
            outlet = Outlet(name if used[name] == 1 else f"{name} ({used[name]})")
            outlet.point = shapely.Point(place_of(grid, crossing.cell))
            outlet.give(for_all)
            outlet.basin.offer("road", road or None, Origin.MEASURED)
            outlet.basin.offer("station", station, Origin.MEASURED)
            outlet.basin.offer("station_ft", station_m / M_PER_FT, Origin.MEASURED)
            outlet.basin.put("snap_radius_ft", 0.0, Origin.COMPUTED)
            outlets.append(outlet)
    return outlets
