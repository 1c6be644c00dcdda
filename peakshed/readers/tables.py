"""Tables as people and spreadsheets save them. Every cell stays text until its use is known."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from peakshed.errors import InputError
from peakshed.readers.files import read_text

_DELIMITERS = ",;\t|"
_NO_VALUE = {"", "-", "na", "n/a", "#n/a", "nan", "null", "none"}
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
_COMMA_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_DOT_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?")
_SPACE_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ ']\d{3})+([.,]\d*)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_DECIMAL = re.compile(r"[+-]?[\d.,' ]*([.,])\d+(e[+-]?\d+)? ?%?", re.IGNORECASE)
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Table:
    """`preamble` is whatever stands above the header. `delimiter` is empty for a DataFrame."""

    name: str
    headings: list[str]
    rows: list[Row]
    preamble: str = ""
    delimiter: str = ""

    @cached_property
    def keys(self) -> list[str]:
        return [key_of(heading) for heading in self.headings]

    def find(self, names: Iterable[str]) -> int | None:
        """The place of the first of these columns that the table has."""
        for name in names:
            if self.keys.count(name) > 1:
                raise InputError(f"{self.name}: has two columns named {name}. Remove one.")
            if name in self.keys:
                return self.keys.index(name)
        return None

    def where(self, row: Row) -> str:
        return f"{self.name}, {'line' if self.delimiter else 'row'} {row.line}"

    def require_rows(self) -> None:
        if not self.rows:
            raise InputError(f"{self.name}: has no rows of data. Add at least one.")
        for row in self.rows:
            if len(row.cells) > len(self.headings):
                raise InputError(
                    f"{self.where(row)}: has more cells than the header. Put quotes around any "
                    f"cell that holds {self.delimiter!r}, or name the extra column."
                )

    def number(self, cell: str) -> float | None:
        """None for an empty cell. A ValueError says why any other cell is not a number."""
        text = cell.replace("−", "-")
        if is_blank(text):
            return None
        if _SPACE_GROUPED.fullmatch(text):
            text = re.sub("[ ']", "", text)
        if _EITHER.fullmatch(text):
            text = self._settled(text)
        elif _COMMA_GROUPED.fullmatch(text):
            text = text.replace(",", "")
        elif _DOT_GROUPED.fullmatch(text):
            text = text.replace(".", "")
        text = text.replace(",", ".")
        if not _PLAIN.fullmatch(text) or not math.isfinite(float(text)):
            raise ValueError(f"{cell!r} is not a number")
        return float(text)

    def _settled(self, text: str) -> str:
        """1,234 and 1.234 can each be read two ways. The table's other numbers decide."""
        mark, marks = text[-4], self._decimal_marks
        if marks == {mark} or (mark == "." and ("," not in marks or not self.delimiter)):
            return text
        if mark == "," and "," not in marks and (marks or self.delimiter == ","):
            return text.replace(",", "")
        raise ValueError(
            f"{text!r} could hold a decimal mark or a thousands mark; write it with no thousands "
            "mark, and use one decimal mark throughout"
        )

    @cached_property
    def _decimal_marks(self) -> set[str]:
        cells = (cell for row in self.rows for cell in row.cells)
        return {
            match[1]
            for cell in cells
            if (match := _DECIMAL.fullmatch(cell))
            and not re.fullmatch(r"[+-]?[1-9]\d{0,2}(([.,])\d{3})(\2\d{3})*", cell)
        }


def is_blank(cell: str) -> bool:
    return cell.casefold() in _NO_VALUE


def key_of(heading: str) -> str:
    """A heading as it is compared.

    >>> key_of(" Area (mi²) "), key_of("Impervious %"), key_of("curveNumber")
    ('area_mi2', 'impervious_pct', 'curve_number')
    """
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", "_", unicodedata.normalize("NFKC", heading))
    return re.sub(r"[\W_]+", "_", text.casefold().replace("%", " pct")).strip("_")


def cell_text(value: Any) -> str:
    """Any value as a cell would show it: 7.0 as 7, and a missing one as nothing."""
    if isinstance(value, str):
        text = re.sub("[\u00a0\u202f\u2009]", " ", re.sub("[\u200b\ufeff]", "", value)).strip()
        return text[1:] if text[:1] == "'" and text[1:].startswith(FORMULA_STARTS) else text
    text = str(value)
    return "" if text in ("None", "nan", "<NA>", "NaT") else text.removesuffix(".0")


def read_table(
    source: Any, role: str, is_header: Callable[[Sequence[str]], bool], header_hint: str
) -> Table:
    """A file or a DataFrame. In a file, the first row that `is_header` accepts starts the table."""
    if not isinstance(source, Path):
        named = any(name is not None for name in source.index.names)
        table = frame_table(source.reset_index() if named else source, f"the {role} DataFrame")
        if not is_header(table.headings):
            raise InputError(f"{table.name}: its columns must include {header_hint}.")
        return table
    text = read_text(source)
    tables = [_split(str(source), text, delimiter, is_header) for delimiter in _DELIMITERS]
    found = max(filter(None, tables), key=lambda table: len(table.headings), default=None)
    if found is None:
        raise InputError(
            f"{source}: no header row was found. The {role} table needs {header_hint}, "
            "separated by commas, semicolons or tabs."
        )
    return found


def frame_table(frame: Any, name: str) -> Table:
    kept = [index for index, kind in enumerate(frame.dtypes) if str(kind) != "geometry"]
    values = frame.iloc[:, kept].to_numpy(dtype=object).tolist()
    rows = [Row(line, list(map(cell_text, row))) for line, row in enumerate(values, 1)]
    return Table(name, [cell_text(frame.columns[index]) for index in kept], rows)


def _split(
    name: str, text: str, delimiter: str, is_header: Callable[[Sequence[str]], bool]
) -> Table | None:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    header: list[str] = []
    preamble, rows = [], []
    try:
        for raw in reader:
            cells = list(map(cell_text, raw))
            while cells and not cells[-1]:
                cells.pop()
            if not cells:
                continue
            if header:
                _check_quotes(name, reader.line_num, raw, delimiter, len(header))
                if cells != header and not (len(cells) == 1 and cells[0].startswith("#")):
                    rows.append(Row(reader.line_num, cells + [""] * (len(header) - len(cells))))
            elif is_header(cells):
                header = cells
            else:
                preamble.append(" ".join(cells))
    except csv.Error as error:
        if header:
            raise InputError(
                f"{name}, line {reader.line_num}: {error}. Check its quotes."
            ) from None
    return Table(name, header, rows, "\n".join(preamble), delimiter) if header else None


def _check_quotes(name: str, line: int, cells: list[str], delimiter: str, width: int) -> None:
    """A quote that is never closed would swallow the rows below it."""
    for cell in cells:
        if any(part.count(delimiter) >= max(width - 1, 1) for part in cell.split("\n")[1:]):
            raise InputError(
                f"{name}: a quote opens before line {line} and is not closed. Close it."
            )
