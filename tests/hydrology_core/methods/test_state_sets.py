"""Which of a state's sets a basin falls to, and what its variables are taken from."""

import pandas as pd
import pytest

import peakshed
from hydrology_core.model.expressions import evaluate
from peakshed.pipeline import execute
from tests.support import SAMPLE, flows, recommended, typed_peaks

RAIN = SAMPLE / "rainfall_illustrative.csv"
MEMPHIS = {"lon": -89.93, "lat": 35.12}
SMALL = {"runoff_c": 0.5, "curve_number": 75, "tc_min": 20}


def usgs(settings=None, **row):
    return typed_peaks({"profile": "usgs", "return_periods": 100} | (settings or {}), **row)


def flow(results, equation="usgs_rural"):
    [found] = flows(results, "regression", equation).values()
    return found


def codes(results):
    return set(results.messages.code[results.messages.outlet_id != ""])


def notes(results):
    return results.peaks.notes[results.peaks.recommended].iloc[0]


@pytest.mark.parametrize(
    ("area", "place", "cfs"),
    [
        (2278, {"usgs_region": "1 (74.7 %), Blue Ridge (25.3 %)"}, 93_525),
        (1690, {"PCTREG1": 66, "PCTREG2": 34}, 81_931),
        (1690, {"usgs_region": "GC1936", "PCTREG1": 66, "PCTREG2": 34, "PCTREG5": 0}, 81_931),
    ],
)
def test_the_yadkin_river_examples_of_the_southeastern_report(area, place, cfs):
    results = usgs(state="NC", DRNAREA=area, **place)
    assert flow(results) == pytest.approx(cfs, abs=0.5)
    assert recommended(results) == {"usgs_rural"} and not codes(results)


@pytest.mark.parametrize(("region", "cfs"), [(1, 721), (2, 437), (3, 213), (4, 437), (5, 889)])
def test_a_square_mile_in_each_region_of_georgia_is_the_reports_table_3(region, cfs):
    assert flow(usgs(state="GA", usgs_region=region, area_mi2=1)) == pytest.approx(cfs, rel=0.005)


@pytest.mark.parametrize(
    ("place", "words"),
    [
        ({"PCTREG1": 60, "PCTREG2": 30}, "to total 100 %, not 90"),
        ({"usgs_region": "1:60 2:30"}, "to total 100 %, not 90"),
        ({"usgs_region": "GC1936"}, "in North Carolina, 1 Piedmont and Ridge and Valley, 2 Blue"),
        ({"usgs_region": "GC2015"}, "not 'GC2015'"),
        ({"usgs_region": 5}, "not '5'"),
        ({}, "needs the USGS region (usgs_region)"),
    ],
)
def test_a_region_is_never_guessed(place, words):
    results = usgs({"rainfall": RAIN}, state="NC", area_mi2=3, **SMALL, **place)
    assert not recommended(results) and words in results.basins.warnings[0]


def test_regions_are_weighted_by_flow_as_nss_does():
    row = {"DRNAREA": 0.5, "LC06IMP": 5, "LC06DEV": 20, "usgs_region": "GC1572:60 GC1573:40"}
    results = usgs({"return_periods": 2}, state="GA", **row)
    assert flow(results, "usgs_named") == pytest.approx(82.92, rel=0.002)


@pytest.mark.parametrize(
    ("place", "factor"),
    [
        ({"usgs_region": "B"}, 1),
        ({"usgs_region": "Region A"}, 10**0.1943),
        ({"usgs_region": "GC1790"}, 10**0.3283),
        ({"OHREGA": 0, "OHREGC": 1}, 10**0.3283),
        ({"OHREGA": 0, "OHREGC": 0}, 1),
        ({"usgs_region": "A:25 B:75"}, 0.25 * 10**0.1943 + 0.75),
    ],
)
def test_ohios_regions_set_its_indicators(place, factor):
    results = usgs(state="OH", DRNAREA=10, CSL1085LFP=20, LC92STOR=1, **place)
    base = 10**2.1648 * 10**0.7431 * 20**0.2588 * 2**-0.2508
    assert flow(results) == pytest.approx(base * factor) and not codes(results)


def test_an_indicator_that_contradicts_the_region_is_warned_of():
    row = {"DRNAREA": 10, "CSL1085LFP": 20, "LC92STOR": 1, "OHREGA": 0}
    assert codes(usgs(state="OH", usgs_region="A", **row)) == {"regions_disagree"}


