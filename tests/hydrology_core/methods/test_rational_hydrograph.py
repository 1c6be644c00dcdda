"""What must hold of every Rational hydrograph."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hydrology_core import (
    storm_rain_in,
)
from hydrology_core.methods.rational_hydrograph import rational_flows
from tests.hydrology_core.strategies import STORMS, spread, steps


@given(spread(0.01, 600), st.floats(0.5, 15), st.sampled_from(STORMS), steps)
def test_a_rational_hydrograph_holds_the_runoff(c_area, depth, storm, step):
    rain = storm_rain_in(storm, depth, step)
    flows = rational_flows(c_area, rain, step)
    assert flows.volume_ac_ft == pytest.approx(c_area * depth / 12, rel=0.005)
    assert flows.peak_cfs == pytest.approx(c_area * np.diff(rain).max() * 60 / step)
    assert flows.flow_cfs.min() >= 0
