"""Tables that have several rows for an outlet: its subareas, segments, thirds or gage."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from hydrology_core.errors import HydrologyError
from hydrology_core.model.basin import EXISTING
from hydrology_core.model.limits import Value
from peakshed.errors import InputError
from peakshed.model.columns import Column, from_si
from peakshed.model.messages import Message, some_of
from peakshed.model.outlet import Outlet
from peakshed.readers.tables.tables import Row, Table, has_any, key_of, read_table
from peakshed.readers.values import ID_KEYS, Meaning, row_values
from peakshed.readers.worksheets.typed import EXPORTED, TypedTable


@dataclass(frozen=True)
class Line:
    """A row in US units. `fault` says why it cannot be used, which fails only its own outlet."""

    where: str
    values: Mapping[str, Value]
    fault: str = ""

    def error(self, cause: str) -> HydrologyError:
        return HydrologyError(f"{self.where}: {cause}")

    def text(self, name: str) -> str:
        return str(self.values.get(name, ""))

    def numbers(self) -> dict[str, float]:
        return {name: value for name, value in self.values.items() if not isinstance(value, str)}


@dataclass
class Worksheet:
    """`lines` goes by outlet and scenario."""

    name: str = ""
    lines: dict[tuple[str, str], list[Line]] = field(default_factory=dict)
    one_row_each: bool = False
    _used: set[tuple[str, str]] = field(default_factory=set)

    def of(self, outlet_id: str, scenario: str = EXISTING) -> list[Line]:
        """A scenario that has no rows of its own keeps the existing ones."""
        key = (outlet_id, scenario.casefold())
        self._used.add(key)
        found = self.lines.get(key) or self.lines.get((outlet_id, EXISTING), [])
        for line in found:
            if line.fault:
                raise line.error(line.fault)
        return found

    def afresh(self) -> "Worksheet":
        """Give the same rows, with none yet used."""
        return replace(self, _used=set())

    def is_inherited(self, outlet_id: str, scenario: str) -> bool:
        """Whether a scenario takes an outlet's existing rows, for want of its own."""
        has_own = (outlet_id, scenario.casefold()) in self.lines
        return not has_own and (outlet_id, EXISTING) in self.lines

    def warn_of_unused(self, outlets: Mapping[str, Outlet], notices: list[Message]) -> None:
        """Name the rows that no outlet used."""
        notices += self.notices_of(self.unused_by(outlets))

    def unused_by(
        self, outlets: Mapping[str, Outlet], others: Container[str] = ()
    ) -> set[tuple[str, str]]:
        """Find the unused rows, but for those of the `others` of the study's outlets.

        A lone one beside an outlet's may be its own, and that outlet is warned.
        """
        keys, unused = list(self.lines), set()
        for index, key in enumerate(keys):
            name = key[0]
            if key in self._used or (outlets[name].failed if name in outlets else name in others):
                continue
            unused.add(key)
            first, *rest = self.lines[key]
            is_stray = not rest and not self.one_row_each
            for near, _ in keys[max(index - 1, 0) : index + 2]:
                if is_stray and near in outlets:
                    stray = Message("stray_row", where=first.where, name=_row_name(*key))
                    outlets[near].basin.warn(stray)
        return unused

    def notices_of(self, unused: Container[tuple[str, str]]) -> list[Message]:
        names = [_row_name(*key) for key in self.lines if key in unused]
        return [Message("unused_rows", file=self.name, names=some_of(names))] if names else []


def _row_name(outlet_id: str, scenario: str) -> str:
    return outlet_id if scenario == EXISTING else f"{outlet_id} ({scenario})"


def read_worksheet(
    source: Any,
    role: str,
    columns: Mapping[str, Column],
    required: Sequence[str],
    notices: list[Message],
    synonyms: Mapping[str, str] | None = None,
) -> Worksheet:
    """Read a worksheet, whose header has the outlet's id, and one of the `required` columns."""
    if source is None:
        return Worksheet()
    table, meanings = worksheet_table(source, role, columns, required, notices, synonyms)
    faults = table.faults if isinstance(table, TypedTable) else {}

    def line(row: Row) -> Line:
        if row.line in faults:
            return Line(table.where(row), {}, faults[row.line])
        try:
            return Line(table.where(row), row_values(table, row, meanings))
        except ValueError as error:
            return Line(table.where(row), {}, str(error))

    groups = outlet_rows(table, table.require(ID_KEYS)).items()
    lines = {(name, case.casefold()): list(map(line, rows)) for (name, case), rows in groups}
    return Worksheet(table.name, lines)


def meaning_among(
    columns: Mapping[str, Column], synonyms: Mapping[str, str], heading: str
) -> Meaning | None:
    """Find the column that a heading names, in US units or SI."""
    key = key_of(heading)
    for name, factor in ((synonyms.get(key, key), 1.0), from_si(key)):
        if name in columns:
            return Meaning(name, columns[name], factor)
    return None


def worksheet_table(
    source: Any,
    role: str,
    columns: Mapping[str, Column],
    required: Sequence[str],
    notices: list[Message],
    synonyms: Mapping[str, str] | None = None,
) -> tuple[Table, dict[int, Meaning]]:
    """Find a worksheet's table, and what each of its columns holds."""
    known = {"scenario": Column("Scenario", "text"), **columns}
    meaning = partial(meaning_among, known, synonyms or {})

    def lacks(cells: Sequence[str]) -> str:
        has_value = any(found and found.name in required for found in map(meaning, cells))
        present = {"outlet_id": has_any(cells, ID_KEYS), required[0]: has_value}
        return " and ".join(name for name, is_there in present.items() if not is_there)

    table = read_table(source, role, lambda cells: not lacks(cells), lacks, notices)
    if table.name.endswith(EXPORTED):  # its folder may be a temporary one
        table = replace(table, name=Path(table.name).name)
    id_index = table.require(ID_KEYS)
    meanings = {index: found for index, found in enumerate(map(meaning, table.headings)) if found}
    table.note_unused({id_index, *meanings}, notices, known)
    return table, meanings


def outlet_rows(table: Table, id_index: int) -> dict[tuple[str, str], list[Row]]:
    """Group a table's rows by outlet and scenario."""
    groups: dict[tuple[str, str], list[Row]] = {}
    for row, scenario in zip(table.rows, table.scenarios(EXISTING), strict=True):
        if not (name := " ".join(row.cells[id_index].split())):
            raise InputError(f"{table.where(row)}: has no outlet_id. Give it on every row.")
        groups.setdefault((name, scenario), []).append(row)
    return groups
