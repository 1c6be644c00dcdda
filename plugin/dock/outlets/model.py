"""Every outlet as a row, with existing conditions and one scenario side by side."""

from __future__ import annotations

import math
import re
from typing import Any, NamedTuple

from qgis.PyQt.QtCore import QAbstractTableModel, QModelIndex, Qt, pyqtSignal
from qgis.PyQt.QtGui import QFont

from ...project.model import EXISTING, Outlet
from ...project.runs import Reply
from ...project.session import Session
from ..chooser import outlet_names
from ..widgets import EXACT, OVERRIDDEN, PENDING, status_icon, tip

NAME, FLOW, PERIOD = "id", "design_peak_cfs", "design_return_period_yr"
_TITLES = {
    NAME: "Outlet",
    PERIOD: "Storm",
    FLOW: "Flow",
    "change": "Change",
    "change_pct": "By one",
    "area_ac": "Area",
    "curve_number": "CN",
    "runoff_c": "C",
    "tc_min": "Tc",
    "method": "Method",
    "warnings": "Warnings",
    "kind": "Kind",
}
_TYPED = (PERIOD, "area_ac", "curve_number", "runoff_c", "tc_min")
_PAIRED = (FLOW, "curve_number", "runoff_c", "tc_min", "method")
_CHANGES = {"change": "%", "change_pct": "method, %"}  # with the second line of each heading
_WORDS = (NAME, "method", "kind")
_ROLE, _ALIGN = Qt.ItemDataRole, Qt.AlignmentFlag


class Column(NamedTuple):
    name: str
    scenario: str
    heading: str


