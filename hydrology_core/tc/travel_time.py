"""Travel times and velocities along a flow path."""

import math
from collections.abc import Callable

from hydrology_core.errors import (
    HydrologyError,
    MissingInputError,
    require_between,
    require_not_negative,
    require_positive,
)
from hydrology_core.model.arrays import elementwise
from hydrology_core.units import KM2_PER_MI2, M_PER_FT


@elementwise
def sheet_flow_time_min(
    length_ft: float, slope_ft_ft: float, manning_n: float, rain_2yr_24h_in: float
) -> float:
    """Compute the travel time of sheet flow, 0.007 (nL)^0.8 / (P2^0.5 s^0.4) hours.

    Source: TR-55 (1986), equation 3-3. It is for lengths up to 300 ft.

    Args:
        length_ft: Flow length L, in feet, at least 0.
        slope_ft_ft: Slope along the flow, in ft/ft, above 0.
        manning_n: Manning's roughness coefficient for sheet flow, above 0.
        rain_2yr_24h_in: 2-year, 24-hour rainfall P2, in inches, above 0.

    Returns:
        The travel time, in minutes. An array if any argument is one.

    Raises:
        HydrologyError: An argument is outside the values given above, or is not finite.

    Examples:
        >>> round(sheet_flow_time_min(100, 0.01, 0.24, 3.6) / 60, 2)  # TR-55 example 3-1
        0.3
    """
    require_not_negative(length_ft=length_ft)
    require_positive(slope_ft_ft=slope_ft_ft, manning_n=manning_n, rain_2yr_24h_in=rain_2yr_24h_in)
    return 60 * 0.007 * (manning_n * length_ft) ** 0.8 / (rain_2yr_24h_in**0.5 * slope_ft_ft**0.4)


@elementwise
def kinematic_wave_time_min(
    length_ft: float,
    slope_ft_ft: float,
    manning_n: float,
    intensity_in_hr: float | Callable[[float], float],
    *,
    coefficient: float = 0.938,
) -> float:
    """Compute the travel time of sheet flow by the kinematic wave, k (nL)^0.6 / (i^0.4 s^0.3).

    Source: TDOT equation 4-5. It is for lengths up to 300 ft.

    Args:
        length_ft: Flow length L, in feet, at least 0.
        slope_ft_ft: Slope along the flow, in ft/ft, above 0.
        manning_n: Manning's roughness coefficient for sheet flow, above 0.
        intensity_in_hr: Rainfall intensity i, in inches an hour, above 0. Or a function that gives
            it for a duration in minutes: the result is then the time whose own intensity gives that
            time again.
        coefficient: The constant k, above 0. Some manuals use 0.93.

    Returns:
        The travel time, in minutes. An array if any argument is one.

    Raises:
        HydrologyError: An argument is outside the values given above, or is not finite. Or, with a
            function, the trials do not converge.

    Examples:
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
    """Solve for the storm duration that equals the travel time in that storm.

    It is a fixed-point iteration with Aitken's extrapolation. From where the rainfall table starts,
    the trials move one way and never overshoot, so no duration beyond the answer is needed. An
    extrapolated trial is dropped if it leaves the table.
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
            leap = third * (third / second) ** (share / (1 - share))
            try:
                trial = time_min(leap)
            except MissingInputError:
                continue
            if math.isclose(trial, leap, rel_tol=1e-7):
                return trial
    raise HydrologyError("the kinematic wave time does not settle; check the rainfall intensities")


@elementwise
def shallow_velocity_ft_s(slope_ft_ft: float, *, paved: bool = False) -> float:
    """Compute the velocity of shallow concentrated flow, 16.1345 √s, or 20.3282 √s if paved.

    Source: TR-55 (1986), figure 3-1, by the equations of appendix F. It is for the flow between
    sheet flow and a defined channel.

    Args:
        slope_ft_ft: Slope along the flow, in ft/ft, above 0.
        paved: Whether the surface is paved.

    Returns:
        The velocity, in ft/s. An array if any argument is one.

    Raises:
        HydrologyError: An argument is outside the values given above, or is not finite.

    Examples:
        >>> round(shallow_velocity_ft_s(0.01), 1)  # TR-55 example 3-1
        1.6
    """
    require_positive(slope_ft_ft=slope_ft_ft)
    return (20.3282 if paved else 16.1345) * math.sqrt(slope_ft_ft)


