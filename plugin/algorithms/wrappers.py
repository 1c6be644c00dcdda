"""Putting the editors in Processing's dialogs, and filling their lists from the engine."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from qgis.gui import (
    QgsAbstractProcessingParameterWidgetWrapper,
    QgsGui,
    QgsMapLayerComboBox,
    QgsProcessingGui,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QLineEdit

from ..catalogue import plain_name
from ..dock.inputs import text_editors
from ..errors import PluginError
from ..project.layers import role_of
from ..runtime.interpreter import engine_python
from ..runtime.jobs import Job, Jobs
from .parameters import chosen, is_given, setting_name

# The parameters that decide which counties, regions, road classes and methods there are.
_DECIDING = ("STUDY", "PROFILE", "PROFILE_FILE", "STATE")
# Of the panel's own layers, the one that a dialog may start with for a parameter.
_FITTING = {
    "DEM": "downloaded dem",
    "LAND_COVER": "downloaded land_cover",
    "ROAD": "drawn_road",
    "BASIN_POLYGONS": "basins",
    "BASINS": "basins",
}


class Wrapper(QgsAbstractProcessingParameterWidgetWrapper):
    """Processing makes one for each parameter whose metadata names it, with the `form` there."""

    def __new__(
        cls, parameter: Any, dialog: Any, row: int = 0, column: int = 0, **form: Any
    ) -> Any:
        if type(dialog).__name__ == "ModelerParametersDialog":
            return _in_model(parameter, dialog, form)
        return super().__new__(cls)

    def __init__(
        self, parameter: Any, dialog: Any, row: int = 0, column: int = 0, **form: Any
    ) -> None:
        kinds = QgsProcessingGui.WidgetType
        is_batch = type(dialog).__name__ == "BatchAlgorithmDialog"
        super().__init__(parameter, kinds.Batch if is_batch else kinds.Standard)
        self._form, self._name = form, setting_name(parameter.name())

    def createWrappedWidget(self, context: Any) -> Any:
        """Not createWidget: a Python widget that passes through C++ there crashes QGIS later."""
        self.editor = text_editors.editor_for(self._form)
        self.editor.setToolTip(self.parameterDefinition().toolTip())
        self._offer(dict.fromkeys(self._form.get("choices", ()), ""))
        self.editor.changed.connect(self._changed)
        return self.editor

    def wrappedWidget(self) -> Any:
        return self.editor

    def setWidgetValue(self, value: Any, context: Any) -> None:
        value = chosen(self.parameterDefinition(), value)
        self.editor.set_text(str(value) if is_given(value) else "")

    def widgetValue(self) -> str | None:
        return self.editor.text or None

    def postInitialize(self, wrappers: list[Any]) -> None:
        super().postInitialize(wrappers)
        if self is next((one for one in wrappers if isinstance(one, Wrapper)), None):
            for wrapper in wrappers:
                _pass_over_own_layers(wrapper)
        if not self._form.get("from_engine"):
            return
        named = {wrapper.parameterDefinition().name(): wrapper for wrapper in wrappers}
        self._deciding = {name: named[name] for name in _DECIDING if name in named}
        self._lists = Lists.of(self.parameterDefinition().provider())
        self._lists.arrived.connect(self._take)
        for wrapper in self._deciding.values():
            wrapper.widgetValueHasChanged.connect(self._ask)
        self._ask()

    def _changed(self) -> None:
        self.widgetValueHasChanged.emit(self)

    def _ask(self, *_: Any) -> None:
        given = {name: wrapper.parameterValue() for name, wrapper in self._deciding.items()}
        self._asked = {name: str(value) for name, value in given.items() if is_given(value)}
        self._lists.ask(self._asked)

    def _take(self, asked: dict[str, str], lists: dict[str, dict[str, str]]) -> None:
        if asked == self._asked:
            with suppress(RuntimeError):  # the dialog, or its row, has gone
                self._offer(lists.get(self._name, {}))

    def _offer(self, titles: dict[str, str]) -> None:
        if isinstance(self.editor, text_editors.Listing):
            plain = {key: title or plain_name(self._name, key) for key, title in titles.items()}
            if not plain or plain != self.editor.titles:
                self.editor.offer(plain)


def _pass_over_own_layers(wrapper: Any) -> None:
    """QGIS starts a required layer at any of the right shape, such as the streams for a road."""
    widget, roles = (
        wrapper.wrappedWidget(),
        ("", _FITTING.get(wrapper.parameterDefinition().name())),
    )
    found = None if widget is None else widget.findChild(QComboBox)
    if found is None or not found.inherits("QgsMapLayerComboBox"):
        return
    box = sip.cast(found, QgsMapLayerComboBox)  # Python is given it as a plain box
    if role_of(box.currentLayer()) not in roles:
        fitting = (row for row in range(box.count()) if role_of(box.layer(row)) in roles)
        box.setCurrentIndex(next(fitting, -1))


class Lists(QObject):
    """Asks the engine, in the background, what a manual offers. With no engine, nothing is."""

    arrived = pyqtSignal(object, object)

    def __init__(self, provider: Any) -> None:
        super().__init__(provider)
        self._engine, self.jobs = provider.engine, Jobs(self)
        self._awaited: list[dict[str, str]] = []

    @classmethod
    def of(cls, provider: Any) -> Lists:
        provider.lists = provider.lists or cls(provider)
        lists: Lists = provider.lists
        return lists

    def ask(self, given: dict[str, str]) -> None:
        if given in self._awaited:
            return
        try:
            python = engine_python()
        except PluginError:
            return
        profile = given.get("PROFILE_FILE") or given.get("PROFILE")
        settings = {"profile": profile, "state": given.get("STATE")}
        settings = {name: value for name, value in settings.items() if value}
        request = {"ask": "choices", "file": given.get("STUDY"), "settings": settings}

        def work(job: Job) -> Any:
            return self._engine.request(python, request, job.progress, job.is_cancelled)["choices"]

        def done(lists: dict[str, dict[str, str]]) -> None:
            self._awaited.remove(given)
            self.arrived.emit(given, lists)

        self._awaited.append(given)
        # A file that cannot be read is reported by the run.
        self.jobs.submit(Job(repr(given), work, done, lambda _: done({})))


def _in_model(parameter: Any, dialog: Any, form: dict[str, Any]) -> Any:
    """QGIS's own widget, the only one that can take a model's input, with names and an example."""
    widget = QgsGui.processingGuiRegistry().createModelerParameterWidget(
        dialog.model, dialog.childId, parameter, dialog.context
    )
    widget.setDialog(dialog)
    for box in widget.findChildren(QComboBox):
        for index in range(box.count()):
            if (value := box.itemData(index)) in form.get("choices", ()):
                box.setItemText(index, plain_name(setting_name(parameter.name()), value))
    line = widget.findChild(QLineEdit)
    if line is not None and form.get("example"):
        line.setPlaceholderText(f"such as {form['example']}")
    return widget
