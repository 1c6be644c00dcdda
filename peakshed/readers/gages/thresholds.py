"""Perception thresholds and flow intervals, from a plain table or from PeakFQ's .psf file."""

import math
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path, PureWindowsPath
from typing import Any

from hydrology_core.frequency.bulletin_17c import PerceptionThreshold, SkewWeighting
from peakshed.errors import InputError
from peakshed.model.messages import Message
from peakshed.model.settings.gages import FLOW_CFS
from peakshed.readers.gages.codes import HISTORIC
from peakshed.readers.gages.records import (
    AnnualPeak,
    flow_bound,
    rows_of_site,
    text_of,
)
from peakshed.readers.tables.cells import Row
from peakshed.readers.tables.tables import Measure, Table, headed_by, read_table

_FIRST_KEYS = ("first_year", "start_year", "begin_year", "from_year", "start", "begin", "from")
_LAST_KEYS = ("last_year", "end_year", "to_year", "end", "to")
_LOW, _HIGH = (
    {f"{word}_{unit}": factor for word in words for unit, factor in FLOW_CFS.items()}
    for words in (
        ("threshold", "low", "lower", "lower_threshold"),
        ("high", "upper", "upper_threshold"),
    )
)
_HINT = "first_year, last_year and threshold_cfs"
_EARLIEST, _LATEST = -20_000, 2999
_INFINITE_CFS = 1e8
_NO_DISCHARGE = -8888
_STATION = re.compile(r"^[ \t]*Station[ \t]+[^\s,;]+[ \t]*$", re.IGNORECASE | re.MULTILINE)
_KEYWORD = re.compile(
    r"^\s*(I\s+(ASCI|RDB)|PCPT_Thresh|SkewOpt|GenSkew|LOType|Analyze|Interval|Peak|BegYear)[ \t]",
    re.IGNORECASE | re.MULTILINE,
)
_CHOICES = {
    "analyze": ("EMA",),
    "skewopt": ("WEIGHTED", "STATION", "GENERALIZED", "REGIONAL"),
    "lotype": ("MGBT", "FIXED", "NONE"),
    "weightopt": ("HWN", "INV"),
    "urb/reg": ("YES", "NO"),
}
_RANGES = {
    "genskew": (-3, 3),
    "skewse": (0, 3),
    "lothresh": (0, _INFINITE_CFS),
    "begyear": (_EARLIEST, _LATEST),
    "endyear": (_EARLIEST, _LATEST),
    "latitude": (-90, 90),
    "longitude": (-180, 180),
}
_OF_NO_EFFECT = ("o", "i", "histperiod", "plotname")


@dataclass(frozen=True)
class Specification:
    """What is known of a gage beyond its peaks. Only a .psf file gives more than `thresholds`.

    Its `peaks` replace the record's for their years, and only its `years` are analysed.
    """

    thresholds: list[PerceptionThreshold] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)
    from_peakfq: bool = False
    site: str = ""
    peaks: list[AnnualPeak] = field(default_factory=list)
    years: range = range(_EARLIEST, _LATEST + 1)
    regional_skew: float | None = None
    regional_skew_mse: float | None = None
    skew_weighting: SkewWeighting = "adjusted"
    low_outlier_threshold_cfs: float | None = None
    keeps_regulated: bool = True
    place: tuple[float, float] | None = None


def is_psf(source: Any) -> bool:
    text = text_of(source)
    is_named = isinstance(source, Path) and source.suffix.lower() == ".psf"
    return bool(text) and (is_named or bool(_STATION.search(text) and _KEYWORD.search(text)))


def read_specification(source: Any, site: str | None) -> Specification:
    """Read a table of thresholds or a .psf file. `site` picks a gage from a file of several."""
    if is_psf(source):
        return _from_psf(source, site)
    notes: list[Message] = []
    table = read_table(source, "thresholds", headed_by(_FIRST_KEYS, _LAST_KEYS, _LOW), _HINT, notes)
    table, _ = rows_of_site(table, site)
    years = table.require(_FIRST_KEYS), table.require(_LAST_KEYS)
    ends, thresholds = (Measure(table, _LOW), Measure(table, _HIGH)), []
    for row in table.rows:
        low, high = (flow_bound(table, end, row) for end in ends)
        with table.reading(row):
            if low is None:
                raise ValueError("has no threshold. Give one, or inf if nothing is known")
            first, last = (_year(row.cells[index]) for index in years)
            thresholds.append(_threshold(first, last, low, math.inf if high is None else high))
    return Specification(thresholds, notes)


def peaks_file_of(psf: Path) -> Path:
    """Find the file of peaks that a .psf names. It is looked for beside it too, in any case."""
    named = re.search(r"^\s*I\s+(?:ASCI|RDB)[ \t]+(.+)", text_of(psf), re.IGNORECASE | re.MULTILINE)
    written = PureWindowsPath(named[1].strip().strip('"') if named else "")
    if written.name:
        alike = (file for file in psf.parent.iterdir() if file.name.lower() == written.name.lower())
        for path in (psf.parent / written.as_posix(), *sorted(alike)):
            if os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on a long name)
                return path
    raise InputError(Message("psf_without_peaks", file=str(psf), name=written.name or "I ASCI"))


def _year(cell: str) -> int:
    if not re.fullmatch(r"-?\d{1,5}(\.0+)?", cell) or not _EARLIEST <= float(cell) <= _LATEST:
        raise ValueError(f"{cell!r} is not a year. Write it in full")
    return int(float(cell))


