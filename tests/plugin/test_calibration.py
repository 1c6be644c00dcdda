"""Calibration, in the panel and in Processing."""

import pytest

from tests.plugin.dock_reading import shown_flows


@pytest.mark.window("calibration")
def test_the_panel_calibrates_and_shows_the_adjustment_and_the_misfit(seen):
    def over_regression(dock):
        flows = shown_flows(dock)
        return flows["Routed hydrograph"][50] / flows[dock["recommended"][0]][50]

    ratio = over_regression(seen["after"])
    assert 1 < ratio < 1.5 < 2 < over_regression(seen["before"])
    assert "Tc × 2.00" in seen["line"]
    assert (
        f"50-yr misfit is {100 * (ratio - 1):+.0f} %, within the target's band: one" in seen["line"]
    )


@pytest.mark.processing("calibration")
def test_processing_calibrates(seen):
    rows = [row for row in seen["out"]["PEAKS"] if row["method"] == "routed"]
    assert [row["peak_cfs"] for row in rows] == [pytest.approx(2000, rel=0.01)]
