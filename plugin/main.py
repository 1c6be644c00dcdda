"""What QGIS loads and unloads: the plugin, and its Processing provider."""

from typing import Any

from qgis.core import QgsApplication, QgsProcessingProvider

from .algorithms.fetching import Fetch, Gages
from .algorithms.flows import Corridor, Export, Frequency, Hydrographs, Peaks, Report, Run
from .algorithms.terrain import Characteristics, Delineate, Overlay, Prepare, Streams, Trace
from .paths import LOGO, icon
from .runtime.child import Engine

_ALGORITHMS = (
    *(Prepare, Streams, Trace, Delineate, Characteristics, Overlay),
    *(Peaks, Frequency, Run, Corridor, Hydrographs, Export, Report, Fetch, Gages),
)


class PeakshedProvider(QgsProcessingProvider):
    def __init__(self, engine: Engine) -> None:
        super().__init__()
        self.engine = engine
        self.lists: Any = None  # made when a dialog first opens

    def id(self) -> str:
        return "peakshed"

    def name(self) -> str:
        return "Peakshed"

    def icon(self) -> Any:
        return icon()

    def svgIconPath(self) -> str:
        return str(LOGO)

    def loadAlgorithms(self) -> None:
        for algorithm in _ALGORITHMS:
            self.addAlgorithm(algorithm(self.engine))


class PeakshedPlugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        # Processing has an engine of its own, so that a long batch does not hold up a click.
        self.engine = Engine()
        self._provider: Any = None
        self.window: Any = None

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = PeakshedProvider(self.engine)
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        from .window import Window  # qgis_process has no use for widgets

        self.initProcessing()
        self.window = Window(self._iface)

    def unload(self) -> None:
        if self._provider is not None and self._provider.lists is not None:
            self._provider.lists.jobs.close()
        self.engine.stop()
        if self.window is not None:
            self.window.close()
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
        self._provider = self.window = None
