"""Everything that the plugin adds to the QGIS window, and its ties to the project."""

from __future__ import annotations

from functools import partial
from html import escape
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsMessageLog, QgsProject, QgsSettings
from qgis.PyQt.QtCore import QObject, Qt, QTimer
from qgis.PyQt.QtWidgets import QMenu

from .commands import Commands
from .dock.inputs.text_editors import Editor
from .dock.panel import Panel
from .errors import PluginError
from .paths import icon
from .project.drawing import Drawing
from .project.fetcher import Fetcher
from .project.guesses import guess_inputs
from .project.model import Study
from .project.places import zoom_to_site
from .project.session import Session
from .project.taking import FileTaker
from .project.tools import CulvertTool, OutletTool, RaindropTool
from .runtime.interpreter import find_python
from .sketching import Sketching
from .undoing import Undoing

try:
    from qgis.PyQt.QtGui import QAction
except ImportError:  # Qt 5
    from qgis.PyQt.QtWidgets import QAction

_SEEN = "peakshed/seen"
# Each action's text, and its icon: ours, or from the QGIS theme if it starts with a slash.
_ACTIONS = {
    "panel": ("Peakshed panel", ""),
    "get_data": ("Get data", "get_data"),
    "prepare": ("Prepare terrain", "prepare"),
    "outlet": ("Outlet tool", "outlet"),
    "raindrop": ("Flow path tool", "raindrop"),
    "culvert": ("Culvert tool", "culvert"),
    "undo": ("Undo", "/mActionUndo.svg"),
    "redo": ("Redo", "/mActionRedo.svg"),
    "run": ("Run all outlets", "run"),
    "report": ("Open the report", "report"),
    "settings": ("Settings…", "/mActionOptions.svg"),
    "help": ("Help", "/mActionHelpContents.svg"),
    "sample": ("Open sample project", ""),
    "open": ("Open a study file…", "/mActionFileOpen.svg"),
    "import": ("Outlets from a layer…", "/mIconPointLayer.svg"),
    "export": ("Export study file…", "/mActionFileSaveAs.svg"),
    "gages": ("Gages near the outlet…", "/search.svg"),
    "doctor": ("Check this computer…", "/mIconInfo.svg"),
    "zoom": ("Zoom to the basin", "/mActionZoomToSelected.svg"),
    "rename": ("Rename the outlet…", "/mActionToggleEditing.svg"),
    "remove": ("Remove the outlet", "/mActionDeleteSelected.svg"),
}
_NAMES = list(_ACTIONS)
_ON_TOOLBAR, _IN_MENU = (_NAMES[: _NAMES.index(name)] for name in ("sample", "zoom"))
_OF_OUTLET = [*_NAMES[len(_IN_MENU) :], "gages"]
_NEED_NO_ENGINE = ("panel", "settings", "help", "doctor")


