"""The regression sets: their numbers, their behaviour over their ranges, and their regions."""

import itertools
import json
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import hydrology_core as core
from hydrology_core import published
from hydrology_core.regression.equations import built_in_set
from tests.support import flows, recommended, typed_peaks

# For a variable whose set prints no range: wider than any basin that it could meet.
UNRANGED = {
    "area_mi2": (1.83, 100),
    "slope_10_85_ft_mi": (3, 70),
    "rain_2yr_2h_in": (2, 3.5),
    "storage_pct": (0, 30),
    "bdf": (0, 12),
    "impervious_pct": (20, 80),
    "lake_pct": (0, 10),
}
# Where, within its own range, a published equation gives less than that of the next shorter period.
FALLS_WITH_PERIOD = {
    ("fl_rural_1982", "C"): {500},
    ("fl_tampa_1983", "Tampa Bay"): {25},
    ("in_rural_1984", "2"): {50},
    ("in_rural_1984", "4"): {10, 25},
    ("in_rural_1984", "6"): {25},
    ("in_rural_1984", "7"): {10, 25, 50, 100},
    ("in_rural_2005", "2"): {50, 100, 200, 500},
}
CASES = [
    pytest.param(name, index, id=f"{name} {item.region or ''}")
    for name in published.names("regressions")
    for index, item in enumerate(built_in_set(name).equations)
]


def ranges(name, index):
    chosen = built_in_set(name)
    item, found = chosen.equations[index], {}
    for variable in chosen.names:
        bounds = [(item.limits.get(variable), 1), (item.when.get(variable), 1)]
        bounds += [(item.limits.get("area_ac"), 640)] * (variable == "area_mi2")
        lows = [(b.min if b.above is None else b.above * 1.001, k) for b, k in bounds if b]
        low = max((x / k for x, k in lows if x is not None), default=None)
        high = min((b.max / k for b, k in bounds if b and b.max is not None), default=None)
        if low is not None or variable in UNRANGED:
            found[variable] = (low, high) if low is not None else UNRANGED[variable]
    return found


def curve(name, index, values):
    chosen = built_in_set(name)
    item = chosen.equations[index]
    values = values | {chosen.region_column: item.region or ""}
    peaks = {}
    for period in item.coefficients:
        if chosen.rural:
            rural = {"region": "A", "lake_pct": 1}
            values["rural_peak_cfs"] = core.regression_peak_cfs(
                chosen.rural, period, **values | rural
            )
        peaks[period] = core.regression_peak_cfs(name, period, **values)
    return peaks


def falls(peaks):
    return {longer for (_, a), (longer, b) in itertools.pairwise(peaks.items()) if b <= a}


@given(st.data())
def test_flow_grows_with_area_and_return_period(data):
    for name, index in (case.values for case in CASES):
        spans = ranges(name, index)
        shares = data.draw(st.lists(st.floats(0, 1), min_size=len(spans), max_size=len(spans)))
        values = {
            variable: low * (high / low) ** share if low else high * share
            for (variable, (low, high)), share in zip(spans.items(), shares, strict=True)
        }
        values["area_mi2"] = min(values["area_mi2"], spans["area_mi2"][1] / 1.1)
        smaller = curve(name, index, values)
        larger = curve(name, index, values | {"area_mi2": 1.1 * values["area_mi2"]})
        assert all(larger[period] > smaller[period] > 0 for period in smaller)
        region = built_in_set(name).equations[index].region
        assert falls(smaller) <= FALLS_WITH_PERIOD.get((name, region), set())


def test_the_listed_exceptions_are_all_that_there_are():
    # A ratio of two power laws is greatest and least at corners of the range.
    found = {}
    for name, index in (case.values for case in CASES):
        spans = ranges(name, index)
        for corner in itertools.product(*spans.values()):
            if periods := falls(curve(name, index, dict(zip(spans, corner, strict=True)))):
                region = built_in_set(name).equations[index].region
                found.setdefault((name, region), set()).update(periods)
    assert found == FALLS_WITH_PERIOD


