"""A study's files as the editors' rows. The files are only read."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from hydrology_core.model.basin import EXISTING
from hydrology_core.rainfall.ddf import RainfallTable
from peakshed.errors import InputError
from peakshed.model.messages import Message, Wording
from peakshed.progress import Progress
from peakshed.readers.files import existing
from peakshed.readers.rainfall.tables import read_point_rainfall
from peakshed.readers.tables.cells import is_blank, without_unit
from peakshed.readers.tables.tables import Row, Table
from peakshed.readers.values import ID_KEYS, Vocabulary, soil_group
from peakshed.readers.worksheets import development, ponds, segments, subareas
from peakshed.readers.worksheets.scenarios import read_scenarios
from peakshed.readers.worksheets.worksheet import outlet_rows, worksheet_table
from peakshed.worker.details import Reply, Settings
from peakshed.worker.worksheets.checks import minutes_of
from peakshed.worker.worksheets.fields import DURATIONS, Cells, Editors, Field

Meanings = Mapping[int, tuple[Field, float]]
"""For each place in a row, its column and the factor to US units."""

_FAILED_FORMULAS = ("#n/a", "nan")
READERS = {
    "segments": (segments.COLUMNS, ["length_ft"], segments.SYNONYMS),
    "subareas": (subareas.COLUMNS, subareas.AREAS, subareas.SYNONYMS),
    "development": (development.COLUMNS, development.LENGTHS, {}),
}
"""Each worksheet's columns, those of which it needs one, and their other names."""


def take_files(settings: Settings, kinds: list[str], progress: Progress) -> Reply:
    """Read these settings' tables. One that cannot be read is left out, for the run to refuse."""
    editors, tables, notices = Editors(settings), {}, list[Message]()
    for kind in filter(settings.get, kinds):
        try:
            tables[kind] = _rows(kind, existing(Path(settings[kind]), kind), editors, notices)
        except InputError:
            continue
    return {"tables": tables, "notices": Wording(editors.units, in_form=True).texts(notices)}


def _rows(kind: str, file: Path, editors: Editors, notices: list[Message]) -> list[Cells]:
    if kind == "scenarios":
        found = read_scenarios(file, Vocabulary(editors.profile), notices)
        return [_owner(name, case) | values for (case, name), values in found.items()]
    if kind == "ponds":
        return _pond_rows(file, editors.fields(kind), notices)
    columns, required, synonyms = READERS[kind]
    table, meant = worksheet_table(file, kind, columns, required, notices, synonyms)
    fields = editors.fields(kind)
    meanings = {at: (fields[m.name], m.factor) for at, m in meant.items() if m.name in fields}
    return [
        _owner(*key) | cells_of(table, row, meanings)
        for key, rows in outlet_rows(table, table.require(ID_KEYS)).items()
        for row in rows
    ]


def _pond_rows(file: Path, fields: Mapping[str, Field], notices: list[Message]) -> list[Cells]:
    plans = ponds.read_ponds(file, [])
    table, measures, _ = ponds.ponds_table(file, notices)
    found = []
    for (name, case), rows in outlet_rows(table, table.require(ponds.IDS)).items():
        own, plan = ponds.measures_of(table, rows, measures), plans[case, name]
        factors = {key: one.factor for key, one in own.items()}
        factors["weir_c"] = factors["weir_length_ft"] ** 0.5
        meanings = {m.index: (fields[k], factors[k]) for k, m in own.items() if m.index is not None}
        flags = {"elevations": plan.elevations, "from_dem": not plan.storage_ac_ft}
        shared = _owner(name, case) | {flag: True for flag, holds in flags.items() if holds}
        found += [shared | cells_of(table, row, meanings) for row in rows]
    return found


def _owner(outlet_id: str, scenario: str) -> Cells:
    return {"outlet_id": outlet_id} | ({} if scenario == EXISTING else {"scenario": scenario})


def cells_of(table: Table, row: Row, meanings: Meanings, is_pasted: bool = False) -> Cells:
    """Read a row. A cell that is not a number stays as its text, and so do two that disagree."""
    found: Cells = {}
    for at, (field, factor) in meanings.items():
        text = row.cells[at] if at < len(row.cells) else ""
        value: Any = text
        if is_blank(text):
            if not (is_pasted and text.casefold() in _FAILED_FORMULAS):
                continue
        elif field.column.kind == "text":
            value = (field.name == "soil" and soil_group(text)) or field.chosen(text)
        else:
            with suppress(ValueError):
                value = (table.number(without_unit(text, table.headings[at])) or 0.0) * factor
        held: Any = found.setdefault(field.name, value)
        are_numbers = isinstance(held, float) and isinstance(value, float)
        if held != value and not (are_numbers and math.isclose(held, value, rel_tol=0.01)):
            found[field.name] = f"{text}, and another value"
    return found


def rainfall_rows(source: Path | Table, notices: list[Message]) -> list[Cells]:
    """Read a table of rainfall as depths, with a row for each usual duration."""
    said = list[Message]()
    rain = read_point_rainfall(source, said)
    notices += [*said, *rain.doubts]
    rows = _depth_rows(rain.table, DURATIONS)
    for part, bound in (("upper", rain.upper), ("lower", rain.lower)):
        rows += [row | {"part": part} for row in _depth_rows(bound, ())]
    titles = ["annual maximum series"] * any(one.code == "annual_series" for one in said)
    if rain.place:
        titles += [f"Longitude: {rain.place[0]:.4f}", f"Latitude: {rain.place[1]:.4f}"]
    return rows + [{"part": "title", "title": title} for title in titles]


def _depth_rows(table: RainfallTable | None, usual: Sequence[str]) -> list[Cells]:
    rows: dict[float, Cells] = {minutes_of(name): {"duration": name} for name in usual}
    for period, curve in sorted(table.depths_in.items()) if table else ():
        for minutes, depth in curve.items():
            rows.setdefault(minutes, {"duration": _duration(minutes)})[f"{period:g}-yr"] = depth
    return [rows[minutes] for minutes in sorted(rows)]


def _duration(minutes: float) -> str:
    """
    >>> [_duration(minutes) for minutes in (60, 90, 1440, 2880)]
    ['60-min', '90-min', '24-hr', '2-day']
    """
    for unit, size in (("day", 1440), ("hr", 60)):
        if minutes > size and not minutes % size:
            return f"{minutes / size:g}-{unit}"
    return f"{minutes:g}-min"
