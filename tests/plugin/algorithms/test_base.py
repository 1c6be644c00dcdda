"""What every algorithm does with layers, and with an engine that stops."""

import pytest
from pytest import approx


@pytest.mark.processing("memory_layer")
def test_outlets_come_from_a_memory_layer_in_another_crs(seen, areas):
    assert seen["whole"] == {"007": approx(areas["Gap"]), "Town": approx(areas["Town"])}


@pytest.mark.processing("memory_layer")
def test_only_the_selected_outlets_are_taken(seen, areas):
    assert seen["selection"] == {"Town": approx(areas["Town"])}


@pytest.mark.processing("memory_layer")
def test_one_engine_serves_one_run_after_another(seen):
    assert seen["one child served both"]


@pytest.mark.processing("assigned_crs")
def test_a_map_whose_crs_is_set_only_in_qgis_is_refused(seen):
    assert "CRS in QGIS that its file does not have" in seen["log"]


@pytest.mark.processing("kill")
def test_the_log_says_that_a_killed_engine_stopped(seen):
    assert "stopped" in seen["log"]


@pytest.mark.processing("kill")
def test_the_run_after_a_kill_works(seen, areas):
    assert seen["after"] == seen["before"] == {"Town": approx(areas["Town"])}


@pytest.mark.processing("cancel")
def test_cancelling_ends_the_work_with_no_outputs(seen):
    assert isinstance(seen["outputs or log"], str)
    assert seen["ended"]


@pytest.mark.processing("cancel")
def test_the_run_after_a_cancel_works(seen, areas):
    assert seen["after"] == seen["before"] == {"Town": approx(areas["Town"])}


@pytest.mark.processing("certificates")
def test_a_download_trusts_the_authorities_that_qgis_does(seen):
    assert "does not trust" in seen["before"] and "HTTP 404" in seen["after"]
