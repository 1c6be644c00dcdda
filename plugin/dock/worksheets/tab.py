"""The Worksheets page."""

from __future__ import annotations

import itertools
from functools import partial
from typing import Any, Callable

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QLocale, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QHeaderView,
    QInputDialog,
    QMenu,
    QPushButton,
    QTabBar,
    QToolButton,
)

from ...errors import PluginError
from ...project import tables
from ...project.model import EXISTING
from ...project.runs import Reply
from ...project.session import Session
from ...project.tables import DRAWN, OF_OUTLETS, RAINFALL, Sheet
from ..page import Page
from ..widgets import EXACT, Table, across, down, text_label, tool_button
from .editing import Editing
from .grid import Grid, folded
from .kinds import KINDS, Kind

_NOTHING_YET = {"faults": [], "worked": {}, "summary": "", "doubts": [], "storms": []}
_TABS = """
QTabBar::tab { padding: 3px 7px; background: none; border: none; }
QTabBar::tab:selected { background: rgba(33,150,243,50); border-bottom: 2px solid #2196f3; }
"""
_FAILS = QColor(229, 57, 53, 90)


class Worksheets(Page):
    """`drawing` asks for the tool of a setting, or with none for it to be put down."""

    drawing = pyqtSignal(str)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._view: Reply = {}  # the engine's last answer
        self._view_of: Any = None
        self._columns: dict[tuple[str, Any], list[Reply]] = {}
        self._added: dict[str, set[str]] = {kind.name: set() for kind in KINDS.values()}
        self._sheet: Sheet | None = None
        self._asked_about: int | None = None
        self._pastes = itertools.count()
        self.tabs = QTabBar(documentMode=True, expanding=False, drawBase=False)
        self.tabs.setStyleSheet(_TABS)
        for kind in KINDS.values():
            self.tabs.setTabToolTip(self.tabs.addTab(kind.tab), kind.advice)
        self.grid, self.storms = Grid(), Table(wraps=False)
        self.storms.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.advice, self.summary = text_label(), text_label()
        self.faults, self.doubts = text_label(tint="error"), text_label(tint="warning")
        self.draw = QPushButton("Draw on the map", checkable=True, clicked=self._draw)
        self.draw.setIcon(QgsApplication.getThemeIcon("/mActionToggleEditing.svg"))
        self.flags = {
            name: QCheckBox(text, clicked=partial(self._act, "flag", name))
            for kind in KINDS.values()
            for name, text in kind.flags
        }
        self.column_menu = _menu_button("Columns", self._list_columns)
        self.more = _menu_button("More", self._list_more)
        self._lay_out()
        self.tabs.currentChanged.connect(self._turn)
        self.grid.changed.connect(partial(self._act, "change"))
        self.grid.removed.connect(partial(self._act, "remove"))
        self.grid.inserted.connect(partial(self._act, "insert"))
        self.grid.pasted.connect(self._paste)

    @property
    def kind(self) -> Kind:
        return list(KINDS.values())[self.tabs.currentIndex()]

    def open(self, name: str) -> None:
        """Turn to one of `KINDS`."""
        self.tabs.setCurrentIndex(list(KINDS).index(name))

    def ask_about(self, row: int) -> None:
        """Go to the row of a shape that was just drawn, and offer its choices."""
        self._asked_about = row
        self._show()

    def refresh(self) -> None:
        self._show()
        session, editing, asked = self._session, self._editing(), self._state()
        request = {
            "kind": self.kind.name,
            "rows": editing.typed,
            "run_id": session.results["run_id"] if session.results else "",
            "selected": session.study.selected,
            "scenario": editing.sheet.scenario,
        }

        def done(view: Reply) -> None:
            self._view, self._view_of = view, asked
            self._columns[editing.sheet.kind, session.study.settings.get("units")] = view["columns"]
            self._show()

        def failed(error: PluginError) -> None:
            _say(self.faults, str(error))

        session.submit("worksheet", lambda call: call("worksheet", **request), done, failed)

    def _lay_out(self) -> None:
        grid = self.grid
        buttons = (
            tool_button("mActionEditPaste", "Paste from a spreadsheet", grid.paste),
            tool_button("mActionEditCopy", "Copy the table, for a spreadsheet", grid.copy),
            tool_button("mActionNewTableRow", "Insert a row", grid.insert_row),
            tool_button("mActionDeleteSelected", "Remove the selected rows", grid.remove_rows),
        )
        self._insert = buttons[2]
        bar = across(*buttons, self.draw, (None, 1), self.column_menu, self.more, spacing=2)
        ticks = across(*self.flags.values(), (None, 1))
        below = self.faults, self.summary, self.doubts, self.storms
        parts = self.tabs, self.advice, bar, ticks, (grid, 1), *below
        self.setLayout(down(*parts, margins=(4, 2, 4, 4), spacing=3))

    def _state(self) -> Any:
        """What an answer of the engine holds for."""
        session = self._session
        run = session.results["run_id"] if session.results else session.updating
        return Editing(session, self.kind).sheet, session.revision, run

    def _editing(self) -> Editing:
        is_same_sheet = self._view_of and self._view_of[0] == self._state()[0]
        return Editing(self._session, self.kind, self._view["start"] if is_same_sheet else None)

    def _show(self) -> None:
        session, kind, editing = self._session, self.kind, self._editing()
        if editing.sheet != self._sheet:
            self._sheet = editing.sheet
            self.grid.start_afresh()
        is_current = self._view_of == self._state()
        columns = self._columns.get((kind.name, session.study.settings.get("units")), [])
        view = self._view if is_current else self._without_numbers()
        held = {name for row in editing.rows for name in row}
        self._added[kind.name] |= {fault["column"] for fault in view["faults"]}
        shown = {one["name"] for one in columns if one["usual"]} | held | self._added[kind.name]
        has_owner = kind.name not in OF_OUTLETS or session.study.holder(editing.sheet.outlet_id)
        # What was measured must not be made the user's own while it is out of date.
        is_measuring = kind.name in OF_OUTLETS and session.updating
        is_waiting = kind.start and not editing.typed and (is_measuring or not is_current)
        locked = bool(is_waiting or not has_owner)
        view = {**view, "columns": columns}
        self.grid.show_rows(editing.rows, view, shown, editing.grows, locked, bool(editing.own))
        self.advice.setText(self._advice(editing) if has_owner else "Add an outlet first.")
        self.draw.setVisible(kind.name in DRAWN)
        self._insert.setVisible(editing.grows)
        self.column_menu.setVisible(any(not one["usual"] for one in columns))
        for name, box in self.flags.items():
            box.setVisible(name in dict(kind.flags))
            box.setEnabled(not locked)
            box.setChecked(name in editing.flags)
        faults = [fault["words"] for fault in view["faults"]]
        more = [f"And {len(faults) - 1} more."] * (len(faults) > 1)
        _say(self.faults, " ".join(faults[:1] + more))
        _say(self.summary, view["summary"])
        strays = tables.strays(session.study, kind.name)
        lost = [f"There are rows for {', '.join(strays)}, which no outlet is named."] * bool(strays)
        _say(self.doubts, " ".join([*view["doubts"], *lost]))
        self._show_storms(view["storms"])
        if columns and self._asked_about is not None:
            row, self._asked_about = self._asked_about, None
            if self.isVisible() and row < len(editing.rows):
                self.grid.setCurrentCell(row, 0)
                if self.grid.choices_at(row, 0):
                    self.grid.drop_down(row, 0)

    def _without_numbers(self) -> Reply:
        """While the engine works, keep the page's shape and none of its figures."""
        is_same_sheet = self._view_of and self._view_of[0] == self._sheet
        worked = self._view["worked"] if is_same_sheet else {}
        return {**_NOTHING_YET, "worked": {heading: {} for heading in worked}}

    def _advice(self, editing: Editing) -> str:
        kind, settings = self.kind, self._session.study.settings
        if editing.typed and not editing.own:
            return "As in the existing conditions. Change any cell to give this scenario its own."
        if kind.name == RAINFALL and not editing.own and settings.get(RAINFALL):
            has_depths = any(len(row) > 1 for row in editing.rows)
            return kind.start if has_depths else "A table here would replace the chosen rainfall."
        if kind.name in DRAWN and settings.get(kind.name):
            return f"{kind.advice} It is added to the layer that is chosen under Settings."
        is_inherited = editing.sheet.outlet_id and editing.sheet.scenario == EXISTING
        if editing.own and is_inherited and self._session.scenarios[1:]:
            return f"{kind.advice} Scenarios with no rows of their own use these too."
        is_measured = editing.rows and not editing.own and kind.name != RAINFALL
        return kind.start if is_measured else kind.advice

    def _show_storms(self, lines: list[list[str]]) -> None:
        table = self.storms
        table.setVisible(bool(lines))
        headings, *rows = lines or [[]]
        table.setColumnCount(len(headings))
        table.setRowCount(len(rows))
        table.setHorizontalHeaderLabels(list(map(folded, headings)))
        for index, heading in enumerate(headings):
            table.horizontalHeaderItem(index).setData(EXACT, heading)
        for at, cells in enumerate(rows):
            for index, text in enumerate(cells):
                item = table.put_number(at, index, text)
                if text in ("No", "Overtops"):
                    item.setBackground(_FAILS)
        body = len(rows) * table.verticalHeader().defaultSectionSize()
        table.setMaximumHeight(table.horizontalHeader().sizeHint().height() + body + 4)
        table.setMinimumHeight(min(table.maximumHeight(), self.height() // 3))

    def _turn(self) -> None:
        self._session.said.emit("", False)  # it was about the table that is left
        if self.draw.isChecked():
            self.drawing.emit("")
        self._outdate()

    def _draw(self, wanted: bool) -> None:
        self.drawing.emit(self.kind.name if wanted else "")

    def _act(self, name: str, *arguments: Any) -> None:
        try:
            getattr(self._editing(), name)(*arguments)
        except PluginError as error:
            self._session.show_error(error)

    def _paste(self, text: str, row: int, columns: list[str]) -> None:
        session, editing = self._session, self._editing()
        sheet, is_at_corner = (
            editing.sheet,
            not row and columns[:1] == [self.grid.columns[0]["name"]],
        )
        request = {"kind": sheet.kind, "text": text, "columns": columns, "owner": sheet._asdict()}
        request["decimal_mark"] = QLocale.system().decimalPoint()

        def done(answer: Reply) -> None:
            if self._editing().sheet != sheet:
                session.said.emit("Nothing was pasted, since another table was opened.", True)
                return
            self._act("paste", answer["rows"], row, answer["whole"], is_at_corner)
            if answer["notes"]:
                session.said.emit(" ".join(["Pasted.", *answer["notes"]]), False)

        session.submit(f"paste {next(self._pastes)}", lambda call: call("paste", **request), done)

    def _list_columns(self, menu: Any) -> None:
        held = {name for row in self.grid.rows for name in row}
        for index, column in enumerate(self.grid.columns):
            action = menu.addAction(column["heading"], partial(self._toggle, column["name"]))
            action.setCheckable(True)
            action.setChecked(not self.grid.isColumnHidden(index))
            action.setEnabled(not column["usual"] and column["name"] not in held)

    def _toggle(self, name: str) -> None:
        self._added[self.kind.name] ^= {name}
        self._show()

    def _list_more(self, menu: Any) -> None:
        session, editing = self._session, self._editing()

        def offer(text: str, act: Callable[..., None], *arguments: Any) -> Any:
            return menu.addAction(text.replace("&", "&&"), partial(act, *arguments))

        offer(self.kind.reset, self._act, "reset").setEnabled(bool(editing.own))
        if tables.strays(session.study, self.kind.name):
            offer("Remove the rows of no outlet", tables.remove_strays, session, self.kind.name)
        for name in session.scenarios if editing.own and editing.sheet.outlet_id else ():
            if name != session.scenario:
                offer(f"Move these rows to {name}", self._act, "move_to", name)
        menu.addSeparator()
        offer("New scenario…", self._add_scenario)
        if (name := session.scenario) != EXISTING:
            offer(f"Remove the scenario {name}", tables.remove_scenario, session, name)

    def _add_scenario(self) -> None:
        usual = "" if "proposed" in self._session.scenarios else "proposed"
        name, agreed = QInputDialog.getText(self, "New scenario", "Its name:", text=usual)
        if agreed:
            tables.add_scenario(self._session, name)


def _menu_button(text: str, fill: Callable[[Any], None]) -> Any:
    button = QToolButton(text=f"{text}  ", autoRaise=True)
    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    menu = QMenu(button)
    menu.aboutToShow.connect(menu.clear)
    menu.aboutToShow.connect(partial(fill, menu))
    button.setMenu(menu)
    return button


def _say(label: Any, text: str) -> None:
    label.setText(text)
    label.setVisible(bool(text))
