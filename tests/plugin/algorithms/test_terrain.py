"""The algorithms that find and measure."""

import pytest
import shapely
from pyproj import Geod
from pytest import approx

from tests.support import AC

SQUARE = shapely.box(-84.21, 36.52, -84.2, 36.53)
SQUARE_AC = Geod(ellps="GRS80").geometry_area_perimeter(SQUARE)[0] / AC


@pytest.mark.processing("streams")
def test_streams_start_at_the_area_given(seen):
    assert 1000 <= min(row["area_ac"] for row in seen["out"]["STREAMS"]) < 1100


@pytest.mark.processing("trace")
def test_a_raindrop_runs_down_the_valley(seen):
    assert seen["out"]["FLOW_PATHS"][0]["flow_length_ft"] > 5280


@pytest.mark.processing("polygon")
def test_a_polygon_keeps_its_own_area(seen):
    assert seen["characteristics"]["BASINS"][0]["area_ac"] == approx(SQUARE_AC, rel=0.01)


@pytest.mark.processing("polygon")
def test_the_overlay_adds_up_to_the_polygon(seen):
    assert sum(row["area_ac"] for row in seen["overlay"]["OVERLAY"]) == approx(SQUARE_AC, rel=0.1)
