"""The state and county of a point."""

import math

import geopandas
import pandas as pd
import pytest
import shapely

from hydrology_core.place.counties import county_named, locate


@pytest.mark.parametrize(
    ("lon", "lat", "place"),
    [
        (-86.7844, 36.1658, "Davidson County, TN"),  # the capitols
        (-91.1874, 30.4571, "East Baton Rouge Parish, LA"),
        (-77.4336, 37.5388, "Richmond city, VA"),
        (-119.7661, 39.1641, "Carson City, NV"),
        (-157.8574, 21.3073, "Honolulu County, HI"),
        (-134.4104, 58.3022, "Juneau City and Borough, AK"),
        (-66.614, 18.012, "Ponce Municipio, PR"),
        (173.0, 52.9, "Aleutians West Census Area, AK"),  # Attu, east of the 180th meridian
        (-78.49, 38.03, "Charlottesville city, VA"),  # a hole in Albemarle County
    ],
)
def test_known_places(lon, lat, place):
    assert str(locate(lon, lat)) == place


@pytest.mark.parametrize(
    "point", [(-79.38, 43.65), (-90, 26), (86.78, 36.17), (500_000, 4e6), (math.nan, 36)]
)
def test_a_point_outside_the_states_has_no_place(point):
    assert locate(*point) is None


def test_near_a_line_both_sides_are_named():
    """Colorado meets Wyoming at 41° north, and 0.002° is 0.14 mi."""
    assert locate(-104.5, 40.998).states == ("CO", "WY")
    assert locate(-104.5, 41.002).states == ("WY", "CO")
    assert locate(-104.5, 41.01).states == ("WY",)
    assert set(locate(-109.0452, 36.999).states) == {"AZ", "CO", "NM", "UT"}


@pytest.mark.parametrize(
    ("state", "typed", "fips"),
    [
        ("TN", "de kalb co.", "47041"),
        ("NM", "Dona Ana County", "35013"),
        ("MO", "Saint Louis", "29189"),
        ("MO", "St. Louis City", "29510"),
        ("MO", "Sainte Genevieve", "29186"),
        ("MT", "Lewis & Clark", "30049"),
        ("MD", "Prince Georges, MD", "24033"),
        ("AL", "1003", "01003"),
    ],
)
def test_a_county_is_found_however_it_is_typed(state, typed, fips):
    assert county_named(state, typed).fips == fips


def test_gages_fall_in_the_counties_of_another_set_of_outlines(data):
    """Those outlines are coarse, so only the gages well inside one are judged."""
    shapes = geopandas.read_file(data / "national/regions/us_counties_states.gpkg", layer=0)
    shapes = shapes.to_crs(4326)
    gages = pd.read_csv(data / "national/gages/gage_catalog.csv.gz").dropna(subset="latitude")[::10]
    inner = shapely.buffer(shapes.geometry.array, -0.03, quad_segs=1)
    points = shapely.points(gages.longitude, gages.latitude)
    pairs = shapely.STRtree(points).query(inner, "contains").T
    assert len(pairs) > 1000
    for county, gage in pairs:
        assert locate(points[gage].x, points[gage].y).county.fips == shapes.fips.iloc[county]
