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
from hydrology_core.routing.reaches import Channel, Floodplain, Reach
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
        st.none()
        | st.builds(Floodplain, spread(0.1, 5000), st.floats(0, 500), st.floats(0.03, 0.2)),
    ),
)
def test_every_reach_keeps_its_water(inflow, method, channel):
    assert_routed(inflow, Reach(method, channel).route(inflow).outflow)


def flood(peak_cfs):
    times = np.arange(900.0) / 120
    return Hydrograph(1, peak_cfs * times**3.7 * np.exp(3.7 * (1 - times)))


def diffusive_wave(inflow, length, slope, depths, areas, flows, cells=30, step_s=4):
    """The outflow by finite volumes, from a table of the section. It runs on past the reach."""
    size, held, outflow = length / cells, np.zeros(cells + 12), []
    for upstream in np.interp(np.arange(0, 480, step_s / 60), inflow.time_min, inflow.flow_cfs):
        depth = np.interp(held, areas, depths)
        after = np.append(depth[1:], depth[-1])
        normal = np.interp(np.minimum((depth + after) / 2, 1.5 * depth), depths, flows)
        passed = normal * np.sqrt(np.maximum(1 + (depth - after) / size / slope, 0))
        held = np.maximum(held - np.diff(passed, prepend=upstream) * step_s / size, 0)
        outflow.append(passed[cells - 1])
    return max(outflow)


@pytest.mark.parametrize("times_bankfull", [1.3, 2.5, 8])
def test_a_floodplain_lowers_a_flood_as_the_diffusive_wave_does(times_bankfull):
    channel = Channel(10_000, 0.001, 0.05, 20, 2, 4, floodplain=Floodplain(300, 20, 0.1))
    depths = np.linspace(0, 12, 601)
    over = np.maximum(depths - 4, 0)
    within = (20 + 2 * (depths - over)) * (depths - over) + 36 * over
    beside, wetted = (300 + 20 * over) * over, 20 + 2 * 5**0.5 * (depths - over)
    carried = within ** (5 / 3) / wetted ** (2 / 3) / 0.05
    carried += beside ** (5 / 3) / (300 + 40 * over) ** (2 / 3) / 0.1
    areas, flows = within + beside, 1.49 * 0.001**0.5 * carried
    inflow = flood(times_bankfull * channel.capacity_cfs)
    routed = Reach("muskingum_cunge", channel).route(inflow)
    expected = diffusive_wave(inflow, 10_000, 0.001, depths, areas, flows)
    assert expected < 0.8 * inflow.peak_cfs
    assert routed.outflow.peak_cfs == pytest.approx(expected, rel=0.07)
    stored = np.interp(inflow.peak_cfs, flows, beside) * 10_000 / 43_560
    assert routed.floodplain_ac_ft == pytest.approx(stored, rel=0.01)


def test_a_floodplain_changes_nothing_until_the_banks_are_topped():
    plain = Floodplain(300, 20, 0.1)
    bare, wide = (Channel(10_000, 0.003, 0.05, 20, 2, 4, floodplain=p) for p in (None, plain))
    for share, within in ((0.99, 0), (1.001, 0.02)):
        inflow = flood(share * bare.capacity_cfs)
        one, other = (Reach("muskingum", channel).route(inflow) for channel in (bare, wide))
        assert other.time_min == pytest.approx(one.time_min, rel=within)


def test_a_reach_with_no_time_and_no_channel_says_what_it_needs():
    with pytest.raises(HydrologyError, match="needs reach_length_ft"):
        Reach("muskingum").route(Hydrograph(6, np.array([0.0, 10.0, 0.0])))
