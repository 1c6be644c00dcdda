"""Typed networks, tables that are read back, and what the front ends say of their design flows."""

import io

import pandas as pd
import pytest
from pytest import approx
from rich.console import Console

import peakshed
from peakshed.cli.summary import print_summary
from peakshed.pipeline import execute
from peakshed.worker.details import outlet_details
from peakshed.worker.summaries import map_label
from tests.support.designs import BASIN, RAIN, basin, peak, pond, said, study
from tests.support.report_reading import Page

NO_STORM = {"design_return_period_yr": None}
PARTS = [
    {"id": "A", "local_area_ac": 60, "local_tc_min": 25, "downstream_id": "B", "reach_time_min": 5},
    {"id": "B", "local_area_ac": 20, "local_tc_min": 15},
]
COVER = {"local_curve_number": 75, "local_runoff_c": 0.35, "design_return_period_yr": 10}
SETTINGS = {"rainfall": RAIN, "return_periods": [10], "profile": "tdot"}


def network(**settings):
    return peakshed.peaks(pd.DataFrame([row | COVER for row in PARTS]), **SETTINGS | settings)


def run_of(*rows, **settings):
    basins = [{"outlet_id": chr(65 + at)} | BASIN | row for at, row in enumerate(rows)]
    return execute("peaks", SETTINGS | settings | {"basins": pd.DataFrame(basins)})


@pytest.mark.parametrize("profile", ["generic", "tdot", "nashville", "indot", "fdot"])
def test_the_rational_method_takes_a_tc_that_is_summed_from_the_parts(profile):
    """Tc is 25 + 5 min, in which the table's 10-year storm gives 1.49 in."""
    assert peak(network(profile=profile), "rational", "B", 10).peak_cfs == approx(0.35 * 2.98 * 80)


def test_a_table_that_is_read_back_without_its_ponds_warns(tmp_path):
    ponds = pd.DataFrame(pond(area_ac=4))
    first = network(ponds=ponds, out=tmp_path, report=False)
    bare = peakshed.peaks(tmp_path / "basins.csv", **SETTINGS)
    assert "had 75.0 %" in said(bare, "earlier_storage_missing", "B")
    again = peakshed.peaks(tmp_path / "basins.csv", ponds=ponds, **SETTINGS)
    assert not again.messages.code.isin(["earlier_storage_missing", "design_result_ignored"]).any()
    assert basin(again, "B").design_peak_cfs == approx(basin(first, "B").design_peak_cfs, rel=1e-4)


@pytest.mark.parametrize("units", ["us", "si"])
def test_an_edited_result_is_not_passed_over_in_silence(tmp_path, units):
    network(out=tmp_path, report=False, units=units)
    table = pd.read_csv(tmp_path / "basins.csv")
    table.loc[1, "design_tc_min"] = 10
    table.to_csv(tmp_path / "basins.csv", index=False)
    results = peakshed.peaks(tmp_path / "basins.csv", **SETTINGS)
    assert "(tc_min)" in said(results, "design_result_ignored", "B")
    assert not said(results, "design_result_ignored", "A")
    assert "(runoff_c)" in said(study({"design_runoff_c": 0.9}), "design_result_ignored")


def test_the_rural_flow_is_adopted_by_the_name_that_the_warning_gives():
    row = {"area_ac": 3000, "impervious_pct": 11, "county": "Campbell"}
    assert "with TN rural 2003 as" in said(study(row), "urban_below_rural")
    assert basin(study(row | {"design_method": "TN rural 2003"})).design_method == "tn_rural_2003"


def test_the_terminal_names_the_outlets_with_no_design_storm():
    text = io.StringIO()
    print_summary(run_of({"area_ac": 40}, {"area_ac": 40} | NO_STORM), Console(file=text))
    assert "\nNo design" in text.getvalue()
    assert "storm is named at B:" in " ".join(text.getvalue().split())


@pytest.mark.parametrize(
    ("profile", "facility", "has_table"),
    [("tdot", None, True), ("tdot", "detention_basin", False), ("generic", None, False)],
)
def test_the_panel_asks_for_a_road_class_only_where_it_gives_a_storm(profile, facility, has_table):
    run = run_of(NO_STORM | {"facility": facility}, profile=profile)
    advice = outlet_details(run.outlets[0], run)["scenarios"]["existing"]["storm_advice"]
    assert "design return period" in advice
    assert ("road class" in advice) == has_table


def test_the_map_gives_the_chosen_scenario_and_names_it():
    """C i A, with 2.98 in/h."""
    changes = [{"scenario": "paved", "runoff_c": 0.5}, {"scenario": "same", "curve_number": 80}]
    row = {"area_ac": 40, "tc_min": 30, "design_return_period_yr": 10}
    [outlet] = run_of(row, scenarios=pd.DataFrame(changes)).outlets
    assert map_label(outlet, "us") == "A\n10-yr: 41.7 cfs\nexisting"
    assert map_label(outlet, "us", "paved") == "A\n10-yr: 59.6 cfs\npaved"


def test_the_report_of_a_typed_network_can_be_checked(tmp_path):
    network(ponds=pd.DataFrame(pond(area_ac=4)), out=tmp_path)
    page = Page(tmp_path / "report.html")
    [[headings, reach]] = (table["rows"] for table in page.of("Reaches"))
    assert dict(zip(headings, reach, strict=True))["Travel time, min"] == "5"
    assert "only the routed ones allow for the pond at A" in page.text
    assert "Overridden:" not in page.text
    assert "a flow that falls downstream" in page.text
    assert "development that lowers" not in page.text


def test_with_no_design_storm_the_report_says_so_and_gives_the_tc_that_was_used(tmp_path):
    path = {"sheet_length_ft": 300, "sheet_slope_ft_ft": 0.02, "sheet_n": 0.4, "tc_min": None}
    study({"area_ac": 40, "county": "Campbell"} | path | NO_STORM, out=tmp_path)
    text = Page(tmp_path / "report.html").text
    assert "None is named, so there is no design flow" in text
    assert "The recommended 50-year flow rests on a Tc of" in text
    assert "road class and facility" not in text
