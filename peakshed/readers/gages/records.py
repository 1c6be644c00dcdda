"""A gage's annual peaks, from a USGS file (Water Data, RDB or WATSTORE) or a plain table."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from peakshed.errors import InputError
from peakshed.model.messages import Message
from peakshed.model.settings.gages import FLOW_CFS
from peakshed.readers.files import read_decoded
from peakshed.readers.gages import water_data
from peakshed.readers.gages.codes import HISTORIC, read_codes
from peakshed.readers.tables.cells import is_blank, parse_number, split_unit
from peakshed.readers.tables.tables import Measure, Row, Table, find_table, key_of
from peakshed.readers.tables.workbooks import is_workbook

_T = TypeVar("_T")
_YEAR_KEYS = ("water_year", "wateryear", "water_yr", "wy", "year", "yr")
_DATE_KEYS = ("peak_dt", "peak_date", "date", "date_of_peak", "time")
_CODE_KEYS = (
    "peak_cd",
    "codes",
    "code",
    "peak_code",
    "peak_codes",
    "qualification_codes",
    "qualifier",
    "qualifiers",
)
_SITE_KEYS = (
    "monitoring_location_id",
    "site_no",
    "site",
    "station",
    "station_id",
    "gage",
    "gage_id",
)
_SINCE_KEYS = ("year_last_pk", "highest_since", "peak_since")
_LONGITUDE_KEYS = ("dec_long_va", "longitude", "lon", "x")
_LATITUDE_KEYS = ("dec_lat_va", "latitude", "lat", "y")
_FLOW = re.compile(
    r"(annual_)?((max|maximum|peak)_)?(peak|va|q|qp|qmax|qpeak|flow|discharge|streamflow)s?"
)
_LIKE_CODES = re.compile(r"(peak_|flow_)?(qual[a-z_]*|flags?|remarks?|notes?|comments?|cd)")
_LOW, _HIGH = (
    {f"{word}_{unit}": factor for word in words for unit, factor in FLOW_CFS.items()}
    for words in (("low", "lower"), ("high", "upper"))
)
_HINT = "a water_year or date, and peak_cfs"
_WATSTORE_PEAK = re.compile(r"^3[ \d]{15}\d{4}[ \d]{4}", re.MULTILINE)
_WATSTORE_PLACE = re.compile(r"(\d\d)(\d\d)(\d\d)(\d{3})(\d\d)(\d\d)", re.ASCII)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_LARGEST_CFS = 1e8


@dataclass(frozen=True)
class AnnualPeak:
    """`peak_cfs` is None where only a stage or an interval is known. `codes` are USGS's."""

    water_year: int
    peak_cfs: float | None
    codes: tuple[str, ...] = ()
    highest_since: int | None = None
    interval_cfs: tuple[float, float] | None = None

    @property
    def least_cfs(self) -> float | None:
        """The peak, or the lower end of its interval."""
        return self.interval_cfs[0] if self.interval_cfs else self.peak_cfs


@dataclass(frozen=True)
class Gage:
    """A gage's whole record. `name` is the file's, for messages, and `place` is (lon, lat)."""

    name: str
    peaks: list[AnnualPeak]
    site: str = ""
    title: str = ""
    area_mi2: float | None = None
    notes: list[Message] = field(default_factory=list)
    place: tuple[float, float] | None = None


def read_gage(source: Any, site: str | None = None) -> Gage:
    """Read a record in any of its forms. `site` picks a gage from a file of several."""
    text = text_of(source)
    if _WATSTORE_PEAK.search(text):
        return _from_watstore(str(source), text.split("\n"), site)
    if re.match(r"\s*(\{|\[\s*[{\]])", text):
        table = water_data.json_table(str(source), text)
        if not _is_header(table.headings):
            raise InputError(f"{source}: its peaks need {_HINT}, or Water Data's value.")
        return _from_table(table, site)
    gage = _from_table(find_table(source, "peaks", _is_header, _HINT), site)
    title = re.search(rf"^#\s+\w+ {re.escape(gage.site)} (.+?)[\s\",;]*$", text, re.MULTILINE)
    return replace(gage, title=title[1]) if gage.site and title else gage


