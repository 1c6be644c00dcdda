"""The engineer's own basin polygons and flow paths."""

import math

import numpy as np
import pandas as pd
import pytest
import shapely
from pytest import approx
from shapely import box

import peakshed
from tests.support import write_raster
from tests.support.valleys import (
    FLOORS,
    TRANSFORM,
    X,
    above_ha,
    ground,
    layer,
    line,
    on_floors,
    write_dem,
)


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return write_dem(tmp_path_factory.mktemp("plain"), ground())


@pytest.fixture(scope="module")
def cover(tmp_path_factory):
    """Forest west of x = 100, and pasture east of it."""
    path = tmp_path_factory.mktemp("cover") / "cover.tif"
    return write_raster(path, np.where(X < 100, 41, 81).astype("uint8"), TRANSFORM)


def study(dem, outlets=None, **settings):
    return peakshed.delineate(dem, outlets, units="si", engine="native", **settings)


@pytest.mark.parametrize("windows", ["never", "always"])
def test_overlapping_polygons_need_no_outlets(plain, cover, windows):
    shapes = [box(0, 400, 205, 1000), box(51, 601, 152, 1000)]
    polygons = layer(*shapes, name=["all", "part"], cn=[None, 70]).to_crs("EPSG:4326")
    results = study(plain, basin_polygons=polygons, land_cover=cover, windows=windows)
    basins = results.basins.set_index("outlet_id")
    assert list(basins.area_ha) == approx([205 * 600 / 1e4, 101 * 399 / 1e4])
    assert (basins.outlet_x["all"], basins.outlet_y["all"]) == (FLOORS[0], 402.5)
    assert basins.flow_length_m["all"] == approx(100 + 595)
    assert basins.perimeter_m["part"] == approx(1000)
    assert basins.own_polygon.all() and basins.curve_number["part"] == 70
    assert basins.warnings["all"] == ""
    assert "by the DEM 8.20 ha drains to its outlet" in basins.warnings["part"]
    covers = results.overlay.set_index(["outlet_id", "cover"]).area_ha
    assert covers["all"].to_dict() == approx({"41": 6.0, "81": 6.3})
    assert covers["part"].sum() == approx(basins.area_ha["part"])


def test_a_polygon_replaces_only_its_own_outlets_basin(plain):
    two_valleys = layer(box(0, 500, 610, 1000), id=["middle"])
    basins = study(plain, on_floors(502.5), basin_polygons=two_valleys).basins
    assert list(basins.area_ha) == approx([above_ha(0, 502.5), 30.5, above_ha(2, 502.5)])
    assert (basins.outlet_x[1], basins.outlet_y[1]) == (FLOORS[1], 502.5)
    assert "only 66 % of its polygon drains together" in basins.warnings[1]


def test_our_own_layers_give_the_same_basins_and_follow_a_reshaping(plain, cover):
    first = study(plain, on_floors(502.5), land_cover=cover)
    again = study(plain, basin_polygons=first.basins, flow_paths=first.flow_paths, land_cover=cover)
    for name in ("area_ha", "flow_length_m", "slope_10_85_m_km", "centroid_length_m", "runoff_c"):
        assert list(again.basins[name]) == approx(list(first.basins[name]))
    halved = first.basins.set_geometry(first.basins.intersection(box(0, 750, 800, 1000)))
    assert list(study(plain, basin_polygons=halved).basins.area_ha) == approx(
        list(first.basins.area_ha / 2)
    )


def test_odd_polygons(plain, cover):
    shapes = {
        "bow tie": shapely.Polygon([(0, 0), (200, 200), (200, 0), (0, 200)]),
        "apart": box(50, 400, 150, 500) | box(50, 700, 150, 800),
        "overhanging": box(50, 800, 150, 1100),
        "away": box(5000, 0, 5100, 100),
        "speck": box(101, 101, 102, 102),
        "none": None,
    }
    polygons = layer(*shapes.values(), id=list(shapes))
    results = study(plain, basin_polygons=polygons, land_cover=cover)
    assert results.failed == ["away", "speck", "none"]
    assert list(results.basins.area_ha[:3]) == approx([2, 2, 3])
    assert results.basins.flow_length_m[1] == approx(50 + 395, rel=0.02)
    assert "17 % of its polygon is off the DEM" in results.basins.warnings[2]


@pytest.mark.parametrize("named", [True, False])
def test_an_own_flow_path_gives_the_length_and_slopes(plain, cover, named):
    upward = line((FLOORS[0], 502.5), (FLOORS[0], 802.5), (22.5, 862.5))
    paths = layer(upward, **({"id": ["west"]} if named else {}))
    results = study(plain, on_floors(502.5), flow_paths=paths, land_cover=cover)
    west, middle, _ = (row for _, row in results.basins.iterrows())
    assert (west.flow_length_m, west.area_ha) == approx((400, above_ha(0, 502.5)))
    assert west.flow_path_slope_m_m == approx((8 + 3.6) / 400, rel=1e-4)
    assert west.sheet_slope_m_m == approx(8.6 / 100, rel=1e-3)
    assert west.channel_length_m == approx(300, abs=10)
    assert west.own_flow_path and west.warnings == "" and pd.isna(middle.own_flow_path)
    assert results.flow_paths.geometry[0].equals_exact(upward.reverse(), 1e-6)


def test_a_flow_path_that_does_not_fit_is_told_of(plain, cover):
    paths = layer(line((FLOORS[1], 900), (300, 600)), line((660, 502), (660, 2000)))
    outlets = on_floors(502.5)
    basins = study(plain, outlets, flow_paths=paths.assign(id=["west", "east"]), land_cover=cover)
    west, _, east = basins.basins.warnings
    assert " m from the outlet" in west and "100 % of it is outside" in west
    assert basins.basins.flow_length_m[0] == approx(math.hypot(107.5, 300))
    assert "NOT used" in east
    with pytest.raises(peakshed.InputError, match="no outlet has the id 'wets'"):
        study(plain, outlets, flow_paths=paths.assign(id=["wets", "east"]))
