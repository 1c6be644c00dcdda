"""An impossible argument is refused by name."""

import math

import pytest

import hydrology_core as core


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
