"""Bulletin 17C against its own examples and PeakFQ's runs, and every gage of a state."""

import json
from collections import defaultdict

import pandas as pd
import pytest
from pytest import approx

import peakshed
from peakshed.model.settings.gages import GageSettings
from peakshed.readers.gages.fit import fit_gage
from tests.support import cli, read_csv


@pytest.fixture
def folder(data):
    return data / "national/b17c"


@pytest.mark.parametrize("number", range(1, 8))
def test_the_moments_of_the_bulletins_examples(folder, number):
    answers, peaks, thresholds = (
        pd.read_csv(folder / f"appendix10_{name}.csv").query(f"example == {number}")
        for name in ("answers", "peaks", "thresholds")
    )
    answer, least = answers.iloc[0], answers.low_outlier_threshold_cfs.iloc[0]
    found = peakshed.frequency(
        peaks,
        bulletin="17c",
        thresholds=thresholds if len(thresholds) else None,
        low_outlier_threshold=None if least == "MGBT" else f"{least}cfs",
    )
    names = ["mean_log", "std_log", "station_skew"]
    assert [found.statistics[name] for name in names] == approx(list(answer[names]), abs=1e-5)
    assert "threshold_too_low" not in [message.code for message in found.fit.warnings]
    if outliers := {2: (30, 782), 6: (10, 380)}.get(number):
        assert (found.statistics["low_outliers"], found.statistics["low_threshold_cfs"]) == outliers


def test_the_command_gives_peakfq_8s_floods_and_limits(folder, write, tmp_path):
    run = json.loads((folder / "big_sandy_peakfq81.json").read_text())
    peaks, wanted = run["historical_peaks"] | run["systematic_peaks"], run["reference"]
    done = cli(
        "frequency",
        write("peaks.csv", "year,peak_cfs\n" + "".join(f"{y},{q}\n" for y, q in peaks.items())),
        *("--thresholds", write("t.csv", "first_year,last_year,threshold_cfs\n1890,1929,18000")),
        *("--bulletin=17c", "--regional-skew=-0.5", f"--regional-skew-mse={0.55**2}"),
        *("--return-periods", ",".join(str(1 / float(p)) for p in wanted["quantiles"])),
        *("--out", tmp_path / "out"),
    )
    assert done.returncode == 0 and "Bulletin 17C" in done.stdout
    rows = read_csv(tmp_path / "out/frequency.csv")
    found = {f"{1 / float(row['return_period_yr']):.4g}": row for row in rows}
    assert {p: float(found[p]["peak_cfs"]) for p in found} == approx(wanted["quantiles"], rel=2e-4)
    for chance, limits in wanted["confidence_intervals"].items():
        ours = [float(found[chance][name]) for name in ("lower_cfs", "upper_cfs")]
        assert ours == approx(limits, rel=2e-4)


def test_the_station_skews_and_map_skews_of_peakfq_7(folder):
    specifications = sorted((folder / "peakfq71_wreg").glob("*.psf"))
    for psf in specifications:
        lines = (line.split() for line in psf.with_suffix(".EXP").read_text().splitlines())
        printed = {words[0]: words[1] for words in lines if words[1:]}
        fit = fit_gage(psf, GageSettings(regional_skew_from="map"))
        wanted = float(printed["AtSiteSkew"]), float(printed["RegSkew"])
        assert (fit.curve.station_skew, fit.regional_skew.skew) == approx(wanted, abs=6e-4), psf
    assert len(specifications) == 20


def test_every_michigan_gage_gives_a_curve_by_both_bulletins(data, write):
    cards = defaultdict(str)
    for line in (data / "national/gages/michigan_peaks_watstore.txt").read_text().splitlines():
        cards[line[1:16]] += f"{line}\n"
    for site, text in cards.items():
        for bulletin in ("17b", "17c"):
            settings = GageSettings(bulletin=bulletin, regional_skew=0.086, regional_skew_mse=0.13)
            curve = fit_gage(write("gage.txt", text), settings).curve
            gaged = pd.Series(p.peak_cfs for p in curve.peaks.values() if p.use != "historic")
            assert curve.peak_cfs(2) == approx(gaged.median(), rel=0.3), site
    assert len(cards) == 186


def test_a_real_reply_of_water_data(data):
    reply = data / "replies/waterdata/peaks_01646500.json"
    rows = [feature["properties"] for feature in json.loads(reply.read_text())["features"]]
    flows = {r["water_year"]: float(r["value"]) for r in rows if r["parameter_code"] == "00060"}
    results = peakshed.frequency(reply, bulletin="17c")
    peaks = results.annual_peaks
    assert dict(zip(peaks.water_year, peaks.peak_cfs, strict=True)) == flows
    assert (results.statistics["site"], results.statistics["historic_start"]) == ("01646500", 1889)
