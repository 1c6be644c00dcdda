"""The report's tables as a workbook, with a sheet for each kind. No cell is ever a formula."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from peakshed.report.blocks import Margins, Number, Section, Table, Text, plain

_MOST_ROWS = 1_048_576
_WIDEST = 60


@dataclass
class _Sheet:
    cells: Any
    row: int = 0
    headings: list[str] = field(default_factory=list)
    widths: dict[int, int] = field(default_factory=dict)


class Workbook:
    """Numbers are stored in full, and shown as the report prints them."""

    def __init__(self, path: Path, margins: Margins) -> None:
        self._book = xlsxwriter.Workbook(path, {"in_memory": True})
        title = plain(margins.title)[:255]
        self._book.set_properties({"title": title, "comments": margins.software})
        self._sheets: dict[str, _Sheet] = {}
        self._format = cache(self._new_format)

    def add(self, section: Section) -> None:
        for outlet, heading, table in section.tables():
            if table.sheet:
                self.add_table(table, {"Outlet": outlet, "Table": heading} if outlet else {})

    def add_table(self, table: Table, keys: dict[str, str]) -> None:
        """Tables with the same headings run on, so that a sheet can be sorted and filtered."""
        sheet = self._sheet(table.sheet, len(table.rows))
        notes = [table.notes_heading] * bool(table.notes_heading)
        own = (plain(text).replace("\n", " ") or "Line" for text in table.headings)
        headings = [*keys, *own, *notes]
        if headings != sheet.headings:
            sheet.headings, sheet.row = headings, sheet.row + bool(sheet.row)
            self._write(sheet, list(headings), "heading")
        cells: Sequence[Text] = []
        for row in table.rows:
            # A row that continues another repeats its first cells, to stand alone in a filter.
            joined = row.kind == "joined"
            cells = [a or b for a, b in zip(row.cells, cells, strict=True)] if joined else row.cells
            under = ["\n".join(map(plain, row.notes))] if notes else []
            self._write(sheet, [*keys.values(), *cells, *under], row.kind)

    def close(self) -> None:
        for sheet in self._sheets.values():
            for column, width in sheet.widths.items():
                sheet.cells.set_column(column, column, min(width, _WIDEST) + 3)
        try:
            self._book.close()
        except FileCreateError as error:
            raise error.args[0] from None

    def _sheet(self, name: str, rows: int) -> _Sheet:
        if name not in self._sheets:
            self._sheets[name] = _Sheet(self._book.add_worksheet(name))
            self._sheets[name].cells.freeze_panes(1, 1)
        sheet = self._sheets[name]
        return sheet if sheet.row + rows + 2 < _MOST_ROWS else self._sheet(f"{name}+", rows)

    def _write(self, sheet: _Sheet, cells: list[Text], kind: str) -> None:
        for column, cell in enumerate(cells):
            if not isinstance(cell, str) and cell and isinstance(cell[0].text, Number):
                cell = cell[0].text if len(cell) == 1 else cell
            if isinstance(cell, Number):
                decimals = len(cell.partition(".")[2])
                shown = ("#,##0" if "," in cell else "0") + "." * bool(decimals) + "0" * decimals
                sheet.cells.write_number(sheet.row, column, cell.value, self._format(kind, shown))
                width = len(cell)
            else:
                text = plain(cell).strip()
                if text:
                    sheet.cells.write_string(sheet.row, column, text, self._format(kind, "@"))
                width = min(len(text), 16) if kind in ("heading", "band") else len(text)
            sheet.widths[column] = max(width, sheet.widths.get(column, 0))
        sheet.row += 1

    def _new_format(self, kind: str, shown: str) -> Any:
        style = {"num_format": shown, "valign": "top", "text_wrap": kind != "band"}
        style |= {"bold": kind in ("heading", "band", "total")}
        style |= {"bg_color": "#EEF1F5", "bottom": 1} if kind == "heading" else {}
        return self._book.add_format(style)
