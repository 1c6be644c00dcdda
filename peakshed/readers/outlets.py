"""Outlets, from a point layer or a table of coordinates."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import shapely
from geopandas import GeoDataFrame
from pyproj import CRS, Transformer

from gis.vectors import in_crs, parse_crs, read_layer
from hydrology_core.limits import Value
from peakshed.errors import InputError
from peakshed.outlet import Outlet, note_kept_values
from peakshed.readers.tables import Row, Table, frame_table, key_of, read_table
from peakshed.readers.values import ID_KEYS, Vocabulary, has_any, outlet_ids, row_values
from peakshed.study import Study

_X, _Y = ("x", "easting", "point_x"), ("y", "northing", "point_y")
_LON, _LAT = ("lon", "longitude", "long", "lng"), ("lat", "latitude")
_TEXT_SUFFIXES = {".csv", ".tsv", ".txt", ".tab", ".dat", ".xlsx", ".xls", ".ods"}

Place = tuple[float, float] | str
"""A position in the DEM's CRS, or why a row has none."""


def read_outlets(
    study: Study, crs: CRS, vocabulary: Vocabulary, for_all: Mapping[str, Value], notices: list[str]
) -> list[Outlet]:
    source = study.outlets
    told = parse_crs(study.outlets_crs) if study.outlets_crs else None
    if isinstance(source, GeoDataFrame):
        table, places = _from_layer(source, "the outlets GeoDataFrame", told, crs)
    elif isinstance(source, Path) and source.suffix.lower() not in _TEXT_SUFFIXES:
        layer = read_layer(source, study.outlets_layer, "Point")
        table, places = _from_layer(layer, str(source), told, crs)
    else:
        table = read_table(source, "outlets", _is_header, "x and y, or lon and lat")
        table.require_rows()
        places = _from_columns(table, told, crs)

    id_index = table.find([key_of(study.outlets_id_field)] if study.outlets_id_field else ID_KEYS)
    if study.outlets_id_field and id_index is None:
        raise InputError(
            f"{table.name}: has no column {study.outlets_id_field!r} to take ids from. "
            f"Name one of: {', '.join(table.headings)}."
        )
    taken = {id_index, *(table.find(keys) for keys in (_X, _Y, _LON, _LAT))}
    meanings = vocabulary.meanings(table, taken, notices, settable_only=True)
    outlets = [Outlet(name) for name in outlet_ids(table, id_index, notices)]
    for outlet, row, place in zip(outlets, table.rows, places, strict=True):
        try:
            if isinstance(place, str):
                raise ValueError(place)
            outlet.point = shapely.Point(place)
            outlet.give(dict(for_all) | row_values(table, row, meanings))
        except ValueError as error:
            outlet.fail(f"Outlet: {table.where(row)}: {error}.")
    note_kept_values(outlets, for_all, notices)
    return outlets


def _is_header(cells: Sequence[str]) -> bool:
    return any(has_any(cells, x) and has_any(cells, y) for x, y in ((_X, _Y), (_LON, _LAT)))


def _from_layer(
    frame: GeoDataFrame, name: str, told: CRS | None, crs: CRS
) -> tuple[Table, list[Place]]:
    if frame.index.name and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    table = frame_table(frame, name)
    table.require_rows()
    shapes = in_crs(frame.set_crs(told, allow_override=True) if told else frame, crs, name).geometry
    if not (shapely.get_dimensions(shapes.to_numpy()) == 0).any():
        raise InputError(f"{name}: holds no points. Give a point layer, one point for each outlet.")
    places: list[Place] = []
    for points in map(shapely.get_coordinates, shapes):
        single = len(points) == 1
        places.append((points[0, 0], points[0, 1]) if single else "its geometry is not one point")
    return table, places


def _from_columns(table: Table, told: CRS | None, crs: CRS) -> list[Place]:
    # Degrees come first, since x and y could be in any CRS.
    first, second = table.find(_LON), table.find(_LAT)
    own = told if told and told.is_geographic else CRS("EPSG:4326")
    has_xy = table.find(_X) is not None and table.find(_Y) is not None
    if first is None or second is None or (told and has_xy):
        first, second, own = table.find(_X), table.find(_Y), told or crs
    assert first is not None and second is not None
    to_dem = Transformer.from_crs(own, crs, always_xy=True)

    def place(row: Row, columns: tuple[int, int]) -> Place:
        try:
            x, y = (table.number(row.cells[index]) for index in columns)
        except ValueError as error:
            return f"the coordinate {error}"
        return "a coordinate is missing" if x is None or y is None else to_dem.transform(x, y)

    return [place(row, (first, second)) for row in table.rows]
