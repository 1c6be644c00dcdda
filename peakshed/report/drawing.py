"""Figures as lines, labels and pictures, which become SVG or PDF. Units are points, y downward."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Points = NDArray[np.float64]
Anchor = Literal["start", "middle", "end"]

WIDTH = 504.0
HALF_WIDTH = 246.0
TEXT_SIZE = 7.5
INK, QUIET, RULE, WHITE, ACCENT = "#1b1f24", "#59616b", "#d3d7dc", "#ffffff", "#173f6b"

_KEY_LINE, _KEY_ROW, _GAP = 20.0, 12.0, 5.0
_KEY_COLUMN = 135.0
_CORNERS = {"circle": (16, 0.0), "square": (4, 45.0), "diamond": (4, 0.0), "triangle": (3, 0.0)}
_CORNERS |= {"wedge": (3, 180.0), "pentagon": (5, 0.0)}


class Pen(NamedTuple):
    """A `cased` line has a white edge, so that it stands out from a map."""

    color: str | None = INK
    width: float = 0.6
    dash: tuple[float, ...] = ()
    fill: str | None = None
    opacity: float = 1.0
    cased: bool = False


class Lines(NamedTuple):
    """With a fill they are rings, and one inside another is a hole."""

    parts: Sequence[Points]
    pen: Pen


class Label(NamedTuple):
    """`y` is the baseline, and `angle` is in degrees clockwise."""

    x: float
    y: float
    text: str
    anchor: Anchor = "start"
    size: float = TEXT_SIZE
    color: str = INK
    bold: bool = False
    halo: bool = False
    angle: float = 0.0


class Picture(NamedTuple):
    """`image` is Pillow's, or the bytes of a JPEG."""

    x: float
    y: float
    width: float
    height: float
    image: Any


class Key(NamedTuple):
    """An entry of a legend: a line, a marker (its shape and pen), or both."""

    text: str
    pen: Pen | None = None
    marker: tuple[str, Pen] | None = None


