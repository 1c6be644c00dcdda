"""One table of results, from which a CSV, a layer or a DataFrame is made."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import repeat
from typing import Any

from peakshed.model.columns import Units, in_units

_DTYPES = {"number": "float64", "text": "object", "flag": "boolean"}


@dataclass(frozen=True)
class ResultTable:
    """`kinds` gives the columns in order. A row may leave any of them out."""

    kinds: Mapping[str, str]
    rows: Sequence[dict[str, Any]]
    shapes: Sequence[Any] | None = None
    shape_type: str | None = None

    def column(self, name: str) -> list[Any]:
        """A column's values, with None where a row has none."""
        return list(map(dict.get, self.rows, repeat(name)))

    def in_units(self, units: Units) -> "ResultTable":
        """The table, which is in US units, with its names and numbers converted."""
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
        """A DataFrame, or a GeoDataFrame if there are shapes and a `crs`."""
        import pandas

        def series(name: str, kind: str) -> Any:
            values = self.column(name)
            whole = kind == "flag" and None not in values
            return pandas.Series(values, dtype="bool" if whole else _DTYPES[kind])

        frame = pandas.DataFrame({name: series(name, kind) for name, kind in self.kinds.items()})
        if self.shapes is None or crs is None:
            return frame
        import geopandas

        return geopandas.GeoDataFrame(frame, geometry=geopandas.GeoSeries(self.shapes, crs=crs))