class OutletsModel(QAbstractTableModel):
    """A cell is worked out when it is drawn. `typed` gives a cell's row, column and new text.

    The rows keep their order until they are sorted again, so that none moves from under an edit.
    """

    typed = pyqtSignal(int, int, str)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.names: list[str] = []
        self.columns: list[Column] = []
        self.rules: dict[str, Reply] = {}
        self._found: dict[str, Reply] = {}
        self._holders: dict[str, Outlet] = {}

    def refresh(self) -> None:
        session = self._session
        self._found, self._holders = session.summaries, {o.id: o for o in session.study.holders}
        self.rules = session.results["columns"] if session.results else self.rules
        now = outlet_names(session)
        known, kept = set(self.names), set(now)
        new, gone = [n for n in now if n not in known], [n for n in self.names if n not in kept]
        if len(new) == len(gone):  # renamed, so each keeps its row
            renamed = dict(zip(gone, new))
            names = [renamed.get(name, name) for name in self.names]
        else:
            names = [*(name for name in self.names if name in kept), *new]
        columns = self._columns()
        if columns != self.columns or len(names) != len(self.names):
            self.beginResetModel()
            self.names, self.columns = names, columns
            self.endResetModel()
        elif names:
            self.names = names
            self.dataChanged.emit(self.index(0, 0), self.index(len(names) - 1, len(columns) - 1))

    def value(self, row: int, column: int) -> Any:
        """Give a cell's text, or its number in the study's units, or None."""
        outlet, (name, scenario, _) = self.names[row], self.columns[column]
        if name == NAME or outlet not in self._found:
            return outlet if name == NAME else None
        cases = self._found[outlet]["cases"]
        case = cases.get(scenario, cases[EXISTING])
        if name == "kind":
            return self._kind(outlet)
        if name == "warnings":
            return float(cases.get(self._session.scenario, case)["warnings"])
        if name == "change":
            old, new = (one["values"][FLOW] for one in (cases[EXISTING], case))
            is_known = old and new is not None and case["period"] == cases[EXISTING]["period"]
            return 100 * (new / old - 1) if is_known else None
        if name == "change_pct":
            return case[name]
        if name == "method":
            return case["method"] or None
        value = (case["period"] or case["values"][name]) if name == PERIOD else case["values"][name]
        return None if value is None else float(value * self.rules[name]["factor"])

    def can_edit(self, row: int, column: int) -> bool:
        outlet, (name, scenario, _) = self.names[row], self.columns[column]
        if name == NAME:
            return self._session.study.outlet(outlet) is not None
        is_held = outlet in self._holders and name in self.rules and name in _TYPED
        return is_held and name not in self._case(outlet, scenario).get("unused", ())

    def is_own(self, row: int, column: int) -> bool:
        """Test whether the engineer has typed a cell's value."""
        holder, (name, scenario, _) = self._holders.get(self.names[row]), self.columns[column]
        own = holder.values_in(scenario) if holder else {}
        return name in own or (name == "method" and "design_method" in own)

    def order(self, column: int, descending: bool) -> list[str]:
        """Give the names as they would be if sorted. Those with an empty cell come last."""
        cells = {name: self.value(row, column) for row, name in enumerate(self.names)}
        known = [name for name, cell in cells.items() if cell is not None]
        known.sort(key=lambda name: _sort_key(cells[name]), reverse=descending)
        return known + [name for name, cell in cells.items() if cell is None]

    def sort(self, column: int, order: Any = Qt.SortOrder.AscendingOrder) -> None:
        if 0 <= column < len(self.columns):
            self.beginResetModel()
            self.names = self.order(column, order == Qt.SortOrder.DescendingOrder)
            self.endResetModel()

    def rowCount(self, parent: QModelIndex | None = None) -> int:
        return 0 if parent is not None and parent.isValid() else len(self.names)

    def columnCount(self, parent: QModelIndex | None = None) -> int:
        return 0 if parent is not None and parent.isValid() else len(self.columns)

    def headerData(self, section: int, side: Any, role: int = _ROLE.DisplayRole) -> Any:
        if side == Qt.Orientation.Vertical:
            return (
                self.names[section] if role == _ROLE.DisplayRole and self.names[section:] else None
            )
        is_heading = role == _ROLE.DisplayRole
        return self.columns[section].heading if is_heading and self.columns[section:] else None

    def flags(self, index: QModelIndex) -> Any:
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        is_open = index.isValid() and self.can_edit(index.row(), index.column())
        return flags | Qt.ItemFlag.ItemIsEditable if is_open else flags

    def data(self, index: QModelIndex, role: int = _ROLE.DisplayRole) -> Any:
        row, column = index.row(), index.column()
        name, scenario, _ = self.columns[column]
        if role in (_ROLE.DisplayRole, _ROLE.EditRole):
            return self._text(row, column)
        if role == EXACT:
            return self.value(row, column)
        if role == _ROLE.TextAlignmentRole and name not in _WORDS:
            return _RIGHT
        if role == _ROLE.BackgroundRole and self.is_own(row, column):
            return OVERRIDDEN
        if role == _ROLE.DecorationRole and name == NAME:
            return status_icon(self._case(self.names[row], self._session.scenario))
        if role == _ROLE.FontRole and name == FLOW:
            font = QFont()
            font.setBold(True)
            return font
        if role == _ROLE.ToolTipRole:
            if name == "change":
                old, new = (
                    self._case(self.names[row], one).get("method") for one in (EXISTING, scenario)
                )
                return tip(f"From the flow by {old} to that by {new}.") if old and new else None
            if name == "change_pct":
                return tip("The change with the same method on both sides, as under Results.")
            is_unused = name in self._case(self.names[row], scenario).get("unused", ())
            return tip("No method here reads it." if is_unused else self._text(row, column))
        return None

    def setData(self, index: QModelIndex, text: Any, role: int = _ROLE.EditRole) -> bool:
        self.typed.emit(index.row(), index.column(), str(text))
        return True

    def _case(self, outlet: str, scenario: str) -> Reply:
        return self._found.get(outlet, {}).get("cases", {}).get(scenario, {})

    def _kind(self, outlet: str) -> str:
        holder = self._holders.get(outlet)
        made = {"crossing": "Road crossing", "basin": "Drawn basin"}.get(
            getattr(holder, "kind", "")
        )
        return made or ("Inlet" if holder and holder.is_inlet else "On a stream")

    def _text(self, row: int, column: int) -> str:
        value, name = self.value(row, column), self.columns[column].name
        if value is None:
            return PENDING if self._session.updating else ""
        if isinstance(value, str):
            return value
        if name == PERIOD and not self._case(self.names[row], EXISTING)["values"][PERIOD]:
            return f"({value:g})"  # the rarest, since no design storm is named
        if name in (PERIOD, "warnings"):
            return f"{value:g}" if value else ""
        return (f"{value:+.0f}" if round(value) else "0") if name in _CHANGES else _figures(value)

    def _columns(self) -> list[Column]:
        session = self._session
        other = [session.scenario] if session.scenario != EXISTING else session.scenarios[1:2]
        found = []
        for name, title in _TITLES.items():
            unit = _CHANGES.get(name) or self.rules.get(name, {}).get("unit", "")
            if name in _PAIRED and other:
                title += f", {unit}" * bool(unit)
                found += [Column(name, one, f"{title}\n{one}") for one in (EXISTING, *other)]
            elif name not in _CHANGES or other:
                scenario = other[0] if name in _CHANGES else EXISTING
                found.append(Column(name, scenario, f"{title}\n{unit}".strip()))
        return found


_RIGHT = _ALIGN.AlignRight | _ALIGN.AlignVCenter


def _figures(value: float) -> str:
    """Write three significant figures, as the engine does."""
    if not (rounded := float(f"{value:.3g}")):
        return "0"
    return f"{rounded:,.{min(max(2 - math.floor(math.log10(abs(rounded))), 0), 4)}f}"


def _sort_key(cell: Any) -> Any:
    """Put Outlet 9 before Outlet 10, and station 9+50 before 10+00."""
    if not isinstance(cell, str):
        return cell
    parts = re.split(r"([0-9]+)", cell.casefold())
    return [float(part) if index % 2 else part for index, part in enumerate(parts)]