def text_of(source: Any) -> str:
    """Give a text file's content, and nothing for a workbook or a DataFrame."""
    return read_decoded(source).text if isinstance(source, Path) and not is_workbook(source) else ""


def site_number(text: str) -> str:
    """Give a gage's number without its agency, and with the zero that a spreadsheet drops.

    >>> site_number("USGS-01646500"), site_number("1646500"), site_number("Mill Creek")
    ('01646500', '01646500', 'Mill Creek')
    """
    number = re.sub(r"^USGS[- ]*", "", text.strip(), flags=re.IGNORECASE)
    return f"0{number}" if len(number) == 7 and number.isdecimal() else number


def usgs_number(text: str) -> str | None:
    """Give a gage's number, if a text is one.

    >>> usgs_number("USGS-01646500"), usgs_number("peaks.csv")
    ('01646500', None)
    """
    number = site_number(text)
    return number if re.fullmatch("[0-9]{8,15}", number) else None


def rows_of_site(table: Table, site: str | None) -> tuple[Table, str]:
    """Keep the rows of one gage, and give its number."""
    numbers = list(map(site_number, table.column(table.find(_SITE_KEYS))))
    sites, wanted = sorted(set(filter(None, numbers))), site_number(site or "")
    if sites and (wanted not in sites if wanted else len(sites) > 1):
        code = "gage_not_in_file" if wanted else "several_gages"
        listed = ", ".join(sites[:4]) + ", ..." * (len(sites) > 4)
        raise InputError(
            Message(code, file=table.name, site=wanted, count=len(sites), sites=listed)
        )
    if len(sites) > 1:
        pairs = zip(table.rows, numbers, strict=True)
        table = replace(table, rows=[row for row, number in pairs if number == wanted])
    return table, wanted or "".join(sites)


def _from_watstore(name: str, lines: list[str], site: str | None) -> Gage:
    """Each line's first character says what it holds, and its fields have fixed places."""
    places = ((1, 16), (16, 24), (24, 31), (31, 43), (55, 59))
    rows = [
        Row(number, [line[start:end].strip() for start, end in places])
        for number, line in enumerate(lines, 1)
        if line.startswith("3")
    ]
    headings = ["site_no", "peak_dt", "peak_va", "peak_cd", "year_last_pk"]
    gage = _from_table(Table(name, headings, rows, delimiter=" "), site)
    cards = {line[0]: line for line in lines if line and site_number(line[1:16]) == gage.site}
    if "I" in cards:
        gage.notes.append(Message("watstore_options"))
    total, contributing = (cards.get("H", "")[start : start + 7].strip() for start in (48, 55))
    area = re.fullmatch(r"\d*\.?\d+\.?", contributing or total)
    area_mi2 = float(area[0].rstrip(".")) if area else 0.0
    if place := _WATSTORE_PLACE.match(cards.get("H", "")[16:]):
        north, west = (
            int(place[i]) + int(place[i + 1]) / 60 + int(place[i + 2]) / 3600 for i in (1, 4)
        )
        gage = replace(gage, place=(-west, north))
    return replace(gage, title=cards.get("N", "")[16:64].strip(), area_mi2=area_mi2 or None)


def _flow_columns(keys: Sequence[str]) -> list[int]:
    def is_flow(key: str) -> bool:
        stem, unit = split_unit(key)
        return key in FLOW_CFS or (unit in ("", *FLOW_CFS) and bool(_FLOW.fullmatch(stem)))

    found = [index for index, key in enumerate(keys) if is_flow(key)]
    return found or [index for index, key in enumerate(keys) if key == "value"]


def _is_header(cells: Sequence[str]) -> bool:
    keys = list(map(key_of, cells))
    has_flows = _flow_columns(keys) or (_LOW.keys() & keys and _HIGH.keys() & keys)
    return bool(has_flows) and any(key in _YEAR_KEYS + _DATE_KEYS for key in keys)


