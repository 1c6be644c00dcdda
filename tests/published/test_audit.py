"""The shipped tables against the manuals' own text, and choices that the manuals spell out."""

import re

import pytest
from pytest import approx

from hydrology_core.profiles.profile import built_in_profile
from hydrology_core.regression.equations import built_in_set
from tests.support import recommended
from tests.support.peaks_command import entry, typed_peaks

TDOT, INDOT, FDOT = "tdot_drainage_ch4", "indot_design_ch29", "fdot_hydrology_handbook"
NASHVILLE = "nashville_stormwater_ch2"


@pytest.fixture
def manual(data):
    def read(name):
        text = (data.parent / "manuals" / f"{name}.txt").read_text(encoding="utf-8")
        return " ".join(text.split())

    return read


def numbers(text):
    return [float(word) for word in text.split()]


def test_county_rainfall_is_as_printed(manual):
    text = manual(TDOT).partition("County Depth")[2]
    counties = dict(built_in_profile("tdot").county_rainfall.depths_24h_in)
    assert counties.pop("Claiborne") == counties["Clairborne"]
    assert len(counties) == 95
    for county, depths in counties.items():
        assert list(map(float, re.findall(rf"\b{county} (\d\.\d\d)", text))) == depths


def test_nashvilles_rainfall_is_as_printed(manual):
    table = manual(NASHVILLE).partition("RAINFALL VOLUME")[2].partition("RAINFALL INTENSITY")[0]
    rows = re.findall(r"(\d+)-Year((?: [\d.]+){10})", table)
    printed = {float(period): numbers(depths) for period, depths in rows}
    assert built_in_profile("nashville").rainfall.table.depths_in == printed


def test_floridas_curves_are_as_printed(manual):
    printed = {}
    for zone, period, cubic in re.findall(r" (\d+) (\d+)((?: -?\d+\.\d{4,}){4})", manual(FDOT)):
        printed.setdefault(zone, {})[float(period)] = numbers(cubic)
    assert built_in_profile("fdot").rainfall.zones.curves == printed


def test_soil_groups_are_as_printed(manual):
    table = manual(TDOT).partition("Soil Name HSG")[2].partition("Table 4A-4 (page 4")[0]
    table = re.sub(r"Soil Name HSG|Table 4A-4 .*?Soil Name HSG", "", table)
    rows = re.findall(r"(.+?) (B/D|[ABCD])(?= |$)", table)
    assert len(rows) > 400
    profile = built_in_profile("tdot")
    assert [(name, group) for name, group in rows if profile.soil_group(name) != group] == []


@pytest.mark.parametrize(
    ("name", "source", "corrected"),
    [
        ("tn_rural_2003", TDOT, []),
        ("tn_rural_2003_multi", TDOT, []),
        ("nashville_rural_1976", NASHVILLE, []),
        ("nashville_urban_1984", NASHVILLE, []),
        ("in_rural_1984", INDOT, []),
        ("fl_rural_1982", FDOT, []),
        ("fl_leon_1984", FDOT, []),
        ("fl_tampa_1983", FDOT, [50, 100]),
        ("us_urban_1983", FDOT, []),
    ],
)
def test_each_equations_numbers_are_printed_in_that_order(manual, name, source, corrected):
    text = re.sub(r"(?<!\d)\.(?=\d)", "0.", manual(source).replace(",", ""))
    differing = []
    for equations in built_in_set(name).equations:
        for period, row in equations.coefficients.items():
            printed = (rf"(?<![-\d.]){re.escape(f'{n:g}')}\.?0*(?!\d)" for n in row if n)
            if not re.search(".{0,22}?".join(printed), text):
                differing.append(period)
    assert differing == corrected


@pytest.mark.parametrize(("county", "rain"), [("Sullivan", 2.55), ("McNairy", 4.02)])
def test_tdot_applies_its_urban_equations_in_every_county(county, rain):
    results = typed_peaks({"profile": "tdot"}, area_ac=320, impervious_pct=30, county=county)
    assert recommended(results) == {"tn_urban_1984"}
    [row] = results.peaks.query("recommended and return_period_yr == 50").itertuples()
    assert row.peak_cfs == approx(44.9 * 0.5**0.75 * 30**0.4 * rain**1.42, rel=1e-3)
    assert "outside the fitted data: the 2-year, 24-hour rainfall" in row.notes


@pytest.mark.parametrize("facility", ["small_culvert", "culvert_velocity", "serviceability"])
def test_indot_checks_a_culvert_by_the_method_that_sized_it(facility, data):
    rainfall = data / "atlas14" / "nashville_All_Depth_English_PDS.csv"
    settings = {"profile": "indot", "rainfall": rainfall, "return_periods": 25}
    basin = {"area_ac": 50, "runoff_c": 0.4, "tc_min": 25, "facility": facility}
    assert recommended(typed_peaks(settings, **basin, curve_number=75)) == {"nrcs_uh"}
    assert recommended(typed_peaks(settings, **basin)) == {"rational"}


@pytest.mark.parametrize(("region", "in_range"), [(1, False), (4, True)])
def test_only_one_of_indianas_later_regions_covers_urban_land(region, in_range):
    basin = {"area_mi2": 3, "slope_10_85_ft_mi": 20, "impervious_pct": 40, "urban_pct": 70}
    results = typed_peaks({"profile": "indot", "return_periods": 50}, **basin, usgs_region=region)
    assert entry(results, "regression")["in_range"] == in_range


@pytest.mark.parametrize(("impervious", "noted"), [(50, False), (60, True)])
def test_the_nationwide_equations_say_when_a_basin_is_too_paved(impervious, noted):
    basin = {"area_mi2": 3, "region": "C", "slope_10_85_ft_mi": 10, "rainfall_zone": 6, "bdf": 6}
    basin |= {"lake_pct": 1, "storage_pct": 2, "impervious_pct": impervious}
    results = typed_peaks({"profile": "fdot", "return_periods": 50}, **basin)
    [row] = results.peaks.query("recommended").itertuples()
    assert (row.equation, "outside the fitted data" in row.notes) == ("us_urban_1983", noted)


@pytest.mark.parametrize(("profile", "spread_ft"), [("tdot", 10), ("fdot", 10), ("indot", 6.5)])
def test_only_indot_times_a_gutter_at_less_than_its_spread(profile, spread_ft):
    gutter = {"kind": "gutter", "length_ft": 500, "slope_ft_ft": 0.025, "manning_n": 0.016}
    gutter |= {"spread_ft": 10, "cross_slope_ft_ft": 0.02}
    results = typed_peaks({"profile": profile, "segments": [gutter]}, area_ac=1)
    velocity = 1.12 / 0.016 * 0.025**0.5 * (0.02 * spread_ft) ** 0.67
    assert results.outlet["tc_segments"][0]["time_min"] == approx(500 / 60 / velocity)
