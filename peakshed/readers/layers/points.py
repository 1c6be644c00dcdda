"""The outlets that the setting `at` gives."""

import shapely

from hydrology_core.place.counties import locate
from peakshed.errors import InputError
from peakshed.model.extents import Bounds
from peakshed.model.messages import Message
from peakshed.model.outlet import Outlet
from peakshed.model.study import Study

_ANTARCTIC = -60


def is_swapped(lon: float, lat: float) -> bool:
    """Whether a point is on no inhabited ground, but would be the other way round."""
    return abs(lon) <= 90 and (
        90 < abs(lat) <= 180 or (lat < _ANTARCTIC and bool(locate(lat, lon)))
    )


def with_points_as_outlets(study: Study) -> Study:
    """Give the study as the readers of layers take it, with a layer in place of `at`."""
    if study.at is None:
        return study
    for lon, lat in study.at:
        if is_swapped(lon, lat):
            raise InputError(Message("at_swapped", given=f"{lon},{lat}", meant=f"{lat},{lon}"))
    from geopandas import GeoDataFrame

    ids = [str(number) for number, _ in enumerate(study.at, 1)]
    layer = GeoDataFrame({"id": ids}, geometry=shapely.points(study.at), crs="EPSG:4326")
    of_file = dict.fromkeys(name for name in Study.model_fields if name.startswith("outlets_"))
    return study.model_copy(update={**of_file, "outlets": layer})


def require_point_on_dem(study: Study, outlets: list[Outlet], bounds: Bounds) -> None:
    if not shapely.intersects(shapely.box(*bounds), [outlet.point for outlet in outlets]).any():
        raise InputError(Message("at_off_dem", dem=str(study.dem)))
