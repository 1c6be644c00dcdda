"""A service that fails, a download that is stopped, and a store that is shared or damaged."""

import shutil
import socket
import ssl
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import pytest
from pytest import approx
from typer.testing import CliRunner

import peakshed
from peakshed import InputError, OutputError
from peakshed.cli import app
from peakshed.fetch import stage
from peakshed.fetch.addresses import read_addresses
from peakshed.fetch.client import Client, ServiceError
from peakshed.fetch.downloads import Downloads
from peakshed.fetch.sources.base import Source
from peakshed.model.study import Study
from tests.peakshed.fetch.support import BOOK_AC, MACON, codes, delineate, downloads_in
from tests.peakshed.fetch.support import store as store
from tests.peakshed.fetch.support import valley as valley
from tests.support import require
from tests.support.report_reading import Page, pdf_pages
from tests.support.services import Reply, faults

RAIN = "https://hdsc.nws.noaa.gov/cgi-bin/new/fe_text.csv?lat=35.04&lon=-83.46"


def garbled(reply):
    return replace(reply, body=b"II*\0" + bytes(len(reply.body) - 4))


def another_version(reply):
    return replace(reply, headers=reply.headers | {"ETag": '"new"'})


def moved_to(url, status=301):
    return Reply(status=status, headers={"Location": url})


def get(url=RAIN, **limits):
    client = Client(read_addresses().limits.model_copy(update=limits))
    return client.request(url, lambda reply: reply.body)


FAULTS = {
    "cut halfway": (faults.cut, "cut short"),
    "cut with no length": (faults.cut_unannounced, "cut short"),
    "dropped": (faults.drop, "cannot be reached"),
    "down": (faults.down, r"down or overloaded \(HTTP 503\) \(tried 3 times\)"),
    "504": (faults.gateway_timeout, "HTTP 504"),
    "a page with 200": (faults.web_page, "a web page in place of a tile"),
    "empty": (faults.empty, "nothing in place of a tile"),
    "403": (faults.forbidden, r"refused the request \(HTTP 403\)"),
    "404": (faults.missing, "no tile|replaced"),
    "429": (faults.rate_limit, "too many requests"),
    "garbled": (garbled, "damaged tile"),
}


@pytest.mark.parametrize("after", [0, 2], ids=["header", "block"])
@pytest.mark.parametrize("name", FAULTS)
def test_a_failure_is_named_and_leaves_nothing_bad(valley, store, name, after):
    fault, words = FAULTS[name]
    valley.fail("prd-tnm", fault, after=after)
    with pytest.raises(InputError, match=words) as caught:
        delineate()
    assert str(caught.value).startswith("3DEP elevation, 1/3 arc-second could not be downloaded")
    assert "https://apps.nationalmap.gov/downloader/" in str(caught.value)
    assert downloads_in(store) == [] and len(valley.log) <= after + 3
    assert after or not list(store.glob("pieces/*"))
    valley.mend()
    assert delineate().basins.area_ac[0] == approx(BOOK_AC, rel=0.025)


def test_a_passing_fault_is_tried_again(valley):
    valley.fail("prd-tnm", faults.cut, times=2, after=1)
    assert delineate().basins.area_ac[0] == approx(BOOK_AC, rel=0.025)


def test_two_versions_of_a_tile_are_never_mixed(valley, store):
    valley.fail("prd-tnm", another_version, after=2)
    with pytest.raises(InputError, match="replaced during the download"):
        delineate()
    assert downloads_in(store) == []
    assert delineate().basins.area_ac[0] == approx(BOOK_AC, rel=0.025)


def test_a_cancelled_download_resumes(valley, store):
    def cancel(fraction, message):
        if len(valley.log) > 3:
            assert message.startswith("Getting the elevation (") and message.endswith(" MB)")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        delineate(progress=cancel)
    assert downloads_in(store) == []
    had, valley.log = {request.headers["range"] for request in valley.log[:3]}, []
    assert delineate().basins.area_ac[0] == approx(BOOK_AC, rel=0.025)
    assert valley.log and not had & {request.headers["range"] for request in valley.log}


def test_a_large_download_waits_for_a_yes(valley):
    asked = []
    with pytest.raises(InputError, match=r"over the limit of 1.00 MB.*download_limit"):
        delineate(download_limit="1MB", confirm=lambda size, _: asked.append(size))
    assert valley.bytes_sent() < 100_000
    delineate(download_limit="1MB", confirm=lambda *_: True)
    assert 1e6 < asked[0] <= valley.bytes_sent()


