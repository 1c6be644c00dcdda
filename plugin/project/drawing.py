"""Keeping the map in step with the session."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCoordinateTransform, QgsProject, QgsWkbTypes
from qgis.gui import QgsRubberBand
from qgis.PyQt.QtCore import QObject, QTimer
from qgis.PyQt.QtGui import QColor

from ..styles import SELECTED
from . import layers
from .session import Reply, Session

_OF_RESULTS = ("basins", "flow_paths", "centroids", "noncontributing", "missing_culverts")


def outlet_places(session: Session) -> dict[str, list[float]]:
    """Where each outlet's marker is: on its stream, once that is known."""
    outlets = session.study.outlets
    given = {o.id: session.snapped.get((o.x, o.y)) or [o.x, o.y] for o in outlets}
    found = session.summaries.values()
    return {**given, **{outlet["id"]: outlet["place"] for outlet in found if outlet["place"]}}


class Drawing(QObject):
    def __init__(self, session: Session, canvas: Any) -> None:
        super().__init__(session)
        self._session, self._canvas = session, canvas
        self._drawn: Any = None
        self.highlight = QgsRubberBand(canvas, QgsWkbTypes.GeometryType.PolygonGeometry)
        self.highlight.setStrokeColor(QColor(SELECTED))
        self.highlight.setFillColor(QColor(255, 193, 7, 28))
        self.highlight.setWidth(2)
        # Not at once: the change may be that QGIS is in the midst of closing the project.
        self._soon = QTimer(self, singleShot=True, interval=0, timeout=self.draw)
        session.results_changed.connect(self._soon.start)
        session.outlined.connect(self._outline)
        canvas.destinationCrsChanged.connect(self._highlight_selected)

    def close(self) -> None:
        self._soon.stop()
        self._canvas.destinationCrsChanged.disconnect(self._highlight_selected)
        self._canvas.scene().removeItem(self.highlight)

    def zoom(self, everything: bool = False) -> None:
        basins = layers.find_layer("basins")
        if everything and basins is not None and basins.featureCount():
            settings = self._canvas.mapSettings()
            extent = settings.layerExtentToOutputExtent(basins, basins.extent())
        elif self.highlight.numberOfVertices():
            extent = self.highlight.asGeometry().boundingBox()
        else:
            return
        extent.scale(1.35)
        self._canvas.setExtent(extent)
        self._canvas.refresh()

    def draw(self) -> None:
        session, crs = self._session, self._session.crs
        state = (session.revision, session.updating, session.results and session.results["run_id"])
        if state != self._drawn:
            self._drawn = state
            self._draw_outlets()
            lines = map(layers.line_geometry, session.study.culverts)
            layers.show("culverts", {}, [(line, []) for line in lines], crs)
            if session.results:
                self._draw_basins(session.results, crs)
            elif not session.updating:
                layers.empty(*_OF_RESULTS)
        details = session.details
        others = details["alternatives"] if details and details["doubted"] else []
        rows = [(layers.point_geometry(other["place"]), [other["area"]]) for other in others]
        layers.show("alternatives", {"label": "text"}, rows, crs)
        self._highlight_selected()

    def _draw_outlets(self) -> None:
        session, known, rows = self._session, self._session.summaries, []
        for name, place in outlet_places(session).items():
            found = known.get(name, {"status": "", "label": name})
            rows.append((layers.point_geometry(place), [name, found["status"], found["label"]]))
        kinds = dict.fromkeys(("outlet_id", "status", "label"), "text")
        layers.show("outlets", kinds, rows, session.crs)

    def _draw_basins(self, results: Reply, crs: Any) -> None:
        for role, table in results["layers"].items():
            layers.show_table(role, table, crs)
        found = [outlet for outlet in results["outlets"] if outlet["centroid"]]
        rows = [(layers.point_geometry(outlet["centroid"]), [outlet["id"]]) for outlet in found]
        layers.show("centroids", {"outlet_id": "text"}, rows, crs)

    def _highlight_selected(self) -> None:
        session = self._session
        shapes = session.results["layers"]["basins"]["shapes"] if session.results else []
        self._outline(dict(zip(session.summaries, shapes)).get(session.study.selected, ""))

    def _outline(self, shape: str) -> None:
        geometry = layers.wkb_geometry(shape)
        if shape:
            map_crs = self._canvas.mapSettings().destinationCrs()
            project = QgsProject.instance()
            geometry.transform(QgsCoordinateTransform(self._session.crs, map_crs, project))
            self.highlight.setToGeometry(geometry, None)
        else:
            self.highlight.reset(QgsWkbTypes.GeometryType.PolygonGeometry)
