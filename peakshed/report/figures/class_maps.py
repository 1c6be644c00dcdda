"""The land cover and soil maps. Each class has a pattern too, so that they work in greyscale."""

from collections import defaultdict
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from hydrology_core.model.basin import EXISTING
from peakshed.report.blocks import Figure
from peakshed.report.drawing import HALF_WIDTH, INK, WHITE, Label, Pen, Picture, shortened
from peakshed.report.figures.geography import Geography
from peakshed.report.figures.maps import BOUNDARY, mask_outside
from peakshed.report.results import OutletResults

_HEIGHT = 190.0
_PIXELS_PER_POINT = 2
_TILE = 12
_MOST_CLASSES = 15
_GAP = "#ffffff", 0
_OTHER = "#c9c9c9", 11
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


def class_map(outlet: OutletResults, geography: Geography, kind: str) -> Figure | None:
    """A map of `cover` or `soils`, as `kind` says. The legend's areas are the worksheets'."""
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
    spare = iter([style for style in _IN_TURN if style not in map(_STYLES.get, listed)])
    styles = {c: _STYLES.get(c) or next(spare, _OTHER) if c else _GAP for c in listed}

    basin = geography.shape("basins", outlet.id)
    view = geography.view(basin.bounds, HALF_WIDTH, _HEIGHT)
    drawing = view.blank()
    left, top, right, bottom = view.box(clip["bounds"])
    unlisted = _OTHER if len(areas) > len(listed) else _GAP
    looks = [styles.get(code, unlisted) for code in clip["names"].tolist()]
    size = (max(round(side * _PIXELS_PER_POINT), 1) for side in (right - left, bottom - top))
    image = _painted(clip["cells"], looks, *size)
    drawing.items.append(Picture(left, top, right - left, bottom - top, image))
    rings = view.lines(basin)
    mask_outside(drawing, view, rings, Pen(None, fill=WHITE))
    drawing.lines(rings, BOUNDARY._replace(width=1.0, cased=False))
    view.add_north_and_scale(drawing, outlet.units.system)

    rows = [(names[code], styles[code], areas[code]) for code in listed]
    if unlisted is _OTHER:
        rows.append(
            ("All others", _OTHER, sum(areas.values()) - sum(areas[code] for code in listed))
        )
    for name, style, area in rows:
        y = drawing.height + 2
        drawing.items.append(Picture(0, y, 18, 8, _swatch(style)))
        drawing.box(0, y, 18, 8, Pen(INK, 0.4))
        drawing.items.append(Label(23, y + 6.6, shortened(name, HALF_WIDTH - 60)))
        share = f"{100 * area / sum(areas.values()):.1f} %"
        drawing.items.append(Label(HALF_WIDTH, y + 6.6, share, "end"))
        drawing.height += 11
    subject = "Land cover" if kind == "cover" else "Hydrologic soil groups"
    return Figure(drawing, f"{subject}{outlet.when}.")


@cache
def _swatch(style: tuple[str, int]) -> Image.Image:
    return _painted(np.zeros((1, 1), int), [style], 18 * _PIXELS_PER_POINT, 8 * _PIXELS_PER_POINT)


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
