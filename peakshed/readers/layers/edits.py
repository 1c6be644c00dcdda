"""The lines and points by which a study changes its DEM."""

from dataclasses import dataclass
from typing import Any

import shapely
from pyproj import CRS

from peakshed.errors import InputError
from peakshed.model.messages import Message
from peakshed.model.study import Study
from peakshed.readers.layers.features import read_features, read_frame

SHAPES = {
    "culverts": "LineString",
    "burn_streams": "LineString",
    "walls": "LineString",
    "sinks": "Point",
}


@dataclass(frozen=True)
class Edits:
    """Single lines and points, in the DEM's CRS."""

    culverts: list[Any]
    burn_streams: list[Any]
    walls: list[Any]
    sinks: list[Any]


def read_edits(study: Study, crs: CRS, notices: list[Message]) -> Edits:
    return Edits(**{role: _shapes(study, role, crs, notices) for role in SHAPES})


def _shapes(study: Study, role: str, crs: CRS, notices: list[Message]) -> list[Any]:
    if (source := getattr(study, role)) is None:
        return []
    words = role.removeprefix("burn_")
    try:
        table, shapes = read_features(study, role, SHAPES[role], crs)
    except InputError:
        frame, name = read_frame(source, role, SHAPES[role], getattr(study, f"{role}_layer"))
        if len(frame):
            raise
        notices.append(Message("empty_layer", file=name, role=words))
        return []
    if count := sum(shape is None for shape in shapes):
        kind = "point" if SHAPES[role] == "Point" else "line"
        notices.append(
            Message("features_without_shape", file=table.name, count=count, role=words, shape=kind)
        )
    return shapely.get_parts(shapes).tolist()
