"""The examples of the Nashville, INDOT and FDOT manuals. Each expected value is the printed one."""

import pandas as pd
import pytest
from pytest import approx

import hydrology_core as core
from tests.support import flows, recommended
from tests.support.peaks_command import entry, times_min, typed_peaks

NASHVILLE, INDOT, FDOT = ({"profile": name} for name in ("nashville", "indot", "fdot"))
DEVELOPMENT = [
    {"cover": "woods_good", "soil": "A", "area_ac": 10},
    {"cover": "woods_good", "soil": "D", "area_ac": 10},
    {"cover": "lots_eighth_acre + RM8", "soil": "B", "area_ac": 20},
    {"cover": "IR + industrial", "soil": "D", "area_ac": 10},
]
FLOW_PATH = [
    {"kind": "sheet", "length_ft": 250, "drop_ft": 25, "surface": "woods"},
    {"kind": "shallow", "length_ft": 750, "slope_pct": 1.7, "surface": "paved"},
    {"kind": "channel", "length_ft": 1000, "drop_ft": 2, "n": 0.025, "width_ft": 10, "depth_ft": 2},
]
SITE = {"area_ac": 50, "basin_slope_pct": 4}


def test_nashville_2_2_to_2_4():
    results = typed_peaks(NASHVILLE | {"subareas": DEVELOPMENT, "segments": FLOW_PATH}, **SITE)
    [basin] = results.basins.itertuples()
    assert (basin.runoff_c, basin.curve_number) == (approx(0.53, abs=0.005), 74)
    design_c = entry(results, "rational", 25)["working"]["design_c"]
    assert (design_c, design_c * 6.16) == (approx(0.58, abs=0.005), approx(3.6, abs=0.05))
    assert core.runoff_depth_in(4.57, basin.curve_number) == approx(2.1, abs=0.1)  # exactly, 2.03
    assert times_min(results.outlet["tc_segments"]) == approx([25, 4.8, 4.9], abs=0.1)
    assert basin.tc_min == approx(35, abs=0.5)
    kinematic = entry(results, "rational", 10)
    assert kinematic["working"]["tc_min"] == approx(29, abs=0.5)
    assert times_min(kinematic["tc_segments"])[0] == approx(19.2, abs=0.2)


@pytest.mark.parametrize(("tc_min", "peak", "in_range"), [(35, 106, False), (29, 119, True)])
def test_nashville_2_5(tc_min, peak, in_range):
    # The manual reads 4.12 in/h off its curve at 29 min, where its table gives 4.06.
    results = typed_peaks(NASHVILLE | {"subareas": DEVELOPMENT}, **SITE, tc_min=tc_min)
    found = entry(results, "rational", 25)
    assert (found["peak_cfs"], found["in_range"]) == (approx(peak, rel=0.01), in_range)


def test_nashville_2_6():
    settings = NASHVILLE | {"return_periods": [10, 25, 100]}
    results = typed_peaks(settings, area_mi2=1.9, impervious_pct=40)
    printed = {10: 1328, 25: 1596, 100: 2159}
    assert flows(results, "regression", "nashville_urban_1984") == approx(printed, abs=0.5)
    assert recommended(results) == {"nashville_urban_1984"}


def test_nashville_2_7():
    results = typed_peaks(NASHVILLE | {"subareas": DEVELOPMENT}, **SITE, tc_min=36)
    found = entry(results, "tr55_graphical", 25)
    assert found["working"]["unit_peak_csm_in"] == approx(475, abs=1)
    assert found["peak_cfs"] == approx(122, abs=1.1)  # the manual rounds the runoff to 3.3 in
    assert recommended(results) == {"tr55_graphical"}


INDIANAPOLIS = pd.DataFrame({"duration_min": [5, 15, 30], "10 (in)": [0.6, 1.16, 1.62]})
LAWN = {"length_ft": 150, "slope_ft_ft": 0.02}
STREET = {"length_ft": 500, "slope_ft_ft": 0.025}


