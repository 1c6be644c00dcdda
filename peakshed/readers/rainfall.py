"""Rainfall, from a NOAA Atlas 14 export or a plain depth-duration-frequency table."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from hydrology_core.rainfall import RainfallTable
from hydrology_core.units import MIN_PER_DAY, MM_PER_IN
from peakshed.errors import InputError
from peakshed.readers.tables import Row, Table, key_of, read_table
from peakshed.readers.values import has_any

_MINUTES = {"m": 1.0, "h": 60.0, "d": MIN_PER_DAY}
_TIME_UNIT = r"(m|mins?|minutes?|h|hrs?|hours?|d|days?)"
_PERIOD = re.compile(r"(?:'?1/|[tpq] ?)?(\d+(?:\.\d+)?)[ _-]*(?:y|yrs?|years?)?([ _(].*)?")
_PERIOD_KEYS = ("return_period_yr", "return_period", "return_period_years", "ari", "ari_years")
_HINT = "a column of durations, then a column for each return period in years"
_COARSE_ROUNDING = 0.05


@dataclass(frozen=True)
class Rainfall:
    """`place` is the longitude and latitude of an Atlas 14 point. `doubts` concern every outlet."""

    table: RainfallTable
    place: tuple[float, float] | None = None
    doubts: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Entry:
    row: Row
    period: float
    duration_min: float
    value: float


def read_rainfall(source: Any, notices: list[str]) -> Rainfall:
    table = read_table(source, "rainfall", _is_header, _HINT)
    described = f"{table.preamble}\n{' '.join(table.headings)}".casefold().replace("_", " ")
    if re.search("(upper|lower) bound", described):
        raise InputError(
            f"{table.name}: starts with a confidence bound, not the estimates. "
            "Export the precipitation frequency estimates."
        )
    entries = list(_long_entries(table) if _is_long(table.headings) else _wide_entries(table))
    if not entries:
        raise InputError(f"{table.name}: holds no rainfall. It needs {_HINT}.")
    is_intensity = _is_intensity(table, entries, described)
    is_metric = bool(re.search(r"\b(mm|millimet\w+)\b(?![/-](dd|yy))", described))
    says_inches = bool(re.search(r"\binch|\bin ?(/|hr\b|\)|$)|(depth|yr) in\b(?! m)", described))
    if is_metric and says_inches:
        raise InputError(f"{table.name}: names both inches and mm. Leave only the right one.")
    if re.search(r"\b(cm|centimet\w+)\b", described):
        raise InputError(f"{table.name}: is in centimetres. Give it in inches or millimetres.")

    def inches(value: float, duration_min: float) -> float:
        return value * (duration_min / 60 if is_intensity else 1) / (MM_PER_IN if is_metric else 1)

    half_digit = 0.5 * 10 ** -max(len(f"{e.value:.4f}".rstrip("0").split(".")[1]) for e in entries)
    _check_order(table, entries, is_intensity, half_digit)
    depths: dict[float, dict[float, float]] = {}
    for entry in entries:
        depth = inches(entry.value, entry.duration_min)
        depths.setdefault(entry.period, {})[entry.duration_min] = depth
        _check_size(table, entry, depth)

    if not is_metric and not says_inches:
        unit = "intensities in inches an hour" if is_intensity else "depths in inches"
        notices.append(f"{table.name}: states no unit, and is read as {unit}.")
    if "annual max" in described or "aep" in described:
        notices.append(f"{table.name}: is an annual maximum series, a little low under 10 years.")
    doubts = []
    rounding = half_digit / min(entry.value for entry in entries)
    if is_intensity and "atlas 14" in described and rounding > _COARSE_ROUNDING:
        doubts.append(
            f"The rainfall intensities are rounded so hard that long storms may be off by up to "
            f"{rounding:.0%}. Use the Atlas 14 depth table."
        )
    return Rainfall(RainfallTable(depths), _place(described), tuple(doubts))


def _period(heading: str) -> float | None:
    match = _PERIOD.fullmatch(re.sub(r"(?<=\d)[,. ](?=000\b)", "", heading.casefold()))
    if not match or re.search(rf"%|^ \d|^[ _(]*{_TIME_UNIT}\b", match[2] or ""):
        return None
    return float(match[1]) if float(match[1]) >= 1 else None


def _is_long(cells: Sequence[str]) -> bool:
    keys = list(map(key_of, cells))
    return has_any(cells, _PERIOD_KEYS) and any(key.startswith("duration") for key in keys)


def _is_header(cells: Sequence[str]) -> bool:
    if _is_long(cells):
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


def _duration_min(table: Table, row: Row) -> float:
    index = _duration_column(table)
    cell = row.cells[index].casefold().rstrip(":. ")
    match = re.fullmatch(rf"([\d.,]+)[ _–-]*{_TIME_UNIT}?", cell)  # noqa: RUF001
    named = re.search(rf"(?:^|_){_TIME_UNIT}(?:_|$)", table.keys[index])
    unit = (match and match[2]) or (named and named[1])
    if not match or not unit:
        raise InputError(
            f"{table.where(row)}: {row.cells[index]!r} is not a duration with a unit. Write it "
            "like 15-min or 24-hr, or name the column duration_min."
        )
    return (_value(table, row, match[1]) or 0.0) * _MINUTES[unit[0]]


def _value(table: Table, row: Row, cell: str) -> float | None:
    try:
        value = table.number(cell)
    except ValueError as error:
        raise InputError(f"{table.where(row)}: {error}.") from None
    if value is not None and value <= 0:
        raise InputError(f"{table.where(row)}: {cell} is not above 0. Correct it or remove it.")
    return value


def _data_rows(table: Table) -> Table:
    """The rows down to NOAA's confidence bounds, less any lines of plain text."""
    rows = []
    for row in table.rows:
        if re.search("(upper|lower) bound|^date/time", " ".join(row.cells).casefold()):
            break
        if sum(map(bool, row.cells)) > 1:
            rows.append(row)
    kept = Table(table.name, table.headings, rows, table.preamble, table.delimiter)
    kept.require_rows()
    return kept


