"""The dock's editors, as the engine serves them."""

import json
import shutil

import geopandas
import pytest
import shapely
from pytest import approx

import peakshed
from peakshed.errors import InputError
from peakshed.pipeline import execute
from peakshed.progress import silent
from peakshed.readers.rainfall.tables import read_point_rainfall
from peakshed.readers.worksheets.ponds import read_ponds
from peakshed.worker import studies, views
from peakshed.worker.design import basic_facts
from peakshed.worker.worksheets.checks import faults_of
from peakshed.worker.worksheets.fields import Editors
from peakshed.worker.worksheets.pasting import paste
from peakshed.worker.worksheets.sending import typed_as_settings
from peakshed.worker.worksheets.tables import outlet_table, rainfall_table, sheets_of
from peakshed.worker.worksheets.taking import take_files
from peakshed.worker.worksheets.views import worksheet
from tests.support import AC, FT, SAMPLE

HOLLOW = [{"id": "Hollow", "x": -84.19833, "y": 36.51417}]
MAPS = {
    "dem": str(SAMPLE / "dem.tif"),
    "land_cover": str(SAMPLE / "land_cover_illustrative.tif"),
    "soils": str(SAMPLE / "soils_illustrative.gpkg"),
    "rainfall": str(SAMPLE / "rainfall_illustrative.csv"),
    "profile": "tdot",
    "set": {"county": "Campbell", "region": "1"},
}
POND = [
    {"stage_ft": 0.0, "area_ac": 0.8, "orifice_diameter_in": 30.0},
    {"stage_ft": 3.0, "area_ac": 1.1, "weir_length_ft": 6.0},
    {"stage_ft": 9.0, "area_ac": 1.8},
]
SHEET = {"kind": "sheet", "length_ft": 100.0, "slope_pct": 1.0, "surface": "dense_grass"}


def ask(name, work, tables=None, drawings=None, settings=MAPS, **request):
    typed = {"tables": tables or {}, "drawings": drawings or {}, "crs": "EPSG:4326"}
    request["settings"] = json.loads(json.dumps(settings | {"typed": typed}))
    with typed_as_settings(name, request):
        return work(progress=silent, **request)


def view(tables=None, drawings=None, settings=MAPS):
    answer = ask("view", views.view, tables, drawings, settings, outlets=HOLLOW, selected="Hollow")
    return answer["run_id"], views.kept_outlet(answer["run_id"], "Hollow")


def export(file, tables=None, drawings=None, settings=MAPS):
    request = {"file": str(file), "outlets": HOLLOW, "copies": [], "may_replace": True}
    ask("export", studies.export_study, tables, drawings, settings, **request)
    return run(study=file)


def run(**settings):
    return execute("run", settings | {"report": False}).outlets[0]


def flows(outlet):
    found = {
        (one.scenario, one.method.label, one.return_period_yr): one.calculation.peak_cfs
        for one in outlet.estimates
        if one.calculation
    }
    assert found
    return found


def at_hollow(rows, **more):
    return [row | {"outlet_id": "Hollow"} | more for row in rows]


def pasted(kind, text, columns=(), mark=".", **settings):
    owner = {"outlet_id": "Hollow", "scenario": "existing"}
    return paste(settings, kind, text, list(columns), owner, mark, silent)


@pytest.mark.parametrize("units", ["us", "si"])
@pytest.mark.parametrize("method", ["kinematic_wave", "kirpich", "faa"])
def test_starting_from_what_was_measured_changes_nothing(method, units):
    settings = MAPS | {"units": units, "set": MAPS["set"] | {"tc_method": method}}
    run_id, measured = view(settings=settings)
    tables = {
        kind: at_hollow(
            worksheet(settings, kind, [], run_id, "Hollow", "existing", silent)["start"]
        )
        for kind in ("segments", "subareas")
    }
    _, typed = view(tables, settings=settings)
    assert typed.basin.replaced["tc_method"] == "surveyed" and len(tables["subareas"]) > 1
    for name in ("tc_min", "curve_number", "runoff_c", "impervious_pct"):
        assert typed.basin.values[name] == approx(measured.basin.values[name], rel=1e-9)
    assert flows(typed) == approx(flows(measured), rel=1e-6)


