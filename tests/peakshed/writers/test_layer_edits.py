"""Edits inside results.gpkg are never lost to a rerun, and looking at it is no edit."""

import json
import os
import sqlite3
from contextlib import closing

import geopandas
import pytest

import peakshed
from tests.support import BOOK_OUTLET, BOOK_TRANSFORM, coarse_book, write_raster


@pytest.fixture
def rerun(tmp_path):
    dem = write_raster(tmp_path / "dem.tif", coarse_book(), BOOK_TRANSFORM)

    def rerun():
        return peakshed.delineate(dem, BOOK_OUTLET, out=tmp_path / "out")

    rerun()
    return rerun


@pytest.fixture
def maps(tmp_path, rerun):
    return tmp_path / "out" / "results.gpkg"


def opened(path):
    """A connection in WAL mode, as QGIS makes, with stand-ins for what its triggers call."""
    connection = sqlite3.connect(path, isolation_level=None)
    connection.execute("pragma journal_mode = wal")
    for name in ("IsEmpty", "MinX", "MaxX", "MinY", "MaxY"):
        connection.create_function(f"ST_{name}", 1, lambda shape: 0)
    return closing(connection)


@pytest.mark.parametrize(
    ("sql", "layer"),
    [
        ("update basins set area_ac = area_ac + 0.001", "basins"),
        ("update basins set curve_number = 70", "basins"),
        ("update outlets set outlet_id = 'B'", "outlets"),
        ("alter table basins add column checked_by text", "basins"),
        ("delete from streams", "streams"),
        ("update flow_paths set geom = null", "flow_paths"),
        ("create table qgis_projects (name text, content blob)", "qgis_projects"),
    ],
)
def test_an_edit_stops_the_rerun_even_while_the_file_is_open(rerun, maps, sql, layer):
    with opened(maps) as connection:
        connection.execute(sql)
        with pytest.raises(peakshed.OutputError, match=rf"results.gpkg: was changed.*in {layer}\)"):
            rerun()
    maps.rename(kept := maps.with_name("mine.gpkg"))
    rerun()
    assert maps.exists() and kept.exists()


def test_so_does_a_reshaped_basin_and_a_layer_of_ones_own(rerun, maps):
    basins = geopandas.read_file(maps, layer="basins")
    basins.set_geometry(basins.translate(1, 0)).to_file(maps, layer="basins")
    basins.to_file(maps, layer='my "notes"')
    with pytest.raises(peakshed.OutputError, match='in basins, my "notes"'):
        rerun()


def test_opening_it_and_saving_a_style_is_no_edit(rerun, maps):
    before = maps.read_bytes()
    with opened(maps) as connection:
        connection.execute("create table layer_styles (f_table_name text, styleQML text)")
        connection.execute("insert into layer_styles values ('basins', '<qgis/>')")
        connection.execute("update gpkg_contents set last_change = '2099-01-01T00:00:00.000Z'")
        connection.execute("vacuum")
    assert maps.read_bytes() != before
    assert not rerun().failed


def test_writing_a_report_does_not_forget_the_layers(rerun, maps):
    peakshed.write_report(maps.parent)
    with opened(maps) as connection:
        connection.execute("delete from streams")
    with pytest.raises(peakshed.OutputError, match="in streams"):
        rerun()


@pytest.mark.parametrize("edited", [False, True])
def test_results_that_were_stored_without_hashes_go_by_the_layers_times(rerun, maps, edited):
    index = maps.with_name("results.json")
    document = json.loads(index.read_bytes())
    del document["layer_sha256"]
    index.write_text(json.dumps(document))
    if not edited:
        os.utime(index, (0, 0))  # as a zip from another time zone may leave it
        assert not rerun().failed
        return
    with opened(maps) as connection:
        later = "last_change = '2099-01-01T00:00:00.000Z' where table_name = 'basins'"
        connection.execute(f"update gpkg_contents set {later}")
    with pytest.raises(peakshed.OutputError, match="in basins"):
        rerun()
