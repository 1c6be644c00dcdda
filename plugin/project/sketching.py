"""Proposed land use, walls and roads: the tool that draws them, and their layers on the map."""

from __future__ import annotations

import math
from copy import deepcopy
from typing import Any

from qgis.core import QgsGeometry, QgsPointXY, QgsWkbTypes
from qgis.gui import QgsRubberBand
from qgis.PyQt.QtCore import QObject, Qt, QTimer, pyqtSignal
from qgis.PyQt.QtGui import QColor

from ..errors import PluginError
from . import layers, tables
from .model import EXISTING
from .session import Session
from .tables import DRAWN, Row, Sheet
from .tools import DRAG_PX, Tool

_NOUNS = {"proposed_cover": "proposed land use", "walls": "a wall", "road": "a road"}
_AREA = "proposed_cover"


class SketchTool(Tool):
    """It draws for the setting `kind`. `drawn` gives the row of each new shape."""

    hint = (
        "Click each corner, and right-click to finish. Drag a corner to move it. Right-click a "
        "shape to remove it."
    )
    drawn = pyqtSignal(int)

    def __init__(self, canvas: Any, session: Session) -> None:
        super().__init__(canvas, session)
        self.kind = _AREA
        self._points: list[list[float]] = []
        self._held: tuple[int, int] | None = None  # a shape, and its corner
        self._pressed: Any = None
        self._preview = QgsRubberBand(canvas, QgsWkbTypes.GeometryType.LineGeometry)
        self._preview.setColor(QColor("#8e24aa"))
        self._preview.setWidth(2)

    def canvasPressEvent(self, event: Any) -> None:
        self._pressed = event.pixelPoint()
        self._held = None if self._points else self._corner_at(event.mapPoint())

    def canvasMoveEvent(self, event: Any) -> None:
        points = list(map(self._on_map, self._points))
        if self._held:
            points = list(map(self._on_map, self._rows()[self._held[0]]["points"]))
            points[self._held[1]] = event.mapPoint()
        elif points:
            points.append(event.mapPoint())
        is_over = not points and self._corner_at(event.mapPoint())
        self.setCursor(Qt.CursorShape.OpenHandCursor if is_over else Qt.CursorShape.CrossCursor)
        closed = points + points[:1] * (self.kind == _AREA)
        self._preview.setToGeometry(QgsGeometry.fromPolylineXY(closed), None)

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._begin_again()
        elif event.key() == Qt.Key.Key_Backspace:
            self._points = self._points[:-1]
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self._points:
            try:
                self._finish()
            except PluginError as error:
                self._session.show_error(error)

    def clicked(self, event: Any) -> None:
        held, pressed, place = self._held, self._pressed, self._place(event.mapPoint())
        self._held = self._pressed = None
        if event.button() != Qt.MouseButton.LeftButton:
            return self._finish() if self._points else self._remove_at(event.mapPoint())
        if held and (event.pixelPoint() - pressed).manhattanLength() > DRAG_PX:
            rows = deepcopy(self._rows())
            rows[held[0]]["points"][held[1]] = place
            self._keep(rows, "Reshape")
        elif place not in self._points[-1:]:
            self._points.append(place)

    def deactivate(self) -> None:
        self._begin_again()
        super().deactivate()

    def _rows(self) -> list[Row]:
        return tables.rows_of(self._session.study, Sheet(self.kind))

    def _finish(self) -> None:
        shape = _geometry(self.kind, [QgsPointXY(*point) for point in self._points])
        if self.kind == _AREA and (len(self._points) < 3 or not shape.makeValid().area()):
            raise PluginError("A polygon needs three corners. Click more, or press Esc to stop.")
        if len(self._points) < 2:
            raise PluginError("A line needs two points. Click another, or press Esc to stop.")
        new: Row = {"points": self._points}
        if self.kind == _AREA:
            session = self._session
            new["scenario"] = "proposed" if session.scenario == EXISTING else session.scenario
        rows = [*self._rows(), new]
        self._keep(rows, "Draw")
        self.drawn.emit(len(rows) - 1)

    def _remove_at(self, point: Any) -> None:
        rows, here = self._rows(), QgsGeometry.fromPointXY(point)
        for at in reversed(range(len(rows))):  # the one on top
            shape = _geometry(self.kind, list(map(self._on_map, rows[at]["points"])))
            if shape.distance(here) <= self._reach():
                self._keep(rows[:at] + rows[at + 1 :], "Remove")
                return

    def _corner_at(self, point: Any) -> tuple[int, int] | None:
        gaps = (
            (self._on_map(place).distance(point), (at, corner))
            for at, row in enumerate(self._rows())
            for corner, place in enumerate(row["points"])
        )
        gap, found = min(gaps, default=(math.inf, None))
        return found if gap <= self._reach() else None

    def _keep(self, rows: list[Row], verb: str) -> None:
        self._begin_again()
        tables.set_rows(self._session, Sheet(self.kind), rows, f"{verb} {_NOUNS[self.kind]}")

    def _begin_again(self) -> None:
        self._points, self._held = [], None
        self._preview.reset(QgsWkbTypes.GeometryType.LineGeometry)


class Sketches(QObject):
    """Keeps the drawings on the map, each labelled with its row in the editor."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self._drawn: Any = None
        # Not at once: the change may be that QGIS is in the midst of closing the project.
        self._soon = QTimer(self, singleShot=True, interval=0, timeout=self._draw)
        session.results_changed.connect(self._soon.start)

    def close(self) -> None:
        self._soon.stop()

    def _draw(self) -> None:
        study = self._session.study
        state = (id(study), study.crs, deepcopy(study.drawings))
        for kind in DRAWN if state != self._drawn else ():
            features = [
                (
                    _geometry(kind, [QgsPointXY(*point) for point in row["points"]]),
                    [row.get("name") or str(number)],
                )
                for number, row in enumerate(study.drawings.get(kind, []), 1)
            ]
            layers.show(f"drawn_{kind}", {"label": "text"}, features, self._session.crs)
        self._drawn = state


def _geometry(kind: str, points: list[Any]) -> Any:
    if kind == _AREA:
        return QgsGeometry.fromPolygonXY([points])
    return QgsGeometry.fromPolylineXY(points)
