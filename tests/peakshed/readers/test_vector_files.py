"""Layers as people have them, on the book basin: x -280 to 300 m and y 0 to 1200 m."""

import shutil
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
from geopandas import GeoDataFrame
from pyproj import CRS
from pytest import approx

import peakshed
from gis.io.vectors import StoredLayer
from peakshed.model.study import Study
from peakshed.readers.layers.features import read_features
from peakshed.readers.layers.lookups import read_soil_codes
from tests.peakshed.delineation.test_overlay import COVER, banded, bands
from tests.peakshed.readers.test_table_forms import outlets
from tests.support import BOOK_OUTLET, BOOK_TRANSFORM, FLAT_CRS, coarse_book, write_raster

POINTS = GeoDataFrame(
    {"Name": ["007", "Peña"]},
    geometry=shapely.points([(-84.5, 36.5, 9), (-84.2, 36.2, 9)]),
    crs=4326,
)
DRIVERS = {"gpkg": "GPKG", "gdb": "OpenFileGDB"}
FOREST = bands("class", (41, -100, 1300))
UNITS = bands("MUKEY", ("11", -100, 300), ("22", 300, 900), ("33", 900, 1300)).to_crs(4326)
GROUPS = {"11": "A", "22": "B/D", "33": ""}
COMPONENTS = [("11", 40, "C"), ("11", 30, "A"), ("11", 30, "A"), ("22", 90, "B/D"), ("33", 100, "")]
SURVEYED_CN = (36 + 2 * 79) / 3
"""Forest on a quarter of A and a half of D. The last quarter has no group."""


@pytest.fixture
def basin(tmp_path):
    dem = write_raster(tmp_path / "dem.tif", coarse_book(), BOOK_TRANSFORM)

    def basin(**settings):
        settings = {"land_cover": FOREST, "report": False} | settings
        return peakshed.delineate(dem, BOOK_OUTLET, **settings).basins.iloc[0]

    return basin


def zipped(folder):
    return Path(shutil.make_archive(folder, "zip", folder.parent, folder.name))


def places(path):
    found = outlets(path)
    return [outlet.id for outlet in found], shapely.get_coordinates([o.point for o in found])


@pytest.mark.parametrize(
    "form", ["shp", "zip", "folder", "no cpg", "gpkg", "geojson", "kml", "kmz"]
)
def test_outlets_in_each_format(tmp_path, form):
    (folder := tmp_path / "mes données").mkdir()
    suffix = {"zip": "shp", "folder": "shp", "no cpg": "shp", "kmz": "kml"}.get(form, form)
    path = folder / f"site.{suffix}"
    POINTS.to_file(path, driver="KML" if suffix == "kml" else None)
    if form == "gpkg":
        COVER.to_file(path, layer="cover")
        POINTS[:0].to_file(path, layer="empty", geometry_type="Point")
    if form == "no cpg":
        path.with_suffix(".cpg").unlink()
    if form == "kmz":
        with zipfile.ZipFile(path := folder / "site.kmz", "w") as archive:
            archive.write(folder / "site.kml", "doc.kml")
    ids, points = places(zipped(folder) if form == "zip" else folder if form == "folder" else path)
    assert ids == ["007", "Peña"] and points == approx(shapely.get_coordinates(POINTS.geometry))


def test_every_folder_of_a_kml_file_is_read_and_its_other_shapes_are_not(write):
    def mark(name, kind, coordinates):
        shape = f"<{kind}><coordinates>{coordinates}</coordinates></{kind}>"
        named = f"<name>{name}</name>"
        return f"<Folder>{named}<Placemark>{named}{shape}</Placemark></Folder>"

    marks = [("A", "Point", "-84.5,36.5"), ("road", "LineString", "-84,36 -85,37")]
    body = "".join(mark(*item) for item in [*marks, ("B", "Point", "-84.2,36.2,0")])
    kml = f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'
    assert places(write("site.kml", kml))[0] == ["A", "B"]


