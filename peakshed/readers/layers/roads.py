"""Road centrelines, each joined into one line that runs the way it was drawn."""

from collections import defaultdict
from typing import Any

import shapely
from pyproj import CRS

from peakshed.model.messages import Message
from peakshed.model.study import Study
from peakshed.readers.layers.features import read_features
from peakshed.readers.values import named_column

_NAME_KEYS = ("road", "road_name", "route", "alignment", "name", "fullname", "street")


def read_roads(study: Study, crs: CRS, notices: list[Message]) -> list[tuple[str, Any]]:
    """Each road's name, which a lone road may lack, and its line in the DEM's CRS."""
    if study.road is None:
        return []
    table, shapes = read_features(study, "road", "LineString", crs)
    names = table.column(named_column(table, study.road_name_field, _NAME_KEYS))
    pieces: dict[str, list[Any]] = defaultdict(list)
    for name, shape in zip(names, shapes, strict=True):
        pieces[name] += shapely.get_parts([shape]).tolist()
    joined = {name: _joined(lines) for name, lines in pieces.items() if lines}
    roads = []
    for name, lines in joined.items():
        if len(lines) > 1:
            road = name or "the road"
            notices.append(Message("road_in_pieces", file=table.name, road=road, count=len(lines)))
        if len(lines) > 1 or (not name and len(joined) > 1):
            roads += [(f"{name or 'Road'} ({n})", line) for n, line in enumerate(lines, 1)]
        else:
            roads.append((name, lines[0]))
    return roads


def _joined(pieces: list[Any]) -> list[Any]:
    """Each chain of pieces runs as the first of them does, and they come in that order."""
    chains = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(pieces)))
    starts = [shapely.get_coordinates(shapely.remove_repeated_points(p))[:2] for p in pieces]
    first = {step.tobytes(): number for number, step in reversed(list(enumerate(starts)))}

    def earliest(line: Any) -> int:
        points = shapely.get_coordinates(line)
        steps = (points[at : at + 2].tobytes() for at in range(len(points) - 1))
        return min(first.get(step, len(pieces)) for step in steps)

    return sorted((min(line, line.reverse(), key=earliest) for line in chains), key=earliest)
