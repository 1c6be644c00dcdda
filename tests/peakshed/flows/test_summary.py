"""A summary estimates less, and must give the flows and warnings of the full study."""

import json
import random

import pandas as pd
import pytest

import peakshed
from peakshed.flows import peaks
from tests.support.designs import PROFILES, pond, study


def random_basin(draw):
    area_ac, length_ft = 10 ** draw.uniform(0.5, 4.2), draw.uniform(600, 20_000)
    row = {
        "area_ac": area_ac,
        "curve_number": draw.uniform(40, 95),
        "runoff_c": draw.uniform(0.2, 0.9),
        "impervious_pct": 60 * draw.random() ** 2,
        "tc_min": draw.choice([None, draw.uniform(4, 300)]),
        "design_return_period_yr": draw.choice([None, None, 10, 25, 50]),
        "sheet_length_ft": 100,
        "sheet_slope_ft_ft": 0.02,
        "channel_length_ft": length_ft,
        "channel_slope_ft_ft": draw.uniform(0.001, 0.03),
    }
    unusual = [
        {"curve_number": None},
        {"runoff_c": None},
        {"impervious_pct": None},
        {"design_method": "nrcs_uh"},
        {"design_method": "regression"},
        {"design_peak_cfs": 500},
        {"facility": "detention_basin"},
        {"rain_2yr_24h_in": 9},
    ]
    return row | (draw.choice(unusual) if draw.random() < 0.4 else {})


def recommended(results):
    return results.peaks[results.peaks.recommended].drop(columns="notes").reset_index(drop=True)


def warnings(results):
    said = results.messages[results.messages.severity.ne("note")].fillna("")
    return set(zip(said.outlet_id, said.code, said.text, strict=True))


def assert_same(*rows, **settings):
    full, summary = (study(*rows, detail=detail, **settings) for detail in ("full", "summary"))
    pd.testing.assert_frame_equal(recommended(summary), recommended(full))
    pd.testing.assert_frame_equal(*(r.basins.drop(columns="warnings") for r in (summary, full)))
    assert warnings(summary) <= warnings(full)
    chosen = recommended(full)
    for outlet, code, _ in warnings(full) - warnings(summary):
        # It is about the unit hydrograph in some other storm, and that is not the outlet's method.
        assert code == "critical_storm_missed"
        assert "nrcs_uh" not in set(chosen.method[chosen.outlet_id.eq(outlet)])
    return summary


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize("seed", range(2))
def test_random_basins_get_the_same_flows_and_warnings(profile, seed):
    draw = random.Random(f"{profile} {seed}")
    rows = [random_basin(draw) for _ in range(26)]
    assert len(recommended(assert_same(*rows, profile=profile, return_periods=[2, 10, 100]))) > 10


@pytest.mark.parametrize(
    "settings",
    [
        {"return_periods": [3, 10, 50]},  # the rainfall has no 3-year storm
        {"return_periods": [10, 75]},
        {"methods": ["nrcs_uh", "rational"]},
        {"ponds": pond()},
        {"scenarios": [{"scenario": "built", "curve_number": 90}]},
    ],
)
def test_so_do_gaps_ponds_and_scenarios(settings):
    upper = {"downstream_id": "B", "reach_time_min": 15}
    lower = {"area_ac": 1500, "tc_min": 70, "local_tc_min": 50}
    lone = {"area_ac": 40, "design_return_period_yr": None}
    assert_same(upper, lower, lone, {}, **settings)


def test_other_methods_are_estimated_in_the_design_storm_alone_and_still_compared(monkeypatch):
    made, original = [], peaks.estimate_and_choose

    def spy(*given):
        found = yield from original(*given)
        made.extend(found)
        return found

    monkeypatch.setattr(peaks, "estimate_and_choose", spy)
    results = study({"curve_number": 88, "tc_min": 30}, detail="summary")
    assert {item.return_period_yr for item in made if item.recommended} == {10, 50}
    others = [item for item in made if item.calculation and not item.recommended]
    assert {item.return_period_yr for item in others} == {50}
    assert {"methods_disagree", "summary_only"} <= set(results.messages.code)


def test_a_summary_says_so_and_has_no_report(tmp_path):
    study(detail="summary").write(tmp_path)
    assert json.loads((tmp_path / "results.json").read_bytes())["settings"]["detail"] == "summary"
    with pytest.raises(peakshed.InputError, match=r"holds only a summary.*--detail"):
        peakshed.write_report(tmp_path)
