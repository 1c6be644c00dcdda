"""What the nearest gages give, against what USGS has published."""

import numpy as np
import pandas as pd
import pytest

from hydrology_core.place import nearby
from hydrology_core.place.files import load


def others(name, lon, lat):
    return [point.value for point in nearby.nearest(name, lon, lat, 4)[1:]]


@pytest.mark.parametrize("state", nearby.REGION_STATES)
def test_gages_that_agree_give_the_region_of_one_that_is_left_out(state):
    gages = load(f"regions/{state}")["points"].values()
    votes = [(set(others(f"regions/{state}", lon, lat)), own) for lon, lat, own in gages]
    right = [names == {own} for names, own in votes if len(names) == 1]
    assert len(right) > 0.85 * len(gages)
    assert np.mean(right) >= 0.985


def test_no_region_is_given_where_gages_differ_or_are_far_away():
    between = [nearby.region_near("TN", lon, 35.5) for lon in np.arange(-89.5, -84, 0.05).tolist()]
    names = [region and region.name for region in between]
    assert (names[0], names[-1]) == ("4", "1")
    assert None in names
    assert nearby.region_near("TN", -80, 40) is None


def test_the_climate_factor_follows_the_plane_through_the_reports_gages():
    for lon, lat in [(-84.2, 36.5), (-83.5, 35.8), (-85.2, 35.2), (-82.4, 36.3)]:
        plane = 2.2349 - 0.0731 * (lat - 36) - 0.0409 * (lon + 84)
        assert nearby.climate_factor(lon, lat) == pytest.approx(plane, abs=0.03)
    assert nearby.climate_factor(-89.9, 35.1) is None  # Memphis, far from hydrologic area 1


@pytest.mark.parametrize(
    "place",
    [
        ("CO", -103.2, 40.6),
        ("NM", -103.2, 34.4),
        ("TX", -106.4, 31.8),
        ("CA", -121.5, 38.6),
        ("AK", 173.0, 52.9),
        ("VT", -72.6, 44.3),
    ],
)
def test_precipitation_is_never_estimated_in_the_west_or_in_mountains(place):
    assert nearby.annual_precipitation_in(*place) is None


def test_nine_in_ten_estimates_of_precipitation_are_within_a_tenth_of_the_basin_mean(data):
    basins = pd.read_csv(data / "national/gages/gages2_attributes.csv").query("DRAIN_SQKM < 1000")
    for state in nearby.station_states():
        errors = [
            abs(depth / (row.PPTAVG_BASIN / 2.54) - 1)
            for row in basins[state == basins.STATE].itertuples()
            if (depth := nearby.annual_precipitation_in(state, row.LNG_GAGE, row.LAT_GAGE))
        ]
        assert len(errors) > 40
        assert np.quantile(errors, 0.9) < 0.10, state