def _from_table(table: Table, wanted: str | None) -> Gage:
    table.require_rows()
    table, site = rows_of_site(table, wanted)
    notes = list(table.notes)
    flows = _flow_columns(table.keys)
    flows = [i for i in flows if table.keys[i].endswith(("cfs", "peak_va"))] or flows
    if len(flows) > 1:
        named = " and ".join(table.headings[index] for index in flows)
        raise InputError(f"{table.name}: {named} could each be the peaks. Remove all but one.")
    from_service = water_data.is_water_data(table)
    if from_service and flows:
        table = water_data.discharges(table, flows[0])
    values = _flows(table, flows[0], notes) if flows else [None] * len(table.rows)
    coded = [_column(table, [key], read_codes) for key in _CODE_KEYS]
    codes = [tuple(dict.fromkeys(sum(cells, ()))) for cells in zip(*coded, strict=True)]
    since = _column(table, _SINCE_KEYS, lambda cell: None if is_blank(cell) else _year(cell))
    fields = (_years(table, from_service, notes), values, codes, since, _intervals(table))
    for index, key in enumerate(table.keys):
        if key not in _CODE_KEYS and _LIKE_CODES.fullmatch(key) and any(table.column(index)):
            notes.append(Message("codes_column_unread", heading=table.headings[index]))
    if from_service and not {*table.keys} & {*_CODE_KEYS}:
        notes.append(Message("qualifiers_missing"))
    keep_larger = from_service and "water_year" in table.keys
    peaks = _one_each_year(table, list(map(_peak, *fields)), keep_larger, notes)
    title = next(filter(None, table.column(table.find(["monitoring_location_name"]))), "")
    return Gage(table.name, peaks, site, title, _area_mi2(table), notes, _place(table))


def _column(table: Table, keys: Sequence[str], read: Callable[[str], _T]) -> list[_T]:
    values = []
    for row, cell in zip(table.rows, table.column(table.find(keys)), strict=True):
        with table.reading(row):
            values.append(read(cell))
    return values


def _peak(
    year: int,
    flow: float | None,
    codes: tuple[str, ...],
    since: int | None,
    interval: tuple[float, float] | None,
) -> AnnualPeak:
    if interval and interval[0] == interval[1]:
        flow, interval = interval[0], None
    return AnnualPeak(year, flow, codes, since, interval)


def _one_each_year(
    table: Table, listed: list[AnnualPeak], keep_larger: bool, notes: list[Message]
) -> list[AnnualPeak]:
    peaks: dict[int, AnnualPeak] = {}
    for row, peak in zip(table.rows, listed, strict=True):
        year, flow = peak.water_year, peak.least_cfs
        if year < 1000 and not (peak.interval_cfs or HISTORIC in peak.codes):
            raise InputError(
                f"{table.where(row)}: {year} is too early for a gaged peak. Write the year with "
                "four digits, or give a historic flood code 7."
            )
        held = peaks.get(year)
        if held is None or held.least_cfs is None:
            peaks[year] = peak
        elif (peak.peak_cfs, peak.interval_cfs) == (held.peak_cfs, held.interval_cfs):
            peaks[year] = replace(held, codes=tuple(dict.fromkeys(held.codes + peak.codes)))
        elif flow is not None and keep_larger:
            peaks[year] = peak if flow > held.least_cfs else held
            notes.append(Message("larger_peak_kept", year=year))
        elif flow is not None:
            raise InputError(
                f"{table.where(row)}: is a second peak for water year {year}. "
                "Keep only the largest of each year."
            )
    return [peaks[year] for year in sorted(peaks)]


