"""What must hold of every pond."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hydrology_core import (
    Hydrograph,
    HydrologyError,
    Pond,
    route_muskingum,
    route_pond,
)
from tests.hydrology_core.strategies import assert_routed, inflows, spread


@given(inflows, st.lists(st.tuples(spread(1e-5, 3), spread(1, 300) | st.just(0.0)), max_size=6))
def test_every_pond_keeps_its_water_and_never_raises_a_peak(inflow, rises):
    storage, outflow = np.cumsum([(0, 0), *rises, (20, 600)], axis=0).T
    routed = route_pond(inflow, Pond(range(storage.size), storage, outflow))
    assert_routed(inflow, routed.outflow)
    at_peak = np.interp(routed.peak_stage_ft, range(storage.size), outflow)
    assert at_peak == pytest.approx(routed.outflow.peak_cfs)


@pytest.mark.parametrize("step", [0.5, 10, 60])
def test_a_linear_pond_fills_as_the_exact_solution_says(step):
    """With S = K O and an inflow of r t, O = r (t − K (1 − e^(−t/K))). The long steps pass 2 K."""
    k, times = 4.0, np.arange(0, 121, step)
    pond = Pond([0, 1], [0, 500 * k * 60 / 43560], [0, 500])
    outflow = route_pond(Hydrograph(step, times), pond).outflow
    assert outflow.time_step_min <= 2 * k
    rising = outflow.time_min <= 120
    exact = outflow.time_min - k * (1 - np.exp(-outflow.time_min / k))
    assert outflow.flow_cfs[rising] == pytest.approx(exact[rising], abs=0.6)


def test_impossible_ponds_and_inflows_are_refused():
    inflow = Hydrograph(6, [0, 100, 0])
    with pytest.raises(HydrologyError, match="overtops its table, which ends at stage 1 ft"):
        route_pond(inflow, Pond([0, 1], [0, 0.1], [0, 5]))
    with pytest.raises(HydrologyError, match="storage must rise"):
        Pond([0, 1, 2], [0, 2, 1], [0, 5, 9])
    with pytest.raises(HydrologyError, match="flow_cfs must be at least 0"):
        route_muskingum(Hydrograph(6, [0, -1]), 10, 0.2)
