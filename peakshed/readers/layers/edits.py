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
    source, layer = getattr(study, role), getattr(study, f"{role}_layer")
    if source is None:
        return []
    words = role.removeprefix("burn_")
    try:
        features = read_features(source, role, SHAPES[role], crs, layer)
    except InputError:
        frame, name = read_frame(source, role, SHAPES[role], layer)
        if len(frame):
            raise
        notices.append(Message("empty_layer", file=name, role=words))
        return []
    if lacking := sum(shape is None for shape in features.shapes):
        kind = "point" if SHAPES[role] == "Point" else "line"
        notices.append(
            Message(
                "features_without_shape",
                file=features.table.name,
                count=lacking,
                role=words,
                shape=kind,
            )
        )
    return shapely.get_parts(features.shapes).tolist()
