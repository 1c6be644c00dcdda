"""Outlets, from a layer of points or lines, or a table of coordinates."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import shapely
from geopandas import GeoDataFrame
from pyproj import CRS

from gis.io.vectors import parse_crs, repair_shapes, require_crs
from hydrology_core.model.limits import Value
from peakshed.errors import InputError
from peakshed.model.messages import Message
from peakshed.model.outlet import Outlet, note_kept_values
from peakshed.model.study import Study
from peakshed.readers.layers.coordinates import Bounds, axis_columns, has_xy, placed, table_points
from peakshed.readers.layers.features import read_frame
from peakshed.readers.tables.tables import Table, find_table, frame_table
from peakshed.readers.values import ID_KEYS, Vocabulary, named_column, outlet_ids, row_values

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
    source = study.outlets
    named = parse_crs(study.outlets_crs) if study.outlets_crs else None
    if isinstance(source, GeoDataFrame) or (isinstance(source, Path) and not _is_table(source)):
        table, shapes, own = _from_layer(source, study.outlets_layer, named)
    else:
        hint = "x and y, or lon and lat"
        table = find_table(source, "outlets", has_xy, hint, study.outlets_layer)
        table.require_rows()
        notices += table.notes
        shapes, own = table_points(table, named, crs)

    id_index = named_column(table, study.outlets_id_field, ID_KEYS)
    taken = {id_index, *axis_columns(table.headings).values()}
    meanings = vocabulary.meanings(table, taken, notices, settable_only=True)
    outlets = [Outlet(name) for name in outlet_ids(table, id_index, notices)]
    found = placed([shape for shape in shapes if not isinstance(shape, str)], own, crs, bounds)
    for outlet, row, shape in zip(outlets, table.rows, shapes, strict=True):
        try:
            if isinstance(shape, str):
                raise ValueError(shape)
            _put(outlet, *next(found))
            outlet.give(dict(for_all) | row_values(table, row, meanings))
        except ValueError as error:
            outlet.fail(Message("bad_outlet_row", where=table.where(row), cause=str(error)))
    note_kept_values(outlets, for_all, notices)
    return outlets


def _is_table(path: Path) -> bool:
    is_mapinfo = path.suffix.lower() == ".tab" and path.with_suffix(".map").exists()
    return path.suffix.lower() in _TABLE_SUFFIXES and not path.is_dir() and not is_mapinfo


def _put(outlet: Outlet, shape: Any, slip: str) -> None:
    outlet.point = shape
    if shape.geom_type == "LineString":
        if not shape.is_valid:
            raise ValueError("its line cannot be placed in the DEM's CRS")
        outlet.line, outlet.point = shape, shape.interpolate(0.5, normalized=True)
    if slip:
        outlet.basin.warn(Message("coordinates_mended", slip=slip))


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
