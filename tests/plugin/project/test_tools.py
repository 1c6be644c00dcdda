"""The map tools: outlets, raindrops and culverts."""

import pytest
from pytest import approx

from tests.plugin.dock_reading import value

NAME = '=Culvert <b>"7"'


@pytest.mark.window("outlets")
def test_a_click_gives_the_basin(seen, areas):
    assert value(seen["clicked"], "area_ac") == approx(areas["Hollow"])


@pytest.mark.window("outlets")
def test_a_click_draws_the_basin_among_the_streams(seen):
    drawn = ("Outlets", "Centroids", "Longest flow paths", "Basins")
    assert [seen["layers"][name] for name in drawn] == [1] * 4
    assert seen["layers"]["Streams"] > 100


@pytest.mark.window("outlets")
def test_a_drag_moves_the_outlet(seen, areas):
    assert value(seen["dragged"], "area_ac") == approx(areas["Creek"])


@pytest.mark.window("outlets")
def test_outlets_are_renamed_and_removed(seen):
    assert seen["names"] == [NAME, "Outlet 1"]


@pytest.mark.window("outlets")
def test_a_click_on_an_outlet_selects_it(seen):
    assert seen["selected"]["outlet"] == NAME


@pytest.mark.window("tools")
def test_a_raindrop_is_drawn_and_described(seen):
    message, paths = seen["raindrop"]
    assert "raindrop runs" in message
    assert paths == 1


@pytest.mark.window("tools")
def test_a_drawn_culvert_changes_the_basin(seen, areas):
    assert value(seen["culvert"], "area_ac") != approx(areas["Hollow"])


@pytest.mark.window("tools")
def test_removing_the_culvert_brings_the_flows_back(seen):
    assert seen["culvert removed"]["peaks"] == seen["before"]["peaks"]
