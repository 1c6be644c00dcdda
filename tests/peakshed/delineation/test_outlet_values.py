"""Values for the outlets that a study makes, and outlets that the layers know by a former name."""

import pandas as pd
import pytest
import shapely
from pytest import approx

import peakshed
from peakshed.errors import InputError
from tests.support.valleys import FLOORS, ROAD_Y, ground, layer, line, write_dem

ROAD = layer(line((20, ROAD_Y), (700, ROAD_Y)))
SQUARE = layer(shapely.box(50, 500, 150, 600), id=["Lot"])  # 1 ha


@pytest.fixture(scope="module")
def delineate(tmp_path_factory):
    dem = write_dem(tmp_path_factory.mktemp("plain"), ground())
    return lambda **given: peakshed.delineate(dem, units="si", engine="native", **given)


def values(**columns):
    return pd.DataFrame(columns)


def test_a_crossing_and_a_drawn_basin_take_their_own_rows(delineate):
    first = delineate(road=ROAD).basins.outlet_id[0]
    table = values(outlet_id=[first, "Lot"], CN=[85, 61])
    basins = delineate(road=ROAD, basin_polygons=SQUARE, outlet_values=table).basins
    given = basins.set_index("outlet_id").curve_number.dropna()
    assert given.to_dict() == {first: 85, "Lot": 61}


def test_an_impossible_value_fails_only_its_outlet(delineate):
    table = values(outlet_id=["Lot"], curve_number=[120])
    basins = delineate(road=ROAD, basin_polygons=SQUARE, outlet_values=table).basins
    assert list(basins.status) == ["failed", "ok", "ok", "ok"]


def test_a_row_for_no_outlet_is_named(delineate):
    messages = delineate(road=ROAD, outlet_values=values(id=["9+999"], tc_min=[9])).messages
    assert "9+999" in messages.set_index("code").text["unused_rows"]


def test_two_rows_for_one_outlet_are_refused(delineate):
    with pytest.raises(InputError, match="repeats Lot"):
        delineate(basin_polygons=SQUARE, outlet_values=values(id=["Lot"] * 2, tc_min=[9, 10]))


def test_a_polygon_stays_with_a_renamed_outlet_though_another_takes_its_name(delineate):
    outlets = values(id=["Yard", "Lot"], x=FLOORS[:2], y=502.5, former_id=["Lot", None])
    areas = delineate(outlets=outlets, basin_polygons=SQUARE).basins.area_ha
    assert list(areas) == approx([1, 405 * 500 / 1e4], rel=0.01)
