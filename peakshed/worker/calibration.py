"""An outlet's calibration, in a line for the dock."""

from hydrology_core.methods.routed import ROUTED
from peakshed.model.outlet import Outlet


def calibration_line(outlet: Outlet) -> str:
    """Give the adjustment, and the misfit in the design storm or else the rarest, if it has any."""
    if not (rows := outlet.calibration):
        if outlet.subbasin and (where := outlet.subbasin.get("calibrated_at")):
            return f"Routed flows are calibrated at {where}."
        if any(item.calculation and item.method.name == ROUTED.name for item in outlet.estimates):
            return "Routed flows are not calibrated, so they show only the change."
        return ""
    design = outlet.basin.optional("design_return_period_yr")
    row = next((row for row in rows if row["return_period_yr"] == design), rows[-1])
    band = {True: ", within the error band", False: ", outside the error band", None: ""}
    return (
        f"Routed flows are calibrated: CN {row['curve_number_change']:+z.1f}, "
        f"Tc × {row['tc_factor']:.2f}. The {row['return_period_yr']:g}-yr misfit is "
        f"{row['misfit_pct']:+z.0f} %{band[row['within_band']]}."
    )
