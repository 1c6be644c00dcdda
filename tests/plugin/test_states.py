"""The usgs profile, in the panel and in Processing."""

import pytest
from pytest import approx

from hydrology_core.regression.states import state
from tests.plugin.dock_reading import shown_flows, value


@pytest.mark.window("states")
def test_the_panel_lists_the_regions_of_the_state_that_the_outlets_lie_in(seen):
    assert set(state("TN").region_choices) <= set(seen["located"])


@pytest.mark.window("states")
def test_the_panel_lists_a_states_regions_and_asks_for_what_it_lacks(seen):
    assert {"Glaciated Piedmont", "Valley and Ridge"} <= set(seen["regions"])
    assert "POPDENS" in seen["lacking"]["values"]


@pytest.mark.window("states")
def test_a_typed_variable_gives_the_states_flow(seen):
    dock = seen["given"]
    [flows] = (flows for title, flows in shown_flows(dock).items() if "New Jersey rural" in title)
    area, slope = value(dock, "area_ac") / 640, value(dock, "slope_10_85_ft_mi")
    storage = value(dock, "storage_pct")
    expected = 106 * area**0.728 * (storage + 1) ** -0.158 * slope**0.271 * 101**0.062
    assert flows[100] == approx(expected, rel=1e-3)


@pytest.mark.processing("states")
def test_processing_gives_the_southeastern_reports_example(seen):
    assert [row["peak_cfs"] for row in seen["out"]["PEAKS"]] == [approx(81_931, abs=0.5)]
