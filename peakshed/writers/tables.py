"""The result tables. CSV, GeoPackage and DataFrames are all made from these."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from hydrology_core.basin import Origin
from hydrology_core.estimates import Estimate
from hydrology_core.units import M2_PER_AC
from peakshed.columns import COLUMNS, Units, in_units
from peakshed.outlet import WARNING_SEPARATOR, Outlet
from peakshed.record import Record

SCENARIO = "existing"
_DTYPES = {"number": "float64", "text": "object", "flag": "boolean"}


@dataclass(frozen=True)
class ResultTable:
    """`kinds` gives the columns in order. A row may leave any of them out."""

    kinds: Mapping[str, str]
    rows: Sequence[Mapping[str, Any]]
    shapes: Sequence[Any] | None = None
    shape_type: str | None = None

    def in_units(self, units: Units) -> "ResultTable":
        if units == "us":
            return self
        renamed = {name: in_units(name, units) for name in self.kinds}
        rows = [
            {
                new: row[old] * factor if self.kinds[old] == "number" else row[old]
                for old, (new, factor) in renamed.items()
                if row.get(old) is not None
            }
            for row in self.rows
        ]
        kinds = {renamed[name][0]: kind for name, kind in self.kinds.items()}
        return ResultTable(kinds, rows, self.shapes, self.shape_type)

    def frame(self, crs: Any) -> Any:
        import pandas

        def series(name: str, kind: str) -> Any:
            values = [row.get(name) for row in self.rows]
            whole = kind == "flag" and None not in values
            return pandas.Series(values, dtype="bool" if whole else _DTYPES[kind])

        frame = pandas.DataFrame({name: series(name, kind) for name, kind in self.kinds.items()})
        if self.shapes is None or crs is None:
            return frame
        import geopandas

        return geopandas.GeoDataFrame(frame, geometry=geopandas.GeoSeries(self.shapes, crs=crs))


def result_table(record: Record, name: str) -> ResultTable:
    return _TABLES[name](record).in_units(record.study.units)


def overridden(outlet: Outlet) -> list[str]:
    return [name for name in outlet.basin.values if name in outlet.basin.replaced]


def basin_row(outlet: Outlet, units: Units) -> dict[str, Any]:
    """The values are in US units. `units` is for the cells that list column names."""
    basin = outlet.basin
    assumed = [name for name, origin in basin.origins.items() if origin is Origin.ASSUMED]
    return basin.values | {
        "outlet_id": outlet.id,
        "status": outlet.status,
        "warnings": WARNING_SEPARATOR.join(basin.warnings),
        "overridden": " ".join(in_units(name, units)[0] for name in overridden(outlet)),
        "assumed": " ".join(in_units(name, units)[0] for name in assumed),
    }


def estimate_key(estimate: Estimate) -> dict[str, Any]:
    """What tells one of an outlet's estimates from the others."""
    return {
        "scenario": SCENARIO,
        "method": estimate.method.name,
        "equation": estimate.method.equation,
        "return_period_yr": estimate.return_period_yr,
    }


def peak_row(outlet: Outlet, estimate: Estimate) -> dict[str, Any]:
    assert estimate.calculation is not None
    pointer = ["See this outlet's warnings."] if outlet.basin.warnings else []
    return {
        "outlet_id": outlet.id,
        **estimate_key(estimate),
        "peak_cfs": estimate.calculation.peak_cfs,
        "in_range": estimate.in_range,
        "recommended": estimate.recommended,
        "notes": " ".join(estimate.notes + pointer),
    }


def _basins(record: Record) -> ResultTable:
    kinds: dict[str, str] = {name: column.kind for name, column in COLUMNS.items()}
    for outlet in record.outlets:
        for name, value in outlet.basin.values.items():
            # Further columns are the engineer's. A looked-up depth there would read back as one.
            if name not in kinds and outlet.basin.origins[name] is not Origin.LOOKED_UP:
                kinds[name] = "text" if isinstance(value, str) else "number"
    rows = [basin_row(outlet, record.study.units) for outlet in record.outlets]
    return ResultTable(kinds, rows, [outlet.polygon for outlet in record.outlets], "MultiPolygon")


def _peaks(record: Record) -> ResultTable:
    kinds = dict.fromkeys(("outlet_id", "scenario", "method", "equation"), "text")
    kinds |= {"return_period_yr": "number", "peak_cfs": "number"}
    kinds |= {"in_range": "flag", "recommended": "flag", "notes": "text"}
    rows = [
        peak_row(outlet, estimate)
        for outlet in record.outlets
        for estimate in outlet.estimates
        if estimate.calculation
    ]
    return ResultTable(kinds, rows)


def _of_basins(
    outlets: list[Outlet], names: list[str], shapes: list[Any], kind: str
) -> ResultTable:
    kinds = {name: COLUMNS[name].kind for name in names}
    return ResultTable(kinds, [basin_row(outlet, "us") for outlet in outlets], shapes, kind)


def _outlets(record: Record) -> ResultTable:
    # No settable column: this layer can be the outlets of another run, and would override it.
    points = [outlet.snapped or outlet.point for outlet in record.outlets]
    return _of_basins(record.outlets, ["outlet_id", "status", "snap_ft"], points, "Point")


def _flow_paths(record: Record) -> ResultTable:
    found = [outlet for outlet in record.outlets if outlet.flow_path]
    names = ["outlet_id", "flow_length_ft", "slope_10_85_ft_mi", "flow_path_slope_ft_ft"]
    return _of_basins(found, names, [outlet.flow_path for outlet in found], "LineString")


def _streams(record: Record) -> ResultTable:
    lines, areas = record.streams or ((), ())
    rows = [{"area_ac": area / M2_PER_AC} for area in areas]
    return ResultTable({"area_ac": "number"}, rows, lines, "LineString")


def _overlay(record: Record) -> ResultTable:
    kinds = dict.fromkeys(("outlet_id", "cover", "cover_name", "soil", "soil_group"), "text")
    numbers = ("area_ac", "curve_number", "runoff_c", "impervious_pct", "storage_pct")
    rows = [
        {"outlet_id": outlet.id} | asdict(patch)
        for outlet in record.outlets
        for patch in outlet.patches
    ]
    return ResultTable(kinds | dict.fromkeys(numbers, "number"), rows)


_TABLES: dict[str, Callable[[Record], ResultTable]] = {
    "basins": _basins,
    "outlets": _outlets,
    "flow_paths": _flow_paths,
    "streams": _streams,
    "overlay": _overlay,
    "peaks": _peaks,
}
LAYERS = tuple(_TABLES)
