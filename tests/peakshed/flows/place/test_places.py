"""What a table of basins takes from its latitudes and longitudes."""

import json
import subprocess
import sys

import pandas as pd
import pytest
from pytest import approx

import hydrology_core as core
import peakshed
from tests.support import flows, recommended, typed_peaks

COWEETA = {"lon": -83.44, "lat": 35.06}
KNOX = {"lon": -83.9, "lat": 35.95}
NASHVILLE = {"lon": -86.78, "lat": 36.17}
MARION_IN = {"lon": -86.15, "lat": 39.77}
OCALA = {"lon": -82.0, "lat": 28.9}
SMALL = {"area_ac": 8, "curve_number": 80, "tc_min": 60, "impervious_pct": 0}
RURAL = {"area_mi2": 20, "impervious_pct": 1, "storage_pct": 5}


def usgs(settings=None, **row):
    return typed_peaks({"profile": "usgs", **(settings or {})}, **row)


def said(results, code):
    return list(results.messages.text[results.messages.code == code])


def test_a_table_is_placed_without_any_gis_library(tmp_path):
    pd.DataFrame([{"id": "A", **SMALL, **COWEETA}]).to_csv(tmp_path / "basins.csv", index=False)
    script = (
        "import sys; from peakshed.pipeline import execute\n"
        "run = execute('peaks', {'basins': sys.argv[1], 'profile': 'usgs'})\n"
        "print(run.outlets[0].basin.values['located_county'])\n"
        "print(*{'shapely', 'pyproj', 'rasterio', 'numba', 'gis'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, tmp_path / "basins.csv"]
    assert subprocess.check_output(command, text=True).strip() == "Macon County, NC"


@pytest.mark.parametrize("profile", ["generic", "tdot", "nashville", "indot", "fdot"])
def test_a_location_changes_no_flow_of_a_manual(profile):
    basin = {**SMALL, "runoff_c": 0.4, "intensity_25yr_in_hr": 3, "rain_25yr_24h_in": 6}
    settings = {"profile": profile, "return_periods": [25]}
    placed, bare = typed_peaks(settings, **basin, **NASHVILLE), typed_peaks(settings, **basin)
    assert list(placed.peaks.peak_cfs[placed.peaks.recommended]) == list(
        bare.peaks.peak_cfs[bare.peaks.recommended]
    )
    assert set(bare.peaks.peak_cfs.dropna()) <= set(placed.peaks.peak_cfs)
    assert "county" not in placed.basins.dropna(axis=1)


def test_a_manual_keeps_its_storm_with_a_note_where_the_countys_differs():
    basin, settings = {**SMALL, "rain_25yr_24h_in": 6}, {"return_periods": [25]}
    [note] = said(typed_peaks(settings, **basin, **NASHVILLE), "local_storm_differs")
    assert "NOAA B" in note and "Type II" in note
    assert not said(typed_peaks(settings, **basin, lon=-92.5, lat=39.6), "local_storm_differs")
    chosen = typed_peaks(settings | {"storm": "type-ii"}, **basin, **NASHVILLE)
    assert not said(chosen, "local_storm_differs")


@pytest.mark.parametrize(
    ("profile", "row", "facts"),
    [
        ("tdot", {**COWEETA, "county": "Lake"}, ["Macon County, NC, not Tennessee", "not Lake"]),
        ("tdot", {**KNOX, "county": "Lake"}, ["Knox County, TN, not Lake"]),
        ("tdot", {**KNOX, "region": "4"}, ["are in region 1, not 4"]),
        ("tdot", {"lon": 84.2, "lat": 36.53}, ["outside the United States"]),
        ("tdot", {**KNOX, "county": "knox co.", "region": "1 (40 %), 2 (60 %)"}, []),
        ("tdot", {"lon": -84.5, "lat": 34.986}, []),  # just over the line
        ("nashville", KNOX, ["not Davidson County, Tennessee"]),
        ("indot", MARION_IN, []),
        ("fdot", {**OCALA, "region": "A"}, []),  # the manual's regions are not the gages'
        ("fdot", {**OCALA, "usgs_region": "1"}, ["in region 3, not 1"]),
        ("usgs", {**COWEETA, "state": "Tennessee"}, ["Macon County, NC, not Tennessee"]),
        ("usgs", {**KNOX, "usgs_region": "GC2018"}, ["in region 1, not GC2018"]),
        ("usgs", {**KNOX, "usgs_region": "GC2019", "state": "tn"}, []),
        ("usgs", {**KNOX, "usgs_region": "GC351"}, []),  # a statewide set
        ("usgs", {"state": "NC", "county": "Lake"}, ["North Carolina has no county named Lake"]),
    ],
)
def test_what_contradicts_the_location_is_warned_of(profile, row, facts):
    found = said(typed_peaks({"profile": profile}, **RURAL, **row), "place_mismatch")
    assert len(found) == len(facts)
    assert all(fact in text for fact, text in zip(facts, found, strict=True))


def test_near_a_state_line_the_state_is_asked_for():
    site = {**RURAL, "usgs_region": "2", "lon": -83.44, "lat": 34.996}
    results = usgs(**site)
    assert results.basins.located_county[0] == "Macon County, NC, near Rabun County, GA"
    assert "Georgia" in said(results, "near_state_line")[0]
    assert not {"near_state_line", "place_mismatch"} & set(usgs(**site, state="GA").messages.code)


@pytest.mark.parametrize(("profile", "column"), [("tdot", "region"), ("usgs", "usgs_region")])
def test_tennessees_region_is_assumed_from_the_gages(profile, column):
    results = typed_peaks({"profile": profile}, **RURAL, **KNOX)
    typed = typed_peaks({"profile": profile}, **RURAL, **KNOX, **{column: "1"})
    assert column in results.basins.assumed[0].split()
    assert said(results, "region_assumed") and not said(typed, "region_assumed")
    assert not typed.basins.overridden[0]
    pd.testing.assert_series_equal(results.peaks.peak_cfs, typed.peaks.peak_cfs)
    assert results.basins.climate_factor[0] == approx(2.234, abs=0.02)  # the report's plane
    assert results.peaks.notes.str.contains("climate factor is interpolated").any()


def test_floridas_region_serves_only_the_edition_of_its_gages():
    row = typed_peaks({"profile": "fdot"}, **RURAL, **OCALA).basins.dropna(axis=1).iloc[0]
    assert row.usgs_region == "3"
    assert "region" not in row


def test_indianas_region_is_never_assumed():
    assert not recommended(usgs(**RURAL, **MARION_IN, slope_10_85_ft_mi=10))


def test_the_countys_storm_and_depths_serve_below_the_regressions_range():
    """NRCS lists NOAA B and 5.70 in for Davidson County, and its curve for Ia/P 0.1 at 1 h."""
    results = usgs(**SMALL, **NASHVILLE)
    runoff_in = (5.7 - 0.5) ** 2 / (5.7 + 2)
    assert flows(results, "tr55_graphical")[25] == approx(10**2.5352 * 8 / 640 * runoff_in)
    assert flows(results, "nrcs_uh", "noaa-b")
    assert results.basins.nrcs_storm[0] == "noaa-b"
    assert "Davidson County, TN" in " ".join(said(results, "at_outlets"))
    assert not {"storm_assumed", "county_depths_doubtful"} & set(results.messages.code)
    by_name = usgs(**SMALL, state="TN", county="Davidson")
    assert flows(by_name, "tr55_graphical") == flows(results, "tr55_graphical")


def test_each_county_has_its_own_table_of_rainfall_in_the_record(tmp_path):
    """NRCS lists 8.16 in for Shelby County's 100-year storm, and 4.60 in for Sullivan's."""
    places = [{"county": "Shelby"}, {"county": "Sullivan"}, {"lon": -89.9, "lat": 35.2}]
    table = pd.DataFrame([{"id": n, "state": "TN", **SMALL, **at} for n, at in enumerate(places)])
    peakshed.peaks(table, profile="usgs", return_periods=[100], out=tmp_path, report=False)
    tables = json.loads((tmp_path / "results.json").read_bytes())["rainfall"]["tables"]
    found = [(one["outlets"], one["rows"][0]["depths_in"]) for one in tables]
    assert found == [(["0", "2"], [8.16]), (["1"], [4.6])]


def test_the_users_rainfall_is_not_mixed_with_the_countys():
    table = pd.DataFrame({"duration_min": [60, 1440], "2": [1.5, 3.0], "25": [2.5, 6.0]})
    results = usgs({"rainfall": table, "return_periods": [25, 50]}, **SMALL, **NASHVILLE)
    found = flows(results, "tr55_graphical")
    assert found[25] == approx(core.graphical_peak_cfs(8 / 640, 80, 60, 6, storm="noaa-b"))
    assert pd.isna(found.get(50))
    assert "NRCS's table" not in " ".join(results.messages.text)


def test_a_county_of_several_storms_gets_the_most_intense_unless_one_is_given():
    results = usgs(**SMALL, **COWEETA)
    assert flows(results, "tr55_graphical", "noaa-c")
    assert "nrcs_storm" in results.basins.assumed[0]
    assert "NOAA C and NOAA D" in said(results, "storm_among")[0]
    assert "wettest part of Macon County" in said(results, "county_depths_doubtful")[0]
    for settled in (
        usgs(**SMALL, **COWEETA, nrcs_storm="NOAA D"),
        usgs({"storm": "noaa-d"}, **SMALL, **COWEETA),
    ):
        assert flows(settled, "tr55_graphical", "noaa-d")
        assert not said(settled, "storm_among")
    assert usgs(**SMALL, **COWEETA, nrcs_storm="fdot").basins.status[0] == "failed"


def test_a_storm_that_peakshed_lacks_is_named():
    austin = usgs(**SMALL, lon=-97.74, lat=30.27)
    assert "TX B" in said(austin, "storm_lacking")[0]
    hartford = usgs(**SMALL, lon=-72.68, lat=41.76)  # its storm has unit peaks, and no mass curve
    assert flows(hartford, "tr55_graphical", "n10-d") and flows(hartford, "nrcs_uh", "type-ii")
    assert "N10 D" in " ".join(said(hartford, "at_outlets"))
    assert said(usgs(**SMALL, state="MO", rain_25yr_24h_in=6), "storm_assumed")


def test_each_outlet_has_its_own_storm_and_a_table_of_results_runs_again(tmp_path):
    places = [NASHVILLE, COWEETA, KNOX | RURAL | {"area_ac": None}, {"lon": -97, "lat": 35.6}]
    table = pd.DataFrame([{"id": n, **SMALL, **place} for n, place in enumerate(places)])
    first = peakshed.peaks(table, profile="usgs", out=tmp_path, report=False)
    assert list(first.basins.nrcs_storm[:2]) == ["noaa-b", "noaa-c"]
    again = peakshed.peaks(tmp_path / "basins.csv", profile="usgs")
    pd.testing.assert_series_equal(again.peaks.peak_cfs, first.peaks.peak_cfs, rtol=1e-4)
    assert set(again.messages.code) == set(first.messages.code)


def test_eastern_precipitation_is_assumed_with_a_warning():
    """Oklahoma City has about 36 in a year."""
    site = {**RURAL, "slope_10_85_ft_mi": 15, "usgs_region": "1", "lon": -97.5, "lat": 35.47}
    results = usgs(**site)
    assert results.basins.PRECIP[0] == approx(36, rel=0.1)
    assert said(results, "precipitation_assumed")
    assert not said(usgs(**site, PRECIP=36), "precipitation_assumed")