@elementwise
def manning_velocity_ft_s(
    hydraulic_radius_ft: float, slope_ft_ft: float, manning_n: float, *, coefficient: float = 1.49
) -> float:
    """Compute the velocity in an open channel by Manning's equation, 1.49 R^(2/3) √s / n.

    Source: TR-55 (1986), equation 3-4. It is for steady, uniform flow.

    Args:
        hydraulic_radius_ft: Flow area over wetted perimeter, R, in feet, above 0.
        slope_ft_ft: Slope along the flow, in ft/ft, above 0.
        manning_n: Manning's roughness coefficient, above 0.
        coefficient: The unit constant, in ft^(1/3)/s, above 0. Unrounded it is 1.486.

    Returns:
        The velocity, in ft/s. An array if any argument is one.

    Raises:
        HydrologyError: An argument is outside the values given above, or is not finite.

    Examples:
        >>> round(manning_velocity_ft_s(27 / 28.2, 0.005, 0.05), 2)  # TR-55 example 3-1
        2.05
    """
    require_positive(hydraulic_radius_ft=hydraulic_radius_ft, slope_ft_ft=slope_ft_ft)
    require_positive(manning_n=manning_n, coefficient=coefficient)
    return coefficient * hydraulic_radius_ft ** (2 / 3) * math.sqrt(slope_ft_ft) / manning_n


@elementwise
def travel_time_min(length_ft: float, velocity_ft_s: float) -> float:
    """Compute the travel time along a segment: its length over its velocity.

    Source: TR-55 (1986), equation 3-1.

    Args:
        length_ft: Flow length L, in feet, at least 0.
        velocity_ft_s: Mean velocity, in ft/s, above 0.

    Returns:
        The travel time, in minutes. An array if any argument is one.

    Raises:
        HydrologyError: An argument is outside the values given above, or is not finite.

    Examples:
        >>> round(travel_time_min(7300, 2.05) / 60, 2)  # TR-55 example 3-1
        0.99
    """
    require_not_negative(length_ft=length_ft)
    require_positive(velocity_ft_s=velocity_ft_s)
    return length_ft / (60 * velocity_ft_s)


@elementwise
def gutter_velocity_ft_s(
    spread_ft: float, cross_slope_ft_ft: float, slope_ft_ft: float, manning_n: float
) -> float:
    """Compute the velocity in a triangular gutter, 1.12 √s (sx T)^0.67 / n.

    Source: INDOT equation 29-7.9.

    Args:
        spread_ft: Mean width of the flow along the gutter, T, in feet, above 0.
        cross_slope_ft_ft: Cross slope sx, in ft/ft, above 0.
        slope_ft_ft: Slope along the flow, in ft/ft, above 0.
        manning_n: Manning's roughness coefficient, above 0.

    Returns:
        The velocity, in ft/s. An array if any argument is one.

    Raises:
        HydrologyError: An argument is outside the values given above, or is not finite.

    Examples:
        >>> round(gutter_velocity_ft_s(6.5, 0.02, 0.025, 0.016), 2)
        2.82
    """
    require_positive(spread_ft=spread_ft, cross_slope_ft_ft=cross_slope_ft_ft)
    require_positive(slope_ft_ft=slope_ft_ft, manning_n=manning_n)
    return 1.12 * math.sqrt(slope_ft_ft) * (cross_slope_ft_ft * spread_ft) ** 0.67 / manning_n


@elementwise
def pipe_velocity_ft_s(diameter_ft: float, slope_ft_ft: float, manning_n: float) -> float:
    """Compute the velocity in a round pipe, 0.593 D^(2/3) √s / n.

    Source: INDOT equation 29-7.11. It is for a pipe that flows just full, not under pressure.

    Args:
        diameter_ft: Inside diameter D, in feet, above 0.
        slope_ft_ft: Slope along the flow, in ft/ft, above 0.
        manning_n: Manning's roughness coefficient, above 0.

    Returns:
        The velocity, in ft/s. An array if any argument is one.

    Raises:
        HydrologyError: An argument is outside the values given above, or is not finite.
    """
    require_positive(diameter_ft=diameter_ft, slope_ft_ft=slope_ft_ft, manning_n=manning_n)
    return 0.593 * diameter_ft ** (2 / 3) * math.sqrt(slope_ft_ft) / manning_n


@elementwise
def wave_velocity_ft_s(depth_ft: float) -> float:
    """Compute the velocity of a wave across a lake or reservoir, √(g D).

    Source: INDOT equation 29-7.13. It leaves out the delay by the lake's storage.

    Args:
        depth_ft: Mean depth D, in feet, above 0.

    Returns:
        The velocity, in ft/s. An array if any argument is one.

    Raises:
        HydrologyError: An argument is outside the values given above, or is not finite.
    """
    require_positive(depth_ft=depth_ft)
    return math.sqrt(32.2 * depth_ft)


