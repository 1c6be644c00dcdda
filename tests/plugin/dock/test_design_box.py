"""The design flow in the dock, and adopting another."""

import pytest
from pytest import approx

from tests.plugin.dock_reading import shown_flows, value

pytestmark = pytest.mark.window("design")


def test_the_design_flow_is_shown_with_what_produced_it(seen):
    dock = seen["manual"]
    flow = shown_flows(dock)["Rational method"][50]
    assert dock["design"][0] == f"Design flow {flow:#.3g} cfs, 50-yr"
    assert f"Tc {value(dock, 'tc_min'):.1f} min" in dock["design"][1]


def test_a_small_change_in_the_shown_tc_is_a_small_change_in_the_flow(seen):
    before, after = (value(seen[name], "design_peak_cfs") for name in ("manual", "nudged"))
    assert after == approx(before, rel=0.01) and after > before


def test_a_method_is_adopted_with_its_reason(seen):
    dock = seen["adopted"]
    assert dock["recommended"] == ["NRCS unit hydrograph"]
    assert value(dock, "design_peak_cfs") == approx(shown_flows(dock)["NRCS unit hydrograph"][50])
    assert "FIS of 2009, <b>table 4" in dock["reason"]


def test_a_published_flow_is_adopted_and_referred(seen):
    assert seen["no flow typed"] == "Type the published flow."
    assert seen["published"]["design"][0] == "Design flow 900 cfs, 50-yr"
    assert any("Hydraulic Design Section" in text for text in seen["published"]["warnings"])


def test_the_manuals_choice_can_be_restored(seen):
    assert seen["restored"]["values"] == seen["nudged"]["values"]
