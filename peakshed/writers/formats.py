"""Writing a table as CSV or as a GeoPackage layer, and any content as JSON."""

import csv
import json
import re
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import chain, repeat
from operator import is_
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import orjson
import pydantic_core

from peakshed.model.messages import Message
from peakshed.readers.tables.cells import FORMULA_STARTS
from peakshed.writers.table import ResultTable

_COORDINATES = ("_x", "_y", "_lon", "_lat")
_DTYPES = {"number": "float64", "text": "object", "flag": "bool"}
_csv_line = csv.writer(SimpleNamespace(write=str)).writerow  # gives the line that it would write
_NEGATIVE = re.compile(r"-(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)


def write_table(table: ResultTable, path: Path) -> None:
    """Write a table as CSV."""
    path.write_bytes(csv_heading(table) + ended(csv_lines(table)))


def csv_heading(table: ResultTable) -> bytes:
    return ended([b",".join(encoded_cell("", name) for name in table.kinds)])


def csv_lines(table: ResultTable) -> list[bytes]:
    """Give each row as CSV, without the end of its line."""
    filled = set().union(*table.rows)
    empty = [b""] * len(table.rows)
    columns = (_cells(table, name) if name in filled else empty for name in table.kinds)
    return list(map(b",".join, zip(*columns, strict=True)))


def ended(lines: Iterable[bytes]) -> bytes:
    return b"\r\n".join([*lines, b""])


def _cells(table: ResultTable, name: str) -> Iterable[bytes]:
    """A column as text. Most columns repeat a few values, so each is formatted only once.

    Passing whole rows to the `csv` module instead makes a large study a tenth slower.
    """
    values, style = table.column(name), f"%{_style(name)}".encode()
    texts = {v: style % v if type(v) is float else encoded_cell(name, v) for v in set(values)}
    return map(texts.__getitem__, values)


def encoded_cell(name: str, value: object) -> bytes:
    return csv_cell(name, value).encode(errors="backslashreplace")


def _style(name: str) -> str:
    return ".11g" if name.endswith(_COORDINATES) else ".7g"


def csv_cell(name: str, value: object) -> str:
    """A value of the named column as a quoted cell, which a spreadsheet will not run."""
    if value and isinstance(value, str):
        # A spreadsheet would run such text as a formula. Our readers take the mark off again.
        risky = value.startswith(FORMULA_STARTS) and not _NEGATIVE.fullmatch(value)
        text = f"'{value}" if risky else value
        if "," in text and '"' not in text:  # as most notes are, which `csv` is slow to scan
            return f'"{text}"'
        return _csv_line([text]).removesuffix("\r\n")
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value in (None, "") else format(value, _style(name))


@contextmanager
def written_meanwhile(path: Path) -> Iterator[Callable[..., None]]:
    """Give a function that adds bytes to a new file, on a thread, while the next are made."""
    with path.open("wb") as file, ThreadPoolExecutor(1) as thread:
        last = thread.submit(file.flush)

        def write(*pieces: bytes) -> None:
            nonlocal last
            last.result()
            last = thread.submit(file.writelines, pieces)

        yield write
        last.result()


def write_json(content: Mapping[str, object], path: Path) -> None:
    """Write a JSON file."""
    path.write_bytes(to_json(content) + b"\n")


def write_layer(table: ResultTable, crs: Any, path: Path, name: str, append: bool = False) -> None:
    """Add a layer to a GeoPackage, or a plain table where there is no `crs`, or rows to either."""
    from gis.io.geopackage import add_layer

    add_layer(path, name, *layer_arrays(table, crs), table.shape_type, crs, append)


def layer_arrays(table: ResultTable, crs: Any) -> tuple[dict[str, Any], Any]:
    """Give a table's columns and shapes, as `add_layer` takes them."""
    import numpy as np
    import shapely

    columns, filled = {}, set().union(*table.rows)
    for heading, kind in table.kinds.items():
        values = table.column(heading) if heading in filled else [None] * len(table.rows)
        is_null = np.fromiter(map(is_, values, repeat(None)), bool) if kind == "flag" else False
        columns[heading] = np.ma.array(np.array(values, dtype=_DTYPES[kind]), mask=is_null)
    mapped = crs is not None and table.shapes is not None
    return columns, shapely.to_wkb(np.array(table.shapes, dtype=object)) if mapped else None


def to_json(content: object) -> bytes:
    """Compact JSON, in UTF-8."""
    try:
        return orjson.dumps(content, _plain, orjson.OPT_NON_STR_KEYS | orjson.OPT_SERIALIZE_NUMPY)
    except TypeError:  # a path that is not Unicode, or a kind of number that only Python knows
        return _to_json_slowly(content)


def from_json(text: bytes) -> Any:
    """Read what `to_json` gave."""
    try:
        return orjson.loads(text)
    except ValueError:  # as `_to_json_slowly` may give
        return json.loads(text)


def _to_json_slowly(content: object) -> bytes:
    stand_in, fragments = uuid.uuid4().hex, []

    def plain(value: object) -> object:
        if not isinstance(value, orjson.Fragment):
            return _plain(value)
        fragments.append(orjson.dumps(value))
        return stand_in

    text = json.dumps(content, ensure_ascii=False, allow_nan=False, default=plain)
    pieces = text.encode(errors="backslashreplace").split(f'"{stand_in}"'.encode())
    return b"".join(chain.from_iterable(zip(pieces, [*fragments, b""], strict=True)))


def _plain(value: object) -> object:
    if isinstance(value, Message):
        return {"code": value.code, "values": value.values}
    return pydantic_core.to_jsonable_python(value)
