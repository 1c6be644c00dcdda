"""Rainfall at a point, from a NOAA Atlas 14 export or a plain depth-duration-frequency table."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from hydrology_core.rainfall.ddf import RainfallTable
from hydrology_core.units import MIN_PER_DAY, MM_PER_IN
from peakshed.errors import InputError
from peakshed.model.messages import Message
from peakshed.readers.rainfall import layouts
from peakshed.readers.rainfall.layouts import Entry, is_rainfall_header, sections
from peakshed.readers.tables.tables import Table, find_table

_COARSE_ROUNDING = 0.05


@dataclass(frozen=True)
class PointRainfall:
    """`lower` and `upper` are the bounds of Atlas 14's 90 % confidence interval.

    `place` is the longitude and latitude of an Atlas 14 point. `doubts` concern every outlet.
    """

    table: RainfallTable | None = None
    lower: RainfallTable | None = None
    upper: RainfallTable | None = None
    place: tuple[float, float] | None = None
    doubts: tuple[Message, ...] = ()


def read_point_rainfall(source: Any, notices: list[Message]) -> PointRainfall:
    table = find_table(source, "rainfall", is_rainfall_header, layouts.lacking_columns)
    described = f"{table.preamble}\n{' '.join(table.headings)}".casefold().replace("_", " ")
    if re.search("(upper|lower) bound", described):
        raise InputError(
            f"{table.name}: starts with a confidence bound, not the estimates. "
            "Export the precipitation frequency estimates."
        )
    parts = sections(table)
    entries = layouts.entries(parts.pop("table"))
    if not entries:
        raise InputError(
            f"{table.name}: holds no rainfall. It needs {layouts.lacking_columns(())}."
        )
    is_intensity = _is_intensity(table, entries, described)
    per_inch = _units_per_inch(table, described, is_intensity, notices)

    def inches(entry: Entry) -> float:
        return entry.value * (entry.duration_min / 60 if is_intensity else 1) / per_inch

    half_digit = 0.5 * 10 ** -max(len(f"{e.value:.4f}".rstrip("0").split(".")[1]) for e in entries)
    entries = [
        entry
        for entry in entries
        if entry.duration_min <= MIN_PER_DAY or half_digit / entry.value <= _COARSE_ROUNDING
    ]
    _check_order(table, entries, is_intensity, half_digit)
    for entry in entries:
        if (depth := inches(entry)) > most_depth_in(entry.period, entry.duration_min):
            raise InputError(
                f"{table.where(entry.row)}: {depth:.3g} in of rain in {entry.duration_min:g} min "
                "is beyond belief. If the table is in millimetres, put (mm) in its title or header."
            )
    tables = {}
    for name, found in ({"table": entries} | _bounds(parts, entries, notices)).items():
        depths: dict[float, dict[float, float]] = {}
        for entry in found:
            depths.setdefault(entry.period, {})[entry.duration_min] = inches(entry)
        if not depths:
            raise InputError(f"{table.name}: its values are rounded too hard. Give depths.")
        tables[name] = RainfallTable(depths)

    if periods := tuple(sorted({entry.period for entry in entries if entry.is_chance})):
        chances = tuple(float(f"{100 / period:.3g}") for period in periods)
        notices.append(
            Message("rainfall_by_chance", file=table.name, chances_pct=chances, periods=periods)
        )
    if periods or "annual max" in described or "aep" in described:
        notices.append(Message("annual_series", file=table.name))
    doubts = []
    rounding = half_digit / min(entry.value for entry in entries)
    if is_intensity and "atlas 14" in described and rounding > _COARSE_ROUNDING:
        doubts.append(Message("rainfall_rounded", error_pct=100 * rounding))
    return PointRainfall(**tables, place=_place(described), doubts=tuple(doubts))


def most_depth_in(period: float, duration_min: float) -> float:
    """Above any US design rainfall, and below most tables in millimetres."""
    return (5 + 2.5 * math.log10(period)) * math.sqrt(duration_min / 60)


def _units_per_inch(
    table: Table, described: str, is_intensity: bool, notices: list[Message]
) -> float:
    is_metric = bool(re.search(r"\b(mm|millimet\w+)\b(?![/-](dd|yy))", described))
    says_inches = bool(re.search(r"\binch|\bin ?(/|hr\b|\)|$)|(depth|yr) in\b(?! m)", described))
    if is_metric and says_inches:
        raise InputError(f"{table.name}: names both inches and mm. Leave only the right one.")
    if re.search(r"\b(cm|centimet\w+)\b", described):
        raise InputError(f"{table.name}: is in centimetres. Give it in inches or millimetres.")
    if not is_metric and not says_inches:
        unit = "intensities in inches an hour" if is_intensity else "depths in inches"
        notices.append(Message("rainfall_unit_assumed", file=table.name, unit=unit))
    return MM_PER_IN if is_metric else 1.0


def _bounds(
    parts: dict[str, Table], estimates: list[Entry], notices: list[Message]
) -> dict[str, list[Entry]]:
    """Bounds that are damaged do not spoil the estimates, so they are only left out."""
    middle = {(entry.period, entry.duration_min): entry.value for entry in estimates}
    bounds: dict[str, list[Entry]] = {}
    try:
        for name, part in parts.items():
            for entry in layouts.entries(part) if part.rows else []:
                if estimate := middle.get((entry.period, entry.duration_min)):
                    if entry.value > estimate if name == "lower" else entry.value < estimate:
                        raise InputError(f"{part.where(entry.row)}: lies beyond its estimate.")
                    bounds.setdefault(name, []).append(entry)
    except InputError as error:
        notices.append(Message("rainfall_bounds_dropped", cause=str(error)))
        return {}
    return bounds


def _neighbours(entries: list[Entry], same: str, rising: str) -> Iterator[tuple[Entry, Entry]]:
    ordered = sorted(entries, key=lambda entry: (getattr(entry, same), getattr(entry, rising)))
    return (pair for pair in pairwise(ordered) if getattr(pair[0], same) == getattr(pair[1], same))


def _is_intensity(table: Table, entries: list[Entry], described: str) -> bool:
    """Whether a table holds intensities, which fall with duration while depths rise."""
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


def _check_order(table: Table, entries: list[Entry], is_intensity: bool, slack: float) -> None:
    """A typing slip shows as a depth that falls, or an intensity that rises, with duration."""

    def refuse(entry: Entry, other: Entry, hint: str = "") -> InputError:
        return InputError(
            f"{table.where(entry.row)}: the {entry.period:g}-year value {entry.value:g} is out of "
            f"order with the {other.period:g}-year value {other.value:g} for "
            f"{other.duration_min:g} min. Check both.{hint}"
        )

    for shorter, longer in _neighbours(entries, "period", "duration_min"):
        ratio = longer.duration_min / shorter.duration_min
        low, high = (1 / ratio, 1.0) if is_intensity else (1.0, ratio)
        least, most = (shorter.value - slack) * low - slack, (shorter.value + slack) * high + slack
        if not least <= longer.value <= most or (ratio == 1 and longer.value != shorter.value):
            raise refuse(longer, shorter)
    for common, rare in _neighbours(entries, "duration_min", "period"):
        if rare.value < common.value:
            raise refuse(rare, common, " If the headings are annual chances, write them like 1%.")


def _place(described: str) -> tuple[float, float] | None:
    lon, lat = (re.search(rf"{axis}itude: *(-?\d+\.\d+)", described) for axis in ("long", "lat"))
    return (float(lon[1]), float(lat[1])) if lon and lat else None