@elementwise
def kirpich_time_min(length_ft: float, slope_ft_ft: float) -> float:
    """Compute a time of concentration by Kirpich's equation, 0.0078 L^0.77 / s^0.385.

    Source: FDOT equation 9. It is for natural basins of 3 to 200 ac. No factor for the surface is
    applied.

    Args:
        length_ft: Length L of the longest flow path, in feet, above 0.
        slope_ft_ft: Mean slope of that path, in ft/ft, above 0.

    Returns:
        The time of concentration, in minutes. An array if any argument is one.

    Raises:
        HydrologyError: An argument is outside the values given above, or is not finite.

    Examples:
        >>> round(kirpich_time_min(2666.7, 0.0125), 1)  # INDOT example 29-7.8
        18.3
    """
    require_positive(length_ft=length_ft, slope_ft_ft=slope_ft_ft)
    return 0.0078 * length_ft**0.77 / slope_ft_ft**0.385


@elementwise
def kerby_time_min(length_ft: float, slope_ft_ft: float, kerby_n: float) -> float:
    """Compute the travel time of overland flow by Kerby's equation, 0.828 (L N / √s)^0.467.

    Source: INDOT equation 29-7.14, which prints the constant as 0.67, though its own example needs
    0.828. It was fitted to areas under 10 ac and slopes under 1 %.

    Args:
        length_ft: Flow length L, in feet, above 0.
        slope_ft_ft: Slope along the flow, in ft/ft, above 0.
        kerby_n: Kerby's retardance coefficient N, above 0. It is not Manning's n.

    Returns:
        The travel time, in minutes. An array if any argument is one.

    Raises:
        HydrologyError: An argument is outside the values given above, or is not finite.

    Examples:
        >>> round(kerby_time_min(666.7, 0.005, 0.4))  # INDOT example 29-7.7
        39
    """
    require_positive(length_ft=length_ft, slope_ft_ft=slope_ft_ft, kerby_n=kerby_n)
    return 0.828 * (length_ft * kerby_n / math.sqrt(slope_ft_ft)) ** 0.467


@elementwise
def faa_time_min(length_ft: float, slope_ft_ft: float, runoff_c: float) -> float:
    """Compute the travel time of overland flow by the FAA's equation.

    t = (1.1 − C) √L / (2.63 s^0.33).

    Source: INDOT equation 29-7.6. It was developed for the drainage of airfields.

    Args:
        length_ft: Flow length L, in feet, above 0.
        slope_ft_ft: Slope along the flow, in ft/ft, above 0.
        runoff_c: Rational runoff coefficient C, from 0 to 1.

    Returns:
        The travel time, in minutes. An array if any argument is one.

    Raises:
        HydrologyError: An argument is outside the values given above, or is not finite.

    Examples:
        >>> round(faa_time_min(150, 0.02, 0.18))  # INDOT example 29-7.4
        16
    """
    require_positive(length_ft=length_ft, slope_ft_ft=slope_ft_ft)
    require_between(0, 1, runoff_c=runoff_c)
    return (1.1 - runoff_c) * math.sqrt(length_ft) / (2.63 * slope_ft_ft**0.33)


@elementwise
def lag_method_time_min(length_ft: float, basin_slope_pct: float, curve_number: float) -> float:
    """Compute a time of concentration by the NRCS lag method.

    Tc = L^0.8 (1000 / CN − 9)^0.7 / (1140 √Y) hours.

    Source: INDOT equation 29-7.3. It is for rural basins of 3 to 2,000 ac, 200 to 26,000 ft long,
    with slopes of 0.5 to 64 %.

    Args:
        length_ft: Length L of the longest flow path, in feet, above 0.
        basin_slope_pct: Mean slope Y of the basin's land, in percent, above 0.
        curve_number: Curve number, from 1 to 100.

    Returns:
        The time of concentration, in minutes. An array if any argument is one.

    Raises:
        HydrologyError: An argument is outside the values given above, or is not finite.

    Examples:
        >>> round(lag_method_time_min(660, 2, 77) / 60, 2)  # INDOT example 29-7.1
        0.29
    """
    require_positive(length_ft=length_ft, basin_slope_pct=basin_slope_pct)
    require_between(1, 100, curve_number=curve_number)
    return 60 * length_ft**0.8 * (1000 / curve_number - 9) ** 0.7 / (1140 * basin_slope_pct**0.5)


def bankfull_section_ft(area_mi2: float) -> tuple[float, float]:
    """Estimate the width and mean depth of a natural channel from its drainage area.

    The nationwide curves of Bieger and others (2015): 2.70 A^0.352 m and 0.30 A^0.213 m, A in km².
    """
    require_positive(area_mi2=area_mi2)
    area_km2 = area_mi2 * KM2_PER_MI2
    return 2.70 * area_km2**0.352 / M_PER_FT, 0.30 * area_km2**0.213 / M_PER_FT
