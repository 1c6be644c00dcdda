"""Bulletin 17B against its own examples, and gage records as people have them."""

import json
import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import peakshed
from hydrology_core import HydrologyError, fit_bulletin_17b
from hydrology_core.frequency.pearson import Moments, moments, synthetic_moments
from tests.peakshed.readers.gages.forms import PEAKS, PLAIN, RECORD, rdb, uses, watstore
from tests.support import cli, read_csv


def example(data, name):
    [answer] = [r for r in read_csv(data / "gages/b17b_answers.csv") if name in r["station"]]
    settings = {"regional_skew": answer["generalized_skew"], "regional_skew_mse": 0.302}
    settings |= {"historic_start": 1892} if name == "floyd" else {}
    floods = {1 / float(key[6:]): float(q) for key, q in answer.items() if key.startswith("Q_")}
    return data / f"gages/b17b_{answer['station']}.csv", settings, answer, floods


@pytest.mark.parametrize(
    ("name", "printed"),
    [
        ("fishkill", {"low_threshold_cfs": 579, "high_threshold_cfs": 9425}),
        ("floyd", {"high_threshold_cfs": 62400, "mean_log": 3.5375, "std_log": 0.4377}),
        ("back_creek", {"low_threshold_cfs": 946}),
        ("orestimba", {"low_threshold_cfs": 23.9}),
    ],
)
def test_the_steps_of_the_bulletins_examples(data, name, printed):
    file, settings, answer, _ = example(data, name)
    found = peakshed.frequency(file, **settings).statistics
    moments = [found[f"systematic_{key}"] for key in ("mean_log", "std_log", "skew")]
    assert moments == approx([float(answer[key]) for key in ("mean", "sd", "skew")], abs=1e-4)
    assert {key: found[key] for key in printed} == approx(printed, rel=1e-3)
    # Two of the examples take their skew from three floods that were read off a graph.
    slack = 0.03 if name in ("back_creek", "orestimba") else 3e-4
    assert found["skew"] == approx(float(answer["weighted_skew"]), abs=slack)


@pytest.mark.parametrize(("name", "slack"), [("fishkill", 4e-3), ("floyd", 4e-3), ("back", 0.01)])
def test_with_the_bulletins_rounded_skew_its_floods_come_out(data, name, slack):
    file, settings, answer, floods = example(data, name)
    curve = replace(peakshed.frequency(file, **settings).fit.curve, skew=float(answer["skew_used"]))
    assert {period: curve.peak_cfs(period) for period in floods} == approx(floods, rel=slack)


@pytest.mark.parametrize(
    ("name", "slack"), [("fishkill", 0.02), ("floyd", 0.02), ("back", 0.02), ("orestimba", 0.04)]
)
def test_the_command_gives_the_bulletins_floods(data, tmp_path, name, slack):
    file, settings, _, floods = example(data, name)
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in settings.items()]
    done = cli("frequency", file, *flags, "--return-periods", "2,10,20,50,100", "--out", tmp_path)
    assert done.returncode == 0 and "Bulletin 17B" in done.stdout
    for row in read_csv(tmp_path / "frequency.csv"):
        assert float(row["peak_cfs"]) == approx(floods[float(row["return_period_yr"])], rel=slack)
        assert float(row["lower_cfs"]) < float(row["peak_cfs"]) < float(row["upper_cfs"])


def test_orestimba_differs_only_by_the_bulletins_rounding(data):
    """It rounds three skews to a tenth, and reads three floods off a graph."""
    file, settings, answer, floods = example(data, "orestimba")
    curve = peakshed.frequency(file, **settings).fit.curve
    mean, std, skew = moments(
        np.log10([q for q in pd.read_csv(file).peak_cfs if q > 23.9]).tolist()
    )
    assert synthetic_moments(Moments(mean, std, skew), 35 / 42).std == approx(curve.std_log)
    rounded = synthetic_moments(Moments(mean, std, round(skew, 1)), 35 / 42)
    ours = replace(curve, mean_log=rounded.mean, std_log=rounded.std, skew=rounded.skew)
    theirs = replace(curve, mean_log=2.9708, std_log=0.6564, skew=-0.5)
    assert [ours.peak_cfs(t) / theirs.peak_cfs(t) for t in (2, 100)] == approx([1, 1], abs=5e-3)
    printed = replace(curve, mean_log=2.9708, std_log=0.6564, skew=float(answer["skew_used"]))
    assert {period: printed.peak_cfs(period) for period in floods} == approx(floods, rel=5e-3)


