"""Travel times and velocities along a flow path."""

import math
from collections.abc import Callable
from contextlib import suppress

from hydrology_core.errors import (
    HydrologyError,
    MissingInputError,
    require_between,
    require_not_negative,
    require_positive,
)
from hydrology_core.units import KM2_PER_MI2, M_PER_FT


def sheet_flow_time_min(
    length_ft: float, slope_ft_ft: float, manning_n: float, rain_2yr_24h_in: float
) -> float:
    """Sheet flow, 0.007 (nL)^0.8 / (P2^0.5 s^0.4) hours (TR-55 equation 3-3). Up to 300 ft.

    >>> round(sheet_flow_time_min(100, 0.01, 0.24, 3.6) / 60, 2)
    0.3
    """
    require_not_negative(length_ft=length_ft)
    require_positive(slope_ft_ft=slope_ft_ft, manning_n=manning_n, rain_2yr_24h_in=rain_2yr_24h_in)
    return 60 * 0.007 * (manning_n * length_ft) ** 0.8 / (rain_2yr_24h_in**0.5 * slope_ft_ft**0.4)


def kinematic_wave_time_min(
    length_ft: float,
    slope_ft_ft: float,
    manning_n: float,
    intensity_in_hr: float | Callable[[float], float],
    *,
    coefficient: float = 0.938,
) -> float:
    """Sheet flow, k (nL)^0.6 / (i^0.4 s^0.3) minutes (TDOT equation 4-5). Up to 300 ft.

    `intensity_in_hr` is a number, or a function of the duration in minutes. With a function, the
    result is the time whose own intensity gives that time again.

    >>> round(kinematic_wave_time_min(200, 0.004, 0.35, 4.73), 1)
    33.8
    """
    require_not_negative(length_ft=length_ft)
    require_positive(slope_ft_ft=slope_ft_ft, manning_n=manning_n, coefficient=coefficient)

    surface = coefficient * (manning_n * length_ft) ** 0.6 / slope_ft_ft**0.3

    def time_min(intensity: float) -> float:
        require_positive(intensity_in_hr=intensity)
        return surface / intensity**0.4

    if not callable(intensity_in_hr):
        return time_min(intensity_in_hr)
    return settled_min(lambda trial: time_min(intensity_in_hr(trial)), 5.0)


def settled_min(time_min: Callable[[float], float], trial: float) -> float:
    """The duration of the storm in which a flow takes just that long.

    From where the rainfall table starts, the trials move one way and never overshoot, so no
    duration beyond the answer is needed. A leap ahead is dropped if it leaves the table.
    """
    for _ in range(100):
        second = time_min(trial)
        if math.isclose(trial, second, rel_tol=1e-7):
            return second
        third = time_min(second)
        # Where the rainfall follows a power law, each step is a fixed share of the one before.
        share = math.log(third / second) / math.log(second / trial) if trial and second else 0.0
        trial = third
        if 0 < share < 0.5:
            with suppress(MissingInputError):
                leap = third * (third / second) ** (share / (1 - share))
                trial = time_min(leap)
                if math.isclose(trial, leap, rel_tol=1e-7):
                    return trial
    raise HydrologyError("the kinematic wave time does not settle; check the rainfall intensities")


def shallow_velocity_ft_s(slope_ft_ft: float, *, paved: bool = False) -> float:
    """Shallow concentrated flow, 16.1345 √s, or 20.3282 √s if paved (TR-55 appendix F).

    >>> round(shallow_velocity_ft_s(0.01), 1)
    1.6
    """
    require_positive(slope_ft_ft=slope_ft_ft)
    return (20.3282 if paved else 16.1345) * math.sqrt(slope_ft_ft)


def manning_velocity_ft_s(
    hydraulic_radius_ft: float, slope_ft_ft: float, manning_n: float, *, coefficient: float = 1.49
) -> float:
    """Uniform channel flow, 1.49 R^(2/3) √s / n (TR-55 equation 3-4).

    >>> round(manning_velocity_ft_s(27 / 28.2, 0.005, 0.05), 2)
    2.05
    """
    require_positive(
        hydraulic_radius_ft=hydraulic_radius_ft, slope_ft_ft=slope_ft_ft, manning_n=manning_n
    )
    return coefficient * hydraulic_radius_ft ** (2 / 3) * math.sqrt(slope_ft_ft) / manning_n


