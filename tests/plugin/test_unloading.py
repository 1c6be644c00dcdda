"""Unloading the plugin, as QGIS does before an upgrade."""

import pytest


@pytest.mark.processing("unload")
def test_it_ends_the_engine_that_processing_started(seen):
    assert seen["ended"]


@pytest.mark.window("unload")
@pytest.mark.parametrize("part", ["process", "widgets", "canvas items", "receivers", "provider"])
def test_the_window_is_left_with_no(seen, part):
    assert not seen["left behind"][part]


@pytest.mark.window("unload")
def test_the_engines_libraries_never_entered_qgis(seen):
    assert seen["left behind"]["libraries"] == []