def test_each_segment_is_timed_as_in_tr55_example_3_1():
    rows = [
        SHEET,
        {"kind": "shallow", "length_ft": 1400.0, "slope_pct": 1.0, "surface": "unpaved"},
        {"kind": "channel", "length_ft": 7300.0, "slope_pct": 0.5, "manning_n": 0.05}
        | {"flow_area_ft2": 27.0, "wetted_perimeter_ft": 28.2},
    ]
    settings = MAPS | {"set": MAPS["set"] | {"rain_2yr_24h_in": 3.6}}
    run_id, _ = view({"segments": at_hollow(rows)}, settings=settings)
    shown = worksheet(settings, "segments", rows, run_id, "Hollow", "existing", silent)
    hours = [float(text) / 60 for text in shown["worked"]["Time (min)"].values()]
    assert hours == approx([0.30, 0.24, 0.99], abs=0.005)
    assert shown["summary"].startswith("Total 91.")  # 1.53 h


@pytest.mark.parametrize(
    ("kind", "rows", "row", "column"),
    [
        ("segments", [SHEET, {}, {"kind": "pipe"}], 2, "length_ft"),
        ("segments", [{"length_ft": 5.0}], 0, "kind"),
        ("segments", [SHEET | {"length_ft": "1OO"}], 0, "length_ft"),
        ("segments", [SHEET | {"slope_pct": 120.0}], 0, "slope_pct"),
        ("segments", [SHEET | {"kind": "shallow"}], 0, "surface"),
        ("segments", [SHEET | {"kind": "pipe", "surface": "pvc"}], 0, "diameter_ft"),
        ("subareas", [{"area_ac": 3.0}], 0, "cover"),
        ("subareas", [{"cover": "wods", "area_ac": 3.0}], 0, "cover"),
        ("subareas", [{"cover": "paved", "soil": "E", "area_ac": 3.0}], 0, "soil"),
        ("subareas", [{"cover": "paved"}], 0, "area_ac"),
        ("ponds", [*POND, {"stage_ft": 12.0}], 3, "area_ac"),
        ("ponds", [*POND, {"weir_length_ft": 20.0}], 3, "stage_ft"),
        ("ponds", [*POND, {"stage_ft": 7.0, "weir_c": 2.6}], 3, "weir_length_ft"),
        ("ponds", [{"stage_ft": 0.0, "weir_length_ft": 2.0}], 0, "area_ac"),
        ("ponds", [row | {"from_dem": True} for row in POND], 0, "area_ac"),
        ("ponds", [POND[0], POND[1] | {"area_ac": 0.1}], None, ""),
        ("rainfall", [{"duration": "5", "2-yr": 0.4}], 0, "duration"),
        (
            "rainfall",
            [{"duration": "1-hr", "2-yr": 2}, {"duration": "24-hr", "2-yr": 0.5}],
            1,
            "2-yr",
        ),
        (
            "rainfall",
            [{"duration": "5-min", "2-yr": 0.4}, {"duration": "1-day", "2-yr": 3}],
            1,
            "2-yr",
        ),
        ("rainfall", [{"duration": "5-min"}, {"duration": "24-hr", "2-yr": 4, "5-yr": 3}], 1, ""),
        ("proposed_cover", [{"points": [], "impervious_pct": 50.0}], 0, "class"),
        ("development", [{"channel_ft": 1.0}] * 3, 0, "tributary_ft"),
    ],
)
def test_a_slip_or_half_a_row_is_marked_where_it_is(kind, rows, row, column):
    first = faults_of(kind, rows, Editors({}))[0]
    assert (first.row, first.column) == (row, column)
    assert "_" not in first.text


