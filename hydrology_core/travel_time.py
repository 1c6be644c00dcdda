"""Travel times and velocities along a flow path."""

import math
from collections.abc import Callable

from hydrology_core.errors import HydrologyError, require_not_negative, require_positive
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

    def time_min(intensity: float) -> float:
        require_positive(intensity_in_hr=intensity)
        return coefficient * (manning_n * length_ft) ** 0.6 / (intensity**0.4 * slope_ft_ft**0.3)

    if not callable(intensity_in_hr):
        return time_min(intensity_in_hr)
    # From 5 minutes, where rainfall tables start, the trials move one way and never overshoot,
    # so no duration beyond the answer is asked for.
    trial = 5.0
    for _ in range(100):
        previous, trial = trial, time_min(intensity_in_hr(trial))
        if math.isclose(previous, trial, rel_tol=1e-9):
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
    hydraulic_radius_ft: float, slope_ft_ft: float, manning_n: float
) -> float:
    """Uniform channel flow, 1.49 R^(2/3) √s / n (TR-55 equation 3-4).

    >>> round(manning_velocity_ft_s(27 / 28.2, 0.005, 0.05), 2)
    2.05
    """
    require_positive(
        hydraulic_radius_ft=hydraulic_radius_ft, slope_ft_ft=slope_ft_ft, manning_n=manning_n
    )
    return 1.49 * hydraulic_radius_ft ** (2 / 3) * math.sqrt(slope_ft_ft) / manning_n


def travel_time_min(length_ft: float, velocity_ft_s: float) -> float:
    """Length over velocity (TR-55 equation 3-1)."""
    require_not_negative(length_ft=length_ft)
    require_positive(velocity_ft_s=velocity_ft_s)
    return length_ft / (60 * velocity_ft_s)


def bankfull_section_ft(area_mi2: float) -> tuple[float, float]:
    """Width and mean depth of a natural channel, from its drainage area.

    The nationwide curves of Bieger and others (2015): 2.70 A^0.352 m and 0.30 A^0.213 m, A in km².
    """
    require_positive(area_mi2=area_mi2)
    area_km2 = area_mi2 * KM2_PER_MI2
    return 2.70 * area_km2**0.352 / M_PER_FT, 0.30 * area_km2**0.213 / M_PER_FT
