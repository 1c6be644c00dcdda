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
    Points,
    distances_along,
    shortened,
)
from peakshed.report.figures.charts import Stretch, draw_segments, segment_keys
from peakshed.report.figures.geography import Geography, View
from peakshed.report.figures.relief import CONTOUR, Relief
from peakshed.report.results import OutletResults, StudyResults

BOUNDARY = Pen(INK, 1.3, cased=True)
_INNER = Pen(INK, 0.55, (3, 1.5))
_STREAM = Pen("#4f93d2", 0.7)
_FADED = Pen(None, fill=WHITE, opacity=0.35)
_OUTLET = "wedge", Pen(WHITE, 0.7, fill=INK)
_OTHER = "wedge", Pen(INK, 0.7, fill=WHITE)
_CENTROID = "diamond", Pen(INK, 0.9, fill="#ffd84d")
_ROADS = {
    "roads": ("Road", Pen("#55595e", 2.4, cased=True)),
    "culverts": ("Culvert", Pen("#5b2a86", 2.2, cased=True)),
}
_FINDINGS = {
    "noncontributing": ("Drains to a sink", Pen("#5b2a86", 0.9, (1, 1.5))),
    "missing_culverts": ("Likely missing culvert", Pen("#5b2a86", 2.2, (2, 1), cased=True)),
}
_OWN = {
    "own_polygon": " The engineer drew the boundary.",
    "own_flow_path": " The engineer drew the flow path.",
}
_MOST_NAMED = 60
_NO_TERRAIN = " The terrain was not kept with these results: run the study again, with its report."


def overview_map(
    results: StudyResults, geography: Geography, outlets: Sequence[OutletResults]
) -> Figure | None:
    """A map of all the basins, if any was delineated."""
    basins = {o.id: shape for o in outlets if (shape := geography.shape("basins", o.id))}
    if not basins:
        return None
    view = geography.view(shapely.total_bounds([*basins.values()]), WIDTH)
    drawing = view.blank()
    # A large DEM is read in windows, and then no one clip lies under all of the basins.
    clips = [clip for outlet in results.outlets if (clip := outlet.map_clip("overview"))]
    clips = [outlets[0].map_clip("heights")] if len(outlets) == 1 else clips
    if len(clips) == 1 and clips[0]:
        Relief(clips[0], view).shade(drawing)
    keys = _streams_and_roads(drawing, geography, view)
    few = len(basins) <= _MOST_NAMED
    boundary = Pen(INK, 0.9 if few else 0.4)
    drawing.lines(rings := view.lines([*basins.values()]), boundary)
    drawing.avoid(rings if few else [])
    points = [(name, geography.shape("outlets", name)) for name in basins]
    _mark_outlets(drawing, view, points, _OUTLET, 3.2 if few else 2.0, few)
    view.add_north_and_scale(drawing, results.units.system)
    drawing.legend([Key("Outlet", None, _OUTLET), Key("Basin boundary", boundary), *keys])
    return Figure(drawing, f"Overview of the basins. Coordinate system: {geography.crs.name}.")


def drainage_map(
    outlet: OutletResults, geography: Geography, stretches: Sequence[Stretch]
) -> Figure:
    """An outlet's basin and flow path, over the terrain."""
    basin = geography.shape("basins", outlet.id)
    view = geography.view(basin.bounds, WIDTH)
    drawing, clip = view.blank(), outlet.map_clip("heights")
    relief, interval = Relief(clip, view) if clip else None, ""
    if relief:
        relief.shade(drawing)
        interval = relief.contour(drawing, outlet.units)
    rings = view.lines(basin)
    mask_outside(drawing, view, rings, _FADED)
    keys = [Key("Outlet", None, _OUTLET), Key("Basin boundary", BOUNDARY)]
    background = _streams_and_roads(drawing, geography, view)
    others = [(name, at) for name, at in geography.outlets_in(view.bounds) if name != outlet.id]
    nested = [geography.shape("basins", name) for name, at in others if basin.contains(at)]
    if inner := view.lines([shape for shape in nested[:_MOST_NAMED] if shape]):
        drawing.lines(inner, _INNER)
        background.append(Key("Basin of an outlet upstream", _INNER))
    drawing.lines(rings, BOUNDARY)
    for layer, key in _FINDINGS.items():
        background += _draw(drawing, view, geography.layer(layer).get(outlet.id, []), *key)

    point = view.place(shapely.get_coordinates(geography.shape("outlets", outlet.id)))
    known = [outlet.values[name] for name in ("centroid_x", "centroid_y") if name in outlet.values]
    centroid = view.place(np.reshape(known, (-1, 2)))
    drawing.avoid(rings)
    drawing.avoid([point, centroid], 3.5)
    paths = view.lines(geography.shape("flow_paths", outlet.id))
    if paths:
        along = distances_along(points := np.vstack(paths))
        draw_segments(drawing, points, along / (along[-1] or 1), stretches, view.frame)
        keys += segment_keys(stretches)
    drawing.markers(centroid, *_CENTROID)
    keys += [Key("Centroid", None, _CENTROID)] * len(centroid)
    if others:
        _mark_outlets(drawing, view, others, _OTHER, 2.6, len(others) <= _MOST_NAMED / 3)
        background.append(Key("Other outlet", None, _OTHER))
    drawing.markers(point, *_OUTLET, 4)
    if relief:
        taken = shapely.multilinestrings([*map(shapely.linestrings, rings + paths)])
        relief.label_contours(drawing, taken)
    view.add_north_and_scale(drawing, outlet.units.system)
    drawing.legend(keys + background + [Key(f"Contours at {interval}", CONTOUR)] * bool(interval))
    area = outlet.units.amount("area_ac", outlet.values.get("area_ac"))
    caption = f"Drainage area map: {area} ({outlet.origins.get('area_ac', 'not measured')})."
    caption += "".join(words for name, words in _OWN.items() if outlet.values.get(name))
    return Figure(drawing, caption + _NO_TERRAIN * (not clip))


def mask_outside(drawing: Drawing, view: View, rings: Sequence[Points], pen: Pen) -> None:
    """Cover all that lies outside a basin."""
    corners = [(0, 0), (view.width, 0), (view.width, view.height), (0, view.height)]
    drawing.lines([corners, *rings], pen)


def _streams_and_roads(drawing: Drawing, geography: Geography, view: View) -> list[Key]:
    keys = _draw(drawing, view, geography.streams(view), "Stream", _STREAM)
    for layer, key in _ROADS.items():
        keys += _draw(drawing, view, geography.shapes(layer), *key)
    return keys


def _draw(drawing: Drawing, view: View, shapes: Any, text: str, pen: Pen) -> list[Key]:
    """Draw some shapes. Gives their entry in the legend, if any of them is in view."""
    drawing.lines(lines := view.lines(shapes), pen)
    drawing.avoid(lines if pen.cased else [])
    return [Key(text, pen)] if lines else []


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