@pytest.mark.parametrize(
    ("segment", "minutes", "within"),
    [
        pytest.param({"kind": "sheet", "surface": "dense grass"} | LAWN, 21.8, 0.1, id="29-7.3"),
        pytest.param({"kind": "faa", "runoff_c": 0.18} | LAWN, 16, 0.5, id="29-7.4"),
        pytest.param({"kind": "shallow", "surface": "paved"} | STREET, 2.6, 0.05, id="29-7.5"),
        pytest.param(
            {"kind": "gutter", "n": 0.016, "spread_ft": 10, "cross_slope_ft_ft": 0.02} | STREET,
            2.9,
            0.06,
            id="29-7.6",
        ),
        pytest.param(
            {"kind": "kerby", "surface": "pasture", "length_ft": 666.7, "slope_pct": 0.5},
            38.8,
            0.06,
            id="29-7.7",
        ),
        pytest.param(
            {"kind": "kirpich", "surface": "grass", "length_ft": 2666.7, "drop_ft": 33.3},
            37,
            0.5,
            id="29-7.8",
        ),
    ],
)
def test_indot_travel_times(segment, minutes, within):
    results = typed_peaks(INDOT | {"segments": [segment]}, area_ac=5, rain_2yr_24h_in=2.6)
    assert times_min(results.outlet["tc_segments"]) == [approx(minutes, abs=within)]


@pytest.mark.parametrize(
    ("method", "minutes"),
    [
        ({"nrcs_lag": {"flow_length_ft": 660, "basin_slope_pct": 2, "curve_number": 77}}, 17.4),
        ({"faa": {"sheet_length_ft": 150, "sheet_slope_ft_ft": 0.02, "runoff_c": 0.18}}, 16),
        ({"kerby": {"shallow_length_ft": 666.7, "shallow_slope_ft_ft": 0.005, "kerby_n": 0.4}}, 39),
        ({"kirpich": {"flow_length_ft": 2666.7, "flow_path_slope_ft_ft": 0.0125}}, 18.3),
    ],
    ids=["29-7.1", "29-7.4", "29-7.7", "29-7.8"],
)
def test_indot_tc_by_a_chosen_method(method, minutes):
    [(name, basin)] = method.items()
    results = typed_peaks(INDOT, area_ac=5, tc_method=name, **basin)
    # The lag example prints 0.29 h, which is 17.4 min, and then cuts that to 17.
    assert results.basins.tc_min[0] == approx(minutes, abs=0.5)


def test_indot_29_7_2():
    chart = pd.DataFrame({"duration_min": [5, 20, 21, 30], "10 (in/hr)": [7.2, 4, 3.92, 3.24]})
    settings = INDOT | {"rainfall": chart, "segments": [{"kind": "sheet", "n": 0.24} | LAWN]}
    results = typed_peaks(settings, area_ac=2, runoff_c=0.4)
    # The manual stops at its second trial, at 4 in/h. Later trials settle a little higher.
    assert entry(results, "rational")["working"]["tc_min"] == approx(21, abs=1)
    trial = settings | {"rainfall": chart.assign(**{"10 (in/hr)": [7.2, 4, 4, 4]})}
    assert (
        round(entry(typed_peaks(trial, area_ac=2, runoff_c=0.4), "rational")["working"]["tc_min"])
        == 21
    )


def test_indot_29_8_08():
    land = [{"runoff_c": 0.4, "area_ac": 1.725}, {"runoff_c": 0.9, "area_ac": 0.3}]
    settings = INDOT | {"rainfall": INDIANAPOLIS, "subareas": land}
    found = entry(typed_peaks(settings, area_ac=2.025, tc_min=17), "rational", 10)
    assert found["working"]["intensity_in_hr"] == approx(4.31, abs=0.005)
    assert found["peak_cfs"] == approx(4.14, abs=0.005)
    # Its overland time of 14 min is the kinematic wave with C left out.
    assert core.kinematic_wave_time_min(150, 0.02, 0.24, 4.8, coefficient=0.93) == approx(
        14, abs=0.5
    )


