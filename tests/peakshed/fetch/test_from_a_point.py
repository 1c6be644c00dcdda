"""From two points and no files to design flows, as a user would type it, on the Coweeta data."""

import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
from types import SimpleNamespace

import pandas as pd
import pytest
from pyproj import Transformer
from pytest import approx

import peakshed
from peakshed import InputError
from tests.peakshed.fetch.support import MACON, delineate
from tests.peakshed.fetch.support import store as store
from tests.support import SAMPLE, cli
from tests.support.report_reading import Page
from tests.support.services import Services, Site, faults

CREEK = (-83.4270, 35.0600)  # Coweeta Creek, which drains the whole of its 6 square miles
SQUARE_MILE = (-83.4549, 35.0604)
POINTS = [word for at in (MACON, CREEK) for word in ("--at", "{},{}".format(*at))]
TABLES = ("basins.csv", "peaks.csv")


@pytest.fixture(scope="module")
def study(data, tmp_path_factory):
    """One run and one `fetch` with the server up. It is then stopped."""
    folder = tmp_path_factory.mktemp("from a point é")
    with Services() as server:
        places = {"PEAKSHED_MIRROR": server.url, "PEAKSHED_CACHE_DIR": str(folder / "cache")}

        def typed(*words):
            done = cli(*words, "--engine", "native", cwd=folder, env=os.environ | places)
            assert done.returncode == 0, done.stdout + done.stderr

        typed("run", *POINTS, "--fetch", "--out", "first")
        log = list(server.log)
        typed("fetch", *POINTS, "--out", "data")
        assert server.log == log
    return SimpleNamespace(folder=folder, typed=typed, log=log)


def local(data, at):
    coweeta = data / "coweeta"
    maps = {"land_cover": coweeta / "nlcd.tif", "soils": coweeta / "soils_ssurgo.gpkg"}
    settings = {"at": at, "profile": "usgs", "engine": "native", **maps}
    return peakshed.delineate(coweeta / "dem_10m_utm17.tif", **settings).basins


def test_two_points_agree_with_the_local_files(study, data):
    found, own = pd.read_csv(study.folder / "first/basins.csv"), local(data, [MACON, CREEK])
    assert list(found.area_ac) == approx(list(own.area_ac), rel=0.02)
    assert list(found.curve_number) == approx(list(own.curve_number), abs=1)
    peaks = pd.read_csv(study.folder / "first/peaks.csv")
    assert set(peaks[peaks.recommended & (peaks.peak_cfs > 0)].outlet_id) == {1, 2}


def test_a_basin_outgrows_the_first_window_and_crosses_four_tiles(services, store, data):
    services.site, steps = Site.across_seam(-83.45, 35.05), []
    found = delineate(services.site.moved(*CREEK), progress=lambda done, _: steps.append(done))
    own = local(data, CREEK)
    west, _, east, _ = own.total_bounds
    assert east - west > 4000  # m, from its outlet, and the first window reaches 3,000 at most
    assert found.basins.area_ac[0] == approx(own.area_ac[0], rel=0.02)
    assert found.basins.curve_number[0] == approx(own.curve_number[0], abs=1)
    assert len({request.path for request in services.requests("USGS_13")}) == 4
    assert steps == sorted(steps) and steps[-1] == 1


def test_the_same_command_gives_the_same_numbers_with_the_server_stopped(study):
    study.typed("run", *POINTS, "--fetch", "--no-report", "--out", "second")
    for name in (*TABLES, "messages.csv"):
        assert (study.folder / "second" / name).read_text("utf-8") == (
            study.folder / "first" / name
        ).read_text("utf-8")


def test_the_fetched_study_runs_elsewhere_with_no_network_and_no_store(study, tmp_path, store):
    moved = shutil.copytree(study.folder / "data", tmp_path / "moved")
    text = (moved / "study.toml").read_text("utf-8")
    assert str(study.folder) not in text and "fetch =" not in text
    peakshed.run(moved / "study.toml", out=tmp_path / "out", report=False)
    for name in TABLES:
        assert (tmp_path / "out" / name).read_bytes() == (
            study.folder / "first" / name
        ).read_bytes()
    assert sources(tmp_path / "out") == sources(study.folder / "first") and not store.exists()


def sources(folder):
    inputs = json.loads((folder / "results.json").read_bytes())["inputs"]
    return [(item["role"], item["sha256"], item["source"]) for item in inputs if "source" in item]


def test_each_source_is_recorded_and_cited(study):
    document = json.loads((study.folder / "first/results.json").read_bytes())
    assert document["profile"]["name"] == "usgs"
    assert {"dem", "land_cover", "soils", "rainfall"} <= {i["role"] for i in document["inputs"]}
    page = Page(study.folder / "first/report.html").text
    asked = {request.url.partition("?")[0] for request in study.log}
    for item in document["inputs"]:
        source = item["source"]
        with open(item["path"], "rb") as file:  # noqa: PTH123
            assert hashlib.file_digest(file, "sha256").hexdigest() == item["sha256"]
        assert source["urls"][0].partition("?")[0] in asked and not source["edited"]
        for text in (source["credit"], source["urls"][0], source["retrieved"][:10], item["sha256"]):
            assert text in page


