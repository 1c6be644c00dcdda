"""Perception thresholds and intervals: from a table, from a .psf file, or from the record."""

import math

import pytest
from pytest import approx

import peakshed
from hydrology_core import fit_bulletin_17c
from tests.peakshed.readers.gages.forms import PLAIN, PSF, RECORD, THRESHOLDS, rdb, uses, warned

TOWN = {"thresholds": [(1900, 1989, 6000)], "regional_skew": -0.2, "regional_skew_mse": 0.16}
MARKED = RECORD | {1927: (7000, 9000)}


def assert_same(results, curve):
    ours = results.frequency.iloc[5]
    wanted = curve.peak_cfs(100), *curve.limits_cfs(100)
    assert (ours.peak_cfs, ours.lower_cfs, ours.upper_cfs) == approx(wanted, rel=1e-5)


@pytest.mark.parametrize(
    "text",
    [
        THRESHOLDS,
        f"Start Year;End Year;Threshold (m3/s)\n1900;1989;{6000 * 0.3048**3:.5f}".replace(".", ","),
        "begin,end,lower_cfs,upper_cfs\n1800,2001,0,1E+20\n1800,1989,6000,inf\n1800,1899,inf,inf",
        "site_no,from,to,threshold_cfs\n3431000,1900,1989,6000\n3432000,1900,1989,50",
    ],
)
def test_a_table_of_thresholds_implies_17c(write, text):
    results = peakshed.frequency(write("g.txt", rdb()), thresholds=write("t.csv", text))
    assert_same(results, fit_bulletin_17c(RECORD, thresholds=TOWN["thresholds"]))
    assert results.statistics["years_in_fit"] == 102


@pytest.mark.parametrize(
    ("old", "new", "peaks", "more"),
    [
        ("", "", MARKED, {}),
        ("Weighted", "Station", MARKED, {"regional_skew": None}),
        ("Weighted", "Generalized", MARKED, {"skew_weighting": "regional"}),
        ("Analyze EMA", "WeightOpt INV", MARKED, {"skew_weighting": "inverse"}),
        ("MGBT", "FIXED\n LoThresh 450", MARKED, {"low_outlier_threshold_cfs": 450}),
        ("Analyze EMA", "Peak 1999 4100 'revised", MARKED | {1999: 4100}, {}),
        ("Analyze EMA", "Peak 1999 -8888", MARKED | {1999: (0, math.inf)}, {}),
        ("2001 0", "2000 0", MARKED | {2001: (0, math.inf)}, {}),
    ],
)
def test_a_psf_file_leads_to_its_peaks_and_sets_the_fit(write, old, new, peaks, more):
    gage, psf = write("gage.txt", rdb()), write("run.psf", PSF.replace(old, new))
    wanted = fit_bulletin_17c(peaks, **TOWN | more)
    assert_same(peakshed.frequency(psf), wanted)
    assert_same(peakshed.frequency(gage, thresholds=psf), wanted)


def test_the_engineers_settings_win_over_a_psf_file(write):
    write("gage.txt", rdb())
    results = peakshed.frequency(write("run.psf", PSF), regional_skew=0.3, regional_skew_mse=0)
    assert results.statistics["skew"] == approx(0.3)


def test_a_psf_file_leaves_out_regulated_peaks_as_peakfq_does(write):
    write("gage.txt", rdb(codes={2001: "6"}))
    assert "Urb/Reg" in uses(peakshed.frequency(write("run.psf", PSF)))[2001]
    assert uses(peakshed.frequency(write("run.psf", PSF + "Urb/Reg Yes")))[2001] == "systematic"
    odd = peakshed.frequency(write("run.psf", PSF + "WeightOpt ERL"))
    assert "psf_lines_unread" in warned(odd) and "WeightOpt ERL" in str(odd.warnings)


def test_codes_and_historic_peaks_imply_thresholds(write):
    old = ("1927-03-01", 9000, "7", 1850), ("1940-03-01", 6000, "7", ""), ("1960-03-01", "", "", "")
    text = rdb(*old, codes={1993: "4", 1999: "8"})
    wanted = fit_bulletin_17c(
        RECORD | {1993: (0, 400), 1999: (3200, math.inf)},
        historic_peaks_cfs={1927: 9000, 1940: 6000},
        thresholds=[(1850, 1926, 9000), (1927, 1959, 6000), (1961, 1989, 6000)],
    )
    results = peakshed.frequency(write("g.txt", text), bulletin="17c")
    assert_same(results, wanted)
    assert "historic_start_assumed" in warned(results)


def test_gage_years_cut_the_thresholds_too(write):
    files = {"peaks": write("g.csv", PLAIN), "thresholds": write("t.csv", THRESHOLDS)}
    results = peakshed.frequency(**files, gage_years="1950-")
    assert_same(results, fit_bulletin_17c(RECORD, thresholds=[(1950, 1989, 6000)]))


@pytest.mark.parametrize(
    ("row", "code"),
    [("1900,2001,6000", "peaks_under_threshold"), ("1940,1989,1500", "threshold_too_low")],
)
def test_a_threshold_that_the_peaks_contradict_warns(write, row, code):
    thresholds = write("t.csv", f"first_year,last_year,threshold_cfs\n{row}")
    assert code in warned(peakshed.frequency(write("g.csv", PLAIN), thresholds=thresholds))


@pytest.mark.parametrize(
    ("text", "more", "message"),
    [
        (THRESHOLDS, {"bulletin": "17b"}, "17B takes no perception thresholds"),
        (THRESHOLDS + "1950,1940,9", {}, "line 3: must give the earlier year"),
        (THRESHOLDS + "50,89,9", {}, "line 3: 50 to 89 is not likely"),
        (THRESHOLDS + "1950,1960,", {}, "line 3: has no threshold"),
        (PSF.replace("03431000", "03432000"), {}, "nothing for gage 03431000"),
        (PSF.replace("7000 9000", "7000"), {}, "line 7: Interval has too few numbers"),
        (PSF.replace("MGBT", "FIXED"), {}, "no LoThresh"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_unusable_thresholds_are_explained(write, text, more, message):
    with pytest.raises(peakshed.InputError, match=message):
        peakshed.frequency(write("g.txt", rdb()), thresholds=write("t.txt", text), **more)


def test_a_psf_file_names_its_missing_peaks(write):
    with pytest.raises(peakshed.InputError, match=r"\(GAGE.TXT\) is not beside it"):
        peakshed.frequency(write("run.psf", PSF))


def test_the_report_shows_the_censored_years_and_the_results_read_back(write, tmp_path):
    write("gage.txt", rdb().replace("MADE-UP", "<b>MADE-UP"))
    first = peakshed.frequency(write("run.psf", PSF), out=tmp_path / "out")
    page = (tmp_path / "out/frequency.html").read_text(encoding="utf-8")
    for words in (
        "Bulletin 17C",
        "1900-1926, 1928-1989: 89 years below",
        "Flow interval",
        "&lt;b&gt;MADE",
    ):
        assert words in page
    again = peakshed.frequency(
        tmp_path / "out/annual_peaks.csv",
        thresholds=write("t.csv", THRESHOLDS),
        regional_skew=-0.2,
        regional_skew_mse=0.16,
    )
    assert_same(again, first.fit.curve)