def test_a_fault_names_its_editor_row_and_column_and_gives_no_flow(tmp_path):
    tables = {"segments": at_hollow([SHEET, {}, SHEET | {"length_ft": -3.0}])}
    answer = ask("view", views.view, tables, outlets=HOLLOW, selected="Hollow")
    case = answer["details"]["scenarios"]["existing"]
    assert case["failed"] and not case["methods"]
    assert "Tc segments at Hollow, row 3, Length: must be above 0" in json.dumps(case)
    with pytest.raises(InputError, match=r"^Tc segments at Hollow, row 3, Length: "):
        export(tmp_path / "study.toml", tables)
    with pytest.raises(InputError, match=r"^Pond at Hollow \(later\), row 4, Surface area: "):
        view({"ponds": at_hollow([*POND, {"stage_ft": 12.0}], scenario="later")})


def test_a_storm_that_overtops_the_pond_does_not_meet_the_existing_peak():
    rows = [*POND[:2], {"stage_ft": 5.0, "area_ac": 1.3}]
    run_id, _ = view({"ponds": at_hollow(rows, scenario="later")})
    shown = worksheet(MAPS, "ponds", rows, run_id, "Hollow", "later", silent)
    _, first, *_, last = shown["storms"]
    assert float(first[3]) + float(first[4]) == approx(5) and first[-1] == "Yes"
    assert (last[2], last[3], last[-1]) == ("", "Overtops", "No")


FILES = {
    "ponds": "outlet_id,scenario,elevation_m,stage_m,storage_m3,weir_length_m,weir_c\n"
    "Hollow,,100,,0,1,1.7\nHollow,,104,,30000,,\nHollow,Later,,0,,3,\nHollow,Later,,5,,,\n",
    "segments": "id;type;length_m;drop_m;n;diameter_mm;scenario\n"
    "Hollow;Sheet;30;0,6;0,24;;\nHollow;pipe;900;9;0,013;600;\nHollow;pipe;900;9;0,013;900;later",
    "subareas": "outlet_id,land_use,hsg,area_km2,area_pct,cn\n"
    "Hollow,woods_good + forest,b,0.3,,\nHollow,=Yard,C,,50,81\n",
    "scenarios": "scenario,outlet_id,runoff_c,tc_hr\nLater,,0.5,\nLast,Hollow,,0.25\n",
}


@pytest.mark.parametrize("units", ["us", "si"])
def test_files_give_the_same_flows_from_the_editors_and_from_an_export(write, tmp_path, units):
    files = {kind: str(write(f"{kind}.csv", text)) for kind, text in FILES.items()}
    settings = MAPS | {"units": units}
    expected = flows(view(settings=settings | files)[1])
    assert {scenario for scenario, *_ in expected} == {"existing", "Later", "Last"}
    tables = take_files(settings | files, list(files), silent)["tables"]
    assert tables.keys() == FILES.keys()
    assert flows(view(tables, settings=settings)[1]) == approx(expected, rel=1e-9)
    assert flows(export(tmp_path / "a/site.toml", tables, settings=settings)) == approx(expected)
    assert 'ponds = "site_ponds_typed_in_QGIS.csv"' in (tmp_path / "a/site.toml").read_text()
    assert "'=Yard" in (tmp_path / "a/site_subareas_typed_in_QGIS.csv").read_text("utf-8")


def test_a_file_that_cannot_be_read_is_left_for_the_run_to_refuse(write):
    file = str(write("ponds.csv", "outlet_id,stage_ft\nHollow,1\n"))
    assert take_files({"ponds": file}, ["ponds"], silent)["tables"] == {}


def test_drawings_join_the_chosen_layer_and_are_exported(tmp_path):
    corners = [[-84.199, 36.5125], [-84.193, 36.5125], [-84.193, 36.5085], [-84.199, 36.5085]]
    layer = geopandas.read_file(SAMPLE / "proposed_illustrative.gpkg").to_crs(4326)
    layer[["class", "geometry"]].rename(columns={"class": "use"}).to_file(tmp_path / "own.gpkg")
    both = {"class": [*layer["class"], "paved"]}
    shapes = [*layer.geometry, shapely.Polygon(corners)]
    whole = geopandas.GeoDataFrame(both, geometry=shapes, crs=4326)
    whole.to_file(tmp_path / "whole.gpkg")
    expected = flows(view(settings=MAPS | {"proposed_cover": str(tmp_path / "whole.gpkg")})[1])
    settings = MAPS | {"proposed_cover": str(tmp_path / "own.gpkg"), "proposed_cover_field": "use"}
    drawings = {"proposed_cover": [{"points": corners, "class": "paved"}]}
    assert flows(view(settings=settings)[1]) != approx(expected)
    assert flows(view({}, drawings, settings)[1]) == approx(expected)
    export(tmp_path / "a/site.toml", {}, drawings, settings)
    shutil.copytree(tmp_path / "a", tmp_path / "b")
    shutil.rmtree(tmp_path / "a")
    assert flows(run(study=tmp_path / "b/site.toml")) == approx(expected)


