"""The overview map, and each outlet's maps of its drainage area, land cover and soils."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from PIL import Image

from hydrology_core.model.basin import EXISTING
from hydrology_core.runoff.legends import as_nlcd
from peakshed.report.blocks import Figure
from peakshed.report.drawing import (
    HALF_WIDTH,
    INK,
    WHITE,
    WIDTH,
    Drawing,
    Key,
    Label,
    Pen,
    Picture,
    Points,
    distances_along,
    shortened,
)
from peakshed.report.figures.base_map import BaseMap
from peakshed.report.figures.charts import Stretch, draw_segments, segment_keys
from peakshed.report.figures.geography import CONTOUR, Geography, Relief, View
from peakshed.report.results import OutletResults, StudyResults

_BOUNDARY = Pen(INK, 1.3, cased=True)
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
_OVERVIEW_HEIGHT, _MAP_HEIGHT = 330.0, 288.0
_NO_TERRAIN = " The terrain was not kept with these results: run the study again, with its report."

_CLASS_MAP_SIDE = 106.0
_PIXELS_PER_POINT = 2
_TILE = 12
_MOST_CLASSES = 15
_GAP = "#ffffff", 0
_OTHERS = "#c9c9c9", 11
# A colour and a pattern for each NLCD class and soil group. Other codes take theirs in turn.
_STYLES = {
    "11": ("#8db4dc", 3), "12": ("#e3ebf8", 4), "21": ("#f0dcd6", 7), "22": ("#e8b4a2", 1),
    "23": ("#de8370", 6), "24": ("#a84a44", 0), "31": ("#cfc9bd", 8), "41": ("#a3cc96", 0),
    "42": ("#5c9668", 2), "43": ("#cfe0b0", 9), "52": ("#dbcaa0", 5), "71": ("#eeeed3", 4),
    "81": ("#ece88f", 10), "82": ("#c99c68", 3), "90": ("#c6def0", 8), "95": ("#8fbcc9", 5),
    "A": ("#fbf3cf", 7), "B": ("#e9d49a", 0), "C": ("#cfa06b", 1), "D": ("#996a4d", 6),
    "A/D": ("#dcebe6", 3), "B/D": ("#a9cdc4", 4), "C/D": ("#6fa39a", 5),
}  # fmt: skip
_IN_TURN = [_STYLES[code] for code in ("41", "22", "81", "11", "23", "43", "82", "21", "42", "52")]
_IN_TURN += [_STYLES[code] for code in ("90", "71", "24", "95", "31")]


def overview_map(
    results: StudyResults,
    geography: Geography,
    base: BaseMap,
    outlets: Sequence[OutletResults],
    lower_by: float,
) -> Figure | None:
    """A map of all the basins, if any was delineated. It gives up `lower_by` points of height."""
    basins = {o.id: shape for o in outlets if (shape := geography.shape("basins", o.id))}
    if not basins:
        return None
    height = max(_OVERVIEW_HEIGHT - lower_by, _OVERVIEW_HEIGHT / 2)
    view = geography.view(shapely.total_bounds([*basins.values()]), WIDTH, height, True)
    drawing = view.blank()
    # A large DEM is read in windows, and then no one clip lies under all of the basins.
    clips = [clip for outlet in results.outlets if (clip := outlet.map_clip("overview"))]
    clips = [outlets[0].map_clip("heights")] if len(outlets) == 1 else clips
    if len(clips) == 1 and clips[0]:
        Relief(clips[0], view).shade(drawing)
    credit = base.draw("overview", drawing, view)
    keys = _streams_and_roads(drawing, geography, view)
    few = len(basins) <= _MOST_NAMED
    boundary = Pen(INK, 0.9 if few else 0.4, cased=few and bool(credit))
    drawing.lines(rings := view.lines([*basins.values()]), boundary)
    drawing.avoid(rings if few else [])
    points = view.points([geography.shape("outlets", name) for name in basins])
    drawing.markers(points, *_OUTLET, 3.2 if few else 2.0)
    if few:
        _name_outlets(drawing, basins, points, 3.2, bold=True)
    view.add_north_and_scale(drawing, results.units.system)
    drawing.legend([Key("Outlet", None, _OUTLET), Key("Basin boundary", boundary), *keys])
    caption = f"Overview of the basins. Coordinate system: {geography.crs.name}."
    return Figure(drawing, caption + credit)


def drainage_map(
    outlet: OutletResults, geography: Geography, base: BaseMap, stretches: Sequence[Stretch]
) -> Figure:
    """An outlet's basin and flow path, over the terrain and any base map."""
    basin = geography.shape("basins", outlet.id)
    view = geography.view(basin.bounds, WIDTH, _MAP_HEIGHT, True)
    drawing, clip = view.blank(), outlet.map_clip("heights")
    relief, interval = Relief(clip, view) if clip else None, ""
    if relief:
        relief.shade(drawing)
    credit = base.draw(str(outlet.index), drawing, view)
    if relief:
        interval = relief.contour(drawing, outlet.units, heavy=bool(credit))
    rings = view.lines(basin)
    _mask_outside(drawing, view, rings, _FADED)
    keys = [Key("Outlet", None, _OUTLET), Key("Basin boundary", _BOUNDARY)]
    background = _streams_and_roads(drawing, geography, view)
    others = {name: at for name, at in geography.outlets_in(view.bounds) if name != outlet.id}
    nested = [geography.shape("basins", name) for name, at in others.items() if basin.contains(at)]
    if inner := view.lines([shape for shape in nested[:_MOST_NAMED] if shape]):
        drawing.lines(inner, _INNER)
        background.append(Key("Basin of an outlet upstream", _INNER))
    drawing.lines(rings, _BOUNDARY)
    for layer, key in _FINDINGS.items():
        background += _draw(drawing, view, geography.layer(layer).get(outlet.id, []), *key)

    point = view.points(geography.shape("outlets", outlet.id))
    known = [outlet.values[name] for name in ("centroid_x", "centroid_y") if name in outlet.values]
    centroid = view.place(np.reshape(known, (-1, 2)))
    drawing.avoid(rings)
    drawing.avoid([point, centroid], 3.5)
    paths = view.lines(geography.shape("flow_paths", outlet.id))
    if paths:
        along = distances_along(points := np.vstack(paths))
        draw_segments(drawing, points, along / (along[-1] or 1), stretches)
        keys += segment_keys(stretches)
    drawing.markers(centroid, *_CENTROID)
    keys += [Key("Centroid", None, _CENTROID)] * len(centroid)
    if others:
        drawing.markers(placed := view.points([*others.values()]), *_OTHER, 2.6)
        if len(others) <= _MOST_NAMED / 3:
            _name_outlets(drawing, others, placed, 2.6, bold=False)
        background.append(Key("Other outlet", None, _OTHER))
    drawing.markers(point, *_OUTLET, 4)
    if relief:
        taken = shapely.multilinestrings([*map(shapely.linestrings, rings + paths)])
        relief.label_contours(drawing, taken)
    view.add_north_and_scale(drawing, outlet.units.system)
    background += [Key(f"Contours at {interval}", CONTOUR)] * bool(interval)
    drawing.legend(keys + background, may_go_beside=True)
    area = outlet.units.amount("area_ac", outlet.values.get("area_ac"))
    caption = f"Drainage area map: {area} ({outlet.origins.get('area_ac', 'not measured')})."
    caption += "".join(words for name, words in _OWN.items() if outlet.values.get(name))
    return Figure(drawing, caption + credit + _NO_TERRAIN * (not clip))


