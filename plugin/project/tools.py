"""The map tools."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import Any

from qgis.core import QgsFeatureRequest, QgsGeometry, QgsPointXY, QgsRectangle, QgsWkbTypes
from qgis.gui import QgsMapTool, QgsRubberBand, QgsVertexMarker
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor

from ..errors import PluginError
from . import edits, layers
from .drawing import outlet_places
from .places import mover
from .runs import Reply
from .session import Session

_REACH_PX = 9
DRAG_PX = 6
_SMALLEST_SCALE = 100_000  # at which a pixel is about the snap radius
_LEFT, _RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton


class Tool(QgsMapTool):
    """A map tool. `hint` says how to use it, and `_preview` is what it draws under the pointer."""

    hint: str
    _preview: Any = None

    def __init__(self, canvas: Any, session: Session) -> None:
        super().__init__(canvas)
        self._session = session
        self.setCursor(Qt.CursorShape.CrossCursor)

    def clicked(self, event: Any) -> None:
        raise NotImplementedError

    def canvasReleaseEvent(self, event: Any) -> None:
        try:
            self._session.require_dem()
            self.clicked(event)
        except PluginError as error:
            self._session.show_error(error)

    def close(self) -> None:
        self.canvas().unsetMapTool(self)
        if self._preview is not None:
            self.canvas().scene().removeItem(self._preview)
        self.deleteLater()

    def _place(self, point: Any) -> list[float]:
        """From the map to the DEM's CRS."""
        return mover(self._map_crs(), self._session.crs)(point.x(), point.y())

    def _on_map(self, place: list[float]) -> Any:
        return QgsPointXY(*mover(self._session.crs, self._map_crs())(*place))

    def _reach(self) -> float:
        return _REACH_PX * self.canvas().mapUnitsPerPixel()

    def _map_crs(self) -> Any:
        return self.canvas().mapSettings().destinationCrs()


class OutletTool(Tool):
    hint = "Click a stream to add an outlet. Drag an outlet to move it, or right-click it for more."
    menu_wanted = pyqtSignal(object)
    used = pyqtSignal()
    dragged = pyqtSignal(str)

    def __init__(self, canvas: Any, session: Session) -> None:
        super().__init__(canvas, session)
        self._held = ""
        self._pressed: Any = None
        self._preview = QgsVertexMarker(canvas)
        self._preview.setIconType(QgsVertexMarker.IconType.ICON_CIRCLE)
        self._preview.setColor(QColor("#ff6f00"))
        self._preview.setIconSize(14)
        self._preview.setPenWidth(2)
        self._preview.hide()

    def canvasPressEvent(self, event: Any) -> None:
        self._pressed = event.pixelPoint()
        self._held = self._outlet_at(event.mapPoint())

    def canvasMoveEvent(self, event: Any) -> None:
        over = not self._held and self._outlet_at(event.mapPoint())
        self.setCursor(Qt.CursorShape.OpenHandCursor if over else Qt.CursorShape.CrossCursor)
        stream = None if over else self._stream_at(event.mapPoint())
        self._preview.setCenter(self._on_map(stream) if stream else event.mapPoint())
        self._preview.setVisible(bool(stream or self._held))

    def clicked(self, event: Any) -> None:
        session, held, pressed = self._session, self._held, self._pressed
        self._held, self._pressed = "", None
        if pressed is None:  # the end of a double click
            return
        self._preview.hide()
        self.used.emit()
        outlet, point = session.study.outlet(held), event.mapPoint()
        dragged = (event.pixelPoint() - pressed).manhattanLength() > DRAG_PX
        if event.button() == _LEFT and not (held or dragged):
            edits.add_outlet(session, self._stream_at(point) or self._exact_place(point))
        elif event.button() == _LEFT and dragged and outlet:
            stream = None if outlet.is_inlet else self._stream_at(point)
            edits.move_outlet(session, outlet, stream or self._exact_place(point))
            self.dragged.emit(outlet.id)
        elif held:
            session.select(held)
            if event.button() == _RIGHT:
                self.menu_wanted.emit(self.canvas().mapToGlobal(event.pixelPoint()))

    def deactivate(self) -> None:
        self._preview.hide()
        super().deactivate()

    def _exact_place(self, point: Any) -> list[float]:
        """A place that data may be downloaded for, which a click on a small-scale map is not."""
        if self._session.fetching and self.canvas().scale() > _SMALLEST_SCALE:
            raise PluginError(
                f"Zoom in to 1:{_SMALLEST_SCALE:,} or closer, and click again. From here a click "
                "could land on another stream."
            )
        return self._place(point)

    def _outlet_at(self, point: Any) -> str:
        if not (near := self._near(point)):
            return ""
        (x, y), reach = near
        places = outlet_places(self._session).items()
        distance, name = min(((math.dist(p, (x, y)), n) for n, p in places), default=(reach, ""))
        return name if distance < reach else ""

    def _stream_at(self, point: Any) -> list[float] | None:
        """The nearest cell of a drawn stream that the pointer is on."""
        streams, near = layers.find_layer("streams"), self._near(point)
        if streams is None or near is None:
            return None
        (x, y), reach = near
        around = QgsFeatureRequest(QgsRectangle(x - reach, y - reach, x + reach, y + reach))
        lines = (feature.geometry() for feature in streams.getFeatures(around.setNoAttributes()))
        here = layers.point_geometry([x, y])
        # A link's last point is the junction, and the first of the next link.
        touched = (line.asPolyline()[:-1] for line in lines if here.distance(line) <= reach)
        cells = [[cell.x(), cell.y()] for line in touched for cell in line]
        return min(cells, key=lambda cell: math.dist(cell, (x, y)), default=None)

    def _near(self, point: Any) -> tuple[list[float], float] | None:
        """Give the place and the pointer's reach in the DEM's CRS, or None if it lies outside."""
        with suppress(PluginError):
            place = self._place(point)
            beside = self._place(QgsPointXY(point.x(), point.y() + self._reach()))
            return place, math.dist(place, beside)
        return None


