"""Positions from a table's columns, and the slips that put them off the DEM."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from gis.grid.transformers import transformer
from peakshed.model.messages import Message
from peakshed.readers.layers.position_columns import Position
from peakshed.readers.tables.tables import Row, Table

Bounds = tuple[float, float, float, float]

_ANGLE = re.compile(
    r"(?P<before>[nsew]?)\s*(?P<sign>[-−]?)(?P<degrees>\d{1,3}(?:[.,]\d+)?)\s*[°ºd:\s]?\s*"
    r"(?:(?<=\D)(?P<minutes>[0-5]?\d(?:[.,]\d+)?)\s*['\u2032\u2019:\s]?\s*"
    r"(?:(?<=\D)(?P<seconds>[0-5]?\d(?:[.,]\d+)?)\s*(?:[\"\u2033\u201d]|'')?)?)?\s*(?P<after>[nsew]?)"
)
_DEGREES = CRS("EPSG:4326")
_PACKED = {"lat_016": 1.0, "long_017": -1.0}  # the National Bridge Inventory's, and their signs


def table_points(
    table: Table, at: Position, named: CRS | None, crs: CRS, bounds: Bounds | None
) -> tuple[list[Any], CRS]:
    """Each row's point, or why it has none, and the CRS that they are in."""
    own = named or crs
    if at.in_degrees and not (named and named.is_geographic):
        own = _DEGREES
    may_be_degrees = not (at.is_plain or named or own.is_geographic)

    def number(row: Row, index: int) -> float | None:
        try:
            value = table.number(row.cells[index])
        except ValueError:
            is_angle = own.is_geographic or may_be_degrees
            if not is_angle or (angle := parse_angle(row.cells[index])) is None:
                raise
            return angle
        sign = _PACKED.get(table.keys[index])
        return sign * _unpacked(value) if sign and value and value > 360 else value

    def point(row: Row) -> Any:
        if at.x == at.y:
            return _point_in(row.cells[at.x])
        try:
            x, y = number(row, at.x), number(row, at.y)
        except ValueError as error:
            return f"the coordinate {error}"
        return "a coordinate is missing" if x is None or y is None else shapely.Point(x, y)

    points = list(map(point, table.rows))
    found = np.array([point for point in points if not isinstance(point, str)], dtype=object)
    # Inventories head degrees X and Y too, as in GPS_X_Coordinate.
    if may_be_degrees and bounds and _could_be_degrees(found).all():
        own = own if _is_within(found, bounds).any() else _DEGREES
    return points, own


def _unpacked(value: float) -> float:
    """Read an angle that is written DDMMSSss, in hundredths of a second.

    >>> _unpacked(36303600)
    36.51
    """
    return round(value // 1e6 + value // 1e4 % 100 / 60 + value % 1e4 / 360_000, 10)


def _point_in(text: str) -> Any:
    shape = shapely.from_wkt(text.rpartition(";")[2], on_invalid="ignore")
    parts = [part for part in shapely.get_parts([shape]) if not part.is_empty]
    if len(parts) == 1 and parts[0].geom_type == "Point":
        return shapely.force_2d(parts[0])
    return "its geometry is not a point, written as POINT (x y)"


def parse_angle(text: str) -> float | None:
    """Read degrees, minutes and seconds as decimal degrees.

    >>> parse_angle("84°12'36\\" W"), parse_angle("N 36 30.0"), parse_angle("36.5°")
    (-84.21, 36.5, 36.5)
    """
    if not (match := _ANGLE.fullmatch(text.lower())):
        return None
    parts = (match[name] or "0" for name in ("degrees", "minutes", "seconds"))
    size = sum(float(part.replace(",", ".")) / 60**place for place, part in enumerate(parts))
    negative = match["sign"] or {match["before"], match["after"]} & {"s", "w"}
    return round(-size if negative else size, 10)


def placed(shapes: Sequence[Any], own: CRS, crs: CRS, bounds: Bounds | None) -> Iterator[Any]:
    """Give each shape in the DEM's CRS, with a warning of any slip that was mended to place it.

    The shape is None where it is said to be in degrees, cannot be, and no slip explains it.
    """
    given = np.array(shapes, dtype=object)
    moved = _moved(given, own, crs, lambda x, y: (x, y))
    notes: list[Message | None] = [None] * len(given)
    if bounds and (off := ~_is_within(moved, bounds)).any():
        for slip, source, change in _slips(own, bool(off.all())):
            tried = _moved(given, source, crs, change)
            note = Message("coordinates_mended", slip=slip)
            for index in np.flatnonzero(off & _is_within(tried, bounds)):
                moved[index], notes[index], off[index] = tried[index], note, False
        if own.is_geographic and own is not crs:  # plain x and y make no claim to be degrees
            is_on_dem = _is_within(given, bounds)
            for index in np.flatnonzero(off & ~_could_be_degrees(given)):
                moved[index] = given[index] if is_on_dem[index] else None
                notes[index] = Message("not_degrees")
    return zip(moved, notes, strict=True)


def _could_be_degrees(shapes: Any) -> Any:
    """Either coordinate may be the longitude, since they may be swapped."""
    sizes = np.abs(shapely.bounds(shapes))
    return (sizes.max(axis=1) <= 360) & (sizes.min(axis=1) <= 90)


def _slips(own: CRS, all_off: bool) -> Iterator[tuple[str, CRS, Callable[[Any, Any], Any]]]:
    swapped, east = "longitude and latitude swapped", "a minus on the longitude"
    degrees, read = own, ""
    if not own.is_geographic:
        # One point could fall on the DEM by chance when its x and y are swapped.
        if all_off:
            yield "x and y swapped", own, lambda x, y: (y, x)
        degrees, read = _DEGREES, "x and y read as degrees, and "
        yield "x and y read as longitude and latitude", degrees, lambda x, y: (x, y)
    yield read + swapped, degrees, lambda x, y: (y, x)
    yield read + east, degrees, lambda x, y: (-x, y)
    yield f"{read}{swapped}, and {east}", degrees, lambda x, y: (-y, x)


def _moved(shapes: Any, own: CRS, crs: CRS, change: Callable[[Any, Any], Any]) -> Any:
    to_dem = transformer(own, crs)

    def move(points: Any) -> Any:
        x, y = change(*points.T)
        if own.is_geographic:  # PROJ would wrap any number around the earth
            x = np.where(np.abs(x) > 360, np.inf, x)
        return np.column_stack(to_dem.transform(x.tolist(), y.tolist()))

    return shapely.transform(shapes, move)


def _is_within(shapes: Any, bounds: Bounds) -> Any:
    west, south, east, north = shapely.bounds(shapes).T
    return (east >= bounds[0]) & (north >= bounds[1]) & (west <= bounds[2]) & (south <= bounds[3])
