"""Keeping the map in step with the session."""

from __future__ import annotations

from copy import deepcopy
from typing import Any, Callable

from qgis.core import QgsCoordinateTransform, QgsProject, QgsWkbTypes
from qgis.gui import QgsRubberBand
from qgis.PyQt.QtCore import QObject, QTimer
from qgis.PyQt.QtGui import QColor

from ..styles import SELECTED
from . import layers
from .runs import Reply
from .session import Session

_OF_RESULTS = ("basins", "flow_paths", "centroids", "noncontributing", "missing_culverts")


def outlet_places(session: Session) -> dict[str, list[float]]:
    """Where each outlet's marker is: on its stream, once that is known."""
    outlets = session.study.outlets
    given = {o.id: session.snapped.get((o.x, o.y)) or [o.x, o.y] for o in outlets}
    found = session.summaries.values()
    return {**given, **{outlet["id"]: outlet["place"] for outlet in found if outlet["place"]}}


def _basins_in(results: Reply, scenario: str) -> Reply:
    """Give the layer of basins with one scenario's values, and its name if there are several."""
    table: Reply = results["layers"]["basins"]
    if not results["changed_basins"]:
        return table
    changes = results["changed_basins"].get(scenario) or [{}] * len(table["rows"])
    kinds = {"outlet_id": "text", "scenario": "text", **table["kinds"]}
    found = (
        {**dict(zip(table["kinds"], row)), **changed, "scenario": scenario}
        for row, changed in zip(table["rows"], changes)
    )
    return {**table, "kinds": kinds, "rows": [[row[name] for name in kinds] for row in found]}


class Drawing(QObject):
    def __init__(self, session: Session, canvas: Any) -> None:
        super().__init__(session)
        self._session, self._canvas = session, canvas
        self._drawn: dict[str, Any] = {}
        self._selected = "", -1  # with the revision of the study
        self.highlight = QgsRubberBand(canvas, QgsWkbTypes.GeometryType.PolygonGeometry)
        self.highlight.setStrokeColor(QColor(SELECTED))
        self.highlight.setFillColor(QColor(255, 193, 7, 28))
        self.highlight.setWidth(2)
        # Not at once: the change may be that QGIS is in the midst of closing the project.
        self._soon = QTimer(self, singleShot=True, interval=0, timeout=self.draw)
        session.results_changed.connect(self._soon.start)
        session.inputs_changed.connect(
            self._drawn.clear
        )  # it may be another project, with its layers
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
        session, results, details = self._session, self._session.results, self._session.details
        places, known = outlet_places(session), session.summaries
        cases = {name: found["cases"].get(session.scenario) for name, found in known.items()}
        mark = "\n(an input is lost)" * bool(session.inputs.losses)
        outlets = [
            (
                place,
                [name, case["status"], case["label"] + mark]
                if (case := cases.get(name))
                else [name, "", name],
            )
            for name, place in places.items()
        ]
        self._show("outlets", ("outlet_id", "status", "label"), layers.point_geometry, outlets)
        lines: list[Any] = [(deepcopy(line), []) for line in session.study.culverts]
        self._show("culverts", (), layers.line_geometry, lines)
        if results:
            tables = {**results["layers"], "basins": _basins_in(results, session.scenario)}
            for role, table in tables.items():
                if self._is_new(role, table, len(table["shapes"])):
                    layers.show_table(role, table, session.crs)
            found = [(one["centroid"], [name]) for name, one in known.items() if one["centroid"]]
            self._show("centroids", ("outlet_id",), layers.point_geometry, found)
        elif not session.updating:
            layers.empty(*_OF_RESULTS)
        others = details["alternatives"] if details and details["doubted"] else []
        rows = [(other["place"], [other["area"]]) for other in others]
        self._show("alternatives", ("label",), layers.point_geometry, rows)
        self._highlight_selected()
        self._bring_into_view(places)

    def _show(
        self, role: str, fields: tuple[str, ...], shape: Callable[[Any], Any], rows: list[Any]
    ) -> None:
        if self._is_new(role, rows, len(rows)):
            features = [(shape(points), values) for points, values in rows]
            layers.show(role, dict.fromkeys(fields, "text"), features, self._session.crs)

    def _is_new(self, role: str, content: Any, count: int) -> bool:
        """Note what a layer is to hold, and test whether it holds anything else."""
        layer, state = layers.find_layer(role), (self._session.study.crs, content)
        is_same = self._drawn.get(role) == state and count == (
            0 if layer is None else layer.featureCount()
        )
        self._drawn[role] = state
        return not is_same

    def _bring_into_view(self, places: dict[str, list[float]]) -> None:
        """Pan to an outlet that is chosen in the panel, if it is off the map."""
        session, before = self._session, self._selected
        self._selected = selected = session.study.selected, session.revision
        if (
            selected[0] in places
            and selected[0] != before[0]
            and selected[1] == before[1]
            and session.results
        ):
            point = layers.point_geometry(places[selected[0]])
            point.transform(self._to_map())
            if not self._canvas.extent().contains(point.asPoint()):
                self._canvas.setCenter(point.asPoint())
                self._canvas.refresh()

    def _to_map(self) -> Any:
        map_crs = self._canvas.mapSettings().destinationCrs()
        return QgsCoordinateTransform(self._session.crs, map_crs, QgsProject.instance())

    def _highlight_selected(self) -> None:
        session = self._session
        shapes = session.results["layers"]["basins"]["shapes"] if session.results else []
        self._outline(dict(zip(session.summaries, shapes)).get(session.study.selected, ""))

    def _outline(self, shape: str) -> None:
        geometry = layers.wkb_geometry(shape)
        if shape:
            geometry.transform(self._to_map())
            self.highlight.setToGeometry(geometry, None)
        else:
            self.highlight.reset(QgsWkbTypes.GeometryType.PolygonGeometry)
