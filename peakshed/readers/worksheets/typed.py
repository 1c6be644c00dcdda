"""A table that was typed in a form, and has no file."""

import csv
import io
from dataclasses import dataclass, field

from peakshed.readers.tables.cells import FORMULA_STARTS
from peakshed.readers.tables.tables import Row, Table

EXPORTED = "_typed_in_QGIS.csv"
"""How the name of such a table's file ends."""


@dataclass(frozen=True)
class TypedTable(Table):
    """It stands in a setting as a DataFrame would.

    `places` says where in the form each row is, and `faults` why one cannot be used, by its line.
    """

    places: dict[int, str] = field(default_factory=dict)
    faults: dict[int, str] = field(default_factory=dict)

    @property
    def columns(self) -> list[str]:
        return self.headings

    def where(self, row: Row) -> str:
        return self.places.get(row.line, self.name)

    def to_csv(self) -> str:
        """Give the text of a file that is read as this table is."""
        text = io.StringIO()
        lines = [*([line] for line in self.preamble.splitlines()), self.headings]
        lines += [row.cells for row in self.rows]
        csv.writer(text).writerows(map(_inert, line) for line in lines)
        return text.getvalue()


def _inert(cell: str) -> str:
    """Mark text that a spreadsheet would run as a formula. The readers take the mark off."""
    is_negative = cell[:1] == "-" and cell[1:].replace(".", "", 1).isdecimal()
    return f"'{cell}" if cell.startswith(FORMULA_STARTS) and not is_negative else cell
