"""Positions from a table's columns, and the slips that put them off the DEM."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Transformer

from peakshed.readers.tables.tables import Row, Table, key_of

Bounds = tuple[float, float, float, float]

_AXES = {
    "x": r"(point_|utm_|coord_)?(x|easting|east)(_?coord(inate)?)?|utm_e",
    "y": r"(point_|utm_|coord_)?(y|northing|north)(_?coord(inate)?)?|utm_n",
    "lon": r"(dec_|decimal_)?(lon|long|longitude|lng)(_va|_w|_e)?",
    "lat": r"(dec_|decimal_)?(lat|latitude)(_va|_n)?",
}
_UNIT = r"(_(ft|m|us_ft|usft|dd|deg|degrees|decimal|decimal_degrees|dms|wgs_?84|nad_?83))*"
_ANGLE = re.compile(
    r"(?P<before>[nsew]?)\s*(?P<sign>[-−]?)(?P<degrees>\d{1,3}(?:[.,]\d+)?)\s*[°ºd:\s]?\s*"
    r"(?:(?<=\D)(?P<minutes>[0-5]?\d(?:[.,]\d+)?)\s*['\u2032\u2019:\s]?\s*"
    r"(?:(?<=\D)(?P<seconds>[0-5]?\d(?:[.,]\d+)?)\s*(?:[\"\u2033\u201d]|'')?)?)?\s*(?P<after>[nsew]?)"
)
_DEGREES = CRS("EPSG:4326")


def axis_columns(headings: Sequence[str]) -> dict[str, int]:
    """Which of x, y, lon and lat a table has, and where."""
    found: dict[str, int] = {}
    for index, heading in enumerate(headings):
        for axis, pattern in _AXES.items():
            if re.fullmatch(f"(?:{pattern}){_UNIT}", key_of(heading)):
                found.setdefault(axis, index)
    if not found and {"e", "n"} <= set(keys := [key_of(heading) for heading in headings]):
        return {"x": keys.index("e"), "y": keys.index("n")}
    return found


def has_xy(headings: Sequence[str]) -> bool:
    axes = axis_columns(headings).keys()
    return axes >= {"x", "y"} or axes >= {"lon", "lat"}


def table_points(table: Table, named: CRS | None, crs: CRS) -> tuple[list[Any], CRS]:
    """Each row's point, or why it has none, and the CRS that they are in."""
    columns = axis_columns(table.headings)
    table.find(table.keys[index] for index in columns.values())  # refuses a repeated heading
    # Degrees come first, since x and y could be in any CRS.
    axes, own = ("lon", "lat"), named if named and named.is_geographic else _DEGREES
    if not columns.keys() >= {*axes} or (named and columns.keys() >= {"x", "y"}):
        axes, own = ("x", "y"), named or crs

    def number(cell: str) -> float | None:
        try:
            return table.number(cell)
        except ValueError:
            if not own.is_geographic or (angle := parse_angle(cell)) is None:
                raise
            return angle

    def point(row: Row) -> Any:
        try:
            x, y = (number(row.cells[columns[axis]]) for axis in axes)
        except ValueError as error:
            return f"the coordinate {error}"
        return "a coordinate is missing" if x is None or y is None else shapely.Point(x, y)

    return list(map(point, table.rows)), own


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
    """Give each shape in the DEM's CRS, with any slip that was mended to put it on the DEM."""
    given = np.array(shapes, dtype=object)
    moved = _moved(given, own, crs, lambda x, y: (x, y))
    notes = [""] * len(given)
    if bounds and (off := ~_is_within(moved, bounds)).any():
        for slip, source, change in _slips(own, bool(off.all())):
            tried = _moved(given, source, crs, change)
            for index in np.flatnonzero(off & _is_within(tried, bounds)):
                moved[index], notes[index], off[index] = tried[index], slip, False
    return zip(moved, notes, strict=True)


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
    to_dem = Transformer.from_crs(own, crs, always_xy=True)

    def move(points: Any) -> Any:
        x, y = change(*points.T)
        if own.is_geographic:  # PROJ would wrap any number around the earth
            x = np.where(np.abs(x) > 360, np.inf, x)
        return np.column_stack(to_dem.transform(x.tolist(), y.tolist()))

    return shapely.transform(shapes, move)


def _is_within(shapes: Any, bounds: Bounds) -> Any:
    west, south, east, north = shapely.bounds(shapes).T
    return (east >= bounds[0]) & (north >= bounds[1]) & (west <= bounds[2]) & (south <= bounds[3])
