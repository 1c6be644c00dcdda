"""A layer of points, lines or polygons, from a file or a GeoDataFrame."""

from pathlib import Path
from typing import Any

import shapely
from pyproj import CRS

from gis.errors import GisError
from gis.io.vectors import NOUNS, in_crs, is_geo_frame, read_layer, repair_shapes
from peakshed.errors import InputError
from peakshed.model.study import Study
from peakshed.readers.tables.tables import Table, frame_table


def read_features(study: Study, role: str, shape: str, crs: CRS) -> tuple[Table, Any]:
    """Read the layer in the setting `role`, as a table and a shape or None for each row.

    `shape` is Point, LineString or Polygon. The shapes come flat, valid and in `crs`.
    """
    source, layer = getattr(study, role), getattr(study, f"{role}_layer")
    try:
        frame, name = read_frame(source, role, shape, layer)
        shapes = repair_shapes(in_crs(frame, crs, name).geometry, shape)
    except GisError as error:
        raise InputError(str(error)) from error
    if shapely.is_missing(shapes).all():
        raise InputError(f"{name}: holds no {NOUNS[shape]}s. Give a {NOUNS[shape]} layer.")
    return frame_table(frame, name), shapes


def read_frame(source: Any, role: str, shape: str, layer: str | None) -> tuple[Any, str]:
    """The layer as it is stored, in a GeoDataFrame, and its name for messages."""
    if isinstance(source, Path):
        return read_layer(source, layer, shape), str(source)
    if not is_geo_frame(source):
        raise InputError(f"{role}: this DataFrame has no geometry. Give a GeoDataFrame or a path.")
    if source.index.name and source.index.name not in source.columns:
        source = source.reset_index()
    return source, source.attrs.get("title") or f"the {role} GeoDataFrame"
