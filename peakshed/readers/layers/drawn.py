"""A study's outlets, with the basin polygons and flow paths that the engineer drew for them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from hydrology_core.model.limits import Value
from peakshed.errors import InputError
from peakshed.model.messages import Message, some_of
from peakshed.model.outlet import Outlet, by_known_id, note_kept_values
from peakshed.model.study import Study
from peakshed.readers.ids import id_column
from peakshed.readers.layers.coordinates import Bounds
from peakshed.readers.layers.features import read_features
from peakshed.readers.layers.outlets import read_outlets
from peakshed.readers.tables.tables import Table
from peakshed.readers.values import Vocabulary, outlet_ids, row_values


def study_outlets(
    study: Study,
    crs: CRS,
    vocabulary: Vocabulary,
    for_all: Mapping[str, Value],
    notices: list[Message],
    bounds: Bounds,
) -> list[Outlet]:
    """Read the outlets. A polygon that matches no outlet is one itself, with no point."""
    outlets = []
    if study.outlets is not None:
        outlets = read_outlets(study, crs, vocabulary, for_all, notices, bounds)
    if study.basin_polygons is not None:
        outlets += _add_polygons(study, crs, outlets, vocabulary, for_all, notices)
    if study.flow_paths is not None:
        _add_paths(*read_features(study, "flow_paths", "LineString", crs), outlets)
    return outlets


def _add_polygons(
    study: Study,
    crs: CRS,
    outlets: list[Outlet],
    vocabulary: Vocabulary,
    for_all: Mapping[str, Value],
    notices: list[Message],
) -> list[Outlet]:
    """Give the outlets their polygons. Gives the new outlets that the other polygons make."""
    table, shapes = read_features(study, "basin_polygons", "Polygon", crs)
    by_id = by_known_id(outlets)
    index = id_column(table, study.basin_polygons_id_field, notices, by_id)
    if index is None and outlets:
        raise InputError(Message("no_polygon_ids", file=table.name))
    if {"status", "overridden"} <= set(table.keys):
        # Once a polygon is reshaped, all that was measured on it is stale.
        notices.append(Message("results_as_polygons", file=table.name))
        meanings = {}
    else:
        meanings = vocabulary.meanings(table, {index}, notices, settable_only=True)
    added = []
    names = outlet_ids(table, index, notices)
    for name, row, shape in zip(names, table.rows, shapes, strict=True):
        if (outlet := by_id.get(name)) is None:
            added.append(outlet := Outlet(name))
            outlet.give(for_all)
        try:
            if shape is None:
                raise ValueError("it has no polygon")
            outlet.own_polygon = shapely.multipolygons(shapely.get_parts(shape))
            outlet.give(row_values(table, row, meanings))
        except ValueError as error:
            outlet.fail(Message("bad_outlet_row", where=table.where(row), cause=str(error)))
    if outlets and added:
        listed = some_of([outlet.id for outlet in added])
        notices.append(
            Message("polygons_without_outlets", file=table.name, count=len(added), names=listed)
        )
    note_kept_values(added, for_all, notices)
    return added


def _add_paths(table: Table, shapes: Any, outlets: list[Outlet]) -> None:
    """Give the outlets their flow paths: by id if the layer has any of theirs, or else by place."""
    by_id = by_known_id(outlets)
    names = table.column(id_column(table, None, [], by_id))
    is_named = any(name in by_id for name in names)
    for name, row, line in zip(names, table.rows, shapes, strict=True):
        if not isinstance(line, shapely.LineString):
            raise InputError(f"{table.where(row)}: is not one unbroken line. Join its parts.")
        outlet = by_id.get(name) if is_named else _nearest(line, outlets)
        if outlet is None:
            lack = f"the id {name!r}" if is_named else "a place to match it by"
            raise InputError(
                f"{table.where(row)}: no outlet has {lack}. Give each flow path its outlet's id."
            )
        if outlet.own_path is not None:
            raise InputError(
                f"{table.where(row)}: is a second flow path for {outlet.id}. Give each outlet one "
                "line, with the outlet's id."
            )
        outlet.own_path = line


def _nearest(line: Any, outlets: list[Outlet]) -> Outlet | None:
    """The outlet nearest to an end. Of polygons that hold as much of the line, the smallest."""
    ends = shapely.multipoints(shapely.get_coordinates(line)[[0, -1]])

    def misfit(outlet: Outlet) -> tuple[float, float]:
        if outlet.own_polygon is None:
            return ends.distance(outlet.point), 0.0
        outside = np.round(line.difference(outlet.own_polygon).length / line.length, 1)
        return outside * line.length, outlet.own_polygon.area

    return min((o for o in outlets if o.point or o.own_polygon), key=misfit, default=None)