def test_a_flow_below_that_of_a_shorter_period_says_so():
    basin = {"area_mi2": 800, "region": 6, "soil_runoff_c": 0.5, "tp40_rain_in": 2.8}
    peaks = typed_peaks({"profile": "indot"}, **basin).peaks
    assert list(peaks[peaks.notes.str.contains("below its 10-year")].return_period_yr) == [25]


def test_tennessee_area_3_steps_where_its_two_sets_meet():
    below, above = (
        core.regression_peak_cfs("tn_rural_2003", 100, region=3, area_mi2=area)
        for area in (30.2, 30.21)
    )
    assert 0.99 < above / below < 1


LISTED = {
    "TN": {
        "tn_rural_2003": [341, 343, 345, 347, 349],
        "tn_rural_2003_multi": [342, 344, 346, 348],
        "tn_rural_2025": [2019, 2020, 2017, 2022],
        "tn_rural_2025_multi": [2015, 2016, 2017, 2018],
        "tn_memphis_1984": [350],
        "tn_urban_1984": [351],
    },
    "IN": {"in_rural_2005": range(1005, 1013)},
    "FL": {
        "fl_rural_2011": range(1535, 1539),
        "fl_tampa_1983": [1030],
        "fl_leon_1984": [1024, 1025],
    },
}
CODES = {
    **dict.fromkeys(("DRNAREA", "CONTDA"), "area_mi2"),
    **dict.fromkeys(("LC11IMP", "IMPERV"), "impervious_pct"),
    **dict.fromkeys(("WETLAND", "LC92STOR"), "storage_pct"),
    **{"CSL10_85": "slope_10_85_ft_mi", "CLIMFAC2YR": "climate_factor", "URBAN": "urban_pct"},
    **{"CHANCOND": "channel_condition", "I24H2Y": "rain_2yr_24h_in", "BDF": "bdf"},
    "DETEN": "lake_pct",
}


@pytest.mark.parametrize("state", LISTED)
def test_each_set_agrees_with_the_usgs_listing(state, data):
    listing = json.loads((data / "regression" / f"nss_{state}.json").read_bytes())["equations"]
    for name, codes in LISTED[state].items():
        for index, code in enumerate(codes):
            values = {key: (low + high) / 2 for key, (low, high) in ranges(name, index).items()}
            expected = {}
            for listed in (item for item in listing if item["region_code"] == f"GC{code}"):
                log = listed["intercept"]
                for term, power in zip(listed["variables"], listed["coefficients"], strict=True):
                    if power:
                        shift = term.get("offset", 0) + term["transform"].endswith("plus1")
                        log += power * math.log10(
                            term.get("scale", 1) * values[CODES[term["code"]]] + shift
                        )
                expected[round(1 / listed["aep"])] = 10**log
            assert curve(name, index, values) == approx(expected)


@pytest.mark.parametrize(
    ("name", "period", "values", "printed"),
    [
        # The reports' own examples, as the tests of the flowfreq package quote them.
        ("fl_rural_2011", 100, {"usgs_region": 1, "area_mi2": 115, "storage_pct": 30.1}, 6240),
        (
            "fl_leon_1984",
            100,
            {"urban_region": "Leon County", "area_mi2": 2.06, "impervious_pct": 54},
            3280,
        ),
        (
            "fl_tampa_1983",
            100,
            {"urban_region": "Tampa Bay", "area_mi2": 2.65, "bdf": 2, "slope_10_85_ft_mi": 2.87},
            573,
        ),
        (
            "in_rural_2005",
            100,
            {"usgs_region": 7, "area_mi2": 5.13, "slope_10_85_ft_mi": 21.06, "storage_pct": 2.41},
            548,
        ),
    ],
)
def test_examples_of_the_usgs_reports(name, period, values, printed):
    assert core.regression_peak_cfs(name, period, **values) == approx(printed, rel=0.005)


TDOT = {"profile": "tdot", "return_periods": 50}
RURAL = {"area_mi2": 5, "impervious_pct": 1}


