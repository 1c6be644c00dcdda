"""A gage's annual peaks, from a USGS file (RDB or WATSTORE) or a plain table."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from peakshed.errors import InputError
from peakshed.model.messages import Message
from peakshed.model.settings.gages import FLOW_CFS
from peakshed.readers.files import read_decoded
from peakshed.readers.tables.cells import split_unit
from peakshed.readers.tables.tables import Row, Table, find_table, is_blank, key_of
from peakshed.readers.tables.workbooks import is_workbook

_YEAR_KEYS = ("water_year", "wateryear", "water_yr", "wy", "year", "yr")
_DATE_KEYS = ("peak_dt", "peak_date", "date", "date_of_peak")
_CODE_KEYS = ("peak_cd", "codes", "code", "peak_code", "peak_codes", "qualification_codes")
_SITE_KEYS = ("site_no", "site", "station", "station_id", "gage", "gage_id")
_FLOW = re.compile(
    r"(annual_)?((max|maximum|peak)_)?(peak|va|q|qp|qmax|qpeak|flow|discharge|streamflow)s?"
)
_HINT = "a water_year or date, and peak_cfs"
_CODE = r"B[dm]?|[1-9ACFOR]"
_WATSTORE_PEAK = re.compile(r"^3[ \d]{15}\d{4}[ \d]{4}", re.MULTILINE)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


@dataclass(frozen=True)
class AnnualPeak:
    """`peak_cfs` is None where only a stage is known. `codes` are USGS's qualification codes."""

    water_year: int
    peak_cfs: float | None
    codes: tuple[str, ...] = ()
    highest_since: int | None = None


@dataclass(frozen=True)
class Gage:
    """A gage's whole record. `name` is the file's, for messages."""

    name: str
    peaks: list[AnnualPeak]
    site: str = ""
    title: str = ""
    area_mi2: float | None = None
    notes: list[Message] = field(default_factory=list)


def read_gage(source: Any) -> Gage:
    text = read_decoded(source).text if isinstance(source, Path) and not is_workbook(source) else ""
    if _WATSTORE_PEAK.search(text):
        return _from_watstore(str(source), text.split("\n"))
    gage = _from_table(find_table(source, "peaks", _is_header, _HINT))
    title = re.search(rf"^#\s+\w+ {re.escape(gage.site)} (.+?)[\s\",;]*$", text, re.MULTILINE)
    return replace(gage, title=title[1]) if gage.site and title else gage


def _from_watstore(name: str, lines: list[str]) -> Gage:
    """Each line's first character says what it holds, and its fields have fixed places."""
    places = ((1, 16), (16, 24), (24, 31), (31, 43), (55, 59))
    rows = [
        Row(number, [line[start:end].strip() for start, end in places])
        for number, line in enumerate(lines, 1)
        if line.startswith("3")
    ]
    headings = ["site_no", "peak_dt", "peak_va", "peak_cd", "year_last_pk"]
    gage = _from_table(Table(name, headings, rows, delimiter=" "))
    cards = {line[0]: line for line in lines if line[1:16].strip() == gage.site and line}
    if "I" in cards:
        gage.notes.append(Message("watstore_options"))
    total, contributing = (cards.get("H", "")[start : start + 7].strip() for start in (48, 55))
    area = re.fullmatch(r"\d*\.?\d+\.?", contributing or total)
    area_mi2 = float(area[0].rstrip(".")) if area else 0.0
    return replace(gage, title=cards.get("N", "")[16:64].strip(), area_mi2=area_mi2 or None)


def _flow_columns(keys: Sequence[str]) -> list[int]:
    def is_flow(key: str) -> bool:
        stem, unit = split_unit(key)
        return key in FLOW_CFS or (unit in ("", *FLOW_CFS) and bool(_FLOW.fullmatch(stem)))

    return [index for index, key in enumerate(keys) if is_flow(key)]


def _is_header(cells: Sequence[str]) -> bool:
    keys = list(map(key_of, cells))
    return bool(_flow_columns(keys)) and any(key in _YEAR_KEYS + _DATE_KEYS for key in keys)