@pytest.mark.parametrize(
    ("text", "mark", "units", "feet"),
    [
        ("Shallow\t1,250\t2.5\r\n", ".", "us", 1250),
        ("shallow\t1 250,5\t2,5\n", ",", "us", 1250.5),
        ("Shallow\t1,250\t2,5\n", ",", "us", 1.25),
        ("Shallow\t381\t2.5 %", ".", "si", 1250),
        ("Survey\n\nSlope (%)\tType\tLength (m)\tNotes\n2.5\tShallow\t381\twet", ".", "us", 1250),
        ("Kind\tLength\tSlope\n\tft\t%\nShallow\t1250 ft\t2.5\n", ".", "si", 1250),
        (
            "outlet_id,kind,length_ft,slope_pct\nGap,lake,1,1\nHollow,shallow,1250,2.5",
            ".",
            "us",
            1250,
        ),
    ],
)
def test_a_paste_is_read_as_the_spreadsheet_meant_it(text, mark, units, feet):
    [row] = pasted("segments", text, ["kind", "length_ft", "slope_pct"], mark, units=units)["rows"]
    assert row == {"kind": "shallow", "length_ft": approx(feet), "slope_pct": 2.5}


def test_a_pasted_cell_that_is_unclear_is_kept_as_text():
    rows = pasted("ponds", "1.250\t\nabout 3\t5 ha", ["stage_ft", "area_ac"], ",")["rows"]
    assert rows == [
        {"stage_ft": "1.250", "area_ac": None},
        {"stage_ft": "about 3", "area_ac": "5 ha"},
    ]


def test_a_formula_that_failed_is_not_taken_for_an_empty_cell():
    rows = pasted("ponds", "#N/A\t-", ["weir_length_ft", "weir_c"])["rows"]
    assert rows == [{"weir_length_ft": "#N/A", "weir_c": None}]


def test_a_soil_or_a_surface_is_not_taken_for_a_heading():
    assert not pasted("segments", "Paved\nUnpaved", ["surface"])["whole"]
    columns = ["kind", "length_ft", "surface"]
    assert not pasted("segments", "Shallow\t90 ft\tPaved\nSheet\t20\tWoods", columns)["whole"]
    assert pasted("subareas", "C\nb/d\n", ["soil"])["rows"] == [{"soil": "C"}, {"soil": "B/D"}]


@pytest.mark.parametrize("units", ["us", "si"])
@pytest.mark.parametrize("kind", ["segments", "subareas", "ponds", "development", "proposed_cover"])
def test_each_of_an_editors_own_headings_is_pasted_back_into_its_column(kind, units):
    for name, field in Editors({"units": units}).fields(kind).items():
        if field.column.kind == "number" and name != "area_mi2":  # that one becomes the usual area
            [row] = pasted(kind, f"{field.heading}\n0.5", units=units)["rows"]
            assert row == {name: approx(0.5 / field.factor)}


def test_an_outlet_named_total_keeps_its_last_row_in_an_export(write):
    rows = [row | {"outlet_id": "Total"} for row in POND]
    table = outlet_table("ponds", sheets_of(rows), Editors({}))
    assert read_ponds(write("ponds.csv", table.to_csv()), [])["existing", "Total"].top_ft == 9


