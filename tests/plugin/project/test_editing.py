"""Editing a study in real QGIS loses nothing, and can be undone."""

import re
import shutil
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

from tests.plugin.dock_reading import assert_same_peaks, shown_flows, value
from tests.support import cli


@pytest.mark.window("undoing")
def test_an_outlet_is_added_after_the_streams_are_drawn_again(seen, areas):
    assert value(seen["after redrawing"], "area_ac") == approx(areas["Branch"])


@pytest.mark.window("undoing")
def test_a_drag_that_changes_the_basin_greatly_says_so_and_offers_undo(seen, areas):
    said = [float(n.replace(",", "")) for n in re.findall(r"([\d,.]+) ac", seen["offer"])]
    assert said == approx([areas["Hollow"], areas["Gap"]], rel=0.005)
    assert seen["undo"] == "Undo: Move Outlet 1"
    assert seen["undone"]["peaks"] == seen["clicked"]["peaks"] and not seen["offers left"]
    assert value(seen["redone"], "area_ac") == approx(areas["Gap"])


@pytest.mark.window("undoing")
def test_ctrl_z_is_an_edited_layers_until_a_tool_of_ours_is_in_hand(seen):
    assert seen["keys"] == [[0, 0], [1, 1]]  # the layer's features, and our steps undone


@pytest.mark.window("undoing")
def test_a_manual_has_its_choices_again_after_another(seen):
    assert seen["choices again"] == seen["choices"] == ["Campbell", "1", "Collector"]


@pytest.mark.window("renaming")
def test_a_pond_follows_a_rename_and_the_next_of_that_name_has_none(seen):
    assert shown_flows(seen["Pond A, after"]) == shown_flows(seen["Hollow"])
    assert shown_flows(seen["Hollow, after"]) == shown_flows(seen["Creek"])
    assert any("pond" in title.lower() for title in shown_flows(seen["Hollow"]))
    assert seen["file kept"]


@pytest.mark.window("crossings")
def test_a_value_stays_with_its_crossing_when_another_takes_its_station(seen):
    def given(name):
        return {outlet: number for outlet, number in seen[name].items() if number}

    # The middle valley's floor is 387.5 m along the road, and the western one's 82.5 m.
    [before], [after] = given("typed"), given("restationed")
    assert before.startswith("0+38") and after.startswith("0+69") and before in seen["restationed"]
    assert given("gone") == {} and f"crossing {after} is not used" in seen["said when gone"][0]
    assert given("back") == given("exported and opened") == {after: 85}


@pytest.mark.window("lost_layer")
def test_a_lost_layer_is_named_and_the_study_goes_on_without_it(seen):
    for name, cause in (("emptied", "is empty"), ("removed", "is no longer in the project")):
        assert f"Soils: the layer “SSURGO” {cause}" in seen[name]["message"]
        assert any("“SSURGO”" in warning for warning in seen[name]["warnings"])
        assert value(seen[name], "area_ac") == value(seen["before"], "area_ac")
    assert "“SSURGO”" in seen["after a hint"] and "lost" in seen["emptied"]["labels"]["Outlet 1"]
    assert "SSURGO" not in seen["none"]["message"] + "".join(seen["none"]["warnings"])


@pytest.mark.window("lost_layer")
def test_no_results_are_written_while_a_layer_is_lost(seen):
    assert seen["run"].startswith("Nothing is written") and "“SSURGO”" in seen["run"]


@pytest.mark.window("lost_layer")
def test_the_study_file_of_a_run_works_once_the_projects_folder_has_moved(seen, tmp_path):
    moved = shutil.copytree(seen["folder"], tmp_path / "deep" / "er")
    study = moved / "site_peakshed/study/study.toml"
    assert not re.search(r'"/|:/', study.read_text("utf-8"))
    study.with_name("study_origin.txt").unlink()
    done = cli("run", study, "--out", tmp_path / "out", "--no-report")
    assert done.returncode == 0, done.stderr
    assert_same_peaks(seen["before"], pd.read_csv(Path(tmp_path, "out/peaks.csv")))


@pytest.mark.window("lost_file")
def test_a_missing_file_is_treated_as_a_lost_layer_until_it_comes_back(seen):
    lost, said = (
        seen["lost"],
        "rainfall_illustrative.csv cannot be found, so the results are without",
    )
    assert said in lost["message"] and said in lost["warnings"][0]
    assert value(lost, "area_ac") == value(seen["before"], "area_ac")
    assert "lost" in lost["labels"]["Outlet 1"] and seen["run"].startswith("Nothing is written")
    assert lost["design"][1].startswith("Do not use this flow")
    assert seen["back"] == seen["before"]


@pytest.mark.window("lost_file")
def test_get_data_does_not_replace_a_missing_file(seen):
    assert seen["for Get data"].endswith("rainfall_illustrative.csv")


@pytest.mark.window("guessing")
def test_neither_a_hillshade_nor_an_outline_is_guessed_at(seen):
    assert seen["bytes"] == seen["reals"] == ["", "", ""]
    assert seen["ground"] == ["n37w085", "", ""]


@pytest.mark.window("plain_settings")
def test_no_choice_is_a_code(seen):
    fields = set(seen["lists"]["soils_field"])
    assert {"Tennessee DOT", "Storm drain", "Metric (SI)"} <= set(seen["choices"])
    assert [text for text in {*seen["choices"]} - fields if re.search(r"^\w+_|^tdot", text)] == []


@pytest.mark.window("plain_settings")
def test_outlets_methods_fields_and_values_are_chosen_from_lists(seen):
    assert "Hollow" in seen["lists"]["calibrate_at"] and len(seen["lists"]["soils_field"]) > 1
    assert "Rational method" in seen["lists"]["methods"]
    assert seen["values"]["curve_number"] == "71" and seen["values"]["county"] == "Campbell"


@pytest.mark.window("plain_settings")
def test_a_template_is_written_for_the_selected_outlet_and_opened(seen):
    assert seen["template"] == ["outlet_id,file,gage_area_mi2", "Gap,,"] and seen["template chosen"]
