"""Small parts that several pages use. Users' text is never taken for markup."""

from __future__ import annotations

import csv
import io
import re
from functools import lru_cache, partial
from html import escape
from typing import Any, Callable

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QLocale, QSize, Qt
from qgis.PyQt.QtGui import QColor, QIcon, QKeySequence
from qgis.PyQt.QtWidgets import (
    QApplication,
    QComboBox,
    QFrame,
    QGraphicsOpacityEffect,
    QHBoxLayout,
    QLabel,
    QMenu,
    QPushButton,
    QScrollArea,
    QStyledItemDelegate,
    QTableWidget,
    QTableWidgetItem,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ..errors import PluginError

EXACT = Qt.ItemDataRole.UserRole
"""A cell's value for a spreadsheet, where that is not its text."""
CHOICES = Qt.ItemDataRole.UserRole + 1
"""The texts that a cell is chosen from."""
PENDING = "…"
FLUSH = (0, 0, 0, 0)
OVERRIDDEN = QColor(255, 179, 0, 80)
_FAINTNESS = 0.8
_FORMULA = r"\s*[=+@-]"  # a spreadsheet would run a text that starts so
_TINTS = {"warning": "255,179,0", "error": "229,57,53", "info": "33,150,243"}


def _box(kind: Any, *parts: Any, margins: tuple[int, ...] = (), spacing: int = -1) -> Any:
    """Lay out widgets, layouts and None for a gap. Each may be paired with its stretch."""
    layout = kind(spacing=spacing)
    if margins:
        layout.setContentsMargins(*margins)
    for part, stretch in (part if isinstance(part, tuple) else (part, 0) for part in parts):
        if part is None:
            layout.addStretch(stretch)
        else:
            (layout.addWidget if part.isWidgetType() else layout.addLayout)(part, stretch)
    return layout


across, down = partial(_box, QHBoxLayout), partial(_box, QVBoxLayout)


def text_label(text: str = "", tint: str = "") -> Any:
    label = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=True)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    label.setMinimumWidth(40)  # a long path must not widen the dock
    if tint:
        set_tint(label, tint)
    return label


def aside(text: str = "") -> Any:
    """A single faint line, in any theme."""
    label = text_label(text)
    label.setWordWrap(False)
    label.setGraphicsEffect(QGraphicsOpacityEffect(label, opacity=_FAINTNESS))
    return label


def ink(widget: Any) -> Any:
    """Give the colour for text that is painted. Night Mapping leaves the palette's black."""
    return QColor("#d0d0d0" if _is_dark(widget) else "#101010")


def faint(widget: Any) -> Any:
    """Give a colour for lesser text, which can be read in light and dark themes."""
    return QColor("#969696" if _is_dark(widget) else "#636363")


def _is_dark(widget: Any) -> bool:
    return bool(widget.palette().base().color().lightness() < 128)


def tinted(tint: str) -> str:
    """Give the rules of a style sheet for a banner."""
    colour = _TINTS[tint]
    return f"background: rgba({colour},36); border: none; border-left: 3px solid rgb({colour});"


def set_tint(label: Any, tint: str) -> None:
    if label.styleSheet() != (sheet := f"QLabel {{ {tinted(tint)} padding: 4px; }}"):
        label.setStyleSheet(sheet)


def status_icon(case: dict[str, Any]) -> Any:
    """Mark an outlet that has failed or has warnings, from its summary in one scenario."""
    failed = case.get("status") == "failed"
    return _mark("Critical" if failed else "Warning" if case.get("warnings") else "")


@lru_cache(maxsize=None)
def _mark(kind: str) -> Any:
    return QgsApplication.getThemeIcon(f"/mIcon{kind}.svg") if kind else QIcon()


def heading(text: str) -> Any:
    label = QLabel(text, textFormat=Qt.TextFormat.PlainText)
    embolden(label)
    return label


def embolden(item: Any, bold: bool = True, italic: bool = False) -> None:
    font = item.font()
    font.setBold(bold)
    font.setItalic(italic)
    item.setFont(font)


def tip(*paragraphs: str) -> str:
    return "".join(f"<p>{escape(text)}</p>" for text in paragraphs if text)


def push_button(text: str, act: Callable[[], Any], icon: Any = None) -> Any:
    button = QPushButton(text.replace("&", "&&"), clicked=lambda: act())
    button.setMinimumWidth(min(button.sizeHint().width() + 24, 160))  # or it would widen the dock
    if icon is not None:
        button.setIcon(icon)
    return button


def tool_button(theme_icon: str, text: str, act: Callable[[], Any]) -> Any:
    button = QToolButton(autoRaise=True, toolTip=text, accessibleName=text, clicked=lambda: act())
    button.setIcon(QgsApplication.getThemeIcon(f"/{theme_icon}.svg"))
    return button


def scrolled(widget: Any) -> Any:
    area = QScrollArea(widgetResizable=True, frameShape=QFrame.Shape.NoFrame)
    area.setWidget(widget)
    return area


def clear_layout(layout: Any) -> None:
    while layout.count():
        widget = layout.takeAt(0).widget()
        widget.hide()
        widget.deleteLater()


