"""The Rational method."""

from hydrology_core.errors import require_between, require_not_negative, require_positive


def rational_peak_cfs(runoff_c: float, intensity_in_hr: float, area_ac: float) -> float:
    """Q = C i A (TDOT equation 4-1). Like the manuals, it drops the unit factor of 1.008.

    For small basins; each manual sets its own limit, from 100 to 600 ac.

    >>> round(rational_peak_cfs(0.421, 4.2, 20), 1)
    35.4
    """
    require_between(0, 1, runoff_c=runoff_c)
    require_not_negative(intensity_in_hr=intensity_in_hr)
    require_positive(area_ac=area_ac)
    return runoff_c * intensity_in_hr * area_ac
