"""Channels from the terrain: their parts, their sections, and what the engineer gives instead."""

import json

import numpy as np
import pandas as pd
import pytest
from affine import Affine
from pytest import approx

import peakshed
from tests.support import FT, SAMPLE, channels, flows, write_raster

RAIN = {"rainfall": SAMPLE / "rainfall_illustrative.csv", "return_periods": [2, 100]}
COVER = {"curve_number": 85, "runoff_c": 0.5, "sheet_n": 0.1}
PLACES = channels.outlets(upper=500, lower=0)


def run(dem, outlets=PLACES, values=None, **settings):
    settings = {"engine": "native", "stream_area": "0.5ha", "snap_radius": "2m"} | settings
    return peakshed.run(dem=dem, outlets=outlets, set=COVER | (values or {}), **RAIN, **settings)


def channel_of(results, folder, index=-1):
    results.write(folder)
    outlet = json.loads((folder / "results.json").read_bytes())["outlets"][index]
    return [segment for segment in outlet["tc_segments"] if segment["kind"] == "channel"]


def true_time_min(length_ft, roughness):
    """Manning's equation in the known section, summed over each 10 cm of the known profile."""
    bottom, depth, side = channels.BOTTOM_M / FT, channels.DEPTH_M / FT, channels.SIDE_SLOPE
    radius = (bottom + side * depth) * depth / (bottom + 2 * depth * np.hypot(1, side))
    slopes = channels.slope(np.arange(0.05, length_ft * FT, 0.1))
    velocities = 1.49 * radius ** (2 / 3) * np.sqrt(slopes) / roughness(slopes, radius)
    return (0.1 / FT / velocities).sum() / 60


def jarrett(slopes, radius):
    return np.maximum(0.05, 0.39 * slopes**0.38 * radius**-0.16)


@pytest.fixture(scope="module")
def valley(tmp_path_factory):
    return channels.write_valley(tmp_path_factory.mktemp("valley"))


@pytest.fixture(scope="module")
def measured(valley):
    return run(valley)


@pytest.mark.parametrize("shape", [{}, {"turn_deg": 22}, {"noise_m": 0.02}], ids=str)
def test_a_known_valley_gives_its_section_and_its_travel_time(tmp_path, shape):
    dem = channels.write_valley(tmp_path, **shape)
    parts = channel_of(run(dem, PLACES[1:], {"channel_n": 0.04}), tmp_path / "out")
    assert len(parts) > 2
    assert [p["slope_ft_ft"] for p in parts] == sorted(p["slope_ft_ft"] for p in parts)[::-1]
    for part in parts:
        width, depth, side = (part["working"][k] for k in ("width_ft", "depth_ft", "side_slope"))
        assert part["section"] == "dem"
        assert depth * FT == approx(1.5, rel=0.05)
        assert (width + 2 * side * depth) * FT == approx(11, rel=0.05)
        assert (width + side * depth) * depth * FT**2 == approx(12, rel=0.05)
    drop_m = FT * sum(part["length_ft"] * part["slope_ft_ft"] for part in parts)
    length = max(np.roots([0.018 / channels.LENGTH_M, 0.004, -drop_m])) / FT
    assert length * FT > 700
    expected = true_time_min(length, lambda *_: 0.04)
    assert sum(part["time_min"] for part in parts) == approx(expected, rel=0.05)


def test_each_part_has_the_roughness_of_its_own_slope(measured, tmp_path):
    parts = channel_of(measured, tmp_path)
    expected = true_time_min(sum(part["length_ft"] for part in parts), jarrett)
    assert sum(part["time_min"] for part in parts) == approx(expected, rel=0.05)
    assert "channel_depth_ft" not in measured.basins.assumed[1]


def test_a_reach_gets_its_section_and_its_floodplain(measured):
    reach = measured.basins.iloc[0]
    assert reach.reach_depth_ft * FT == approx(1.5, rel=0.05)
    assert reach.reach_side_slope == approx(2, rel=0.05)
    assert reach.reach_floodplain_side_slope == approx(1 / channels.PLAIN_SLOPE, rel=0.1)
    assert [name for name in reach.assumed.split() if name.startswith("reach")] == [
        *("reach_floodplain_n", "reach_method", "reach_n")
    ]


def test_a_valley_with_no_channel_keeps_the_regional_curve(tmp_path):
    results = run(channels.write_valley(tmp_path, depth_m=0.05))
    assert {part["section"] for part in channel_of(results, tmp_path / "out")} == {"assumed"}
    assert {"channel_width_ft", "channel_depth_ft"} <= set(results.basins.assumed[1].split())
    assert "reach_depth_ft" in results.basins.assumed[0]


