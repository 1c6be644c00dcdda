"""USGS's gages around an outlet, of which one can be chosen for it."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCoordinateReferenceSystem
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QAbstractItemView, QDialog, QTableWidget, QTableWidgetItem

from ...errors import PluginError
from ...project import downloads
from ...project.places import mover
from ...project.runs import Reply
from ...project.session import Session
from ...runtime.network import download_variables
from ..widgets import across, down, push_button, set_tint, text_label

_ADVICE = "Choose a gage on this outlet's own stream, with a drainage area near to its own."


class GagesDialog(QDialog):
    def __init__(self, parent: Any, session: Session) -> None:
        outlet = session.study.holder(session.study.selected)
        if outlet is None:
            raise PluginError("Place an outlet first. The gages are listed around it.")
        if file := session.study.settings.get("gages"):
            raise PluginError(
                f"This study's gages are in {file}. To choose them from a list instead, clear "
                "“Gages”, under Settings."
            )
        super().__init__(parent, windowTitle=f"Gages near {outlet.id}")
        self._session, self._name = session, outlet.id
        self._numbers: list[str] = []
        self.resize(860, 420)
        self.table, self.status = QTableWidget(), text_label("Asking USGS…", "info")
        self.table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.table.verticalHeader().hide()
        self.table.horizontalHeader().setStretchLastSection(True)
        self.use = push_button("Use this gage", self._use)
        self.none = push_button("Use no gage", lambda: self._choose([], {}))
        self.use.setEnabled(False)
        self.none.setEnabled(bool(outlet.tables.get("gages")))
        self.table.itemSelectionChanged.connect(
            lambda: self.use.setEnabled(bool(self.table.selectedItems()))
        )
        buttons = across(None, self.use, self.none, push_button("Close", self.reject))
        self.setLayout(down(self.status, (self.table, 1), buttons))
        self.finished.connect(lambda: session.jobs.drop("gages"))
        degrees = QgsCoordinateReferenceSystem("EPSG:4326")
        lon, lat = mover(session.crs, degrees)(outlet.x, outlet.y)
        self._ask("nearby_gages", self._show, lon=lon, lat=lat)

    def _ask(self, name: str, done: Any, **request: Any) -> None:
        session, network = self._session, download_variables()
        settings = {key: session.study.settings.get(key) for key in ("addresses", "units")}
        session.submit(
            "gages",
            lambda call: call(name, network=network, **request),
            done,
            lambda error: self._say(str(error), "error"),
            {key: value for key, value in settings.items() if value},
        )

    def _say(self, text: str, tint: str = "info") -> None:
        self.status.setText(text)
        set_tint(self.status, tint)

    def _show(self, answer: Reply) -> None:
        self._numbers = [row[0] for row in answer["rows"]]
        self.table.setColumnCount(len(answer["headings"]))
        self.table.setRowCount(len(self._numbers))
        self.table.setHorizontalHeaderLabels(answer["headings"])
        self.table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        for row, cells in enumerate(answer["rows"]):
            for column, text in enumerate(cells):
                self.table.setItem(row, column, QTableWidgetItem(text))
        self.table.resizeColumnsToContents()
        self._say(_ADVICE if self._numbers else f"USGS lists no gage within {answer['radius']}.")

    def _use(self) -> None:
        number, study = self._numbers[self.table.currentRow()], self._session.study
        others = (one.tables.get("gages", ()) for one in study.holders if one.id != self._name)
        rows = [row for own in others for row in own if row.get("gage_id") and not row.get("file")]
        self._say(f"Getting the annual peaks of gage {number}…")
        self._ask(
            "gage_peaks",
            lambda answer: self._choose([{"gage_id": number}], answer["settings"]),
            numbers=[number, *(str(row["gage_id"]) for row in rows)],
            folder=str(downloads.data_folder()),
        )

    def _choose(self, rows: list[dict[str, str]], settings: dict[str, str]) -> None:
        session = self._session
        if outlet := session.study.holder(self._name):
            outlet.tables = {name: own for name, own in outlet.tables.items() if name != "gages"}
            outlet.tables.update({"gages": rows} if rows else {})
            session.study.settings.update(settings)
            session.touch("gage_peaks")
            session.inputs_changed.emit()
            session.edited(f"Choose the gage of {self._name}")
        self.accept()
