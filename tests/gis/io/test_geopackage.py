"""Layers that are written and hashed a part at a time."""

import hashlib
import json
import struct

import numpy as np
import pytest
import shapely
from pyproj import CRS

from gis.io import geopackage

NAMES = ["A", None, "Peña", "", "E", "F"]
SIZES = [1.5, 2.0, None, np.inf, 5.0, 6.0]
FLAGS = [True, False, True, None, None, False]


def add(path, rows, mapped, append=False):
    columns = {
        name: np.ma.array(np.array(values[rows], kind), mask=[v is None for v in values[rows]])
        for name, values, kind in (("id", NAMES, "O"), ("size", SIZES, "f8"), ("ok", FLAGS, "?"))
    }
    shapes = shapely.to_wkb(shapely.points(range(6), range(6)))[rows] if mapped else None
    geopackage.add_layer(path, "sites", columns, shapes, "Point", CRS(26916), append)
    return shapes


@pytest.mark.parametrize("mapped", [True, False])
@pytest.mark.parametrize("page_rows", [2, 4, 100])
def test_the_hash_is_that_of_whole_columns_however_the_rows_came(
    tmp_path, monkeypatch, mapped, page_rows
):
    """Stored results hold these hashes, so their form may not change."""
    monkeypatch.setattr(geopackage, "_PAGE_ROWS", page_rows)
    monkeypatch.setattr(geopackage, "_HELD", 16)
    shapes = add(tmp_path / "whole.gpkg", slice(6), mapped)
    add(tmp_path / "parts.gpkg", slice(1), mapped)
    add(tmp_path / "parts.gpkg", slice(1, 6), mapped, append=True)
    numbers = [-np.pi if v is None else min(v, np.finfo("f8").max) for v in SIZES + FLAGS]
    content = (json.dumps(["id", "size", "ok"]) + json.dumps(NAMES)).encode()
    content += struct.pack("<12d", *numbers) + b"".join(shapes if mapped else [])
    for file in ("whole.gpkg", "parts.gpkg"):
        found = geopackage.layer_digest(tmp_path / file, "sites")
        assert found == hashlib.sha256(content).hexdigest()
