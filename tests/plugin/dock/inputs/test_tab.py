"""The Inputs tab and the settings dialog."""

import pytest
from pytest import approx


@pytest.mark.window("inputs")
def test_the_projects_layers_are_taken_as_inputs(seen):
    assert seen["guesses"] == ["County DEM", "NLCD 2021", "SSURGO"]


@pytest.mark.window("inputs")
def test_a_manual_asks_only_for_what_cannot_be_measured(seen):
    assert {"county", "region"} <= set(seen["asked for"])
    assert "area_ac" not in seen["asked for"]


@pytest.mark.window("settings")
def test_the_dialog_has_the_other_settings(seen):
    assert {"culverts", "ponds", "storm", "designer", "bulletin", "regional_skew_from"} <= set(
        seen["offered"]
    )


@pytest.mark.window("settings")
def test_a_value_typed_in_si_is_shown_in_si_and_kept_in_us_units(seen):
    assert seen["si"]["values"]["area_ac"][:2] == ["100", "ha"]
    assert seen["si"]["stored"] == approx(247.105, rel=1e-5)


@pytest.mark.window("settings")
def test_a_new_manual_clears_the_last_ones_choices_and_says_so(seen):
    assert seen["new manual"]["held"] == ["area_ac"]
    assert "regression region" in seen["new manual"]["message"]