@dataclass
class Drawing:
    """`frame` is the left, top, right and bottom of the map or the plot, where labels may go."""

    width: float
    height: float
    frame: tuple[float, float, float, float]
    items: list[Lines | Label | Picture] = field(default_factory=list)
    _taken: list[tuple[float, float, float, float]] = field(default_factory=list)
    _inked: list[Points] = field(default_factory=list)

    def lines(self, parts: Sequence[ArrayLike], pen: Pen) -> None:
        if arrays := [np.asarray(part, dtype=np.float64) for part in parts]:
            if pen.cased:
                self.items.append(Lines(arrays, Pen(WHITE, pen.width + 1.6)))
            self.items.append(Lines(arrays, pen))

    def box(self, x: float, y: float, width: float, height: float, pen: Pen) -> None:
        right, bottom = x + width, y + height
        self.lines([[(x, y), (right, y), (right, bottom), (x, bottom), (x, y)]], pen)

    def markers(self, points: ArrayLike, shape: str, pen: Pen, radius: float = 3.0) -> None:
        sides, turn = _CORNERS[shape]
        angles = np.radians(turn + np.arange(sides + 1) * 360 / sides)
        ring = np.c_[np.sin(angles), -np.cos(angles)] * radius * (1 + 3 / sides**2)
        self.lines([ring + point for point in np.reshape(points, (-1, 2))], pen)

    def reserve(self, left: float, top: float, right: float, bottom: float) -> bool:
        """Keep later labels off a box. It is false, and nothing is kept, if the box is taken."""
        if any(left < r and right > x and top < b and bottom > y for x, y, r, b in self._taken):
            return False
        self._taken.append((left, top, right, bottom))
        return True

    def avoid(self, lines: Sequence[Points], radius: float = 0.0) -> None:
        """Keep later labels off some lines if possible, or off marks of some `radius` always."""
        for line in lines:
            if radius:
                self._taken += [(x - radius, y - radius, x + radius, y + radius) for x, y in line]
            else:
                along = distances_along(line)
                self._inked.append(points_at(np.arange(0, along[-1], 2.0), along, line))

    def label_near(self, label: Label) -> None:
        """Put a label on the clearest free side of its point. With none, it is left out."""
        half = np.array([text_width(label.text, label.size), label.size]) / 2
        sides = np.array([(1, 0), (-1, 0), (1, -1), (-1, -1), (1, 1), (-1, 1), (0, -1), (0, 1)])
        middles = sides * half + sides / np.hypot(*sides.T)[:, None] * _GAP + (label.x, label.y)
        inked = np.vstack([np.empty((0, 2)), *self._inked])
        inked = inked[(np.abs(inked - (label.x, label.y)) < 2 * half + _GAP + 1).all(axis=1)]
        crossings = (np.abs(inked - middles[:, None]) < half + 1).all(axis=2).sum(axis=1)
        # In line with its point, a label is least likely to be taken for a neighbour's.
        costs = crossings + 7 * np.abs(sides.prod(axis=1))
        for middle in middles[np.argsort(costs, kind="stable")]:
            low, high = middle - half, middle + half
            if (
                all(low > self.frame[:2])
                and all(high < self.frame[2:])
                and self.reserve(*low, *high)
            ):
                x, y = middle.tolist()
                self.items.append(label._replace(x=x, y=y + 0.35 * label.size, anchor="middle"))
                return

    def legend(self, keys: Sequence[Key], may_go_beside: bool = False) -> None:
        """Add rows of keys below all else, or a column of them where the page has room for it."""
        x, left, right = math.inf, self.frame[0], self.width
        if beside := may_go_beside and WIDTH - self.width >= _KEY_COLUMN:
            left, right, self.width = self.width + 10, WIDTH + 14, WIDTH
        for row, key in enumerate(keys):
            sample = _KEY_LINE if key.pen or beside else 8.0
            text = shortened(key.text, right - left - sample - 4)
            width = sample + 4 + text_width(text)
            if beside or x + width > right:
                x = left
                self.height += 0 if beside else _KEY_ROW
            y = (row + 0.5) * _KEY_ROW if beside else self.height - 5
            if key.pen and key.pen.fill:
                self.box(x, y - 3.5, sample, 7, key.pen)
            elif key.pen:
                self.lines([[(x, y), (x + sample, y)]], key.pen)
            if key.marker:
                self.markers((x + sample / 2, y), *key.marker)
            self.items.append(Label(x + sample + 4, y + 2.6, text))
            x += width + 10


def distances_along(line: Points) -> Points:
    return np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(line, axis=0).T))])


def points_at(places: ArrayLike, along: Points, line: Points) -> Points:
    """Points on a line. `along` is each of its own points in the measure of `places`."""
    return np.column_stack([np.interp(np.asarray(places), along, axis) for axis in line.T])


def text_width(text: str, size: float = TEXT_SIZE) -> float:
    """A little over the width in any usual sans-serif font."""
    return size * sum(map(_share, text))


def _share(letter: str) -> float:
    if letter in " .,:;()iljtfr-/I":
        return 0.33
    if letter in "MWm%" or letter > "\u2e80":
        return 1.0
    return 0.58 if letter.isascii() and not letter.isupper() else 0.73


def shortened(text: str, room: float) -> str:
    """Text cut to fit, with an ellipsis.

    >>> shortened("Developed, medium intensity", 60)
    'Developed, m…'
    """
    if text_width(text) <= room:
        return text
    text = text[: int(room / TEXT_SIZE / 0.33)]
    while text and text_width(text + "…") > room:
        text = text[:-1]
    return text.rstrip() + "…"


def round_step(least: float) -> float:
    """The smallest of 1, 2, 5, 10, 20 ... that is at least so much.

    >>> round_step(130), round_step(0.2)
    (200.0, 0.2)
    """
    power = 10.0 ** math.floor(math.log10(least))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= least * (1 - 1e-9))
