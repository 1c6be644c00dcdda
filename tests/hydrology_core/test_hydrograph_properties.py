"""What must hold of every hydrograph, reach and pond."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import peakshed
from hydrology_core import (
    Hydrograph,
    HydrologyError,
    Pond,
    route_muskingum,
    route_pond,
    runoff_depth_in,
    runoff_hydrograph,
    storm_rain_in,
)
from hydrology_core.methods.rational_hydrograph import rational_flows
from hydrology_core.routing.reaches import Channel, Reach
from tests.support import SAMPLE, typed_peaks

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
RAINFALL = SAMPLE / "rainfall_illustrative.csv"


def spread(low, high):
    return st.floats(np.log(low), np.log(high)).map(lambda value: float(np.exp(value)))


steps = spread(0.5, 60)
inflows = st.builds(
    lambda step, flows, peak: Hydrograph(step, np.array([0, *flows, peak], dtype=float)),
    steps,
    st.lists(st.integers(0, 500), max_size=30),
    st.integers(1, 500),
)


def moments(flows):
    mean = np.average(flows.time_min, weights=flows.flow_cfs)
    return mean, np.average((flows.time_min - mean) ** 2, weights=flows.flow_cfs)


def assert_routed(inflow, outflow):
    assert outflow.volume_ac_ft == pytest.approx(inflow.volume_ac_ft, rel=0.005)
    assert outflow.flow_cfs.min() >= 0
    assert outflow.peak_cfs <= inflow.peak_cfs * (1 + 1e-9)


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


@given(spread(0.01, 600), st.floats(0.5, 15), st.sampled_from(STORMS), steps)
def test_a_rational_hydrograph_holds_the_runoff(c_area, depth, storm, step):
    rain = storm_rain_in(storm, depth, step)
    flows = rational_flows(c_area, rain, step)
    assert flows.volume_ac_ft == pytest.approx(c_area * depth / 12, rel=0.005)
    assert flows.peak_cfs == pytest.approx(c_area * np.diff(rain).max() * 60 / step)
    assert flows.flow_cfs.min() >= 0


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


subbasins = st.tuples(
    spread(1, 300),
    st.integers(55, 98),
    spread(5, 120),
    spread(20, 9000),
    st.sampled_from(["lag", "muskingum", "muskingum_cunge"]),
    st.integers(1, 4),
    st.none() | spread(0.01, 3),
    st.none() | st.integers(0, 100),
)


@settings(max_examples=15)
@given(st.lists(subbasins, min_size=2, max_size=7), st.sampled_from([None, "6min"]))
def test_a_whole_network_keeps_its_water(parts, step):
    basins, ponds, last = [], [], len(parts) - 1
    for index, (area, cn, tc, length, method, skip, pond_ac, diverted) in enumerate(parts):
        row = {"id": index, "local_area_ac": area, "local_curve_number": cn, "local_tc_min": tc}
        if index < last:
            row |= {"downstream_id": min(index + skip, last), "reach_method": method}
            row |= {"reach_length_ft": length, "reach_slope_ft_ft": 0.005}
            if diverted is not None:
                row |= {
                    "diversion_pct": diverted,
                    "diversion_above_cfs": 2,
                    "diversion_to_id": last,
                }
        basins.append(row)
        if pond_ac:
            shape = {"id": index, "area_ac": pond_ac}
            ponds += [shape | {"stage_ft": 0, "orifice_diameter_in": 18}, shape | {"stage_ft": 40}]
            ponds += [shape | {"stage_ft": 3, "weir_length_ft": 100}]
    results = peakshed.peaks(
        pd.DataFrame(basins),
        ponds=pd.DataFrame(ponds) if ponds else None,
        set={"rain_10yr_24h_in": 5},
        return_periods=[10],
        methods=["nrcs_uh", "routed"],
        time_step=step,
        hydrographs="full",
        report=False,
    )
    volume = sum(runoff_depth_in(5, cn) * area / 12 for area, cn, *_ in parts)
    routed = results.peaks[results.peaks.method == "routed"]
    assert routed.volume_ac_ft.iloc[-1] == pytest.approx(volume, rel=0.005)
    assert results.hydrographs.flow_cfs.min() >= 0
    assert (results.routing.outflow_peak_cfs <= results.routing.inflow_peak_cfs + 1e-9).all()


@settings(max_examples=10)
@given(st.integers(45, 98), spread(5, 400), st.sampled_from(["huff-ii-evansville", "fdot"]))
def test_the_critical_duration_gives_the_highest_peak(cn, tc, storm):
    def peak(durations):
        chosen = {"storm": storm, "storm_durations": durations, "rainfall": RAINFALL}
        chosen |= {"return_periods": [25], "methods": ["nrcs_uh"]}
        return typed_peaks(chosen, area_ac=90, curve_number=cn, tc_min=tc).peaks.peak_cfs.item()

    each = ["1h", "2h", "8h", "24h"]
    assert peak(",".join(each)) == max(map(peak, each))
