"""Writing a table as CSV or as a GeoPackage layer, and any content as JSON."""

import csv
import json
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pydantic_core

from peakshed.readers.tables.cells import FORMULA_STARTS
from peakshed.writers.table import ResultTable

_COORDINATES = ("_x", "_y", "_lon", "_lat")
_DTYPES = {"number": "float64", "text": "object", "flag": "bool"}
_NEGATIVE = re.compile(r"-(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)


def write_table(table: ResultTable, path: Path) -> None:
    """Write a table as CSV."""
    write_parts([table], path)


def write_parts(parts: Iterable[ResultTable], path: Path) -> None:
    """Write tables that have the same columns as one CSV file."""
    with path.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
        writer = csv.writer(file)
        for index, table in enumerate(parts):
            if not index:
                writer.writerow(csv_cell("", name) for name in table.kinds)
            writer.writerows(zip(*(_cells(table, name) for name in table.kinds), strict=True))


def _cells(table: ResultTable, name: str) -> Iterable[str]:
    """A column as text. Most columns repeat a few values, so each is formatted only once."""
    values = table.column(name)
    return map({value: csv_cell(name, value) for value in set(values)}.__getitem__, values)


def csv_cell(name: str, value: object) -> str:
    """A value of the named column as text, which a spreadsheet will not run."""
    if isinstance(value, str):
        # A spreadsheet would run such text as a formula. Our readers take the mark off again.
        risky = value.startswith(FORMULA_STARTS) and not _NEGATIVE.fullmatch(value)
        return f"'{value}" if risky else value
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else format(value, ".11g" if name.endswith(_COORDINATES) else ".7g")


def write_json(content: Mapping[str, object], path: Path) -> None:
    """Write a JSON file."""
    path.write_bytes(to_json(content) + b"\n")


def write_layer(table: ResultTable, crs: Any, path: Path, name: str) -> None:
    """Add a layer to a GeoPackage, or a plain table where there is no `crs`."""
    import numpy as np
    import shapely

    from gis.io.geopackage import add_layer

    columns = {}
    for heading, kind in table.kinds.items():
        values = table.column(heading)
        missing = [value is None for value in values]
        columns[heading] = np.ma.array(np.array(values, dtype=_DTYPES[kind]), mask=missing)
    mapped = crs is not None and table.shapes is not None
    shapes = shapely.to_wkb(np.array(table.shapes, dtype=object)) if mapped else None
    add_layer(path, name, columns, shapes, table.shape_type, crs)


def to_json(content: object) -> bytes:
    """Compact JSON, in UTF-8."""
    try:
        return pydantic_core.to_json(content, inf_nan_mode="null")
    except ValueError:  # a path that is not Unicode, or a kind of number that only Python knows
        text = json.dumps(content, ensure_ascii=False, allow_nan=False)
        return text.encode(errors="backslashreplace")
