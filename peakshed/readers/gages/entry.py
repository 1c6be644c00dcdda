"""A gage's fit as plain data, for the result files and the report."""

import math
from collections.abc import Iterable
from statistics import NormalDist

from hydrology_core.frequency.curve import FrequencyCurve, Use
from peakshed.model.gages import CensoredRow, Flood, GageEntry, GageStatistics, PeakRow
from peakshed.readers.gages.doubts import listed, years_used_as
from peakshed.readers.gages.fit import GageFit
from peakshed.readers.gages.records import AnnualPeak
from peakshed.readers.gages.selection import flow_of

_DRAWN_FROM, _DRAWN_TO_YR, _DRAWN_STEPS = 0.99, 500.0, 24


def gage_entry(fit: GageFit, periods: Iterable[float]) -> GageEntry:
    curve = fit.curve
    floods = [_flood(curve, period) for period in periods]
    rarest = [_DRAWN_TO_YR, *(flood["return_period_yr"] for flood in floods)]
    rarest += (1 / peak.exceedance for peak in curve.peaks.values())
    normal = NormalDist()
    first, last = normal.inv_cdf(_DRAWN_FROM), normal.inv_cdf(max(1 / max(rarest), 1e-6))
    deviates = (first + (last - first) * step / _DRAWN_STEPS for step in range(_DRAWN_STEPS + 1))
    return GageEntry(
        statistics=_statistics(fit),
        frequency=floods,
        annual_peaks=[_peak_row(fit, peak) for peak in fit.peaks],
        censored=[
            CensoredRow(
                years=listed(years), count=len(years), threshold_cfs=flow, exceedance=chance
            )
            for years, flow, chance in curve.censored
        ],
        curve=[_flood(curve, 1 / normal.cdf(deviate)) for deviate in deviates],
    )


def _flood(curve: FrequencyCurve, period: float) -> Flood:
    lower, upper = curve.limits_cfs(period)
    return Flood(
        return_period_yr=period,
        peak_cfs=curve.peak_cfs(period),
        lower_cfs=lower,
        upper_cfs=upper,
        frequency_factor=curve.frequency_factor(period),
        variance_log=curve.variance_log(period),
    )


def _peak_row(fit: GageFit, peak: AnnualPeak) -> PeakRow:
    fitted = fit.curve.peaks.get(peak.water_year)
    flow = flow_of(peak) if fit.curve.bulletin == "17c" else peak.interval_cfs
    low, high = flow if isinstance(flow, tuple) else (None, None)
    return PeakRow(
        water_year=peak.water_year,
        peak_cfs=peak.peak_cfs,
        codes=" ".join(peak.codes),
        use=str(fitted.use) if fitted else f"left out: {fit.left_out[peak.water_year].rstrip(',')}",
        return_period_yr=1 / fitted.exceedance if fitted else None,
        low_cfs=low,
        high_cfs=None if high == math.inf else high,
    )


def _statistics(fit: GageFit) -> GageStatistics:
    curve, regional, is_17b = fit.curve, fit.regional_skew, fit.curve.bulletin == "17b"
    return GageStatistics(
        site=fit.site,
        title=fit.title,
        bulletin=curve.bulletin,
        record_years=curve.record_years,
        years_in_fit=curve.historic_years or curve.record_years,
        systematic_mean_log=curve.systematic.mean,
        systematic_std_log=curve.systematic.std,
        systematic_skew=curve.systematic.skew,
        low_threshold_cfs=curve.low_threshold_cfs,
        low_outliers=len(years_used_as(curve, Use.LOW_OUTLIER, Use.ZERO)),
        high_threshold_cfs=curve.high_threshold_cfs if is_17b else None,
        historic_start=fit.historic_start,
        historic_weight=curve.historic_weight if is_17b else None,
        share_above_base=curve.share_above_base,
        mean_log=curve.mean_log,
        std_log=curve.std_log,
        station_skew=curve.station_skew,
        station_skew_mse=curve.station_skew_mse,
        regional_skew=regional.skew if regional else None,
        regional_skew_mse=regional.mse if regional else None,
        regional_skew_source=regional.source if regional else None,
        skew=curve.skew,
        trend_tau=fit.trend.tau if fit.trend else None,
        trend_p_value=fit.trend.p_value if fit.trend else None,
    )