class Window(QObject):
    def __init__(self, iface: Any) -> None:
        super().__init__()
        self._iface = iface
        canvas, project = iface.mapCanvas(), QgsProject.instance()
        self.session = session = Session()
        self.drawing = Drawing(session, canvas)
        self.actions = {name: self._new_action(name) for name in _ACTIONS}
        self.panel = Panel(iface.mainWindow(), session, self.actions)
        self.fetcher = Fetcher(session)
        self.fetcher.prompted.connect(self.panel.prompt.show_prompt)
        self.fetcher.site_typed.connect(partial(self._go_to, canvas))
        self.commands = Commands(iface, session, self.panel, self.drawing)
        kinds = {"outlet": OutletTool, "raindrop": RaindropTool, "culvert": CulvertTool}
        self.tools = {name: kind(canvas, session) for name, kind in kinds.items()}
        for name, tool in self.tools.items():
            self.actions[name].setCheckable(True)
            self.actions[name].setToolTip(f"<b>{_ACTIONS[name][0]}</b><p>{tool.hint}</p>")
            tool.setAction(self.actions[name])
        self.tools["outlet"].menu_wanted.connect(self._outlet_menu)
        self.tools["outlet"].used.connect(self.panel.show_answer)
        self.undoing = Undoing(iface, session, self.panel, self.actions)
        self.tools["outlet"].dragged.connect(self.undoing.watch_drag)
        self.sketching = Sketching(iface, session, self.panel.worksheets)
        self._files = FileTaker(session)
        self.actions["get_data"].setCheckable(True)
        self.fetcher.prompted.connect(self._show_fetching)
        session.inputs_changed.connect(self._show_fetching)
        self._add_to_window()
        self._soon = QTimer(self, singleShot=True, interval=0, timeout=self._layers_changed)
        self.panel.visibilityChanged.connect(self._look_at_layers)
        session.said.connect(self._report_failure)
        self._connections = [
            project.readProject.connect(self._load),
            project.cleared.connect(self._load),
            project.writeProject.connect(self._save),
            project.layersAdded.connect(self._look_at_layers),
            project.layersRemoved.connect(self._look_at_layers),
        ]
        self._load()

    def close(self) -> None:
        for connection in self._connections:
            QObject.disconnect(connection)
        self.panel.visibilityChanged.disconnect(self._look_at_layers)
        self._soon.stop()
        self.panel.installer.jobs.close()
        self.session.close()
        self.drawing.close()
        self.undoing.close()
        self.sketching.close()
        self.commands.close()
        for tool in self.tools.values():
            tool.close()
        self._iface.pluginMenu().removeAction(self._menu.menuAction())
        self._iface.removeDockWidget(self.panel)
        self._iface.mainWindow().removeToolBar(self.toolbar)
        # Processing keeps an algorithm's dialog once it is closed, with our widgets in it.
        windows = {editor.window() for editor in self._iface.mainWindow().findChildren(Editor)}
        dialogs = [one for one in windows if one.inherits("QgsProcessingAlgorithmDialogBase")]
        for part in (*dialogs, self.panel, self.toolbar, self._menu, self.session, self):
            part.deleteLater()

    def _new_action(self, name: str) -> Any:
        text, picture = _ACTIONS[name]
        image = QgsApplication.getThemeIcon(picture) if picture.startswith("/") else icon(picture)
        return QAction(image, text, self, triggered=partial(self._act, name))

    def _add_to_window(self) -> None:
        iface = self._iface
        self.toolbar = iface.addToolBar("Peakshed")
        self.toolbar.setObjectName("PeakshedToolbar")
        self.toolbar.addActions([self.actions[name] for name in _ON_TOOLBAR])
        for name in ("get_data", "undo", "run", "settings"):
            self.toolbar.insertSeparator(self.actions[name])
        get_data = self.toolbar.widgetForAction(self.actions["get_data"])
        get_data.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self._menu = iface.pluginMenu().addMenu(icon(), "&Peakshed")
        self._menu.addActions([self.actions[name] for name in _IN_MENU])
        iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel)
        width = min(35 * self.panel.fontMetrics().height(), iface.mainWindow().width() // 2)
        iface.mainWindow().resizeDocks([self.panel], [width], Qt.Orientation.Horizontal)
        self.panel.setVisible(not QgsSettings().value(_SEEN, False, type=bool))
        self.panel.setToggleVisibilityAction(self.actions["panel"])
        QgsSettings().setValue(_SEEN, True)

    def _act(self, name: str, *_: Any) -> None:
        if name == "panel":
            return
        if name != "help":
            self.panel.setUserVisible(True)
            self._layers_changed()
        try:
            if name not in _NEED_NO_ENGINE and not find_python():
                self.actions[name].setChecked(False)
                self.panel.show_installer()
            elif name == "get_data":
                self._get_data()
            elif name in self.tools:
                self._take_tool(name)
            else:
                getattr(self.commands, f"do_{name}")()
        except PluginError as error:
            self.session.show_error(error)

    def _get_data(self) -> None:
        canvas, tool = self._iface.mapCanvas(), self.tools["outlet"]
        if self.session.fetching:
            self.fetcher.switch_off()
            if canvas.mapTool() is tool and not self.session.study.settings.get("dem"):
                self._iface.actionPan().trigger()
            return
        self.fetcher.start()
        self.session.require_dem()
        canvas.setMapTool(tool)

    def _show_fetching(self, *_: Any) -> None:
        self.actions["get_data"].setChecked(self.session.fetching)

    def _go_to(self, canvas: Any, lon: float, lat: float) -> None:
        try:
            zoom_to_site(canvas, lon, lat)
        except PluginError as error:
            self.session.show_error(error)

    def _take_tool(self, name: str) -> None:
        canvas, tool = self._iface.mapCanvas(), self.tools[name]
        if canvas.mapTool() is tool:
            self._iface.actionPan().trigger()
            return
        self.actions[name].setChecked(False)
        self.session.require_dem()
        canvas.setMapTool(tool)
        self.panel.say(tool.hint, False)

    def _outlet_menu(self, position: Any) -> None:
        menu = QMenu(self.panel)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions([self.actions[name] for name in _OF_OUTLET])
        menu.popup(position)

    def _save(self, *_: Any) -> None:
        self.fetcher.saving()
        self.session.save()

    def _load(self, *_: Any) -> None:
        try:
            study, failure = Study.load(QgsProject.instance()), None
        except PluginError as error:
            study, failure = Study(), error
        self.fetcher.opening(study.settings)
        self.session.replace(study)
        if failure:
            self.session.show_error(failure)
        if self.session.has_outlets:
            self.panel.setUserVisible(True)
            self.panel.show_results()
        else:
            self.panel.show_inputs()
        self._look_at_layers()

    def _look_at_layers(self, *_: Any) -> None:
        self._soon.start()

    def _layers_changed(self) -> None:
        if self.panel.isVisible():
            guess_inputs(self.session)
            self.panel.inputs.show_study()

    def _report_failure(self, text: str, failed: bool) -> None:
        if failed:
            QgsMessageLog.logMessage(escape(text), "Peakshed", Qgis.MessageLevel.Warning, False)
            if not self.panel.isVisible():
                self._iface.messageBar().pushWarning("Peakshed", escape(text))