@pytest.mark.parametrize("on_seam", [False, True])
def test_a_square_mile_downloads_under_20_mb(services, store, on_seam):
    services.site = Site.across_seam(*SQUARE_MILE) if on_seam else Site()
    results = peakshed.run(at=services.site.moved(*SQUARE_MILE), fetch=True, engine="native")
    assert 640 <= results.basins.area_ac[0] < 1000
    assert services.bytes_sent() < 20e6


def test_an_outlet_added_beyond_the_downloaded_maps_is_told_to_fetch_again(
    services, store, tmp_path
):
    site = peakshed.download(at=MACON, engine="native", out=tmp_path / "site")
    later = [MACON, (-83.4502, 35.0569)]  # 2 km north, which the elevation reaches
    said = peakshed.delineate(study=site.study_file, at=later, snap_radius="100m").messages
    said = said[said.code == "basin_beyond_map"]
    assert list(said.outlet_id) == ["2", "2"]
    assert "NLCD" in said.text.iloc[0] and "SSURGO" in said.text.iloc[1]


def test_the_report_does_not_call_the_chosen_manual_given(study):
    page = " ".join(Page(study.folder / "first/report.html").text.split())
    assert re.search(r"Origin Drainage manual ?USGS.*?(given|default)", page)[1] == "default"


def test_only_what_is_not_given_is_fetched(services, store, data):
    given = {"dem": "dem_10m_utm17.tif", "soils": "soils_ssurgo.gpkg"}
    settings = {name: data / "coweeta" / file for name, file in given.items()}
    weirs = pd.read_csv(data / "coweeta/weirs.csv").head(1)
    done = peakshed.download(outlets=weirs, engine="native", profile="generic", **settings)
    assert {"land_cover", "rainfall"} <= done.settings.keys() and "profile" not in done.settings
    assert not services.requests("prd-tnm") and not services.requests("sdmdataaccess")


def test_abroad_soils_and_rainfall_are_left_to_the_user(services, store):
    services.site = Site.abroad()
    done = peakshed.download(at=services.site.moved(*CREEK), engine="native", snap_radius="100m")
    assert done.settings.keys() - {"land_cover_legend"} == {"dem", "land_cover"}
    assert {request.host.split(".")[0] for request in services.log} == {
        "copernicus-dem-30m",
        "esa-worldcover",
    }
    assert "trees and roofs" in " ".join(map(str, done.notices))


def test_fetch_replaces_no_study_of_the_users(services, store, write, tmp_path):
    file = write("study.toml", 'title = "Mine"')
    with pytest.raises(peakshed.OutputError, match="holds work of your own"):
        peakshed.download(at=MACON, out=tmp_path)
    assert file.read_text() == 'title = "Mine"' and not services.log


def test_a_script_is_told_how_to_allow_a_large_download(services, store, tmp_path):
    words = [
        "fetch",
        *POINTS[:2],
        "--download-limit",
        "1MB",
        "--engine",
        "native",
        "--out",
        tmp_path,
    ]
    refused = cli(*words, stdin=subprocess.DEVNULL)
    assert refused.returncode == 2 and "--yes" in refused.stderr
    assert cli(*words, "--yes").returncode == 0


@pytest.mark.parametrize(
    ("at", "words"),
    [
        ("35.0384,-83.4589", "longitude comes first, so write -83.4589,35.0384"),
        ("47.61,-122.33", "longitude comes first, so write -122.33,47.61"),
        ("277961,3882758", "not a longitude and a latitude"),
        ("-83.4589", "give a longitude and a latitude"),
        ("nan,35", "give a longitude and a latitude"),
    ],
)
@pytest.mark.parametrize("settings", [{"fetch": True}, {"dem": SAMPLE / "dem.tif"}])
def test_a_point_that_is_none_is_refused(at, words, settings):
    with pytest.raises(InputError, match=words):
        peakshed.delineate(at=at, **settings)


def test_a_point_needs_no_fetch_and_wins_over_a_studys_outlets(sample):
    first = sample.outlets.iloc[0]
    at = Transformer.from_crs(sample.outlets.crs, 4326, always_xy=True).transform(
        first.geometry.x, first.geometry.y
    )
    found = peakshed.delineate(study=SAMPLE / "study.toml", at=at).basins
    assert list(found.outlet_id) == ["1"] and found.area_ac[0] == approx(sample.basins.area_ac[0])
    with pytest.raises(InputError, match="no point lies on"):
        peakshed.delineate(SAMPLE / "dem.tif", at=MACON)
    with pytest.raises(InputError, match="Both"):
        peakshed.delineate(SAMPLE / "dem.tif", SAMPLE / "outlets.csv", at=at)


def test_without_fetch_the_client_is_not_even_loaded():
    code = (
        "import sys, peakshed; peakshed.run(sys.argv[1], engine='native');"
        "print({'requests', 'urllib3', 'peakshed.fetch'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", code, SAMPLE / "study.toml"], capture_output=True)
    assert done.stdout.strip() == b"set()", done.stderr


def test_doctor_tries_each_service(services, store, monkeypatch):
    monkeypatch.setattr("peakshed.checkup._TRIALS", {})
    assert peakshed.doctor().failed == [] and not services.log
    services.fail("hdsc", faults.down)
    found = peakshed.doctor(fetch=True)
    assert found.failed == ["NOAA Atlas 14 rainfall"], found.text
    assert "HTTP 503" in found.text and "https://hdsc.nws.noaa.gov/pfds/" in found.text
    assert len({request.host for request in services.log}) == 8 and not store.exists()