def _mask_outside(drawing: Drawing, view: View, rings: Sequence[Points], pen: Pen) -> None:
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


def _name_outlets(
    drawing: Drawing, names: Iterable[str], points: Points, radius: float, bold: bool
) -> None:
    drawing.avoid([points], radius)
    for name, (x, y) in zip(names, points.tolist(), strict=True):
        drawing.label_near(Label(x, y, shortened(name, 90), bold=bold, halo=True))


def class_map(outlet: OutletResults, geography: Geography, kind: str) -> Figure | None:
    """A map of `cover` or `soils`, as `kind` says. The legend's areas are the worksheets'.

    Each class has a pattern too, so that the map works in greyscale.
    """
    number = [EXISTING, *outlet.entry["scenarios"]].index(outlet.scenario)
    clip = outlet.map_clip(f"{kind}{number or ''}")
    if not clip or not outlet.case["overlay"]:
        return None
    if kind == "soils" and outlet.origins.get("soil_group") in ("given", "overridden"):
        return None
    areas: dict[str, float] = defaultdict(float)
    names = {"": "No land cover" if kind == "cover" else "No soil group"}
    for patch in outlet.case["overlay"]:
        code = patch["cover" if kind == "cover" else "soil"] or ""
        areas[code] += patch["area_ac"]
        name = (patch["cover_name"] or code) if kind == "cover" else f"Group {code}"
        names.setdefault(code, name)
    largest = sorted(areas, key=lambda code: -areas[code])[:_MOST_CLASSES]
    listed = sorted(largest, key=lambda code: (not code, code))
    firsts = {as_nlcd(code): code for code in reversed(largest)}  # the largest of each kind
    own = {code: _STYLES[nlcd] for nlcd, code in firsts.items() if nlcd in _STYLES}
    spare = iter([style for style in _IN_TURN if style not in own.values()])
    styles = {c: own.get(c) or next(spare, _OTHERS) if c else _GAP for c in listed}

    basin = geography.shape("basins", outlet.id)
    view = geography.view(basin.bounds, _CLASS_MAP_SIDE, _CLASS_MAP_SIDE)
    drawing = view.blank()
    left, top, right, bottom = view.box(clip["bounds"])
    unlisted = _OTHERS if len(areas) > len(listed) else _GAP
    looks = [styles.get(code, unlisted) for code in clip["names"].tolist()]
    size = (max(round(side * _PIXELS_PER_POINT), 1) for side in (right - left, bottom - top))
    image = _painted(clip["cells"], looks, *size)
    drawing.items.append(Picture(left, top, right - left, bottom - top, image))
    rings = view.lines(basin)
    _mask_outside(drawing, view, rings, Pen(None, fill=WHITE))
    drawing.lines(rings, _BOUNDARY._replace(width=1.0, cased=False))
    view.add_north_and_scale(drawing, outlet.units.system)

    rows = [(names[code], styles[code], areas[code]) for code in listed]
    if unlisted is _OTHERS:
        rest = sum(areas.values()) - sum(areas[code] for code in listed)
        rows.append(("All others", _OTHERS, rest))
    x, drawing.width = _CLASS_MAP_SIDE + 5, HALF_WIDTH
    drawing.height = max(drawing.height, 10.0 * len(rows))
    for y, (name, style, area) in zip(range(0, 1000, 10), rows, strict=False):
        drawing.items.append(Picture(x, y, 10, 8, _swatch(style)))
        drawing.box(x, y, 10, 8, Pen(INK, 0.4))
        words = shortened(name.partition(" (")[0], 125)  # the worksheet has the rest
        drawing.items.append(Label(x + 13, y + 6.4, words, size=7))
        percent = 100 * area / sum(areas.values())
        share = f"{percent:.0f} %" if percent >= 1 else "<1 %"
        drawing.items.append(Label(HALF_WIDTH, y + 6.4, share, "end", 7))
    subject = "Land cover" if kind == "cover" else "Hydrologic soil groups"
    return Figure(drawing, f"{subject}{outlet.when}.")


