"""Leaving a state's equations for another method, and naming their regions."""

import pandas as pd
import pytest

import peakshed
from hydrology_core.errors import MissingInputError
from hydrology_core.regression.states import state

BASIN = {"id": "A", "DRNAREA": 3, "curve_number": 70, "tc_min": 60, "rain_100yr_24h_in": 6}
WISCONSIN = {"state": "WI", "usgs_region": "4", "SSURGOKSAT": 20}


@pytest.mark.parametrize(
    ("values", "method", "is_warned"),
    [
        (WISCONSIN, "regression", False),
        (WISCONSIN | {"SSURGOKSAT": 6.8}, "tr55_graphical", True),  # the least is 6.9
        (WISCONSIN | {"SSURGOKSAT": 6.8, "DRNAREA": 0.2}, "tr55_graphical", False),
        (WISCONSIN | {"SSURGOKSAT": 6.8, "design_method": "nrcs_uh"}, "nrcs_uh", False),
        (WISCONSIN | {"impervious_pct": 95}, "tr55_graphical", True),  # past the urban set's 90.8
        ({"state": "KY", "usgs_region": "3", "impervious_pct": 30}, "tr55_graphical", False),
        ({"state": "IL", "usgs_region": "1", "DRNAREA": 0.1}, "tr55_graphical", False),
    ],
)
def test_a_set_of_the_right_size_is_not_left_in_silence(values, method, is_warned):
    results = peakshed.peaks(pd.DataFrame([BASIN | values]), profile="usgs", return_periods=[100])
    assert results.peaks.query("recommended").method.item() == method
    assert ("set_passed_over" in set(results.messages.code)) == is_warned


@pytest.mark.parametrize(("area_mi2", "methods"), [(100, ["nrcs_uh"]), (8910, [])])
def test_a_river_beyond_the_equations_gets_no_small_basins_method(area_mi2, methods):
    basin = BASIN | {"state": "KY", "usgs_region": "3", "impervious_pct": 30, "DRNAREA": area_mi2}
    results = peakshed.peaks(pd.DataFrame([basin]), profile="usgs", return_periods=[100])
    assert list(results.peaks.query("recommended").method) == methods
    assert "nrcs_uh" in set(results.peaks.method)
    assert ("no_recommendation" in set(results.messages.code)) == (not methods)


@pytest.mark.parametrize(
    ("code", "name", "region"),
    [
        ("NC", "Piedmont", "1"),
        ("GA", "Ridge and Valley", "1"),
        ("MD", "Blue Ridge", "Piedmont and Blue Ridge"),
        ("WY", "Eastern Plains", "3"),
        ("VA", "Piedmont", "Piedmont"),
    ],
)
def test_either_of_a_regions_two_names_will_do(code, name, region):
    assert [part.region for part in state(code).shares(name)] == [region]


@pytest.mark.parametrize(
    ("code", "name"), [("VA", "Ridge"), ("AZ", "Range"), ("HI", "Central"), ("NC", "Ridge")]
)
def test_a_name_that_could_be_another_regions_is_refused(code, name):
    with pytest.raises(MissingInputError):
        state(code).shares(name)
