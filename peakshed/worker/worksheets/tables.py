"""The editors' rows as the tables that the readers take."""

from collections.abc import Mapping, Sequence

from hydrology_core.model.basin import EXISTING
from peakshed.model.columns import in_units
from peakshed.readers.tables.tables import Row
from peakshed.readers.worksheets.typed import TypedTable
from peakshed.worker.worksheets.fields import TITLES, Cells, Editors, Field, cell, place

Sheets = Mapping[tuple[str, str], Sequence[Cells]]
"""Rows by outlet and scenario."""

_BOUNDS = ("upper", "lower")
# The columns by which the readers know each table.
_NEEDED = {
    "segments": ("kind", "length_ft"),
    "subareas": ("cover", "soil", "area_ac"),
    "ponds": ("stage_ft",),
    "development": ("channel_ft",),
}


def sheets_of(rows: Sequence[Cells]) -> dict[tuple[str, str], list[Cells]]:
    """Group rows that have their `outlet_id`, and perhaps a `scenario`."""
    sheets: dict[tuple[str, str], list[Cells]] = {}
    spellings = {EXISTING: EXISTING}
    for row in rows:
        name = row.get("scenario") or EXISTING
        key = row.get("outlet_id", ""), spellings.setdefault(name.casefold(), name)
        sheets.setdefault(key, []).append(row)
    return sheets


def is_filled(row: Cells, fields: Mapping[str, Field]) -> bool:
    return any(name in fields and name != "duration" for name in row)


def outlet_table(kind: str, sheets: Sheets, editors: Editors) -> TypedTable:
    """Join the outlets' rows, in the study's units. A row's line is its place among them all."""
    fields = editors.fields(kind)
    rows = [
        (key, number, row) for key, sheet in sheets.items() for number, row in enumerate(sheet, 1)
    ]
    numbered = [(line, *item) for line, item in enumerate(rows) if is_filled(item[2], fields)]
    lines = [
        {"outlet_id": key[0], "scenario": key[1]} | _written(row, fields, editors)
        for _, key, _, row in numbered
    ]
    needed = [in_units(name, editors.units)[0] for name in _NEEDED[kind]]
    held = (heading for line in lines for heading in line)
    # With the scenario first, the last row of an outlet named Total is not read as a sum.
    headings = list(dict.fromkeys(["scenario", "outlet_id", *needed, *held]))
    cells = [[line.get(heading, "") for heading in headings] for line in lines]
    places = {line: f"{place(kind, *key)}, row {number}" for line, key, number, _ in numbered}
    name = "Worksheets" if kind == "ponds" else TITLES[kind]  # its reader names the pond
    return TypedTable(name, headings, list(map(Row, places, cells)), places=places)


def _written(row: Cells, fields: Mapping[str, Field], editors: Editors) -> dict[str, str]:
    renamed = {"stage_ft": "elevation_ft"} if row.get("elevations") else {}
    return {
        in_units(renamed.get(name, name), editors.units)[0]: cell(row[name], field.factor)
        for name, field in fields.items()
        if name in row
    }


def gages_table(rows: Sequence[Cells]) -> TypedTable:
    """List the gage that was chosen for each outlet."""
    headings = ["outlet_id", "gage_id"]
    lines = [Row(line, [str(row[name]) for name in headings]) for line, row in enumerate(rows)]
    places = {line: f"The gage of {row['outlet_id']}" for line, row in enumerate(rows)}
    return TypedTable("Gages", headings, lines, places=places)


def scenarios_table(rows: Sequence[Cells]) -> TypedTable:
    """Give the values of basins.csv by scenario. A row with none only names its scenario."""
    held = (name for row in rows for name in row)
    headings = list(dict.fromkeys(["scenario", "outlet_id", "curve_number", *held]))
    lines = [Row(at, [cell(row.get(name)) for name in headings]) for at, row in enumerate(rows)]
    places = {
        at: place("scenarios", row.get("outlet_id", ""), row["scenario"])
        for at, row in enumerate(rows)
    }
    return TypedTable(TITLES["scenarios"], headings, lines, places=places)


def rainfall_table(rows: Sequence[Cells], editors: Editors) -> TypedTable:
    """Give the depths. A row whose `part` is a bound, or the `title`, came with a pasted table."""
    fields = editors.fields("rainfall", rows)
    shown = [one for name, one in fields.items() if any(name in row for row in rows)]
    lines = []
    for part in (None, *_BOUNDS):
        own = [(at, row) for at, row in enumerate(rows) if row.get("part") == part]
        if part and own:
            lines.append(Row(-1, [f"{part} bound", *[""] * len(shown[1:])]))
        lines += [
            Row(at, [cell(row.get(one.name), one.factor) for one in shown])
            for at, row in own
            if is_filled(row, fields)
        ]
    unit = "mm" if editors.units == "si" else "inches"
    titles = [f"Rainfall depths ({unit})", *(row["title"] for row in rows if "title" in row)]
    places = {at: f"{place('rainfall')}, row {at + 1}" for at in range(len(rows))}
    headings = [one.name for one in shown]
    return TypedTable(TITLES["rainfall"], headings, lines, "\n".join(titles), places=places)
