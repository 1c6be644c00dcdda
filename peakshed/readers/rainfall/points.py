"""Rainfall at several points: a table that names each point's file. A basin takes the nearest."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from hydrology_core.model.basin import Basin
from hydrology_core.place.nearby import miles_between
from peakshed.errors import InputError
from peakshed.model.messages import Message
from peakshed.readers.files import existing, read_decoded
from peakshed.readers.rainfall.tables import PointRainfall, read_point_rainfall
from peakshed.readers.tables.tables import find_table, has_any, key_of

HEADINGS = ("lon", "lat", "rainfall_file")

_Point = tuple[float, float]


@dataclass(frozen=True)
class RainfallPoints:
    """A point with no file is one where there is known to be no rainfall."""

    points: dict[_Point, PointRainfall | None]

    def nearest(self, basin: Basin, place: _Point | None) -> PointRainfall:
        if place is None:
            basin.warn(Message("points_need_position"))
            return PointRainfall()
        found = self.points[min(self.points, key=lambda point: miles_between(point, place))]
        if found is None:
            basin.warn(Message("no_rainfall_at_point"))
        return found or PointRainfall()


def is_points(source: object) -> bool:
    if isinstance(source, Path) and source.suffix.lower() in (".csv", ".txt", ".tsv"):
        with suppress(InputError):
            return HEADINGS[-1] in key_of(read_decoded(source).text[:2000])
    return False


def point_files(path: Path) -> dict[_Point, Path | None]:
    """Read the table. A file's path is relative to it."""
    table = find_table(
        path, "rainfall", lambda cells: has_any(cells, HEADINGS[-1:]), ", ".join(HEADINGS)
    )
    table.require_rows()
    columns = [table.require(keys) for keys in (("lon", "longitude"), ("lat", "latitude"))]
    found: dict[_Point, Path | None] = {}
    for row, name in zip(table.rows, table.column(table.find(HEADINGS[-1:])), strict=True):
        with table.reading(row):
            lon, lat = (table.number(row.cells[index]) for index in columns)
            if lon is None or lat is None or abs(lon) > 180 or abs(lat) > 90:
                raise ValueError("needs a longitude and a latitude, in degrees")
            if (lon, lat) in found:
                raise ValueError("is a second row for this point. Keep one")
        file = path.parent / name.replace("\\", "/")
        found[lon, lat] = existing(file, "rainfall") if name else None
    return found


def read_points(path: Path, notices: list[Message]) -> RainfallPoints:
    said: list[Message] = []
    files = point_files(path).items()
    points = {point: read_point_rainfall(file, said) if file else None for point, file in files}
    notices += [*dict.fromkeys(said), Message("rainfall_points", file=path.name, count=len(points))]
    return RainfallPoints(points)
