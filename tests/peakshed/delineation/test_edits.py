"""Culverts, streams, walls, breaching and sinks, on valleys whose areas are known."""

import geopandas
import numpy as np
import pytest
import shapely
from pytest import approx

import peakshed
from tests.support.valleys import (
    FLOORS,
    ROAD_Y,
    X,
    Y,
    above_ha,
    banked,
    culvert,
    ground,
    layer,
    line,
    on_floors,
    write_dem,
)

BELOW = 102.5
WHOLE = [above_ha(valley, BELOW) for valley in range(3)]


def study(dem, outlets=None, **settings):
    outlets = on_floors(BELOW) if outlets is None else outlets
    return peakshed.delineate(dem, outlets, units="si", engine="native", **settings)


def areas(dem, **settings):
    return list(study(dem, **settings).basins.area_ha)


@pytest.fixture(scope="module")
def dammed(tmp_path_factory):
    return write_dem(tmp_path_factory.mktemp("dammed"), banked())


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return write_dem(tmp_path_factory.mktemp("plain"), ground())


def test_a_bank_that_turns_streams_aside_is_pointed_at_and_the_pointers_mend_it(dammed):
    results = study(dammed)
    assert (results.basins.area_ha < 0.3 * np.array(WHOLE)).all()
    assert results.basins.warnings.str.contains("culvert may be missing.*would add that").all()
    hints = results.missing_culverts
    assert sorted(hints.centroid.x) == approx(FLOORS, abs=5)
    assert list(hints.centroid.y) == approx([ROAD_Y] * 3, abs=10)
    mended = study(dammed, culverts=hints).basins
    assert list(mended.area_ha) == approx(WHOLE, rel=0.03)
    assert not mended.warnings.str.contains("culvert").any()


def test_a_bank_within_a_basin_is_pointed_at_with_its_depth(tmp_path):
    results = study(write_dem(tmp_path, banked(top=86)))
    assert list(results.basins.area_ha) == approx(WHOLE)
    assert list(results.basins.warnings.str.contains("goes over the embankment")) == [
        False,
        True,
        False,
    ]
    assert list(results.missing_culverts.depth_m) == approx([86 - (100 - 20.25 + 3.125)], abs=1e-3)


def test_an_outlet_at_a_culvert_that_the_dem_lacks_is_told_so(dammed):
    basins = study(dammed, on_floors(ROAD_Y - 15)).basins
    assert basins.warnings.str.contains("culvert may be missing").all()


def test_a_bank_that_holds_little_of_a_basin_is_mapped_without_a_warning(tmp_path):
    elevations = np.where(np.abs(Y - 800) < 10, np.maximum(ground(), 89.5), ground())
    results = study(write_dem(tmp_path, elevations))
    assert list(results.basins.warnings) == [""] * 3
    assert list(results.missing_culverts.centroid.y) == approx([800], abs=10)


def test_an_outlet_on_top_of_a_bank_is_told_so(tmp_path):
    basins = study(write_dem(tmp_path, banked(top=86)), on_floors(ROAD_Y + 2.5)).basins
    assert "as on a road embankment" in basins.warnings[1]


@pytest.mark.parametrize(
    "edit",
    [
        {"culverts": layer(culvert(1))},
        {"burn_streams": layer(line((FLOORS[1], 900), (FLOORS[1], 50)))},
    ],
)
def test_an_outlet_over_a_culvert_has_the_height_of_its_inlet(dammed, edit):
    basin = study(dammed, on_floors(ROAD_Y + 2.5)[1:2], **edit).basins.iloc[0]
    assert basin.outlet_elevation_m == approx(100 - 20.25 + 3.125, abs=0.11)
    assert "Outlet:" not in basin.warnings


def test_a_culvert_drawn_only_across_the_pavement_runs_on_down_the_bank(tmp_path):
    faces = 104.5 - 0.001 * X - 0.6 * np.maximum(np.abs(Y - ROAD_Y) - 7.5, 0)
    dem = write_dem(tmp_path, np.maximum(ground(), faces))
    short = layer(*(line((x, ROAD_Y - 8), (x, ROAD_Y + 8)) for x in FLOORS))
    basins = study(dem, culverts=short).basins
    assert list(basins.area_ha) == approx(WHOLE, rel=0.03)
    assert not basins.warnings.str.contains("culvert").any()