def test_the_working_numbers_each_region_as_its_report_does():
    basins = pd.DataFrame([{"id": "A", "state": "KY", "usgs_region": "7:75 5:25", "DRNAREA": 9}])
    [outlet] = execute("peaks", {"basins": basins, "profile": "usgs"}).outlets
    working = next(item.calculation.working for item in outlet.estimates if item.recommended)
    assert (working["region_7_pct"], working["region_5_pct"]) == (75, 25)


def test_indianas_region_number_names_its_set():
    row = {"state": "IN", "CONTDA": 10, "CSL10_85": 20}
    assert flow(usgs(HIGHREG=1007, **row)) == flow(usgs(usgs_region=3, **row))


@pytest.mark.parametrize(("area", "code"), [(1000, "GC1656"), (1001, "GC1657")])
def test_alaska_needs_no_region_and_has_two_sets_by_size(area, code):
    assert code in notes(usgs(state="Alaska", DRNAREA=area, PRECPRIS00=30))


@pytest.mark.parametrize("place", [{"LONG_OUT": 107}, {"LONG_OUT": -107}, {"outlet_lon": -107}])
def test_wyoming_counts_longitude_westward(place):
    results = usgs(state="WY", usgs_region=1, DRNAREA=12, ELEV=8000, **place)
    assert flow(results) == pytest.approx(38.6 * 12**0.764 * 5 * 7**-0.562)
    assert recommended(results) == {"usgs_rural"}


@pytest.mark.parametrize("place", [{"LONG_OUT": 94}, {"outlet_lon": -94}])
def test_minnesota_counts_it_eastward(place):
    results = usgs(state="MN", usgs_region="B", DRNAREA=9, LAKEAREA=0, SOILA=0, **place)
    assert flow(results) == pytest.approx(10**52.112 * 9**0.795 * 94**-25.324)


@pytest.mark.parametrize(
    ("row", "method", "code"),
    [
        ({"area_ac": 12}, "rational", ""),  # below every region's range, so it needs none
        ({"area_mi2": 0.4, "usgs_region": 2}, "tr55_graphical", ""),
        ({"area_mi2": 3, "usgs_region": 3, "impervious_pct": 10}, "usgs_rural", "GC2017"),
        ({"area_mi2": 3, "usgs_region": 3, "LC11IMP": 30}, "usgs_urban", "GC351"),
        ({"area_mi2": 3, "impervious_pct": 30}, "usgs_urban", "GC351"),
        ({"area_mi2": 3, "IMPERV": 30, "county": "Shelby", "CHANCOND": 1}, "usgs_urban", "GC350"),
        ({"area_mi2": 3, "IMPERV": 30, "CHANCOND": 1, **MEMPHIS}, "usgs_urban", "GC350"),
        ({"area_mi2": 3, "IMPERV": 30, "county": "Davidson"}, "tr55_graphical", ""),
        ({"area_mi2": 3, "usgs_region": "GC343"}, "usgs_named", "GC343"),
    ],
)
def test_the_choice_in_tennessee(row, method, code):
    results = usgs({"rainfall": RAIN}, state="TN", **SMALL, **row)
    assert recommended(results) == {method} and code in notes(results)


@pytest.mark.parametrize(
    ("row", "method"),
    [
        ({"usgs_region": 1, "URBAN": 19}, "usgs_rural"),
        ({"usgs_region": 1, "URBAN": 20}, "usgs_urban"),
        ({"usgs_region": 1, "URBAN": 20, "surroundings": "rural"}, "usgs_rural"),
        ({"usgs_region": 3, "URBAN": 60, "impervious_pct": 25}, "tr55_graphical"),
    ],
)
def test_alabamas_urban_set_starts_at_a_fifth_developed_and_is_not_for_region_3(row, method):
    assert recommended(usgs({"rainfall": RAIN}, state="AL", CONTDA=5, **SMALL, **row)) == {method}


def test_a_rural_set_with_a_term_for_development_serves_a_town():
    row = {"CONTDA": 5, "CSL10_85": 20, "URBAN": 60, "impervious_pct": 30}
    assert recommended(usgs(state="IN", usgs_region=4, **row)) == {"usgs_rural"}


def test_a_citys_own_set_is_suggested_and_not_assumed():
    row = {"area_mi2": 3, "impervious_pct": 30, "storage_pct": 1, "county": "Leon", **SMALL}
    results = usgs({"rainfall": RAIN}, state="FL", usgs_region=1, **row)
    assert "local_sets" in codes(results) and "GC1025" in results.basins.warnings[0]
    assert recommended(results) == {"tr55_graphical"}