def test_a_pond_is_pasted_in_any_units():
    text = "Elevation (m)\tArea (sq ft)\tWeir (m)\tWeir C\n100\t43,560\t2\t1.7"
    [row] = pasted("ponds", text)["rows"]
    expected = {"stage_ft": 100 / FT, "area_ac": 1, "weir_length_ft": 2 / FT, "elevations": True}
    assert row == approx(expected | {"weir_c": 1.7 / FT**0.5})
    [row] = pasted("subareas", "Cover\tArea\nMeadow\t1", units="si")["rows"]
    assert row == {"cover": "meadow", "area_ac": approx(1e4 / AC)}


@pytest.mark.parametrize(
    ("text", "cause"),
    [("Kind\tSlope\nSheet\t0.02", "put a unit in the heading Slope"), ("1\t2\t3", "room for 2")],
)
def test_a_paste_that_could_be_misread_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        pasted("segments", text, ["width_ft", "depth_ft"])


@pytest.mark.parametrize("units", ["us", "si"])
@pytest.mark.parametrize(
    "name", ["a_All_Depth_English_PDS", "PF_Intensity_English_PDS", "EXCERPT_intensity_metric_pds"]
)
def test_a_pasted_atlas_14_table_is_what_its_file_is(data, tmp_path, name, units):
    file, editors = data / "atlas14" / f"{name}.csv", Editors({"units": units})
    rows = pasted("rainfall", file.read_text("latin-1").replace(",", "\t"), units=units)["rows"]
    assert not faults_of("rainfall", rows, editors)
    (tmp_path / "typed.csv").write_text(rainfall_table(rows, editors).to_csv(), newline="")
    ours, theirs = (read_point_rainfall(one, []) for one in (tmp_path / "typed.csv", file))
    assert ours.place == theirs.place
    for part in ("table", "lower", "upper"):
        mine, wanted = getattr(ours, part), getattr(theirs, part)
        assert bool(mine) == bool(wanted)
        for period, curve in wanted.depths_in.items() if wanted else ():
            assert mine.depths_in[period] == approx(curve)


def test_rainfall_is_pasted_from_noaas_page_or_with_a_slip_or_bare():
    page = "Duration\t1\t2\t5\n5-min\t0.33 (0.30-0.36)\t0.39 (0.36-0.42)\t0.46 (0.42-0.50)\n"
    page += "10-min\t0.52 (0.48-0.57)\t0.62 (0.57-0.67)\t0.73 (0.67-0.80)\n"
    assert pasted("rainfall", page)["rows"][1] == {"duration": "10-min"} | {
        "1-yr": 0.52,
        "2-yr": 0.62,
        "5-yr": 0.73,
    }
    slip = pasted("rainfall", "duration_min\t2\t5\n5\t0.39\tO.46\n10\t0.61\t0.73")["rows"]
    assert slip[0] == {"duration": "5-min", "2-yr": 0.39, "5-yr": "O.46"}
    bare = pasted("rainfall", "24-hr\t80\t100\n", ["duration", "2-yr", "5-yr"], units="si")
    assert bare["rows"] == [
        {"duration": "24-hr", "2-yr": approx(80 / 25.4), "5-yr": approx(100 / 25.4)}
    ]


def test_there_is_a_cell_for_the_rainfall_of_every_storm_that_is_asked_for():
    settings = MAPS | {"rainfall": None, "set": MAPS["set"] | {"design_return_period_yr": 75}}
    run_id, _ = view(settings=settings)
    shown = worksheet(settings, "rainfall", [], run_id, "Hollow", "existing", silent)
    assert {"2-yr", "75-yr", "100-yr"} <= {one["name"] for one in shown["columns"] if one["usual"]}
    assert [row["duration"] for row in shown["start"]][::9] == ["5-min", "24-hr"]


