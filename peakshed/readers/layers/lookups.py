"""Users' lookup tables: land cover classes, and soil codes."""

import re
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, TypeVar

from hydrology_core.runoff.land_cover import SOIL_GROUPS, CoverClass
from peakshed.errors import InputError
from peakshed.model.messages import Message
from peakshed.readers.study import validated
from peakshed.readers.tables.tables import (
    Row,
    Table,
    has_any,
    headed_by,
    is_blank,
    lacking,
    read_table,
)
from peakshed.readers.values import soil_group

CLASS_KEYS = (
    *("class", "code", "land_cover", "landcover", "land_use", "landuse"),
    *("cover", "nlcd", "lu", "gridcode", "value"),
)
GROUP_KEYS = (
    *("soil_group", "hydgrpdcd", "hydgrp", "hsg", "hydrologic_group", "hydrologic_soil_group"),
    *("hydrol_grp", "hydrolgrp", "hydgroup", "hyd_group", "hydrologic", "group"),
)
SOIL_NAME_KEYS = ("soil_name", "muname", "compname", "series", "soil_series")
SOIL_CODE_KEYS = ("code", "mukey", "value", "gridcode", "musym", "soil")
_CURVE_NUMBERS = ("cn_a", "cn_b", "cn_c", "cn_d")
_OTHER_VALUES = ("impervious_pct", "storage_pct", "lake_pct", "urban_pct", "sheet_n")
_NO_GROUP = re.compile(r"water|urban|not rated|unranked|<null>|^w$", re.IGNORECASE)
_T = TypeVar("_T")

SoilGroups = dict[str, str | None]


def class_key(text: str) -> str:
    """A class or code as it is compared: without case or joining marks.

    >>> class_key("041"), class_key("Woods_good"), class_key("woods - good"), class_key("-9")
    ('41', 'woods good', 'woods good', '-9')
    >>> {class_key(code) for code in ("545 800", "545,800", "5.458e+05", "545800.00", "5,458E+05")}
    {'545800'}
    """
    text = text.strip().casefold()
    if re.fullmatch(r"[1-9]\d{0,2}([\s,']\d{3})+", text):
        return re.sub(r"\D", "", text)
    if re.fullmatch(r"\d{1,18}([.,]00?)?|\d([.,]\d+)?e\+\d\d?", text):
        number = Decimal(text.replace(",", "."))
        if number == int(number):
            return str(int(number))
    return re.sub(r"(?<=\w)[\s_-]+", " ", text).strip().removesuffix(".0")


def read_cover_classes(source: Any, notices: list[Message]) -> dict[str, CoverClass]:
    def is_header(cells: Sequence[str]) -> bool:
        return has_any(cells, CLASS_KEYS) and len(cells) > 1

    hint = "class, and values for each class"
    table = read_table(source, "land cover lookup", is_header, hint, notices)
    single = table.find(("curve_number", "cn"))
    lettered = all(letter in table.keys for letter in "abcd")
    columns = {
        name: table.find((name, name[-1]) if lettered else (name,)) for name in _CURVE_NUMBERS
    }
    columns = {name: single if index is None else index for name, index in columns.items()}
    columns["runoff_c"] = table.find(("runoff_c", "runoff_coefficient", *([] if lettered else "c")))
    columns |= {name: table.find((name,)) for name in _OTHER_VALUES}
    numbers = {name: index for name, index in columns.items() if index is not None}
    if not numbers:
        raise InputError(f"{table.name}: has no values. Add any of: {', '.join(columns)}.")
    key, title = table.require(CLASS_KEYS), table.find(("name", "description"))
    table.note_unused({key, title, *numbers.values()}, notices)
    classes: dict[str, CoverClass] = {}
    for row in table.rows:
        with table.reading(row):
            values = {
                name: table.number(row.cells[index].rstrip("% " if "_pct" in name else ""))
                for name, index in numbers.items()
            }
        given = {"name": row.cells[key if title is None else title], **values}
        _add(classes, table, row, key, validated(CoverClass, given, f"{table.where(row)}: "))
    return classes


def read_soil_codes(source: Any, notices: list[Message]) -> tuple[str, SoilGroups]:
    """Read a soils lookup: the name of its column of codes, and each code's group."""
    columns = {"code": SOIL_CODE_KEYS, "soil_group": GROUP_KEYS}
    is_header = headed_by(*columns.values())
    return soil_groups(read_table(source, "soils lookup", is_header, lacking(columns), notices))


def soil_groups(table: Table) -> tuple[str, SoilGroups]:
    """In SSURGO's table of components, a map unit takes the group that covers most of it."""
    table.require_rows()
    key, index = table.require(SOIL_CODE_KEYS), table.require(GROUP_KEYS)
    percent = table.find(("comppct_r", "comppct_r_pct", "comppct"))
    groups: SoilGroups = {}
    shares: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for row in table.rows:
        text, group = row.cells[index], soil_group(row.cells[index])
        if not group and not is_blank(text) and not _NO_GROUP.search(text):
            raise InputError(
                f"{table.where(row)}: {text!r} is not a soil group. Use one of "
                f"{', '.join(SOIL_GROUPS)}, or leave the cell empty."
            )
        _add(groups, table, row, key, group if percent is None else None)
        if percent is not None and group:
            with table.reading(row):
                share = table.number(row.cells[percent].rstrip("% "))
            shares[class_key(row.cells[key])][group] += share or 0
    for code, parts in shares.items():
        # A tie goes to the group with more runoff.
        groups[code] = max((part, group[-1], group) for group, part in parts.items())[2]
    return table.keys[key], groups


def _add(lookup: dict[str, _T], table: Table, row: Row, key: int, value: _T) -> None:
    if lookup.setdefault(class_key(row.cells[key]), value) != value:
        raise InputError(
            f"{table.where(row)}: {row.cells[key]!r} is listed twice, with different values. "
            "Keep one row for it."
        )
