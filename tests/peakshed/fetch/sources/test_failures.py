"""What can befall any service: each costs its input, says why, and leaves nothing stored."""

import re
from collections import Counter

import pytest

from peakshed.fetch.sources import atlas14, gages, nlcd, regions, soils, worldcover
from tests.peakshed.fetch.sources.conftest import COWEETA, around
from tests.support.services import faults

SOURCES = {
    "land_cover": (nlcd.LAND_COVER, COWEETA),
    "impervious": (nlcd.IMPERVIOUS, COWEETA),
    "worldcover": (worldcover.WORLDCOVER, around(6.6, 0.25)),
    "soils": (soils.GROUPS, COWEETA),
    "rainfall": (atlas14.RAINFALL, COWEETA),
    "regions": (regions.REGIONS, around(-86.8, 36.1)),
    "gages": (gages.PEAKS, COWEETA),
}
CAUSES = {
    "cut": "cut short",
    "cut_unannounced": "cut short",
    "drop": "cannot be reached",
    "down": "HTTP 503",
    "gateway_timeout": "HTTP 504",
    "server_error": "HTTP 500",
    "forbidden": "HTTP 403",
    "rate_limit": "too many requests",
    "web_page": "web page",
    "empty": "empty|sent nothing",
}


@pytest.fixture
def table(write):
    return {"gages": write("gages.csv", "outlet_id,gage_id\nA,01646500\n")}


@pytest.mark.parametrize("fault", CAUSES)
@pytest.mark.parametrize("name", SOURCES)
def test_a_failure_is_named_and_nothing_is_kept(services, fetcher, table, name, fault):
    services.fail("", getattr(faults, fault))
    assert re.search(CAUSES[fault], fetcher.failure(*SOURCES[name], **table))
    assert max(Counter(request.url for request in services.log).values()) <= 2


@pytest.mark.parametrize("name", SOURCES)
def test_one_cut_is_tried_again_and_the_download_then_serves_offline(
    services, fetcher, table, name
):
    services.fail("", faults.cut, times=1)
    found = fetcher.get(*SOURCES[name], **table)
    assert services.log[0].url == services.log[1].url
    services.stop()
    assert fetcher.get(*SOURCES[name], **table) == found


def test_a_silent_service_times_out(services, fetcher):
    fetcher.addresses.write_text("[limits]\ntimeout_s = 0.2\ntries = 1\n")
    services.hold("hdsc")
    assert "did not answer" in fetcher.failure(atlas14.RAINFALL)
