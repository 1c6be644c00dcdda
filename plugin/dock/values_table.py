"""The selected outlet's characteristics, each of which can be typed over."""

from __future__ import annotations

import math
import re
from functools import partial
from typing import Any

from qgis.PyQt.QtCore import QLocale, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QAbstractItemView, QHeaderView

from ..errors import PluginError
from .widgets import FAINT, PENDING, Table, embolden, tip, tool_button

NAME, VALUE, UNIT, SOURCE, RESET = range(5)
_OVERRIDDEN = QColor(255, 179, 0, 80)


class ValuesTable(Table):
    """`typed` gives a column's name and its new value in US units, or None to reset it."""

    typed = pyqtSignal(str, object)
    refused = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__(wraps=False)
        self.rows: list[dict[str, Any]] = []
        self.setColumnCount(5)
        self.setHorizontalHeaderLabels(["Characteristic", "Value", "Unit", "Source", ""])
        header, line = self.horizontalHeader(), self.fontMetrics().height()
        header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        header.setSectionResizeMode(NAME, QHeaderView.ResizeMode.Stretch)
        for column, lines in ((VALUE, 5), (UNIT, 2.8), (SOURCE, 7.2), (RESET, 1.6)):
            self.setColumnWidth(column, round(lines * line))
        self.setMinimumHeight(6 * (line + 6))
        starts = QAbstractItemView.EditTrigger
        clicks = starts.DoubleClicked | starts.SelectedClicked
        self.setEditTriggers(clicks | starts.EditKeyPressed | starts.AnyKeyPressed)
        self.itemChanged.connect(self._changed)

    def show_rows(self, rows: list[dict[str, Any]], own: dict[str, Any], editable: bool) -> None:
        """`own` holds the outlet's overrides. A row with a `text` of PENDING has no value yet."""
        editing = self.state() == QAbstractItemView.State.EditingState
        is_same = [row["name"] for row in rows] == [row["name"] for row in self.rows]
        self.blockSignals(True)  # only what the user types is a change
        if not is_same:
            self.setRowCount(0)
            self.setRowCount(len(rows))
        self.rows = rows
        for index, row in enumerate(rows):
            if not (is_same and editing and index == self.currentRow()):
                self._fill(index, row, own, editable)
        self.blockSignals(False)

    def _fill(self, index: int, row: dict[str, Any], own: dict[str, Any], editable: bool) -> None:
        name, text, value, source = row["name"], row["text"], row["value"], row["origin"]
        if name in own:
            value, source = own[name], f"yours; was {row['ours']}" if row["ours"] else "yours"
            text = f"{value * row['factor']:.6g}" if isinstance(value, float) else _word(value)
        elif source == "given":
            source = "given for all" if editable else "given"
        exact = value * row["factor"] if isinstance(value, float) else None
        items = [
            self.put(index, NAME, row["label"], tooltip=tip(row["label"], name)),
            self.put_number(index, VALUE, text, exact),
            self.put(index, UNIT, row["unit"]),
            self.put(index, SOURCE, source, tooltip=tip(source)),
            self.put(index, RESET, ""),
        ]
        if editable and row["settable"]:
            items[VALUE].setFlags(items[VALUE].flags() | Qt.ItemFlag.ItemIsEditable)
            items[VALUE].setToolTip("Type over it, and the peaks follow.")
        self.removeCellWidget(index, RESET)
        if name in own:
            embolden(items[VALUE])
            for item in items:
                item.setBackground(_OVERRIDDEN)
            reset = tool_button("mActionUndo", "Reset it", partial(self.typed.emit, name, None))
            self.setCellWidget(index, RESET, reset)
        elif source != "assumed":
            items[SOURCE].setForeground(FAINT)

    def _changed(self, item: Any) -> None:
        if item.column() != VALUE or item.text() == PENDING:
            return
        row = self.rows[item.row()]
        try:
            self.typed.emit(row["name"], parsed(item.text().strip(), row))
        except PluginError as error:
            self.refused.emit(error)


def _word(value: Any) -> str:
    return {True: "yes", False: "no"}.get(value, str(value))


def parsed(text: str, row: dict[str, Any]) -> Any:
    """Read what is typed for a row, in US units. It is None if nothing is."""
    if not text or row["kind"] == "text":
        return text or None
    if row["kind"] == "flag":
        if text.lower() not in ("yes", "no"):
            raise PluginError(f"{row['label']}: type yes or no.")
        return text.lower() == "yes"
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?", text):
        if QLocale().decimalPoint() == ",":
            raise PluginError(f"{text} can be read two ways. Type it with a point, or no comma.")
        text = text.replace(",", "")
    try:
        value = float(text.replace(",", ".")) / row["factor"]
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise PluginError(f"{row['label']}: {text} is not a number. Leave out the unit.")
    low, high = row["low"], row["high"]
    if value < low or (row["above_low"] and value == low):
        least = "above" if row["above_low"] else "at least"
        raise PluginError(f"{row['label']} must be {least} {low * row['factor']:g}, not {text}.")
    if value > high:
        raise PluginError(f"{row['label']} must be at most {high * row['factor']:g}, not {text}.")
    return value
