"""Where a study is, before it has a DEM: its outlets, roads and drawn basins, in degrees."""

from typing import Any

import shapely
from pyproj import CRS

from hydrology_core.place.counties import locate
from peakshed.delineation.tiling.windows import outlet_shapes
from peakshed.errors import InputError
from peakshed.model.messages import Message
from peakshed.model.study import Study
from peakshed.readers.layers.drawn import study_outlets
from peakshed.readers.layers.points import is_swapped, with_points_as_outlets
from peakshed.readers.layers.roads import read_roads
from peakshed.readers.map_inputs import refusing_bad_maps
from peakshed.readers.values import Vocabulary

DEGREES = CRS("EPSG:4326")
EVERYWHERE = (-1e12, -1e12, 1e12, 1e12)  # as a DEM's bounds, so that no slip is mended yet
_EARTH = shapely.box(-180, -90, 180, 90)


@refusing_bad_maps()
def read_seeds(study: Study, vocabulary: Vocabulary) -> list[Any]:
    """Give each shape that the DEM must cover. Outlets that cannot be placed are left out."""
    study = with_points_as_outlets(study)
    outlets = study_outlets(study, DEGREES, vocabulary, {}, [], EVERYWHERE)
    shapes = [shape for o in outlets if not o.failed for shape in outlet_shapes(o)]
    shapes += [line for _, line in read_roads(study, DEGREES, [])]
    if placed := [shape for shape in map(_unswapped, shapes) if _EARTH.covers(shape)]:
        return placed
    if shapes or not outlets:
        raise InputError(Message("fetch_needs_crs"))
    raise InputError(outlets[0].basin.warnings[0])


def _unswapped(shape: Any) -> Any:
    """The run itself mends this slip, with a warning, once there is a DEM to try it on."""
    is_slip = isinstance(shape, shapely.Point) and is_swapped(shape.x, shape.y)
    return shapely.Point(shape.y, shape.x) if is_slip else shape


def state_of(shape: Any) -> str:
    """Give the postal code at a shape in degrees, or an empty string outside the United States."""
    point = shape.representative_point()
    return place.state if (place := locate(point.x, point.y)) else ""
