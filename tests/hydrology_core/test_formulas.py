import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import hydrology_core as core
from hydrology_core.tc.travel_time import bankfull_section_ft

STORMS = st.sampled_from(["type-i", "type-ia", "type-ii", "type-iii"])


@given(st.floats(0.01, 50), st.floats(40, 100), st.floats(5, 900), st.floats(3.5, 15), STORMS)
def test_a_hydrograph_holds_the_runoff(area_mi2, cn, tc_min, rain_in, storm):
    hydrograph = core.nrcs_hydrograph(area_mi2, cn, tc_min, rain_in, storm=storm)
    retention = 1000 / cn - 10
    runoff_in = (rain_in - 0.2 * retention) ** 2 / (rain_in + 0.8 * retention)
    volume_ft3 = hydrograph.flow_cfs.sum() * hydrograph.time_step_min * 60
    assert volume_ft3 == approx(runoff_in / 12 * area_mi2 * 5280**2)
    assert hydrograph.flow_cfs.min() >= -1e-9
    assert hydrograph.time_step_min == approx(min(0.133 * tc_min, 6))


@given(
    st.floats(65, 85),
    st.floats(15, 300),
    st.floats(4.5, 8),
    st.sampled_from(["type-ii", "type-iii"]),
)
def test_tr55_and_the_unit_hydrograph_it_was_drawn_from_agree(cn, tc_min, rain_in, storm):
    routed = core.nrcs_hydrograph(1, cn, tc_min, rain_in, storm=storm).peak_cfs
    assert core.graphical_peak_cfs(1, cn, tc_min, rain_in, storm=storm) == approx(routed, rel=0.25)


@given(st.floats(0, 30), st.floats(1, 100))
def test_runoff_is_no_more_than_the_rain(rain_in, cn):
    assert 0 <= core.runoff_depth_in(rain_in, cn) <= rain_in + 1e-12


@given(st.floats(10, 300), st.floats(0.002, 0.5), st.floats(0.01, 0.8))
def test_the_kinematic_wave_matches_its_closed_form(length, slope, n):
    # With i = 20 / √t, the equation t = K / i^0.4 solves to t = (K / 20^0.4)^1.25.
    k = 0.938 * (n * length) ** 0.6 / slope**0.3
    time = core.kinematic_wave_time_min(length, slope, n, lambda minutes: 20 / math.sqrt(minutes))
    assert time == approx((k / 20**0.4) ** 1.25)


def test_the_bankfull_section_of_one_square_kilometre():
    assert bankfull_section_ft(1 / 2.589988) == approx((2.70 / 0.3048, 0.30 / 0.3048))


@pytest.mark.parametrize(("duration", "period"), [(4, 10), (61, 10), (30, 25)])
def test_rainfall_is_never_extrapolated(duration, period):
    with pytest.raises(core.HydrologyError, match="needs rainfall"):
        core.RainfallTable({10: {5: 0.5, 60: 2.0}, 50: {5: 0.7}}).depth_in(duration, period)


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda: core.runoff_depth_in(5, 120), "curve_number"),
        (lambda: core.runoff_depth_in(math.nan, 70), "rain_in"),
        (lambda: core.rational_peak_cfs(35, 4, 10), "runoff_c"),
        (lambda: core.manning_velocity_ft_s(1, -0.01, 0.05), "slope_ft_ft"),
        (lambda: core.unit_peak_csm_in(30, 0.2, storm="huff"), "huff"),
        (lambda: core.area_weighted([], []), "total_area"),
        (lambda: core.regression_peak_cfs("tn_rural_2003", 50, area_mi2=1), "region"),
    ],
)
def test_impossible_arguments_are_named(call, name):
    with pytest.raises(core.HydrologyError, match=name):
        call()