def test_two_runs_at_once_download_once(store):
    made = []

    def keep(_):
        def make(draft):
            made.append(draft.file("a.txt").write_text("whole"))

        return Downloads(Study()).keep("rainfall", "key", make).path.read_text()

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(keep, range(4))) == {"whole"}
    assert len(made) == len(downloads_in(store)) == 1


@pytest.mark.parametrize("name", ["dem.tif", "peakshed-source.json"])
def test_a_damaged_download_is_set_aside_and_fetched_again(valley, store, name):
    area = delineate().basins.area_ac[0]
    for file in [*store.glob(f"*/{name}"), *store.glob("pieces/*")]:
        file.write_bytes(file.read_bytes()[:-9])
    valley.fail("prd-tnm", faults.down)
    with pytest.raises(InputError, match=r"earlier download in .* has been changed"):
        delineate()
    valley.mend()
    again = delineate()
    assert again.basins.area_ac[0] == area and "download_damaged" in codes(again)
    assert len(list(store.glob("*-changed-*"))) == 1


def test_a_store_that_cannot_be_written_is_named(valley, write):
    with pytest.raises(OutputError, match=r"cannot be kept there.*data_folder"):
        delineate(data_folder=write("a file", ""))
    assert not valley.log


@pytest.mark.parametrize("name", ["a file", "a file/results", "x" * 300, "new/" + "x" * 300])
def test_a_folder_that_cannot_be_written_is_refused_before_any_request(valley, write, name):
    out = write("a file", "").parent / name
    for attempt in (
        partial(delineate, out=out),
        partial(peakshed.download, at=MACON, out=out),
        partial(peakshed.frequency, "01646500", fetch=True, out=out),
    ):
        with pytest.raises(OutputError, match=r"is a file|cannot be written"):
            attempt()
    assert not valley.log


def test_a_file_that_is_in_the_way_is_found_before_any_request(valley, write):
    with pytest.raises(OutputError, match="is not from an earlier Peakshed run"):
        delineate(out=write("basins.csv", "mine").parent)
    assert not valley.log


def test_a_failure_that_leaves_no_flow_is_told_before_any_number(services, store, tmp_path):
    services.fail("bylocation", faults.server_error)
    words = ["--at", "-83.4549,35.0604", "--fetch", "--engine", "native", "--out", tmp_path / "out"]
    done = CliRunner().invoke(app, ["run", *map(str, words)])
    assert done.exit_code == 0
    terminal = " ".join(done.stdout.partition("\nBasins\n")[0].split())
    report = Page(tmp_path / "out/report.html").text.partition("Drainage manual")[0]
    for top in (terminal, report):
        assert "No flow is recommended" in top and "2 Blue Ridge" in top
        assert "regions could not be downloaded" in top and "streamstats.usgs.gov" in top
    assert "--usgs-region" in terminal
    cover = pdf_pages(tmp_path / "out/report.pdf")[0]
    assert "No flow is recommended" in cover and "engineer's seal" in cover


def test_one_dead_service_costs_only_its_input_and_each_outlet_says_so(
    valley, monkeypatch, tmp_path
):
    def dead(site, downloads):
        raise ServiceError("it is down")

    sources = (
        Source("soils", "soils", lambda site: True, dead, print),
        Source("rainfall", "title", lambda site: True, lambda *_: {"title": "Got"}, print),
    )
    monkeypatch.setattr(stage, "SOURCES", sources)
    done = peakshed.download(at=MACON, engine="native", out=tmp_path / "data")
    assert done.failed == ["soils"] and done.settings["title"] == "Got"
    said = peakshed.delineate(study=done.study_file).messages.set_index("code")
    assert "it is down" in said.text["not_fetched"] and "websoilsurvey" in said.text["not_fetched"]
    assert tuple(said.loc["lacks_download", ["outlet_id", "severity"]]) == ("1", "warning")


def test_land_cover_stands_in_for_the_percent_impervious(services, store):
    services.fail("Impervious", faults.missing)
    said = codes(delineate())
    assert "lacks_impervious" in said and "lacks_download" not in said


def test_one_mirrors_pieces_are_not_cited_as_anothers(valley, store, monkeypatch):
    delineate()
    shutil.rmtree(next(store.glob("elevation-*")))
    monkeypatch.setenv("PEAKSHED_MIRROR", "http://127.0.0.1:9")
    with pytest.raises(InputError, match="cannot be reached"):
        delineate()


