"""A form field for each kind of setting. Each signals when the user has `edited` it."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsMapLayerProxyModel, QgsProject
from qgis.gui import QgsMapLayerComboBox, QgsProjectionSelectionWidget
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFileDialog,
    QFormLayout,
    QLineEdit,
    QSizePolicy,
    QWidget,
)

from ...catalogue import LAYER_KINDS, Setting, file_filter, plain_name, profile_names, text_form
from ...project.files import open_layer
from ...project.inputs import layer_of
from ...project.layers import role_of
from ...project.tables import OF_OUTLETS
from ...sources import crs_text
from ..widgets import FLUSH, across, tip, tool_button
from .text_editors import NOT_SET, Choice, Editor, Listing, Several, editor_for

_USUAL_MANUAL = "generic"
_LOST = "A layer that is lost"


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
        if (text := _as_text(value)) != self.editor.text():
            self.editor.setText(text)


class FolderField(TextField):
    def __init__(self) -> None:
        super().__init__()
        self.layout().addWidget(tool_button("mActionFileOpen", "Choose a folder…", self._browse))

    def _browse(self) -> None:
        if path := QFileDialog.getExistingDirectory(self, "", QgsProject.instance().homePath()):
            self.show_value(path)
            self.edited.emit()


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
    """The choices of the setting or column `name`. With `suffixes`, a file may be one."""

    def __init__(
        self, name: str, choices: list[str], empty: str, suffixes: list[str] | None = None
    ) -> None:
        super().__init__(QComboBox(maxVisibleItems=20))
        self.editor.addItem(empty, "")
        for choice in choices:
            self.editor.addItem(plain_name(name, choice), choice)
        self.editor.activated.connect(self.edited)
        if suffixes:
            self._add_browsing("Choose a file", suffixes)

    def value(self) -> Any:
        return self.editor.currentData()

    def show_value(self, value: Any) -> None:
        text = _as_text(value)
        if self.editor.findData(text) < 0:
            self.editor.addItem(Path(text).name if Path(text).is_absolute() else text, text)
        self.editor.setCurrentIndex(self.editor.findData(text))


class ManualField(ChoiceField):
    def __init__(self) -> None:
        others = [name for name in profile_names() if name != _USUAL_MANUAL]
        super().__init__("profile", others, plain_name("profile", _USUAL_MANUAL), ["toml"])

    def show_value(self, value: Any) -> None:
        super().show_value("" if value == _USUAL_MANUAL else value)


class EditorField(Field):
    """One of the editors that Processing has too: a quantity, or choices that may come later."""

    def __init__(self, inner: Editor) -> None:
        super().__init__(inner)
        self.inner, self.editor = inner, inner.main
        self.editor.wheelEvent = lambda event: event.ignore()
        inner.changed.connect(self.edited)

    def value(self) -> Any:
        return self.inner.text

    def show_value(self, value: Any) -> None:
        self.inner.set_text(_as_text(value))

    def offer(self, titles: dict[str, str]) -> None:
        if isinstance(self.inner, Listing) and titles != self.inner.titles:
            self.inner.offer(titles)


class CrsField(Field):
    def __init__(self) -> None:
        super().__init__(QgsProjectionSelectionWidget())
        self.editor.setOptionVisible(QgsProjectionSelectionWidget.CrsOption.CrsNotSet, True)
        self.editor.setNotSetText("Its own")
        self.editor.crsChanged.connect(self.edited)

    def value(self) -> Any:
        return crs_text(self.editor.crs()) if self.editor.crs().isValid() else ""

    def show_value(self, value: Any) -> None:
        self.editor.setCrs(QgsCoordinateReferenceSystem(value or ""))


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
        self._lost: Any = None
        self.editor.setFilters(shown[kind])
        self.editor.activated.connect(self.edited)
        self._add_browsing(label, [])

    def value(self) -> Any:
        layer = self.editor.currentLayer()
        if layer is not None:
            return {"layer": layer.id()}
        return (self._lost or self.editor.currentText()) if self.editor.currentText() else None

    def show_value(self, value: Any) -> None:
        layers = QgsProject.instance().mapLayers().values()
        self.editor.setExceptedLayerList([layer for layer in layers if role_of(layer)])
        self._lost = value if isinstance(value, dict) and layer_of(value) is None else None
        paths = [_LOST] if self._lost else [value] if value and isinstance(value, str) else []
        self.editor.setAdditionalItems(paths)
        if paths:
            self.editor.setCurrentIndex(self.editor.findText(paths[0]))
        elif layer_of(value) is not None:
            self.editor.setLayer(layer_of(value))
        else:
            self.editor.setCurrentIndex(0)

    def _of_file(self, path: str) -> Any:
        layer = open_layer(path, self._kind)
        return path if layer is None else {"layer": layer.id()}


def _as_text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.12g}" if isinstance(value, (int, float)) else value or ""


def _default_of(setting: Setting) -> str:
    named = (choice for choice in setting.choices if f"({choice})" in setting.help)
    usual = setting.default or next(named, None)
    return f"{plain_name(setting.name, usual)} (default)" if usual else NOT_SET


def value_field(column: dict[str, Any]) -> Field:
    """Make the field for an outlet's value, from the engine's description of its column."""
    choices = ["yes", "no"] if column["kind"] == "flag" else column["choices"]
    return ChoiceField(column["name"], choices, "") if choices else TextField()


def field_for(setting: Setting) -> tuple[str, Field]:
    """A setting's label and field. An example that ends the label goes inside the field."""
    example, form = setting.label.partition(", such as ")[2], text_form(setting)
    field: Field
    if setting.name == "profile":
        field = ManualField()
    elif setting.kind in LAYER_KINDS:
        field = LayerField(setting.kind, setting.title)
    elif setting.kind == "choice":
        field = ChoiceField(setting.name, setting.choices, _default_of(setting))
    elif setting.kind == "flag":
        field = FlagField(setting.default)
    elif setting.metavar == "CRS":
        field = CrsField()
    elif setting.metavar == "DIR":
        field = FolderField()
    elif setting.name in OF_OUTLETS:
        field = TextField("Its rows are copied to Worksheets", setting.suffixes)
    elif setting.name.endswith("_field"):
        field = EditorField(Choice(takes_others=True))
    elif setting.name == "calibrate_at":
        field = EditorField(Several(has_spaces=True))
    elif form.keys() - {"suffixes"}:
        field = EditorField(editor := editor_for(form))
        if isinstance(editor, Listing):
            editor.offer({one: plain_name(setting.name, one) for one in form.get("choices", ())})
    else:
        takes_file = setting.kind == "file" or "suffixes" in form
        field = TextField(
            example and f"such as {example}", setting.suffixes if takes_file else None
        )
    field.setToolTip(tip(setting.help))
    return setting.title, field


def new_form(parent: Any) -> Any:
    form = QFormLayout(parent)
    form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    form.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapLongRows)
    return form
