"""Expected moments and their errors, against quadrature, simulation and closed forms."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, stats

from hydrology_core import HydrologyError, fit_bulletin_17b, fit_bulletin_17c
from hydrology_core.frequency.censored import partial_moments
from hydrology_core.frequency.low_outliers import low_outlier_threshold, p_values
from hydrology_core.frequency.plotting_positions import exceedances
from hydrology_core.frequency.trend import kendall_trend


def record(count=30, skew=0.0, first=1980):
    """Peaks at their own quantiles, so that none is an outlier."""
    logs = stats.pearson3.ppf((np.arange(count) + 0.5) / count, skew, 3, 0.25)
    return dict(enumerate((10 ** np.random.default_rng(1).permutation(logs)).tolist(), first))


RECORD = record()


@pytest.mark.parametrize("skew", [-1.4, -0.3, -0.003, 0.0, 0.001, 0.05, 1.0])
@pytest.mark.parametrize("ends", [(-1.2, 0.4), (0.7, math.inf), (-math.inf, -0.5)])
def test_partial_moments_are_the_integrals_of_the_density(skew, ends):
    z = np.linspace(*np.clip(ends, -40, 40), 40_001)
    density = stats.pearson3.pdf(z, skew)
    wanted = [integrate.simpson(z**power * density, x=z) for power in range(7)]
    found = partial_moments([ends[0]], [ends[1]], skew, 6).ravel()
    assert found == approx(wanted, rel=2e-4, abs=1e-4)


@pytest.mark.parametrize("regional", [None, -0.3])
def test_with_nothing_censored_the_bulletins_agree(regional):
    peaks = record(skew=0.4)
    old, new = (fit(peaks, regional_skew=regional) for fit in (fit_bulletin_17b, fit_bulletin_17c))
    assert (new.mean_log, new.std_log, new.skew) == approx((old.mean_log, old.std_log, old.skew))
    ours, weibull = ([peak.exceedance for peak in fit.peaks.values()] for fit in (new, old))
    assert ours == approx(weibull)


def test_a_narrow_interval_is_nearly_its_peak_and_an_endless_one_is_nothing():
    whole = fit_bulletin_17c(RECORD).peak_cfs(100)
    narrow = RECORD | {1990: (RECORD[1990] * 0.999, RECORD[1990] * 1.001)}
    assert fit_bulletin_17c(narrow).peak_cfs(100) == approx(whole, rel=2e-3)
    assert fit_bulletin_17c(RECORD | {1950: (0, math.inf)}).peak_cfs(100) == approx(whole)


def test_a_censored_sample_gives_back_its_distribution():
    peaks = record(3000, 0.5, first=-1000)
    gaged = {year: peak for year, peak in peaks.items() if year >= 1700}
    historic = {year: peak for year, peak in peaks.items() if year < 1700 and peak >= 2000}
    curve = fit_bulletin_17c(gaged, historic_peaks_cfs=historic, thresholds=[(-1000, 1699, 2000)])
    assert curve.peak_cfs(100) == approx(10 ** stats.pearson3.isf(0.01, 0.5, 3, 0.25), rel=0.01)
    assert (curve.historic_years, len(curve.censored[0].years)) == (3000, 2700 - len(historic))


def test_the_size_of_a_low_outlier_changes_nothing():
    floods = [fit_bulletin_17c(RECORD | {1970: low}).peak_cfs(100) for low in (0, 0.1, 9)]
    assert floods == approx([floods[0]] * 3)


def test_a_stream_that_is_dry_in_most_years_is_fitted():
    curve = fit_bulletin_17c({year: peak * (peak > 1110) for year, peak in record(70).items()})
    assert curve.share_above_base == approx(30 / 70)
    assert curve.peak_cfs(10) == approx(10 ** stats.norm.isf(0.1, 3, 0.25), rel=0.03)


def test_a_regional_skew_with_no_error_gives_the_limits_of_a_normal_sample():
    curve = fit_bulletin_17c(record(60), regional_skew=0, regional_skew_mse=0)
    z = stats.norm.isf(0.01)
    exact = stats.nct.ppf([0.05, 0.95], 59, z * math.sqrt(60)) / math.sqrt(60)
    assert curve.limits_cfs(100) == approx(10 ** (3 + exact * curve.std_log), rel=0.02)
    assert curve.variance_log(100) == approx(curve.std_log**2 * (1 + z * z / 2) / 60, rel=0.03)


def test_the_variance_is_that_of_simulated_records():
    def fitted(peaks):
        return fit_bulletin_17c(
            {year: peak for year, peak in peaks.items() if year >= 1900},
            historic_peaks_cfs={y: peak for y, peak in peaks.items() if y < 1900 and peak >= 2500},
            thresholds=[(1700, 1899, 2500)],
            low_outlier_threshold_cfs=0,
        )

    samples = stats.pearson3.rvs(0.3, 3, 0.25, (60, 300), random_state=3)
    curves = [fitted(dict(enumerate(10**logs, 1700))) for logs in samples]
    scatter = np.var([math.log10(curve.peak_cfs(100)) for curve in curves], ddof=1)
    assert np.mean([curve.variance_log(100) for curve in curves]) == approx(scatter, rel=0.3)


@pytest.mark.parametrize("rank", [1, 4, 12])
def test_the_outlier_tests_chances_are_those_of_normal_samples(rank):
    samples = np.sort(np.random.default_rng(rank).normal(size=(20_000, 30)))
    larger = samples[:, rank:]
    gaps = (samples[:, rank - 1] - larger.mean(axis=1)) / larger.std(axis=1, ddof=1)
    assert p_values(samples[np.argsort(gaps)[2000]])[rank - 1] == approx(0.10, abs=0.012)


def test_several_low_peaks_do_not_hide_one_another():
    peaks = [*RECORD.values(), 20, 21, 22, 23, 24, 25]
    assert fit_bulletin_17b(dict(enumerate(peaks))).low_threshold_cfs < 20
    assert low_outlier_threshold(peaks) == min(RECORD.values())


def test_plotting_positions_share_out_the_chance_above_a_threshold():
    """One flood in 20 years passed 100, and four gaged ones share the rest of the scale."""
    flows = {1: 150, 17: 40, 18: 30, 19: 20, 20: 10}
    of_years, of_levels = exceedances(flows, {y: 100 * (y < 17) for y in range(1, 21)})
    assert of_levels[100] == approx(1 / 20)
    assert list(of_years.values()) == approx([0.025, 0.24, 0.43, 0.62, 0.81])


def test_the_trend_is_scipys():
    peaks = {year: round(peak + 25 * (year - 1980), -2) for year, peak in RECORD.items()}
    years, flows = list(peaks), list(peaks.values())
    trend, peer = kendall_trend(peaks), stats.kendalltau(years, flows)
    assert (trend.tau, trend.p_value) == approx((peer.statistic, peer.pvalue), rel=0.08)
    assert trend.slope_cfs == approx(stats.theilslopes(flows, years).slope)


@settings(max_examples=25)
@given(st.integers(0, 10_000), st.floats(-1.5, 1.5), st.integers(0, 6), st.booleans())
def test_floods_and_their_limits_are_in_order(seed, skew, dry, weighted):
    peaks = [0] * dry + list(10 ** stats.pearson3.rvs(skew, 3, 0.3, 15, random_state=seed))
    curve = fit_bulletin_17c(
        dict(enumerate(peaks, 1950)),
        thresholds=[(1900, 1949, 1.2 * max(peaks))],
        regional_skew=0.1 if weighted else None,
    )
    periods = [2, 10, 100, 500]
    lower, upper = curve.limits_cfs(periods)
    table = np.array([lower, curve.peak_cfs(periods), upper])
    assert (np.diff(table, axis=0) > 0).all() and (np.diff(table, axis=1) >= 0).all()
    assert all(0 < peak.exceedance < 1 for peak in curve.peaks.values())


@pytest.mark.parametrize(
    ("peaks", "more", "message"),
    [
        (record(9), {}, "at least 10 years"),
        (RECORD | {1990: (900, 800)}, {}, "lower end first"),
        (RECORD | {1990: math.nan}, {}, "peak of 1990"),
        (dict.fromkeys(RECORD, 5), {}, "three different"),
        (RECORD, {"historic_peaks_cfs": {1927: 9000}}, "1927 needs a perception threshold"),
        (RECORD, {"thresholds": [(1970, 1900, 5000)]}, "in order"),
        (RECORD, {"thresholds": [(1980, 1990, math.inf)]}, "1980 has a peak"),
        (RECORD, {"low_outlier_threshold_cfs": 1e6}, "three different"),
        (RECORD, {"thresholds": [(1980, 2009, 1e7)]}, "Check the thresholds"),
    ],
)
def test_an_impossible_record_is_explained(peaks, more, message):
    with pytest.raises(HydrologyError, match=message):
        fit_bulletin_17c(peaks, **more)