def travel_time_min(length_ft: float, velocity_ft_s: float) -> float:
    """Length over velocity (TR-55 equation 3-1)."""
    require_not_negative(length_ft=length_ft)
    require_positive(velocity_ft_s=velocity_ft_s)
    return length_ft / (60 * velocity_ft_s)


def gutter_velocity_ft_s(
    spread_ft: float, cross_slope_ft_ft: float, slope_ft_ft: float, manning_n: float
) -> float:
    """A triangular gutter, 1.12 √s (sx T)^0.67 / n (INDOT equation 29-7.9), at its mean spread.

    >>> round(gutter_velocity_ft_s(6.5, 0.02, 0.025, 0.016), 2)
    2.82
    """
    require_positive(spread_ft=spread_ft, cross_slope_ft_ft=cross_slope_ft_ft)
    require_positive(slope_ft_ft=slope_ft_ft, manning_n=manning_n)
    return 1.12 * math.sqrt(slope_ft_ft) * (cross_slope_ft_ft * spread_ft) ** 0.67 / manning_n


def pipe_velocity_ft_s(diameter_ft: float, slope_ft_ft: float, manning_n: float) -> float:
    """A round pipe that flows just full, 0.593 D^(2/3) √s / n (INDOT equation 29-7.11)."""
    require_positive(diameter_ft=diameter_ft, slope_ft_ft=slope_ft_ft, manning_n=manning_n)
    return 0.593 * diameter_ft ** (2 / 3) * math.sqrt(slope_ft_ft) / manning_n


def wave_velocity_ft_s(depth_ft: float) -> float:
    """A wave across a lake of this mean depth, √(g D) (INDOT equation 29-7.13)."""
    require_positive(depth_ft=depth_ft)
    return math.sqrt(32.2 * depth_ft)


def kirpich_time_min(length_ft: float, slope_ft_ft: float) -> float:
    """0.0078 L^0.77 / s^0.385 minutes (FDOT equation 9), for natural basins of 3 to 200 ac.

    >>> round(kirpich_time_min(2666.7, 0.0125), 1)
    18.3
    """
    require_positive(length_ft=length_ft, slope_ft_ft=slope_ft_ft)
    return 0.0078 * length_ft**0.77 / slope_ft_ft**0.385


def kerby_time_min(length_ft: float, slope_ft_ft: float, kerby_n: float) -> float:
    """Overland flow, 0.828 (L N / √s)^0.467 minutes. Fitted under 10 ac and 1 % of slope.

    INDOT equation 29-7.14 prints the constant as 0.67, and its own example needs 0.828.
    """
    require_positive(length_ft=length_ft, slope_ft_ft=slope_ft_ft, kerby_n=kerby_n)
    return 0.828 * (length_ft * kerby_n / math.sqrt(slope_ft_ft)) ** 0.467


def faa_time_min(length_ft: float, slope_ft_ft: float, runoff_c: float) -> float:
    """Overland flow, (1.1 − C) √L / (2.63 s^0.33) minutes (INDOT equation 29-7.6)."""
    require_positive(length_ft=length_ft, slope_ft_ft=slope_ft_ft)
    require_between(0, 1, runoff_c=runoff_c)
    return (1.1 - runoff_c) * math.sqrt(length_ft) / (2.63 * slope_ft_ft**0.33)


def lag_method_time_min(length_ft: float, basin_slope_pct: float, curve_number: float) -> float:
    """Tc by the NRCS lag method, L^0.8 (1000 / CN − 9)^0.7 / (1140 √Y) hours (INDOT 29-7.3).

    For rural basins of 3 to 2,000 ac, 200 to 26,000 ft long, with slopes of 0.5 to 64 %.
    """
    require_positive(length_ft=length_ft, basin_slope_pct=basin_slope_pct)
    require_between(1, 100, curve_number=curve_number)
    return 60 * length_ft**0.8 * (1000 / curve_number - 9) ** 0.7 / (1140 * basin_slope_pct**0.5)


def bankfull_section_ft(area_mi2: float) -> tuple[float, float]:
    """Width and mean depth of a natural channel, from its drainage area.

    The nationwide curves of Bieger and others (2015): 2.70 A^0.352 m and 0.30 A^0.213 m, A in km².
    """
    require_positive(area_mi2=area_mi2)
    area_km2 = area_mi2 * KM2_PER_MI2
    return 2.70 * area_km2**0.352 / M_PER_FT, 0.30 * area_km2**0.213 / M_PER_FT
