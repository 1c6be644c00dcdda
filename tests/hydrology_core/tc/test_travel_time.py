"""Travel times and channel sections."""

import math

from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import hydrology_core as core
from hydrology_core.tc.travel_time import bankfull_section_ft


@given(st.floats(10, 300), st.floats(0.002, 0.5), st.floats(0.01, 0.8))
def test_the_kinematic_wave_matches_its_closed_form(length, slope, n):
    # With i = 20 / √t, the equation t = K / i^0.4 solves to t = (K / 20^0.4)^1.25.
    k = 0.938 * (n * length) ** 0.6 / slope**0.3
    time = core.kinematic_wave_time_min(length, slope, n, lambda minutes: 20 / math.sqrt(minutes))
    assert time == approx((k / 20**0.4) ** 1.25)


def test_the_bankfull_section_of_one_square_kilometre():
    assert bankfull_section_ft(1 / 2.589988) == approx((2.70 / 0.3048, 0.30 / 0.3048))
