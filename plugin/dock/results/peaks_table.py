"""The peak flows, with a row for each method and a column for each return period."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtGui import QColor, QIcon, QPixmap
from qgis.PyQt.QtWidgets import QHeaderView

from ..widgets import PENDING, Table, embolden, faint, tip
from .charts import method_colours
from .notes import recommended_first

_RECOMMENDED = QColor(67, 160, 71, 70)


class PeaksTable(Table):
    def __init__(self) -> None:
        super().__init__(wraps=True)

    def blank(self) -> None:
        """Clear the numbers but keep the rows, so that the page does not jump meanwhile."""
        for row in range(self.rowCount()):
            self.item(row, 0).setToolTip("")
            for column in range(1, self.columnCount()):
                self.put_number(row, column, PENDING)

    def empty(self) -> None:
        self.setRowCount(0)

    def show_outlet(self, details: dict[str, Any], scenario: str) -> None:
        case, colours = details["scenarios"][scenario], method_colours(details)
        periods = details["periods"]
        self.setRowCount(0)
        self.setColumnCount(1 + len(periods))
        self.setHorizontalHeaderLabels(["Method", *(f"{period:g}-yr" for period in periods)])
        self._columns = {period: index + 1 for index, period in enumerate(periods)}
        for period, column in self._columns.items():
            item, is_design = self.horizontalHeaderItem(column), period == case["design_period"]
            embolden(item, is_design)
            item.setToolTip("The design storm" if is_design else "")
        for method in recommended_first(case["methods"]):
            self._add_method(method, colours[method["key"]])
        if methods := dict.fromkeys(change["by"] for change in case["changes"]):
            row = self._add_row(f"Change from existing, % ({' or '.join(methods)})")
            for change in case["changes"]:
                percent, why = change["percent"], tip(f"Both peaks by {change['by']}.")
                column = self._columns[change["period"]]
                self.put_number(row, column, f"{percent:+.0f}", percent, why)
        self._fit()

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        self._fit()

    def _add_row(self, title: str, tooltip: str = "") -> int:
        row = self.rowCount()
        self.insertRow(row)
        self.put(row, 0, title, title.strip(), tooltip or tip(title))
        return row

    def _add_method(self, method: dict[str, Any], colour: str) -> None:
        peaks = method["peaks"]
        row = self._add_row(method["title"], tip(method["title"], method["source"]))
        swatch = QPixmap(5, 14)
        swatch.fill(QColor(colour))
        self.item(row, 0).setIcon(QIcon(swatch))
        for peak in peaks:
            notes, column = peak["notes"], self._columns[peak["period"]]
            if "band" in peak:
                notes = [*notes, "From {} to {}. {}".format(*peak["band_text"], peak["meaning"])]
            item = self.put_number(row, column, peak["text"], peak["flow"], tip(*notes))
            embolden(item, peak["recommended"], italic=not peak["in_range"])
            if peak["recommended"]:
                item.setBackground(_RECOMMENDED)
            elif not peak["in_range"]:
                item.setForeground(faint(self))
        if any(peak["recommended"] for peak in peaks):
            embolden(self.item(row, 0))
            self.item(row, 0).setBackground(_RECOMMENDED)
            self._add_band([peak for peak in peaks if "band" in peak])

    def _add_band(self, peaks: list[dict[str, Any]]) -> None:
        for side, title in enumerate(("low", "high") if peaks else ()):
            row = self._add_row(f"     {peaks[0]['band_name']}, {title}")
            for peak in peaks:
                column, text = self._columns[peak["period"]], peak["band_text"][side]
                self.put_number(row, column, text, peak["band"][side], tip(peak["meaning"]))

    def _fit(self) -> None:
        """The numbers get the room that they need, and the names get the rest."""
        header = self.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.resizeColumnsToContents()
        numbers = sum(self.columnWidth(column) for column in range(1, self.columnCount()))
        room, least = self.viewport().width() - numbers, 6 * self.fontMetrics().height()
        self.setColumnWidth(0, max(room, least))
        self.resizeRowsToContents()
        self.fit_height()
