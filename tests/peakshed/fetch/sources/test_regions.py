import geopandas
import pytest

import peakshed
from peakshed.fetch.sources.regions import REGIONS
from tests.peakshed.fetch.sources.conftest import around
from tests.support import placed_basin
from tests.support.services import Reply
from tests.support.services.exchange import as_json

NASHVILLE, GEORGIA, FLORIDA = (-86.8, 36.1), (-82.5, 33.1), (-81.5, 28.5)


def region_of(fetcher, point, **options):
    path = fetcher.get(REGIONS, around(*point), **options)["regions"]
    return geopandas.read_file(path).nss_region[0]


def test_the_recordings_give_their_regions(fetcher):
    assert region_of(fetcher, (-120.4, 48.6)) == "2"
    assert region_of(fetcher, GEORGIA) == "1 (44.0 %), 3 (32.0 %), 4 (24.0 %)"


def test_sets_of_other_kinds_and_editions_do_not_count(services, fetcher):
    services.regions = {"GC2016": 60, "GC2020": 60, "GC2017": 40, "GC341": 100, "GC351": 100}
    assert region_of(fetcher, NASHVILLE) == "2 (60.0 %), 3 (40.0 %)"


def test_the_blue_ridge_is_what_is_left_of_a_high_basin(services, fetcher):
    services.regions = {"GC1936": 100, "GC1580": 30}
    said = fetcher.failure(REGIONS, around(-82.0, 35.7), values={"max_elevation_ft": 400})
    assert "no region of North Carolina's current equations for all of the basin" in said
    high = {"max_elevation_ft": 4000}
    assert region_of(fetcher, (-82.0, 35.7), values=high) == "2 (70.0 %), 1 (30.0 %)"


@pytest.mark.parametrize(
    ("point", "listed", "cause"),
    [
        ((-111.5, 34.5), {"GC1618": 100, "GC1621": 100}, "regions 1 and 4, which overlap"),
        ((-83.0, 40.2), {"GC1233": 100}, "no region of Ohio's current equations"),
        (NASHVILLE, {"GC1751": 100}, "no region of Tennessee's current equations"),
        (NASHVILLE, {"GC2015": 20}, "for most of the basin"),
    ],
)
def test_no_region_is_guessed(services, fetcher, point, listed, cause):
    services.regions = listed
    assert cause in fetcher.failure(REGIONS, around(*point))


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (as_json([]), "names no region"),
        (as_json({"code": 500, "message": "An error occurred"}), "not a list of regions"),
        (as_json([{"code": "GC2015", "percentWeight": "most"}]), "not a list of regions"),
        (Reply("Geometry is not of type: Polygon", 400), "HTTP 400"),
    ],
)
def test_a_bad_reply_is_named(services, fetcher, fault, cause):
    services.fail("", fault)
    assert cause in fetcher.failure(REGIONS, around(*NASHVILLE))


def test_nothing_is_asked_where_no_region_is_lacking(fetcher):
    assert not REGIONS.wanted(fetcher.site(around(*NASHVILLE), values={"usgs_region": "2"}))
    assert not REGIONS.wanted(fetcher.site(around(-72.7, 41.7)))  # Connecticut is one region
    assert not REGIONS.wanted(fetcher.site(around(*NASHVILLE), profile="generic"))


@pytest.fixture
def run(fetcher, tmp_path):
    def run(point, **settings):
        study = placed_basin.study(tmp_path, *point)
        own = {"fetch": True, "data_folder": fetcher.store, "addresses": fetcher.addresses}
        results = peakshed.run(**study | own | settings, report=False)
        return results.basins.iloc[0], results

    return run


def codes(results):
    return set(results.messages.code)


def test_nss_comes_before_the_gages_in_both_of_tennessees_editions(services, run):
    services.regions = {"GC2017": 100}  # the gages of the far west are all in area 4
    for profile, name in (("usgs", "usgs_region"), ("tdot", "region")):
        basin, results = run((-89.5, 35.6), profile=profile)
        assert str(basin[name]) == "3"
        assert not codes(results) & {"place_mismatch", "region_assumed"}


def test_the_gages_serve_when_nss_is_down_and_the_county_when_atlas_14_is(services, run):
    services.fail("", Reply(status=503))
    basin, results = run((-89.5, 35.6))
    assert str(basin.usgs_region) == "4"
    assert {"region_assumed", "not_fetched"} <= codes(results)
    assert "24-hour depths are from NRCS's table" in " ".join(results.messages.text)


def test_fdots_own_regions_are_never_filled_in(services, run):
    services.regions = {"GC1537": 100}
    basin, _ = run(FLORIDA, profile="fdot")
    assert (str(basin.usgs_region), basin.dropna().get("region")) == ("3", None)


def test_a_region_from_other_equations_is_warned_of(run):
    basin, results = run(GEORGIA)
    assert basin.usgs_region == "1 (44.0 %), 3 (32.0 %), 4 (24.0 %)"
    assert "region_of_other_report" in codes(results)


def test_a_typed_region_that_nss_contradicts_is_warned_of(services, fetcher, run):
    services.regions = {"GC1007": 100}
    run((-86.1, 39.8))
    (path,) = fetcher.store.glob("regions-*/regions.gpkg")
    for typed, is_wrong in (("3", False), ("5", True)):
        basin, results = run((-86.1, 39.8), regions=path, usgs_region=typed)
        assert (str(basin.usgs_region), "place_mismatch" in codes(results)) == (typed, is_wrong)