@pytest.mark.parametrize("region", ["1 (25 %), 2 (75 %)", "1:25 2:75", "area 2 = 75; area 1 = 25"])
def test_regions_are_weighted_by_area(region):
    results = typed_peaks(TDOT, **RURAL, region=region)
    expected = 0.25 * 411 * 5**0.716 + 0.75 * 677 * 5**0.707
    assert flows(results, "regression", "tn_rural_2003") == {50: approx(expected)}


def test_each_regions_range_holds_and_the_shares_must_be_whole():
    small = typed_peaks(TDOT, area_ac=200, impervious_pct=1, region="1:90 2:10").peaks
    assert "below the limit of 300 ac" in small[small.equation == "tn_rural_2003"].notes.iloc[0]
    assert (
        "total 100 %, not 90" in typed_peaks(TDOT, **RURAL, region="1:60 2:30").basins.warnings[0]
    )


def test_the_error_band_is_lognormal_and_only_within_the_range():
    def row(**basin):
        peaks = typed_peaks(TDOT, **RURAL | basin, region=2).peaks
        return peaks[peaks.equation == "tn_rural_2003"].iloc[0]

    # USGS lists this equation's error as 0.15002 in log units.
    assert row().upper_cfs / row().peak_cfs == approx(10**0.15002, rel=1e-4)
    assert row().peak_cfs / row().lower_cfs == approx(10**0.15002, rel=1e-4)
    assert math.isnan(row(area_mi2=0.3).upper_cfs)


def test_the_manuals_edition_is_the_default_and_each_is_named():
    default, current = (typed_peaks(TDOT, **RURAL, region=2, edition=e) for e in (None, "current"))
    assert (recommended(default), recommended(current)) == ({"tn_rural_2003"}, {"tn_rural_2025"})
    assert current.peaks.notes.str.contains("(?:2003|2025|1984) edition").all()


def test_a_missing_variable_is_named_and_skips_only_its_method():
    results = typed_peaks(TDOT, **RURAL, region=1, slope_10_85_ft_mi=50)
    assert {"tn_rural_2003", "tn_rural_2025"} <= set(results.peaks.equation)
    assert "multi 2003 needs the 2-year climate factor" in " ".join(results.notices)


def test_urban_shelby_county_takes_the_memphis_equations():
    results = typed_peaks(TDOT, area_mi2=2, impervious_pct=40, county="Shelby", channel_condition=2)
    assert recommended(results) == {"tn_memphis_1984"}
    assert flows(results, "regression", "tn_memphis_1984") == {50: approx(1350 * 2**1.82)}


def test_the_nationwide_equations_build_on_the_rural_peak():
    basin = {"area_mi2": 4, "slope_10_85_ft_mi": 75, "lake_pct": 1, "storage_pct": 2, "bdf": 7}
    settings = {"profile": "fdot", "return_periods": 25}
    results = typed_peaks(settings, **basin, region="C", impervious_pct=30, rain_2yr_2h_in=2.8)
    rural = 234 * 4**0.882 * 75**0.586 * 4**-1.37
    urban = 2.78 * 4**0.31 * 70**0.15 * 5.8**1.76 * 10**-0.55 * 6**-0.29 * 30**0.07 * rural**0.6
    assert flows(results, "regression", "us_urban_1983") == {25: approx(urban)}
    assert recommended(results) == {"us_urban_1983"}


@pytest.mark.parametrize(
    ("profile", "period", "basin", "doubt"),
    [
        ("indot", 10, {"region": 6, "soil_runoff_c": 0.5, "tp40_rain_in": 2.8}, "0.622"),
        ("fdot", 100, {"region": "B", "lake_pct": 1}, "548"),
        ("nashville", 10, {"impervious_pct": 40}, "3.39"),
    ],
)
def test_a_doubtful_number_is_noted_on_each_result(profile, period, basin, doubt):
    peaks = typed_peaks({"profile": profile, "return_periods": period}, area_mi2=20, **basin).peaks
    assert peaks.notes.str.contains(doubt, regex=False).sum() == 1
