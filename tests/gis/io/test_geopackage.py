"""Layers that are written and hashed a part at a time."""

import hashlib
import json
import random
import struct
from functools import partial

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


def masked(values, kind):
    return np.ma.array(np.array(values, kind), mask=[value is None for value in values])


RING = shapely.box(0, -0.0, 3, 3) - shapely.box(1, 1, 2, 2)
SHAPES = {
    None: [None],
    "Point": [shapely.Point(1, -0.0), shapely.Point(), None],
    "LineString": [shapely.LineString([(0, 0), (1, 1), (1, 1)]), shapely.LineString(), None],
    "MultiPolygon": [shapely.MultiPolygon([RING]), shapely.MultiPolygon(), None],
}
TEXTS = [
    "",
    " a ",
    "Peña",
    '"\\\n\t',
    "\ufeff🌊",
    "007",
    "1e3",
    "2020-01-02T03:04:05",
    "null",
    None,
]
NUMBERS = [0.0, -0.0, 1.0, 0.1, 5e-324, 2.0**63, -np.inf, np.inf, np.nan, None]


@pytest.mark.parametrize("kind", SHAPES)
@pytest.mark.parametrize("rows", [0, 1, 60])
def test_the_hash_foreseen_is_that_of_the_layer_as_it_is_read(tmp_path, kind, rows):
    drawn = partial(random.Random(rows).choices, k=rows)
    columns = {
        "text": masked(drawn(TEXTS), "O"),
        "Size": masked(drawn(NUMBERS), "f8"),
        "flag": masked(drawn([True, False, None]), "?"),
        "no_text": masked([None] * rows, "O"),
        "no_size": masked([None] * rows, "f8"),
    }
    shapes = shapely.to_wkb(np.array(drawn(SHAPES[kind]), object)) if kind else None
    geopackage.add_layer(tmp_path / "a.gpkg", "sites", columns, shapes, kind, CRS(26916))
    read = geopackage.layer_digest(tmp_path / "a.gpkg", "sites")
    assert geopackage.foreseen_digest(columns, shapes, kind) == read


@pytest.mark.parametrize(
    ("name", "text", "shape"),
    [
        ("id", "a\0b", None),
        ("id", 1.5, None),
        ("FID", "1", None),
        ("id", "a", RING),
        ("id", "a", shapely.force_3d(shapely.MultiPolygon([RING]))),
    ],
)
def test_no_hash_is_foreseen_for_what_gdal_changes(name, text, shape):
    shapes = shapely.to_wkb(np.array([shape]))
    assert geopackage.foreseen_digest({name: masked([text], "O")}, shapes, "MultiPolygon") is None
