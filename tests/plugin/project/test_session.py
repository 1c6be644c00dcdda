"""The open study: an engine that stops, a saved project, and inputs that change."""

import pytest

from tests.plugin.dock_reading import is_blank


@pytest.mark.window("interruptions")
def test_a_killed_engine_is_reported_and_leaves_no_flows(seen):
    assert "stopped" in seen["killed"]["message"]
    assert is_blank(seen["killed"])


@pytest.mark.window("interruptions")
def test_cancelling_leaves_no_flows(seen):
    assert seen["cancelled"]["message"] == "Cancelled."
    assert is_blank(seen["cancelled"])


@pytest.mark.window("interruptions")
def test_the_next_run_brings_the_flows_back(seen):
    assert seen["restarted"]["peaks"] == seen["before"]["peaks"]


@pytest.mark.window("reopening")
def test_a_new_project_has_no_layers_and_no_outlets(seen):
    assert seen["new project"] == [0, 0]


@pytest.mark.window("reopening")
def test_a_moved_project_reopens_with_the_same_dock(seen):
    assert seen["reopened"] == seen["before"]
    assert seen["reopened"]["values"]["curve_number"][0] == "85"


@pytest.mark.window("reopening")
def test_a_reopened_project_draws_its_basins_and_streams(seen):
    assert seen["layers reopened"]["Basins"] == 2
    assert seen["layers reopened"]["Streams"] == seen["layers before"]["Streams"]


@pytest.mark.window("reopening")
def test_opening_a_project_does_not_mark_it_as_changed(seen):
    assert not seen["dirty"]


@pytest.mark.window("reopening")
def test_an_input_that_is_spoilt_on_disk_empties_the_flows(seen):
    assert is_blank(seen["file spoilt"])
    assert "rainfall" in seen["file spoilt"]["message"]


@pytest.mark.window("reopening")
def test_restoring_the_input_brings_the_flows_back(seen):
    assert seen["file restored"]["peaks"] == seen["before"]["peaks"]
