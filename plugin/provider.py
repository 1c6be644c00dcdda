"""The Processing provider."""

from pathlib import Path

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .algorithms import Delineate, Peaks, Run
from .child import Engine

_ICON = str(Path(__file__).with_name("icon.svg"))


class PeakshedProvider(QgsProcessingProvider):
    def __init__(self, engine: Engine) -> None:
        super().__init__()
        self._engine = engine

    def id(self) -> str:
        return "peakshed"

    def name(self) -> str:
        return "Peakshed"

    def icon(self) -> QIcon:
        return QIcon(_ICON)

    def svgIconPath(self) -> str:
        return _ICON

    def loadAlgorithms(self) -> None:
        for algorithm in (Delineate, Run, Peaks):
            self.addAlgorithm(algorithm(self._engine))
