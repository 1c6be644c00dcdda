"""Writing the layers of a GeoPackage, and telling later whether they have changed."""

import gc
import hashlib
import json
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import chain, count
from json.encoder import encode_basestring_ascii
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import Any

import numpy as np
from pyproj import CRS

from gis.io import ogr
from gis.io.gdal_names import gdal_name

# The file is a draft, or scratch. Whoever keeps it flushes it once, when it is whole.
_UNFLUSHED = {"OGR_SQLITE_SYNCHRONOUS": "OFF", "OGR_SQLITE_JOURNAL": "MEMORY"}
# The format's own tables, and the styles that QGIS saves.
_NOT_CONTENT = ("gpkg_", "gpkgext_", "rtree_", "sqlite_", "layer_styles")
_PAGE_ROWS = 2000
_HELD = 2**23  # bytes of a layer that wait in memory to be hashed, and not in a scratch file
_NUMBERS = "biuf"
_OWN_FIELDS = {"fid", "geom"}
_WKB_TYPES = {"Point": 1, "LineString": 2, "MultiPolygon": 6}
_LARGEST = np.finfo("f8").max


def add_layer(
    path: Path,
    name: str,
    columns: Mapping[str, Any],
    shapes: Any,
    kind: str | None,
    crs: CRS,
    append: bool = False,
    check: bool = True,
) -> None:
    """Add a layer to a GeoPackage, creating the file if need be. Any failure is an OSError.

    Args:
        path: The file.
        name: The layer's name.
        columns: A masked array for each field. NaN and None are null too.
        shapes: The geometries as WKB, or None for a table.
        kind: The geometry type.
        crs: The geometries' CRS.
        append: Whether to add the rows to the layer, if it is there already.
        check: Whether to `require_whole`. One who adds several layers may do that once for all.
    """
    pyogrio, mapped = ogr.for_arrays(), shapes is not None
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
            append=append,
            geometry_type=kind if mapped else None,
            crs=_crs_text(crs) if mapped else None,
            dataset_options={"VERSION": "1.2"},  # QGIS 3.22 warns about later ones
        )
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise OSError(str(error)) from error
    finally:
        pyogrio.set_gdal_config_options(earlier)
    if check:
        require_whole(path, {name: mapped})


def require_whole(path: Path, is_mapped: Mapping[str, bool]) -> None:
    """Raise an OSError if any of some layers, with shapes or without, was not written to its end.

    GDAL does the last of its writing as it closes the file, and does not report a full disk.
    """
    # The check goes through GDAL, since a Python made from OSGeo4W's cannot import sqlite3.
    *_, [found] = _read(path, sql="select name from sqlite_master")
    for name, mapped in is_mapped.items():
        if not {name, f"rtree_{name}_geom_delete" if mapped else name} <= set(found):
            raise OSError(f"the layer {name} was cut short")


def table_names(path: Path) -> list[str]:
    """List the tables that hold anyone's data. Any failure is an OSError."""
    *_, [names] = _read(path, sql="select name from sqlite_master where type in ('table', 'view')")
    return sorted(name for name in names if not name.startswith(_NOT_CONTENT))


def layer_digest(path: Path, name: str) -> str:
    """Give the SHA-256 of a table's fields, values and shapes. Any failure is an OSError."""
    with SpooledTemporaryFile(_HELD) as scratch:
        # The hash takes a whole column at a time, and then the shapes, so the pages' parts wait.
        places: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for about, _, shapes, columns in _pages(path, name):
            if is_first := not places:
                digest = hashlib.sha256(json.dumps(list(about["fields"])).encode())
                ends = [b"" if column.dtype.kind in _NUMBERS else b"]" for column in columns]
            drawn = b"".join(shape or b"none" for shape in (() if shapes is None else shapes))
            parts = chain((_hashed(column, is_first) for column in columns), [drawn])
            for number, part in enumerate(parts):
                places[number].append((scratch.tell(), scratch.write(part)))
        for column, end in zip(places.values(), [*ends, b""], strict=True):
            for start, size in column:
                scratch.seek(start)
                digest.update(scratch.read(size))
            digest.update(end)
    return digest.hexdigest()


def foreseen_digest(columns: Mapping[str, Any], shapes: Any, kind: str | None) -> str | None:
    """Give the `layer_digest` that `add_layer` will leave, in a tenth of the time of reading it.

    It is None for anything that GDAL may not store just as it is given.
    """
    drawn = [] if shapes is None else shapes.tolist()
    start = b"\x01" + _WKB_TYPES.get(kind or "", 0).to_bytes(4, "little")
    if {shape[:5] for shape in drawn if shape} - {start}:
        return None
    if not all(name.isidentifier() and name.lower() not in _OWN_FIELDS for name in columns):
        return None
    digest = hashlib.sha256(json.dumps(list(columns)).encode())
    for column in columns.values():
        if column.dtype.kind in _NUMBERS:
            values = np.where(column.mask, np.nan, column.data) + 0.0  # SQLite has no -0
            digest.update(_hashed(values, True))
            continue
        texts = column.tolist()  # with None where it is masked
        distinct = set(texts) - {None}
        if not all(isinstance(text, str) and "\0" not in text for text in distinct):
            return None
        quoted = {None: "null"} | {text: encode_basestring_ascii(text) for text in distinct}
        digest.update(f"[{', '.join(map(quoted.__getitem__, texts))}]".encode())
    for shape in drawn:
        digest.update(shape or b"none")
    return digest.hexdigest()


def _hashed(column: Any, is_first: bool) -> bytes:
    """Give one page of a column as it is hashed. A number's type depends on whether any is null."""
    if column.dtype.kind in _NUMBERS:
        values = column.astype("<f8")
        values[np.isnan(values)] = -np.pi
        return values.clip(-_LARGEST, _LARGEST).tobytes()
    return (b"[" if is_first else b", ") + json.dumps(column.tolist(), default=str).encode()[1:-1]


def _pages(path: Path, name: str) -> Iterator[Any]:
    """Read a table some rows at a time. An empty one has one page."""
    quoted = name.replace('"', '""')
    for start in count(0, _PAGE_ROWS):
        sql = f'select * from "{quoted}" limit {_PAGE_ROWS} offset {start}'  # nosec B608
        *_, shapes, columns = page = _read(path, sql)
        rows = max(map(len, columns if shapes is None else [shapes]), default=0)
        if rows or not start:
            yield page
        if rows < _PAGE_ROWS:
            return
        if gc.isenabled():
            gc.collect(0)  # pyogrio leaves each page in a cycle, of too few objects to be noticed


def change_times(path: Path) -> dict[str, float]:
    """Give the time at which each layer last changed, as the file records it."""
    sql = "select table_name, cast(strftime('%s', last_change) as integer) from gpkg_contents"
    *_, [names, times] = _read(path, sql=sql)
    pairs = zip(names, times.tolist(), strict=True)
    return {name: time for name, time in pairs if not name.startswith(_NOT_CONTENT)}


def _read(path: Path, sql: str) -> Any:
    pyogrio = ogr.for_arrays()
    try:
        with warnings.catch_warnings(action="ignore"):  # of what other programs have added
            return pyogrio.raw.read(gdal_name(path), sql=sql)
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise OSError(str(error).split(";")[0]) from error


@lru_cache(maxsize=4)
def _crs_text(crs: CRS) -> str:
    code = crs.to_epsg()
    return f"EPSG:{code}" if code else crs.to_wkt("WKT1_GDAL") or crs.to_wkt()
