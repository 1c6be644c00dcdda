"""A scenario's own choice of method, and what follows the scenario that is chosen."""

import pytest
from pytest import approx

pytestmark = pytest.mark.window("back_to_the_manual")


def test_a_scenario_goes_back_to_the_manuals_choice(seen, sample):
    peaks = sample.peaks.query("recommended and return_period_yr == 50 and outlet_id == 'Hollow'")
    [flow] = peaks.peak_cfs[peaks.scenario == "proposed"]
    assert float(seen["row"]["Flow, cfs proposed"]) == approx(flow, rel=1e-6)
    assert seen["row"]["Method existing"] == "NRCS UH" != seen["row"]["Method proposed"]


def test_the_layer_of_basins_follows_the_scenario(seen, sample, areas):
    row = sample.changes.query("outlet_id == 'Hollow'").iloc[0]
    area = approx(areas["Hollow"])
    assert seen["existing"] == ["existing", approx(row.existing_curve_number), area]
    assert seen["proposed"] == ["proposed", approx(row.curve_number), area]


def test_a_drag_straight_after_a_rename_is_still_compared(seen):
    assert any(text.startswith("Lot went from") for text in seen["offers"])


def test_what_was_said_of_one_worksheet_does_not_stay_under_another(seen):
    assert seen["message"] == ""
