"""The table of all outlets."""

import pytest
from pytest import approx

pytestmark = pytest.mark.window("outlets_table")
BY_FLOW = ["Driveway", "Hollow", "Branch", "Town", "Creek", "Gap"]  # 82 to 2,000 cfs


def test_existing_and_proposed_stand_side_by_side(seen, sample, areas):
    peaks = sample.peaks[sample.peaks.recommended & (sample.peaks.return_period_yr == 50)]
    assert seen["first"].keys() == areas.keys()
    for peak in peaks.itertuples():
        row = seen["first"][peak.outlet_id]
        assert float(row[f"Flow, cfs {peak.scenario}"]) == approx(peak.peak_cfs, rel=1e-6)
        assert float(row["Area ac"]) == approx(areas[peak.outlet_id], rel=1e-6)


def test_numbers_are_sorted_as_numbers(seen):
    assert seen["sorted"] == BY_FLOW


def test_the_arrows_step_through_those_with_warnings_in_the_tables_order(seen):
    assert [name for name in BY_FLOW if seen["first"][name]["Warnings"] != "0"] == BY_FLOW[3:]
    assert seen["stepped"] == ["Town", "Creek", "Gap", "Town", "Gap"]


def test_the_table_and_the_map_follow_each_other(seen):
    assert seen["from the map"] == [True, "Branch"]
    assert seen["to the map"] == ["Gap", True]


def test_a_paste_with_one_bad_cell_changes_nothing_and_names_it(seen):
    assert seen["spoilt"] == seen["first"]
    assert "At Branch: Curve number must be at most 100, not 175" in seen["refusal"]


def test_a_paste_goes_to_its_outlets_and_scenarios_as_one_step(seen):
    cells = [
        [seen["pasted"][name][f"CN {when}"] for when in ("existing", "proposed")]
        for name in BY_FLOW[1:3]
    ]
    assert cells == [["70", "75"], ["71", "71"]]
    assert seen["undone"] == seen["first"]


def test_a_table_that_comes_back_in_another_order_changes_only_what_was_changed(seen):
    assert seen["round trip"] == [["Driveway", "existing", {"runoff_c": 0.5}]]


def test_a_renamed_outlet_keeps_its_row_and_stays_text(seen):
    assert seen["renamed"] == [name.replace("Town", "'=Town <b>") for name in BY_FLOW]


def test_pasted_names_are_one_step(seen):
    assert seen["two renamed"] == ["A", "B", *seen["renamed"][2:]]
    assert seen["names undone"] == seen["renamed"]


def test_the_change_by_one_method_is_that_of_the_results(seen, sample):
    for row in sample.changes[sample.changes.return_period_yr == 50].itertuples():
        shown = float(seen["first"][row.outlet_id]["By one method, %"])
        assert shown == approx(row.peak_change_pct, abs=1e-4)
