"""Calibrating the routed flows, and carrying the adjustment into the scenarios."""

import json

import pandas as pd
import pytest
from pytest import approx

import peakshed
from tests.support import SAMPLE, cli, flows, read_csv

PERIODS = [2, 10, 100]
STUDY = {"rainfall": SAMPLE / "rainfall_illustrative.csv", "return_periods": PERIODS}
BASIN = {"id": "A", "area_ac": 1500, "curve_number": 74, "tc_min": 60}
POND = {"stage_ft": [0, 10], "storage_ac_ft": [0, 900], "outflow_cfs": [0, 900]}


def peaks(*rows, **settings):
    return peakshed.peaks(pd.DataFrame(rows), **STUDY | settings)


def gage(peaks_cfs, area_ac=1500):
    record = {"gage_area_mi2": area_ac / 640, "gage_record_yr": 40}
    return record | {f"gage_{period:g}yr_cfs": cfs for period, cfs in peaks_cfs.items()}


def routed(results, outlet, scenario="existing"):
    rows = results.peaks.query("outlet_id == @outlet and scenario == @scenario")
    return list(rows[rows.method == "routed"].peak_cfs)


def codes(results):
    return set(results.messages.code)


def model_flows(**changed):
    """The flows of the same basin with other values, by the unit hydrograph of the basin alone."""
    return flows(peaks(BASIN | changed, time_step="3min"), "nrcs_uh")


def test_it_finds_the_values_that_made_a_gages_flows():
    truth = model_flows(curve_number=68, tc_min=84)
    results = peaks(BASIN | gage(truth), calibrate="gage", time_step="3min")
    fit = results.calibration
    assert fit.curve_number_change[0] == approx(-6, abs=0.3)
    assert fit.tc_factor[0] == approx(1.4, rel=0.03)
    assert routed(results, "A") == approx(list(truth.values()), rel=0.01)
    assert list(fit.calibrated_cfs) == approx(routed(results, "A"))
    assert list(fit.uncalibrated_cfs) == approx(list(model_flows().values()))
    assert flows(results, "nrcs_uh") == approx(model_flows())
    assert (set(fit.at_bounds), results.basins.curve_number[0]) == ({""}, 74)
    assert "calibration_falls_short" not in codes(results)


@pytest.mark.parametrize(("factor", "number", "tc"), [(0.05, 70, 90), (20, 78, 40)])
def test_it_stops_at_the_bounds_and_says_so(factor, number, tc):
    far = gage({period: factor * cfs for period, cfs in model_flows().items()})
    limits = {"calibration_cn_limit": 4, "calibration_tc_limit": 1.5}
    results = peaks(BASIN | far, calibrate="gage", time_step="3min", **limits)
    expected = list(model_flows(curve_number=number, tc_min=tc).values())
    assert routed(results, "A") == approx(expected, rel=1e-3)
    fit = results.calibration
    assert set(fit.at_bounds) == {"curve_number tc_min"}
    assert list(fit.misfit_pct) == approx(list(100 * (expected / fit.target_cfs - 1)), abs=0.1)
    assert "The bounds forbid a closer fit" in results.basins.warnings[0]


def test_a_limit_of_nothing_keeps_the_curve_number():
    truth = gage(model_flows(tc_min=100))
    fit = peaks(BASIN | truth, calibrate="gage", calibration_cn_limit=0).calibration
    assert (fit.curve_number_change[0], fit.tc_factor[0]) == approx((0, 100 / 60), rel=0.03)


def test_every_scenario_gets_the_same_factors():
    scenarios = pd.DataFrame({"scenario": ["built"], "curve_number": [90], "tc_min": [30]})
    truth = gage(model_flows(curve_number=68, tc_min=84))
    results = peaks(BASIN | truth, calibrate="gage", scenarios=scenarios, time_step="3min")
    fit = results.calibration.iloc[0]
    number = 1000 / (10 + fit.retention_factor * (1000 / 90 - 10))
    expected = list(model_flows(curve_number=number, tc_min=30 * fit.tc_factor).values())
    assert routed(results, "A", "built") == approx(expected)
    assert (set(results.changes.method), list(results.changes.peak_cfs)) == (
        {"routed"},
        approx(expected),
    )


def chain(upper=None, lower=None):
    link = {"downstream_id": "B", "reach_time_min": 20}
    local = {"local_area_ac": 2500, "local_curve_number": 70, "local_tc_min": 80}
    return BASIN | link | (upper or {}), {"id": "B", **local, **(lower or {})}


