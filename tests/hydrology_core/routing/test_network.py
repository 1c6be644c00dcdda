"""What must hold of every network."""

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import peakshed
from hydrology_core import (
    runoff_depth_in,
)
from tests.hydrology_core.strategies import spread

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
