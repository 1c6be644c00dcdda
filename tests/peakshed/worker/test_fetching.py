"""What Get data keeps from one click to the next."""

import os
from pathlib import Path

import pytest

import peakshed
from peakshed.errors import OutputError
from peakshed.progress import silent
from peakshed.worker import fetching
from tests.support.services import faults

SITE = {"id": "Site", "x": -83.4589, "y": 35.0384}


@pytest.fixture
def click(services, write, tmp_path):
    addresses = write("addresses.toml", "[limits]\ntries = 1\n")
    settings = {"data_folder": str(tmp_path / "store"), "addresses": str(addresses)}

    def click(outlets, earlier=(), folder=tmp_path / "site_data"):
        files = {name: value for name, value in dict(earlier).items() if name != "profile"}
        return fetching.fetch(settings, outlets, "EPSG:4326", files, str(folder), silent)

    return click


def test_what_still_serves_or_cannot_be_replaced_is_kept(click, services, tmp_path):
    weir = {"id": "WS7", "x": -83.440514, "y": 35.063881}
    both = click([SITE, weir])["settings"]
    assert {Path(both[name]).parents[1].name for name in ("dem", "rainfall")} == {"site_data"}
    assert not (tmp_path / "site_data/pieces").exists()
    services.fail("hdsc", faults.down)
    one = click([{"id": "Upstream", "x": -83.4597, "y": 35.0377}], both)
    assert one["settings"]["dem"] == both["dem"] and one["settings"]["soils"] != both["soils"]
    assert one["settings"]["rainfall"] == both["rainfall"]
    failure, remark = one["failures"]
    assert "Atlas 14" in failure and "“Rainfall”" in failure and "earlier download" in remark


def test_an_edited_copy_is_left_alone(click):
    rainfall = Path(click([SITE])["settings"]["rainfall"])
    published = rainfall.read_bytes()
    rainfall.write_text("edited")
    again = Path(click([SITE])["settings"]["rainfall"])
    assert again.read_bytes() == published and rainfall.read_text() == "edited"


def test_a_folder_that_is_refused_is_named_before_any_request(click, services, write):
    with pytest.raises(OutputError, match="a file: the downloads cannot be kept there"):
        click([SITE], folder=write("a file", ""))
    with pytest.raises(OutputError, match="a file: the downloads cannot be kept there"):
        fetching.gage_peaks({}, ["01646500"], str(write("a file", "")), silent)
    assert not services.log


def test_the_panel_is_told_what_a_failure_of_the_regions_costs(click, services):
    services.fail("bylocation", faults.server_error)
    [failure] = click([SITE])["failures"]
    assert "no recommended flow" in failure and "give it as “" in failure


def test_the_proxy_of_one_request_does_not_stay(monkeypatch):
    monkeypatch.setenv("NO_PROXY", "before")
    monkeypatch.delenv("REQUESTS_CA_BUNDLE", raising=False)
    with fetching.through({"NO_PROXY": "during", "REQUESTS_CA_BUNDLE": "office.pem"}):
        assert os.environ["NO_PROXY"] == "during"
    assert os.environ["NO_PROXY"] == "before" and "REQUESTS_CA_BUNDLE" not in os.environ


def test_a_click_that_misses_the_stream_beyond_the_earlier_ground_still_gets_its_ground(click):
    """Otherwise it is said to be off the DEM, and no stream is drawn to drag it to."""
    beside = {"id": "Beside", "x": -83.4345, "y": 35.0665}
    dem = click([SITE, beside], click([SITE])["settings"])["settings"]["dem"]
    said = peakshed.delineate(dem, at=(beside["x"], beside["y"]), engine="native").messages
    assert "no_stream" in set(said.code)
