"""The file formats of the results."""

import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pydantic_core

from peakshed.readers.tables.cells import FORMULA_STARTS
from peakshed.writers.table import ResultTable

_COORDINATES = ("_x", "_y", "_lon", "_lat")
_DTYPES = {"number": "float64", "text": "object", "flag": "bool"}
_NEGATIVE = re.compile(r"-(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
_ROWS_AT_ONCE = 2_000


def write_table(table: ResultTable, path: Path) -> None:
    write_parts([table], path)


def write_parts(parts: Iterable[ResultTable], path: Path) -> None:
    with path.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
        for index, table in enumerate(parts):
            if not index:
                file.write(",".join(_quoted(csv_cell("", name)) for name in table.kinds) + "\r\n")
            for start in range(0, len(table.rows), _ROWS_AT_ONCE):
                rows = table.rows[start : start + _ROWS_AT_ONCE]
                columns = [_column(name, [row.get(name) for row in rows]) for name in table.kinds]
                file.write("\r\n".join(map(",".join, zip(*columns, strict=True))) + "\r\n")


def _column(name: str, values: list[Any]) -> list[str]:
    """Most columns repeat a few values, so each is written out only once."""
    style = _style(name)
    texts = {
        value: format(value, style) if type(value) is float else _quoted(csv_cell(name, value))
        for value in set(values)
    }
    return list(map(texts.__getitem__, values))


def _style(name: str) -> str:
    return ".11g" if name.endswith(_COORDINATES) else ".7g"


def _quoted(text: str) -> str:
    needs_quotes = "," in text or '"' in text or "\n" in text or "\r" in text
    return '"' + text.replace('"', '""') + '"' if needs_quotes else text


def csv_cell(name: str, value: Any) -> str:
    if isinstance(value, str):
        # A spreadsheet would run such text as a formula. Our readers take the mark off again.
        risky = value.startswith(FORMULA_STARTS) and not _NEGATIVE.fullmatch(value)
        return f"'{value}" if risky else value
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else format(value, _style(name))


def write_json(content: dict[str, Any], path: Path) -> None:
    path.write_bytes(to_json(content) + b"\n")


def write_layer(table: ResultTable, crs: Any, path: Path, name: str) -> None:
    """Add a layer to a GeoPackage, or a plain table where there is no `crs`."""
    import numpy as np
    import shapely

    from gis.io.geopackage import add_layer

    columns = {}
    for heading, kind in table.kinds.items():
        values = [row.get(heading) for row in table.rows]
        missing = [value is None for value in values]
        columns[heading] = np.ma.array(np.array(values, dtype=_DTYPES[kind]), mask=missing)
    mapped = crs is not None and table.shapes is not None
    shapes = shapely.to_wkb(np.array(table.shapes, dtype=object)) if mapped else None
    add_layer(path, name, columns, shapes, table.shape_type, crs)


def to_json(content: Any) -> bytes:
    try:
        return pydantic_core.to_json(content, inf_nan_mode="null")
    except ValueError:  # a path that is not Unicode, or a kind of number that only Python knows
        text = json.dumps(content, ensure_ascii=False, allow_nan=False)
        return text.encode(errors="backslashreplace")
