"""Random storms and inflows for the property tests, and what all routing must keep."""

import numpy as np
import pytest
from hypothesis import strategies as st

from hydrology_core import (
    Hydrograph,
)

STORMS = [
    "type-i",
    "type-ia",
    "type-ii",
    "type-iii",
    "noaa-b",
    "nashville",
    "fdot",
    "huff-i-evansville",
]


def spread(low, high):
    return st.floats(np.log(low), np.log(high)).map(lambda value: float(np.exp(value)))


steps = spread(0.5, 60)

inflows = st.builds(
    lambda step, flows, peak: Hydrograph(step, np.array([0, *flows, peak], dtype=float)),
    steps,
    st.lists(st.integers(0, 500), max_size=30),
    st.integers(1, 500),
)


def assert_routed(inflow, outflow):
    assert outflow.volume_ac_ft == pytest.approx(inflow.volume_ac_ft, rel=0.005)
    assert outflow.flow_cfs.min() >= 0
    assert outflow.peak_cfs <= inflow.peak_cfs * (1 + 1e-9)
