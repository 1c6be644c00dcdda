"""What every algorithm does: turn its parameters into a request, and the answer into outputs."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingException

from ..catalogue import Setting, form_settings
from ..errors import CancelledError, PluginError
from ..paths import icon, manual_url
from ..runtime.child import Engine
from ..runtime.interpreter import engine_python
from ..runtime.network import download_variables
from ..sources import temporary_file, with_layer_names, written
from . import outputs, parameters
from .parameters import is_given, setting_name
from .settings import study_settings


class Algorithm(QgsProcessingAlgorithm):
    """An algorithm with a parameter for each setting of its `command`.

    The `required` ones and those in `first` are in sight, and the rest are under Advanced. The
    `sinks` are made by default, and `more_sinks` on request. `output` names the one result that
    is not a layer, if there is one. Help opens the manual's `page`.
    """

    key: str
    title: str
    heading: str
    help: str
    page: str
    command: str
    required: tuple[str, ...] = ()
    first: tuple[str, ...] = ()
    sinks: tuple[str, ...] = ()
    more_sinks: tuple[str, ...] = ()
    output = "FAILED"
    needs_folder = False

    def __init__(self, engine: Engine) -> None:
        super().__init__()
        self._engine = engine

    def own_inputs(self) -> list[Any]:
        return []

    def request(self, settings: dict[str, Any], layers: dict[str, Any]) -> dict[str, Any]:
        return {"ask": "execute", "command": self.command, "settings": settings, **layers}

    def takes(self, setting: Setting) -> bool:
        return True

    def own_results(self, answer: dict[str, Any], context: Any) -> dict[str, Any]:
        return {}

    def createInstance(self) -> Algorithm:
        return type(self)(self._engine)

    def name(self) -> str:
        return self.key

    def displayName(self) -> str:
        return self.title

    def group(self) -> str:
        return self.heading

    def groupId(self) -> str:
        return self.heading.lower().replace(" ", "")

    def icon(self) -> Any:
        return icon()

    def shortHelpString(self) -> str:
        return self.help

    def helpUrl(self) -> str:
        return manual_url(self.page)

    def initAlgorithm(self, config: Any = None) -> None:
        own, made = self.own_inputs(), []
        for setting in filter(self.takes, form_settings(self.command)):
            made += parameters.of_setting(setting, setting.name in self.required)
        leading = [*self.required, *self.first]
        places = {name: place for place, name in enumerate(leading)}
        made.sort(key=lambda one: places.get(setting_name(one.name()), len(leading)))
        for parameter in made:
            if setting_name(parameter.name()) not in leading:
                parameters.fold(parameter)
        made += [parameters.sink(name, name in self.sinks) for name in self._all_sinks()]
        for parameter in (*own, *made, parameters.folder(self.needs_folder)):
            if parameter.name() == "REPORT" and self.command == "delineate":
                parameter.setDefaultValue(False)  # as it is for that command
            self.addParameter(parameter)
        if self.output:
            self.addOutput(outputs.definition(self.output))

    def checkParameterValues(self, values: dict[str, Any], context: Any) -> tuple[bool, str]:
        """As QGIS checks them, but a parameter is named by its label, with what it takes."""
        checked = {
            name: parameters.chosen(self.parameterDefinition(name), value)
            for name, value in values.items()
            # QGIS takes NULL for 0, and refuses a semicolon in a field's name or between points.
            if is_given(value) and not (name.endswith("_FIELD") or name == "AT")
        }
        is_valid, problem = super().checkParameterValues(checked, context)
        for definition in [] if is_valid else self.parameterDefinitions():
            named = f"for {definition.name()}"
            if re.search(rf"{named}\b", problem):
                problem = problem.replace(named, f"for “{definition.description()}”", 1)
                advice = parameters.advice(definition, values.get(definition.name()))
                return False, f"{problem.rstrip('.')}.{advice}"
        return is_valid, problem

    def prepareAlgorithm(self, values: dict[str, Any], context: Any, feedback: Any) -> bool:
        # Project layers may be read only here, on the main thread.
        try:
            self._settings = study_settings(self, values, context)
            self._python, self._network = engine_python(), download_variables()
        except PluginError as error:
            raise QgsProcessingException(str(error)) from None
        return True

    def processAlgorithm(
        self, values: dict[str, Any], context: Any, feedback: Any
    ) -> dict[str, Any]:
        folder = self.parameterAsFileOutput(values, "OUT", context) if values.get("OUT") else None
        wanted = [name for name in self._all_sinks() if is_given(values.get(name))]
        for name in wanted:
            outputs.require_writable(values[name])
        geopackage = temporary_file("peakshed.gpkg")
        layers = {"layers": list(map(outputs.layer_name, wanted)), "geopackage": geopackage}
        steps = set()

        def on_progress(percent: int, message: str) -> None:
            feedback.setProgress(percent)
            if message not in steps:
                steps.add(message)
                feedback.setProgressText(message)

        try:
            settings = {**written(self._settings), "out": folder and str(Path(folder).absolute())}
            request = {**self.request(settings, layers), "network": self._network}
            answer = self._engine.request(self._python, request, on_progress, feedback.isCanceled)
        except CancelledError:
            return {}
        except PluginError as error:
            said = with_layer_names(str(error), self._settings)
            raise QgsProcessingException(said) from None
        outputs.report(answer, feedback, lambda text: with_layer_names(text, self._settings))
        made = {name: outputs.fill_sink(self, values, name, context, geopackage) for name in wanted}
        made.update(self.own_results(answer, context))
        results = {**made, "OUT": folder, self.output: outputs.value(self.output, answer, settings)}
        return {name: value for name, value in results.items() if value is not None}

    def _all_sinks(self) -> tuple[str, ...]:
        return (*self.sinks, *self.more_sinks)
