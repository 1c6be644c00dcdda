"""The flow path's profile, the frequency plot and the hydrographs."""

import math
from collections.abc import Sequence
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hydrology_core.units import M_PER_FT
from peakshed.model.document import Peak
from peakshed.report.bands import band_name
from peakshed.report.drawing import (
    ACCENT,
    HALF_WIDTH,
    INK,
    QUIET,
    WHITE,
    WIDTH,
    Drawing,
    Key,
    Label,
    Pen,
    Points,
    points_at,
    round_step,
    text_width,
)
from peakshed.report.quantities import ReportUnits, exact
from peakshed.report.results import Series

Ticks = list[tuple[float, str]]

_LEFT, _TOP, _BELOW = 40.0, 4.0, 27.0
_GRID = Pen("#e1e4e8", 0.4)
_COLORS = (ACCENT, "#b3541e", "#2d7a4d", "#7a4a9c", "#8a6d00", "#1f7f95", "#a23a5b")
_DASHES: tuple[tuple[float, ...], ...] = ((), (5, 2), (1.5, 1.5), (6, 2, 1.5, 2), (3, 3))
_FLOWS = {"": "Longest flow path", "shallow": "Shallow concentrated flow", "basin": "Whole basin"}
_SHAPES = ("circle", "square", "triangle", "diamond", "wedge", "pentagon")


class Stretch(NamedTuple):
    """A segment of the flow path, between two shares of its length from the divide."""

    kind: str
    start: float
    end: float


class Axes:
    """A framed grid. The first and last tick of each axis are its ends."""

    def __init__(
        self, height: float, x: Ticks, y: Ticks, x_title: str, y_title: str, width: float = WIDTH
    ) -> None:
        self.box = left, top, right, bottom = _LEFT, _TOP, width - 12, height - _BELOW
        self.drawing = drawing = Drawing(width, height, self.box)
        self._low, high = np.array([x[0][0], y[0][0]]), np.array([x[-1][0], y[-1][0]])
        self._scale = np.array([right - left, top - bottom]) / (high - self._low)
        across = self.place([tick for tick, _ in x], self._low[1])[:, 0].tolist()
        up = self.place(self._low[0], [tick for tick, _ in y])[:, 1].tolist()
        drawing.lines([[(at, top), (at, bottom)] for at in across], _GRID)
        drawing.lines([[(left, at), (right, at)] for at in up], _GRID)
        drawing.box(left, top, right - left, bottom - top, Pen(QUIET, 0.5))
        for at, (_, text) in zip(across, x, strict=True):
            half = text_width(text) / 2 + 1
            if text and drawing.reserve(at - half, bottom + 3, at + half, bottom + 11):
                drawing.items.append(Label(at, bottom + 10, text, "middle"))
        for at, (_, text) in zip(up, y, strict=True):
            drawing.items.append(Label(left - 4, at + 2.6, text, "end"))
        drawing.items.append(Label((left + right) / 2, bottom + 22, x_title, "middle"))
        drawing.items.append(Label(7, (top + bottom) / 2, y_title, "middle", angle=-90))

    def place(self, x: ArrayLike, y: ArrayLike) -> Points:
        points = np.column_stack(np.broadcast_arrays(np.atleast_1d(x), y))
        return np.asarray((points - self._low) * self._scale + (self.box[0], self.box[3]))


def segment_pen(kind: str) -> Pen:
    """The pen of a kind of flow. Each has its own dashes, so that it shows in greyscale."""
    dashes = {"sheet": (1.4, 1.4), "shallow": (5, 2), "channel": (), "": ()}
    return Pen("#d0342c", 1.9, dashes.get(kind, (6, 1.5, 1.5, 1.5)), cased=True)


def flow_name(kind: str) -> str:
    return _FLOWS.get(kind, f"{kind.replace('_', ' ').capitalize()} flow")


def segment_keys(stretches: Sequence[Stretch]) -> list[Key]:
    kinds = dict.fromkeys(stretch.kind for stretch in stretches)
    return [Key(flow_name(kind), segment_pen(kind)) for kind in kinds]


