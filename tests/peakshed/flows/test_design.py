"""Which flow is the design flow: below storage, at a detention facility, and by adoption."""

import json

import pandas as pd
import pytest
from pytest import approx

import peakshed
from tests.support import SAMPLE
from tests.support.designs import PROFILES, RAIN, basin, cfs, peak, pond, said, study

ABOVE = {"downstream_id": "B", "reach_time_min": 10}
BELOW = {"area_ac": 2000, "tc_min": 80, "local_tc_min": 60}
REFERRAL = "manual_flag"


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize("area_ac", [60, 900])
def test_the_routed_flow_is_the_design_flow_below_a_reservoir(profile, area_ac):
    row = {"area_ac": area_ac, "tc_min": 25}
    alone, ponded = study(row, profile=profile), study(row, profile=profile, ponds=pond())
    routed, without = peak(ponded, "routed"), basin(alone).design_peak_cfs
    assert routed.recommended and routed.peak_cfs < without / 2
    assert basin(ponded).design_peak_cfs == routed.peak_cfs
    assert basin(ponded).without_storage_cfs == approx(without)
    assert basin(ponded).design_method == "routed"
    warning = said(ponded, "design_relies_on_storage")
    assert cfs(routed.peak_cfs) in warning and cfs(without) in warning
    assert not ponded.peaks.in_range[ponded.peaks.method.isin(["rational", "regression"])].any()
    assert not said(ponded, "methods_disagree") and not said(ponded, REFERRAL)


@pytest.mark.parametrize(("area_ac", "method"), [(40, "tn_rural_2003"), (800, "routed")])
def test_a_pond_upstream_controls_only_if_it_changes_the_peak(area_ac, method):
    results = study(ABOVE | {"area_ac": area_ac}, BELOW, ponds=pond())
    assert basin(results, "B").design_method == method
    assert bool(said(results, "design_relies_on_storage", "B")) == (method == "routed")


def test_a_diversion_controls_both_where_it_takes_water_and_where_it_brings_it():
    results = study({"diversion_pct": 60, "diversion_to_id": "B"}, {})
    whole = peak(results, "routed_inflow").peak_cfs
    flows = results.basins.design_peak_cfs.tolist()
    assert flows == approx([0.4 * whole, 1.6 * whole])


def test_a_diversion_that_takes_nothing_leaves_the_manuals_choice():
    assert basin(study({"diversion_above_cfs": 1e5})).design_method == "tn_rural_2003"


def test_a_reservoir_that_cannot_be_routed_gives_no_design_flow_and_says_why():
    results = study({"curve_number": None}, ponds=pond())
    assert not results.peaks.recommended.any() and pd.isna(basin(results).design_peak_cfs)
    assert "curve_number" in said(results, "no_recommendation")


def test_a_pond_of_one_scenario_changes_only_that_scenarios_choice():
    results = study(ponds=pond(scenario="dam"))
    chosen = [peak(results, "recommended", scenario=name).method for name in ("existing", "dam")]
    assert chosen == ["regression", "routed"]


def test_a_gage_below_a_dam_has_measured_it():
    gaged = {"gage_50yr_cfs": 300, "gage_10yr_cfs": 200, "gage_area_mi2": 900 / 640}
    results = study(gaged, profile="fdot", ponds=pond())
    assert basin(results).design_peak_cfs == 300 and said(results, "gage_below_storage")


@pytest.mark.parametrize("profile", PROFILES)
def test_a_detention_facility_is_designed_for_its_inflow_hydrograph(profile):
    row = {"area_ac": 30, "tc_min": 20, "facility": "Detention basin"}
    planned = study(row, profile=profile)
    assert basin(planned).design_method == "nrcs_uh"
    built = study(row, profile=profile, ponds=pond(area_ac=3))
    assert basin(built).design_peak_cfs == approx(basin(planned).design_peak_cfs, rel=0.03)
    assert basin(built).design_peak_cfs > 1.2 * peak(built, "routed").peak_cfs
    assert not said(built, "design_relies_on_storage")


def test_the_inflow_to_a_detention_facility_allows_for_a_pond_above_it():
    ponds = pond() + pond("B", 60)
    results = study(ABOVE, BELOW | {"facility": "detention_basin"}, ponds=ponds)
    assert basin(results, "B").design_peak_cfs == peak(results, "routed_inflow", "B").peak_cfs
    assert said(results, "design_relies_on_storage", "B")


@pytest.mark.parametrize(
    ("name", "method"),
    [
        ("nrcs_uh", "nrcs_uh"),
        ("NRCS unit hydrograph", "nrcs_uh"),
        ("TR-55", "tr55_graphical"),
        ("tn_rural_2025", "tn_rural_2025"),
        ("regression", "tn_rural_2003"),
    ],
)
def test_a_method_is_adopted_in_every_storm(name, method):
    results = study({"design_method": name, "design_reason": "It fits the 2010 flood"})
    assert all(peak(results, method, period=period).recommended for period in (10, 50))
    row, taken = basin(results), peak(results, "recommended")
    assert (row.design_method, row.design_peak_cfs) == (method, taken.peak_cfs)
    assert row.manual_peak_cfs == peak(results, "tn_rural_2003").peak_cfs
    assert "It fits the 2010 flood." in taken.notes and "design_method" in row.overridden


