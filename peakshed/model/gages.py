"""A gage's fit, as results.json and frequency.json hold it. Flows are in cfs."""

from typing import TypedDict


class GageStatistics(TypedDict):
    """The steps of a fit, which docs/formats/gages.md describes. None is what a fit has not got."""

    site: str
    title: str
    bulletin: str
    record_years: int
    years_in_fit: int
    systematic_mean_log: float
    systematic_std_log: float
    systematic_skew: float
    low_threshold_cfs: float
    low_outliers: int
    high_threshold_cfs: float | None
    historic_start: int | None
    historic_weight: float | None
    share_above_base: float
    mean_log: float
    std_log: float
    station_skew: float
    station_skew_mse: float
    regional_skew: float | None
    regional_skew_mse: float | None
    regional_skew_source: str | None
    skew: float
    trend_tau: float | None
    trend_p_value: float | None


class Flood(TypedDict):
    """A row of frequency.csv."""

    return_period_yr: float
    peak_cfs: float
    lower_cfs: float
    upper_cfs: float
    frequency_factor: float
    variance_log: float


class PeakRow(TypedDict):
    """A row of annual_peaks.csv. An interval that is open above has no `high_cfs`."""

    water_year: int
    peak_cfs: float | None
    codes: str
    use: str
    return_period_yr: float | None
    low_cfs: float | None
    high_cfs: float | None


class CensoredRow(TypedDict):
    """Years with no peak, which were below a threshold that plots at some `exceedance`."""

    years: str
    count: int
    threshold_cfs: float
    exceedance: float


class GageEntry(TypedDict):
    """`frequency` has the return periods that were asked for, and `curve` enough to draw it."""

    statistics: GageStatistics
    frequency: list[Flood]
    annual_peaks: list[PeakRow]
    censored: list[CensoredRow]
    curve: list[Flood]
