"""Single cells and headings: how they are cleaned, compared and read as numbers."""

import math
import re
import unicodedata
from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")

_NO_VALUE = {"", "-", "--", "\u2013", "\u2014", "na", "n/a", "#n/a", "nan", "null", "none"}
_INVISIBLE = dict.fromkeys([0x200B, 0xFEFF]) | dict.fromkeys([0xA0, 0x2009, 0x202F], " ")
_AS_ASCII = {0x2212: "-", 0x2013: "-"} | {0xFEE0 + code: chr(code) for code in range(0x2B, 0x3A)}
_KEPT_AS_TEXT = re.compile(r"""="(.*)"|'([=+@\t\r-].*|\d+)""", re.DOTALL)
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
_COMMA_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_DOT_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?")
_SPACE_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ '\u2019]\d{3})+([.,]\d*)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_DECIMAL = re.compile(r"[+-]?\d*(?:[.,' ]\d{3})*([.,])\d+(e[+-]?\d+)? ?%?", re.IGNORECASE)
_WITH_UNIT = re.compile(r"([-+\d.,]+)\s*([a-zA-Z%].*)")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(([.,])\d{3})(\2\d{3})*")
_SPELLINGS = {
    "ac": "acre acres",
    "ha": "hectare hectares",
    "mi2": "sq_mi sqmi sq_mile sq_miles square_miles square_mile mi_2",
    "km2": "sq_km sqkm square_kilometers square_kilometres km_2",
    "ft2": "sq_ft sqft sf square_feet ft_2",
    "m2": "sq_m square_meters square_metres m_2",
    "ac_ft": "acre_ft acre_feet acft",
    "ft": "feet foot",
    "m": "meter meters metre metres",
    "mi": "mile miles",
    "km": "",
    "in": "inch inches",
    "mm": "millimeters millimetres",
    "min": "mins minute minutes",
    "hr": "hrs hour hours",
    "pct": "percent",
    "cfs": "ft3_s ft3_sec ft_3_s",
    "cms": "m3_s m3_sec m_3_s cumecs",
    "in_hr": "in_h inches_hour inches_hr in_hour iph",
    "mm_hr": "mm_h mm_hour",
    "ft_mi": "ft_mile feet_mile feet_per_mile feet_per_mi ft_per_mi ft_per_mile",
    "ft_s": "fps ft_sec",
    **dict.fromkeys(("ft_ft", "m_m", "m_km", "m_s", "ft3", "m3", "cm"), ""),
}
UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in (unit, *words.split())}
"""Each way to write a unit, and the way that column names do."""
is_plain_number = re.compile(r"-?[0-9]{1,15}(?:\.(?:[0-9]{1,2}|[0-9]{4,}))?").fullmatch
"""Tests whether a cell is a number that reads only one way, as most do."""
_ENDS_IN_UNIT = re.compile(f"(.+?)_({'|'.join(UNITS)})")


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]


def is_blank(cell: str) -> bool:
    return cell.casefold() in _NO_VALUE


@lru_cache(maxsize=4096)
def key_of(heading: str) -> str:
    """A heading as it is compared.

    >>> key_of(" Area (sq. mi) "), key_of("Impervious %"), key_of("curveNumber")
    ('area_mi2', 'impervious_pct', 'curve_number')
    """
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", "_", unicodedata.normalize("NFKC", heading))
    key = re.sub(r"[\W_]+", "_", text.casefold().replace("%", " pct")).strip("_")
    stem, unit = split_unit(key)
    return f"{stem}_{unit}" if unit else key


def has_any(cells: Iterable[str], keys: Container[str]) -> bool:
    """Whether any of these headings is one of the `keys`."""
    return any(key_of(cell) in keys for cell in cells)


def trimmed(cells: list[str]) -> list[str]:
    """Remove the empty cells at the end of a row."""
    while cells and not cells[-1]:
        cells.pop()
    return cells


def split_unit(key: str) -> tuple[str, str]:
    """Split a heading's key into its stem and its unit.

    >>> split_unit("slope_10_85_ft_mi"), split_unit("county")
    (('slope_10_85', 'ft_mi'), ('county', ''))
    """
    match = None if key in UNITS else _ENDS_IN_UNIT.fullmatch(key)
    return (match[1], UNITS[match[2]]) if match else (key, "")


def cell_text(value: Any) -> str:
    """Any value as a cell would show it: 7.0 as 7, and a missing one as nothing."""
    if not isinstance(value, str):
        text = str(value)
        return "" if text in ("None", "nan", "<NA>", "NaT") else text.removesuffix(".0")
    if not value.isascii():
        value = unicodedata.normalize("NFC", value.translate(_INVISIBLE))
    text = value.strip()
    match = text.startswith(("=", "'")) and _KEPT_AS_TEXT.fullmatch(text)
    return match[1] or match[2] or "" if match else text


def parse_number(cell: str, settle: Callable[[str], str]) -> float | None:
    """None for an empty cell. `settle` rewrites a number such as 1,234, which reads two ways."""
    if is_plain_number(cell):
        return float(cell)
    if is_blank(cell):
        return None
    text = cell if cell.isascii() else cell.translate(_AS_ASCII)
    if _EITHER.fullmatch(text):
        text = settle(text)
    elif not _PLAIN.fullmatch(text):
        if _SPACE_GROUPED.fullmatch(text):
            text = re.sub("[ '\u2019]", "", text)
        elif _COMMA_GROUPED.fullmatch(text):
            text = text.replace(",", "")
        elif _DOT_GROUPED.fullmatch(text):
            text = text.replace(".", "")
    text = text.replace(",", ".")
    if not _PLAIN.fullmatch(text) or not math.isfinite(number := float(text)):
        raise ValueError(f"{cell!r} is not a number")
    return number


def without_unit(cell: str, heading: str) -> str:
    """A number that is typed with its column's own unit, less that unit.

    >>> without_unit("12.5 acres", "area_ac"), without_unit("5 ha", "area_ac")
    ('12.5', '5 ha')
    """
    match = None if cell[-1:].isdecimal() and " " not in cell else _WITH_UNIT.fullmatch(cell)
    same = match and UNITS.get(key_of(match[2])) == split_unit(key_of(heading))[1]
    return match[1] if match and same else cell


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that these cells use beyond doubt.

    >>> decimal_marks(["1,234", "0,5", "3.3.1953"])
    {','}
    """
    matches = (_DECIMAL.fullmatch(cell) for cell in cells)
    return {match[1] for match in matches if match and not _GROUPED.fullmatch(match[0])}