def test_no_culvert_is_missed_at_a_wall_or_where_a_line_gathers_water(plain):
    walled = study(plain, walls=layer(line((150, 600), (650, 500))))
    gathered = study(plain, layer(line((60, 300), (700, 300))))
    assert len(walled.missing_culverts) == len(gathered.missing_culverts) == 0


@pytest.mark.parametrize(
    "edit",
    [
        {"culverts": layer(*map(culvert, range(3)))},
        {"culverts": layer(*(culvert(v).reverse() for v in range(3))).to_crs("EPSG:2274")},
        {"culverts": layer(*(line((x + 2, ROAD_Y - 7), (x - 2, ROAD_Y + 7)) for x in FLOORS))},
        {"burn_streams": layer(*(line((x, 900), (x, -50)) for x in FLOORS))},
        {"depressions": "breach"},
    ],
    ids=["culverts", "reversed in another CRS", "skewed and short", "streams", "breached"],
)
def test_each_way_through_the_bank_restores_the_valleys(dammed, edit):
    basins = study(dammed, **edit).basins
    assert list(basins.area_ha) == approx(WHOLE, rel=0.03)  # the road's top drains eastward
    assert basins.outlet_elevation_m[0] == approx(100 - 10.25 + 1.025)


def test_a_breach_longer_than_allowed_is_not_made(dammed):
    assert areas(dammed, depressions="breach", breach_length="15m") == areas(dammed)


def test_a_wall_that_ponds_water_to_its_top_warns_the_outlets_on_either_way(plain):
    # The west valley's sides are 10 m high at the wall, whose east end is in the middle valley.
    walls = layer(line((0, 500), (230, 500)))

    def warned(**settings):
        said = study(plain, walls=walls, **settings).messages.query("code == 'wall_overtopped'")
        return dict(zip(said.outlet_id, said.text, strict=True))

    low = warned(wall_height="3m")
    assert set(low) == {"west", "middle"}
    assert "does not reach" in low["middle"] and "does not reach" not in low["west"]
    assert float(low["west"].split("water of ")[1].split()[0]) == approx(205 * 500 / 1e4, rel=0.05)
    assert not warned(wall_height="20m")
    through = layer(line((FLOORS[0], 485), (FLOORS[0], 515)))
    assert not warned(wall_height="3m", culverts=through)


def test_a_wall_turns_water_into_the_next_valley_unless_a_culvert_passes_it(tmp_path):
    elevations = ground()
    notch = (np.abs(Y - 502.5) < 1) & (FLOORS[0] < X) & (FLOORS[1] > X)
    elevations[notch] = np.minimum(
        elevations[notch], 96
    )  # a low saddle from the west to the middle
    dem, walls = write_dem(tmp_path, elevations), layer(line((0, 520), (100, 470), (204, 490)))
    before = areas(dem)
    for settings in ({}, {"depressions": "breach"}):
        after = areas(dem, walls=walls, **settings)
        assert before[0] - after[0] == approx(205 * 510 / 1e4, rel=0.05)
        assert after[1] - before[1] == approx(before[0] - after[0], rel=0.01)
    through = layer(line((FLOORS[0], 455), (FLOORS[0], 485)))
    assert areas(dem, walls=walls, culverts=through) == approx(before, rel=0.01)


def test_a_changed_culvert_file_is_not_answered_from_the_cache(dammed, tmp_path):
    path = tmp_path / "culverts.gpkg"
    for valley in (0, 2):
        layer(culvert(valley)).to_file(path)
        found = areas(dammed, culverts=path, out=tmp_path / "out")
        [cut] = geopandas.read_file(tmp_path / "out" / "results.gpkg", layer="culverts").geometry
        assert cut.equals(culvert(valley))
        assert found[valley] > 0.97 * WHOLE[valley] and found[2 - valley] < 0.3 * WHOLE[2 - valley]