def test_historic_floods_are_weighted_as_in_appendix_6():
    """Big Sandy River at Bruceton, Tennessee, from 1930."""
    gaged = """9100 2060 7820 3220 5580 17000 6740 13800 4270 5940 1680 1200 10100 3780 5340 5630
        12000 3980 6130 4740 9880 5230 4260 5000 3320 5480 11800 5150 3350 2400 1460 3770 7480 2740
        3100 7180 1920 9060 3080 2800 4330 5080 12000 7640"""
    curve = fit_bulletin_17b(
        dict(enumerate(map(float, gaged.split()), 1930)),
        historic_peaks_cfs={1897: 25000, 1919: 21000, 1927: 18500},
        historic_start=1897,
        regional_skew=-0.2,
    )
    found = (curve.historic_weight, curve.mean_log, curve.std_log, curve.station_skew_mse)
    assert found == approx((1.68182, 3.71581, 0.28898, 0.07074), abs=2e-5)
    assert (curve.station_skew, curve.skew) == approx((0.0418, -0.00409), abs=2e-4)


def test_confidence_limits_are_those_of_appendix_9():
    curve = replace(fit_bulletin_17b(RECORD), mean_log=3, std_log=0.25, skew=0.2, record_years=50)
    assert (curve.peak_cfs(100), *curve.limits_cfs(100)) == approx((4150, 3270, 5700), rel=2e-3)


def test_outliers_and_dry_years_are_named(data):
    found = uses(peakshed.frequency(example(data, "orestimba")[0]))
    assert (found[1955], list(found.values()).count("zero")) == ("low outlier", 6)
    floyd = peakshed.frequency(example(data, "floyd")[0])
    assert uses(floyd)[1953] == "high outlier" and "historic_start" in floyd.warnings[-1]


@pytest.mark.parametrize(
    ("name", "site", "years", "first"),
    [
        ("04031000_watstore.txt", "04031000 BLACK RIVER NEAR BESSEMER, MI", 41, (1955, 3620)),
        ("04033000_watstore.txt", "04033000 MIDDLE BRANCH", 66, (1943, 1040)),
        ("07022500_rdb.txt", "07022500 PERRY CREEK NEAR MAYFIELD, KY", 33, (1953, 780)),
        ("dataretrieval_peaks_rdb.txt", "01594440 PATUXENT RIVER NEAR BOWIE, MD", 19, (2000, 3640)),
    ],
)
def test_usgs_files(data, name, site, years, first):
    results = peakshed.frequency(data / "gages" / name)
    found, peaks = results.statistics, results.annual_peaks
    used = peaks[~peaks.use.str.startswith("left out")]
    assert f"{found['site']} {found['title']}".startswith(site)
    assert (len(used), (used.water_year.iloc[0], used.peak_cfs.iloc[0])) == (years, first)
    logs = np.log10(used.peak_cfs)
    peer = stats.pearson3(stats.skew(logs, bias=False), logs.mean(), logs.std())
    assert results.frequency.peak_cfs[5] == approx(10 ** peer.isf(0.01))


def test_confidence_limits_are_close_to_the_exact_ones_of_a_normal_sample():
    logs = 3 + 0.25 * stats.norm.ppf((np.arange(60) + 0.5) / 60)
    curve = fit_bulletin_17b(dict(enumerate(10**logs, 1950)))
    exact = stats.nct.ppf([0.05, 0.95], 59, stats.norm.isf(0.01) * math.sqrt(60)) / math.sqrt(60)
    assert curve.limits_cfs(100) == approx(10 ** (3 + exact * logs.std(ddof=1)), rel=0.01)


@given(st.integers(0, 10_000), st.floats(-1, 1), st.integers(0, 4))
def test_floods_rise_with_the_period_and_scale_with_the_peaks(seed, skew, dry):
    peaks = [0] * dry + list(10 ** stats.pearson3.rvs(skew, 3, 0.3, 25, random_state=seed))
    one, other = (
        fit_bulletin_17b(dict(enumerate(np.multiply(peaks, factor), 1950)), historic_start=1900)
        for factor in (1, 7)
    )
    floods = [one.peak_cfs(period) for period in (2, 10, 100, 500)]
    assert floods == sorted(floods) and other.peak_cfs(100) == approx(7 * floods[2])
    assert all(0 < peak.exceedance < 1 for peak in one.peaks.values())


