import json
import re

import geopandas
import pytest

from peakshed.fetch.sources.soils import GROUPS, PROPERTIES
from peakshed.readers.layers.soil_properties import SoilProperties
from tests.peakshed.fetch.sources.conftest import COWEETA, around
from tests.support.services import Site, faults
from tests.support.services.exchange import as_json, recorded
from tests.support.services.site import CENTRE


def altered(change):
    return lambda reply: as_json({"Table": change(json.loads(reply.body)["Table"])})


def areas_by_group(path):
    basin = geopandas.GeoSeries([COWEETA], crs=4326).to_crs(26917)
    soils = geopandas.read_file(path).to_crs(26917).clip(basin)
    return soils.area.groupby(soils.hydgrpdcd.fillna("")).sum().to_dict()


@pytest.mark.parametrize("row_limit", [100_000, 40])
def test_the_groups_are_coweetas_however_the_box_is_split(services, fetcher, data, row_limit):
    services.soil_row_limit = row_limit
    expected = areas_by_group(data / "coweeta" / "soils_ssurgo.gpkg")
    assert areas_by_group(fetcher.get(GROUPS)["soils"]) == pytest.approx(expected, rel=0.01)
    assert (len(services.log) > 1) == (row_limit == 40)


def test_columns_are_found_by_name(services, fetcher, data):
    services.fail(
        "", altered(lambda t: [[n.upper() for n in t[0][::-1]], *(r[::-1] for r in t[1:])])
    )
    expected = areas_by_group(data / "coweeta" / "soils_ssurgo.gpkg")
    assert areas_by_group(fetcher.get(GROUPS)["soils"]) == pytest.approx(expected, rel=0.01)


def test_polygons_with_no_number_and_another_heading_count_once(services, fetcher, data):
    services.fail(
        "", altered(lambda t: [["mukey", "hydgrpdcd", "wkt"], *(r[1:] for r in t[1:] * 2)])
    )
    expected = areas_by_group(data / "coweeta" / "soils_ssurgo.gpkg")
    assert areas_by_group(fetcher.get(GROUPS)["soils"]) == pytest.approx(expected, rel=0.01)


def test_only_numbers_vary_in_the_query(services, fetcher):
    fetcher.get(GROUPS)
    fetcher.get(GROUPS, around(-83.45, 35.06))
    one, other = (json.loads(request.body)["query"] for request in services.log)
    assert one != other
    assert re.sub(r"-?\d+\.\d+", "", one) == re.sub(r"-?\d+\.\d+", "", other)


def test_dual_and_null_groups_are_kept_as_they_are(services, fetcher):
    units = geopandas.read_file(fetcher.get(GROUPS)["soils"]).mukey.unique()
    services.soil_groups = {units[0]: "B/D", units[1]: None}
    got = geopandas.read_file(fetcher.get(GROUPS, COWEETA.buffer(0.002))["soils"])
    groups = dict(zip(got.mukey, got.hydgrpdcd.fillna(""), strict=True))
    assert (groups[units[0]], groups[units[1]]) == ("B/D", "")


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (faults.bad_sql, "Invalid column name 'nosuchcolumn'"),
        (faults.soils_timeout, "timed out"),
        (faults.maintenance, "from 00:30 to 00:45 Central"),
        (as_json({}), "no soil survey"),
        (as_json({"error": "busy"}), "not a table"),
        (lambda _: recorded("sda/mapunit_groups_tampa.json"), "no column mupolygongeo"),
        (lambda _: recorded("sda/polygon_components_colorado.json"), "no column hydgrpdcd"),
        (altered(lambda table: table[:20]), " % of the basin"),
        (altered(lambda t: [t[0], *([*r[:2], "E", r[3]] for r in t[1:])]), '"E" for a soil group'),
        (altered(lambda t: [t[0], *([*r[:3], r[3][:50]] for r in t[1:])]), "damaged polygon"),
        (
            altered(lambda t: [t[0], *([*r[:3], r[3].replace("-83", "-84")] for r in t[1:])]),
            "no data for the basin",
        ),
    ],
)
def test_a_bad_reply_is_named(services, fetcher, fault, cause):
    services.fail("", fault)
    assert cause in fetcher.failure(GROUPS)


def test_splitting_ends(services, fetcher):
    services.soil_row_limit = 0
    assert "maximum number of records" in fetcher.failure(GROUPS)
    assert len(services.log) == 4


def test_properties_are_fetched_where_the_states_equations_need_them(services, fetcher):
    assert not PROPERTIES.wanted(fetcher.site(**fetcher.get(GROUPS)))
    services.site, wisconsin = Site(-89.5 - CENTRE[0], 44.5 - CENTRE[1]), around(-89.5, 44.5)
    soils = fetcher.get(GROUPS, wisconsin)
    services.fail("", faults.cut, after=2, times=2)
    assert "cut short" in fetcher.failure(PROPERTIES, wisconsin, **soils)
    survey = SoilProperties(fetcher.get(PROPERTIES, wisconsin, **soils)["soils_table"])
    units = set(geopandas.read_file(soils["soils"]).mukey)
    # 20 cm at 30 µm/s, over 80 cm at 10
    assert survey.of_map_units("SSURGOKSAT") == pytest.approx(dict.fromkeys(units, 14.0))
    assert survey.of_map_units("FSSURGDC78") == dict.fromkeys(units, 0.0)