def test_area_alone_serves_a_region_but_not_a_set_that_is_named():
    by_region = usgs(state="IA", usgs_region=2, DRNAREA=17)
    assert flow(by_region) == flow(usgs(state="IA", usgs_region="GC1627", DRNAREA=17), "usgs_named")
    assert codes(by_region) == {"area_only_used"}
    named = usgs(state="IA", usgs_region="GC1562", DRNAREA=17, BSHAPE=3)
    assert not recommended(named)
    assert (
        "DESMOIN is the share of the basin on the Des Moines Lobe (%)" in named.basins.warnings[0]
    )


def test_area_alone_serves_where_only_the_other_variables_are_out_of_range():
    row = {"state": "OH", "usgs_region": "C", "CSL1085LFP": 20, "LC92STOR": 5}
    results = usgs(DRNAREA=10, **row)
    assert flow(results) == pytest.approx(10 ** (2.5183 + 0.4462 + 0.6203))
    assert codes(results) == {"area_only_in_range"}
    assert "area_only_in_range" not in codes(usgs(DRNAREA=3000, **row))


def test_a_rainfall_limits_only_the_return_period_that_takes_it():
    row = {"DRNAREA": 30, "SSURGOCCDD": 0.4, "I24H2Y": 3.5, "I24H100Y": 8}
    peaks = usgs({"return_periods": "2,100"}, state="CT", **row).peaks
    assert list(peaks.in_range) == list(peaks.recommended) == [False, True]
    assert "not checked: give it" not in peaks.notes[1]


def test_each_return_period_takes_its_own_rainfall():
    row = {"DRNAREA": 10, "SSURGOCCDD": 0.4, "rain_100yr_24h_in": 8}
    expected = 10**0.309 * 10**0.789 * 10 ** (0.238 * 8) * 10 ** (0.413 * 0.4)
    assert flow(usgs(state="CT", **row)) == pytest.approx(expected)
    assert "at most 1, not 40" in usgs(state="CT", **row | {"SSURGOCCDD": 40}).basins.warnings[0]


def test_a_value_that_an_equation_cannot_take_costs_only_that_method():
    row = {"CONTDA": 10, "PRECIP": 11, "BSLOPCM": 100, "usgs_region": "Northern and Western"}
    results = usgs({"rainfall": RAIN}, state="NE", **SMALL, **row)
    assert recommended(results) == {"tr55_graphical"}


def test_the_whole_and_the_contributing_area_are_kept_apart():
    both = {"DRNAREA": 20, "CONTDA": 10}
    assert flow(usgs(state="KS", usgs_region=2, **both)) == flow(
        usgs(state="KS", usgs_region=2, area_mi2=10)
    )
    whole = usgs(state="KY", usgs_region=7, **both)
    assert flow(whole) == flow(usgs(state="KY", usgs_region=7, area_mi2=20)) and not codes(whole)


def test_a_code_that_hides_another_value_is_warned_of():
    results = usgs(state="MO", DRNAREA=5, IMPNLCD01=20, impervious_pct=40)
    assert flow(results, "usgs_urban") == pytest.approx(991 * 5**0.608 * 10 ** (0.007 * 20))
    assert "variable_differs" in codes(results)


def test_a_code_keeps_its_unit_in_si_and_reads_back(tmp_path):
    row = {"state": "CA", "usgs_region": "Sierra Nevada", "DRNAREA": 12, "ELEV": 4000, "PRECIP": 40}
    first = usgs({"units": "si", "out": tmp_path, "report": False}, **row)
    assert (first.basins.ELEV[0], first.basins.PRECIP[0]) == (4000, 40)
    again = peakshed.peaks(tmp_path / "basins.csv", profile="usgs", return_periods=100)
    assert flow(again) == pytest.approx(flow(usgs(**row)), rel=1e-6)


@pytest.mark.parametrize(
    ("row", "periods"),
    [
        ({"state": "IN", "usgs_region": 3, "CSL10_85": 20}, [10, 25, 50, 100, 200, 500]),
        ({"state": "NV", "usgs_region": 10}, [2, 5, 10, 25, 50, 100]),
    ],
)
def test_unless_periods_are_asked_for_a_basin_gets_those_of_its_set(row, periods):
    results = typed_peaks({"profile": "usgs"}, area_mi2=5, **row)
    assert list(flows(results, "regression")) == periods and not codes(results)
    assert "no_recommendation" in codes(usgs({"return_periods": "2,500"}, area_mi2=5, **row))