def test_each_gage_adjusts_the_subbasins_that_no_gage_above_has():
    truth = chain({"curve_number": 79, "tc_min": 50}, {"local_curve_number": 65})
    made = peaks(*truth, time_step="3min")
    upper = gage(model_flows(curve_number=79, tc_min=50))
    lower = gage(dict(zip(PERIODS, routed(made, "B"), strict=True)), 4000)
    results = peaks(*chain(upper, lower), calibrate="gage", time_step="3min")
    rows = results.routing.drop_duplicates("outlet_id")
    assert list(rows.routed_curve_number) == approx([79, 65], abs=0.7)
    assert routed(results, "B") == approx(routed(made, "B"), rel=0.01)
    assert list(results.calibration.calibrated_cfs[3:]) == approx(routed(results, "B"))

    one = peaks(*chain(upper, lower), calibrate="gage", calibrate_at="B")
    factors = one.routing.drop_duplicates("outlet_id").routed_tc_min / [60, 80]
    assert list(factors) == approx([one.calibration.tc_factor[0]] * 2)


def test_a_regression_is_fitted_without_the_pond_and_a_gage_with_it():
    tdot = {"profile": "tdot", "set": {"region": 1, "county": "Campbell", "impervious_pct": 0}}
    ponds = pd.DataFrame({"outlet_id": "A", **POND})
    bare = peaks(BASIN, calibrate="recommended", **tdot)
    ponded = peaks(BASIN, calibrate="recommended", ponds=ponds, **tdot)
    pd.testing.assert_frame_equal(ponded.calibration, bare.calibration)
    assert routed(ponded, "A")[-1] < 0.5 * routed(bare, "A")[-1]

    held = routed(peaks(BASIN | {"curve_number": 69}, ponds=ponds), "A")
    truth = gage(dict(zip(PERIODS, held, strict=True)))
    results = peaks(BASIN | truth, calibrate="gage", ponds=ponds)
    assert routed(results, "A") == approx(held, rel=0.01)


def test_a_published_flow_is_the_target_where_it_is_adopted():
    adopted = {"design_return_period_yr": 100, "design_peak_cfs": 2000, "design_reason": "FEMA"}
    results = peaks(BASIN | adopted, calibrate="recommended")
    assert list(results.calibration.method) == ["published"]
    assert routed(results, "A")[-1] == approx(2000, rel=0.01)


def test_uncalibrated_flows_say_that_they_show_only_the_change(sample):
    rows = sample.peaks[sample.peaks.method == "routed"]
    assert len(rows) and rows.notes.str.contains("show only the change").all()
    assert sample.calibration.empty


@pytest.mark.parametrize(
    ("settings", "code"),
    [
        ({"calibrate": "gage"}, "nothing_to_calibrate_to"),
        ({"calibrate": "recommended", "methods": ["routed"]}, "nothing_to_calibrate_to"),
        ({"calibrate": "gage", "calibrate_at": "a"}, "calibration_unknown_outlet"),
    ],
)
def test_it_says_when_there_is_nothing_to_calibrate_to(settings, code):
    results = peaks(BASIN, **settings)
    assert code in codes(results)
    assert results.calibration.empty


def test_a_gap_upstream_is_named():
    results = peaks(
        *chain({"curve_number": None}, gage({100: 3000}, 4000) | {"tc_min": 90}), calibrate="gage"
    )
    assert "calibration_skipped" in codes(results)


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"calibrate_at": ["A"]}, "only says where"),
        ({"calibrate": "gage", "methods": ["nrcs_uh"]}, "Add routed"),
        ({"calibrate": "gage", "routed_runoff": "modified_rational"}, "adjusts curve numbers"),
        ({"calibration_tc_limit": 0.5}, "calibration_tc_limit"),
    ],
)
def test_settings_that_cannot_work_are_refused(settings, said):
    with pytest.raises(peakshed.InputError, match=said):
        peaks(BASIN, **settings)


def test_the_sample_calibrates_to_within_the_regressions_band_at_gap(tmp_path):
    study = SAMPLE / "study.toml"
    done = cli("run", study, "--calibrate", "recommended", "--no-report", "--out", tmp_path)
    assert done.returncode == 0, done.stderr
    assert "Calibration of the routed flows" in done.stdout
    rows = pd.read_csv(tmp_path / "peaks.csv").query(
        "outlet_id == 'Gap' and scenario == 'existing'"
    )
    model, target = rows[rows.method == "routed"].peak_cfs.to_numpy(), rows[rows.recommended]
    assert (target.lower_cfs <= model).all() and (model <= target.upper_cfs).all()

    table = [row for row in read_csv(tmp_path / "calibration.csv") if row["outlet_id"] == "Gap"]
    assert [float(row["calibrated_cfs"]) for row in table] == approx(model, rel=1e-5)
    outlets = json.loads((tmp_path / "results.json").read_bytes())["outlets"]
    gap = next(outlet for outlet in outlets if outlet["outlet_id"] == "Gap")
    assert [row["calibrated_cfs"] for row in gap["calibration"]] == approx(model, rel=1e-5)
    assert gap["calibration"][0]["tc_factor"] > 1  # a lower peak must not come of a shorter Tc
    for own in (gap["subbasin"], gap["scenarios"]["proposed"]["subbasin"]):
        timed = sum(segment["time_min"] for segment in own["tc_segments"])
        assert own["tc_min"] == approx(timed * gap["calibration"][0]["tc_factor"])
