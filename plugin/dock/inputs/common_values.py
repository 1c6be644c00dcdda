"""The field for the values that every outlet is given."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.PyQt.QtWidgets import QComboBox, QWidget

from ..widgets import FLUSH, across, tool_button
from .fields import Field, new_form, value_field


class CommonValues(Field):
    """A `list` of values, and a box from which to add one. `columns` describes each by name."""

    def __init__(self, columns: dict[str, dict[str, Any]]) -> None:
        super().__init__(QComboBox(maxVisibleItems=20))
        self._columns = columns
        self._values: dict[str, Any] = {}
        self.rows: dict[str, Field] = {}
        self.list = QWidget()
        self._form = new_form(self.list)
        self._form.setContentsMargins(*FLUSH)
        self.editor.addItem("Add a value…", "")
        for name in sorted(columns, key=self._label):
            self.editor.addItem(self._label(name), name)
        self.editor.activated.connect(self._add_chosen)

    def value(self) -> Any:
        return {name: value for name, value in self._values.items() if value != ""}

    def show_value(self, value: Any) -> None:
        for name, held in value.items():
            self._add(name, held)

    def _label(self, name: str) -> str:
        column = self._columns.get(name, {"label": name, "unit": ""})
        return ", ".join(filter(None, (column["label"], column["unit"])))

    def _add_chosen(self) -> None:
        if (name := self.editor.currentData()) and name not in self.rows:
            self._add(name, "")
        self.editor.setCurrentIndex(0)
        if name:
            self.rows[name].editor.setFocus()

    def _add(self, name: str, value: Any) -> None:
        column = self._columns.get(name, {"name": name, "kind": "text", "choices": []})
        field = self.rows[name] = value_field(column)
        self._values[name] = value
        field.show_value(value)
        field.edited.connect(lambda: self._change(name, field.value()))
        clear = tool_button("mActionDeleteSelected", "Clear it", partial(self._clear, name))
        self._form.addRow(self._label(name), across((field, 1), clear, spacing=2))

    def _clear(self, name: str) -> None:
        self.rows[name].show_value("")
        self._change(name, "")

    def _change(self, name: str, value: Any) -> None:
        self._values[name] = value
        self.edited.emit()
