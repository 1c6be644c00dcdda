"""The one vocabulary of basins.csv, outlet attributes, --set, the result tables and the working.

A column is declared once, as a `Column` in one of this package's modules, with the docstring below
it as its meaning. `COLUMNS` are always in basins.csv, `OPTIONAL` ones only when an outlet has them,
and `tables.TABLES` lists the columns of the other tables.
"""

import re
from dataclasses import replace
from functools import lru_cache

from hydrology_core.units import Units, from_si, in_units, unit_symbol
from peakshed.model.columns import design, hydrographs, methods, results, terrain, working
from peakshed.model.columns.coded import coded_column
from peakshed.model.columns.kinds import Column, lowered
from peakshed.model.columns.optional import COLUMNS as OPTIONAL
from peakshed.model.columns.units import without_unit

__all__ = [
    "COLUMNS",
    "OPTIONAL",
    "Column",
    "Units",
    "column",
    "describe",
    "from_si",
    "in_units",
    "label",
    "lowered",
    "unit_symbol",
]

_ALL = methods.COLUMNS | design.COLUMNS | terrain.COLUMNS | hydrographs.COLUMNS
_FIRST = (
    *("outlet_id", "status", "area_ac", "area_mi2", "flow_length_ft", "centroid_length_ft"),
    *("slope_10_85_ft_mi", "basin_slope_pct", "curve_number", "runoff_c", "impervious_pct"),
    *("storage_pct", "tc_min", "snap_ft", "warnings"),
)
COLUMNS: dict[str, Column] = {name: _ALL[name] for name in _FIRST} | _ALL
_VARIABLE = re.compile(r"\b[A-Za-z_]\w*\b(?!\s*\()")


def column(name: str) -> Column | None:
    """The column of basins.csv with this US name, if there is one."""
    if name in COLUMNS or "_Tyr_" in name:
        return COLUMNS.get(name)
    if name[:1].isupper():
        return coded_column(name)
    period = re.search(r"_([1-9]\d*)yr_", name)
    if period and (known := OPTIONAL.get(name.replace(period[0], "_Tyr_"))):
        return replace(known, label=known.label.replace("T-year", f"{period[1]}-year"))
    return OPTIONAL.get(name)


@lru_cache(maxsize=4096)
def describe(name: str) -> Column:
    """The label, symbol and rounding of any name, whether it is declared or is a user's own.

    Where a working has several subareas or regions, each one's names hold its number.
    """
    if known := _declared(name) or _declared(from_si(name)[0]):
        return known
    number = re.search(r"_(\d+)(?=_|$)", name)
    if number and (known := _declared(name[: number.start()] + name[number.end() :])):
        letter, _, index = known.symbol.partition("_")
        symbol = letter and f"{letter}_{index}{number[1]}"
        return Column(f"{known.label} {number[1]}", symbol=symbol)
    words = without_unit(name).replace("_", " ")
    return Column(words[:1].upper() + words[1:])


@lru_cache(maxsize=4096)
def label(name: str) -> str:
    """The plain label of a column, a working number, a regression's term or a user's variable.

    It has no unit, and `lowered` fits it into a sentence.

    >>> label("area_mi2"), label("rain_25yr_24h_in"), label("rain_24h_2_in"), label("forest_pct")
    ('Drainage area', '25-year, 24-hour rainfall', '24-hour rainfall 2', 'Forest')
    >>> label("impervious_pct + 1"), label("13 - bdf")
    ('Impervious area + 1', '13 - basin development factor')
    """

    def in_words(variable: re.Match[str]) -> str:
        words = describe(variable[0]).label
        return lowered(words) if variable.start() else words

    return _VARIABLE.sub(in_words, name)


def _declared(name: str) -> Column | None:
    return column(name) or results.COLUMNS.get(name) or working.NUMBERS.get(name)
