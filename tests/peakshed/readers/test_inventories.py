"""Other people's tables: their headings for positions and ids, and StreamStats' codes."""

import json

import geopandas
import pandas as pd
import pytest
import shapely
from pyproj import CRS, Transformer
from pytest import approx

import peakshed
from peakshed.model.study import Study
from peakshed.readers.basins import read_basins
from peakshed.readers.layers.outlets import read_outlets
from peakshed.readers.profiles import read_profile
from peakshed.readers.values import Vocabulary
from tests.support import BOOK_OUTLET, BOOK_TRANSFORM, FLAT_CRS, coarse_book, flows, write_raster

UTM, BOUNDS = CRS(26916), (500_000, 3_990_000, 520_000, 4_010_000)
X, Y = Transformer.from_crs(4326, UTM, always_xy=True).transform(-86.9, 36.1)


def read(source, **settings):
    notices, words = [], Vocabulary(read_profile("generic"))
    found = read_outlets(Study(outlets=source, **settings), UTM, words, {}, notices, BOUNDS)
    return found, {notice.code: str(notice) for notice in notices}


def codes(outlet):
    return [warning.code for warning in outlet.basin.warnings]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("GIS_Latitude,GIS_Longitude,GPS_X_Coordinate,GPS_Y_Coordinate", "36.1,-86.9,-86.8,36.2"),
        ("GPS_X_Coordinate,GPS_Y_Coordinate", "-86.9,36.1"),
        ("LATDD,LONGDD", "36.1,-86.9"),
        ("LAT_016,LONG_017", "36060000,086540000"),
        ("Begin Lat (DMS),Begin Long (DMS)", "36 06 00 N,86 54 00 W"),
        ("InletLatitude,InletLongitude,OutletLatitude,OutletLongitude", "36.1,-86.9,36.2,-86.8"),
        ("Old_Lat,Old_Lon,New_Lat,New_Lon", ",,36.1,-86.9"),
        ("centroid_lon,centroid_lat,outlet_lon,outlet_lat", "-86.8,36.2,-86.9,36.1"),
        ("UTM16_Easting,UTM16_Northing", f"{X},{Y}"),
        ("X_UTM83,Y_UTM83", f"{X},{Y}"),
        ("x,y,GIS_Latitude,GIS_Longitude", f"{X},{Y},36.2,-86.8"),
        ("the_geom", "POINT (-86.9 36.1)"),
        ("WKT", f"MULTIPOINT Z (({X} {Y} 9))"),
    ],
)
def test_an_inventorys_own_headings_give_the_position(write, header, row):
    [outlet], said = read(write("culverts.csv", f"id,{header}\nA,{row}"))
    assert (outlet.point.x, outlet.point.y) == approx((X, Y), abs=0.01)
    assert not codes(outlet)
    assert ("position_columns" in said) != header.startswith("x,y")


def test_a_real_inventory(data):
    path, words = data / "national/culverts/naacc_sample.csv", Vocabulary(read_profile("generic"))
    found = read_outlets(Study(outlets=path), CRS(4326), words, {}, notices := [])
    first = found[0]
    assert (first.id, first.point.x, first.point.y) == ("xy4228694573891469", -73.891469, 42.286945)
    assert len(found) == 115 and {key for one in found for key in one.basin.values} == {"state"}
    assert "Did you mean" not in " ".join(map(str, notices))


@pytest.mark.parametrize(
    ("row", "more"),
    [(f"{X},{Y}", {}), ("-86.9,36.1", {}), ("-86.9,36.1", {"outlets_crs": "EPSG:4326"})],
)
def test_the_engineer_names_the_columns(write, row, more):
    path = write("culverts.csv", f"id,lon,lat,Across,Up\nA,-86.8,36.2,{row}")
    [outlet], _ = read(path, outlets_x_field="across", outlets_y_field="UP", **more)
    assert (outlet.point.x, outlet.point.y) == approx((X, Y), abs=0.01) and not codes(outlet)


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        ("Culverts\nid,A,B\n1,2,3", {}, "needs x and y.*--outlets-x-field.* are: id, A, B.$"),
        ("id;Latitude;W\n1;2;3", {}, r"a longitude \(lon\) to go with Latitude.*id, Latitude, W"),
        ("1,2,3\n2,3,4", {}, "no header row"),
        ("id,A,B\n1,2,3", {"outlets_x_field": "A"}, "without outlets_y_field"),
        (
            "id,A,B\n1,2,3",
            {"outlets_x_field": "A", "outlets_y_field": "C"},
            "needs a column named C",
        ),
    ],
)
def test_a_lacking_column_is_named_with_those_that_were_seen(write, text, settings, message):
    with pytest.raises(peakshed.InputError, match=message):
        read(write("culverts.csv", text), **settings)