def letter(index: int) -> str:
    """The name of a break in the flow path, from A at the divide, as in TR-55."""
    return chr(65 + index % 26) + "'" * (index // 26)


def draw_segments(
    drawing: Drawing, points: Points, shares: Points, stretches: Sequence[Stretch]
) -> None:
    """Draw a flow path by segments. `shares` is each point's share of it, from the divide."""
    for kind, start, end in stretches:
        inner = shares[(shares > start) & (shares < end)]
        drawing.lines([points_at([start, *inner, end], shares, points)], segment_pen(kind))
    breaks = points_at([0.0, *(stretch.end for stretch in stretches)], shares, points)
    drawing.markers(breaks, "circle", Pen(INK, 0.6, fill=WHITE), 1.6)
    drawing.avoid([points])
    drawing.avoid([breaks], 2)
    if stretches[0].kind:
        for index, (x, y) in enumerate(breaks.tolist()):
            drawing.label_near(Label(x, y, letter(index), size=8, bold=True, halo=True))


def profile_chart(profile: Points, stretches: Sequence[Stretch], units: ReportUnits) -> Drawing:
    """The flow path's ground line, with its segments and its 10-85 slope."""
    distances, elevations = profile / M_PER_FT * units.factor("_ft")
    length, unit = distances[-1], units.unit("_ft")
    margin = 0.12 * np.ptp(elevations) or 1.0
    across = _even_ticks(0, length * 1.02, 10)
    up = _even_ticks(elevations.min() - margin / 2, elevations.max() + margin, 5)
    axes = Axes(112, across, up, f"Distance upstream of the outlet, {unit}", f"Elevation, {unit}")
    drawing, ground = axes.drawing, axes.place(distances, elevations)
    base = [(ground[-1, 0], axes.box[3]), (ground[0, 0], axes.box[3])]
    drawing.lines([np.vstack([ground, base])], Pen(None, fill="#8b8f94", opacity=0.16))
    places = np.array([0.10, 0.85]) * length
    levels = np.interp(places, distances, elevations)
    marks, chord, mark = axes.place(places, levels), Pen(INK, 0.6), Pen(INK, 0.6, fill=INK)
    for share, level, (x, y) in zip((10, 85), levels, marks.tolist(), strict=True):
        text = f"{share} %: {level:,.1f} {unit}"
        top = max(y - 16, axes.box[1] + 9)
        middle = x if share == 10 else x - text_width(text) / 2
        middle = max(middle, axes.box[0] + text_width(text) / 2 + 2)
        drawing.reserve(middle - text_width(text) / 2, top - 8, middle + text_width(text) / 2, y)
        drawing.lines([[(x, y), (x, top + 2)]], Pen(QUIET, 0.4))
        drawing.items.append(Label(middle, top, text, "middle", halo=True))
    drawing.avoid([marks])
    drawing.avoid([marks], 3.5)
    draw_segments(drawing, ground[::-1], 1 - distances[::-1] / length, stretches)
    drawing.lines([marks], chord)
    drawing.markers(marks, "diamond", mark, 2.6)
    drawing.legend([*segment_keys(stretches), Key("10-85 slope", chord, ("diamond", mark))])
    return drawing


def frequency_chart(methods: Sequence[Series], units: ReportUnits) -> Drawing | None:
    """Flow on a log scale, against return period on a normal probability scale."""
    factor = units.factor("peak_cfs")
    shown = [(s, {p: e for p, e in sorted(s.peaks.items()) if e["peak_cfs"] > 0}) for s in methods]
    shown = [(series, peaks) for series, peaks in shown if peaks]
    if not shown:
        return None
    flows = [q * factor for _, peaks in shown for e in peaks.values() for q in _flows(e) if q]
    x = [(_deviate(p), f"{p:g}") for p in sorted({p for _, peaks in shown for p in peaks})]
    x, y = [(x[0][0] - 0.15, ""), *x, (x[-1][0] + 0.15, "")], log_ticks(min(flows), max(flows))
    axes = Axes(140, x, y, "Return period, years", units.heading("peak_cfs", "Peak flow"))
    drawing, keys, lead = axes.drawing, [], list[Key]()

    def place(peaks: dict[float, Peak], which: int = 0) -> Points:
        found = [(_deviate(p), math.log10(_flows(e)[which] * factor)) for p, e in peaks.items()]
        return axes.place(*np.reshape(found, (-1, 2)).T)

    # The recommended method comes first in the legend, and is drawn last, on top.
    for index, (series, peaks) in reversed(list(enumerate(shown))):
        color, shape = _COLORS[index % len(_COLORS)], _SHAPES[index % len(_SHAPES)]
        pen = Pen(color, 1.7 if series.is_recommended else 0.8, _DASHES[index % len(_DASHES)])
        if banded := {p: e for p, e in peaks.items() if all(_flows(e))}:
            low, high = place(banded, 1), place(banded, 2)
            if series.is_recommended:
                shade = Pen(None, fill=color, opacity=0.13)
                lead = [Key(band_name(next(iter(banded.values())).get("band", "")), shade)]
                drawing.lines([np.vstack([low, high[::-1]])], shade)
            shift = (0.0, 0.0) if index == 0 else (2.2 * ((index + 1) // 2) * (-1) ** index, 0.0)
            bars = [(a + shift, b + shift) for a, b in zip(low, high, strict=True)]
            caps = [np.add(end, [(-1.6, 0), (1.6, 0)]) for bar in bars for end in bar]
            drawing.lines([*bars, *caps], Pen(color, 0.5))
        drawing.lines([place(peaks)], pen)
        for inside in (True, False):
            own = {p: e for p, e in peaks.items() if e["in_range"] is inside}
            marker = Pen(color, 0.7, fill=color if inside else WHITE)
            drawing.markers(place(own), shape, marker, 2.4)
        marker = Pen(color, 0.7, fill=color if series.in_range else WHITE)
        keys.append(Key(series.title, pen, (shape, marker)))
    drawing.legend([*keys[::-1], *lead])
    return drawing


def hydrograph_chart(curves: dict[str, list[tuple[float, float]]], units: ReportUnits) -> Drawing:
    """A chart of hydrographs, without the long low start and tail of a 24-hour storm."""
    arrays = [np.array(curve) * (1, units.factor("flow_cfs")) for curve in curves.values()]
    high = [a[a[:, 1] >= 0.08 * a[:, 1].max(), 0] for a in arrays]
    start, end = min(times[0] for times in high), max(times[-1] for times in high)
    start, end = max(start - 0.25 * (end - start), 0), end + 0.15 * (end - start) + 1
    per_unit, unit = (60, "hours") if end > 240 else (1, "minutes")
    x = _even_ticks(start / per_unit, end / per_unit, 10)
    y = _even_ticks(0, 1.03 * max(a[:, 1].max() for a in arrays) or 1.0, 6)
    titles = f"Time from the storm's start, {unit}", units.heading("flow_cfs", "Flow")
    axes = Axes(140, x, y, *titles)
    keys = []
    for index, (name, array) in enumerate(zip(curves, arrays, strict=True)):
        times, flows = array[:, 0] / per_unit, array[:, 1]
        seen = np.unique(np.clip(times, x[0][0], x[-1][0]))
        pen = Pen(_COLORS[index % len(_COLORS)], 1.2, _DASHES[index % len(_DASHES)])
        axes.drawing.lines([axes.place(seen, np.interp(seen, times, flows))], pen)
        keys.append(Key(name, pen))
    axes.drawing.legend(keys)
    return axes.drawing


def hyetograph_chart(rain_in: Points, step_min: float, units: ReportUnits) -> Drawing:
    """Bars of a storm's intensity, from its cumulative depth at even steps."""
    rates = np.diff(rain_in) * 60 / step_min * units.factor("intensity_in_hr")
    per_unit, unit = (60, "hours") if len(rates) * step_min > 240 else (1, "minutes")
    edges = np.arange(len(rain_in)) * step_min / per_unit
    x, y = _even_ticks(0, edges[-1], 13), _even_ticks(0, 1.03 * rates.max(), 5)
    titles = f"Time from the storm's start, {unit}", units.heading("intensity_in_hr", "Intensity")
    axes = Axes(130, x, y, *titles)
    outline = axes.place(np.repeat(edges, 2), np.r_[0, np.repeat(rates, 2), 0])
    axes.drawing.lines([outline], Pen(ACCENT, 0.6, fill=ACCENT, opacity=0.35))
    return axes.drawing


def stage_chart(stages: Points, values: Points, name: str, units: ReportUnits) -> Drawing:
    """A pond's storage or outflow, as `name` says, against its stage."""
    stages, values = stages * units.factor("stage_ft"), values * units.factor(name)
    x, y = _even_ticks(0, values.max(), 6), _even_ticks(stages[0], stages[-1], 5)
    axes = Axes(115, x, y, units.heading(name), units.heading("stage_ft"), HALF_WIDTH)
    axes.drawing.lines([axes.place(values, stages)], Pen(ACCENT, 1.2))
    return axes.drawing


def _flows(peak: Peak) -> tuple[float, float, float]:
    """A peak and the ends of its error band, which are 0 if it has none."""
    return peak["peak_cfs"], peak.get("lower_cfs", 0.0), peak.get("upper_cfs", 0.0)


def _deviate(period: float) -> float:
    """A storm's place on the normal scale. Those under 2 years go on by their logarithm."""
    return NormalDist().inv_cdf(1 - 1 / period) if period >= 2 else math.log(period / 2)


def _even_ticks(low: float, high: float, most: int) -> Ticks:
    step = round_step((high - low) / most)
    counts = range(math.floor(low / step), math.ceil(high / step) + 1)
    return [(count * step, exact(float(f"{count * step:.9g}"), 7)) for count in counts]


def log_ticks(low: float, high: float) -> Ticks:
    decades = math.log10(high / low)
    leads = (1, 1.5, 2, 3, 4, 5, 7) if decades < 1.2 else (1, 2, 5) if decades < 3.5 else (1,)
    powers = range(math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)) + 2)
    values = [lead * 10.0**power for power in powers for lead in leads]
    first = max(value for value in values if value < low * 0.97)
    last = min(value for value in values if value > high * 1.03)
    return [(math.log10(v), exact(v, 2)) for v in values if first <= v <= last]
