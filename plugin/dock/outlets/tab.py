"""The table of all outlets."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import QItemSelectionModel, Qt
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import QApplication, QHeaderView, QMenu, QTableView

from ...errors import PluginError
from ...project.session import Session
from ..chooser import warned
from ..page import Page
from ..widgets import (
    EXACT,
    TypingDelegate,
    across,
    aside,
    copy_rows,
    down,
    pasted_rows,
    set_tint,
    text_label,
    tool_button,
)
from .edits import Cells, apply_cells, placed
from .model import OutletsModel

_ROWS_MEASURED, _WIDEST_LINES = 30, 9


class OutletsTab(Page):
    """The row of the current cell is the selected outlet, here and on the map."""

    def __init__(self, session: Session, actions: dict[str, Any]) -> None:
        super().__init__(session)
        self._actions, self._following = actions, False
        self.model, self.table = OutletsModel(session), QTableView(wordWrap=False)
        self.count, self.warning = aside(), text_label()
        table, header = self.table, self.table.horizontalHeader()
        table.setModel(self.model)
        table.setItemDelegate(TypingDelegate(table))
        table.verticalHeader().hide()
        table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        table.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        table.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        table.installEventFilter(self)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        header.setHighlightSections(False)
        table.setSortingEnabled(True)
        self.warning.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.warning.setFixedHeight(4 * self.fontMetrics().lineSpacing() + 10)
        copy = tool_button("mActionEditCopy", "Copy the table, for a spreadsheet", self.copy)
        paste = tool_button("mActionEditPaste", "Paste from a spreadsheet", self.paste)
        top = across((self.count, 1), copy, paste, spacing=2)
        self.setLayout(down(top, (table, 1), self.warning, margins=(4, 2, 4, 2), spacing=3))
        self._sized: Any = None
        # Queued, since a table is not refilled from within its own signal.
        self.model.typed.connect(self._typed, Qt.ConnectionType.QueuedConnection)
        table.selectionModel().currentRowChanged.connect(self._row_chosen)
        # The names stay in view as the rows' headings, once their own column has scrolled away.
        table.verticalHeader().setMaximumWidth(_WIDEST_LINES * self.fontMetrics().height())
        table.horizontalScrollBar().valueChanged.connect(
            lambda left: table.verticalHeader().setVisible(left > 0)
        )
        table.customContextMenuRequested.connect(self._show_menu)
        header.sortIndicatorChanged.connect(self._follow_selection)

    def refresh(self) -> None:
        session, model, header = self._session, self.model, self.table.horizontalHeader()
        model.refresh()
        if session.results:
            self._size_columns()
            column = header.sortIndicatorSection()
            is_down = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
            if 0 <= column < len(model.columns) and model.order(column, is_down) != model.names:
                header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self._follow_selection()
        count, doubted = len(model.names), len(warned(session))
        words = f"{count} outlet{'s' * (count != 1)}" + f", {doubted} with warnings" * bool(doubted)
        self.count.setText(f"{words}. Type or paste over a value." if count else "No outlets yet.")
        alerts = session.case["alerts"] if session.case else []
        text = f"{session.study.selected} has no warnings." if session.case else ""
        if alerts:
            more = f" (1 of {len(alerts)}; see Results)" * (len(alerts) > 1)
            text = f"{session.study.selected}{more}: {alerts[0]['text']}"
        room = 3.4 * self.width() / self.fontMetrics().averageCharWidth()
        self.warning.setText(
            text if len(text) < room else f"{text[: int(room)].rsplit(' ', 1)[0]} …"
        )
        set_tint(
            self.warning, ("error" if alerts[0]["is_error"] else "warning") if alerts else "info"
        )

    def copy(self, whole: bool = True) -> None:
        model, chosen, lines = self.model, self._chosen(), []
        rows, columns = list(range(len(model.names))), list(range(len(model.columns)))
        if whole or not chosen:
            lines.append([" ".join(column.heading.split()) for column in model.columns])
        else:
            rows, columns = (sorted(set(axis)) for axis in zip(*chosen))
        lines += [[model.index(row, column).data(EXACT) for column in columns] for row in rows]
        copy_rows(lines)

    def paste(self) -> None:
        try:
            if self.model.names and (block := pasted_rows(QApplication.clipboard().text())):
                self._apply(placed(self.model, block, self._chosen() or [(0, 0)]))
        except PluginError as error:
            self._session.show_error(error)

    def order(self) -> list[str]:
        self.catch_up()
        return self.model.names

    def reset_cells(self) -> None:
        if cells := [cell for cell in self._chosen() if self.model.is_own(*cell)]:
            self._apply(dict.fromkeys(cells, ""))

    def eventFilter(self, watched: Any, event: Any) -> bool:
        """Take these keys from QGIS, which would copy, paste or delete features of a layer."""
        if event.type() in (event.Type.KeyPress, event.Type.ShortcutOverride):
            keys = QKeySequence.StandardKey
            acts = (keys.Copy, lambda: self.copy(False)), (keys.Paste, self.paste)
            for key, act in (*acts, (keys.Delete, self.reset_cells)):
                if event.matches(key):
                    if event.type() == event.Type.KeyPress:
                        act()
                    event.accept()
                    return True
        return False

    def _chosen(self) -> list[tuple[int, int]]:
        return [(index.row(), index.column()) for index in self.table.selectedIndexes()]

    def _typed(self, row: int, column: int, text: str) -> None:
        self._apply({(row, column): text})

    def _apply(self, cells: Cells) -> None:
        try:
            apply_cells(self._session, self.model, cells)
        except PluginError as error:
            self._session.show_error(error)

    def _row_chosen(self, current: Any) -> None:
        if current.isValid() and not self._following:
            self._session.select(self.model.names[current.row()])

    def _follow_selection(self) -> None:
        names, selected, table = self.model.names, self._session.study.selected, self.table
        current = table.currentIndex()
        if selected in names and names.index(selected) != current.row():
            index = self.model.index(names.index(selected), max(current.column(), 0))
            self._following, left = True, table.horizontalScrollBar().value()
            flag = QItemSelectionModel.SelectionFlag
            table.selectionModel().setCurrentIndex(index, flag.ClearAndSelect)
            table.scrollTo(index)
            table.horizontalScrollBar().setValue(left)
            self._following = False

    def _size_columns(self) -> None:
        """Size them once for each set of columns, from the first rows alone."""
        model, metrics = self.model, self.table.fontMetrics()
        if self._sized == (wanted := (model.columns, min(len(model.names), _ROWS_MEASURED))):
            return
        self._sized, line = wanted, metrics.height()
        for index, column in enumerate(model.columns):
            texts = [model.index(row, index).data() for row in range(wanted[1])]
            cells = max(map(metrics.horizontalAdvance, ["", *texts])) + (
                1.4 * line if not index else 4
            )
            heading = max(map(metrics.horizontalAdvance, column.heading.splitlines()))
            self.table.setColumnWidth(
                index, round(min(max(cells, heading) + 0.7 * line, _WIDEST_LINES * line))
            )

    def _show_menu(self, position: Any) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("Copy", lambda: self.copy(False))
        menu.addAction("Paste", self.paste)
        menu.addAction("Reset the typed values", self.reset_cells)
        menu.addSeparator()
        menu.addActions([self._actions[name] for name in ("zoom", "rename", "remove")])
        menu.popup(self.table.viewport().mapToGlobal(position))
