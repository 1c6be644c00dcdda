import json
from dataclasses import replace

import pandas as pd
import pytest

import peakshed
from peakshed import InputError
from tests.support import cli, placed_basin
from tests.support.services import faults
from tests.support.services.exchange import as_json, recorded

POTOMAC = "01646500"


@pytest.fixture
def fit(fetcher):
    own = {"fetch": True, "data_folder": fetcher.store, "addresses": fetcher.addresses}
    return lambda *peaks, **settings: peakshed.frequency(*peaks, **own, **settings)


@pytest.fixture
def recording(data):
    features = json.loads((data / "replies/waterdata/peaks_01646500.json").read_text())["features"]
    flows = (f["properties"] for f in features if f["properties"]["parameter_code"] == "00060")
    return {peak["water_year"]: float(peak["value"]) for peak in flows}


def peaks_of(results):
    return dict(zip(results.annual_peaks.water_year, results.annual_peaks.peak_cfs, strict=True))


@pytest.mark.parametrize("page_size", [50_000, 40])
def test_a_number_gives_the_recorded_peaks_and_the_gages_area(services, fit, recording, page_size):
    services.page_size = page_size
    results = fit(f"USGS-{POTOMAC}")
    assert peaks_of(results) == recording
    assert (results.fit.area_mi2, results.fit.title[:13]) == (11560, "POTOMAC RIVER")
    assert "U.S. Geological Survey" in results.notes[0]
    services.stop()
    assert peaks_of(fit(gage_id=POTOMAC)) == recording


def test_stages_are_left_out_and_a_repeated_year_keeps_the_larger(services, fit, recording):
    reply = json.loads(recorded("waterdata/peaks_01646500.json").body)
    first = reply["features"][0]
    reply["features"].append(first | {"properties": first["properties"] | {"value": "200000"}})
    services.fail("/peaks/", as_json(reply))
    assert peaks_of(fit(POTOMAC)) == recording | {1961: 200_000}


def test_the_key_is_sent_and_never_stored(services, fetcher, fit, monkeypatch):
    monkeypatch.setenv("API_USGS_PAT", "made-up-key")
    fit(POTOMAC)
    assert {request.headers["x-api-key"] for request in services.log} == {"made-up-key"}
    assert not any(b"made-up-key" in file.read_bytes() for file in fetcher.kept())


@pytest.mark.parametrize(
    ("fault", "after", "cause"),
    [
        (lambda _: recorded("waterdata/v1_daily_empty.json"), 0, "no annual peaks for gage"),
        (lambda _: recorded("waterdata/peaks_02238500_two_rows.json"), 0, "for another gage"),
        (as_json({"code": "NoApplicableCode"}), 0, "not a list of records"),
        (lambda r: replace(r, body=r.body.replace(b'"116000"', b'"n/a?"')), 0, "damaged"),
        (faults.rate_limit, 0, "wait an hour"),
        (faults.cut, 1, "cut short"),
    ],
)
def test_a_bad_reply_or_page_is_named(services, fetcher, fit, fault, after, cause):
    services.page_size = 40
    services.fail("/peaks/", fault, after=after)
    with pytest.raises(InputError, match=f"{cause}.*https://waterdata.usgs.gov"):
        fit(POTOMAC)
    assert not fetcher.kept()


def test_nothing_is_fetched_unasked_or_for_a_bad_number(services, fit):
    with pytest.raises(InputError, match="set fetch"):
        peakshed.frequency(POTOMAC)
    with pytest.raises(InputError, match="8 to 15 digits"):
        fit(gage_id="0164&f=html")
    with pytest.raises(InputError, match="Give a file of annual peaks"):
        fit()
    assert not services.log


def test_an_outlets_gage_is_fetched_by_its_number(fetcher, tmp_path):
    def run(number, **settings):
        gages = pd.DataFrame({"outlet_id": ["A"], "gage_id": [number]})
        study = placed_basin.study(tmp_path, -83.26, 35.07) | {"gages": gages, "report": False}
        return peakshed.run(**study, data_folder=fetcher.store, **settings)

    near = run("0350056050", fetch=True, usgs_region="2")
    assert near.basins.gage_area_mi2[0] == 18.8
    assert set(near.peaks[near.peaks.recommended].method) == {"gage"}
    assert "place_mismatch" not in set(near.messages.code)
    assert "place_mismatch" in set(run(POTOMAC, fetch=True).messages.code)
    for lacking in (run(POTOMAC, usgs_region="2"), run("99999999", fetch=True, usgs_region="2")):
        assert "gage_has_no_peaks" in set(lacking.messages.code)
        assert lacking.peaks.recommended.any()


def test_the_gages_nearby_are_listed_by_distance(services):
    found = peakshed.fetch_gages((-83.379722, 35.15), radius="8km")
    assert list(found.gage_id[:2]) == ["03500000", "03500240"]
    # 0.0089° north and 0.0144° west
    assert list(found.distance_mi[:2]) == pytest.approx([0, 1.02], abs=0.01)
    assert found.distance_mi.max() < 5
    assert (found.area_mi2[0], found.peaks[0], found.last_year[0]) == (140, 81, 2025)
    assert peakshed.fetch_gages("-30,30").empty
    with pytest.raises(InputError, match="radius"):
        peakshed.fetch_gages("-83,35", radius="5000mi")
    services.fail("", faults.web_page)
    with pytest.raises(InputError, match="web page"):
        peakshed.fetch_gages("-83,35")


def test_the_commands(fetcher, tmp_path):
    listed = cli("fetch-gages", "--at", "-83.38,35.15", "--count", "1")
    assert "peakshed frequency 03500000 --fetch" in listed.stdout
    done = cli(
        "frequency", POTOMAC, "--fetch", "--data-folder", fetcher.store, "--out", tmp_path / "f"
    )
    assert "95 peaks, 1931 to 2025" in done.stdout
