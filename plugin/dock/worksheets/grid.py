"""A grid that is worked like a spreadsheet. It shows rows, and says what the user would change."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import Any

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QBrush, QColor, QKeySequence
from qgis.PyQt.QtWidgets import (
    QAbstractItemDelegate,
    QAbstractItemView,
    QApplication,
    QComboBox,
    QCompleter,
    QLineEdit,
    QMenu,
    QStyledItemDelegate,
    QTableWidgetItem,
)

from ...errors import PluginError
from ...project.runs import Reply
from ...project.tables import Row
from ..parsing import parsed
from ..widgets import EXACT, Table, embolden, faint, tip

_FAULTY, _WORKED = QColor(229, 57, 53, 90), QColor(128, 128, 128, 36)
_ANY_NUMBER = {"kind": "number", "low": -math.inf, "high": math.inf, "above_low": False}
_ARROW_PX = 16
_HINTS, _STARTS = QAbstractItemDelegate.EndEditHint, QAbstractItemView.EditTrigger


class Grid(Table):
    """`changed` gives each changed row's new values by its place, with None for an emptied cell.

    `pasted` gives the clipboard's text, the first row, and the columns from the first one on.
    """

    changed = pyqtSignal(object)
    pasted = pyqtSignal(str, int, object)
    removed = pyqtSignal(object)
    inserted = pyqtSignal(int)

    def __init__(self) -> None:
        super().__init__(wraps=False)
        self.columns: list[Reply] = []
        self.rows: list[Row] = []
        self._headings: list[str] = []
        self._is_committing = self._is_locked = self._grows = False
        self.verticalHeader().show()
        self.setItemDelegate(_Typing(self))
        self.setSelectionMode(QAbstractItemView.SelectionMode.ContiguousSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setEditTriggers(_STARTS.DoubleClicked | _STARTS.EditKeyPressed | _STARTS.AnyKeyPressed)
        self.setMinimumHeight(6 * self.verticalHeader().defaultSectionSize())

    def start_afresh(self) -> None:
        """Drop what is half typed, since it was for other rows."""
        if editor := self.indexWidget(self.currentIndex()):
            self.closeEditor(editor, _HINTS.NoHint)
        self.setRowCount(0)

    def show_rows(
        self, rows: list[Row], view: Reply, shown: set[str], grows: bool, locked: bool, own: bool
    ) -> None:
        """Show rows under the `columns` of the engine's view, with its `faults` and `worked` cells.

        A grid that `grows` ends in an empty row. Rows that are not the user's `own` are in italics.
        """
        self.rows, self._is_locked, self._grows = rows, locked, grows
        self._head(view["columns"], list(view["worked"]))
        self.setRowCount(len(rows) + grows)
        is_typing = self.state() == QAbstractItemView.State.EditingState
        spared = (self.currentRow(), self.currentColumn()) if is_typing else None
        for at, row in enumerate([*rows, *[{}] * grows]):
            faults = [fault for fault in view["faults"] if fault["row"] == at]
            for index, column in enumerate(self.columns):
                if self._is_committing or (at, index) != spared:
                    why = [one["words"] for one in faults if one["column"] in ("", column["name"])]
                    self._fill(self._cell(at, index), row, column, why, own)
            for index, cells in enumerate(view["worked"].values(), len(self.columns)):
                item = self._cell(at, index)
                item.setText(cells.get(str(at), ""))
                item.setFlags(Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable)
                item.setBackground(_WORKED)
        for index in range(self.columnCount()):
            is_data = index < len(self.columns)
            self.setColumnHidden(index, is_data and self.columns[index]["name"] not in shown)
        self._fit()

    def choices_at(self, row: int, index: int) -> dict[str, str]:
        if index >= len(self.columns):
            return {}
        return _choices(self.columns[index], self.rows[row] if row < len(self.rows) else {})

    def commit(self, row: int, index: int, text: str) -> None:
        column = self.columns[index]
        value = _value(text.strip(), column, self.choices_at(row, index))
        replaced = dict.fromkeys(column["replaces"]) if value else {}
        self._is_committing = True
        try:
            self.changed.emit({row: {**replaced, column["name"]: value}})
        finally:
            self._is_committing = False

    def drop_down(self, row: int, index: int) -> None:
        self.setCurrentCell(row, index)
        self.editItem(self.item(row, index))
        if isinstance(editor := self.indexWidget(self.currentIndex()), QComboBox):
            editor.showPopup()

    def paste(self) -> None:
        text, chosen = QApplication.clipboard().text(), self.selectedIndexes()
        row, first = min(((one.row(), one.column()) for one in chosen), default=(0, 0))
        indexes = range(first, len(self.columns))
        names = [self.columns[index]["name"] for index in indexes if not self.isColumnHidden(index)]
        if text.strip() and self.columns and not self._is_locked:
            self.pasted.emit(text, row, names)

    def remove_rows(self) -> None:
        chosen = {index.row() for index in self.selectedIndexes()} & set(range(len(self.rows)))
        if chosen and not self._is_locked:
            self.removed.emit(chosen)

    def insert_row(self) -> None:
        if self._grows and not self._is_locked:
            self.inserted.emit(max(self.currentRow(), 0))

    def keyPressEvent(self, event: Any) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self.paste()
        elif event.matches(QKeySequence.StandardKey.Cut):
            self.copy(whole=False)
            self._empty_cells()
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self._empty_cells()
        else:
            super().keyPressEvent(event)

    def event(self, event: Any) -> bool:
        # QGIS has shortcuts on these keys, which would paste or delete a layer's features.
        if event.type() == event.Type.ShortcutOverride:
            keys = QKeySequence.StandardKey
            is_ours = any(map(event.matches, (keys.Copy, keys.Cut, keys.Paste, keys.SelectAll)))
            is_plain = not event.modifiers() & Qt.KeyboardModifier.ControlModifier
            if is_ours or (is_plain and event.text()):
                event.accept()
                return True
        return super().event(event)

    def mouseReleaseEvent(self, event: Any) -> None:
        super().mouseReleaseEvent(event)
        index = self.indexAt(event.pos())
        is_on_arrow = (
            index.isValid() and self.visualRect(index).right() - event.pos().x() < _ARROW_PX
        )
        is_left = event.button() == Qt.MouseButton.LeftButton
        if is_left and is_on_arrow and self.choices_at(index.row(), index.column()):
            self.drop_down(index.row(), index.column())

    def contextMenuEvent(self, event: Any) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("Copy", lambda: self.copy(whole=False))
        menu.addAction("Copy the whole table", self.copy)
        menu.addAction("Paste", self.paste)
        menu.addAction("Insert a row", self.insert_row).setEnabled(self._grows)
        menu.addAction("Remove the rows", self.remove_rows)
        menu.popup(event.globalPos())

    def closeEditor(self, editor: Any, hint: Any) -> None:
        super().closeEditor(editor, hint)
        if hint == _HINTS.SubmitModelCache and self.currentRow() + 1 < self.rowCount():  # Enter
            self.setCurrentCell(self.currentRow() + 1, self.currentColumn())

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        self._fit()

    def _empty_cells(self) -> None:
        changes: dict[int, Row] = {}
        for index in self.selectedIndexes():
            if index.row() < len(self.rows) and index.column() < len(self.columns):
                changes.setdefault(index.row(), {})[self.columns[index.column()]["name"]] = None
        if changes and not self._is_locked:
            self.changed.emit(changes)

    def _head(self, columns: list[Reply], worked: list[str]) -> None:
        headings = [*(column["heading"] for column in columns), *worked]
        if [one["heading"] for one in columns] != self._headings[: len(self.columns)]:
            self.start_afresh()
        self.columns = columns
        if headings != self._headings:
            self._headings = headings
            self.setColumnCount(len(headings))
            for index, heading in enumerate(headings):
                item = QTableWidgetItem(folded(heading))
                item.setData(EXACT, heading)
                self.setHorizontalHeaderItem(index, item)

    def _cell(self, row: int, index: int) -> Any:
        return self.item(row, index) or self.put_number(row, index, "")

    def _fill(self, item: Any, row: Row, column: Reply, faults: list[str], own: bool) -> None:
        value, exact = row.get(column["name"], ""), None
        if isinstance(value, str):
            text = _choices(column, row).get(value, value)
        else:
            exact = float(value * column["factor"])
            text = _shown(exact, decimals=2 if column["name"] == "stage_ft" else 0)
        side = Qt.AlignmentFlag.AlignLeft if column["is_text"] else Qt.AlignmentFlag.AlignRight
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        item.setText(text)
        item.setData(EXACT, exact)
        item.setToolTip(tip(*faults) or tip(text if column["is_text"] else ""))
        item.setBackground(QBrush(_FAULTY) if faults else QBrush())
        item.setTextAlignment(side | Qt.AlignmentFlag.AlignVCenter)
        item.setFlags(flags if self._is_locked else flags | Qt.ItemFlag.ItemIsEditable)
        embolden(item, bold=False, italic=not own)

    def _fit(self) -> None:
        """Give each column what it needs, and share out what is left or lacking."""
        shown = [index for index in range(self.columnCount()) if not self.isColumnHidden(index)]
        metrics, widths = self.fontMetrics(), {}
        for index in shown:
            heading = self.horizontalHeaderItem(index)
            cells = (self.item(row, index) for row in range(self.rowCount()))
            texts = [*(heading.text().split("\n") if heading else ()), "0000"]
            texts += [cell.text() for cell in cells if cell]
            is_text = index < len(self.columns) and self.columns[index]["is_text"]
            widths[index] = max(map(metrics.horizontalAdvance, texts)) + 10 + _ARROW_PX * is_text
        spare = self.viewport().width() - sum(widths.values())
        wide = [index for index in shown if widths[index] > 8 * metrics.height()]
        for index in shown:
            if spare < 0 and index in wide:
                widths[index] = max(widths[index] + spare // len(wide), 8 * metrics.height())
            self.setColumnWidth(index, widths[index] + max(spare, 0) // len(shown))


class _Typing(QStyledItemDelegate):
    """Hands what is typed to the grid. A cell that is left as it was keeps all its digits."""

    def createEditor(self, parent: Any, option: Any, index: Any) -> Any:
        choices = self.parent().choices_at(index.row(), index.column())
        if not choices:
            return QLineEdit(parent, frame=False)
        box = QComboBox(parent, editable=True, maxVisibleItems=16)
        box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        box.addItems(list(choices.values()))
        box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 2 * _ARROW_PX)
        box.completer().setCompletionMode(QCompleter.CompletionMode.PopupCompletion)
        box.completer().setFilterMode(Qt.MatchFlag.MatchContains)
        box.activated.connect(lambda: self._finish(box))
        return box

    def setEditorData(self, editor: Any, index: Any) -> None:
        if editor.property("began") is None:
            text = index.data() or ""
            editor.setProperty("began", text)
            if isinstance(editor, QComboBox):
                editor.setCurrentIndex(editor.findText(text))
            _line(editor).setText(text)
            _line(editor).selectAll()

    def setModelData(self, editor: Any, model: Any, index: Any) -> None:
        text = _line(editor).text()
        if text != editor.property("began"):
            editor.setProperty("began", text)
            self.parent().commit(index.row(), index.column(), text)

    def paint(self, painter: Any, option: Any, index: Any) -> None:
        super().paint(painter, option, index)
        if self.parent().choices_at(index.row(), index.column()):
            painter.save()
            painter.setPen(faint(self.parent()))
            side = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
            painter.drawText(option.rect.adjusted(0, 0, -3, 0), side, "▾")
            painter.restore()

    def _finish(self, box: Any) -> None:
        self.commitData.emit(box)
        self.closeEditor.emit(box, _HINTS.NoHint)


def folded(heading: str) -> str:
    """Put a heading on short lines, so that its column can be narrow."""
    words, _, unit = heading.partition(" (")
    lines = words.rsplit(" ", 1) if len(words) > 8 or not unit else [words]
    return "\n".join([*lines, *[f"({unit}"] * bool(unit)])


def _shown(number: float, decimals: int) -> str:
    """Write what was typed as typed, and the rest to four figures or at least these decimals."""
    if not math.isclose(float(f"{number:.6g}"), number, rel_tol=1e-11):
        number = round(number, max(decimals, 3 - math.floor(math.log10(abs(number)))))
    return f"{number:.12g}"


def _line(editor: Any) -> Any:
    return editor.lineEdit() if isinstance(editor, QComboBox) else editor


def _choices(column: Reply, row: Row) -> dict[str, str]:
    return column["choices"] or column["choices_by_kind"].get(row.get("kind"), {})


def _value(text: str, column: Reply, choices: dict[str, str]) -> Any:
    """Read what is typed. What cannot be read is kept as its text, for the engine to mark."""
    if not text:
        return None
    if not column["is_text"]:
        with suppress(PluginError):
            return parsed(text, {**column, **_ANY_NUMBER})
        return text
    names = {key: words.casefold() for key, words in choices.items()}
    same = [key for key, words in names.items() if text.casefold() in (key.casefold(), words)]
    begun = [key for key, words in names.items() if words.startswith(text.casefold())]
    return same[0] if same else begun[0] if len(begun) == 1 else text