def test_reading_and_writing_in_a_folder_with_an_odd_name(basin, tmp_path):
    (folder := tmp_path / "soils").mkdir()
    bands("hsg", ("B", -100, 1300)).to_file(folder / "soils.shp")
    folder = folder.rename(tmp_path / "! Rivière #2 [50%]")
    assert basin(soils=folder / "soils.shp", out=folder / "out").curve_number == approx(60)
    study = Study(basin_polygons=folder / "out/results.gpkg")
    _, shapes = read_features(study, "basin_polygons", "Polygon", CRS(4326))
    assert len(shapes) == 1


def test_two_point_layers_need_a_name(tmp_path):
    for layer in ("old", "new"):
        POINTS.assign(Name=[f"{layer} 1", f"{layer} 2"]).to_file(tmp_path / "o.gpkg", layer=layer)
    with pytest.raises(peakshed.InputError, match="Name one of its layers: old, new"):
        read_features(Study(outlets=tmp_path / "o.gpkg"), "outlets", "Point", CRS(4326))
    assert outlets(tmp_path / "o.gpkg", outlets_layer="new")[0].id == "new 1"


def test_multipoints_lines_swapped_points_and_missing_shapes():
    shapes = [
        "MULTIPOINT ((-84.5 36.5), (-84.4 36.5))",
        "MULTILINESTRING Z ((-84.5 36.1 5, -84.4 36.1 5), (-84.4 36.1 5, -84.3 36.1 5))",
        "POINT (36.5 -84.5)",
        "POINT EMPTY",
        None,
    ]
    frame = GeoDataFrame({"id": [*"ABCDE"]}, geometry=shapely.from_wkt(shapes), crs=4326)
    found = {outlet.id: outlet for outlet in outlets(frame)}
    assert [name for name, outlet in found.items() if outlet.failed] == ["D", "E"]
    assert [found[name].point.x for name in ("A", "A (2)", "B", "C")] == approx(
        [-84.5, -84.4, -84.4, -84.5]
    )
    assert found["B"].line.length == approx(0.2) and "swapped" in str(found["C"].basin.warnings[0])


def test_overlapping_polygons_are_told_only_where_their_classes_differ(basin):
    found = basin(soils=bands("hsg", ("A", -100, 600), ("B", 300, 1300), ("B", 900, 1300)))
    assert found.curve_number == approx(0.25 * 36 + 0.75 * 60)
    assert "soil polygons of different classes overlap on 25.0 %" in found.warnings


def test_soils_by_name_under_a_profile_that_lists_them(basin):
    """TDOT's table 4A-4 has Fullerton in group B."""
    named = bands("muname", ("Fullerton cherty silt loam, 5 to 12 percent slopes", -100, 1300))
    by_group = basin(profile="tdot", set={"soil_group": "B"}).curve_number
    assert basin(profile="tdot", soils=named).curve_number == by_group
    assert basin(profile="tdot", set={"soil_group": "Fullerton"}).curve_number == by_group


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
def test_a_large_layer_is_read_only_under_the_basin(basin, tmp_path, monkeypatch, suffix):
    x, y = np.mgrid[-10_000:10_000:300, -9000:9000:300].reshape(2, -1)
    groups = {"hsg": np.where(y < 300, "A", "B")}
    squares = GeoDataFrame(groups, geometry=shapely.box(x, y, x + 300, y + 300), crs=FLAT_CRS)
    squares.to_crs(2274).to_file(tmp_path / f"state.{suffix}")
    counts, read = [], StoredLayer.read

    def counted(layer, **options):
        counts.append(len(frame := read(layer, **options)))
        return frame

    monkeypatch.setattr(StoredLayer, "read", counted)
    found = basin(soils=tmp_path / f"state.{suffix}")
    assert (found.curve_number, found.warnings) == (approx(0.25 * 36 + 0.75 * 60), "")
    assert 0 < sum(counts) < len(squares) / 10