class Fold(QWidget):
    """A heading that opens and closes what is under it. The `extras` stand at its right."""

    def __init__(self, title: str, content: Any, *extras: Any, is_open: bool = True) -> None:
        super().__init__()
        self.button, self.body, self._extras = QToolButton(autoRaise=True), QWidget(), extras
        self.button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.button.setStyleSheet("border: none; background: none; font-weight: bold")
        self.button.setIconSize(QSize(10, 10))
        self.button.setMinimumWidth(40)
        self.button.clicked.connect(lambda: self.set_open(self.body.isHidden()))
        content.setContentsMargins(*FLUSH)
        self.body.setLayout(content)
        top = across(self.button, (None, 1), *extras, spacing=2)
        self.setLayout(down(top, self.body, margins=FLUSH, spacing=1))
        self.set_title(title)
        self.set_open(is_open)

    def set_title(self, title: str) -> None:
        self.button.setText(title.replace("&", "&&"))

    def set_open(self, is_open: bool) -> None:
        self.button.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)
        for widget in (self.body, *self._extras):
            widget.setVisible(is_open)


class TypingDelegate(QStyledItemDelegate):
    """New results do not wipe what is being typed, and merely opening a cell changes nothing."""

    def createEditor(self, parent: Any, option: Any, index: Any) -> Any:
        if not (choices := index.data(CHOICES)):
            return super().createEditor(parent, option, index)
        box = QComboBox(parent)
        box.addItems(choices)
        box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 24)
        box.activated.connect(lambda: (self.commitData.emit(box), self.closeEditor.emit(box)))
        return box

    def setEditorData(self, editor: Any, index: Any) -> None:
        if isinstance(editor, QComboBox):
            editor.setCurrentIndex(editor.findText(index.data()))
        elif not editor.isModified():
            editor.setText("" if index.data() == PENDING else index.data())
            editor.selectAll()

    def setModelData(self, editor: Any, model: Any, index: Any) -> None:
        if isinstance(editor, QComboBox):
            if editor.currentIndex() >= 0:
                model.setData(index, editor.currentText())
        elif editor.isModified():
            model.setData(index, editor.text())


class Table(QTableWidget):
    """A table that copies into a spreadsheet: the selection, or with its headings the whole."""

    def __init__(self, wraps: bool) -> None:
        super().__init__(wordWrap=wraps)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setMinimumSectionSize(16)

    def put(self, row: int, column: int, text: str, exact: Any = None, tooltip: str = "") -> Any:
        item = QTableWidgetItem(text)
        item.setFlags(Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable)
        item.setData(EXACT, exact)
        item.setToolTip(tooltip)
        self.setItem(row, column, item)
        return item

    def put_number(self, row: int, column: int, text: str, exact: Any = None, why: str = "") -> Any:
        """Fill a cell that is aligned to the right, with `why` as its tooltip."""
        item = self.put(row, column, text, exact, why)
        item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        return item

    def fit_height(self) -> None:
        """Be as tall as the rows, so that only the page scrolls."""
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        is_wide = self.horizontalHeader().length() > self.viewport().width()
        bar = self.horizontalScrollBar().sizeHint().height() * is_wide
        rows = self.horizontalHeader().sizeHint().height() + self.verticalHeader().length()
        self.setFixedHeight(rows + 2 * self.frameWidth() + bar)

    def copy(self, whole: bool = True) -> None:
        chosen = {(index.row(), index.column()) for index in self.selectedIndexes()}
        rows = list(range(self.rowCount()))
        columns = [index for index in range(self.columnCount()) if not self.isColumnHidden(index)]
        lines = []
        if whole or not chosen:
            lines.append([self.horizontalHeaderItem(column) for column in columns])
        else:
            rows, columns = (sorted(set(axis)) for axis in zip(*chosen))
        lines += [[self.item(row, column) for column in columns] for row in rows]
        copy_rows([[_exact(item) for item in line] for line in lines])

    def keyPressEvent(self, event: Any) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy(whole=False)
        else:
            super().keyPressEvent(event)

    def contextMenuEvent(self, event: Any) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("Copy", lambda: self.copy(whole=False))
        menu.addAction("Copy the whole table", self.copy)
        menu.popup(event.globalPos())


def copy_rows(rows: list[list[Any]]) -> None:
    """Put texts and numbers on the clipboard, for a spreadsheet."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerows(map(_for_spreadsheet, row) for row in rows)
    QApplication.clipboard().setText(text.getvalue())


def pasted_rows(text: str) -> list[list[str]]:
    """Split what a spreadsheet has copied into its cells."""
    try:
        rows = list(csv.reader(io.StringIO(text.lstrip("\ufeff"), newline=""), delimiter="\t"))
    except csv.Error:
        raise PluginError("Nothing was pasted: that is not a spreadsheet's cells.") from None
    while rows and not rows[-1]:
        rows.pop()
    return [[re.sub(f"^'(?={_FORMULA})", "", cell.strip()) for cell in row or [""]] for row in rows]


def _exact(item: Any) -> Any:
    exact = item.data(EXACT) if item else ""
    return exact if isinstance(exact, (float, str)) else item.text()


def _for_spreadsheet(cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:.7g}".replace(".", QLocale.system().decimalPoint())
    return f"'{cell}" if re.match(_FORMULA, cell or "") else cell or ""
