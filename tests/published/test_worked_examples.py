"""The manuals' own examples. Each expected value is the printed one."""

import json

import pandas as pd
import pytest
from pytest import approx

import hydrology_core as core
from tests.support import flows, read_csv, recommended
from tests.support.peaks_command import typed_peaks

TDOT = {"profile": "tdot"}


def fifty_year_chart(intensities):
    """The points that an example reads off its IDF chart."""
    return pd.DataFrame({"duration_min": list(intensities), "50": list(intensities.values())})


SHELBYVILLE = fifty_year_chart(
    {5: 9.73, 7.5: 8.7, 10: 7.75, 33.8: 4.73, 35: 4.67, 41: 4.3, 45: 4.1}
)
CHATTANOOGA = fifty_year_chart(
    {5: 9.0, 10: 7.16, 16.3: 5.99, 45: 3.82, 60: 3.09, 60.5: 3.08, 83.5: 2.61, 90: 2.5}
)
SIMPLE_DITCH = {
    "channel_length_ft": 1000,
    "channel_slope_ft_ft": 0.045,
    "channel_n": 0.084,
    "channel_hydraulic_radius_ft": 0.48,
}
COMPLEX_DITCH = {
    "channel_length_ft": 800,
    "channel_slope_ft_ft": 0.015,
    "channel_n": 0.14,
    "channel_hydraulic_radius_ft": 0.53,
}


def sheet(length, n, slope):
    return {"sheet_length_ft": length, "sheet_n": n, "sheet_slope_ft_ft": slope}


def cover(coefficients, areas):
    return {"runoff_c": core.area_weighted(coefficients, areas), "area_ac": sum(areas)}


@pytest.mark.parametrize(
    ("chart", "basin", "times", "peak"),
    [
        pytest.param(
            SHELBYVILLE,
            cover([0.9, 0.6, 0.3], [0.69, 0.34, 4.59]) | sheet(200, 0.35, 0.004) | SIMPLE_DITCH,
            [33.8, 7.2],
            9.5,
            id="simple",
        ),
        pytest.param(
            SHELBYVILLE,
            cover([0.9, 0.6], [0.69, 0.34]) | sheet(30, 0.011, 0.02) | SIMPLE_DITCH,
            # The manual prints a sheet time of 0.31, which its own equation does not give. At the
            # right Tc of 7.85 min its chart reads about 8.55 in/h. The printed case is below.
            [0.63, 7.2],
            0.80 * 8.55 * 1.03,
            id="simple, pavement alone",
        ),
        pytest.param(
            CHATTANOOGA,
            cover([0.9, 0.4, 0.2], [0.59, 0.29, 8.67])
            | sheet(300, 0.4, 0.003)
            | {"shallow_length_ft": 717, "shallow_slope_ft_ft": 0.01}
            | COMPLEX_DITCH,
            [60.4, 7.5, 15.6],
            6.2,
            id="complex",
        ),
        pytest.param(
            CHATTANOOGA,
            cover([0.9, 0.4], [0.59, 0.29]) | sheet(30, 0.011, 0.015) | COMPLEX_DITCH,
            [0.7, 15.6],
            3.8,
            id="complex, pavement alone",
        ),
    ],
)
def test_tdot_rational(chart, basin, times, peak, tmp_path):
    settings = TDOT | {"rainfall": chart, "return_periods": [50], "out": tmp_path}
    results = typed_peaks(settings, **basin)
    assert flows(results, "rational") == {50: approx(peak, abs=0.11)}
    assert recommended(results) == {"rational"}
    [working] = json.loads((tmp_path / "results.json").read_bytes())["outlets"][0]["peaks"]
    assert [segment["time_min"] for segment in working["tc_segments"]] == approx(times, abs=0.1)
    assert working["working"]["tc_min"] == approx(sum(times), abs=0.15)


def test_tdot_pavement_alone_at_the_printed_tc():
    settings = TDOT | {"rainfall": SHELBYVILLE}
    results = typed_peaks(settings, **cover([0.9, 0.6], [0.69, 0.34]), tc_min=7.5)
    assert flows(results, "rational") == {50: approx(7.2, abs=0.05)}


def test_tdot_rural_regression():
    printed = {2: 118, 5: 199, 10: 257, 25: 336, 50: 398, 100: 462, 500: 620}
    settings = TDOT | {"return_periods": list(printed)}
    results = typed_peaks(settings, area_ac=302, region=2, impervious_pct=0)
    assert flows(results, "regression", "tn_rural_2003") == approx(printed, abs=0.6)
    assert recommended(results) == {"tn_rural_2003"}


