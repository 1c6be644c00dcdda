"""Tables as people and spreadsheets save them. Every cell stays text until its use is known."""

import csv
import io
from collections.abc import Callable, Collection, Container, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

from peakshed.errors import InputError
from peakshed.model.messages import Message, some_of
from peakshed.readers.files import CODE_PAGES, looks_garbled, read_decoded
from peakshed.readers.tables import layout
from peakshed.readers.tables.cells import (
    Row,
    cell_text,
    decimal_marks,
    has_any,
    is_blank,
    key_of,
    parse_number,
    trimmed,
)
from peakshed.readers.tables.hints import misspelling_hint
from peakshed.readers.tables.layout import Header, IsHeader, find_header
from peakshed.readers.tables.workbooks import is_workbook, read_sheets

__all__ = ["Row", "Table", "cell_text", "has_any", "is_blank", "key_of"]

_DELIMITERS = ",;\t|"
_NOT_DATA = ("#", "```")
_MOST_HEADINGS_SHOWN = 40

Needs = str | Callable[[Sequence[str]], str]
"""The columns that a table must have, in words, or what tells which of them some headings lack."""


@dataclass(frozen=True)
class Table:
    """`preamble` is whatever stands above the header. Only a text file has a `delimiter`.

    `notes` are for the run's notices: what was assumed or left out in reading it.
    """

    name: str
    headings: list[str]
    rows: list[Row]
    preamble: str = ""
    delimiter: str = ""
    notes: list[Message] = field(default_factory=list)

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

    def require(self, names: Sequence[str]) -> int:
        """As `find`, for a column that the table must have."""
        if (index := self.find(names)) is None:
            raise InputError(f"{self.name}: has no column named {names[0]}. Add it.")
        return index

    def column(self, index: int | None) -> list[str]:
        """Give a column's cells, which are all empty if the table lacks it."""
        return ["" if index is None else row.cells[index] for row in self.rows]

    def scenarios(self, usual: str) -> list[str]:
        """Give each row's scenario, as it was first spelt. An empty cell is the `usual` one."""
        spellings, names = {"": usual, usual: usual}, self.column(self.find(["scenario"]))
        return [spellings.setdefault(name.casefold(), name) for name in names]

    def note_unused(
        self, used: Container[int | None], notices: list[Message], known: Collection[str] = ()
    ) -> list[str]:
        """Name the other columns that hold anything, so that a misspelt one is seen."""
        unused = []
        for index, (heading, key) in enumerate(zip(self.headings, self.keys, strict=True)):
            if index not in used and any(row.cells[index] for row in self.rows):
                close = misspelling_hint(key, known).strip()
                unused.append(f"{heading or '(no name)'}{close and f' ({close})'}")
        if unused:
            notices.append(Message("unused_columns", file=self.name, headings=tuple(unused)))
        return unused

    @contextmanager
    def reading(self, row: Row) -> Iterator[None]:
        """Turn a ValueError about one of a row's cells into a refusal that names the row."""
        try:
            yield
        except ValueError as error:
            raise InputError(f"{self.where(row)}: {error}.") from None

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
        return parse_number(cell, self._settled)

    def _settled(self, text: str) -> str:
        """1,234 and 1.234 can each be read two ways. The table's other numbers decide."""
        mark, marks = text[-4], self._decimal_marks
        if not self.delimiter and mark == ".":
            return text
        if not marks and self.delimiter != ";" and (mark == "." or self.delimiter == ","):
            marks = {"."}
        if marks == {mark}:
            return text
        if marks == {"."}:
            return text.replace(",", "")
        raise ValueError(
            f"{text!r} could hold a decimal mark or a thousands mark; write it with no thousands "
            "mark, and use one decimal mark throughout"
        )

    @cached_property
    def _decimal_marks(self) -> set[str]:
        return decimal_marks(cell for row in self.rows for cell in row.cells)


