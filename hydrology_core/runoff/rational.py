"""The Rational method."""

import math

from hydrology_core.errors import require_between, require_not_negative, require_positive
from hydrology_core.model.arrays import elementwise


@elementwise
def rational_peak_cfs(runoff_c: float, intensity_in_hr: float, area_ac: float) -> float:
    """Compute a peak flow by the Rational method, Q = C i A.

    Like the manuals, it drops the unit factor of 1.008.

    Source: TDOT equation 4-1. It is for small basins: each manual sets its own limit, from 100 to
    600 ac.

    Args:
        runoff_c: Runoff coefficient C, from 0 to 1.
        intensity_in_hr: Rainfall intensity i for a duration of Tc, in inches an hour, at least 0.
        area_ac: Drainage area A, in acres, above 0.

    Returns:
        The peak flow, in cfs. An array if any argument is one.

    Raises:
        HydrologyError: An argument is outside the values given above, or is not finite.

    Examples:
        >>> round(rational_peak_cfs(0.421, 4.2, 20), 1)
        35.4
    """
    if not (0 <= runoff_c <= 1 and 0 <= intensity_in_hr < math.inf and 0 < area_ac < math.inf):
        require_between(0, 1, runoff_c=runoff_c)
        require_not_negative(intensity_in_hr=intensity_in_hr)
        require_positive(area_ac=area_ac)
    return runoff_c * intensity_in_hr * area_ac