def test_an_adopted_method_needs_a_reason_and_says_that_it_is_out_of_range():
    results = study({"design_method": "rational"}, methods=["regression"])
    assert basin(results).design_peak_cfs == peak(results, "rational").peak_cfs
    assert said(results, "design_needs_reason") and "100 ac" in said(
        results, "adopted_out_of_range"
    )


def test_adopting_the_regression_below_a_pond_says_that_it_ignores_the_pond():
    results = study({"design_method": "regression"}, ponds=pond())
    assert basin(results).design_peak_cfs == basin(study()).design_peak_cfs
    assert "the pond at A" in said(results, "adopted_out_of_range")


def test_an_adopted_method_that_gives_no_flow_is_never_replaced_by_another():
    rows = {"design_method": "rationl"}, {"design_method": "gage"}
    results = study(*rows, {"design_method": "rational", "runoff_c": None})
    assert not results.peaks.recommended.any() and results.basins.design_peak_cfs.isna().all()
    assert results.failed == ["A"] and "rational" in said(results, "flows_impossible")
    assert "is not computed" in said(results, "no_recommendation", "B")
    assert "runoff_c" in said(results, "no_recommendation", "C")


def test_a_published_flow_is_the_only_recommended_one_in_its_storm(tmp_path):
    row = {"design_peak_cfs": 1234, "design_method": "FEMA", "design_reason": "FIS, table 4"}
    results = study(row, out=tmp_path, report=False)
    assert peak(results, "recommended").peak_cfs == basin(results).design_peak_cfs == 1234
    [outlet] = json.loads((tmp_path / "results.json").read_bytes())["outlets"]
    design = outlet["design"]
    assert (design["peak_cfs"], design["return_period_yr"], design["basis"]) == (
        1234,
        50,
        "published",
    )
    assert "FEMA" in design["reason"] and "FIS, table 4" in design["reason"]
    assert design["manual_choice"]["peak_cfs"] == approx(peak(results, "tn_rural_2003").peak_cfs)


def test_a_published_flow_with_no_return_period_asks_for_one():
    results = study({"design_peak_cfs": 700, "design_return_period_yr": None, "area_ac": 50})
    assert basin(results).design_peak_cfs == 700
    assert said(results, "published_needs_period") and said(results, REFERRAL)


def test_a_scenarios_own_method_replaces_a_published_flow():
    scenarios = [{"scenario": "built", "design_method": "nrcs_uh"}]
    results = study({"design_peak_cfs": 400}, scenarios=scenarios)
    chosen = [peak(results, "recommended", scenario=name).method for name in ("existing", "built")]
    assert chosen == ["published", "nrcs_uh"]


def test_one_of_usgss_sets_is_adopted_by_its_code():
    rows = ({"design_method": code, "usgs_region": None} for code in ("gc2021", "GC350"))
    results = study(*rows, profile="usgs")
    assert "GC2021" in peak(results, "recommended").notes
    assert "needs the channel condition" in said(results, "no_recommendation", "B")


def test_a_published_flow_does_not_hide_development_in_silence():
    scenarios = [{"scenario": "built", "curve_number": 90}]
    results = study({"area_ac": 105, "design_peak_cfs": 400}, scenarios=scenarios)
    assert said(results, "published_hides_change")


@pytest.mark.parametrize(
    ("row", "is_referred"),
    [
        ({}, True),
        ({"design_peak_cfs": 480}, False),
        ({"area_ac": 50, "design_peak_cfs": 520}, True),
        ({"design_peak_cfs": 520, "design_return_period_yr": 100}, False),  # 50 years is 12 % less
        ({"area_ac": 50, "design_peak_cfs": 450, "design_return_period_yr": 10}, True),
        ({"area_ac": 250, "design_return_period_yr": 10}, False),
        (
            {
                "area_ac": 250,
                "design_return_period_yr": 10,
                "design_method": "nrcs_uh",
                "tc_min": 20,
            },
            True,
        ),
    ],
)
def test_the_referral_follows_the_adopted_flow(row, is_referred):
    assert bool(said(study(row, return_periods=[10]), REFERRAL)) == is_referred


@pytest.mark.parametrize(("pct", "is_referred"), [(20, True), (90, False)])
def test_the_referral_follows_a_routed_flow_that_was_not_asked_for(pct, is_referred):
    results = study({"diversion_pct": pct, "design_return_period_yr": 10}, return_periods=[10])
    assert bool(said(results, REFERRAL)) == is_referred
    assert set(results.routing.return_period_yr) == set(results.peaks.return_period_yr) == {10}


