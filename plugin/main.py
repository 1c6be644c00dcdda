"""What QGIS loads and unloads."""

from typing import Any

from qgis.core import QgsApplication, QgsSettings
from qgis.PyQt.QtWidgets import QFileDialog

from .child import Engine
from .interpreter import SETTING
from .provider import PeakshedProvider

try:
    from qgis.PyQt.QtGui import QAction
except ImportError:  # Qt 5
    from qgis.PyQt.QtWidgets import QAction

_MENU = "&Peakshed"


class PeakshedPlugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._engine = Engine()
        self._provider: Any = None
        self._action: Any = None

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = PeakshedProvider(self._engine)
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        self._action = QAction(self._provider.icon(), "Choose Python…", self._iface.mainWindow())
        self._action.triggered.connect(self._choose_python)
        self._iface.addPluginToMenu(_MENU, self._action)

    def unload(self) -> None:
        self._engine.stop()
        if self._action is not None:
            self._iface.removePluginMenu(_MENU, self._action)
            self._action.deleteLater()
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
        self._provider = self._action = None

    def _choose_python(self) -> None:
        path, _ = QFileDialog.getOpenFileName(
            self._iface.mainWindow(),
            "The Python that has Peakshed's packages",
            QgsSettings().value(SETTING, ""),
            # A virtual environment's python is a link, and what it points to has no packages.
            options=QFileDialog.Option.DontResolveSymlinks,
        )
        if path:
            QgsSettings().setValue(SETTING, path)
