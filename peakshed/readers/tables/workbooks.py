"""The sheets of an Excel workbook, as rows of text."""

import datetime
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from itertools import zip_longest
from pathlib import Path
from typing import Any

from peakshed.errors import InputError, PeakshedError
from peakshed.readers.size_limits import require_table_size
from peakshed.readers.tables.cells import Row, cell_text, trimmed

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_XML_BYTES_PER_TEXT_BYTE = 4
_STATION_FORMAT = re.compile(r'[#0]*0(?:\\\+|"\+"|\+)(0+)(?:\.(0+))?')


def is_workbook(path: Path) -> bool:
    """By its content, since a CSV file may be named .xls, and a workbook .csv."""
    try:
        with path.open("rb") as file:
            start = file.read(4)
    except OSError:
        return False
    if start == _OLD_EXCEL:
        raise InputError(
            f"{path}: is an old Excel file, or one with a password. Save it as .xlsx with none, "
            "or as CSV."
        )
    return start == _ZIP


def read_sheets(path: Path) -> dict[str, list[Row]]:
    """The rows of each visible sheet, by its name. A formula gives the value that was saved."""
    try:
        with zipfile.ZipFile(path) as archive:
            parts = archive.infolist()
            size = sum(part.file_size for part in parts if part.filename.endswith(".xml"))
            require_table_size(path, size // _XML_BYTES_PER_TEXT_BYTE)
            sheets = (part for part in parts if "worksheets/" in part.filename)
            formulas = any(re.search(rb"<(\w+:)?f[ >]", archive.read(part)) for part in sheets)
        rows: dict[str, list[Row]] = {}
        written = _rows(path, data_only=False) if formulas else ()
        for (title, line, cells), twin in zip_longest(_rows(path, data_only=True), written):
            texts = [_shown(*pair) for pair in zip_longest(cells, twin[2] if twin else ())]
            if trimmed(texts):
                rows.setdefault(title, []).append(Row(line, texts))
    except (PeakshedError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets out whatever a damaged part causes
        raise InputError(
            f"{path}: is not a text file, and cannot be read as a workbook ({error}). "
            "Save it again as .xlsx, or as CSV."
        ) from error
    return rows


def _rows(path: Path, data_only: bool) -> Iterator[tuple[str, int, Any]]:
    import openpyxl

    with path.open("rb") as file:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions that it does not keep
            book = openpyxl.load_workbook(file, read_only=True, data_only=data_only)
        with closing(book):
            for sheet in book.worksheets:
                if sheet.sheet_state == "visible":
                    sheet.reset_dimensions()  # some programs save the wrong ones
                    for line, cells in enumerate(sheet.iter_rows(), 1):
                        yield sheet.title, line, cells


def _shown(cell: Any, written: Any) -> str:
    value = cell.value
    if value is None:
        # A formula that was never worked out must not pass for an empty cell.
        unsaved = written is not None and written.data_type == "f" and cell.data_type != "str"
        return f"{written.value} (a formula with no saved value)" if unsaved else ""
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if isinstance(value, bool | str) or not isinstance(value, int | float):
        return cell_text(value)
    style = cell.number_format
    if re.fullmatch("00+", style) and value == int(value):
        return f"{int(value):0{len(style)}d}"
    if re.fullmatch(r"[#0,.]+ ?%", style):
        return f"{value * 100:.12g}%"
    if (match := _STATION_FORMAT.fullmatch(style)) and value >= 0:
        places, decimals = len(match[1]), len(match[2] or "")
        whole, point, fraction = f"{value:.{decimals}f}".partition(".")
        whole = whole.zfill(places + 1)
        return f"{whole[:-places]}+{whole[-places:]}{point}{fraction}"
    return f"{value:.15g}" if isinstance(value, float) else str(value)