def test_so_it_is_in_a_workbook_and_a_dataframe(tmp_path):
    frame = pd.DataFrame({"Name": ["A"], "Size": [3]})
    frame.to_excel(tmp_path / "basins.xlsx", index=False)
    for source in (frame, tmp_path / "basins.xlsx"):
        with pytest.raises(peakshed.InputError, match=r"needs an area .* are: Name, Size"):
            peakshed.peaks(source)


@pytest.mark.parametrize(
    ("columns", "ids"),
    [
        ({"Id": [0, 0], "Name": ["Lower", "Upper"]}, ["Lower", "Upper"]),
        ({"Id": [0], "Name": ["Only"]}, ["Only"]),
        ({"Id": [0, 0, 0, 7], "Name": [*"abcd"]}, [*"abcd"]),
        ({"Name": ["Pipe"] * 2, "Site": ["Mill"] * 2, "FACILITYID": ["C1", "C2"]}, ["C1", "C2"]),
        ({"Survey_Id": [1, 2], "Crossing_Code": ["xy1", "xy2"]}, ["xy1", "xy2"]),
        ({"Id": [0, 1], "Name": ["a", "b"]}, ["0", "1"]),
        ({"id": [*"AAB"], "Name": [*"abc"]}, ["A", "A (2)", "B"]),
        ({"Id": [0, 0]}, ["0", "0 (2)"]),
    ],
)
def test_the_ids_come_from_a_column_that_tells_the_rows_apart(columns, ids):
    frame = pd.DataFrame(columns)
    assert [outlet.id for outlet in read(frame.assign(x=X, y=Y))[0]] == ids
    assert list(peakshed.peaks(frame.assign(area_ac=5)).basins.outlet_id) == ids


def test_polygons_are_matched_by_the_column_that_holds_the_outlets_ids(tmp_path):
    dem = write_raster(tmp_path / "dem.tif", coarse_book(), BOOK_TRANSFORM)
    box = [shapely.box(-100, 0, 100, 400)]
    drawn = geopandas.GeoDataFrame({"id": [7], "name": ["A"]}, geometry=box, crs=FLAT_CRS)
    basins = peakshed.delineate(dem, BOOK_OUTLET, basin_polygons=drawn, units="si").basins
    assert (list(basins.outlet_id), basins.area_ha[0]) == (["A"], approx(8, rel=1e-3))


def geojson(write, kind, coordinates):
    feature = {"type": "Feature", "properties": {"id": "A"}}
    feature["geometry"] = {"type": kind, "coordinates": coordinates}
    return write("a.geojson", json.dumps({"type": "FeatureCollection", "features": [feature]}))


def test_geojson_in_the_dems_crs_is_placed_with_a_warning(write):
    [outlet], _ = read(geojson(write, "Point", [X, Y]))
    assert ((outlet.point.x, outlet.point.y), codes(outlet)) == (approx((X, Y)), ["not_degrees"])
    [outlet], _ = read(geojson(write, "Point", [X, Y]), outlets_crs="EPSG:26916")
    assert ((outlet.point.x, outlet.point.y), codes(outlet)) == (approx((X, Y)), [])


def test_geojson_in_a_third_crs_says_why_it_fails(write):
    [outlet], _ = read(geojson(write, "Point", [1_700_000, 650_000]))
    assert outlet.failed and codes(outlet) == ["beyond_degrees"]


@pytest.mark.parametrize("role", ["culverts", "road", "basin_polygons", "soils"])
def test_so_does_any_other_layer(write, tmp_path, role):
    dem = write_raster(tmp_path / "dem.tif", coarse_book(), BOOK_TRANSFORM)
    ring = [[0, 500], [90, 500], [90, 900], [0, 500]]
    shape = ("LineString", ring[:3]) if role in ("culverts", "road") else ("Polygon", [ring])
    field = {"soils_field": "id"} if role == "soils" else {}
    with pytest.raises(peakshed.InputError, match=r"a\.geojson: is read as degrees"):
        peakshed.delineate(dem, BOOK_OUTLET, **{role: geojson(write, *shape)}, **field)


def test_only_a_near_miss_gets_a_hint():
    others = ["COMMENT", "Number", "created_by", "rotation", "unit", "Country", "Count", "State"]
    others += ["Material", "Condition", "Diameter_in", "Owner", "Route", "Pipe_Length_ft", "Notes"]
    frame = pd.DataFrame([dict.fromkeys(others, "a") | {"x": X, "y": Y}])
    assert "Did you mean" not in read(frame)[1]["unused_columns"]
    for typed, meant in {"regoin": "region", "conty": "county", "tc": "tc_min"}.items():
        assert (
            f"{typed} (Did you mean {meant}"
            in read(frame.assign(**{typed: 1}))[1]["unused_columns"]
        )