@cache
def _swatch(style: tuple[str, int]) -> Image.Image:
    return _painted(np.zeros((1, 1), int), [style], 10 * _PIXELS_PER_POINT, 8 * _PIXELS_PER_POINT)


def _painted(
    classes: NDArray[Any], looks: list[tuple[str, int]], width: int, height: int
) -> Image.Image:
    """Paint classes. Each has two colours: its ground, and a darker one for pattern and edge."""
    distinct = list(dict.fromkeys(looks))
    rows, columns = np.ogrid[:height, :width]
    own = np.array([distinct.index(look) for look in looks], dtype=np.uint8)[classes]
    own = own[rows[:, 0] * classes.shape[0] // height][:, columns[0] * classes.shape[1] // width]
    inked = _patterns()[[pattern for _, pattern in distinct]][own, rows % _TILE, columns % _TILE]
    inked[1:] |= own[1:] != own[:-1]
    inked[:, 1:] |= own[:, 1:] != own[:, :-1]
    image = Image.fromarray(2 * own + inked)
    colors = [bytes.fromhex(color[1:]) for color, _ in distinct]
    image.putpalette(b"".join(rgb + bytes(int(level * 0.55) for level in rgb) for rgb in colors))
    return image


@cache
def _patterns() -> NDArray[np.bool_]:
    y, x = np.indices((_TILE, _TILE))
    rising, falling, level, upright = ((line % 6 == 0) for line in (x + y, x - y, y, x))
    dots = (x % 6 < 2) & (y % 6 < 2)
    sparse = dots & ((x // 6 + y // 6) % 2 == 0)
    wide_rising, wide_falling = (x + y) % _TILE == 0, (x - y) % _TILE == 0
    close = (x < 0, rising, falling, level, upright, level | upright, rising | falling)
    return np.array([*close, sparse, dots, wide_rising, wide_falling, wide_rising | wide_falling])
