"""A gage weighted with USGS's regression by their variances, and carried along its stream."""

import math

import pytest
from pytest import approx

import peakshed
from tests.peakshed.readers.gages.forms import PLAIN, THRESHOLDS
from tests.support import flows, recommended, typed_peaks

USGS = {"profile": "usgs", "return_periods": 100}
SITE = {"state": "TN", "usgs_region": 2, "impervious_pct": 1}
GAGE = {"gage_area_mi2": 20, "gage_record_yr": 30, "gage_100yr_cfs": 9000}


def regression(area_mi2):
    """Give its flow, and the variance of the logarithm that its band of one error shows."""
    peaks = typed_peaks(USGS, **SITE, area_mi2=area_mi2).peaks
    row = peaks[peaks.equation == "usgs_rural"].iloc[0]
    return row.peak_cfs, math.log10(row.upper_cfs / row.peak_cfs) ** 2


@pytest.mark.parametrize(("area", "share"), [(20, 1), (25, 0.5), (12, 0.2), (30, 0)])
def test_the_weighted_flow_fades_into_the_regression_along_the_stream(area, share):
    (there, variance), (here, _) = regression(20), regression(area)
    results = typed_peaks(USGS, **SITE, **GAGE, area_mi2=area, gage_variance_100yr_log=variance / 3)
    weighted = 9000**0.75 * there**0.25
    assert flows(results, "gage")[100] == approx(here * (1 + share * (weighted / there - 1)))
    assert recommended(results) == {"gage"}


def test_published_limits_give_the_variance_and_weighting_narrows_them():
    there, variance = regression(20)
    spread = 10 ** (1.644854 * math.sqrt(variance))
    limits = {"gage_lower_100yr_cfs": 9000 / spread, "gage_upper_100yr_cfs": 9000 * spread}
    row = (
        typed_peaks(USGS, **SITE, **GAGE, **limits, area_mi2=20)
        .peaks.set_index("method")
        .loc["gage"]
    )
    assert row.peak_cfs == approx(math.sqrt(9000 * there))
    assert row.upper_cfs / row.peak_cfs == approx(spread ** math.sqrt(0.5))


def test_with_no_regression_a_gage_counts_only_at_its_own_site():
    assert flows(typed_peaks(USGS, **GAGE, area_mi2=20), "gage") == {100: 9000}
    assert flows(typed_peaks(USGS, **GAGE, area_mi2=28), "gage") == {}


@pytest.mark.parametrize(
    ("settings", "bulletin", "noted"),
    [
        ({}, "17b", True),
        ({"profile": "tdot"}, "17b", True),
        ({"profile": "usgs"}, "17c", False),
        ({"profile": "usgs", "bulletin": "17B"}, "17b", False),
        ({"bulletin": "17c"}, "17c", False),
    ],
)
def test_the_profile_gives_the_default_bulletin(write, settings, bulletin, noted):
    results = peakshed.frequency(write("g.csv", PLAIN), **settings)
    assert results.statistics["bulletin"] == bulletin
    assert ("bulletin_17c_is_current" in [note.code for note in results.fit.remarks]) == noted


def test_a_study_fits_its_gage_and_reports_it(write, tmp_path):
    files = {"peaks": write("g.csv", PLAIN), "thresholds": write("t.csv", THRESHOLDS)}
    curve = peakshed.frequency(**files, regional_skew=0).fit.curve
    gages = write("gages.csv", "outlet_id,file,thresholds,gage_area_mi2\nA,g.csv,t.csv,20")
    settings = USGS | {"gages": gages, "regional_skew": 0, "out": tmp_path / "out"}
    results = typed_peaks(settings, **SITE, area_mi2=20)
    (there, theirs), own = regression(20), curve.variance_log(100)
    logs = (theirs * math.log(curve.peak_cfs(100)) + own * math.log(there)) / (own + theirs)
    assert flows(results, "gage")[100] == approx(math.exp(logs))
    peakshed.write_report(tmp_path / "out", units="si")
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    for words in ("Flood frequency at the gage", "1900-1989: 90 years below", "Weight of the gage"):
        assert words in page
    assert "<msup>" in page.partition("Weighted flow at the gage")[2][:250]
