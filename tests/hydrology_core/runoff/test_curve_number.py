"""The curve number method."""

from hypothesis import given
from hypothesis import strategies as st

import hydrology_core as core


@given(st.floats(0, 30), st.floats(1, 100))
def test_runoff_is_no_more_than_the_rain(rain_in, cn):
    assert 0 <= core.runoff_depth_in(rain_in, cn) <= rain_in + 1e-12
