"""The selected outlet's characteristics. Each that has an effect can be typed over."""

from __future__ import annotations

from collections import Counter
from functools import partial
from typing import Any

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QAbstractItemView, QHeaderView

from ...catalogue import plain_name
from ...errors import PluginError
from ..parsing import parsed
from ..widgets import (
    CHOICES,
    OVERRIDDEN,
    PENDING,
    Table,
    TypingDelegate,
    embolden,
    faint,
    tip,
    tool_button,
)

NAME, VALUE, UNIT, SOURCE, RESET = range(5)
_UNREAD = "no method here reads it"


def listed_rows(case: dict[str, Any], wanted: set[str], everything: bool) -> list[dict[str, Any]]:
    """Choose a case's rows, with why each is `unused`. One that another replaces is left out."""
    rows = [{**row, "unused": case["unused"].get(row["name"], "")} for row in case["values"]]
    rows.sort(key=lambda row: bool(row["unused"]) and row["name"] not in wanted)
    return [
        row
        for row in rows
        if everything
        or row["name"] in wanted
        or (row["text"] and row["unused"] in ("", _UNREAD))
        or (row["usual"] and not row["unused"])
    ]


def unused_summary(case: dict[str, Any]) -> str:
    """Say what became of the values that were measured, and are left out."""
    reasons = Counter(case["unused"].get(row["name"]) for row in case["values"] if row["text"])
    return " ".join(
        f"{count} value{'s are' if count > 1 else ' is'} not used, since {reason}."
        for reason, count in reasons.items()
        if reason not in (None, _UNREAD)
    )


class ValuesTable(Table):
    """`typed` gives a column's name and its new value in US units, or None to reset it."""

    typed = pyqtSignal(str, object)
    refused = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__(wraps=False)
        self.rows: list[dict[str, Any]] = []
        self.setColumnCount(5)
        self.setHorizontalHeaderLabels(["Characteristic", "Value", "Unit", "Source", ""])
        self.setItemDelegate(TypingDelegate(self))
        header, line = self.horizontalHeader(), self.fontMetrics().height()
        header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        header.setSectionResizeMode(NAME, QHeaderView.ResizeMode.Stretch)
        for column, lines in ((VALUE, 6.4), (UNIT, 2.8), (SOURCE, 7), (RESET, 1.5)):
            self.setColumnWidth(column, round(lines * line))
        starts = QAbstractItemView.EditTrigger
        clicks = starts.DoubleClicked | starts.SelectedClicked
        self.setEditTriggers(clicks | starts.EditKeyPressed | starts.AnyKeyPressed)
        self.itemChanged.connect(self._changed)

    def show_rows(self, rows: list[dict[str, Any]], own: dict[str, Any], editable: bool) -> None:
        """`own` holds the outlet's overrides. What is being typed is kept."""
        editor = self.indexWidget(self.currentIndex()) if self._is_editing() else None
        names = [row["name"] for row in rows]
        is_same = names == [row["name"] for row in self.rows]
        typing = self.rows[self.currentRow()]["name"] if editor else ""
        text = editor.text() if editor and hasattr(editor, "text") else ""
        self.blockSignals(True)  # only what the user types is a change
        if not is_same:
            self.stop_editing()
            self.clearSpans()
            self.setRowCount(0)
            self.setRowCount(len(rows))
        self.rows = rows
        for index, row in enumerate(rows):
            self._fill(index, row, own, editable)
        self.blockSignals(False)
        self.fit_height()
        if text and not is_same and self.start_editing(typing) and self._is_editing():
            self.indexWidget(self.currentIndex()).insert(text)

    def blank(self) -> None:
        """Clear the values but keep the rows, so that the page does not jump meanwhile."""
        self.blockSignals(True)
        for index in range(self.rowCount()):
            self.item(index, VALUE).setText(PENDING)
            self.item(index, VALUE).setData(Qt.ItemDataRole.UserRole, None)
            self.item(index, SOURCE).setText("")
        self.blockSignals(False)

    def empty(self) -> None:
        self.show_rows([], {}, False)

    def start_editing(self, name: str) -> bool:
        """Go to a row and open its editor, if it has one. Returns whether there is such a row."""
        names = [row["name"] for row in self.rows]
        if name not in names:
            return False
        item = self.item(names.index(name), VALUE)
        self.setCurrentItem(item)
        if item.flags() & Qt.ItemFlag.ItemIsEditable:
            self.editItem(item)
        return True

    def stop_editing(self) -> None:
        """Drop what is half typed."""
        self.reset()

    def _is_editing(self) -> bool:
        return bool(self.state() == QAbstractItemView.State.EditingState)

    def _fill(self, index: int, row: dict[str, Any], own: dict[str, Any], editable: bool) -> None:
        name, text, value, source = row["name"], row["text"], row["value"], row["origin"]
        if name in own:
            value = own[name]
            source = f"yours; was {_words(row, row['ours'])}" if row["ours"] else "yours"
            text = f"{value * row['factor']:.6g}" if isinstance(value, float) else _word(value)
        why = f"Not used, since {row['unused']}." if row["unused"] else ""
        source = ("yours; not used" if name in own else "not used") if why else source
        exact = value * row["factor"] if isinstance(value, float) else text
        items = [
            self.put(index, NAME, row["label"], tooltip=tip(row["label"], row["meaning"], why)),
            self.put_number(index, VALUE, _words(row, text), exact, tip(_words(row, text), why)),
            self.put(index, UNIT, row["unit"]),
            self.put(index, SOURCE, source, tooltip=tip(why or source)),
            self.put(index, RESET, ""),
        ]
        if editable and row["settable"] and not why and name != "design_method":  # Adopt sets it
            items[VALUE].setFlags(items[VALUE].flags() | Qt.ItemFlag.ItemIsEditable)
            offered = [key for key in row["choices"] if key != "surveyed"]  # the worksheet sets it
            items[VALUE].setData(CHOICES, [_words(row, key) for key in offered] or None)
        width = self.fontMetrics().horizontalAdvance(items[VALUE].text())
        is_long = not row["unit"] and width > 0.9 * self.columnWidth(VALUE)
        if is_long and self.columnSpan(index, VALUE) == 1:
            self.setSpan(index, VALUE, 1, 2)
        if self.cellWidget(index, RESET):
            self.removeCellWidget(index, RESET)
        if name in own:
            embolden(items[VALUE])
            for item in items:
                item.setBackground(OVERRIDDEN)
            reset = tool_button("mActionUndo", "Reset it", partial(self.typed.emit, name, None))
            self.setCellWidget(index, RESET, reset)
        for item in items if why else [items[SOURCE]] * (name not in own and source != "assumed"):
            item.setForeground(faint(self))

    def _changed(self, item: Any) -> None:
        if item.column() != VALUE or item.text() == PENDING:
            return
        row, text = self.rows[item.row()], item.text().strip()
        text = next((key for key in row["choices"] if _words(row, key) == text), text)
        try:
            self.typed.emit(row["name"], parsed(text, row))
        except PluginError as error:
            self.refused.emit(error)


def _words(row: dict[str, Any], text: str) -> str:
    """Give a choice its plain name. Any other text stays as it is."""
    return (
        (row["choices"][text] or plain_name(row["name"], text)) if text in row["choices"] else text
    )


def _word(value: Any) -> str:
    return {True: "yes", False: "no"}.get(value, str(value))