@pytest.mark.parametrize(
    ("own", "method", "name", "short"),
    [
        ({"curve_number": 70.0}, "rational", "runoff_c", "C"),
        ({"runoff_c": 0.4}, "nrcs_uh", "curve_number", "CN"),
    ],
)
def test_a_value_that_no_subarea_has_is_said_to_be_the_maps(own, method, name, short):
    settings = MAPS | {"set": MAPS["set"] | {"design_method": method}}
    mapped, rows = view(settings=settings)[1], [{"area_pct": 100.0} | own]
    run_id, typed = view({"subareas": at_hollow(rows)}, settings=settings)
    assert typed.basin.values[name] == mapped.basin.values[name]
    assert basic_facts(typed, "us")[1]["remark"] == "from the maps"
    assert "subareas_leave_maps" in [said.code for said in typed.basin.warnings]
    [doubt] = worksheet(settings, "subareas", rows, run_id, "Hollow", "existing", silent)["doubts"]
    assert doubt.startswith(f"No row has a {short}, so the maps'")


@pytest.mark.parametrize("scenario", ["existing", "proposed"])
def test_the_editors_say_when_subareas_hide_the_proposed_land_use(scenario):
    rows = [{"cover": "woods_good", "soil": "B", "area_pct": 100.0}]
    settings = MAPS | {"proposed_cover": str(SAMPLE / "proposed_illustrative.gpkg")}
    tables = {
        "subareas": at_hollow(rows, scenario=scenario),
        "ponds": at_hollow(POND, scenario="proposed"),
    }
    run_id, _ = view(tables, settings=settings)
    for kind, own in (("subareas", rows), ("ponds", POND), ("proposed_cover", [{"class": "41"}])):
        shown = worksheet(settings, kind, own, run_id, "Hollow", "proposed", silent)
        assert ("proposed ones too" in " ".join(shown["doubts"])) == (scenario == "existing")
        assert "holds every storm" not in shown["summary"] or scenario != "existing"


def test_a_storm_with_no_rainfall_is_named_and_the_others_are_still_compared(write, tmp_path):
    rain = write("rain.csv", "duration_min,2,100\n15,0.8,1.5\n60,1.4,3\n1440,3.3,6.9\n")
    settings = MAPS | {"rainfall": str(rain), "profile": "generic", "set": {}}
    settings["return_periods"] = [2, 5, 50, 100]
    tables = {"ponds": at_hollow(POND, scenario="later")}
    run_id, _ = view(tables, settings=settings)
    shown = worksheet(settings, "ponds", POND, run_id, "Hollow", "later", silent)
    assert shown["doubts"][0].startswith("No routed flow at 5-yr, 50-yr:")
    export(tmp_path / "site.toml", tables, settings=settings)
    peakshed.run(study=tmp_path / "site.toml", out=tmp_path / "out")
    report = (tmp_path / "out/report.html").read_text("utf-8")
    assert "Compared by." in report and "No flows can be compared" not in report


def test_a_worksheet_is_pasted_in_tr55s_words_without_its_unlabelled_totals():
    text = "Description\tHSG\tAcres\tCN\nWoods (good condition)\tB\t20\t55\n"
    text += "Residential 1/4 acre\tB\t10\t75\n"
    rows = pasted("subareas", text + "\t\t30\t61.7\n")["rows"]
    assert [row["cover"] for row in rows] == ["woods_good", "lots_quarter_acre"]
    for last in ("\t\t30\t98", "\t\t12\t61.7", "\tC\t30\t61.7"):
        assert len(pasted("subareas", text + last)["rows"]) == 3
    [row] = pasted("subareas", "Cover\tDescription\tAcres\nMeadow\tBy the barn\t2")["rows"]
    assert row["cover"] == "meadow"
    text = "Sheet flow\nShallow Concentrated\nOpen channel\nFlow"
    kinds = [row["kind"] for row in pasted("segments", text, ["kind"])["rows"]]
    assert kinds == ["sheet", "shallow", "channel", "Flow"]


@pytest.mark.parametrize(
    ("depths", "row", "advice"),
    [([1, 24, 3, 4], 1, "Check it"), ([1, 2, 0.3, 4], 2, "both"), ([4, 3, 2, 1], 1, "intensities")],
)
def test_the_depth_that_is_out_of_line_is_the_one_that_is_marked(depths, row, advice):
    rows = [{"duration": f"{at}-hr", "2-yr": float(depth)} for at, depth in enumerate(depths, 1)]
    fault = faults_of("rainfall", rows, Editors({}))[0]
    assert fault.row == row and fault.text.endswith(advice)
