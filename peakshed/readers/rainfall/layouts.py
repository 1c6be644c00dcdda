"""The values of a rainfall table, in each of the layouts that people use."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NoReturn

from hydrology_core.units import MIN_PER_DAY
from peakshed.errors import InputError
from peakshed.readers.rainfall.periods import CHANCE_WORDS, TIME_UNIT, rarity, return_periods
from peakshed.readers.tables.tables import Row, Table, key_of

MINUTES = {"m": 1.0, "h": 60.0, "d": MIN_PER_DAY}
_DURATION = re.compile(rf"([\d.,]+)[ _\u2011\u2013-]*{TIME_UNIT}?[:. ]*")
_PERIOD_KEYS = tuple(
    name + unit
    for name in ("return_period", "ari", "recurrence_interval", "frequency")
    for unit in ("_yr", "", "_yrs", "_year", "_years")
)
_VALUE_KEYS = ("depth", "intensity", "rain", "precip")
# NOAA's web page shows each estimate with its bounds: 0.381 (0.352-0.413).
_WITH_BOUNDS = re.compile(r"([\d.,]*)\s*\(([\d.,]+) ?[\u2011\u2013-] ?([\d.,]+)\)")

_Cell = tuple[Row, str, float, str]
"""A row, the heading of its rarity, its duration in minutes, and its value as it is written."""


@dataclass(frozen=True)
class Entry:
    """`is_chance` is whether the table gives its return period as an annual chance."""

    row: Row
    period: float
    duration_min: float
    value: float
    is_chance: bool = False


def sections(table: Table) -> dict[str, Table]:
    """The estimates as `table`, and any `upper` and `lower` bounds, less lines of plain text."""
    found: dict[str, list[Row]] = {"table": [], "lower": [], "upper": []}
    rows = found["table"]
    for row in table.rows:
        text = " ".join(row.cells).casefold()
        if text.startswith("date/time"):
            break
        matches = [_WITH_BOUNDS.fullmatch(cell) for cell in row.cells[1:]]
        if bound := re.search("(upper|lower) bound", text):
            rows = found[bound[1]]
        elif matches and all(matches):
            duration = row.cells[0] or (rows[-1].cells[0] if rows else "")
            for group, part in enumerate(found.values(), 1):
                if any(cells := [match[group] for match in matches if match]):
                    part.append(Row(row.line, [duration, *cells]))
        elif sum(map(bool, row.cells)) > 1:
            rows.append(row)
    return {name: replace(table, rows=rows) for name, rows in found.items()}


def entries(table: Table) -> list[Entry]:
    table.require_rows()
    layout = _long_cells if _is_long(table.headings) else _wide_cells
    cells = (_turned_cells if _is_turned(table.headings) else layout)(table)
    read = [
        (row, heading, duration, value)
        for row, heading, duration, cell in cells
        # The intensity of a storm that lasts for days can be rounded down to nothing.
        if (value := _value(table, row, cell, may_be_zero=duration > MIN_PER_DAY)) and duration
    ]
    found = {heading: item for _, heading, *_ in read if (item := rarity(heading))}
    ordered = sorted((duration, found[name].number, value) for _, name, duration, value in read)
    trend = sum(math.log(b[2] / a[2]) for a, b in pairwise(ordered) if a[0] == b[0] and a[1] < b[1])
    titles = [table.preamble, *(cell for cell in table.headings if cell not in found)]
    periods = return_periods(found, " ".join(titles).casefold(), trend)
    return [
        Entry(row, period.years, duration, value, period.is_chance)
        for row, heading, duration, value in read
        if (period := periods[heading] or _refuse_rarity(table, row, heading))
    ]


def _refuse_rarity(table: Table, row: Row | None, heading: str) -> NoReturn:
    row = None if heading in table.headings else row
    where = f"{table.where(row)}:" if row else f"{table.name}: the heading"
    raise InputError(
        f"{where} {heading!r} is not a return period, or an annual chance. Write each like 10-yr "
        f"or 10%, or remove that {'row' if row else 'column'}."
    )


def _rarity_column(cells: Sequence[str]) -> int | None:
    """The column that holds the return periods or the chances, in a table that has one."""
    for index, key in enumerate(map(key_of, cells)):
        is_own = "duration" not in key and not rarity(cells[index])
        if key in _PERIOD_KEYS or (is_own and len(key) < 50 and CHANCE_WORDS.search(key)):
            return index
    return None


def _is_long(cells: Sequence[str]) -> bool:
    timed = any(key_of(cell).startswith("duration") for cell in cells)
    return timed and len(cells) > 2 and _rarity_column(cells) is not None


def _is_turned(cells: Sequence[str]) -> bool:
    """A row for each return period, and a column for each duration."""
    timed = [_DURATION.fullmatch(cell.casefold()) for cell in cells[1:]]
    return _rarity_column(cells[:1]) == 0 and bool(timed) and all(m and m[2] for m in timed)


def is_rainfall_header(cells: Sequence[str]) -> bool:
    if _is_long(cells) or _is_turned(cells):
        return True
    periods = [rarity(cell) for cell in cells if not _is_duration_heading(cell)]
    if any(map(_is_duration_heading, cells)):
        return any(periods)
    # NOAA's corner cell is often cut or renamed. Then the first column must be the durations.
    return len(cells) > 2 and not cells[0][:1].isdigit() and all(periods[1:])


def lacking_columns(cells: Sequence[str]) -> str:
    periods = "a column for each return period or annual chance, headed like 10-yr or 10%"
    has_durations = any(map(_is_duration_heading, cells))
    return periods if has_durations else f"a column of durations, then {periods}"


def _is_duration_heading(cell: str) -> bool:
    return "duration" in cell.casefold() or key_of(cell) in ("minutes", "min", "hours", "hr")


def _duration_column(table: Table) -> int:
    return next((i for i, cell in enumerate(table.headings) if _is_duration_heading(cell)), 0)


def duration_min(table: Table, row: Row, cell: str) -> float:
    """Read a duration, whose unit is in its cell or its heading."""
    match = _DURATION.fullmatch(cell.casefold())
    named = re.search(rf"(?:^|_){TIME_UNIT}(?:_|$)", table.keys[_duration_column(table)])
    unit = (match and match[2]) or (named and named[1])
    if not match or not unit:
        raise InputError(
            f"{table.where(row)}: {cell!r} is not a duration with a unit. If this is a table of "
            "rainfall, write it like 15-min or 24-hr, or name the column duration_min."
        )
    return (_value(table, row, match[1]) or 0.0) * MINUTES[unit[0]]


def _value(table: Table, row: Row, cell: str, may_be_zero: bool = False) -> float | None:
    with table.reading(row):
        value = table.number(cell)
    if value is not None and value <= 0 and (value or not may_be_zero):
        raise InputError(f"{table.where(row)}: {cell} is not above 0. Correct it or remove it.")
    return value


def _is_remarks(table: Table, index: int) -> bool:
    return table.keys[index].removesuffix("s") in ("remark", "note", "comment", "source")


def _wide_cells(table: Table) -> Iterator[_Cell]:
    durations = _duration_column(table)
    periods = {
        index: heading
        for index, heading in enumerate(table.headings)
        if index != durations and (heading or table.delimiter) and not _is_remarks(table, index)
    }
    for heading in periods.values():
        if not rarity(heading):
            _refuse_rarity(table, None, heading)
    for row in table.rows:
        duration = duration_min(table, row, row.cells[durations])
        if not all(row.cells) and table.delimiter and "atlas 14" in table.preamble.casefold():
            raise InputError(f"{table.where(row)}: is cut short. Export the table again.")
        yield from ((row, period, duration, row.cells[i]) for i, period in periods.items())


def _long_cells(table: Table) -> Iterator[_Cell]:
    values = [i for i, key in enumerate(table.keys) if key.startswith(_VALUE_KEYS)]
    if len(values) != 1:
        raise InputError(f"{table.name}: needs one column of values, such as depth_in or depth_mm.")
    durations = _duration_column(table)
    for row in table.rows:
        duration = duration_min(table, row, row.cells[durations])
        yield row, _row_period(table, row), duration, row.cells[values[0]]


def _turned_cells(table: Table) -> Iterator[_Cell]:
    for row in table.rows:
        for heading, cell in zip(table.headings[1:], row.cells[1:], strict=True):
            yield row, _row_period(table, row), duration_min(table, row, heading), cell


def _row_period(table: Table, row: Row) -> str:
    if not rarity(cell := row.cells[_rarity_column(table.headings) or 0]):
        _refuse_rarity(table, row, cell)
    return cell
