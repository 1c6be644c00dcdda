from dataclasses import replace

import numpy as np
import pytest
import rasterio
from affine import Affine
from rasterio.io import MemoryFile

from peakshed.fetch.sources.nlcd import IMPERVIOUS, LAND_COVER
from peakshed.fetch.sources.worldcover import WORLDCOVER
from peakshed.readers.citations import read_citation
from tests.peakshed.fetch.sources.conftest import COWEETA, around, notes_of
from tests.support.services import Site, faults
from tests.support.services.nlcd import IMPERVIOUS_PCT, tiff
from tests.support.services.site import CENTRE, between


def altered(values=lambda cells: cells, move=(0, 0), nodata=250):
    def fault(reply):
        if reply.kind != "image/tiff":
            return reply
        with MemoryFile(reply.body) as file, file.open() as got:
            grid = Affine.translation(*move) @ got.transform
            return replace(reply, body=tiff(values(got.read(1)), grid, nodata))

    return fault


def beside_coweetas(path, data):
    with rasterio.open(path) as got, rasterio.open(data / "coweeta" / "nlcd.tif") as local:
        assert (got.transform.c % 30, got.transform.f % 30, got.res) == (15, 15, (30, 30))
        return got.read(1), local.read(1, window=local.window(*got.bounds).round_offsets())


def test_land_cover_is_coweetas_cell_for_cell(fetcher, data):
    path = fetcher.get(LAND_COVER)["land_cover"]
    assert np.array_equal(*beside_coweetas(path, data))
    assert "for 2024" in notes_of(path)


@pytest.mark.parametrize("spelling", ["Fractional", "Factional"])
def test_impervious_is_found_by_either_spelling(services, fetcher, data, spelling):
    services.impervious_spelling = spelling
    got, classes = beside_coweetas(fetcher.get(IMPERVIOUS)["impervious"], data)
    assert got.any()
    assert got.tolist() == [[IMPERVIOUS_PCT.get(code, 0) for code in row] for row in classes]


def test_a_nodata_of_zero_is_still_pervious(services, fetcher, data):
    services.fail("wcs", altered(nodata=0))
    got, classes = beside_coweetas(fetcher.get(IMPERVIOUS)["impervious"], data)
    assert not got[classes == 41].any()


def test_the_latest_year_is_taken(services, fetcher):
    services.latest_nlcd_year = 2025
    assert "for 2025" in notes_of(fetcher.get(LAND_COVER)["land_cover"])


def test_a_year_that_comes_empty_is_passed_over(services, fetcher):
    services.latest_nlcd_year = 2025
    services.fail("time=2025", altered(lambda cells: np.full_like(cells, 250)))
    assert "for 2024" in notes_of(fetcher.get(LAND_COVER)["land_cover"])


@pytest.mark.parametrize("source", [LAND_COVER, IMPERVIOUS])
@pytest.mark.parametrize("fault", [faults.down, faults.wcs_exception])
def test_the_older_nlcd_is_a_stated_fallback(services, fetcher, source, fault):
    services.fail("dmsdata", fault)
    path = fetcher.get(source)[source.setting]
    assert "for 2021, since the Annual NLCD could not be downloaded" in notes_of(path)
    assert read_citation(path.parent).title == "NLCD 2021"


def test_an_exception_with_status_200_is_quoted(services, fetcher):
    services.fail("dmsdata", faults.wcs_exception)
    services.fail("mrlc.gov", faults.down)
    said = fetcher.failure(LAND_COVER)
    assert "Failed to create reader" in said
    assert "2021 failed too: it is down" in said


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (altered(np.zeros_like), "no data for the basin"),
        (altered(move=(90_000, 0)), "no data for the basin"),
        (altered(lambda cells: cells[: len(cells) // 2]), " % of the basin"),
    ],
)
def test_a_map_that_does_not_cover_the_basin_is_refused(services, fetcher, fault, cause):
    services.fail("", fault)
    assert cause in fetcher.failure(LAND_COVER)


def test_basins_far_apart_are_fetched_alone(services, fetcher):
    path = fetcher.get(LAND_COVER, COWEETA, around(-89.5, 35.6))["land_cover"]
    assert services.bytes_sent() < 50_000
    with rasterio.open(path) as got:
        assert next(got.sample([between(4326, 5070).transform(-89.5, 35.6)])) == 41


def test_the_users_land_cover_keeps_its_own_impervious(fetcher, data):
    assert not IMPERVIOUS.wanted(fetcher.site(land_cover=data / "coweeta" / "nlcd.tif"))
    assert IMPERVIOUS.wanted(fetcher.site(**fetcher.get(LAND_COVER)))


@pytest.mark.parametrize("point", [(-149.9, 61.2), (-157.85, 21.35), (-66.1, 18.3), (6.6, 0.25)])
def test_worldcover_serves_outside_the_lower_48(fetcher, point):
    site = fetcher.site(around(*point))
    assert [s.wanted(site) for s in (LAND_COVER, IMPERVIOUS, WORLDCOVER)] == [False, False, True]


def test_worldcover_is_the_recorded_tiles(fetcher, data):
    found = fetcher.get(WORLDCOVER, around(6.72, 0.33))
    assert found["land_cover_legend"] == "worldcover"
    (tile,) = (data / "replies" / "worldcover").glob("*.tif")
    with rasterio.open(found["land_cover"]) as got, rasterio.open(tile) as whole:
        window = whole.window(*got.bounds).round_offsets().round_lengths()
        assert np.array_equal(got.read(1), whole.read(1, window=window))
        assert 50 in got.read(1)


def test_worldcover_joins_four_tiles_south_and_west_of_the_origin(services, fetcher):
    services.site = Site(-48 - CENTRE[0], -15 - CENTRE[1])
    path = fetcher.get(WORLDCOVER, around(-48, -15))["land_cover"]
    names = {url[-15:-8] for url in read_citation(path.parent).urls}
    assert names == {"S18W051", "S18W048", "S15W051", "S15W048"}


def test_worldcover_has_no_tile_at_sea(fetcher):
    assert "no tile" in fetcher.failure(WORLDCOVER, around(-30, 30))