def test_indot_29_9_1():
    results = typed_peaks(INDOT, area_mi2=6.94, region=3, slope_10_85_ft_mi=52.1, tp40_rain_in=3.05)
    assert flows(results, "regression", "in_rural_1984")[100] == approx(3140, abs=5)
    assert recommended(results) == set()
    assert "not for final design" in results.peaks.notes[0]


def test_indot_29_9_2():
    site = {"area_mi2": 359, "region": 4, "slope_10_85_ft_mi": 6.2, "tp40_rain_in": 3.0}
    gage = {"gage_area_mi2": 293, "gage_100yr_cfs": 41_200, "gage_regression_100yr_cfs": 44_600}
    results = typed_peaks(INDOT, **site, **gage, flow_length_ft=68.8 * 5280)
    assert flows(results, "regression", "in_rural_1984")[100] == approx(51_200, abs=50)
    assert flows(results, "gage") == {100: approx(49_000, abs=100)}


def test_fdot_example_1():
    land = zip([0.20, 0.95, 0.40], [53.9, 3.7, 50.5], strict=True)
    settings = {
        "subareas": [{"runoff_c": c, "area_ac": area} for c, area in land],
        "segments": [
            {"kind": "sheet", "length_ft": 1100, "velocity_ft_s": 57 / 60},
            {"kind": "shallow", "length_ft": 2150, "velocity_ft_s": 5.75},
        ],
    }
    results = typed_peaks(FDOT | settings, area_ac=108.1, intensity_25yr_in_hr=6, rainfall_zone=8)
    found = entry(results, "rational", 25)
    assert results.basins.tc_min[0] == approx(25.5, abs=0.05)
    assert found["working"]["design_c"] * 108.1 == approx(37.6, abs=0.05)
    assert found["peak_cfs"] == approx(227, rel=0.01)  # the manual rounds C up to 0.35


def test_fdot_example_2():
    names = [
        "channel_ft",
        "tributary_ft",
        "road_ft",
        "improved_ft",
        "lined_ft",
        "storm_drain_ft",
        "curbed_ft",
    ]
    thirds = [
        [2500, 5180, 2850, 460, 0, 1345, 690],
        [3800, 3940, 4700, 2020, 1770, 2330, 3020],
        [3000, 2160, 5610, 1720, 1570, 1510, 3180],
    ]
    rows = [dict(zip(names, third, strict=True)) for third in thirds]
    assert typed_peaks(FDOT | {"development": rows}, area_ac=700).basins.bdf[0] == 7


@pytest.mark.parametrize(
    ("minutes", "intensity"),
    list(
        zip(
            [8, 10, 20, 30, 40, 50, 60, 120, 180],
            [9.7, 9, 7, 5.9, 5.1, 4.6, 4.1, 2.7, 2],
            strict=True,
        )
    ),
)
def test_fdot_table_t_17(minutes, intensity):
    settings = FDOT | {"return_periods": 50, "methods": "rational"}
    results = typed_peaks(settings, area_ac=1, runoff_c=0.5, tc_min=minutes, rainfall_zone="Zone 6")
    assert entry(results, "rational")["working"]["intensity_in_hr"] == approx(intensity, abs=0.05)


@pytest.mark.parametrize(("minutes", "period"), [(240, 50), (30, 100)])
def test_florida_curves_are_not_extrapolated(minutes, period):
    settings = FDOT | {"return_periods": period, "methods": "rational"}
    results = typed_peaks(settings, area_ac=1, runoff_c=0.5, tc_min=minutes, rainfall_zone=6)
    assert results.peaks.empty
    assert "needs a rainfall table: the zone" in results.basins.warnings[0]
