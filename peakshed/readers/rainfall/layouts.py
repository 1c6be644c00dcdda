"""The values of a rainfall table, in each of the layouts that people use."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from hydrology_core.units import MIN_PER_DAY
from peakshed.errors import InputError
from peakshed.readers.tables.tables import Row, Table, has_any, key_of

MINUTES = {"m": 1.0, "h": 60.0, "d": MIN_PER_DAY}
_TIME_UNIT = r"(m|mins?|minutes?|h|hrs?|hours?|d|days?)"
_DURATION = re.compile(rf"([\d.,]+)[ _\u2011\u2013-]*{_TIME_UNIT}?[:. ]*")
_PERIOD = re.compile(r"(?:'?1/|[tpq] ?)?(\d+(?:\.\d+)?)[ _-]*(?:y|yrs?|years?)?([ _(].*)?")
_PERIOD_KEYS = tuple(
    name + unit
    for name in ("return_period", "ari", "recurrence_interval", "frequency")
    for unit in ("_yr", "", "_yrs", "_year", "_years")
)
_VALUE_KEYS = ("depth", "intensity", "rain", "precip")
# NOAA's web page shows each estimate with its bounds: 0.381 (0.352-0.413).
_WITH_BOUNDS = re.compile(r"([\d.,]*)\s*\(([\d.,]+) ?[\u2011\u2013-] ?([\d.,]+)\)")

_Cell = tuple[Row, float, float, str]


@dataclass(frozen=True)
class Entry:
    row: Row
    period: float
    duration_min: float
    value: float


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
    return [
        Entry(row, period, duration, value)
        for row, period, duration, cell in cells
        # The intensity of a storm that lasts for days can be rounded down to nothing.
        if (value := _value(table, row, cell, may_be_zero=duration > MIN_PER_DAY)) and duration
    ]


def _period(heading: str) -> float | None:
    match = _PERIOD.fullmatch(re.sub(r"(?<=\d)[,. ](?=000\b)", "", heading.casefold()))
    if not match or re.search(rf"%|^ \d|^[ _(]*{_TIME_UNIT}\b", match[2] or ""):
        return None
    return float(match[1]) if float(match[1]) >= 1 else None


def _is_long(cells: Sequence[str]) -> bool:
    keys = list(map(key_of, cells))
    timed = any(key.startswith("duration") for key in keys)
    return timed and has_any(cells, _PERIOD_KEYS) and len(cells) > 2


def _is_turned(cells: Sequence[str]) -> bool:
    """A row for each return period, and a column for each duration."""
    timed = [_DURATION.fullmatch(cell.casefold()) for cell in cells[1:]]
    return has_any(cells[:1], _PERIOD_KEYS) and bool(timed) and all(m and m[2] for m in timed)


def is_rainfall_header(cells: Sequence[str]) -> bool:
    if _is_long(cells) or _is_turned(cells):
        return True
    periods = [_period(cell) for cell in cells if not _is_duration_heading(cell)]
    if any(map(_is_duration_heading, cells)):
        return any(periods)
    # NOAA's corner cell is often cut or renamed. Then the first column must be the durations.
    return len(cells) > 2 and not cells[0][:1].isdigit() and all(periods[1:])


def _is_duration_heading(cell: str) -> bool:
    return "duration" in cell.casefold() or key_of(cell) in ("minutes", "min", "hours", "hr")


def _duration_column(table: Table) -> int:
    return next((i for i, cell in enumerate(table.headings) if _is_duration_heading(cell)), 0)


def _duration_min(table: Table, row: Row, cell: str) -> float:
    match = _DURATION.fullmatch(cell.casefold())
    named = re.search(rf"(?:^|_){_TIME_UNIT}(?:_|$)", table.keys[_duration_column(table)])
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


def _wide_cells(table: Table) -> Iterator[_Cell]:
    durations = _duration_column(table)
    periods = {
        index: _period(heading)
        for index, heading in enumerate(table.headings)
        if index != durations and (heading or table.delimiter)
    }
    for index, period in periods.items():
        if period is None:
            raise InputError(
                f"{table.name}: the heading {table.headings[index]!r} is not a return period. "
                "Write it in years, like 10 or 10-yr, or remove that column."
            )
    for row in table.rows:
        duration = _duration_min(table, row, row.cells[durations])
        if not all(row.cells) and table.delimiter and "atlas 14" in table.preamble.casefold():
            raise InputError(f"{table.where(row)}: is cut short. Export the table again.")
        yield from ((row, period or 0, duration, row.cells[i]) for i, period in periods.items())


def _long_cells(table: Table) -> Iterator[_Cell]:
    values = [i for i, key in enumerate(table.keys) if key.startswith(_VALUE_KEYS)]
    if len(values) != 1:
        raise InputError(f"{table.name}: needs one column of values, such as depth_in or depth_mm.")
    durations = _duration_column(table)
    for row in table.rows:
        duration = _duration_min(table, row, row.cells[durations])
        yield row, _row_period(table, row), duration, row.cells[values[0]]


def _turned_cells(table: Table) -> Iterator[_Cell]:
    for row in table.rows:
        for heading, cell in zip(table.headings[1:], row.cells[1:], strict=True):
            yield row, _row_period(table, row), _duration_min(table, row, heading), cell


def _row_period(table: Table, row: Row) -> float:
    if not (period := _period(row.cells[table.find(_PERIOD_KEYS) or 0])):
        raise InputError(f"{table.where(row)}: its return period is not a number of years.")
    return period
