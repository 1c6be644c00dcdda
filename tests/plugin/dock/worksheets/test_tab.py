"""The Worksheets page, and drawing on the map."""

from pathlib import Path

import geopandas
import pandas as pd
import pytest
import shapely
from pytest import approx

from tests.plugin.dock_reading import assert_same_peaks, value
from tests.support import AC, SAMPLE, cli

BY_HAND = {
    "segments.csv": """id,scenario,kind,length_ft,slope_pct,surface,manning_n,width_ft,depth_ft
Site,proposed,sheet,100,2,dense_grass,,,
Site,proposed,shallow,1400,4,paved,,,
Site,proposed,channel,2500,2,,0.035,4,1.5""",
    "ponds.csv": """outlet_id,scenario,stage_ft,area_ac,orifice_diameter_in,weir_length_ft
Site,proposed,0,0.8,30,
Site,proposed,3,1.1,,6
Site,proposed,9,1.8,,""",
    "study.toml": f"""profile = "tdot"
dem = '{SAMPLE / "dem.tif"}'
land_cover = '{SAMPLE / "land_cover_illustrative.tif"}'
soils = '{SAMPLE / "soils_illustrative.gpkg"}'
rainfall = '{SAMPLE / "rainfall_illustrative.csv"}'
outlets = "outlets.csv"
proposed_cover = "lots.gpkg"
segments = "segments.csv"
ponds = "ponds.csv"
set = {{ county = "Campbell", region = "1" }}""",
}


def column(table, heading):
    return [row[table[0].index(heading)] for row in table[1:]]


def numbers(table, heading):
    return list(map(float, column(table, heading)))


@pytest.mark.window("before_and_after")
def test_a_study_with_a_pond_needs_no_file_and_equals_one_written_by_hand(seen, write, tmp_path):
    for name, text in BY_HAND.items():
        write(name, text)
    write("outlets.csv", "id,lon,lat\nSite,{},{}".format(*seen["outlet"]))
    shapes = [shapely.Polygon(seen["corners"])]
    lots = geopandas.GeoDataFrame({"class": ["lots_quarter_acre"]}, geometry=shapes, crs=4326)
    lots.to_file(tmp_path / "lots.gpkg")
    done = cli("run", tmp_path / "study.toml", "--out", tmp_path / "cli", "--no-report")
    assert done.returncode == 0, done.stderr
    peaks, routing = (pd.read_csv(tmp_path / "cli" / name) for name in ("peaks.csv", "routing.csv"))
    for scenario in ("existing", "proposed"):
        assert_same_peaks(seen[scenario], peaks[peaks.scenario == scenario])
    reported = pd.read_csv(Path(seen["report"]).with_name("peaks.csv"))
    assert list(reported.peak_cfs) == approx(list(peaks.peak_cfs))
    storms, routed = seen["pond"]["storms"], routing[routing.scenario == "proposed"]
    assert numbers(storms, "Outflow (cfs)") == approx(list(routed.outflow_peak_cfs), rel=5e-3)
    assert numbers(storms, "Freeboard (ft)") == approx(list(routed.freeboard_ft), abs=5e-3)
    before = pd.read_csv(tmp_path / "cli/changes.csv").existing_peak_cfs
    assert numbers(storms, "Existing, routed (cfs)") == approx(list(before), rel=5e-3)
    assert set(column(storms, "Meets it")) == {"Yes"}


@pytest.mark.window("before_and_after")
def test_the_report_says_what_was_typed_and_drawn(seen):
    report = Path(seen["report"]).read_text("utf-8")
    for name in ("rainfall_typed", "segments_typed", "ponds_typed", "proposed_cover_drawn"):
        assert f"study_{name}_in_QGIS" in report
    assert "/temporary/" not in report


@pytest.mark.window("before_and_after")
def test_half_a_pond_or_a_polygon_with_no_cover_gives_no_flow(seen):
    assert seen["no cover"].startswith("Proposed land use, row 1, Cover: ")
    assert seen["half a pond"]["marked"] == [[0, "Surface area"], [2, "Surface area"]]
    assert seen["half a pond"]["message"].startswith("Pond at Outlet 1 (proposed), row 1, Surface")
    assert seen["no flows"]