@pytest.mark.parametrize("units", ["us", "si"])
def test_the_table_of_a_run_gives_the_same_flows(valley, tmp_path, units):
    first = run(valley, units=units, out=tmp_path)
    assert ("ft" in first.basins.channel_parts[1]) == (units == "us")
    for table in (
        tmp_path / "basins.csv",
        pd.read_csv(tmp_path / "basins.csv").assign(tc_min=None),
    ):
        again = peakshed.peaks(table, units=units, **RAIN)
        assert list(again.basins.tc_min) == approx(list(first.basins.tc_min), rel=1e-5)
        assert list(again.basins.overridden) == list(first.basins.overridden)
        column = "peak_cfs" if units == "us" else "peak_cms"
        assert list(again.peaks[column]) == approx(list(first.peaks[column]), rel=1e-4)


def test_a_window_gives_the_sections_of_the_whole_grid(valley, measured):
    windowed = run(valley, windows="always")
    names = ["channel_parts", "local_channel_parts", "reach_depth_ft", "reach_floodplain_width_ft"]
    pd.testing.assert_frame_equal(windowed.basins[names], measured.basins[names], check_exact=True)
    assert run(valley, PLACES[1:]).basins.channel_parts[0] == measured.basins.channel_parts[1]


def test_a_channel_that_is_typed_whole_is_timed_as_typed(measured, tmp_path):
    typed = {"slope_ft_ft": 0.01, "n": 0.013, "width_ft": 6, "depth_ft": 2, "length_ft": 3000}
    table = measured.basins[1:].assign(tc_min=None)
    results = peakshed.peaks(table, set={f"channel_{k}": v for k, v in typed.items()}, **RAIN)
    [channel] = channel_of(results, tmp_path)
    assert channel["time_min"] == approx(3000 / 60 / (1.49 * 1.2 ** (2 / 3) * 0.1 / 0.013))
    assert "section" not in channel


@pytest.mark.parametrize(
    ("name", "value"),
    [("n", 0.15), ("slope_ft_ft", 0.001), ("depth_ft", 1), ("width_ft", 3), ("length_ft", 9000)],
)
def test_each_value_that_is_typed_slows_a_measured_channel(measured, name, value):
    table = measured.basins[1:].assign(tc_min=None, **{f"channel_{name}": value})
    assert peakshed.peaks(table, **RAIN).basins.tc_min[0] > measured.basins.tc_min[1] + 1


def test_parts_that_cannot_be_read_fail_only_their_outlet(measured):
    table = measured.basins.assign(channel_parts=["900 0.05", measured.basins.channel_parts[1]])
    results = peakshed.peaks(table, **RAIN)
    assert results.failed == ["upper"]
    assert "“900 0.05”" in results.basins.warnings[0]


def write_profile(folder, bed):
    """A V-shaped valley on 10 m cells, whose floor has these elevations from the top down."""
    across = np.abs(np.arange(-12, 13))
    floor = np.concatenate([[bed[0] - 1], bed, bed[-1] - np.arange(1, 4)])
    ground = floor[:, None] + 6.0 * np.minimum(across, 20 - across)
    transform = Affine(10, 0, -125, 0, -10, 10 * len(bed) + 5)
    return write_raster(folder / "profile.tif", ground.astype("float32"), transform)


def test_a_channel_of_five_slopes_is_timed_on_each(tmp_path):
    slopes = np.array([0.3, 0.09, 0.05, 0.02, 0.008])
    bed = 1500 - np.append(0, np.cumsum(10 * np.repeat(slopes, 150)))
    section = {"channel_n": 0.05, "channel_width_ft": 20, "channel_depth_ft": 2}
    values = section | {"channel_length_m": 7500}
    results = run(write_profile(tmp_path, bed), PLACES[1:], values, snap_radius="10m")
    parts = channel_of(results, tmp_path / "out")
    per_root_slope = 1.49 * (40 / 24) ** (2 / 3) / 0.05
    expected = (1500 / FT / 60 / per_root_slope / np.sqrt(slopes)).sum()
    assert sum(part["time_min"] for part in parts) == approx(expected, rel=0.02)
    assert expected > 1.4 * 7500 / FT / 60 / per_root_slope / np.sqrt(slopes.mean())
    assert flows(results, "nrcs_uh")[100] > 0


def test_neither_rounding_nor_a_road_makes_an_even_channel_slower(tmp_path):
    bed = np.round(100 - 0.005 * 10 * np.arange(601), 1)
    bed[300:302] += 1.5
    values = {"channel_n": 0.05, "channel_hydraulic_radius_ft": 1}
    results = run(write_profile(tmp_path, bed), PLACES[1:], values, snap_radius="10m")
    parts = channel_of(results, tmp_path / "out")
    expected = sum(part["length_ft"] for part in parts) / 60 / (1.49 * 0.005**0.5 / 0.05)
    assert sum(part["time_min"] for part in parts) == approx(expected, rel=0.02)


def test_no_assumed_channel_of_the_sample_is_supercritical(sample, sample_out):
    outlets = json.loads((sample_out / "results.json").read_bytes())["outlets"]
    parts = [s["working"] for o in outlets for s in o["tc_segments"] if s["kind"] == "channel"]
    assert len(parts) > 12
    assert (
        max(part["velocity_ft_s"] / (32.2 * part["depth_ft"]) ** 0.5 for part in parts) < 1.000001
    )
