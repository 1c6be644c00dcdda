"""A table of basins: the basins.csv of an earlier run, or one that a person typed."""

from collections.abc import Mapping, Sequence
from typing import Any

from hydrology_core.basin import Origin
from hydrology_core.limits import Value
from peakshed.columns import from_si
from peakshed.outlet import MAP_TOPICS, WARNING_SEPARATOR, Outlet, note_kept_values
from peakshed.readers.tables import read_table
from peakshed.readers.values import ID_KEYS, Vocabulary, outlet_ids, row_values


def read_basins(
    source: Any, vocabulary: Vocabulary, for_all: Mapping[str, Value], notices: list[str]
) -> list[Outlet]:
    def is_header(cells: Sequence[str]) -> bool:
        meanings = filter(None, map(vocabulary.meaning, cells))
        return any(meaning.name in ("area_ac", "area_mi2") for meaning in meanings)

    hint = "an area with its unit (area_ac, area_mi2, area_ha or area_km2)"
    table = read_table(source, "basins", is_header, hint)
    table.require_rows()
    id_index = table.find(ID_KEYS)
    meanings = vocabulary.meanings(table, {id_index}, notices, settable_only=False)
    is_ours = "overridden" in table.keys
    outlets = []
    for name, row in zip(outlet_ids(table, id_index, notices), table.rows, strict=True):
        outlet = Outlet(name)
        outlets.append(outlet)
        try:
            values = row_values(table, row, meanings)
        except ValueError as error:
            outlet.fail(f"{table.where(row)}: {error}.")
            continue
        values.pop("status", None)
        earlier = str(values.pop("warnings", "")).split(WARNING_SEPARATOR)
        overridden, assumed = (
            [from_si(name)[0] for name in str(values.pop(key, "")).split()]
            for key in ("overridden", "assumed")
        )
        outlet.basin.warnings += [text for text in earlier if text.startswith(MAP_TOPICS)]
        if is_ours:
            for key, value in values.items():
                outlet.basin.put(key, value, Origin.ASSUMED if key in assumed else Origin.CARRIED)
            for key in values.keys() & {*overridden, *for_all}:
                outlet.basin.replaced[key] = values[key] if key in for_all else None
            outlet.give({key: values[key] for key in overridden if key in values} | dict(for_all))
        else:
            outlet.give(dict(for_all) | values)
        if "area_ac" not in outlet.basin.values:
            outlet.fail(f"{table.where(row)}: has no area.")
    note_kept_values(outlets, for_all, notices)
    if "soil_group" in for_all or (not is_ours and "soil_group" in table.keys):
        notices.append("soil_group changes nothing without a land cover map: curve_number is used.")
    return outlets
