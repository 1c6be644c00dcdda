"""The lines and points by which a study changes its DEM."""

from dataclasses import dataclass
from typing import Any

import shapely

from peakshed.errors import InputError
from peakshed.model.run import Run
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


def read_edits(record: Run) -> Edits:
    return Edits(**{role: _shapes(record, role) for role in SHAPES})


def _shapes(record: Run, role: str) -> list[Any]:
    source, layer = getattr(record.study, role), getattr(record.study, f"{role}_layer")
    if source is None:
        return []
    try:
        features = read_features(source, role, SHAPES[role], record.crs, layer)
    except InputError:
        frame, name = read_frame(source, role, SHAPES[role], layer)
        if len(frame):
            raise
        record.notices.append(f"{name}: is empty, so there are no {role}.")
        return []
    if lacking := sum(shape is None for shape in features.shapes):
        kind = "point" if SHAPES[role] == "Point" else "line"
        record.notices.append(
            f"{features.table.name}: {lacking} of the {role} have no {kind}, and are left out."
        )
    return shapely.get_parts(features.shapes).tolist()