class Measure:
    """A column of one quantity. `factors` maps each heading for it to the factor for our unit."""

    def __init__(self, table: Table, factors: Mapping[str, float]) -> None:
        self._table = table
        present = [key for key in factors if table.find([key]) is not None]
        if len(present) > 1:
            raise InputError(f"{table.name}: has both {present[0]} and {present[1]}. Keep one.")
        self.index = table.find(present)
        self.key = present[0] if present else ""
        self.factor = factors.get(self.key, 1.0)

    def of(self, row: Row, signed: bool = False) -> float | None:
        if self.index is None:
            return None
        table, cell = self._table, row.cells[self.index]
        try:
            number = table.number(cell.rstrip("% "))
            if number is not None and (abs(number) > 1e12 or (number < 0 and not signed)):
                raise ValueError(f"cannot be {cell}")
        except ValueError as error:
            heading = table.headings[self.index]
            raise InputError(f"{table.where(row)}: {heading} {error}. Correct it.") from None
        return None if number is None else number * self.factor


def headed_by(*columns: Collection[str]) -> IsHeader:
    """Make the test for a header that has each of these columns, under any of its names."""
    return lambda cells: all(has_any(cells, names) for names in columns)


def lacking(columns: Mapping[str, Collection[str]]) -> Needs:
    """Make what names the columns that are lacking. Each is given in words, with its names."""
    return lambda cells: ", and ".join(
        words for words, names in columns.items() if not has_any(cells, names)
    )


def read_table(
    source: Any, role: str, is_header: IsHeader, needs: Needs, notices: list[Message]
) -> Table:
    """Read a table that must have rows, and add its notes to the run's notices."""
    table = find_table(source, role, is_header, needs)
    table.require_rows()
    notices += table.notes
    return table


def find_table(
    source: Any,
    role: str,
    is_header: IsHeader,
    needs: Needs,
    sheet: str | None = None,
    fix: Message | None = None,
) -> Table:
    """Read a text file, a workbook or a DataFrame, from the first row that `is_header` accepts.

    With no such row, the error lists the columns that there are, and gives the `fix`.
    """
    if isinstance(source, Table):
        return source
    if not isinstance(source, Path):
        named = any(name is not None for name in source.index.names)
        table = frame_table(source.reset_index() if named else source, f"the {role} DataFrame")
        if is_header(table.headings):
            return table
        name, seen, marks = table.name, table.headings, ""
    elif is_workbook(source):
        sheets = _sheets(source, sheet)
        if found := _from_workbook(source, role, is_header, sheets):
            return found
        name, seen, marks = str(source), layout.likely_headings(sheets.values()), ""
    else:
        if found := _from_text(source, is_header):
            return found
        name, marks = str(source), ", separated by commas, semicolons or tabs"
        text = read_decoded(source).text
        seen = layout.likely_headings(_first_rows(name, text, mark) for mark in _DELIMITERS)
    words = needs if isinstance(needs, str) else needs(seen)
    if not seen:
        raise InputError(Message("no_header", file=name, role=role, needs=words, marks=marks))
    headings, fix = some_of(seen, _MOST_HEADINGS_SHOWN), fix or Message("rename_or_add")
    raise InputError(
        Message("column_lacking", file=name, role=role, needs=words, fix=fix, headings=headings)
    )


def frame_table(frame: Any, name: str) -> Table:
    kept = [index for index, kind in enumerate(frame.dtypes) if str(kind) != "geometry"]
    values = frame.iloc[:, kept].to_numpy(dtype=object).tolist()
    rows = [Row(line, list(map(cell_text, row))) for line, row in enumerate(values, 1)]
    return Table(name, [cell_text(frame.columns[index]) for index in kept], rows)


def _sheets(path: Path, sheet: str | None) -> dict[str, list[Row]]:
    """Read the sheet that is named, or else all of them."""
    sheets = read_sheets(path)
    if sheet is not None and sheet not in sheets:
        raise InputError(f"{path}: has no sheet {sheet!r}. Name one of: {', '.join(sheets)}.")
    return sheets if sheet is None else {sheet: sheets[sheet]}


def _from_workbook(
    path: Path, role: str, is_header: IsHeader, sheets: dict[str, list[Row]]
) -> Table | None:
    headers = {title: find_header(str(path), rows, is_header) for title, rows in sheets.items()}
    found = {title: header for title, header in headers.items() if header}
    titles = [title for title in found if key_of(title) == key_of(role)] or list(found)
    if len(titles) > 1:
        raise InputError(
            f"{path}: the sheets {', '.join(titles)} could each be the {role} table. "
            f"Name the one to use {role!r}, or hide the others."
        )
    if not titles:
        return None
    name = f"{path}, sheet {titles[0]}" if len(sheets) > 1 else str(path)
    header, rows = found[titles[0]], sheets[titles[0]]
    # A sheet's cells cannot slip sideways, so one beyond the header is only a note in the margin.
    width = max(len(row.cells) for row in rows[header.start :])
    header = replace(header, headings=header.headings + [""] * (width - len(header.headings)))
    return _assembled(name, rows, header, "")