def _threshold(first: int, last: int, low: float, high: float) -> PerceptionThreshold:
    if first > last or low > high:
        raise ValueError("must give the earlier year, and the lower flow, first")
    if first >= 10 and last < 100:
        raise ValueError(f"{first} to {last} is not likely. Write each year with four digits")
    return PerceptionThreshold(first, last, low, high)


def _flow(word: str) -> float:
    if not re.fullmatch(r"\+?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf", word, re.IGNORECASE):
        raise ValueError(f"{word!r} is not a flow. Give a number of cfs")
    return float(word) if float(word) < _INFINITE_CFS else math.inf


def _station_lines(path: Path) -> Iterator[Row]:
    """Give each line of a station as its number and the line's words. A quote starts a remark."""
    site = None
    for number, line in enumerate(text_of(path).split("\n"), 1):
        words = line.partition("'")[0].split()
        if words[1:] and words[0].lower() == "station":
            site = words[1]
            yield Row(number, [site, "o"])
        elif words and site is not None:
            yield Row(number, [site, *words])


def _from_psf(path: Path, wanted: str | None) -> Specification:
    table = Table(str(path), ["site_no"], list(_station_lines(path)), delimiter=" ")
    if not table.rows:
        raise InputError(f"{path}: has no Station line. Give a specification that PeakFQ saved.")
    table, site = rows_of_site(table, wanted)
    thresholds, peaks, unread = list[PerceptionThreshold](), list[AnnualPeak](), list[str]()
    intervals, chosen, numbers = list[AnnualPeak](), dict[str, str](), dict[str, float]()
    for row in table.rows:
        keyword, *words = row.cells[1:]
        with table.reading(row):
            match keyword.lower(), words:
                case "pcpt_thresh", [first, last, low, high, *_]:
                    thresholds.append(
                        _threshold(_year(first), _year(last), _flow(low), _flow(high))
                    )
                case "interval", [year, low, high, *_]:
                    intervals.append(_interval(_year(year), _flow(low), _flow(high)))
                case "peak", [year, flow, *codes]:
                    is_dropped = flow.partition(".")[0] == str(_NO_DISCHARGE)
                    ends = (0.0, math.inf) if is_dropped else (_flow(flow), _flow(flow))
                    own = (HISTORIC,) if codes[:1] in (["H"], [HISTORIC]) else ()
                    peaks.append(replace(_interval(_year(year), *ends), codes=own))
                case ("pcpt_thresh" | "interval" | "peak", _):
                    raise ValueError(f"{keyword} has too few numbers. Complete it")
                case key, [word, *_] if key in _RANGES:
                    numbers[key] = _number(keyword, word, *_RANGES[key])
                case key, [word, *_] if word.upper() in _CHOICES.get(key, ()):
                    chosen[key] = word.upper()
                case key, _ if key not in _OF_NO_EFFECT:
                    unread.append(" ".join(row.cells[1:3]))
    notes = [Message("psf_lines_unread", file=str(path), lines=tuple(unread))] if unread else []
    read = Specification(thresholds, notes, True, site, peaks + intervals)
    return _with_options(read, str(path), chosen, numbers)


def _number(keyword: str, word: str, low: float, high: float) -> float:
    is_number = re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", word, re.IGNORECASE)
    if not is_number or not low <= float(word) <= high:
        raise ValueError(f"{keyword} must be a number from {low:g} to {high:g}, not {word!r}")
    return float(word)


def _interval(year: int, low: float, high: float) -> AnnualPeak:
    if low > high or low == math.inf:
        raise ValueError("must give a lower flow that is finite, and give it first")
    if low == high:
        return AnnualPeak(year, low)
    return AnnualPeak(
        year, None, interval_cfs=None if (low, high) == (0, math.inf) else (low, high)
    )


def _with_options(
    read: Specification, name: str, chosen: dict[str, str], numbers: dict[str, float]
) -> Specification:
    # The thresholds set the period, whatever BegYear and EndYear say.
    first = min((t.first_year for t in read.thresholds), default=numbers.get("begyear", _EARLIEST))
    last = max((t.last_year for t in read.thresholds), default=numbers.get("endyear", _LATEST))
    test, option = chosen.get("lotype"), chosen.get("skewopt", "WEIGHTED")
    if test == "FIXED" and "lothresh" not in numbers:
        raise InputError(f"{name}: has LOType FIXED, but no LoThresh. Add it.")
    least = numbers.get("lothresh") if test == "FIXED" else 0.0 if test == "NONE" else None
    skew = None if option == "STATION" else numbers.get("genskew")
    weighting: SkewWeighting = "inverse" if chosen.get("weightopt") == "INV" else "adjusted"
    has_place = {"latitude", "longitude"} <= numbers.keys()
    return replace(
        read,
        years=range(int(first), int(last) + 1),
        regional_skew=skew,
        regional_skew_mse=numbers["skewse"] ** 2
        if skew is not None and "skewse" in numbers
        else None,
        skew_weighting="regional" if option in ("GENERALIZED", "REGIONAL") else weighting,
        low_outlier_threshold_cfs=least if test else numbers.get("lothresh") or None,
        keeps_regulated=chosen.get("urb/reg") == "YES",
        place=(-abs(numbers["longitude"]), numbers["latitude"]) if has_place else None,
    )
