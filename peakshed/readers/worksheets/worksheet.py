"""Tables that have several rows for an outlet: its subareas, segments, thirds or gage."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from hydrology_core.errors import HydrologyError
from hydrology_core.model.basin import EXISTING
from hydrology_core.model.limits import Value
from peakshed.errors import InputError, suggestion
from peakshed.model.columns import Column, from_si
from peakshed.model.outlet import Outlet
from peakshed.readers.tables.tables import key_of, read_table
from peakshed.readers.values import ID_KEYS, Meaning, has_any, row_values

_MOST_LISTED = 5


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
    _asked: set[tuple[str, str]] = field(default_factory=set)

    def of(self, outlet_id: str, scenario: str = EXISTING) -> list[Line]:
        """A scenario that has no rows of its own keeps the existing ones."""
        key = (outlet_id, scenario.casefold())
        self._asked.add(key)
        found = self.lines.get(key) or self.lines.get((outlet_id, EXISTING), [])
        for line in found:
            if line.fault:
                raise line.error(line.fault)
        return found

    def tell_of_unused(self, outlets: Mapping[str, Outlet], notices: list[str]) -> None:
        """A lone row with an unknown id, next to an outlet's rows, may well be one of them."""
        keys, unused = list(self.lines), []
        for index, (name, scenario) in enumerate(keys):
            if (name, scenario) in self._asked or (name in outlets and outlets[name].failed):
                continue
            unused.append(name if scenario == EXISTING else f"{name} ({scenario})")
            first, *others = self.lines[name, scenario]
            for near, _ in (
                () if others or self.one_row_each else keys[max(index - 1, 0) : index + 2]
            ):
                if near in outlets:
                    outlets[near].basin.warn(
                        f"{first.where}: is for {unused[-1]!r}, which the study lacks, and is left "
                        "out. If it belongs to this outlet, correct it."
                    )
        if unused:
            more = f" and {len(unused) - _MOST_LISTED:,} more" if unused[_MOST_LISTED:] else ""
            notices.append(
                f"{self.name}: these rows match no outlet or scenario of the study, and are not "
                f"used: {', '.join(unused[:_MOST_LISTED])}{more}."
            )


def read_worksheet(
    source: Any,
    role: str,
    columns: Mapping[str, Column],
    required: Sequence[str],
    notices: list[str],
    synonyms: Mapping[str, str] | None = None,
) -> Worksheet:
    """The header must have the outlet's id, and one of the `required` columns."""
    if source is None:
        return Worksheet()
    known = {"scenario": Column("Scenario", "text"), **columns}

    def meaning(heading: str) -> Meaning | None:
        key = key_of(heading)
        for name, factor in (((synonyms or {}).get(key, key), 1.0), from_si(key)):
            if name in known:
                return Meaning(name, known[name], factor)
        return None

    def is_header(cells: Sequence[str]) -> bool:
        names = [found.name for found in map(meaning, cells) if found]
        return has_any(cells, ID_KEYS) and any(name in required for name in names)

    table = read_table(source, role, is_header, f"outlet_id and {required[0]}")
    table.require_rows()
    notices += table.notes
    id_index = table.find(ID_KEYS)
    assert id_index is not None
    meanings, unused = {}, []
    for index, heading in enumerate(table.headings):
        if found := meaning(heading):
            meanings[index] = found
        elif index != id_index and any(row.cells[index] for row in table.rows):
            close = suggestion(key_of(heading), known).strip()
            unused.append(f"{heading or '(no name)'}{close and f' ({close})'}")
    if unused:
        notices.append(f"{table.name}: these columns are not used: {', '.join(unused)}.")
    sheet, at_scenario = Worksheet(table.name), table.find(["scenario"])
    for row in table.rows:
        if not (name := " ".join(row.cells[id_index].split())):
            raise InputError(f"{table.where(row)}: has no outlet id. Give it on every row.")
        scenario = "" if at_scenario is None else row.cells[at_scenario].casefold()
        try:
            line = Line(table.where(row), row_values(table, row, meanings))
        except ValueError as error:
            line = Line(table.where(row), {}, str(error))
        sheet.lines.setdefault((name, scenario or EXISTING), []).append(line)
    return sheet