def test_a_routed_network_is_not_asked_for_storms_that_the_rainfall_lacks():
    basins = pd.DataFrame({"id": ["A", "B"], "area_mi2": [1, 2], "downstream_id": ["B", None]})
    basins = basins.assign(**SMALL, local_tc_min=20, reach_method="lag", reach_time_min=10)
    results = peakshed.peaks(basins, profile="usgs", state="NC", usgs_region=2, rainfall=RAIN)
    assert (max(flows(results, "routed")), max(flows(results, "regression"))) == (100, 500)
    assert "method_skipped" not in codes(results)


def test_the_result_says_how_far_a_set_is_checked_and_what_is_corrected():
    assert "GC1564 is copied from the NSS listing, and checked" in notes(
        usgs(state="IA", usgs_region="GC1564", DRNAREA=9)
    )
    said = notes(usgs(state="PA", usgs_region=2, DRNAREA=9, STORAGE=1))
    assert "only transcribed" in said and "where NSS lists -0.0831" in said and "2019-5094" in said


def test_a_place_with_no_equations_falls_to_the_general_methods():
    results = usgs({"rainfall": RAIN}, state="DC", area_mi2=2, **SMALL)
    assert recommended(results) == {"tr55_graphical"} and "no_state_sets" in codes(results)


def test_a_wrong_state_fails_its_outlet_or_as_a_setting_the_run():
    assert "such as NC, not 'Carolina'" in usgs(state="Carolina", area_mi2=2).basins.warnings[0]
    with pytest.raises(peakshed.InputError, match="state: must be a postal code"):
        usgs({"state": "XX"}, area_mi2=2)


def test_the_settings_serve_the_outlets_that_have_no_values_of_their_own():
    basins = pd.DataFrame({"id": ["A", "B"], "area_mi2": 1, "usgs_region": [None, "3"]})
    results = peakshed.peaks(basins, profile="usgs", state="ga", usgs_region=1, return_periods=100)
    assert list(results.peaks.peak_cfs) == pytest.approx([721, 213], rel=0.005)


def test_a_users_profile_can_call_on_a_states_sets(write):
    text = """extends = "generic"
assumed.state = "KY"
[methods.regression.usgs_rural]
source = "Our manual, section 4"
limits.area_mi2 = { min = 2 }
[[choice]]
method = "regression"
equation = "usgs_rural"
reason = "Our rule."
"""
    settings = {"profile": write("ours.toml", text)}
    results = usgs(settings, usgs_region="West", DRNAREA=5)
    assert recommended(results) == {"usgs_rural"}
    assert flow(results) == flow(usgs(state="KY", usgs_region=7, area_mi2=5))
    assert not recommended(usgs(settings, usgs_region="West", DRNAREA=1))


@pytest.mark.parametrize(
    "row",
    [
        {"state": "NE", "usgs_region": "Upper Republican River", "perimeter_ft": 90_000},
        {"state": "SD", "usgs_region": "A:30 F:70"},
        {"state": "OH", "usgs_region": "A:50 B:50", "storage_pct": 1},
    ],
)
def test_every_step_gives_the_number_beside_it(row):
    basins = pd.DataFrame([{"id": "A", "area_mi2": 10, "slope_10_85_ft_mi": 30, **row}])
    [outlet] = execute("peaks", {"basins": basins, "profile": "usgs", "rainfall": RAIN}).outlets
    made = [item.calculation for item in outlet.estimates if item.calculation]
    assert len(made) >= 6
    for done in made:
        numbers = done.working | {"peak_cfs": done.peak_cfs}
        for name, expression in (step.partition("#")[0].split("=") for step in done.steps):
            assert evaluate(expression, numbers) == pytest.approx(numbers[name.strip()])


MAINE = {"state": "ME", "area_mi2": 10, "STORAGE": 5}


def test_the_depths_that_maines_set_lacks_are_asked_for_in_one_warning():
    said = usgs({"return_periods": [2, 10, 100]}, I24H2Y=3, **MAINE).messages
    [text] = said.text[said.severity == "warning"]
    assert "I24H10Y" in text and "I24H100Y" in text and "I24H500Y" not in text


@pytest.mark.parametrize(("curve_number", "is_warned"), [(82, True), (66, False)])
def test_development_that_a_rural_set_cannot_see_is_warned_of(curve_number, is_warned):
    plan = pd.DataFrame([{"scenario": "built", "outlet_id": "A", "curve_number": curve_number}])
    basin = {"state": "NC", "usgs_region": "02", "area_mi2": 0.8, "tc_min": 50}
    results = usgs({"scenarios": plan, "rainfall": RAIN}, curve_number=65, **basin)
    assert recommended(results) == {"usgs_rural"}
    assert ("regression_hides_change" in codes(results)) == is_warned
