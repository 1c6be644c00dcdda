"""The Processing algorithms. Their ids and parameter names are promised to models and scripts."""

from __future__ import annotations

from html import escape
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingOutputNumber,
    QgsProcessingUtils,
)

from . import outputs, parameters
from .child import ENGINE_FOLDER, CancelledError, Engine, EngineError
from .interpreter import engine_python
from .settings import study_settings

_MAP_SINKS = ("BASINS", "FLOW_PATHS", "SNAPPED_OUTLETS", "STREAMS", "OVERLAY")
_OVERRIDES = (
    "<p>An outlet field named like a result column, such as curve_number or tc_min, overrides "
    "that value. Read each basin's warnings field before you use its numbers.</p>"
)


class _Algorithm(QgsProcessingAlgorithm):
    """One of the engine's commands."""

    command: str
    title: str
    help: str
    sinks: tuple[str, ...]

    def __init__(self, engine: Engine) -> None:
        super().__init__()
        self._engine = engine

    def inputs(self) -> list[Any]:
        raise NotImplementedError

    def createInstance(self) -> _Algorithm:
        return type(self)(self._engine)

    def name(self) -> str:
        return self.command

    def displayName(self) -> str:
        return self.title

    def shortHelpString(self) -> str:
        return self.help

    def initAlgorithm(self, config: Any = None) -> None:
        for parameter in [*self.inputs(), *parameters.destinations(self.sinks)]:
            self.addParameter(parameter)
        self.addOutput(QgsProcessingOutputNumber("FAILED", "Number of outlets that failed"))

    def prepareAlgorithm(self, values: dict[str, Any], context: Any, feedback: Any) -> bool:
        # Project layers may be read only here, on the main thread.
        self._settings = study_settings(self, values, context)
        return True

    def processAlgorithm(
        self, values: dict[str, Any], context: Any, feedback: Any
    ) -> dict[str, Any]:
        folder = self.parameterAsFileOutput(values, "OUT", context) if values.get("OUT") else None
        geopackage = QgsProcessingUtils.generateTempFilename("peakshed.gpkg")
        request = {
            "command": self.command,
            "settings": {**self._settings, "out": folder and str(Path(folder).absolute())},
            "geopackage": geopackage,
        }
        steps = set()

        def on_progress(percent: int, message: str) -> None:
            feedback.setProgress(percent)
            if message not in steps:
                steps.add(message)
                feedback.setProgressText(message)

        try:
            answer = self._engine.request(
                engine_python(), request, on_progress, feedback.isCanceled
            )
        except CancelledError:
            return {}
        except EngineError as error:
            raise QgsProcessingException(str(error)) from None
        outputs.report(answer, feedback)
        made = {
            name: outputs.fill_sink(self, values, name, context, geopackage) for name in self.sinks
        }
        failed = sum(outlet["failed"] for outlet in answer["outlets"])
        results = {**made, "OUT": folder, "FAILED": failed}
        return {name: value for name, value in results.items() if value is not None}


class Delineate(_Algorithm):
    command = "delineate"
    title = "Delineate basins"
    help = (
        "<p>Snaps each outlet to the nearest stream, delineates its basin and longest flow path, "
        "and measures them. With land cover and soils, it also gives the curve number and the "
        f"runoff coefficient.</p>{_OVERRIDES}"
    )
    sinks = _MAP_SINKS

    def inputs(self) -> list[Any]:
        return [*parameters.maps(required=True), *parameters.general()]


class Run(_Algorithm):
    command = "run"
    title = "Run a study (basins and peak flows)"
    help = (
        "<p>Delineates and measures each outlet's basin, computes its peak flows by each method "
        "that the manual allows, and marks the one that it prefers.</p><p>Give a DEM, outlets, "
        f"land cover, soils and rainfall, or a study file that names them.</p>{_OVERRIDES}"
        "<p>To try it, use this study file: "
        f"{escape(str(ENGINE_FOLDER / 'sample_data' / 'study.toml'))}</p>"
    )
    sinks = (*_MAP_SINKS, "PEAKS")

    def inputs(self) -> list[Any]:
        maps = parameters.maps(required=False)
        return [*parameters.study_file(), *maps, *parameters.flows(), *parameters.general()]


class Peaks(_Algorithm):
    command = "peaks"
    title = "Peak flows from a table of basins"
    help = (
        "<p>Computes peak flows from the basins of an earlier run, or from a table that you "
        "typed, with columns such as area_ac, curve_number, runoff_c and tc_min.</p>"
    )
    sinks = ("PEAKS",)

    def inputs(self) -> list[Any]:
        return [*parameters.basin_table(), *parameters.flows(), *parameters.general()]
