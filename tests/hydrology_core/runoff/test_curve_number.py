"""The curve number method."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import hydrology_core as core


@given(st.floats(0, 30), st.floats(1, 100))
def test_runoff_is_no_more_than_the_rain(rain_in, cn):
    assert 0 <= core.runoff_depth_in(rain_in, cn) <= rain_in + 1e-12


@pytest.mark.parametrize("gap", [float("nan"), float("inf")])
@pytest.mark.parametrize("place", range(3))
def test_a_composite_of_a_value_that_is_not_a_number_is_refused(gap, place):
    values = [70, 80, 74]
    values[place] = gap
    with pytest.raises(core.HydrologyError, match="each value must be a finite number"):
        core.area_weighted(values, [75, 100, 75])
