"""Ranges and recommendations, against the rules in the manuals' text."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import peakshed
from tests.support import SAMPLE, flows, recommended, typed_peaks

RAIN = {"rainfall": SAMPLE / "rainfall_illustrative.csv"}
TDOT = RAIN | {"profile": "tdot"}
BASIN = {"curve_number": 75, "runoff_c": 0.3, "tc_min": 30, "impervious_pct": 2, "region": 2}


@pytest.mark.parametrize(
    ("basin", "method"),
    [
        ({"area_ac": 99.9}, "rational"),
        ({"area_ac": 100}, "tr55_graphical"),
        ({"area_ac": 299}, "tr55_graphical"),
        ({"area_ac": 300}, "tn_rural_2003"),
        ({"area_ac": 128, "region": "Area 1"}, "tn_rural_2003"),
        ({"area_ac": 485, "region": 4}, "tr55_graphical"),
        ({"area_ac": 500, "impervious_pct": 10}, "tn_rural_2003"),
        ({"area_ac": 500, "impervious_pct": 10.1}, "tn_urban_1984"),
        ({"area_ac": 100, "impervious_pct": 75}, "tn_urban_1984"),
        ({"area_ac": 500, "impervious_pct": 76}, "nrcs_uh"),
        ({"area_ac": 50, "impervious_pct": 40, "county": "Shelby"}, "rational"),
    ],
)
def test_tdot_choice(basin, method):
    results = typed_peaks(TDOT, **BASIN | basin)
    assert recommended(results) == {method}
    chosen = results.peaks[results.peaks.recommended]
    assert list(chosen.return_period_yr) == [2, 5, 10, 25, 50, 100]
    assert chosen.notes.str.startswith("Recommended: TDOT").all()


@pytest.mark.parametrize(
    ("basin", "why"),
    [
        ({"region": None}, "(region): one of 1, 2, 3, 4"),
        ({"region": 7}, "not '7'"),
        ({"impervious_pct": None}, "needs the impervious area (impervious_pct)"),
        (
            {"impervious_pct": 40, "county": "Shelby"},
            "needs the channel condition (channel_condition)",
        ),
        ({"area_ac": 50, "runoff_c": None}, "needs the runoff coefficient (runoff_c)"),
    ],
)
def test_tdot_recommends_nothing_and_says_why(basin, why):
    results = typed_peaks(TDOT, **BASIN | {"area_ac": 500} | basin)
    assert not results.peaks.empty
    assert recommended(results) == set()
    assert why in results.basins.warnings[0]
    assert all(why in notes for notes in results.peaks.notes)


@pytest.mark.parametrize(
    ("basin", "method"),
    [
        ({"area_ac": 200}, "rational"),
        ({"area_ac": 201}, "tr55_graphical"),
        ({"area_ac": 50, "runoff_c": None}, "tr55_graphical"),
        ({"area_ac": 900, "tc_min": 700}, "nrcs_uh"),
    ],
)
def test_generic_choice(basin, method):
    assert recommended(typed_peaks(RAIN, **BASIN | basin)) == {method}


@given(
    st.floats(1, 50_000),
    st.floats(30, 100),
    st.floats(1, 900),
    st.floats(0, 100),
    st.integers(1, 4),
)
def test_one_estimate_in_range_is_recommended_or_a_reason_is_given(area, cn, tc, paved, region):
    row = {"curve_number": cn, "tc_min": tc, "impervious_pct": paved, "region": region}
    results = typed_peaks(TDOT, **BASIN | row, area_ac=area)
    for _, rows in results.peaks.groupby("return_period_yr"):
        chosen = rows[rows.recommended]
        assert len(chosen) == 1 or rows.notes.str.contains("No flow is recommended").all()
        assert len(chosen) <= 1 and chosen.in_range.all()
        assert rows[~rows.in_range].notes.str.contains("Out of range").all()


def test_asking_for_another_method_does_not_make_it_the_manuals_choice():
    results = typed_peaks(TDOT | {"methods": "nrcs_uh"}, **BASIN, area_ac=500)
    assert set(results.peaks.method) == {"nrcs_uh"}
    assert recommended(results) == set()


def test_tdot_refers_a_large_flow_even_when_50_years_is_not_asked_for():
    # In area 2, 677 A^0.707 reaches 500 cfs at 417 ac.
    over, under = (
        typed_peaks(TDOT | {"return_periods": [10]}, **BASIN, area_ac=area) for area in (420, 414)
    )
    assert "Hydraulic Design Section" in over.basins.warnings[0]
    assert "manual_flag" not in set(under.messages.code)
    assert set(over.peaks.return_period_yr) == {10}


def test_the_manuals_range_can_stretch_the_fitted_one_with_a_note():
    peaks = typed_peaks(TDOT, **BASIN | {"impervious_pct": 30}, area_ac=110).peaks
    assert peaks[peaks.recommended].notes.str.contains("outside the fitted data").all()
    assert peaks[peaks.recommended].lower_cfs.isna().all()
    assert peaks[peaks.recommended].notes.str.contains("See this outlet's warnings").all()


def test_a_return_period_that_the_data_lacks_is_named():
    results = typed_peaks(TDOT | {"return_periods": "50,200"}, **BASIN, area_ac=500)
    assert set(results.peaks[results.peaks.recommended].return_period_yr) == {50}
    assert "for 200 years" in results.basins.warnings[0]


def test_a_regression_that_is_out_of_range_need_not_have_the_return_period():
    results = typed_peaks(TDOT | {"return_periods": 200}, **BASIN, area_ac=150, rain_200yr_24h_in=8)
    assert recommended(results) == {"tr55_graphical"}


def test_the_storm_type_is_not_assumed_in_silence():
    assert "Type II storm is assumed" in str(typed_peaks(RAIN, **BASIN, area_ac=500).notices)
    assert typed_peaks(RAIN | {"storm": "type-ii"}, **BASIN, area_ac=500).notices == []


def test_an_intensity_from_far_apart_durations_is_doubted(write):
    settings = {
        "rainfall": write("r.csv", "duration_min,2\n5,0.45\n1440,3.37"),
        "return_periods": 2,
    }
    basins = typed_peaks(settings, **BASIN, area_ac=5).basins
    assert "nothing between 5 and 1,440 min" in basins.warnings[0]


def test_a_short_tc_is_raised_to_five_minutes():
    results = typed_peaks(RAIN, area_ac=1, runoff_c=0.9, tc_min=2)
    assert flows(results, "rational")[2] == approx(0.9 * 0.39 * 12)


def test_a_county_that_is_misspelt_or_at_odds_with_the_table_is_flagged():
    for county, warning in (("Campbel", "Check its spelling"), ("Sullivan", "Check the county")):
        assert warning in typed_peaks(TDOT, **BASIN, area_ac=50, county=county).basins.warnings[0]


def test_a_level_segment_takes_the_whole_paths_slope(write):
    columns = "area_ac,overridden,sheet_length_ft,sheet_n,sheet_slope_ft_ft,flow_path_slope_ft_ft"
    basins = peakshed.peaks(write("b.csv", f"{columns}\n5,,100,0.24,0,0.01"), **RAIN).basins
    assert basins.tc_min[0] == approx(0.42 * 24**0.8 / (3.23**0.5 * 0.01**0.4))
    assert "level or uphill" in basins.warnings[0]


COUNTY = """
extends = "generic"
[methods.rational]
limits.area_ac = { below = 20 }
[methods.regression.hills]
source = "County manual"
[regression_sets.hills]
title = "Hill equations"
citation = "Made up"
variables = ["area_mi2", "forest_pct"]
[[regression_sets.hills.equations]]
coefficients.10 = [300, 0.5, -1]
[[choice]]
method = "regression"
equation = "hills"
reason = "The county says so."
"""


def test_a_profile_file_adds_an_agency_and_its_own_variable(write):
    settings = RAIN | {"profile": write("county.toml", COUNTY), "return_periods": 10}
    results = typed_peaks(settings, **BASIN, area_mi2=4, forest_pct=50)
    assert flows(results, "regression") == {10: approx(300 * 2 / 50)}
    assert recommended(results) == {"hills"}
    assert "not under the limit of 20 ac." in results.peaks.notes[0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (('"generic"', '"ohio"'), "no built-in profile 'ohio'"),
        (("[300, 0.5, -1]", "[300, 0.5]"), "an exponent for each"),
        (('equation = "hills"', 'equation = "dales"'), "needs an equation"),
        (("below = 20", "under = 20"), "area_ac.under is not a known setting"),
        (("extends", "format_version = 2\nextends"), "newer Peakshed"),
    ],
)
def test_a_faulty_profile_is_explained(write, change, message):
    with pytest.raises(peakshed.InputError, match=f"county.toml: .*{message}"):
        typed_peaks({"profile": write("county.toml", COUNTY.replace(*change))}, area_ac=5)
