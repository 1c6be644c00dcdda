"""A form field for each kind of setting. Each signals when the user has `edited` it."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsMapLayerProxyModel, QgsProject
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QFileDialog, QLineEdit, QSizePolicy, QWidget

from ..catalogue import LAYER_KINDS, Setting, file_filter, profile_names
from ..project.files import open_layer
from ..project.inputs import layer_of
from ..project.layers import role_of
from .widgets import FLUSH, across, tip, tool_button


class Field(QWidget):
    edited = pyqtSignal()

    def __init__(self, editor: Any) -> None:
        super().__init__()
        self.editor = editor
        self.setLayout(across(editor, margins=FLUSH, spacing=2))
        editor.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        editor.setMinimumWidth(110)
        if isinstance(editor, QComboBox):
            editor.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
            editor.wheelEvent = lambda event: event.ignore()  # scrolling must not change an input

    def value(self) -> Any:
        raise NotImplementedError

    def show_value(self, value: Any) -> None:
        raise NotImplementedError

    def _add_browsing(self, label: str, suffixes: list[str]) -> None:
        def browse() -> None:
            kinds = file_filter(suffixes) if suffixes else ""
            home = QgsProject.instance().homePath()
            if path := QFileDialog.getOpenFileName(self, label, home, kinds)[0]:
                self.show_value(self._of_file(path))
                self.edited.emit()

        self.layout().addWidget(tool_button("mActionFileOpen", "Choose a file…", browse))

    def _of_file(self, path: str) -> Any:
        return path


class TextField(Field):
    def __init__(self, hint: str = "", suffixes: list[str] | None = None) -> None:
        super().__init__(QLineEdit(placeholderText=hint))
        self.editor.editingFinished.connect(self.edited)
        if suffixes is not None:
            self._add_browsing("Choose a file", suffixes)

    def value(self) -> Any:
        return self.editor.text().strip()

    def show_value(self, value: Any) -> None:
        text = f"{value:g}" if isinstance(value, float) else value or ""
        if text != self.editor.text():
            self.editor.setText(text)


class FlagField(Field):
    def __init__(self, default: bool) -> None:
        super().__init__(QCheckBox())
        self._default = default
        self.editor.clicked.connect(self.edited)

    def value(self) -> Any:
        return "" if self.editor.isChecked() == self._default else not self._default

    def show_value(self, value: Any) -> None:
        self.editor.setChecked(value if isinstance(value, bool) else self._default)


class ChoiceField(Field):
    """With `suffixes`, a file may take the place of a choice."""

    def __init__(self, choices: list[str], empty: str, suffixes: list[str] | None = None) -> None:
        super().__init__(QComboBox())
        self.editor.addItem(empty, "")
        for choice in choices:
            self.editor.addItem(choice, choice)
        self.editor.activated.connect(self.edited)
        if suffixes:
            self._add_browsing("Choose a file", suffixes)

    def value(self) -> Any:
        return self.editor.currentData()

    def show_value(self, value: Any) -> None:
        text = f"{value:g}" if isinstance(value, float) else value or ""
        if text and self.editor.findText(text) < 0:
            self.editor.addItem(text, text)
        self.editor.setCurrentIndex(self.editor.findText(text) if text else 0)


class LayerField(Field):
    """A layer of the project, or the path of what only the engine can read."""

    def __init__(self, kind: str, label: str) -> None:
        super().__init__(QgsMapLayerComboBox(allowEmptyLayer=True))
        filters = QgsMapLayerProxyModel.Filter
        shown = {
            "raster": filters.RasterLayer,
            "points": filters.PointLayer,
            "lines": filters.LineLayer,
            "polygons": filters.PolygonLayer,
            "map": filters.RasterLayer | filters.PolygonLayer,
        }
        self._kind = kind
        self.editor.setFilters(shown[kind])
        self.editor.activated.connect(self.edited)
        self._add_browsing(label, [])

    def value(self) -> Any:
        layer = self.editor.currentLayer()
        return {"layer": layer.id()} if layer is not None else self.editor.currentText() or None

    def show_value(self, value: Any) -> None:
        layers = QgsProject.instance().mapLayers().values()
        self.editor.setExceptedLayerList([layer for layer in layers if role_of(layer)])
        paths = [value] if value and isinstance(value, str) else []
        self.editor.setAdditionalItems(paths)
        if paths:
            self.editor.setCurrentIndex(self.editor.findText(value))
        elif layer_of(value) is not None:
            self.editor.setLayer(layer_of(value))
        else:
            self.editor.setCurrentIndex(0)

    def _of_file(self, path: str) -> Any:
        layer = open_layer(path, self._kind)
        return path if layer is None else {"layer": layer.id()}


def _default_of(setting: Setting) -> str:
    named = [choice for choice in setting.choices if f"({choice})" in setting.help]
    return f"default ({named[0]})" if named else "default"


def field_for(setting: Setting) -> tuple[str, Field]:
    """A setting's label and field. An example that ends the label goes inside the field."""
    label, _, example = setting.label.partition(", such as ")
    field: Field
    if setting.name == "profile":
        others = [name for name in profile_names() if name != "generic"]
        field = ChoiceField(others, "generic", ["toml"])
    elif setting.kind in LAYER_KINDS:
        field = LayerField(setting.kind, label)
    elif setting.kind == "choice":
        field = ChoiceField(setting.choices, _default_of(setting))
    elif setting.kind == "flag":
        field = FlagField(setting.default)
    else:
        takes_file = setting.kind == "file" or "FILE" in setting.metavar
        field = TextField(
            example and f"such as {example}", setting.suffixes if takes_file else None
        )
    field.setToolTip(tip(setting.help))
    return label, field
