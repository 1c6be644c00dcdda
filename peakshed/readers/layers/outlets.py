"""Outlets, from a layer of points or lines, or a table of coordinates."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import shapely
from pyproj import CRS

from gis.io.vectors import is_geo_frame, parse_crs, repair_shapes, require_crs
from hydrology_core.model.limits import Value
from peakshed.errors import InputError
from peakshed.model.messages import Message
from peakshed.model.outlet import Outlet, note_kept_values
from peakshed.model.study import Study
from peakshed.readers.ids import id_column
from peakshed.readers.layers.coordinates import Bounds, placed, table_points
from peakshed.readers.layers.features import read_frame
from peakshed.readers.layers.position_columns import Position, axis_of, lacking_axis, positions
from peakshed.readers.tables.tables import (
    Table,
    find_table,
    frame_table,
    headed_by,
    key_of,
    lacking,
)
from peakshed.readers.values import Vocabulary, named_column, outlet_ids, row_values

_TABLE_SUFFIXES = {".csv", ".tsv", ".txt", ".tab", ".dat", ".xlsx", ".xlsm", ".xls", ".ods", ""}


def read_outlets(
    study: Study,
    crs: CRS,
    vocabulary: Vocabulary,
    for_all: Mapping[str, Value],
    notices: list[Message],
    bounds: Bounds | None = None,
) -> list[Outlet]:
    """Read the outlets. With the DEM's `bounds`, slips such as swapped coordinates are mended."""
    outlets = list(each_outlet(study, crs, vocabulary, for_all, notices, bounds))
    note_kept_values(outlets, for_all, notices)
    return outlets


def each_outlet(
    study: Study,
    crs: CRS,
    vocabulary: Vocabulary,
    for_all: Mapping[str, Value],
    notices: list[Message],
    bounds: Bounds | None,
) -> Iterator[Outlet]:
    """Make the outlets one at a time, so that a large study need not hold them all."""
    source, at = study.outlets, None
    named = parse_crs(study.outlets_crs) if study.outlets_crs else None
    fields = _coordinate_fields(study)
    if is_geo_frame(source) or (isinstance(source, Path) and not _is_table(source)):
        table, shapes, own = _from_layer(source, study.outlets_layer, named)
    else:
        table, shapes = _find_table(study, fields), []
        table.require_rows()
        notices += table.notes
    if fields or not shapes:
        at = _position(table, fields, named, notices)
        shapes, own = table_points(table, at, named, crs, bounds)

    id_index = id_column(table, study.outlets_id_field, notices)
    pairs = [pair for pair in positions(table.headings) if pair.is_plain] + ([at] if at else [])
    taken = {id_index, *(index for pair in pairs for index in (pair.x, pair.y))}
    meanings = vocabulary.meanings(table, taken, notices, settable_only=True)
    outlets = map(Outlet, outlet_ids(table, id_index, notices))
    found = placed([shape for shape in shapes if not isinstance(shape, str)], own, crs, bounds)
    for outlet, row, shape in zip(outlets, table.rows, shapes, strict=True):
        try:
            if isinstance(shape, str):
                raise ValueError(shape)
            _put(outlet, table.where(row), *next(found))
            outlet.give(dict(for_all) | row_values(table, row, meanings))
        except ValueError as error:
            outlet.fail(Message("bad_outlet_row", where=table.where(row), cause=str(error)))
        yield outlet


def _coordinate_fields(study: Study) -> list[str]:
    """The columns of x and y that the engineer has named: both, or none."""
    x, y = study.outlets_x_field, study.outlets_y_field
    if bool(x) != bool(y):
        given, other = ("outlets_x_field", "outlets_y_field")[:: 1 if x else -1]
        raise InputError(Message("one_coordinate_named", given=given, lacking=other))
    return [x, y] if x and y else []


def _find_table(study: Study, fields: list[str]) -> Table:
    source, sheet, fix = study.outlets, study.outlets_layer, Message("name_coordinates")
    if not fields:
        return find_table(source, "outlets", lambda c: bool(positions(c)), lacking_axis, sheet, fix)
    columns = {f"a column named {field}": [key_of(field)] for field in fields}
    return find_table(source, "outlets", headed_by(*columns.values()), lacking(columns), sheet, fix)


def _position(
    table: Table, fields: list[str], named: CRS | None, notices: list[Message]
) -> Position:
    """Choose the columns that give the position. A CRS that is named is that of x and y."""
    if fields:
        x, y = (named_column(table, field, ()) or 0 for field in fields)
        axes = [axis_of(table.keys[index]) for index in (x, y)]
        in_degrees = not named and all(axis and axis[0] in ("lon", "lat") for axis in axes)
        return Position(x, y, in_degrees)

    def rank(pair: Position) -> tuple[bool, ...]:
        misfit = named and pair.in_degrees and (pair.is_plain or not named.is_geographic)
        return not any(table.column(pair.x)), not pair.is_plain, bool(misfit)

    at = min(positions(table.headings), key=rank)
    for index in (at.x, at.y):
        table.find([table.keys[index]])  # refuses a repeated heading
    if not at.is_plain:
        columns = tuple(dict.fromkeys(table.headings[index] for index in (at.x, at.y)))
        notices.append(Message("position_columns", file=table.name, columns=columns))
    return at


def _is_table(path: Path) -> bool:
    is_mapinfo = path.suffix.lower() == ".tab" and path.with_suffix(".map").exists()
    return path.suffix.lower() in _TABLE_SUFFIXES and not path.is_dir() and not is_mapinfo


def _put(outlet: Outlet, where: str, shape: Any, slip: Message | None) -> None:
    if shape is None:
        return outlet.fail(Message("beyond_degrees", where=where))
    outlet.point = shape
    if shape.geom_type == "LineString":
        if not shape.is_valid:
            raise ValueError("its line cannot be placed in the DEM's CRS")
        outlet.line, outlet.point = shape, shape.interpolate(0.5, normalized=True)
    if slip:
        outlet.basin.warn(slip)


def _from_layer(source: Any, layer: str | None, named: CRS | None) -> tuple[Table, list[Any], CRS]:
    """Each point of a multipoint is an outlet, with its row's attributes."""
    frame, name = read_frame(source, "outlets", "Point", layer)
    table = frame_table(frame, name)
    table.require_rows()
    require_crs(named or frame.crs, name)
    points, lines = (repair_shapes(frame.geometry, shape) for shape in ("Point", "LineString"))
    if shapely.is_missing(points).all() and shapely.is_missing(lines).all():
        raise InputError(f"{name}: holds no points. Give a point layer, one point for each outlet.")
    rows, shapes = [], []
    for row, point, line in zip(table.rows, points, lines, strict=True):
        parts = list(shapely.get_parts(line if point is None else point))
        if not parts or (point is None and len(parts) > 1):
            parts = ["its geometry is not a point or a single line"]
        rows += [row] * len(parts)
        shapes += parts
    return replace(table, rows=rows), shapes, named or frame.crs
