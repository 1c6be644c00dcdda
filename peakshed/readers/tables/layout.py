"""Finding the table among a file's rows: its header, its units, and what is not data."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from peakshed.errors import InputError
from peakshed.readers.tables.cells import UNITS, Row, is_blank, key_of, split_unit

IsHeader = Callable[[Sequence[str]], bool]

HEADER_DEPTH = 1000
"""How many rows may stand above the header."""
_MOST_CLOSING_ROWS = 20
# What else a row of units holds. The last two are a Markdown rule and a field width of USGS RDB.
_NO_UNIT = re.compile(
    r"|\(.*\)|\[.*\]|units?:?|text|id|name|no\.?|#|°|deg(rees)?\.?|dd|decimal degrees|y(ea)?rs?"
    r"|yyyy.*|unitless|dimensionless|[:\s-]+|\d+[sdn]"
)
_TOTAL = re.compile(
    r"(grand |sub-? ?)?(totals?|sum|average|avg|mean)( area| of all| basins| ?[.:=]| \(.*\))*",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"[-+]?[\d.,]+")
_FOOTNOTE = re.compile(r"[*†]|(notes?|sources?|(prepared|checked) by|end of)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    """It takes up the rows from `start` to just before `end`."""

    headings: list[str]
    start: int
    end: int


def find_header(name: str, rows: Sequence[Row], is_header: IsHeader) -> Header | None:
    """The first row that is accepted. A row of units under it becomes part of its headings."""
    for index, row in enumerate(rows[:HEADER_DEPTH]):
        below = rows[index + 1] if index + 1 < len(rows) else None
        cells = _filled(row.cells, rows[index - 1].cells) if index else row.cells
        if below and _holds_units(below.cells):
            pairs = list(zip_longest(cells, below.cells, fillvalue=""))
            headings = [_with_unit(*pair) for pair in pairs]
            if is_header(headings):
                _check_units(name, below, pairs)
                return Header(headings, index, index + 2)
        for headings in (cells, row.cells):
            if is_header(headings):
                return Header(headings, index, index + 1)
    return None


def likely_headings(readings: Iterable[Sequence[Row]]) -> list[str]:
    """Find what looks like a header, where none has the columns that were looked for.

    It is the first row that is as wide as most, in the widest of several `readings` of a file,
    unless that row holds numbers. Then there is none.
    """
    found: list[str] = []
    for rows in readings:
        if widths := Counter(len(row.cells) for row in rows[:HEADER_DEPTH] if len(row.cells) > 1):
            usual = max(widths, key=lambda width: (widths[width], width))
            first = next(row for row in rows if len(row.cells) >= usual)
            found = max(found, [cell for cell in first.cells if cell], key=len)
    numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in found)
    return [] if 2 * numbers >= len(found) else [cell[:60] for cell in found]


def closing_rows(rows: list[Row], number: Callable[[str], float | None]) -> list[Row]:
    """Find the totals and footnotes at the end of a table."""
    for index in range(max(1, len(rows) - _MOST_CLOSING_ROWS), len(rows)):
        above, closing = rows[:index], rows[index:]
        if all(_is_footnote(row, above) or _is_summary(row, above, number) for row in closing):
            return closing
    return []


def _is_summary(row: Row, above: Sequence[Row], number: Callable[[str], float | None]) -> bool:
    """Whether a row sums up those above it. A basin that is only named Total does not."""
    label = next(cell for cell in row.cells if cell)
    labelled = bool(_TOTAL.fullmatch(label))
    if not above or (not labelled and (row.cells[0] or not above[0].cells[0] or len(above) < 2)):
        return False

    def value(cell: str) -> float | None:
        try:
            return number(cell)
        except ValueError:
            return None

    def values_in(column: int) -> list[float]:
        return [v for other in above if (v := value(other.cells[column])) is not None]

    def is_within(column: int, own: float) -> bool:
        values = values_in(column)
        return bool(values) and min(values) <= own <= max(values)

    def sums_up(column: int, own: float) -> bool:
        values = values_in(column)
        results = (sum(values), sum(values) / len(values)) if values and labelled else [sum(values)]
        return any(math.isclose(own, result, rel_tol=2e-3) for result in results)

    numbers = [
        (i, own) for i, cell in enumerate(row.cells[: len(above[0].cells)]) if (own := value(cell))
    ]
    adds_up = bool(numbers) and all(sums_up(*pair) for pair in numbers)
    if not adds_up and len(numbers) == _count(row):  # a sum, beside means such as a weighted CN
        sums = [pair for pair in numbers if sums_up(*pair) and not is_within(*pair)]
        adds_up = bool(sums) and all(pair in sums or is_within(*pair) for pair in numbers)
    sparse = _count(row) < min(map(_count, above))
    return (adds_up or sparse) if labelled else (adds_up and sparse)


def _is_footnote(row: Row, above: Sequence[Row]) -> bool:
    """A line of text alone, under a table of several columns."""
    if _count(row) > 1 or not above or _count(above[0]) < 2:
        return False
    text = next(cell for cell in row.cells if cell)
    return bool(_FOOTNOTE.match(text)) or (row.line > above[-1].line + 1 and " " in text)


def _count(row: Row) -> int:
    return sum(map(bool, row.cells))


def _filled(cells: list[str], above: list[str]) -> list[str]:
    """A heading that is merged over two rows is stored in the upper one."""
    if sum(map(bool, above)) < 2:
        return cells
    return [cell or upper for cell, upper in zip_longest(cells, above[: len(cells)], fillvalue="")]


def _unit(cell: str) -> str:
    return UNITS.get(key_of(cell), "")


def _holds_units(cells: Sequence[str]) -> bool:
    return all(_unit(cell) or is_blank(cell) or _NO_UNIT.fullmatch(cell.lower()) for cell in cells)


def _own_unit(heading: str) -> str:
    return split_unit(key_of(heading))[1] or _unit(heading)


def _with_unit(heading: str, cell: str) -> str:
    adds_unit = _unit(cell) and not _own_unit(heading)
    return f"{heading} ({cell.strip('()[]')})" if adds_unit else heading


def _check_units(name: str, row: Row, pairs: list[tuple[str, str]]) -> None:
    for heading, cell in pairs:
        if len({_own_unit(heading), _unit(cell)} - {""}) > 1:
            raise InputError(
                f"{name}: the column {heading} is said in row {row.line} to be in {cell}. "
                "Correct the heading or the unit."
            )
