"""Choosing between basins, on made-up streams."""

import numpy as np
import pandas as pd
import pytest
import shapely
from pytest import approx

import peakshed
from tests.support.valleys import FLOORS, X, Y, above_ha, ground, layer, line, write_dem

HA = 2.4710538


def study(dem, outlets, **settings):
    return peakshed.delineate(dem, outlets, units="si", engine="native", **settings)


def at(x, y, **values):
    return pd.DataFrame([{"id": "A", "x": x, "y": y, **values}])


@pytest.fixture(scope="module")
def joined(tmp_path_factory):
    """A ditch along y = 302.5 takes the east valley's 7.35 ha into the middle one's 28.35."""
    elevations = ground()
    ditch = (Y == 302.5) & (FLOORS[1] < X) & (FLOORS[2] >= X)
    elevations[ditch] = 82.8 + 0.001 * (X[ditch] - FLOORS[1])
    return write_dem(tmp_path_factory.mktemp("joined"), elevations)


def test_a_point_that_is_plainly_on_one_stream_gets_no_warning(joined):
    results = study(joined, at(FLOORS[1] + 1, 325))
    assert results.basins.warnings[0] == ""
    assert len(results.alternatives) == 2  # the ditch, and the stream below it


def test_a_wide_radius_brings_no_warnings_about_the_same_stream(joined):
    assert study(joined, at(FLOORS[0] + 3, 800), snap_radius="500ft").basins.warnings[0] == ""


def test_a_point_between_streams_offers_each_and_can_switch_to_it(joined):
    first = study(joined, at(FLOORS[1] + 12, 315.5))
    assert first.basins.outlet_x[0] == FLOORS[1]
    other = first.alternatives.iloc[0]
    assert other.area_ha == approx(7.35, rel=0.05) and other.geometry.y == 302.5
    assert f"could be {other.area_ha:.2f} ha, on the stream" in first.basins.warnings[0]
    for other in first.alternatives.itertuples():
        basin = study(joined, at(FLOORS[1] + 12, 315.5, known_area_ha=other.area_ha)).basins.iloc[0]
        assert (basin.outlet_x, basin.outlet_y) == (other.geometry.x, other.geometry.y)
        assert (basin.area_ha, basin.warnings) == (approx(other.area_ha), "")


@pytest.mark.parametrize("known", [{"known_area_mi2": 0.03}, {"area_ac": 18}])
def test_a_rough_area_picks_the_stream(joined, known):
    assert study(joined, at(FLOORS[1] + 5, 320, **known)).basins.outlet_y[0] == 302.5


def test_a_known_area_that_no_stream_has_is_told_of(joined):
    basin = study(joined, at(FLOORS[1], 600, known_area_ac=500)).basins.iloc[0]
    assert basin.outlet_x == FLOORS[1] and "no stream in reach is within 15 %" in basin.warnings


def test_a_known_area_finds_a_drainage_way_too_small_to_be_a_stream(joined):
    assert study(joined, at(FLOORS[2] + 9, 952.5)).failed == ["A"]
    basin = study(joined, at(FLOORS[2] + 9, 952.5, known_area_ha=0.525)).basins.iloc[0]
    assert (basin.outlet_x, basin.area_ha) == approx((FLOORS[2], 0.525))


def test_an_outlet_with_its_own_radius_of_zero_stays_put(joined):
    basin = study(joined, at(FLOORS[1] + 10, 502.5, snap_radius_ft=0)).basins.iloc[0]
    assert basin.outlet_x == FLOORS[1] + 10


@pytest.fixture(scope="module")
def braided(tmp_path_factory):
    """The middle valley has two channels 20 m apart, with a low bar between them."""
    elevations = ground()
    bar = np.abs(X - FLOORS[1]) < 10
    elevations[bar] += 0.11 * (10 - np.abs(X[bar] - FLOORS[1])) + 0.2
    return write_dem(tmp_path_factory.mktemp("braided"), elevations)


def test_a_line_takes_every_channel_that_crosses_it(braided):
    half = study(braided, at(FLOORS[1] - 10, 502.5))
    assert half.basins.area_ha[0] == approx(above_ha(1, 502.5) / 2, rel=0.03)
    assert list(half.alternatives.area_ha) == approx([above_ha(1, 502.5)], rel=0.01)
    across = layer(
        line((380, 502.5), (435, 502.5)), line((380, 202.5), (435, 202.5)), id=["a", "b"]
    )
    basins = study(braided, across).basins
    assert list(basins.area_ha) == approx([above_ha(1, 502.5), above_ha(1, 202.5)])
    assert list(basins.area / 1e4) == approx(list(basins.area_ha))
    assert basins.downstream_id[0] == "b" and list(basins.warnings) == ["", ""]


def test_an_outlet_that_loses_its_water_to_a_line_is_told_so(braided):
    shapes = [
        line((380, 502.5), (435, 502.5)),
        *(shapely.Point(FLOORS[1] + x, 302.5) for x in (-10, 10)),
    ]
    basins = study(braided, layer(*shapes, id=["line", "west", "east"])).basins
    assert list(basins.warnings.str.contains("its area is changed by")) == [False, True, True]


