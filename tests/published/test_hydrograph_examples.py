"""The manuals' worked examples of storms, hydrographs and storage."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import peakshed
from hydrology_core import (
    Hydrograph,
    balanced_rain_in,
    inman_hydrograph,
    route_muskingum,
    storage_estimate_ac_ft,
    storm_rain_in,
)
from hydrology_core.routing.reaches import Channel, Reach
from hydrology_core.runoff.unit_hydrograph import Catchment, gamma_shape
from tests.support import flows, read_csv, typed_peaks

NASHVILLE = {"profile": "nashville", "return_periods": [25], "hydrographs": "full"}


def ordinates(results, method, **keys):
    rows = results.hydrographs[results.hydrographs.method == method]
    for name, value in keys.items():
        rows = rows[rows[name] == value]
    return rows.time_min.to_numpy(), rows.flow_cfs.to_numpy()


def test_nashville_2_1_hyetograph():
    printed = [0, 0.0045, 0.014, 0.029, 0.045, 0.113, 0.18, 0.27, 0.36, 0.486, 0.675, 0.99, 2.25]
    printed += [3.56, 3.87, 4.03, 4.13, 4.21, 4.3, 4.35, 4.41, 4.44, 4.48, 4.49, 4.5]
    assert storm_rain_in("nashville", 4.5, 60) == pytest.approx(printed, abs=0.0051)


def test_nashville_2_8_unit_hydrograph():
    settings = NASHVILLE | {"time_step": "4.6min"}
    results = typed_peaks(settings, area_ac=50, curve_number=74, tc_min=35)
    [working] = [
        item.calculation.working
        for item in results._run.outlets[0].estimates
        if item.method.name == "nrcs_uh"
    ]
    assert working["rise_time_min"] == pytest.approx(23, abs=0.5)
    assert working["unit_peak_cfs"] == pytest.approx(99, rel=0.02)  # it rounds 23.3 min to 23
    # Its table rounds the time to peak again, to 0.4 h, and so holds 1.05 in.
    printed = [0, 10, 31, 65, 92, 99, 92, 77, 55, 39, 28, 20, 15, 11, 8, 5, 4, 3, 2, 1, 1, 1, 0]
    ours = Catchment(50 / 640, 74, 36).unit_ordinates_cfs(4.8)[:23]
    assert 1.05 * ours == pytest.approx(printed, abs=1)


def test_nashville_2_9_balanced_storm_and_hydrograph():
    intensities = [8, 6.6, 5.62, 4.95, 4.5, 4.08, 3.76, 3.5, 3.26, 3.07, 2.9, 2.74, 2.61, 2.49]
    intensities += [2.39, 2.29, 2.2, 2.11, 2.03, 1.96, 1.9, 1.84, 1.78, 1.73, 1.68]
    depths = {4.8 * n: 0.08 * n * intensity for n, intensity in enumerate(intensities, 1)}
    printed = [0, 0.04, 0.09, 0.14, 0.19, 0.26, 0.33, 0.42, 0.52, 0.65, 0.81, 1.05, 1.46, 2.1]
    printed += [2.4, 2.61, 2.76, 2.88, 2.97, 3.05, 3.12, 3.18, 3.23, 3.27, 3.32, 3.36]
    assert balanced_rain_in(depths, 4.8) == pytest.approx(printed, abs=0.02)

    settings = NASHVILLE | {"storm": "balanced", "storm_durations": "2h", "time_step": "4.8min"}
    results = typed_peaks(settings, area_ac=50, curve_number=74, tc_min=35)
    [row] = results.peaks[results.peaks.method == "nrcs_uh"].itertuples()
    assert row.peak_cfs == pytest.approx(69, rel=0.05)
    assert row.volume_ac_ft * 12 / 50 == pytest.approx(1.15, abs=0.01)


def test_nashville_2_10_inman():
    basin = {"area_ac": 50, "flow_length_ft": 2000, "impervious_pct": 30, "tc_min": 30}
    results = typed_peaks(NASHVILLE, **basin, runoff_c=0.53, curve_number=74)
    [row] = results.peaks[results.peaks.method == "inman"].itertuples()
    assert row.equation == "urban"
    assert row.peak_time_min / 0.95 / 60 == pytest.approx(0.6, abs=0.01)  # the lag
    assert row.peak_cfs == results.peaks[results.peaks.recommended].peak_cfs.item()
    assert not row.in_range  # as the example says, its channel is too short

    shape = inman_hydrograph(69, 36)
    printed = [8.3, 27.6, 58.0, 68.3, 51.1, 32.4, 20.7, 13.8, 9.7]
    ours = np.interp(9 * np.arange(1, 10), shape.time_min, shape.flow_cfs)
    assert ours == pytest.approx(printed, abs=0.06)


def test_nashville_2_11_rational_hydrograph():
    # The example reads 3.08 in at 1.5 h off a curve, and its own table gives 3.05 there.
    results = typed_peaks(NASHVILLE, area_ac=50, runoff_c=0.58 / 1.1, tc_min=30)
    assert flows(results, "rational_hydrograph")[25] == pytest.approx(116, abs=0.5)
    times, ours = ordinates(results, "rational_hydrograph")
    assert times[1:5].tolist() == [30, 60, 90, 120]
    assert ours[1:5] == pytest.approx([16, 38, 116, 24], abs=2.1)


def test_florida_modified_rational(write):
    rainfall = write("rain.csv", "duration_min,100\n60,4.4\n120,5.4\n")
    settings = {"profile": "fdot", "rainfall": rainfall, "return_periods": [100]}
    settings |= {"storm_durations": "2h", "hydrographs": "full"}
    # The handbook prints CA as 0.82, and works with 0.816.
    results = typed_peaks(settings, area_ac=0.981, runoff_c=0.816 / 0.981, tc_min=10)
    times, ours = ordinates(results, "modified_rational")
    assert times[1:10] == pytest.approx(12 * np.arange(1, 10))
    printed = [2.21, 3.31, 4.41, 5.51, 2.21, 1.32, 1.10, 0.88, 0.66]
    assert ours[1:10] == pytest.approx(printed, abs=0.01)


def test_ppi_5_7_as_two_scenarios(write):
    basins = write(
        "b.csv", "id,area_ac,runoff_c,tc_min,intensity_10yr_in_hr\nSite,20,0.238,20,3.6\n"
    )
    after = write(
        "s.csv", "scenario,runoff_c,tc_min,intensity_10yr_in_hr\ndeveloped,0.421,15,4.2\n"
    )
    out = basins.parent / "out"
    peakshed.peaks(basins, scenarios=after, return_periods=[10], out=out, report=False)
    peaks = {row["scenario"]: float(row["peak_cfs"]) for row in read_csv(out / "peaks.csv")}
    assert peaks == pytest.approx({"existing": 17.1, "developed": 35.4}, abs=0.05)
    [change] = read_csv(out / "changes.csv")
    assert float(change["tc_change_min"]) == -5
    assert float(change["peak_change_pct"]) == pytest.approx(100 * (35.4 / 17.1 - 1), abs=1)


FALLSWOOD = """\
id,local_area_mi2,local_curve_number,local_tc_min,downstream_id,reach_time_min
1,0.30,65,90,3,30
2,0.20,70,75,3,30
3,0.10,75,30,5,75
4,0.25,70,45,5,75
5,0.20,75,90,7,45
6,0.40,70,90,7,45
7,0.20,75,75,,
"""
DEVELOPED = """\
scenario,id,local_curve_number,local_tc_min,reach_time_min
developed,3,,,60
developed,4,,,60
developed,5,85,,30
developed,6,75,60,30
developed,7,90,45,
"""


@pytest.mark.parametrize(
    ("scenario", "peak_cfs", "hour"), [("existing", 720, 14.3), ("developed", 872, 13.6)]
)
def test_tr55_5_1_and_5_2(write, scenario, peak_cfs, hour):
    results = peakshed.peaks(
        write("basins.csv", FALLSWOOD),
        scenarios=write("scenarios.csv", DEVELOPED),
        set={"rain_25yr_24h_in": 6.0},
        return_periods=[25],
    )
    rows = results.peaks.query("outlet_id == '7' and scenario == @scenario").set_index("method")
    assert rows.peak_cfs["tr55_tabular"] == pytest.approx(peak_cfs, rel=0.005)
    assert rows.peak_time_min["tr55_tabular"] == pytest.approx(60 * hour)
    # The table was made by routing such hydrographs, with some attenuation.
    assert rows.peak_cfs["routed"] == pytest.approx(peak_cfs, rel=0.15)
    assert results.basins.area_mi2.iloc[-1] == pytest.approx(1.65)


def test_tr55_6_1_storage():
    volume = 53.33 * 3.4 * 0.117
    assert storage_estimate_ac_ft(360, 180, volume) / volume == pytest.approx(0.28, abs=0.005)
    assert storage_estimate_ac_ft(360, 180, volume) == pytest.approx(5.9, abs=0.05)

    basin = {"area_mi2": 0.117, "curve_number": 100, "tc_min": 20, "rain_25yr_24h_in": 3.4}
    peak = flows(typed_peaks({"return_periods": [25]}, **basin), "nrcs_uh")[25]
    results = typed_peaks({"return_periods": [25]}, **basin, allowed_25yr_cfs=peak / 2)
    assert "5.87 ac-ft" in results.peaks.set_index("method").notes["nrcs_uh"]


def test_gamma_shapes_are_those_of_neh_630(data):
    for m, factor in pd.read_csv(data / "tables/neh630_table16_5_gamma_m.csv").to_numpy():
        assert gamma_shape(factor) == pytest.approx(m, rel=0.02)


@pytest.mark.parametrize("triangular", [False, True])
@pytest.mark.parametrize("factor", [100, 256, 484, 600])
def test_a_unit_hydrograph_peaks_as_its_factor_says(factor, triangular):
    ours = Catchment(2, 80, 99.5, None, factor, triangular).unit_ordinates_cfs(0.6)
    assert ours.max() == pytest.approx(factor * 2, rel=0.01)  # Tp is one hour
    assert ours.argmax() == 100


@pytest.mark.parametrize("name", ["type_I", "type_IA", "type_III", "NOAA_A", "NOAA_D"])
def test_the_nrcs_storms_are_the_published_ones(data, name):
    table = pd.read_csv(data / "tables/nrcs_24h_distributions.csv")
    ours = storm_rain_in(name.lower().replace("_", "-"), 1, 6)
    assert ours == pytest.approx(table[name].to_numpy())


@pytest.mark.parametrize(
    ("storm", "at_30_pct"),
    [
        ("huff-ii-indianapolis", 35.85),
        ("huff-i-evansville", 57.11),
        ("huff-iii-fort-wayne", 18.86),
        ("huff-iv-south-bend", 22.73),
    ],
)
def test_huff_quartiles_are_under_the_right_station(storm, at_30_pct):
    assert storm_rain_in(storm, 100, 6, duration_min=60)[3] == pytest.approx(at_30_pct)


def test_muskingum_is_the_manuals_recursion():
    inflow, k, x, step = [0, 30, 90, 150, 120, 70, 30, 10] + [0] * 40, 120, 0.2, 60
    divisor = k - k * x + step / 2
    c0, c1 = (step / 2 - k * x) / divisor, (step / 2 + k * x) / divisor
    expected = [0.0]
    for before, after in pairwise(inflow[:12]):
        expected.append(c0 * after + c1 * before + (1 - c0 - c1) * expected[-1])
    ours = route_muskingum(Hydrograph(step, inflow), k, x)
    assert ours.flow_cfs[:12] == pytest.approx(expected, abs=1e-5)


def test_nashvilles_k_and_x():
    """In a wide rectangle, Q = 1.49 B y^(5/3) √S / n, and a wave travels at 5/3 of the water."""
    width, slope, n, length = 4000, 0.001, 0.04, 6000
    flow = 1.49 * width * 2 ** (5 / 3) * slope**0.5 / n
    speed = 5 / 3 * flow / (width * 2)
    inflow = Hydrograph(30, np.array([0, 0.5, 1, 0.5, 0]) * flow / 0.75)
    routed = Reach("muskingum", Channel(length, slope, n, width, 0, 1, True)).route(inflow)
    assert routed.time_min == pytest.approx(length / speed / 60, rel=0.002)
    assert routed.x == pytest.approx(0.5 * (1 - flow / (width * slope * speed * length)), rel=0.002)

    banked = Reach("muskingum", Channel(length, slope, n, width, 0, 1))
    assert banked.route(inflow).time_min == pytest.approx(routed.time_min * 2 ** (2 / 3), rel=0.002)