def test_a_silent_service_times_out(services, store):
    services.hold("hdsc")
    with pytest.raises(ServiceError, match=r"did not answer within 0.05 s \(tried 3 times\)"):
        get(timeout_s=0.05)


@pytest.mark.parametrize("has_length", [True, False])
def test_a_reply_is_capped(services, store, has_length):
    services.fail("hdsc", replace(Reply(b"0" * 2_000_000), has_length=has_length))
    with pytest.raises(ServiceError, match="over the limit of 1 MB"):
        get(reply_mb=1)


def test_the_waits_double(services, store, monkeypatch):
    waits = []
    monkeypatch.setattr(Client, "_wait", lambda _, seconds: waits.append(seconds))
    services.fail("hdsc", faults.down)
    with pytest.raises(ServiceError):
        get(tries=4, wait_s=1)
    assert waits == [1, 2, 4]


@pytest.mark.parametrize(
    "form", ["https://other.invalid/b", "{}/other.invalid/b", "//other.invalid/b"]
)
def test_a_redirect_goes_through_the_mirror(services, store, monkeypatch, form):
    real = socket.getaddrinfo

    def only_here(host, *rest):
        assert host == "127.0.0.1"
        return real(host, *rest)

    monkeypatch.setattr(socket, "getaddrinfo", only_here)
    services.fail("hdsc", moved_to(form.format(services.url)))
    services.fail("other.invalid/b", Reply("there"))
    assert get() == b"there"


def test_redirects_end(services, store):
    services.fail("hdsc", moved_to(RAIN))
    with pytest.raises(ServiceError, match="redirects without end"):
        get()


def test_the_users_proxy_is_used(services, store, monkeypatch):
    """The server stands in for the proxy, and the mirror is a dead port behind it."""
    monkeypatch.setenv("PEAKSHED_MIRROR", "http://127.0.0.1:9")
    monkeypatch.setenv("http_proxy", services.url)
    monkeypatch.setenv("no_proxy", "")
    services.fail("127.0.0.1:9/hdsc", Reply("by proxy"))
    assert get() == b"by proxy"


def test_a_certificate_is_checked_against_the_systems_and_the_users(
    services, store, monkeypatch, tmp_path
):
    require(shutil.which("openssl"), "openssl")
    key, certificate = tmp_path / "key.pem", tmp_path / "office.pem"
    words = "openssl req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=Office -addext"
    made = [*words.split(), "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
    subprocess.run(made, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    listener = services._server
    listener.get_request = lambda: (context.wrap_socket(listener.socket.accept()[0], True), None)
    monkeypatch.setenv("PEAKSHED_MIRROR", services.url.replace("http:", "https:"))
    variables = ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE", "SSL_CERT_FILE")
    for name in variables:
        monkeypatch.delenv(name, raising=False)
    services.fail("hdsc", Reply("trusted"))
    with pytest.raises(ServiceError, match=r"does not trust the certificate.*REQUESTS_CA_BUNDLE"):
        get()
    for name in variables[:: 2 if sys.platform == "linux" else 3]:  # the last is Linux's own store
        with monkeypatch.context() as patch:
            patch.setenv(name, str(certificate))
            assert get() == b"trusted"
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "gone.pem"))
    with pytest.raises(ServiceError, match=r"gone\.pem"):
        get()


def test_a_users_addresses_replace_ours(valley, write):
    own = write("own.toml", '[elevation]\nurl = "https://office.invalid/dem/"\ntitle = "Ours"')
    with pytest.raises(InputError, match="Ours could not be downloaded"):
        delineate(addresses=own)
    assert valley.log[0].url == "https://office.invalid/dem/n36w084/USGS_13_n36w084.tif"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('[elevaton]\nurl = "https://a.invalid"', "Did you mean elevation"),
        ('[soils]\nurl = "file:///data"', "must be an address"),
        ('[soils]\nadress = "https://a.invalid"', "adress is not a known"),
        ("[limits]\ntries = 1000", "tries"),
        ('soils = "https://a.invalid"', "soils"),
        ("format_version = 2", "needs a newer Peakshed"),
    ],
)
def test_bad_addresses_are_refused(write, text, words):
    with pytest.raises(InputError, match=rf"own\.toml: .*{words}"):
        read_addresses(write("own.toml", text))
