"""What must hold of every runoff hydrograph."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import hydrology_core as core
from hydrology_core import (
    runoff_depth_in,
    runoff_hydrograph,
    storm_rain_in,
)
from tests.hydrology_core.strategies import STORMS, spread, steps

NRCS_STORMS = st.sampled_from(["type-i", "type-ia", "type-ii", "type-iii"])


@given(st.floats(0.01, 50), st.floats(40, 100), st.floats(5, 900), st.floats(3.5, 15), NRCS_STORMS)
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


@given(
    spread(0.001, 50),
    st.floats(40, 100),
    spread(5, 900),
    st.floats(0.5, 15),
    st.sampled_from(STORMS),
    steps,
    st.floats(100, 600) | st.just(484.0),
    st.booleans(),
)
def test_a_unit_hydrograph_holds_the_runoff(area, cn, tc, depth, storm, step, factor, triangular):
    rain = storm_rain_in(storm, depth, step)
    flows = runoff_hydrograph(
        area, cn, tc, rain, step, peak_rate_factor=factor, triangular=triangular
    )
    volume = runoff_depth_in(depth, cn) * area * 640 / 12
    assert flows.volume_ac_ft == pytest.approx(volume, rel=0.005, abs=1e-9)
    assert flows.flow_cfs.min() >= 0
    times, thin = flows.thinned()
    assert thin.max() == flows.peak_cfs
    drawn = np.diff(times) @ (thin[1:] + thin[:-1]) / 2 * 60 / 43560
    assert drawn == pytest.approx(volume, rel=0.005, abs=1e-9)
