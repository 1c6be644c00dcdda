"""Turning what was typed and drawn in the dock into a study's ordinary settings."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from peakshed.errors import InputError
from peakshed.readers.worksheets.typed import EXPORTED, TypedTable
from peakshed.worker.details import Settings
from peakshed.worker.worksheets.checks import known_faults
from peakshed.worker.worksheets.fields import Cells, Editors, place, worded
from peakshed.worker.worksheets.tables import (
    gages_table,
    outlet_table,
    rainfall_table,
    scenarios_table,
    sheets_of,
)

_FAIL_ONE_OUTLET = ("segments", "subareas", "development")
_OF_THE_TERRAIN = ("walls", "road")
_WITH_FLOWS = ("view", "export", "fetch")
_OF_THE_EDITORS = ("worksheet", "paste", "take")


@contextmanager
def typed_as_settings(ask: str, request: dict[str, Any]) -> Iterator[None]:
    """Replace `typed` in a request's settings. For an export, it becomes files among `copies`.

    It holds the `tables` and the `drawings` by setting, and the `crs` of the drawings.
    """
    settings = request.get("settings", {})
    typed = settings.pop("typed", None)
    sources = _sources(typed, settings, ask) if typed and ask not in _OF_THE_EDITORS else {}
    if ask != "export":
        settings.update(sources)
        yield
        return
    with TemporaryDirectory() as folder:
        for name, source in sources.items():
            if isinstance(source, TypedTable):
                file = Path(folder, name + EXPORTED)
                file.write_text(source.to_csv(), encoding="utf-8-sig", newline="")
            else:
                file = Path(folder, f"{name}_drawn_in_QGIS.gpkg")
                source.to_file(file, layer=name)
            settings[name] = str(file)
        request["copies"] = list(dict.fromkeys([*request["copies"], *sources]))
        yield


def _sources(typed: dict[str, Any], settings: Settings, ask: str) -> dict[str, Any]:
    editors, sources = Editors(settings), {}
    for kind, rows in typed["tables"].items() if ask in _WITH_FLOWS else ():
        # A file that is still chosen is one that is being read, or that cannot be.
        if not settings.get(kind) and (table := _table(kind, rows, editors, ask == "export")).rows:
            sources[kind] = table
    for kind, rows in typed["drawings"].items():
        if ask in _WITH_FLOWS or kind in _OF_THE_TERRAIN:
            from peakshed.worker.worksheets.drawings import drawn_layer  # GIS is slow to import

            _refuse_faults(kind, rows, editors, place(kind))
            sources[kind] = drawn_layer(kind, rows, typed["crs"], settings)
    return sources


def _table(kind: str, rows: Sequence[Cells], editors: Editors, is_export: bool) -> TypedTable:
    if kind == "scenarios":
        return scenarios_table(rows)
    if kind == "gages":
        return gages_table(rows)
    if kind == "rainfall":
        _refuse_faults(kind, rows, editors, place(kind))
        return rainfall_table(rows, editors)
    sheets = sheets_of(rows)
    table, first_line = outlet_table(kind, sheets, editors), 0
    for key, sheet in sheets.items():
        if is_export or kind not in _FAIL_ONE_OUTLET:
            _refuse_faults(kind, sheet, editors, place(kind, *key))
            continue
        for fault in known_faults(kind, sheet, editors):
            if fault.row is not None:  # the reader finds the others itself
                column = fault.column and f", {editors.fields(kind)[fault.column].label}"
                if (line := first_line + fault.row) not in table.faults:
                    table.faults[line] = fault.text
                    table.places[line] += column
        first_line += len(sheet)
    return table


def _refuse_faults(kind: str, rows: Sequence[Cells], editors: Editors, where: str) -> None:
    for fault in known_faults(kind, rows, editors):
        raise InputError(f"{worded(fault, editors.fields(kind, rows), where)} See Worksheets.")