def basin(**columns):
    results = peakshed.peaks(pd.DataFrame([{"Name": "A", **columns}]))
    return results.basins.iloc[0], set(results.messages.code)


def test_streamstats_codes_give_the_flows_of_our_own_headings():
    settings = {"profile": "tdot", "set": {"region": 1, "impervious_pct": 1}}
    theirs, ours = (
        flows(peakshed.peaks(pd.DataFrame([row]), **settings), "regression")
        for row in ({"DRNAREA": 2.5, "CSL10_85": 60}, {"area_ac": 1600, "slope_10_85_ft_mi": 60})
    )
    assert theirs and theirs == approx(ours)


def test_codes_are_in_nsss_units():
    found, _ = basin(**{"DrnArea (sq mi)": 2}, LFPLENGTH=1.5, BSLDEM10ff=0.07, ELEV=900)
    values = found.area_ac, found.flow_length_ft, found.basin_slope_pct, found.mean_elevation_ft
    assert values == approx((1280, 7920, 7, 900))


def test_of_two_codes_for_one_value_the_preferred_is_used_with_a_note():
    found, said = basin(DRNAREA=10, CONTDA=8, LC06IMP=3, LC11IMP=5)
    assert (found.area_mi2, found.total_area_ac, found.impervious_pct) == (8, 6400, 5)
    assert "nss_codes_overlap" in said
    assert basin(DRNAREA=10, CONTDA=None)[0].area_mi2 == 10


def test_a_culverts_length_is_no_flow_length_and_its_area_only_guides_the_snap():
    assert pd.isna(basin(area_ac=5, LENGTH=60)[0].flow_length_ft)
    [outlet], _ = read(pd.DataFrame([{"x": X, "y": Y, "DRNAREA": 2, "LENGTH": 60, "ELEV": 500}]))
    assert outlet.basin.values == {"known_area_mi2": 2}


@pytest.mark.parametrize(
    ("heading", "cells", "area_ac"),
    [
        ("Area (sq ft)", (7.07, 12.6, 1200), None),
        ("AREA_M2", (0.66, "", "unknown"), None),
        ("area_ft2", (21_780, 500, 9000), 0.5),
        ("Area (ac)", (0.01, 0.01, 0.02), 0.01),
    ],
)
def test_the_area_of_a_pipes_opening_is_not_its_basins(write, heading, cells, area_ac):
    rows = "".join(f"\nC{n},{X},{Y},{cell}" for n, cell in enumerate(cells))
    found, said = read(write("culverts.csv", f"id,x,y,{heading}{rows}"))
    assert found[0].basin.values.get("area_ac") == approx(area_ac)
    assert (heading in " ".join(said.values())) == (area_ac is None)


def test_an_inventorys_words_for_the_kind_of_outlet(write):
    words = ["Curb Inlet", "catch basin", "GRATE", "On a stream", "Culvert", "Culvert inlet"]
    rows = "".join(f"\nC{n},{X},{Y},{word}" for n, word in enumerate(words))
    found, _ = read(write("inlets.csv", f"id,x,y,Outlet kind{rows}"))
    kinds = [outlet.basin.values.get("outlet_kind") for outlet in found]
    assert kinds == ["inlet", "inlet", "inlet", "stream", "stream", None]


@pytest.mark.parametrize(
    "text",
    [
        "DRNAREA (square miles),CSL10_85 (feet per mi),LFPLENGTH (miles)\n1,52.8,2",
        "DRNAREA (km2),CSL10_85 (m/km),LFPLENGTH (km)\n2.589988,10,3.218688",
        "DRNAREA_ac,CSL10_85 (ft/ft),LFPLENGTH (ft)\n640,0.01,10560",
        "Parameter Code,Parameter Description,Value,Unit\nDRNAREA,Area,1,square miles\n"
        "CSL10_85,Slope,52.8,feet per mi\nLFPLENGTH,Length,2,miles",
    ],
)
def test_codes_with_their_units_or_down_a_column(write, text):
    [outlet] = read_basins(write("b.csv", text), Vocabulary(read_profile("generic")), {}, [])
    names = ("area_ac", "slope_10_85_ft_mi", "flow_length_ft")
    assert [outlet.basin.values[name] for name in names] == approx([640, 52.8, 10_560])


def test_the_contributing_area_cannot_exceed_the_total(write):
    path = write("b.csv", "id,DRNAREA,CONTDA\nA,2.5,3.5\nB,2.5,2.51")
    over, rounded = read_basins(path, Vocabulary(read_profile("generic")), {}, [])
    assert "area_ac" not in over.basin.values and "area_ac" in rounded.basin.values