class TestQualificationCodes:
    def test_a_historic_peak_stands_for_its_whole_period(self, write):
        results = peakshed.frequency(write("g.txt", rdb(("1927-00-00", 9000, "7,Bm", 1902))))
        weight = (100 - 1) / 12
        assert (results.statistics["historic_start"], uses(results)[1927]) == (1902, "historic")
        assert results.statistics["mean_log"] == approx((weight * 36 + math.log10(9000)) / 100)
        assert results.annual_peaks.return_period_yr[0] == approx(101)
        assert "no flood since 1902" in str(results.notes)

    def test_a_later_historic_start_leaves_it_out(self, write):
        file = write("g.txt", rdb(("1927-00-00", 9000, "7", "")))
        results = peakshed.frequency(file, historic_start=1990)
        assert results.frequency.peak_cfs[0] == approx(1000)
        assert "before historic_start" in uses(results)[1927]

    @pytest.mark.parametrize(("flow", "code"), [(90_000, "3"), (5000, "O"), (50, "8"), ("", "")])
    def test_peaks_that_are_left_out(self, write, flow, code):
        results = peakshed.frequency(write("g.txt", rdb(("1980-10-05", flow, code, ""))))
        assert results.frequency.peak_cfs[0] == approx(1000)
        assert "is left out (1981)" in results.warnings[0]

    @pytest.mark.parametrize("code", "1568C")
    def test_peaks_that_are_kept_with_a_warning(self, write, code):
        results = peakshed.frequency(write("g.txt", rdb(codes={1999: f"2,{code}"})))
        assert results.frequency.peak_cfs[0] == approx(1000)
        assert f"code {code}: 1999" in results.warnings[0]

    def test_a_less_than_peak_sets_the_base_for_every_year(self, write):
        results = peakshed.frequency(write("g.txt", rdb(codes={1993: "4"})))
        assert [year for year, use in uses(results).items() if use == "below base"] == [1993, 2000]
        assert results.statistics["share_above_base"] == approx(10 / 12)

    def test_gage_years_picks_the_natural_period(self, write):
        file = write("g.txt", rdb(("2005-03-01", 90, "6", "")))
        results = peakshed.frequency(file, gage_years="-2001", regional_skew=0)
        assert (results.frequency.peak_cfs[0], results.warnings) == (approx(1000), [])


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        rdb(),
        rdb().replace("\t", ","),
        watstore(),
        "Made-up Creek\n\n" + PLAIN.replace("water_year,peak_cfs", "YEAR,Peak Flow (cfs)"),
        PLAIN.replace("water_year,peak_cfs", "Water Year,Discharge\n,ft³/s") + "Mean,1265.6",
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace(",", "   "),
        "Date,Q\n" + "".join(f'11/20/{year - 1},"{peak:,}"\n' for year, peak in RECORD.items()),
        "date;cfs\n" + "".join(f"20.03.{year};{peak}\n" for year, peak in RECORD.items()),
        "wy,Peak (m3/s)\n" + "".join(f"{y},{q * 0.3048**3}\n" for y, q in reversed(RECORD.items())),
    ],
)
def test_one_record_in_many_forms(write, text):
    peaks = peakshed.frequency(write("gage.txt", text)).annual_peaks
    assert dict(zip(peaks.water_year, peaks.peak_cfs, strict=True)) == approx(RECORD)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,stage_ft\n1990,5", "needs .* Its columns are: year, stage_ft"),
        (PLAIN.split("1999")[0], "at least 10 years"),
        (PLAIN + "1990,5", "line 14: is a second peak for water year 1990"),
        (PLAIN + "2005,-999", "line 14: -999 cannot be a peak"),
        (PLAIN + "05,100", "'05' is not a year"),
        (rdb().replace("USGS\t03431000\t1999", "USGS\t03432000\t1999"), "holds 2 gages"),
        (PLAIN + "".join(f"{year},0\n" for year in range(2002, 2015)), "half of the years"),
        ("year,peak\n" + "".join(f"{year},50\n" for year in RECORD), "three different peaks"),
    ],
)
def test_an_unusable_record_is_explained(write, text, message):
    with pytest.raises(peakshed.InputError, match=f"gage.txt.*{message}"):
        peakshed.frequency(write("gage.txt", text))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"regional_skew_mse": 0.1}, "without regional_skew"),
        ({"regional_skw": 0.1}, "Did you mean regional_skew"),
        ({"return_periods": 1}, "over 1 year"),
        ({"historic_start": 1995}, "no later than the first peak, 1990"),
        ({"low_outlier_threshold": "50"}, "cfs, cms"),
        ({"gage_years": "2000-1990"}, "first and last year"),
    ],
)
def test_an_unusable_setting_is_explained(write, settings, message):
    with pytest.raises(peakshed.InputError, match=message):
        peakshed.frequency(write("gage.csv", PLAIN), **settings)


def test_the_core_refuses_a_historic_peak_with_no_period():
    with pytest.raises(HydrologyError, match="historic_start"):
        fit_bulletin_17b(RECORD, historic_peaks_cfs={1927: 9000})


def test_files_in_si_that_read_back(tmp_path):
    frame = pd.DataFrame({"water_year": RECORD.keys(), "peak_cfs": PEAKS})
    for _ in range(2):
        peakshed.frequency(frame, units="si", low_outlier_threshold="0", out=tmp_path)
    assert float(read_csv(tmp_path / "frequency.csv")[0]["peak_cms"]) == approx(28.31685)
    stored = json.loads((tmp_path / "frequency.json").read_text())
    assert stored["frequency"][0]["peak_cfs"] == approx(1000)
    assert peakshed.frequency(tmp_path / "annual_peaks.csv").frequency.peak_cfs[0] == approx(1000)
    with pytest.raises(peakshed.OutputError, match="is an input"):
        peakshed.frequency(tmp_path / "annual_peaks.csv", out=tmp_path)