def test_a_layer_with_no_culverts_yet_is_no_fault(plain):
    results = study(plain, culverts=layer())
    assert list(results.basins.area_ha) == approx(WHOLE)
    assert any("is empty" in notice for notice in results.notices)


def test_lines_off_the_dem_are_told_of(plain):
    far = line((9000, 0), (9000, 20))
    assert (
        "1 of the 2 features in culverts (--culverts) lie off the DEM."
        in study(plain, culverts=layer(far, culvert(0))).notices
    )
    with pytest.raises(peakshed.InputError, match=r"walls\): none of it lies on"):
        study(plain, walls=layer(far))


@pytest.fixture(scope="module")
def pitted(tmp_path_factory):
    """In the middle valley, a quarry 5 m deep below a small pit. In the west, a shallow pan."""
    elevations = ground()
    elevations[(np.abs(X - FLOORS[1]) < 10) & (np.abs(Y - 610) < 10)] -= 5
    elevations[(np.abs(X - FLOORS[1]) < 1) & (np.abs(Y - 802.5) < 1)] -= 3
    pan = (np.abs(X - FLOORS[0]) < 25) & (np.abs(Y - 450) < 50)
    elevations[pan] = elevations[pan].min() - 0.5
    return write_dem(tmp_path_factory.mktemp("pitted"), elevations)


# Each sink takes the rows beside it, and one more at its lower brim.
QUARRY_HA, PAN_HA = 405 * 400 / 1e4, 205 * 600 / 1e4


@pytest.mark.parametrize(
    ("keep", "held"),
    [
        ({"sink_depth": "4m"}, [0, QUARRY_HA, 0]),
        ({"sink_depth": "2m"}, [0, QUARRY_HA, 0]),
        ({"sink_depth": "2m", "depressions": "breach"}, [0, QUARRY_HA, 0]),
        ({"sink_area": "0.3ha"}, [PAN_HA, 0, 0]),
        ({"sink_area": "0.3ha", "sink_depth": "2m"}, [0, 0, 0]),
        (
            {"sinks": layer(shapely.Point(100, 450), shapely.Point(409, 610))},
            [PAN_HA, QUARRY_HA, 0],
        ),
    ],
)
def test_kept_sinks_leave_the_area_but_not_the_total(pitted, keep, held):
    results = study(pitted, **keep)
    basins = results.basins
    assert list(basins.noncontributing_area_ha) == approx(held, rel=0.02)
    assert list(basins.total_area_ha) == approx(WHOLE)
    assert list(basins.area_ha + basins.noncontributing_area_ha) == approx(WHOLE)
    assert list(basins.warnings.str.contains("drains to sinks")) == [area > 0 for area in held]
    assert results.noncontributing.area.sum() / 1e4 == approx(basins.noncontributing_area_ha.sum())


def test_a_deep_hollow_inside_a_kept_depression_is_kept_too(tmp_path):
    elevations = banked(top=95)
    elevations[(np.abs(X - FLOORS[1]) < 10) & (np.abs(Y - 610) < 10)] -= 2.5
    basin = study(write_dem(tmp_path, elevations), on_floors(502.5)[1:2], sink_depth="2m").basins
    assert basin.noncontributing_area_ha[0] == approx(QUARRY_HA, rel=0.03)
    assert basin.total_area_ha[0] == approx(above_ha(1, 502.5), rel=0.01)


def test_sinks_are_filled_unless_kept(pitted):
    basins = study(pitted).basins
    assert list(basins.area_ha) == approx(WHOLE)
    assert basins.total_area_ha.isna().all()


def test_edits_give_the_same_basins_by_windows(dammed):
    pond = shapely.Point(FLOORS[1], ROAD_Y + 12)
    edits = {"culverts": layer(culvert(0)), "depressions": "breach", "sinks": layer(pond)}
    whole = study(dammed, **edits).basins
    results = study(dammed, windows="always", **edits)
    assert list(results.basins.area_ha) == approx(list(whole.area_ha))
    assert list(results.basins.total_area_ha) == approx(list(whole.total_area_ha))
    assert whole.area_ha[1] == approx(405 * 190 / 1e4, rel=0.1)
