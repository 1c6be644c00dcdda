"""Widgets for the settings that the engine takes as text: a quantity, a choice, or several."""

from __future__ import annotations

import re
from typing import Any

from qgis.gui import QgsCheckableComboBox, QgsDoubleSpinBox
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QFileDialog, QLineEdit, QSizePolicy, QWidget

from ...catalogue import file_filter
from ..widgets import FLUSH, across, tool_button

NOT_SET = "Not set"
_UNSET = -1


class Editor(QWidget):
    """Its `text` stays just as it was given until the user changes it, and is empty if unset."""

    changed = pyqtSignal()

    def __init__(self, main: Any, *others: Any) -> None:
        super().__init__()
        self.main, self.text, self._showing = main, "", False
        self.setLayout(across((main, 1), *others, margins=FLUSH, spacing=4))
        self.setFocusProxy(main)
        main.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        main.setMinimumWidth(90)

    def set_text(self, text: str) -> None:
        self.text = text
        self._refresh()
        self.changed.emit()

    def _refresh(self) -> None:
        self._showing = True
        try:
            self._show()
        finally:
            self._showing = False

    def _edited(self, *_: Any) -> None:
        if not self._showing and (text := self._read()) != self.text:
            self.text = text
            self.changed.emit()

    def _show(self) -> None:
        raise NotImplementedError

    def _read(self) -> str:
        raise NotImplementedError


class Typed(Editor):
    """A list or a station, with an example in it."""

    def __init__(self, example: str) -> None:
        self.line = QLineEdit(placeholderText=f"such as {example}")
        super().__init__(self.line)
        self.line.textChanged.connect(self._edited)

    def _show(self) -> None:
        self.line.setText(self.text)

    def _read(self) -> str:
        return str(self.line.text())


class _Number(QgsDoubleSpinBox):
    def textFromValue(self, value: float) -> str:
        text = super().textFromValue(value)
        return str(text.rstrip("0").rstrip(self.locale().decimalPoint()))


class Quantity(Editor):
    """A number and its unit."""

    def __init__(self, units: list[str]) -> None:
        self.number, self.unit = _Number(), QComboBox()
        super().__init__(self.number, self.unit)
        self.number.setDecimals(6)
        self.number.setRange(_UNSET, 1e12)
        self.number.setClearValue(_UNSET, NOT_SET)
        self.number.clear()
        for unit in units:
            self.unit.addItem(unit.replace("2", "²"), unit)
        self.number.valueChanged.connect(self._edited)
        self.unit.currentIndexChanged.connect(self._edited)

    def _show(self) -> None:
        found = re.fullmatch(r"(\d+\.?\d*|\.\d+)\s*([a-z]+2?)?", self.text.strip().lower())
        self.number.setValue(float(found[1]) if found else _UNSET)
        self.number.setSpecialValueText(NOT_SET if found else self.text or NOT_SET)
        if found and found[2]:
            place = self.unit.findData(found[2], flags=Qt.MatchFlag.MatchFixedString)
            if place < 0:
                place = self.unit.count()
                self.unit.addItem(found[2], found[2])
            self.unit.setCurrentIndex(place)

    def _read(self) -> str:
        self.number.setSpecialValueText(NOT_SET)
        if self.number.value() == _UNSET:
            return ""
        return f"{self.number.value():f}".rstrip("0").rstrip(".") + str(self.unit.currentData())


class Listing(Editor):
    """An editor whose choices may come later, or change."""

    titles: dict[str, str]

    def offer(self, titles: dict[str, str]) -> None:
        self.titles = titles
        self._refresh()


class Choice(Listing):
    """One of some values. If it `takes_others`, they are typed, or are files with `suffixes`."""

    def __init__(self, takes_others: bool = False, suffixes: list[str] | None = None) -> None:
        self.box, self.titles = QComboBox(editable=takes_others, maxVisibleItems=20), {}
        self.box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        browse = tool_button("mActionFileOpen", "Choose a file…", self._browse)
        super().__init__(self.box, *([browse] if suffixes else []))
        self._suffixes = suffixes or []
        if takes_others:
            self.box.lineEdit().setPlaceholderText(NOT_SET)
        self.box.currentTextChanged.connect(self._edited)

    def _show(self) -> None:
        self.box.clear()
        self.box.addItem("" if self.box.isEditable() else NOT_SET, "")
        for value, title in self.titles.items():
            self.box.addItem(title, value)
        if self.box.findData(self.text) < 0:
            self.box.addItem(self.text, self.text)
        self.box.setCurrentIndex(self.box.findData(self.text))

    def _read(self) -> str:
        typed = self.box.currentText()
        index = self.box.findText(typed, Qt.MatchFlag.MatchFixedString)
        return str(self.box.itemData(index) if index >= 0 else typed)

    def _browse(self) -> None:
        if path := QFileDialog.getOpenFileName(self, "", "", file_filter(self._suffixes))[0]:
            self.set_text(path)


class Several(Listing):
    """Any of some values, which the engine takes with commas between them."""

    def __init__(self, has_spaces: bool = False) -> None:
        self.box, self.titles = QgsCheckableComboBox(), {}
        self._separator = "," if has_spaces else r"[,\s]"
        super().__init__(self.box)
        self.box.setDefaultText(NOT_SET)
        self.box.model().dataChanged.connect(self._edited)

    def _show(self) -> None:
        given = [part.strip() for part in re.split(self._separator, self.text) if part.strip()]
        self.box.clear()
        for value, title in {**{value: value for value in given}, **self.titles}.items():
            self.box.addItem(title, value)
            state = Qt.CheckState.Checked if value in given else Qt.CheckState.Unchecked
            self.box.setItemCheckState(self.box.count() - 1, state)

    def _read(self) -> str:
        return ",".join(self.box.checkedItemsData())


def editor_for(form: dict[str, Any]) -> Editor:
    if "units" in form:
        return Quantity(form["units"])
    if form.get("several"):
        return Several()
    if "choices" in form or form.get("from_engine"):
        return Choice(form.get("takes_others", False), form.get("suffixes"))
    return Typed(form["example"])