@pytest.mark.window("worksheet_edits")
def test_the_editors_start_from_what_was_measured(seen):
    times = numbers(seen["path"]["grid"], "Time (min)")
    assert sum(times) == approx(value(seen["measured"], "tc_min"), rel=5e-3)
    areas, each = (numbers(seen["overlay"]["grid"], name) for name in ("Area (ac)", "CN used"))
    assert sum(areas) == approx(value(seen["measured"], "area_ac"))
    mean = sum(area * number for area, number in zip(areas, each, strict=True)) / sum(areas)
    assert mean == approx(value(seen["measured"], "curve_number"))


@pytest.mark.window("worksheet_edits")
def test_a_slip_is_kept_and_marked_and_can_be_undone(seen):
    assert seen["slip"]["grid"][1][1] == "1OO" and seen["slip"]["marked"] == [[0, "Length"]]
    assert seen["slip results"]["design"][0] == "No design flow"
    assert "Tc segments at Outlet 1, row 1, Length" in seen["slip results"]["warnings"][0]
    assert seen["undone"]["grid"] == seen["path"]["grid"]


@pytest.mark.window("worksheet_edits")
def test_a_paste_keeps_its_own_units_and_shows_in_the_studys(seen):
    assert numbers(seen["subareas"]["grid"], "Area (ac)") == approx([30.5e4 / AC, 10e4 / AC])
    assert seen["pasted back"]["grid"] == seen["subareas"]["grid"]
    assert numbers(seen["si"]["grid"], "Area (ha)") == approx([30.5, 10])
    assert f"CN {(30.5 * 55 + 10 * 98) / 40.5:.1f}" in seen["subareas"]["summary"]
    assert "88 % of the basin" in seen["subareas"]["doubts"]


@pytest.mark.window("worksheet_edits")
def test_typing_over_a_rainfall_file_changes_a_copy(seen):
    before, after = seen["file"]["grid"], seen["copy"]["grid"]
    assert (before[1][-1], after[1][-1]) == ("0.69", "0.7")
    assert before[2:] == after[2:] and seen["file is as it was"]


@pytest.mark.window("worksheet_edits")
def test_a_scenario_is_made_by_naming_it(seen):
    assert seen["scenarios"] == ["Plan <b>B", ["existing", "Plan <b>B"]]


@pytest.mark.window("sketches")
def test_a_drawn_road_makes_an_outlet_at_its_station(seen):
    [station] = seen["crossings"]
    feet_to_the_stream = 0.003 * 365_000 * 0.804  # degrees of longitude, at this latitude
    assert float(station.replace("+", "")) == approx(feet_to_the_stream, abs=100)
    assert seen["no road"] == [[], 0]


@pytest.mark.window("sketches")
def test_a_crossing_takes_a_pond_whose_storage_is_from_the_dem(seen):
    storms = seen["pond at the crossing"]["storms"]
    heights = zip(numbers(storms, "Stage (ft)"), numbers(storms, "Freeboard (ft)"), strict=True)
    assert [stage + freeboard for stage, freeboard in heights] == approx([40] * 6, abs=0.011)


@pytest.mark.window("sketches")
def test_a_wall_is_drawn_reshaped_saved_and_removed(seen):
    whole, walled, moved_aside, reopened, removed = seen["areas"]
    assert walled < 0.6 * whole and reopened == walled and seen["walls"] == 1
    assert moved_aside == approx(whole) and removed == approx(whole)


@pytest.mark.window("taken_files")
def test_a_study_files_pond_follows_its_outlet_and_not_its_name(seen):
    assert column(seen["opened"]["grid"], "Surface area (ac)") == ["0.8", "1.1", "1.8"]
    assert len(seen["opened"]["storms"]) == 7
    assert seen["renamed"]["storms"] == seen["opened"]["storms"]
    assert len(seen["heir"]["grid"]) == 1


@pytest.mark.window("released_project")
def test_a_released_projects_file_follows_its_outlet_and_is_not_rewritten(seen):
    assert value(seen["dock"], "tc_min") == approx(3600 / 5 / 60)
    assert column(seen["renamed"]["grid"], "Length (ft)") == ["3600"]
    assert "rows for Old" in seen["renamed"]["doubts"]
    assert seen["undone"]["grid"] == seen["renamed"]["grid"]
    assert "Outlet 1,pipe,3600,5" in seen["file"]
