"""An outlet's calibration, for the dock."""

from hydrology_core.methods.routed import ROUTED
from hydrology_core.model.basin import EXISTING
from peakshed.model.columns import Units, in_units
from peakshed.model.columns.units import figures
from peakshed.model.outlet import Outlet


def calibration_line(outlet: Outlet, scenario: str = EXISTING) -> str:
    """Give the adjustment, and the misfit in the design storm or else the rarest, if it has any."""
    if not (rows := outlet.calibration):
        if outlet.subbasin and (where := outlet.subbasin.get("calibrated_at")):
            return f"Routed flows are calibrated at {where}."
        routed = (item for item in outlet.estimates if item.method.name == ROUTED.name)
        if any(item.calculation and item.scenario == scenario for item in routed):
            return "Routed flows are not calibrated, so they show only the change."
        return ""
    design = outlet.basin.optional("design_return_period_yr")
    row = next((row for row in rows if row["return_period_yr"] == design), rows[-1])
    band = ""
    if row["within_band"] is not None:
        bands = (item.calculation.band for item in outlet.estimates if item.calculation)
        said = (f": {one.meaning}" for one in bands if one and one.lower_cfs == row["lower_cfs"])
        band = (
            f", {'within' if row['within_band'] else 'outside'} the target's band{next(said, '')}"
        )
    when = " in existing conditions" * (scenario != EXISTING)
    return (
        f"Routed flows are calibrated{when}: CN {row['curve_number_change']:+z.1f}, "
        f"Tc × {row['tc_factor']:.2f}. The {row['return_period_yr']:g}-yr misfit is "
        f"{row['misfit_pct']:+z.0f} %{band}."
    )


def calibration_fit(outlet: Outlet, units: Units) -> list[list[str]]:
    """Give a line for each storm: its name, the target, the flows before and after, the misfit."""
    factor = in_units("peak_cfs", units)[1]
    return [
        [
            f"{row['return_period_yr']:g}-yr",
            figures(row["target_cfs"] * factor),
            figures(row["uncalibrated_cfs"] * factor),
            figures(row["calibrated_cfs"] * factor),
            f"{row['misfit_pct']:+z.0f} %",
        ]
        for row in outlet.calibration
    ]