def test_the_next_cell_of_a_coarse_dem_is_not_a_split_channel(data):
    dem = data / "dems" / "texas_3arcsec_int16.tif"
    streams = peakshed.streams(dem, engine="native").streams
    outlets = streams.set_geometry(shapely.get_point(streams.geometry.values, 0))[["geometry"]]
    results = study(dem, outlets[::20])
    assert results.alternatives.what.str.contains("channel beside").any()
    split = results.alternatives[results.alternatives.what.str.contains("channel beside")]
    assert split.likelihood_pct.max() < 100 / 6  # too little to warn


def codes(results):
    return list(results.messages.query("severity != 'note' and outlet_id == 'A'").code)


def test_the_likelihoods_add_up_and_the_range_holds_each_likely_basin(joined):
    results = study(joined, at(FLOORS[1] + 12, 315.5))
    basin, others = results.basins.iloc[0], results.alternatives
    assert basin.basin_likelihood_pct + others.likelihood_pct.sum() == approx(100)
    assert basin.area_low_ha == approx(7.35, rel=0.1) and basin.area_high_ha > basin.area_ha
    plain = study(joined, at(FLOORS[1], 602.5)).basins.iloc[0]
    assert plain.basin_likelihood_pct == approx(100)
    assert plain.area_low_ha < above_ha(1, 602.5) < plain.area_high_ha < 1.1 * plain.area_low_ha


def test_a_known_area_settles_the_doubt(joined):
    basin = study(joined, at(FLOORS[1] + 12, 315.5, known_area_ha=7.4)).basins.iloc[0]
    assert basin.basin_likelihood_pct == approx(100) and basin.area_high_ha < 1.1 * basin.area_ha


def test_a_larger_error_of_the_points_brings_more_doubt(joined):
    point = at(FLOORS[1] + 1, 322.5)
    assert codes(study(joined, point)) == []
    assert codes(study(joined, point, outlet_error="50ft")) == ["other_basin"]


@pytest.mark.parametrize(
    "evidence",
    [
        {"road": layer(line((FLOORS[1] + 15, 290), (FLOORS[1] + 15, 400))), "depressions": "fill"},
        {"burn_streams": layer(line((600, 302.5), (FLOORS[1] + 5, 302.5))), "burn_depth": "0.01m"},
    ],
    ids=["road", "mapped stream"],
)
def test_a_point_between_streams_takes_the_one_that_the_maps_point_to(joined, evidence):
    basin = study(joined, at(FLOORS[1] + 12, 315.5), **evidence).basins.iloc[0]
    assert (basin.outlet_y, basin.area_ha) == approx((302.5, 7.35), rel=0.05)
    on_stream = study(joined, at(FLOORS[1], 307.5), **evidence).basins.iloc[0]
    assert (on_stream.outlet_x, on_stream.outlet_y) == (FLOORS[1], 307.5)


def test_a_long_snap_onto_a_large_stream_is_told_of(joined):
    far = study(joined, at(FLOORS[1] + 22, 502.5))
    assert codes(far) == ["long_snap"] and "moved 22 m" in far.basins.warnings[0]
    assert codes(study(joined, at(FLOORS[1] + 22, 502.5, known_area_ha=20))) == []
    assert codes(study(joined, at(FLOORS[1] + 10, 502.5))) == []
    assert codes(study(joined, at(FLOORS[2] + 22, 502.5))) == []  # a stream of 5 ha


def test_two_channels_that_rejoin_just_below_may_be_one_stream(tmp_path):
    elevations = ground()
    half_gap = np.clip((Y - 440) / 3, 0, 10)
    bar = np.abs(X - FLOORS[1]) < half_gap
    elevations[bar] += 0.13 * (half_gap - np.abs(X - FLOORS[1]))[bar]
    results = study(write_dem(tmp_path, elevations), at(FLOORS[1] - 10, 502.5))
    basin = results.basins.iloc[0]
    assert basin.area_ha == approx(above_ha(1, 502.5) / 2, rel=0.05)
    assert codes(results) == ["other_basin"] and "with the channel beside it" in basin.warnings
    assert basin.area_high_ha == approx(above_ha(1, 502.5), rel=0.07)


@pytest.mark.parametrize(("fall", "warned"), [(0.009, True), (0.0072, False)])
def test_a_stream_that_could_cross_a_low_divide_counts_by_its_slope_that_way(
    tmp_path, fall, warned
):
    """A cut leaves the west valley for the middle one, at 90 or 72 % of the floor's slope."""
    elevations = ground()
    cut = (X - FLOORS[0] == 702.5 - Y) & (Y < 702.5)
    floor = elevations[(Y == 702.5) & (FLOORS[0] == X)]
    elevations[cut] = np.minimum(elevations, floor - fall * 2**0.5 * (702.5 - Y))[cut]
    results = study(write_dem(tmp_path, elevations), at(FLOORS[1], 302.5))
    [gain] = results.alternatives.query("what.str.contains('may enter')").itertuples()
    assert gain.area_ha - results.basins.area_ha[0] == approx(above_ha(0, 702.5), rel=0.03)
    assert codes(results) == ["other_basin"] * warned
