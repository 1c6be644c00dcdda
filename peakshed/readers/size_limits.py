"""How large a table, and how many outlets, a run takes. Past either, it is refused at once."""

from pathlib import Path
from typing import TYPE_CHECKING

from peakshed.errors import InputError

if TYPE_CHECKING:
    from peakshed.model.study import Study

MOST_OUTLETS = 250_000
MOST_TABLE_BYTES = 250_000_000
_MEMORY_PER_TABLE_BYTE = 15
_MEMORY_PER_OUTLET = 10_000
_MEMORY_PER_ESTIMATE = 2_700
_USUAL_PERIODS = _USUAL_METHODS = 6
_SPLIT = "Split them into several runs, such as by county."
_ALWAYS_FREE = 100_000_000


def require_table_size(path: Path, size: int) -> None:
    fix = "Split it, or remove the rows and columns that are not needed."
    if size > MOST_TABLE_BYTES:
        raise InputError(
            f"{path}: holds {size / 1e6:,.0f} MB, and a table may have "
            f"{MOST_TABLE_BYTES / 1e6:,.0f} MB. {fix}"
        )
    _require_memory(f"{path}: reading it", size * _MEMORY_PER_TABLE_BYTE, fix)


def require_outlet_count(name: str, count: int) -> None:
    if count > MOST_OUTLETS:
        raise InputError(
            f"{name}: has {count:,} outlets, and a run takes {MOST_OUTLETS:,}. {_SPLIT}"
        )


def require_room_for_outlets(study: "Study", count: int, has_flows: bool) -> None:
    """Refuse more outlets than fit in memory, where every estimate is held until it is written."""
    periods = len(study.return_periods or []) or _USUAL_PERIODS
    methods = len(study.methods or []) or _USUAL_METHODS
    each = _MEMORY_PER_OUTLET + has_flows * periods * methods * _MEMORY_PER_ESTIMATE
    fewer = " Or ask for fewer methods or return periods." if has_flows else ""
    _require_memory(f"A run of {count:,} outlets", count * each, _SPLIT + fewer)


def _require_memory(what: str, needed: int, fix: str) -> None:
    if needed <= _ALWAYS_FREE:
        return
    from gis.grid.memory import free_bytes

    if needed > (free := free_bytes()):
        raise InputError(
            f"{what} needs about {needed / 1e9:.1f} GB of memory, and {free / 1e9:.1f} GB is "
            f"free. {fix}"
        )
