"""A known stream beside a deep ditch that would draw it off."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import peakshed
from tests.support.valleys import FLOORS, X, Y, above_ha, ground, layer, line, write_dem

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
