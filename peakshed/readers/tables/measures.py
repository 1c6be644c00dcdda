"""Columns of a small table that hold one quantity each, under any of several units."""

from collections.abc import Mapping

from peakshed.errors import InputError
from peakshed.readers.tables.tables import Row, Table


class Measure:
    """`factors` maps each heading that the quantity may have to the factor for our unit."""

    def __init__(self, table: Table, factors: Mapping[str, float]) -> None:
        self._table = table
        present = [key for key in factors if table.find([key]) is not None]
        if len(present) > 1:
            raise InputError(f"{table.name}: has both {present[0]} and {present[1]}. Keep one.")
        self.index = table.find(present)
        self.key = present[0] if present else ""
        self.factor = factors.get(self.key, 1.0)

    def __bool__(self) -> bool:
        return self.index is not None

    def of(self, row: Row, signed: bool = False) -> float | None:
        if self.index is None:
            return None
        table, cell = self._table, row.cells[self.index]
        try:
            number = table.number(cell.rstrip("% "))
            if number is not None and (abs(number) > 1e12 or (number < 0 and not signed)):
                raise ValueError(f"cannot be {cell}")
        except ValueError as error:
            heading = table.headings[self.index]
            raise InputError(f"{table.where(row)}: {heading} {error}. Correct it.") from None
        return None if number is None else number * self.factor
