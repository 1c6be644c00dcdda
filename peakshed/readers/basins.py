"""A table of basins: the basins.csv of an earlier run, or one that a person typed."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from hydrology_core.model.basin import Origin, agree
from hydrology_core.model.limits import Value
from peakshed.model.columns import column, from_si
from peakshed.model.columns.design import COLUMNS as DESIGN_COLUMNS
from peakshed.model.messages import MAP_TOPICS, Message
from peakshed.model.outlet import WARNING_SEPARATOR, Outlet, note_kept_values
from peakshed.readers.adoption import keep_own_design, warn_of_typed_results
from peakshed.readers.coded import AREA_CODES
from peakshed.readers.ids import id_column
from peakshed.readers.streamstats import download_table, is_download
from peakshed.readers.tables.tables import read_table
from peakshed.readers.values import Vocabulary, outlet_ids, row_values

_AREAS = ("area_ac", "area_mi2", "local_area_ac", "local_area_mi2")
_LINKS = ("downstream_id", "diversion_to_id")  # a failed row keeps them, to warn those below it
_LARGEST_RESULTS_BYTES = 100_000_000


def read_basins(
    source: Any, vocabulary: Vocabulary, for_all: Mapping[str, Value], notices: list[Message]
) -> list[Outlet]:
    def is_header(cells: Sequence[str]) -> bool:
        names = (cell for cell in cells if len(cell) < 80 and not cell[:1].isdigit())
        return any(
            found and found.name in (*_AREAS, *AREA_CODES)
            for found in map(vocabulary.meaning, names)
        )

    hint = "an area with its unit (area_ac, area_mi2, area_ha or area_km2)"
    if isinstance(source, Path) and is_download(source):
        table = download_table(source, vocabulary, notices)
    else:
        table = read_table(source, "basins", is_header, hint, notices)
    id_index = id_column(table, None, notices)
    links = {name: table.find([name]) for name in _LINKS}
    meanings = vocabulary.meanings(table, {id_index}, notices, settable_only=False)
    is_ours = "overridden" in table.keys
    written = _as_written(source) if is_ours else {}
    has_design = any(meaning.name in DESIGN_COLUMNS for meaning in meanings.values())
    outlets = []
    for name, row in zip(outlet_ids(table, id_index, notices), table.rows, strict=True):
        outlet = Outlet(name)
        outlets.append(outlet)
        try:
            values = row_values(table, row, meanings)
        except ValueError as error:
            outlet.fail(Message("bad_row", where=table.where(row), cause=str(error)))
            for link, index in links.items():
                if index is not None and row.cells[index]:
                    outlet.give({link: row.cells[index]})
            continue
        values.pop("status", None)
        outlet.basin.warnings += _from_the_maps(str(values.pop("warnings", "")))
        overridden, assumed = (
            [from_si(name)[0] for name in str(values.pop(key, "")).split()]
            for key in ("overridden", "assumed")
        )
        if is_ours:
            for key, value in values.items():
                outlet.basin.put(key, value, Origin.ASSUMED if key in assumed else Origin.CARRIED)
            for key in values.keys() & {*overridden, *for_all}:
                outlet.basin.replaced[key] = values[key] if key in for_all else None
            edited = _edited(values, written[name]) if name in written else {}
            outlet.basin.replaced |= edited
            given = (*overridden, *edited)
            outlet.give({key: values[key] for key in given if key in values} | dict(for_all))
        else:
            outlet.give(dict(for_all) | values)
        if has_design:
            if name in written or "manual_method" not in table.keys:
                warn_of_typed_results(outlet.basin, written.get(name, {}))
            keep_own_design(
                outlet.basin, "manual_method" in table.keys, "design_method" in overridden
            )
        if not outlet.basin.values.keys() & set(_AREAS):
            outlet.fail(Message("no_area", where=table.where(row)))
    note_kept_values(outlets, for_all, notices)
    if "soil_group" in for_all or (not is_ours and "soil_group" in table.keys):
        notices.append(Message("soil_group_unused"))
    return outlets


def _from_the_maps(cell: str) -> list[Message]:
    """Carry over the warnings that only the maps can give. All others are worked out afresh.

    A table holds no codes, so these go by the topic that is written before each.
    """
    entries = cell.split(WARNING_SEPARATOR)
    kept = (entry for entry in entries if entry.partition(":")[0] in MAP_TOPICS)
    return [Message("earlier_warning", text=entry) for entry in kept]


def _as_written(source: Any) -> dict[str, dict[str, Value]]:
    """Each outlet's values in the results.json beside a table, which show what has been edited."""
    if isinstance(source, Path) and source.name == "basins.csv":  # a run replaces both at once
        index = source.with_name("results.json")
        with suppress(OSError, ValueError, KeyError, TypeError, RecursionError):
            if index.stat().st_size <= _LARGEST_RESULTS_BYTES:
                outlets = json.loads(index.read_bytes())["outlets"]
                return {outlet["outlet_id"]: dict(outlet["values"]) for outlet in outlets}
    return {}


def _edited(values: Mapping[str, Value], written: Mapping[str, Any]) -> dict[str, Value | None]:
    """What each cell that has since been changed first held."""
    return {
        name: written[name]
        for name, value in values.items()
        if isinstance(written.get(name), str | float | int)
        and not agree(value, written[name])
        and (known := column(name))
        and known.settable
    }