def _from_text(path: Path, is_header: IsHeader) -> Table | None:
    text, guess = read_decoded(path)
    name, headers = str(path), dict[str, Header]()
    for delimiter in _DELIMITERS + " ":
        start = _first_rows(name, text, delimiter)
        header = find_header(name, start, is_header)
        if header and (delimiter != " " or _is_aligned(start[header.start :], headers)):
            headers[delimiter] = header
    if not headers:
        return None
    delimiter = max(headers, key=lambda delimiter: len(headers[delimiter].headings))
    table = _assembled(name, list(_split(name, text, delimiter)), headers[delimiter], delimiter)
    if '"' in text:
        _check_quotes(table)
    if guess in CODE_PAGES.values():
        _check_code_page(table, guess)
    return table


def _first_rows(name: str, text: str, delimiter: str) -> list[Row]:
    start: list[Row] = []
    with suppress(InputError):
        start.extend(islice(_split(name, text, delimiter), layout.HEADER_DEPTH))
    return start


def _is_aligned(rows: Sequence[Row], others: dict[str, Header]) -> bool:
    """Spaces part cells only as a last resort, and only if no row is left short by an empty one."""
    alone = all(len(header.headings) == 1 for header in others.values())
    return alone and len(rows) > 1 and len({len(row.cells) for row in rows}) == 1


def _split(name: str, text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    clean = str.strip if text.isascii() and "=" not in text and "'" not in text else cell_text
    try:
        for raw in reader:
            if cells := trimmed(list(map(clean, raw))):
                yield Row(reader.line_num, cells)
    except csv.Error as error:
        raise InputError(f"{name}, line {reader.line_num}: {error}. Check its quotes.") from None


def _assembled(name: str, rows: Sequence[Row], header: Header, delimiter: str) -> Table:
    repeats = [row.cells for row in rows[header.start : header.end]]
    body = [
        row
        for row in rows[header.end :]
        if row.cells not in repeats
        and not (len(row.cells) == 1 and row.cells[0].startswith(_NOT_DATA))
    ]
    headings, margin = header.headings, 0
    while not headings[margin] and not any(any(row.cells[: margin + 1]) for row in body):
        margin += 1
    pad = [""] * len(headings)
    body = [Row(row.line, (row.cells + pad[len(row.cells) :])[margin:]) for row in body]
    preamble = "\n".join(" ".join(row.cells) for row in rows[: header.start])
    table = Table(name, headings[margin:], body, preamble, delimiter)
    closing = layout.closing_rows(body, table.number)
    del table.rows[len(body) - len(closing) :]
    for row in closing:
        label = " ".join(filter(None, row.cells))[:40]
        table.notes.append(Message("closing_row", where=table.where(row), start=label))
    return table


def _check_quotes(table: Table) -> None:
    """Refuse a quote that is never closed, which would swallow the rows below it."""
    least = max(len(table.headings) - 1, 1)
    for row in table.rows:
        further = (line for cell in row.cells if "\n" in cell for line in cell.split("\n")[1:])
        if any(line.count(table.delimiter) >= least for line in further):
            raise InputError(
                f"{table.name}: a quote opens before line {row.line} and is not closed. Close it."
            )


def _check_code_page(table: Table, guess: str) -> None:
    fix = "Save the file as UTF-8 (in Excel: CSV UTF-8), or as .xlsx."
    unsure = [(row, cell) for row in table.rows for cell in row.cells if not cell.isascii()]
    for row, cell in unsure:
        if looks_garbled(cell):
            raise InputError(
                f"{table.where(row)}: {cell!r} is in an encoding that the file does not name. {fix}"
            )
    if names := [cell for _, cell in unsure if any(c.isalpha() and c > "\xbf" for c in cell)]:
        table.notes.append(
            Message("encoding_assumed", file=table.name, encoding=guess, example=names[0], fix=fix)
        )
