"""Writing the layers of a GeoPackage."""

from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import CRS

from gis.io.gdal_names import gdal_name

# The file is a draft, or scratch. Whoever keeps it flushes it once, when it is whole.
_UNFLUSHED = {"OGR_SQLITE_SYNCHRONOUS": "OFF", "OGR_SQLITE_JOURNAL": "MEMORY"}


def add_layer(
    path: Path, name: str, columns: Mapping[str, Any], shapes: Any, kind: str | None, crs: CRS
) -> None:
    """Add a layer to a GeoPackage, creating the file if need be. Any failure is an OSError.

    Args:
        path: The file.
        name: The layer's name.
        columns: A masked array for each field.
        shapes: The geometries as WKB, or None for a table.
        kind: The geometry type.
        crs: The geometries' CRS.
    """
    mapped = shapes is not None
    earlier = {option: pyogrio.get_gdal_config_option(option) for option in _UNFLUSHED}
    pyogrio.set_gdal_config_options(_UNFLUSHED)
    try:
        pyogrio.raw.write(
            gdal_name(path),
            shapes,
            [column.data for column in columns.values()],
            list(columns),
            field_mask=[column.mask if column.mask.any() else None for column in columns.values()],
            layer=name,
            driver="GPKG",
            geometry_type=kind if mapped else None,
            crs=_crs_text(crs) if mapped else None,
            dataset_options={"VERSION": "1.2"},  # QGIS 3.22 warns about later ones
        )
        # GDAL does the last of its writing as it closes the file, and does not report a full disk.
        # The check goes through GDAL, since a Python made from OSGeo4W's cannot import sqlite3.
        *_, [found] = pyogrio.raw.read(gdal_name(path), sql="select name from sqlite_master")
    except (DataSourceError, DataLayerError) as error:
        raise OSError(str(error)) from error
    finally:
        pyogrio.set_gdal_config_options(earlier)
    if not {name, f"rtree_{name}_geom_delete" if mapped else name} <= set(found):
        raise OSError(f"the layer {name} was cut short")


@lru_cache(maxsize=4)
def _crs_text(crs: CRS) -> str:
    code = crs.to_epsg()
    return f"EPSG:{code}" if code else crs.to_wkt("WKT1_GDAL") or crs.to_wkt()
