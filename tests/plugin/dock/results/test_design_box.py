"""The design flow in the dock, and adopting another."""

import pytest
from pytest import approx

from tests.plugin.dock_reading import shown_flows, value


@pytest.mark.window("design")
def test_the_design_flow_is_shown_with_what_produced_it(seen):
    dock = seen["manual"]
    flow = shown_flows(dock)["Rational method"][50]
    assert dock["design"][0] == f"Design flow {flow:#.3g} cfs, 50-yr"
    assert f"Tc {value(dock, 'tc_min'):.1f} min" == dock["facts"][2][0]


@pytest.mark.window("design")
def test_a_small_change_in_the_shown_tc_is_a_small_change_in_the_flow(seen):
    before, after = (value(seen[name], "design_peak_cfs") for name in ("manual", "nudged"))
    assert after == approx(before, rel=0.01) and after > before


@pytest.mark.window("design")
def test_a_method_is_adopted_with_its_reason(seen):
    dock = seen["adopted"]
    assert dock["recommended"] == ["NRCS unit hydrograph"]
    assert value(dock, "design_peak_cfs") == approx(shown_flows(dock)["NRCS unit hydrograph"][50])
    assert "FIS of 2009, <b>table 4" in dock["reason"]


@pytest.mark.window("design")
def test_a_published_flow_is_adopted_and_referred(seen):
    assert seen["no flow typed"] == "Type the published flow."
    assert seen["published"]["design"][0] == "Design flow 900 cfs, 50-yr"
    assert any("Hydraulic Design Section" in text for text in seen["published"]["warnings"])


@pytest.mark.window("design")
def test_the_manuals_choice_can_be_restored(seen):
    assert seen["restored"]["values"] == seen["nudged"]["values"]


@pytest.mark.window("scenario_edits")
def test_a_scenario_takes_its_own_values_and_method(seen):
    dock = seen["adopted"]
    assert "Type the reason" in dock["refusal"]
    assert dock["recommended"] == ["NRCS unit hydrograph"]
    assert dock["facts"][1] == ["CN 80.0", "typed"]
    assert seen["existing"]["design"] == seen["before"]["design"]
    assert value(seen["existing"], "curve_number") == value(seen["before"], "curve_number")
    assert seen["undone"] == seen["before"] | {"message": seen["undone"]["message"]}


@pytest.mark.window("scenario_edits")
def test_a_typed_tc_puts_the_flow_paths_values_out_of_use(seen):
    dock = seen["typed tc"]
    assert "shallow_length_ft" in seen["existing"]["values"].keys() - dock["values"].keys()
    assert dock["values"]["sheet_n"][2] == "yours; not used" and not dock["open"]


@pytest.mark.window("made_outlets")
@pytest.mark.parametrize("maker", ["road", "basin_polygons"])
def test_a_crossing_and_a_drawn_basin_take_values_and_a_published_flow(seen, maker):
    dock = seen[maker]
    assert dock["design"][0].startswith("Design flow 321 cfs")
    assert (value(dock, "curve_number"), value(dock, "tc_min")) == (88, 21)
    assert [dock["row"][name] for name in ("Flow cfs", "CN", "Tc min")] == ["321", "88", "21"]


@pytest.mark.window("laptop")
def test_the_whole_answer_is_in_view_on_a_laptop(seen):
    assert seen["size"] == [1366, 768]
    assert len(seen["whole"]) == 6 and all(seen["whole"].values())


@pytest.mark.window("wrong_county")
def test_a_flow_in_the_wrong_county_is_not_green(seen):
    green = "67,160,71"
    assert green not in seen["Lake"][0] and "contradicts" in seen["Lake"][1]
    assert green in seen["Campbell"][0] and "contradicts" not in seen["Campbell"][1]