def _flows(table: Table, index: int, notes: list[Message]) -> list[float | None]:
    """Read the peaks in cfs. Their unit is in the heading, in a column, or above the table."""
    key, above = table.keys[index], table.preamble.lower()
    unit = "cfs" if key == "peak_va" else key if key in FLOW_CFS else split_unit(key)[1]
    if not unit and re.search(r"\bcms\b|m[3³] ?/ ?s|cubic met|cumec", above):
        unit = "cms"
    if not unit and re.search(r"\bcfs\b|ft[3³]|cubic feet", above):
        unit = "cfs"
    flows: list[float | None] = []
    for row, own in zip(table.rows, table.column(table.find(["unit_of_measure"])), strict=True):
        with table.reading(row):
            if (value := table.number(row.cells[index])) is not None:
                stated = split_unit(key_of(f"in {own}"))[1]
                if own and (stated not in FLOW_CFS or unit not in ("", stated)):
                    raise ValueError(
                        f"its unit, {own}, is not {unit or 'ft^3/s or m^3/s'}. Correct it"
                    )
                if not (stated or unit) and Message("peaks_unit_assumed") not in notes:
                    notes.append(Message("peaks_unit_assumed"))
                value *= FLOW_CFS[stated or unit or "cfs"]
                if not 0 <= value < _LARGEST_CFS:
                    cell = row.cells[index]
                    raise ValueError(f"{cell} cannot be a peak flow. Leave a missing one empty")
        flows.append(value)
    return flows


def flow_bound(table: Table, column: Measure, row: Row) -> float | None:
    """Read an end of a range of flows, in cfs. PeakFQ writes infinity as 1E+20."""
    if column.index is None:
        return None
    if key_of(cell := row.cells[column.index]) in ("inf", "infinity") or cell == "∞":
        return math.inf
    with table.reading(row):
        if (value := table.number(cell)) is not None and value < 0:
            raise ValueError(f"{cell} cannot be a flow. Correct it")
    return value and (value * column.factor if value < _LARGEST_CFS else math.inf)


def _intervals(table: Table) -> list[tuple[float, float] | None]:
    ends, found = (Measure(table, _LOW), Measure(table, _HIGH)), []
    for row in table.rows:
        low, high = (flow_bound(table, end, row) for end in ends)
        interval = (low or 0.0, math.inf if high is None else high)
        if interval[0] > interval[1] or interval[0] == math.inf:
            raise InputError(f"{table.where(row)}: its interval must give the lower flow first.")
        found.append(None if interval == (0, math.inf) else interval)
    return found


def _place(table: Table) -> tuple[float, float] | None:
    columns = (table.column(table.find(keys)) for keys in (_LONGITUDE_KEYS, _LATITUDE_KEYS))
    try:
        lon, lat = (parse_number(next(filter(None, cells), ""), _as_decimal) for cells in columns)
    except ValueError:
        return None
    return (lon, lat) if lon and lat and abs(lon) <= 180 and abs(lat) <= 90 else None


def _area_mi2(table: Table) -> float | None:
    """Read the area that Water Data gives with a gage's description, in mi²."""
    for key in ("contributing_drainage_area", "drainage_area"):
        cell = next(filter(None, table.column(table.find([key]))), "")
        if water_data.is_water_data(table) and re.fullmatch(r"\d*\.?\d+", cell) and float(cell):
            return float(cell)
    return None


def _as_decimal(text: str) -> str:
    return text.replace(",", ".")


def _years(table: Table, from_service: bool, notes: list[Message]) -> list[int]:
    # Water Data's own `year` is the calendar's.
    keys = ("water_year",) if from_service and table.find(_DATE_KEYS) is not None else _YEAR_KEYS
    if table.find(keys) is not None:
        return _column(table, keys, _year)
    days = _column(table, _DATE_KEYS, lambda cell: re.match(r"(1[3-9]|[23]\d)[-/.]", cell))
    return _water_years(_column(table, _DATE_KEYS, lambda cell: _date(cell, any(days))), notes)


def _year(cell: str) -> int:
    if not (match := re.fullmatch(r"([12]\d{3}|[1-9]\d\d)(\.0+)?", cell)):
        raise ValueError(f"{cell!r} is not a year. Write it with four digits")
    return int(match[1])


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
