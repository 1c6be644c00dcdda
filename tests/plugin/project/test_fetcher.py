"""Get data, in the QGIS window, against services on this computer."""

import json
import re
from pathlib import Path

import pytest
from pytest import approx

import peakshed
from tests.plugin.dock_reading import assert_same_peaks

pytestmark = pytest.mark.usefixtures("data")
DEM = "Elevation (downloaded)"


@pytest.mark.window("get_data")
def test_five_actions_lead_from_an_empty_project_to_a_design_flow(seen):
    """Get data, Add OpenStreetMap, a typed place, a click, and the design storm."""
    assert re.fullmatch(r"Design flow [\d.]+ cfs, 50-yr", seen["first"]["design"][0])
    assert seen["drawn"]["Streams"] > 0 and seen["drawn"]["Basins"] == 1
    assert seen["legend"][1:4] == [DEM, "Land cover (downloaded)", "Soils (downloaded)"]


@pytest.mark.window("get_data")
def test_the_base_map_is_only_offered_and_then_comes_credited_through_the_mirror(seen):
    assert seen["offer"][1:] == ["Add OpenStreetMap"] and seen["asked unbidden"] == []
    assert f"url={seen['mirror']}/tile.openstreetmap.org/" in seen["base map"] and seen["tiles"]
    assert "© OpenStreetMap contributors" in seen["legend"][-1]


@pytest.mark.window("get_data")
def test_a_click_downloads_elevation_only_beyond_what_is_there(seen):
    assert seen["elevation for a click within"] == []
    assert seen["files after a click beyond"][DEM] != seen["files after a click within"][DEM]
    assert list(seen["three"].values()) == ["ok"] * 3


@pytest.mark.window("get_data")
def test_undo_goes_back_to_the_earlier_data(seen):
    assert list(seen["undone"]) == ["Outlet 1", "Outlet 2"]
    assert seen["files after undo"] == seen["files after a click within"]


@pytest.mark.window("get_data")
def test_a_gage_is_chosen_from_those_nearby(seen):
    number, *_, name = seen["gage"]
    assert (number, name) == ("03500000", "LITTLE TENNESSEE RIVER NEAR PRENTISS, NC")
    assert seen["gage's row"] == [{"gage_id": number}]
    # It drains a thousand times the area, miles away.
    assert number in " ".join(seen["before saving"]["warnings"])


@pytest.mark.window("get_data")
def test_a_saved_project_moves_with_its_data_and_opens_offline_to_the_same_numbers(seen):
    assert not seen["dirty after saving"]
    assert {Path(file).parents[1].name for file in seen["saved files"].values()} == {"site_data"}
    assert seen["reopened"]["peaks"] == seen["before saving"]["peaks"]
    assert seen["asked after reopening"] == []


@pytest.mark.window("get_data")
def test_a_click_beyond_the_data_of_an_opened_project_fails_and_offers_to_get_more(seen):
    statuses, prompt = seen["offline click"]
    assert statuses["Outlet 3"] == "failed" and prompt[1:] == ["Get data"]


@pytest.mark.window("get_data")
def test_the_button_shows_whether_it_is_on_and_switches_it(seen):
    """On, off in a project that is opened, on again with the outlet tool, and off."""
    assert seen["pressed"] == [True, False, True, False] and seen["has the outlet tool"]
    assert seen["switched off"] == [[], ["Get data"]]


@pytest.mark.window("get_data")
def test_a_project_reopens_in_its_own_crs(seen):
    assert seen["map's CRS"] == "EPSG:3857"


@pytest.mark.window("get_data")
def test_the_exported_study_runs_offline_and_cites_its_sources(seen, tmp_path):
    results = peakshed.run(seen["study"], out=tmp_path, report=False)
    assert_same_peaks(seen["reopened"], results.peaks.query("outlet_id == 'Outlet 1'"))
    inputs = json.loads((tmp_path / "results.json").read_bytes())["inputs"]
    cited = {item["role"]: item["source"] for item in inputs if "source" in item}
    assert cited.keys() >= {"dem", "land_cover", "soils", "rainfall", "regions"}
    assert not any(source["edited"] for source in cited.values())


@pytest.mark.window("get_data_in_trouble")
def test_a_click_from_far_above_downloads_nothing(seen):
    said, outlets = seen["from afar"]
    assert said.startswith("Zoom in") and outlets == 0


@pytest.mark.window("get_data_in_trouble")
def test_a_large_download_waits_for_an_answer(seen):
    assert re.search(r"about [\d.]+ MB", seen["large"][0]) and seen["large"][1:] == ["Download it"]


@pytest.mark.window("get_data_in_trouble")
def test_the_window_works_while_a_service_is_silent_and_a_cancelled_download_resumes(seen):
    """The soils are held back until the event loop has turned, and Cancel has ended the work."""
    assert "SSURGO" in seen["progress"]
    assert seen["cancelled"][1:] == ["Resume"]
    assert seen["elevation asked again"] == []


@pytest.mark.window("get_data_in_trouble")
def test_a_dead_service_costs_only_its_own_input(seen):
    said, *buttons = seen["dead service"]
    assert "https://hdsc.nws.noaa.gov/pfds/" in said and buttons == ["Try again"]
    assert len(seen["layers"]) == 3 and seen["without rainfall"]["recommended"]
    assert seen["rainfall"] == "Downloaded"


@pytest.mark.window("get_data_in_trouble")
def test_the_doctor_tries_the_services_when_asked(seen):
    assert "NOAA Atlas 14" in seen["doctor"] and "SSURGO" in seen["doctor"]


@pytest.mark.window("get_data_for_a_layer")
def test_a_typed_place_is_read_in_the_order_that_it_can_be(seen):
    places = seen["places"]
    assert places["-83.4589, 35.0384"] == places["35.0384 -83.4589"] == approx([-83.4589, 35.0384])
    assert places["35.0384 N, 83.4589° W"] == places["-83.4589, 35.0384"]
    for text in ("35°02'24\"N 83°27'36\"W", "-83° 27.6', 35° 2.4'"):
        assert places[text] == approx([-83.46, 35.04])
    assert "decimal degrees" in places["35°62'N 83°27'W"]
    assert places["10.5;45.25"] == approx([10.5, 45.25])
    assert all("decimal degrees" in places[text] for text in ("Coweeta", "200, 100"))


@pytest.mark.window("get_data_for_a_layer")
def test_downloads_go_through_the_proxy_that_qgis_has(seen):
    prompt, asked, arrived = seen["through the proxy"]
    assert "proxy" in prompt[0] and "prd-tnm" in asked[0] and arrived == []


@pytest.mark.window("get_data_for_a_layer")
def test_only_what_the_user_has_not_given_is_downloaded(seen):
    assert "Add OpenStreetMap" not in seen["offer"]
    assert seen["layers"] == [DEM, "Soils (downloaded)"]
    assert "dmsdata.cr.usgs.gov" not in seen["hosts"]
    assert seen["dock"]["outlet"] == "WS7" and seen["dock"]["recommended"]


@pytest.mark.window("get_data_for_a_layer")
def test_a_road_beyond_the_data_gets_more_for_its_crossings(seen):
    assert len(seen["with a road"]) > 1 and set(seen["with a road"].values()) == {"ok"}
