"""Which boxes to ask a service for, and whether its replies cover the basins."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise, product
from typing import Any

import numpy as np
import shapely

from hydrology_core.place.counties import locate
from peakshed.fetch.client import ServiceError
from peakshed.fetch.sources.base import SiteBasin
from peakshed.model.extents import Bounds

_POINTS_ACROSS = 15


def boxes_around(shapes: Sequence[Any], step: float, most_steps: int) -> list[Bounds]:
    """Cover some shapes with few boxes, whose edges are multiples of `step`, with one to spare.

    The boxes are in steps, and no side is over `most_steps`. Shapes far apart get their own.

    >>> boxes_around([shapely.box(1, 1, 9, 9), shapely.box(501, 1, 509, 19)], 10, 20)
    [(-1, -1, 2, 2), (49, -1, 52, 3)]
    """
    edges = shapely.bounds(shapes) / step
    own = shapely.box(*(np.floor(edges[:, :2]) - 1).T, *(np.ceil(edges[:, 2:]) + 1).T)
    wanted, found = shapely.union_all(own), []
    west, south, east, north = map(round, wanted.bounds)
    for (x0, x1), (y0, y1) in product(_cut(west, east, most_steps), _cut(south, north, most_steps)):
        parts = shapely.get_parts(shapely.clip_by_rect(wanted, x0, y0, x1, y1))
        if parts := [part for part in parts if part.area]:
            found.append(tuple(map(round, shapely.total_bounds(parts))))
    return found


def _cut(low: int, high: int, most: int) -> Iterable[tuple[int, int]]:
    count = math.ceil((high - low) / most)
    return pairwise(low + (high - low) * index // count for index in range(count + 1))


def require_cover(
    basins: Sequence[SiteBasin],
    has_data: Callable[[Any, Any], Any],
    most_missing_pct: float,
    only_in_us: bool = True,
) -> None:
    """Refuse data with a gap over the basins. `has_data` tests arrays of longitude and latitude.

    A smaller gap is left for each outlet to warn of, as in a map that the user gives.
    """
    points = [_points_in(basin.polygon) for basin in basins]
    areas = [b.polygon.area / len(own) for b, own in zip(basins, points, strict=True)]
    weights, (lon, lat) = np.repeat(areas, list(map(len, points))), np.concatenate(points).T
    is_missing = ~np.asarray(has_data(lon, lat))
    if is_missing.all():
        raise ServiceError("its reply has no data for the basin")
    gaps = [at for at in np.flatnonzero(is_missing) if not only_in_us or locate(lon[at], lat[at])]
    if (missing_pct := 100 * weights[gaps].sum() / weights.sum()) > most_missing_pct:
        raise ServiceError(f"its reply has no data for {missing_pct:.0f} % of the basin")


def _points_in(polygon: Any) -> Any:
    west, south, east, north = polygon.bounds
    shares = (np.arange(_POINTS_ACROSS) + 0.5) / _POINTS_ACROSS
    lon, lat = np.meshgrid(west + shares * (east - west), south + shares * (north - south))
    inside = shapely.contains_xy(polygon, lon, lat)
    return np.vstack(
        [np.column_stack([lon[inside], lat[inside]]), polygon.point_on_surface().coords]
    )