def _wide_entries(table: Table) -> Iterator[_Entry]:
    table = _data_rows(table)
    durations = _duration_column(table)
    periods = {i: _period(cell) for i, cell in enumerate(table.headings) if i != durations}
    for index, period in periods.items():
        if period is None:
            raise InputError(
                f"{table.name}: the heading {table.headings[index]!r} is not a return period. "
                "Write it in years, like 10 or 10-yr, or remove that column."
            )
    for row in table.rows:
        duration = _duration_min(table, row)
        if not all(row.cells) and table.delimiter and "atlas 14" in table.preamble.casefold():
            raise InputError(f"{table.where(row)}: is cut short. Export the table again.")
        for index, period in periods.items():
            value = _value(table, row, row.cells[index])
            if period and value and 0 < duration <= MIN_PER_DAY:
                yield _Entry(row, period, duration, value)


def _long_entries(table: Table) -> Iterator[_Entry]:
    table = _data_rows(table)
    periods = table.find(_PERIOD_KEYS)
    values = [i for i, key in enumerate(table.keys) if key.startswith(("depth", "intensity"))]
    if len(values) != 1 or periods is None:
        raise InputError(f"{table.name}: needs one column of values, such as depth_in or depth_mm.")
    for row in table.rows:
        period, duration = _period(row.cells[periods]), _duration_min(table, row)
        if not period:
            raise InputError(f"{table.where(row)}: its return period is not a number of years.")
        if (value := _value(table, row, row.cells[values[0]])) and 0 < duration <= MIN_PER_DAY:
            yield _Entry(row, period, duration, value)


def _neighbours(entries: list[_Entry], same: str, rising: str) -> Iterator[tuple[_Entry, _Entry]]:
    ordered = sorted(entries, key=lambda entry: (getattr(entry, same), getattr(entry, rising)))
    return (pair for pair in pairwise(ordered) if getattr(pair[0], same) == getattr(pair[1], same))


def _is_intensity(table: Table, entries: list[_Entry], described: str) -> bool:
    """Depths rise with duration and intensities fall, so the numbers themselves tell."""
    trend = sum(
        math.log(longer.value / shorter.value)
        for shorter, longer in _neighbours(entries, "period", "duration_min")
    )
    stated = bool(re.search(r"intensit|(in|inches|mm|meters) ?[/ ] ?(h|hr|hour)\b", described))
    if not trend and not stated and "depth" not in described and entries[0].duration_min < 1440:
        raise InputError(
            f"{table.name}: could hold depths or intensities. Put 'depth (in)' or "
            "'intensity (in/hr)' in a title line above the header."
        )
    return trend < 0 if trend else stated


def _check_order(table: Table, entries: list[_Entry], is_intensity: bool, slack: float) -> None:
    """A typing slip shows as a depth that falls, or an intensity that rises, with duration."""

    def refuse(entry: _Entry, other: _Entry) -> InputError:
        return InputError(
            f"{table.where(entry.row)}: the {entry.period:g}-year value {entry.value:g} is out of "
            f"order with the {other.period:g}-year value {other.value:g} for "
            f"{other.duration_min:g} min. Check both."
        )

    for shorter, longer in _neighbours(entries, "period", "duration_min"):
        ratio = longer.duration_min / shorter.duration_min
        low, high = (1 / ratio, 1.0) if is_intensity else (1.0, ratio)
        least, most = (shorter.value - slack) * low - slack, (shorter.value + slack) * high + slack
        if not least <= longer.value <= most or (ratio == 1 and longer.value != shorter.value):
            raise refuse(longer, shorter)
    for common, rare in _neighbours(entries, "duration_min", "period"):
        if rare.value < common.value:
            raise refuse(rare, common)


def _check_size(table: Table, entry: _Entry, depth_in: float) -> None:
    """The bound is above any US design rainfall, and below most tables in millimetres."""
    if depth_in > (5 + 2.5 * math.log10(entry.period)) * math.sqrt(entry.duration_min / 60):
        raise InputError(
            f"{table.where(entry.row)}: {depth_in:.3g} in of rain in {entry.duration_min:g} min is "
            "beyond belief. If the table is in millimetres, put (mm) in its title or header."
        )


def _place(described: str) -> tuple[float, float] | None:
    lon, lat = (
        re.search(rf"{word}: *(-?\d+\.\d+)", described) for word in ("longitude", "latitude")
    )
    return (float(lon[1]), float(lat[1])) if lon and lat else None
