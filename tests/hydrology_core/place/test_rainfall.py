"""NRCS's storms, unit peaks and depths by county."""

import numpy as np
import pandas as pd
import pytest

import hydrology_core as core
from hydrology_core import published
from hydrology_core.place.counties import counties_of, county_named
from hydrology_core.place.rainfall import county_rain
from hydrology_core.rainfall.storms import find_storm
from tests.support import flows, typed_peaks

WITH_BOTH = [name for name in published.load("tables/later_unit_peak") if find_storm(name)]


def test_every_matched_row_of_the_table_is_within_what_its_county_has(data):
    rows = pd.read_csv(data / "national/rainfall/nrcs_county_rainfall.csv", dtype=str)
    rows = rows.dropna().query("state not in ('AK', 'CA', 'HI', 'NV', 'VT', 'MA')")
    assert len(rows) > 3000
    for row in rows.itertuples():
        rain = county_rain(counties_of(row.state)[row.county_fips])
        letters = sorted(row.distribution.replace("_", "").lower())
        assert letters in [sorted(n.removeprefix("type").replace("-", "")) for n in rain.storms]
        assert rain.lowest_in[25] <= float(row.p25yr_24h_in) <= rain.highest_in[25]


def test_a_town_is_not_taken_for_the_county_of_its_name():
    """Franklin, Massachusetts, is in Norfolk County, and has 8 in. Vermont is listed by town."""
    assert county_rain(county_named("MA", "Franklin")).highest_in[100] < 7.5
    assert not county_rain(county_named("VT", "Addison")).highest_in


def test_a_station_does_not_give_the_depths_of_a_western_county():
    rain = county_rain(county_named("CA", "Los Angeles"))
    assert rain.is_rough
    assert not rain.highest_in


@pytest.mark.parametrize("name", published.load("storms/regional"))
def test_a_regional_storm_rises_to_the_whole_depth(name):
    fallen = core.storm_rain_in(name, 5, 6)
    assert (fallen.size, fallen[0], fallen[-1]) == (241, 0, 5)
    assert (np.diff(fallen) >= 0).all()


@pytest.mark.parametrize("name", WITH_BOTH)
def test_a_storms_unit_peak_curves_agree_with_its_hydrograph(name):
    """NRCS fitted the one to the other, and they come from two sources. Here Ia/P is 0.1."""
    settings = {"storm": name, "return_periods": [25], "methods": ["nrcs_uh"]}
    basin = {"area_mi2": 1, "curve_number": 80, "tc_min": 60, "rain_25yr_24h_in": 5}
    routed = flows(typed_peaks(settings, **basin), "nrcs_uh")[25]
    assert core.graphical_peak_cfs(1, 80, 60, 5, storm=name) == pytest.approx(routed, rel=0.06)
