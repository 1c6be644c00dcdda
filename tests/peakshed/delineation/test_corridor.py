"""A made-up road across known valleys."""

import math

import numpy as np
import pytest
from pytest import approx

import peakshed
from tests.support import AC, FT, SAMPLE, cli, read_csv
from tests.support.valleys import (
    FLOORS,
    ROAD_Y,
    above_ha,
    banked,
    ground,
    layer,
    line,
    on_floors,
    write_dem,
)

ROAD = layer(line((20, ROAD_Y), (700, ROAD_Y)))


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return write_dem(tmp_path_factory.mktemp("plain"), ground())


def corridor(dem, road, **settings):
    return peakshed.delineate(dem, road=road, units="si", engine="native", **settings).basins


def test_the_command_gives_crossings_stations_areas_and_peaks(tmp_path):
    ROAD.to_crs("EPSG:2274").to_file(tmp_path / "road.shp")
    done = cli(
        *("corridor", "--dem", write_dem(tmp_path, banked()), "--road", tmp_path / "road.shp"),
        *("--start-station", "10+00", "--out", tmp_path / "out", "--no-report"),
        *("--set", "runoff_c=0.3", "--set", "tc_min=20", "--engine", "native"),
        *("--rainfall", SAMPLE / "rainfall_illustrative.csv"),
    )
    assert done.returncode == 0, done.stderr
    rows = read_csv(tmp_path / "out" / "basins.csv")
    assert [row["outlet_id"] for row in rows] == ["12+71", "22+71", "31+08"]
    for valley, row in enumerate(rows):
        assert float(row["station_ft"]) == approx(1000 + (FLOORS[valley] - 20) / FT, abs=0.1)
        # Each outlet is at the upstream foot of the bank, though the road has no sag there.
        assert (float(row["outlet_x"]), float(row["outlet_y"])) == (FLOORS[valley], 312.5)
        assert float(row["area_ac"]) * AC / 1e4 == approx(above_ha(valley, 312.5), rel=0.01)
        assert "Terrain:" not in row["warnings"] and "Outlet:" not in row["warnings"]
    peaks = read_csv(tmp_path / "out" / "peaks.csv")
    assert {row["outlet_id"] for row in peaks if row["peak_cfs"]} == {"12+71", "22+71", "31+08"}


def test_a_skewed_road_drawn_the_other_way(plain):
    basins = corridor(plain, layer(line((700, 640), (20, 300))))
    stations = [(700 - x) * math.hypot(1, 0.5) for x in FLOORS[::-1]]
    assert list(basins.station_m) == approx(stations, abs=0.01)
    assert list(basins.outlet_id) == ["0+042", "0+327", "0+668"]
    crossing_y = 640 - (700 - np.array(FLOORS[::-1])) / 2
    assert ((basins.outlet_y > crossing_y) & (basins.outlet_y <= crossing_y + 5)).all()
    assert list(basins.area_ha) == approx(
        [above_ha(2 - i, y) for i, y in enumerate(basins.outlet_y)]
    )


def test_a_road_through_cell_centres_crosses_each_stream_once(plain):
    basins = corridor(plain, layer(line((20, 302.5), (700, 302.5))))
    assert list(basins.outlet_y) == [307.5] * 3


def test_only_streams_above_the_area_count(plain):
    assert list(corridor(plain, ROAD, crossing_area="10ha").outlet_x) == list(FLOORS[:2])
    with pytest.raises(peakshed.InputError, match=r"crosses the road\. Lower crossing_area"):
        corridor(plain, ROAD, crossing_area="1mi2")


def test_a_hairpin_crosses_one_stream_twice_and_the_basins_nest(plain):
    basins = corridor(plain, layer(line((300, 300), (500, 300), (500, 320), (300, 320))))
    assert list(basins.station_m) == approx([107.5, 312.5])
    assert basins.downstream_id[1] == basins.outlet_id[0]


def test_a_stream_that_runs_down_the_road_crosses_where_it_joins_and_leaves(plain):
    road = layer(line((300, 802.5), (FLOORS[1], 802.5), (FLOORS[1], 202.5), (500, 202.5)))
    basins = corridor(plain, road)
    assert list(basins.area_ha) == approx([above_ha(1, 802.5), above_ha(1, 202.5)], rel=0.05)


def test_pieces_are_joined_and_roads_are_named(plain):
    pieces = [
        line((250, 300), (500, 300)),
        line((250, 300), (20, 300)),
        line((500, 300), (700, 300)),
    ]
    roads = layer(*pieces, line((450, 600), (350, 600)), route=["SR 9"] * 3 + ["Ramp"])
    basins = corridor(plain, roads)
    assert list(basins.road) == ["SR 9"] * 3 + ["Ramp"]
    assert list(basins.station_m) == approx([82.5, 387.5, 642.5, 42.5])
    assert basins.outlet_id[3].startswith("Ramp 0+04")


def test_crossings_join_other_outlets_and_are_the_same_by_windows(tmp_path):
    dem, outlets = write_dem(tmp_path, banked()), on_floors(102.5)
    whole, windowed = (corridor(dem, ROAD, outlets=outlets, windows=w) for w in ("never", "always"))
    assert list(whole.downstream_id[3:]) == ["west", "middle", "east"]
    assert list(windowed.outlet_id) == list(whole.outlet_id)
    assert list(windowed.area_ha) == approx(list(whole.area_ha))


def test_a_bad_station_or_no_road_is_named(plain, tmp_path):
    with pytest.raises(peakshed.InputError, match=r"start_station: give a station such as 10\+00"):
        corridor(plain, ROAD, start_station="10+5")
    done = cli("corridor", "--dem", plain, "--out", tmp_path)
    assert done.returncode == 2 and "--road" in done.stderr