@pytest.mark.parametrize("beside_results", [True, False])
@pytest.mark.parametrize(
    ("first", "edit", "expected"),
    [
        ({}, {"area_ac": 950, "area_mi2": None}, "tn_rural_2003"),
        ({}, {"design_peak_cfs": 900}, "published"),
        ({"design_return_period_yr": None}, {"design_peak_cfs": 900}, "published"),
        ({}, {"design_method": "nrcs_uh"}, "nrcs_uh"),
        ({"design_method": "nrcs_uh"}, {"curve_number": 85}, "nrcs_uh"),
        ({"design_method": "nrcs_uh"}, {"design_method": None}, "tn_rural_2003"),
        ({"design_peak_cfs": 900}, {}, "published"),
        ({"design_peak_cfs": 900}, {"design_peak_cfs": None}, "tn_rural_2003"),
    ],
)
def test_basins_csv_reads_back_with_only_the_engineers_choice(
    first, edit, expected, beside_results, tmp_path
):
    study(first, out=tmp_path / "out", report=False)
    table = tmp_path / ("out/basins.csv" if beside_results else "copy.csv")
    pd.read_csv(tmp_path / "out/basins.csv").assign(**edit).to_csv(table, index=False)
    again = peakshed.peaks(table, profile="tdot", rainfall=RAIN, return_periods=[10, 50])
    flow = 900 if expected == "published" else peak(again, expected).peak_cfs
    assert (basin(again).design_method, basin(again).design_peak_cfs) == (expected, flow)


@pytest.mark.parametrize("profile", ["generic", "tdot", "nashville", "indot", "fdot"])
@pytest.mark.parametrize(
    "part", [{}, {"partial_area_ac": 12, "partial_runoff_c": 0.9, "partial_tc_min": 9}]
)
def test_the_shown_inputs_give_the_rational_design_flow(profile, part):
    path = {"sheet_length_ft": 100, "sheet_n": 0.3, "sheet_slope_ft_ft": 0.02, "tc_min": None}
    path |= {"shallow_length_ft": 900, "shallow_slope_ft_ft": 0.02, "area_ac": 20}
    row = basin(study(path | part, profile=profile))
    product = row.design_runoff_c * row.design_intensity_in_hr * row.design_area_ac
    assert row.design_method == "rational" and row.design_peak_cfs == approx(product)
    assert row.design_area_ac == part.get("partial_area_ac", 20)
    if not part:
        typed = study(path | {"tc_min": row.design_tc_min}, profile=profile)
        assert basin(typed).design_peak_cfs == approx(row.design_peak_cfs)


@pytest.mark.parametrize("profile", ["generic", "indot"])
def test_a_limit_of_our_own_withholds_no_flow_and_says_whose_it_is(profile, tmp_path):
    row = {"area_ac": 60 * 640, "tc_min": 700}
    results = study(row, profile=profile, out=tmp_path, report=False)
    assert peak(results, "nrcs_uh").recommended and peak(results, "nrcs_uh").in_range
    assert "25 mi²" in said(results, "beyond_own_limit")
    assert "Peakshed's own" in said(results, "beyond_own_limit")
    procedures = json.loads((tmp_path / "results.json").read_bytes())["procedures"]
    [own] = (item for item in procedures if item["title"] == "NRCS unit hydrograph")
    assert "area_mi2" in own["own_limits"]


def test_a_limit_that_a_profile_sets_is_the_manuals(write):
    text = 'extends = "indot"\n[methods.nrcs_uh]\nlimits.area_mi2 = { max = 25 }\n'
    results = study({"area_ac": 60 * 640}, profile=write("own.toml", text))
    assert not results.peaks.recommended.any()
    assert "Peakshed's own" not in said(results, "no_recommendation")


def test_the_samples_driveway_shows_the_tc_that_rational_used(sample):
    row = basin(sample, "Driveway")
    assert row.design_tc_min < 0.9 * row.tc_min
    table = pd.DataFrame([row.drop(["geometry", "overridden"]).dropna()])
    table = table[["area_ac", "runoff_c", "design_return_period_yr"]].assign(
        tc_min=row.design_tc_min
    )
    typed = peakshed.peaks(table, profile="tdot", rainfall=SAMPLE / "rainfall_illustrative.csv")
    assert typed.basins.design_peak_cfs[0] == approx(row.design_peak_cfs)


@pytest.mark.parametrize(
    "adopted", [{"design_method": "nrcs_uh"}, {"design_peak_cfs": 777}], ids=["method", "flow"]
)
def test_a_scenario_can_go_back_to_the_manuals_choice(adopted):
    scenarios = [
        {"scenario": "back", "outlet_id": "A", "design_method": "Manual"},
        {"scenario": "kept", "outlet_id": "A", "tc_min": 50},
    ]
    results = study(adopted | {"design_reason": "Asked for"}, scenarios=scenarios)
    existing, kept, back = (
        peak(results, "recommended", scenario=name) for name in ("existing", "kept", "back")
    )
    assert existing.method == kept.method != "regression"
    assert back.peak_cfs == peak(study(), "recommended").peak_cfs


@pytest.mark.parametrize("method", ["nrcs_uh", "tn_rural_2003", "routed", "routed_inflow"])
def test_an_adopted_method_that_ignores_a_planned_pond_says_so(method):
    row = {"scenario": "later", "outlet_id": "A", "design_method": method, "design_reason": "Mine"}
    results = study(ponds=pond(scenario="later"), scenarios=[row])
    assert bool(said(results, "adopted_ignores_storage")) == ("routed" not in method)