def test_tdot_urban_regression():
    printed = {2: 140, 5: 209, 10: 253, 25: 312, 50: 355, 100: 400}
    basin = {"impervious_pct": 15, "rain_2yr_24h_in": 3.71}
    results = typed_peaks(TDOT, area_ac=199, **basin)
    assert flows(results, "regression", "tn_urban_1984") == approx(printed, rel=0.01)
    # The series was printed by a program that was given the area as 0.31 mi².
    results = typed_peaks(TDOT, area_mi2=0.31, **basin)
    assert flows(results, "regression", "tn_urban_1984") == approx(printed, abs=0.5)
    assert recommended(results) == {"tn_urban_1984"}


@pytest.mark.parametrize(
    ("region", "area_mi2", "constant", "exponent"),
    [
        (1, 5, 411, 0.716),
        (2, 5, 677, 0.707),
        (3, 30.2, 853, 0.748),
        (3, 30.3, 1800, 0.527),
        (4, 5, 981, 0.570),
    ],
)
def test_tdot_table_4_4_at_50_years(region, area_mi2, constant, exponent):
    peak = core.regression_peak_cfs("tn_rural_2003", 50, region=region, area_mi2=area_mi2)
    assert peak == approx(constant * area_mi2**exponent)


@pytest.mark.parametrize(
    ("county", "depth"),
    [("Warren", 3.70), ("van buren county", 3.74), ("Claiborne", 3.10), ("Clairborne", 3.10)],
)
def test_tdot_county_rainfall(county, depth):
    assert typed_peaks(TDOT, area_ac=199, county=county).basins.rain_2yr_24h_in[0] == depth


@pytest.mark.parametrize(
    ("numbers", "areas", "composite", "runoff"),
    [
        pytest.param([61, 74], [30, 70], 70.1, 2.81, id="2-1"),
        pytest.param([70, 80, 74], [75, 100, 75], 75.2, 3.28, id="2-2"),
        pytest.param([74, 82, 74], [75, 100, 75], 77.2, 3.48, id="2-3"),
        pytest.param([70, 78, 74], [75, 100, 75], 74.4, 3.19, id="2-4"),
    ],
)
def test_tr55_runoff(numbers, areas, composite, runoff):
    assert core.area_weighted(numbers, areas) == approx(composite)
    assert core.runoff_depth_in(6.0, round(composite)) == approx(runoff, abs=0.01)


def test_tr55_urban_curve_numbers_of_examples_2_3_and_2_4():
    assert core.urban_curve_number(61, 35) == approx(74, abs=0.5)
    assert core.urban_curve_number(74, 35) == approx(82, abs=0.5)
    assert core.urban_curve_number(74, 25, unconnected_pct=50) == approx(78, abs=0.5)


def test_tr55_examples_3_1_and_4_1(tmp_path):
    results = typed_peaks(
        {"return_periods": [25], "out": tmp_path},
        area_mi2=0.39,
        curve_number=75,
        rain_2yr_24h_in=3.6,
        rain_25yr_24h_in=6.0,
        **sheet(100, 0.24, 0.01),
        shallow_length_ft=1400,
        shallow_slope_ft_ft=0.01,
        channel_length_ft=7300,
        channel_slope_ft_ft=0.005,
        channel_n=0.05,
        channel_hydraulic_radius_ft=27 / 28.2,
    )
    [outlet] = json.loads((tmp_path / "results.json").read_bytes())["outlets"]
    hours = [segment["time_min"] / 60 for segment in outlet["tc_segments"]]
    assert hours == approx([0.30, 0.24, 0.99], abs=0.005)
    assert results.basins.tc_min[0] / 60 == approx(1.53, abs=0.005)
    working = outlet["peaks"][0]["working"]
    assert working["ia_over_p"] == approx(0.11, abs=0.005)
    assert working["unit_peak_csm_in"] == approx(270, rel=0.01)
    assert flows(results, "tr55_graphical") == {25: approx(345, rel=0.01)}
    assert recommended(results) == {"tr55_graphical"}


def test_hds2_examples():
    assert core.graphical_peak_cfs(43.5 / 640, 77, 0.26 * 60, 4.8) == approx(120, rel=0.02)
    basin = cover([0.20, 0.95, 0.40], [53.9, 3.7, 50.4])
    assert basin["runoff_c"] == approx(0.32, abs=0.005)
    results = typed_peaks(area_ac=108, runoff_c=0.32, intensity_25yr_in_hr=3.35)
    assert flows(results, "rational") == {25: approx(116, abs=0.5)}


