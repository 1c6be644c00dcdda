"""A known stream beside a deep ditch that would draw it off."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import peakshed
from tests.support.valleys import (
    FLOORS,
    X,
    Y,
    above_ha,
    banked,
    ground,
    layer,
    line,
    on_floors,
    write_dem,
)

OUTLETS = pd.DataFrame(
    {
        "id": ["below", "above", "ditch"],
        "x": [FLOORS[1], FLOORS[1], 600],
        "y": [202.5, 602.5, 302.5],
    }
)


@pytest.fixture(scope="module")
def ditched(tmp_path_factory):
    """The ditch starts beside the middle floor, 5 m below it, and runs off the DEM to the east."""
    elevations = ground()
    ditch = (Y == 302.5) & (FLOORS[1] < X)
    elevations[ditch] = 77.8 - 0.001 * (X[ditch] - FLOORS[1])
    return write_dem(tmp_path_factory.mktemp("ditched"), elevations)


def study(dem, *ys, **settings):
    stream = layer(line(*((FLOORS[1], y) for y in ys)))
    results = peakshed.delineate(
        dem, OUTLETS, burn_streams=stream, units="si", engine="native", **settings
    )
    leaks = results.messages.query("code == 'flow_leaves_burnt_stream'")
    return results.basins.set_index("outlet_id"), dict(
        zip(leaks.outlet_id, leaks.text, strict=True)
    )


@pytest.mark.parametrize("ys", [(950, -20), (-20, 950)])
@pytest.mark.parametrize("windows", ["never", "always"])
def test_the_stream_keeps_to_its_line_past_the_ditch(ditched, ys, windows):
    basins, leaks = study(ditched, *ys, windows=windows)
    assert basins.area_ha["below"] == approx(above_ha(1, 202.5), rel=0.03)
    assert (basins.warnings["below"], leaks) == ("", {})


def test_a_line_that_ends_with_no_way_out_says_where_the_water_leaves(ditched):
    for _ in range(2):  # the second time from the cache
        _, leaks = study(ditched, 950, 150)
        assert set(leaks) == {"below", "ditch"}
        assert "does not reach this outlet" in leaks["below"] and "counted in" in leaks["ditch"]
        place = leaks["below"].partition("(at ")[2].partition(")")[0]
        assert np.array(place.split(", "), float) == approx((FLOORS[1], 302.5), abs=8)


def test_a_wall_across_the_line_holds_and_is_told_of(ditched):
    _, leaks = study(ditched, 950, -20, walls=layer(line((250, 270), (560, 270))))
    assert "does not reach this outlet" in leaks["below"]


def ridge_warnings(folder, *points, elevations=None):
    dem = write_dem(folder, ground() if elevations is None else elevations)
    lines = layer(line(*points))
    said = peakshed.delineate(dem, on_floors(52.5), burn_streams=lines, units="si").messages
    said = said[said.code == "burnt_stream_crosses_ridge"]
    return dict(zip(said.outlet_id, said.text, strict=True))


@pytest.mark.parametrize("way", [1, -1])
def test_a_line_over_a_ridge_warns_both_valleys(tmp_path, way):
    """From the east floor into the middle valley, over a ridge that is raised by 15 m."""
    points = [(FLOORS[2], 900), (FLOORS[2], 402.5), (FLOORS[1], 402.5), (FLOORS[1], -20)]
    elevations = ground() + np.where(np.abs(X - 600) < 40, 15, 0)
    said = ridge_warnings(tmp_path, *points[::way], elevations=elevations)
    assert set(said) == {"middle", "east"}
    assert "counted in this basin" in said["middle"] and "does not reach" in said["east"]
    assert "a ridge 20 m high" in said["east"]  # 15 m, and 52.5 m at 10 %


def test_a_road_bank_or_a_detour_within_the_valley_is_no_ridge(tmp_path):
    assert not ridge_warnings(tmp_path, (FLOORS[1], 950), (FLOORS[1], -20), elevations=banked())
    detour = [(FLOORS[1], 950), (FLOORS[1], 700), (580, 650), (580, 550), (FLOORS[1], 500)]
    assert not ridge_warnings(tmp_path, *detour, (FLOORS[1], -20))
