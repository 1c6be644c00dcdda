"""What must hold of every reach."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hydrology_core import (
    Hydrograph,
    HydrologyError,
    route_muskingum,
)
from hydrology_core.routing.reaches import Channel, Reach
from tests.hydrology_core.strategies import assert_routed, inflows, spread


def moments(flows):
    mean = np.average(flows.time_min, weights=flows.flow_cfs)
    return mean, np.average((flows.time_min - mean) ** 2, weights=flows.flow_cfs)


@given(inflows, spread(0.001, 2000), st.floats(0, 0.5))
def test_muskingum_is_stable_at_any_step(inflow, k, x):
    outflow = route_muskingum(inflow, k, x)
    assert_routed(inflow, outflow)
    (before, narrow), (after, wide), step = moments(inflow), moments(outflow), inflow.time_step_min
    assert after - before == pytest.approx(k, rel=1e-3, abs=1e-3 * step)
    # Reading a hydrograph off between its ordinates adds up to a quarter of a step squared.
    assert wide - narrow == pytest.approx(k**2 * (1 - 2 * x), rel=0.01, abs=0.5 * step**2)


@given(
    inflows,
    st.sampled_from(["lag", "muskingum", "muskingum_cunge"]),
    st.builds(
        Channel,
        spread(1, 50_000),
        spread(1e-4, 0.3),
        st.floats(0.01, 0.2),
        spread(0.5, 500),
        st.floats(0, 10),
        spread(0.3, 10),
        st.booleans(),
    ),
)
def test_every_reach_keeps_its_water(inflow, method, channel):
    assert_routed(inflow, Reach(method, channel).route(inflow).outflow)


def test_a_reach_with_no_time_and_no_channel_says_what_it_needs():
    with pytest.raises(HydrologyError, match="needs reach_length_ft"):
        Reach("muskingum").route(Hydrograph(6, np.array([0.0, 10.0, 0.0])))