@pytest.mark.parametrize("index", range(3))
def test_hec_hms(index, data):
    case = read_csv(data / "answers" / "hec_hms_cases.csv")[index]
    area, cn, rain = (float(case[key]) for key in ("area_mi2", "cn", "depth_in"))
    tc, ia, step = float(case["lag_min"]) / 0.6, float(case["ia_in_override"]), case["dt_min"]
    results = typed_peaks(
        {"time_step": f"{step}min", "storm": "type-ii"},
        area_mi2=area,
        curve_number=cn,
        tc_min=tc,
        initial_abstraction_in=ia,
        rain_100yr_24h_in=rain,
    )
    assert flows(results, "nrcs_uh") == {100: approx(float(case["peak_cfs"]), rel=0.01)}
    hydrograph = core.nrcs_hydrograph(
        area, cn, tc, rain, time_step_min=float(step), initial_abstraction_in=ia
    )
    assert "{:02.0f}:{:02.0f}".format(*divmod(hydrograph.peak_time_min, 60)) in case["peak_time"]


@pytest.mark.parametrize(
    ("lots", "composite", "runoff"),
    [
        pytest.param([{"cover": "pasture_good"}] * 2, 70.1, 2.81, id="2-1"),
        pytest.param([{"cover": "lots_half_acre"}] * 2, 75.2, 3.28, id="2-2"),
        pytest.param(
            [{"pervious_curve_number": cn, "impervious_pct": 35} for cn in (61, 74)],
            77.2,
            3.48,
            id="2-3",
        ),
        pytest.param(
            [{"cover": "lots_half_acre"}, {"cover": "lots_half_acre", "unconnected_pct": 50}],
            74.4,
            3.19,
            id="2-4",
        ),
    ],
)
def test_tr55_curve_numbers_from_subareas(lots, composite, runoff):
    # TR-55's Memphis soil is of group B, and its Loring of group C, as in TDOT's table.
    ground = [{"soil": "Memphis", "area_pct": 30}, {"soil": "Loring silt loam", "area_pct": 40}]
    rows = [place | lot for place, lot in zip(ground, lots, strict=True)]
    rows.append({"soil": "Loring", "area_pct": 30, "cover": "open_space_good"})
    basin = {"area_ac": 250, "tc_min": 90, "rain_25yr_24h_in": 6}
    results = typed_peaks(TDOT | {"subareas": rows, "return_periods": 25}, **basin)
    assert results.basins.curve_number[0] == approx(composite, abs=0.21)  # it rounds each lot's
    rounded = typed_peaks({"return_periods": 25}, **basin, curve_number=round(composite))
    assert rounded.outlet["peaks"][0]["working"]["runoff_in"] == approx(runoff, abs=0.01)


def test_tdot_simple_example_with_its_check_of_the_pavement():
    land = zip([0.9, 0.6, 0.3], [0.69, 0.34, 4.59], strict=True)
    settings = {
        "subareas": [{"runoff_c": c, "area_ac": area} for c, area in land],
        "segments": [
            {"kind": "sheet", "length_ft": 200, "slope_ft_ft": 0.004, "surface": "pasture"},
            {"kind": "channel", "length_ft": 1000, "slope_ft_ft": 0.045, "manning_n": 0.084}
            | {"flow_area_ft2": 3.57, "wetted_perimeter_ft": 7.43},
        ],
    }
    results = typed_peaks(
        TDOT | settings | {"rainfall": SHELBYVILLE, "return_periods": 50},
        area_ac=5.62,
        partial_area_ac=1.03,
        partial_runoff_c=0.80,
        partial_tc_min=7.5,
    )
    [peak] = results.outlet["peaks"]
    assert peak["working"]["tc_min"] == approx(41.0, abs=0.05)
    assert peak["working"]["partial_cfs"] == approx(7.2, abs=0.05)
    assert peak["peak_cfs"] == approx(9.5, abs=0.05)
    assert "The whole basin governs" in results.peaks.notes[0]


def test_tdot_design_frequency_of_the_rural_example():
    basin = {"area_ac": 302, "region": 2, "impervious_pct": 0}
    [row] = typed_peaks(
        TDOT, **basin, road_class="Arterial", facility="culvert"
    ).basins.itertuples()
    assert (row.design_return_period_yr, row.design_peak_cfs) == (50, approx(398, abs=0.5))


@pytest.mark.parametrize(
    ("coefficients", "areas", "tc_min", "peak"),
    [([0.2, 0.25], [5, 15], 20, 17.1), ([0.2, 0.25, 0.9, 0.4], [0.5, 1.5, 1.5, 16.5], 15, 35.4)],
)
def test_ppi_5_7(coefficients, areas, tc_min, peak):
    rows = [{"runoff_c": c, "area_ac": a} for c, a in zip(coefficients, areas, strict=True)]
    chart = pd.DataFrame({"duration_min": [15, 20], "10 (in/hr)": [4.2, 3.6]})
    results = typed_peaks({"subareas": rows, "rainfall": chart}, area_ac=20, tc_min=tc_min)
    assert flows(results, "rational") == {10: approx(peak, abs=0.05)}
