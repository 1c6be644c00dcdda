"""TR-55's quick estimate of the storage that a pond needs (TR-55, 1986, chapter 6)."""

from hydrology_core.errors import HydrologyError, require_not_negative, require_positive
from hydrology_core.messages import Message
from hydrology_core.model.arrays import elementwise
from hydrology_core.model.calculation import Calculation

# Table F-2: Vs/Vr as a cubic in qo/qi.
_GENTLE, _SHARP = (0.660, -1.76, 1.96, -0.730), (0.682, -1.43, 1.64, -0.804)
_CURVES = {"type-i": _GENTLE, "type-ia": _GENTLE, "type-ii": _SHARP, "type-iii": _SHARP}
_RATIO_RANGE = (0.1, 0.8)


@elementwise
def storage_estimate_ac_ft(
    inflow_cfs: float, outflow_cfs: float, volume_ac_ft: float, *, storm: str = "type-ii"
) -> float:
    """Estimate the detention storage that reduces a peak inflow to an allowed outflow.

    Source: TR-55 (1986), figure 6-1, by the coefficients of table F-2. It is for a first size, not
    for a final design.

    Args:
        inflow_cfs: Peak inflow, in cfs, above 0.
        outflow_cfs: Peak outflow, in cfs, from 0.1 to 0.8 of the inflow.
        volume_ac_ft: Volume of runoff, in acre-feet, at least 0.
        storm: The NRCS rainfall distribution: `type-i`, `type-ia`, `type-ii` or `type-iii`.

    Returns:
        The storage, in acre-feet. An array if any argument is one.

    Raises:
        HydrologyError: An argument is outside the values given above, or is not finite.

    Examples:
        >>> round(storage_estimate_ac_ft(360, 180, 21.2), 1)  # TR-55 example 6-1
        5.9
    """
    require_positive(inflow_cfs=inflow_cfs)
    require_not_negative(outflow_cfs=outflow_cfs, volume_ac_ft=volume_ac_ft)
    ratio, (low, high) = outflow_cfs / inflow_cfs, _RATIO_RANGE
    if storm not in _CURVES:
        raise HydrologyError(f"TR-55's storage curves are for the storms {', '.join(_CURVES)}")
    if not low <= ratio <= high:
        raise HydrologyError(
            f"the outflow is {ratio:.2f} of the inflow, and TR-55's storage curves cover "
            f"{low:g} to {high:g}"
        )
    return volume_ac_ft * sum(c * ratio**power for power, c in enumerate(_CURVES[storm]))


def add_storage_estimate(done: Calculation, storm: str, allowed_cfs: float) -> Message:
    """Add the storage estimate to a hydrograph's working, and return a note on it."""
    if allowed_cfs >= done.peak_cfs:
        return Message("no_storage_needed")
    try:
        volume = done.working["volume_ac_ft"]
        storage = storage_estimate_ac_ft(done.peak_cfs, allowed_cfs, volume, storm=storm)
    except HydrologyError as error:
        return Message("no_storage_estimate", cause=error.message)
    ratio = allowed_cfs / done.peak_cfs
    done.working |= {"allowed_cfs": allowed_cfs, "outflow_ratio": ratio}
    done.working["storage_estimate_ac_ft"] = storage
    c0, c1, c2, c3 = _CURVES[storm]
    cubic = f"{c0} - {-c1} * outflow_ratio + {c2} * outflow_ratio^2 - {-c3} * outflow_ratio^3"
    done.steps += (
        "outflow_ratio = allowed_cfs / peak_cfs",
        f"storage_estimate_ac_ft = ({cubic}) * volume_ac_ft  # TR-55 figure 6-1, by table F-2",
    )
    return Message("storage_estimate", storage_ac_ft=storage, allowed_cfs=allowed_cfs)