class RaindropTool(Tool):
    hint = "Click anywhere to see where its water goes. Right-click to clear the path."

    def clicked(self, event: Any) -> None:
        session = self._session
        layers.empty("raindrop")
        if event.button() != _LEFT:
            return
        x, y = self._place(event.mapPoint())

        def done(answer: Reply) -> None:
            layers.show_table("raindrop", answer["layer"], session.crs)
            session.said.emit(answer["text"], False)

        session.submit("trace", lambda call: call("trace", x=x, y=y), done)


class CulvertTool(Tool):
    hint = "Click a culvert's two ends, one each side of the road. Right-click one to remove it."

    def __init__(self, canvas: Any, session: Session) -> None:
        super().__init__(canvas, session)
        self._start: list[float] | None = None
        self._preview = QgsRubberBand(canvas, QgsWkbTypes.GeometryType.LineGeometry)
        self._preview.setColor(QColor("#4e342e"))
        self._preview.setWidth(4)

    def canvasMoveEvent(self, event: Any) -> None:
        if self._start:
            line = QgsGeometry.fromPolylineXY([self._on_map(self._start), event.mapPoint()])
            self._preview.setToGeometry(line, None)

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._begin_again()

    def clicked(self, event: Any) -> None:
        start, place = self._start, self._place(event.mapPoint())
        culverts = self._session.study.culverts
        self._begin_again()
        if event.button() == _LEFT and start and start != place:
            edits.set_culverts(self._session, [*culverts, [start, place]])
        elif event.button() == _LEFT:
            self._start = place
        elif not start:
            here = QgsGeometry.fromPointXY(event.mapPoint())
            kept = [line for line in culverts if self._drawn(line).distance(here) > self._reach()]
            if kept != culverts:
                edits.set_culverts(self._session, kept)

    def deactivate(self) -> None:
        self._begin_again()
        super().deactivate()

    def _drawn(self, line: list[list[float]]) -> Any:
        return QgsGeometry.fromPolylineXY([self._on_map(place) for place in line])

    def _begin_again(self) -> None:
        self._start = None
        self._preview.reset(QgsWkbTypes.GeometryType.LineGeometry)
