"""Small parts that several pages use. Users' text is never taken for markup."""

from __future__ import annotations

import csv
import io
import re
from functools import partial
from html import escape
from typing import Any, Callable

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QLocale, Qt
from qgis.PyQt.QtGui import QColor, QKeySequence
from qgis.PyQt.QtWidgets import (
    QApplication,
    QFrame,
    QHBoxLayout,
    QLabel,
    QMenu,
    QPushButton,
    QScrollArea,
    QTableWidget,
    QTableWidgetItem,
    QToolButton,
    QVBoxLayout,
)

EXACT = Qt.ItemDataRole.UserRole
"""A cell's value for a spreadsheet, where that is not its text."""
PENDING = "…"
FLUSH = (0, 0, 0, 0)
FAINT = QColor(128, 128, 128)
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
    """A single grey line."""
    label = text_label(text)
    label.setWordWrap(False)
    label.setStyleSheet("color: gray")
    return label


def set_tint(label: Any, tint: str) -> None:
    colour = _TINTS[tint]
    label.setStyleSheet(
        f"QLabel {{ background: rgba({colour},36); border: none; "
        f"border-left: 3px solid rgb({colour}); padding: 4px; }}"
    )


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

    def copy(self, whole: bool = True) -> None:
        chosen = {(index.row(), index.column()) for index in self.selectedIndexes()}
        rows, columns = list(range(self.rowCount())), list(range(self.columnCount()))
        lines = []
        if whole or not chosen:
            lines.append([self.horizontalHeaderItem(column) for column in columns])
        else:
            rows, columns = (sorted(set(axis)) for axis in zip(*chosen))
        lines += [[self.item(row, column) for column in columns] for row in rows]
        text = io.StringIO()
        writer = csv.writer(text, delimiter="\t", lineterminator="\n")
        writer.writerows(map(_for_spreadsheet, line) for line in lines)
        QApplication.clipboard().setText(text.getvalue())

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


def _for_spreadsheet(item: Any) -> str:
    exact = item.data(EXACT) if item else ""
    if isinstance(exact, float):
        return f"{exact:.7g}".replace(".", QLocale.system().decimalPoint())
    text = exact if isinstance(exact, str) else item.text()
    return f"'{text}" if re.match(r"\s*[=+@-]", text) else text  # else it would run as a formula
