"""An outlet's design flow as the dock shows it, and the methods that it may adopt."""

from hydrology_core.methods.adoption import can_be_adopted, method_id
from hydrology_core.methods.selection import is_detention
from hydrology_core.profiles.profile import Profile
from peakshed.model.columns import Units, describe, in_units, label, lowered, unit_symbol
from peakshed.model.columns.units import figures
from peakshed.model.design import Flow
from peakshed.model.messages import Wording
from peakshed.model.outlet import Outlet

_SHORT = {"runoff_c": "C", "intensity_in_hr": "i", "tc_min": "Tc", "curve_number": "CN"}
_SHORT |= {"area_ac": "A", "area_mi2": "A"}
_MOST_INPUTS = 6


def amount(value: float, name: str, units: Units) -> str:
    """A value in US units as text, with its unit.

    >>> amount(1000, "area_ac", "si")
    '405 ha'
    """
    return f"{figures(value * in_units(name, units)[1])} {unit_symbol(name, units)}".strip()


def design_details(case: Outlet, wording: Wording) -> dict[str, object] | None:
    """Word the design flow of an outlet in one scenario."""
    if not (design := case.design):
        return None
    units, flow, period = wording.units, design.flow, design.return_period_yr
    inputs = [
        f"{_SHORT.get(name) or lowered(label(name))} {amount(value, name, units)}"
        for name, value in design.inputs.items()
        if name in _SHORT or not describe(name).group
    ]
    lines = [flow.title + (f": {', '.join(inputs[:_MOST_INPUTS])}." if inputs else ".")]
    others: dict[str, Flow | None] = {"Without the storage": design.without_storage}
    others["By the manual"] = design.manual_choice
    lines += [
        f"{words}: {amount(other.peak_cfs, 'peak_cfs', units)} ({other.short_title})."
        for words, other in others.items()
        if other
    ]
    return {
        "flow": flow.peak_cfs * in_units("peak_cfs", units)[1],
        "text": amount(flow.peak_cfs, "peak_cfs", units) + (f", {period:g}-yr" if period else ""),
        "method": flow.method,
        "working": " ".join(lines),
        "reason": wording.text(design.reason),
    }


def storm_advice(case: Outlet, profile: Profile) -> str:
    """Say how to name a design storm, if the outlet has none."""
    if "design_return_period_yr" in case.basin.values:
        return ""
    if profile.design_frequency and not is_detention(case.basin, profile):
        return "Give the road class and facility, or the design return period, to name one."
    return "Give the design return period to name one."


def adoptable_methods(outlet: Outlet) -> dict[str, str]:
    """Give the title of each method that has a flow in any scenario, by its id."""
    made = (item.method for item in outlet.estimates if item.calculation)
    return {method_id(method): method.title for method in made if can_be_adopted(method)}