def write_survey(folder, units=UNITS, table="muaggatt"):
    """As Web Soil Survey gives it: text with bars and no header, beside several shapefiles."""
    for part in ("spatial", "tabular"):
        (folder / part).mkdir(parents=True)
    units.to_file(folder / f"spatial/soilmu_a_{folder.name}.shp")
    units.to_file(folder / f"spatial/soilsa_a_{folder.name}.shp")
    rows = {
        "muaggatt": [[""] * 17 + [f'"{g}"'] + [""] * 21 + [f'"{k}"'] for k, g in GROUPS.items()],
        "comp": [["", str(p), *[""] * 77, g, *[""] * 27, k, "1"] for k, p, g in COMPONENTS],
    }[table]
    (folder / f"tabular/{table}.txt").write_text("\r\n".join(map("|".join, rows)))
    return folder


class TestSsurgo:
    @pytest.mark.parametrize("form", ["folder", "zip", "shapefile", "components", "two counties"])
    def test_a_download(self, basin, tmp_path, form):
        source = tmp_path / "soils"
        if form == "two counties":
            write_survey(source / "tn001", UNITS[:1])
            write_survey(source / "tn002", UNITS[1:])
        else:
            write_survey(source, table="comp" if form == "components" else "muaggatt")
        source = zipped(source) if form == "zip" else source
        found = basin(
            soils=source / "spatial/soilmu_a_soils.shp" if form == "shapefile" else source
        )
        assert (found.curve_number, found.no_soil_pct) == approx((SURVEYED_CN, 25))

    @pytest.mark.parametrize(("suffix", "table"), [("gpkg", "muaggatt"), ("gdb", "component")])
    def test_a_database(self, basin, tmp_path, suffix, table):
        path = tmp_path / f"gSSURGO_TN.{suffix}"
        frames = {
            "muaggatt": pd.DataFrame(GROUPS.items(), columns=["mukey", "hydgrpdcd"]),
            "component": pd.DataFrame(COMPONENTS, columns=["mukey", "comppct_r", "hydgrp"]),
        }
        frames["component"]["comppct_r"] = frames["component"].comppct_r.astype("int32")
        for name, frame in {"MUPOLYGON": UNITS, "SAPOLYGON": UNITS, table: frames[table]}.items():
            pyogrio.write_dataframe(frame, path, layer=name, driver=DRIVERS[suffix])
        assert basin(soils=zipped(path) if path.is_dir() else path).curve_number == approx(
            SURVEYED_CN
        )
        keys = banded(tmp_path / "keys.tif", 11, 22)
        assert basin(soils=keys, soils_table=path).curve_number == approx(0.25 * 36 + 0.75 * 79)

    def test_urban_land_takes_a_group_only_when_one_is_given(self, basin, tmp_path):
        named = bands("hsg", ("A", -100, 300), ("D", 300, 900), (None, 900, 1300))
        for soils in (write_survey(tmp_path / "soils"), named):
            found = basin(soils=soils, default_soil_group="d")
            assert (found.curve_number, found.no_soil_pct) == approx((0.25 * 36 + 0.75 * 79, 0))

    def test_polygons_without_their_tables_say_what_is_missing(self, basin, tmp_path):
        UNITS.to_file(tmp_path / "soilmu_a_tn001.shp")
        with pytest.raises(peakshed.InputError, match="mukey, give soils_table"):
            basin(soils=tmp_path / "soilmu_a_tn001.shp")

    def test_real_components_give_the_groups_of_the_real_map(self, data):
        groups = read_soil_codes(data / "coweeta/ssurgo_component.csv", [])[1]
        mapped = pyogrio.read_dataframe(data / "coweeta/soils_ssurgo.gpkg").fillna(
            {"hydgrpdcd": ""}
        )
        assert [groups.get(str(key)) or "" for key in mapped.mukey] == list(mapped.hydgrpdcd)


def test_only_the_layers_that_could_serve_are_offered(tmp_path):
    POINTS.set_geometry(shapely.buffer(POINTS.geometry.values, 1)).to_file(
        tmp_path / "o.gpkg", layer="basins"
    )
    for layer in ("outlets", "alternatives"):
        POINTS.to_file(tmp_path / "o.gpkg", layer=layer)
    with pytest.raises(peakshed.InputError, match=r"its layers: outlets, alternatives\."):
        read_features(Study(outlets=tmp_path / "o.gpkg"), "outlets", "Point", CRS(4326))
