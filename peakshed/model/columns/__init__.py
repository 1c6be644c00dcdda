"""The one vocabulary of basins.csv, outlet attributes and --set. The docs explain each column."""

from peakshed.model.columns import hydrographs, methods, terrain
from peakshed.model.columns.kinds import Column, found
from peakshed.model.columns.units import Units, from_si, in_units, unit_symbol

__all__ = ["COLUMNS", "Column", "Units", "column", "from_si", "in_units", "unit_symbol"]

_ALL = {
    "outlet_id": found("Outlet", "text"),
    "status": found("Status", "text"),
    "warnings": found("Warnings", "text"),
    "overridden": found("Overridden", "text"),
    "assumed": found("Assumed", "text"),
    **methods.COLUMNS,
    **terrain.COLUMNS,
    **hydrographs.COLUMNS,
}
_FIRST = (
    *("outlet_id", "status", "area_ac", "area_mi2", "flow_length_ft", "centroid_length_ft"),
    *("slope_10_85_ft_mi", "basin_slope_pct", "curve_number", "runoff_c", "impervious_pct"),
    *("storage_pct", "tc_min", "snap_ft", "warnings"),
)
COLUMNS: dict[str, Column] = {name: _ALL[name] for name in _FIRST} | _ALL


def column(name: str) -> Column | None:
    known = COLUMNS.get(name) or methods.per_return_period(name)
    return known or hydrographs.per_return_period(name)