def _from_table(table: Table) -> Gage:
    table.require_rows()
    notes = list(table.notes)
    flows = _flow_columns(table.keys)
    flows = [i for i in flows if table.keys[i].endswith(("cfs", "peak_va"))] or flows
    if len(flows) > 1:
        named = " and ".join(table.headings[index] for index in flows)
        raise InputError(f"{table.name}: {named} could each be the peaks. Remove all but one.")
    factor = _cfs_per_unit(table, flows[0], notes)

    def column(keys: Sequence[str], read: Callable[[str], Any]) -> list[Any]:
        values = []
        for row, cell in zip(table.rows, table.column(table.find(keys)), strict=True):
            with table.reading(row):
                values.append(read(cell))
        return values

    def flow(cell: str) -> float | None:
        if (value := table.number(cell)) is not None and not 0 <= value * factor < 1e8:
            raise ValueError(f"{cell} cannot be a peak flow. Leave a missing one empty")
        return None if value is None else value * factor

    sites = sorted(set(filter(None, column(_SITE_KEYS, str))))
    if len(sites) > 1:
        raise InputError(
            f"{table.name}: holds {len(sites)} gages ({', '.join(sites[:4])}). Keep only one."
        )
    if table.find(_YEAR_KEYS) is not None:
        years = column(_YEAR_KEYS, _year)
    else:
        day_first = any(column(_DATE_KEYS, lambda cell: re.match(r"(1[3-9]|[23]\d)[-/.]", cell)))
        years = _water_years(column(_DATE_KEYS, lambda cell: _date(cell, day_first)), notes)
    since = column(("year_last_pk", "highest_since"), lambda cell: _year(cell) if cell else None)
    fields = (years, column([table.keys[flows[0]]], flow), column(_CODE_KEYS, _codes), since)
    peaks: dict[int, AnnualPeak] = {}
    for row, peak in zip(table.rows, map(AnnualPeak, *fields), strict=True):
        held = peaks.get(peak.water_year)
        if held is None or held.peak_cfs is None:
            peaks[peak.water_year] = peak
        elif peak.peak_cfs not in (None, held.peak_cfs):
            raise InputError(
                f"{table.where(row)}: is a second peak for water year {peak.water_year}. "
                "Keep only the largest of each year."
            )
    return Gage(table.name, [peaks[year] for year in sorted(peaks)], "".join(sites), notes=notes)


def _cfs_per_unit(table: Table, index: int, notes: list[Message]) -> float:
    key = table.keys[index]
    if key == "peak_va":
        return 1.0
    unit = key if key in FLOW_CFS else split_unit(key)[1]
    if not unit and re.search(r"\bcms\b|m[3³] ?/ ?s|cubic met|cumec", table.preamble.lower()):
        unit = "cms"
    if not unit and not re.search(r"\bcfs\b|ft[3³]|cubic feet", table.preamble.lower()):
        notes.append(Message("peaks_unit_assumed"))
    return FLOW_CFS[unit or "cfs"]


def _year(cell: str) -> int:
    if not re.fullmatch(r"[12]\d{3}(\.0+)?", cell):
        raise ValueError(f"{cell!r} is not a year. Write it with four digits")
    return int(cell[:4])


def _date(cell: str, day_first: bool) -> tuple[int, int]:
    """The year, and the month or 0.

    >>> _date("1957-11-18", False), _date("11/18/1957", False), _date("18 Nov 1957", False)
    ((1957, 11), (1957, 11), (1957, 11))
    """
    name = re.search("|".join(_MONTHS), cell.lower())
    if name and (year := re.search(r"\b[12]\d{3}\b", cell)):
        return int(year[0]), _MONTHS.index(name[0]) + 1
    if match := re.fullmatch(r"([12]\d{3})(?:[-/.]?([ \d]?\d)(?:[-/.]?[ \d]?\d)?)?([T ].*)?", cell):
        found = int(match[1]), int(match[2] or 0)
    elif match := re.fullmatch(r"(\d\d?)([-/.])(\d\d?)[-/.]([12]\d{3})( .*)?", cell):
        found = int(match[4]), int(match[3] if day_first or match[2] == "." else match[1])
    if not match or found[1] > 12:
        raise ValueError(f"{cell!r} is not a date. Write it like 1957-11-18")
    return found


def _water_years(dates: list[tuple[int, int]], notes: list[Message]) -> list[int]:
    water, calendar = [year + (month >= 10) for year, month in dates], [year for year, _ in dates]
    if len(set(water)) < len(dates) == len(set(calendar)):
        notes.append(Message("calendar_years"))
        return calendar
    return water


def _codes(cell: str) -> tuple[str, ...]:
    if is_blank(cell):
        return ()
    if not re.fullmatch(rf"({_CODE}|[\s,;.])+", cell, re.IGNORECASE):
        raise ValueError(f"{cell!r} is not a list of USGS peak codes, such as 2,7")
    return tuple(code.capitalize() for code in re.findall(_CODE, cell, re.IGNORECASE))
