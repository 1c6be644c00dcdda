"""Which column of a table names its outlets."""

import re
from collections import Counter
from collections.abc import Container

from peakshed.model.messages import Message
from peakshed.readers.tables.tables import Table, is_blank
from peakshed.readers.values import ID_KEYS, named_column

_THINGS = (
    *("outlet", "basin", "crossing", "xing", "culvert", "culv", "structure", "struct", "str"),
    *("bridge", "inlet", "outfall", "pipe", "site", "station", "asset", "facility", "feature"),
    *("local", "unique", "survey"),
)
# As inventories have it: Crossing_Code, FACILITYID, CulvertNo, STRUCTURE_NUMBER_008.
_INVENTORY_ID = re.compile(rf"(?:\w+_)?({'|'.join(_THINGS)})_?(id|code|no|num|number|name)(_\d+)?")
_UNFILLED = ("0", "-1", "-999", "-9999", "<null>", "unknown", "no data", "tbd")


def id_column(
    table: Table, field: str | None, notices: list[Message], wanted: Container[str] = ()
) -> int | None:
    """Find the column of ids, unless the user names it as `field`.

    It is the one that holds most of the `wanted` ids, or else the first with a usual heading that
    tells most of the rows apart. A new shapefile has an Id of 0 in every row, which does not.
    """
    if field:
        return named_column(table, field, ())
    if not (candidates := _candidates(table)):
        return None
    matches = [sum(cell in wanted for cell in set(table.column(index))) for index in candidates]
    if any(matches):
        return candidates[matches.index(max(matches))]
    counts = [_distinct(table.column(index)) for index in candidates]
    fit = (at for at, count in enumerate(counts) if 2 * count > len(table.rows))
    first, chosen = candidates[0], candidates[next(fit, counts.index(max(counts)))]
    if chosen != first:
        passed, used = table.headings[first], table.headings[chosen]
        notices.append(Message("id_passed_over", file=table.name, passed=passed, used=used))
    return chosen


def _candidates(table: Table) -> list[int]:
    """The columns that are headed like ids and hold anything, the likeliest first."""
    usual = [table.keys.index(key) for key in ID_KEYS if key in table.keys]
    matches = ((index, _INVENTORY_ID.fullmatch(key)) for index, key in enumerate(table.keys))
    others = sorted((_THINGS.index(match[1]), index) for index, match in matches if match)
    found = dict.fromkeys([*usual, *(index for _, index in others)])
    filled = [index for index in found if any(table.column(index))]
    table.find(table.keys[index] for index in filled)  # refuses a repeated heading
    return filled


def _distinct(cells: list[str]) -> int:
    """Count the different ids. A 0 is one only among others, and if it is not repeated."""
    return sum(
        not is_blank(cell) and (cell.casefold() not in _UNFILLED or count == 1 < len(cells))
        for cell, count in Counter(cells).items()
    )
