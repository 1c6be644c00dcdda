"""The overview map, and each outlet's drainage area map."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from peakshed.report.blocks import Figure
from peakshed.report.drawing import (
    INK,
    WHITE,
    WIDTH,
    Drawing,
    Key,
    Label,
    Pen,
    distances_along,
    shortened,
)
from peakshed.report.figures.charts import Stretch, draw_segments, segment_keys
from peakshed.report.figures.geography import Geography, View
from peakshed.report.figures.relief import CONTOUR, Relief
from peakshed.report.results import Place, Stored

BOUNDARY = Pen(INK, 1.3, cased=True)
_INNER = Pen(INK, 0.55, (3, 1.5))
_STREAM = Pen("#4f93d2", 0.7)
_VEIL = Pen(None, fill=WHITE, opacity=0.35)
_OUTLET = "wedge", Pen(WHITE, 0.7, fill=INK)
_OTHER = "wedge", Pen(INK, 0.7, fill=WHITE)
_CENTROID = "diamond", Pen(INK, 0.9, fill="#ffd84d")
_ROADS = {
    "roads": Key("Road", Pen("#55595e", 2.4, cased=True)),
    "culverts": Key("Culvert", Pen("#5b2a86", 2.2, cased=True)),
}
_FINDINGS = {
    "noncontributing": Key("Drains to a sink", Pen("#5b2a86", 0.9, (1, 1.5))),
    "missing_culverts": Key("Likely missing culvert", Pen("#5b2a86", 2.2, (2, 1), cased=True)),
}
_OWN = {
    "own_polygon": " The engineer drew the boundary.",
    "own_flow_path": " The engineer drew the flow path.",
}
_MOST_NAMED = 60
_NO_TERRAIN = " The terrain was not kept with these results: run the study again, with its report."


def overview_map(study: Stored, geography: Geography, places: Sequence[Place]) -> Figure | None:
    basins = {p.id: shape for p in places if (shape := geography.shape("basins", p.id))}
    if not basins:
        return None
    view = geography.view(shapely.total_bounds([*basins.values()]), WIDTH)
    drawing = view.blank()
    # A large DEM is read in windows, and then no one plate lies under all of the basins.
    map_clips = [plate for place in study.places if (plate := study.map_clips(place, "overview"))]
    plate = (
        study.map_clips(places[0], "heights")
        if len(places) == 1
        else map_clips[0]
        if len(map_clips) == 1
        else {}
    )
    if plate:
        Relief(plate, view).shade(drawing)
    keys = _streams_and_roads(drawing, geography, view)
    few = len(basins) <= _MOST_NAMED
    boundary = Pen(INK, 0.9 if few else 0.4)
    drawing.lines(rings := view.lines([*basins.values()]), boundary)
    drawing.avoid(rings if few else [])
    points = [(name, geography.shape("outlets", name)) for name in basins]
    _mark_outlets(drawing, view, points, _OUTLET, 3.2 if few else 2.0, few)
    view.furnish(drawing, study.writer.system)
    drawing.legend([Key("Outlet", None, _OUTLET), Key("Basin boundary", boundary), *keys])
    return Figure(drawing, f"Overview of the basins. Coordinate system: {geography.crs.name}.")


def drainage_map(place: Place, geography: Geography, stretches: Sequence[Stretch]) -> Figure:
    study, basin = place.study, geography.shape("basins", place.id)
    view = geography.view(basin.bounds, WIDTH)
    drawing, plate = view.blank(), study.map_clips(place, "heights")
    relief, interval = Relief(plate, view) if plate else None, ""
    if relief:
        relief.shade(drawing)
        interval = relief.contour(drawing, study.writer)
    rings = view.lines(basin)
    veil(drawing, view, rings, _VEIL)
    keys = [Key("Outlet", None, _OUTLET), Key("Basin boundary", BOUNDARY)]
    background = _streams_and_roads(drawing, geography, view)
    others = [(name, at) for name, at in geography.outlets_in(view.bounds) if name != place.id]
    nested = [geography.shape("basins", name) for name, at in others if basin.contains(at)]
    if inner := view.lines([shape for shape in nested[:_MOST_NAMED] if shape]):
        drawing.lines(inner, _INNER)
        background.append(Key("Basin of an outlet upstream", _INNER))
    drawing.lines(rings, BOUNDARY)
    for layer, key in _FINDINGS.items():
        background += _draw(drawing, view, geography.layer(layer).get(place.id, []), key)

    outlet = view.place(shapely.get_coordinates(geography.shape("outlets", place.id)))
    known = [place.values[name] for name in ("centroid_x", "centroid_y") if name in place.values]
    centroid = view.place(np.reshape(known, (-1, 2)))
    drawing.avoid(rings)
    drawing.avoid([outlet, centroid], 3.5)
    paths = view.lines(geography.shape("flow_paths", place.id))
    if paths:
        along = distances_along(points := np.vstack(paths))
        draw_segments(drawing, points, along / (along[-1] or 1), stretches, view.frame)
        keys += segment_keys(stretches)
    drawing.markers(centroid, *_CENTROID)
    keys += [Key("Centroid", None, _CENTROID)] * len(centroid)
    if others:
        _mark_outlets(drawing, view, others, _OTHER, 2.6, len(others) <= _MOST_NAMED / 3)
        background.append(Key("Other outlet", None, _OTHER))
    drawing.markers(outlet, *_OUTLET, 4)
    if relief:
        relief.label_contours(
            drawing, shapely.multilinestrings([*map(shapely.linestrings, rings + paths)])
        )
    view.furnish(drawing, study.writer.system)
    drawing.legend(keys + background + [Key(f"Contours at {interval}", CONTOUR)] * bool(interval))
    area = study.writer.amount("area_ac", place.values.get("area_ac"))
    caption = f"Drainage area map: {area} ({place.origins.get('area_ac', 'not measured')})."
    caption += "".join(words for name, words in _OWN.items() if place.values.get(name))
    return Figure(drawing, caption + _NO_TERRAIN * (not plate))


def veil(drawing: Drawing, view: View, rings: Sequence[Any], pen: Pen) -> None:
    """Cover all that lies outside a basin."""
    corners = [(0, 0), (view.width, 0), (view.width, view.height), (0, view.height)]
    drawing.lines([corners, *rings], pen)


def _streams_and_roads(drawing: Drawing, geography: Geography, view: View) -> list[Key]:
    keys = _draw(drawing, view, geography.streams(view), Key("Stream", _STREAM))
    for layer, key in _ROADS.items():
        keys += _draw(drawing, view, geography.shapes(layer), key)
    return keys


def _draw(drawing: Drawing, view: View, shapes: Any, key: Key) -> list[Key]:
    """Gives the key, if any of the shapes is in view."""
    assert key.pen
    drawing.lines(lines := view.lines(shapes), key.pen)
    drawing.avoid(lines if key.pen.cased else [])
    return [key] if lines else []


def _mark_outlets(
    drawing: Drawing,
    view: View,
    outlets: Sequence[tuple[str, Any]],
    marker: tuple[str, Pen],
    radius: float,
    named: bool,
) -> None:
    points = view.place(shapely.get_coordinates([point for _, point in outlets]))
    drawing.markers(points, *marker, radius)
    if named:
        drawing.avoid([points], radius)
        for (name, _), (x, y) in zip(outlets, points.tolist(), strict=True):
            label = Label(x, y, shortened(name, 90), bold=marker is _OUTLET, halo=True)
            drawing.label_near(label, view.frame)
