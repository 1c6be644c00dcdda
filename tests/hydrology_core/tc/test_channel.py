"""The roughness that is assumed for a natural channel, as a typed table gets it."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from hydrology_core.errors import HydrologyError
from hydrology_core.tc.channel import natural_roughness
from hydrology_core.tc.channel_parts import ChannelPart, Trapezoid, parts_text, read_parts
from tests.support import FT, typed_peaks


@pytest.mark.parametrize(("radius_m", "slope", "n"), [(0.3, 0.03, 0.102), (1, 0.015, 0.065)])
def test_jarretts_equation_agrees_with_the_r_package_hydrocal(radius_m, slope, n):
    assert natural_roughness(0.03, slope, radius_m / FT, radius_m / FT)[0] == approx(n, rel=0.012)


def test_jarretts_equation_is_held_within_its_range():
    assert natural_roughness(0.01, 0.08, 0.2, 0.2)[0] == approx(0.39 * 0.04**0.38 / 0.5**0.16)
    assert natural_roughness(0.01, 0.01, 20, 20)[0] == approx(0.39 * 0.01**0.38 / 7**0.16)
    assert natural_roughness(0.02, 0.0019, 1, 1)[0] == 0.02


def velocity_ft_s(slope, **more):
    row = {"area_ac": 900, "curve_number": 70, "rain_2yr_24h_in": 3.5, "channel_length_ft": 60_000}
    row |= {"channel_slope_ft_ft": slope, "channel_width_ft": 8, "channel_depth_ft": 2}
    return 1000 / typed_peaks(**row, **more).basins.tc_min[0]


def test_a_typed_channel_is_held_to_critical_flow_unless_its_roughness_is_given():
    conveyance = 1.49 * (16 / 12) ** (2 / 3)
    assert velocity_ft_s(0.4) == approx((32.2 * 2) ** 0.5)
    assert velocity_ft_s(0.4, channel_n=0.05) == approx(conveyance * 0.4**0.5 / 0.05)
    jarrett = 0.39 * 0.02**0.38 * (16 / 12) ** -0.16
    assert velocity_ft_s(0.02) == approx(conveyance * 0.02**0.5 / jarrett)


def test_a_built_up_basin_keeps_the_profiles_roughness_but_is_held_too():
    assert velocity_ft_s(0.02, impervious_pct=40) == approx(velocity_ft_s(0.02, channel_n=0.05))
    assert velocity_ft_s(0.4, impervious_pct=40) == approx((32.2 * 2) ** 0.5)


_SIZES = st.floats(1e-6, 1e9)
_SECTIONS = st.none() | st.builds(Trapezoid, _SIZES, _SIZES, st.just(0.0) | _SIZES)


@given(
    st.builds(ChannelPart, _SIZES, _SIZES, _SIZES, _SECTIONS, st.just(1.0)),
    st.sampled_from(["us", "si"]),
)
def test_parts_are_read_as_they_were_written(part, units):
    first, second = read_parts(parts_text([part, part], units))
    assert first == second
    assert (*first[:3], *(first.section or ())) == approx((*part[:3], *(part.section or ())))


@pytest.mark.parametrize(
    "text",
    ["|", "900 0.05 12", "0ft 0.05 12ac", "9ft -1 2ac", "9ft nan 2ac", "9ft 1 2ac 0ft 2ft 0 1"],
)
def test_impossible_parts_are_refused(text):
    with pytest.raises(HydrologyError):
        read_parts(text)
