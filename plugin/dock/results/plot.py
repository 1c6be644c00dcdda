"""A small line plot, painted by hand because QGIS may have no plotting library."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import Any, Callable, Sequence

from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QWidget

from ..widgets import ink

Points = Sequence[Sequence[float]]
_ALIGN = Qt.AlignmentFlag


@dataclass
class Series:
    """`shade` is a polygon behind the line. A dot is an x, a y and whether it is filled."""

    colour: str
    points: Points
    label: str = ""
    width: float = 1.4
    dashed: bool = False
    shade: Points = ()
    dots: list[tuple[float, float, bool]] = field(default_factory=list)


@dataclass
class Axis:
    """`scale` turns a value into a place along the axis, which runs from `low` to `high`."""

    title: str
    ticks: list[float]
    low: float
    high: float
    scale: Callable[[float], float] = float

    @classmethod
    def linear(cls, title: str, values: Sequence[float], snug: bool = False) -> Axis:
        low, high = min(values), max(values)
        high = high if high > low else low + 1
        power = 10 ** math.floor(math.log10((high - low) / 5))
        step = next(power * size for size in (1, 2, 5, 10) if (high - low) / (power * size) <= 6)
        ticks = [step * n for n in range(math.floor(low / step), math.ceil(high / step) + 1)]
        if not snug:
            low, high = ticks[0], ticks[-1]
        return cls(title, [tick for tick in ticks if low <= tick <= high], low, high)

    @classmethod
    def logarithmic(cls, title: str, values: Sequence[float]) -> Axis:
        low, high = math.log10(min(values)) - 0.06, math.log10(max(values)) + 0.06
        sizes = (1,) if high - low > 2.6 else (1, 2, 5) if high - low > 1 else (1, 1.5, 2, 3, 5, 7)
        powers = range(math.floor(low), math.ceil(high) + 1)
        ticks = [size * 10.0**power for power in powers for size in sizes]
        ticks = [tick for tick in ticks if low <= math.log10(tick) <= high]
        return cls(title, ticks or [float(f"{values[0]:.2g}")], low, high, math.log10)

    def share(self, value: float) -> float:
        return (self.scale(value) - self.low) / (self.high - self.low)


class Plot(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setMinimumHeight(15 * self.fontMetrics().height())
        self.series: list[Series] = []
        self._axes: tuple[Axis, Axis] | None = None
        self._note = ""

    def plot(self, x: Axis, y: Axis, series: list[Series]) -> None:
        if ink(self).lightness() > 128:  # the darker colours would be lost on a dark ground
            series = [replace(one, colour=QColor(one.colour).lighter(130).name()) for one in series]
        self._axes, self.series = (x, y), series
        self.update()

    def say(self, note: str) -> None:
        self._axes, self.series, self._note = None, [], note
        self.update()

    def paintEvent(self, event: Any) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().base())
            painter.setPen(ink(self))
            if self._axes is None:
                painter.drawText(self.rect(), _ALIGN.AlignCenter, self._note)
            else:
                font = painter.font()
                font.setPointSizeF(max(font.pointSizeF() * 0.9, 7))
                painter.setFont(font)
                self._paint(painter, *self._axes)

    def _paint(self, painter: Any, x: Axis, y: Axis) -> None:
        metrics = painter.fontMetrics()
        line = metrics.height()
        left = 1.6 * line + max(metrics.horizontalAdvance(_tick(tick)) for tick in y.ticks)
        top = self._paint_legend(painter, left) + 0.6 * line
        width, height = self.width() - left - 1.2 * line, self.height() - top - 2.4 * line
        frame = QRectF(left, top, width, height)

        def at(point: Sequence[float]) -> Any:
            across, up = x.share(point[0]) * width, y.share(point[1]) * height
            return QPointF(frame.left() + across, frame.bottom() - up)

        self._paint_axes(painter, frame, x, y)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        for series in self.series:
            tint = QColor(series.colour)
            tint.setAlpha(38)
            painter.setBrush(tint)
            painter.drawPolygon(QPolygonF(list(map(at, series.shade))))
        for series in self.series:
            painter.setPen(_pen(series))
            painter.drawPolyline(QPolygonF(list(map(at, series.points))))
            painter.setPen(QPen(QColor(series.colour), 1.2))
            for dot in series.dots:
                painter.setBrush(QColor(series.colour) if dot[2] else self.palette().base())
                painter.drawEllipse(at(dot), 1.6 + series.width * 0.8, 1.6 + series.width * 0.8)

    def _paint_axes(self, painter: Any, frame: Any, x: Axis, y: Axis) -> None:
        line, pen, grid = painter.fontMetrics().height(), painter.pen(), QColor(128, 128, 128, 50)
        for tick in x.ticks:
            place = frame.left() + x.share(tick) * frame.width()
            painter.fillRect(QRectF(place, frame.top(), 1, frame.height()), grid)
            box = QRectF(place - 50, frame.bottom() + 2, 100, line)
            painter.drawText(box, _ALIGN.AlignCenter, _tick(tick))
        for tick in y.ticks:
            place = frame.bottom() - y.share(tick) * frame.height()
            painter.fillRect(QRectF(frame.left(), place, frame.width(), 1), grid)
            box = QRectF(0, place - line / 2, frame.left() - 4, line)
            painter.drawText(box, _ALIGN.AlignRight, _tick(tick))
        painter.setPen(QColor(128, 128, 128, 150))
        painter.drawRect(frame)
        painter.setPen(pen)
        box = QRectF(frame.left(), frame.bottom() + 1.2 * line, frame.width(), line)
        painter.drawText(box, _ALIGN.AlignCenter, x.title)
        painter.save()
        painter.rotate(-90)
        box = QRectF(-self.height(), 2, self.height(), line)
        painter.drawText(box, _ALIGN.AlignCenter, y.title)
        painter.restore()

    def _paint_legend(self, painter: Any, left: float) -> float:
        """Paint the legend, and give the height that it took."""
        metrics, pen = painter.fontMetrics(), painter.pen()
        x, y, line = left, 0.0, metrics.height()
        for series in (series for series in self.series if series.label):
            width = 26 + metrics.horizontalAdvance(series.label)
            if not y or x + width > self.width():
                x, y = left, y + line
            painter.setPen(_pen(series))
            painter.drawLine(QPointF(x, y - line / 4), QPointF(x + 18, y - line / 4))
            painter.setPen(pen)
            painter.drawText(QPointF(x + 22, y), series.label)
            x += width + 8
        return y


def _pen(series: Series) -> Any:
    style = Qt.PenStyle.DashLine if series.dashed else Qt.PenStyle.SolidLine
    return QPen(QColor(series.colour), series.width, style)


def _tick(value: float) -> str:
    return f"{value:,.10g}"
