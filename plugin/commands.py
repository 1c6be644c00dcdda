"""What the toolbar's and the menu's commands do."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsProject, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QFileDialog, QInputDialog, QMessageBox

from .dock.dialogs.doctor import DoctorDialog
from .dock.dialogs.gages import GagesDialog
from .dock.dialogs.help import HelpDialog, open_site
from .dock.inputs.settings_dialog import SettingsDialog
from .dock.panel import Panel
from .errors import PluginError
from .project import edits, files
from .project.drawing import Drawing
from .project.layers import role_of
from .project.model import Outlet
from .project.session import Session

_STUDY_FILES = "Study files (*.toml)"


class Commands:
    """The action named `run` calls `do_run`, and so on."""

    def __init__(self, iface: Any, session: Session, panel: Panel, drawing: Drawing) -> None:
        self._iface, self._session, self._panel, self._drawing = iface, session, panel, drawing
        self.dialog: Any = None

    def close(self) -> None:
        if self.dialog is not None:
            self.dialog.close()
            self.dialog.deleteLater()
        self.dialog = None

    def open_study(self, file: Path) -> None:
        session = self._session

        def zoom_once() -> None:
            if not session.updating:
                session.results_changed.disconnect(zoom_once)
                self._drawing.draw()
                self._drawing.zoom(everything=True)

        def opened() -> None:
            self._panel.show_results()
            session.results_changed.connect(zoom_once)

        files.open_study(session, file, opened)

    def _show(self, dialog: Any, modal: bool = True) -> None:
        self.close()
        self.dialog = dialog
        if modal:
            dialog.setWindowModality(Qt.WindowModality.WindowModal)
        dialog.show()

    def do_settings(self) -> None:
        panel = self._panel
        self._show(SettingsDialog(panel, self._session, panel.show_installer, self.do_doctor))

    def do_zoom(self) -> None:
        self._drawing.zoom()

    def do_doctor(self) -> None:
        self._show(DoctorDialog(self._panel), modal=False)

    def do_gages(self) -> None:
        self._show(GagesDialog(self._panel, self._session))

    def do_help(self) -> None:
        if not open_site():
            self._show(HelpDialog(self._panel), modal=False)

    def do_prepare(self) -> None:
        self._session.require_dem()
        self._session.said.emit("", False)
        self._session.prepare()

    def do_run(self, then: Callable[[], None] | None = None) -> None:
        self._session.require_dem()
        if not self._session.has_outlets:
            raise PluginError("There are no outlets yet. Click a stream with the outlet tool.")
        self._when_current(lambda: files.run_all(self._session, then))

    def do_report(self) -> None:
        def show() -> None:
            report = self._session.report
            if not (report and QDesktopServices.openUrl(QUrl.fromLocalFile(str(report)))):
                self._session.said.emit(f"No browser opened. The report is {report}", True)

        if self._session.report and self._session.report.is_file():
            show()
        else:
            self.do_run(show)

    def do_sample(self) -> None:
        if self._iface.newProject(True):
            self.open_study(files.copy_of_sample())

    def do_open(self) -> None:
        path, _ = QFileDialog.getOpenFileName(self._panel, "Open a study", _home(), _STUDY_FILES)
        question = "Replace this project's study, with its outlets and your values?"
        if path and (not self._session.study.outlets or self._agreed(question)):
            self.open_study(Path(path))

    def do_import(self) -> None:
        self._session.require_dem()
        kinds = (QgsWkbTypes.GeometryType.PointGeometry, QgsWkbTypes.GeometryType.NullGeometry)
        layers = [
            layer
            for layer in QgsProject.instance().mapLayers().values()
            if isinstance(layer, QgsVectorLayer)
            and layer.geometryType() in kinds
            and not role_of(layer)
        ]
        if not layers:
            raise PluginError("Add a layer of points to the map first, or a table of coordinates.")
        names = [f"{number}. {layer.name()}" for number, layer in enumerate(layers, 1)]
        text = "Add an outlet at each point of"
        name, agreed = QInputDialog.getItem(self._panel, "Peakshed", text, names, 0, False)
        if agreed:
            files.import_outlets(self._session, layers[names.index(name)])
            self._panel.show_results()

    def do_export(self) -> None:
        self._session.require_dem()
        usual = str(Path(_home(), "study.toml"))
        path, _ = QFileDialog.getSaveFileName(self._panel, "Export the study", usual, _STUDY_FILES)
        if path:
            self._when_current(lambda: files.export_study(self._session, Path(path)))

    def do_rename(self) -> None:
        outlet = self._selected()
        name, agreed = QInputDialog.getText(
            self._panel, "Rename the outlet", "Name", text=outlet.id
        )
        if agreed:
            edits.rename_outlet(self._session, outlet, name)

    def do_remove(self) -> None:
        outlet = self._selected()
        edits.remove_outlet(self._session, outlet)
        if outlet.has_own_data:
            text = f"{outlet.id} is removed, with all that you gave it. Undo brings it back."
            self._session.said.emit(text, False)

    def do_undo(self) -> None:
        self._session.undo()

    def do_redo(self) -> None:
        self._session.redo()

    def _when_current(self, act: Callable[[], None]) -> None:
        def guarded() -> None:
            try:
                act()
            except PluginError as error:
                self._session.show_error(error)

        self._session.when_current(guarded)

    def _selected(self) -> Outlet:
        outlet = self._session.study.outlet(self._session.study.selected)
        if outlet is None:
            raise PluginError("This outlet comes from a road or a basin polygon. Change it there.")
        return outlet

    def _agreed(self, question: str) -> bool:
        answer = QMessageBox.question(self._panel, "Peakshed", question)
        return answer == QMessageBox.StandardButton.Yes


def _home() -> str:
    return QgsProject.instance().homePath() or str(Path.home())
